"""Stress intensity of cracks without a model: handbook formulas, conversions, and the threshold.

The formulas and equation numbers are those collected by Bianchin (Padova thesis), unless another source is named.
Lengths are in mm, stresses in MPa, and K in MPa mm^0.5 unless a name says otherwise.
"""

import math
from collections.abc import Callable

import numpy as np

from weldpeak.arrays import Floats
from weldpeak.errors import SettingsError
from weldpeak.frozen import frozen_value
from weldpeak.mechanics import williams

_FEWEST_POINTS = 5  # on a plateau
_MOST_POINTS = 100_000  # on a path: they are dropped one at a time
_STEEPEST = 0.51  # a crack's stress falls with the logarithmic slope 0.5; a steeper one is an error of the mesh


@frozen_value
class Formula:
    """A handbook solution for a cracked specimen.

    Attributes
    ----------
    shape_factor : callable
        Y as a function of a / W, the crack's length over the specimen's width.
    largest_ratio : float
        The a / W up to which it holds.
    source : str
        Whose it is, as shown to the user.
    """

    shape_factor: Callable[[float], float]
    largest_ratio: float
    source: str


def _tangent_form(angle: float) -> float:
    return math.sqrt(math.tan(angle) / angle)


def _double_edge(ratio: float) -> float:
    angle = math.pi * ratio  # each crack has half the width to itself
    return (1 + 0.122 * math.cos(angle) ** 4) * _tangent_form(angle)


def _edge_tension(ratio: float) -> float:
    angle = math.pi * ratio / 2
    correction = 0.752 + 2.02 * ratio + 0.37 * (1 - math.sin(angle)) ** 3
    return _tangent_form(angle) * correction / math.cos(angle)


def _edge_bending(ratio: float) -> float:
    return 1.122 - 1.40 * ratio + 7.33 * ratio**2 - 13.08 * ratio**3 + 14.0 * ratio**4


def _four_point(ratio: float) -> float:
    angle = math.pi * ratio / 2
    correction = 0.923 + 0.199 * (1 - math.sin(angle)) ** 4
    return _tangent_form(angle) * correction / math.cos(angle)


FORMULAS = {
    "double-edge": Formula(_double_edge, 0.5, "Tada"),
    "edge-tension": Formula(_edge_tension, 1.0, "Tada; the ends are free to rotate"),
    "edge-bending": Formula(_edge_bending, 0.6, "Brown"),
    "four-point": Formula(_four_point, 1.0, "ISO 12108"),
}


def shape_factor(geometry: str, crack: float, width: float) -> float:
    """Y in K = Y stress sqrt(pi a), for the gross stress.

    Parameters
    ----------
    geometry : str
        A key of `FORMULAS`.
    crack : float
        a, the length of one crack, in mm.
    width : float
        W, in mm: the whole specimen's, also with two cracks.

    Returns
    -------
    float

    Raises
    ------
    SettingsError
        If the crack is too long for the formula.
    """
    formula = FORMULAS[geometry]
    ratio = crack / width
    # The other formulas end where no ligament is left.
    holds_at_its_limit = geometry == "edge-bending"
    if ratio > formula.largest_ratio or (ratio == formula.largest_ratio and not holds_at_its_limit):
        raise SettingsError(
            f"crack / width is {ratio:.3g}, but the formula for {geometry} holds only up to {formula.largest_ratio:g}."
        )
    return formula.shape_factor(ratio)


def four_point_stress(force: float, width: float, thickness: float, outer_span: float, inner_span: float) -> float:
    """The gross stress at the surface of a beam in four-point bending: 3 F (l1 - l2) / (2 B W^2).

    Parameters
    ----------
    force : float
        F, on both inner rollers together, in N.
    width, thickness : float
        W, in the direction of the crack, and B, in mm.
    outer_span, inner_span : float
        l1 and l2, in mm.

    Returns
    -------
    float
        In MPa.
    """
    if inner_span >= outer_span:
        raise SettingsError(f"the inner span must be shorter than the outer span of {outer_span:g} mm.")
    return 3 * force * (outer_span - inner_span) / (2 * thickness * width**2)


@frozen_value
class Plateau:
    """The part of a path on which stress * sqrt(2 pi distance) is level.

    Attributes
    ----------
    k : float
        The mean of that product, in MPa mm^0.5.
    first_mm, last_mm : float
        The distances from the tip at which the part starts and ends.
    slope : float
        Of log stress over log distance there; near -0.5.
    points : int
        How many of the path's it holds.
    """

    k: float
    first_mm: float
    last_mm: float
    slope: float
    points: int


def plateau(distances: Floats, stresses: Floats, least_slope: float) -> Plateau:
    """K from the opening stress ahead of the tip, by Bianchin's rule (appendix A2).

    Points are dropped from whichever end steepens the logarithmic slope more, until it passes `least_slope`.

    Parameters
    ----------
    distances : ndarray, shape (points,)
        From the tip, in mm, in any order. The tip itself is left out.
    stresses : ndarray, shape (points,)
        Positive, in MPa.
    least_slope : float
        The size of the slope to reach: a little under 0.5.

    Returns
    -------
    Plateau

    Raises
    ------
    SettingsError
        If the path is too long, or no part of it has a crack's slope.
    """
    if len(distances) > _MOST_POINTS:
        raise SettingsError(f"the path has {len(distances):,} points; the limit is {_MOST_POINTS:,}. Thin it out.")
    order = np.argsort(distances)
    order = order[distances[order] > 0]
    distances = distances[order]
    stresses = stresses[order]
    x = np.log(distances)
    y = np.log(stresses)
    # With running sums, the line through any run of points costs the same.
    sums = np.vstack([np.zeros(4), np.cumsum(np.column_stack([x, y, x * x, x * y]), axis=0)])

    def steepness(first: int, end: int) -> float:
        count = end - first
        sum_x, sum_y, sum_xx, sum_xy = (sums[end] - sums[first]).tolist()
        spread = count * sum_xx - sum_x * sum_x
        return -(count * sum_xy - sum_x * sum_y) / spread if spread > 0 else 0.0

    first = 0
    end = len(distances)
    while end - first >= _FEWEST_POINTS and steepness(first, end) <= least_slope:
        if steepness(first + 1, end) >= steepness(first, end - 1):
            first += 1
        else:
            end -= 1
    if end - first < _FEWEST_POINTS or steepness(first, end) > _STEEPEST:
        raise SettingsError(
            f"no {_FEWEST_POINTS} points of the path have a logarithmic slope between -{least_slope:g} and "
            f"-{_STEEPEST:g}, as at a crack. Refine the mesh at the tip, and measure the distance from it."
        )
    return Plateau(
        k=float(np.mean(stresses[first:end] * np.sqrt(2 * np.pi * distances[first:end]))),
        first_mm=float(distances[first]),
        last_mm=float(distances[end - 1]),
        slope=-steepness(first, end),
        points=end - first,
    )


def crack_energy_coefficient(poisson: float) -> float:
    """e1 of a crack in plane strain, which equals (1 + nu) (5 - 8 nu) / (8 pi).

    Parameters
    ----------
    poisson : float
        Poisson's ratio.

    Returns
    -------
    float
    """
    return float(williams.energy_coefficients(0.0, poisson)[0])


def k_from_energy(density: float, radius: float, youngs_modulus: float, coefficient: float) -> float:
    """K = sqrt(E W R0 / e1), in pure mode I (equations 5.17 to 5.20).

    Parameters
    ----------
    density : float
        W, the mean strain energy density within `radius` of the tip, in MPa.
    radius : float
        R0, in mm.
    youngs_modulus : float
        E, in MPa.
    coefficient : float
        e1, from `crack_energy_coefficient`.

    Returns
    -------
    float
        In MPa mm^0.5.
    """
    return math.sqrt(youngs_modulus * density * radius / coefficient)


def el_haddad_length(threshold_mpa_sqrt_m: float, fatigue_limit: float) -> float:
    """a0 = (threshold / fatigue limit)^2 / pi, below which a crack is short (equations 1.14 and 1.15).

    Parameters
    ----------
    threshold_mpa_sqrt_m : float
        The range of K below which a long crack rests.
    fatigue_limit : float
        The plain material's stress range at the same load ratio, in MPa.

    Returns
    -------
    float
        In mm.
    """
    threshold = threshold_mpa_sqrt_m * williams.ROOT_MM_PER_ROOT_M
    return (threshold / fatigue_limit) ** 2 / math.pi


def threshold_stress(threshold_mpa_sqrt_m: float, crack: float, shape: float = 1.0) -> float:
    """The stress range below which a long crack does not grow: threshold / (Y sqrt(pi a)) (equation 1.13).

    Parameters
    ----------
    threshold_mpa_sqrt_m : float
        The range of K below which a long crack rests.
    crack : float
        a, in mm. For a short crack, add `el_haddad_length`.
    shape : float, optional
        The shape factor Y.

    Returns
    -------
    float
        In MPa.
    """
    threshold = threshold_mpa_sqrt_m * williams.ROOT_MM_PER_ROOT_M
    return threshold / (shape * math.sqrt(math.pi * crack))
