"""The control volumes over which the strain energy density is averaged, and the stress of equal energy.

At a sharp tip the volume is a circular sector (Lazzarin and Zambardi, Int. J. Fracture 112, 2001). At a rounded
one it is a crescent (Lazzarin and Berto, Int. J. Fracture 135, 2005). Both are given in the section across the
weld, as quadrature points and the area that each stands for.
"""

import numpy as np

from weldpeak.arrays import Floats, direction
from weldpeak.frozen import frozen_value

_RADIAL_POINTS = 8
_ANGULAR_POINTS = 24


@frozen_value
class Crescent:
    """The control volume at a round groove.

    It is the material within `outer_radius` of an origin that lies in the air, `offset` before the groove's most
    stressed point.

    Attributes
    ----------
    groove_radius : float
        rho, in mm.
    opening_deg : float
        The opening angle of the notch that the groove rounds, in degrees.
    control_radius : float
        R0, the crescent's greatest depth, in mm.
    """

    groove_radius: float
    opening_deg: float
    control_radius: float

    @property
    def offset(self) -> float:
        """r0 = rho (q - 1) / q in mm, with q = 2 - opening / 180 degrees: from the origin to the groove."""
        q = 2 - self.opening_deg / 180
        return self.groove_radius * (q - 1) / q

    @property
    def outer_radius(self) -> float:
        """r0 + R0, in mm."""
        return self.offset + self.control_radius

    def quadrature(self, angle: float) -> tuple[Floats, Floats]:
        """Gauss points over the crescent.

        Parameters
        ----------
        angle : float
            The direction from the groove's centre to its most stressed point, in radians.

        Returns
        -------
        points : ndarray, shape (points, 2)
            From the groove's centre, in mm.
        areas : ndarray, shape (points,)
            In mm^2.
        """
        rho = self.groove_radius
        to_origin = rho - self.offset
        # The crescent's horns lie where its outer circle cuts the groove: the law of cosines.
        horn_cosine = (rho**2 + to_origin**2 - self.outer_radius**2) / (2 * rho * to_origin)
        horn_angle = np.arccos(np.clip(horn_cosine, -1, 1))
        turns, widths = _gauss(_ANGULAR_POINTS, -horn_angle, horn_angle)
        to_outer_circle = to_origin * np.cos(turns) + np.sqrt(self.outer_radius**2 - (to_origin * np.sin(turns)) ** 2)
        radii, depths = _gauss(_RADIAL_POINTS, rho, to_outer_circle[:, None])
        points = radii[..., None] * direction(angle + turns)[:, None]
        areas = radii * depths * widths[:, None]
        return points.reshape(-1, 2), areas.ravel()


def sector_quadrature(sector: tuple[float, float], radius: float) -> tuple[Floats, Floats]:
    """Gauss points over the control volume at a sharp tip.

    The rule is laid out in the square root of the radius, which takes out the singularity.

    Parameters
    ----------
    sector : tuple of float
        The first and last angle that the material fills, in radians.
    radius : float
        The control radius R0, in mm.

    Returns
    -------
    points : ndarray, shape (points, 2)
        From the tip, in mm.
    areas : ndarray, shape (points,)
        In mm^2.
    """
    angles, widths = _gauss(_ANGULAR_POINTS, *sector)
    roots, steps = _gauss(_RADIAL_POINTS, 0, np.sqrt(radius))
    points = roots[:, None, None] ** 2 * direction(angles)
    areas = np.outer(2 * roots**3 * steps, widths)  # r dr = 2 s^3 ds for r = s^2
    return points.reshape(-1, 2), areas.ravel()


def energy_stresses(stresses: Floats, volumes: Floats, poisson: float) -> Floats:
    """The equivalent peak stresses sqrt(2 E W / (1 - nu^2)) of the mean strain energy density W.

    Parameters
    ----------
    stresses : ndarray, shape (..., points, 6)
        In MPa: xx, yy, zz, xy, yz, xz, with z along the weld.
    volumes : ndarray, shape (points,)
        What each point stands for. Only the proportions count.
    poisson : float
        Poisson's ratio.

    Returns
    -------
    ndarray, shape (..., 2)
        In MPa: that of modes I and II together, and that of the shear along the weld, mode III.
    """
    # Each of these is a part of 2 E W.
    normal = stresses[..., :3]
    of_normal = (1 + poisson) * np.sum(normal**2, axis=-1) - poisson * normal.sum(axis=-1) ** 2
    of_shears = 2 * (1 + poisson) * stresses[..., 3:] ** 2
    in_plane = of_normal + of_shears[..., 0]
    out_of_plane = of_shears[..., 1:].sum(axis=-1)
    means = np.stack([in_plane, out_of_plane], axis=-2) @ (volumes / volumes.sum())
    return np.sqrt(np.maximum(means, 0) / (1 - poisson**2))


def with_t_stress(k_only: Floats, k1: Floats, t_stress: Floats, poisson: Floats, control_radius: Floats) -> Floats:
    """The equivalent peak stress of a crack's K fields and its T-stress together.

    After Davi (Padova thesis, section 2.5.3); all arrays broadcast::

        stress^2 = k_only^2 + T^2 + 16 sqrt(2) (2 - 5 nu) K1 T / (15 pi^1.5 (1 - nu) sqrt(R0))

    Parameters
    ----------
    k_only : ndarray
        The equivalent peak stress without T, in MPa.
    k1 : ndarray
        Signed K1, in MPa mm^0.5.
    t_stress : ndarray
        Signed T, in MPa.
    poisson : ndarray
        Poisson's ratio.
    control_radius : ndarray
        R0, in mm.

    Returns
    -------
    ndarray
        In MPa.
    """
    coupling = 16 * np.sqrt(2) * (2 - 5 * poisson) / (15 * np.pi**1.5 * (1 - poisson) * np.sqrt(control_radius))
    squared = k_only**2 + t_stress**2 + coupling * k1 * t_stress
    return np.sqrt(np.maximum(squared, 0))


def _gauss(count: int, low: Floats | float, high: Floats | float) -> tuple[Floats, Floats]:
    """Gauss-Legendre points and weights between two bounds."""
    points, weights = np.polynomial.legendre.leggauss(count)
    return low + (high - low) * (points + 1) / 2, (high - low) * weights / 2
