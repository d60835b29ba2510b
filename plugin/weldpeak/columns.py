"""The results at many nodes as arrays, named like the fields of the `Point` that each row gives."""

import dataclasses
import math
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar, cast

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints
from weldpeak.fatigue.curves import Curve
from weldpeak.mechanics.williams import CRACK_UP_TO_DEG, ROOT_MM_PER_ROOT_M
from weldpeak.methods.exclusions import Exclusion
from weldpeak.methods.plate.read_out import RULE_NAMES
from weldpeak.methods.psm.constants import Basis
from weldpeak.methods.section.picture import Picture
from weldpeak.points import (
    CurveLife,
    IntegralValues,
    Method,
    Pass,
    PlateValues,
    Point,
    PsmValues,
    SectionValues,
    SpectrumValues,
    Triple,
)

Values = TypeVar("Values")


@dataclass(frozen=True, eq=False)
class PsmTable:
    exclusion: Ints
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


@dataclass(frozen=True, eq=False)
class IntegralTable:
    exclusion: Ints
    eq_peak_mpa: Floats
    mode_mpa: Floats
    k: Floats
    c_w: Floats
    signed_k1: Floats
    t_stress_mpa: Floats
    modulus_factor: Floats
    ring_radius_mm: Floats
    window_mm: Floats


@dataclass(frozen=True, eq=False)
class SectionTable:
    k_only_eq_peak_mpa: Floats
    k_and_t_eq_peak_mpa: Floats
    scale: Floats
    rounding_radius_mm: Floats
    groove_depth_mm: Floats
    control_radius_mm: Floats
    as_welded_life_cycles: Floats
    life_gain: Floats
    spot_mm: Floats  # in the section: the centre of the control volume, or the place of the highest stress
    picture: Ints  # (points, 2): which one, or -1, and which of its loads
    pictures: tuple[Picture, ...]

    def with_as_welded(self, as_welded: Floats, treated: Floats) -> "SectionTable":
        with np.errstate(invalid="ignore"):
            return dataclasses.replace(self, as_welded_life_cycles=as_welded, life_gain=treated / as_welded)


@dataclass(frozen=True, eq=False)
class PlateTable:
    exclusion: Ints
    rule: Ints
    too_coarse: Bools
    thickness_mm: Floats
    distances_mm: Floats
    read_out_mpa: Floats
    angle_deg: Floats
    hot_spot_mpa: Floats
    membrane_mpa: Floats
    bending_mpa: Floats
    shear_mpa: Floats


@dataclass(frozen=True, eq=False)
class SpectrumTable:
    equivalent_range_mpa: Floats
    mode_cycles: Floats
    n0: Floats
    psm_damage: Floats
    miner_damage: Floats
    signed: Floats  # (points, sets, 3): in proportion to each mode's stress under each set


@dataclass(frozen=True, eq=False)
class DesignTable:
    life_cycles: Floats
    utilisation: Floats
    required_cycles: float


@dataclass(frozen=True, eq=False)
class PointTable:
    line: Ints
    node: Ints
    station: Ints  # consecutive where two points are joined by an edge
    xyz_mm: Floats
    position_mm: Floats
    exclusion: Ints
    method: Ints
    eq_peak_mpa: Floats
    mode_mpa: Floats
    life_cycles: Floats
    median_life_cycles: Floats
    curve: Ints
    curve_ranges: Floats  # (points, curves): where each is read
    curve_lives: Floats
    curve_median_lives: Floats
    biaxiality: Floats
    raw_eq_peak_mpa: Floats
    opening_angle_deg: Floats
    tangent: Floats
    bisector: Floats
    element_size_mm: Floats
    thickness_mm: Floats
    leg_mm: Floats
    root_length_mm: Floats
    psm: PsmTable
    integral: IntegralTable | None
    curves: tuple[Curve, ...]
    one_pass: Pass
    correction: Floats
    plate: PlateTable | None = None
    section: SectionTable | None = None
    spectrum: SpectrumTable | None = None
    design: DesignTable | None = None

    def in_service(self, rows: int | slice = slice(None)) -> dict[str, Any]:
        """The fields of `Point` that only some loads and checks give."""
        life, one_pass, design = self.life_cycles[rows], self.one_pass, self.design
        variable = life if self.spectrum else life * np.nan
        return {
            "damage": one_pass.damage(variable),
            "life_repeats": one_pass.repeats(variable),
            "life_hours": one_pass.hours(life),
            "life_years": one_pass.years(life),
            "design_life_cycles": design.life_cycles[rows] if design else life * np.nan,
            "utilisation": design.utilisation[rows] if design else life * np.nan,
        }

    @property
    def notch_stress_mpa(self) -> Floats:
        return np.where(self.method == Method.NOTCH_STRESS, self.eq_peak_mpa, np.nan)

    @property
    def integral_mpa(self) -> Floats:
        return self.integral.eq_peak_mpa if self.integral else np.full(len(self.node), np.nan)

    def worst(self) -> int | None:
        """The row with the shortest life."""
        assessed = np.flatnonzero(self.exclusion == Exclusion.NONE)
        return int(assessed[self.life_cycles[assessed].argmin()]) if len(assessed) else None

    def point(self, row: int) -> Point:
        def in_metres(k: Floats) -> Triple | None:
            return (
                tuple((k[row] / ROOT_MM_PER_ROOT_M).tolist())
                if self.opening_angle_deg[row] <= CRACK_UP_TO_DEG
                else None
            )

        excluded = Exclusion(int(self.exclusion[row])).reason
        lives = zip(self.curves, self.curve_lives[row].tolist(), self.curve_median_lives[row].tolist(), strict=True)
        bases = tuple(_BASIS_NAMES[basis] for basis in self.psm.k_fe_basis[row].tolist())
        psm = _row(PsmValues, self.psm, row, k_mpa_sqrt_m=in_metres(self.psm.k), k_fe_basis=bases)
        no_integral = Exclusion(int(self.integral.exclusion[row])).reason if self.integral else None
        integral = None
        if self.integral and not no_integral:
            integral = _row(IntegralValues, self.integral, row, k_mpa_sqrt_m=in_metres(self.integral.k))
        plate = None
        if self.plate and self.plate.exclusion[row] == Exclusion.NONE:
            plate = _row(PlateValues, self.plate, row, rule=RULE_NAMES[self.plate.rule[row]])
        has_section = self.section and self.section.picture[row, 0] >= 0
        return _row(
            Point,
            self,
            row,
            excluded=excluded,
            method=str(Method(int(self.method[row]))),
            curve=None if excluded else self.curves[self.curve[row]].name,
            curve_lives=tuple(CurveLife(curve.name, life, median) for curve, life, median in lives if life >= 0),
            psm=psm,
            integral=integral,
            no_integral=no_integral,
            plate=plate,
            hot_spot_mpa=plate.hot_spot_mpa if plate else math.nan,
            spectrum=_row(SpectrumValues, self.spectrum, row) if self.spectrum and not excluded else None,
            **{name: float(value) for name, value in self.in_service(row).items()},
            section=_row(SectionValues, self.section, row) if has_section else None,
            notch_stress_mpa=float(self.eq_peak_mpa[row]) if self.method[row] == Method.NOTCH_STRESS else math.nan,
            difference=psm.eq_peak_mpa / integral.eq_peak_mpa - 1 if integral and integral.eq_peak_mpa else math.nan,
        )


OF_PLATES = "hot_spot_mpa", "membrane_mpa", "bending_mpa"  # the columns that flat files have
_BASIS_NAMES = {int(basis): basis.name.lower().replace("_", " ") for basis in Basis}


def _row(kind: type[Values], table: object, row: int, **given: Any) -> Values:
    """An instance whose other fields come from the columns of the same name."""
    values = {name: getattr(table, name)[row].tolist() for name in _names(cast(Hashable, kind)) if name not in given}
    return kind(**{name: tuple(value) if isinstance(value, list) else value for name, value in values.items()}, **given)


@cache
def _names(kind: Any) -> list[str]:
    return [field.name for field in dataclasses.fields(kind)]
