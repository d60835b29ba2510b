"""Which free faces lie on a plane of symmetry or antisymmetry."""

from enum import IntEnum

import numpy as np

from weldpeak.arrays import (
    Bools,
    Floats,
    Ints,
    components,
    dot,
    flags,
    group_max,
    norm,
    perpendicular,
    unit,
)
from weldpeak.frozen import frozen_value
from weldpeak.model.model import Constraints, Model
from weldpeak.welds.surface import Surface

_ALIGNED = np.sin(np.radians(0.2)) ** 2  # below this squared sine, two directions count as the same
_ON_PLANE = 1e-2  # of a face's size: how far its corners may lie off a plane
# Of a node's movement, the share that still counts as none. Text formats keep six digits.
_AT_REST = 1e-4
_DEFORMING = 100  # times the movement that counts as none: the least by which a plane of symmetry must deform
# Cosines between adjoining faces. Above the first they are one flat patch; between the two, facets of a curve.
_COPLANAR = np.cos(np.radians(1))
_SMOOTH = np.cos(np.radians(20))
_OVERHANG = 1e-3  # of the model's extent: how far it may reach beyond one of its planes of symmetry


class Parity(IntEnum):
    """What kind of mirror a face is.

    Attributes
    ----------
    NONE
        No mirror: the face is free, or held in every direction.
    SYMMETRIC
        Held along its normal only.
    ANTISYMMETRIC
        Held within its plane only.
    """

    NONE = 0
    SYMMETRIC = 1
    ANTISYMMETRIC = -1


@frozen_value
class Plane:
    """A plane in global axes. It prints as its equation, such as ``x = 0``.

    Attributes
    ----------
    point : three floats
        Any point on it, in mm.
    normal : three floats
        Of any length.
    """

    point: tuple[float, float, float]
    normal: tuple[float, float, float]

    def __str__(self) -> str:
        normal = unit(np.array(self.normal))
        axis = int(np.abs(normal).argmax())
        if 1 - normal[axis] ** 2 < _ALIGNED:
            terms = "xyz"[axis]
            position = round(self.point[axis], 4)
        else:
            terms = " ".join(f"{value:+.3f} {name}" for value, name in zip(normal, "xyz", strict=True))
            position = round(float(normal @ self.point), 3)
        return f"{terms} = {position + 0.0:g}"  # adding zero turns -0 into 0


def faces_on(surface: Surface, plane: Plane, among: Ints | slice = slice(None)) -> Bools:
    """Find the faces that lie on a plane.

    Parameters
    ----------
    surface : Surface
    plane : Plane
    among : int array or slice, optional
        The faces to be tested; by default all.

    Returns
    -------
    bool array
        For each tested face, whether all its corners lie within 1 % of its size from the plane.
    """
    heights = (surface.points[surface.corners[among]] - plane.point) @ unit(np.array(plane.normal))
    face_sizes = np.sqrt(norm(surface.area_normals[among]))
    return np.abs(heights).max(axis=1) <= _ON_PLANE * face_sizes


def recognise_faces(model: Model, surface: Surface, result_set: int) -> Ints:
    """Recognise planes of symmetry from the constraints or, if the file records none, from the displacements.

    Parameters
    ----------
    model : Model
    surface : Surface
        The model's free surface.
    result_set : int
        Counted from 1.

    Returns
    -------
    (faces,) int
        The `Parity` of each face.
    """
    nodes = _mesh_nodes(model, surface.corners)
    constraints = model.results.constraints(result_set)
    if constraints is not None:
        return _parities_from_constraints(constraints, nodes, surface)

    # Without a record of the constraints, their effect shows: exactly along global axes, nearly if askew.
    displacements = model.results.displacements(result_set)
    held_nodes, held_axes = np.nonzero(displacements == 0)
    exact = _parities_from_constraints(Constraints(held_nodes, np.eye(3)[held_axes]), nodes, surface)
    askew = _parities_from_displacements(displacements.take(nodes.T, 0), surface)
    parities = np.where(exact != Parity.NONE, exact, askew)
    is_unknown = np.isnan(displacements[nodes, 0].sum(axis=1))
    if is_unknown.all() or not is_unknown.any():
        return parities
    return _continued(parities, is_unknown, surface.points[surface.corners].mean(axis=1), _flat_patches(surface)[0])


def _continued(parities: Ints, is_unknown: Bools, centres: Floats, patches: Ints) -> Ints:
    """Each face without results gets the parity of the nearest face of its flat patch that has them.

    Otherwise the rim of a node set would look like the front of a crack on the plane. All arrays have a row per face.
    """
    from scipy.spatial import KDTree  # slow to load

    apart = np.column_stack([centres, 4 * np.ptp(centres, axis=0).max() * patches])
    known = np.flatnonzero(~is_unknown)
    nearest = known[KDTree(apart[known]).query(apart)[1]]
    return np.where(is_unknown & (patches[nearest] == patches), parities[nearest], parities)


def parities_on_named_plane(model: Model, surface: Surface, faces: Bools, result_set: int) -> Ints:
    """Judge the faces on a plane that the user named as one of symmetry.

    Where some are at rest against the plane and others are not, the others are a crack's flank. If none is at
    rest, the user's word stands and all are symmetric.

    Parameters
    ----------
    model : Model
    surface : Surface
        The model's free surface.
    faces : (faces,) bool
        The faces on the plane.
    result_set : int
        Counted from 1.

    Returns
    -------
    int array
        The `Parity` of each of the chosen faces.
    """
    displacements = model.results.displacements(result_set)[_mesh_nodes(model, surface.corners[faces])]
    normals = surface.normals[faces, None]
    limit = _AT_REST * np.fmax.reduce(norm(displacements), axis=None)
    held_normally = np.abs(dot(displacements, normals)).max(axis=1) <= limit
    held_in_plane = norm(perpendicular(displacements, normals)).max(axis=1) <= limit
    parities = _parities(held_normally, held_in_plane)
    if not parities.any():
        return np.full(len(parities), Parity.SYMMETRIC)
    is_unknown = np.isnan(displacements.sum(axis=(1, 2)))
    centres = surface.points[surface.corners[faces]].mean(axis=1)
    return _continued(parities, is_unknown, centres, np.zeros(len(centres), int)) if is_unknown.any() else parities


def planes_of(surface: Surface, faces: Bools, most: int = 12) -> list[Plane]:
    """List the distinct planes in which faces lie.

    Parameters
    ----------
    surface : Surface
    faces : (faces,) bool
        The faces to be described.
    most : int
        The list is cut off at this length; a curved support has as many planes as faces.

    Returns
    -------
    list of Plane
        In the order of their equations, so that it does not depend on the reader.
    """
    planes: list[Plane] = []
    remaining = np.flatnonzero(faces)
    while len(remaining) and len(planes) < most:
        largest = remaining[norm(surface.area_normals[remaining]).argmax()]
        normal = surface.normals[largest]
        if not normal.any():
            break
        point = surface.points[surface.corners[largest, 0]]
        plane = Plane(tuple(point.tolist()), tuple(normal.tolist()))
        planes.append(plane)
        # A warped face does not lie on its own plane, so it is dropped by name.
        remaining = remaining[~faces_on(surface, plane, remaining) & (remaining != largest)]
    return sorted(planes, key=str)


def _mesh_nodes(model: Model, surface_nodes: Ints) -> Ints:
    """The same nodes, with the raised copies of a plane model replaced by their originals."""
    return surface_nodes % len(model.mesh.coordinates)


def _parities(held_normally: Bools, held_in_plane: Bools) -> Ints:
    """The values of `Parity`: 1 if only the first holds, -1 if only the second, else 0."""
    return held_normally.astype(int) - held_in_plane


def _parities_from_constraints(constraints: Constraints, nodes: Ints, surface: Surface) -> Ints:
    """The parity of each face, by the directions in which its corners `nodes` (faces, 4) are held."""
    # The sum of d d^T over a node's held directions d projects on what is held. Its trace counts the directions.
    held_nodes, row = np.unique(constraints.nodes, return_inverse=True)
    projectors = np.zeros((len(held_nodes), 3, 3))
    np.add.at(projectors, row, constraints.directions[:, :, None] * constraints.directions[:, None, :])
    if surface.is_plane:
        projectors[:, 2, 2] = 1

    is_held = flags(held_nodes, len(surface.points))
    faces = np.flatnonzero(np.all(is_held[nodes.T], axis=0))
    at_corners = projectors[np.searchsorted(held_nodes, nodes[faces])]
    normals = surface.normals[faces]
    normal_share = np.einsum("fi,fcij,fj->fc", normals, at_corners, normals)
    in_plane_share = np.einsum("fcii->fc", at_corners) - normal_share

    held_normally = np.zeros(len(nodes), bool)
    held_in_plane = np.zeros(len(nodes), bool)
    held_normally[faces] = np.all(normal_share > 1 - _ALIGNED, axis=1)
    held_in_plane[faces] = np.all(in_plane_share > 2 - _ALIGNED, axis=1)
    return _parities(held_normally, held_in_plane)


def _parities_from_displacements(displacements: Floats, surface: Surface) -> Ints:
    """The parity of each face, by the `displacements` (4, faces, 3) of its corners.

    A mirror is a flat side of the whole model that deforms only within its plane, or only out of it.
    """
    patch_of_face, first_faces, is_facet = _flat_patches(surface)
    patch_normals = unit(np.column_stack([np.bincount(patch_of_face, part) for part in surface.area_normals.T]))
    normals = patch_normals.take(patch_of_face, 0)

    def largest_in_patch(per_corner: Floats) -> Floats:
        return group_max(patch_of_face, per_corner.max(axis=0), len(first_faces))

    limit = _AT_REST * largest_in_patch(norm(displacements))
    held_normally = largest_in_patch(np.abs(dot(displacements, normals))) <= limit
    held_in_plane = largest_in_patch(norm(perpendicular(displacements, normals))) <= limit
    # An unloaded part that is merely carried along proves nothing.
    at_first_corner = displacements[0, first_faces].take(patch_of_face, 0)
    deforms = largest_in_patch(norm(displacements - at_first_corner)) > _DEFORMING * limit
    is_mirror = (held_normally != held_in_plane) & deforms & ~is_facet

    # The whole model lies on one side of a plane of symmetry.
    outline = surface.points[surface.corners[:, 0]]
    for patch in np.flatnonzero(is_mirror):
        heights = (outline - outline[first_faces[patch]]) @ patch_normals[patch]
        is_mirror[patch] = heights.max() <= _OVERHANG * np.ptp(heights)
    return np.where(is_mirror, _parities(held_normally, held_in_plane), Parity.NONE.value)[patch_of_face]


def _flat_patches(surface: Surface) -> tuple[Ints, Ints, Bools]:
    """Join coplanar faces into patches.

    Returns the patch of each face, the first face of each patch, and whether each patch is a facet of a curve.
    """
    halves = np.flatnonzero(surface.twins > np.arange(len(surface.twins)))
    adjoining = np.stack([halves, surface.twins[halves]]) // 4
    cosines = dot(*surface.normals.take(adjoining, 0))
    one, other = adjoining[:, cosines > _COPLANAR]
    first_faces, patch_of_face = np.unique(components(one, other, len(surface.corners)), return_inverse=True)
    bends_gently = (cosines <= _COPLANAR) & (cosines > _SMOOTH)
    is_facet = flags(patch_of_face[adjoining[:, bends_gently]], len(first_faces))[:-1]
    return patch_of_face, first_faces, is_facet
