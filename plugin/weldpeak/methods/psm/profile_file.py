"""The file of a calibration profile: TOML, with a table for each constant."""

import dataclasses
from importlib import resources
from pathlib import Path
from typing import Any

import tomli_w

from weldpeak.errors import SettingsError
from weldpeak.methods.psm.constants import Family
from weldpeak.methods.psm.profile import Constant, Profile
from weldpeak.settings import values
from weldpeak.settings.declaration import option, validate
from weldpeak.settings.groups import BUILT_IN_PROFILE
from weldpeak.settings.toml import check_version, read_toml
from weldpeak.settings.values import Between, OneOf

VERSION = 1


@dataclasses.dataclass(frozen=True)
class _Constant:
    mode: int = option(lambda value: int(OneOf(("1", "2", "3"))(value)))
    opening_angle: float = option(Between(0, 180, from_low=True))
    k_fe: float = option(Between(0.1, 20))
    tolerance: float = option(Between(0, 1))
    least_ratio: float = option(Between(0, 1000))
    samples: int = option(values.counting_number)

    def __post_init__(self) -> None:
        validate(self, required=True)


def _constants(value: Any) -> tuple[Constant, ...]:
    if not isinstance(value, list) or not value:
        raise values.UnexpectedError("one or more tables [[constants]]")
    return tuple(Constant(**vars(values.table_of(_Constant, "[constants]", table))) for table in value)


@dataclasses.dataclass(frozen=True)
class _Profile:
    name: str = option(values.text)
    solver: str = option(values.text)
    element: str = option(values.text)
    family: Family = option(lambda value: Family[OneOf([family.name.lower() for family in Family])(value).upper()])
    constants: tuple[Constant, ...] = option(_constants)

    def __post_init__(self) -> None:
        validate(self, required=True)


def load_profile(name: str) -> Profile:
    """The profile in the file `name`, or the built-in one. Raises `SettingsError` if the file is not one."""
    path = (
        Path(str(resources.files(__package__) / f"{BUILT_IN_PROFILE}.toml"))
        if name.lower() == BUILT_IN_PROFILE
        else Path(name)
    )
    try:
        entries = read_toml(path)
        check_version(entries, VERSION)
        return Profile(**vars(_Profile(**values.known_keys(_Profile, entries))))
    except SettingsError as error:
        raise SettingsError(f"the profile {path.name}: {error}") from None


def write_profile(profile: Profile, path: Path) -> None:
    """Write a file that `load_profile` reads."""
    table: dict[str, Any] = dataclasses.asdict(profile) | {"family": profile.family.name.lower()}
    constants = (f"\n[[constants]]\n{tomli_w.dumps(constant)}" for constant in table.pop("constants"))
    path.write_text(tomli_w.dumps({"version": VERSION, **table}) + "".join(constants), encoding="utf-8")
