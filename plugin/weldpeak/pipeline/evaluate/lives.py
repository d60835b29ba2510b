"""Which curves apply to the governing stress at each station, and the lives on them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from weldpeak.arrays import Bools, Floats
from weldpeak.errors import SettingsError
from weldpeak.fatigue import life
from weldpeak.fatigue.curves import LASER_OPENING, LASER_SHEAR, METALS, STEEL, Curve
from weldpeak.methods.psm import formulas as psm
from weldpeak.pipeline.prepare.case import Case

Special = Mapping[Curve, Bools]  # curves that take the place of the usual ones, and where


def life_columns(
    case: Case, modes: Floats, tolerance: Floats, thickness: Floats, special: Special | None = None
) -> dict[str, Any]:
    """What follows from the governing stress, at constant amplitude."""
    eq_peak = psm.equivalent(modes)
    curves = applicable_curves(case, modes, tolerance, thickness, special)
    ranges = {curve: np.where(applies, eq_peak, np.nan) for curve, applies in curves.items()}
    stresses = {"eq_peak_mpa": eq_peak, "mode_mpa": modes, "biaxiality": psm.biaxiality(modes)}
    return stresses | columns_on_curves(case, ranges)


def columns_on_curves(case: Case, ranges: Mapping[Curve, Floats]) -> dict[str, Any]:
    """`ranges` are NaN where a curve does not apply. Those of a variable load are equivalent ranges."""
    lives = life.Lives.on(ranges, len(case.scope.selected), case.settings.allowed_damage, case.loading.is_variable)
    return {
        "life_cycles": lives.governing_design,
        "median_life_cycles": lives.governing_median,
        "curve": lives.governing_curve,
        "curve_ranges": lives.ranges,
        "curve_lives": lives.design,
        "curve_median_lives": lives.median,
        "curves": lives.curves,
    }


def applicable_curves(
    case: Case, modes: Floats, tolerance: Floats, thickness: Floats, special: Special | None = None
) -> dict[Curve, Bools]:
    limit = case.settings.biaxiality_limit
    curves = _usual(case, thickness, psm.least_biaxiality(modes, tolerance) <= limit, psm.biaxiality(modes) > limit)
    if not special:
        return curves
    usual = ~np.any(list(special.values()), axis=0)
    has_stress = psm.equivalent(modes) >= 0
    return {curve: own & usual for curve, own in curves.items() if np.any(own & usual & has_stress)} | dict(special)


def _usual(case: Case, thickness: Floats, may_be_opening: Bools, is_shear: Bools) -> dict[Curve, Bools]:
    if case.settings.curve:
        return {case.settings.curve.as_curve(): np.ones_like(may_be_opening)}
    if case.settings.laser_welded:
        if any(metal not in (None, STEEL) for metal in case.scope.metals):
            raise SettingsError("the laser-weld bands are for steel. Leave out --laser-welded.")
        return {LASER_OPENING: may_be_opening | ~is_shear, LASER_SHEAR: is_shear}
    curves: dict[Curve, Bools] = {}
    for metal in METALS.values():
        if (own := case.made_of(metal)).any():
            applicable = life.applicable_curves(metal, thickness, may_be_opening)
            curves |= {curve: applies & own for curve, applies in applicable.items()}
    return curves
