"""Converters that take a value as people type it and return it clean, or say what was expected."""

import dataclasses
import math
import os
import re
from collections.abc import Callable, Collection, Mapping
from numbers import Real
from typing import Any, TypeVar

from weldpeak.errors import SettingsError
from weldpeak.frozen import frozen, frozen_value
from weldpeak.model.units import SECONDS, TIME_UNITS

Converter = Callable[[Any], Any]
Table = TypeVar("Table")

_LARGEST = 1e30
_SPELLINGS = {"aluminum": "aluminium", "inch": "in", "built-in": "builtin", "hotspot": "hot-spot", "ec3": "eurocode"}


class UnexpectedError(Exception):
    """Carries a description of what would have been accepted."""


def normal_key(key: object) -> str:
    return re.sub(r"[-\s]+", "_", str(key).strip().lower())


def known_keys(kind: Any, entries: Mapping[str, Any]) -> dict[str, Any]:
    """The entries under the field names of the dataclass `kind`, whatever their case and hyphens."""
    names = [field.name for field in dataclasses.fields(kind)]
    clean: dict[str, Any] = {}
    for key, value in entries.items():
        name = normal_key(key)
        if name not in names:
            from difflib import get_close_matches  # no other run needs it

            close = get_close_matches(name, names, 1)
            advice = f"Did you mean {close[0]}?" if close else f"The options here are: {', '.join(names)}."
            raise SettingsError(f"{key!r:.60} is not an option. {advice}")
        if name in clean:
            raise SettingsError(f"{name} is given twice. Remove one.")
        clean[name] = value
    return clean


def table_of(kind: type[Table], label: str, value: Any) -> Table:
    if isinstance(value, kind):
        return value
    if not isinstance(value, Mapping):
        raise UnexpectedError(f"a table [{label}]")
    try:
        return kind(**known_keys(kind, value))
    except SettingsError as error:
        raise SettingsError(f"in [{label}], {error}") from None


def number(value: Any) -> float:
    if isinstance(value, str):
        if re.fullmatch(r"\s*[+-]?[1-9]\d{0,2},\d{3}\s*", value):
            raise UnexpectedError("written without the comma, which could mark decimals or thousands")
        try:
            value = float(value.replace(",", "."))
        except ValueError:
            raise UnexpectedError("a number") from None
    if isinstance(value, bool) or not isinstance(value, Real) or not abs(value) < _LARGEST:  # type: ignore[operator]
        raise UnexpectedError("a finite number")
    return float(value) if abs(value) > 1 / _LARGEST else 0.0  # type: ignore[operator]


@frozen_value
class Between:
    """Converts to a number below `high`, and above `low` or with `from_low` equal to it."""

    low: float
    high: float = math.inf
    from_low: bool = False

    def __call__(self, value: Any) -> float:
        found = number(value)
        if not (self.low < found < self.high or (self.from_low and found == self.low)):
            raise UnexpectedError(str(self))
        return found

    def __str__(self) -> str:
        lower = f"at least {self.low:g}" if self.from_low else f"above {self.low:g}"
        return f"{lower} and below {self.high:g}" if self.high < math.inf else lower


def counting_number(value: Any) -> int:
    found = number(value)
    if found < 1 or not found.is_integer():
        raise UnexpectedError("a whole number from 1")
    return int(found)


def several(convert: Converter, count: int) -> Converter:
    def convert_all(value: Any) -> tuple[Any, ...]:
        if isinstance(value, str | Mapping) or not hasattr(value, "__len__") or len(value) != count:
            raise UnexpectedError(f"a list of {count} numbers")
        return tuple(convert(item) for item in value)

    return convert_all


@frozen
class OneOf:
    """Converts to one of `names`, from any letter case. The collection may still grow after the declaration."""

    names: Collection[str]

    def __call__(self, value: Any) -> str:
        name = str(value).strip().lower()
        name = _SPELLINGS.get(name, name)
        if name not in self.names:
            raise UnexpectedError(str(self))
        return name

    def __str__(self) -> str:
        return " or ".join(self.names)


def switch(value: Any) -> bool:
    return OneOf(("true", "false"))(value) == "true"


def text(value: Any) -> str:
    if not isinstance(value, str) or not value.strip():
        raise UnexpectedError("a name in quotes")
    return value.strip()


def file_name(value: Any) -> str:
    name = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(name, str) or not name.isprintable() or not name.strip():
        raise UnexpectedError("a file name in quotes, with / between folders")
    return name.strip()


def with_unit(value: Any, units: Mapping[str, str], example: str) -> tuple[float, str | None]:
    """A positive number, and the proper name of the unit behind it. `units` are by the names that people type."""
    match = re.fullmatch(r"(.*[\d.])\s*([a-z]+)\s*", value.lower()) if isinstance(value, str) else None
    unit = match and units.get(match[2], units.get(match[2].removesuffix("s")))
    if match and not unit:
        raise UnexpectedError(f"a number, with or without a unit, such as {example}")
    return Between(0)(match[1] if match else value), unit or None


def seconds(value: Any) -> float:
    amount, unit = with_unit(value, TIME_UNITS, '"45 s", "12 min", "8 h", "1 day" or "1 year"')
    return amount * SECONDS[unit or "seconds"]


def life(value: Any) -> float | str:
    """Cycles as a number; anything else as a number and its unit."""
    units = TIME_UNITS | {"cycle": "cycles", "repeat": "repeats", "pass": "repeats", "passe": "repeats"}
    amount, unit = with_unit(value, units, '2e6, "5000 repeats", "20000 hours" or "25 years"')
    return amount if unit in (None, "cycles") else f"{amount:.12g} {unit}"


def percentage(value: Any) -> float:
    """A probability from one half, as a share or in percent."""
    found = number(value.strip().removesuffix("%") if isinstance(value, str) else value)
    found = round(100 * found, 10) if found < 1 else found
    if not 50 <= found < 100:
        raise UnexpectedError("a percentage from 50 to below 100")
    return found


POSITIVE = Between(0)
LENGTH = Between(1e-6, 1e6)  # mm
VECTOR = several(number, 3)
