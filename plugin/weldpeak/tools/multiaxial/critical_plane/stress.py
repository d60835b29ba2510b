"""The stress-based criterion, for high-cycle fatigue under a periodic load (Ronchei, eq. 2.13 to 2.17)."""

import math
from dataclasses import dataclass

import numpy as np

from weldpeak.arrays import Floats, group_argmin, group_min
from weldpeak.errors import SettingsError
from weldpeak.tools.multiaxial.critical_plane.cycle import Cycle
from weldpeak.tools.multiaxial.critical_plane.planes import Axes, check_ratio, off_angle

_NO_MEAN = 0.005  # of the equivalent amplitude: what rounding and coarse sampling leave
_NEWTON_STEPS, _SETTLED = 12, 1e-7  # after so small a step, the error is its square


@dataclass(frozen=True, eq=False)
class Verdict:
    """Per point, on its plane of highest utilisation."""

    equivalent_amplitude_mpa: Floats
    utilisation: Floats
    life_cycles: Floats  # the shortest on any candidate plane
    plane_normal: Floats
    off_angle_deg: Floats
    normal_amplitude_mpa: Floats
    normal_mean_mpa: Floats
    shear_amplitude_mpa: Floats
    lowest_utilisation: Floats  # on any candidate plane


@dataclass(frozen=True)
class StressCriterion:
    """The limits are fully reversed amplitudes at `reference_cycles`, and the slopes the k of N ~ amplitude^-k."""

    normal_limit: float
    shear_limit: float
    ultimate: float | None = None  # infinite to ignore the mean stress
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
        return self.shear_limit / self.normal_limit

    def judge(self, cycle: Cycle, axes: Axes) -> Verdict:
        angle = off_angle(self.ratio, self.formula)
        normals = axes.normals(angle)
        on_plane = cycle.actions(axes.points, normals, self.shear)
        normal, shear = on_plane.normal_amplitude / self.normal_limit, on_plane.shear_amplitude / self.shear_limit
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
        """Goodman's, which is justified in tension only."""
        if self.ultimate is None and np.any(means > _NO_MEAN * amplitudes):
            raise SettingsError(
                f"a plane carries a mean stress of {means.max():.4g} MPa. Give --ultimate, or --ignore-mean."
            )
        if np.any(means >= (self.ultimate or math.inf)):
            raise SettingsError(
                f"a plane carries a mean stress of {means.max():.4g} MPa, and the ultimate strength is "
                f"{self.ultimate:g}. Check the load and its units."
            )
        return np.maximum(means, 0) / (self.ultimate or math.inf)

    def _lives(self, normal: Floats, mean: Floats, shear: Floats) -> Floats:
        """Where the utilisation reaches 1, as both strengths fall with the life. It has no knee."""
        if not (self.normal_slope and self.shear_slope):
            return np.full(len(normal), np.nan)
        slopes, loaded = np.array([[self.normal_slope], [self.shear_slope]]), normal + shear > 0
        terms, mean, lives = np.array([normal, shear])[:, loaded], mean[loaded], np.full(len(normal), np.inf)
        with np.errstate(divide="ignore", over="ignore"):
            logs = np.log(terms)
            # From the life under either term alone, Newton's steps descend a convex curve.
            log_life = np.min(slopes * np.log([1 - mean, np.sqrt(1 - mean**2)]) - slopes * logs, axis=0)
            for _ in range(_NEWTON_STEPS):
                across, along = np.exp(logs + log_life / slopes)
                rise = 2 * ((across + mean) * across / slopes[0] + along**2 / slopes[1])
                step = ((across + mean) ** 2 + along**2 - 1) / rise
                log_life -= step
                if np.all(np.abs(step) < _SETTLED):
                    break
            lives[loaded] = self.reference_cycles * np.exp(log_life)
        return lives
