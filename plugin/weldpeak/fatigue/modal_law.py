"""The life law of a stress in three modes, on the scatter bands of the local methods.

The published rule moves a point from the mode I curve to the mixed-mode curve as soon as it has shear, and so more
load can give more life. Here every curve is always read, each at a stress that never falls as a mode's stress rises,
and the shortest life governs.

Under a variable load the plain Miner sum reduces all modes on the slope of the curve that is read. The
variable-amplitude PSM (Vecchiato et al., Procedia Struct. Integr. 57, 2024) reduces each mode on its own slope to N0
cycles, the fewest that any mode has. With unlike slopes that depends on N0, so that a sensor's noise can all but remove
the damage. Each mode therefore counts by whichever rule gives it more.
"""

from collections.abc import Mapping, Sequence
from enum import Enum, auto
from functools import partial
from itertools import pairwise

import numpy as np

from weldpeak.arrays import Bools, Floats
from weldpeak.fatigue import load_ratio, modes
from weldpeak.fatigue.curves import THICKNESS_SLACK, Curve, Metal
from weldpeak.fatigue.damage import damage, equivalent_range
from weldpeak.fatigue.law import Counted, Ranges, Reading
from weldpeak.fatigue.loading import Loading
from weldpeak.frozen import frozen

_LEAST_ENERGY_SHARE = 0.05  # a weaker mode does not set N0. Our own limit
_NO_SHEAR_BELOW = 0.01  # biaxiality. The published rule says 0, which no solved model has


class Share(Enum):
    """How much of the equivalent peak stress a curve is read at."""

    WHOLE = auto()
    OPENING = auto()  # the whole up to the limit of biaxiality, and nothing in pure shear
    SHEAR = auto()  # the whole from that limit on, and nothing in pure opening


@frozen
class Band:
    """A curve, the points (a mask) for which it is meant, and the share of the stress that it is read at."""

    curve: Curve
    points: Bools
    share: Share = Share.WHOLE


def bands_of(metal: Metal, points: Bools, thickness: Floats) -> list[Band]:
    """The two bands of an arc-welded metal, for these points (a mask) with plates of this thickness in mm."""
    too_thin = thickness < metal.opening_curve_from * (1 - THICKNESS_SLACK)
    return [Band(metal.opening_curve, points & ~too_thin, Share.OPENING), Band(metal.shear_curve, points)]


@frozen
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


@frozen
class ModalLaw:
    """Reads the equivalent peak stress on every band that applies.

    Attributes
    ----------
    bands
        The curves, and where they apply. One for the opening share is followed by its mixed-mode partner.
    metals
        Those of the model. The variable-amplitude PSM is used where their own curves are.
    biaxiality_limit
        Between opening and shear.
    stress_relieved
        Each cycle is weighted for its own load ratio, as `mode_mpa` already is for that of the largest.
    """

    bands: Sequence[Band]
    metals: Sequence[Metal]
    biaxiality_limit: float
    stress_relieved: bool = False

    def read(self, signed: Floats, mode_mpa: Floats, loading: Loading) -> Reading:
        """See `LifeLaw`."""
        uncorrected = np.ones(len(mode_mpa))
        damage_of = partial(_damage_past_a_knee, signed, mode_mpa, loading)
        if not loading.is_variable:
            ranges = {band.curve: self._range_on(band, mode_mpa) for band in self.bands}
            one_curve = self._by_published_choice(mode_mpa, dict.fromkeys(ranges, mode_mpa))
            return Reading(ranges, modes.biaxiality(mode_mpa), uncorrected, None, damage_of, one_curve)

        has_stress = np.isfinite(mode_mpa.sum(axis=1))
        fullness = self._fullness(signed, has_stress, loading)
        typical = mode_mpa * fullness.by_slope[min(fullness.by_slope)]
        plain = {
            band.curve: self._range_on(band, mode_mpa * fullness.by_slope[band.curve.slope]) for band in self.bands
        }
        for band in self.bands:
            if band.curve.knee and (points := band.points & has_stress).any():
                of_one_pass = damage_of(band.curve, points, np.ones((1, points.sum())))[0]
                plain[band.curve][points] = equivalent_range(band.curve, loading, of_one_pass)

        matters = typical**2 >= _LEAST_ENERGY_SHARE * modes.equivalent(typical)[:, None] ** 2
        n0 = np.fmin.reduce(np.where(matters & (fullness.cycles > 0), fullness.cycles, np.nan), axis=1)
        governing = dict(plain)
        published = {}
        reduced = {band.curve: mode_mpa * fullness.by_slope[band.curve.slope] for band in self.bands}
        for metal in self.metals:
            for band in (band for band in self.bands if band.curve in (metal.opening_curve, metal.shear_curve)):
                at_n0 = _at_n0(metal, band.curve, fullness, n0 / (loading.cycles or 1))
                reduced[band.curve] = mode_mpa * at_n0
                published[band.curve] = self._range_on(band, reduced[band.curve])
                either = _by_either_rule(metal, band.curve, fullness, typical, loading)
                governing[band.curve] = self._range_on(band, mode_mpa * either).max(axis=0)
        one_curve = self._by_published_choice(typical, reduced)
        counted = Counted(plain, published, fullness.cycles, n0)
        return Reading(governing, modes.biaxiality(typical), uncorrected, counted, damage_of, one_curve)

    def _by_published_choice(self, deciding_mpa: Floats, reduced: Mapping[Curve, Floats]) -> Ranges:
        """The whole stress on the mode I curve without shear, and on the other with it. All are (points, 3)."""
        has_shear = modes.biaxiality(deciding_mpa) >= _NO_SHEAR_BELOW
        ranges = {}
        for opening, mixed in pairwise(self.bands):
            if opening.share is Share.OPENING:
                in_mode_one = opening.points & ~has_shear
                for band, points in (opening, in_mode_one), (mixed, mixed.points & ~in_mode_one):
                    ranges[band.curve] = np.where(points, modes.equivalent(reduced[band.curve]), np.nan)
        return ranges

    def _range_on(self, band: Band, mode_mpa: Floats) -> Floats:
        """(..., points): where one band is read, for `mode_mpa` (..., points, 3); NaN where it does not apply."""
        if band.share is Share.OPENING:
            stress = modes.up_to_biaxiality(mode_mpa, self.biaxiality_limit)
        elif band.share is Share.SHEAR:
            stress = modes.from_biaxiality(mode_mpa, self.biaxiality_limit)
        else:
            stress = modes.equivalent(mode_mpa)
        return np.where(band.points, stress, np.nan)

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


def _at_n0(metal: Metal, curve: Curve, fullness: _Fullness, n0_share: Floats) -> Floats:
    """(points, 3): each mode's factor by the variable-amplitude PSM, for N0 over the cycles of one pass (points,)."""
    share = np.where(n0_share > 0, n0_share, 1)
    slopes = metal.opening_curve.slope, metal.shear_curve.slope, metal.shear_curve.slope
    to_n0 = [fullness.by_slope[slope][:, mode] / share ** (1 / slope) for mode, slope in enumerate(slopes)]
    return np.column_stack(to_n0) * share[:, None] ** (1 / curve.slope)


def _by_either_rule(metal: Metal, curve: Curve, fullness: _Fullness, typical: Floats, loading: Loading) -> Floats:
    """(3, points, 3): each mode's factor by the rule that gives it more, with each mode's cycles in turn as N0.

    A mode sets N0 in full once it has a twentieth of the energy. Below that its effect fades, and does not jump.
    """
    plain = fullness.by_slope[curve.slope]
    factors = []
    for mode in range(3):
        at_n0 = _at_n0(metal, curve, fullness, fullness.cycles[:, mode] / (loading.cycles or 1))
        reach = typical[:, [mode]] ** 2 * (1 / _LEAST_ENERGY_SHARE - 1)
        weight = np.minimum(reach, typical**2) / np.maximum(typical**2, 1e-300)
        factors.append(np.sqrt(plain**2 + weight * np.maximum(at_n0**2 - plain**2, 0)))
    return np.array(factors)


def _damage_past_a_knee(
    signed: Floats, mode_mpa: Floats, loading: Loading, curve: Curve, points: Bools, factors: Floats
) -> Floats:
    """As `Reading.damage`. Each mode's history is read at the whole stress, and counts by its share of the energy."""
    own = mode_mpa[points]
    whole = modes.equivalent(own)
    if not loading.is_variable:
        return 1 / curve.design_life(factors * whole)
    start, end = loading.extremes(signed[:, points])
    largest = np.abs(end - start)
    at_whole_stress = signed[:, points] * whole[:, None] / np.where(largest > 0, largest, np.inf)
    damages = np.stack([damage(curve, loading, at_whole_stress[..., mode], factors) for mode in range(3)], axis=-1)
    damages = np.where(largest > 0, damages, damages.max(axis=-1, keepdims=True))
    shares = own**2 / np.maximum(whole**2, 1e-300)[:, None]
    return np.sum(shares * damages ** (2 / curve.slope), axis=-1) ** (curve.slope / 2)
