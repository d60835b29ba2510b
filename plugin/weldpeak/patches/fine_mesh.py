"""Ten-node tetrahedra on the curved shape of a patch's own elements, and the faces that bound them."""

from functools import cached_property

import numpy as np
from scipy import sparse

from weldpeak.arrays import Floats, Ints, dot, first_of_each, matches, positions
from weldpeak.frozen import frozen
from weldpeak.model.elements import element
from weldpeak.model.shapes import Shape
from weldpeak.patches.patch import Patch
from weldpeak.patches.tetrahedra import EDGES, Tetrahedra, edge_keys

TETRAHEDRON = element(Shape.TETRAHEDRON, True)
TRIANGLE = element(Shape.TRIANGLE, True)

_TOPOLOGY = Shape.TETRAHEDRON.topology
_FACE_NODES = np.array([[*face, *(4 + edge for edge in _TOPOLOGY.edges_round(face))] for face in _TOPOLOGY.faces])
_OPPOSITE_CORNERS = np.array([({0, 1, 2, 3} - {*face}).pop() for face in _TOPOLOGY.faces])
_ON_A_FACE = 1e-9  # the shape function of a corner that a face lacks


@frozen
class Boundary:
    """The six-node faces that belong to one tetrahedron.

    Attributes
    ----------
    nodes : (faces, 6)
    cells : (faces,)
        That tetrahedron.
    natural : (faces, 3, 3)
        Its corners, in the natural coordinates of that one's parent.
    outward : (faces,)
        1 where the corners run anticlockwise as seen from outside, else -1.
    """

    nodes: Ints
    cells: Ints
    natural: Floats
    outward: Floats


@frozen
class FineMesh:
    """The vertices come first among its nodes, and then the middle of each edge.

    Attributes
    ----------
    points : (nodes, 3)
        In mm.
    cells : (tetrahedra, 10)
    edges : (edges, 2)
    line_edges : (n, 3)
        The two ends and the middle of each edge on a weld line.
    from_patch : sparse (nodes, nodes of the patch)
        Interpolates any nodal values.
    """

    points: Floats
    cells: Ints
    edges: Ints
    line_edges: Ints
    tetrahedra: Tetrahedra
    patch: Patch
    from_patch: sparse.csr_array

    @classmethod
    def of(cls, patch: Patch, tetrahedra: Tetrahedra) -> "FineMesh":
        vertices = np.unique(tetrahedra.cells)
        keys = edge_keys(tetrahedra.edges)

        def with_middles(ends: Ints, edges: Ints) -> Ints:
            return np.hstack([positions(vertices, ends), len(vertices) + positions(keys, edge_keys(ends[:, edges]))])

        cells = with_middles(tetrahedra.cells, EDGES)
        natural = np.hstack([tetrahedra.natural, tetrahedra.natural[:, EDGES].mean(axis=2)])
        cell, node = np.divmod(first_of_each(cells.ravel())[1], cells.shape[1])
        from_patch = patch.interpolation(tetrahedra.parents[cell], natural[cell, node])
        return cls(
            points=from_patch @ patch.points,
            cells=cells,
            edges=positions(vertices, tetrahedra.edges),
            line_edges=with_middles(tetrahedra.line_edges, np.array([[0, 1]])),
            tetrahedra=tetrahedra,
            patch=patch,
            from_patch=from_patch,
        )

    def gradients(self, at: Floats, cells: Ints | slice = slice(None)) -> tuple[Floats, Floats]:
        """At the natural coordinates `at` (points, 3) of each of `cells`.

        Returns
        -------
        gradients : (cells, points, 3, 10)
            Of the shape functions, per mm.
        determinants : (cells, points)
            Of the Jacobian, in mm^3 and with their sign.
        """
        derivatives = TETRAHEDRON.derivatives(at).swapaxes(0, 1)
        jacobians = derivatives @ self.points[self.cells[cells]][:, None]
        return np.linalg.inv(jacobians) @ derivatives, np.linalg.det(jacobians)

    @cached_property
    def volumes(self) -> Floats:
        """(tetrahedra,) in mm^3, by their corners."""
        corners = self.points[self.cells[:, :4]]
        return np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / 6

    def boundary(self) -> Boundary:
        all_faces = self.cells[:, _FACE_NODES]
        corners = np.sort(all_faces[..., :3].reshape(-1, 3)).astype(np.int64)
        keys = np.ravel_multi_index(corners.T, (len(self.points),) * 3)
        _, first, counts = np.unique(keys, return_index=True, return_counts=True)
        cells, sides = np.divmod(first[counts == 1], 4)
        nodes = all_faces[cells, sides]

        straight = self.tetrahedra.points[self.tetrahedra.cells[cells]]
        triangles = straight[np.arange(len(cells))[:, None], _FACE_NODES[sides, :3]]
        normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
        outward = np.sign(dot(normals, triangles[:, 0] - straight[np.arange(len(cells)), _OPPOSITE_CORNERS[sides]]))
        natural = self.tetrahedra.natural[cells[:, None], _FACE_NODES[sides, :3]]
        return Boundary(nodes, cells, natural, outward)

    def surface_faces(self, boundary: Boundary, elements: Ints, corners: Ints) -> Ints:
        """(faces,): the coarse face that each lies in, of those with these `elements` and `corners`; -1 on the cut.

        A fine face lies in a coarse one if the shape functions of that one's corners add up to 1 at its centre.
        """
        patch = self.patch
        cells = boundary.cells
        centres = boundary.natural.mean(axis=1)
        parents = self.tetrahedra.parents[cells]
        weights = np.zeros((len(cells), patch.corners.shape[1]))
        for block in patch.blocks:
            own = np.isin(parents, block.members)
            linear = element(block.kind.shape, False)
            weights[own, : len(linear.nodes)] = linear.values(centres[own])
        fine, coarse = matches(patch.elements[parents], elements)
        element_corners = patch.nodes[patch.corners[parents[fine]]]
        is_in_face = np.any(element_corners[:, :, None] == corners[coarse, None], axis=2)
        lies_in = dot(np.abs(weights[fine]), ~is_in_face) < _ON_A_FACE
        found = np.full(len(cells), -1)
        found[fine[lies_in]] = coarse[lies_in]
        return found
