"""Williams' fields in polar components, for a shear modulus of 1, and the duals that measure them.

The field of eigenvalue -l leaves the flanks free, like that of l. By Betti's theorem the two do the same work
on every contour round the tip, while any other pair does none.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from weldpeak.arrays import Array, Floats
from weldpeak.mechanics import williams

OPENING, SLIDING, TEARING, T_STRESS = range(4)
_GAUSS_POINTS = 24


class Field(NamedTuple):
    """Displacement and stress along the radius r, the angle a and the line t. A part that vanishes is 0."""

    r: Array | float
    a: Array | float
    t: Array | float
    rr: Array | float
    aa: Array | float
    tt: Array | float
    ra: Array | float
    rt: Array | float
    at: Array | float


@dataclass(frozen=True, eq=False)
class Duals:
    """(stations, 4): the parameters of the field that gives K1, K2, K3 and T."""

    exponents: Floats
    second_terms: Floats
    amplitudes: Floats  # 0 where the mode does not apply

    @classmethod
    def at(cls, opening_deg: Floats, poisson: Floats) -> "Duals":
        exponents = np.column_stack([williams.eigenvalues(opening_deg), np.ones_like(opening_deg)])
        half_sectors = np.pi - np.radians(np.outer(opening_deg, [1, 1, 1, 0])) / 2
        applies = np.ones(exponents.shape, bool)
        applies[:, SLIDING] = opening_deg < williams.MODE_II_LIMIT_DEG
        applies[:, T_STRESS] = opening_deg <= williams.CRACK_UP_TO_DEG
        amplitudes, second_terms = np.zeros((2, *exponents.shape))
        for mode, own in enumerate(applies.T):
            exponent, half_sector = exponents[own, mode, None], half_sectors[own, mode, None]
            second_terms[own, mode] = second_term(mode, -exponent, half_sector)[:, 0]
            amplitudes[own, mode] = 1 / _mutual_work(mode, exponent, half_sector, poisson[own, None])
        return cls(-exponents, second_terms, amplitudes)


def second_term(mode: int, exponent: Floats, half_sector: Floats) -> Floats:
    """The ratio of Kolosov's two potentials that frees the flanks."""
    return -(exponent * np.cos(2 * half_sector) + (-1 if mode == SLIDING else 1) * np.cos(2 * exponent * half_sector))


def field(mode: int, exponent: Array, second: Array, size: Array, poisson: Array, radius: Array, angle: Array) -> Field:
    """In plane strain, with `size` times radius ** exponent for its displacement."""
    moved = size * radius**exponent
    stressed = exponent * moved / radius
    if mode == TEARING:
        cosine, sine = np.cos(exponent * angle), np.sin(exponent * angle)
        return Field(0, 0, moved * sine, 0, 0, 0, 0, stressed * sine, stressed * cosine)
    less, more = (exponent - 1) * angle, (exponent + 1) * angle
    even, odd, even_2, odd_2 = np.cos(less), np.sin(less), second * np.cos(more), second * np.sin(more)
    if mode == SLIDING:
        even, odd, even_2, odd_2 = -odd, even, -odd_2, even_2
    kolosov, moved = 3 - 4 * poisson, moved / 2
    return Field(
        r=moved * ((kolosov - exponent) * even - even_2),
        a=moved * ((kolosov + exponent) * odd + odd_2),
        t=0,
        rr=stressed * ((3 - exponent) * even - even_2),
        aa=stressed * ((1 + exponent) * even + even_2),
        tt=stressed * (4 * poisson * even),
        ra=stressed * ((exponent - 1) * odd + odd_2),
        rt=0,
        at=0,
    )


def unit_field(mode: int, exponent: Array, half_sector: Array, poisson: Array, radius: Array, angle: Array) -> Field:
    """The field whose K, or T, is 1."""
    second, one = second_term(mode, exponent, half_sector), np.ones(1)
    ahead = field(mode, exponent, second, one, poisson, one, 0 * one)
    size = (ahead.aa, ahead.ra, ahead.at, ahead.rr)[mode] * (1 if mode == T_STRESS else np.sqrt(2 * np.pi))
    return field(mode, exponent, second, np.reciprocal(size), poisson, radius, angle)


def radial_work(first: Field, second: Field) -> Array:
    """Betti's integrand on a circle round the tip."""

    def on(stress: Field, moved: Field) -> Array:
        return np.asarray(stress.rr * moved.r + stress.ra * moved.a + stress.rt * moved.t)

    return on(first, second) - on(second, first)


def _mutual_work(mode: int, exponent: Floats, half_sector: Floats, poisson: Floats) -> Floats:
    points, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
    angles, one = half_sector * points, np.ones(1)
    dual = field(mode, -exponent, second_term(mode, -exponent, half_sector), one, poisson, one, angles)
    return (radial_work(unit_field(mode, exponent, half_sector, poisson, one, angles), dual) * half_sector) @ weights
