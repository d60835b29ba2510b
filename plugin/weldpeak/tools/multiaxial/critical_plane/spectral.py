"""The spectral criterion, for a stationary Gaussian stress of zero mean (Ronchei, eq. 4.53 to 4.62).

The shear's density is weighted by the squared strength ratio, as the stress-based criterion implies. The printed
first power gives lives 3 to 5 times those of the material's own curves.
"""

from dataclasses import dataclass

import numpy as np

from weldpeak.arrays import Floats, unit
from weldpeak.fatigue.spectral import RandomLoad
from weldpeak.model.tensors import weights_between
from weldpeak.tools.multiaxial.critical_plane.planes import SWEEP, across, check_ratio, off_angle

_DIRECTIONS = 5000  # tried over a hemisphere, before the best is refined
_UNDECIDED = 1e-4  # of the normal stress's variance: shears that differ by less do not settle the third axis


@dataclass(frozen=True)
class Verdict:
    life_seconds: float
    narrow_band_life_seconds: float
    equivalent_rms_mpa: float
    irregularity: float
    plane_normal: tuple[float, ...]
    off_angle_deg: float


@dataclass(frozen=True)
class SpectralCriterion:
    normal_limit: float
    shear_limit: float
    normal_slope: float
    reference_cycles: float = 2e6
    formula: int = 1
    seconds: float = 3600.0  # of observation, for the expected peak

    def __post_init__(self) -> None:
        check_ratio(self.ratio, self.formula, "the shear limit over the normal limit")

    @property
    def ratio(self) -> float:
        return self.shear_limit / self.normal_limit

    def judge(self, moments: Floats) -> Verdict:
        """`moments` (6, 6, 4) are the spectral ones of the real part of the stress's cross-spectral matrix."""
        first, angle = self._of_highest_peak(moments), off_angle(self.ratio, self.formula)
        variances, thirds = _shear_axes(moments, first)
        undecided = np.ptp(variances) < _UNDECIDED * _of(moments, first, first)[0]
        turns = SWEEP[:, None] if undecided else np.zeros((1, 1))
        thirds = np.cos(turns) * thirds[1] + np.sin(turns) * thirds[0]
        normals = np.cos(angle) * first + np.sin(angle) * np.vstack([thirds, -thirds])
        return min((self._on(moments, normal) for normal in normals), key=lambda verdict: verdict.life_seconds)

    def _of_highest_peak(self, moments: Floats) -> Floats:
        from scipy.optimize import minimize  # slow to load

        def peak(normals: Floats) -> Floats:
            variance, _, second, _ = np.maximum(_of(moments, normals, normals).T, 1e-300)
            reach = np.sqrt(2 * np.log(np.maximum(np.sqrt(second / variance) * self.seconds, np.e)))
            return np.sqrt(variance) * (reach + np.euler_gamma / reach)

        height, turn = (np.arange(_DIRECTIONS) + 0.5) / _DIRECTIONS, np.arange(_DIRECTIONS) * np.pi * (3 - 5**0.5)
        tried = np.column_stack([*np.sqrt(1 - height**2) * [np.cos(turn), np.sin(turn)], height])
        best = tried[peak(tried).argmax()]
        step = minimize(lambda step: -peak(unit(best + step @ across(best))) / peak(best), [0, 0], tol=1e-8).x
        return unit(best + step @ across(best))

    def _on(self, moments: Floats, normal: Floats) -> Verdict:
        along = _shear_axes(moments, normal)[1][1]
        equivalent = _of(moments, normal, normal) + _of(moments, along, normal) / self.ratio**2
        in_limits = equivalent / (2 * self.normal_limit) ** 2
        lives = [
            self.reference_cycles / float(RandomLoad(in_limits, narrow_band=narrow).moment(self.normal_slope))
            for narrow in (False, True)
        ]
        load, angle = RandomLoad(equivalent), float(np.degrees(off_angle(self.ratio, self.formula)))
        return Verdict(lives[0], lives[1], load.deviation, load.irregularity, tuple(normal.tolist()), angle)


def _of(moments: Floats, first: Floats, second: Floats) -> Floats:
    """(..., 4): the moments of first . S second."""
    weights = weights_between(first, second)
    return np.einsum("...i,ijm,...j->...m", weights, moments, weights)


def _shear_axes(moments: Floats, normal: Floats) -> tuple[Floats, Floats]:
    """The least and the largest variance of the shear on a plane, and their directions (2, 3)."""
    weights = weights_between(across(normal), normal)
    variances, turned = np.linalg.eigh(weights @ moments[..., 0] @ weights.T)
    return variances, turned.T @ across(normal)
