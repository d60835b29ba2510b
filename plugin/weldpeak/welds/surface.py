"""The free surface of a mesh, as faces joined by half-edges.

Half-edge 4 f + k runs from corner k of face f to the next, anticlockwise as seen from the air. A plane
model's outline is extruded into a strip of faces, so that one set of algorithms serves 2D and 3D.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, components, dot, group_argmin, matches, norm, unit
from weldpeak.model.mesh import Mesh
from weldpeak.welds.faces import find_mismatched, unshared_faces

_FLIPPED_QUAD, _FLIPPED_TRIANGLE = ([0, 3, 2, 1], [3, 2, 1, 0]), ([0, 2, 1, 3], [2, 1, 0, 3])
# Below this sine of a face's corner angle, its two edges there do not define a plane well.
_SHARP_CORNER = 0.1
_FLAT = 1e-4  # of a face's size


@dataclass(frozen=True, eq=False)
class Surface:
    points: Floats  # the mesh's nodes; in a plane model followed by their raised copies
    corners: Ints  # (faces, 4); a triangle repeats its first corner
    midsides: Ints  # (faces, 4)
    elements: Ints  # (faces,)
    centres: Floats  # (faces, 3), of those elements
    is_plane: bool
    mismatched_nodes: Ints  # one node of each face that was left out as joined to faces of another pattern

    @cached_property
    def origins(self) -> Ints:
        return self.corners.ravel()

    @cached_property
    def targets(self) -> Ints:
        return np.roll(self.corners, -1, axis=1).ravel()

    @cached_property
    def corner_counts(self) -> Ints:
        return np.where(self.corners[:, 3] == self.corners[:, 0], 3, 4)

    @cached_property
    def area_normals(self) -> Floats:
        """Outward, as long as the face is large."""
        return _area_normals(self.points, self.corners)

    @cached_property
    def normals(self) -> Floats:
        return unit(self.area_normals)

    @cached_property
    def twins(self) -> Ints:
        """For each half-edge, the one that runs back along it on the adjoining face, or -1."""
        halves = np.flatnonzero(self.origins != self.targets)
        origins, targets = self.origins[halves].astype(np.int64), self.targets[halves].astype(np.int64)
        first, second = matches(origins * len(self.points) + targets, targets * len(self.points) + origins)
        first, second = halves[first], halves[second]
        twins = np.full(len(self.origins), -1)
        twins[first] = second
        # Where more than two faces meet, each continues into the next one round the material.
        contested = np.bincount(first, minlength=len(twins))[first] > 1
        first, second = first[contested], second[contested]
        across, other = self.across(first), self.across(second)
        material_angle = np.arctan2(-dot(other, self.normals[first // 4]), dot(other, across))
        nearest = group_argmin(first, (material_angle - np.radians(3)) % (2 * np.pi))
        twins[first[nearest]] = second[nearest]
        return twins

    @cached_property
    def is_flat(self) -> Bools:
        """Whether all of each face's nodes lie in one plane."""
        starts, limits = self.points.take(self.corners[:, 0], 0), _FLAT * np.sqrt(norm(self.area_normals))
        flat = limits > 0
        for nodes in self.corners[:, 1], *self.midsides.T:
            if nodes.max(initial=-1) >= 0:
                flat &= (nodes < 0) | (np.abs(dot(self.points.take(nodes, 0) - starts, self.normals)) <= limits)
        return flat

    def following(self, halves: Ints, step: int = 1) -> Ints:
        """The next half-edge round the face, or with step -1 the one before."""
        return halves - halves % 4 + (halves % 4 + step) % self.corner_counts[halves // 4]

    def starts(self, halves: Ints) -> Floats:
        return self.points.take(self.origins[halves], 0)

    def chords(self, halves: Ints) -> Floats:
        return self.points.take(self.targets[halves], 0) - self.starts(halves)

    def across(self, halves: Ints) -> Floats:
        """Unit vectors normal to the half-edges that point into their faces."""
        return unit(np.cross(self.normals[halves // 4], self.chords(halves)))

    def middles(self, halves: Ints) -> Floats:
        """The midside node, or the middle of a straight edge."""
        midsides = self.midsides.ravel()[halves]
        straight = self.starts(halves) + self.chords(halves) / 2
        return np.where(midsides[:, None] >= 0, self.points.take(midsides, 0), straight)

    def lengths(self, halves: Ints) -> Floats:
        """Arc length, by Huygens's rule."""
        chords, first = self.chords(halves), self.middles(halves) - self.starts(halves)
        return (4 * (norm(first) + norm(chords - first)) - norm(chords)) / 3

    def tangents(self, halves: Ints) -> Floats:
        """(n, 2, 3): at both ends, the direction of the circle through the edge's three nodes."""
        chords, first = self.chords(halves), self.middles(halves) - self.starts(halves)
        parts = np.stack([first, chords - first], axis=1)
        chords = chords[:, None]
        return unit(parts * dot(chords, chords)[..., None] - chords * dot(parts, parts)[..., None])

    def end_normals(self, halves: Ints) -> Floats:
        """(n, 2, 3): the outward normal of the curved face at both ends of its half-edge."""
        own = self.tangents(halves)
        arriving = np.stack([self.tangents(self.following(halves, -1))[:, 1], own[:, 1]], axis=1)
        leaving = np.stack([own[:, 0], self.tangents(self.following(halves))[:, 0]], axis=1)
        curved, flat = np.cross(arriving, leaving), self.normals[halves // 4, None]
        return np.where(dot(curved, flat)[..., None] > _SHARP_CORNER, unit(curved), flat)

    def bulges(self, faces: Ints, points: Floats) -> Floats:
        """How far each curved face lies outside the flat one through its corners, at a point on the latter."""
        return self._curved(faces, points)[0][:, 0]

    def normals_at(self, faces: Ints, points: Floats) -> Floats:
        """Of the curved faces, above points on the flat ones."""
        heights, axes = self._curved(faces, points)
        return unit(self.normals[faces] - np.einsum("na,anx->nx", heights[:, 1:], axes))

    def _curved(self, faces: Ints, points: Floats) -> tuple[Floats, Floats]:
        """(n, 3): the height of a quadratic fit at each point, and its slopes along two axes; and those axes."""
        halves = (4 * faces[:, None] + np.arange(4)).ravel()
        nodes = np.hstack([self.points[self.corners[faces]], self.middles(halves).reshape(-1, 4, 3)]) - points[:, None]
        heights, axes = (
            dot(nodes, self.normals[faces, None]),
            np.array([unit(self.chords(4 * faces)), self.across(4 * faces)]),
        )
        curved = np.abs(heights).max(axis=1, initial=0) > 1e-4 * np.sqrt(norm(self.area_normals[faces]))
        x, y = dot(nodes[curved], axes[:, curved, None])
        fit = np.linalg.pinv(np.stack([np.ones_like(x), x, y, x * x, x * y, y * y], axis=-1))
        found = np.zeros((len(faces), 3))
        found[curved] = dot(fit[:, :3], heights[curved, None])
        return found, axes

    def depths(self, halves: Ints) -> Floats:
        """How far each face reaches from its half-edge."""
        offsets = self.points[self.corners[halves // 4]] - self.points[self.origins[halves], None]
        return dot(offsets, self.across(halves)[:, None]).max(axis=1, initial=0)


def free_surface(mesh: Mesh) -> Surface:
    corners, midsides, elements = unshared_faces(mesh)
    points, centres, mismatched_nodes = mesh.coordinates, mesh.centres(elements), corners[:0, 0]
    if mesh.is_plane:
        points, corners, midsides = _extruded(points, corners[:, :2], midsides[:, 0])
    else:
        kept = ~find_mismatched(corners, elements)
        mismatched_nodes = corners[~kept].min(axis=1)
        corners, midsides, elements, centres = corners[kept], midsides[kept], elements[kept], centres[kept]
    # Files disagree on the handedness of elements, so the outside is taken from the geometry.
    inward = dot(_area_normals(points, corners), np.einsum("fcx->fx", points.take(corners, 0)) / 4 - centres) < 0
    triangle = corners[:, 3] == corners[:, 0]
    for chosen, (corner_order, midside_order) in (
        (inward & ~triangle, _FLIPPED_QUAD),
        (inward & triangle, _FLIPPED_TRIANGLE),
    ):
        corners[chosen], midsides[chosen] = (
            corners[chosen][:, corner_order],
            midsides[chosen][:, midside_order],
        )
    return Surface(points, corners, midsides, elements, centres, mesh.is_plane, mismatched_nodes)


def count_bodies(surface: Surface) -> int:
    """Connected pieces of the surface that enclose material; a cavity encloses none."""
    pieces = components(surface.origins, surface.targets, len(surface.points))[surface.corners[:, 0]]
    offsets = surface.points[surface.corners[:, 0]] - surface.points[pieces]
    volumes = np.bincount(pieces, dot(offsets, surface.area_normals))
    areas = np.bincount(pieces, norm(surface.area_normals))
    return int(np.sum(volumes > 1e-4 * areas**1.5))


def _area_normals(points: Floats, corners: Ints) -> Floats:
    first, second, third, fourth = (points.take(nodes, 0) for nodes in corners.T)
    return np.cross(third - first, fourth - second) / 2


def _extruded(points: Floats, ends: Ints, midsides: Ints) -> tuple[Floats, Ints, Ints]:
    count = len(points)
    height = np.median(norm(points[ends[:, 1]] - points[ends[:, 0]]))
    none = np.full_like(midsides, -1)
    return (
        np.vstack([points, points + np.array([0, 0, height])]),
        np.column_stack([ends, ends[:, ::-1] + count]),
        np.column_stack([midsides, none, np.where(midsides >= 0, midsides + count, -1), none]),
    )
