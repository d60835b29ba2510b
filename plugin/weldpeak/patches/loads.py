"""Turns the nodal forces of the coarse patch into forces on the fine mesh that do the same work on any coarse motion.

As point forces they would spoil the fine solution. So a uniform pressure on each smooth face is recognised first. What
is left becomes the smoothest body force, load on the surface, and load on the cut that has these nodal forces: the
projection F = M P (P^T M P)^-1 f, with M the fine mesh's mass matrix and P its interpolation. Since coarse motions
include the rigid ones, the result is in balance exactly, for linear elements too.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from weldpeak.arrays import Bools, Floats, Ints, norm
from weldpeak.model.elements import Element, quadrature
from weldpeak.patches.coarse_solution import CoarseSolution
from weldpeak.patches.fine_mesh import TETRAHEDRON, TRIANGLE, Boundary, FineMesh

_NO_SHARE = 1e-9  # a shape function that is smaller on a face is zero there


@dataclass(frozen=True, eq=False)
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
    areas = mesh.areas(boundary)
    forces = _pressures(mesh, boundary.nodes[is_free], areas[is_free], smooth_faces[is_free], on_free, coarse.forces)

    def left_over() -> Floats:
        return coarse.forces - times(mesh.from_patch.T, forces)

    unexplained = left_over() * (inside | on_free)[:, None, None]
    face_areas = norm(areas.sum(axis=1))
    # Each step also loads the nodes at its rim, which a later one puts right.
    forces += _projected(mesh, _mass(mesh, TETRAHEDRON, mesh.cells, mesh.volumes), inside, left_over())
    for faces, nodes in (is_free, on_free), (is_held, on_held), (is_cut, on_cut):
        forces += _projected(mesh, _mass(mesh, TRIANGLE, boundary.nodes[faces], face_areas[faces]), nodes, left_over())
    return FineLoads(forces + _thermal_forces(mesh, coarse), unexplained)


def times(matrix: sparse.sparray, values: Floats) -> Floats:
    """The product with `values` (columns, ...) of any shape."""
    return (matrix @ values.reshape(len(values), -1)).reshape(-1, *values.shape[1:])


def _pressures(mesh: FineMesh, faces: Ints, areas: Floats, labels: Ints, on_free: Bools, forces: Floats) -> Floats:
    """(fine nodes, sets, 3): of the pressure on each smooth face that best explains the coarse `forces` `on_free`."""
    distinct_labels, columns = np.unique(labels, return_inverse=True)
    of_unit_pressures = np.zeros((len(mesh.points), 3, len(distinct_labels)))
    np.add.at(of_unit_pressures, (faces[..., None], np.arange(3), columns[:, None, None]), areas)
    if not on_free.any():
        return np.zeros((len(mesh.points), *forces.shape[1:]))
    basis = times(mesh.from_patch.T, of_unit_pressures)[on_free].reshape(-1, len(distinct_labels))
    pressures = np.linalg.lstsq(basis, forces[on_free].swapaxes(1, 2).reshape(len(basis), -1), rcond=1e-3)[0]
    return (of_unit_pressures @ pressures).swapaxes(1, 2)


def _mass(mesh: FineMesh, kind: Element, cells: Ints, sizes: Floats) -> sparse.csr_array:
    """Of `cells` (n, nodes of one) with these volumes or areas. Its scale does not matter."""
    at, weights = quadrature(kind.shape, 3 if kind is TETRAHEDRON else 5)
    values = kind.values(at)
    entries = sizes[:, None, None] * ((values.T * weights) @ values)
    rows, columns = np.broadcast_arrays(cells[:, :, None], cells[:, None, :])
    return sparse.csr_array((entries.ravel(), (rows.ravel(), columns.ravel())), shape=(len(mesh.points),) * 2)


def _projected(mesh: FineMesh, mass: sparse.csr_array, nodes: Bools, forces: Floats) -> Floats:
    """(fine nodes, sets, 3): the smoothest load that puts the coarse `forces` on these coarse `nodes`."""
    if not nodes.any():
        return np.zeros((len(mesh.points), *forces.shape[1:]))
    shapes = mesh.from_patch[:, np.flatnonzero(nodes)]
    weighted = mass @ shapes
    factors = splu((shapes.T @ weighted).tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    return (weighted @ factors.solve(forces[nodes].reshape(nodes.sum(), -1))).reshape(-1, *forces.shape[1:])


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
