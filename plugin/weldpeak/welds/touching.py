"""Which faces of a surface lie against each other, and the points at which they do. Lengths are in mm."""

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, flags, group_max, group_min, norm, unit
from weldpeak.frozen import frozen
from weldpeak.model.boxes import BoxTree
from weldpeak.model.elements import element
from weldpeak.model.shapes import Shape
from weldpeak.welds import curved_faces
from weldpeak.welds.sheets import Sheets
from weldpeak.welds.surface import Surface

# Shares of the size of a face.
_REACH = 0.3  # within which another is looked for
_DEEPEST_OVERLAP = 1.5
_TOUCHING = 0.02  # the rounding of a file's coordinates, and what two meshes of one curved face differ by
_FACING = -np.cos(np.radians(35))
_NEWTON_STEPS = 3


@frozen
class Opposite:
    """What lies opposite each of n points of the surface.

    Attributes
    ----------
    faces : (n,) int
        -1 for nothing.
    points : (n, 3) float
        On that flat face.
    gaps, tolerances : (n,) float
        Between the curved faces, negative where they overlap; and what still counts as no gap.
    """

    faces: Ints
    points: Floats
    gaps: Floats
    tolerances: Floats

    @property
    def touches(self) -> Bools:
        """(n,)"""
        return np.abs(self.gaps) <= self.tolerances


def opposite(sheets: Sheets, faces: Ints, points: Floats) -> Opposite:
    """Look along the normal from `points` (n, 3) on these flat `faces` (n,)."""
    surface = sheets.surface
    normals = surface.normals[faces]
    sizes = sheets.element_sizes[sheets.of_face[faces]]
    # A ray that starts within the other body leaves it through the face that is sought.
    lifts = _REACH * sizes
    starts = points + lifts[:, None] * normals
    others, distances = surface.rays.exits(starts, -normals, (_REACH + _DEEPEST_OVERLAP) * sizes.max(initial=0))
    found = (distances < lifts + _DEEPEST_OVERLAP * sizes) & (dot(surface.normals[others], normals) < _FACING)
    # The far side of the same plate faces the same way.
    found &= (distances < 2 * lifts) & (distances < lifts + _TOUCHING * sizes) | (
        surface.bodies[others] != surface.bodies[faces]
    )
    hits = starts - distances[:, None] * normals
    gaps = np.where(found, lifts - distances, np.nan)
    for side, at in (faces, points), (others, hits):
        curved = np.flatnonzero(found & ~surface.is_flat[side])
        gaps[curved] -= curved_faces.bulges(surface, side[curved], at[curved])
    tolerances = _TOUCHING * np.minimum(sizes, sheets.element_sizes[sheets.of_face[others]])
    tolerances += 2 * (sheets.sagittas[faces] + sheets.sagittas[others])
    return Opposite(np.where(found, others, -1), hits, gaps, tolerances)


def faces_near_other_sheets(sheets: Sheets, may_touch_own_body: Bools) -> Ints:
    """The faces of each sheet that may lie against a larger one. Looking from these finds every contact.

    `may_touch_own_body` (faces,) marks those for which a sheet of the same body counts too.
    """
    surface = sheets.surface
    count = len(sheets)
    corners = surface.points.take(surface.corners.T, 0)
    margins = _REACH * sheets.element_sizes[:, None]
    lows = np.column_stack([group_min(sheets.of_face, part, count) for part in corners.min(axis=0).T]) - margins
    highs = np.column_stack([group_max(sheets.of_face, part, count) for part in corners.max(axis=0).T]) + margins

    def touches(own: Ints, other_lows: Floats, other_highs: Floats) -> Bools:
        return np.asarray(np.all((lows[own] <= other_highs) & (highs[own] >= other_lows), axis=1))

    own, other = BoxTree(lows, highs).search(count, touches)
    bodies = np.zeros(count, int)
    bodies[sheets.of_face] = surface.bodies
    # Of unit length on a flat sheet, and shorter on a curved one.
    summed = np.column_stack([np.bincount(sheets.of_face, part) for part in surface.area_normals.T])
    normals = summed / np.maximum(sheets.areas, 1e-300)[:, None]
    is_flat = norm(normals) > 0.999
    may_face = ~(is_flat[own] & is_flat[other]) | (dot(normals[own], normals[other]) < _FACING)
    is_free_to = flags(sheets.of_face[may_touch_own_body], count)
    may_touch = (bodies[own] != bodies[other]) | (is_free_to[own] & is_free_to[other] & (own != other))
    is_smaller = sheets.areas[own] <= sheets.areas[other]
    return np.flatnonzero(flags(own[may_face & may_touch & is_smaller], count)[sheets.of_face])


def face_centres(surface: Surface, faces: Ints) -> Floats:
    """(n, 3): the mean of each face's corners."""
    counts = surface.corner_counts[faces, None]
    return np.einsum("fc,fcx->fx", (np.arange(4) < counts) / counts, surface.points[surface.corners[faces]])


def interpolation(surface: Surface, faces: Ints, points: Floats) -> tuple[Ints, Floats]:
    """The mesh's nodes (n, 8) and their weights (n, 8) that give a field at `points` (n, 3) on flat `faces` (n,)."""
    weights = np.zeros((len(faces), 8))
    for shape in Shape.TRIANGLE, Shape.QUADRILATERAL:
        count = shape.topology.corner_count
        own = np.flatnonzero(surface.corner_counts[faces] == count)
        corners = surface.corners[faces[own], :count]
        natural = _natural(shape, surface.points[corners] - points[own, None])
        at_corners, at_middles = np.hsplit(element(shape, True).values(natural), 2)
        # A side without a midside node is straight, so its corners share that node's weight.
        dropped = at_middles * (surface.midsides[faces[own], :count] < 0)
        weights[own, :count] = at_corners + (dropped + np.roll(dropped, 1, axis=1)) / 2
        weights[own, 4 : 4 + count] = at_middles - dropped
    nodes = np.hstack([surface.corners[faces], surface.midsides[faces]])
    return surface.nodes_of(np.where(nodes < 0, nodes[:, :1], nodes)), weights


def sampled(surface: Surface, faces: Ints, per_side: int) -> tuple[Ints, Floats, Floats]:
    """Points spread over curved `faces`, up to their edges: the face (n,), place (n, 3) and outward normal of each."""
    steps = np.linspace(0, 1, per_side)
    square = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    found = []
    for shape, natural in (
        (Shape.TRIANGLE, square[square.sum(axis=1) < 1 + 1e-9]),
        (Shape.QUADRILATERAL, 2 * square - 1),
    ):
        kind = element(shape, True)
        own = faces[surface.corner_counts[faces] == shape.topology.corner_count]
        nodes = _node_places(surface, own, shape.topology.corner_count)
        normals = unit(np.cross(*(kind.derivatives(natural)[:, None] @ nodes)))
        found.append((own.repeat(len(natural)), (kind.values(natural) @ nodes).reshape(-1, 3), normals.reshape(-1, 3)))
    of_faces, places, normals = map(np.concatenate, zip(*found, strict=True))
    return of_faces, places, normals


def _node_places(surface: Surface, faces: Ints, count: int) -> Floats:
    """(n, 2 count, 3): the corners, and the middles of the sides."""
    middles = surface.middles((4 * faces[:, None] + np.arange(count)).ravel())
    return np.hstack([surface.points[surface.corners[faces, :count]], middles.reshape(-1, count, 3)])


def _natural(shape: Shape, corners: Floats) -> Floats:
    """(n, 2): the natural coordinates of the point nearest to the origin, on faces with these `corners`."""
    linear = element(shape, False)
    natural = np.repeat(linear.centre, len(corners), axis=0)
    for _ in range(1 if shape == Shape.TRIANGLE else _NEWTON_STEPS):
        slopes = np.einsum("dpc,pcx->pdx", linear.derivatives(natural), corners)
        residuals = np.einsum("pc,pcx->px", linear.values(natural), corners)
        metric = slopes @ slopes.swapaxes(1, 2) + 1e-30 * np.eye(2)
        natural = natural - np.linalg.solve(metric, slopes @ residuals[..., None])[..., 0]
    return natural
