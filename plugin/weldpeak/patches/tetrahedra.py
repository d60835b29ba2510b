"""Tetrahedra that fill a patch, each within one of its elements. They stay conforming however they are split."""

from functools import cached_property

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, distinct, flags, norm, positions
from weldpeak.frozen import frozen
from weldpeak.model.shapes import Shape
from weldpeak.patches.patch import Block, Patch

EDGES = np.array(Shape.TETRAHEDRON.topology.edges)
_KEY_BASE = 2**31


def edge_keys(ends: Ints) -> Ints:
    """(...,): one number for each pair of vertices (..., 2), whichever comes first."""
    return ends.min(axis=-1).astype(np.int64) * _KEY_BASE + ends.max(axis=-1)


@frozen
class Tetrahedra:
    """Four-node tetrahedra.

    Attributes
    ----------
    points : (vertices, 3)
        In mm, as if the patch had straight edges. The first are the patch's nodes, of which only corners are used.
    cells : (tetrahedra, 4)
    parents : (tetrahedra,)
        The element of the patch that each lies in.
    natural : (tetrahedra, 4, 3)
        Its corners, in the natural coordinates of that element.
    line_edges : (n, 2)
        The edges that lie on weld lines.
    is_root : (n,)
        Whether that line is a root that bears a load.
    """

    points: Floats
    cells: Ints
    parents: Ints
    natural: Floats
    line_edges: Ints
    is_root: Bools

    @classmethod
    def of(cls, points: Floats, cells: Ints) -> "Tetrahedra":
        """Each its own parent, and without lines."""
        natural = np.broadcast_to(np.eye(4)[:, 1:], (len(cells), 4, 3))
        return cls(points, cells, np.arange(len(cells)), natural, np.zeros((0, 2), int), np.zeros(0, bool))

    @classmethod
    def filling(cls, patch: Patch, line_edges: Ints, is_root: Bools) -> "Tetrahedra":
        """Without new vertices: six for a brick, three for a wedge and two for a pyramid."""
        # Diagonals start on the lines, so that the tetrahedra fan out from there.
        ranks = np.arange(len(patch.nodes))
        ranks[line_edges] -= len(ranks)
        parents, cells, natural = map(
            np.concatenate, zip(*(_cones(patch, one, ranks) for one in patch.blocks), strict=True)
        )
        is_edge = np.isin(edge_keys(line_edges), edge_keys(cells[:, EDGES]))
        return cls(patch.points, cells, parents, natural, line_edges[is_edge], is_root[is_edge])

    @cached_property
    def edges(self) -> Ints:
        """(edges, 2), each once, in the order of their keys."""
        return np.column_stack(np.divmod(distinct(edge_keys(self.cells[:, EDGES])), _KEY_BASE))

    @cached_property
    def is_on_line(self) -> Bools:
        """(vertices,)"""
        return flags(self.line_edges, len(self.points))[:-1]

    def lengths(self, edges: Ints) -> Floats:
        """(n,) in mm, of `edges` (n, 2)."""
        return norm(self.points[edges[:, 1]] - self.points[edges[:, 0]])

    def split(self, edges: Ints, share: float | Floats) -> "Tetrahedra":
        """With a new vertex on each of `edges` (n, 2), at this `share` of the way from its first end.

        Every tetrahedron splits its longest such edge first. So two that share a face divide it alike.
        """
        if not len(edges):
            return self
        longest_first = np.argsort(-self.lengths(edges), kind="stable")
        edges = edges[longest_first]
        shares = np.broadcast_to(share, len(edges))[longest_first, None]
        by_key = np.argsort(edge_keys(edges))
        sorted_keys = edge_keys(edges)[by_key]

        def turns_of(pairs: Ints) -> Ints:
            """The position of each in `edges`; their number for one that is not split."""
            return np.append(by_key, len(edges))[positions(sorted_keys, edge_keys(pairs))]

        finished = []
        cells, parents, natural = self.cells, self.parents, self.natural
        while len(cells):
            turns = turns_of(cells[:, EDGES]).min(axis=1)
            is_open = turns < len(edges)
            finished.append((cells[~is_open], parents[~is_open], natural[~is_open]))
            turns = turns[is_open]
            cells, natural = _halves(
                cells[is_open], natural[is_open], edges[turns], len(self.points) + turns, shares[turns]
            )
            parents = np.tile(parents[is_open], 2)

        line_turns = turns_of(self.line_edges)
        is_split = line_turns < len(edges)
        middles = len(self.points) + line_turns[is_split]
        line_halves = np.column_stack([self.line_edges[is_split].ravel(), middles.repeat(2)])
        new_points = (1 - shares) * self.points[edges[:, 0]] + shares * self.points[edges[:, 1]]
        cells, parents, natural = map(np.concatenate, zip(*finished, strict=True))
        line_edges = np.vstack([self.line_edges[~is_split], line_halves])
        is_root = np.append(self.is_root[~is_split], self.is_root[is_split].repeat(2))
        return Tetrahedra(np.vstack([self.points, new_points]), cells, parents, natural, line_edges, is_root)


def _halves(cells: Ints, natural: Floats, edges: Ints, vertices: Ints, share: Floats) -> tuple[Ints, Floats]:
    """The cells and natural coordinates of both parts of each tetrahedron: the new vertex replaces either end."""
    is_end = cells == edges.T[:, :, None]  # (2 ends, tetrahedra, 4)
    middle = (1 - share) * natural[is_end[0]] + share * natural[is_end[1]]
    new_cells = np.where(is_end, vertices[:, None], cells)
    new_natural = np.where(is_end[..., None], middle[:, None], natural)
    return new_cells.reshape(-1, 4), new_natural.reshape(-1, 4, 3)


def _cones(patch: Patch, block: Block, ranks: Ints) -> tuple[Ints, Ints, Floats]:
    """Parents, cells and natural coordinates: from each element's first corner by rank, to the faces that lack it.

    A quadrilateral is divided from its own first corner, so both of its elements divide it alike.
    """
    topology = block.kind.shape.topology
    corners = patch.corners[block.members, : topology.corner_count]
    corner_ranks = ranks[corners]
    apexes = corner_ranks.argmin(axis=1)
    members = []
    local_corners = []
    for face in map(np.array, topology.faces):
        away = np.flatnonzero(~np.isin(apexes, face))
        first = corner_ranks[away][:, face].argmin(axis=1)
        for step in range(1, len(face) - 1):
            triangles = face[(first[:, None] + [0, step, step + 1]) % len(face)]
            members.append(away)
            local_corners.append(np.column_stack([apexes[away], triangles]))
    member = np.concatenate(members)
    local = np.vstack(local_corners)
    return block.members[member], corners[member[:, None], local], block.kind.nodes[local]
