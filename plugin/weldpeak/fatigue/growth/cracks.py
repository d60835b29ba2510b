"""Cracks that grow step by step: semi-elliptical ones at toes, and the long slits of roots."""

from collections.abc import Callable

import numpy as np

from weldpeak.arrays import Bools, Floats
from weldpeak.fatigue.growth import surface_crack
from weldpeak.fatigue.growth.rates import Rates
from weldpeak.frozen import frozen

STEPS = 64
_PLACES = 2 * STEPS + 1  # the ends and the middles of the steps


@frozen
class Cracks:
    """One crack for each point, with its K under the largest cycle.

    Attributes
    ----------
    depths : (points, places)
        In mm, from the first to the last. Those of a slit count from its tip.
    aspect, thickness : (points,)
        The first depth over the half length, and the plate in mm. A slit has neither.
    moments : (points, 2, components, places, 4)
        As `surface_crack.stress_moments` gives them; zero for a slit.
    slit_k : (points, places)
        Zero at a toe.
    """

    depths: Floats
    aspect: Floats
    thickness: Floats
    moments: Floats
    slit_k: Floats

    @classmethod
    def at_toes(
        cls, stress_at: Callable[[Floats], Floats], first: Floats, last: Floats, aspect: Floats, thickness: Floats
    ) -> "Cracks":
        """`stress_at` takes depths (points, places, n), and gives three components of stress for each."""
        depths = np.geomspace(first, last, _PLACES, axis=1)
        moments = np.moveaxis(surface_crack.stress_moments(stress_at, depths), 2, 0)
        return cls(depths, aspect, thickness, moments, np.zeros_like(depths))

    @classmethod
    def at_roots(cls, k_at: Callable[[Floats], Floats], first: Floats, last: Floats) -> "Cracks":
        """`k_at` takes extensions (points, places)."""
        depths = np.linspace(first, last, _PLACES, axis=1)
        unknown = np.full(len(depths), np.nan)
        return cls(depths, unknown, unknown, np.zeros((len(depths), 2, 3, _PLACES, 4)), k_at(depths))

    @property
    def is_slit(self) -> Bools:
        return np.isnan(self.aspect)

    def intensities(self, place: int, aspect: Floats) -> Floats:
        """(2, ..., points): K at the deepest point and at the surface, for these ratios a/c (..., points)."""
        moments = np.moveaxis(self.moments[..., place, :], 0, 2)
        relative_depth = np.nan_to_num(self.depths[:, place] / self.thickness)
        k = surface_crack.intensities(moments, np.nan_to_num(aspect, nan=1), relative_depth)
        k[0] += self.slit_k[:, place]
        return k


@frozen
class Growth:
    """The `cycles` (steps, ..., points) of each step, endless where it stops; the last `half_length` in mm."""

    cycles: Floats
    half_length: Floats


def grow(cracks: Cracks, rates: Rates, factors: Floats) -> Growth:
    """By the midpoint rule, under these `factors` (..., points) on the load."""
    half_length = np.broadcast_to(cracks.depths[:, 0] / cracks.aspect, factors.shape)
    cycles = []

    def rates_at(place: int, half_length: Floats) -> tuple[Floats, Floats]:
        """da/dN, and dc/da."""
        deepest, at_surface = factors * cracks.intensities(place, np.minimum(cracks.depths[:, place] / half_length, 1))
        # A crack that still lengthens raises the K of its deepest point, so it has stopped only if both have.
        inward = rates.at(deepest, np.maximum(deepest, at_surface))
        return inward, rates.at(at_surface, at_surface) / np.where(inward > 0, inward, np.inf)

    for place in range(0, _PLACES - 1, 2):
        start, middle, end = cracks.depths[:, place : place + 3].T
        halfway = half_length + (middle - start) * rates_at(place, half_length)[1]
        inward, spreading = rates_at(place + 1, halfway)
        # A step of a toe is even in ln a, where the rule is most exact.
        length = np.where(cracks.is_slit, end - start, middle * np.log(end / np.where(start > 0, start, end)))
        half_length = np.maximum(half_length + length * spreading, end)
        with np.errstate(divide="ignore", over="ignore"):
            cycles.append(length / inward)
    return Growth(np.array(cycles), half_length)
