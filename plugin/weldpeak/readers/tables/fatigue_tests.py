"""Fatigue tests from a table: a stress range, a life, and whether the test ran out."""

import re
from pathlib import Path

import numpy as np

from weldpeak.arrays import Bools, Floats
from weldpeak.errors import TableError
from weldpeak.frozen import frozen
from weldpeak.model.units import LARGEST_STRESS_MPA, STRESS_UNITS
from weldpeak.readers.tables.headers import measure_of, plain_name
from weldpeak.readers.tables.loads import column_of_cycle_sizes, counts_of, factor_to_range
from weldpeak.readers.tables.table import Table, read_table

_RANGES = ("range", "stress range", "stress", "eq peak range", "eq peak", "delta sigma", "Δσ", "S", "sigma", "σ")  # noqa: RUF001
_CYCLES = ("cycles", "life", "life cycles", "cycles to failure", "N", "Nf", "lastwechsel", "cicli")
_YES = {"1", "10", "true", "yes", "y", "x", "ja", "wahr", "si", "sì", "sí", "vero", "oui", "vrai"}
_NO = {"0", "00", "false", "no", "n", "nein", "falsch", "falso", "non", "faux"}
_RAN_OUT = {"runout", "ro", "censored", "suspended", "survived", "unbroken", "nofailure", ">", "→"}
_RAN_OUT |= {"durchläufer", "durchlaeufer", "durchlaufer", "dl", "nonrompu", "nonrotto"}
_FAILED = {"failure", "failed", "fracture", "fractured", "broken", "bruch", "rupture", "rompu", "rottura", "rotto"}
_OF_OUTCOMES = {"status", "result", "outcome", "ergebnis", "esito"}
_AROUND_A_FLAG = re.compile(r"^(is|has|was|did)(?=.{4})|(flag|yn|yesno|01|s)$")
_OF_SPECIMENS = re.compile(r"|id|no|nr|index|name|(specimen|test|sample|probe|provino)(id|no|nr|name|number)?")
_MOST_MARKS = 3
_LEAST_RUN_OUT = 1e6  # cycles: no test is stopped sooner


@frozen
class TestTable:
    """The tests of a table.

    Attributes
    ----------
    ranges, cycles, ran_out : (tests,)
        The last is None if the table marks none.
    source
        How the ranges were read, in words.
    cautions
        What the user should check.
    """

    ranges: Floats
    cycles: Floats
    ran_out: Bools | None
    source: str
    cautions: list[str]


def read_tests(path: Path, column: str | None, is_scaled: bool) -> TestTable:
    """A `column` that the user names and scales is taken as it stands, since the scale may convert it."""
    table = read_table(path)
    at_range = table.column_named(column) if column else _first(table, *_RANGES)
    at_range = column_of_cycle_sizes(table) if at_range is None else at_range
    if at_range is None:
        raise TableError(f"{table.name} has no column 'range'. Name it so, or give --column. {table.listed()}")
    cautions = [f"{note[0].upper()}{note[1:]}." for note in table.layout.notes]
    if column and is_scaled:
        ranges = table.numbers(at_range)
        source = "as ranges in MPa"
        if measure_of(table.headers[at_range]) == "amplitude":
            cautions.append(f"Column {table.label(at_range)} holds amplitudes: --scale must include the factor 2.")
    else:
        ranges, source = _ranges_in_mpa(table, at_range, is_named=bool(column))
    at_cycles = _first(table, *_CYCLES)
    at_cycles = table.require(_CYCLES[0]) if at_cycles is None else at_cycles
    cycles = counts_of(table, at_cycles)
    table.check(ranges > 0, at_range, "a range must be positive. Mend or remove the row.")
    table.check(cycles >= 10, at_cycles, "a life must be at least 10 cycles. Give cycles, not millions or a logarithm.")
    table.check(
        cycles % 1 == 0 if cycles.max() < 1000 else cycles > 0, at_cycles, "save it without thousands separators."
    )
    ran_out = _run_outs(table)
    if ran_out is None:
        cautions += _unread_marks(table, cycles, (at_range, at_cycles))
    return TestTable(ranges, cycles, ran_out, f"column {table.label(at_range)}, {source}", cautions)


def _first(table: Table, *names: str) -> int | None:
    """The column with the earliest of the names, or else with two of them."""
    found = (table.find(*own) for own in (*((name,) for name in names), names))
    return next((column for column in found if column is not None), None)


def _ranges_in_mpa(table: Table, column: int, is_named: bool) -> tuple[Floats, str]:
    # The brackets may hold the measure as well as the unit.
    parts = re.split(r"[,;\s]+", table.unit(column))
    unit = next((part for part in parts if part in STRESS_UNITS), None)
    if unit is None and not is_named and not measure_of(f"({table.unit(column)})"):
        raise TableError(
            f"{table.name}: the ranges are in {table.unit(column)}, not MPa. Name them with --column, and give --scale."
        )
    mpa = STRESS_UNITS[unit or ""]
    factor = factor_to_range(table, column)
    source = "as ranges in MPa" if mpa == 1 else f"converted from {unit} to MPa"
    source = source if factor == 1 else f"amplitudes doubled, {source}"
    return table.numbers(column, LARGEST_STRESS_MPA / mpa) * mpa * factor, source


def _run_outs(table: Table) -> Bools | None:
    names = [{name, _AROUND_A_FLAG.sub("", name)} for name in map(plain_name, table.headers)]
    for known, yes, no in (_RAN_OUT, _YES, _NO | {""}), (_FAILED, _NO, _YES), (_OF_OUTCOMES, set(), set()):
        columns = [column for column, own in enumerate(names) if own & known]
        if len(columns) > 1:
            raise TableError(f"{table.name}: {' and '.join(map(table.label, columns))} both mark run-outs. Keep one.")
        if columns:
            cells = _marks(table, columns[0])
            ran_out = np.isin(cells, [*yes, *_RAN_OUT])
            table.check(ran_out | np.isin(cells, [*no, *_FAILED]), columns[0], "write 'runout' or 'failure'.")
            return ran_out
    return None


def _unread_marks(table: Table, cycles: Floats, read: tuple[int, int]) -> list[str]:
    """Refuses a column that looks as if it marked run-outs, and names those that could, in whatever language."""
    advice = "Mark run-outs with 1 in a column named 'runout', and failures with 0."
    unread = []
    for column in sorted(set(range(len(table.headers))) - set(read)):
        marks = np.array(_marks(table, column))
        table.check(~np.isin(marks, list(_RAN_OUT)), column, f"this looks like a run-out. {advice}")
        distinct = np.unique(marks)
        is_flag = column not in table.numeric or set(distinct) <= _YES | _NO | {""}
        if len(distinct) == 1 or (not is_flag and len(distinct) > _MOST_MARKS):
            continue
        of_longest = marks == marks[cycles.argmax()]
        are_longest = cycles[of_longest].min() >= max(cycles[~of_longest].max(), _LEAST_RUN_OUT)
        if is_flag and len(distinct) <= _MOST_MARKS and len(distinct) < len(marks) and are_longest:
            table.check(~of_longest, column, f"it sets the longest lives apart, as if they were run-outs. {advice}")
        if len(distinct) < len(marks) or not _OF_SPECIMENS.fullmatch(plain_name(table.headers[column])):
            unread.append(table.label(column))
    if not unread:
        return []
    return [f"Every test counts as a failure. If column {' or '.join(unread[:5])} marks run-outs, name it 'runout'."]


def _marks(table: Table, column: int) -> list[str]:
    """A symbol stays as it is, so that it is not taken for an empty cell."""
    return [plain_name(cell) or cell.strip("-") for cell in table.texts(column)]
