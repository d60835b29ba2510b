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
    """The file of finished tasks.

    It only grows, and each entry starts a new line: a run that is cut off loses at most its last one.

    Parameters
    ----------
    path : Path
        It is created if it is missing or empty.

    Raises
    ------
    OutputError
        If the file holds something else.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        if not path.exists() or not path.stat().st_size:
            files.write_whole({path: lambda draft: draft.write_bytes(_HEADER)})
        elif files.read_up_to(path, len(_HEADER), OutputError) != _HEADER:
            raise OutputError(f"{path} is in the way, and is no journal of this release. Move it away.")

    def finished(self) -> dict[str, Outcome]:
        """Read the entries. A damaged line is skipped, so that its task runs again.

        Returns
        -------
        dict of str to Outcome
            By `str(task)`: the latest outcome whose files have not changed since.
        """
        found = {}
        with self.path.open("rb") as file:
            for line in file:
                with contextlib.suppress(ValueError, LookupError, TypeError):
                    entry = json.loads(line)
                    outcome = Outcome.from_plain(entry)
                    if outcome.still_holds:
                        found[entry["task"]] = outcome
        return found

    def add(self, task: Task, outcome: Outcome) -> None:
        """Append an entry.

        Parameters
        ----------
        task : Task
            One that has ended.
        outcome : Outcome
            Its result, or its failure.

        Raises
        ------
        OutputError
            If the file cannot be written.
        """
        entry = {"task": str(task), **asdict(outcome)}
        try:
            with self.path.open("a", encoding="ascii") as file:
                file.write("\n" + json.dumps(entry))
        except OSError as error:
            raise files.unwritable(self.path, error) from error
