"""What is shown of the notch integral at a point."""

import math
from typing import Any

from weldpeak import formats
from weldpeak.arrays import Array, Floats, Texts
from weldpeak.frozen import frozen, frozen_value
from weldpeak.methods.peak_stress import in_root_metres
from weldpeak.table import Details, Rows, StationTable, Triple

COLUMNS = ("integral_eq_peak_mpa", "integral_k_1", "integral_k_2", "integral_k_3", "t_stress_mpa")


@frozen_value
class IntegralValues:
    """At one point. The fields that `PsmValues` also has mean the same."""

    k: Triple
    k_mpa_sqrt_m: Triple | None
    eq_peak_mpa: float
    mode_mpa: Triple
    c_w: Triple
    t_stress_mpa: float  # at a crack; signed, from the start of the cycle to its end
    ring_radius_mm: float
    window_mm: float  # the length along the line that is integrated
    stiffness_factor: float  # included in K and T, for a coarse mesh's stiffness at a root; NaN if not corrected


@frozen
class IntegralDetails(Details):
    """The fields of `IntegralValues` as arrays, and the factor that the stored stresses put on Young's modulus."""

    excluded: Texts
    opening_deg: Floats
    eq_peak_mpa: Floats
    mode_mpa: Floats
    k: Floats
    c_w: Floats
    t_stress_mpa: Floats
    ring_radius_mm: Floats
    window_mm: Floats
    modulus_factor: Floats
    stiffness_factor: Floats

    def point_fields(self, row: int) -> dict[str, Any]:
        if self.excluded[row]:
            return {"no_integral": self.excluded[row]}
        at_a_crack = in_root_metres(self.k[row], self.opening_deg[row])
        return {"integral": self.row_as(IntegralValues, row, k_mpa_sqrt_m=at_a_crack)}

    def columns(self) -> dict[str, Array]:
        return dict(zip(COLUMNS, (self.eq_peak_mpa, *self.k.T, self.t_stress_mpa), strict=True))

    def series(self) -> dict[str, Floats]:
        return {"integral": self.eq_peak_mpa}

    def particulars(self, row: int) -> Rows:
        if self.excluded[row]:
            return []
        rows = [("ring", f"radius {formats.length(self.ring_radius_mm[row])} mm")]
        if math.isfinite(self.stiffness_factor[row]):
            rows.append(("stiff mesh", f"K is raised by {self.stiffness_factor[row]:.3f}, as a refined patch shows"))
        if math.isfinite(self.t_stress_mpa[row]):
            rows.insert(0, ("T-stress", f"{formats.stress(self.t_stress_mpa[row])} MPa"))
        return rows

    def terms(self, table: StationTable, row: int) -> list[tuple[str, ...]]:
        return [] if self.excluded[row] else [formats.by_mode("K by the integral", self.k[row], 1)]
