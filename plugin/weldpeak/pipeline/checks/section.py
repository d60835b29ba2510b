"""How far the local sections, and the curves that go with them, can be trusted."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from weldpeak.arrays import norm
from weldpeak.fatigue import hfmi
from weldpeak.fatigue.life import THICKNESS_SLACK
from weldpeak.methods.exclusions import Exclusion
from weldpeak.notices import Code, Notice
from weldpeak.pipeline.checks.line import CheckedLine, Findings
from weldpeak.pipeline.evaluate.evaluation import Evaluation
from weldpeak.pipeline.evaluate.local import k_and_t
from weldpeak.pipeline.evaluate.treatment import line_load_ratio
from weldpeak.points import Method, Point

_PLAUSIBLE_SCALE = 1.35
_WORTH_A_WORD = 0.5  # of the model's highest stress
NOTABLE_SHEAR = 0.1  # biaxiality
_USUAL_CONCENTRATION = 2.0  # equivalent peak stress over nominal; 1.4 to 2.3 in the tested joints
_NOTABLE_T = 1.05


def sections(line: CheckedLine) -> Findings:
    evaluation, table = line.evaluation, line.evaluation.table
    own = evaluation.survey.welds.stations_of(line.index)
    if causes := Counter(text for station, text in evaluation.failures.items() if own.start <= station < own.stop):
        outcome = "They have no result" if Exclusion.NO_SECTION in table.exclusion[own] else "They are assessed by K"
        yield (
            Code.NO_SECTION,
            f"No section could be solved at {causes.total()} of its nodes: {causes.most_common(1)[0][0]}. "
            f"{outcome}. Check them in a submodel.",
        )
    worst = line.worst
    if table.section and worst is not None and _matters(line, table.eq_peak_mpa[worst]):
        scales = line.at(table.section.scale)[line.at(table.eq_peak_mpa) > _WORTH_A_WORD * table.eq_peak_mpa[worst]]
        scale = scales[np.nan_to_num(np.abs(np.log(scales))).argmax()]
        if max(scale, 1 / scale) > _PLAUSIBLE_SCALE:
            yield (
                Code.SECTION_MISMATCH,
                f"The model's K is up to {scale:.2f} times the section's, as where load flows along the line "
                "or the mesh is coarse. The result is scaled to it, but is less sure. Confirm it in a submodel.",
            )


def thin_sheets(line: CheckedLine) -> Findings:
    evaluation, table, worst = line.evaluation, line.evaluation.table, line.worst
    if worst is None:
        return
    thickness = line.least(table.thickness_mm)
    if table.method[worst] == Method.NOTCH_STRESS and thickness < hfmi.NOTCH_STRESS_FROM * (1 - THICKNESS_SLACK):
        yield (
            Code.THIN_PLATE,
            f"The plate is {thickness:.2g} mm thick, and the radius of 1 mm is meant for {hfmi.NOTCH_STRESS_FROM:g} "
            "mm and more. Use --method sed.",
        )
    if table.integral and table.method[worst] <= Method.INTEGRAL and line.kind == "root":
        k_only = norm(table.integral.mode_mpa[worst] / np.sqrt(table.integral.c_w[worst]))
        with_t = k_and_t(evaluation, k_only, worst)
        if with_t > _NOTABLE_T * k_only and with_t > np.fmax.reduce(table.eq_peak_mpa):
            yield (
                Code.T_STRESS,
                f"With the T-stress, the {k_only:.4g} MPa from K become {with_t:.4g} MPa. The energy itself "
                "usually lies between the two: --method sed gives it.",
            )
    if evaluation.settings.laser_welded and table.biaxiality[worst] > evaluation.settings.biaxiality_limit:
        yield (
            Code.LASER_LAP_JOINT,
            "If this is a lap joint, the band is unsafe: 25 of 67 published tests of such joints fell below it. "
            "Confirm the life by tests.",
        )


def treatment(line: CheckedLine) -> Findings:
    evaluation, table, worst = line.evaluation, line.evaluation.table, line.worst
    if line.index not in evaluation.treated_lines or worst is None or evaluation.settings.curve:
        return
    assert table.section
    if table.biaxiality[worst] > NOTABLE_SHEAR:
        yield (
            Code.HFMI_SHEAR,
            f"The biaxiality is {table.biaxiality[worst]:.2g}, and the HFMI curves are for mode I. As welded, the life "
            f"is {table.section.as_welded_life_cycles[worst]:,.0f} cycles. Rely on the gain only after tests.",
        )
    yield_strength, ratio = evaluation.settings.yield_strength, line_load_ratio(evaluation, line.stations)
    assert yield_strength
    nominal = hfmi.highest_stress(table.section.k_only_eq_peak_mpa[worst] / _USUAL_CONCENTRATION, ratio)
    if nominal > hfmi.OVERLOAD * yield_strength:
        yield (
            Code.HFMI_OVERLOAD,
            f"The nominal stress may reach about {nominal:.0f} MPa, and beyond {hfmi.OVERLOAD * yield_strength:.0f} "
            "MPa the treatment's benefit is lost. Check the nominal stress; if it is so, take the as-welded life.",
        )
    if table.method[worst] == Method.HFMI:
        strength = table.curves[table.curve[worst]].design_strength
        yield from groove_curve(strength, yield_strength, line.least(table.thickness_mm))


def groove_curve(strength: float, yield_strength: float, thickness: float) -> Findings:
    if doubt := hfmi.DOUBTFUL.get(int(strength)):
        yield Code.HFMI_CURVE_DOUBTFUL, f"The curve FAT {strength:g} {doubt}. Allow for that, or give a [curve]."
    for value, (low, high), words in (
        (thickness, hfmi.TESTED_THICKNESS, "plates of {} to {} mm"),
        (yield_strength, hfmi.TESTED_YIELD, "yield strengths of {} to {} MPa"),
    ):
        if value < low * (1 - THICKNESS_SLACK) or value > high * (1 + THICKNESS_SLACK):
            text = f"The HFMI curves come from {words.format(low, high)}, not {value:.3g}. Confirm the life by tests."
            yield Code.HFMI_UNTESTED, text


def untreated(evaluation: Evaluation, critical: Point | None) -> Iterator[Notice]:
    if critical and evaluation.treated_lines and critical.line - 1 not in evaluation.treated_lines:
        kind = "root" if evaluation.survey.welds.is_root[critical.line - 1] else "toe"
        yield Notice(
            Code.UNTREATED_GOVERNS,
            f"The untreated {kind} of line {critical.line} governs, so the joint does not reach the life of its "
            f"treated toes. {'Enlarge the weld or its penetration' if kind == 'root' else 'Treat that toe too'}.",
        )


def _matters(line: CheckedLine, stress: float) -> bool:
    return bool(stress > _WORTH_A_WORD * np.fmax.reduce(line.evaluation.table.eq_peak_mpa))
