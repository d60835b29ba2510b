"""The notch front: the weld lines as chains of circular arcs, and coordinates that follow them.

Arc i runs from station i to the next, so arcs and stations share their indices. Each arc has three axes at its
middle: *inward* to its centre of curvature, *sideways* out of its plane, and *along* its chord.

Arrays have their vectors' components first here and their arcs last, so that NumPy's inner loops are long.
"""

from typing import NamedTuple

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, norm, perpendicular, unit
from weldpeak.frozen import frozen
from weldpeak.welds.lines import Stations, Welds

TINY_LENGTH = 1e-30  # mm; stands in for a length of 0 in a divisor
LEAST_STRETCH = 1e-9  # likewise, for a point at the centre of curvature

_STRAIGHT = 1e-6  # curvature times element size. A straight line gets this much, so that one formula serves all
WITHIN_ARC = 0.499  # of an arc's length from its middle: a point further off may belong to the next
SEARCH_STEPS = 2  # to the nearest arc: one jump, and one correction for the curvature on the way


class Place(NamedTuple):
    """Points as seen from the nearest point of an arc. Each array has the arcs as its last axis.

    Attributes
    ----------
    along : ndarray
        The length of arc from its middle to that nearest point, in mm.
    inward, sideways : ndarray
        The offset from there, towards the centre of curvature and out of the arc's plane, in mm.
    cosine, sine : ndarray
        Of the angle by which the line has turned since the arc's middle.
    stretch : ndarray
        The distance from the axis of curvature over the arc's radius: how much longer a parallel to the line is.
    """

    along: Floats
    inward: Floats
    sideways: Floats
    cosine: Floats
    sine: Floats
    stretch: Floats

    @property
    def radius(self) -> Floats:
        """The distance from the line, in mm."""
        return np.sqrt(self.inward**2 + self.sideways**2)


@frozen
class NotchFront:
    """One arc from each station to the next. The last of an open line, and a plane model's, has no length.

    Attributes
    ----------
    lines : ndarray, shape (arcs,)
        The line of each arc.
    ends : ndarray, shape (arcs,)
        The station that it runs to.
    middles : ndarray, shape (3, arcs)
        In mm.
    axes : ndarray, shape (3, 3, arcs)
        Unit vectors in rows: inward, sideways, along.
    curvatures : ndarray, shape (arcs,)
        In 1 / mm, above 0.
    lengths : ndarray, shape (arcs,)
        In mm.
    starts : ndarray, shape (arcs,)
        The position of each station along its line, in mm.
    bisector_angles : ndarray, shape (arcs, 2)
        Of the notch's bisector at both ends, in radians from inward towards sideways.
    firsts : ndarray, shape (lines + 1,)
        The first station of each line, and where the last line ends.
    closed : ndarray of bool, shape (lines,)
        Whether the line is a loop.
    line_lengths : ndarray, shape (lines,)
        In mm.
    """

    lines: Ints
    ends: Ints
    middles: Floats
    axes: Floats
    curvatures: Floats
    lengths: Floats
    starts: Floats
    bisector_angles: Floats
    firsts: Ints
    closed: Bools
    line_lengths: Floats

    @classmethod
    def of(cls, welds: Welds, axisymmetric: bool) -> "NotchFront":
        """Lay arcs through the stations, curved as their tangents turn.

        Parameters
        ----------
        welds : Welds
            The lines.
        axisymmetric : bool
            Whether each station of a plane model stands for a circle, with x as its radius.

        Returns
        -------
        NotchFront
        """
        stations = welds.stations
        own = np.arange(len(stations.nodes))
        ends = np.where(stations.after >= 0, stations.after, own)
        chords = stations.points[ends] - stations.points
        chord_lengths = norm(chords)
        along = np.where((ends == own)[:, None], stations.tangents, unit(chords))

        if axisymmetric:
            bending = -np.eye(3)[0] / np.maximum(stations.points[:, :1], TINY_LENGTH)
        else:
            turns = perpendicular(stations.tangents[ends] - stations.tangents, along)
            bending = turns / np.maximum(chord_lengths, TINY_LENGTH)[:, None]
        curved = norm(bending) * stations.spacings > _STRAIGHT
        curvatures = np.where(curved, norm(bending), _STRAIGHT / stations.spacings)
        inward = unit(perpendicular(np.where(curved[:, None], bending, stations.bisectors), along))
        axes = inward, np.cross(along, inward), along

        half_turns = np.arcsin(np.minimum(curvatures * chord_lengths / 2, 1))
        lengths = 2 * half_turns / curvatures
        sagittas = chord_lengths / 2 * np.tan(half_turns / 2)
        middles = stations.points + chords / 2 - sagittas[:, None] * inward
        travelled = np.cumsum(lengths) - lengths
        return cls(
            lines=stations.lines,
            ends=ends,
            middles=middles.T.copy(),
            axes=np.array([axis.T for axis in axes], order="C"),
            curvatures=curvatures,
            lengths=lengths,
            starts=travelled - travelled[welds.first_stations[stations.lines]],
            bisector_angles=_bisector_angles(stations, ends, axes, half_turns),
            firsts=welds.first_stations,
            closed=welds.closed,
            line_lengths=np.bincount(stations.lines, lengths, len(welds)).astype(float),
        )

    def local(self, arcs: Ints, vectors: Floats) -> Floats:
        """Turn vectors into the axes of their arcs.

        Parameters
        ----------
        arcs : ndarray, shape (n,)
        vectors : ndarray, shape (3, ..., n)
            In the model's axes.

        Returns
        -------
        ndarray
            Of the same shape and precision.
        """
        axes = self.axes.take(arcs, -1).astype(vectors.dtype, copy=False)
        return np.einsum("ije,j...e->i...e", axes, vectors)

    def offsets(self, arcs: Ints, points: Floats) -> Floats:
        """Measure points from the middles of their arcs, in the arcs' axes.

        Parameters
        ----------
        arcs : ndarray, shape (n,)
        points : ndarray, shape (3, ..., n)
            In the model's coordinates.

        Returns
        -------
        ndarray, shape (3, ..., n)
            In mm.
        """
        middles = np.expand_dims(self.middles.take(arcs, -1), tuple(range(1, points.ndim - 1)))
        return self.local(arcs, np.subtract(points, middles, order="C"))

    def locate(self, arcs: Ints, points: Floats) -> Place:
        """`place`, for points as the rest of the program holds them.

        Parameters
        ----------
        arcs : ndarray, shape (n,)
        points : ndarray, shape (n, 3) or (n, m, 3)
            In the model's coordinates.

        Returns
        -------
        Place
            Of shape (n,) or (m, n).
        """
        return self.place(arcs, self.offsets(arcs, points.T))

    def place(self, arcs: Ints, offsets: Floats) -> Place:
        """Turn straight offsets into coordinates that follow the arcs.

        Parameters
        ----------
        arcs : ndarray, shape (n,)
        offsets : ndarray, shape (3, ..., n)
            From `offsets`.

        Returns
        -------
        Place
            Of shape (..., n), in the precision of `offsets`.
        """
        return place_beside(self.curvatures[arcs].astype(offsets.dtype), offsets)

    def radii(self, arcs: Ints, offsets: Floats) -> Floats:
        """The radius of `place` alone, which is cheaper.

        Parameters
        ----------
        arcs, offsets
            As for `place`.

        Returns
        -------
        ndarray, shape (..., n)
            The distance from the line, in mm.
        """
        inward = _unbent(self.curvatures[arcs].astype(offsets.dtype), offsets)[0]
        return np.sqrt(inward**2 + offsets[1] ** 2)

    def nearest_arc(self, guesses: Ints, points: Floats) -> Ints:
        """Find the arc that each point lies beside.

        Parameters
        ----------
        guesses : ndarray, shape (n,)
            An arc of the right line that is not far from the nearest.
        points : ndarray, shape (n, 3)
            In the model's coordinates.

        Returns
        -------
        ndarray, shape (n,)
            The arcs.
        """
        arcs = guesses.copy()
        unsettled = np.arange(len(guesses))
        for _ in range(SEARCH_STEPS):
            tried = arcs[unsettled]
            along = self.locate(tried, points.take(unsettled, 0)).along
            beyond = np.flatnonzero(np.abs(along) >= WITHIN_ARC * self.lengths[tried])
            unsettled = unsettled[beyond]
            tried = tried[beyond]
            positions = self.starts[tried] + self.lengths[tried] / 2 + along[beyond]
            arcs[unsettled] = self._arc_at(self.lines[tried], positions)
            unsettled = unsettled[arcs[unsettled] != tried]
        return arcs

    def shifted(self, stations: Ints, steps: Ints) -> tuple[Ints, Floats, Bools]:
        """Step along the lines, round a closed one and up to the end of an open one.

        Parameters
        ----------
        stations : ndarray
            Where to start.
        steps : ndarray
            How many stations to go on; negative to go back. Broadcasts with `stations`.

        Returns
        -------
        found : ndarray
            The stations reached.
        distances : ndarray
            The signed way there, in mm.
        exist : ndarray of bool
            False where the line ended first.
        """
        lines = self.lines[stations]
        first = self.firsts[lines]
        count = np.diff(self.firsts)[lines]
        closed = self.closed[lines]
        ranks = stations - first + steps
        laps, wrapped = np.divmod(ranks, count)
        found = first + np.where(closed, wrapped, np.clip(ranks, 0, count - 1))
        distances = self.starts[found] - self.starts[stations] + closed * laps * self.line_lengths[lines]
        return found, distances, closed | (laps == 0)

    def way_between(self, arcs: Ints, others: Ints) -> Floats:
        """The signed way in mm from the middles of `arcs` to those of `others`, the short way round a closed line."""
        middles = self.starts + self.lengths / 2
        way = middles[others] - middles[arcs]
        lines = self.lines[arcs]
        laps = self.closed[lines] * np.round(way / np.maximum(self.line_lengths[lines], TINY_LENGTH))
        return way - laps * self.line_lengths[lines]

    def _arc_at(self, lines: Ints, positions: Floats) -> Ints:
        """The arcs at these distances from the starts of their lines."""
        lengths = self.line_lengths[lines]
        closed = self.closed[lines]
        positions = np.where(closed, positions % np.maximum(lengths, TINY_LENGTH), np.clip(positions, 0, lengths))
        # With the lines laid one after another at this pitch, one search serves them all.
        pitch = self.line_lengths.max(initial=0) + 1
        found = np.searchsorted(self.lines * pitch + self.starts, lines * pitch + positions, "right") - 1
        last_with_length = self.firsts[lines + 1] - 2 + closed
        return np.maximum(np.minimum(found, last_with_length), self.firsts[lines])


def place_beside(curvature: Floats, offsets: Floats) -> Place:
    """`NotchFront.place`, for arcs of this `curvature` in 1 / mm."""
    inward, across, ahead, stretch = _unbent(curvature, offsets)
    return Place(
        along=np.arctan2(ahead, across) / curvature,
        inward=inward,
        sideways=offsets[1],
        cosine=across / stretch,
        sine=ahead / stretch,
        stretch=stretch,
    )


def _bisector_angles(stations: Stations, ends: Ints, axes: tuple[Floats, Floats, Floats], half_turns: Floats) -> Floats:
    """(arcs, 2): at both ends of each arc, without a jump of a whole turn between the two."""
    inward, sideways, along = axes
    bisectors = np.stack([stations.bisectors, stations.bisectors[ends]])
    leaning = np.outer([1, -1], np.sin(half_turns))
    inward_at_ends = np.cos(half_turns)[:, None] * inward + leaning[..., None] * along
    angles = np.arctan2(dot(bisectors, sideways), dot(bisectors, inward_at_ends))
    return np.unwrap(angles, axis=0).T


def _unbent(curvature: Floats, offsets: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """How far inward of the arc each point is; and, in arc radii, its two coordinates and distance from the centre."""
    inward, _, along = offsets
    across = 1 - curvature * inward
    ahead = curvature * along
    stretch = np.maximum(np.sqrt(across**2 + ahead**2), LEAST_STRETCH)
    # This is (1 - stretch) / curvature, in a form that keeps its digits on a straight line.
    from_arc = (2 * inward - curvature * (inward**2 + along**2)) / (1 + stretch)
    return from_arc, across, ahead, stretch
