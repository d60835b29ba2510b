"""How large the ring round each station may be, and how long its window along the line."""

from dataclasses import dataclass

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, norm, perpendicular, unit
from weldpeak.methods.integral.front import NotchFront, Place
from weldpeak.model.boxes import pairs_within, possibly_within
from weldpeak.welds.lines import Welds
from weldpeak.welds.tips import Tips

CORE = 0.3  # of the radius: within it the weight is 1, and the elements' errors do not count
_WINDOW_EDGES = 2
_PAIRS_AT_ONCE = 20_000
# In element sizes, for linear and quadratic bricks, then tetrahedra. A larger ring costs more and gains nothing.
_LEAST_RADIUS, _LARGEST_RADIUS = np.array([1.8, 1.3, 1.8, 1.3]), np.array([7.0, 5.0, 6.0, 3.5])
_LEAST_GAPS = 10  # in a smaller ring the square end of a gap lowers K by over 5 %
_CLEARANCE = 0.95
_WINDOW_FLANK = 0.8  # of a window's half: beyond it the weight is too small for an obstacle to matter
_FLANK_NORMAL, _FLANK_SLOPE = np.cos(np.radians(35)), np.tan(np.radians(15))
_ACROSS_THE_LINE = np.cos(np.radians(10))


@dataclass(frozen=True, eq=False)
class Rings:
    """Per station, in mm."""

    radii: Floats
    halves: Floats  # (stations, 2): the window behind and ahead; 0 at the end of a line
    fits: Bools

    @property
    def window_lengths(self) -> Floats:
        return np.where(self.halves.any(axis=1), self.halves.sum(axis=1) / 2, 1)

    def weights(self, stations: Ints, radius: Floats, along: Floats) -> tuple[Floats, Floats, Floats]:
        """The weight, and its derivatives by radius and position."""
        outer, behind, ahead = (values[stations].astype(radius.dtype) for values in (self.radii, *self.halves.T))
        rate = 1 / ((1 - CORE) * outer)
        ring, ring_slope = _fade(np.maximum(radius - CORE * outer, 0) * rate)
        # Past a half of no length there is no material, only rounding.
        behind, ahead = (np.divide(1, half, out=np.zeros_like(half), where=half > 0) for half in (behind, ahead))
        window_rate = np.where(along < 0, -behind, ahead)
        window, window_slope = _fade(along * window_rate)
        return ring * window, ring_slope * rate * window, ring * window_slope * window_rate


def _fade(share: Floats) -> tuple[Floats, Floats]:
    """From 1 at 0 to 0 at 1 without a kink, and the slope."""
    share = np.minimum(share, 1)
    return 1 - share**2 * (3 - 2 * share), 6 * share * (share - 1)


def choose_rings(
    welds: Welds, front: NotchFront, tips: Tips, on_plane: Bools, loaded_nodes: Ints, wanted: Bools
) -> Rings:
    """A ring holds the notch's two flanks and no other surface, notch or support."""
    stations, surface = welds.stations, welds.surface
    own = np.arange(len(stations.nodes))
    halves = np.abs(front.shifted(own[:, None], np.array([-_WINDOW_EDGES, _WINDOW_EDGES]))[1])
    around = front.shifted(own[:, None], np.arange(-_WINDOW_EDGES, _WINDOW_EDGES + 1))[0]
    sizes, families = tips.size_across[around].mean(axis=1), 2 * tips.tetrahedral + tips.quadratic
    # A plane model is cheap, and its mesh often so graded that the tip's elements say nothing about the ring's.
    largest = norm(np.ptp(surface.points, axis=0)) if surface.is_plane else _LARGEST_RADIUS[families] * sizes
    largest = np.minimum(largest, 0.6 / front.curvatures[around].max(axis=1)) / _CLEARANCE
    reaches = np.hypot(largest, _WINDOW_FLANK * halves.max(axis=1))
    search = _Search(welds, front, halves, np.where(wanted, reaches, -1))
    points = np.vstack([stations.points, surface.points[loaded_nodes]])
    clear = np.fmin.reduce(
        [
            largest,
            search.to_faces(on_plane),
            search.to_points(points, np.append(stations.lines, np.full(len(loaded_nodes), -1))),
        ]
    )
    radii = np.maximum(_CLEARANCE * clear, 1e-3 * sizes)
    gaps = norm(perpendicular(welds.gaps, stations.tangents))
    return Rings(radii, halves, wanted & (radii >= np.maximum(_LEAST_RADIUS[families] * sizes, _LEAST_GAPS * gaps)))


@dataclass(frozen=True, eq=False)
class _Search:
    welds: Welds
    front: NotchFront
    halves: Floats
    reaches: Floats

    def to_points(self, points: Floats, lines: Ints) -> Floats:
        """The distance to the nearest of these points that is not of the station's own line."""
        stations = self.welds.stations
        own, other = pairs_within(stations.points, self.reaches, points)
        own, other = (index[lines[other] != stations.lines[own]] for index in (own, other))
        nearest = np.full(len(self.reaches), np.nan)
        self._lower(nearest, own, points[other, None])
        return nearest

    def to_faces(self, on_plane: Bools) -> Floats:
        stations, surface = self.welds.stations, self.welds.surface
        # Only faces near the stations go into the tree, so that its cost is that of the welds.
        corners = surface.points.take(surface.corners.T, 0)
        near = np.flatnonzero(
            possibly_within(stations.points[self.reaches > 0], 2 * self.reaches.max(), corners).any(axis=0)
        )
        corners = corners.take(near, 1)
        own, found = pairs_within(stations.points, self.reaches, corners.min(axis=0), corners.max(axis=0))
        centres, nearest = corners.mean(axis=0), np.full(len(self.reaches), np.nan)
        sizes = norm(corners - centres).max(axis=0, initial=0)
        for first in range(0, len(own), _PAIRS_AT_ONCE):
            at, faces = own[first : first + _PAIRS_AT_ONCE], found[first : first + _PAIRS_AT_ONCE]
            place = self.front.locate(at, centres.take(faces, 0))
            stretch = np.maximum(place.stretch - self.front.curvatures[at] * sizes[faces], 1e-9)
            kept = np.flatnonzero(self._in_window(at, place, sizes[faces] / stretch))
            # Leaves the section in which each face lies, as far as a curved line has turned away from it.
            inward, sideways, _ = self.front.axes.take(at[kept], -1)
            offsets = (place.inward[kept] * inward + place.sideways[kept] * sideways).T
            kept = kept[~self._is_harmless(at[kept], near[faces[kept]], offsets, on_plane)]
            rest = corners.take(faces[kept], 1)
            samples = np.vstack([rest, (rest + np.roll(rest, 1, axis=0)) / 2, rest.mean(axis=0, keepdims=True)])
            self._lower(nearest, at[kept], samples.swapaxes(0, 1))
        return nearest

    def _is_harmless(self, own: Ints, faces: Ints, offsets: Floats, on_plane: Bools) -> Bools:
        """Whether each face is a flank of its station, or a plane of symmetry that the integral allows for."""
        stations, normals = self.welds.stations, self.welds.surface.normals.take(faces, 0)
        x, tangents = stations.bisectors.take(own, 0), stations.tangents.take(own, 0)
        y = np.cross(tangents, x)
        half_sector = np.pi - np.radians(stations.openings[own]) / 2
        gaps = norm(self.welds.gaps[own])
        slack = gaps + 0.1 * stations.spacings[own]
        harmless = (norm(offsets) <= gaps) | (on_plane[faces] & (np.abs(dot(normals, tangents)) > _ACROSS_THE_LINE))
        for angle, side in (half_sector, 1), (-half_sector, -1):
            cosine, sine = np.cos(angle)[:, None], np.sin(angle)[:, None]
            flank, outward = cosine * x + sine * y, side * (cosine * y - sine * x)
            harmless |= (dot(normals, outward) > _FLANK_NORMAL) & (
                np.abs(dot(offsets, outward)) < _FLANK_SLOPE * dot(offsets, flank) + slack
            )
        return harmless | stations.mirrored[own] & on_plane[faces] & (np.abs(dot(unit(offsets), y)) < _FLANK_SLOPE)

    def _in_window(self, own: Ints, place: Place, margins: Floats | float = 0) -> Bools:
        along, (behind, ahead) = place.along + self.front.lengths[own] / 2, _WINDOW_FLANK * self.halves[own].T
        return self.welds.surface.is_plane | ((along >= -behind - margins) & (along <= ahead + margins))

    def _lower(self, nearest: Floats, own: Ints, samples: Floats) -> None:
        """To the least radius among the samples (pairs, n, 3) that lie in each station's window."""
        place = self.front.locate(own, samples)
        np.fmin.at(nearest, own, np.where(self._in_window(own, place), place.radius, np.inf).min(axis=0))
