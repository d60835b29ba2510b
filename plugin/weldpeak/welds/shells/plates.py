"""How the shells hang together. Half-edge ``4 * e + k`` runs from corner k of element e to the next."""

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, flags, in_order, norm, ranks, unit
from weldpeak.frozen import frozen
from weldpeak.model.shells import Shells, normals_of

FREE, SEAM = -1, -2  # in place of the half-edge beyond
SMOOTH_UP_TO_DEG = 20.0
STEP_FROM = 1.1  # the ratio of two thicknesses; less is a taper

_LARGEST_FACET_DEG = 50.0
_EVEN_BEND = 1 / 3  # of an edge's turn: if the next edge turns by more, both are facets of a bend


@frozen
class Plates:
    """The mesh of the shells.

    Attributes
    ----------
    normals, sizes : (elements, 3), (elements,)
        Of unit length towards the top; and the root of the area.
    origins, targets : (half-edges,)
    beyond : (half-edges,)
        The half-edge of the element in which the plate goes on smoothly; else `FREE` or `SEAM`.
    seam_halves, arm_counts
        The half-edges of the seams, edge after edge; and how many each edge has.
    """

    points: Floats
    shells: Shells
    normals: Floats
    sizes: Floats
    origins: Ints
    targets: Ints
    beyond: Ints
    seam_halves: Ints
    arm_counts: Ints

    @classmethod
    def of(cls, points: Floats, shells: Shells) -> "Plates":
        area_normals = normals_of(points, shells.corners)
        areas = norm(area_normals)
        normals = area_normals / np.maximum(areas, 1e-300)[:, None]
        origins = shells.corners.ravel()
        targets = np.roll(shells.corners, -1, axis=1).ravel()
        halves, firsts = _by_edge(origins, targets, len(points))
        counts = np.diff(firsts, append=np.int32(len(halves)))

        pairs = np.flatnonzero(counts == 2)
        one = halves[firsts[pairs]]
        other = halves[firsts[pairs] + 1]
        # Elements whose normals agree run along their common edge in opposite directions.
        cosines: Floats = np.sum(
            [axis[one // 4] * axis[other // 4] for axis in np.ascontiguousarray(normals.T, np.float32)], axis=0
        )
        cosines[origins[one] == origins[other]] *= -1
        levels = np.log(shells.thickness, dtype=np.float32)
        is_step = np.abs(levels[one // 4] - levels[other // 4]) > np.log(STEP_FROM)
        is_seam = counts > 2
        is_seam[pairs] = is_step | _are_folds(shells, one, other, cosines)

        beyond = np.full(len(origins), FREE, np.int32)
        beyond[one] = other
        beyond[other] = one
        seam_halves = halves[firsts[is_seam].repeat(counts[is_seam]) + ranks(counts[is_seam])]
        beyond[seam_halves] = SEAM
        return cls(points, shells, normals, np.sqrt(areas), origins, targets, beyond, seam_halves, counts[is_seam])

    @property
    def free_halves(self) -> Ints:
        return np.flatnonzero((self.beyond == FREE) & (self.origins != self.targets))

    def corner_points(self, elements: Ints) -> Floats:
        """(..., 4, 3)"""
        return self.points.take(self.shells.corners.take(elements, 0), 0)

    def corners_at(self, nodes: Ints) -> Ints:
        """Every corner of an element at one of these nodes, as the half-edge that starts there."""
        return np.flatnonzero(flags(nodes, len(self.points))[self.origins] & (self.origins != self.targets))

    def touching(self, nodes: Ints) -> Bools:
        """(elements,): whether each has one of these nodes."""
        return np.asarray(flags(nodes, len(self.points))[self.shells.corners].any(axis=1))

    def inward(self, halves: Ints) -> Floats:
        """(n, 3): unit vectors in each element, square to its half-edge and away from it."""
        chords = self.points[self.targets[halves]] - self.points[self.origins[halves]]
        return unit(np.cross(self.normals[halves // 4], chords))


def _by_edge(origins: Ints, targets: Ints, node_count: int) -> tuple[Ints, Ints]:
    """The half-edges that have a length, edge after edge; and where each edge starts among them."""
    keys = np.minimum(origins, targets).astype(np.int64)
    keys *= node_count
    keys += np.maximum(origins, targets)
    keys[origins == targets] = 0
    ordered, halves = in_order(keys)
    first = np.searchsorted(ordered, 1)
    is_new = np.append(True, ordered[first + 1 :] != ordered[first:-1])[: len(ordered) - first]
    return halves[first:].astype(np.int32), np.flatnonzero(is_new).astype(np.int32)


def _are_folds(shells: Shells, one: Ints, other: Ints, cosines: Floats) -> Bools:
    """(n,): which of the edges between two half-edges turn sharply, and are not the facets of a rounded bend."""
    bent = np.flatnonzero(cosines < np.cos(np.radians(_EVEN_BEND * SMOOTH_UP_TO_DEG)))
    turns = np.degrees(np.arccos(np.clip(cosines[bent], -1, 1)))
    is_gentle = turns < _LARGEST_FACET_DEG
    halves = np.column_stack([one[bent], other[bent]])
    ends = shells.corners[halves[:, :1] // 4, (halves[:, :1] + [0, 1]) % 4]
    turn_at_node = np.zeros(shells.corners.max() + 1)
    np.maximum.at(turn_at_node, ends[is_gentle], turns[is_gentle, None])
    corners = shells.corners[halves // 4].reshape(-1, 8)
    is_off_the_edge = np.all(corners[..., None] != ends[:, None], axis=2)
    next_turns = (turn_at_node[corners] * is_off_the_edge).max(axis=1)
    is_facet = is_gentle & (next_turns > _EVEN_BEND * turns)
    return flags(bent[(turns > SMOOTH_UP_TO_DEG) & ~is_facet], len(cosines))[:-1]
