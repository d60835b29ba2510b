"""Williams' stress fields at a sharp V-notch, in plane strain.

Opening angles are in degrees through the air, 0 <= angle < 180. The last axis of a result holds modes
I, II and III. The notation is that of Sacchet (Padova thesis), chapter 1.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from weldpeak.arrays import Floats

# Where the mode II eigenvalue passes 1: tan(2 gamma) = 2 gamma. A wider notch is not singular in mode II.
MODE_II_LIMIT_DEG = 360 - np.degrees(4.493409457909064)
CRACK_UP_TO_DEG = 5.0  # up to here the eigenvalues of modes I and II are within 3 % of a half
ROOT_MM_PER_ROOT_M = 1000**0.5

_BISECTIONS = 42
_GAUSS_POINTS = 16


def eigenvalues(opening_deg: ArrayLike) -> Floats:
    """Stress near the tip varies as r ** (eigenvalue - 1)."""
    opening = np.asarray(opening_deg, float)
    sector = 2 * _half_sector(opening)
    ones, sine = np.ones_like(opening), np.sin(sector)
    first = _bisect(lambda x: -np.sin(sector * x) - x * sine, ones / 2, ones)
    # Dividing by x - 1 removes the rigid rotation, which solves the equation at every angle.
    low = np.where(opening < MODE_II_LIMIT_DEG, 0.5, 1.0)
    second = _bisect(lambda x: (np.sin(sector * x) - x * sine) / (x - 1), low, 2 * low)
    return np.stack([first, second, np.pi / sector], axis=-1)


def energy_coefficients(opening_deg: ArrayLike, poisson: ArrayLike) -> Floats:
    """The e of each mode: the mean strain energy density within R0 is e (K / R0 ** (1 - eigenvalue))^2 / E."""
    gamma, exponents = _half_sector(opening_deg), eigenvalues(opening_deg)
    nu = np.asarray(poisson, float)
    # The energy is even in theta, so half the sector will do.
    points, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
    theta = gamma[..., None] * (points + 1) / 2
    coefficients = []
    for mode in 0, 1:
        hoop, radial, shear = _in_plane_field(mode, exponents[..., mode, None], gamma[..., None], theta)
        energy = (1 - nu) * ((hoop**2 + radial**2) @ weights) + 2 * (
            (shear**2) @ weights - nu * ((hoop * radial) @ weights)
        )
        coefficients.append((1 + nu) * energy / (8 * np.pi * exponents[..., mode]))
    return np.stack([*coefficients, (1 + nu) / (2 * np.pi * exponents[..., 2])], axis=-1)


def stress_per_intensity(exponents: Floats, energies: Floats, poisson: Floats, control_radius: Floats) -> Floats:
    """The uniaxial stress in plane strain that has the mean energy of a unit K within the control radius."""
    return np.sqrt(2 * energies / (1 - poisson[..., None] ** 2)) * control_radius[..., None] ** (exponents - 1)


def mode_stresses(k: Floats, opening_deg: float, poisson: float, control_radius: float) -> Floats:
    """The equivalent peak stress of each mode at one notch."""
    energies = energy_coefficients(opening_deg, poisson)
    return k * stress_per_intensity(eigenvalues(opening_deg), energies, np.array(poisson), np.array(control_radius))


def _half_sector(opening_deg: ArrayLike) -> Floats:
    """The angle gamma from the bisector to a flank, in radians."""
    return np.pi - np.radians(np.asarray(opening_deg, float)) / 2


def _bisect(rising: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        below = rising(middle) < 0
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return (low + high) / 2


def _in_plane_field(mode: int, exponent: Floats, gamma: Floats, theta: Floats) -> tuple[Floats, Floats, Floats]:
    """Hoop, radial and shear stress over the angle, scaled so that the mode's own component is 1 at theta = 0."""
    less, more = 1 - exponent, 1 + exponent
    u, v = less * theta, more * theta
    # Either stress that vanishes on the flank fixes the weight of the second term, but each is
    # ill-conditioned at some angle. Their combination never is.
    cosines, sines = np.cos(less * gamma) * np.cos(more * gamma), np.sin(less * gamma) * np.sin(more * gamma)
    if mode == 0:
        weight = -(more * cosines + less * sines)
        even_u, even_v, odd, scale = (
            np.cos(u),
            np.cos(v),
            less * np.sin(u) + weight * np.sin(v),
            more + weight,
        )
    else:
        weight = -(more * sines + less * cosines)
        even_u, even_v, odd, scale = (
            -np.sin(u),
            -np.sin(v),
            less * np.cos(u) + weight * np.cos(v),
            less + weight,
        )
    return (
        (more * even_u + weight * even_v) / scale,
        ((3 - exponent) * even_u - weight * even_v) / scale,
        odd / scale,
    )
