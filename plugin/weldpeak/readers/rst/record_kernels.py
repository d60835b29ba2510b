"""The kernels that read a result file. It may be damaged, so they check every place that it names.

Those for `CompiledRecords` do not say what is wrong: they set `is_refused[0]` and return.
"""

import numpy as np

from weldpeak.arrays import Array, Bools, Floats, Ints
from weldpeak.kernels.compiler import called, inlined, lowest_set_bit, prefetch
from weldpeak.readers.rst.records import BIT_SPARSE, ENCODING, FRAME_WORDS, VALUE_TYPE, WINDOWED, ZLIB

_DOUBLE, _SINGLE, _INTEGER = 0x00, 0x40, 0x80  # value types; the fourth is the short integer
_REFUSED = -1  # in place of a size, or of the position at which a payload ends
_RECORDS_AHEAD = 16
_CACHE_LINE = 16  # words


@called
def follow(words: Ints, pointer: int, longest: int, pointers: Ints, is_refused: Bools) -> None:
    """Fills the `pointers` to records of doubles that follow one another from this one on."""
    for index in range(len(pointers)):
        if not (_is_framed(words, pointer) and _holds_doubles(words, pointer, longest)):
            is_refused[0] = True
            return
        pointers[index] = pointer
        pointer += words[pointer] + FRAME_WORDS


@called
def decode(words: Ints, pointers: Ints, holds_reals: int, table: Array, sizes: Ints, is_refused: Bools) -> None:
    """Fills the `sizes` of the records, and for each that fits its row of the `table`, which starts as zeros."""
    for index, pointer in enumerate(pointers):
        ahead = pointers[min(index + _RECORDS_AHEAD, len(pointers) - 1)]
        for offset in range(0, table.shape[1] + _CACHE_LINE, _CACHE_LINE):
            prefetch(words, ahead + offset)
        sizes[index] = _record(words, pointer, holds_reals, table[index]) if _is_framed(words, pointer) else _REFUSED
        if sizes[index] < 0:
            is_refused[0] = True
            return


@called
def split_nodes(table: Floats, numbers: Ints, coordinates: Floats, angles: Floats) -> None:
    """As `geometry._split`."""
    for node, record in enumerate(table):
        numbers[node] = min(max(record[0], 0), 2**31)
        for axis in range(3):
            coordinates[node, axis] = record[1 + axis]
            if record[4 + axis]:
                angles[node, axis] = record[4 + axis]


@inlined
def _record(words: Ints, pointer: int, holds_reals: int, row: Array) -> int:
    """Decodes a record, if it fits into the `row`, and returns its size."""
    start = pointer + 2
    end = start + words[pointer]
    encoding = words[pointer + 1] >> 24 & ENCODING
    value_type = words[pointer + 1] >> 24 & VALUE_TYPE
    size = words[start] if encoding else 2 * (end - start) >> _halves_shift(value_type)
    if size < 0 or encoding & ZLIB or (value_type < _INTEGER) != bool(holds_reals):
        return _REFUSED
    if size > len(row):
        return size
    if encoding == BIT_SPARSE:
        used_up_to = _bit_sparse(words, start, end, value_type, size, row)
    elif encoding == WINDOWED:
        used_up_to = _windowed(words, start, end, value_type, row)
    else:
        used_up_to = _REFUSED if encoding else _run(words, start, end, value_type, row[:size])
    return size if used_up_to == end else _REFUSED


@inlined
def _is_framed(words: Ints, pointer: int) -> bool:
    """Whether a whole record lies there, with its length before and after it."""
    if not 0 <= pointer < len(words) - 2:
        return False
    length = words[pointer]
    return bool(0 <= length < len(words) - 2 - pointer and words[pointer + length + 2] == length)


@inlined
def _holds_doubles(words: Ints, pointer: int, longest: int) -> bool:
    return bool(0 < words[pointer] <= longest and words[pointer + 1] & ~(ENCODING << 24) == 0)


@inlined
def _bit_sparse(words: Ints, start: int, end: int, value_type: int, size: int, row: Array) -> int:
    """As in `encodings`. Like the other decoders, it returns the position after the last word that it has used."""
    if start + 2 > end or size > 32:
        return _REFUSED
    mask = words[start + 1] & 0xFFFFFFFF
    if mask >> size:
        return _REFUSED
    count = 0
    stored = 2 * (end - start - 2) >> _halves_shift(value_type)
    while mask and count < stored:
        row[np.uint64(lowest_set_bit(mask))] = _value(words, start + 2, count, value_type)
        mask &= mask - 1
        count += 1
    return _REFUSED if mask else start + 2 + _words_for(count, value_type)


@inlined
def _windowed(words: Ints, start: int, end: int, value_type: int, row: Array) -> int:
    if start + 2 > end or words[start + 1] < 0:
        return _REFUSED
    cursor = start + 2
    room = np.int64(len(row))  # windows that overlap could otherwise fill the row again and again
    for _ in range(words[start + 1]):
        if cursor == _REFUSED or cursor + 2 > end:
            return _REFUSED
        is_single = words[cursor] > 0
        first = abs(np.int64(words[cursor]))
        count = np.int64(1 if is_single else words[cursor + 1])
        cursor += 1 if is_single else 2
        room -= abs(count)
        if count == 0 or room < 0 or first + abs(count) > len(row):
            return _REFUSED
        cursor = _run(words, cursor, end, value_type, row[first : first + (count if count > 0 else 1)])
        for repeated in range(first + 1, first - count):
            row[repeated] = row[first]
    return cursor


@inlined
def _run(words: Ints, start: int, end: int, value_type: int, values: Array) -> int:
    """Fills all the `values` from those that follow one another."""
    after = start + _words_for(len(values), value_type)
    if after > end:
        return _REFUSED
    for index in range(len(values)):
        values[index] = _value(words, start, index, value_type)
    return after


@inlined
def _value(words: Ints, start: int, index: int, value_type: int) -> float:
    """One of the values from the word `start` on. A double holds any of them exactly."""
    if value_type == _DOUBLE:  # which need not be aligned
        low = words[np.uint64(start + 2 * index)] & 0xFFFFFFFF
        high = np.int64(words[np.uint64(start + 2 * index + 1)])
        return np.int64(high << 32 | low).view(np.float64)
    if value_type == _SINGLE:
        return np.float64(np.int32(words[np.uint64(start + index)]).view(np.float32))
    if value_type == _INTEGER:
        return np.float64(words[np.uint64(start + index)])
    return np.float64(np.int16(words[np.uint64(start + index // 2)] >> 16 * (index % 2)))


@inlined
def _halves_shift(value_type: int) -> int:
    """A value takes 2 to this power of half words."""
    if value_type == _DOUBLE:
        return 2
    return 1 if value_type <= _INTEGER else 0


@inlined
def _words_for(count: int, value_type: int) -> int:
    return ((count << _halves_shift(value_type)) + 1) >> 1
