"""A tree of bounding boxes, searched for many rays or spheres at once.

SciPy's k-d tree and VTK's locators would do, but importing either takes longer than assessing a small
model, and neither casts rays in bulk. Any unit of length will do, if it is the same throughout.
"""

from collections.abc import Callable

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, group_argmin, norm
from weldpeak.cores import in_parallel

_BATCH = 1500  # queries searched together; bounds the memory
_NEARBY = 8  # face sizes: the reach of a ray's first search
_CELLS = 200  # along the longest side of a coarse grid
_BORDER = 2  # cells round that grid: one for the centres' neighbours, and an empty one for all that lies outside
_SLACK = 1e-6  # of a face's size: a ray along the edge between two faces must not slip through
_GRAZING = 1e-9  # a ray that is more nearly parallel to a face does not pass through it
_SURELY_ENTERING = -0.5  # the cosine between a ray and the normal of a face, however warped that is
_TINY = 1e-30  # stands in for a zero divisor

_MORTON_BITS = 20  # per axis, so that three axes fit into 64 bits
# Each (shift, mask) splits the groups of bits further, until every bit is followed by two zeros.
_SPREADING = (
    (32, 0x1F00000000FFFF),
    (16, 0x1F0000FF0000FF),
    (8, 0x100F00F00F00F00F),
    (4, 0x10C30C30C30C30C3),
    (2, 0x1249249249249249),
)


class BoxTree:
    """A complete binary tree over boxes that are aligned with the axes.

    Box 1 is the root, and box k encloses boxes 2 k and 2 k + 1. The later half of its `lows` and `highs` are the given
    boxes, in an `order` that keeps neighbours together.

    Parameters
    ----------
    lows, highs : (boxes, 3) float
        The least and the greatest coordinates of each box.
    """

    def __init__(self, lows: Floats, highs: Floats) -> None:
        self.order = np.argsort(_morton_codes((lows + highs) / 2))
        # Spare leaves fill up to a power of two. They are NaN, which fails every test.
        leaf_count = 1 << max(len(lows) - 1, 0).bit_length()
        self.lows, self.highs = np.full((2, 2 * leaf_count, 3), np.nan)
        lows.take(self.order, 0, out=self.lows[leaf_count : leaf_count + len(lows)], mode="clip")
        highs.take(self.order, 0, out=self.highs[leaf_count : leaf_count + len(lows)], mode="clip")
        first = leaf_count
        while first > 1:
            for bounds, outer in (self.lows, np.fmin), (self.highs, np.fmax):
                outer(bounds[first : 2 * first : 2], bounds[first + 1 : 2 * first : 2], out=bounds[first // 2 : first])
            first //= 2

    def search(self, count: int, touches: Callable[[Ints, Floats, Floats], Bools]) -> tuple[Ints, Ints]:
        """Find every pair of a query and a box that it touches.

        Parameters
        ----------
        count : int
            The number of queries, which are known by their indices alone.
        touches : callable
            Takes queries (n,) and the lows and highs (n, 3) of one box for each, and says for each whether they
            touch. A query that touches a box must touch every box around that, and none may touch a box of NaN.
            It may overwrite the lows and highs.

        Returns
        -------
        queries, boxes : (pairs,) int
            Ordered by query.
        """

        def search_batch(queries: Ints) -> Ints:
            boxes = np.ones_like(queries)
            for depth in range(leaf_count.bit_length()):
                if depth > 0:
                    queries = np.repeat(queries, 2)
                    boxes = np.repeat(2 * boxes, 2)
                    boxes[1::2] += 1
                kept = np.flatnonzero(touches(queries, self.lows.take(boxes, 0), self.highs.take(boxes, 0)))
                queries = queries[kept]
                boxes = boxes[kept]
            return np.stack([queries, self.order[boxes - leaf_count]])

        leaf_count = len(self.lows) // 2
        queries, boxes = np.hstack(in_parallel(search_batch, np.array_split(np.arange(count), count // _BATCH + 1)))
        return queries, boxes

    def within(self, centres: Floats, radii: Floats) -> tuple[Ints, Ints]:
        """`search` for the boxes that reach within the `radii` (n,) of the `centres` (n, 3)."""

        def touches(queries: Ints, lows: Floats, highs: Floats) -> Bools:
            own = centres.take(queries, 0)
            outside_by = np.maximum(np.maximum(lows - own, own - highs), 0)
            return norm(outside_by) <= radii[queries]

        return self.search(len(centres), touches)


def pairs_within(centres: Floats, radii: Floats, points: Floats, highs: Floats | None = None) -> tuple[Ints, Ints]:
    """Find every pair of a centre and a point, or box, within that centre's radius.

    Parameters
    ----------
    centres : (n, 3) float
    radii : (n,) float
        A radius of NaN finds nothing.
    points : (m, 3) float
    highs : (m, 3) float, optional
        If given, boxes are searched for: each reaches from its point up to these coordinates.

    Returns
    -------
    centres, points : (pairs,) int
        Their indices, ordered by centre.
    """
    return BoxTree(points, points if highs is None else highs).within(centres, radii)


def possibly_within(centres: Floats, radius: float, points: Floats) -> Bools:
    """Rule out most of the points that are far from every centre, in one pass over a coarse grid.

    Parameters
    ----------
    centres : (n, 3) float
    radius : float
    points : (..., 3) float

    Returns
    -------
    (...) bool
        True for all points within the radius of a centre, and for some more.
    """
    if not len(centres):
        return np.zeros(points.shape[:-1], bool)
    low = centres.min(axis=0)
    extent = np.ptp(centres, axis=0)
    cell_size = max(radius, extent.max() / _CELLS)

    # No cell is smaller than the radius, so the centres' cells and their neighbours hold all that is in reach.
    is_near = np.zeros((extent / cell_size).astype(int) + 1 + 2 * _BORDER, bool)
    centre_cells = ((centres - low) / cell_size + _BORDER).astype(int)
    is_near[*centre_cells.T] = True
    for axis in range(3):
        is_near |= np.roll(is_near, 1, axis) | np.roll(is_near, -1, axis)

    point_cells = [
        np.clip((points[..., axis] - low[axis]) / cell_size + _BORDER, 0, count - 1).astype(np.int32)
        for axis, count in enumerate(is_near.shape)
    ]
    return is_near[*point_cells]


class RayCaster:
    """Finds where rays that start in the material leave it. Each face counts as two flat triangles.

    Parameters
    ----------
    points : (nodes, 3) float
    corners : (faces, 4) int
        The faces of the free surface, anticlockwise as seen from the air. A triangle repeats its first corner.
    normals : (faces, 3) float, optional
        Outward, of unit length. They only save time.
    """

    def __init__(self, points: Floats, corners: Ints, normals: Floats | None = None) -> None:
        self._normals = np.zeros((len(corners), 3)) if normals is None else normals
        self._points = points
        self._corners = corners
        by_corner = points.take(corners.T, 0)
        lows = by_corner.min(axis=0)
        highs = by_corner.max(axis=0)
        face_sizes = norm(highs - lows)
        margins = _SLACK * face_sizes[:, None]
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
        # A ray without an end would meet every rib of a large panel, so most are settled within a short reach.
        faces, distances = self._exits_within(origins, directions, min(self._nearby, reach))
        further = ~(distances <= self._nearby) & (reach > self._nearby)
        faces[further], distances[further] = self._exits_within(origins[further], directions[further], reach)
        return faces, distances

    def _exits_within(self, origins: Floats, directions: Floats, reach: float) -> tuple[Ints, Floats]:
        """As `exits`, among the faces whose boxes each ray enters within `reach`."""
        inverse_directions = 1 / np.where(np.abs(directions) > _TINY, directions, _TINY)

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
        may_leave = dot(self._normals.take(faces, 0), directions.take(rays, 0)) > _SURELY_ENTERING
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
    from_the_back = total > _GRAZING * np.sqrt(np.square(side_normals).sum(axis=0)).sum(axis=0)
    within_sides = np.all(weights >= -_SLACK * total, axis=0)
    # The triple product of the corners is the distance times the sum of those weights.
    volumes = dot(side_normals[:, 0].T, triangles[:, 2])
    return np.divide(volumes, total, out=np.full(len(total), np.nan), where=from_the_back & within_sides)


def _morton_codes(points: Floats) -> Ints:
    """Numbers along Morton's space-filling curve: points close in this order are close in space."""
    if not len(points):
        return np.zeros(0, np.int64)
    offsets = points - points.min(axis=0)
    extent = offsets.max() or 1
    cells = (offsets / extent * (2**_MORTON_BITS - 1)).astype(np.int64)
    for shift, mask in _SPREADING:
        cells = (cells | cells << shift) & mask
    return cells[:, 0] | cells[:, 1] << 1 | cells[:, 2] << 2
