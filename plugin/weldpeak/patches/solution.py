"""Solves a refined patch twice: under the coarse solution's displacements on its cut, and under its forces there.

A coarse mesh is too stiff at a notch. The first solve inherits that and reads low. The second lets the softened patch
shed no load and reads high. So the two bracket the truth; that is experience, and no theorem for a local mean.
"""

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, flags, groups, norm
from weldpeak.fem.cut_out import CutOut
from weldpeak.frozen import frozen
from weldpeak.model.elements import element
from weldpeak.patches import loads
from weldpeak.patches.coarse_solution import CoarseSolution, NodeKinds, read_solution
from weldpeak.patches.fine_mesh import TETRAHEDRON, Boundary, FineMesh
from weldpeak.patches.formulations import TETRAHEDRON_POINTS, hooke
from weldpeak.patches.piece import Piece
from weldpeak.welds.symmetry import Parity

BY_DISPLACEMENTS, BY_FORCES = range(2)  # the two drives

_STILL = 1e-12  # of the largest displacement: what interpolation leaves of a zero
_SAME_PLANE = 1e-3  # squared sine between two normals


@frozen
class PatchSolution:
    """A solved patch.

    Attributes
    ----------
    displacements : (fine nodes, drives, sets, 3)
        In mm.
    unexplained : (coarse nodes, sets, 3)
        In N: see `FineLoads`.
    """

    mesh: FineMesh
    boundary: Boundary
    coarse: CoarseSolution
    displacements: Floats
    unexplained: Floats

    def poisson_of(self, cells: Ints) -> Floats:
        """(cells,)"""
        return self.coarse.poisson[self.mesh.tetrahedra.parents[cells]]

    def corner_stresses(self, cells: Ints) -> Floats:
        """(cells, 4 corners, drives, sets, 3, 3) in MPa. Within a cell the stress is linear."""
        mesh = self.mesh
        parents = mesh.tetrahedra.parents[cells]
        gradients, _ = mesh.gradients(TETRAHEDRON_POINTS, cells)
        distortion = np.einsum("epjn,endsi->epdsij", gradients, self.displacements[mesh.cells[cells]], optimize=True)
        stress = np.einsum("e,e...->e...", self.coarse.shear_moduli[parents], hooke(distortion, self.poisson_of(cells)))
        places = TETRAHEDRON.values(TETRAHEDRON_POINTS) @ mesh.points[mesh.cells[cells]]
        stress -= self.coarse.thermal_stress(parents, places)[:, :, None, :, None, None] * np.eye(3)
        to_corners = np.linalg.inv(element(TETRAHEDRON.shape, False).values(TETRAHEDRON_POINTS))
        return np.einsum("cp,ep...->ec...", to_corners, stress)

    def imbalance_at(self, node: int) -> float:
        """The share of the nodal forces that is unexplained, in the elements at this node of the model's mesh."""
        near = self.mesh.patch.nodes_round(node)
        return float(norm(self.unexplained[near]).sum() / max(self.coarse.force_levels[near].sum(), 1e-300))


def solve(piece: Piece, drives: tuple[int, ...] = (BY_DISPLACEMENTS, BY_FORCES)) -> PatchSolution:
    """Under all its sets.

    Raises
    ------
    PatchError
        If the model's solution there is not that of a linear elastic body.
    """
    patch = piece.patch
    free = piece.faces
    mesh = piece.refined()
    boundary = mesh.boundary()
    faces = mesh.surface_faces(boundary, free.elements, free.corners)
    nodes = NodeKinds(
        is_complete=~loads.coarse_nodes_on(mesh, boundary.nodes[faces < 0]),
        is_inside=~loads.coarse_nodes_on(mesh, boundary.nodes),
        is_on_line=mesh.tetrahedra.is_on_line[: len(patch.nodes)],
    )
    coarse = read_solution(patch, piece.stored, nodes)

    start = loads.times(mesh.from_patch, piece.stored.displacements)
    is_clamped = (faces >= 0) & np.all(np.abs(start[boundary.nodes]) <= _STILL * np.abs(start).max(), axis=(1, 2, 3))
    parities = np.array([np.append(of_set, Parity.NONE)[faces] for of_set in free.parities.T])
    is_held = is_clamped | parities.any(axis=0)
    # What another support or a contact does is as unknown as what the rest of the model does.
    is_cut = np.append(free.is_supported, True)[faces] & ~is_held
    fine_loads = loads.spread(mesh, boundary, np.append(free.smooth_labels, -1)[faces], is_held, is_cut, coarse)

    parents = mesh.tetrahedra.parents
    body = CutOut(mesh.points, mesh.cells[:, :4], mesh.edges, coarse.shear_moduli[parents], coarse.poisson[parents])
    on_cut = flags(boundary.nodes[is_cut], len(mesh.points))[:-1]
    solved = np.empty((len(mesh.points), len(drives), *start.shape[1:]))
    patterns, pattern_of_set = np.unique(parities, axis=0, return_inverse=True)
    normals = np.vstack([free.normals, np.zeros(3)])[faces]
    for pattern, sets in groups(pattern_of_set):
        held = held_directions(len(mesh.points), boundary, normals, patterns[pattern], is_clamped)
        for index, drive in enumerate(drives):
            is_fixed = on_cut & (drive == BY_DISPLACEMENTS)
            solved[:, index, sets] = body.solve(start[:, sets], fine_loads.forces[:, sets], held, is_fixed)
    return PatchSolution(mesh, boundary, coarse, solved, fine_loads.unexplained)


def held_directions(node_count: int, boundary: Boundary, normals: Floats, parities: Ints, is_clamped: Bools) -> Floats:
    """(fine nodes, 3, 3): the projection on the directions in which the faces at each node hold it."""
    along_normal = normals[:, :, None] * normals[:, None, :]
    kinds = [mask[:, None, None] for mask in (is_clamped, parities > 0, parities < 0)]
    projections = np.select(kinds, [np.eye(3), along_normal, np.eye(3) - along_normal])
    held = np.zeros((node_count, 3, 3))
    np.add.at(held, boundary.nodes, projections[:, None])
    # The faces of one plane differ by rounding, which must not hold a node within that plane.
    values, vectors = np.linalg.eigh(held)
    return np.einsum("nia,na,nja->nij", vectors, values > _SAME_PLANE, vectors)
