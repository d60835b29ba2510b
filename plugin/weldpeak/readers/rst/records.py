"""A memory-mapped result file as numbered records.

A record is four parts of 4-byte words: length, flags, payload, and the length again. A pointer
counts words from the start of the file.
"""

import contextlib
import mmap
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from weldpeak.arrays import Array, Ints, flags, groups
from weldpeak.cores import in_parallel
from weldpeak.errors import ResultFileError
from weldpeak.readers.rst import encodings
from weldpeak.readers.rst.encodings import MalformedRecordError, require

BIT_SPARSE, WINDOWED, GROUPED, ZLIB = 0x08, 0x10, 0x18, 0x20
ENCODING, VALUE_TYPE = 0x38, 0xC0
_DTYPES = {0x00: "<f8", 0x40: "<f4", 0x80: "<i4", 0xC0: "<i2"}
_PER_TWO_WORDS = np.array([8 // np.dtype(name).itemsize for name in _DTYPES.values()])
FRAME_WORDS = 3
_STANDARD_HEADER_WORDS = 100
_RESULT_FILE_NUMBER = 12
# Records decoded in one go: enough to hide Python's overhead, few enough to stay in the cache.
_BATCH = 1 << 14
_WINDOW = 1 << 17  # words searched in one go
_TOO_LONG = -1  # in place of a flag byte

SOLVE_UNCOMPRESSED = (
    "solve again without compression: in Mechanical set Result File Compression under Analysis Settings to Sparse, "
    "and in MAPDL issue /FCOMP,RST,0 at the Begin level"
)


class CompressedError(ResultFileError):
    pass


class Records:
    """Every array returned is a copy, so nothing keeps the file open."""

    def __init__(self, words: Ints) -> None:
        self.words = words

    def read(self, pointer: int) -> Array:
        """The values of one record."""
        values = self._values(pointer)
        return values.copy() if np.may_share_memory(values, self.words) else values

    def _values(self, pointer: int) -> Array:
        """As `read`, but a view of the file if they are stored plainly."""
        pointers = np.array([pointer])
        require(pointers.dtype.kind in "iu")  # a damaged index may claim to hold reals
        (length,), (kind,), (size,) = self._frames(pointers)
        # Windows can repeat a value any number of times; a corrupt count must not size an array.
        require(size <= 8 * len(self.words) + (1 << 20))
        if not kind & ENCODING:
            return np.frombuffer(self.words, _DTYPES[kind & VALUE_TYPE], size, 4 * (pointer + 2))
        out = np.zeros((1, size), _DTYPES[kind & VALUE_TYPE])
        if kind & ENCODING == GROUPED:
            encodings.grouped(self.words, pointer + 2, int(length), out)
        else:
            self._decode(int(kind), pointers, np.array([length]), np.array([size]), out)
        return out[0]

    def read_pointers(self, pointer: int, positions: Ints | None = None) -> Ints:
        """A record of 64-bit pointers: all of them, or those at some `positions`."""
        halves = self._values(pointer).astype("<i4", copy=False)
        require(len(halves) % 2 == 0)
        pairs = halves.reshape(-1, 2)
        return (pairs.copy() if positions is None else pairs.take(positions, 0)).view("<i8")[:, 0]

    def after(self, pointer: int) -> int:
        return pointer + int(self.words[pointer]) + FRAME_WORDS

    def sizes(self, pointers: Ints) -> Ints:
        """How many values each record holds."""
        return self._frames(pointers)[2]

    def in_tables(self, pointers: Ints, width: int, dtype: Any, take: Callable[[slice, Array], object]) -> Ints:
        """Hands the records to `take`, a batch at a time and from several threads, so that no whole table is held.

        It gets their positions in `pointers`, and a row of `width` values for each, padded with zeros. A longer record
        gives zeros alone, so the caller must look at the `sizes`, which are returned.
        """
        sizes = np.empty(len(pointers), np.int32)

        def decode(own: slice) -> None:
            table = np.zeros((len(pointers[own]), width), dtype)
            sizes[own] = self._fill(table, pointers[own])
            take(own, table)

        in_parallel(decode, _batches(len(pointers)))
        return sizes

    def by_size(self, pointers: Ints, longest: int, dtype: Any) -> list[tuple[Ints, Array]]:
        """The records in groups of equal size: their positions in `pointers`, and a row for each."""
        if not len(pointers):
            return []
        # Mostly all are of one size, and then a single pass over them will do.
        usual = int(self.sizes(pointers[[0, len(pointers) // 2, -1]]).min())
        require(usual <= longest)
        table, sizes = self._table(pointers, usual, dtype)
        require(sizes <= longest)
        positions = np.arange(len(pointers))
        return [
            (positions[own], table[own] if size == usual else self._table(pointers[own], size, dtype)[0])
            for size, own in groups(sizes)
        ]

    def _table(self, pointers: Ints, width: int, dtype: Any) -> tuple[Array, Ints]:
        """A row for each record, and the sizes."""
        table = np.zeros((len(pointers), width), dtype)
        sizes = in_parallel(lambda own: self._fill(table[own], pointers[own]), _batches(len(pointers)))
        return table, np.concatenate(sizes)

    def _fill(self, table: Array, pointers: Ints) -> Ints:
        """Decodes each record that fits into its row of a `table` of zeros, and returns the sizes of all."""
        lengths, kinds, sizes = self._frames(pointers)
        width = table.shape[1]
        for kind, chosen in groups(np.where(sizes <= width, kinds, _TOO_LONG)):
            if kind == _TOO_LONG:
                continue
            stored = np.dtype(_DTYPES[kind & VALUE_TYPE])
            require(stored.kind == table.dtype.kind)
            if isinstance(chosen, slice) and stored == table.dtype:
                self._decode(kind, pointers, lengths, sizes, table)
            else:
                out = np.zeros((len(pointers[chosen]), width), stored)
                self._decode(kind, pointers[chosen], lengths[chosen], sizes[chosen], out)
                table[chosen] = out
        return sizes

    def sequence(self, pointer: int, count: int, longest: int) -> Ints:
        """Pointers to `count` records of doubles that follow one another and have no index."""
        self._frames(np.array([pointer]))
        pieces = []
        while count:
            starts = _chained(
                self.words[pointer : pointer + min(count * (longest + FRAME_WORDS), _WINDOW)], count, longest
            )
            pieces.append(pointer + starts)
            pointer, count = self.after(int(pieces[-1][-1])), count - len(starts)
        return np.concatenate(pieces)

    def _frames(self, pointers: Ints) -> tuple[Ints, Ints, Ints]:
        """Payload length in words, flag byte and number of values of each record."""
        require(pointers.min(initial=0) >= 0 and pointers.max(initial=0) < len(self.words) - 2)
        lengths = self.words.take(pointers).astype(np.int64)
        kinds = (self.words[1:].take(pointers) >> 24) & 0xFF
        if (kinds & ZLIB).any():
            raise CompressedError(
                "the results are zlib-compressed, which only DPF can decode. Give --reader dpf on a machine with "
                f"Ansys, or {SOLVE_UNCOMPRESSED}."
            )
        ends = pointers + lengths + 2
        require(lengths.min(initial=0) >= 0 and ends.max(initial=0) < len(self.words))
        require(self.words.take(ends) == lengths)
        sizes = np.where(kinds & ENCODING, self.words[2:].take(pointers), lengths * _PER_TWO_WORDS[kinds >> 6] >> 1)
        require(sizes.min(initial=0) >= 0)
        return lengths, kinds, sizes

    def _decode(self, kind: int, pointers: Ints, lengths: Ints, sizes: Ints, out: Array) -> None:
        encoding = kind & ENCODING
        if encoding == BIT_SPARSE:
            encodings.bit_sparse(self.words, pointers + 2, lengths, out)
        elif encoding == WINDOWED:
            encodings.windowed(self.words, pointers + 2, lengths, out)
        else:
            require(encoding == 0)
            encodings.plain(self.words, pointers + 2, sizes, out)


def _batches(count: int) -> list[slice]:
    return [slice(first, first + _BATCH) for first in range(0, count, _BATCH)]


def _chained(region: Ints, most: int, longest: int) -> Ints:
    """Where the whole records of doubles start, from the region's first word on.

    Instead of stepping from each to the next, this takes every place that is framed like a record,
    and drops the few that no other record leads to.
    """
    starts = np.flatnonzero((region[:-1] > 0) & (region[:-1] <= longest) & (region[1:] & ~(ENCODING << 24) == 0))
    lengths = region[starts]
    ends = starts + lengths + FRAME_WORDS
    framed = np.flatnonzero((ends <= len(region)) & (region.take(ends - 1, mode="clip") == lengths))
    starts, ends = starts[framed], ends[framed]
    for _ in range(longest):
        require(len(starts) and starts[0] == 0)
        if np.array_equal(starts[1:most], ends[:most][:-1]):
            return starts[:most]
        led_to = flags(np.append(ends, 0), len(region) + 1)[starts]
        starts, ends = starts[led_to], ends[led_to]
    raise MalformedRecordError


@contextlib.contextmanager
def open_records(path: Path, kind: type[Records] = Records) -> Iterator[Records]:
    """Map the file read-only for the length of the block."""
    with path.open("rb") as file:
        start = np.frombuffer(file.read(12).ljust(12), "<i4")
        if start[0] != _STANDARD_HEADER_WORDS or start[2] != _RESULT_FILE_NUMBER:
            raise ResultFileError(
                "this is not an Ansys result file. Give the binary .rst that the solver wrote; if this is "
                "a copy, make sure that it was not transferred as text."
            )
        mapping = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    records = kind(np.frombuffer(mapping, np.int32, len(mapping) // 4))
    try:
        yield records
    except BaseException as error:
        _release_views(error)
        if not isinstance(error, MalformedRecordError | IndexError):
            raise
        raise ResultFileError(
            "the file is damaged, or uses an encoding that this reader does not know. Copy it again, or "
            f"{SOLVE_UNCOMPRESSED}."
        ) from error
    finally:
        del records.words
        with contextlib.suppress(BufferError):  # a frame that still runs holds a view, and closes it on return
            mapping.close()


def _release_views(error: BaseException | None) -> None:
    """A traceback keeps its frames' views of the file. On Windows they would lock it against the next solve."""
    while error:
        traceback.clear_frames(error.__traceback__)
        error = error.__context__
