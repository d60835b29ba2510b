"""One result file of a batch, and the process that assesses it. Both sides speak JSON."""

import json
import os
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

from weldpeak import files
from weldpeak.assessing import Assessor
from weldpeak.errors import OUT_OF_MEMORY, WeldpeakError
from weldpeak.frozen import frozen_value
from weldpeak.readers import read
from weldpeak.settings import Settings
from weldpeak.settings.file import as_options
from weldpeak.tools.batch.inputs import NO_RESULT
from weldpeak.tools.batch.rows import Row
from weldpeak.version import __version__
from weldpeak.workers import ONE_THREAD


@frozen_value
class Task:
    name: str  # as the user gave it
    path: str  # absolute, like the files in the settings
    options: dict[str, Any]
    each_set: bool
    link_targets: list[str]  # of its files, so that a link led elsewhere makes another task
    version: str = __version__

    @classmethod
    def of(cls, path: Path, settings: Settings, each_set: bool) -> "Task":
        options = as_options(settings.with_files(lambda name: str(Path(name).absolute())))
        targets = [os.path.realpath(name) for name in (str(path), *settings.files())]
        return cls(str(path), str(path.absolute()), options, each_set, targets)

    def __str__(self) -> str:
        return json.dumps(asdict(self), sort_keys=True)


@frozen_value
class Outcome:
    rows: list[Row]
    stamps: dict[str, list[int]]  # of every file that was read

    @classmethod
    def failure(cls, task: Task, message: str) -> "Outcome":
        return cls([Row(task.name, error=message)], {})

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "Outcome":
        return cls([Row(**row) for row in plain["rows"]], plain["stamps"])

    @property
    def still_holds(self) -> bool:
        stamps = {Path(name): (size, time) for name, (size, time) in self.stamps.items()}
        return not any(row.error for row in self.rows) and files.unchanged(stamps)


def run(task: Task) -> Outcome:
    """Whatever happens to its process."""
    ended = subprocess.run(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
        input=str(task).encode(),
        capture_output=True,
        env=ONE_THREAD | dict(os.environ),
        check=False,
    )
    if ended.returncode:
        last_words = "".join(ended.stderr.decode(errors="replace").strip().splitlines()[-1:])
        cause = last_words or "perhaps for lack of memory"
        return Outcome.failure(task, f"its process ended with status {ended.returncode} ({cause}). Assess it alone.")
    return Outcome.from_plain(json.loads(ended.stdout.splitlines()[-1]))


def serve() -> None:
    task = Task(**json.load(sys.stdin))
    try:
        outcome = _assess(task)
    except WeldpeakError as error:
        outcome = Outcome.failure(task, str(error))
    except MemoryError:
        outcome = Outcome.failure(task, OUT_OF_MEMORY)
    print(f"\n{json.dumps(asdict(outcome))}")  # on a line of its own, whatever a mesher has printed


def _assess(task: Task) -> Outcome:
    if task.version != __version__:
        raise WeldpeakError(f"the worker has weldpeak {__version__}. Install {task.version} on it.")
    if Path(task.path).is_dir():
        raise WeldpeakError(NO_RESULT)
    settings = Settings(**task.options)
    stamps = {Path(name): files.stamp(Path(name)) for name in settings.files() if Path(name).exists()}
    model = read(task.path, reader=settings.reader)
    assessor, rows = Assessor(model), []
    for number in [one.number for one in model.sets] if task.each_set and model.sets else [None]:
        try:
            rows.append(Row.of(task.name, assessor.assess(settings.updated(set=number) if number else settings)))
        except WeldpeakError as error:
            rows.append(Row(task.name, number, error=str(error)))
    return Outcome(rows, {str(path): list(stamp) for path, stamp in (stamps | model.files).items()})
