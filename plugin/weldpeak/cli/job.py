"""The commands that the buttons in Ansys run. They are not for people, and hidden from the help."""

from functools import partial
from pathlib import Path

import click

from weldpeak.assessing import Assessor
from weldpeak.cli.parameters import file_argument
from weldpeak.errors import DisplayError
from weldpeak.output.console import plain_console, print_in_full
from weldpeak.output.exports import export

REPORT = "wpk_report.html"


@click.command(hidden=True)
@file_argument("file", "FILE")
def job(file: Path) -> None:
    """Assess what the job file names, and keep its values file up to date while the viewer is open."""
    import weldpeak_ui
    from weldpeak.ansys.job import read_job
    from weldpeak.ansys.values import write_values

    asked = read_job(file)
    try:
        weldpeak_ui.require_display()
    except DisplayError as error:
        print(f"No window, since {error}")
        assessment = Assessor(asked.result, asked.read).assess_narrowed(asked.settings())
        export(assessment, {"report": asked.folder / REPORT})
        print_in_full(assessment, plain_console())
        print(f"The report is {asked.folder / REPORT}")
        write_values(assessment, asked.folder)
    else:
        link = weldpeak_ui.Link(asked.read, asked.settings_file, partial(write_values, folder=asked.folder))
        weldpeak_ui.browse(asked.result, asked.settings(), link)


@click.command(hidden=True)
@file_argument("file", "FILE")
def job_plot(file: Path) -> None:
    """Write the APDL that plots the values of the job's last assessment."""
    from weldpeak.ansys.apdl import write_plot

    write_plot(file)
