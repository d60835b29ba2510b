"""The ways Ansys stores the values of a record, decoded for many records at once.

`words` is the whole file as 4-byte integers. `starts` and `lengths` locate each record's payload.
Every decoder checks that it used up exactly the payload, so that an encoding we misunderstand is
refused instead of giving wrong numbers.
"""

from typing import Any

import numpy as np

from weldpeak.arrays import Array, Bools, Ints, groups, ranks


class MalformedRecordError(Exception):
    """A payload contradicts its own length or size."""


def require(condition: Any) -> None:
    if not (condition.all() if isinstance(condition, np.ndarray) else condition):
        raise MalformedRecordError


def plain(words: Ints, starts: Ints, sizes: Ints, out: Array) -> None:
    """Values one after the other. Like the other decoders, fills one row of `out` per record."""
    for size, chosen in groups(sizes):
        out[chosen, :size] = _runs(words, starts[chosen], size, out.dtype)


def bit_sparse(words: Ints, starts: Ints, lengths: Ints, out: Array) -> None:
    """Size (up to 32), a bit for each value that is not zero, then those values."""
    sizes, masks = words[starts], words[starts + 1]
    require((sizes <= 32) & (masks.view(np.uint32).astype(np.int64) >> sizes == 0))
    counts = np.bitwise_count(masks.view(np.uint32)).astype(np.int64)
    require(2 + _words_for(counts, out.itemsize) == lengths)
    width = min(out.shape[1], 32)
    for count, chosen in groups(counts):
        own, values = masks[chosen], _runs(words, starts[chosen] + 2, count, out.dtype)
        is_alike = own.min() == own.max()
        if is_alike and isinstance(chosen, slice):
            out[:, np.flatnonzero(_bits(own[:1], width))] = values
            continue
        spread = np.zeros((len(own), width), out.dtype)
        if is_alike:
            spread[:, _bits(own[:1], width)[0]] = values
        else:
            spread[_bits(own, width)] = values.ravel()
        out[chosen, :width] = spread


def windowed(words: Ints, starts: Ints, lengths: Ints, out: Array) -> None:
    """Size, number of windows, then the windows: runs of values, with zeros between them."""
    counts, cursor, ends = words[starts + 1], starts + 2, starts + lengths
    require((counts >= 0) & (counts <= lengths))
    if len(starts) == 1:
        windows, cursor[0] = _scan(words, int(cursor[0]), int(counts[0]), out.itemsize)
        _fill(words, windows, np.zeros_like(windows), out)
    else:
        for window in range(counts.max()):
            active = np.flatnonzero(counts > window)
            require(cursor[active] < ends[active])
            cursor[active] = _fill(words, cursor[active], active, out)
    require(cursor == ends)


def grouped(words: Ints, start: int, length: int, out: Array) -> None:
    """One nodal solution whose columns are split into groups, each stored in windows of its own."""
    group_count = int(words[start + 1])
    require(0 < group_count < min(length, 32))
    widths = words[start + 2 : start + 2 + group_count].tolist()
    require(min(widths) > 0 and out.size % sum(widths) == 0)
    table = out.reshape(-1, sum(widths))
    cursor, column = start + 2 + group_count, 0
    for width in widths:
        block = np.zeros((1, len(table) * width), out.dtype)
        windows, cursor = _scan(words, cursor + 1, int(words[cursor]), out.itemsize)
        _fill(words, windows, np.zeros_like(windows), block)
        table[:, column : column + width] = block.reshape(-1, width)
        column += width
    require(cursor == start + length)


def _bits(masks: Ints, count: int) -> Bools:
    return np.unpackbits(masks.view(np.uint8).reshape(-1, 4), axis=1, count=count, bitorder="little").view(bool)


def _words_for(counts: Any, itemsize: int) -> Any:
    return (counts * itemsize + 3) // 4


def _runs(words: Ints, starts: Ints, count: int, dtype: np.dtype[Any]) -> Array:
    """`count` values from each start. Doubles need not be aligned, hence a view at every word."""
    shape = (len(words) - _words_for(count, dtype.itemsize) + 1, count)
    return np.ndarray(shape, dtype, words, strides=(4, dtype.itemsize))[starts]


def _scan(words: Ints, cursor: int, count: int, itemsize: int) -> tuple[Ints, int]:
    """Where the windows of one record start, and where they end. Each depends on the one before."""
    windows = []
    with words.data as view:
        for _ in range(count):
            windows.append(cursor)
            if view[cursor] > 0:
                cursor += 1 + _words_for(1, itemsize)
            else:
                cursor += 2 + _words_for(max(view[cursor + 1], 1), itemsize)
    return np.array(windows, np.int64), cursor


def _fill(words: Ints, windows: Ints, out_rows: Ints, out: Array) -> Ints:
    """Copy windows into their rows, and return where each ends.

    A positive first word is the position of a single value. Otherwise it is minus the position, and a
    count follows: positive for so many values, negative for one value repeated.
    """
    first = words[windows].astype(np.int64)
    single = first > 0
    counts = np.where(single, 1, words[windows + 1]).astype(np.int64)
    sources = windows + np.where(single, 1, 2)
    spans = np.abs(counts)
    require((np.abs(first) + spans <= out.shape[1]).all() and spans.sum() <= out.size)
    step = min(out.itemsize, 4)
    values = np.ndarray((words.nbytes - out.itemsize) // step + 1, out.dtype, words, strides=(step,))
    offsets = ranks(spans)
    strides = np.repeat(np.where(counts > 0, out.itemsize // step, 0), spans)
    targets = np.repeat(out_rows * out.shape[1] + np.abs(first), spans) + offsets
    out.reshape(-1)[targets] = values[np.repeat(sources * (4 // step), spans) + offsets * strides]
    return sources + _words_for(np.maximum(counts, 1), out.itemsize)
