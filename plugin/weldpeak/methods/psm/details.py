"""What is shown of the Peak Stress Method at a point."""

from typing import Any

import numpy as np

from weldpeak import formats
from weldpeak.arrays import Array, Bools, Floats, Ints
from weldpeak.frozen import frozen, frozen_value
from weldpeak.methods.peak_stress import in_root_metres
from weldpeak.methods.psm.constants import SOURCE, Basis
from weldpeak.notices import listed
from weldpeak.table import ConstantsUsed, Details, StationTable, Triple

COLUMNS = ("peak_1_mpa", "peak_2_mpa", "peak_3_mpa", "k_1", "k_2", "k_3", "psm_eq_peak_mpa")

_BASIS_NAMES = {int(basis): basis.name.lower().replace("_", " ") for basis in Basis}


@frozen_value
class PsmValues:
    """The sum at one point: eq_peak^2 is the sum over the modes of c_w (f_w peak)^2."""

    peak_mpa: Triple  # for tetrahedra, after the three-node average
    k: Triple  # notch stress intensity in MPa mm^(1 - eigenvalue); 0 for a mode that is not singular
    k_mpa_sqrt_m: Triple | None  # at a crack
    eq_peak_mpa: float
    mode_mpa: Triple  # each mode's own equivalent peak stress
    eigenvalue: Triple
    e: Triple  # energy coefficient
    k_fe: Triple
    k_fe_basis: tuple[str, ...]  # "table", "fit", "profile", "borrowed" or "not singular"
    k_fe_tolerance: Triple  # relative
    f_w: Triple
    c_w: Triple
    poisson: float
    control_radius_mm: float


@frozen
class PsmDetails(Details):
    """The fields of `PsmValues` as arrays, with a row for each station."""

    opening_deg: Floats
    eq_peak_mpa: Floats
    mode_mpa: Floats
    peak_mpa: Floats
    k: Floats
    eigenvalue: Floats
    e: Floats
    k_fe: Floats
    k_fe_basis: Ints
    k_fe_tolerance: Floats
    f_w: Floats
    c_w: Floats
    poisson: Floats
    control_radius_mm: Floats

    def point_fields(self, row: int) -> dict[str, Any]:
        at_a_crack = in_root_metres(self.k[row], self.opening_deg[row])
        return {"psm": self.row_as(PsmValues, row, k_mpa_sqrt_m=at_a_crack, k_fe_basis=self._bases(row))}

    def columns(self) -> dict[str, Array]:
        return dict(zip(COLUMNS, (*self.peak_mpa.T, *self.k.T, self.eq_peak_mpa), strict=True))

    def vectors(self) -> dict[str, Array]:
        return {"peak_mpa": self.peak_mpa, "k": self.k}

    def series(self) -> dict[str, Floats]:
        return {"PSM": self.eq_peak_mpa}

    def terms(self, table: StationTable, row: int) -> list[tuple[str, ...]]:
        return [
            formats.by_mode("eigenvalue", self.eigenvalue[row], 4),
            formats.by_mode("energy coefficient e", self.e[row], 4),
            formats.by_mode("peak stress, MPa", self.peak_mpa[row], 2),
            formats.by_mode("K_FE", (value or np.nan for value in self.k_fe[row]), 3),
            ("K_FE from", *self._bases(row)),
            formats.by_mode("f_w", self.f_w[row], 4),
            formats.by_mode("K by the PSM", self.k[row], 1),
        ]

    def formulas(self) -> tuple[str, ...]:
        return (
            "K = K_FE · peak · d^(1 - eigenvalue)",
            "f_w = K_FE · √(2 e / (1 - nu²)) · (d / R0)^(1 - eigenvalue)",
            "share = √c_w · f_w · peak = √(2 c_w e / (1 - nu²)) · K / R0^(1 - eigenvalue)",
            "stress² = Σ share²",
            "life = cycles · (strength / stress)^slope",
        )

    def constants(self, table: StationTable, used: Bools) -> ConstantsUsed | None:
        """One row for each tabulated constant, and one for each fit with the span of its values."""
        rows: list[tuple[str, ...]] = []
        for mode, name in enumerate(formats.MODES):
            k_fe = self.k_fe[:, mode]
            basis = self.k_fe_basis[:, mode]
            in_use = used & np.isfinite(self.eq_peak_mpa) & (k_fe > 0)
            tabulated = np.where(np.isin(basis, [Basis.TABLE, Basis.PROFILE]), k_fe, 0)
            kinds = np.column_stack([basis, self.k_fe_tolerance[:, mode], tabulated])
            for kind in np.unique(kinds[in_use], axis=0):
                own = in_use & np.all(kinds == kind, axis=1)
                lines = listed(np.unique(table.line[own]).tolist())
                spans = formats.span(self.opening_deg[own], 0), formats.span(k_fe[own], 2)
                rows.append((lines, name, *spans, f"{100 * kind[1]:.0f} %", _BASIS_NAMES[int(kind[0])]))
        header = "lines", "mode", "opening angle, deg", "K_FE", "tolerance", "from"
        source = (
            f"Source of K_FE: {SOURCE}. Eigenvalues and energy coefficients are computed from Williams' fields for "
            "each node's angle. Source of the metals' control radii: Sacchet (Padova thesis), chapter 1."
        )
        return ConstantsUsed(header, rows, source) if rows else None

    def _bases(self, row: int) -> tuple[str, ...]:
        return tuple(_BASIS_NAMES[basis] for basis in self.k_fe_basis[row].tolist())
