"""The mean-stress factor of stress-relieved joints (Sacchet, Padova thesis, equation 1.7).

The thesis prints (1 + R)^2 as the denominator for positive R; the energy of the cycle gives (1 - R)^2.
"""

import numpy as np
from numpy.typing import ArrayLike

from weldpeak.arrays import Floats


def energy_factor(load_ratio: ArrayLike) -> Floats:
    """c_w, which multiplies a mode's squared stress range. As-welded joints have 1 at every load ratio.

    ::

        c_w = (1 + R^2) / (1 - R)^2    for -1 <= R <= 0
        c_w = (1 - R^2) / (1 - R)^2    for  0 <= R <  1

    Parameters
    ----------
    load_ratio : array_like
        R, from -1 to below 1.

    Returns
    -------
    ndarray
        Of the same shape: 0.5, 1 and 3 at R = -1, 0 and 0.5.
    """
    ratio = np.asarray(load_ratio, float)
    return (1 - np.sign(ratio) * ratio**2) / (1 - ratio) ** 2


def ratio_between(first: Floats, second: Floats) -> Floats:
    """The load ratio of a cycle between two signed stresses: the smaller in size over the larger.

    The sign of a shear stress is a convention. For the opening stress this takes compression to be as
    harmful as tension, since no factor is published for it.

    Parameters
    ----------
    first, second : ndarray
        The ends of each cycle, in either order.

    Returns
    -------
    ndarray
        R, from -1 to below 1; 0 where nothing changes.
    """
    first_is_larger = np.abs(first) > np.abs(second)
    larger = np.where(first_is_larger, first, second)
    smaller = np.where(first_is_larger, second, first)
    return np.divide(smaller, larger, out=np.zeros_like(larger), where=smaller != larger)
