"""Sums over the three modes of a notch: opening (I), sliding (II) and tearing (III).

`mode_mpa` (..., 3) is each mode's own equivalent peak stress range in MPa: the uniaxial stress that has the same mean
strain energy density within the control radius. Meneghetti and Campagnolo, Int. J. Fatigue 139 (2020).
"""

import numpy as np

from weldpeak.arrays import Floats


def equivalent(mode_mpa: Floats) -> Floats:
    """(...,) in MPa: the modes' energies add, so their stresses add in squares."""
    return np.sqrt(np.square(mode_mpa).sum(axis=-1))


def biaxiality(mode_mpa: Floats) -> Floats:
    """(...,): the energy of the shear modes over that of the opening mode, from 0 to infinity."""
    opening = mode_mpa[..., 0] ** 2
    shear = np.square(mode_mpa[..., 1:]).sum(axis=-1)
    without_opening = np.where(shear > 0, np.inf, shear)
    return np.divide(shear, opening, out=without_opening, where=opening > 0)


def up_to_biaxiality(mode_mpa: Floats, limit: float) -> Floats:
    """(...,) in MPa: mode I share * sqrt(1 + min(biaxiality, limit)). Up to the limit that is the whole stress."""
    return np.minimum(equivalent(mode_mpa), mode_mpa[..., 0] * np.sqrt(1 + limit))


def from_biaxiality(mode_mpa: Floats, limit: float) -> Floats:
    """(...,) in MPa: the whole stress from the limit on, and below it a share that fades with the shear."""
    shear = equivalent(mode_mpa[..., 1:])
    return np.minimum(equivalent(mode_mpa), shear * np.sqrt(1 + 1 / max(limit, 1e-30)))
