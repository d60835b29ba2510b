"""The control volumes of the strain energy density, as points and weights; and the stress of equal energy.

After Lazzarin and Zambardi (Int. J. Fracture 112, 2001) at a sharp tip, and Lazzarin and Berto (Int. J. Fracture
135, 2005) at a rounded one.
"""

from dataclasses import dataclass

import numpy as np

from weldpeak.arrays import Floats, direction

_ACROSS, _AROUND = 8, 24


@dataclass(frozen=True)
class Crescent:
    """The material within `outer_radius` of a point in the air before the groove's most stressed point."""

    groove_radius: float
    opening_deg: float
    control_radius: float

    @property
    def offset(self) -> float:
        """r0, from that point to the groove."""
        q = 2 - self.opening_deg / 180
        return self.groove_radius * (q - 1) / q

    @property
    def outer_radius(self) -> float:
        return self.offset + self.control_radius

    def quadrature(self, angle: float) -> tuple[Floats, Floats]:
        """Points from the groove's centre, and their areas, for the crescent at this angle."""
        rho, shift = self.groove_radius, self.groove_radius - self.offset
        widest = np.arccos(np.clip((rho**2 + shift**2 - self.outer_radius**2) / (2 * rho * shift), -1, 1))
        turns, widths = _gauss(_AROUND, -widest, widest)
        outer = shift * np.cos(turns) + np.sqrt(self.outer_radius**2 - (shift * np.sin(turns)) ** 2)
        radii, depths = _gauss(_ACROSS, rho, outer[:, None])
        points = radii[..., None] * direction(angle + turns)[:, None]
        return points.reshape(-1, 2), (radii * depths * widths[:, None]).ravel()


def sector_quadrature(sector: tuple[float, float], radius: float) -> tuple[Floats, Floats]:
    """Points from a sharp tip, and their areas. They crowd towards it, which takes out the singularity."""
    angles, widths = _gauss(_AROUND, *sector)
    roots, steps = _gauss(_ACROSS, 0, np.sqrt(radius))
    points = roots[:, None, None] ** 2 * direction(angles)
    return points.reshape(-1, 2), np.outer(2 * roots**3 * steps, widths).ravel()


def energy_stresses(stresses: Floats, volumes: Floats, poisson: float) -> Floats:
    """From (..., points, 6) to (..., 2): sqrt(2 E W / (1 - nu^2)) of the mean energy W in and out of the plane."""
    normal, shear = stresses[..., :3], 2 * (1 + poisson) * stresses[..., 3:] ** 2
    in_plane = (1 + poisson) * np.sum(normal**2, axis=-1) - poisson * normal.sum(axis=-1) ** 2 + shear[..., 0]
    means = np.stack([in_plane, shear[..., 1:].sum(axis=-1)], axis=-2) @ (volumes / volumes.sum())
    return np.sqrt(np.maximum(means, 0) / (1 - poisson**2))


def with_t_stress(k_only: Floats, k1: Floats, t_stress: Floats, poisson: Floats, control_radius: Floats) -> Floats:
    """The equivalent peak stress of a crack's K fields and T together (Davi, Padova thesis, section 2.5.3)."""
    mixed = 16 * np.sqrt(2) * (2 - 5 * poisson) / (15 * np.pi**1.5 * (1 - poisson) * np.sqrt(control_radius))
    return np.sqrt(np.maximum(k_only**2 + t_stress**2 + mixed * k1 * t_stress, 0))


def _gauss(count: int, low: Floats | float, high: Floats | float) -> tuple[Floats, Floats]:
    points, weights = np.polynomial.legendre.leggauss(count)
    return low + (high - low) * (points + 1) / 2, (high - low) * weights / 2
