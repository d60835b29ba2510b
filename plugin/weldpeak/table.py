"""The results at many stations as arrays, with what each method adds to them. Lengths in mm, stresses in MPa."""

import dataclasses
from collections.abc import Mapping
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from weldpeak.arrays import Array, Bools, Floats, Ints, Texts, distinct, for_ranking, rows
from weldpeak.fatigue.curves import DESIGN_SURVIVAL, Curve
from weldpeak.fatigue.life import Lives, Pass
from weldpeak.frozen import frozen, frozen_value

ACROSS_WELD = "across-weld"  # the check that every method makes
BOUNDS = "bounds"  # among a table's details: those of the stations without a valid result

Rows = list[tuple[str, str]]  # a name and a text in each
Triple = tuple[float, float, float]
Values = TypeVar("Values")


@frozen
class Drawing:
    """A plane picture of a local solution at one station, in mm.

    Attributes
    ----------
    boundary
        Closed polygons (corners, 2) round the material.
    points : (rows, columns, 2)
        A grid within it.
    quantity, field : (rows, columns)
        The name of the stress that is shown, and its values in MPa.
    spot : (2,)
        The centre of the control volume of `radius`, or without a radius the place of the highest stress.
    """

    boundary: tuple[Floats, ...]
    points: Floats
    quantity: str
    field: Floats
    spot: Floats
    radius: float


@frozen
class CutAway:
    """A picture of a solid that is cut open at one station, in mm from that.

    Attributes
    ----------
    polygons : (n, 4, 2)
        The farthest first.
    light, field : (n,)
        How bright each is, up to 1; and its stress of equal energy in MPa.
    radius
        Of the control volume.
    """

    polygons: Floats
    light: Floats
    field: Floats
    radius: float


@frozen
class CrackHistory:
    """The `depths` in mm that a crack reaches after so many `cycles`, (n,) each; and the one that can be found."""

    cycles: Floats
    depths: Floats
    detectable: float


Picture = Drawing | CutAway | CrackHistory


@frozen_value
class ConstantsUsed:
    """A table of the published constants behind a result, for the report."""

    header: tuple[str, ...]
    rows: list[tuple[str, ...]]
    source: str


class Details:
    """What one method has to show beside its stress. Every output lists what this declares.

    A subclass is a frozen dataclass whose arrays have a row for each station. It overrides what it has. Where `table`
    is given, it is the one that holds these details.
    """

    def point_fields(self, row: int) -> dict[str, Any]:
        """Attributes of a `Point`, and so keys of the JSON. By default, the columns."""
        return {name: column[row].item() for name, column in self.columns().items()}

    def columns(self) -> dict[str, Array]:
        """(stations,) by name, for the CSV and VTK files."""
        return {}

    def vectors(self) -> dict[str, Array]:
        """(stations, 3) by name, for the VTK file alone."""
        return {}

    def series(self) -> dict[str, Floats]:
        """(stations,) in MPa by label, to plot along a line."""
        return {}

    def bands(self) -> Floats | None:
        """(stations, 2) in MPa: the lowest and highest that the stress can be; NaN where that was not measured."""
        return None

    def summary(self, table: "StationTable", row: int) -> Rows:
        """What stands under the life, in the console, the report and the viewer."""
        return []

    def particulars(self, row: int) -> Rows:
        """What is added for a single node."""
        return []

    def terms(self, table: "StationTable", row: int) -> list[tuple[str, ...]]:
        """The terms of the sum over the modes: a name, and a text for each mode."""
        return []

    def stands_alone(self) -> bool:
        """Whether, where its method governs, its `terms` and `formulas` need no other method's."""
        return False

    def formulas(self) -> tuple[str, ...]:
        """Those that join the terms."""
        return ()

    def constants(self, table: "StationTable", used: Bools) -> ConstantsUsed | None:
        """The constants at the `used` stations."""
        return None

    def drawing(self, row: int) -> Picture | None:
        """The local solution at one station."""
        return None

    def row_as(self, kind: type[Values], row: int, **given: Any) -> Values:
        """An instance of the dataclass `kind`, whose other fields come from the arrays of the same name."""
        names = (name for name in kind.__dataclass_fields__ if name not in given)  # type: ignore[attr-defined]
        return kind(**{name: plain(getattr(self, name)[row]) for name in names}, **given)


@frozen
class StationTable:
    """A row for each station. Arrays that are named like the fields of a `Point` hold those.

    Attributes
    ----------
    station
        Its index among all stations; consecutive where two are joined by an edge.
    excluded
        Why it has no result; "" where it has one.
    is_valid
        Whether it has a result from a method whose rules hold there.
    from_intensities
        Whether its stress comes from the K of the sharp notch alone.
    mode_mpa : (stations, 3)
        Each mode's share of `eq_peak_mpa`. A stress without modes stands in the first.
    sharp_mpa
        Its stress as a sharp notch, which is what a raw stress can be compared with.
    estimate_mpa : (stations, 3)
        Like `mode_mpa`, from the governing method also where its rules exclude the station; NaN if it has none.
    lives, method_curves
        By the method and the further checks together; and the curves of the methods alone.
    details
        By the name of their method.
    """

    line: Ints
    node: Ints
    station: Ints
    xyz_mm: Floats
    position_mm: Floats
    opening_angle_deg: Floats
    tangent: Floats
    bisector: Floats
    element_size_mm: Floats
    thickness_mm: Floats
    leg_mm: Floats
    root_length_mm: Floats
    poisson: Floats
    control_radius_mm: Floats
    excluded: Texts
    is_valid: Bools
    method: Texts
    from_intensities: Bools
    check: Texts
    governing_mpa: Floats
    published_rule_life_cycles: Floats
    eq_peak_mpa: Floats
    mode_mpa: Floats
    raw_eq_peak_mpa: Floats
    sharp_mpa: Floats
    estimate_mpa: Floats
    lives: Lives
    method_curves: tuple[Curve, ...]
    one_pass: Pass
    details: Mapping[str, Details]

    def __len__(self) -> int:
        return len(self.node)

    def only(self, chosen: Ints | Bools | slice) -> "StationTable":
        """A table of the `chosen` rows."""
        details = {name: rows(own, chosen) for name, own in self.details.items()}
        return dataclasses.replace(rows(self, chosen), details=details)

    @cached_property
    def assessed(self) -> Bools:
        """Which rows have a result."""
        return self.excluded == ""

    @cached_property
    def life_cycles(self) -> Floats:
        """At 97.7 % survival."""
        return self.lives.life_cycles

    @cached_property
    def shortest_life(self) -> float:
        """Of all rows; infinite if none has a result."""
        return float(np.fmin.reduce(self.life_cycles, initial=np.inf))

    @cached_property
    def median_life_cycles(self) -> Floats:
        return self.lives.median_life_cycles

    @cached_property
    def band_mpa(self) -> Floats:
        """(rows, 2): the error band of `eq_peak_mpa`; NaN where no method has measured one."""
        measured = (bands for details in self.details.values() if (bands := details.bands()) is not None)
        return next(measured, np.full((len(self), 2), np.nan))

    @property
    def biaxiality(self) -> Floats:
        return self.lives.biaxiality

    @cached_property
    def in_service(self) -> dict[str, Array]:
        """The columns that only some loads and checks fill, by their names in a `Point`."""
        under_spectrum = self.life_cycles if self.lives.spectrum else np.full(len(self), np.nan)
        return {
            "damage": self.one_pass.damage(under_spectrum),
            "life_repeats": self.one_pass.repeats(under_spectrum),
            "life_hours": self.one_pass.hours(self.life_cycles),
            "life_years": self.one_pass.years(self.life_cycles),
            "design_life_cycles": self.lives.design_life_cycles,
            "utilisation": self.lives.utilisation,
        }

    @cached_property
    def survival(self) -> str:
        """For which the lives hold, such as "97.7 %". The Eurocode's classes are for 95 %."""
        columns = distinct(self.lives.governing_columns[self.assessed]).tolist()
        percents = sorted({self.lives.curves[column].survival for column in columns}) or [DESIGN_SURVIVAL]
        return " or ".join(f"{percent:g}" for percent in percents) + " %"

    def worst(self) -> int | None:
        """The first row with the shortest life; None if no row has a result."""
        assessed = np.flatnonzero(self.assessed)
        return int(assessed[for_ranking(self.life_cycles[assessed]).argmin()]) if len(assessed) else None


def plain(value: Any) -> Any:
    """One row of an array as a Python number or text, or a tuple of them."""
    converted = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    return tuple(converted) if isinstance(converted, list) else converted
