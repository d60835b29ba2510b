"""Tests of crack growth in the laboratory, after Bianchin (Padova thesis, 2019/20), whose equation numbers these are.

Lengths are in mm, stresses in MPa, and K in MPa mm^0.5.
"""

import math
from collections.abc import Callable

import numpy as np

from weldpeak.arrays import Floats
from weldpeak.errors import SettingsError
from weldpeak.fatigue.growth.laws import Stage
from weldpeak.frozen import frozen

_FEWEST_INCREMENTS = 5
_STOPPED_RATE = 1e-7  # mm a cycle: the usual definition of the threshold (ASTM E647; recalled)
PLASTIC_ZONES = {"plane strain": 1 / (6 * math.pi), "Dugdale": math.pi / 8}  # their length over (K / yield)^2


@frozen
class ParisFit:
    """The mean `stage`, the standard `deviation` of the rate's logarithm, and the points (n,) `k` and `rates`."""

    stage: Stage
    deviation: float
    k: Floats
    rates: Floats


def fit_paris(cycles: Floats, depths: Floats, k_at: Callable[[float], float], increment: float) -> ParisFit:
    """Secants over at least this `increment` of depth, each at the K of its mean depth (equations 7.8 to 7.10)."""
    # The first reading to pass each multiple of the increment, so that noise never makes a rate negative.
    reached = np.maximum.accumulate(depths)
    kept = np.unique(np.floor((reached - reached[0]) / increment + 1e-9), return_index=True)[1]
    if len(kept) <= _FEWEST_INCREMENTS:
        raise SettingsError(
            f"the crack grows by {len(kept) - 1} increments of {increment:g} mm, and a fit needs {_FEWEST_INCREMENTS}. "
            "Give a longer record, or a smaller --increment."
        )
    rates = np.diff(reached[kept]) / np.diff(cycles[kept])
    k = np.array([k_at(depth) for depth in ((reached[kept[1:]] + reached[kept[:-1]]) / 2).tolist()])
    exponent, log_coefficient = np.polyfit(np.log10(k), np.log10(rates), 1)
    if not 1 <= exponent <= 15:
        raise SettingsError(f"the rates give an exponent of {exponent:.3g}, which no metal has. Check the record.")
    misses = np.log10(rates) - log_coefficient - exponent * np.log10(k)
    return ParisFit(Stage(float(10**log_coefficient), float(exponent)), float(misses.std(ddof=2)), k, rates)


def depths_from_potential(ratios: Floats, width: float, half_span: float, first_depth: float) -> Floats:
    """Johnson's formula (equation 7.4), for the voltages over that at the first depth; NaN where there is no depth."""
    if not first_depth < width:
        raise SettingsError("the crack is not shorter than the specimen is wide. Check --crack and --width.")
    probes = math.cosh(math.pi * min(half_span / width, 100) / 2)
    at_first = math.acosh(probes / math.cos(math.pi * first_depth / (2 * width)))
    with np.errstate(invalid="ignore", over="ignore"):
        return np.where(ratios > 0, 2 * width / np.pi * np.arccos(probes / np.cosh(ratios * at_first)), np.nan)


def precrack_stress(length: float, yield_strength: float, k_per_stress: float, plastic_zone: float) -> float:
    """The peak compressive gross stress whose plastic zone is as long as the pre-crack (equations 5.11 to 5.13)."""
    return yield_strength * math.sqrt(length / plastic_zone) / k_per_stress


def threshold_bracket(k: Floats, growth: Floats, cycles: Floats) -> tuple[float, float]:
    """The highest K of a load step that the crack stood, and the lowest above it at which it ran (section 7.1).

    All are (steps,). A step ran if its mean rate exceeds 1e-7 mm a cycle. NaN where there is no such step.
    """
    ran = growth > _STOPPED_RATE * cycles
    stood = np.fmax.reduce(k[~ran], initial=np.nan)
    return float(stood), float(np.fmin.reduce(k[ran & ~(k <= stood)], initial=np.nan))
