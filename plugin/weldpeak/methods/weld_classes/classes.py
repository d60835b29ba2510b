"""A normal and a shear stress on their detail classes, as a check beside the method."""

from collections.abc import Callable
from typing import Any

import numpy as np

from weldpeak import formats, reasons
from weldpeak.arrays import Array, Floats, Texts, distinct
from weldpeak.fatigue.codes import WeldClasses
from weldpeak.fatigue.curves import METALS, STEEL
from weldpeak.fatigue.interaction_law import NORMAL, SHEAR, ClassPair, InteractionLaw
from weldpeak.frozen import frozen, frozen_value
from weldpeak.methods.case import Case
from weldpeak.methods.method import Stresses
from weldpeak.table import Details, Rows, StationTable

NO_CLASS = "the codes have no class for this metal"


@frozen_value
class ClassValues:
    """One check at one point. Stresses are the largest ranges, and classes hold at two million cycles, all in MPa."""

    stress_mpa: float
    shear_mpa: float
    detail_class: float
    shear_class: float
    life_cycles: float  # by this check alone


@frozen
class ClassDetails(Details):
    """The fields of `ClassValues` as arrays. `key` names the check in a `Point`, and `label` for people."""

    key: str
    label: str
    stress_mpa: Floats
    shear_mpa: Floats
    detail_class: Floats
    shear_class: Floats
    life_cycles: Floats

    def point_fields(self, row: int) -> dict[str, Any]:
        return {self.key: self.row_as(ClassValues, row)} if self.life_cycles[row] >= 0 else {}

    def columns(self) -> dict[str, Array]:
        return dict(zip(columns_of(self.key), (self.stress_mpa, self.shear_mpa, self.life_cycles), strict=True))

    def series(self) -> dict[str, Floats]:
        return {"normal": self.stress_mpa, "shear": self.shear_mpa}

    def summary(self, table: StationTable, row: int) -> Rows:
        if not self.life_cycles[row] >= 0:
            return []
        normal = f"{formats.stress(self.stress_mpa[row])} MPa on class {self.detail_class[row]:g}"
        shear = f"shear {formats.stress(self.shear_mpa[row])} MPa"
        shear += f" on {self.shear_class[row]:g}" if self.shear_class[row] > 0 else " combined with it"
        return [(self.label, f"{normal}, {shear}: {formats.cycles(self.life_cycles[row])} cycles")]


def columns_of(key: str) -> tuple[str, ...]:
    """The names in the flat files, for the check of this key."""
    return f"{key}_mpa", f"{key}_shear_mpa", f"{key}_life_cycles"


def on_classes(
    case: Case,
    excluded: Texts,
    names: tuple[str, str],
    stresses: tuple[Floats, Floats],
    classes_of: Callable[[WeldClasses], tuple[Floats | float, float]],
    correction: Floats,
    is_throat: bool = True,
) -> Stresses[ClassDetails]:
    """The result of one check.

    Parameters
    ----------
    excluded : (stations,)
        Why a station is not checked.
    names
        The check's key and label.
    stresses : (sets, stations) each
        The signed normal and shear stress in MPa, before the option `scale`.
    classes_of
        Picks the class for the normal stress, which may be (stations,), and that for the shear.
    correction : (stations,)
        On the normal stress.
    is_throat
        False for the stresses of a plate, which some codes combine in another way.
    """
    key, label = names
    signed = case.settings.scale * np.stack([*stresses, np.zeros_like(stresses[0])], axis=-1)
    has_no_metal = case.survey.per_station([metal is None for metal in case.scope.metals], bool)
    causes = {NO_CLASS: has_no_metal, reasons.NO_STRESS: np.isnan(signed.sum(axis=(0, 2)))}
    excluded = reasons.with_further(excluded, causes)
    is_checked = (excluded == "") & case.scope.selected
    start, end = case.loading.extremes(signed[:, is_checked])
    mode_mpa = np.full((case.count, 3), np.nan)
    mode_mpa[is_checked] = np.abs(end - start)

    normal_classes, shear_classes = np.full((2, case.count), np.nan)
    pairs = []
    for metal in METALS.values():
        own = is_checked & case.made_of(metal)
        if not own.any():
            continue
        code = case.code.for_metal(metal.name)
        normal_class, shear_class = classes_of(code.classes[metal.name])
        normal_classes[own] = np.broadcast_to(normal_class, case.count)[own]
        shear_classes[own] = shear_class
        shear_curve = code.shear_curve(shear_class, case.loading.is_variable) if shear_class > 0 else None
        shear_weight = code.throat_shear_weight if is_throat else None
        purpose = label if metal is STEEL else f"{label}, {metal.name}"
        for one in distinct(normal_classes[own]).tolist():
            curve = code.band(purpose, one, case.loading.is_variable)
            pairs.append(
                ClassPair(
                    curve, shear_curve, own & (normal_classes == one), code.interaction, metal is STEEL, shear_weight
                )
            )
    lives = np.full(case.count, np.nan)
    details = ClassDetails(key, label, mode_mpa[:, NORMAL], mode_mpa[:, SHEAR], normal_classes, shear_classes, lives)
    return Stresses(excluded, signed, mode_mpa, InteractionLaw(pairs, correction), details)
