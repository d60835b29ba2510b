"""The settings of an assessment: all groups of options together, and the choices for single welds and lines."""

import dataclasses
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, Self

from weldpeak.errors import SettingsError
from weldpeak.fatigue.codes import AIR, design_code
from weldpeak.fatigue.curves import DESIGN_SURVIVAL
from weldpeak.frozen import frozen_value, public_value
from weldpeak.settings import loads, values
from weldpeak.settings.declaration import option, options_of, same_as, validate
from weldpeak.settings.groups import (
    BUILT_IN_PROFILE,
    METHOD_CHOICES,
    CrackOptions,
    DesignOptions,
    FilletOptions,
    JointOptions,
    LoadOptions,
    MethodOptions,
    ModelOptions,
    NoteOptions,
    TreatmentOptions,
)
from weldpeak.settings.loads import Rename
from weldpeak.settings.values import VECTOR, UnexpectedError

_LONGEST_NAME = 100


@frozen_value
class LineSettings:
    """Choices for one line, or for all lines of a weld.

    `near` is a point on it. A weld is found by that point, whatever the mesh. A line's id changes when a model is
    meshed again, and `near` makes that an error instead of a choice applied to the wrong line.
    """

    skip: bool = option(values.switch, False)
    thickness: float | None = same_as(JointOptions, "thickness")
    element_size: float | None = same_as(ModelOptions, "element_size")
    hfmi: bool | None = same_as(TreatmentOptions, "hfmi")
    groove_radius: float | None = same_as(TreatmentOptions, "groove_radius")
    groove_depth: float | None = same_as(TreatmentOptions, "groove_depth")
    near: tuple[float, float, float] | None = option(VECTOR)
    hot_spot_class: float | str | None = same_as(MethodOptions, "hot_spot_class")
    hot_spot_rule: str | None = same_as(MethodOptions, "hot_spot_rule")
    nominal_class: float | str | None = same_as(MethodOptions, "nominal_class")
    nominal_stress: float | None = same_as(MethodOptions, "nominal_stress")
    longitudinal_class: float | str | None = same_as(JointOptions, "longitudinal_class")
    penetration: str | None = same_as(JointOptions, "penetration")
    weld_leg: float | None = same_as(FilletOptions, "weld_leg")
    weld_throat: float | None = same_as(FilletOptions, "weld_throat")
    penetration_depth: float | None = same_as(FilletOptions, "penetration_depth")
    one_sided: bool = option(values.switch, False)
    initial_crack: float | None = same_as(CrackOptions, "initial_crack")
    crack_aspect: float | None = same_as(CrackOptions, "crack_aspect")
    final_crack: float | None = same_as(CrackOptions, "final_crack")
    detectable_crack: float | None = same_as(CrackOptions, "detectable_crack")

    def __post_init__(self) -> None:
        validate(self)
        _check_fillet(self)

    def updated(self, **changes: Any) -> "LineSettings":
        """A copy with these choices changed. A leg replaces a throat, and the like."""
        return dataclasses.replace(self, **_displaced_by(changes) | changes)

    def over(self, others: "LineSettings") -> "LineSettings":
        """These choices, and the `others` where these leave one open."""
        defaults = options_of(self)
        return others.updated(**{name: own for name, own in vars(self).items() if own is not defaults[name].default})


def _check_fillet(choices: "LineSettings | Settings") -> None:
    if choices.weld_leg and choices.weld_throat:
        raise SettingsError("weld_leg and weld_throat both give the size of the fillet. Choose one.")
    if choices.penetration and choices.penetration_depth:
        raise SettingsError("penetration and penetration_depth both say how far the weld fuses. Choose one.")


_EITHER_OR = {
    name: other
    for pair in (("weld_leg", "weld_throat"), ("penetration", "penetration_depth"))
    for name, other in (pair, pair[::-1])
}


def _displaced_by(changes: Mapping[str, Any]) -> dict[str, Any]:
    return {other: None for name, other in _EITHER_OR.items() if changes.get(name)}


def _weld_name(value: Any) -> str:
    name = " ".join(str(value).split())
    if not name.isprintable() or not 0 < len(name) <= _LONGEST_NAME:
        raise UnexpectedError(f"a table of welds whose names have 1 to {_LONGEST_NAME} printable characters")
    return name


def _welds(value: Any) -> Mapping[str, LineSettings]:
    def choices(name: str, table: Any) -> LineSettings:
        return values.table_of(LineSettings, f'welds."{name}"', table)

    welds = loads.mapping(_weld_name, choices, '[welds."weld 3"]')(value)
    if len({name.casefold() for name in welds}) < len(welds):
        raise UnexpectedError("a table that names no weld twice, in any letter case")
    return welds


def _lines(value: Any) -> Mapping[int, LineSettings]:
    if not isinstance(value, Mapping):
        raise UnexpectedError("one table per line id, such as [lines.3]")
    lines = {
        values.counting_number(id): values.table_of(LineSettings, f"lines.{id}", line) for id, line in value.items()
    }
    return MappingProxyType(lines)


@public_value
class Settings(
    NoteOptions,
    CrackOptions,
    DesignOptions,
    MethodOptions,
    ModelOptions,
    TreatmentOptions,
    FilletOptions,
    JointOptions,
    LoadOptions,
):
    """The options of an assessment, named as on the command line. They are checked on construction, and frozen."""

    lines: Mapping[int, LineSettings] | None = option(_lines, is_table=True)
    welds: Mapping[str, LineSettings] | None = option(_welds, is_table=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.laser_welded and self.curve:
            raise SettingsError("laser_welded picks curves, and so does a [curve]. Choose one.")
        design_code(self.code, self.environment)  # refuses an environment that it does not cover
        METHOD_CHOICES[self.method](self)
        _check_fillet(self)
        if self.load_ratio == 1:
            raise SettingsError("load_ratio is 1, a load that never changes. Give minimum over maximum of the cycle.")
        if self.stress_relieved and self.load_ratio is not None and not -1 <= self.load_ratio < 1:
            raise SettingsError(
                f"load_ratio is {self.load_ratio:g}, but the factor for stress-relieved joints is published "
                "only from -1 to below 1. Assess the joint as welded."
            )

    def check_fit_for(self, method: str, options: tuple[str, ...]) -> None:
        """Refuse a corroding or cracked weld to a method that lacks those `options`: its life would be too long."""
        if self.environment != AIR and "environment" not in options and not self.curve:
            raise SettingsError(
                f"the curves of the method {method} are for air, and the environment is {self.environment}. Give "
                "--method hot-spot, nominal, throat-stress or crack-growth."
            )
        if self.gives("initial_crack") and "initial_crack" not in options:
            raise SettingsError(f"the method {method} is for welds without a crack. Give --method crack-growth.")

    def updated(self, **changes: Any) -> "Settings":
        """A copy with these options changed. A new load replaces the old: a `set` a `range`, a `psd` a `history`."""
        changes = values.known_keys(Settings, changes)
        changes = loads.displaced_by(changes) | _displaced_by(changes) | changes
        new = dataclasses.replace(self, **changes)
        replaced = any(getattr(self, name) not in (None, getattr(new, name)) for name in loads.TIMED)
        return dataclasses.replace(new, duration=None) if replaced and "duration" not in changes else new

    @property
    def has_margins(self) -> bool:
        """Whether the design life differs from that at 97.7 % survival."""
        factors = self.gamma_ff, self.gamma_mf, self.design_fatigue_factor
        return self.survival != DESIGN_SURVIVAL or factors != (1, 1, 1)

    def with_files(self, rename: Rename) -> Self:
        """A copy in which every file has the name that `rename` gives it."""
        cases = self.cases and {
            name: {loads.renamed(load, rename): factor for load, factor in case.items()}
            for name, case in self.cases.items()
        }
        events = self.events and {name: event.with_files(rename) for name, event in self.events.items()}
        profile = rename(self.profile) if self.profile and self.profile.lower() != BUILT_IN_PROFILE else self.profile
        growth_file = self.growth_file and rename(self.growth_file)
        renamed = super().with_files(rename)
        return dataclasses.replace(renamed, cases=cases, events=events, profile=profile, growth_file=growth_file)

    def files(self) -> list[str]:
        """Every file that the settings name."""
        found: dict[str, str] = {}
        self.with_files(lambda name: found.setdefault(name, name))
        return list(found)

    def gives(self, name: str) -> bool:
        """Whether the option differs from its default, for the model or for any weld or line."""
        tables = self, *(self.lines or {}).values(), *(self.welds or {}).values()
        return any(getattr(table, name, None) not in (None, OPTIONS[name].default) for table in tables)

    def treats(self, id: int) -> bool:
        """Whether this line, if it is a toe, is treated by HFMI."""
        own = self.for_line(id).hfmi
        return self.hfmi if own is None else own

    def for_line(self, id: int) -> LineSettings:
        """The choices for the line of this id; all None if there are none."""
        return (self.lines or {}).get(id, _NO_CHOICES)


OPTIONS = options_of(Settings)
_NO_CHOICES = LineSettings()
