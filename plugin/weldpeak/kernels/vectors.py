"""Vectors as tuples of three, and matrices as three of those. The components are arrays, numbers or lanes."""

import math
from typing import Any

from weldpeak.arrays import Floats

Vector = tuple[Any, Any, Any]
Matrix = tuple[Vector, Vector, Vector]


def vector(row: Floats) -> Vector:
    return row[0], row[1], row[2]


def store(row: Floats, own: Vector) -> None:
    row[0], row[1], row[2] = own


def matrix(rows: Floats) -> Matrix:
    return vector(rows[0]), vector(rows[1]), vector(rows[2])


def plus(first: Vector, second: Vector) -> Vector:
    return first[0] + second[0], first[1] + second[1], first[2] + second[2]


def minus(first: Vector, second: Vector) -> Vector:
    return first[0] - second[0], first[1] - second[1], first[2] - second[2]


def scaled(factor: Any, own: Vector) -> Vector:
    return factor * own[0], factor * own[1], factor * own[2]


def dot(first: Vector, second: Vector) -> Any:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]


def unit(own: Vector) -> Vector:
    """Of plain numbers. A zero vector stays zero."""
    length = math.sqrt(dot(own, own))
    divisor = length if length > 0 else 1.0
    return own[0] / divisor, own[1] / divisor, own[2] / divisor


def cross(first: Vector, second: Vector) -> Vector:
    x, y, z = first
    return y * second[2] - z * second[1], z * second[0] - x * second[2], x * second[1] - y * second[0]


def along_rows(rows: Matrix, own: Vector) -> Vector:
    """The matrix times the vector."""
    return dot(rows[0], own), dot(rows[1], own), dot(rows[2], own)


def combined(factors: Vector, rows: Matrix) -> Vector:
    """The vector times the matrix."""
    return along_rows(transposed(rows), factors)


def transposed(rows: Matrix) -> Matrix:
    first, second, third = rows
    return (first[0], second[0], third[0]), (first[1], second[1], third[1]), (first[2], second[2], third[2])


def product(first: Matrix, second: Matrix) -> Matrix:
    return combined(first[0], second), combined(first[1], second), combined(first[2], second)


def added(first: Matrix, second: Matrix) -> Matrix:
    return plus(first[0], second[0]), plus(first[1], second[1]), plus(first[2], second[2])


def multiple(factor: Any, rows: Matrix) -> Matrix:
    return scaled(factor, rows[0]), scaled(factor, rows[1]), scaled(factor, rows[2])


def outer(first: Vector, second: Vector) -> Matrix:
    return scaled(first[0], second), scaled(first[1], second), scaled(first[2], second)
