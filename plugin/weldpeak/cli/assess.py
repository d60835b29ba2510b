"""`weldpeak assess`"""

import sys
from pathlib import Path
from typing import Any

import click

from weldpeak.assessing import Assessor
from weldpeak.cli import LIFE_NOT_MET
from weldpeak.cli.help import TaskCommand
from weldpeak.cli.options import settings_from, with_settings_flags
from weldpeak.cli.parameters import file, result_argument, switch, text
from weldpeak.cli.progress import show_progress
from weldpeak.output.console import plain_console, print_in_full, print_on_one_screen
from weldpeak.output.exports import WRITERS, check_exports, export

_EXAMPLES = (
    "file.rst",
    'file.rst --history load.csv --require-life "25 years"',
    "shells.rst --weld-leg 6 --require-life 2e6 --report note.html",
)


@click.command(cls=TaskCommand, examples=_EXAMPLES)
@result_argument
@with_settings_flags
@file("--json", "FILE|-", "Write everything as JSON.")
@file("--csv", "FILE", "Write one row per node.")
@file("--vtk", "FILE.vtp", "Write the lines for ParaView.")
@file("--report", "FILE.html", "Write the calculation note.")
@file("--schedule", "FILE.xlsx", "Write one row per weld.")
@file("--save-settings", "FILE.toml", "Write the settings of this run.")
@switch("--verbose", "Print every line, assumption and warning.")
@text("--scheduler", "ADDRESS", "Solve submodels and sections on this Dask cluster.")
def assess(result: Path, save_settings: Path | None, verbose: bool, scheduler: str | None, **flags: Any) -> int:
    """Find every weld toe and root, the critical point and its life.

    RESULT is an .rst, .frd or .vtu file.
    """
    asked = {kind: flags.pop(kind) for kind in WRITERS} | {"settings": save_settings}
    settings, targets = settings_from(flags)
    targets |= {kind: path for kind, path in asked.items() if path}
    json_to_console = targets.get("json") == Path("-")
    if json_to_console:
        del targets["json"]
    check_exports(targets, [result, *filter(None, [flags["settings"], flags["curve"]]), *map(Path, settings.files())])

    with show_progress() as progress:
        assessment = Assessor(result, scheduler=scheduler).assess(settings, progress)
        if targets:
            progress("Writing the results")
        export(assessment, targets)
    if json_to_console:
        from weldpeak.output.json import as_json  # like the writers, only when it is asked for

        sys.stdout.write(as_json(assessment))
    else:
        (print_in_full if verbose else print_on_one_screen)(assessment, plain_console())
    return LIFE_NOT_MET if assessment.meets_required_life is False else 0
