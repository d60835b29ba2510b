"""Casts rays through a body to its surface. Any unit of length will do, if it is the same throughout."""

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, group_argmin, norm
from weldpeak.cores import in_parts
from weldpeak.kernels import Kernel, either
from weldpeak.model.boxes import BoxTree

SLACK = 1e-6  # of a face's size: a ray along the edge between two faces must not slip through
GRAZING = 1e-9  # a ray that is more nearly parallel to a face does not pass through it
SURELY_ENTERING = -0.5  # the cosine between a ray and the normal of a face, however warped that is
TINY = 1e-30  # stands in for a zero divisor
_NEARBY = 8  # face sizes: the reach of a ray's first search

_EXITS = Kernel(f"{__package__}.box_kernels", "exits")


class RayCaster:
    """Finds where rays that start in the material leave it. Each face counts as two flat triangles.

    Parameters
    ----------
    points : (nodes, 3) float
    corners : (faces, 4) int
        The faces of the free surface, anticlockwise as seen from the air. A triangle repeats its first corner.
    normals : (faces, 3) float, optional
        Outward, of unit length. They only save time.
    is_large : bool
        Whether the model repays the kernels.
    """

    def __init__(self, points: Floats, corners: Ints, normals: Floats | None = None, is_large: bool = False) -> None:
        self._is_large = is_large
        self._normals = np.zeros((len(corners), 3)) if normals is None else normals
        self._points = points
        self._corners = corners
        by_corner = points.take(corners.T, 0)
        lows = by_corner.min(axis=0)
        highs = by_corner.max(axis=0)
        face_sizes = norm(highs - lows)
        margins = SLACK * face_sizes[:, None]
        self.tree = BoxTree(lows - margins, highs + margins)
        self._nearby = _NEARBY * float(face_sizes.sum() / max(len(face_sizes), 1))

    def exits(self, origins: Floats, directions: Floats, reach: float = np.inf) -> tuple[Ints, Floats]:
        """Find the first face through which each ray leaves the material.

        Parameters
        ----------
        origins : (n, 3) float
        directions : (n, 3) float
            Unit vectors.
        reach : float
            In mm. A face beyond it may be missed, or a later one given for it.

        Returns
        -------
        faces : (n,) int
            -1 where there is none.
        distances : (n,) float
            From the origin to that face; NaN where there is none.
        """
        if not len(origins):
            return np.zeros(0, np.int64), np.zeros(0)
        return either(self._by_kernel, self._by_numpy, self._is_large)(origins, directions, reach)

    def _by_kernel(self, origins: Floats, directions: Floats, reach: float) -> tuple[Ints, Floats]:
        surface = tuple(map(np.ascontiguousarray, (self._points, self._corners, self._normals)))
        rays = [np.ascontiguousarray(own, float) for own in (origins, directions, np.full(len(origins), reach))]
        faces = np.empty(len(origins), np.int64)
        distances = np.empty(len(origins))

        def cast(part: slice) -> None:
            _EXITS(self.tree.boxes, surface, tuple(own[part] for own in rays), (faces[part], distances[part]))

        in_parts(cast, len(origins))
        return faces, distances

    def _by_numpy(self, origins: Floats, directions: Floats, reach: float) -> tuple[Ints, Floats]:
        # A ray without an end would meet every rib of a large panel, so most are settled within a short reach.
        faces, distances = self._exits_within(origins, directions, min(self._nearby, reach))
        further = ~(distances <= self._nearby) & (reach > self._nearby)
        if further.any():
            faces[further], distances[further] = self._exits_within(origins[further], directions[further], reach)
        return faces, distances

    def _exits_within(self, origins: Floats, directions: Floats, reach: float) -> tuple[Ints, Floats]:
        """As `exits`, among the faces whose boxes each ray enters within `reach`."""
        inverse_directions = 1 / np.where(np.abs(directions) > TINY, directions, TINY)

        def touches(rays: Ints, lows: Floats, highs: Floats) -> Bools:
            # The slab test: a ray is inside a box while it is between the box's two planes on all three axes.
            start = origins.take(rays, 0)
            inverse = inverse_directions.take(rays, 0)
            to_lows = np.multiply(lows - start, inverse, out=lows)
            to_highs = np.multiply(highs - start, inverse, out=highs)
            near = np.minimum(to_lows, to_highs).T
            far = np.maximum(to_lows, to_highs).T
            entering = np.maximum(np.maximum(near[0], near[1]), np.maximum(near[2], 0))
            leaving = np.minimum(np.minimum(far[0], far[1]), np.minimum(far[2], reach))
            return leaving >= entering

        rays, faces = self.tree.search(len(origins), touches)
        may_leave = dot(self._normals.take(faces, 0), directions.take(rays, 0)) > SURELY_ENTERING
        rays = rays[may_leave]
        faces = faces[may_leave]
        nodes = self._corners.take(faces, 0)
        corners = self._points.take(nodes, 0) - origins.take(rays, 0)[:, None]
        distances = _distance_through(corners[:, :3], directions.take(rays, 0))
        quads = np.flatnonzero(nodes[:, 3] != nodes[:, 0])
        through_other_half = _distance_through(corners[quads][:, [0, 2, 3]], directions.take(rays[quads], 0))
        distances[quads] = np.fmin(distances[quads], through_other_half)
        hits = np.flatnonzero(distances > 0)
        first_hits = hits[group_argmin(rays[hits], distances[hits])]

        exit_faces = np.full(len(origins), -1)
        exit_distances = np.full(len(origins), np.nan)
        exit_faces[rays[first_hits]] = faces[first_hits]
        exit_distances[rays[first_hits]] = distances[first_hits]
        return exit_faces, exit_distances


def _distance_through(triangles: Floats, directions: Floats) -> Floats:
    """From the origin to each triangle (n, 3, 3), if its ray passes through it from the back; else NaN."""
    # The triple products of the ray with each side are in the ratio of the hit's barycentric coordinates.
    x, y, z = np.ascontiguousarray(triangles.T)  # each (3 corners, n): whole rows are far quicker than np.cross
    next_x, next_y, next_z = (part[[1, 2, 0]] for part in (x, y, z))
    side_normals = np.array([y * next_z - z * next_y, z * next_x - x * next_z, x * next_y - y * next_x])
    weights = np.einsum("xsn,nx->sn", side_normals, directions)
    total = weights.sum(axis=0)
    from_the_back = total > GRAZING * np.sqrt(np.square(side_normals).sum(axis=0)).sum(axis=0)
    within_sides = np.all(weights >= -SLACK * total, axis=0)
    # The triple product of the corners is the distance times the sum of those weights.
    volumes = dot(side_normals[:, 0].T, triangles[:, 2])
    return np.divide(volumes, total, out=np.full(len(total), np.nan), where=from_the_back & within_sides)
