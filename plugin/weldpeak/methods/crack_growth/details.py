"""What crack growth shows beside its life."""

from typing import Any

import numpy as np

from weldpeak import formats
from weldpeak.arrays import Array, Bools, Floats
from weldpeak.frozen import frozen, frozen_value
from weldpeak.model.units import SECONDS, time_in_words
from weldpeak.table import CrackHistory, Details, Rows, StationTable

COLUMNS = ("initial_crack_mm", "initial_k_mpa_sqrt_mm", "inspection_interval_cycles")


@frozen_value
class CrackValues:
    """The crack at one point. At a root, depths count from the slit's tip, and there is no shape."""

    initial_crack_mm: float
    aspect: float  # the first depth over half the length
    final_crack_mm: float
    final_length_mm: float  # along the surface
    initial_k_mpa_sqrt_mm: float  # of the largest cycle, at the deepest point
    detectable_crack_mm: float
    inspection_interval_cycles: float


@frozen
class CrackDetails(Details):
    """The fields of `CrackValues` as arrays.

    Attributes
    ----------
    depths, cycles : (stations, steps + 1)
        The crack's history, in mm and cycles.
    is_found
        False where the crack is the flaw that every weld is taken to have.
    failures
        By the index of a line: why some of its nodes have no result, and what to do.
    """

    initial_crack_mm: Floats
    aspect: Floats
    final_crack_mm: Floats
    final_length_mm: Floats
    initial_k_mpa_sqrt_mm: Floats
    detectable_crack_mm: Floats
    inspection_interval_cycles: Floats
    depths: Floats
    cycles: Floats
    is_found: Bools
    failures: dict[int, str]

    def point_fields(self, row: int) -> dict[str, Any]:
        return {"crack": self.row_as(CrackValues, row)} if self.final_crack_mm[row] > 0 else {}

    def columns(self) -> dict[str, Array]:
        return {name: getattr(self, name) for name in COLUMNS}

    def summary(self, table: StationTable, row: int) -> Rows:
        if not self.final_crack_mm[row] > 0:
            return []
        first = self.initial_crack_mm[row]
        last = self.final_crack_mm[row]
        if self.aspect[row] > 0:
            flaw = f"{first:.3g} mm deep and {2 * first / self.aspect[row]:.3g} mm long, to a depth of {last:.3g} mm"
        else:
            flaw = f"the slit{f' and {first:.3g} mm' * bool(first)}, to {last:.3g} mm beyond its tip"
        k = f"{formats.stress(self.initial_k_mpa_sqrt_mm[row])} MPa mm^0.5 at first"
        rows = [
            ("found crack" if self.is_found[row] else "assumed flaw", flaw),
            ("range of K", k + "; the crack stops at the threshold" * bool(np.isinf(self.cycles[row, -1]))),
        ]
        if self.detectable_crack_mm[row] > 0:
            rows.append(("inspect", self._inspection(table, row)))
        return rows

    def _inspection(self, table: StationTable, row: int) -> str:
        depth = self.detectable_crack_mm[row]
        interval = self.inspection_interval_cycles[row]
        if not interval:
            return f"of no use: the life ends before the crack has {depth:g} mm"
        if np.isinf(interval):
            return f"a crack of {depth:g} mm does not reach the final depth"
        seconds = table.one_pass.hours(interval) * SECONDS["hours"]
        time = f" ({time_in_words(seconds, formats.cycles)})" if seconds > 0 else ""
        return f"every {formats.cycles(interval)} cycles{time}, for {depth:g} mm"

    def drawing(self, row: int) -> CrackHistory | None:
        if not np.isfinite(self.cycles[row, -1]):
            return None
        return CrackHistory(self.cycles[row], self.depths[row], float(self.detectable_crack_mm[row]))
