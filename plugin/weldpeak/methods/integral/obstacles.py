"""How far each station is from the nearest thing that its ring must not hold."""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, group_min, norm
from weldpeak.cores import each_in_parallel
from weldpeak.frozen import frozen
from weldpeak.kernels.vectors import cross, dot, plus, scaled
from weldpeak.mechanics import williams
from weldpeak.methods.integral.front import LEAST_STRETCH, NotchFront, Place
from weldpeak.model.boxes import pairs_within
from weldpeak.welds.lines import Stations, Welds

_PAIRS_AT_ONCE = 20_000  # of a station and a face; bounds the memory
# A face counts as a flank if its normal and its direction from the tip are this near to those of the ideal flank.
_FLANK_NORMAL = np.cos(np.radians(35))
_FLANK_SLOPE = np.tan(np.radians(15))
_FLANK_SLACK = 0.1  # element sizes by which it may lie off besides
_ACROSS_THE_LINE = np.cos(np.radians(10))  # a plane of symmetry whose normal is this near the tangent cuts it squarely


class Notch(NamedTuple):
    """The ideal notch at some stations. Vectors have their components first.

    Attributes
    ----------
    cosine, sine
        Of the angle from the bisector to either flank.
    gap_width, slack
        In mm; the latter is how far a face of a flank may lie off it.
    """

    tangent: Any
    bisector: Any
    cosine: Floats
    sine: Floats
    gap_width: Floats
    slack: Floats
    mirrored: Bools

    @classmethod
    def at(cls, stations: Stations) -> "Notch":
        half_sectors = williams.half_sector(stations.openings)
        gap_widths = norm(stations.gaps)
        return cls(
            tangent=stations.tangents.T.copy(),
            bisector=stations.bisectors.T.copy(),
            cosine=np.cos(half_sectors),
            sine=np.sin(half_sectors),
            gap_width=gap_widths,
            slack=gap_widths + _FLANK_SLACK * stations.spacings,
            mirrored=stations.mirrored,
        )


@frozen
class ObstacleSearch:
    """A search round every station. Distances are measured from the line, within the station's window.

    Attributes
    ----------
    welds : Welds
        The lines, and the model's surface.
    front : NotchFront
        The lines as chains of arcs.
    halves : ndarray, shape (stations, 2)
        How far behind and ahead of the station an obstacle counts, in mm.
    reaches : ndarray, shape (stations,)
        How far from the station to look, in mm; negative to skip it.
    """

    welds: Welds
    front: NotchFront
    halves: Floats
    reaches: Floats

    def to_points(self, points: Floats, lines: Ints) -> Floats:
        """The distance to the nearest point that is not of the station's own line.

        Parameters
        ----------
        points : ndarray, shape (n, 3)
            In mm.
        lines : ndarray, shape (n,)
            The line of each; -1 for none.

        Returns
        -------
        ndarray, shape (stations,)
            In mm; NaN or infinite where there is none.
        """
        stations = self.welds.stations
        at, found = pairs_within(stations.points, self.reaches, points)
        is_foreign = lines[found] != stations.lines[at]
        at = at[is_foreign]
        found = found[is_foreign]
        return self._nearest(at, points[found, None])

    def to_faces(self, on_plane: Bools) -> Floats:
        """The distance to the nearest face of the surface, other than the station's own flanks.

        Parameters
        ----------
        on_plane : ndarray of bool, shape (faces,)
            The faces on planes of symmetry. Those that cut the line squarely, or halve the notch, are no obstacle.

        Returns
        -------
        ndarray, shape (stations,)
            In mm; NaN or infinite where there is none.
        """
        stations = self.welds.stations
        surface = self.welds.surface
        notches = Notch.at(stations)
        pair_stations, pair_faces = surface.rays.tree.within(stations.points, self.reaches)

        def to_some(first: int) -> Floats:
            at = pair_stations[first : first + _PAIRS_AT_ONCE]
            faces = pair_faces[first : first + _PAIRS_AT_ONCE]
            corners = surface.points.take(surface.corners.take(faces, 0).T, 0)
            centres = corners.mean(axis=0)
            place = self.front.locate(at, centres)
            spans = span_along(place, self.front.curvatures[at], norm(corners - centres).max(axis=0))
            kept = np.flatnonzero(self._in_window(at, place, margins=spans))
            notch = Notch._make(field.take(at[kept], -1) for field in notches)
            axes = self.front.axes.take(at[kept], -1)
            seen = place.inward[kept], place.sideways[kept]
            kept = kept[~is_harmless(notch, axes, seen, surface.normals.take(faces[kept], 0).T, on_plane[faces[kept]])]
            return self._nearest(at[kept], _face_samples(corners.take(kept, 1)))

        found = each_in_parallel(to_some, range(0, len(pair_stations), _PAIRS_AT_ONCE))
        return reduce(np.fmin, found, np.full(len(self.reaches), np.nan))

    def _in_window(self, at: Ints, place: Place, margins: Floats | float = 0) -> Bools:
        within = is_in_window(place, self.front.lengths[at], self.halves[at].T, margins)
        return within | self.welds.surface.is_plane

    def _nearest(self, at: Ints, samples: Floats) -> Floats:
        """(stations,): the least radius among the samples (pairs, n, 3) that lie in each station's window."""
        place = self.front.locate(at, samples)
        radii = np.where(self._in_window(at, place), place.radius, np.inf)
        return group_min(at, radii.min(axis=0), len(self.reaches))


def span_along(place: Place, curvature: Floats, size: Floats) -> Floats:
    """How much of the line a face of this `size` lies beside, in mm: on the inside of a bend, more than its size."""
    return size / np.maximum(place.stretch - curvature * size, LEAST_STRETCH)


def is_in_window(place: Place, arc_length: Floats, halves: Floats, margin: Floats | float) -> Bools:
    """Whether a point lies within the window of the station at its arc's start, lengthened by a `margin` in mm."""
    from_station = place.along + arc_length / 2
    return (from_station >= -halves[0] - margin) & (from_station <= halves[1] + margin)


def is_harmless(notch: Notch, axes: Any, seen: tuple[Floats, Floats], normal: Any, on_plane: Bools) -> Bools:
    """Whether a face is a flank of the notch, or a plane of symmetry that the integral allows for.

    Its centre is `seen` so far inward and sideways of the line, in mm. The `axes` of the station's arc turn that back
    into the station's section, as far as a curved line has turned away from it.
    """
    offset = plus(scaled(seen[0], axes[0]), scaled(seen[1], axes[1]))
    distance = np.sqrt(seen[0] ** 2 + seen[1] ** 2)
    crosswise = cross(notch.tangent, notch.bisector)
    ahead = dot(offset, notch.bisector)
    aside = dot(offset, crosswise)

    ends_the_gap = distance <= notch.gap_width
    cuts_the_line = np.abs(dot(normal, notch.tangent)) > _ACROSS_THE_LINE
    halves_the_notch = notch.mirrored & (np.abs(aside) < _FLANK_SLOPE * distance)
    harmless = ends_the_gap | (on_plane & (cuts_the_line | halves_the_notch))
    for side in 1, -1:
        along_flank = notch.cosine * ahead + side * notch.sine * aside
        off_flank = side * notch.cosine * aside - notch.sine * ahead
        outward = side * notch.cosine * dot(normal, crosswise) - notch.sine * dot(normal, notch.bisector)
        harmless |= (outward > _FLANK_NORMAL) & (np.abs(off_flank) < _FLANK_SLOPE * along_flank + notch.slack)
    return harmless


def _face_samples(corners: Floats) -> Floats:
    """From (corners, faces, 3) to (faces, samples, 3): the corners, the middles of the edges, and the centre."""
    edge_middles = (corners + np.roll(corners, 1, axis=0)) / 2
    return np.vstack([corners, edge_middles, corners.mean(axis=0, keepdims=True)]).swapaxes(0, 1)
