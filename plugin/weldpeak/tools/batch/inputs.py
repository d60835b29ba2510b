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
    """List the result files that some names stand for.

    Parameters
    ----------
    names : iterable of Path
        Files, glob patterns, or folders. A folder is searched with all below it, apart from hidden names.

    Returns
    -------
    list of Path
        Each result once, also if links lead to it twice or it is stored in parts. What is missing, empty or
        unreadable stays, to fail in a row of its own.

    Raises
    ------
    SettingsError
        If there are too many.
    """
    found: dict[str, Path] = {}  # by the path with its links resolved
    for name in names:
        for path in _expanded(name):
            for result in sorted(_within(path)) or [path]:
                found.setdefault(os.path.realpath(result), result)
        if len(found) > _MOST_FILES:
            raise SettingsError(f"these are over {_MOST_FILES:,} results, which is the limit. Split the batch.")
    return [path for real, path in found.items() if str(first_part(Path(real))) not in found]


def _expanded(name: Path) -> list[Path]:
    """What a pattern matches. A name that exists is no pattern, and one that matches nothing stays."""
    if os.path.lexists(name):
        return [name]
    matching = glob.glob(str(name), recursive=True)  # noqa: PTH207
    return sorted(map(Path, matching)) or [name]


def _within(top: Path) -> Iterator[Path]:
    """The results below a folder, and the folders that cannot be read. A file yields itself, as unreadable."""
    unreadable: list[OSError] = []
    visited = set()  # links can lead in a circle
    for folder, folders, files in os.walk(top, onerror=unreadable.append, followlinks=True):
        real = os.path.realpath(folder)
        if real in visited:
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        visible = (Path(folder, name) for name in files if not name.startswith("."))
        yield from filter(_may_be_result, visible)
    yield from (Path(error.filename) for error in unreadable)


def _may_be_result(path: Path) -> bool:
    """A broken link without a suffix may have led to a folder of them."""
    if path.suffix:
        return path.suffix.lower() in _SUFFIXES
    return not os.path.exists(path)  # noqa: PTH110
