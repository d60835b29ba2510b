"""`weldpeak batch`"""

import sys
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import click

from weldpeak import files
from weldpeak.assessing.choice import methods_in_play
from weldpeak.cli import BAD_INPUT, LIFE_NOT_MET
from weldpeak.cli.help import TaskCommand
from weldpeak.cli.options import settings_from, with_settings_flags
from weldpeak.cli.parameters import file, file_argument, json_target, switch, text
from weldpeak.cli.printing import as_json
from weldpeak.errors import SettingsError, printable
from weldpeak.output.console import plain_console
from weldpeak.output.csv import write_records
from weldpeak.output.exports import check_exports
from weldpeak.settings import Settings
from weldpeak.settings.file import as_options
from weldpeak.tools.batch.inputs import find_results
from weldpeak.tools.batch.journal import Journal
from weldpeak.tools.batch.rows import COLUMNS, Row, ranked
from weldpeak.tools.batch.running import run_all
from weldpeak.tools.batch.table import print_rows
from weldpeak.tools.batch.task import Outcome, Task


@click.command(cls=TaskCommand, examples=["results --each-set --require-life 2e6 --csv ranking.csv"])
@file_argument("results", "RESULT|FOLDER...", nargs=-1, required=True)
@switch("--each-set", "A row for every set of every file, from zero to that set.")
@file("--csv", "FILE", "Write the table.")
@json_target
@switch("--resume", "Take over what an earlier run with the same output has finished.")
@text("--jobs", "N", "Results at a time. Default: one for each core, up to 8.", type=click.IntRange(1, 1024))
@text("--scheduler", "ADDRESS", "Run on this Dask cluster instead.")
@with_settings_flags
def batch(
    results: tuple[Path, ...],
    each_set: bool,
    csv: Path | None,
    json: Path | None,
    resume: bool,
    jobs: int | None,
    scheduler: str | None,
    **flags: Any,
) -> int:
    """Assess many results, and rank them by life."""
    settings, paths, to_console = settings_from(flags)[0], find_results(results), json == Path("-")
    if not flags["compare"]:  # a settings file may ask for it, as it may for a report
        settings = settings.updated(compare=False)
    if jobs and scheduler:
        raise SettingsError("on a cluster, each thread of a worker takes one result at a time. Leave out --jobs.")
    _check_settings(settings, each_set, len(paths))
    targets = {kind: path for kind, path in (("csv", csv), ("json", None if to_console else json)) if path}
    journal = Path(f"{next(iter(targets.values()))}.journal") if targets else None
    if resume and not journal:
        raise SettingsError("--resume reads the journal beside the table. Give the earlier run's --csv or --json.")
    inputs = [*paths, *filter(None, [flags["settings"], flags["curve"]]), *map(Path, settings.files())]
    check_exports(targets | ({"journal": journal} if journal else {}), inputs)

    tasks = [Task.of(path, settings, each_set) for path in paths]
    outcomes = _outcomes(tasks, Journal(journal) if journal else None, resume, jobs, scheduler)
    rows = ranked(row for outcome in outcomes for row in outcome.rows)
    document = as_json({"settings": as_options(settings), "results": tuple(rows)})
    writers: dict[str, files.Writer] = {
        "csv": partial(write_records, COLUMNS, list(map(asdict, rows))),
        "json": partial(Path.write_text, data=document, encoding="ascii"),
    }
    files.write_whole({path: writers[kind] for kind, path in targets.items()})
    if to_console:
        sys.stdout.write(document)
    else:
        print_rows(rows, plain_console())
    return _status(rows)


def _check_settings(settings: Settings, each_set: bool, results: int) -> None:
    if each_set and any(
        [settings.set, settings.range, settings.envelope, settings.sequence, settings.events, settings.columns]
    ):
        raise SettingsError("--each-set chooses the sets, and so does another option or the settings file. Choose one.")
    if each_set and not all(method.follows_the_model for method in methods_in_play(settings)):
        raise SettingsError(
            "--nominal-stress belongs to one set, so every row would be the same. Leave out --each-set."
        )
    if settings.compare:
        raise SettingsError("a batch has one life in each row. Leave out --compare, and run it once for each --method.")
    unplaced = [id for id, choices in (settings.lines or {}).items() if not choices.near]
    if unplaced and results > 1:
        raise SettingsError(
            f"[lines.{unplaced[0]}] could mean another weld in each result, since ids change with the mesh. Add "
            "near = [x, y, z], a point on the line, to it."
        )
    for name in settings.files():
        files.read_up_to(Path(name), 1, SettingsError)


def _outcomes(
    tasks: list[Task], journal: Journal | None, resume: bool, jobs: int | None, scheduler: str | None
) -> list[Outcome]:
    earlier = journal.finished() if journal and resume else {}
    outcomes = [earlier[str(task)] for task in tasks if str(task) in earlier]
    if resume:
        print(f"Taken over: {len(outcomes):,} of {len(tasks):,}", file=sys.stderr)
    for task, outcome in run_all([task for task in tasks if str(task) not in earlier], jobs, scheduler):
        outcomes.append(outcome)
        if journal:
            journal.add(task, outcome)
        print(f"{len(outcomes):,}/{len(tasks):,} {printable(task.name)}", file=sys.stderr, flush=True)
    return outcomes


def _status(rows: list[Row]) -> int:
    if failed := sum(bool(row.error) for row in rows):
        print(f"Error: {failed:,} of {len(rows):,} rows have no assessment. The table says why.", file=sys.stderr)
        return BAD_INPUT
    return LIFE_NOT_MET if any(row.meets_required_life is False for row in rows) else 0
