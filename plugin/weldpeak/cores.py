"""Spreads whole-array work over the cores. Threads will do, since NumPy frees the interpreter while it computes."""

import contextvars
import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

LARGE_FROM_ELEMENTS = 50_000  # for fewer, starting a thread takes as long as a pass over them

_MOST_THREADS = 4  # beyond that they mostly wait for the interpreter, and each needs its own memory
_LEAST_ROWS = 1000  # for a thread of their own
_AHEAD = 2  # results for each thread that may wait to be taken
_IS_SPREAD = contextvars.ContextVar("is_spread", default=False)


def core_count() -> int:
    """1 within work that is spread already, as in a batch, which sets OMP_NUM_THREADS."""
    if _IS_SPREAD.get() or os.environ.get("OMP_NUM_THREADS") == "1":
        return 1
    return (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()) or 1


def thread_count() -> int:
    return min(core_count(), _MOST_THREADS)


def in_parallel(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """The results in the order of the items. The first error is raised once the running work has ended."""
    return list(each_in_parallel(work, items))


def in_parts(work: Callable[[slice], Result], count: int) -> list[Result]:
    """`in_parallel` over so many rows, with one run of them for each thread."""
    parts = max(min(thread_count(), count // _LEAST_ROWS), 1)
    return in_parallel(work, [slice(count * part // parts, count * (part + 1) // parts) for part in range(parts)])


def each_in_parallel(work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
    """As `in_parallel`, but only a few results exist at a time. Their order is fixed, and so is that of any sum."""
    threads = min(thread_count(), len(items))
    if threads < 2:
        yield from map(work, items)
        return
    context = _context_of_a_thread()
    waiting: deque[Future[Result]] = deque()
    with _pool(threads) as executor:
        for item in items:
            waiting.append(executor.submit(context.copy().run, work, item))
            if len(waiting) > _AHEAD * threads:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def side_by_side(first: Callable[[], Item], second: Callable[[], Result], is_worth_it: bool) -> tuple[Item, Result]:
    """The results of two steps that do not need each other. The first runs on this thread, and its error comes first.

    Only the first spreads its own work further, and the second fills its pauses.
    """
    if not is_worth_it or thread_count() < 2:
        return first(), second()
    with _pool(1) as executor:
        pending = executor.submit(_context_of_a_thread().run, second)
        return first(), pending.result()


def _context_of_a_thread() -> contextvars.Context:
    context = contextvars.copy_context()  # it holds NumPy's handling of floating-point errors
    context.run(_IS_SPREAD.set, True)
    return context


@contextmanager
def _pool(threads: int) -> Iterator[ThreadPoolExecutor]:
    # OpenBLAS has returned wrong products to concurrent callers, but only with threads of its own (numpy issue 29391).
    with _native_threads().limit(limits=1, user_api="blas"), ThreadPoolExecutor(threads) as executor:
        yield executor


@cache
def _native_threads() -> Any:
    from threadpoolctl import ThreadpoolController  # small runs need not load it

    return ThreadpoolController()
