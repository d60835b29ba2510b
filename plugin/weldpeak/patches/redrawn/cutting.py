"""Splits tetrahedra so that none crosses a face. A vertex that is nearly on it moves there, which spares a sliver.

The moving is the "warping" of Labelle and Shewchuk (Isosurface stuffing, 2007), kept to the faces cut before.
"""

import dataclasses

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, flags, group_argmin, group_max
from weldpeak.frozen import frozen
from weldpeak.patches.redrawn.shape import ON_A_FACE, Face
from weldpeak.patches.tetrahedra import Tetrahedra

_WARPED_WITHIN = 0.33  # of an edge
_LEAST_VOLUME_LEFT = 0.25  # by a warp
_SECANT_STEPS = 2


@frozen
class CutMesh:
    """`lies_on` (vertices, faces) tells the faces that each vertex lies on, as far as they have been cut."""

    tetrahedra: Tetrahedra
    lies_on: Bools

    def share_a_face(self, vertices: Ints) -> Bools:
        """(n,): whether all of `vertices` (n, m) lie on one."""
        return np.asarray(np.logical_and.reduce(self.lies_on[vertices], axis=1).any(axis=1))

    def split(self, edges: Ints, shares: Floats) -> "CutMesh":
        """A new vertex lies on the faces that both ends of its edge do."""
        longest_first = np.argsort(-self.tetrahedra.lengths(edges), kind="stable")
        edges = edges[longest_first]
        inherited = self.lies_on[edges].all(axis=1)
        return CutMesh(self.tetrahedra.split(edges, shares[longest_first]), np.vstack([self.lies_on, inherited]))


def cut(mesh: CutMesh, face: Face) -> CutMesh:
    """Only the tetrahedra at the face are split, and not all that its continuation crosses."""
    tetrahedra = mesh.tetrahedra
    points = tetrahedra.points
    edges = tetrahedra.edges
    longest = group_max(edges.ravel(), tetrahedra.lengths(edges).repeat(2), len(points))
    is_near = face.distances(points) < longest + face.spacing
    edges = edges[is_near[edges].any(axis=1)]
    heights = face.heights(points)
    is_on = np.abs(heights) <= ON_A_FACE
    edges = edges[(heights[edges].prod(axis=1) < 0) & ~is_on[edges].any(axis=1)]
    shares = _crossings(face, points[edges], heights[edges])
    crossings = points[edges[:, 0]] + shares[:, None] * (points[edges[:, 1]] - points[edges[:, 0]])
    reaches = face.distances(crossings) < face.spacing + longest[edges].min(axis=1) * 0.8
    edges, shares, crossings = edges[reaches], shares[reaches], crossings[reaches]

    moved, is_warped = _warped(mesh, edges, shares, crossings)
    is_left = ~is_warped[edges].any(axis=1)
    lies_on = np.column_stack([mesh.lies_on, is_on | is_warped])
    result = CutMesh(dataclasses.replace(tetrahedra, points=moved), lies_on).split(edges[is_left], shares[is_left])
    result.lies_on[len(points) :, -1] = True
    return result


def _crossings(face: Face, ends: Floats, heights: Floats) -> Floats:
    """(n,): the share of each edge at which it meets the face, by false position. `ends` is (n, 2, 3)."""
    brackets = np.tile([0.0, 1.0], (len(ends), 1))
    heights = heights.copy()

    def by_secant() -> Floats:
        return brackets[:, 0] + np.diff(brackets)[:, 0] * heights[:, 0] / (heights[:, 0] - heights[:, 1])

    shares = by_secant()
    for _ in range(0 if face.is_flat else _SECANT_STEPS):
        found = face.heights(ends[:, 0] + shares[:, None] * (ends[:, 1] - ends[:, 0]))
        replaced = np.arange(len(ends)), (found * heights[:, 0] <= 0).astype(int)
        brackets[replaced] = shares
        heights[replaced] = found
        shares = by_secant()
    return np.clip(shares, 1e-3, 1 - 1e-3)


def _warped(mesh: CutMesh, edges: Ints, shares: Floats, crossings: Floats) -> tuple[Floats, Bools]:
    """The vertices' new places, and which have moved. One moves only along an edge that lies on all its faces."""
    points = mesh.tetrahedra.points
    is_second = shares > 0.5
    own, other = np.where(is_second, edges.T[::-1], edges.T)
    distances = np.minimum(shares, 1 - shares)
    may_move = np.flatnonzero((distances < _WARPED_WITHIN) & ~np.any(mesh.lies_on[own] & ~mesh.lies_on[other], axis=1))
    chosen = may_move[group_argmin(own[may_move], distances[may_move])]
    moved = points.copy()
    moved[own[chosen]] = crossings[chosen]
    is_warped = flags(own[chosen], len(points))[:-1]

    cells = mesh.tetrahedra.cells[is_warped[mesh.tetrahedra.cells].any(axis=1)]
    before = _volumes(points[cells])
    while (crushed := cells[_volumes(moved[cells]) / before < _LEAST_VOLUME_LEFT]).size:
        moved[crushed] = points[crushed]
        is_warped[crushed] = False
    return moved, is_warped


def _volumes(corners: Floats) -> Floats:
    return np.linalg.det(corners[:, 1:] - corners[:, :1])
