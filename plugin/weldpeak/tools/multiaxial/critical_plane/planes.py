"""Which planes may be the critical one."""

from dataclasses import dataclass

import numpy as np

from weldpeak.arrays import Floats, Ints, ranks
from weldpeak.errors import SettingsError
from weldpeak.model.tensors import as_matrices

TIE = 1e-3  # of the largest principal value: peaks or eigenvalues so close count as equal
SWEEP = np.radians(np.arange(0, 180, 5))

_ROOT_3 = 3**0.5
# Each gives 45 degrees at a strength ratio of 1/sqrt(3), and 0 at 1.
_OFF_ANGLES = (
    lambda r: 1.5 * (1 - r**2),
    lambda r: 9 / 8 * (1 - r**4),
    lambda r: 3 * _ROOT_3 / (3 * _ROOT_3 - 1) * (1 - r**3),
    lambda r: _ROOT_3 / (_ROOT_3 - 1) * (1 - r),
    lambda r: 3 / (_ROOT_3 - 1) ** 2 * (1 - r) ** 2,
)


def off_angle(ratio: Floats | float, formula: int = 1) -> Floats:
    """In radians, for the shear strength over the normal strength."""
    return np.pi / 4 * _OFF_ANGLES[formula - 1](np.asarray(ratio))


def check_ratio(ratio: float, formula: int, what: str) -> None:
    if ratio > 1 or off_angle(ratio, formula) >= np.pi / 2:
        raise SettingsError(
            f"{what} is {ratio:.3g}, where the criterion has no plane: it holds from about 0.56 to 1. "
            "Check that both strengths are fully reversed amplitudes."
        )


def across(normal: Floats) -> Floats:
    """(2, 3): unit vectors square to it and to each other."""
    return np.linalg.svd(normal[None])[2][1:]


@dataclass(frozen=True, eq=False)
class Axes:
    """Per candidate: its point, the direction that the plane is tilted from, and the one it is tilted towards."""

    points: Ints
    first: Floats
    third: Floats

    def normals(self, angle: Floats) -> Floats:
        return np.cos(angle)[..., None] * self.first + np.sin(angle)[..., None] * self.third


@dataclass(frozen=True, eq=False)
class Peaks:
    """The instants at which the largest principal value is highest. Every point has at least one."""

    points: Ints
    tensors: Floats  # (peaks, 6)
    sizes: Floats  # the largest principal value, by size, in the point's whole history

    def axes(self) -> Axes:
        """Both sides of every peak, and every 5 degrees where two eigenvalues tie. The thesis leaves these open."""
        values, vectors = np.linalg.eigh(as_matrices(self.tensors))
        low_tie, high_tie = (np.diff(values, axis=1) < TIE * self.sizes[:, None]).T
        counts = np.where(low_tie | high_tie, len(SWEEP), 1)
        peak, turn = np.repeat(np.arange(len(counts)), counts), SWEEP[ranks(counts)][:, None]
        third, second, first = np.moveaxis(vectors[peak], -1, 0)
        about_first = low_tie[peak, None]
        first = np.where(about_first, first, np.cos(turn) * first + np.sin(turn) * second)
        third = np.where(about_first, np.cos(turn) * third + np.sin(turn) * second, third)
        return Axes(np.tile(self.points[peak], 2), np.vstack([first, first]), np.vstack([third, -third]))
