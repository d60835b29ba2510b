"""Isoparametric interpolation and quadrature for every shape, linear or quadratic."""

import itertools
from collections.abc import Iterator
from functools import cache, cached_property

import numpy as np

from weldpeak.arrays import Array, Bools, Floats, Ints, groups
from weldpeak.frozen import frozen
from weldpeak.model.mesh import Mesh
from weldpeak.model.shapes import Shape

_SQUARE = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
_TRIANGLE = [(0, 0), (1, 0), (0, 1)]
_CORNERS = {
    Shape.TRIANGLE: _TRIANGLE,
    Shape.QUADRILATERAL: _SQUARE,
    Shape.TETRAHEDRON: [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)],
    Shape.PYRAMID: [*((*corner, 0) for corner in _SQUARE), (0, 0, 1)],
    Shape.WEDGE: [(*corner, z) for z in (-1, 1) for corner in _TRIANGLE],
    Shape.BRICK: [(*corner, z) for z in (-1, 1) for corner in _SQUARE],
}
# The symmetric rule of degree 5 for tetrahedra (Walkington 2000): barycentric coordinates and weight.
_TETRAHEDRON_ORBITS = (
    ((0.3108859192633006,) * 3 + (0.0673422422100982,), 0.1126879257180159),
    ((0.0927352503108912,) * 3 + (0.7217942490673264,), 0.0734930431163619),
    ((0.0455037041256496,) * 2 + (0.4544962958743504,) * 2, 0.0425460207770815),
)
_FLAT = 1e-5  # a volume over that of a box with the same edges
_STEP = 1e-30  # of the complex-step derivative, which has no cancellation


@frozen
class Element:
    shape: Shape
    quadratic: bool

    @cached_property
    def nodes(self) -> Floats:
        """(nodes, dimensions), in local coordinates."""
        corners = np.array(_CORNERS[self.shape], float)
        return np.vstack([corners, corners[np.array(self.shape.topology.edges)].mean(axis=1)[: 12 * self.quadratic]])

    @property
    def centre(self) -> Floats:
        return self.nodes[: self.shape.topology.corner_count].mean(axis=0, keepdims=True)

    def values(self, at: Array) -> Floats:
        """(points, nodes): the shape functions."""
        return self._span(at) @ self._coefficients

    def derivatives(self, at: Floats) -> Floats:
        """(dimensions, points, nodes)"""
        return np.array([self.values(at + 1j * _STEP * axis).imag / _STEP for axis in np.eye(at.shape[1])])

    @cached_property
    def _coefficients(self) -> Floats:
        return np.linalg.inv(self._span(self.nodes))

    def _span(self, at: Array) -> Array:
        order = 1 + self.quadratic
        powers = np.array(list(itertools.product(range(order + 1), repeat=at.shape[1])))
        if self.shape in (Shape.QUADRILATERAL, Shape.BRICK):
            powers = powers[np.sum(powers == 2, axis=1) <= 1]
        elif self.shape == Shape.WEDGE:
            powers = powers[(powers[:, :2].sum(axis=1) <= order) & (powers.sum(axis=1) <= order + 1)]
        else:
            powers = powers[powers.sum(axis=1) <= order]
        by_power = np.array([np.ones_like(at.T), at.T, at.T * at.T])
        terms = np.prod([by_power[own, axis] for axis, own in enumerate(powers.T)], axis=0).T
        if self.shape != Shape.PYRAMID:
            return terms
        # Bedrosian's rational terms, by which a pyramid conforms to both tetrahedra and bricks.
        x, y, z = at.T
        rational = x * y / np.where(z == 1, 1, 1 - z)
        return np.column_stack([terms, rational, *((rational * x, rational * y) if self.quadratic else ())])


@cache
def element(shape: Shape, quadratic: bool) -> Element:
    return Element(shape, quadratic)


def by_kind(mesh: Mesh, elements: Ints) -> Iterator[tuple[Element, Ints]]:
    """Each kind among the `elements`, with its positions in that array."""
    quadratic = mesh.is_quadratic(elements)
    for shape, chosen in mesh.by_shape(elements):
        for is_quadratic, own in groups(quadratic[chosen].astype(np.int8)):
            yield element(shape, bool(is_quadratic)), chosen[own]


def element_nodes(mesh: Mesh, kind: Element, elements: Ints) -> Ints:
    """(elements, nodes), with -1 for a dropped midside node."""
    topology = kind.shape.topology
    midsides = mesh.midsides[elements, : len(topology.edges) * kind.quadratic]
    return np.hstack([mesh.corners[elements, : topology.corner_count], midsides])


def at_nodes(values: Floats, kind: Element, nodes: Ints) -> Floats:
    """(..., nodes, elements) from (all nodes, ...). A dropped midside node gets the mean of its corners."""
    gathered = values.take(nodes.T, 0)
    if nodes.min(initial=0) < 0:
        row, column = np.nonzero(nodes < 0)
        ends = np.array(kind.shape.topology.edges)[column - kind.shape.topology.corner_count]
        gathered[column, row] = gathered[ends.T, row].mean(axis=0)
    return np.ascontiguousarray(np.moveaxis(gathered, (0, 1), (-2, -1)))


def is_misshapen(mesh: Mesh, elements: Ints) -> Bools:
    """Flat, or turned inside out. Files differ in their handedness, so that of most elements counts as right."""
    found = np.zeros(len(elements), bool)
    for shape, chosen in mesh.by_shape(elements):
        kind = element(shape, False)
        at = kind.centre if shape in (Shape.TRIANGLE, Shape.TETRAHEDRON) else quadrature(shape, 2)[0]
        corners = at_nodes(mesh.coordinates, kind, element_nodes(mesh, kind, elements[chosen]))[: at.shape[1]]
        jacobians = kind.derivatives(at)[:, None] @ corners  # (own axes, global axes, points, elements)
        sizes = _determinants(jacobians)
        least = _FLAT * np.prod(np.linalg.norm(jacobians, axis=1), axis=0)
        found[chosen] = np.any(sizes * (1 if np.sum(np.sign(sizes)) >= 0 else -1) <= least, axis=0)
    return found


def _determinants(matrices: Floats) -> Floats:
    """Of (2, 2, ...) or (3, 3, ...). LAPACK takes ten times as long for matrices this small."""
    if len(matrices) == 2:
        return matrices[0, 0] * matrices[1, 1] - matrices[0, 1] * matrices[1, 0]
    return np.sum(matrices[0] * np.cross(matrices[1], matrices[2], axis=0), axis=0)


@cache
def quadrature(shape: Shape, order: int) -> tuple[Floats, Floats]:
    """Points and weights, about `order` along each edge. No rule depends on which corner comes first."""
    if shape == Shape.TETRAHEDRON and order <= 3:
        orbits = [(sorted(set(itertools.permutations(point))), weight) for point, weight in _TETRAHEDRON_ORBITS]
        points = np.vstack([points for points, _ in orbits])[:, 1:]
        return points, np.concatenate([np.full(len(points), weight / 6) for points, weight in orbits])
    if shape in (Shape.TRIANGLE, Shape.TETRAHEDRON):
        return _split_simplex(shape, (order + 1) // 2)
    abscissae, lengths = np.polynomial.legendre.leggauss(order)
    line = abscissae[:, None], lengths
    if shape == Shape.QUADRILATERAL:
        return _product(line, line)
    base = quadrature(Shape.TRIANGLE if shape == Shape.WEDGE else Shape.QUADRILATERAL, order)
    points, weights = _product(base, line)
    if shape == Shape.PYRAMID:
        width = (1 - points[:, 2]) / 2
        return np.column_stack([points[:, :2] * width[:, None], 1 - width]), weights * width**2 / 2
    return points, weights


def _product(first: tuple[Floats, Floats], second: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    one, other = np.indices((len(first[1]), len(second[1]))).reshape(2, -1)
    return np.hstack([first[0][one], second[0][other]]), first[1][one] * second[1][other]


def _split_simplex(shape: Shape, order: int) -> tuple[Floats, Floats]:
    """Gauss's rule on the quadrilateral or brick that belongs to each corner."""
    corners = np.array(_CORNERS[shape], float)
    box = element(Shape.BRICK if shape == Shape.TETRAHEDRON else Shape.QUADRILATERAL, False)
    at, weights = quadrature(box.shape, order)
    points = []
    for first in range(len(corners)):
        own, *others = np.roll(corners, first, axis=0)
        piece = (own + (box.nodes > 0) @ others) / (1 + np.sum(box.nodes > 0, axis=1, keepdims=True))
        points.append(box.values(at) @ piece)
    volumes = np.abs(np.linalg.det((box.derivatives(at) @ piece).swapaxes(0, 1)))
    return np.vstack(points), np.tile(weights * volumes, len(corners))
