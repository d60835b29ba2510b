"""The stress-based criterion, for high-cycle fatigue under a periodic load (Ronchei, eq. 2.13 to 2.17).

With the normal amplitude Na, the normal mean Nm and the shear amplitude Ca on the critical plane::

    utilisation^2 = (Na / normal limit + Nm / ultimate strength)^2 + (Ca / shear limit)^2

The life is where that reaches 1, as both limits follow their S-N lines. The lines have no knee.
"""

import math

import numpy as np

from weldpeak.arrays import Floats, group_argmin, group_min
from weldpeak.errors import SettingsError
from weldpeak.frozen import frozen, frozen_value
from weldpeak.tools.multiaxial.critical_plane.cycle import Cycle
from weldpeak.tools.multiaxial.critical_plane.planes import Axes, check_ratio, off_angle

_NO_MEAN = 0.005  # of the equivalent amplitude: what rounding and coarse sampling leave
_MOST_NEWTON_STEPS = 12
_SETTLED = 1e-7  # in log life: after so small a step, the error is its square


@frozen
class Verdict:
    """The result at each point, on its plane of highest utilisation. Arrays have the shape (points,).

    Attributes
    ----------
    equivalent_amplitude_mpa : ndarray
        The fully reversed normal stress of equal utilisation.
    utilisation : ndarray
        That over the normal limit.
    life_cycles : ndarray
        The shortest on any candidate plane; NaN without slopes.
    plane_normal : ndarray, shape (points, 3)
        A unit vector, in the axes of the input.
    off_angle_deg : ndarray
        Its tilt from the first principal direction.
    normal_amplitude_mpa, normal_mean_mpa, shear_amplitude_mpa : ndarray
        Na, Nm and Ca.
    lowest_utilisation : ndarray
        On any candidate plane.
    """

    equivalent_amplitude_mpa: Floats
    utilisation: Floats
    life_cycles: Floats
    plane_normal: Floats
    off_angle_deg: Floats
    normal_amplitude_mpa: Floats
    normal_mean_mpa: Floats
    shear_amplitude_mpa: Floats
    lowest_utilisation: Floats


@frozen_value
class StressCriterion:
    """The criterion for one material.

    Attributes
    ----------
    normal_limit, shear_limit : float
        The fully reversed amplitudes that last `reference_cycles`, in MPa.
    ultimate : float or None
        The tensile strength, in MPa. Infinity ignores the mean stress; None refuses a tensile one.
    normal_slope, shear_slope : float or None
        The k of N ~ amplitude^-k. A life needs both.
    reference_cycles : float
        The life at the limits.
    formula : int
        Of the off-angle, 1 to 5.
    shear : str
        One of `SHEAR_AMPLITUDES`.
    """

    normal_limit: float
    shear_limit: float
    ultimate: float | None = None
    normal_slope: float | None = None
    shear_slope: float | None = None
    reference_cycles: float = 2e6
    formula: int = 1
    shear: str = "mrh"

    def __post_init__(self) -> None:
        check_ratio(self.ratio, self.formula, "the shear limit over the normal limit")
        if self.ultimate and self.ultimate <= self.normal_limit:
            raise SettingsError("the ultimate strength does not exceed the normal limit. Give both in MPa.")
        if bool(self.normal_slope) != bool(self.shear_slope):
            raise SettingsError("a life needs both slopes. Give --normal-slope and --shear-slope.")

    @property
    def ratio(self) -> float:
        """The strength ratio: the shear limit over the normal limit."""
        return self.shear_limit / self.normal_limit

    def judge(self, cycle: Cycle, axes: Axes) -> Verdict:
        """Evaluate every candidate plane, and keep the worst of each point.

        Parameters
        ----------
        cycle : Cycle
            Of stresses, in MPa.
        axes : Axes
            The candidates of all its points.

        Returns
        -------
        Verdict

        Raises
        ------
        SettingsError
            If a tensile mean has no ultimate strength to go with it, or reaches that strength.
        """
        angle = off_angle(self.ratio, self.formula)
        normals = axes.normals(angle)
        on_plane = cycle.actions(axes.points, normals, self.shear)
        normal = on_plane.normal_amplitude / self.normal_limit
        shear = on_plane.shear_amplitude / self.shear_limit
        mean = self._mean_term(on_plane.normal_mean, self.normal_limit * np.hypot(normal, shear))
        utilisation = np.hypot(normal + mean, shear)
        worst = group_argmin(axes.points, -utilisation)
        return Verdict(
            equivalent_amplitude_mpa=self.normal_limit * utilisation[worst],
            utilisation=utilisation[worst],
            life_cycles=group_min(axes.points, self._lives(normal, mean, shear), len(worst)),
            plane_normal=normals[worst],
            off_angle_deg=np.full(len(worst), np.degrees(angle)),
            normal_amplitude_mpa=on_plane.normal_amplitude[worst],
            normal_mean_mpa=on_plane.normal_mean[worst],
            shear_amplitude_mpa=on_plane.shear_amplitude[worst],
            lowest_utilisation=group_min(axes.points, utilisation, len(worst)),
        )

    def _mean_term(self, means: Floats, amplitudes: Floats) -> Floats:
        """Goodman's Nm / ultimate strength, which is justified in tension only."""
        if self.ultimate is None and np.any(means > _NO_MEAN * amplitudes):
            raise SettingsError(
                f"a plane carries a mean stress of {means.max():.4g} MPa. Give --ultimate, or --ignore-mean."
            )
        ultimate = self.ultimate or math.inf
        if np.any(means >= ultimate):
            raise SettingsError(
                f"a plane carries a mean stress of {means.max():.4g} MPa, and the ultimate strength is "
                f"{self.ultimate:g}. Check the load and its units."
            )
        return np.maximum(means, 0) / ultimate

    def _lives(self, normal: Floats, mean: Floats, shear: Floats) -> Floats:
        """In cycles, from the three terms of the utilisation at the reference life."""
        if not (self.normal_slope and self.shear_slope):
            return np.full(len(normal), np.nan)
        lives = np.full(len(normal), np.inf)
        loaded = normal + shear > 0
        mean = mean[loaded]
        slopes = np.array([[self.normal_slope], [self.shear_slope]])
        with np.errstate(divide="ignore", over="ignore"):
            log_terms = np.log([normal[loaded], shear[loaded]])
            # Start from the shorter life under either amplitude alone: Newton's steps then descend a convex curve.
            log_allowed = np.log([1 - mean, np.sqrt(1 - mean**2)])
            log_life = np.min(slopes * log_allowed - slopes * log_terms, axis=0)
            for _ in range(_MOST_NEWTON_STEPS):
                normal_term, shear_term = np.exp(log_terms + log_life / slopes)
                excess = (normal_term + mean) ** 2 + shear_term**2 - 1
                derivative = 2 * ((normal_term + mean) * normal_term / slopes[0] + shear_term**2 / slopes[1])
                step = excess / derivative
                log_life -= step
                if np.all(np.abs(step) < _SETTLED):
                    break
            lives[loaded] = self.reference_cycles * np.exp(log_life)
        return lives
