"""The records of a large file, decoded by kernels. NumPy takes over whatever those refuse, and says what is wrong."""

from typing import Any

import numpy as np

from weldpeak.arrays import Array, Ints
from weldpeak.kernels import Kernel, NoKernelError
from weldpeak.readers.rst.encodings import require
from weldpeak.readers.rst.records import FRAME_WORDS, Records

_SOURCE = f"{__package__}.record_kernels"
_FOLLOW = Kernel(_SOURCE, "follow")
_FRAME = Kernel(_SOURCE, "frame")
_DECODE = Kernel(_SOURCE, "decode")


class CompiledRecords(Records):
    def sequence(self, pointer: int, count: int, longest: int) -> Ints:
        require(count * FRAME_WORDS <= len(self.words))  # a corrupt count must not size an array
        pointers = np.empty(count, np.int64)
        if _accepts(_FOLLOW, self.words, int(pointer), longest, pointers):
            return pointers
        return super().sequence(pointer, count, longest)

    def _frames(self, pointers: Ints) -> tuple[Ints, Ints, Ints]:
        lengths, kinds, sizes = np.empty((3, len(pointers)), np.int64)
        if _accepts(_FRAME, self.words, _as_words(pointers), lengths, kinds, sizes):
            return lengths, kinds, sizes
        return super()._frames(pointers)

    def _fill(self, table: Array, pointers: Ints, lengths: Ints, kinds: Ints, sizes: Ints) -> None:
        frames = map(_as_words, (pointers, lengths, kinds, sizes))
        if not _accepts(_DECODE, self.words, *frames, int(table.dtype.kind == "f"), table):
            table[:] = 0
            super()._fill(table, pointers, lengths, kinds, sizes)


def _as_words(values: Ints) -> Ints:
    """Each kind of argument would need code of its own."""
    require(values.dtype.kind in "iu")
    return np.ascontiguousarray(values, np.int64)


def _accepts(kernel: Kernel, *arguments: Any) -> bool:
    is_refused = np.zeros(1, bool)
    try:
        kernel(*arguments, is_refused)
    except NoKernelError:
        return False
    return not is_refused[0]
