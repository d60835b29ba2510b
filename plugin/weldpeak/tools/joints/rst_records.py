"""Writes records in the framing and the sparse encodings of Ansys's binary files.

A word is 4 bytes, and a pointer counts words from the start of the file. A record is the length of its payload in
words, a word of flags, the payload, and the length again.
"""

from typing import Any, BinaryIO

import numpy as np

from weldpeak.arrays import Array, Ints

_WORD = 4  # bytes
_BEFORE_PAYLOAD = 2  # words
_FRAME = 3  # words, before and after the payload
_MASK_BITS = 32

# The flags, which stand in the highest byte of their word.
_FLAG_SHIFT = 24
_VALUE_FLAGS = {"f8": 0x00, "f4": 0x40, "i4": 0x80, "i2": 0xC0}
_BIT_SPARSE = 0x08
_WINDOWED = 0x10


def framed(table: Array, sparse: bool = False) -> tuple[Ints, Ints]:
    """Encode each row of a table as a record.

    Parameters
    ----------
    table : ndarray, shape (rows, values)
        Of float64, float32, int32 or int16.
    sparse : bool
        Whether to store only a bit mask and the values that are not zero. Rows of over 32 values stay whole.

    Returns
    -------
    words : ndarray of int32, shape (rows, longest)
        The records, padded to one length.
    lengths : ndarray of int, shape (rows,)
        The number of words that each really has.
    """
    count, size = table.shape
    flags = _VALUE_FLAGS[table.dtype.str[1:]]
    if sparse and size <= _MASK_BITS:
        payloads, lengths = _without_zeros(table)
        flags |= _BIT_SPARSE
    else:
        payloads = np.ascontiguousarray(table).view(np.int32)
        lengths = np.full(count, payloads.shape[1])
    words = np.zeros((count, payloads.shape[1] + _FRAME), np.int32)
    words[:, 0] = lengths
    words[:, 1] = np.uint32(flags << _FLAG_SHIFT).view(np.int32)
    words[:, _BEFORE_PAYLOAD:-1] = payloads
    words[np.arange(count), _BEFORE_PAYLOAD + lengths] = lengths
    return words, lengths + _FRAME


def _without_zeros(table: Array) -> tuple[Ints, Ints]:
    """Padded payloads and their lengths. Each is the row's size, a mask of its values that are not zero, and these."""
    count, size = table.shape
    present = table != 0
    present_counts = present.sum(axis=1)
    masks = (present @ (1 << np.arange(size))).astype(np.uint32).view(np.int32)
    packed = np.zeros((count, size + size % 2), table.dtype)  # even, so that 16-bit values fill whole words
    packed[np.arange(packed.shape[1]) < present_counts[:, None]] = table[present]
    payloads = np.column_stack([np.full(count, size, np.int32), masks, packed.view(np.int32)])
    value_words = (present_counts * table.itemsize + _WORD - 1) // _WORD
    return payloads, 2 + value_words


class RecordFile:
    """A file to which records are appended.

    Parameters
    ----------
    file : binary file
        Open for writing, and able to seek.
    """

    def __init__(self, file: BinaryIO) -> None:
        self._file = file

    @property
    def position(self) -> int:
        """The pointer that the next record will have."""
        return self._file.tell() // _WORD

    def skip_to(self, pointer: int) -> None:
        """Leave a hole.

        Parameters
        ----------
        pointer : int
            Where the next record shall start, unless the file is longer already.
        """
        self._file.seek(_WORD * max(pointer, self.position))

    def add(self, values: Any, dtype: Any = np.int32) -> int:
        """Append one plain record.

        Parameters
        ----------
        values : array_like
            Of any shape; it is flattened.
        dtype : data type
            As which to store them.

        Returns
        -------
        int
            Its pointer.
        """
        row = np.asarray(values, dtype).reshape(1, -1)
        return int(self.add_rows(framed(row))[0])

    def add_last_value(self, size: int, value: float) -> int:
        """Append a record of doubles that are zero but for the last, in the windowed encoding.

        Parameters
        ----------
        size : int
            The number of doubles.
        value : float
            The last one.

        Returns
        -------
        int
            Its pointer.
        """
        window_count = 1
        payload = [size, window_count, size - 1, *np.array([value], float).view(np.int32)]
        words = np.array([[len(payload), _WINDOWED << _FLAG_SHIFT, *payload, len(payload)]], np.int32)
        return int(self.add_rows((words, np.array([words.size])))[0])

    def add_rows(self, *records: tuple[Ints, Ints]) -> Ints:
        """Append the first record of each table, then the second of each, and so on.

        Parameters
        ----------
        *records : (words, lengths)
            As `framed` returns them, all with the same number of rows.

        Returns
        -------
        ndarray of int, shape (rows,)
            The pointer to each record of the first table.
        """
        totals = np.sum([lengths for _, lengths in records], axis=0)
        pointers = self.position + np.cumsum(totals) - totals
        padded = np.hstack([words for words, _ in records])
        used = np.hstack([np.arange(words.shape[1]) < lengths[:, None] for words, lengths in records])
        self._file.write(padded[used].tobytes())
        return pointers

    def replace(self, pointer: int, values: Any) -> None:
        """Fill in a record of integers that was added as a placeholder.

        Parameters
        ----------
        pointer : int
            To that record.
        values : array_like of int
            No more than it holds.
        """
        end = self._file.tell()
        self._file.seek(_WORD * (pointer + _BEFORE_PAYLOAD))
        self._file.write(np.asarray(values, np.int32).tobytes())
        self._file.seek(end)


def header(size: int, items: dict[int, Any], pointers: dict[tuple[int, int], int] | None = None) -> Ints:
    """Lay out the payload of a header.

    Parameters
    ----------
    size : int
        Its length in words.
    items : dict
        An integer, or a run of them, by its position from 0. The rest is zero.
    pointers : dict, optional
        A 64-bit pointer by the positions of its low and its high word.

    Returns
    -------
    ndarray of int32, shape (size,)
    """
    values = np.zeros(size, np.int64)
    for position, item in items.items():
        values[position : position + np.size(item)] = item
    for (low, high), pointer in (pointers or {}).items():
        values[low] = pointer & 0xFFFFFFFF
        values[high] = pointer >> 32
    return values.astype(np.int32)


def characters(text: str, words: int) -> Ints:
    """Pack text four bytes to a word, the first in the highest byte.

    Parameters
    ----------
    text : str
        It is cut, or padded with blanks, to fit.
    words : int
        How many to fill.

    Returns
    -------
    ndarray of int32, shape (words,)
    """
    length = _WORD * words
    return np.frombuffer(text.encode().ljust(length)[:length], ">i4").astype(np.int32)


def long_pointers(pointers: Any) -> Ints:
    """Split 64-bit pointers into words.

    Parameters
    ----------
    pointers : array_like of int, shape (n,)

    Returns
    -------
    ndarray of int32, shape (2 n,)
        The low and the high word of each in turn.
    """
    return np.ascontiguousarray(pointers, "<i8").view(np.int32)
