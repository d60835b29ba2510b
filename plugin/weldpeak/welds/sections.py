"""Walks over the surface, away from an edge and in the plane normal to it. All walkers step together."""

from dataclasses import dataclass

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, norm, unit
from weldpeak.welds.surface import Surface

# A flank this many elements long satisfies every mesh rule many times over.
_MOST_STEPS = 400


@dataclass(frozen=True, eq=False)
class Walkers:
    """Each stands on a half-edge and is about to cross that half-edge's face."""

    halves: Ints
    points: Floats
    plane_normals: Floats

    @classmethod
    def starting_at(cls, surface: Surface, halves: Ints) -> "Walkers":
        chords = surface.chords(halves)
        return cls(halves, surface.points[surface.origins[halves]] + chords / 2, unit(chords))

    def cross(self, surface: Surface) -> tuple[Ints, Floats]:
        """The half-edges by which the walkers leave their faces (-1 if they are lost), and where.

        A walker enters where the outline of the face rises through its plane, and leaves where it falls.
        """
        corners = surface.points[surface.corners[self.halves // 4]]
        heights = dot(corners - self.points[:, None], self.plane_normals[:, None])
        # Nodes in the plane count as above it on every face, whatever the rounding.
        above = heights > -1e-6 * np.abs(heights).max(axis=1, keepdims=True)
        falling = above & ~np.roll(above, -1, axis=1)
        each, slots = np.arange(len(corners)), falling.argmax(axis=1)
        found = falling[each, slots]
        start, end = (each, slots), (each, (slots + 1) % 4)
        fractions = heights[start] / np.where(found, heights[start] - heights[end], 1)
        points = corners[start] + fractions[:, None] * (corners[end] - corners[start])
        return np.where(found, self.halves - self.halves % 4 + slots, -1), points


@dataclass(frozen=True, eq=False)
class FlankEnds:
    halves: Ints  # the sharp edge reached, or -1
    offsets: Floats  # from the start to there
    distances: Floats  # along the surface


def walk_to_sharp_edge(surface: Surface, halves: Ints, is_sharp: Bools) -> FlankEnds:
    """Follow the flank of each half-edge until it ends. `is_sharp` is indexed by half-edge."""
    walkers = Walkers.starting_at(surface, halves)
    ends = FlankEnds(np.full(len(halves), -1), np.zeros((len(halves), 3)), np.zeros(len(halves)))
    active = np.arange(len(halves))
    for _ in range(_MOST_STEPS):
        if not len(active):
            break
        exits, points = walkers.cross(surface)
        steps = np.where(exits[:, None] >= 0, points - walkers.points, 0)
        ends.offsets[active] += steps
        ends.distances[active] += norm(steps)
        arrived = (exits >= 0) & is_sharp[exits]
        ends.halves[active[arrived]] = exits[arrived]
        going = (exits >= 0) & ~arrived & (surface.twins[exits] >= 0)
        active = active[going]
        walkers = Walkers(surface.twins[exits[going]], points[going], walkers.plane_normals[going])
    return ends


@dataclass(frozen=True, eq=False)
class Stops:
    faces: Ints  # (walkers, distances); -1 past the end of the flank
    points: Floats
    barriers: Ints  # per walker: the sharp edge that ended its way early, or -1


def walk_for(surface: Surface, walkers: Walkers, distances: Floats, is_sharp: Bools) -> Stops:
    """Where each walker is after each of its `distances` (walkers, n), which may be NaN."""
    count = len(distances)
    stops = Stops(np.full(distances.shape, -1), np.full((*distances.shape, 3), np.nan), np.full(count, -1))
    active, left = np.arange(count), distances
    for _ in range(_MOST_STEPS):
        if not len(active):
            break
        exits, points = walkers.cross(surface)
        steps = np.where(exits[:, None] >= 0, points - walkers.points, 0)
        row, column = np.nonzero((left > 0) & (left <= norm(steps)[:, None]))
        stops.faces[active[row], column] = walkers.halves[row] // 4
        stops.points[active[row], column] = walkers.points[row] + left[row, column, None] * unit(steps[row])
        left = left - norm(steps)[:, None]
        going = np.any(left > 0, axis=1) & (exits >= 0)
        stops.barriers[active[going & is_sharp[exits]]] = exits[going & is_sharp[exits]]
        going &= ~is_sharp[exits] & (surface.twins[exits] >= 0)
        active, left = active[going], left[going]
        walkers = Walkers(surface.twins[exits[going]], points[going], walkers.plane_normals[going])
    return stops
