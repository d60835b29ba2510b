"""The notch lines as chains of circular arcs, and coordinates that follow them.

Arrays have their vectors' components first here and their arcs last, so that NumPy's inner loops are long.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, norm, perpendicular, unit
from weldpeak.welds.lines import Welds

_STRAIGHT = 1e-6  # curvature times element size


class Place(NamedTuple):
    """Points as seen from the nearest point of an arc."""

    along: Floats  # from the arc's middle
    inward: Floats  # towards the centre of curvature
    sideways: Floats
    cosine: Floats  # of the angle by which the line has turned
    sine: Floats
    stretch: Floats  # length along the line here over that on it

    @property
    def radius(self) -> Floats:
        return np.sqrt(self.inward**2 + self.sideways**2)


@dataclass(frozen=True, eq=False)
class NotchFront:
    """One arc from each station to the next. The last of an open line, and a plane model's, has no length."""

    lines: Ints
    ends: Ints  # the station that each arc runs to
    middles: Floats  # (3, stations)
    axes: Floats  # (3, 3, stations): rows inward, sideways, along
    curvatures: Floats
    lengths: Floats
    starts: Floats  # position of each station along its line
    bisector_angles: Floats  # (stations, 2): at both ends, from inward to sideways
    firsts: Ints  # per line, and one more
    closed: Bools  # per line
    line_lengths: Floats

    @classmethod
    def of(cls, welds: Welds, axisymmetric: bool) -> "NotchFront":
        stations = welds.stations
        own = np.arange(len(stations.nodes))
        ends = np.where(stations.after >= 0, stations.after, own)
        chords = stations.points[ends] - stations.points
        along = np.where((ends == own)[:, None], stations.tangents, unit(chords))
        turns = perpendicular(stations.tangents[ends] - stations.tangents, along)
        bending = turns / np.maximum(norm(chords), 1e-30)[:, None]
        if axisymmetric:
            bending = -np.eye(3)[0] / np.maximum(stations.points[:, :1], 1e-30)
        curved = norm(bending) * stations.spacings > _STRAIGHT
        curvatures = np.where(curved, norm(bending), _STRAIGHT / stations.spacings)
        inward = unit(perpendicular(np.where(curved[:, None], bending, stations.bisectors), along))
        sideways = np.cross(along, inward)
        half_turns = np.arcsin(np.minimum(curvatures * norm(chords) / 2, 1))
        lengths = 2 * half_turns / curvatures
        sag = norm(chords) / 2 * np.tan(half_turns / 2)
        at_ends = stations.bisectors[np.stack([own, ends])]
        inward_at_ends = np.cos(half_turns)[:, None] * inward + np.outer([1, -1], np.sin(half_turns))[..., None] * along
        angles = np.unwrap(np.arctan2(dot(at_ends, sideways), dot(at_ends, inward_at_ends)), axis=0)
        travelled = np.cumsum(lengths) - lengths
        return cls(
            lines=stations.lines,
            ends=ends,
            middles=(stations.points + chords / 2 - sag[:, None] * inward).T.copy(),
            axes=np.array([inward.T, sideways.T, along.T], order="C"),
            curvatures=curvatures,
            lengths=lengths,
            starts=travelled - travelled[welds.first_stations[stations.lines]],
            bisector_angles=angles.T,
            firsts=welds.first_stations,
            closed=welds.closed,
            line_lengths=np.bincount(stations.lines, lengths, len(welds)).astype(float),
        )

    def local(self, arcs: Ints, vectors: Floats) -> Floats:
        """Vectors (3, ..., arcs) in the axes of their arcs."""
        return np.einsum("ije,j...e->i...e", self.axes.take(arcs, -1).astype(vectors.dtype, copy=False), vectors)

    def offsets(self, arcs: Ints, points: Floats) -> Floats:
        """Points (3, ..., arcs) from the middles of their arcs, in their axes."""
        middles = np.expand_dims(self.middles.take(arcs, -1), tuple(range(1, points.ndim - 1)))
        return self.local(arcs, np.subtract(points, middles, order="C"))

    def locate(self, arcs: Ints, points: Floats) -> Place:
        """Points (arcs, ..., 3), as the rest of the program holds them."""
        return self.place(arcs, self.offsets(arcs, points.T))

    def place(self, arcs: Ints, offsets: Floats) -> Place:
        curvature = self.curvatures[arcs].astype(offsets.dtype)
        inward, across, ahead, stretch = _unbent(curvature, offsets)
        return Place(
            np.arctan2(ahead, across) / curvature, inward, offsets[1], across / stretch, ahead / stretch, stretch
        )

    def radii(self, arcs: Ints, offsets: Floats) -> Floats:
        return np.sqrt(_unbent(self.curvatures[arcs].astype(offsets.dtype), offsets)[0] ** 2 + offsets[1] ** 2)

    def arc_at(self, lines: Ints, positions: Floats) -> Ints:
        lengths = self.line_lengths[lines]
        positions = np.where(self.closed[lines], positions % np.maximum(lengths, 1e-30), np.clip(positions, 0, lengths))
        pitch = self.line_lengths.max(initial=0) + 1
        found = np.searchsorted(self.lines * pitch + self.starts, lines * pitch + positions, "right") - 1
        return np.maximum(np.minimum(found, self.firsts[lines + 1] - 2 + self.closed[lines]), self.firsts[lines])

    def nearest_arc(self, guesses: Ints, points: Floats) -> Ints:
        """Points (n, 3), each with an arc of its line that is not far from the nearest."""
        arcs, moving = guesses.copy(), np.arange(len(guesses))
        for _ in range(2):
            own = arcs[moving]
            along = self.locate(own, points.take(moving, 0)).along
            beyond = np.flatnonzero(np.abs(along) >= 0.499 * self.lengths[own])
            moving, own, along = moving[beyond], own[beyond], along[beyond]
            arcs[moving] = self.arc_at(self.lines[own], self.starts[own] + self.lengths[own] / 2 + along)
            moving = moving[arcs[moving] != own]
        return arcs

    def shifted(self, stations: Ints, steps: Ints) -> tuple[Ints, Floats, Bools]:
        """The stations `steps` further on, how far on they are, and whether they exist."""
        lines = self.lines[stations]
        first, count = self.firsts[lines], np.diff(self.firsts)[lines]
        laps, wrapped = np.divmod(stations - first + steps, count)
        closed = self.closed[lines]
        found = first + np.where(closed, wrapped, np.clip(stations - first + steps, 0, count - 1))
        distances = self.starts[found] - self.starts[stations] + closed * laps * self.line_lengths[lines]
        return found, distances, closed | (laps == 0)


def _unbent(curvature: Floats, offsets: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """How far inward of the arc each point is; and its position from the centre, and distance, in arc radii."""
    inward, _, along = offsets
    across, ahead = 1 - curvature * inward, curvature * along
    stretch = np.maximum(np.sqrt(across**2 + ahead**2), 1e-9)
    return (2 * inward - curvature * (inward**2 + along**2)) / (1 + stretch), across, ahead, stretch
