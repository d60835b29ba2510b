"""Array types and the few whole-array idioms that NumPy has no name for."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Texts = NDArray[np.object_]

Table = TypeVar("Table")

_BATCH = 1 << 13  # NumPy widens the indices first, and so that stays in the cache
_PLACES_PER_VALUE = 40  # in a look-up table that still beats sorting


def dot(first: Floats, second: Floats) -> Floats:
    """Scalar product along the last axis."""
    return np.einsum("...i,...i->...", first, second)


def norm(vectors: Floats) -> Floats:
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: Floats) -> Floats:
    """Vectors scaled to length 1; zero vectors stay zero."""
    length = norm(vectors)[..., None]
    return vectors / np.where(length > 0, length, 1.0)


def perpendicular(vectors: Floats, axes: Floats) -> Floats:
    """The part of each vector that is normal to its unit axis."""
    return vectors - dot(vectors, axes)[..., None] * axes


def direction(angles: Floats | float) -> Floats:
    """(..., 2): unit vectors in a plane, at angles in radians from its first axis."""
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1)


def as_items(table: Array) -> Array:
    """(n,): a view of a `table` (n, m > 0) with each row as one item. NumPy copies short rows several times as fast so.

    The rows must be contiguous. Only items of one type may be assigned to each other.
    """
    return table.view(np.dtype((np.void, table.shape[1] * table.itemsize)))[:, 0]


def ranks(counts: Ints) -> Ints:
    """0..count-1 for each count, joined: [2, 3] gives [0, 1, 0, 1, 2]."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


def positions(sorted_keys: Ints, keys: Ints) -> Ints:
    """Where each key stands in `sorted_keys`, or -1."""
    if not len(sorted_keys):
        return np.full(np.shape(keys), -1)
    found = np.minimum(np.searchsorted(sorted_keys, keys), len(sorted_keys) - 1)
    return np.where(sorted_keys[found] == keys, found, -1)


def indices_of(labels: Ints, numbers: Ints, out: Ints | None = None) -> Ints:
    """`positions` for many numbers among positive labels: by a direct table, unless the gaps are vast.

    `out` takes the result, and may be the `numbers` themselves.
    """
    indices = np.empty(numbers.shape, np.int32) if out is None else out
    has_no_gaps = labels[0] == 1 and labels[-1] == len(labels)
    if has_no_gaps and 0 <= numbers.min(initial=0) <= numbers.max(initial=0) <= len(labels):
        np.subtract(numbers, 1, out=indices)
    elif labels[-1] > 20 * len(labels) + 10_000_000:
        indices[:] = positions(labels, numbers)
    else:
        table = np.full(labels[-1] + 2, -1, np.int32)
        table[labels] = np.arange(len(labels))
        for first in range(0, len(numbers), _BATCH):
            indices[first : first + _BATCH] = table.take(numbers[first : first + _BATCH], mode="clip")
    return indices


def in_order(keys: Ints) -> tuple[Ints, Ints]:
    """The sorted keys and their positions, equal ones in their given order."""
    bits = len(keys).bit_length()
    if len(keys) and 0 <= keys.min() <= keys.max() < 1 << (63 - bits):
        packed = keys.astype(np.int64) << bits | np.arange(len(keys))
        packed.sort()  # several times as fast as argsort
        return packed >> bits, packed & ((1 << bits) - 1)
    order = np.argsort(keys, kind="stable")
    return keys[order], order


def first_of_each(keys: Ints) -> tuple[Ints, Ints]:
    """The distinct keys in order, and where each first occurs."""
    ordered, order = in_order(keys)
    first = np.flatnonzero(_starts_a_run(ordered))
    return ordered[first], order[first]


def matches(first: Ints, second: Ints) -> tuple[Ints, Ints]:
    """Every pair of indices (i, j) with first[i] == second[j], ordered by i."""
    (ordered, order), (asked, asking) = in_order(second), in_order(first)  # a search for sorted keys stays in the cache
    start, counts = np.empty((2, len(first)), np.intp)
    start[asking], counts[asking] = (np.searchsorted(ordered, asked, side) for side in ("left", "right"))
    counts -= start
    return np.repeat(np.arange(len(first)), counts), order[np.repeat(start, counts) + ranks(counts)]


def flags(indices: Ints, size: int) -> Bools:
    """A look-up table that is true at `indices`. A spare last entry answers false for -1, "none"."""
    table = np.zeros(size + 1, bool)
    table[indices] = True
    table[-1] = False
    return table


def groups(labels: Ints) -> Iterator[tuple[int, Ints | slice]]:
    """Each of a few distinct labels, and where it stands. If all are equal, that is a slice, which copies nothing."""
    if len(labels) and labels.min() == labels.max():
        yield int(labels[0]), slice(None)
    else:
        for label in distinct(labels).tolist():
            yield label, np.flatnonzero(labels == label)


def distinct(values: Array) -> Array:
    """Sorted. `np.unique` hashes first, which takes several times as long, and loads the masked arrays."""
    if _are_dense(values):
        return np.flatnonzero(flags(values, values.max() + 1)).astype(values.dtype, copy=False)
    ordered = np.sort(values, axis=None)
    if ordered.dtype.kind == "f":  # NaN sorts last, and differs from itself
        ordered = ordered[: np.searchsorted(ordered, np.nan) + 1]
    return ordered[_starts_a_run(ordered)]


def numbered(values: Ints) -> tuple[Ints, Ints]:
    """The `distinct` values, and the position of each value among them."""
    found = distinct(values)
    if not _are_dense(values):
        return found, np.searchsorted(found, values)
    table = np.empty(found[-1] + 1, np.int32)
    table[found] = np.arange(len(found))
    return found, table.take(values).astype(np.intp)


def _are_dense(values: Ints) -> bool:
    """Whether a look-up table over them is quicker than sorting."""
    is_long = values.size > _BATCH and values.dtype.kind == "i" and values.itemsize >= 4
    return is_long and 0 <= values.min() <= values.max() < _PLACES_PER_VALUE * values.size


def _starts_a_run(ordered: Ints) -> Bools:
    return np.append(True, ordered[1:] != ordered[:-1])[: len(ordered)]


def group_sum(labels: Ints, values: Array, size: int) -> Floats:
    """Sum of the rows of `values` in each group 0..size-1."""
    columns = values.reshape(len(values), math.prod(values.shape[1:])).T
    total = np.array([np.bincount(labels, column, size) for column in columns], float)  # far quicker than np.add.at
    return np.ascontiguousarray(total.T).reshape(size, *values.shape[1:])


def group_mean(labels: Ints, values: Array, size: int) -> Floats:
    """Mean of the rows of `values` in each group 0..size-1; NaN for an empty group."""
    total = group_sum(labels, values, size)
    count = np.bincount(labels, minlength=size).reshape(-1, *[1] * (values.ndim - 1))
    return np.divide(total, count, out=np.full_like(total, np.nan), where=count > 0)


def group_min(labels: Ints, values: Array, size: int) -> Floats:
    """Least value in each group 0..size-1, NaN aside; NaN for a group without any."""
    least = np.full(size, np.nan)
    np.fmin.at(least, labels, values.astype(float))
    return least


def group_max(labels: Ints, values: Array, size: int) -> Floats:
    return -group_min(labels, -values.astype(float), size)


def group_argmin(labels: Ints, values: Array) -> Ints:
    """Index of the least value of each group that occurs, ordered by group."""
    order = np.lexsort((values, labels))
    return order[np.unique(labels[order], return_index=True)[1]]


def components(first: Ints, second: Ints, size: int) -> Ints:
    """For each of 0..size-1, the lowest item that the links (first, second) connect it to."""
    least = np.arange(size)
    linked = np.flatnonzero(flags(np.append(first, second), size))
    place = np.zeros(size, np.int32)
    labels = place[linked] = np.arange(len(linked), dtype=np.int32)
    first, second = place[first], place[second]
    while len(first):
        np.minimum.at(labels, np.maximum(first, second), np.minimum(first, second))
        while not np.array_equal(further := labels[labels], labels):
            labels = further
        first, second = labels[first], labels[second]
        first, second = first[first != second], second[first != second]
    least[linked] = linked[labels]
    return least


def pick_rows(options: Sequence[Array], chosen: Ints) -> Array:
    """Row i of `options[chosen[i]]`, for arrays of one shape."""
    picked = options[0].copy()
    for index, option in enumerate(options[1:], 1):
        picked[chosen == index] = option[chosen == index]
    return picked


def highest(values: Floats) -> float:
    """The largest value, NaN aside; NaN if there is none."""
    return float(np.fmax.reduce(values, axis=None, initial=np.nan))


def lowest(values: Floats) -> float:
    """The least value, NaN aside; NaN if there is none."""
    return float(np.fmin.reduce(values, axis=None, initial=np.nan))


def for_ranking(values: Floats | float) -> Floats:
    """Cut to eight digits, so that the first of equal values ranks first, however this processor has rounded them."""
    mantissas, exponents = np.frexp(values)
    return np.ldexp(mantissas.round(8), exponents)


def median(values: Floats) -> float:
    """Of the finite values; NaN if there is none. On a short array `np.median` takes ten times as long."""
    ordered = np.sort(values[np.isfinite(values)])
    return float(ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2 if len(ordered) else np.nan


def stacked(tables: Sequence[Table]) -> Table:
    """Dataclasses of arrays, or of such dataclasses, with the rows of one after those of another."""
    columns = {}
    for field in dataclasses.fields(tables[0]):  # type: ignore[arg-type]
        parts = [getattr(table, field.name) for table in tables]
        columns[field.name] = stacked(parts) if dataclasses.is_dataclass(parts[0]) else np.concatenate(parts)
    return type(tables[0])(**columns)


def interleaved(first: Table, second: Table) -> Table:
    """Two equally long dataclasses of arrays, with a row of each in turn."""
    count = len(next(iter(vars(first).values())))
    return rows(stacked([first, second]), np.arange(2 * count).reshape(2, -1).T.ravel())


def rows(table: Table, index: Any) -> Table:
    """A copy of a dataclass of equally long arrays with only the rows `index`."""
    columns = {name: getattr(table, name) for name in table.__dataclass_fields__}  # type: ignore[attr-defined]
    for name, value in columns.items():
        if isinstance(value, np.ndarray):
            columns[name] = value[index]
        elif hasattr(value, "__dataclass_fields__"):
            columns[name] = rows(value, index)
    return type(table)(**columns)
