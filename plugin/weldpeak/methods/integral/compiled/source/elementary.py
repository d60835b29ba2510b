"""Powers, sines and arc tangents of lanes, for which the C library would take one lane after the other.

Each reduces its argument to a short range, on which Taylor's series is exact in single precision.
"""

import math
import operator
from typing import Any

import numpy as np
from numba.core import types

from weldpeak.kernels.compiler import inlined, overloading
from weldpeak.methods.integral.compiled.source.lanes import Lanes, are_lanes, binary_exponent, power_of_two

# The coefficients, highest first. All but the first series are in the square of their argument.
_EXPONENTIAL = tuple(1 / math.factorial(n) for n in range(7, -1, -1))
_SINE = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(6, -1, -1))
_COSINE = tuple((-1) ** n / math.factorial(2 * n) for n in range(6, -1, -1))
_ARC_TANGENT = tuple((-1) ** n / (2 * n + 1) for n in range(7, -1, -1))
_AREA_TANGENT = tuple(1 / (2 * n + 1) for n in range(4, -1, -1))

_LOG_2 = math.log(2)
_ROOT_2 = math.sqrt(2)
_TAN_OF_AN_EIGHTH = math.tan(math.pi / 8)
_TINY = 1e-30


@inlined
def _series(coefficients: tuple[float, ...], x: Lanes) -> Lanes:
    """By Horner's rule."""
    total = coefficients[0] * x + coefficients[1]
    for coefficient in coefficients[2:]:
        total = total * x + coefficient
    return total


@inlined
def _logarithm(positive: Lanes) -> Lanes:
    """ln m = 2 artanh((m - 1) / (m + 1)), with m within a factor of sqrt 2 from 1."""
    doublings = binary_exponent(_ROOT_2 * positive)
    mantissa = positive * power_of_two(-doublings)
    ratio = (mantissa - 1) / (mantissa + 1)
    return doublings * _LOG_2 + 2 * ratio * _series(_AREA_TANGENT, ratio * ratio)


@inlined
def _within_a_quarter_turn(angle: Lanes) -> tuple[Lanes, Lanes]:
    """The angle less whole half turns, and the sign that these give its sine and cosine."""
    half_turns = np.rint(angle / np.pi)
    is_odd = np.abs(half_turns - 2 * np.rint(half_turns / 2))
    return angle - half_turns * np.pi, 1 - 2 * is_odd


def _sine(angle: Lanes) -> Lanes:
    rest, sign = _within_a_quarter_turn(angle)
    return sign * rest * _series(_SINE, rest * rest)


def _cosine(angle: Lanes) -> Lanes:
    rest, sign = _within_a_quarter_turn(angle)
    return sign * _series(_COSINE, rest * rest)


def _arc_tangent(y: Lanes, x: Lanes) -> Lanes:
    """Within the first octant, measured from its nearer side, and then mirrored into the point's own."""
    lesser = np.minimum(np.abs(x), np.abs(y))
    greater = np.maximum(np.maximum(np.abs(x), np.abs(y)), _TINY)
    is_near_axis = lesser < _TAN_OF_AN_EIGHTH * greater
    slope = np.where(is_near_axis, lesser, lesser - greater) / np.where(is_near_axis, greater, lesser + greater)
    angle = slope * _series(_ARC_TANGENT, slope * slope) + np.where(is_near_axis, 0, np.pi / 4)
    angle = np.where(np.abs(x) < np.abs(y), np.pi / 2 - angle, angle)
    return np.copysign(np.where(x < 0, np.pi - angle, angle), y)


def _power(base: Lanes, exponent: float) -> Lanes:
    """Of a positive base."""
    logarithm = exponent * _logarithm(base)
    doublings = np.rint(logarithm / _LOG_2)
    return power_of_two(doublings) * _series(_EXPONENTIAL, logarithm - doublings * _LOG_2)


def _square(base: Lanes, exponent: int) -> Lanes:
    return base * base


@overloading(np.sin)
def _choose_sine(angle: types.Type) -> Any:
    return _sine if are_lanes(angle) else None


@overloading(np.cos)
def _choose_cosine(angle: types.Type) -> Any:
    return _cosine if are_lanes(angle) else None


@overloading(np.arctan2)
def _choose_arc_tangent(y: types.Type, x: types.Type) -> Any:
    return _arc_tangent if are_lanes(y, x) else None


@overloading(operator.pow)
def _choose_power(base: types.Type, exponent: types.Type) -> Any:
    if not are_lanes(base):
        return None
    if isinstance(exponent, types.IntegerLiteral) and exponent.literal_value == 2:
        return _square
    return _power if isinstance(exponent, types.Float) else None
