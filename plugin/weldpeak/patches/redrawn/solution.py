"""Solves a patch that is meshed afresh, under the forces that the model's stresses put on its sides.

Displacements would not do. They belong to a joint without the added fillets, and hold the model's thermal expansion.
"""

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, flags, group_mean, groups, norm, unit
from weldpeak.fem.cut_out import CutOut
from weldpeak.frozen import frozen
from weldpeak.model.elements import quadrature
from weldpeak.model.model import Material
from weldpeak.model.tensors import as_matrices
from weldpeak.patches.coarse_solution import CoarseSolution
from weldpeak.patches.fine_mesh import TRIANGLE, Boundary, FineMesh
from weldpeak.patches.patch import PatchError
from weldpeak.patches.redrawn.meshing import Stations, mesh_afresh
from weldpeak.patches.redrawn.shape import ON_A_FACE, Box, Shape
from weldpeak.patches.solution import PatchSolution, held_directions
from weldpeak.patches.source import Source
from weldpeak.welds.survey import Survey
from weldpeak.welds.symmetry import Parity

REDRAWN_MESH_ERROR = 0.025  # by which a stress from such a patch may be off

NO_STRESS = "some elements round its patch have no stress"

_THICKEST_ATTACHMENT = 2  # plate thicknesses: the box need not hold the far side of a thicker one
_CLEAR_ELEMENTS = 2.0
_ALONG_THE_LINE = 0.7  # of the box's width, away from corners
_ASKEW = np.array([0.0137, 0.0291, 0.0213])  # of the box: keeps its sides off the faces of a joint with round sizes
_FACE_ORDER = 6  # of the quadrature
_MOSTLY_TRACTION = 0.55  # of a sheet's stress: it then bears a load
_SAME_PLANE = 0.99  # a cosine
_ON_THE_BOX = 1e-6  # mm


@frozen
class LoadedPatch:
    """Ready to be solved, without the model.

    Attributes
    ----------
    normals, is_clamped, parities : (faces, 3), (faces,), (sets, faces)
        Of the model's face that each of the boundary lies in.
    forces, areas : (nodes, sets, 3), (nodes,)
        In N; and each node's share of the loaded area, in mm^2.
    """

    mesh: FineMesh
    boundary: Boundary
    constants: CoarseSolution
    normals: Floats
    is_clamped: Bools
    parities: Ints
    forces: Floats
    areas: Floats

    def solve(self) -> tuple[PatchSolution, float]:
        """Under all sets, with the share of the loads that was out of balance."""
        mesh = self.mesh
        forces = self.forces
        parents = mesh.tetrahedra.parents
        shear_moduli = self.constants.shear_moduli[parents]
        body = CutOut(mesh.points, mesh.cells[:, :4], mesh.edges, shear_moduli, self.constants.poisson[parents])
        solved = np.empty(forces.shape)
        corrections = np.zeros(forces.shape)
        patterns, pattern_of_set = np.unique(self.parities, axis=0, return_inverse=True)
        for pattern, sets in groups(pattern_of_set):
            held = held_directions(len(mesh.points), self.boundary, self.normals, patterns[pattern], self.is_clamped)
            corrections[:, sets] = _balancing(mesh.points, forces[:, sets], self.areas, held)
            loads = forces[:, sets] + corrections[:, sets]
            solved[:, sets] = body.solve(np.zeros(loads.shape), loads, held, np.zeros(len(loads), bool))
        imbalance = float(norm(corrections).sum() / max(norm(forces).sum(), 1e-300))
        return PatchSolution(mesh, self.boundary, self.constants, solved[:, None], corrections), imbalance


def load_redrawn(source: Source, stations: Ints, control_radius: float, usual: Material) -> LoadedPatch:
    """The patch round these stations, under all sets.

    Raises
    ------
    PatchError
        If it cannot be meshed or loaded.
    """
    survey = source.survey
    source.check_set_count()
    shape = Shape(survey, source.sheets, _box(survey, stations), survey.welds.stations.lines[stations])
    points = survey.welds.stations.points[stations]
    mesh = mesh_afresh(shape, Stations(points, survey.is_corner[stations], control_radius))
    boundary = mesh.boundary()
    triangles = mesh.points[boundary.nodes[:, :3]]
    normals = (
        unit(np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])) * boundary.outward[:, None]
    )
    faces, _ = shape.faces_at(triangles, normals)
    faces = _with_ends_of_fillets(faces, triangles, normals, survey.on_plane | source.is_clamped)

    parities = np.array([np.append(of_set, Parity.NONE)[faces] for of_set in survey.parities])
    is_clamped = np.append(source.is_clamped, False)[faces]
    is_cut = (faces < 0) & (shape.box.outside_by(triangles.mean(axis=1)) > -_ON_THE_BOX)
    bears_load = np.append(source.is_held_unbonded | _bears_load(survey, shape, faces), False)[faces]
    is_loaded = (is_cut | bears_load) & ~is_clamped & ~parities.any(axis=0)
    forces, areas = _forces(survey, shape, mesh, boundary.nodes[is_loaded], normals[is_loaded])

    constants = _constants(survey, shape, mesh, usual)
    model_normals = survey.welds.surface.normals[faces]
    return LoadedPatch(mesh, boundary, constants, model_normals, is_clamped, parities, forces, areas)


def _box(survey: Survey, stations: Ints) -> Box:
    """It holds the whole joint, and a plate's thickness beyond."""
    welds = survey.welds
    sizes = survey.sizes
    points = welds.stations.points[stations]
    first = stations[0]
    element_size = welds.flanks.depths[sizes.flanks[stations]].mean()
    thickness = np.nan_to_num(np.fmax.reduce(sizes.thickness[stations]), nan=2 * element_size)
    attachment = np.fmin(np.fmax.reduce(sizes.attachment[stations]), _THICKEST_ATTACHMENT * thickness)
    leg = np.fmin(np.nan_to_num(np.fmax.reduce(sizes.leg[stations])), _THICKEST_ATTACHMENT * thickness)
    if survey.is_root[stations].all():
        attachment = thickness
    width = 2 * leg + attachment + max(thickness, _CLEAR_ELEMENTS * element_size)

    tangent = welds.stations.tangents[first]
    across = unit(np.cross(welds.flanks.normals[sizes.flanks[first, 0]], tangent))
    axes = np.array([tangent, across, np.cross(tangent, across)])
    extents = (points - points[0]) @ axes.T
    half_sizes = (
        width * np.array([1 if survey.is_corner[stations].any() else _ALONG_THE_LINE, 1, 1])
        + np.ptp(extents, axis=0) / 2
    )
    centre = points[0] + ((extents.min(axis=0) + extents.max(axis=0)) / 2) @ axes
    return Box(centre, axes, half_sizes * (1 + _ASKEW))


def _with_ends_of_fillets(faces: Ints, triangles: Floats, normals: Floats, is_held: Bools) -> Ints:
    """An added fillet that ends in the plane of a held face is held with it."""
    faces = faces.copy()
    held = np.flatnonzero(np.append(is_held, False)[faces])
    while len(held):
        heights = (triangles - triangles[held[0], 0]) @ normals[held[0]]
        is_in_plane = np.all(np.abs(heights) < 3 * ON_A_FACE, axis=1) & (normals @ normals[held[0]] > _SAME_PLANE)
        faces[is_in_plane & (faces < 0)] = faces[held[0]]
        held = held[1:][~is_in_plane[held[1:]]]
    return faces


def _stresses(survey: Survey, shape: Shape, points: Floats) -> Floats:
    """(points, sets, 3, 3) in MPa; zero in an added fillet."""
    located = shape.sampler.locate(points)
    stresses = np.stack([shape.sampler.stresses(*located, number) for number in survey.sets], axis=1)
    if not np.isfinite(stresses).all():
        raise PatchError(NO_STRESS)
    return as_matrices(stresses * ~shape.is_added(points)[:, None, None])


def _bears_load(survey: Survey, shape: Shape, faces: Ints) -> Bools:
    """(faces of the model,): on the sheets without a notch whose stress is mostly traction, as at a loaded end."""
    surface = survey.welds.surface
    sheets = shape.sheets
    faces = np.unique(faces[faces >= 0])
    sheet = sheets.of_face[faces]
    normals = surface.normals[faces]
    depths = 1e-3 * sheets.element_sizes[sheet, None]
    stresses = _stresses(survey, shape, surface.points[surface.corners[faces]].mean(axis=1) - depths * normals)
    tractions = group_mean(sheet, np.einsum("fsij,fj->fsi", stresses, normals) ** 2, len(sheets)).sum(axis=(1, 2))
    levels = group_mean(sheet, stresses**2, len(sheets)).sum(axis=(1, 2, 3))
    # At a notch the coarse stress is not free of traction either.
    has_notch = flags(
        sheets.of_face[np.append(survey.welds.flanks.faces, np.flatnonzero(survey.welds.is_reentrant[:-1]) // 4)],
        len(sheets),
    )[:-1]
    return ((tractions > _MOSTLY_TRACTION**2 * levels) & ~has_notch)[sheets.of_face]


def _forces(survey: Survey, shape: Shape, mesh: FineMesh, faces: Ints, normals: Floats) -> tuple[Floats, Floats]:
    """On these `faces` (n, 6): the nodal forces (nodes, sets, 3) in N, and each node's share of the area in mm^2."""
    if not len(faces):
        raise PatchError("no load crosses the sides of its patch")
    at, weights = quadrature(TRIANGLE.shape, _FACE_ORDER)
    shapes = TRIANGLE.values(at)
    nodes = mesh.points[faces]
    areas = np.outer(norm(np.cross(nodes[:, 1] - nodes[:, 0], nodes[:, 2] - nodes[:, 0])), weights)
    stresses = _stresses(survey, shape, (shapes @ nodes).reshape(-1, 3)).reshape(*areas.shape, -1, 3, 3)
    forces = np.zeros((len(mesh.points), len(survey.sets), 3))
    np.add.at(forces, faces, np.einsum("pn,fp,fpsij,fj->fnsi", shapes, areas, stresses, normals, optimize=True))
    # A uniform traction on a six-node face acts at its midside nodes alone.
    return forces, np.bincount(faces[:, 3:].ravel(), areas.sum(axis=1).repeat(3) / 3, len(mesh.points)).astype(float)


def _balancing(points: Floats, forces: Floats, areas: Floats, held: Floats) -> Floats:
    """(nodes, sets, 3): the least forces on the loaded `areas` that balance these, as far as nothing holds."""
    offsets = points - np.average(points, axis=0, weights=areas)
    offsets /= norm(offsets).max()
    shifts = np.broadcast_to(np.eye(3)[:, None], (3, *points.shape))
    motions = np.vstack([shifts, np.cross(shifts, offsets)])
    resistance, combinations = np.linalg.eigh(np.einsum("ani,nij,bnj->ab", motions, held, motions, optimize=True))
    free = np.einsum("ab,ani->bni", combinations[:, resistance < 1e-4 * max(resistance[-1], 1e-30)], motions)
    work = np.einsum("ani,nsi->as", free, forces)
    sizes = np.linalg.solve(np.einsum("ani,n,bni->ab", free, areas, free), work)
    return -np.einsum("as,ani,n->nsi", sizes, free, areas)


def _constants(survey: Survey, shape: Shape, mesh: FineMesh, usual: Material) -> CoarseSolution:
    """Those of the model's element that each tetrahedron lies in, or next to."""
    model = survey.model
    patch = mesh.patch
    elements = np.zeros(len(patch.corners), int)
    if len(set(model.materials.values())) > 1:
        elements = shape.sampler.locate(patch.points[patch.corners].mean(axis=1))[0]
    numbers, of_element = np.unique(model.mesh.material_numbers[elements], return_inverse=True)
    materials = [model.materials.get(number, usual) for number in numbers.tolist()]
    poisson = np.array([one.poisson for one in materials])[of_element]
    moduli = np.array([one.youngs_modulus for one in materials])[of_element] / (2 + 2 * poisson)
    none = np.zeros((0, len(survey.sets), 3))
    return CoarseSolution(moduli, poisson, np.zeros((len(moduli), len(survey.sets), 4)), none, none[..., 0])
