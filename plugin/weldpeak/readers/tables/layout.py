"""Which rows of a table are its names, its units, its data, and what follows them."""

import re
from collections import Counter

import numpy as np

from weldpeak.errors import TableError
from weldpeak.frozen import frozen, frozen_value
from weldpeak.readers.tables import stamps
from weldpeak.readers.tables.cells import CellError, as_numbers, is_missing, is_number
from weldpeak.readers.tables.headers import UNIT, is_unit, is_usual_name, plain_name, with_unit
from weldpeak.readers.tables.splitting import SAMPLE, Rows, Split, names_between_blanks

PERCENT_IN_CELLS = "cells in %"  # the unit of a column whose cells a spreadsheet shows as percentages
_MOST_HEADER_ROWS = 12
_STATISTIC = re.compile(
    r"(grand)?totale?|sum(me)?|gesamt|(average|avg|mean|mittelwert|media|moyenne|median)(value)?"
    r"|(min|max)(imum)?(value)?|rms|std(d?ev)?|sd|standarddeviation|variance|count|anzahl|peaktopeak|range"
)
_OF_A_CHANNEL = re.compile(
    r"(sample|sampling)?(rate|interval)|samples|offset|gain|scale|factor|channel|sensitivity|delta\w?|x0|serial\w*"
)
_CLOSING = re.compile(r"\W*(end|ende|eof|done|finished|stop)?\W*|.*[^\W\d_]{2}.*[ _].*[^\W\d_]{2}.*", re.IGNORECASE)
_WITH_UNIT = re.compile(rf"([-+−]?[\d.,]+(?:[eE][-+]?\d+)?)\s?({UNIT.pattern})")  # noqa: RUF001
_ROUNDING = 0.01


@frozen
class Layout:
    """The parts of a table.

    Attributes
    ----------
    headers
        With their units; empty strings if it has none.
    numeric
        The columns that hold numbers.
    rows
        The data. Of a long file, the first and the last.
    notes
        What was passed over or taken for granted, for the user to see.
    has_sure_names
        False if they are the words of a comment.
    """

    headers: list[str]
    numeric: list[int]
    rows: Rows
    separator: str
    notes: list[str]
    has_sure_names: bool


@frozen_value
class _Columns:
    """What the last rows show. `dated` are the columns that start with a digit, as numbers and time stamps do."""

    width: int
    numeric: list[int]
    dated: list[int]

    @classmethod
    def of(cls, name: str, rows: Rows) -> "_Columns":
        sample = [cells for _, cells in rows[-SAMPLE:] if any(map(is_number, cells))]
        if not sample:
            raise TableError(f"{name} holds no numbers. Check the file.")
        unlabelled = [cells for cells in sample if not _label_of_statistic(cells)] or sample
        width = Counter(map(len, reversed(unlabelled))).most_common(1)[0][0]
        columns = list(zip(*((cells + [""] * width)[:width] for cells in unlabelled), strict=True))
        numeric = [index for index, cells in enumerate(columns) if 2 * sum(map(is_number, cells)) >= len(cells)]
        later = [[cell for cell in cells[len(cells) // 2 :] if not is_missing(cell)] for cells in columns]
        dated = [index for index, cells in enumerate(later) if cells and all(cell[:1].isdigit() for cell in cells)]
        return cls(width, numeric, dated)

    def padded(self, cells: list[str]) -> list[str]:
        return cells + [""] * (self.width - len(cells))

    def has_values(self, cells: list[str]) -> bool:
        return any(is_number(cell) or is_missing(cell) for cell in map(self.padded(cells).__getitem__, self.numeric))

    def is_data(self, cells: list[str]) -> bool:
        starts = (self.padded(cells)[column] for column in self.dated)
        return self.has_values(cells) and not any(cell[:1].isalpha() and not is_missing(cell) for cell in starts)

    def may_name(self, cells: list[str]) -> bool:
        """Whether the row has words above all the numbers, but for an index."""
        above = [self.padded(cells)[column] for column in self.numeric if column or cells[0]]
        return all(cell and not is_number(cell) for cell in above) and bool(above)


def find_layout(name: str, split: Split) -> Layout:
    """The data start at the first row that looks like the last ones. Only above that may there be words."""
    rows, units = _without_units([(number, cells) for number, cells in split.rows if any(cells)])
    rows, notes = _without_closing(name, rows, _Columns.of(name, rows))
    columns = _Columns.of(name, rows)
    start = next((index for index, (_, cells) in enumerate(rows) if columns.is_data(cells)), None)
    if start is None:
        raise TableError(f"{name} has no column of numbers. Check the file.")
    if _numbers_the_columns(rows[start:]):
        headers, start = rows[start][1], start + 1
    else:
        headers, start = _headers(rows, start, columns, split.separator)
    if not any(headers) and _may_number_the_columns(rows[start:]):
        notes.append(f"row {rows[start][0]} is taken as values, though a data frame numbers its columns so")
    from_comment = None if any(headers) else _commented_headers(split, rows[start][0], columns)
    headers = from_comment or headers
    for number, cells in rows[start:]:
        if any(cells[len(headers) :]):
            raise TableError(
                f"{name}, row {number}: it has more cells than the {len(headers)} columns. Check its separators."
            )
    headers = [_with_typed_unit(name, header, units.get(column)) for column, header in enumerate(headers)]
    numeric = [column for column in columns.numeric if column < len(headers)]
    return Layout(headers, numeric, rows[start:], split.separator, notes, from_comment is None)


def _without_units(rows: Rows) -> tuple[Rows, dict[int, str]]:
    """Bare numbers for cells such as `12 kN`, in columns whose numbers all have the same unit; and those units."""
    found: dict[int, set[str]] = {}
    counts: Counter[int] = Counter()
    for _, cells in rows[-SAMPLE:]:
        for column, cell in enumerate(cells):
            if match := _WITH_UNIT.fullmatch(cell):
                found.setdefault(column, set()).add(match[2])
                counts[column] += 1
            elif is_number(cell) and cell.strip("0.,"):
                counts[column] -= 1
    units = {column: min(own) for column, own in found.items() if len(own) == 1 and counts[column] > 0}
    if not units:
        return rows, {}

    def bare(column: int, cell: str) -> str:
        if column not in units:
            return cell
        match = _WITH_UNIT.fullmatch(cell)
        if match and match[2] == units[column]:
            return match[1]
        return f"{cell} (no unit)" if is_number(cell) and cell.strip("0.,") else cell

    return [(number, [bare(*own) for own in enumerate(cells)]) for number, cells in rows], units


def _with_typed_unit(name: str, header: str, unit: str | None) -> str:
    """The header with the `unit` that is typed into the cells below it."""
    if unit is None or unit in header:
        return header
    if re.search(r"[\[(][^-]", header):
        raise TableError(f"{name}: the cells under {header!r} are in {unit}. Keep one unit or the other.")
    return f"{header} [{PERCENT_IN_CELLS if unit == '%' else unit}]".strip()


def _label_of_statistic(cells: list[str]) -> tuple[int, str] | None:
    words = ((column, cell) for column, cell in enumerate(cells) if cell[:1].isalpha())
    return next(((column, cell) for column, cell in words if _STATISTIC.fullmatch(plain_name(cell))), None)


def _without_closing(name: str, rows: Rows, columns: _Columns) -> tuple[Rows, list[str]]:
    """Less the sentences and statistics below the data, and a note on them."""
    end = len(rows)
    while end > max(1, len(rows) - SAMPLE) and _may_close(rows[end - 1][1], columns):
        end -= 1
    data = [cells for _, cells in rows[:end] if columns.is_data(cells)]
    # Among names, as of load cases, `max` may be one more. Only the numbers can tell.
    while end < len(rows) and not _closes(name, rows[end], data, columns):
        data.append(rows[end][1])
        end += 1
    if end == len(rows) or not data:
        return rows, []
    first = " ".join(rows[end][1]).strip()
    more = f" and {len(rows) - end - 1} more rows" if len(rows) - end > 1 else ""
    return rows[:end], [f"{first[:40]!r}{more} below the data passed over"]


def _may_close(cells: list[str], columns: _Columns) -> bool:
    if _label_of_statistic(cells):
        return True
    first = next(filter(None, cells))
    if is_number(first) or is_missing(first) or stamps.is_stamp(first):
        return False
    return not columns.is_data(cells) and bool(_CLOSING.fullmatch(" ".join(cells).strip()))


def _closes(name: str, row: tuple[int, list[str]], data: list[list[str]], columns: _Columns) -> bool:
    number, cells = row
    label = _label_of_statistic(cells)
    if not label or label[0] in (*columns.numeric, *columns.dated) or label[0] >= columns.width:
        return True
    filled = [column for column in columns.numeric if columns.padded(cells)[column]]
    if all(_is_statistic(cells[column], [columns.padded(own)[column] for own in data]) for column in filled):
        return True
    if plain_name(label[1]).startswith(("min", "max")):
        return False
    raise TableError(f"{name}, row {number}: {label[1]!r} may sum up the rows above it. Remove or rename it.")


def _is_statistic(cell: str, above: list[str]) -> bool:
    try:
        numbers = as_numbers([*above, cell], None)
    except CellError:
        return False
    values, stated = numbers[:-1], numbers[-1]
    if len(values) < 2:
        return False
    statistics = [len(values), values.std(ddof=1), np.sqrt(np.mean(values**2))]
    statistics += [measure(values) for measure in (np.sum, np.mean, np.median, np.min, np.max, np.std, np.ptp)]
    return bool(np.isclose(statistics, stated, _ROUNDING).any())


def _may_number_the_columns(rows: Rows) -> bool:
    """Whether the first row is 0, 1, 2 and so on, and each number below has the decimals that a data frame writes."""
    first = rows[0][1]
    below = [cell for _, cells in rows[1:SAMPLE] for cell in cells]
    is_counting = first == [str(index) for index in range(len(first))]
    return is_counting and bool(below) and all(re.search(r"[.,eE]", cell) for cell in below)


def _numbers_the_columns(rows: Rows) -> bool:
    """Whether the first row is surely the header that a data frame writes for columns without names."""
    first = rows[0][1]
    if len(first) > 1 and first == ["", *map(str, range(len(first) - 1))]:
        return True
    if len(first) < 2 or not _may_number_the_columns(rows):
        return False
    return len(first) > 2 or not rows[1][1][0].strip("0.,")  # a time of 0 would not come twice


def _headers(rows: Rows, start: int, columns: _Columns, separator: str) -> tuple[list[str], int]:
    """The names with their units, and the index of the first row of data."""
    first = max(start - _MOST_HEADER_ROWS, 0)
    above = {index: _with_unnamed_first(rows[index][1], rows[start:], separator) for index in range(first, start)}
    if not above:
        return [""] * columns.width, start
    last = above[start - 1]
    candidates = [index for index, cells in above.items() if columns.may_name(cells)]
    if not columns.has_values(last) or any(map(is_usual_name, last)):  # such as: time, 1, 2
        candidates.append(start - 1)
    if not candidates:  # a row that fills the columns is no header but damaged data, to be refused as such
        return [""] * columns.width, start - (len(last) >= columns.width and not _describes_channels(last))
    chosen = max(candidates, key=lambda index: (_likeness_to_names(above[index]), index))
    below = [index for index in above if index > chosen]
    lost = (index for index in below if columns.has_values(above[index]) and not _describes_channels(above[index]))
    names = above[chosen]
    # Cells beyond a full row of names may be the tails of numbers with commas.
    names = names if 1 < len(names) < columns.width and all(names) else columns.padded(names)
    worded = [columns.padded(above[index]) for index in below if not columns.has_values(above[index])]
    units = max(worded, key=lambda cells: sum(map(is_unit, cells)), default=[])
    units = units + [""] * len(names)
    return list(map(with_unit, names, units)), next(lost, start)


def _describes_channels(cells: list[str]) -> bool:
    name = plain_name(cells[0])
    return bool(_OF_A_CHANNEL.fullmatch(name) or _STATISTIC.fullmatch(name))


def _likeness_to_names(cells: list[str]) -> int:
    filled = list(filter(None, cells))
    repeated = len(filled) - len(set(filled))
    return 2 * sum(map(is_usual_name, filled)) - sum(map(is_unit, filled)) - repeated


def _with_unnamed_first(cells: list[str], data: Rows, separator: str) -> list[str]:
    """R leaves out the cell above its row numbers, and between blanks a time stamp fills two cells."""
    first = data[0][1]
    if len(cells) != len(first) - 1 or separator == "," or len(data) < 2:
        return cells
    if all(map(stamps.is_stamp, first[:2])):
        return ["", *cells]
    labels = [own[0] for _, own in data[:10]]
    is_counting = first[0] in ("0", "1") and labels == [str(int(first[0]) + row) for row in range(len(labels))]
    return ["", *cells] if is_counting and len(cells) > 1 else cells


def _commented_headers(split: Split, first_row: int, columns: _Columns) -> list[str] | None:
    """The names in the comments above the data, as NumPy and gnuplot write them."""
    rows = []
    for number, line in split.comments.items():
        parted = [cell.strip(' "') for cell in line.split(split.separator)]
        cells = parted if len(parted) == columns.width else names_between_blanks(line, columns.width)
        if number < first_row and cells and columns.may_name(cells):
            rows.append(cells)
    if not rows:
        return None
    chosen = max(range(len(rows)), key=lambda index: (_likeness_to_names(rows[index]), index))
    units = [cells for cells in rows[chosen + 1 :] if any(map(is_unit, cells))]
    return list(map(with_unit, rows[chosen], units[0])) if units else rows[chosen]
