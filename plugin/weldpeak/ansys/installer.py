"""Puts the extension and the macro where Ansys looks for them, and takes them away again."""

import contextlib
import os
import sys
from functools import partial
from pathlib import Path

from weldpeak import files
from weldpeak.ansys import scripts, start_file
from weldpeak.ansys.scripts import Interpreter
from weldpeak.errors import OutputError
from weldpeak.frozen import frozen_value
from weldpeak.installations import ansys_releases


@frozen_value
class Places:
    extensions: list[Path]  # one for each release of Mechanical
    home: Path  # where MAPDL looks for macros and start.ans

    @classmethod
    def of_user(cls) -> "Places":
        """Also for releases that are gone but have left their folder, so that those can be cleaned."""
        home = Path.home()
        if sys.platform == "win32":
            settings = Path(os.environ.get("APPDATA", home / "AppData" / "Roaming"), "Ansys")
            home = Path(os.environ.get("HOMEDRIVE", "") + os.environ.get("HOMEPATH", "") or home)
        else:
            settings = Path(os.environ.get("XDG_CONFIG_HOME") or home / ".config", "Ansys")
        releases = {settings / f"v{release}" for release in ansys_releases()} | set(settings.glob("v[0-9][0-9][0-9]"))
        return cls([folder / "ACT" / "extensions" for folder in sorted(releases)], home)

    @classmethod
    def within(cls, folder: Path) -> "Places":
        return cls([folder], folder)


def planned_files(places: Places) -> dict[Path, bytes]:
    """All but start.ans, which belongs to the user."""
    interpreter = Interpreter.running()
    extension = scripts.extension_files(interpreter)
    planned = {folder / name: content for folder in places.extensions for name, content in extension.items()}
    return planned | {places.home / scripts.MACRO: scripts.macro(interpreter)}


def install(places: Places) -> None:
    if not places.extensions:
        raise OutputError(
            "no Ansys installation was found, by AWP_ROOT252 or the like or in the default folders. Give --into "
            "with a folder of your choice."
        )
    start, earlier = _start_file(places)
    planned = planned_files(places) | {start: start_file.with_block(earlier, os.linesep.encode())}
    try:
        for folder in {path.parent for path in planned}:
            folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"{error.filename} cannot be made: {error.strerror}. Give --into another folder.") from error
    _write(planned)


def uninstall(places: Places) -> list[Path]:
    """Returns what was removed or changed. Files of the user's stay, and so do their folders."""
    start, earlier = _start_file(places)
    rest = start_file.without_block(earlier)
    removed = [path for path in planned_files(places) if path.is_file()]
    if rest != earlier and rest:
        _write({start: rest})
    try:
        for path in removed + [start] * (rest != earlier and not rest):
            path.unlink()
    except OSError as error:
        raise OutputError(f"{error.filename} cannot be removed: {error.strerror}. Close Ansys first.") from error
    for folder in places.extensions:
        for own in folder / scripts.EXTENSION / "images", folder / scripts.EXTENSION:
            with contextlib.suppress(OSError):
                own.rmdir()
    return removed + [start] * (rest != earlier)


def hidden_start_files() -> list[Path]:
    """Those of the installations that do something. MAPDL reads only the first that it finds."""
    found = (folder / "ansys" / "apdl" / start_file.NAME for folder in ansys_releases().values())
    return [path for path in found if os.access(path, os.R_OK) and start_file.has_commands(path.read_bytes())]


def _start_file(places: Places) -> tuple[Path, bytes]:
    path = (places.home / start_file.NAME).resolve()  # a link stays a link
    try:
        content = path.read_bytes() if path.exists() else b""
    except OSError as error:
        raise OutputError(f"{path} cannot be read: {error.strerror}. Check its permissions.") from error
    if b"\0" in content:
        raise OutputError(f"{path} is saved as UTF-16, which MAPDL cannot read. Save it as ANSI, and try again.")
    return path, content


def _write(contents: dict[Path, bytes]) -> None:
    files.check_targets(contents)
    files.write_whole({path: partial(Path.write_bytes, data=content) for path, content in contents.items()})
