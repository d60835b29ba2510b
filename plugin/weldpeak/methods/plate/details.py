"""What is shown of the plate's stresses at a toe."""

import math
from typing import Any

from weldpeak import formats
from weldpeak.arrays import Array, Bools, Floats, Ints, Texts
from weldpeak.frozen import frozen, frozen_value
from weldpeak.methods.plate.read_out import RULE_NAMES
from weldpeak.table import Details, Rows, StationTable, Triple

COLUMNS = ("hot_spot_mpa", "membrane_mpa", "bending_mpa")

_NOTICEABLE = 1e-3


@frozen_value
class PlateValues:
    """The plate's stresses at a toe, extrapolated from the read-out points."""

    rule: str
    thickness_mm: float
    distances_mm: Triple  # of the read-out points; NaN for a third that the rule lacks
    read_out_mpa: Triple
    angle_deg: float  # between the hot-spot stress and the toe's normal
    hot_spot_mpa: float
    membrane_mpa: float  # normal to the toe, and signed so that the sum of both is positive
    bending_mpa: float
    shear_mpa: float  # membrane plus bending, along the toe
    attachment_mpa: float = 0.0  # the part of the hot-spot stress that is added for an attachment between shells
    by_nodal_forces: bool = False  # whether membrane and bending stress come from these


@frozen
class PlateDetails(Details):
    """The fields of `PlateValues` as arrays; why a row has none; and whether its mesh is too coarse for the rule."""

    excluded: Texts
    too_coarse: Bools
    rule: Ints
    thickness_mm: Floats
    distances_mm: Floats
    read_out_mpa: Floats
    angle_deg: Floats
    hot_spot_mpa: Floats
    membrane_mpa: Floats
    bending_mpa: Floats
    shear_mpa: Floats
    attachment_mpa: Floats
    by_nodal_forces: Bools

    def point_fields(self, row: int) -> dict[str, Any]:
        if self.excluded[row]:
            return {}
        values = self.row_as(PlateValues, row, rule=RULE_NAMES[self.rule[row]])
        return {"plate": values, "hot_spot_mpa": values.hot_spot_mpa}

    def columns(self) -> dict[str, Array]:
        return {name: getattr(self, name) for name in COLUMNS}

    def series(self) -> dict[str, Floats]:
        return {"hot-spot": self.hot_spot_mpa, "membrane": self.membrane_mpa, "bending": self.bending_mpa}

    def summary(self, table: StationTable, row: int) -> Rows:
        if self.excluded[row]:
            return []
        points = zip(self.read_out_mpa[row], self.distances_mm[row], strict=True)
        read = ", ".join(f"{formats.stress(stress)} MPa at {formats.length(at)} mm" for stress, at in points if at > 0)
        at_toe = formats.stress(self.hot_spot_mpa[row])
        if abs(self.attachment_mpa[row]) > _NOTICEABLE * self.hot_spot_mpa[row]:
            at_toe = f"with {formats.stress(self.attachment_mpa[row])} MPa for the attachment, {at_toe}"
        rows = [("read-out", f"{read} (rule {RULE_NAMES[self.rule[row]]}): {at_toe} MPa at the toe")]
        if math.isfinite(self.membrane_mpa[row]):
            membrane = formats.stress(self.membrane_mpa[row])
            bending = formats.stress(self.bending_mpa[row])
            thickness = formats.length(self.thickness_mm[row])
            label = "nodal forces" if self.by_nodal_forces[row] else "linearised"
            rows.append((label, f"membrane {membrane} MPa, bending {bending} MPa, over {thickness} mm"))
        return rows
