"""Runs long work off the GUI thread, one job after the other."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from qtpy.QtCore import QObject, Signal

from weldpeak.assessing import Progress


class CancelledError(Exception):
    """Raised inside a job, at the start of its next stage."""


@dataclass(eq=False)
class Job:
    work: Callable[[Progress], Any]
    on_success: Callable[[Any], object]
    on_failure: Callable[[Exception], object]
    cancelled: threading.Event = field(default_factory=threading.Event)


class Worker(QObject):
    """A job's callbacks run on the GUI thread, and not at all once it is cancelled."""

    stage_changed = Signal(str)  # empty when there is nothing left to do
    _reached = Signal(object, str)
    _ended = Signal(object, object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.jobs: list[Job] = []
        self._thread = ThreadPoolExecutor(1, "weldpeak")
        self._reached.connect(self._announce)
        self._ended.connect(self._finish)

    def start(self, job: Job) -> Job:
        self.jobs.append(job)
        self.stage_changed.emit("Working")
        self._thread.submit(self._run, job)
        return job

    def cancel(self, job: Job) -> None:
        job.cancelled.set()
        if job in self.jobs:
            self._drop(job)

    def stop(self) -> None:
        for job in list(self.jobs):
            self.cancel(job)
        self._thread.shutdown()

    def _run(self, job: Job) -> None:
        def progress(stage: str) -> None:
            if job.cancelled.is_set():
                raise CancelledError
            self._reached.emit(job, stage)

        try:
            progress("Working")
            self._ended.emit(job, job.work(progress), None)
        except Exception as error:
            self._ended.emit(job, None, error)

    def _announce(self, job: Job, stage: str) -> None:
        if job in self.jobs:
            self.stage_changed.emit(stage)

    def _finish(self, job: Job, outcome: Any, error: Exception | None) -> None:
        if job in self.jobs:
            self._drop(job)
            if error is None:
                job.on_success(outcome)
            else:
                job.on_failure(error)

    def _drop(self, job: Job) -> None:
        self.jobs.remove(job)
        if not self.jobs:
            self.stage_changed.emit("")
