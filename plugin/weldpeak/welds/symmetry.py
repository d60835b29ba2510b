"""Which free faces lie on a plane of symmetry or antisymmetry."""

from dataclasses import dataclass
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
from weldpeak.model.model import Constraints, Model
from weldpeak.welds.surface import Surface

_ALIGNED = np.sin(np.radians(0.2)) ** 2
# Of a node's movement, the share that still counts as none. Text formats keep six digits.
_AT_REST = 1e-4
_COPLANAR, _SMOOTH = np.cos(np.radians([1, 20]))


class Parity(IntEnum):
    NONE = 0
    SYMMETRIC = 1
    ANTISYMMETRIC = -1


@dataclass(frozen=True)
class Plane:
    """In mm."""

    point: tuple[float, float, float]
    normal: tuple[float, float, float]

    def __str__(self) -> str:
        normal = unit(np.array(self.normal))
        axis = int(np.abs(normal).argmax())
        if 1 - normal[axis] ** 2 < _ALIGNED:
            return f"{'xyz'[axis]} = {round(self.point[axis], 4) + 0.0:g}"
        terms = " ".join(f"{value:+.3f} {name}" for value, name in zip(normal, "xyz", strict=True))
        return f"{terms} = {round(float(normal @ self.point), 3) + 0.0:g}"


def faces_on(surface: Surface, plane: Plane, among: Ints | slice = slice(None)) -> Bools:
    heights = (surface.points[surface.corners[among]] - plane.point) @ unit(np.array(plane.normal))
    return np.abs(heights).max(axis=1) <= 1e-2 * np.sqrt(norm(surface.area_normals[among]))


def recognise_faces(model: Model, surface: Surface, result_set: int) -> Ints:
    """The parity of each face: whether it is held only along its normal, or only within its plane."""
    nodes = surface.corners % len(model.mesh.coordinates)
    constraints = model.results.constraints(result_set)
    if constraints is not None:
        return _held(constraints, nodes, surface)
    # Without a record of the constraints, their effect shows: exactly along global axes, nearly if askew.
    displacements = model.results.displacements(result_set)
    at_zero, axes = np.nonzero(displacements == 0)
    held = _held(Constraints(at_zero, np.eye(3)[axes]), nodes, surface)
    return np.where(held != 0, held, _at_rest(displacements.take(nodes.T, 0), surface))


def parities_on_named_plane(model: Model, surface: Surface, faces: Bools, result_set: int) -> Ints:
    """Of these faces. Where some are at rest against the plane and others are not, those are a crack's flank."""
    moved = model.results.displacements(result_set)[surface.corners[faces] % len(model.mesh.coordinates)]
    normals, limit = surface.normals[faces, None], _AT_REST * np.fmax.reduce(norm(moved), None)
    along, within = (
        part.max(axis=1) <= limit for part in (np.abs(dot(moved, normals)), norm(perpendicular(moved, normals)))
    )
    parities = along.astype(int) - within
    return parities if parities.any() else np.full(len(parities), Parity.SYMMETRIC)


def planes_of(surface: Surface, faces: Bools, most: int = 12) -> list[Plane]:
    """The distinct planes of these faces, largest face first."""
    planes: list[Plane] = []
    left = np.flatnonzero(faces)
    while len(left) and len(planes) < most:
        face = left[norm(surface.area_normals[left]).argmax()]
        point, normal = surface.points[surface.corners[face, 0]], surface.normals[face]
        if not normal.any():
            break
        planes.append(Plane(tuple(point.tolist()), tuple(normal.tolist())))
        left = left[~faces_on(surface, planes[-1], left) & (left != face)]
    return planes


def _held(constraints: Constraints, nodes: Ints, surface: Surface) -> Ints:
    held, row = np.unique(constraints.nodes, return_inverse=True)
    projectors = np.zeros((len(held), 3, 3))
    np.add.at(projectors, row, constraints.directions[:, :, None] * constraints.directions[:, None, :])
    if surface.is_plane:
        projectors[:, 2, 2] = 1
    faces = np.flatnonzero(np.all(flags(held, len(surface.points))[nodes.T], axis=0))
    at_corners, normals = projectors[np.searchsorted(held, nodes[faces])], surface.normals[faces]
    normal_share = np.einsum("fi,fcij,fj->fc", normals, at_corners, normals)
    along, within = np.zeros((2, len(nodes)), bool)
    along[faces] = np.all(normal_share > 1 - _ALIGNED, axis=1)
    within[faces] = np.all(np.einsum("fcii->fc", at_corners) - normal_share > 2 - _ALIGNED, axis=1)
    return along.astype(int) - within


def _at_rest(displacements: Floats, surface: Surface) -> Ints:
    """Flat sides of the whole model that deform only within their plane, or only out of it. Takes (4, faces, 3)."""
    halves = np.flatnonzero(surface.twins > np.arange(len(surface.twins)))
    sides = np.stack([halves, surface.twins[halves]]) // 4
    cosines = dot(*surface.normals.take(sides, 0))
    one, other = sides[:, cosines > _COPLANAR]
    firsts, patches = np.unique(components(one, other, len(surface.corners)), return_inverse=True)
    is_facet = flags(patches[sides[:, (cosines <= _COPLANAR) & (cosines > _SMOOTH)]], len(firsts))[:-1]
    of_patches = unit(np.column_stack([np.bincount(patches, part) for part in surface.area_normals.T]))
    normals = of_patches.take(patches, 0)

    def largest(per_corner: Floats) -> Floats:
        return group_max(patches, per_corner.max(axis=0), len(firsts))

    limit = _AT_REST * largest(norm(displacements))
    along = largest(np.abs(dot(displacements, normals))) <= limit
    within = largest(norm(perpendicular(displacements, normals))) <= limit
    # An unloaded part that is merely carried along proves nothing.
    deforms = largest(norm(displacements - displacements[0, firsts].take(patches, 0))) > 100 * limit
    found = (along != within) & deforms & ~is_facet
    outline = surface.points[surface.corners[:, 0]]
    for patch in np.flatnonzero(found):
        heights = (outline - outline[firsts[patch]]) @ of_patches[patch]
        found[patch] = heights.max() <= 1e-3 * np.ptp(heights)
    return (found * (along.astype(int) - within))[patches]
