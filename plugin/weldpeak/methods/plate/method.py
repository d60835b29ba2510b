"""The hot-spot, structural and nominal stress, each on the curves of its code."""

from collections import Counter
from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from weldpeak import reasons
from weldpeak.arrays import Bools, Floats, Texts, for_ranking, highest
from weldpeak.errors import SettingsError
from weldpeak.fatigue import load_ratio, master_curve
from weldpeak.fatigue.curves import METALS, STEEL, Curve
from weldpeak.fatigue.loading import Envelope, OneChannel
from weldpeak.fatigue.uniaxial_law import UniaxialLaw
from weldpeak.frozen import frozen_value
from weldpeak.methods.case import Case
from weldpeak.methods.checked_line import CheckedLine, Findings
from weldpeak.methods.method import Method, Stresses, one_stress
from weldpeak.methods.plate import read_out, toes
from weldpeak.methods.plate.details import COLUMNS, PlateDetails
from weldpeak.methods.plate.of_shells import ATTACHMENT_SHARE
from weldpeak.methods.shell_faces import AVERAGED_AT_SEAMS
from weldpeak.notices import Code, Notice
from weldpeak.table import ACROSS_WELD, Details, StationTable
from weldpeak.welds.rounded import ROUNDED_NOTCHES
from weldpeak.welds.sharp import SHARP_NOTCHES
from weldpeak.welds.shells.lines import OF_SHELLS
from weldpeak.welds.survey import REDRAWN

NO_NOMINAL = "no nominal stress and class are given"
OUTSIDE_THE_CODE = "the code has no classes for this metal"
ON_AN_EDGE = "the toe lies on a plate's edge, which has no structural stress"

_ON_A_PLATE = (SHARP_NOTCHES, *REDRAWN, ROUNDED_NOTCHES, *OF_SHELLS)
_NOTABLE_ATTACHMENT = 0.05  # of the hot-spot stress
_NOTABLE_SHEAR = 1 / 3  # of the normal stress
_REMEDIES = {
    read_out.OFF_THE_PLATE: "Model more of the plate",
    read_out.ON_ANOTHER_WELD: "Choose a shorter --hot-spot-rule",
    toes.NO_PLATE: "Give --thickness",
    OUTSIDE_THE_CODE: "Give --code iiw",
    ON_AN_EDGE: "Use --method hot-spot",
}
_NO_MEAN_STRESS = "as welded; no credit for stress relief; the load ratio has no effect"


class _ReadOutMethod(Method[PlateDetails]):
    """A method that reads the plate before a toe. `stress_in_words` says what it reads there."""

    columns = COLUMNS
    finders = _ON_A_PLATE
    stress_in_words: ClassVar[str]

    def applies(self, case: Case) -> Texts:
        return reasons.with_further(super().applies(case), {toes.ROOT: case.survey.is_root})

    def check_line(self, line: CheckedLine, stresses: Stresses[PlateDetails], table: StationTable) -> Findings:
        causes = Counter(stresses.excluded[line.selected])
        if line.worst is not None and table.method[line.worst] != self.name:
            return
        if causes[toes.ROOT]:
            yield (
                Code.NOT_ASSESSED,
                "This method is for toes, and a crack may start at this root. Assess it by --method auto.",
            )
        for cause, remedy in _REMEDIES.items():
            if causes[cause]:
                yield Code.NO_READ_OUT, _without_result(causes[cause], cause, remedy)
        if line.worst is not None and not line.case.loading.is_proportional:
            yield (
                Code.NON_PROPORTIONAL,
                "The loads do not swing in step, and the stress's direction and share of bending are those of the "
                "largest cycle. Assess each load alone as well, or use --method auto.",
            )

    def describe(self, case: Case, stresses: Stresses[PlateDetails]) -> str:
        used = np.unique(stresses.details.rule[case.scope.active & stresses.has_value])
        rules = " and ".join(read_out.RULE_NAMES[rule] for rule in used) or "for the mesh"
        words = f"{self.stress_in_words}, extrapolated to the toe by the IIW's rule {rules}"
        if stresses.details.by_nodal_forces.any():
            words = (
                f"{self.stress_in_words}, from the shells' nodal forces; where those fail, by the IIW's rule {rules}"
            )
        elif np.any(case.survey.is_shell & stresses.has_value):
            words += " (between shells from where their middles meet)"
        return f"{words}; misalignment only as modelled"


class HotSpotStress(_ReadOutMethod):
    name = "hot-spot"
    title = quantity = "hot-spot stress"
    source = "Hobbacher, IIW recommendations, 2008"
    stress_in_words = "the principal stress on the surface, within 60 degrees of the toe's normal"
    options = ("hot_spot_class", "hot_spot_rule", "thickness_exponent", "environment")

    def evaluate(self, case: Case, excluded: Texts) -> Stresses[PlateDetails]:
        plates = toes.read_plates(case)
        details = plates.details
        usual_classes = np.full(case.count, np.nan)
        for metal in METALS.values():
            usual_classes[case.made_of(metal)] = case.code.classes.get(
                metal.name, case.code.classes[STEEL.name]
            ).hot_spot
        classes = case.class_or(usual_classes, "hot_spot_class")
        exponents = case.code.exponents(classes, case.code.hot_spot_exponent)
        exponents = np.where(read_out.ON_EDGE[details.rule], np.minimum(exponents, case.code.edge_exponent), exponents)
        curves = _class_curves(case, classes)
        law = _law(case, curves, _thickness_correction(case, details.thickness_mm, exponents))
        excluded = np.where(excluded != "", excluded, details.excluded)
        if not case.settings.curve:
            excluded = reasons.with_further(excluded, {OUTSIDE_THE_CODE: np.isnan(classes)})
        return _read_out_stresses(case, _outside_the_code(case, excluded), plates.hot_spot, law, plates)

    def check_line(self, line: CheckedLine, stresses: Stresses[PlateDetails], table: StationTable) -> Findings:
        yield from super().check_line(line, stresses, table)
        worst = line.worst
        details = stresses.details
        if worst is None or table.check[worst] != ACROSS_WELD:
            return
        if for_ranking(table.life_cycles[worst]) > for_ranking(table.shortest_life):
            return
        if (
            self.governs(table)[worst]
            and details.attachment_mpa[worst] > _NOTABLE_ATTACHMENT * details.hot_spot_mpa[worst]
        ):
            yield (
                Code.SHELL_ATTACHMENT,
                "To a shell an attachment is a mere line that draws no stress, so the hot-spot stress would be the "
                f"nominal one. As in the ship rules, {100 * ATTACHMENT_SHARE:.0f} % of the membrane stress is added. "
                "Away from a weld's ends, --weld-leg gives the real notch.",
            )

    def assumptions(self, case: Case, stresses: Stresses[PlateDetails], table: StationTable) -> dict[str, str]:
        remarks = []
        if not (case.settings.hot_spot_class or case.settings.curve):
            remarks.append("unless --hot-spot-class is given, the class is that of load-carrying fillet welds")
        return {"condition": _NO_MEAN_STRESS, "curve": _curves_in_words(case, table, "thickness", *remarks)}


class StructuralStress(_ReadOutMethod):
    name = "structural"
    title = quantity = "structural stress"
    source = "Dong, Int. J. Fatigue 23, 2001; ASME VIII-2"
    stress_in_words = "the membrane and bending stress normal to the toe, over the whole thickness"
    options = ("hot_spot_rule", "yield_strength")

    def evaluate(self, case: Case, excluded: Texts) -> Stresses[PlateDetails]:
        settings = case.settings
        if case.loading.is_variable and settings.yield_strength:
            raise SettingsError(
                "the master curve's factor for a high mean stress is not applied cycle by cycle. Leave out "
                "--yield-strength to do without it, or use --method hot-spot."
            )
        plates = toes.read_plates(case, by_structural=True)
        details = plates.details
        stress_range = details.membrane_mpa + details.bending_mpa
        ratios = load_ratio.ratio_between(*np.nan_to_num(case.loading.extremes(plates.structural)))
        if settings.load_ratio is not None:
            ratios[:] = settings.load_ratio
        correction = master_curve.master_correction(
            details.membrane_mpa, details.bending_mpa, details.thickness_mm, case.scope.poisson
        )
        correction *= master_curve.master_mean_correction(stress_range, ratios, settings.yield_strength)
        curves = {master_curve.MASTER_CURVES[metal.name]: case.made_of(metal) for metal in METALS.values()}
        lacking = np.isnan(stress_range)
        excluded = reasons.with_further(
            np.where(excluded != "", excluded, details.excluded),
            {ON_AN_EDGE: lacking & read_out.ON_EDGE[details.rule], read_out.OFF_THE_PLATE: lacking},
        )
        law = _law(case, curves, correction)
        return _read_out_stresses(case, excluded, plates.structural, law, plates)

    def check_line(self, line: CheckedLine, stresses: Stresses[PlateDetails], table: StationTable) -> Findings:
        yield from super().check_line(line, stresses, table)
        shear = float(line.at(stresses.details.shear_mpa).max())
        if line.worst is not None and shear > _NOTABLE_SHEAR * highest(table.eq_peak_mpa):
            yield (
                Code.SHEAR_IGNORED,
                f"The shear stress along the toe reaches {shear:.3g} MPa, and the master curve is read with the normal "
                "stress alone. Use --method hot-spot or auto.",
            )

    def assumptions(self, case: Case, stresses: Stresses[PlateDetails], table: StationTable) -> dict[str, str]:
        condition = "as welded; a mean stress from half the yield strength shortens the life"
        return {
            "condition": condition if case.settings.yield_strength else f"{condition}, but none is given",
            "curve": _curves_in_words(case, table, "thickness, share of bending and plane strain"),
        }


@frozen_value
class _NoDetails(Details):
    """The nominal stress is the user's own number."""


class NominalStress(Method[_NoDetails]):
    name = "nominal"
    title = quantity = "nominal stress"
    source = "as given by the user"
    options = ("nominal_class", "nominal_stress", "thickness_exponent", "environment")
    finders = _ON_A_PLATE
    follows_the_model = False

    def applies(self, case: Case) -> Texts:
        lacking = np.isnan(case.given_or(np.nan, "nominal_stress"))
        if not case.settings.curve:
            lacking |= np.isnan(case.class_or(np.nan, "nominal_class"))
        return reasons.with_further(super().applies(case), {NO_NOMINAL: lacking})

    def evaluate(self, case: Case, excluded: Texts) -> Stresses[_NoDetails]:
        if np.all(excluded[case.scope.active] == NO_NOMINAL):
            raise SettingsError(
                "the nominal check needs the stress and the detail's class. Give --nominal-stress and --nominal-class."
            )
        thickness = toes.read_plates(case).thickness_mm
        exponents = case.code.exponents(case.class_or(np.nan, "nominal_class"), case.code.nominal_exponent)
        correction = np.where(case.survey.is_root, 1, _thickness_correction(case, thickness, exponents))
        signed = case.settings.scale * _unit_load(case)[:, None] * case.given_or(np.nan, "nominal_stress")
        law = _law(case, _class_curves(case, case.class_or(np.nan, "nominal_class")), correction)
        return one_stress(case, _outside_the_code(case, excluded), signed, law, _NoDetails(), thickness_mm=thickness)

    def check_line(self, line: CheckedLine, stresses: Stresses[_NoDetails], table: StationTable) -> Findings:
        if lacking := int(np.sum(stresses.excluded[line.selected] == NO_NOMINAL)):
            yield Code.NOT_ASSESSED, _without_result(lacking, NO_NOMINAL, "Give both for this line")

    def describe(self, case: Case, stresses: Stresses[_NoDetails]) -> str:
        return "the nominal stress as given, whatever the model's stresses"

    def assumptions(self, case: Case, stresses: Stresses[_NoDetails], table: StationTable) -> dict[str, str]:
        return {"condition": _NO_MEAN_STRESS, "curve": _curves_in_words(case, table, "thickness")}


HOT_SPOT = HotSpotStress()
STRUCTURAL = StructuralStress()
NOMINAL = NominalStress()


def _read_out_stresses(
    case: Case, excluded: Texts, signed: Floats, law: UniaxialLaw, plates: toes.Plates
) -> Stresses[PlateDetails]:
    too_coarse = Notice(
        Code.COARSE_MESH,
        "The elements at the toe are too long for the read-out rule. Make them 0.4 plate thicknesses, or one "
        "if they are quadratic; on a plate's edge 4 or 10 mm. Tetrahedra need half that size.",
    )
    survey = case.survey
    lines = survey.welds.stations.lines
    is_too_coarse = plates.details.too_coarse & (excluded == "")
    violations = dict.fromkeys(lines[is_too_coarse].tolist(), (too_coarse,))
    on_shells = np.flatnonzero(is_too_coarse & survey.is_shell)
    for line, thickness in dict(
        zip(lines[on_shells].tolist(), plates.thickness_mm[on_shells].tolist(), strict=True)
    ).items():
        is_an_end = not survey.welds.lengths[line]
        message = (
            f"The shells at the toe are too long for the read-out rule, and a peak reads low. Make them one thickness, "
            f"{thickness:.3g} mm{'' if is_an_end else '; or store the nodal forces, and give --method structural'}."
        )
        violations[line] = (Notice(Code.COARSE_MESH, message),)
    if survey.model.shells and survey.model.shells.is_averaged:
        violations |= dict.fromkeys(lines[survey.is_shell & (excluded == "")].tolist(), (AVERAGED_AT_SEAMS,))
    return one_stress(
        case, excluded, signed, law, plates.details, violations=violations, thickness_mm=plates.thickness_mm
    )


def _law(case: Case, curves: Mapping[Curve, Bools], correction: Floats) -> UniaxialLaw:
    if case.settings.curve:
        curves = {case.settings.curve.as_curve(): np.ones(case.count, bool)}
    return UniaxialLaw(curves, correction)


def _outside_the_code(case: Case, excluded: Texts) -> Texts:
    """`excluded`, and the stations of a metal that the code does not cover. It is an error if that leaves none."""
    code = case.code
    others = [case.made_of(metal) for metal in METALS.values() if metal.name not in code.classes]
    if case.settings.curve or not others:
        return excluded
    outside = np.any(others, axis=0)
    if outside[case.scope.active].all():
        raise SettingsError(f"{code.name.partition(':')[0]} is for steel. Give --code iiw for aluminium.")
    return reasons.with_further(excluded, {OUTSIDE_THE_CODE: outside})


def _class_curves(case: Case, classes: Floats) -> dict[Curve, Bools]:
    """The code's curve for each of the detail `classes` (stations,) in MPa, with its stations."""
    active = case.scope.active
    used = np.unique(classes[active & (classes > 0)]).tolist()
    return {case.code.curve(one, case.loading.is_variable): classes == one for one in used}


def _thickness_correction(case: Case, thickness: Floats, usual_exponents: Floats) -> Floats:
    """(stations,). A user's curve is corrected only by a given exponent."""
    exponents = 0 * usual_exponents if case.settings.curve else usual_exponents
    if case.settings.thickness_exponent is not None:
        exponents = np.full(case.count, case.settings.thickness_exponent)
    return case.code.thickness_correction(thickness, exponents)


def _unit_load(case: Case) -> Floats:
    """(sets,): values that make the stress 1 under the load to which a nominal stress refers."""
    event = None if case.settings.events else case.loading.events[0][0]
    if isinstance(event, OneChannel):
        step = event.step
    elif isinstance(event, Envelope) and len(event.states) == 2:
        step = event.states[1] - event.states[0]
    elif len(case.loading.sets) == 1:
        step = np.ones(1)
    else:
        raise SettingsError(
            "one nominal stress cannot stand for several loads. Assess one set or range, or use --method hot-spot."
        )
    return step / (step @ step or 1)


def _without_result(count: int, cause: str, remedy: str) -> str:
    return f"At {count} of its nodes {cause}. {remedy}, or assess them by --method auto."


def _curves_in_words(case: Case, table: StationTable, corrected_for: str, *remarks: str) -> str:
    parts = ["; ".join(map(str, table.method_curves)) or "none", *remarks]
    corrections = table.lives.correction[case.scope.active & table.assessed]
    if np.any(corrections != 1):
        parts.append(f"the stress is multiplied by up to {corrections.max():.3f} for {corrected_for}")
    return "; ".join(parts)
