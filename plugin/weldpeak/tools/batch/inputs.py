"""Which files the names on the command line stand for."""

import glob
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from weldpeak.errors import SettingsError
from weldpeak.readers.rst.parts import first_part

_SUFFIXES = ".rst", ".frd", ".vtu"
_MOST_FILES = 100_000
NO_RESULT = f"no {', '.join(_SUFFIXES)} file can be found in this folder. Check its name, and that the solve has ended."


def find_results(names: Iterable[Path]) -> list[Path]:
    """Each once. What is missing, empty or unreadable stays, to fail in a row of its own."""
    found: dict[str, Path] = {}
    for name in names:
        matching = [] if os.path.lexists(name) else glob.glob(str(name), recursive=True)  # noqa: PTH207
        for path in sorted(map(Path, matching)) or [name]:
            for result in sorted(_within(path)) or [path]:
                found.setdefault(os.path.realpath(result), result)
        if len(found) > _MOST_FILES:
            raise SettingsError(f"these are over {_MOST_FILES:,} results, which is the limit. Split the batch.")
    return [path for real, path in found.items() if str(first_part(Path(real))) not in found]


def _within(top: Path) -> Iterator[Path]:
    unreadable: list[OSError] = []
    visited = set()  # links can lead in a circle
    for folder, folders, files in os.walk(top, onerror=unreadable.append, followlinks=True):
        if (real := os.path.realpath(folder)) in visited:
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from filter(_may_be_result, (Path(folder, name) for name in files if not name.startswith(".")))
    yield from (Path(error.filename) for error in unreadable)


def _may_be_result(path: Path) -> bool:
    """A broken link without a suffix may have led to a folder of them."""
    return path.suffix.lower() in _SUFFIXES or not (path.suffix or os.path.exists(path))  # noqa: PTH110
