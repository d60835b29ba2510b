"""The options that say what the load is. A load is a set's number, `zero`, a case's name or `FILE:SET`."""

import dataclasses
import re
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, Self

from weldpeak.errors import SettingsError
from weldpeak.frozen import frozen_value, public_value
from weldpeak.readers import SUFFIXES
from weldpeak.settings import values
from weldpeak.settings.declaration import option, validate
from weldpeak.settings.values import Between, UnexpectedError

Load = int | str
Rename = Callable[[str], str]

ZERO, ALL = "zero", "all"
TABLES = ("history", "spectrum", "psd")
TIMED = (*TABLES, "sequence", "events")  # a duration belongs to these, and goes with them
MAX_SETS = 10_000

_IN_FILE = re.compile(rf"(.+(?:{'|'.join(map(re.escape, SUFFIXES))}))(?:\s*:\s*(\d+))?", re.IGNORECASE)
_NAME = re.compile(r"[^\W\d][\w -]*")
# Of each group, at most one may be given.
_RIVALS = (
    ("set", "range", "envelope", "sequence", "columns", "events"),
    (*TABLES, "envelope", "sequence", "events"),
    ("column", "columns", "spectrum", "envelope", "sequence", "events"),
    ("columns", "psd"),
)


def load(value: Any) -> Load:
    text = re.sub(r"(?i)^set\s*(?=\d+$)", "", value.strip()) if isinstance(value, str) else ""
    if _IN_FILE.fullmatch(text):
        return values.file_name(text)
    if _NAME.fullmatch(text):
        return text.lower()
    try:
        return values.counting_number(text or value)
    except UnexpectedError:
        raise UnexpectedError("a whole number from 1 for a set, or zero, a case's name, or FILE:SET") from None


def in_other_file(load: Load) -> tuple[str, int | None] | None:
    """The file's name, and its set if one is named."""
    match = _IN_FILE.fullmatch(str(load))
    return (match[1], match[2] and int(match[2])) if match else None  # type: ignore[return-value]


def _loads(value: Any) -> tuple[Load, ...]:
    found: list[Load] = []
    for item in value if isinstance(value, list | tuple) else str(ALL if value is True else value).split(","):
        if span := re.fullmatch(r"\s*(\d{1,9})\s*-\s*(\d{1,9})\s*", str(item)):
            first, last = map(values.counting_number, span.groups())
            if not 0 <= last - first < MAX_SETS:
                raise UnexpectedError(f"sets in rising order, and at most {MAX_SETS:,}")
            found += range(first, last + 1)
        else:
            found.append(load(item))
    if len(found) < 2 and ALL not in found:
        raise UnexpectedError('all, or at least two loads, such as "zero, 1-4"')
    return tuple(found)


def mapping(key: values.Converter, item: Callable[[Any, Any], Any], example: str) -> values.Converter:
    """A table that is not empty. `item` takes a clean key and its value."""

    def convert(value: Any) -> Mapping[Any, Any]:
        if not isinstance(value, Mapping) or not value:
            raise UnexpectedError(f"a table such as {example}")
        clean = {key(name): item(key(name), entry) for name, entry in value.items()}
        if len(clean) < len(value):
            raise UnexpectedError("a table that names nothing twice")
        return MappingProxyType(clean)

    return convert


def _case_name(value: Any) -> str:
    if not _NAME.fullmatch(name := str(value).strip()) or load(name) in (ZERO, ALL) or isinstance(load(name), int):
        raise UnexpectedError(f"a table of cases named by words other than {ZERO} and {ALL}, not {name!r:.40}")
    return name.lower()


_factors = mapping(load, lambda _, factor: values.number(factor), 'lift = {1 = 1.35, "wind.rst:2" = 0.6}')
cases = mapping(_case_name, lambda _, factors: _factors(factors), "[cases] with lift = {1 = 1.35, 2 = -0.5}")


@public_value
class LoadSettings:
    """The options that the settings as a whole and each event of a duty cycle have alike."""

    set: Load | None = option(load, help="The stress range runs from zero to this set.", unit="N", unset="the last")
    range: tuple[Load, Load] | None = option(
        values.several(load, 2), help="The stress range runs between two sets.", unit="A B", values=2
    )
    envelope: tuple[Load, ...] | None = option(
        _loads, help="The largest range between any of these sets.", unit="all|1-4,zero", page="recipes/loads.md"
    )
    sequence: tuple[Load, ...] | None = option(
        _loads, help="These sets in order, as a history: those of a transient run.", unit="all|1-4,zero"
    )
    history: str | None = option(
        values.file_name,
        help="A factor on the set over time, as CSV or xlsx.",
        unit="FILE.csv",
        page="recipes/loads.md",
    )
    column: str | None = option(
        lambda name: values.text(str(name)),
        help="Of the history or PSD, if it has several.",
        unit="NAME",
        unset="the only one",
        label="Column",
    )
    columns: Mapping[str, Load] | None = option(
        mapping(values.text, lambda _, one: load(one), '{"Force 1" = 1}'),
        help="The load that each column of the history multiplies.",
        is_table=True,
        page="recipes/loads.md",
    )
    spectrum: str | None = option(
        values.file_name, help="Blocks of a factor on the set: range, mean and count.", unit="FILE.csv"
    )
    psd: str | None = option(
        values.file_name, help="The one-sided power spectral density of a factor on the set, over Hz.", unit="FILE.csv"
    )
    scale: float = option(
        Between(0), 1.0, help="Multiplies the stress range. A fully reversed set has scale 2.", unit="F", label="Scale"
    )
    duration: float | None = option(
        values.seconds,
        help='Of one pass or cycle, in seconds or such as "12 min".',
        unit="TIME",
        unset="from the load",
        label="Duration",
    )

    def __post_init__(self) -> None:
        validate(self)
        if self.set and self.range:
            raise SettingsError("set and range are both given. Choose one: a range from zero, or between two sets.")
        for rivals in _RIVALS:
            if len(given := [name for name in rivals if getattr(self, name, None)]) > 1:
                raise SettingsError(f"{given[0]} and {given[1]} are both given, but do not go together. Remove one.")
        if self.range and self.range[0] == self.range[1]:
            raise SettingsError(f"range names set {self.range[0]} twice. Give two different sets.")
        if (self.column or self.columns) and not (self.history or self.psd):
            raise SettingsError("a column is named, but no table. Give history.")

    def with_files(self, rename: Rename) -> Self:
        """A copy in which every file has another name."""
        changes: dict[str, Any] = {name: rename(file) for name in TABLES if (file := getattr(self, name))}
        for name in "range", "envelope", "sequence":
            changes[name] = (loads := getattr(self, name)) and [renamed(one, rename) for one in loads]
        columns = self.columns and {name: renamed(one, rename) for name, one in self.columns.items()}
        return dataclasses.replace(self, set=self.set and renamed(self.set, rename), columns=columns, **changes)


@public_value
class EventSettings(LoadSettings):
    """One event of a duty cycle."""

    repeats: float = option(Between(0), 1.0)


@frozen_value
class HarmonicLoad:
    """A load times `mean + amplitude * sin(x - phase)`, with the phase in degrees."""

    load: Load
    amplitude: float = 1.0
    mean: float = 0.0
    phase: float = 0.0

    def __str__(self) -> str:
        name = f"set {self.load}" if isinstance(self.load, int) else self.load
        return f"{name} x ({self.mean:g} + {self.amplitude:g} sin(x - {self.phase:g} deg))"


def harmonic_load(text: str) -> HarmonicLoad:
    name, *parts = re.split(r"(?i)[\s,;]+(amplitude|mean|phase)\s*=", text)
    keys = [key.lower() for key in parts[::2]]
    if "=" in name or len(set(keys)) < len(keys) or name.strip().lower() == ALL:
        raise UnexpectedError('a set with any of its three factors, such as "2 amplitude=1 mean=0.5 phase=90"')
    if keys == ["mean"]:
        raise UnexpectedError("written with its amplitude, which is 0 for a constant load")
    return HarmonicLoad(load(name), **dict(zip(keys, map(values.number, parts[1::2]), strict=True)))


def renamed(load: Load, rename: Rename) -> Load:
    if not (found := in_other_file(load)):
        return load
    file, result_set = found
    return rename(file) if result_set is None else f"{rename(file)}:{result_set}"


def displaced_by(changes: Mapping[str, Any]) -> dict[str, Any]:
    """The options that must go to make room for these."""
    given = {name for name, value in changes.items() if value is not None}
    return {name: None for rivals in _RIVALS if given.intersection(rivals) for name in rivals if name not in given}
