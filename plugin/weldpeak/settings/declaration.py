"""How an option is declared. Its flag, its key in the file, its control and its row of the manual all follow."""

import dataclasses
from typing import Any, TypeVar, dataclass_transform

from weldpeak.errors import SettingsError
from weldpeak.frozen import frozen_value
from weldpeak.settings.values import Converter, OneOf, UnexpectedError, switch

Group = TypeVar("Group")


@frozen_value
class Option:
    """All that is known of one option.

    Attributes
    ----------
    convert
        Takes the value as typed and returns it clean. A `Between` or `OneOf` also states the range.
    default
        None means "not given".
    help
        One or two sentences.
    unit
        The unit or form of the value, as the help shows it: MM, MPA, FILE.csv.
    unset
        What holds while the option is not given, if `default` does not say it.
    label
        Its name in the viewer's form. Without one the form has no control for it.
    negation
        The flag that turns a switch off.
    values, repeated
        How many values the flag takes, and whether it may be given several times.
    is_table
        A table has no flag.
    page
        Where the manual says more.
    """

    convert: Converter
    default: Any = None
    help: str = ""
    unit: str = ""
    unset: str = ""
    label: str = ""
    negation: str = ""
    values: int = 1
    repeated: bool = False
    is_table: bool = False
    page: str = ""

    @property
    def is_switch(self) -> bool:
        return self.convert is switch

    @property
    def choices(self) -> tuple[str, ...]:
        """Empty unless the value is one of a few names."""
        return tuple(self.convert.names) if isinstance(self.convert, OneOf) else ()

    @property
    def default_in_words(self) -> str:
        if self.unset or self.is_switch or self.default in (None, ()):
            return self.unset
        return f"{self.default:g}" if isinstance(self.default, float) else str(self.default)


def option(convert: Converter, default: Any = None, **words: Any) -> Any:
    """A field of a table of settings. The arguments are those of `Option`."""
    return dataclasses.field(default=default, metadata={"option": Option(convert, default, **words)})


def same_as(table: type, name: str) -> Any:
    """A field that overrides the option `name` of another table where it is given."""
    declared = dataclasses.replace(options_of(table)[name], default=None)
    return dataclasses.field(default=None, metadata={"option": declared})


@dataclass_transform(frozen_default=True, kw_only_default=True)
def option_group(cls: type[Group]) -> type[Group]:
    """Declares fields for `Settings` to inherit. Methods of its own would never run, and take time at every start."""
    return dataclasses.dataclass(frozen=True, kw_only=True, init=False, repr=False, eq=False)(cls)


def options_of(table: Any) -> dict[str, Option]:
    """The options of a table of settings or its class, by name."""
    return {field.name: field.metadata["option"] for field in dataclasses.fields(table)}


def validate(table: Any, required: bool = False) -> None:
    """Replace each value of a new table by its clean form, or raise `SettingsError`."""
    for name, declared in options_of(table).items():
        value = getattr(table, name)
        if required and value is None:
            raise SettingsError(f"{name} is missing. Add it.")
        try:
            clean = declared.default if value is None or value is declared.default else declared.convert(value)
        except UnexpectedError as error:
            raise SettingsError(f"{name} is {value!r:.60}, but must be {error}.") from None
        object.__setattr__(table, name, clean)
