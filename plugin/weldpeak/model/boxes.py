"""A tree of bounding boxes, searched for many rays or spheres at once.

SciPy's k-d tree and VTK's locators would do, but importing either takes longer than assessing a small
model, and neither casts rays in bulk. Any unit of length will do, if it is the same throughout.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, norm
from weldpeak.cores import in_parallel, in_parts
from weldpeak.kernels import Kernel, either, repay

_BATCH = 1500  # queries searched together; bounds the memory
_ELEMENTS_PER_QUERY = 25  # or per box, at least, in the model that they come from
_PAIRS_EXPECTED = 16  # for each query; if there are more, the kernel runs again
_CELLS = 200  # along the longest side of a coarse grid
_BORDER = 2  # cells round that grid: one for the centres' neighbours, and an empty one for all that lies outside

_MORTON_BITS = 20  # per axis, so that three axes fit into 64 bits
# Each (shift, mask) splits the groups of bits further, until every bit is followed by two zeros.
_SPREADING = (
    (32, 0x1F00000000FFFF),
    (16, 0x1F0000FF0000FF),
    (8, 0x100F00F00F00F00F),
    (4, 0x10C30C30C30C30C3),
    (2, 0x1249249249249249),
)


_WITHIN = Kernel(f"{__package__}.box_kernels", "within")


class Boxes(NamedTuple):
    """The arrays of a `BoxTree`, as kernels take them."""

    order: Ints
    lows: Floats
    highs: Floats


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

    @property
    def boxes(self) -> Boxes:
        return Boxes(self.order, self.lows, self.highs)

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
                if not len(kept):
                    break
            return np.stack([queries, self.order[boxes - leaf_count]])

        leaf_count = len(self.lows) // 2
        queries, boxes = np.hstack(in_parallel(search_batch, np.array_split(np.arange(count), count // _BATCH + 1)))
        return queries, boxes

    def within(self, centres: Floats, radii: Floats) -> tuple[Ints, Ints]:
        """`search` for the boxes that reach within the `radii` (n,) of the `centres` (n, 3)."""
        is_large = repay(_ELEMENTS_PER_QUERY * min(len(centres), len(self.order)))
        return either(self._within_by_kernel, self._within_by_numpy, is_large)(centres, radii)

    def _within_by_kernel(self, centres: Floats, radii: Floats) -> tuple[Ints, Ints]:
        def of_part(part: slice) -> Ints:
            spheres = [np.ascontiguousarray(own[part], float) for own in (centres, radii)]
            room = _PAIRS_EXPECTED * len(radii[part])
            while True:
                pairs = np.empty((room, 2), np.int64)
                count = np.zeros(1, np.int64)
                _WITHIN(self.boxes, *spheres, pairs, count)
                if count[0] <= room:
                    return pairs[: count[0]].T + np.array([[part.start], [0]])
                room = count[0]

        queries, boxes = np.ascontiguousarray(np.hstack(in_parts(of_part, len(centres))))
        return queries, boxes

    def _within_by_numpy(self, centres: Floats, radii: Floats) -> tuple[Ints, Ints]:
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


def _morton_codes(points: Floats) -> Ints:
    """Numbers along Morton's space-filling curve: points close in this order are close in space."""
    if not len(points):
        return np.zeros(0, np.int64)
    by_axis = np.ascontiguousarray(points.T)
    offsets = by_axis - by_axis.min(axis=1, keepdims=True)
    extent = offsets.max() or 1
    codes = np.zeros(len(points), np.int64)
    for axis, along_axis in enumerate(offsets):  # one at a time stays in the cache
        cells = (along_axis / extent * (2**_MORTON_BITS - 1)).astype(np.int64)
        for shift, mask in _SPREADING:
            cells |= cells << shift
            cells &= mask
        codes |= cells << axis
    return codes
