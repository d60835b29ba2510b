"""What a batch has finished, one line of JSON for each task, so that it can be resumed."""

import contextlib
import json
from dataclasses import asdict
from pathlib import Path

from weldpeak import files
from weldpeak.errors import OutputError
from weldpeak.tools.batch.task import Outcome, Task

_HEADER = b'{"weldpeak_journal": 1}'


class Journal:
    """It only grows, and each entry starts a new line: a run that is cut off loses at most its last one."""

    def __init__(self, path: Path) -> None:
        self.path = path
        if not path.exists() or not path.stat().st_size:
            files.write_whole({path: lambda draft: draft.write_bytes(_HEADER)})
        elif files.read_up_to(path, len(_HEADER), OutputError) != _HEADER:
            raise OutputError(f"{path} is in the way, and is no journal of this release. Move it away.")

    def finished(self) -> dict[str, Outcome]:
        """By task, those whose files have not changed since."""
        found = {}
        with self.path.open("rb") as file:
            for line in file:
                with contextlib.suppress(ValueError, LookupError, TypeError):
                    entry = json.loads(line)
                    if (outcome := Outcome.from_plain(entry)).still_holds:
                        found[entry["task"]] = outcome
        return found

    def add(self, task: Task, outcome: Outcome) -> None:
        try:
            with self.path.open("a", encoding="ascii") as file:
                file.write("\n" + json.dumps({"task": str(task), **asdict(outcome)}))
        except OSError as error:
            raise files.unwritable(self.path, error) from error
