"""The ranking as the console shows it."""

from collections.abc import Callable

from rich.console import Console
from rich.text import Text

from weldpeak import formats
from weldpeak.errors import printable
from weldpeak.table import ACROSS_WELD
from weldpeak.tools.batch.rows import Row

_MOST_ROWS = 40


_COLUMNS: dict[str, Callable[[Row], object]] = {
    "verdict": lambda row: row.verdict,
    "cycles": lambda row: formats.cycles(row.life_cycles),
    "years": lambda row: formats.cycles(row.life_years),
    "MPa": lambda row: formats.stress(row.governing_mpa),
    "method": lambda row: row.method if row.check == ACROSS_WELD else row.check,
    "line": lambda row: row.line,
    "node": lambda row: row.node,
    "set": lambda row: row.set,
    "design life": lambda row: formats.cycles(row.design_life_cycles),
    "utilisation": lambda row: formats.fixed(row.utilisation, 2),
}


def print_rows(rows: list[Row], console: Console) -> None:
    """The file comes last and is never wrapped, since design points have long paths."""
    assessed = [row for row in rows if not row.error]

    def show(text: str, style: str = "") -> None:
        console.print(Text(printable(text), style), soft_wrap=True)

    if assessed:
        heading, *lines = _aligned(assessed[:_MOST_ROWS])
        survival = " or ".join(sorted({row.survival for row in assessed if row.survival})) or "97.7 %"
        show(f"Shortest life first, at {survival} survival", "bold")
        show(f"{heading}  file", "cyan")
        for row, line in zip(assessed, lines, strict=False):
            show(f"{line}  {row.file}")
            if row.gaps:
                show(f"{'':{len(line)}}  not covered: {row.gaps}", "red")
            if row.warnings:
                show(f"{'':{len(line)}}  warnings: {row.warnings.replace(' ', ', ')}", "yellow")
    if len(assessed) > _MOST_ROWS:
        show(f"and {len(assessed) - _MOST_ROWS:,} more: --csv or --json lists them all")
    for row in rows[len(assessed) :]:
        which = f"{row.file}, set {row.set}" if row.set else row.file
        show(f"FAILED {which}: {row.error}", "red")


def _aligned(rows: list[Row]) -> list[str]:
    """The heading and each row, in the columns that have a value."""
    columns = [[name, *(str(cell(row) or formats.MISSING) for row in rows)] for name, cell in _COLUMNS.items()]
    filled = [column for column in columns if column[0] == "cycles" or set(column[1:]) != {formats.MISSING}]
    padded = ([cell.rjust(max(map(len, column))) for cell in column] for column in filled)
    return ["  ".join(cells) for cells in zip(*padded, strict=True)]
