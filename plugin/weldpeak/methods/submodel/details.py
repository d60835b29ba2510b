"""What is shown of the submodel at a point."""

import dataclasses
import math
from typing import Any

from weldpeak import formats
from weldpeak.arrays import Array, Floats, Ints, Texts
from weldpeak.frozen import frozen, frozen_value
from weldpeak.table import CutAway, Details, Rows, StationTable, Triple, plain

COLUMNS = ("submodel_eq_peak_mpa", "band_low_mpa", "band_high_mpa", "band_shortest_cycles", "band_longest_cycles")


@frozen_value
class SubmodelValues:
    """At one point. Stresses are equivalent peak stress ranges in MPa."""

    eq_peak_mpa: float  # the upper end of the band
    by_displacements_mpa: float
    by_forces_mpa: float
    mode_mpa: Triple
    along_line_mpa: float  # the share of mode I that the stress along the line gives; they add in squares
    k: Triple  # as they fit the control volume best: the mean of both solves
    imbalance: float  # the share of the coarse forces at the node that is unexplained, and widens the band
    elements: int  # of the model, in the patch
    unknowns: int


@frozen
class SubmodelDetails(Details):
    """The fields of `SubmodelValues` as arrays, and these.

    Attributes
    ----------
    band_mpa, band_life_cycles : (stations, 2)
        Each in rising order. The lives are those across the weld.
    bluntness : (stations,)
        The share that is added at a gap.
    failure : (stations,)
        Why a patch that was tried has no result; else "".
    pictures
        By the index of a station in `station`; each at a `load_scale` of 1.
    """

    eq_peak_mpa: Floats
    by_displacements_mpa: Floats
    by_forces_mpa: Floats
    mode_mpa: Floats
    along_line_mpa: Floats
    k: Floats
    imbalance: Floats
    bluntness: Floats
    elements: Ints
    unknowns: Ints
    band_mpa: Floats
    band_life_cycles: Floats
    failure: Texts
    station: Ints
    pictures: dict[int, CutAway]
    load_scale: float

    def is_solved(self, row: int) -> bool:
        return math.isfinite(self.eq_peak_mpa[row])

    def point_fields(self, row: int) -> dict[str, Any]:
        if not self.is_solved(row):
            return {}
        return {
            "submodel": self.row_as(SubmodelValues, row),
            "band_mpa": plain(self.band_mpa[row]),
            "band_life_cycles": plain(self.band_life_cycles[row]),
        }

    def columns(self) -> dict[str, Array]:
        return dict(zip(COLUMNS, (self.eq_peak_mpa, *self.band_mpa.T, *self.band_life_cycles.T), strict=True))

    def bands(self) -> Floats:
        return self.band_mpa

    def summary(self, table: StationTable, row: int) -> Rows:
        if not self.is_solved(row):
            return [("no submodel", self.failure[row])] if self.failure[row] not in ("", table.excluded[row]) else []
        stresses = " to ".join(map(formats.stress, self.band_mpa[row]))
        lives = " to ".join(map(formats.cycles, self.band_life_cycles[row]))
        return [("error band", f"{stresses} MPa, {lives} cycles, by the submodel")]

    def particulars(self, row: int) -> Rows:
        if not self.is_solved(row):
            return []
        low = formats.stress(self.by_displacements_mpa[row])
        high = formats.stress(self.by_forces_mpa[row])
        along = "along the line", f"{formats.stress(self.along_line_mpa[row])} MPa of mode I, in squares"
        if math.isnan(self.by_displacements_mpa[row]):
            return [
                ("patch", f"meshed afresh, with {self.unknowns[row]:,} unknowns: {high} MPa under the model's forces"),
                along,
            ]
        return [
            ("patch", f"{self.elements[row]:,} elements, refined to {self.unknowns[row]:,} unknowns"),
            ("two solves", f"{low} MPa under the model's displacements, {high} MPa under its forces"),
            along,
        ]

    def terms(self, table: StationTable, row: int) -> list[tuple[str, ...]]:
        if not self.is_solved(row):
            return []
        return [
            formats.by_mode("K by the submodel", self.k[row], 1),
            formats.by_mode("share, MPa", self.mode_mpa[row], 2),
        ]

    def stands_alone(self) -> bool:
        return True

    def formulas(self) -> tuple[str, ...]:
        return (
            "share = √(2 c_w E W / (1 - nu²)), with W the mode's mean strain energy density",
            "stress² = Σ share², at the upper end of the band",
            "life = cycles · (strength / stress)^slope",
        )

    def drawing(self, row: int) -> CutAway | None:
        picture = self.pictures.get(int(self.station[row]))
        return picture and dataclasses.replace(picture, field=self.load_scale * picture.field)
