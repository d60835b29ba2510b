"""Extracts the `Surface` of a mesh."""

import dataclasses

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, norm
from weldpeak.cores import in_parts
from weldpeak.kernels import Kernel, either
from weldpeak.model.mesh import Mesh
from weldpeak.welds.face_planes import area_normals_of
from weldpeak.welds.faces import find_mismatched, unshared_faces
from weldpeak.welds.surface import Surface

# The order of the corners, and of the midside nodes, that turns a face over.
_FLIPPED_QUAD = ([0, 3, 2, 1], [3, 2, 1, 0])
_FLIPPED_TRIANGLE = ([0, 2, 1, 3], [2, 1, 0, 3])

_FACING = Kernel(f"{__package__}.face_kernels", "facing")
_MARK_TIGHT_CORNERS = Kernel(f"{__package__}.edge_kernels", "mark_tight_corners")


def free_surface(mesh: Mesh) -> Surface:
    """Extract the outside of a mesh, with the flanks of its cracks and the walls of its cavities.

    Parameters
    ----------
    mesh : Mesh
        Of solid or plane elements.

    Returns
    -------
    Surface
        With every face turned towards the air.
    """
    corners, midsides, elements = unshared_faces(mesh)
    points = np.ascontiguousarray(mesh.coordinates)
    if mesh.is_plane:
        points, corners, midsides = _extruded(points, corners[:, :2], midsides[:, 0])
    centres, faces_inward = either(_facing_by_kernel, _facing, mesh.is_large)(mesh, points, corners, elements)
    is_triangle = corners[:, 3] == corners[:, 0]
    for of_shape, (corner_order, midside_order) in (~is_triangle, _FLIPPED_QUAD), (is_triangle, _FLIPPED_TRIANGLE):
        flipped = np.flatnonzero(faces_inward & of_shape)
        corners[flipped] = corners.take(flipped, 0)[:, corner_order]
        midsides[flipped] = midsides.take(flipped, 0)[:, midside_order]
    surface = Surface(points, corners, midsides, elements, centres, mesh.is_plane, corners[:0, 0], mesh.is_large)
    return surface if mesh.is_plane else _without_mismatched(surface)


def _without_mismatched(surface: Surface) -> Surface:
    suspects = either(_at_tight_corners, _all_faces, surface.is_large)(surface)
    mismatched = suspects[find_mismatched(surface.corners[suspects], surface.elements[suspects])]
    if not len(mismatched):
        return surface
    by_face = "corners", "midsides", "elements", "centres"
    free = {name: np.delete(getattr(surface, name), mismatched, axis=0) for name in by_face}
    return dataclasses.replace(surface, **free, mismatched_nodes=surface.corners[mismatched].min(axis=1))


def _at_tight_corners(surface: Surface) -> Ints:
    """The few faces that can be mismatched: three or four such close on themselves, so at most three share a corner."""
    is_tight = np.zeros(len(surface.corners), bool)
    _MARK_TIGHT_CORNERS(surface.corners, surface.plain_twins, is_tight)
    return np.flatnonzero(is_tight)


def _all_faces(surface: Surface) -> Ints:
    return np.arange(len(surface.corners))


def _facing(mesh: Mesh, points: Floats, corners: Ints, elements: Ints) -> tuple[Floats, Bools]:
    """The centre of each face's element, and whether the face looks at it. Files disagree on their handedness."""
    centres = mesh.centres(elements)
    face_centres = points.take(corners.T, 0).mean(axis=0)
    return centres, dot(area_normals_of(points, corners), face_centres - centres) < 0


def _facing_by_kernel(mesh: Mesh, points: Floats, corners: Ints, elements: Ints) -> tuple[Floats, Bools]:
    centres = np.empty((len(corners), 3))
    faces_inward = np.empty(len(corners), bool)

    def fill(part: slice) -> None:
        _FACING(points, corners[part], mesh.corners.take(elements[part], 0), centres[part], faces_inward[part])

    in_parts(fill, len(corners))
    return centres, faces_inward


def _extruded(points: Floats, ends: Ints, midsides: Ints) -> tuple[Floats, Ints, Ints]:
    """The points, corners and midside nodes of a strip about one element high, on the outline of a plane model."""
    node_count = len(points)
    height = np.median(norm(points[ends[:, 1]] - points[ends[:, 0]]))
    raised_points = points + np.array([0, 0, height])
    raised_ends = ends[:, ::-1] + node_count
    raised_midsides = np.where(midsides >= 0, midsides + node_count, -1)
    no_midsides = np.full_like(midsides, -1)
    return (
        np.vstack([points, raised_points]),
        np.column_stack([ends, raised_ends]),
        np.column_stack([midsides, no_midsides, raised_midsides, no_midsides]),
    )
