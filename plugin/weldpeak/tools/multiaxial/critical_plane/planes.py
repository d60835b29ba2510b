"""Which planes may be the critical one.

Take the principal directions at the instant when the largest principal value peaks. The critical plane's normal is
the first of them, tilted towards the third by the *off-angle* (Ronchei, eq. 2.1 to 2.3).
"""

import numpy as np

from weldpeak.arrays import Floats, Ints, ranks
from weldpeak.errors import SettingsError
from weldpeak.frozen import frozen
from weldpeak.model.tensors import as_matrices

TIE = 1e-3  # of the largest principal value: peaks or eigenvalues so close count as equal
SWEEP = np.radians(np.arange(0, 180, 5))  # the turns to try where a tie leaves a principal direction open

_ROOT_3 = 3**0.5
# The off-angle over 45 degrees. Each is 1 at a strength ratio of 1/sqrt(3), and 0 at 1.
_OFF_ANGLES = (
    lambda r: 1.5 * (1 - r**2),
    lambda r: 9 / 8 * (1 - r**4),
    lambda r: 3 * _ROOT_3 / (3 * _ROOT_3 - 1) * (1 - r**3),
    lambda r: _ROOT_3 / (_ROOT_3 - 1) * (1 - r),
    lambda r: 3 / (_ROOT_3 - 1) ** 2 * (1 - r) ** 2,
)


def off_angle(ratio: Floats | float, formula: int = 1) -> Floats:
    """The angle between the first principal direction and the plane's normal (Ronchei, eq. 2.3, 2.18 to 2.21).

    Parameters
    ----------
    ratio : ndarray or float
        r, the shear strength over the normal strength.
    formula : int, optional
        Which of the five, from 1. The first is the original: 67.5 degrees times (1 - r^2).

    Returns
    -------
    ndarray
        In radians, shaped like `ratio`. It is not capped at 45 degrees.
    """
    return np.pi / 4 * _OFF_ANGLES[formula - 1](np.asarray(ratio))


def check_ratio(ratio: float, formula: int, what: str) -> None:
    """Refuse a strength ratio above 1, or one so low that the off-angle reaches 90 degrees.

    Parameters
    ----------
    ratio, formula
        As for `off_angle`.
    what : str
        What the message calls the ratio.

    Raises
    ------
    SettingsError
    """
    if ratio > 1 or off_angle(ratio, formula) >= np.pi / 2:
        raise SettingsError(
            f"{what} is {ratio:.3g}, where the criterion has no plane: it holds from about 0.56 to 1. "
            "Check that both strengths are fully reversed amplitudes."
        )


def across(normal: Floats) -> Floats:
    """Axes in a plane.

    Parameters
    ----------
    normal : ndarray, shape (3,)

    Returns
    -------
    ndarray, shape (2, 3)
        Unit vectors, square to the normal and to each other.
    """
    return np.linalg.svd(normal[None]).Vh[1:]


@frozen
class Axes:
    """The principal directions of the candidate planes. A point may have many candidates.

    Attributes
    ----------
    points : ndarray, shape (candidates,)
        The point of each.
    first, third : ndarray, shape (candidates, 3)
        The unit vector that the normal is tilted from, and the one that it is tilted towards.
    """

    points: Ints
    first: Floats
    third: Floats

    def normals(self, angle: Floats) -> Floats:
        """The normals of the candidate planes.

        Parameters
        ----------
        angle : ndarray, shape () or (candidates,)
            The off-angle, in radians.

        Returns
        -------
        ndarray, shape (candidates, 3)
        """
        return np.cos(angle)[..., None] * self.first + np.sin(angle)[..., None] * self.third


@frozen
class Peaks:
    """The instants at which the largest principal value is highest. Every point has at least one.

    Attributes
    ----------
    points : ndarray, shape (peaks,)
        The point of each.
    tensors : ndarray, shape (peaks, 6)
        The stress or strain then.
    sizes : ndarray, shape (peaks,)
        The largest principal value, by size, in the point's whole history: the scale of a tie.
    """

    points: Ints
    tensors: Floats
    sizes: Floats

    def axes(self) -> Axes:
        """All candidates that the thesis leaves open.

        Returns
        -------
        Axes
            A tilt to either side for every peak; and for every turn of `SWEEP`, where two principal values tie.
        """
        values, vectors = np.linalg.eigh(as_matrices(self.tensors))
        low_tie, high_tie = (np.diff(values, axis=1) < TIE * self.sizes[:, None]).T
        counts = np.where(low_tie | high_tie, len(SWEEP), 1)
        peak = np.repeat(np.arange(len(counts)), counts)
        turn = SWEEP[ranks(counts)][:, None]

        # Turn the tied pair about the remaining direction.
        third, second, first = np.moveaxis(vectors[peak], -1, 0)
        about_first = low_tie[peak, None]
        first = np.where(about_first, first, np.cos(turn) * first + np.sin(turn) * second)
        third = np.where(about_first, np.cos(turn) * third + np.sin(turn) * second, third)
        return Axes(np.tile(self.points[peak], 2), np.vstack([first, first]), np.vstack([third, -third]))
