"""Element shapes. Corners and edges are in VTK's order, which is also that of Ansys."""

from enum import IntEnum

from weldpeak.frozen import frozen_value


class Shape(IntEnum):
    TRIANGLE = 0
    QUADRILATERAL = 1
    TETRAHEDRON = 2
    PYRAMID = 3
    WEDGE = 4
    BRICK = 5

    @property
    def topology(self) -> "Topology":
        return _TOPOLOGIES[self]


@frozen_value
class Topology:
    """Corner indices of a shape's edges and faces. The midside node of edge k is midside k."""

    corner_count: int
    edges: tuple[tuple[int, int], ...]
    faces: tuple[tuple[int, ...], ...] = ()

    def edges_round(self, face: tuple[int, ...]) -> list[int]:
        """The edge from each corner of `face` to the next."""
        edges = [set(edge) for edge in self.edges]
        return [edges.index({*pair}) for pair in zip(face, face[1:] + face[:1], strict=True)]


def _ring(*corners: int) -> tuple[tuple[int, int], ...]:
    return tuple(zip(corners, corners[1:] + corners[:1], strict=True))


_TOPOLOGIES = {
    Shape.TRIANGLE: Topology(3, _ring(0, 1, 2)),
    Shape.QUADRILATERAL: Topology(4, _ring(0, 1, 2, 3)),
    Shape.TETRAHEDRON: Topology(
        4, (*_ring(0, 1, 2), (0, 3), (1, 3), (2, 3)), ((0, 2, 1), (0, 1, 3), (1, 2, 3), (2, 0, 3))
    ),
    Shape.PYRAMID: Topology(
        5,
        (*_ring(0, 1, 2, 3), (0, 4), (1, 4), (2, 4), (3, 4)),
        ((0, 3, 2, 1), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)),
    ),
    Shape.WEDGE: Topology(
        6,
        (*_ring(0, 1, 2), *_ring(3, 4, 5), (0, 3), (1, 4), (2, 5)),
        ((0, 2, 1), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)),
    ),
    Shape.BRICK: Topology(
        8,
        (*_ring(0, 1, 2, 3), *_ring(4, 5, 6, 7), (0, 4), (1, 5), (2, 6), (3, 7)),
        ((0, 3, 2, 1), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)),
    ),
}

# Solvers write the simpler shapes as bricks or quadrilaterals with repeated nodes. For each: which
# corners of the full shape coincide, and which of its corners and edges remain.
COLLAPSED: dict[Shape, dict[Shape, tuple[list[tuple[int, int]], list[int], list[int]]]] = {
    Shape.BRICK: {
        Shape.TETRAHEDRON: ([(2, 3), (4, 5), (4, 6), (4, 7)], [0, 1, 2, 4], [0, 1, 3, 8, 9, 10]),
        Shape.PYRAMID: ([(4, 5), (4, 6), (4, 7)], [0, 1, 2, 3, 4], [0, 1, 2, 3, 8, 9, 10, 11]),
        Shape.WEDGE: ([(2, 3), (6, 7)], [0, 1, 2, 4, 5, 6], [0, 1, 3, 4, 5, 7, 8, 9, 10]),
    },
    Shape.QUADRILATERAL: {Shape.TRIANGLE: ([(2, 3)], [0, 1, 2], [0, 1, 3])},
}
