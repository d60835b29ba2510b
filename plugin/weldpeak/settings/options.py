"""The options and their limits. Lengths are in mm and stresses in MPa, whatever the result file's units."""

import dataclasses
import re
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, Self

from weldpeak.errors import SettingsError
from weldpeak.fatigue.codes import CODES
from weldpeak.fatigue.curves import DESIGN_SURVIVAL, METALS, Curve
from weldpeak.fatigue.spectral import SPECTRAL_METHODS
from weldpeak.methods.plate.read_out import RULE_NAMES
from weldpeak.model.units import NAMED_UNITS
from weldpeak.readers import READERS
from weldpeak.settings import loads, values
from weldpeak.settings.loads import EventSettings, Load, LoadSettings, Rename
from weldpeak.settings.nodes import node_ranges
from weldpeak.settings.profile_file import BUILT_IN
from weldpeak.settings.values import UnexpectedError, between, one_of, option, several
from weldpeak.welds.symmetry import Plane

BY_CODE = ("hot-spot", "structural", "nominal")
METHODS = ("auto", "psm", "integral", "sed", "notch-stress", *BY_CODE)
METHOD_HELP = (
    "By default, the Peak Stress Method where its constants hold, else the notch integral; sed in thin sheets."
)

GROOVE_RADIUS, GROOVE_DEPTH = between(0.7, 10, from_low=True), between(0, 0.7)
YIELD_STRENGTH = between(100, 2000, from_low=True)

_positive = between(0)
_length = between(1e-6, 1e6)
_detail_class = between(5, 1000)
_vector = several(values.number, 3)


@dataclass(frozen=True)
class LineSettings:
    """Choices for one line.

    Ids change when a model is meshed again. `near`, a point on the line, makes that an error instead of
    a choice applied to the wrong weld.
    """

    skip: bool = option(values.switch, False)
    thickness: float | None = option(_length)
    element_size: float | None = option(_length)
    hfmi: bool | None = option(values.switch)
    groove_radius: float | None = option(GROOVE_RADIUS)
    groove_depth: float | None = option(GROOVE_DEPTH)
    near: tuple[float, float, float] | None = option(_vector)
    hot_spot_class: float | None = option(_detail_class)
    hot_spot_rule: str | None = option(one_of(*RULE_NAMES))
    nominal_class: float | None = option(_detail_class)
    nominal_stress: float | None = option(_positive)

    def __post_init__(self) -> None:
        values.validate(self)


@dataclass(frozen=True)
class CurveSettings:
    """A design curve of the user's, in ranges of the equivalent peak stress.

    Give the strength at 97.7 % survival, or any two of that, the median strength and the scatter (the
    strength at 2.3 % survival over that at 97.7 %).
    """

    name: str = option(values.text, "user's curve")
    design_strength: float | None = option(_positive)
    median_strength: float | None = option(_positive)
    scatter: float | None = option(between(1, from_low=True))
    slope: float | None = option(between(0, 100))
    reference_cycles: float = option(_positive, 2e6)
    control_radius: float | None = option(_length)

    def __post_init__(self) -> None:
        values.validate(self)
        self.as_curve()

    def as_curve(self) -> Curve:
        design, median = self.design_strength, self.median_strength
        if self.scatter and design and median:
            raise SettingsError("give only two of design_strength, median_strength and scatter.")
        if self.scatter:
            design = design or (median and median / self.scatter**0.5)
            median = median or (design and design * self.scatter**0.5)
        if not design:
            raise SettingsError("the life at 97.7 % survival needs design_strength, or median_strength and scatter.")
        if median and median < design:
            raise SettingsError("median_strength is below design_strength. Swap them.")
        if self.slope is None:
            raise SettingsError("slope is missing. Give the k of N = reference_cycles * (strength / range)^k.")
        return Curve(self.name, design, median, self.slope, "given in the settings", self.reference_cycles)


def _plane(value: Any) -> Plane:
    if isinstance(value, Plane):
        return value
    if isinstance(value, str) and (match := re.fullmatch(r"\s*([xyz])\s*=(.+)", value.lower())):
        normal = tuple(float(axis == match[1]) for axis in "xyz")
        return Plane(_vector([values.number(match[2]) * part for part in normal]), _vector(normal))
    if isinstance(value, Mapping):
        entries = {values.normal_key(key): _vector(item) for key, item in value.items()}
        if set(entries) == {"point", "normal"} and any(entries["normal"]):
            return Plane(**entries)
    raise UnexpectedError('planes such as "x=0" or {point = [0, 0, 0], normal = [1, 1, 0]}')


def _planes(value: Any) -> tuple[Plane, ...]:
    return tuple(map(_plane, value if isinstance(value, list | tuple) else [value]))


def _lines(value: Any) -> Mapping[int, LineSettings]:
    if not isinstance(value, Mapping):
        raise UnexpectedError("one table per line id, such as [lines.3]")
    lines = {
        values.counting_number(id): values.table_of(LineSettings, f"lines.{id}", line) for id, line in value.items()
    }
    return MappingProxyType(lines)


_events = loads.mapping(
    values.text, lambda name, event: values.table_of(EventSettings, f"events.{name}", event), "[events.lift]"
)
_partial_factor = between(1, 10, from_low=True)


@dataclass(frozen=True, kw_only=True)
class Settings(LoadSettings):
    """The options of an assessment, named as on the command line. `docs/settings.md` defines each."""

    reader: str = option(one_of(*READERS), "auto")
    units: str | None = option(one_of(*NAMED_UNITS))
    material: str | None = option(one_of(*METALS))
    youngs_modulus: float | None = option(_positive)
    poisson: float | None = option(between(0, 0.5, from_low=True))
    cases: Mapping[str, Mapping[Load, float]] | None = option(loads.cases)
    events: Mapping[str, EventSettings] | None = option(_events)
    repeated_block: bool = option(values.switch, False)
    spectral_method: str = option(one_of(*SPECTRAL_METHODS), SPECTRAL_METHODS[0])
    allowed_damage: float = option(between(0, 10), 1.0)
    load_ratio: float | None = option(values.number)
    stress_relieved: bool = option(values.switch, False)
    laser_welded: bool = option(values.switch, False)
    hfmi: bool = option(values.switch, False)
    yield_strength: float | None = option(YIELD_STRENGTH)
    groove_radius: float = option(GROOVE_RADIUS, 2.0)
    groove_depth: float = option(GROOVE_DEPTH, 0.2)
    method: str = option(one_of(*METHODS), "auto")
    compare: bool = option(values.switch, False)
    code: str = option(one_of(*CODES), "iiw")
    hot_spot_class: float | None = option(_detail_class)
    hot_spot_rule: str | None = option(one_of(*RULE_NAMES))
    nominal_class: float | None = option(_detail_class)
    nominal_stress: float | None = option(_positive)
    thickness_exponent: float | None = option(between(0, 1, from_low=True))
    profile: str | None = option(values.file_name)
    element_size: float | None = option(_length)
    thickness: float | None = option(_length)
    selection: str | None = option(values.text)
    nodes: str | None = option(node_ranges)
    symmetry: tuple[Plane, ...] = option(_planes, ())
    max_opening_angle: float = option(between(30, 180), 160.0)
    keep_facets: bool = option(values.switch, False)
    biaxiality_limit: float = option(between(0, from_low=True), 0.5)
    require_life: float | str | None = option(values.life)
    survival: float = option(values.percentage, DESIGN_SURVIVAL)
    gamma_ff: float = option(_partial_factor, 1.0)
    gamma_mf: float = option(_partial_factor, 1.0)
    curve: CurveSettings | None = option(lambda value: values.table_of(CurveSettings, "curve", value))
    lines: Mapping[int, LineSettings] | None = option(_lines)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.laser_welded and (self.curve or self.method == "notch-stress"):
            raise SettingsError("laser_welded picks curves, and so does a [curve] or the notch stress. Choose one.")
        treated = self.hfmi or any(line.hfmi for line in (self.lines or {}).values())
        if self.method in BY_CODE and (treated or self.laser_welded):
            raise SettingsError(
                f"the {self.method} method has no curves for HFMI or laser welds. Leave those out, or give --compare."
            )
        if self.load_ratio == 1:
            raise SettingsError("load_ratio is 1, a load that never changes. Give minimum over maximum of the cycle.")
        if self.stress_relieved and self.load_ratio is not None and not -1 <= self.load_ratio < 1:
            raise SettingsError(
                f"load_ratio is {self.load_ratio:g}, but the factor for stress-relieved joints is published "
                "only from -1 to below 1. Assess the joint as welded."
            )

    def updated(self, **changes: Any) -> "Settings":
        """A copy with these options changed. A new load replaces the old: a `set` a `range`, a `psd` a `history`."""
        changes = values.known_keys(Settings, changes)
        changes = loads.displaced_by(changes) | changes
        new = dataclasses.replace(self, **changes)
        replaced = any(getattr(self, name) not in (None, getattr(new, name)) for name in loads.TIMED)
        return dataclasses.replace(new, duration=None) if replaced and "duration" not in changes else new

    @property
    def has_margins(self) -> bool:
        """Whether the design life differs from that at 97.7 % survival."""
        return (self.survival, self.gamma_ff, self.gamma_mf) != (DESIGN_SURVIVAL, 1, 1)

    def with_files(self, rename: Rename) -> Self:
        cases = self.cases and {
            name: {loads.renamed(load, rename): factor for load, factor in case.items()}
            for name, case in self.cases.items()
        }
        events = self.events and {name: event.with_files(rename) for name, event in self.events.items()}
        profile = rename(self.profile) if self.profile and self.profile.lower() != BUILT_IN else self.profile
        return dataclasses.replace(super().with_files(rename), cases=cases, events=events, profile=profile)

    def files(self) -> list[str]:
        """Every file that the settings name."""
        found: dict[str, str] = {}
        self.with_files(lambda name: found.setdefault(name, name))
        return list(found)

    def treats(self, id: int) -> bool:
        """Whether this line, if it is a toe, is treated by HFMI."""
        return self.hfmi if (own := self.for_line(id).hfmi) is None else own

    def for_line(self, id: int) -> LineSettings:
        return (self.lines or {}).get(id, _NO_CHOICES)


_NO_CHOICES = LineSettings()
