"""A tree of bounding boxes, searched for many rays or spheres at once.

SciPy's k-d tree and VTK's locators would do, but importing either takes longer than assessing a small
model, and neither casts rays in bulk.
"""

from collections.abc import Callable

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, group_argmin, norm

_BATCH = 4096  # queries searched together; bounds the memory
_BITS = 20
_NEARBY = 8  # face sizes
_CELLS = 200  # along the longest side of a coarse grid


class BoxTree:
    def __init__(self, lows: Floats, highs: Floats) -> None:
        self._order = np.argsort(_morton_codes((lows + highs) / 2))
        spare = (1 << max(len(lows) - 1, 0).bit_length()) - len(lows)
        # Spare leaves are NaN, which fails every test.
        level = [np.vstack([bound.take(self._order, 0), np.full((spare, 3), np.nan)]) for bound in (lows, highs)]
        self._levels = [level]
        while len(level[0]) > 1:
            level = [np.fmin(level[0][::2], level[0][1::2]), np.fmax(level[1][::2], level[1][1::2])]
            self._levels.insert(0, level)

    def search(self, count: int, touches: Callable[[Ints, Floats, Floats], Bools]) -> tuple[Ints, Ints]:
        """Every pair of a query 0..count-1 and a box for which `touches(queries, lows, highs)` holds."""
        found = [np.zeros((2, 0), int)]
        for first in range(0, count, _BATCH):
            queries = np.arange(first, min(first + _BATCH, count))
            boxes = np.zeros_like(queries)
            for depth, (lows, highs) in enumerate(self._levels):
                if depth:
                    queries, boxes = np.repeat(queries, 2), np.column_stack([2 * boxes, 2 * boxes + 1]).ravel()
                kept = np.flatnonzero(touches(queries, lows.take(boxes, 0), highs.take(boxes, 0)))
                queries, boxes = queries[kept], boxes[kept]
            found.append(np.stack([queries, self._order[boxes]]))
        queries, boxes = np.hstack(found)
        return queries, boxes


def pairs_within(centres: Floats, radii: Floats, points: Floats, highs: Floats | None = None) -> tuple[Ints, Ints]:
    """Indices of every centre and point within that centre's radius. With `highs`, each point starts a box."""

    def touches(queries: Ints, lows: Floats, highs: Floats) -> Bools:
        own = centres.take(queries, 0)
        return norm(np.maximum(np.maximum(lows - own, own - highs), 0)) <= radii[queries]

    return BoxTree(points, points if highs is None else highs).search(len(centres), touches)


def possibly_within(centres: Floats, radius: float, points: Floats) -> Bools:
    """True for all points (..., 3) within the radius of a centre, and for some more. It takes one pass."""
    if not len(centres):
        return np.zeros(points.shape[:-1], bool)
    low, extent = centres.min(axis=0), np.ptp(centres, axis=0)
    size = max(radius, extent.max() / _CELLS)
    grid = np.zeros((extent / size).astype(int) + 5, bool)
    grid[*((centres - low) / size + 2).astype(int).T] = True
    for axis in range(3):
        grid |= np.roll(grid, 1, axis) | np.roll(grid, -1, axis)
    return grid[*np.moveaxis(np.clip((points - low) / size + 2, 0, np.subtract(grid.shape, 1)).astype(int), -1, 0)]


class RayCaster:
    """Finds where rays that start in the material leave it."""

    def __init__(self, points: Floats, corners: Ints) -> None:
        self._points, self._corners = points, corners
        by_corner = points.take(corners.T, 0)
        lows, highs = by_corner.min(axis=0), by_corner.max(axis=0)
        margins = 1e-6 * norm(highs - lows)[:, None]
        self._tree = BoxTree(lows - margins, highs + margins)
        self._nearby = _NEARBY * float(np.mean(norm(highs - lows)))

    def exits(self, origins: Floats, directions: Floats) -> tuple[Ints, Floats]:
        """The first face through which each ray leaves (-1 for none), and the distance (NaN)."""
        # A ray without an end would meet every rib of a large panel, so most are settled within a short reach.
        faces, distances = self._exits_within(origins, directions, self._nearby)
        further = ~(distances <= self._nearby)
        faces[further], distances[further] = self._exits_within(origins[further], directions[further], np.inf)
        return faces, distances

    def _exits_within(self, origins: Floats, directions: Floats, reach: float) -> tuple[Ints, Floats]:
        inverse = 1 / np.where(np.abs(directions) > 1e-30, directions, 1e-30)

        def touches(rays: Ints, lows: Floats, highs: Floats) -> Bools:
            start, scale = origins.take(rays, 0), inverse.take(rays, 0)
            one, other = (lows - start) * scale, (highs - start) * scale
            near, far = np.minimum(one, other).T, np.maximum(one, other).T
            entering = np.maximum(np.maximum(near[0], near[1]), np.maximum(near[2], 0))
            return np.minimum(np.minimum(far[0], far[1]), np.minimum(far[2], reach)) >= entering

        rays, faces = self._tree.search(len(origins), touches)
        corners = self._points.take(self._corners[faces], 0) - origins[rays, None]
        distances = np.fmin(
            _distance_through(corners[:, [0, 1, 2]], directions[rays]),
            _distance_through(corners[:, [0, 2, 3]], directions[rays]),
        )
        hits = np.flatnonzero(distances > 0)
        hits = hits[group_argmin(rays[hits], distances[hits])]
        exit_faces, exit_distances = np.full(len(origins), -1), np.full(len(origins), np.nan)
        exit_faces[rays[hits]], exit_distances[rays[hits]] = faces[hits], distances[hits]
        return exit_faces, exit_distances


def _distance_through(triangles: Floats, directions: Floats) -> Floats:
    """From the origin to each triangle, if the ray passes through it from the back; else NaN."""
    sides = np.cross(triangles, np.roll(triangles, -1, axis=1))
    weights = dot(sides, directions[:, None])
    total = weights.sum(axis=1)
    inside = (total > 1e-9 * norm(sides).sum(axis=1)) & np.all(weights >= -1e-6 * total[:, None], axis=1)
    return np.divide(dot(sides[:, 0], triangles[:, 2]), total, out=np.full(len(total), np.nan), where=inside)


def _morton_codes(points: Floats) -> Ints:
    """Numbers along a space-filling curve: points close in this order are close in space."""
    codes = np.zeros(len(points), np.int64)
    if len(points):
        offsets = points - points.min(axis=0)
        cells = (offsets / (offsets.max() or 1) * (2**_BITS - 1)).astype(np.int64)
        for shift, mask in (
            (32, 0x1F00000000FFFF),
            (16, 0x1F0000FF0000FF),
            (8, 0x100F00F00F00F00F),
            (4, 0x10C30C30C30C30C3),
            (2, 0x1249249249249249),
        ):
            cells = (cells | cells << shift) & mask
        codes = cells[:, 0] | cells[:, 1] << 1 | cells[:, 2] << 2
    return codes
