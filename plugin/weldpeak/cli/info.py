"""`weldpeak info`"""

from pathlib import Path

import click

from weldpeak.cli.parameters import reader_option, result_argument, units_option
from weldpeak.cli.progress import show_progress
from weldpeak.output.console import plain_console, print_model
from weldpeak.readers import read


@click.command()
@result_argument
@units_option
@reader_option
def info(result: Path, units: str | None, reader: str | None) -> None:
    """Show a result's release, units, elements, materials, sets and named selections."""
    with show_progress() as progress:
        progress("Reading the mesh")
        model = read(result, units, (reader or "auto").lower())
    print_model(model, plain_console())
