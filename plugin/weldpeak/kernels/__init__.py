"""Loops as machine code, for the steps at which whole-array NumPy is the limit on a large model.

A kernel is a Python function that Numba compiles. It stands beside the code that calls it, in a module that is imported
only to compile. NumPy can do every such step too: it serves small models, and stands in where no kernel can run.

==============  ==============================================================
Module          Job
==============  ==============================================================
`machine_code`  Compiles a kernel once, keeps it on disk, and loads it
`compiler`      Numba's options, and the entry to a kernel
`vectors`       Arithmetic on vectors that kernels and NumPy's formulas share
==============  ==============================================================
"""

import logging
import threading
from collections.abc import Callable, Hashable, Iterator
from functools import cache
from typing import Any, ParamSpec, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

FROM_ELEMENTS = 50_000  # about here they save as much time as it takes to load them

_ONE_AT_A_TIME = threading.Lock()
_WARNED = threading.Event()


class NoKernelError(Exception):
    """NumPy must do the work."""


class Kernel:
    """A function that takes whole numbers, contiguous arrays and tuples of those, and writes into the arrays.

    It frees the interpreter while it runs, allocates nothing, and checks no index unless its source does.

    Parameters
    ----------
    module, name
        Where its source is.
    uses
        Patterns for the files of weldpeak that it takes formulas or constants from, if not from the module's folder.
        It is compiled anew when any of them changes.
    """

    def __init__(self, module: str, name: str, uses: tuple[str, ...] = ()) -> None:
        self._source = module, name, uses
        self._loaded: dict[Hashable, Callable[[int], None] | Exception] = {}

    def __call__(self, *arguments: Any) -> None:
        kinds = _kinds(arguments)
        if kinds not in self._loaded:
            with _ONE_AT_A_TIME:
                self._loaded[kinds] = self._loaded.get(kinds) or self._load(kinds, arguments)
        entry = self._loaded[kinds]
        if isinstance(entry, Exception):
            raise NoKernelError(f"{type(entry).__name__}: {entry}")
        words = np.fromiter(_words(arguments), np.int64)
        entry(words.ctypes.data)

    def _load(self, kinds: Hashable, examples: tuple[Any, ...]) -> Callable[[int], None] | Exception:
        """A failure is kept too, so that no later call waits for it again."""
        try:
            from weldpeak.kernels import machine_code  # loads LLVM

            return machine_code.entry_of(*self._source, repr(kinds), examples)
        except Exception as error:  # as without a cache folder, or under a Numba that does not suit NumPy
            _warn_once(f"{type(error).__name__}: {error}".splitlines()[0])
            return error.with_traceback(None)  # which would hold on to the arguments


def repay(element_count: int) -> bool:
    """Whether a model is large enough for the kernels."""
    return element_count >= FROM_ELEMENTS


def either(
    compiled: Callable[Arguments, Result], plain: Callable[Arguments, Result], is_large: bool
) -> Callable[Arguments, Result]:
    """A step by kernels if the model `is_large` and they can run, and otherwise the same step by NumPy."""

    def step(*arguments: Arguments.args, **named: Arguments.kwargs) -> Result:
        try:
            return compiled(*arguments, **named)
        except NoKernelError:
            return plain(*arguments, **named)

    return step if is_large else plain


def _warn_once(reason: str) -> None:
    if not _WARNED.is_set():
        _WARNED.set()
        logging.getLogger(__name__).warning(
            "Note: the compiled kernels cannot run (%s). The results are the same, but take two to three times as "
            "long. Let WELDPEAK_CACHE name a folder that you may write to, or install weldpeak again.",
            reason,
        )


def _kinds(argument: Any) -> Hashable:
    """All that the code depends on."""
    if isinstance(argument, tuple):
        return tuple(map(_kinds, argument))
    if isinstance(argument, np.ndarray):
        assert argument.flags.c_contiguous
        return _described(argument.dtype), argument.ndim
    assert type(argument) is int
    return int


@cache
def _described(dtype: np.dtype[Any]) -> str:
    return str(dtype.descr)


def _words(argument: Any) -> Iterator[int]:
    """The argument as 64-bit words: an array gives its address, its shape and its strides."""
    if isinstance(argument, tuple):
        for part in argument:
            yield from _words(part)
    elif isinstance(argument, np.ndarray):
        yield from (argument.ctypes.data, *argument.shape, *argument.strides)
    else:
        yield argument
