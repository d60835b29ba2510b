"""The command line. Only here does weldpeak print errors or exit."""

import io
import sys
from importlib import import_module

import click

from weldpeak.cli import process
from weldpeak.errors import OUT_OF_MEMORY, WeldpeakError, printable
from weldpeak.version import __version__

LIFE_NOT_MET, BAD_INPUT, INTERRUPTED = 1, 2, 130

# Each command's module, which is loaded only when that command runs.
_MODULES = {
    **{name: name for name in ("assess", "view", "batch", "info", "samples")},
    **{name: name for name in ("fit", "multiaxial", "joint", "calibrate", "hfmi", "sif", "growth")},
    "weld-width": "weld_width",
    **dict.fromkeys(["install", "uninstall", "doctor"], "install"),
    **dict.fromkeys(["job", "job-plot"], "job"),
}
_TASKS = {
    "Assess a model": ("assess", "view", "batch", "info", "samples"),
    "Work inside Ansys": ("install", "uninstall", "doctor"),
    "Check by other means": ("joint", "sif", "hfmi", "multiaxial"),
    "Fit tests and constants": ("fit", "growth", "weld-width", "calibrate"),
}
_FIRST_STEPS = "weldpeak samples", "weldpeak assess sample_models/crane_girder.rst --weld-leg 6"


class _Commands(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for task, names in _TASKS.items():
            with formatter.section(task):
                formatter.write_dl([(name, self.get_command(ctx, name).get_short_help_str(200)) for name in names])
        with formatter.section("First steps"):
            formatter.write("".join(f"  {command}\n" for command in _FIRST_STEPS))

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in _MODULES:
            from difflib import get_close_matches  # no other run needs it

            similar = "".join(f" Did you mean '{name}'?" for name in get_close_matches(cmd_name, _MODULES, 1))
            ctx.fail(f"No such command {cmd_name!r}.{similar}")
        # Every command needs it. Loaded from nested imports, it makes Python remap its stack hundreds of times.
        import_module("numpy")
        return getattr(import_module(f"{__name__}.{_MODULES[cmd_name]}"), cmd_name.replace("-", "_"))


@click.group(cls=_Commands, context_settings={"max_content_width": 120})
@click.version_option(__version__, message="weldpeak %(version)s", help="Show the version.")
def commands() -> None:
    """Fatigue life of welded joints from a finite-element result, by the Peak Stress Method."""


def main(arguments: list[str] | None = None) -> None:
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):  # a Windows code page lacks many letters of file names
            stream.reconfigure(errors="backslashreplace")
    try:
        status = commands.main(arguments, "weldpeak", standalone_mode=False)
        sys.stdout.flush()
    except click.ClickException as error:
        error.show()
        status = BAD_INPUT
    except (click.Abort, KeyboardInterrupt):
        print("Interrupted.", file=sys.stderr)
        status = INTERRUPTED
    except WeldpeakError as error:
        status = _fail(str(error))
    except MemoryError:
        status = _fail(OUT_OF_MEMORY)
    except OSError as error:  # of standard output or a temporary file; the others have messages of their own
        status = _fail(f"{error.filename or 'the output'}: {error.strerror or error}. Check the disk, and try again.")
        sys.stdout = io.StringIO()  # or Python would try to flush it again on leaving
    sys.exit(status or 0)


def run() -> None:
    """As a process of its own."""
    process.set_up()
    try:
        main()
    except SystemExit as ending:
        process.note_status(ending.code)
        raise


def _fail(message: str) -> int:
    print(f"Error: {printable(message)}", file=sys.stderr)
    return BAD_INPUT
