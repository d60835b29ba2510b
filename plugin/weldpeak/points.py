"""The result at one corner node. Lengths in mm, stresses as ranges in MPa.

A missing value is NaN here, and `null` in JSON. Triples hold modes I, II and III, or x, y and z.
"""

import dataclasses
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from weldpeak.frozen import frozen_value, public_value
from weldpeak.methods.crack_growth.details import CrackValues
from weldpeak.methods.integral.details import IntegralValues
from weldpeak.methods.modelled_notch.method import RoundedValues
from weldpeak.methods.plate.details import PlateValues
from weldpeak.methods.psm.details import PsmValues
from weldpeak.methods.section.details import SectionValues
from weldpeak.methods.section.redrawn import RedrawnValues
from weldpeak.methods.shell_faces import ShellValues
from weldpeak.methods.submodel.details import SubmodelValues
from weldpeak.methods.weld_classes.classes import ClassValues
from weldpeak.table import StationTable, Triple, plain


@frozen_value
class SpectrumValues:
    """Under variable amplitude. Damages are those of one pass, at 97.7 % survival; the larger governs."""

    equivalent_range_mpa: float  # does the governing damage in the cycles of one pass, on the governing curve
    mode_cycles: Triple  # counted in each mode
    n0: float  # the fewest of them among the modes that matter
    psm_damage: float  # by the variable-amplitude PSM, where its curves are used
    miner_damage: float  # with every mode on the slope of the curve


@frozen_value
class CurveLife:
    curve: str
    life_cycles: float
    median_life_cycles: float


@public_value
class Point:
    """A corner node of a line.

    The fields from `psm` on come from the methods' `Details`. A method needs no field here: what it adds beyond these
    stands in `further`, and reads like any other attribute.
    """

    line: int
    node: int
    xyz_mm: Triple
    position_mm: float  # along the line
    excluded: str | None  # why there is no result here
    method: str  # the one that gives the result
    eq_peak_mpa: float
    check: str | None  # the one that gives the life: across the weld by that method, along it, or its throat
    governing_mpa: float  # the stress of that check
    is_valid: bool  # whether the method's rules hold here
    life_cycles: float  # at the curve's survival: 97.7 %, or 95 % on the Eurocode's classes
    median_life_cycles: float
    curve: str | None  # the one that gives `life_cycles`
    curve_lives: tuple[CurveLife, ...]  # on each curve that applies
    published_rule_life_cycles: float  # across the weld, on the one curve that the published rule picks
    biaxiality: float
    correction: float  # the factor on the stress, for thickness and the like, before a code's curve is read
    raw_eq_peak_mpa: float  # by the PSM from this node's stress alone, also where it is excluded
    opening_angle_deg: float
    tangent: Triple
    bisector: Triple  # into the material
    element_size_mm: float
    thickness_mm: float
    leg_mm: float
    root_length_mm: float
    damage: float  # the Miner sum of one pass of a variable load, under which the stresses are the largest ranges
    life_repeats: float  # of that pass
    life_hours: float
    life_years: float  # of unbroken service
    spectrum: SpectrumValues | None
    design_life_cycles: float  # at the chosen survival, with the partial factors
    utilisation: float  # the load over that which gives just the required life
    psm: PsmValues
    integral: IntegralValues | None = None
    crack: CrackValues | None = None
    no_integral: str | None = None  # why not, unless it was not asked for
    difference: float = math.nan  # the PSM's equivalent peak stress over the integral's, less 1
    submodel: SubmodelValues | None = None
    band_mpa: tuple[float, float] | None = None  # within which the submodel puts the equivalent peak stress
    band_life_cycles: tuple[float, float] | None = None
    bound_mpa: float = math.nan  # a cautious one, where there is no valid result
    bound_life_cycles: float = math.nan
    redrawn: RedrawnValues | None = None
    rounded: RoundedValues | None = None
    section: SectionValues | None = None
    notch_stress_mpa: float = math.nan  # by that method, for which it is also the governing range `eq_peak_mpa`
    hot_spot_mpa: float = math.nan
    plate: PlateValues | None = None
    along_weld: ClassValues | None = None
    throat: ClassValues | None = None
    shell: ShellValues | None = None
    further: Mapping[str, Any] = dataclasses.field(default_factory=dict, repr=False, hash=False)

    if not TYPE_CHECKING:  # or every misspelt attribute would pass the type check

        def __getattr__(self, name: str) -> Any:
            try:
                return vars(self)["further"][name]
            except KeyError:
                raise AttributeError(f"a Point has no attribute {name!r}") from None


_FIELDS = {field.name for field in dataclasses.fields(Point)}
_IN_THE_TABLE = (
    *("line", "node", "xyz_mm", "position_mm", "method", "eq_peak_mpa", "life_cycles", "median_life_cycles"),
    *("biaxiality", "raw_eq_peak_mpa", "opening_angle_deg", "tangent", "bisector"),
    *(
        "governing_mpa",
        "is_valid",
        "published_rule_life_cycles",
        "element_size_mm",
        "thickness_mm",
        "leg_mm",
        "root_length_mm",
    ),
)
_OF_A_SPECTRUM = [field.name for field in dataclasses.fields(SpectrumValues)]


def point_at(table: StationTable, row: int) -> Point:
    """One row of the table, in plain Python values."""
    lives = table.lives
    is_assessed = table.assessed[row]
    on_curves = zip(lives.curves, lives.curve_lives[row].tolist(), lives.curve_median_lives[row].tolist(), strict=True)
    spectrum = None
    if lives.spectrum and is_assessed:
        spectrum = SpectrumValues(*(plain(getattr(lives.spectrum, name)[row]) for name in _OF_A_SPECTRUM))
    of_methods = {name: value for own in table.details.values() for name, value in own.point_fields(row).items()}
    return Point(
        **{name: plain(getattr(table, name)[row]) for name in _IN_THE_TABLE},
        **{name: plain(column[row]) for name, column in table.in_service.items()},
        **{name: value for name, value in of_methods.items() if name in _FIELDS},
        excluded=table.excluded[row] or None,
        check=table.check[row] if is_assessed else None,
        curve=lives.governing_curve(row).name if is_assessed else None,
        curve_lives=tuple(CurveLife(curve.name, life, median) for curve, life, median in on_curves if life >= 0),
        correction=float(lives.correction[row]),
        spectrum=spectrum,
        further={name: value for name, value in of_methods.items() if name not in _FIELDS},
    )
