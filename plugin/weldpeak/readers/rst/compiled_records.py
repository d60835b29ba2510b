"""The records of a large file, decoded by kernels. NumPy takes over whatever those refuse, and says what is wrong."""

from typing import Any

import numpy as np

from weldpeak.arrays import Array, Ints
from weldpeak.kernels import Kernel, NoKernelError
from weldpeak.readers.rst.encodings import require
from weldpeak.readers.rst.records import FRAME_WORDS, Records

_SOURCE = f"{__package__}.record_kernels"
_FOLLOW = Kernel(_SOURCE, "follow")
_DECODE = Kernel(_SOURCE, "decode")


class CompiledRecords(Records):
    def sequence(self, pointer: int, count: int, longest: int) -> Ints:
        require(count * FRAME_WORDS <= len(self.words))  # a corrupt count must not size an array
        pointers = np.empty(count, np.int64)
        if _accepts(_FOLLOW, self.words, int(pointer), longest, pointers):
            return pointers
        return super().sequence(pointer, count, longest)

    def _fill(self, table: Array, pointers: Ints) -> Ints:
        require(pointers.dtype.kind in "iu")
        sizes = np.empty(len(pointers), np.int32)
        holds_reals = int(table.dtype.kind == "f")
        if _accepts(_DECODE, self.words, np.ascontiguousarray(pointers, np.int64), holds_reals, table, sizes):
            return sizes
        table[:] = 0
        return super()._fill(table, pointers)


def _accepts(kernel: Kernel, *arguments: Any) -> bool:
    is_refused = np.zeros(1, bool)
    try:
        kernel(*arguments, is_refused)
    except NoKernelError:
        return False
    return not is_refused[0]
