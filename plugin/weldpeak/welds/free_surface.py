"""Extracts the `Surface` of a mesh."""

from functools import partial

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, norm
from weldpeak.cores import LARGE_FROM_ELEMENTS, side_by_side
from weldpeak.model.mesh import Mesh
from weldpeak.welds.faces import find_mismatched, unshared_faces
from weldpeak.welds.surface import Surface, area_normals_of

# The order of the corners, and of the midside nodes, that turns a face over.
_FLIPPED_QUAD = ([0, 3, 2, 1], [3, 2, 1, 0])
_FLIPPED_TRIANGLE = ([0, 2, 1, 3], [2, 1, 0, 3])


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
    points = mesh.coordinates
    if mesh.is_plane:
        points, corners, midsides = _extruded(points, corners[:, :2], midsides[:, 0])
    is_mismatched, facing = side_by_side(
        lambda: np.zeros(len(corners), bool) if mesh.is_plane else find_mismatched(corners, elements),
        partial(_facing, mesh, points, corners, elements),
        is_worth_it=len(mesh.shapes) > LARGE_FROM_ELEMENTS,
    )
    centres, faces_inward = facing
    mismatched_nodes = corners[is_mismatched].min(axis=1)
    is_triangle = corners[:, 3] == corners[:, 0]
    for of_shape, (corner_order, midside_order) in (~is_triangle, _FLIPPED_QUAD), (is_triangle, _FLIPPED_TRIANGLE):
        flipped = faces_inward & of_shape
        corners[flipped] = corners[flipped][:, corner_order]
        midsides[flipped] = midsides[flipped][:, midside_order]
    free = np.flatnonzero(~is_mismatched)
    corners, midsides, elements = (own.take(free, 0) for own in (corners, midsides, elements))
    return Surface(points, corners, midsides, elements, centres.take(free, 0), mesh.is_plane, mismatched_nodes)


def _facing(mesh: Mesh, points: Floats, corners: Ints, elements: Ints) -> tuple[Floats, Bools]:
    """The centre of each face's element, and whether the face looks at it. Files disagree on their handedness."""
    centres = mesh.centres(elements)
    face_centres = points.take(corners.T, 0).mean(axis=0)
    return centres, dot(area_normals_of(points, corners), face_centres - centres) < 0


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
