"""The spectral criterion, for a stationary Gaussian stress of zero mean (Ronchei, eq. 4.53 to 4.62).

1. The first axis is the direction of the highest expected peak of the normal stress.
2. The third is that of the largest variance of the shear, on the plane across the first.
3. The critical plane's normal lies between them, at the off-angle.
4. On that plane, the equivalent spectral density is G_normal + G_shear / r^2, with the strength ratio r.

The square of r is what the stress-based criterion implies. The printed first power gives lives 3 to 5 times those
of the material's own curves.
"""

import numpy as np

from weldpeak.arrays import Floats, unit
from weldpeak.fatigue.spectral import RandomLoad
from weldpeak.frozen import frozen_value
from weldpeak.model.tensors import weights_between
from weldpeak.tools.multiaxial.critical_plane.planes import SWEEP, across, check_ratio, off_angle

_DIRECTIONS = 5000  # tried over a hemisphere, before the best is refined
_UNDECIDED = 1e-4  # of the normal stress's variance: shears that differ by less do not settle the third axis
_LEAST_MOMENT = 1e-300  # a direction without stress must not divide by zero


@frozen_value
class Verdict:
    """The result on the candidate plane of shortest life.

    Attributes
    ----------
    life_seconds : float
        By the damage of Tovo and Benasciutti.
    narrow_band_life_seconds : float
        By that of a narrow band, which is never longer.
    equivalent_rms_mpa : float
        The standard deviation of the equivalent stress.
    irregularity : float
        Its upward crossings of the mean per peak.
    plane_normal : tuple of float
        A unit vector, in the axes of the input.
    off_angle_deg : float
        Its tilt from the first axis.
    """

    life_seconds: float
    narrow_band_life_seconds: float
    equivalent_rms_mpa: float
    irregularity: float
    plane_normal: tuple[float, ...]
    off_angle_deg: float


@frozen_value
class SpectralCriterion:
    """The criterion for one material.

    Attributes
    ----------
    normal_limit, shear_limit : float
        The fully reversed amplitudes that last `reference_cycles`, in MPa.
    normal_slope : float
        The k of N ~ amplitude^-k.
    reference_cycles : float
        The life at the limits.
    formula : int
        Of the off-angle, 1 to 5.
    seconds : float
        The time of observation, for the expected peak.
    """

    normal_limit: float
    shear_limit: float
    normal_slope: float
    reference_cycles: float = 2e6
    formula: int = 1
    seconds: float = 3600.0

    def __post_init__(self) -> None:
        check_ratio(self.ratio, self.formula, "the shear limit over the normal limit")

    @property
    def ratio(self) -> float:
        """The strength ratio r: the shear limit over the normal limit."""
        return self.shear_limit / self.normal_limit

    def judge(self, moments: Floats) -> Verdict:
        """Find the critical plane, and the life on it.

        Parameters
        ----------
        moments : ndarray, shape (6, 6, 4)
            `spectral_moments` of the real part of the stress's cross-spectral matrix, from MPa^2 / Hz.

        Returns
        -------
        Verdict
        """
        first = self._of_highest_peak(moments)
        variances, (least_shear, most_shear) = _shear_axes(moments, first)
        normal_variance = _resolved(moments, first, first)[0]
        is_undecided = np.ptp(variances) < _UNDECIDED * normal_variance  # as under proportional loading
        turns = SWEEP[:, None] if is_undecided else np.zeros((1, 1))
        thirds = np.cos(turns) * most_shear + np.sin(turns) * least_shear
        angle = off_angle(self.ratio, self.formula)
        normals = np.cos(angle) * first + np.sin(angle) * np.vstack([thirds, -thirds])
        verdicts = (self._on_plane(moments, normal) for normal in normals)
        return min(verdicts, key=lambda verdict: verdict.life_seconds)

    def _of_highest_peak(self, moments: Floats) -> Floats:
        """The direction whose normal stress has the highest expected peak (eq. 4.53)."""
        from scipy.optimize import minimize  # slow to load

        def expected_peak(normals: Floats) -> Floats:
            variance, _, second_moment, _ = np.maximum(_resolved(moments, normals, normals).T, _LEAST_MOMENT)
            crossings = np.maximum(np.sqrt(second_moment / variance) * self.seconds, np.e)
            deviations = np.sqrt(2 * np.log(crossings))
            return np.sqrt(variance) * (deviations + np.euler_gamma / deviations)

        tried = _hemisphere(_DIRECTIONS)
        best = tried[expected_peak(tried).argmax()]

        def tilted(step: Floats) -> Floats:
            return unit(best + step @ across(best))

        found = minimize(lambda step: -expected_peak(tilted(step)) / expected_peak(best), [0, 0], tol=1e-8)
        return tilted(found.x)

    def _on_plane(self, moments: Floats, normal: Floats) -> Verdict:
        _, (_, most_shear) = _shear_axes(moments, normal)
        equivalent = _resolved(moments, normal, normal) + _resolved(moments, most_shear, normal) / self.ratio**2
        # With the range at the limit as the unit of stress, the sum of range^k counts cycles at the limit.
        in_limits = equivalent / (2 * self.normal_limit) ** 2

        def life(narrow_band: bool) -> float:
            per_second = RandomLoad(in_limits, narrow_band=narrow_band).moment(self.normal_slope)
            return self.reference_cycles / float(per_second)

        load = RandomLoad(equivalent)
        return Verdict(
            life_seconds=life(narrow_band=False),
            narrow_band_life_seconds=life(narrow_band=True),
            equivalent_rms_mpa=load.deviation,
            irregularity=load.irregularity,
            plane_normal=tuple(normal.tolist()),
            off_angle_deg=float(np.degrees(off_angle(self.ratio, self.formula))),
        )


def _hemisphere(count: int) -> Floats:
    """(count, 3): evenly spread unit vectors, on a spiral that turns by the golden angle."""
    height = (np.arange(count) + 0.5) / count
    turn = np.arange(count) * np.pi * (3 - 5**0.5)
    radius = np.sqrt(1 - height**2)
    return np.column_stack([radius * np.cos(turn), radius * np.sin(turn), height])


def _resolved(moments: Floats, first: Floats, second: Floats) -> Floats:
    """(..., 4): the spectral moments of the stress component first . S second."""
    weights = weights_between(first, second)
    return np.einsum("...i,ijm,...j->...m", weights, moments, weights)


def _shear_axes(moments: Floats, normal: Floats) -> tuple[Floats, Floats]:
    """The least and the largest variance of the shear on a plane, and their directions (2, 3)."""
    in_plane = across(normal)
    weights = weights_between(in_plane, normal)
    variances, directions = np.linalg.eigh(weights @ moments[..., 0] @ weights.T)
    return variances, directions.T @ in_plane
