"""The life law of a stress in three modes, on the straight scatter bands of the local methods.

Under a variable load two rules give a damage, and the larger governs. The variable-amplitude PSM (Vecchiato et al.,
Procedia Struct. Integr. 57, 2024) reduces each mode on its own slope to N0 cycles, and reads their sum on one curve.
With unlike slopes that depends on N0, so that a sensor's noise can all but remove the damage. The plain Miner sum
reduces all modes on the slope of the curve that is read, and does not depend on it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from weldpeak.arrays import Bools, Floats
from weldpeak.fatigue import load_ratio, modes
from weldpeak.fatigue.curves import THICKNESS_SLACK, Curve, Metal
from weldpeak.fatigue.law import Counted, Ranges, Reading
from weldpeak.fatigue.loading import Loading

_LEAST_ENERGY_SHARE = 0.05  # a weaker mode does not set N0. Our own limit


class Mix(Enum):
    """The mix of modes under which a curve applies."""

    ANY = auto()
    OPENING = auto()  # the biaxiality may be within its limit
    SHEAR = auto()  # it is above


@dataclass(frozen=True, eq=False)
class Band:
    """A curve, the points (a mask) for which it is meant, and the mix of modes under which it applies there."""

    curve: Curve
    points: Bools
    mix: Mix = Mix.ANY


def bands_of(metal: Metal, points: Bools, thickness: Floats) -> list[Band]:
    """The two bands of an arc-welded metal, for these points (a mask) with plates of this thickness in mm.

    The mixed-mode curve applies everywhere. The mode I curve applies as well wherever the biaxiality may be
    within its limit: it usually gives a tenth of the life, and numerical noise must not switch it off.
    """
    too_thin = thickness < metal.opening_curve_from * (1 - THICKNESS_SLACK)
    return [Band(metal.opening_curve, points & ~too_thin, Mix.OPENING), Band(metal.shear_curve, points)]


@dataclass(frozen=True, eq=False)
class _Fullness:
    """How full the spectrum of each mode is.

    Attributes
    ----------
    cycles : (points, 3)
        In one pass.
    by_slope
        (points, 3) for each slope: the range of equal damage in the cycles of one pass, over the largest range.
    """

    cycles: Floats
    by_slope: dict[float, Floats]


@dataclass(frozen=True, eq=False)
class ModalLaw:
    """Reads the equivalent peak stress on every band that applies.

    Attributes
    ----------
    bands
        The curves, and where they apply.
    metals
        Those of the model. The variable-amplitude PSM is used where their own curves are.
    biaxiality_limit
        Between opening and shear.
    tolerance : (points, 3)
        The relative error of each mode's stress.
    stress_relieved
        Each cycle is weighted for its own load ratio, as `mode_mpa` already is for that of the largest.
    """

    bands: Sequence[Band]
    metals: Sequence[Metal]
    biaxiality_limit: float
    tolerance: Floats
    stress_relieved: bool = False

    def read(self, signed: Floats, mode_mpa: Floats, loading: Loading) -> Reading:
        """See `LifeLaw`."""
        uncorrected = np.ones(len(mode_mpa))
        if not loading.is_variable:
            ranges = {band.curve: self._range_on(band, mode_mpa, mode_mpa) for band in self.bands}
            return Reading(ranges, modes.biaxiality(mode_mpa), uncorrected)

        fullness = self._fullness(signed, np.isfinite(mode_mpa.sum(axis=1)), loading)
        typical = mode_mpa * fullness.by_slope[min(fullness.by_slope)]
        plain = {
            band.curve: self._range_on(band, mode_mpa * fullness.by_slope[band.curve.slope], typical)
            for band in self.bands
        }
        matters = typical**2 >= _LEAST_ENERGY_SHARE * modes.equivalent(typical)[:, None] ** 2
        n0 = np.fmin.reduce(np.where(matters & (fullness.cycles > 0), fullness.cycles, np.nan), axis=1)
        published = self._by_published_rule(mode_mpa, fullness, np.nan_to_num(n0 / (loading.cycles or 1), nan=1))
        larger = {curve: np.fmax(own, published.get(curve, np.nan)) for curve, own in plain.items()}
        return Reading(larger, modes.biaxiality(typical), uncorrected, Counted(plain, published, fullness.cycles, n0))

    def _range_on(self, band: Band, mode_mpa: Floats, deciding_mpa: Floats) -> Floats:
        """(points,): the range on one band; NaN where the mix of `deciding_mpa` (points, 3) rules the band out."""
        applies = band.points
        if band.mix is Mix.OPENING:
            applies = applies & (modes.least_biaxiality(deciding_mpa, self.tolerance) <= self.biaxiality_limit)
        elif band.mix is Mix.SHEAR:
            applies = applies & (modes.biaxiality(deciding_mpa) > self.biaxiality_limit)
        return np.where(applies, modes.equivalent(mode_mpa), np.nan)

    def _by_published_rule(self, mode_mpa: Floats, fullness: _Fullness, n0_share: Floats) -> Ranges:
        """The variable-amplitude PSM. `n0_share` (points,) is N0 over the cycles of one pass."""
        ranges = {}
        for metal in self.metals:
            own_bands = [band for band in self.bands if band.curve in (metal.opening_curve, metal.shear_curve)]
            slopes = metal.opening_curve.slope, metal.shear_curve.slope, metal.shear_curve.slope
            to_n0 = [fullness.by_slope[slope][:, mode] / n0_share ** (1 / slope) for mode, slope in enumerate(slopes)]
            at_n0 = mode_mpa * np.column_stack(to_n0)
            for band in own_bands:
                ranges[band.curve] = self._range_on(band, at_n0, at_n0) * n0_share ** (1 / band.curve.slope)
        return ranges

    def _fullness(self, signed: Floats, wanted: Bools, loading: Loading) -> _Fullness:
        of_metals = [curve for metal in self.metals for curve in (metal.opening_curve, metal.shear_curve)]
        slopes = sorted({curve.slope for curve in (*of_metals, *(band.curve for band in self.bands))}) or [1.0]
        start, end = loading.extremes(signed[:, wanted])
        largest = np.abs(end - start)
        if self.stress_relieved:
            largest *= np.sqrt(load_ratio.energy_factor(load_ratio.ratio_between(start, end)))
        # Ranges up to 1 cannot overflow on a steep curve.
        unit_values = signed[:, wanted] / np.where(largest > 0, largest, np.inf)
        moments = np.zeros((1 + len(slopes), len(wanted), 3))
        if wanted.any():
            counted = loading.moments(unit_values, [0, *slopes], relieved=self.stress_relieved)
            # A section can find stress in a mode that has none at the sharp notch. It takes the fullest spectrum.
            counted[1:] = np.where(largest > 0, counted[1:], counted[1:].max(axis=-1, keepdims=True))
            moments[:, wanted] = counted
        means = moments[1:] / (loading.cycles or 1)
        return _Fullness(moments[0], {slope: mean ** (1 / slope) for slope, mean in zip(slopes, means, strict=True)})
