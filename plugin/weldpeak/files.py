"""Decoding text, writing files whole or not at all, and noticing when an input has changed."""

import codecs
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from weldpeak.errors import OutputError, WeldpeakError

Writer = Callable[[Path], object]
Stamp = tuple[int, int]


def stamp(path: Path) -> Stamp:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


def unchanged(stamps: Mapping[Path, Stamp]) -> bool:
    try:
        return all(stamp(path) == before for path, before in stamps.items())
    except OSError:
        return False


def read_up_to(path: Path, count: int, failure: type[WeldpeakError]) -> bytes:
    """No more than `count` bytes, so that a huge file can be refused without being read."""
    try:
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        raise failure(f"{path} cannot be opened: {error.strerror}. Check the path.") from error


def decoded(content: bytes) -> str:
    """Text in UTF-8, UTF-16 or, as older Windows programs save it, Windows-1252, with plain blanks and line ends."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16", "replace")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\N{NO-BREAK SPACE}", " ").rstrip("\x1a")


def check_targets(targets: Iterable[Path], inputs: Iterable[Path] = ()) -> None:
    """Refuse, before any long work, outputs that cannot be written or would destroy another file in use."""
    taken = [path.resolve() for path in inputs]
    for target in targets:
        try:
            if target.is_dir() or not target.parent.is_dir():
                problem = "it is a folder" if target.is_dir() else "its folder does not exist"
                raise OutputError(f"{target} cannot be written: {problem}. Name a file in an existing folder.")
            if any(_same_file(target, other) for other in taken):
                raise OutputError(f"{target} is already an input or output of this run. Choose another name.")
        except OSError as error:
            raise unwritable(target, error) from error
        taken.append(target.resolve())


def write_whole(writers: Mapping[Path, Writer]) -> None:
    """Have each writer fill a temporary file beside its target, and move them in once all are complete."""
    drafts = {target: target.with_name(f".weldpeak-{os.urandom(4).hex()}{target.suffix}") for target in writers}
    try:
        for target, write in writers.items():
            write(drafts[target])
        for target in writers:
            drafts[target].replace(target)
    except OSError as error:
        raise unwritable(target, error) from error
    finally:
        for draft in drafts.values():
            if os.path.lexists(draft):
                draft.unlink()


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"{folder} cannot be made: {error.strerror}. Choose another folder.") from error


def _same_file(target: Path, other: Path) -> bool:
    return target.resolve() == other or (target.exists() and other.exists() and target.samefile(other))


def unwritable(target: Path, error: OSError) -> OutputError:
    return OutputError(
        f"{target} cannot be written: {error.strerror or error}. Close it, free some space, or choose another place."
    )
