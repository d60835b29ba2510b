"""The true shape of a surface's faces and edges, which their midside nodes bend away from the flat ones."""

import numpy as np

from weldpeak.arrays import Floats, Ints, dot, norm, unit
from weldpeak.kernels import Kernel, either
from weldpeak.welds.face_planes import FLAT
from weldpeak.welds.surface import Surface

# Below this sine of a face's corner angle, its two edges there do not define a plane well.
SHARP_CORNER = 0.1

_END_NORMALS = Kernel(f"{__package__}.edge_kernels", "end_normals")
_TANGENTS = Kernel(f"{__package__}.edge_kernels", "tangents")


def end_tangents(surface: Surface, halves: Ints) -> Floats:
    """Give the direction of the circle through each half-edge's three nodes, at both its ends.

    With c the chord, and p the chord of the half at that end, the tangent lies along p |c|^2 - c |p|^2.
    (Inversion about the end turns the circle into a straight line parallel to the tangent.)

    Parameters
    ----------
    surface : Surface
    halves : (n,) int

    Returns
    -------
    (n, 2, 3) float
        Unit vectors at the start and at the end, both in the direction of the half-edge.
    """
    return either(_end_tangents_by_kernel, _end_tangents, surface.is_large)(surface, halves)


def _end_tangents_by_kernel(surface: Surface, halves: Ints) -> Floats:
    tangents = np.empty((len(halves), 2, 3))
    _TANGENTS((surface.points, surface.corners, surface.midsides), halves.astype(np.int64), tangents)
    return tangents


def _end_tangents(surface: Surface, halves: Ints) -> Floats:
    chords = surface.chords(halves)
    to_middle = surface.middles(halves) - surface.starts(halves)
    parts = np.stack([to_middle, chords - to_middle], axis=1)
    chords = chords[:, None]
    return unit(parts * dot(chords, chords)[..., None] - chords * dot(parts, parts)[..., None])


def end_normals(surface: Surface, halves: Ints) -> Floats:
    """Give the normal of the curved face at both ends of each half-edge.

    Parameters
    ----------
    surface : Surface
    halves : (n,) int

    Returns
    -------
    (n, 2, 3) float
        Outward unit normals at the start and at the end. At a very acute or obtuse corner, the flat face's.
    """
    return either(_end_normals_by_kernel, _end_normals, surface.is_large)(surface, halves)


def _end_normals_by_kernel(surface: Surface, halves: Ints) -> Floats:
    normals = np.empty((len(halves), 2, 3))
    _END_NORMALS((surface.points, surface.corners, surface.midsides), surface.normals, halves.astype(np.int64), normals)
    return normals


def _end_normals(surface: Surface, halves: Ints) -> Floats:
    own = end_tangents(surface, halves)
    previous = end_tangents(surface, surface.following(halves, -1))
    following = end_tangents(surface, surface.following(halves))
    arriving = np.stack([previous[:, 1], own[:, 1]], axis=1)
    leaving = np.stack([own[:, 0], following[:, 0]], axis=1)
    curved = np.cross(arriving, leaving)
    flat = surface.normals.take(halves // 4, 0)[:, None]
    is_well_defined = dot(curved, flat)[..., None] > SHARP_CORNER
    return np.where(is_well_defined, unit(curved), flat)


def bulges(surface: Surface, faces: Ints, points: Floats) -> Floats:
    """Measure how far curved faces lie outside the flat ones through their corners.

    Parameters
    ----------
    surface : Surface
    faces : (n,) int
    points : (n, 3) float
        One on each flat face, in mm.

    Returns
    -------
    (n,) float
        In mm along the outward normal; negative where the face is hollow.
    """
    to_plane = dot(surface.starts(4 * faces) - points, surface.normals.take(faces, 0))
    is_off_face = np.abs(to_plane) > FLAT * np.sqrt(norm(surface.area_normals.take(faces, 0)))
    fitted = np.flatnonzero(is_off_face | ~surface.is_flat[faces])
    height_and_slopes, _ = _fitted_quadratics(surface, faces[fitted], points[fitted])
    bulges = np.zeros(len(faces))
    bulges[fitted] = height_and_slopes[:, 0]
    return bulges


def points_above(surface: Surface, faces: Ints, points: Floats) -> Floats:
    """(n, 3) in mm: where the curved `faces` (n,) lie above these `points` (n, 3) on the flat ones."""
    return points + bulges(surface, faces, points)[:, None] * surface.normals[faces]


def normals_at(surface: Surface, faces: Ints, points: Floats) -> Floats:
    """Give the normals of curved faces above points on the flat ones through their corners.

    Parameters
    ----------
    surface : Surface
    faces : (n,) int
    points : (n, 3) float
        One on each flat face, in mm.

    Returns
    -------
    (n, 3) float
        Outward unit normals.
    """
    height_and_slopes, axes = _fitted_quadratics(surface, faces, points)
    gradients = np.einsum("na,anx->nx", height_and_slopes[:, 1:], axes)
    return unit(surface.normals[faces] - gradients)


def _fitted_quadratics(surface: Surface, faces: Ints, points: Floats) -> tuple[Floats, Floats]:
    """Fit a quadratic, by least squares, to the heights of each face's nodes above a point.

    Returns (n, 3): its height at the point and its slopes along two axes; and (2, n, 3): those axes.
    """
    first_halves = 4 * faces
    all_halves = (first_halves[:, None] + np.arange(4)).ravel()
    corners = surface.points.take(surface.corners.take(faces, 0), 0)
    middles = surface.middles(all_halves).reshape(-1, 4, 3)
    offsets = np.hstack([corners, middles]) - points[:, None]
    heights = dot(offsets, surface.normals[faces, None])
    axes = np.array([unit(surface.chords(first_halves)), surface.across(first_halves)])

    face_sizes = np.sqrt(norm(surface.area_normals[faces]))
    is_curved = np.abs(heights).max(axis=1, initial=0) > FLAT * face_sizes
    x, y = dot(offsets[is_curved], axes[:, is_curved, None])
    monomials = np.stack([np.ones_like(x), x, y, x * x, x * y, y * y], axis=-1)
    fit = np.linalg.pinv(monomials)
    height_and_slopes = np.zeros((len(faces), 3))
    height_and_slopes[is_curved] = dot(fit[:, :3], heights[is_curved, None])
    return height_and_slopes, axes
