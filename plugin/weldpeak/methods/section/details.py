"""What is shown of a local section at a point."""

import math
from typing import Any

import numpy as np

from weldpeak import formats
from weldpeak.arrays import Array, Bools, Floats, Ints, Texts, norm
from weldpeak.frozen import frozen, frozen_value
from weldpeak.mechanics.control_volume import energy_stresses
from weldpeak.methods.section.picture import Picture
from weldpeak.model.tensors import largest_principal
from weldpeak.table import Details, Drawing, Rows, StationTable

COLUMNS = ("notch_stress_mpa", "k_only_eq_peak_mpa", "k_and_t_eq_peak_mpa", "as_welded_life_cycles")

_UPRIGHT = np.array([[0, -1], [1, 0]])  # so that a toe opens upward


@frozen_value
class SectionValues:
    """What stands beside the result of a local section."""

    k_only_eq_peak_mpa: float  # of the sharp notch
    k_and_t_eq_peak_mpa: float  # at a crack
    scale: float  # the model's K over the section's
    rounding_radius_mm: float
    groove_depth_mm: float
    control_radius_mm: float  # at a groove, the crescent's outer radius
    as_welded_life_cycles: float  # of a treated toe
    life_gain: float


@frozen
class SectionDetails(Details):
    """The fields of `SectionValues` as arrays, and what is needed to draw and check the sections.

    Attributes
    ----------
    notch_stress_mpa : (stations,)
        NaN where the section gives an energy.
    failure : (stations,)
        Why a section that was tried has no result; else "".
    spot_mm : (stations, 2)
        In the section: the centre of the control volume, or the place of the highest stress.
    picture : (stations, 2)
        Which of the `pictures`, or -1; and which of its loads.
    load_scale
        The option `scale`, which the pictures lack.
    treated_lines
        The indices of the lines that are treated by HFMI.
    refusals
        By the index of a line that the method does not fit: why, and what to change.
    """

    k_only_eq_peak_mpa: Floats
    k_and_t_eq_peak_mpa: Floats
    scale: Floats
    rounding_radius_mm: Floats
    groove_depth_mm: Floats
    control_radius_mm: Floats
    as_welded_life_cycles: Floats
    life_gain: Floats
    notch_stress_mpa: Floats
    failure: Texts
    spot_mm: Floats
    is_root: Bools
    poisson: Floats
    picture: Ints
    pictures: list[Picture]
    load_scale: float
    treated_lines: set[int]
    refusals: dict[int, str]

    def is_solved(self, row: int) -> bool:
        return bool(self.picture[row, 0] >= 0)

    def point_fields(self, row: int) -> dict[str, Any]:
        if not self.is_solved(row):
            return {}
        return {"section": self.row_as(SectionValues, row), "notch_stress_mpa": float(self.notch_stress_mpa[row])}

    def columns(self) -> dict[str, Array]:
        return {name: getattr(self, name) for name in COLUMNS}

    def summary(self, table: StationTable, row: int) -> Rows:
        if not self.is_solved(row):
            return []
        sharp = f"{formats.stress(self.k_only_eq_peak_mpa[row])} MPa from K alone"
        if math.isfinite(self.k_and_t_eq_peak_mpa[row]):
            sharp += f", {formats.stress(self.k_and_t_eq_peak_mpa[row])} MPa with the T-stress"
        rows = [("sharp notch", sharp)]
        if self.groove_depth_mm[row] > 0:
            rows.append(
                ("groove", f"radius {self.rounding_radius_mm[row]:g} mm, depth {self.groove_depth_mm[row]:g} mm")
            )
        gain = self.life_gain[row]
        if gain > 0:
            times = f"{gain:,.1f}" if gain < 100 else f"{gain:,.0f}"
            life = formats.cycles(self.as_welded_life_cycles[row])
            rows.append(("as welded", f"{life} cycles; treated, {times} times that"))
        return rows

    def particulars(self, row: int) -> Rows:
        return [("section", f"scaled by {self.scale[row]:.3f} to the model's K")] if self.is_solved(row) else []

    def drawing(self, row: int) -> Drawing | None:
        if not self.is_solved(row):
            return None
        number, load = self.picture[row]
        picture = self.pictures[number]
        stresses = self.load_scale * picture.stresses(load)
        if math.isfinite(self.notch_stress_mpa[row]):
            quantity = "principal stress"
            field = largest_principal(np.nan_to_num(stresses))
        else:
            quantity = "stress of equal energy"
            field = norm(energy_stresses(stresses[..., None, :], np.ones(1), self.poisson[row]))
        turn = np.eye(2) if self.is_root[row] else _UPRIGHT
        return Drawing(
            boundary=tuple(loop @ turn for loop in picture.boundary),
            points=picture.points @ turn,
            quantity=quantity,
            field=field,
            spot=self.spot_mm[row] @ turn,
            radius=float(np.nan_to_num(self.control_radius_mm[row])),
        )
