"""Solves on ten-node tetrahedra that are cut out of a larger model, and given as arrays."""

from typing import Any

import ngsolve
import numpy as np
from netgen import meshing

from weldpeak.arrays import Bools, Floats, Ints, positions
from weldpeak.fem.errors import SolveError

# NGSolve's second order is hierarchical: the shape function of an edge has this value in its middle.
_EDGE_FUNCTION = -1 / 8
# Of a node's own stiffness. Stiff springs hold it in any direction; soft ones take the rigid motion of a free body.
_STIFF_SPRING = 1e5
_SOFT_SPRING = 1e-9


class CutOut:
    """The stiffness of such a piece, assembled once. Values at its nodes have the shape (nodes, loads, 3).

    Parameters
    ----------
    points : (nodes, 3)
        In mm: the vertices, and then the middles of the `edges`.
    cells : (tetrahedra, 4)
        Their vertices.
    edges : (edges, 2)
        Their ends, the lower first and in ascending order.
    shear_moduli, poisson : (tetrahedra,)
        In MPa, and Poisson's ratio.
    """

    def __init__(self, points: Floats, cells: Ints, edges: Ints, shear_moduli: Floats, poisson: Floats) -> None:
        self._edges = edges
        self._vertex_count = len(points) - len(edges)
        native = meshing.Mesh(dim=3)
        native.AddPoints(np.ascontiguousarray(points[: self._vertex_count]))
        native.AddElements(dim=3, index=native.AddRegion("solid", 3), data=cells.astype(np.int32), base=0)
        mesh = ngsolve.Mesh(native)
        self._space = ngsolve.H1(mesh, order=2, dim=3)
        self._nodes = self._nodes_of_unknowns(mesh)

        curvature = self._to_coefficients(points)
        curvature[self._nodes < self._vertex_count] = 0
        mesh.SetDeformation(self._function(curvature))
        shear = _per_element(mesh, shear_moduli)
        lame = _per_element(mesh, 2 * shear_moduli * poisson / (1 - 2 * poisson))
        trial, test = (ngsolve.Sym(ngsolve.Grad(one)) for one in self._space.TnT())
        work = 2 * shear * ngsolve.InnerProduct(trial, test) + lame * ngsolve.Trace(trial) * ngsolve.Trace(test)
        self._form = ngsolve.BilinearForm(work.Compile() * ngsolve.dx, symmetric=True).Assemble()

    def solve(self, start: Floats, forces: Floats, held: Floats, is_fixed: Bools) -> Floats:
        """The displacements in mm, by one factorisation for all loads.

        Parameters
        ----------
        start : (nodes, loads, 3)
            Displacements in mm, which the nodes keep as far as they are held.
        forces : (nodes, loads, 3)
            In N. They must be in balance as far as the piece can move.
        held : (nodes, 3, 3)
            A positive semi-definite matrix whose range is the directions in which each node is held.
        is_fixed : (nodes,)
            The nodes that are held altogether.
        """
        matrix = self._with_springs(held)
        free = ngsolve.BitArray((~is_fixed[self._nodes]).tolist())
        try:
            inverse = matrix.Inverse(free, inverse="sparsecholesky")
        except meshing.NgException as error:
            raise SolveError(str(error)) from error
        solved = np.empty_like(start)
        for load in range(start.shape[1]):
            displacement = self._function(self._to_coefficients(start[:, load]))
            unbalanced = self._function(self._to_work(forces[:, load]))
            unbalanced.vec.data -= self._form.mat * displacement.vec
            displacement.vec.data += inverse * unbalanced.vec
            solved[:, load] = self._to_nodal(displacement.vec.FV().NumPy().reshape(-1, 3))
        if not np.isfinite(solved).all():
            raise SolveError("the solution is not finite")
        return solved

    def _nodes_of_unknowns(self, mesh: Any) -> Ints:
        """NGSolve numbers the edges in its own way."""
        ends = np.sort([[vertex.nr for vertex in edge.vertices] for edge in mesh.edges])
        to_key = np.array([self._vertex_count, 1])
        middles = self._vertex_count + positions(self._edges @ to_key, ends @ to_key)
        return np.append(np.arange(self._vertex_count), middles)

    def _with_springs(self, held: Floats) -> Any:
        matrix = self._form.mat.CreateMatrix()
        blocks = matrix.AsVector().FV().NumPy().reshape(-1, 3, 3)
        blocks[:] = self._form.mat.AsVector().FV().NumPy().reshape(-1, 3, 3)
        _, columns, starts = (np.array(part) for part in self._form.mat.CSR())
        diagonal = np.flatnonzero(columns == np.arange(len(self._nodes)).repeat(np.diff(starts).astype(int)))
        own = np.einsum("nii->n", blocks[diagonal])[:, None, None]
        blocks[diagonal] += _STIFF_SPRING * own * held[self._nodes] + _SOFT_SPRING * np.median(own) * np.eye(3)
        return matrix

    def _function(self, coefficients: Floats) -> Any:
        function = ngsolve.GridFunction(self._space)
        function.vec.FV().NumPy()[:] = coefficients.reshape(function.vec.FV().NumPy().shape)
        return function

    def _to_coefficients(self, nodal: Floats) -> Floats:
        """(unknowns, 3) from values at the nodes."""
        vertices, middles = np.split(nodal, [self._vertex_count])
        return np.vstack([vertices, (middles - vertices[self._edges].mean(axis=1)) / _EDGE_FUNCTION])[self._nodes]

    def _to_nodal(self, coefficients: Floats) -> Floats:
        """The inverse of `_to_coefficients`."""
        vertices, of_edges = np.split(coefficients[np.argsort(self._nodes)], [self._vertex_count])
        return np.vstack([vertices, vertices[self._edges].mean(axis=1) + _EDGE_FUNCTION * of_edges])

    def _to_work(self, forces: Floats) -> Floats:
        """(unknowns, 3): the work of nodal forces on each shape function. It is the transpose of `_to_nodal`."""
        vertices, middles = np.split(forces.copy(), [self._vertex_count])
        np.add.at(vertices, self._edges, middles[:, None] / 2)
        return np.vstack([vertices, _EDGE_FUNCTION * middles])[self._nodes]


def _per_element(mesh: Any, values: Floats) -> Any:
    function = ngsolve.GridFunction(ngsolve.L2(mesh, order=0))
    function.vec.FV().NumPy()[:] = values
    return function
