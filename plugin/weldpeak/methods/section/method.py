"""The three methods that solve a local section. They differ in the shape of the tip and in their curves."""

import dataclasses
from abc import abstractmethod
from functools import partial
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from weldpeak import reasons
from weldpeak.arrays import Bools, Floats, Ints, Texts, group_max, norm, unit
from weldpeak.errors import SettingsError
from weldpeak.fatigue import hfmi
from weldpeak.fatigue.curves import STEEL, THICKNESS_SLACK, Curve
from weldpeak.fatigue.life import Criteria, Lives, compute_lives
from weldpeak.frozen import frozen_value
from weldpeak.mechanics.control_volume import with_t_stress
from weldpeak.methods import peak_stress, treated
from weldpeak.methods.case import Case
from weldpeak.methods.checked_line import CheckedLine, Findings
from weldpeak.methods.method import Stresses
from weldpeak.methods.peak_stress import PeakStressMethod, peak_stress_law
from weldpeak.methods.section import rules, treatment
from weldpeak.methods.section.details import COLUMNS, SectionDetails
from weldpeak.methods.section.outline import FILLET, KEYHOLE, LimitError, Rounding, SectionError
from weldpeak.notices import Code
from weldpeak.table import StationTable
from weldpeak.welds.sharp import SHARP_NOTCHES
from weldpeak.welds.survey import SECTIONED

if TYPE_CHECKING:
    from weldpeak.methods.section.along_line import Solved

NO_SECTION = "no local section could be solved"
DOES_NOT_FIT = "the method does not fit this line"
NOT_TREATED = "it is not treated"

_THIN_SHEET = 3 / STEEL.control_radius  # in control radii; below it K alone reads over 10 % low at a lap's root
_OF_A_TREATMENT = "hfmi", "yield_strength"


@frozen_value
class _Tip:
    """What one line is solved with: a rounding or a sharp tip, and a curve or those of the as-welded joint."""

    rounding: Rounding | None = None
    curve: Curve | None = None
    is_treated: bool = False


class _SectionMethod(PeakStressMethod[SectionDetails]):
    """`description` says what is read from the section; only an energy at a sharp tip `credits_stress_relief`."""

    columns = COLUMNS
    finders = (SHARP_NOTCHES, *SECTIONED)
    needs_sharp_notch = True
    description: ClassVar[str]
    credits_stress_relief: ClassVar[bool] = False
    gives_notch_stress: ClassVar[bool] = False

    def rounding(self, is_root: bool) -> Rounding | None:
        """The shape that it gives an untreated root or toe; None to keep it sharp."""
        return None

    @abstractmethod
    def _tip(self, case: Case, line: int, stations: Ints) -> _Tip:
        """For the line of this index, of which these stations are wanted."""

    def _remedy(self, line: int) -> str:
        return f"Choose another --method, or set skip = true under [lines.{line + 1}]."

    def evaluate(self, case: Case, excluded: Texts) -> Stresses[SectionDetails]:
        from weldpeak.methods.section.along_line import Order, Sectioner  # the solver takes long to import

        notch = case.sharp_notch
        assert notch
        lines = case.survey.welds.stations.lines
        wanted = (excluded == "") & case.scope.active
        wanted_lines: list[int] = np.unique(lines[wanted]).tolist()
        stations_of: dict[int, Ints] = {line: np.flatnonzero(wanted & (lines == line)) for line in wanted_lines}
        tips, refusals = self._tips(case, stations_of)

        targets, shares = notch.targets(case.settings.scale)
        sectioner = Sectioner(case)
        scope = case.scope
        columns = np.arange(case.count), targets, shares, scope.poisson, scope.control_radius, case.thickness
        # In single precision, so that a new scale changes nothing.
        inputs = np.column_stack([*columns, case.screening.cycle_weights]).astype(np.float32)

        found = _Found(case, np.where(excluded != "", excluded, notch.excluded), tips)
        orders = {}
        for line, tip in tips.items():
            stations = stations_of[line][notch.excluded[stations_of[line]] == ""]
            if len(stations):
                depends_on = case.survey, tip.rounding, inputs[stations].tobytes()
                jobs = sectioner.scaled_jobs(stations, tip.rounding, targets, shares)
                orders[line] = Order(("sections", self.name, line), depends_on, jobs)
        for line, solved in zip(orders, sectioner.solve_all(list(orders.values())), strict=True):
            if all(isinstance(group.reading, LimitError) for group in solved):
                refusals[line] = f"on line {line + 1}, {solved[0].reading}. {self._remedy(line)}"
                continue
            for group in solved:
                found.add(group, tips[line])
        is_asked = not self.is_selectable or case.settings.method == self.name
        if is_asked and refusals and len(refusals) == len(np.unique(lines[case.scope.active])):
            raise SettingsError(next(iter(refusals.values())))
        for line, refusal in refusals.items():
            found.refuse(line, stations_of[line], refusal)
        return self._stresses(case, found)

    def _tips(self, case: Case, stations_of: dict[int, Ints]) -> tuple[dict[int, _Tip], dict[int, str]]:
        """By the index of each line: what it is solved with, or else why it cannot be."""
        tips = {}
        refusals = {}
        for line, stations in stations_of.items():
            try:
                tips[line] = self._tip(case, line, stations)
            except treated.UntreatableError as error:
                refusals[line] = str(error)
        return tips, refusals

    def _stresses(self, case: Case, found: "_Found") -> Stresses[SectionDetails]:
        notch = case.sharp_notch
        assert notch
        details = found.details
        mode_mpa = found.mode_mpa * np.sqrt(notch.c_w) if self.credits_stress_relief else found.mode_mpa
        if self.gives_notch_stress:
            details.notch_stress_mpa[:] = norm(mode_mpa)
        if found.is_treated.any():
            details.as_welded_life_cycles[:] = self._as_welded_lives(case, found)
        on_own_curve = np.any([np.zeros(case.count, bool), *found.curves.values()], axis=0)
        law = peak_stress_law(
            case,
            own_curves=found.curves,
            usual_at=~on_own_curve & np.isfinite(mode_mpa[:, 0]),
            credits_stress_relief=self.credits_stress_relief,
        )
        return Stresses(found.excluded, notch.signed, mode_mpa, law, details, sharp_mpa=details.k_only_eq_peak_mpa)

    def _as_welded_lives(self, case: Case, found: "_Found") -> Floats:
        """(stations,): of the treated toes, had they not been treated."""
        notch = case.sharp_notch
        assert notch
        if self.gives_notch_stress:
            mode_mpa = found.mode_mpa
            own_curves = {hfmi.as_welded_notch_curve(STEEL.name, case.loading.is_variable): found.is_treated}
            usual_at = np.zeros(case.count, bool)
        else:
            mode_mpa = np.sqrt(notch.c_w) * notch.mode_mpa
            own_curves = {}
            usual_at = found.is_treated
        law = peak_stress_law(case, own_curves=own_curves, usual_at=usual_at, credits_stress_relief=False)
        mode_mpa = np.where(found.is_treated[:, None], mode_mpa, np.nan)
        criteria = Criteria(case.criteria.allowed_damage)
        return compute_lives(law, notch.signed, mode_mpa, case.loading, criteria).life_cycles

    def final_details(self, stresses: Stresses[SectionDetails], lives: Lives) -> SectionDetails:
        with np.errstate(invalid="ignore"):
            gain = lives.life_cycles / stresses.details.as_welded_life_cycles
        return dataclasses.replace(stresses.details, life_gain=gain)

    def check_line(self, line: CheckedLine, stresses: Stresses[SectionDetails], table: StationTable) -> Findings:
        if refusal := stresses.details.refusals.get(line.index):
            outcome = "It has no result" if line.worst is None else "It is assessed as an untreated sharp notch"
            yield Code.NO_SECTION, f"{outcome}, since {refusal}"
        yield from rules.failures(line, stresses.details, NO_SECTION in table.excluded[line.selected])
        if line.worst is not None and stresses.details.is_solved(line.worst):
            yield from rules.trust(line, line.worst, stresses.details, table)
            if line.index in stresses.details.treated_lines and not line.case.settings.curve:
                yield from treatment.check(line, line.worst, stresses.details, table)

    def check_model(self, case: Case, stresses: Stresses[SectionDetails], critical_line: int) -> Findings:
        yield from treatment.untreated_governs(case, stresses.details.treated_lines, critical_line)

    def describe(self, case: Case, stresses: Stresses[SectionDetails]) -> str:
        return self.description

    def assumptions(self, case: Case, stresses: Stresses[SectionDetails], table: StationTable) -> dict[str, str]:
        treated_lines = stresses.details.treated_lines
        if not (treated_lines or self.gives_notch_stress):
            return {}  # those of the sharp notch hold
        condition = peak_stress.as_welded_in_words(case.settings)
        if treated_lines:
            condition = treatment.in_words(case, treated_lines)
        return {"condition": condition, "curve": peak_stress.curves_in_words(case.settings, table, list_them=True)}


class StrainEnergyDensity(_SectionMethod):
    name = "sed"
    title = "strain energy density"
    source = "Lazzarin and Zambardi, Int. J. Fracture 112, 2001"
    description = "the energy within the control radius"
    credits_stress_relief = True

    def _tip(self, case: Case, line: int, stations: Ints) -> _Tip:
        return _Tip()

    def is_needed(self, case: Case) -> Bools:
        """(stations,): on the lines whose sheet is too thin for K alone."""
        lines = case.survey.welds.stations.lines
        active = case.scope.active
        thickest = group_max(lines[active], case.thickness[active], len(case.survey.welds))[lines]
        return active & (thickest < _THIN_SHEET * (1 - THICKNESS_SLACK) * case.scope.control_radius)


class HfmiGroove(_SectionMethod):
    name = "hfmi"
    title = "energy at the HFMI groove"
    source = "Lazzarin and Berto, Int. J. Fracture 135, 2005"
    description = "the energy at the HFMI groove"
    options = (*_OF_A_TREATMENT, "groove_radius", "groove_depth", "laser_welded")
    is_selectable = False

    def applies(self, case: Case) -> Texts:
        return reasons.with_further(super().applies(case), {NOT_TREATED: ~treated.treated_stations(case)})

    def _tip(self, case: Case, line: int, stations: Ints) -> _Tip:
        settings = case.settings
        own = settings.for_line(line + 1)
        curve = treated.treated_curve(case, line, stations, hfmi.groove_curve)
        groove = Rounding(
            "groove", own.groove_radius or settings.groove_radius, own.groove_depth or settings.groove_depth
        )
        return _Tip(groove, curve, is_treated=True)

    def _remedy(self, line: int) -> str:
        return f"Change --groove-radius or --groove-depth, or set hfmi = false under [lines.{line + 1}]."


class EffectiveNotchStress(_SectionMethod):
    name = "notch-stress"
    title = "effective notch stress"
    source = "Hobbacher, IIW recommendations, 2008"
    quantity = "notch stress"
    description = "the largest principal stress at a radius of 1 mm"
    options = _OF_A_TREATMENT
    gives_notch_stress = True

    def rounding(self, is_root: bool) -> Rounding:
        return KEYHOLE if is_root else FILLET

    def _tip(self, case: Case, line: int, stations: Ints) -> _Tip:
        rounding = self.rounding(case.survey.welds.is_root[line])
        is_variable = case.loading.is_variable
        if treated.is_treated(case, line):
            choose = partial(hfmi.notch_stress_curve, variable=is_variable)
            return _Tip(rounding, treated.treated_curve(case, line, stations, choose), is_treated=True)
        metal = case.scope.metals[line]
        if case.settings.curve or not metal:
            return _Tip(rounding)
        return _Tip(rounding, hfmi.as_welded_notch_curve(metal.name, is_variable))


SED = StrainEnergyDensity()
HFMI = HfmiGroove()
NOTCH_STRESS = EffectiveNotchStress()
# Those that `weldpeak joint` can add to its reference, with the key of their stress there.
ON_WHOLE_JOINTS = {SED.name: (SED, "sed_eq_peak_mpa"), NOTCH_STRESS.name: (NOTCH_STRESS, "notch_stress_mpa")}


class _Found:
    """The results at all stations, filled in section by section."""

    def __init__(self, case: Case, excluded: Texts, tips: dict[int, _Tip]) -> None:
        assert case.sharp_notch
        self._notch = case.sharp_notch
        self.excluded = reasons.with_further(excluded, {reasons.LEFT_OUT: ~case.scope.active})
        self.mode_mpa = np.full((case.count, 3), np.nan)
        self.curves: dict[Curve, Bools] = {}
        self.is_treated = np.zeros(case.count, bool)

        def unknown() -> Floats:
            return np.full(case.count, np.nan)

        k_only = norm(self._notch.mode_mpa)
        scope = case.scope
        self.details = SectionDetails(
            k_only_eq_peak_mpa=k_only,
            k_and_t_eq_peak_mpa=with_t_stress(
                k_only, self._notch.signed_k1, self._notch.t_stress, scope.poisson, scope.control_radius
            ),
            scale=unknown(),
            rounding_radius_mm=unknown(),
            groove_depth_mm=unknown(),
            control_radius_mm=unknown(),
            as_welded_life_cycles=unknown(),
            life_gain=unknown(),
            notch_stress_mpa=unknown(),
            failure=reasons.filled(case.count),
            spot_mm=np.full((case.count, 2), np.nan),
            is_root=case.survey.is_root,
            poisson=scope.poisson,
            picture=np.full((case.count, 2), -1),
            pictures=[],
            load_scale=case.settings.scale,
            treated_lines={line for line, tip in tips.items() if tip.is_treated},
            refusals={},
        )

    def refuse(self, line: int, stations: Ints, message: str) -> None:
        """The method does not fit this line at all."""
        self.excluded[stations] = DOES_NOT_FIT
        self.details.refusals[line] = message
        self.details.treated_lines.discard(line)

    def add(self, group: "Solved", tip: _Tip) -> None:
        stations = group.stations
        reading = group.reading
        details = self.details
        if isinstance(reading, SectionError):
            details.failure[stations] = str(reading)
            self.excluded[stations] = NO_SECTION
            return
        assert group.scales is not None
        # A section tells only in-plane from out-of-plane stress. The first is shared as at the sharp notch.
        in_plane = unit(self._notch.mode_mpa[stations, :2] + [1e-30, 0]) * reading.parts[:, :1]
        shares = unit(np.column_stack([in_plane, reading.parts[:, 1]]))
        self.mode_mpa[stations] = shares * (details.load_scale * reading.stress)[:, None]
        loads = np.arange(len(stations))
        details.scale[stations] = group.scales[loads, reading.parts.argmax(axis=1)]
        details.spot_mm[stations] = reading.spots
        details.control_radius_mm[stations] = reading.radius or np.nan
        details.picture[stations] = np.column_stack([np.full(len(stations), len(details.pictures)), loads])
        details.pictures.append(reading.picture)
        if tip.rounding:
            details.rounding_radius_mm[stations] = tip.rounding.radius
            details.groove_depth_mm[stations] = tip.rounding.depth or np.nan
        if tip.curve:
            self.curves.setdefault(tip.curve, np.zeros(len(self.excluded), bool))[stations] = True
            self.is_treated[stations] = tip.is_treated
