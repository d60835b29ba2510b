"""The files that run inside Ansys, with the way to this weldpeak filled in."""

import os
import re
import sys
from importlib import resources

from weldpeak.ansys import launch
from weldpeak.ansys.icons import icon_files
from weldpeak.errors import OutputError
from weldpeak.frozen import frozen_value

EXTENSION, MACRO = "WeldPeak", "wpk_run.mac"
_LONGEST_COMMAND = 639  # of /SYS
_PLAIN = r"A-Za-z0-9 _.:/()+=@~-"


@frozen_value
class Interpreter:
    python: str
    launcher: str
    library_path: str  # what this Python needs, and nothing of Ansys's
    on_windows: bool

    @classmethod
    def running(cls) -> "Interpreter":
        libraries = launch.cleaned(os.environ).get("LD_LIBRARY_PATH", "")
        return cls(sys.executable, launch.__file__, libraries, sys.platform == "win32")


def extension_files(interpreter: Interpreter) -> dict[str, bytes]:
    """By path within an extensions folder."""
    paths = {"PYTHON": interpreter.python, "LAUNCHER": interpreter.launcher, "LIBRARY_PATH": interpreter.library_path}
    script = re.sub(r'"@(\w+)@"', lambda match: f"u{paths[match[1]]!a}", _template("mechanical/main.py"))
    return {
        f"{EXTENSION}.xml": _template(f"mechanical/{EXTENSION}.xml").encode("ascii"),
        f"{EXTENSION}/main.py": script.encode("ascii"),
        **{f"{EXTENSION}/images/{name}": content for name, content in icon_files().items()},
    }


def macro(interpreter: Interpreter) -> bytes:
    """/SYS takes its text as it stands, but APDL reads ASCII only, and gives $, ! and % a meaning."""
    command = _windows_command(interpreter) if interpreter.on_windows else _posix_command(interpreter)
    text = _template(f"mapdl/{MACRO}").replace("@LAUNCH@", command)
    if max(map(len, text.splitlines())) > _LONGEST_COMMAND:
        raise OutputError(f"the path {interpreter.python} is too long for MAPDL. Install weldpeak at a shorter one.")
    return text.replace("\n", "\r\n" if interpreter.on_windows else "\n").encode("ascii")


def _template(name: str) -> str:
    return resources.files("weldpeak.ansys").joinpath(name).read_text(encoding="ascii")


def _posix_command(interpreter: Interpreter) -> str:
    def quoted(path: str) -> str:
        def by_number(match: re.Match[str]) -> str:
            return "`printf '" + "".join(f"\\{byte:03o}" for byte in os.fsencode(match[0])) + "'`"

        return '"' + re.sub(f"[^{_PLAIN}]+", by_number, path) + '"'

    variables = f"LD_PRELOAD= LD_LIBRARY_PATH={quoted(interpreter.library_path)}"
    return f"{variables} {quoted(interpreter.python)} -I {quoted(interpreter.launcher)}"


def _windows_command(interpreter: Interpreter) -> str:
    paths = interpreter.python, interpreter.launcher
    unusual = rf"[^\\{_PLAIN}]"
    if not any(re.search(unusual, path) for path in paths):
        return 'call "{}" -I "{}"'.format(*paths)  # without `call`, cmd would strip the first and the last quote

    def spelt(path: str) -> str:
        def by_number(match: re.Match[str]) -> str:
            pairs = re.findall(b"..", match[0].encode("utf-16-be"), re.DOTALL)
            return "'" + "".join(f"+[char]{int.from_bytes(pair)}" for pair in pairs) + "+'"

        return "('" + re.sub(f"{unusual}+", by_number, path) + "')"

    # PowerShell joins the arguments that follow to this command.
    return 'powershell -NoProfile -Command "& {} -I {}"'.format(*map(spelt, paths))
