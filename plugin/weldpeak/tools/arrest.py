"""Whether a short crack stops, by a cyclic R-curve. Lengths are in mm, and K in MPa mm^0.5."""

import math
from collections.abc import Callable

import numpy as np

from weldpeak.arrays import Floats
from weldpeak.errors import SettingsError
from weldpeak.frozen import frozen_value

_EXTENSIONS = np.append(0, np.geomspace(1e-4, 10, 2000))  # there may be several maxima, so all are tried


@frozen_value
class RCurve:
    """The threshold rises from the `intrinsic` to the `long` one over some `length` of growth, as closure builds up."""

    intrinsic: float
    long: float
    length: float

    @classmethod
    def by_chapetti(cls, long: float, fatigue_limit: float, barrier: float, shape: float) -> "RCurve":
        """From the plain fatigue limit's range in MPa, and the depth of the strongest barrier. Partly recalled."""
        intrinsic = shape * fatigue_limit * math.sqrt(math.pi * barrier)
        if intrinsic >= long:
            raise SettingsError("at the barrier, the fatigue limit gives a K above the threshold. Check the three.")
        return cls(intrinsic, long, 4 * barrier * (long - intrinsic) / intrinsic)

    def at(self, extensions: Floats) -> Floats:
        return self.long - (self.long - self.intrinsic) * np.exp(-extensions / self.length)


@frozen_value
class Arrest:
    """The stress ranges in MPa at which a flaw starts and up to which it stops, and the most that it grows then."""

    start_mpa: float
    fatigue_limit_mpa: float
    growth_mm: float


def arrest(curve: RCurve, flaw: float, k_per_stress: Callable[[Floats], Floats]) -> Arrest:
    """Of a flaw without closure: the fatigue limit is the highest ratio of the threshold to K per stress."""
    stresses = curve.at(_EXTENSIONS) / k_per_stress(flaw + _EXTENSIONS)
    return Arrest(float(stresses[0]), float(stresses.max()), float(_EXTENSIONS[stresses.argmax()]))


def kitagawa(
    curve: RCurve, depths: Floats, fatigue_limit: float, barrier: float, shape: float
) -> tuple[Floats, Floats]:
    """The threshold stress in MPa of natural cracks of these `depths`: by Chapetti, and by El Haddad."""
    by_chapetti = curve.at(np.maximum(depths - barrier, 0)) / (shape * np.sqrt(np.pi * np.maximum(depths, barrier)))
    intrinsic_depth = (curve.long / (shape * fatigue_limit)) ** 2 / np.pi
    return by_chapetti, curve.long / (shape * np.sqrt(np.pi * (depths + intrinsic_depth)))
