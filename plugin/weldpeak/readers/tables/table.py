"""A table with its columns by name, and their numbers."""

import contextlib
import itertools
import math
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from weldpeak.arrays import Floats
from weldpeak.errors import TableError
from weldpeak.files import decoded, read_up_to
from weldpeak.frozen import frozen
from weldpeak.readers.tables.cells import CellError, as_numbers, decimal_mark, is_missing, is_number, plain_columns
from weldpeak.readers.tables.headers import plain_name, unit_of
from weldpeak.readers.tables.layout import PERCENT_IN_CELLS, Layout, find_layout
from weldpeak.readers.tables.splitting import MAX_BYTES, SAMPLE, Rows, split_text, split_workbook

_AS_GOOD_AS_ZERO = 1e-60  # dividing by less overflows
_LONG = 200_000  # characters, from which the layout is told by the two ends alone


@frozen
class Table:
    name: str
    layout: Layout
    text: str | None = None  # of a long file, up to its last row of data

    @property
    def headers(self) -> list[str]:
        return self.layout.headers

    @property
    def numeric(self) -> list[int]:
        return self.layout.numeric

    @cached_property
    def rows(self) -> Rows:
        return (self.layout if self.text is None else find_layout(self.name, split_text(self.name, self.text))).rows

    def find(self, *names: str) -> int | None:
        """The column with one of these names, whatever its case, and with or without its unit."""
        for form in str.strip, str.casefold, plain_name:
            wanted = {form(name) for name in names} - {""}
            if (column := self._only([form(header) in wanted for header in self.headers], names[0])) is not None:
                return column
        # A name with its symbol, as in `Cycles N`, is two of the names in a row.
        pairs = {plain_name(one + other) for one, other in itertools.permutations(names, 2)}
        return self._only([plain_name(header) in pairs for header in self.headers], names[0])

    def _only(self, matches: list[bool], name: str) -> int | None:
        if sum(matches) > 1:
            raise TableError(f"{self.name} has {sum(matches)} columns named like {name!r}. Rename or remove one.")
        return matches.index(True) if any(matches) else None

    def require(self, *names: str) -> int:
        column = self.find(*names)
        if column is None:
            raise TableError(f"{self.name} has no column {names[0]!r}. {self.listed()}")
        return column

    def column_named(self, name: str) -> int:
        """By its header, or by its number from 1."""
        if name.isdecimal() and self.find(name) is None and 1 <= int(name) <= len(self.headers):
            return int(name) - 1
        return self.require(name)

    def listed(self) -> str:
        named = ", ".join(repr(header) for header in self.headers[:20] if header)
        return f"Its columns are {named}." if named else "Name its columns in a first row."

    def unit(self, column: int) -> str:
        """That of what `numbers` gives, in small letters; empty for none."""
        unit = unit_of(self.headers[column])
        return "" if unit == PERCENT_IN_CELLS else unit

    def texts(self, column: int) -> list[str]:
        return [cells[column] if column < len(cells) else "" for _, cells in self.rows]

    def sampled_texts(self, column: int) -> list[str]:
        """Of a long file, only those at its two ends."""
        return [cells[column] if column < len(cells) else "" for _, cells in self.layout.rows]

    def holds_words(self, column: int) -> bool:
        filled = list(filter(None, self.sampled_texts(column)[-SAMPLE:]))
        return bool(filled) and not any(map(is_number, filled)) and not all(map(is_missing, filled))

    def counts(self, column: int) -> Floats:
        """Counts have no three decimals, so the mark that is not the file's decimal mark parts their thousands."""
        if self._shown_decimal_mark is None or column in self._plain_columns:
            return self.numbers(column)
        try:
            return as_numbers(self.texts(column), self._shown_decimal_mark, is_count=True)
        except CellError as error:
            raise self.error(error.position, column, str(error)) from None

    def numbers(self, column: int, largest: float = math.inf, gaps: bool = False) -> Floats:
        """The values of a column.

        Parameters
        ----------
        largest
            No true value reaches it. That can settle whether `40.000` has decimals or thousands.
        gaps
            Whether an empty cell gives NaN instead of a refusal.
        """
        if (values := self._plain_columns.get(column)) is None:
            cells = self.texts(column)
            filled = [row for row, cell in enumerate(cells) if not gaps or (cell and not is_missing(cell))]
            values = np.full(len(cells), np.nan)
            try:
                values[filled] = as_numbers([cells[row] for row in filled], self._decimal_mark, largest)
            except CellError as error:
                raise self.error(filled[error.position], column, str(error)) from None
        if unit_of(self.headers[column]) == PERCENT_IN_CELLS:
            values = values / 100
        return np.where(np.abs(values) < _AS_GOOD_AS_ZERO, 0, values)

    @cached_property
    def _shown_decimal_mark(self) -> str | None:
        ends = self.layout.rows[-SAMPLE:] + self.layout.rows[:SAMPLE]
        return decimal_mark(cells[column] for _, cells in ends for column in self.numeric if column < len(cells))

    @property
    def _decimal_mark(self) -> str | None:
        return self._shown_decimal_mark or ("." if self.layout.separator in (",", "") else None)

    @cached_property
    def _plain_columns(self) -> dict[int, Floats]:
        """Of a long file, the columns that need no second look."""
        separator = self.layout.separator
        if self.text is None or self._decimal_mark == separator:
            return {}
        return plain_columns(self.text, self.layout.rows[0][0], separator, self._decimal_mark, len(self.headers))

    def label(self, column: int) -> str:
        return repr(self.headers[column]) if self.headers[column] else str(column + 1)

    def error(self, position: int, column: int, problem: str) -> TableError:
        return TableError(f"{self.name}, row {self.rows[position][0]}, column {self.label(column)}: {problem}")

    def check(self, valid: Sequence[bool] | np.ndarray, column: int, problem: str) -> None:
        if not np.all(valid):
            raise self.error(int(np.argmin(valid)), column, problem)


def read_table(path: Path) -> Table:
    content = read_up_to(path, MAX_BYTES + 1, TableError)
    if len(content) > MAX_BYTES:
        raise TableError(f"{path.name} has over {MAX_BYTES:,} bytes. Split it, or keep only the columns needed.")
    if content.startswith(b"PK\x03\x04"):
        return Table(path.name, find_layout(path.name, split_workbook(path)))
    if "\0" in (text := decoded(content)):
        raise TableError(f"{path.name} is no text or xlsx file. Save it as CSV in UTF-8, or as xlsx.")
    if len(text) > _LONG:
        head = text[: text.rfind("\n", 0, _LONG // 4) + 1]
        ends = head + text[text.find("\n", len(text) - _LONG // 4) + 1 :]
        with contextlib.suppress(TableError):  # only the whole file gives the right row
            layout = find_layout(path.name, split_text(path.name, ends))
            if layout.rows[0][0] < head.count("\n") < layout.rows[-1][0]:
                closing_lines = ends.count("\n") + 1 - layout.rows[-1][0]
                return Table(path.name, layout, text.rsplit("\n", closing_lines)[0])
    return Table(path.name, find_layout(path.name, split_text(path.name, text)))
