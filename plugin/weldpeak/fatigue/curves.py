"""The design curves of the Peak Stress Method. Stresses are ranges of the equivalent peak stress in MPa."""

import dataclasses
import math
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from weldpeak.arrays import Floats
from weldpeak.errors import SettingsError
from weldpeak.frozen import frozen_value

DESIGN_SURVIVAL = 97.7  # percent
VALID_CYCLES = (1e4, 1e7)  # the range over which the published bands are drawn
THICKNESS_SLACK = 0.02  # a measured thickness this close to a limit is on either side of it


@frozen_value
class Knee:
    """Beyond `cycles` a curve goes on with another slope, and beyond the cut-off there is no damage."""

    cycles: float
    slope: float
    cut_off_cycles: float = math.inf

    @property
    def cut_off(self) -> float:
        """Its range over that of the knee."""
        return (self.cycles / self.cut_off_cycles) ** (1 / self.slope)

    def __str__(self) -> str:
        parts = []
        if self.cycles < self.cut_off_cycles:
            parts.append(f"slope {self.slope:g} beyond {self.cycles:,.0f} cycles")
        if self.cut_off_cycles < math.inf:
            parts.append(f"no damage beyond {self.cut_off_cycles:,.0f} cycles")
        return ", ".join(parts)


@frozen_value
class Curve:
    """An S-N band, straight unless it has a knee. The strengths hold at `reference_cycles`."""

    name: str
    design_strength: float  # at `survival`
    median_strength: float | None
    slope: float
    source: str
    reference_cycles: float = 2e6
    knee: Knee | None = None
    survival: float = DESIGN_SURVIVAL  # percent

    def design_life(self, stress_range: ArrayLike) -> Floats:
        return self._life(self.design_strength, stress_range)

    def median_life(self, stress_range: ArrayLike) -> Floats:
        return self._life(self.median_strength or np.nan, stress_range)

    def design_range(self, cycles: ArrayLike) -> Floats:
        """The stress range in MPa that gives these lives."""
        cycles = np.asarray(cycles, float)
        knee = self.knee
        if knee is None:
            return self.design_strength * (self.reference_cycles / cycles) ** (1 / self.slope)
        up_to_knee = self.straight.design_range(np.minimum(cycles, knee.cycles))
        beyond = np.clip(cycles, knee.cycles, knee.cut_off_cycles) / knee.cycles
        return up_to_knee / beyond ** (1 / knee.slope)

    def slope_before(self, cycles: Floats) -> Floats:
        """The slope just short of these lives."""
        knee = self.knee or Knee(math.inf, self.slope)
        return np.where(cycles > knee.cycles, knee.slope, self.slope)

    def at_survival(self, percent: float) -> "Curve":
        """With the strength at this survival as its design strength. Strengths are log-normal.

        The default of 97.7 % stands for each curve's own survival.
        """
        if percent in (DESIGN_SURVIVAL, self.survival):
            return self
        if not self.median_strength:
            raise SettingsError(
                f"the curve {self.name!r} has no scatter, so it gives no life at {percent:g} % survival. Leave out "
                "--survival, or give a [curve] with its scatter."
            )
        reach = NormalDist().inv_cdf(percent / 100) / NormalDist().inv_cdf(self.survival / 100)
        strength = self.median_strength * (self.design_strength / self.median_strength) ** reach
        return dataclasses.replace(self, design_strength=strength, survival=percent)

    def _life(self, strength: float, stress_range: ArrayLike) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            life = self.reference_cycles * (strength / np.asarray(stress_range, float)) ** self.slope
            if knee := self.knee:
                life = np.where(
                    life > knee.cycles, knee.cycles * (life / knee.cycles) ** (knee.slope / self.slope), life
                )
                life = np.where(life > knee.cut_off_cycles, np.inf, life)
        return life

    @property
    def straight(self) -> "Curve":
        """Its first slope, extended."""
        return dataclasses.replace(self, knee=None)

    def __str__(self) -> str:
        strength = f"{self.design_strength:.4g} MPa at {self.reference_cycles:,.0f} cycles"
        knee = f", {self.knee}" if self.knee else ""
        return f"{self.name} ({strength}, slope {self.slope:.3g}{knee})"


@frozen_value
class Metal:
    """Arc-welded joints of one metal. Lengths in mm."""

    name: str
    youngs_modulus: float
    poisson: float
    control_radius: float
    least_thickness: float  # no curve is published for thinner plates
    opening_curve: Curve
    shear_curve: Curve
    opening_curve_from: float  # thinner plates take the shear curve whatever the biaxiality


_VECCHIATO = "Vecchiato et al., Procedia Struct. Integr. 75 (2025) 604; confirmed in that paper"

STEEL = Metal(
    name="steel",
    youngs_modulus=206_000.0,
    poisson=0.3,
    control_radius=0.28,
    least_thickness=2.0,
    opening_curve=Curve(
        "steel, mode I",
        156.0,
        214.0,
        3.0,
        "Sacchet and Davi (Padova theses); confirmed in these secondary sources only",
    ),
    shear_curve=Curve(
        "steel, mixed mode",
        257.0,
        354.0,
        5.0,
        "Meneghetti et al., Procedia Struct. Integr. 28 (2020) 1070; confirmed in that paper",
    ),
    opening_curve_from=0.0,
)
ALUMINIUM = Metal(
    name="aluminium",
    youngs_modulus=70_000.0,
    poisson=0.33,
    control_radius=0.12,
    least_thickness=3.0,
    opening_curve=Curve("aluminium, mode I", 92.0, 123.0, 3.8, _VECCHIATO),
    shear_curve=Curve("aluminium, mixed mode or thin", 92.0, 123.0, 6.5, _VECCHIATO),
    opening_curve_from=5.0,
)
_DAVI = "Davi (Padova thesis), chapter 11, for the median; the lower limit is that of arc welds"
LASER_OPENING = Curve("laser-welded steel, mode I", 156.0, 214.0, 3.72, _DAVI)
LASER_SHEAR = Curve("laser-welded steel, mixed mode", 156.0, 214.0, 5.0, _DAVI)
METALS = {metal.name: metal for metal in (STEEL, ALUMINIUM)}
