"""Sets up a process that runs nothing but weldpeak. A program that imports weldpeak keeps its own settings."""

import atexit
import contextlib
import ctypes
import gc
import os
import sys

# The GNU C library's options, by their numbers in malloc.h. Sizes are in bytes.
_MALLOC_OPTIONS = {
    -1: 256 << 20,  # M_TRIM_THRESHOLD: so much may lie free before it goes back to the system
    -2: 16 << 20,  # M_TOP_PAD: and so much is kept then
    -4: 0,  # M_MMAP_MAX: even the largest array reuses freed memory
    -8: 1,  # M_ARENA_MAX: whichever thread has freed it
}
_STATUS: list[int] = []


def set_up() -> None:
    """Before NumPy is loaded."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are small, and its idle threads spin
    gc.set_threshold(500_000)  # the collector would spend a tenth of a short run on the modules' objects
    atexit.register(_leave_at_once)  # the first, so it runs last
    _reuse_freed_memory()


def note_status(status: object) -> None:
    """That with which the process is about to end."""
    if isinstance(status, int):
        _STATUS.append(status)


def _leave_at_once() -> None:
    """Taking the modules and their arrays apart would be a twentieth of a short run. Every file is closed by now."""
    gc.freeze()
    if _STATUS:
        with contextlib.suppress(OSError, ValueError):
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(_STATUS[-1])


def _reuse_freed_memory() -> None:
    """Otherwise each of NumPy's intermediate arrays gets fresh pages from Linux, at up to a fifth of a run's time."""
    if sys.platform == "linux" and (set_option := getattr(ctypes.CDLL(None), "mallopt", None)):
        for option, value in _MALLOC_OPTIONS.items():
            set_option(option, value)
