"""Points in the rings: their polar coordinates round the line, and their weights for the stations nearby."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints
from weldpeak.methods.integral.front import NotchFront, Place
from weldpeak.methods.integral.rings import Rings

_MOST_ARCS = 40  # that one element may span, either way


@dataclass(frozen=True, eq=False)
class Polar:
    """Points (n, arcs), with angles from the arc's inward axis."""

    arcs: Ints
    place: Place
    radius: Floats
    angle: Floats
    basis: Floats  # (3, 3, n, arcs): the radial, angular and tangent direction in the arc's axes
    bending: Floats  # (2, n, arcs): the line's curvature vector over the stretch, radial and angular

    @classmethod
    def of(cls, front: NotchFront, arcs: Ints, offsets: Floats, centres: Floats) -> "Polar":
        """The angles keep to the side of a crack on which `centres` (arcs, 3) lie."""
        place, middle, bisector = (
            front.place(arcs, offsets),
            front.locate(arcs, centres),
            front.bisector_angles[arcs, 0],
        )
        near = (bisector + _wrapped(np.arctan2(middle.sideways, middle.inward) - bisector)).astype(offsets.dtype)
        radius = np.maximum(place.radius, 1e-12)
        cosine, sine = place.inward / radius, place.sideways / radius
        basis = np.array(
            [
                [cosine * place.cosine, sine, -cosine * place.sine],
                [-sine * place.cosine, cosine, sine * place.sine],
                [place.sine, np.zeros_like(sine), place.cosine],
            ]
        )
        bending = np.array([cosine, -sine]) * (front.curvatures[arcs].astype(sine.dtype) / place.stretch)
        return cls(arcs, place, radius, near + _wrapped(np.arctan2(sine, cosine) - near), basis, bending)


@dataclass(frozen=True, eq=False)
class Windows:
    """The stations (steps, arcs) whose windows may hold the points."""

    stations: Ints
    exist: Bools
    weights: tuple[Floats, Floats, Floats]  # each (n, steps, arcs): the weight, its slope by radius and by position

    @classmethod
    def over(cls, front: NotchFront, rings: Rings, polar: Polar) -> "Windows":
        lengths = front.lengths[polar.arcs].astype(polar.radius.dtype)
        along = polar.place.along + lengths / 2
        spread = along * np.divide(1, lengths, out=np.zeros_like(lengths), where=lengths > 0)
        first, last = np.floor(max(spread.min(), -_MOST_ARCS)), np.ceil(min(spread.max(), _MOST_ARCS))
        stations, distances, exist = front.shifted(polar.arcs, np.arange(int(first) - 1, int(last) + 2)[:, None])
        weights = rings.weights(stations, polar.radius[:, None], along[:, None] - distances.astype(along.dtype))
        return cls(stations, exist, weights)

    def add(self, terms: Sequence[Floats], totals: Floats) -> None:
        """Add to (loads, stations) the terms (loads, n, arcs) times the weight and, if given, its slopes."""
        sums = sum(np.einsum("pse,lpe->lse", *pair) for pair in zip(self.weights, terms, strict=False))
        for total, own in zip(totals, np.where(self.exist, sums, 0).astype(float), strict=True):
            np.add.at(total, self.stations.ravel(), own.ravel())


def _wrapped(angle: Floats) -> Floats:
    return angle - 2 * np.pi * np.round(angle / (2 * np.pi))
