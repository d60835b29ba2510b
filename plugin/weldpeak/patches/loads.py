"""Turns the nodal forces of the coarse patch into forces on the fine mesh that do the same work on any coarse motion.

As point forces they would spoil the fine solution. So a uniform pressure on each smooth face is recognised first. What
is left becomes the smoothest body force, load on the surface, and load on the cut that has these nodal forces: a sum
of the coarse shape functions N, with the sizes c that solve (integral of N N^T) c = f. Since coarse motions include the
rigid ones, the result is in balance, for linear elements too.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from weldpeak.arrays import Bools, Floats, Ints, norm
from weldpeak.frozen import frozen
from weldpeak.model.elements import element, quadrature
from weldpeak.patches.coarse_solution import CoarseSolution
from weldpeak.patches.fine_mesh import TETRAHEDRON, TRIANGLE, Boundary, FineMesh

_NO_SHARE = 1e-9  # a shape function that is smaller on a face is zero there
_FACE_ORDER = 5  # of the quadrature


@frozen
class FineLoads:
    """In N.

    Attributes
    ----------
    forces : (fine nodes, sets, 3)
    unexplained : (coarse nodes, sets, 3)
        The forces on free nodes that are no pressure: other loads, or a stiffness unlike that assumed here.
    """

    forces: Floats
    unexplained: Floats


@frozen
class _Points:
    """Quadrature points, with the shape functions of both meshes there.

    Attributes
    ----------
    fine, coarse : sparse (points, nodes)
    weights : (points,)
        In mm^3 or mm^2.
    """

    fine: sparse.csr_array
    coarse: sparse.csr_array
    weights: Floats

    def only(self, chosen: Bools) -> "_Points":
        rows = np.flatnonzero(chosen)
        return _Points(self.fine[rows], self.coarse[rows], self.weights[rows])

    def nodal_forces(self, densities: Floats) -> tuple[Floats, Floats]:
        """On the fine and on the coarse nodes, of a load of these `densities` (points, ...)."""
        weighted = np.einsum("p,p...->p...", self.weights, densities)
        return times(self.fine.T, weighted), times(self.coarse.T, weighted)

    def smoothest(self, nodes: Bools, forces: Floats) -> Floats:
        """(points, sets, 3): the density of the load that puts the coarse `forces` on these coarse `nodes`."""
        shapes = self.coarse[:, np.flatnonzero(nodes)]
        mass = (shapes.T @ sparse.diags_array(self.weights) @ shapes).tocsc()
        factors = splu(mass, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        return (shapes @ factors.solve(forces[nodes].reshape(nodes.sum(), -1))).reshape(-1, *forces.shape[1:])


def coarse_nodes_on(mesh: FineMesh, faces: Ints) -> Bools:
    """(coarse nodes,): those whose shape functions reach these `faces` (n, 6)."""
    return abs(mesh.from_patch[np.unique(faces)]).sum(axis=0) > _NO_SHARE


def spread(
    mesh: FineMesh, boundary: Boundary, smooth_faces: Ints, is_held: Bools, is_cut: Bools, coarse: CoarseSolution
) -> FineLoads:
    """All three arrays are (faces,) of the `boundary`. `smooth_faces` labels those that no sharp edge divides."""
    is_free = ~is_held & ~is_cut
    on_cut = coarse_nodes_on(mesh, boundary.nodes[is_cut])
    on_held = coarse_nodes_on(mesh, boundary.nodes[is_held]) & ~on_cut
    on_free = coarse_nodes_on(mesh, boundary.nodes[is_free]) & ~on_cut & ~on_held
    inside = ~(on_cut | on_held | on_free)
    on_faces, faces, normals = _on_faces(mesh, boundary)
    free = on_faces.only(is_free[faces])

    forces, explained = _pressures(
        free, normals[is_free[faces]], smooth_faces[faces][is_free[faces]], on_free, coarse.forces
    )
    unexplained = (coarse.forces - explained) * (inside | on_free)[:, None, None]
    steps = (
        (_in_cells(mesh), inside),
        (free, on_free),
        (on_faces.only(is_held[faces]), on_held),
        (on_faces.only(is_cut[faces]), on_cut),
    )
    for points, nodes in steps:  # each also loads the nodes at its rim, which a later one puts right
        if nodes.any():
            on_fine, on_coarse = points.nodal_forces(points.smoothest(nodes, coarse.forces - explained))
            forces += on_fine
            explained += on_coarse
    return FineLoads(forces + _thermal_forces(mesh, coarse), unexplained)


def times(matrix: sparse.sparray, values: Floats) -> Floats:
    """The product with `values` (columns, ...) of any shape."""
    return (matrix @ values.reshape(matrix.shape[1], np.prod(values.shape[1:]))).reshape(-1, *values.shape[1:])


def _fine_shapes(mesh: FineMesh, cells: Ints, values: Floats) -> sparse.csr_array:
    """(cells * points, fine nodes), from the shape functions' `values` (points, nodes of one) in `cells`."""
    columns = np.repeat(cells, len(values), axis=0)
    starts = np.arange(len(columns) + 1) * cells.shape[1]
    entries = np.tile(values.ravel(), len(cells)), columns.ravel(), starts
    return sparse.csr_array(entries, shape=(len(columns), len(mesh.points)))


def _in_cells(mesh: FineMesh) -> _Points:
    """Body forces are small, so the fine mesh's image of each coarse shape function will do."""
    at, weights = quadrature(TETRAHEDRON.shape, 3)
    fine = _fine_shapes(mesh, mesh.cells, TETRAHEDRON.values(at))
    return _Points(fine, fine @ mesh.from_patch, 6 * np.outer(mesh.volumes, weights).ravel())


def _on_faces(mesh: FineMesh, boundary: Boundary) -> tuple[_Points, Ints, Floats]:
    """With the face of each point, and its outward normal."""
    at, weights = quadrature(TRIANGLE.shape, _FACE_ORDER)
    faces = np.arange(len(boundary.nodes)).repeat(len(at))
    natural = element(TRIANGLE.shape, False).values(at) @ boundary.natural
    coarse = mesh.patch.interpolation(mesh.tetrahedra.parents[boundary.cells[faces]], natural.reshape(-1, 3))
    first, second = TRIANGLE.derivatives(at)[:, None] @ mesh.points[boundary.nodes]
    areas = (np.cross(first, second) * np.outer(boundary.outward, weights)[..., None]).reshape(-1, 3)
    points = _Points(_fine_shapes(mesh, boundary.nodes, TRIANGLE.values(at)), coarse, norm(areas))
    return points, faces, areas / points.weights[:, None]


def _pressures(free: _Points, normals: Floats, labels: Ints, on_free: Bools, forces: Floats) -> tuple[Floats, Floats]:
    """The fine and coarse forces of the pressure on each smooth face that best explains the `forces` `on_free`."""
    if not on_free.any():
        return free.nodal_forces(np.zeros((len(labels), *forces.shape[1:])))
    is_on_face = labels[:, None] == np.unique(labels)
    of_unit_pressures = free.nodal_forces(normals[:, :, None] * is_on_face[:, None])
    basis = of_unit_pressures[1][on_free].reshape(-1, is_on_face.shape[1])
    pressures = np.linalg.lstsq(basis, forces[on_free].swapaxes(1, 2).reshape(len(basis), -1), rcond=1e-3)[0]
    on_fine, on_coarse = ((one @ pressures).swapaxes(1, 2) for one in of_unit_pressures)
    return on_fine, on_coarse


def _thermal_forces(mesh: FineMesh, coarse: CoarseSolution) -> Floats:
    """(fine nodes, sets, 3): the integral of the thermal stress times the gradient of each shape function."""
    forces = np.zeros((len(mesh.points), *coarse.forces.shape[1:]))
    if coarse.thermal.any():
        at, weights = quadrature(TETRAHEDRON.shape, 3)
        gradients, determinants = mesh.gradients(at)
        stress = coarse.thermal_stress(mesh.tetrahedra.parents, TETRAHEDRON.values(at) @ mesh.points[mesh.cells])
        weighted = stress * (np.abs(determinants) * weights)[..., None]
        np.add.at(forces, mesh.cells, np.einsum("eps,epin->ensi", weighted, gradients, optimize=True))
    return forces
