"""Writes records in the framing and the sparse encodings of Ansys's binary files."""

from typing import Any, BinaryIO

import numpy as np

from weldpeak.arrays import Array, Ints

_VALUE_FLAGS = {"f8": 0x00, "f4": 0x40, "i4": 0x80, "i2": 0xC0}
_BIT_SPARSE, _WINDOWED = 0x08, 0x10


def framed(table: Array, sparse: bool = False) -> tuple[Ints, Ints]:
    """A record for each row, as padded rows of words, and the number of words that each really has."""
    count, size = table.shape
    flag = _VALUE_FLAGS[table.dtype.str[1:]]
    if sparse and size <= 32:
        present = table != 0
        masks = (present @ (1 << np.arange(size))).astype(np.uint32).view(np.int32)
        packed = np.zeros((count, size + size % 2), table.dtype)
        packed[np.arange(packed.shape[1]) < present.sum(axis=1, keepdims=True)] = table[present]
        payload = np.column_stack([np.full(count, size, np.int32), masks, packed.view(np.int32)])
        lengths = 2 + (present.sum(axis=1) * table.itemsize + 3) // 4
        flag |= _BIT_SPARSE
    else:
        payload = np.ascontiguousarray(table).view(np.int32)
        lengths = np.full(count, payload.shape[1])
    words = np.zeros((count, payload.shape[1] + 3), np.int32)
    words[:, 0], words[:, 1], words[:, 2:-1] = lengths, np.uint32(flag << 24).view(np.int32), payload
    words[np.arange(count), lengths + 2] = lengths
    return words, lengths + 3


class RecordFile:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file

    @property
    def position(self) -> int:
        return self._file.tell() // 4

    def skip_to(self, pointer: int) -> None:
        self._file.seek(4 * max(pointer, self.position))

    def add(self, values: Any, dtype: Any = np.int32) -> int:
        """Append one plain record and return its pointer."""
        return int(self.add_rows(framed(np.asarray(values, dtype).reshape(1, -1)))[0])

    def add_last_value(self, size: int, value: float) -> int:
        """Append a record of doubles that are zero but for the last, as one window."""
        payload = [size, 1, size - 1, *np.array([value], float).view(np.int32)]
        return int(self.add_rows((np.array([[5, _WINDOWED << 24, *payload, 5]], np.int32), np.array([8])))[0])

    def add_rows(self, *records: tuple[Ints, Ints]) -> Ints:
        """Append the first row of each of `records`, then the second, and so on. Returns each round's pointer."""
        totals = np.sum([lengths for _, lengths in records], axis=0)
        pointers = self.position + np.cumsum(totals) - totals
        used = np.hstack([np.arange(words.shape[1]) < lengths[:, None] for words, lengths in records])
        self._file.write(np.hstack([words for words, _ in records])[used].tobytes())
        return pointers

    def replace(self, pointer: int, values: Any) -> None:
        """Fill in a record of integers that was added as a placeholder."""
        end = self._file.tell()
        self._file.seek(4 * (pointer + 2))
        self._file.write(np.asarray(values, np.int32).tobytes())
        self._file.seek(end)


def header(size: int, items: dict[int, Any], pointers: dict[tuple[int, int], int] | None = None) -> Ints:
    """A header record. An item may be a run of values; a pointer goes to its low and high position."""
    values = np.zeros(size, np.int64)
    for position, item in items.items():
        values[position : position + np.size(item)] = item
    for (low, high), pointer in (pointers or {}).items():
        values[low], values[high] = pointer & 0xFFFFFFFF, pointer >> 32
    return values.astype(np.int32)


def characters(text: str, words: int) -> Ints:
    return np.frombuffer(text.encode().ljust(4 * words)[: 4 * words], ">i4").astype(np.int32)


def long_pointers(pointers: Any) -> Ints:
    return np.ascontiguousarray(pointers, "<i8").view(np.int32)
