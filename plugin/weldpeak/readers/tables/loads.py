"""Histories, block spectra and power spectral densities, from tables. Their values are factors on a load."""

import math
import re
from pathlib import Path

import numpy as np

from weldpeak.arrays import Floats
from weldpeak.errors import TableError
from weldpeak.frozen import frozen
from weldpeak.readers.tables.durations import duration, time_columns
from weldpeak.readers.tables.headers import COUNTER, measure_of, plain_name, unit_of, words_of
from weldpeak.readers.tables.table import Table, read_table

_ANGULAR = ("omega", "ω", "angular frequency", "circular frequency", "kreisfrequenz")
_FREQUENCIES = ("frequency", "frequencyhz", "freq", "freqhz", "frequenz", "frequenza", "f", "fhz", "hz", *_ANGULAR)
_HERTZ = dict.fromkeys(["", "hz", "hertz", "1/s", "cps"], 1.0) | {"khz": 1000.0}
_RADIANS_PER_SECOND = re.compile(r"rad(ians?)?\W*(per )?s(ec(ond)?)?(\W*1)?")
_PLAIN_COUNT = re.compile(r"|1|#|n[_fi]?|no\.?|cyc(les?)?|counts?|zyklen|lastwechsel|anzahl|cicli")
_OF_ANOTHER_QUANTITY = re.compile(r"\b(min|max|minimum|maximum|mean|from|lower|ratio|count|cycles|time|freq\w*)\b")
_ROUNDING = 0.01
_MEANS = ("mean", "means", "mean load", "mean stress", "mean value", "mittelwert")
_COUNTS = ("count", "counts", "cycles", "n", "ni", "repeats", "number of cycles", "no of cycles", "anzahl")


@frozen
class History:
    """`notes` say here, and in the classes below, what was passed over or converted."""

    factors: Floats  # (steps, columns)
    columns: list[str]  # as they are shown
    seconds: float  # NaN without a column of times
    notes: list[str]


@frozen
class Blocks:
    ranges: Floats
    means: Floats | None
    counts: Floats
    notes: list[str]


@frozen
class Density:
    frequencies: Floats  # in Hz
    values: Floats  # one-sided, in the factor squared per Hz
    notes: list[str]


def read_history(path: Path, names: list[str]) -> History:
    """The named columns, or else the only one beside times and row numbers."""
    table = read_table(path)
    columns = [table.column_named(name) for name in names] or [_only_load(table, time_columns(table))]
    factors = np.column_stack([table.numbers(column) for column in columns])
    if len(factors) < 2:
        raise TableError(f"{table.name} has one value, and a history needs at least two. Check its separators.")
    labels = [table.label(column) for column in columns]
    return History(factors, labels, duration(table, columns, len(factors)), table.layout.notes)


def read_blocks(path: Path) -> Blocks:
    table = read_table(path)
    notes = table.layout.notes
    at_count = table.require(*_COUNTS)
    counts = counts_of(table, at_count)
    table.check(counts >= 0, at_count, "a count cannot be negative. Mend it.")
    at_size = column_of_cycle_sizes(table)
    ranges = None if at_size is None else table.numbers(at_size) * factor_to_range(table, at_size)
    at_low = table.find("min", "minimum")
    at_high = table.find("max", "maximum")
    if at_low is not None and at_high is not None:
        low = table.numbers(at_low)
        high = table.numbers(at_high)
        table.check(high >= low, at_high, "the maximum is below the minimum. Swap them.")
        if ranges is not None and at_size is not None:
            agree = np.abs(high - low - ranges) <= _ROUNDING * ranges.max()
            table.check(agree, at_size, "it does not fit the row's minimum and maximum. Keep one or the other.")
        return Blocks(high - low, (high + low) / 2, counts, notes)
    if ranges is None or at_size is None:
        raise TableError(f"{table.name} has no column 'range', nor 'amplitude', nor 'min' and 'max'. {table.listed()}")
    table.check(ranges >= 0, at_size, "it cannot be negative. Mend it.")
    if factor_to_range(table, at_size) == 2:
        notes = [*notes, f"column {table.label(at_size)} doubled into ranges"]
    at_mean = table.find(*_MEANS)
    return Blocks(ranges, None if at_mean is None else table.numbers(at_mean), counts, notes)


def column_of_cycle_sizes(table: Table) -> int | None:
    """The column of ranges, or else that of amplitudes."""
    for names in ("range", "ranges"), ("amplitude", "amplitudes"):
        if (column := table.find(*names)) is not None:
            return column
    headers = {index: one for index, one in enumerate(table.headers) if not _OF_ANOTHER_QUANTITY.search(words_of(one))}
    for measure in "range", "amplitude":
        found = [index for index, header in headers.items() if measure_of(header) == measure]
        if len(found) > 1:
            labels = " and ".join(map(table.label, found[:2]))
            raise TableError(f"{table.name}: both {labels} hold {measure}s. Name the one to use {measure!r}.")
        if found:
            return found[0]
    return None


def factor_to_range(table: Table, column: int) -> int:
    measure = measure_of(table.headers[column])
    if measure == "rms":
        raise TableError(f"{table.name}: column {table.label(column)} holds rms values. Give ranges or amplitudes.")
    is_peak = measure == "range" and table.unit(column) in ("peak", "pk")
    return 2 if measure == "amplitude" or is_peak else 1


def counts_of(table: Table, column: int) -> Floats:
    """A note such as (thousands) or (cumulative) changes what the numbers mean."""
    if not _PLAIN_COUNT.fullmatch(unit := unit_of(table.headers[column])):
        raise TableError(
            f"{table.name}: column {table.label(column)} is marked {unit!r}. Give each row's own number of cycles, "
            "and remove the brackets."
        )
    return table.counts(column)


def read_psd(path: Path, name: str | None) -> Density:
    table = read_table(path)
    at_frequency, frequencies = frequencies_of(table)
    column = table.column_named(name) if name else _only_load(table, [at_frequency])
    if re.search(r"\bdb|sqrt|√|\brms\b", table.headers[column].casefold()):
        raise TableError(f"{table.name}: column {table.label(column)} is not a square per Hz. Convert it to that.")
    densities = table.numbers(column)
    table.check(densities >= 0, column, "a density cannot be negative. Give it on a linear scale, not in dB.")
    if not densities.any():
        raise TableError(f"{table.name}: every density is zero. Check column {table.label(column)}.")
    factor = factor_to_density_per_hertz(table, column, at_frequency)
    notes = [f"column {table.label(column)} times {factor:.4g}, to be one-sided and per Hz"] * (factor != 1)
    notes += ["frequencies converted from rad/s"] * _is_angular(table.headers[at_frequency])
    return Density(frequencies, factor * densities, [*table.layout.notes, *notes])


def factor_to_density_per_hertz(table: Table, column: int, at_frequency: int) -> float:
    """G(f) = 2 pi G(omega), and a one-sided density is twice the two-sided."""
    words = words_of(table.headers[column])
    sides = 2 if re.search(r"\b(two|2|double) ?sided", words) else 1
    if re.search(r"\brad", words):
        return 2 * math.pi * sides
    if _is_angular(table.headers[at_frequency]) and "hz" not in words:
        raise TableError(
            f"{table.name}: the frequencies are in rad/s, and column {table.label(column)} may be per rad/s or per Hz. "
            "Add [1/(rad/s)] or [1/Hz] to its name."
        )
    return sides


def _is_angular(header: str) -> bool:
    unit = unit_of(header)
    is_named_so = plain_name(header).startswith(tuple(map(plain_name, _ANGULAR)))
    return bool(_RADIANS_PER_SECOND.fullmatch(unit)) or (is_named_so and unit in ("", "1/s"))


def frequencies_of(table: Table) -> tuple[int, Floats]:
    """Their column, which is the first if none is named so, and their values in Hz."""
    column = table.find(*_FREQUENCIES)
    if column is None:
        column = table.require("frequency") if _has_names(table) else 0
    unit = table.unit(column)
    hertz = 1 / (2 * math.pi) if _is_angular(table.headers[column]) else _HERTZ.get(unit)
    if hertz is None:
        raise TableError(f"{table.name}: the frequencies are in {unit}. Give them in Hz, and the density per Hz.")
    frequencies = table.numbers(column) * hertz
    if len(frequencies) < 2:
        raise TableError(f"{table.name} has one frequency, and a density needs at least two. Add the band's other end.")
    is_rising = np.append(frequencies[0] >= 0, np.diff(frequencies) > 0)
    table.check(is_rising, column, "frequencies must rise from 0 or more. Sort the rows.")
    return column, frequencies


def _has_names(table: Table) -> bool:
    """False for the words of a comment, and for the numbers that a data frame writes above two columns."""
    return any(table.headers) and table.layout.has_sure_names and table.headers != ["0", "1"]


def load_columns(path: Path) -> list[str]:
    """The names to offer a user who is to choose one."""
    table = read_table(path)
    names = [table.headers[column] or str(column + 1) for column in table.numeric if column not in time_columns(table)]
    return [name for name in names if plain_name(name) not in _FREQUENCIES]


def is_bookkeeping(table: Table, column: int) -> bool:
    """Whether it holds times, phases or row numbers."""
    name = plain_name(table.headers[column])
    if not name:
        return column == 0 and any(table.headers)
    return column in time_columns(table) or bool(COUNTER.fullmatch(name)) or name in ("phase", "angle")


def _only_load(table: Table, others: list[int]) -> int:
    # A named column counts even if it is full of gaps, so that its neighbour is never taken in its place.
    named = [index for index, header in enumerate(table.headers) if header and not table.holds_words(index)]
    columns = sorted({*table.numeric, *named} - {*others})
    # Row numbers, or times without a name, come first. A data frame writes its index before those.
    for _ in range(2 if table.headers[:2] == ["", "0"] else 1):
        if len(columns) > 1 and _counts_rows(table, columns[0]):
            del columns[0]
    if len(columns) != 1:
        found = ", ".join(table.label(column) for column in columns[:20])
        problem = f"several columns of loads ({found}). Choose one with --column" if columns else "no column of loads"
        raise TableError(f"{table.name} has {problem}.{'' if columns else ' ' + table.listed()}")
    return columns[0]


def _counts_rows(table: Table, column: int) -> bool:
    is_named_so = COUNTER.fullmatch(plain_name(table.headers[column])) or not table.layout.has_sure_names
    return bool(is_named_so and np.all(np.diff(table.numbers(column)) > 0))
