"""The S-N curves of design codes, for the hot-spot, nominal and structural stress.

Their constants were checked against secondary sources or are recalled, as each `source` says; none against the
code's own text.
"""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from weldpeak.arrays import Floats
from weldpeak.fatigue.curves import DESIGN_SURVIVAL, Curve, Knee

REFERENCE_THICKNESS = 25.0
HOT_SPOT_CLASSES = {"steel": 90.0, "aluminium": 36.0}  # of load-carrying fillet welds, the lowest
EDGE_EXPONENT = 0.1

_PARENT_METAL_CLASSES = {"steel": 160.0, "aluminium": 71.0}
_MEAN_STRESS_RAMP = 0.2  # of its threshold
# No code states the scatter of its classes. That of the PSM's bands stands in: strength at 2.3 over 97.7 % survival.
_ASSUMED_SCATTER = 1.9


@dataclass(frozen=True)
class WeldClasses:
    """Detail classes of one metal, in MPa at two million cycles.

    Attributes
    ----------
    along, plate_shear
        For the plate's stress along a continuous manual weld, and its shear stress there.
    throat, throat_shear
        For the nominal stresses on the throat of a fillet weld that carries the load.
    """

    along: float
    plate_shear: float
    throat: float
    throat_shear: float


@dataclass(frozen=True)
class DesignCode:
    """The curves of one code.

    Attributes
    ----------
    knees, shear_knees
        Of the curves for normal and for shear stress: at constant, and at variable amplitude.
    hot_spot_exponent, nominal_exponent, along_exponent
        Of the thickness correction.
    survival
        In percent, for which its classes hold.
    adds_damages
        Whether normal and shear stress interact by the sum of their damages, and not by Gough and Pollard's ellipse.
    classes
        By the name of each metal that the code covers.
    """

    name: str
    source: str
    knees: tuple[Knee, Knee]
    shear_knees: tuple[Knee, Knee]
    hot_spot_exponent: float
    nominal_exponent: float
    along_exponent: float
    survival: float
    adds_damages: bool
    classes: Mapping[str, WeldClasses]

    def curve(self, detail_class: float, variable: bool) -> Curve:
        """For a normal stress on this class in MPa, at constant or `variable` amplitude."""
        name = f"{self.name}, class {detail_class:g}"
        return Curve(name, detail_class, None, 3.0, self.source, knee=self.knees[variable], survival=self.survival)

    def shear_curve(self, detail_class: float, variable: bool) -> Curve:
        """As `curve`, for a shear stress."""
        return dataclasses.replace(self.curve(detail_class, variable), slope=5.0, knee=self.shear_knees[variable])

    def band(self, purpose: str, detail_class: float, variable: bool) -> Curve:
        """As `curve`, named for its purpose and with an assumed scatter, so that it serves at any survival."""
        curve = self.curve(detail_class, variable)
        deviations = NormalDist().inv_cdf(self.survival / 100) / NormalDist().inv_cdf(DESIGN_SURVIVAL / 100)
        return dataclasses.replace(
            curve,
            name=f"{purpose}, {curve.name}",
            median_strength=detail_class * _ASSUMED_SCATTER ** (deviations / 2),
            source=f"{self.source}; the scatter is weldpeak's assumption",
        )


IIW = DesignCode(
    name="IIW 2008",
    source="IIW-1823-07 (2008); knee and slopes from secondary sources, classes and thickness exponent recalled",
    knees=(Knee(1e7, 22), Knee(1e7, 5)),
    shear_knees=(Knee(1e8, 22), Knee(1e8, 9)),
    hot_spot_exponent=0.3,
    nominal_exponent=0.3,
    along_exponent=0.1,
    survival=DESIGN_SURVIVAL,
    adds_damages=False,
    classes={"steel": WeldClasses(90, 100, 36, 80), "aluminium": WeldClasses(36, 36, 12, 28)},
)
EUROCODE = DesignCode(
    name="EN 1993-1-9:2005",
    source="EN 1993-1-9:2005, from secondary sources",
    knees=(Knee(5e6, 5, cut_off_cycles=5e6), Knee(5e6, 5, cut_off_cycles=1e8)),
    shear_knees=(Knee(1e8, 5, cut_off_cycles=1e8),) * 2,
    hot_spot_exponent=0.0,
    nominal_exponent=0.2,
    along_exponent=0.0,
    survival=95.0,
    adds_damages=True,
    classes={"steel": WeldClasses(100, 100, 36, 80)},
)
CODES = {"iiw": IIW, "eurocode": EUROCODE}


def code_for(name: str, metal: str) -> DesignCode:
    """The code of this name, or the IIW's if that does not cover the metal."""
    return CODES[name] if metal in CODES[name].classes else IIW


def parent_metal_curve(name: str, metal: str, variable: bool) -> Curve:
    """For the principal stress on an unwelded surface, by the code of this name. The classes are recalled."""
    code = code_for(name, metal)
    curve = code.band("parent metal", _PARENT_METAL_CLASSES[metal], variable)
    if code is not IIW:
        return curve
    return dataclasses.replace(curve, slope=5.0, knee=Knee(1e7, 9 if variable else 22))


_CRACK_GROWTH = 3.6  # the exponent of the growth law behind the master curve
_CLAMPED_THICKNESS = 16, 150  # mm
_ASME = "ASME VIII-2, 5.5.5, at two standard deviations; from a secondary source that names no edition"
MASTER_CURVES = {
    metal: Curve(f"{metal}, master curve", lower * 2e6**-exponent, mean * 2e6**-exponent, 1 / exponent, _ASME)
    for metal, exponent, mean, lower in (("steel", 0.3195, 19930.2, 13875.7), ("aluminium", 0.27712, 3495.13, 2316.48))
}


def thickness_correction(thickness: Floats, exponent: Floats) -> Floats:
    """The factor on the stress that stands for the class's reduction."""
    return (np.fmax(thickness, REFERENCE_THICKNESS) / REFERENCE_THICKNESS) ** exponent


def master_correction(membrane: Floats, bending: Floats, thickness: Floats, poisson: Floats) -> Floats:
    """The equivalent structural stress over the range of membrane plus bending stress."""
    ratio = np.abs(bending) / np.maximum(np.abs(membrane) + np.abs(bending), 1e-300)
    growth = (1.23 - 0.364 * ratio - 0.17 * ratio**2) / (1.007 - 0.306 * ratio - 0.178 * ratio**2)
    size = np.clip(thickness, *_CLAMPED_THICKNESS) ** ((2 - _CRACK_GROWTH) / (2 * _CRACK_GROWTH))
    return 1 / ((1 - poisson**2) * size * growth)


def master_mean_correction(stress_range: Floats, load_ratio: Floats, yield_strength: float | None) -> Floats:
    """The factor on the stress, (1 - R)^(-1 / 3.6), where the mean stress is half the yield strength or more.

    The code switches it on at that mean, and off again above a range of twice the yield strength. So that more load
    never gives more life, it here rises over the last fifth before the threshold, and then stays.
    """
    ratio = np.where((load_ratio > 0) & (load_ratio < 1), load_ratio, 0)
    twice_the_mean = stress_range * (1 + ratio) / (1 - ratio)
    share = np.clip(1 + (twice_the_mean / (yield_strength or math.inf) - 1) / _MEAN_STRESS_RAMP, 0, 1)
    return (1 - ratio) ** (-np.nan_to_num(share) / _CRACK_GROWTH)
