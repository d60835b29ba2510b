"""Shows the current stage on standard error once a run takes long enough to wonder about."""

import contextlib
import logging
import sys
import threading
from collections.abc import Iterator

from rich.console import Console

from weldpeak import kernels
from weldpeak.assessing import Progress

_PATIENCE_SECONDS = 10.0  # before a log gets lines; a terminal gets a spinner at once


@contextlib.contextmanager
def show_progress() -> Iterator[Progress]:
    """What the kernels log is shown too, since compiling them takes longer than any stage."""
    log = logging.getLogger(kernels.__name__)
    with _stages() as report:
        handler = _AsStage(report)
        log.setLevel(logging.INFO)
        log.addHandler(handler)
        try:
            yield report
        finally:
            log.removeHandler(handler)


class _AsStage(logging.Handler):
    def __init__(self, report: Progress) -> None:
        super().__init__()
        self._report = report

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno < logging.WARNING:
            self._report(record.getMessage())
        else:
            print(record.getMessage(), file=sys.stderr)


@contextlib.contextmanager
def _stages() -> Iterator[Progress]:
    if sys.stderr.isatty():
        with Console(stderr=True).status("Starting", spinner="line") as status:
            yield status.update
        return
    stages: list[str] = []
    logged: set[str] = set()
    waited = threading.Event()

    def report(stage: str) -> None:
        stages.append(stage)
        kind = stage.partition(":")[0]
        if waited.is_set() and kind not in logged:
            logged.add(kind)
            print(f"{stage} ...", file=sys.stderr, flush=True)

    def start_reporting() -> None:
        waited.set()
        report(stages[-1] if stages else "Starting")

    timer = threading.Timer(_PATIENCE_SECONDS, start_reporting)
    timer.start()
    try:
        yield report
    finally:
        timer.cancel()
