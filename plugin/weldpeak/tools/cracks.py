"""Stress intensity of cracks without a model: handbook formulas, conversions, and the threshold.

Lengths in mm, stresses in MPa, K in MPa mm^0.5 unless a name says otherwise.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from weldpeak.arrays import Floats
from weldpeak.errors import SettingsError
from weldpeak.mechanics import williams

_FEWEST_POINTS, _MOST_POINTS = 5, 100_000
_STEEPEST = 0.51


@dataclass(frozen=True)
class Formula:
    shape_factor: Callable[[float], float]  # of a / W
    largest_ratio: float
    source: str


def _tangent_form(ratio: float) -> float:
    return math.sqrt(math.tan(math.pi * ratio / 2) / (math.pi * ratio / 2))


def _edge_tension(x: float) -> float:
    return (
        _tangent_form(x) * (0.752 + 2.02 * x + 0.37 * (1 - math.sin(math.pi * x / 2)) ** 3) / math.cos(math.pi * x / 2)
    )


def _four_point(x: float) -> float:
    return _tangent_form(x) * (0.923 + 0.199 * (1 - math.sin(math.pi * x / 2)) ** 4) / math.cos(math.pi * x / 2)


FORMULAS = {
    "double-edge": Formula(lambda x: (1 + 0.122 * math.cos(math.pi * x) ** 4) * _tangent_form(2 * x), 0.5, "Tada"),
    "edge-tension": Formula(_edge_tension, 1.0, "Tada; the ends are free to rotate"),
    "edge-bending": Formula(lambda x: 1.122 - 1.40 * x + 7.33 * x**2 - 13.08 * x**3 + 14.0 * x**4, 0.6, "Brown"),
    "four-point": Formula(_four_point, 1.0, "ISO 12108"),
}


def shape_factor(geometry: str, crack: float, width: float) -> float:
    """Y of K = Y stress sqrt(pi a). The width is the whole specimen's, also with two cracks."""
    formula, ratio = FORMULAS[geometry], crack / width
    if ratio > formula.largest_ratio or (ratio == formula.largest_ratio and geometry != "edge-bending"):
        raise SettingsError(
            f"crack / width is {ratio:.3g}, but the formula for {geometry} holds only up to {formula.largest_ratio:g}."
        )
    return formula.shape_factor(ratio)


def four_point_stress(force: float, width: float, thickness: float, outer_span: float, inner_span: float) -> float:
    if inner_span >= outer_span:
        raise SettingsError(f"the inner span must be shorter than the outer span of {outer_span:g} mm.")
    return 3 * force * (outer_span - inner_span) / (2 * thickness * width**2)


@dataclass(frozen=True)
class Plateau:
    k: float
    first_mm: float
    last_mm: float
    slope: float
    points: int


def plateau(distances: Floats, stresses: Floats, least_slope: float) -> Plateau:
    """K from the opening stress ahead of the tip, by Bianchin's rule (Padova thesis, appendix A2).

    Points are dropped from whichever end steepens the logarithmic slope more, until it reaches `least_slope`.
    """
    if len(distances) > _MOST_POINTS:
        raise SettingsError(f"the path has {len(distances):,} points; the limit is {_MOST_POINTS:,}. Thin it out.")
    order = np.argsort(distances)
    distances, stresses = (values[order][distances[order] > 0] for values in (distances, stresses))
    x, y = np.log(distances), np.log(stresses)
    sums = np.vstack([np.zeros(4), np.cumsum(np.column_stack([x, y, x * x, x * y]), axis=0)])

    def steepness(first: int, end: int) -> float:
        sx, sy, sxx, sxy = (sums[end] - sums[first]).tolist()
        spread = (end - first) * sxx - sx * sx
        return -((end - first) * sxy - sx * sy) / spread if spread > 0 else 0.0

    first, end = 0, len(x)
    while end - first >= _FEWEST_POINTS and steepness(first, end) <= least_slope:
        first, end = (first + 1, end) if steepness(first + 1, end) >= steepness(first, end - 1) else (first, end - 1)
    if end - first < _FEWEST_POINTS or steepness(first, end) > _STEEPEST:
        raise SettingsError(
            f"no {_FEWEST_POINTS} points of the path have a logarithmic slope between -{least_slope:g} and "
            f"-{_STEEPEST:g}, as at a crack. Refine the mesh at the tip, and measure the distance from it."
        )
    k = np.mean(stresses[first:end] * np.sqrt(2 * np.pi * distances[first:end]))
    return Plateau(float(k), float(distances[first]), float(distances[end - 1]), -steepness(first, end), end - first)


def crack_energy_coefficient(poisson: float) -> float:
    return float(williams.energy_coefficients(0.0, poisson)[0])


def k_from_energy(density: float, radius: float, youngs_modulus: float, coefficient: float) -> float:
    """From the mean strain energy density within `radius` of the tip, in pure mode I."""
    return math.sqrt(youngs_modulus * density * radius / coefficient)


def el_haddad_length(threshold_mpa_sqrt_m: float, fatigue_limit: float) -> float:
    return (threshold_mpa_sqrt_m * williams.ROOT_MM_PER_ROOT_M / fatigue_limit) ** 2 / math.pi


def threshold_stress(threshold_mpa_sqrt_m: float, crack: float, shape: float = 1.0) -> float:
    """The stress range below which a long crack does not grow. For El Haddad's, add his length to the crack."""
    return threshold_mpa_sqrt_m * williams.ROOT_MM_PER_ROOT_M / (shape * math.sqrt(math.pi * crack))
