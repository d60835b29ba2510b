"""Text and workbooks into rows of cells."""

import csv
import re
import warnings
from dataclasses import field
from pathlib import Path
from typing import Any

from weldpeak.errors import TableError
from weldpeak.frozen import frozen_value
from weldpeak.readers.tables.cells import is_number
from weldpeak.readers.tables.headers import UNIT

MAX_BYTES = 300_000_000
SAMPLE = 200  # rows, from the end, by which the layout is told
_SHEET_ROWS = 1_048_576
_COMMENT = re.compile(r"\s*(#+(?![A-Z/0]+[!?]|N/A)|%+(?=\s*\w)|//)\s*")  # but not a spreadsheet's #DIV/0!
_SPACED_UNIT = re.compile(rf"(?<=\d) (?=(?:{UNIT.pattern})(\s|$))")

Rows = list[tuple[int, list[str]]]  # each with its number in the file


@frozen_value
class Split:
    """The `separator` is empty for a workbook. `comments` are the first lines behind a mark such as #, without it."""

    separator: str
    rows: Rows
    comments: dict[int, str] = field(default_factory=dict)


def split_workbook(path: Path) -> Split:
    import zipfile

    import openpyxl

    try:
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            if sum(part.file_size for part in zipfile.ZipFile(file).infolist()) > 4 * MAX_BYTES:
                raise TableError(f"{path.name} is too large for a workbook. Save it as CSV.")
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = {sheet.title: _cells(sheet) for sheet in book.worksheets}
    except (TableError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook fails in many ways
        raise TableError(f"{path.name} cannot be read as a workbook ({error!r:.80}). Save it again as xlsx.") from error
    filled = {title: rows for title, rows in sheets.items() if sum(any(map(is_number, row)) for _, row in rows) > 1}
    if len(filled) > 1:
        raise TableError(f"{path.name} has numbers on the sheets {', '.join(map(repr, filled))}. Keep only one.")
    return Split("", next(iter((filled or sheets).values()), []))


def _cells(sheet: Any) -> Rows:
    sheet.reset_dimensions()  # some programs state them wrongly
    rows = []
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        if number > _SHEET_ROWS:
            raise ValueError(f"a row beyond {_SHEET_ROWS:,}")
        rows.append((number, ["" if cell is None else str(cell).strip() for cell in row]))
    return rows


def split_text(name: str, text: str) -> Split:
    lines = text.split("\n")
    marks = ((number, _COMMENT.match(line)) for number, line in enumerate(lines[:SAMPLE], 1))
    comments = {number: mark.string[mark.end() :] for number, mark in marks if mark}
    lines = ["" if line.lstrip('" ').startswith("sep=") or _COMMENT.match(line) else line for line in lines]
    if _has_gaps(lines):
        lines = ["NaN" if line == '""' else line for line in lines]
    separator = _separator(name, lines)
    if separator == " ":
        lines = _with_single_blanks(lines)
        if not any(" " in line for line in _numbered_lines(lines)[1:]):
            separator = ";"  # a single column, whose name may have blanks
    try:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        return Split(separator, [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader], comments)
    except csv.Error as error:
        raise TableError(f"{name}, row {reader.line_num}: {error}. Check its quotes.") from error


def _has_gaps(lines: list[str]) -> bool:
    """A missing value of a single column is written as "". Where every cell is quoted, that is an empty row."""
    return '""' in lines and any(map(is_number, lines[-SAMPLE:]))


def _numbered_lines(lines: list[str]) -> list[str]:
    """Those of the last lines that look like data, with an x for whatever is in quotes."""
    last = [line for line in lines if line.strip(" \t;,")][-SAMPLE:]
    unquoted = [re.sub(r'"[^"]*"', "x", line) for line in last]
    with_digits = [line for line in unquoted if re.search(r"\d", line)] or unquoted
    # A closing sentence or a row of statistics starts with a word, and says nothing of the separator.
    leading = [line for line in with_digits[1:] if re.match(r"\s*[-+.\d]", line)]
    return [with_digits[0], *leading] if 2 * len(leading) >= len(with_digits) > 0 else with_digits


def _separator(name: str, lines: list[str]) -> str:
    data = _numbered_lines(lines)
    separator = next((mark for mark in ";\t|," if 2 * sum(mark in line for line in data) >= len(data) > 0), " ")
    if separator != "," or not all(re.fullmatch(r"\s*([+-]?\d+(,\d+)?([eE][+-]?\d+)?\s*)+", line) for line in data[1:]):
        return separator
    # The commas may be decimal marks. The header tells.
    above = lines[: lines.index(data[-1])] if data[-1] in lines[:SAMPLE] else lines[:SAMPLE]
    first = [data[0], *(line for line in above if re.search(r"[^\W\deE]", line))][-1]
    if "," not in first or any(" " in line.strip() for line in data[1:]):
        return " "
    if first is data[0] and not re.search(r"[^\W\deE]|\.", first):
        raise TableError(f"{name}: {first.strip()!r} may be one number or two. Name the columns in a first row.")
    return ","


def _with_single_blanks(lines: list[str]) -> list[str]:
    """So that each blank parts two cells: units join their numbers, and names of several words get quotes."""
    lines = [line.strip() for line in lines]
    data = _numbered_lines(lines)
    if not data:
        return lines
    if _SPACED_UNIT.search(data[-1]):
        lines = [_SPACED_UNIT.sub("", line) for line in lines]
    width = len(_SPACED_UNIT.sub("", data[-1]).split())
    for index, line in enumerate(lines[:SAMPLE]):
        if width > 1 and '"' not in line and len(line.split()) > width and (names := names_between_blanks(line, width)):
            lines[index] = " ".join(f'"{name}"' for name in names)
    return lines


def names_between_blanks(line: str, width: int) -> list[str] | None:
    """A header of `width` names, which may have blanks and units in brackets."""
    if re.match(r"[-+.\d]", line):
        return None
    for pattern in r"\s{2,}|\t", r"\s*[,;]\s*", r"(?<=[\])])\s+", r"\s+(?![\s\[(])":
        if len(names := re.split(pattern, line.strip())) == width:
            return names
    return None
