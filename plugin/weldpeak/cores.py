"""Spreads whole-array work over the cores. Threads will do, since NumPy frees the interpreter while it computes."""

import contextvars
import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, suppress
from functools import cache
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

LARGE_FROM_ELEMENTS = 50_000  # for fewer, starting a thread takes as long as a pass over them

_MOST_THREADS = 4  # beyond that they mostly wait for the interpreter, and each needs its own memory
_PARTS_PER_THREAD = 3
_LEAST_ROWS = 1000  # in a part
_AHEAD = 2  # results for each thread that may wait to be taken
# In work that is spread already: set once it may spread further.
_HAS_THE_CORES: contextvars.ContextVar[threading.Event | None] = contextvars.ContextVar("has_the_cores", default=None)


def core_count() -> int:
    """1 within work that is spread already, as in a batch, which sets OMP_NUM_THREADS."""
    has_the_cores = _HAS_THE_CORES.get()
    if (has_the_cores and not has_the_cores.is_set()) or os.environ.get("OMP_NUM_THREADS") == "1":
        return 1
    return (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()) or 1


def thread_count() -> int:
    return min(core_count(), _MOST_THREADS)


def in_parallel(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """The results in the order of the items. The first error is raised once the running work has ended.

    This thread works too, and each takes the next item when it is free. So none waits for a core that is busy.
    """
    threads = min(thread_count(), len(items))
    if threads < 2:
        return list(map(work, items))
    waiting = deque(enumerate(items))
    results: dict[int, Result] = {}
    errors: dict[int, Exception] = {}

    def work_off() -> None:
        for index, item in _taken_from(waiting):
            try:
                results[index] = work(item)
            except Exception as error:
                errors[index] = error
                waiting.clear()

    context = _context_of_a_thread(threading.Event())
    with _one_native_thread():
        helpers = [_helpers().submit(context.copy().run, work_off) for _ in range(threads - 1)]
        try:
            context.run(work_off)
        finally:
            waiting.clear()
            for helper in helpers:
                if not helper.cancel():
                    helper.result()
    if errors:
        try:
            raise errors[min(errors)]
        finally:
            errors.clear()  # their frames refer to this, and may hold a file open
    return [results.pop(index) for index in range(len(items))]


def in_parts(work: Callable[[slice], Result], count: int) -> list[Result]:
    """`in_parallel` over so many rows, in a few runs of them for each thread."""
    parts = max(min(_PARTS_PER_THREAD * thread_count(), count // _LEAST_ROWS), 1)
    return in_parallel(work, [slice(count * part // parts, count * (part + 1) // parts) for part in range(parts)])


def each_in_parallel(work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
    """As `in_parallel`, but only a few results exist at a time. Their order is fixed, and so is that of any sum."""
    threads = min(thread_count(), len(items))
    if threads < 2:
        yield from map(work, items)
        return
    context = _context_of_a_thread(threading.Event())
    waiting: deque[Future[Result]] = deque()
    with _one_native_thread(), ThreadPoolExecutor(threads) as executor:
        for item in items:
            waiting.append(executor.submit(context.copy().run, work, item))
            if len(waiting) > _AHEAD * threads:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def side_by_side(first: Callable[[], Item], second: Callable[[], Result], is_worth_it: bool) -> tuple[Item, Result]:
    """The results of two steps that do not need each other. The first runs on this thread, and its error comes first.

    The second fills the pauses of the first, and spreads its own work only once that has ended.
    """
    if not is_worth_it or thread_count() < 2:
        return first(), second()
    first_has_ended = threading.Event()
    with _one_native_thread(), ThreadPoolExecutor(1) as executor:
        pending = executor.submit(_context_of_a_thread(first_has_ended).run, second)
        result = first()
        first_has_ended.set()
        return result, pending.result()


def _taken_from(waiting: deque[Item]) -> Iterator[Item]:
    """Until it is empty. Other threads take from it too."""
    with suppress(IndexError):
        while True:
            yield waiting.popleft()


def _context_of_a_thread(has_the_cores: threading.Event) -> contextvars.Context:
    context = contextvars.copy_context()  # it holds NumPy's handling of floating-point errors
    context.run(_HAS_THE_CORES.set, has_the_cores)
    return context


@cache
def _helpers() -> ThreadPoolExecutor:
    """They idle between calls, since waiting for a new thread to start can take as long as its work."""
    return ThreadPoolExecutor(_MOST_THREADS - 1)


def _one_native_thread() -> AbstractContextManager[object]:
    # OpenBLAS has returned wrong products to concurrent callers, but only with threads of its own (numpy issue 29391).
    return _native_threads().limit(limits=1, user_api="blas")


@cache
def _native_threads() -> Any:
    from threadpoolctl import ThreadpoolController  # small runs need not load it

    return ThreadpoolController()
