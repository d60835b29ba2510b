"""The S-N curves of design codes. Each code is one table in `code_tables`, named as the option `code` names it.

Their constants were checked against secondary sources or are recalled, as each `source` says; none against the
code's own text.
"""

import dataclasses
import math
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import field
from functools import cache
from pathlib import Path
from statistics import NormalDist
from typing import Any, Literal

import numpy as np

from weldpeak.arrays import Floats
from weldpeak.errors import SettingsError
from weldpeak.fatigue.curves import DESIGN_SURVIVAL, Curve, Knee
from weldpeak.frozen import frozen_value

AIR = "air"
ENVIRONMENTS = AIR, "cathodic", "free-corrosion"
DEFAULT_CODE = "iiw"
_TABLES = Path(__file__).with_name("code_tables")
CODE_NAMES = tuple(
    sorted((path.stem for path in _TABLES.glob("*.toml")), key=lambda name: (name != DEFAULT_CODE, name))
)

_CLASS_CYCLES = 2e6
_SHEAR_SLOPE = 5.0
# Where a code states no scatter, that of the PSM's bands stands in: strength at 2.3 over 97.7 % survival.
_ASSUMED_SCATTER = 1.9

Knees = tuple[Knee | None, ...]  # at constant, and at variable amplitude
Interaction = Literal["ellipse", "damages", "stresses"]


@frozen_value
class WeldClasses:
    """Detail classes of one metal, in MPa at two million cycles.

    Attributes
    ----------
    hot_spot
        That of load-carrying fillet welds, the lowest.
    parent_metal
        For the principal stress on an unwelded surface.
    along, plate_shear
        For the plate's stress along a continuous manual weld, and its shear stress there.
    throat, throat_shear
        For the nominal stresses on the throat of a fillet weld that carries the load. A code that combines the
        stresses has no classes for shear.
    """

    hot_spot: float
    parent_metal: float
    along: float
    throat: float
    plate_shear: float = math.nan
    throat_shear: float = math.nan


@frozen_value
class TabledCurve:
    """log N = `log_constant` - `slope` log(range in MPa), two `deviation`s of log N below the mean.

    `exponent` is that of the thickness correction.
    """

    slope: float
    log_constant: float
    deviation: float
    exponent: float


@frozen_value
class DesignCode:
    """The curves of one code in one environment.

    Attributes
    ----------
    interaction
        Of normal and shear stress: by Gough and Pollard's ellipse, by the sum of their damages, or as one stress.
    classes
        By the name of each metal that the code covers.
    knees, shear_knees, parent_metal_knees
        The last only if the parent metal has a curve of its own shape.
    letters, curves
        Of a code that tabulates its curves: the class in MPa, and the curve, for each of their names.
    life_divisor
        For the environment, on the tabled curves.
    hot_spot_exponent, nominal_exponent, along_exponent
        Of the thickness correction, where the curves have none. On a plate's edge it is at most `edge_exponent`.
    throat_shear_weight
        On the square of the shear along a throat, where the stresses are combined.
    survival
        In percent, for which its classes hold.
    """

    name: str
    source: str
    interaction: Interaction
    classes: Mapping[str, WeldClasses]
    environment: str = AIR
    knees: Knees = (None, None)
    shear_knees: Knees = (None, None)
    parent_metal_knees: Knees = ()
    letters: Mapping[str, float] = field(default_factory=dict)
    curves: Mapping[str, TabledCurve] = field(default_factory=dict)
    life_divisor: float = 1.0
    reference_thickness: float = 25.0
    hot_spot_exponent: float = 0.0
    nominal_exponent: float = 0.0
    along_exponent: float = 0.0
    edge_exponent: float = math.inf
    throat_shear_weight: float = 1.0
    survival: float = DESIGN_SURVIVAL

    def class_of(self, given: float | str) -> float:
        """In MPa, for a class that is given so or by its letter. Raises `SettingsError` if the code has none such."""
        found = self.letters.get(given) if isinstance(given, str) else given
        if found is not None and (not self.letters or found in self.letters.values()):
            return found
        known = ", ".join(f"{letter} ({own:g})" for letter, own in self.letters.items())
        advice = f"Choose one of {known}." if known else "Give it in MPa at two million cycles, or another --code."
        raise SettingsError(f"{self.name} has no class {given if isinstance(given, str) else f'{given:g}'}. {advice}")

    def curve(self, detail_class: float, variable: bool) -> Curve:
        """For a normal stress on this class in MPa, at constant or `variable` amplitude."""
        knee = self.knees[variable]
        if not self.letters:
            name = f"{self.name}, class {detail_class:g}"
            return Curve(name, detail_class, None, 3.0, self.source, knee=knee, survival=self.survival)
        letter = self._letter(detail_class)
        tabled = self.curves[letter]
        strength = (10**tabled.log_constant / self.life_divisor / _CLASS_CYCLES) ** (1 / tabled.slope)
        median = strength * 10 ** (2 * tabled.deviation / tabled.slope)
        name = f"{self.name}, curve {letter}, {self.environment}"
        return Curve(name, strength, median, tabled.slope, self.source, knee=knee, survival=self.survival)

    def shear_curve(self, detail_class: float, variable: bool) -> Curve:
        """As `curve`, for a shear stress, in a code that has classes for it."""
        curve = self.curve(detail_class, variable)
        return dataclasses.replace(curve, slope=_SHEAR_SLOPE, knee=self.shear_knees[variable])

    def band(self, purpose: str, detail_class: float, variable: bool) -> Curve:
        """As `curve`, named for its purpose and with a scatter, perhaps assumed, to serve at any survival."""
        curve = self.curve(detail_class, variable)
        curve = dataclasses.replace(curve, name=f"{purpose}, {curve.name}")
        if curve.median_strength:
            return curve
        deviations = NormalDist().inv_cdf(self.survival / 100) / NormalDist().inv_cdf(DESIGN_SURVIVAL / 100)
        return dataclasses.replace(
            curve,
            median_strength=detail_class * _ASSUMED_SCATTER ** (deviations / 2),
            source=f"{self.source}; the scatter is weldpeak's assumption",
        )

    def parent_metal_curve(self, metal: str, variable: bool) -> Curve:
        """For the principal stress on an unwelded surface. The classes are recalled."""
        curve = self.band("parent metal", self.classes[metal].parent_metal, variable)
        if not self.parent_metal_knees:
            return curve
        return dataclasses.replace(curve, slope=_SHEAR_SLOPE, knee=self.parent_metal_knees[variable])

    def exponents(self, classes: Floats, usual: float) -> Floats:
        """Of the thickness correction: those of the curves of these `classes`, or else the `usual` one."""
        found = np.full(len(classes), usual)
        for letter, detail_class in self.letters.items():
            found[classes == detail_class] = self.curves[letter].exponent
        return found

    def thickness_correction(self, thickness: Floats, exponents: Floats) -> Floats:
        """The factor on the stress that stands for the class's reduction, for a `thickness` in mm."""
        return (np.fmax(thickness, self.reference_thickness) / self.reference_thickness) ** exponents

    def for_metal(self, metal: str) -> "DesignCode":
        """This code, or the default if it does not cover the metal."""
        return self if metal in self.classes else design_code(DEFAULT_CODE, self.environment)

    def _letter(self, detail_class: float) -> str:
        return next(letter for letter, own in self.letters.items() if own == self.class_of(detail_class))


@cache
def design_code(name: str, environment: str = AIR) -> DesignCode:
    """Raises `SettingsError` for an environment that the code does not cover."""
    table = tomllib.loads((_TABLES / f"{name}.toml").read_text(encoding="utf-8"))
    environments = table.pop("environments")
    if environment not in environments:
        raise SettingsError(
            f"{table['name']} has no curves for the environment {environment}. Give --code dnv or bs7608, which are "
            "for steel."
        )
    table |= {"curves": environments[AIR].get("curves", {}), **environments[environment]}
    table["curves"] = {letter: TabledCurve(**row) for letter, row in table["curves"].items()}
    table["classes"] = {metal: WeldClasses(**row) for metal, row in table["classes"].items()}
    table |= {key: _knees(rows) for key, rows in table.items() if key.endswith("knees")}
    return DesignCode(**table, environment=environment)


def _knees(rows: Sequence[dict[str, Any]]) -> Knees:
    return tuple(Knee(**row) for row in rows)


IIW = design_code(DEFAULT_CODE)
