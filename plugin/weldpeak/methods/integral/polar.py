"""Points in the rings: their polar coordinates round the line, and their weights for the stations nearby."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints
from weldpeak.frozen import frozen
from weldpeak.methods.integral.front import NotchFront, Place
from weldpeak.methods.integral.rings import Rings, weights

MOST_ARCS = 40  # that one element may span, either way; it bounds the size of the arrays
_LEAST_RADIUS = 1e-12  # mm; a point on the line has no direction


class Polar(NamedTuple):
    """Points in polar coordinates round the notch front. Each column, such as an element's points, has one arc.

    Attributes
    ----------
    arcs : ndarray, shape (arcs,)
        The arc of each column.
    place : Place
        The points as seen from it.
    radius : ndarray, shape (points, arcs)
        The distance from the line, in mm.
    angle : ndarray, shape (points, arcs)
        In radians from the arc's inward axis, towards its sideways one.
    basis : ndarray, shape (3, 3, points, arcs)
        In rows: the radial, angular and tangent direction, in the arc's axes.
    bending : ndarray, shape (2, points, arcs)
        The radial and angular part of the line's curvature vector, over the stretch, in 1 / mm.
    """

    arcs: Ints
    place: Place
    radius: Floats
    angle: Floats
    basis: Any
    bending: Any

    @classmethod
    def of(cls, front: NotchFront, arcs: Ints, offsets: Floats, centres: Floats) -> "Polar":
        """Convert points.

        Parameters
        ----------
        front : NotchFront
        arcs : ndarray, shape (arcs,)
            The arc of each column.
        offsets : ndarray, shape (3, points, arcs)
            From `NotchFront.offsets`. The result has their precision.
        centres : ndarray, shape (arcs, 3)
            Of the elements that hold the points, in the model's coordinates. The two flanks of a crack coincide,
            yet their angles differ by a whole turn: the centre tells them apart.

        Returns
        -------
        Polar
        """
        curvatures = front.curvatures[arcs].astype(offsets.dtype)
        angles = angle_of_element(front.locate(arcs, centres), front.bisector_angles[arcs, 0]).astype(offsets.dtype)
        polar = polar_at(arcs, front.place(arcs, offsets), curvatures, angles)
        return polar._replace(basis=np.array(polar.basis), bending=np.array(polar.bending))


@frozen
class Windows:
    """The weights that some points have for the stations before and after their arcs.

    Neighbouring columns of points mostly have the same arc, and form a *run*.

    Attributes
    ----------
    firsts : ndarray, shape (runs,)
        The first column of each run.
    stations : ndarray, shape (steps, runs)
        Those whose windows may hold the points.
    exist : ndarray of bool, shape (steps, runs)
        False beyond the end of a line.
    weights : tuple of ndarray, shape (points, steps, columns)
        The weight q, its slope by the radius and its slope along the line; see `rings.weights`.
    """

    firsts: Ints
    stations: Ints
    exist: Bools
    weights: tuple[Floats, Floats, Floats]

    @classmethod
    def over(cls, front: NotchFront, rings: Rings, arcs: Ints, radius: Floats, along: Floats) -> "Windows":
        """Weigh points.

        Parameters
        ----------
        front : NotchFront
        rings : Rings
            The extent of each station's weight.
        arcs : ndarray, shape (columns,)
        radius, along : ndarray, shape (points, columns)
            In mm: from the line, and from the middle of the arc.

        Returns
        -------
        Windows
        """
        lengths = front.lengths[arcs].astype(radius.dtype)
        from_start = along + lengths / 2
        in_arcs = from_start * np.divide(1, lengths, out=np.zeros_like(lengths), where=lengths > 0)
        first = int(np.floor(max(in_arcs.min(), -MOST_ARCS)))
        last = int(np.ceil(min(in_arcs.max(), MOST_ARCS)))
        steps = np.arange(first - 1, last + 2)  # a window spans two arcs either way, so one more station reaches in
        firsts = np.flatnonzero(np.diff(arcs, prepend=-1))
        stations, distances, exist = front.shifted(arcs[firsts], steps[:, None])
        of_runs = np.array([distances, *rings.shapes[:, stations]], radius.dtype)
        distances, *shapes = of_runs.repeat(np.diff(firsts, append=len(arcs)), axis=-1)
        return cls(firsts, stations, exist, weights(shapes, radius[:, None], from_start[:, None] - distances))

    def of_columns(self) -> tuple[Ints, Bools]:
        """`stations` and `exist` as (steps, columns)."""
        counts = np.diff(self.firsts, append=self.weights[0].shape[-1])
        return self.stations.repeat(counts, axis=1), self.exist.repeat(counts, axis=1)

    def sums(self, terms: Sequence[Floats]) -> tuple[Ints, Floats]:
        """Sum weighted terms over the points.

        Parameters
        ----------
        terms : sequence of ndarray, shape (loads, points, columns)
            The factor of the weight and, if given, those of its two slopes.

        Returns
        -------
        stations : ndarray, shape (n,)
            One may occur several times.
        sums : ndarray, shape (loads, n)
        """
        pairs = zip(self.weights, terms, strict=False)
        sums = sum(np.einsum("pse,lpe->lse", weight, term) for weight, term in pairs)
        return self.stations[self.exist], np.add.reduceat(sums, self.firsts, axis=-1, dtype=float)[:, self.exist]

    def spread(self, terms: Sequence[Floats]) -> Floats:
        """(loads, steps, points, columns): what `sums` would add up."""
        weights = np.array([weight.swapaxes(0, 1) for weight in self.weights[: len(terms)]], order="C")
        return np.einsum("tspe,tlpe->lspe", weights, np.array(terms, order="C"))


def angle_of_element(centre: Place, bisector_angle: Floats) -> Floats:
    """That of its `centre`, within half a turn of the notch's bisector."""
    return _nearest_turn(np.arctan2(centre.sideways, centre.inward), bisector_angle)


def polar_at(arcs: Ints, place: Place, curvature: Floats, element_angle: Floats) -> Polar:
    """The formulas of `Polar.of`. The basis and the bending come as tuples."""
    radius = np.maximum(np.sqrt(place.inward**2 + place.sideways**2), _LEAST_RADIUS)
    cosine = place.inward / radius
    sine = place.sideways / radius
    angle = _nearest_turn(np.arctan2(sine, cosine), element_angle)
    basis = (
        (cosine * place.cosine, sine, -cosine * place.sine),
        (-sine * place.cosine, cosine, sine * place.sine),
        (place.sine, 0 * sine, place.cosine),
    )
    of_parallel = curvature / place.stretch
    return Polar(arcs, place, radius, angle, basis, (cosine * of_parallel, -sine * of_parallel))


def _nearest_turn(angle: Floats, reference: Floats) -> Floats:
    """The angle, moved by whole turns to within half a turn of the reference."""
    difference = angle - reference
    return reference + (difference - 2 * np.pi * np.rint(difference / (2 * np.pi)))
