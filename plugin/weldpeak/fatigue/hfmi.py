"""The design curves of steel toes treated by high-frequency mechanical impact, and of the effective notch stress."""

import bisect
import math

from weldpeak.errors import SettingsError
from weldpeak.fatigue.codes import IIW
from weldpeak.fatigue.curves import Curve
from weldpeak.frozen import frozen_value

DOUBTFUL = {
    266: "rests on one series whose stress we could not reproduce, and would otherwise be about 220",
    301: "rests mainly on one series whose stress we could not reproduce, and would otherwise be about 270",
    392: "stands far above those of stronger steels, and the collected tests give about 355",
}
TESTED_THICKNESS, TESTED_YIELD = (5, 20), (267, 969)
OVERLOAD = 0.8  # of the yield strength, for the nominal stress
NOTCH_STRESS_FROM = 5.0  # mm of plate

_NOTCH_CLASSES = {1.0: {"steel": 225.0, "aluminium": 71.0}, 0.05: {"steel": 630.0, "aluminium": 180.0}}
NOTCH_RADII = tuple(_NOTCH_CLASSES)  # mm
_NOTCH_SOURCE = "IIW recommendations, as given by Sonsino (2009): principal stress at a radius of {:g} mm"
_SLOPE, _SCATTER = 5.0, 1.9
_YIELD_LIMITS, _RATIO_LIMITS = (355, 550, 750, 950), (0.15, 0.28, 0.4, 0.52)
_GROOVE_CLASSES = (
    (265, 266, None, 219, None),
    (264, 243, 202, 195, 165),
    (392, 259, 241, 228, 174),
    (301, None, 268, 222, 187),
    (340, None, None, 239, None),
)
_NOTCH_LADDER = (225, 250, 280, 320, 360, 400, 450, 500)
_NOMINAL_LADDER = (50, 56, 63, 71, 80, 90, 100, 112, 125, 140, 160, 180)
_IIW = "IIW recommendations for HFMI (Marquis and Barsoum 2016), as given by Sacchet (Padova thesis)"
_KNEE_CYCLES, _SLOPE_PAST_THE_KNEE = 1e7, 22


def groove_curve(yield_strength: float, load_ratio: float) -> Curve:
    """For the equivalent peak stress of the groove's control volume."""
    row = _GROOVE_CLASSES[bisect.bisect_right(_YIELD_LIMITS, yield_strength)]
    strength = row[bisect.bisect_left(_RATIO_LIMITS, load_ratio)]
    if strength is None:
        bounds = zip((None, *_RATIO_LIMITS), (*_RATIO_LIMITS, None), row, strict=True)
        known = (
            " ".join([f"above {low}"] * bool(low) + [f"up to {high}"] * bool(high)) for low, high, has in bounds if has
        )
        raise SettingsError(
            f"no HFMI curve is published for a yield strength of {yield_strength:g} MPa at a load ratio of "
            f"{load_ratio:.3g}. For this steel there are curves for ratios {'; '.join(known)}. Assess the toe as "
            "welded, or give a [curve] from tests."
        )
    source = "Sacchet (Padova thesis), table 8.1; partly from Campagnolo, Belluzzo, Yildirim and Meneghetti"
    return Curve(f"HFMI, FAT {strength}", float(strength), strength * _SCATTER**0.5, _SLOPE, source)


def highest_stress(stress_range: float, load_ratio: float) -> float:
    """In size, at either end of the cycle."""
    return stress_range * max(1, abs(load_ratio)) / abs(1 - load_ratio)


def as_welded_notch_curve(metal: str, variable: bool, radius: float = 1.0) -> Curve:
    """For the effective notch stress in this metal at one of `NOTCH_RADII`, at constant or `variable` amplitude."""
    name = f"{metal}, notch stress" if radius == 1 else f"{metal}, notch stress at {radius:g} mm"
    return Curve(name, _NOTCH_CLASSES[radius][metal], None, 3.0, _NOTCH_SOURCE.format(radius), knee=IIW.knees[variable])


def notch_stress_curve(yield_strength: float, load_ratio: float, variable: bool = False) -> Curve:
    """For the effective notch stress of a treated toe. Raises `SettingsError` outside the IIW's classes."""
    _check_iiw_limits(yield_strength, load_ratio)
    steps = bisect.bisect_left(_YIELD_LIMITS, yield_strength) - bisect.bisect_left(_RATIO_LIMITS, load_ratio)
    strength = _NOTCH_LADDER[3 + steps]
    return Curve(f"HFMI, notch stress, FAT {strength}", float(strength), None, _SLOPE, _IIW, knee=IIW.knees[variable])


@frozen_value
class NominalRule:
    """The IIW's rules for the nominal stress. Strengths hold at two million cycles."""

    as_welded_class: float
    yield_strength: float
    load_ratio: float
    thickness: float
    attachment_length: float | None  # with its welds

    def __post_init__(self) -> None:
        _check_iiw_limits(self.yield_strength, self.load_ratio)
        if self.as_welded_class not in _NOMINAL_LADDER[:6]:
            raise SettingsError(
                f"the rules hold for details of class 50, 56, 63, 71, 80 or 90, not {self.as_welded_class:g}."
            )
        if not 5 <= self.thickness <= 50:
            raise SettingsError(f"the rules hold for plates of 5 to 50 mm, not {self.thickness:g} mm.")

    @property
    def treated_class(self) -> int:
        """The cap of 180 comes before the penalty for the load ratio, which is the safer reading."""
        raised = _NOMINAL_LADDER.index(int(self.as_welded_class)) + 4
        raised = min(raised + bisect.bisect_right(_YIELD_LIMITS, self.yield_strength), len(_NOMINAL_LADDER) - 1)
        return _NOMINAL_LADDER[raised - bisect.bisect_left(_RATIO_LIMITS, self.load_ratio)]

    @property
    def thickness_factor(self) -> float:
        effective = min(self.thickness, (self.attachment_length or math.inf) / 2)
        return float(min((25 / effective) ** 0.2, 1))

    def as_welded_life(self, stress_range: float) -> float:
        """On the straight line of slope 3, with the same factor for the thickness."""
        return 2e6 * (self.as_welded_class * self.thickness_factor / stress_range) ** 3

    def life(self, stress_range: float) -> float:
        highest = highest_stress(stress_range, self.load_ratio)
        if highest > OVERLOAD * self.yield_strength:
            raise SettingsError(
                f"the nominal stress reaches {highest:.4g} MPa. Beyond {OVERLOAD} times the yield strength, "
                f"{OVERLOAD * self.yield_strength:.4g} MPa, the treatment's benefit is lost. Assess it as welded."
            )
        knee = self.treated_class * self.thickness_factor * (2e6 / _KNEE_CYCLES) ** (1 / _SLOPE)
        return float(_KNEE_CYCLES * (knee / stress_range) ** (_SLOPE if stress_range > knee else _SLOPE_PAST_THE_KNEE))


def _check_iiw_limits(yield_strength: float, load_ratio: float) -> None:
    if yield_strength < 235:
        raise SettingsError(f"the IIW's HFMI classes start at a yield strength of 235 MPa, not {yield_strength:g}.")
    if load_ratio > _RATIO_LIMITS[-1]:
        raise SettingsError(
            f"the IIW's HFMI classes end at a load ratio of {_RATIO_LIMITS[-1]}, and beyond it, as at "
            f"{load_ratio:.3g}, ask for tests. Assess the toe as welded."
        )
