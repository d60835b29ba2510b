"""What the settings ask of each line beyond its K: a shape for its tip, and the curve that goes with it."""

from dataclasses import dataclass

import numpy as np

from weldpeak.arrays import Ints
from weldpeak.errors import SettingsError
from weldpeak.fatigue import hfmi
from weldpeak.fatigue.curves import STEEL, Curve
from weldpeak.fatigue.life import THICKNESS_SLACK
from weldpeak.methods.section.outline import FILLET, KEYHOLE, Rounding
from weldpeak.pipeline.evaluate.evaluation import Evaluation
from weldpeak.points import Method

THIN_SHEET = 3 / STEEL.control_radius  # in control radii; below it K alone reads over 10 % low at a lap's root


@dataclass(frozen=True)
class Treatment:
    method: Method
    rounding: Rounding | None = None
    treated: bool = False  # by HFMI
    curve: Curve | None = None  # None for those of the as-welded joint
    asked: bool = True


def treatment_of(evaluation: Evaluation, index: int, stations: Ints) -> Treatment | None:
    settings, own = evaluation.settings, evaluation.settings.for_line(index + 1)
    is_root, metal = evaluation.survey.welds.is_root[index], evaluation.scope.metals[index]
    if own.hfmi and is_root:
        raise SettingsError(f"line {index + 1} is a root, which HFMI cannot reach. Remove hfmi from its settings.")
    treated = not is_root and settings.treats(index + 1)
    notch_stress = settings.method == "notch-stress"
    if settings.curve or not metal:
        curve = None
    elif treated:
        if metal is not STEEL or not settings.yield_strength:
            raise SettingsError("the HFMI curves need a steel and its strength. Give --yield-strength, or a [curve].")
        choose = hfmi.notch_stress_curve if notch_stress else hfmi.groove_curve
        curve = choose(settings.yield_strength, line_load_ratio(evaluation, stations))
    else:
        curve = hfmi.NOTCH_STRESS_CURVES[metal.name] if notch_stress else None
    if notch_stress:
        return Treatment(Method.NOTCH_STRESS, KEYHOLE if is_root else FILLET, treated, curve)
    if treated:
        groove = Rounding(
            "groove", own.groove_radius or settings.groove_radius, own.groove_depth or settings.groove_depth
        )
        return Treatment(Method.HFMI, groove, treated, curve)
    limit = THIN_SHEET * (1 - THICKNESS_SLACK) * evaluation.scope.control_radius[stations[0]]
    thin = settings.method == "auto" and np.fmax.reduce(evaluation.table.thickness_mm[stations]) < limit
    return Treatment(Method.SED, asked=not thin) if thin or settings.method == "sed" else None


def line_load_ratio(evaluation: Evaluation, stations: Ints) -> float:
    """As given, or that of the opening stress at the line's most stressed node."""
    if evaluation.settings.load_ratio is not None:
        return evaluation.settings.load_ratio
    if not evaluation.loading.gives_load_ratio:
        raise SettingsError(
            "the HFMI curves need the load ratio. Give --load-ratio (minimum over maximum), or --range."
        )
    return float(evaluation.load_ratios[stations[np.nan_to_num(evaluation.table.raw_eq_peak_mpa[stations]).argmax()]])
