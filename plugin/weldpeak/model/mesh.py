"""The solid or plane elements of a model.

Node and element *numbers* are the solver's labels. Everything else holds *indices* into the arrays
here, with -1 for "none".
"""

import itertools
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import Literal

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, as_items, distinct, flags, matches, positions
from weldpeak.cores import in_parallel
from weldpeak.errors import ResultFileError
from weldpeak.frozen import frozen, frozen_value
from weldpeak.kernels import either, repay
from weldpeak.model.links import Links
from weldpeak.model.shapes import COLLAPSED, Shape

MAX_ELEMENTS = 50_000_000
MAX_NODES = 200_000_000
_CORNERS_AT_ONCE = 1 << 19
_ELEMENTS_AT_ONCE = 1 << 15

PlaneState = Literal["plane stress", "plane strain", "axisymmetric"]


@frozen_value
class ElementType:
    """An element formulation. `key_options[k]` is Ansys's KEYOPT(k); absent means 0."""

    name: str
    key_options: tuple[tuple[int, int], ...] = ()
    plane_state: PlaneState | None = None
    layered: bool = False

    def key_option(self, number: int) -> int:
        return dict(self.key_options).get(number, 0)


@frozen
class Mesh:
    node_numbers: Ints  # (nodes,), ascending
    coordinates: Floats  # (nodes, 3)
    element_numbers: Ints  # (elements,)
    shapes: Ints  # (elements,), values of Shape
    corners: Ints  # (elements, up to 8)
    midsides: Ints  # (elements, up to 12)
    material_numbers: Ints  # (elements,)
    type_indices: Ints  # (elements,), into `types`
    types: tuple[ElementType, ...]

    @property
    def is_plane(self) -> bool:
        return bool(len(self.shapes)) and bool(self.shapes[0] <= Shape.QUADRILATERAL)

    @property
    def is_large(self) -> bool:
        """Whether it repays kernels and threads."""
        return repay(len(self.shapes))

    @cached_property
    def links(self) -> Links:
        """Into its `corners`. Raises `NoKernelError`."""
        return Links.of(self.corners, len(self.node_numbers))

    def by_shape(self, elements: Ints | None = None) -> Iterator[tuple[Shape, Ints]]:
        """Each shape among `elements` (default: all), with its positions in that array."""
        shapes = self.shapes if elements is None else self.shapes[elements]
        for shape in np.flatnonzero(np.bincount(shapes)).tolist():
            yield Shape(shape), np.flatnonzero(shapes == shape)

    def elements_at(self, nodes: Ints) -> tuple[Ints, Ints, Ints]:
        """Every meeting of an element with one of `nodes`: position in `nodes`, element, its corner."""
        return either(self._linked_to, self._searched_for, self.is_large)(nodes)

    def _linked_to(self, nodes: Ints) -> tuple[Ints, Ints, Ints]:
        position, places = self.links.at(nodes)
        elements, corners = np.divmod(places, self.corners.shape[1] or 1)
        return position, elements, corners

    def _searched_for(self, nodes: Ints) -> tuple[Ints, Ints, Ints]:
        is_asked = flags(nodes, len(self.node_numbers))
        listed = self.corners.reshape(-1)

        def found_from(first: int) -> Ints:
            return first + np.flatnonzero(is_asked.take(listed[first : first + _CORNERS_AT_ONCE]))

        found = np.concatenate(in_parallel(found_from, range(0, len(listed) + 1, _CORNERS_AT_ONCE)))
        elements, corners = np.divmod(found, self.corners.shape[1] or 1)
        position, entry = matches(nodes, self.corners[elements, corners])
        return position, elements[entry], corners[entry]

    def centres(self, elements: Ints) -> Floats:
        corners = self.corners.take(elements, 0)
        points = self.coordinates.take(corners.T, 0)
        if corners.min(initial=0) >= 0:
            return points.sum(axis=0) / corners.shape[1]
        points[corners.T < 0] = 0
        return points.sum(axis=0) / np.sum(corners >= 0, axis=1, keepdims=True)

    def part(self, elements: Ints) -> "Mesh":
        """Only these elements, and only their corner nodes."""
        corners = self.corners[elements]
        nodes = distinct(corners[corners >= 0])
        return Mesh(
            node_numbers=self.node_numbers[nodes],
            coordinates=self.coordinates[nodes],
            element_numbers=self.element_numbers[elements],
            shapes=self.shapes[elements],
            corners=positions(nodes, corners),
            midsides=corners[:, :0],
            material_numbers=self.material_numbers[elements],
            type_indices=self.type_indices[elements],
            types=self.types,
        )

    def is_layered(self, elements: Ints | slice) -> Bools:
        return np.array([kind.layered for kind in self.types], bool).take(self.type_indices[elements])

    def is_quadratic(self, elements: Ints) -> Bools:
        # Along short rows NumPy reduces slowly, and the first midside node nearly always settles it.
        found = np.any(self.midsides[elements, :1] >= 0, axis=1)
        found[~found] = np.any(self.midsides[elements[~found]] >= 0, axis=1)
        return found


@frozen
class Cells:
    """Elements of one shape as a file lists them: corners, then midside nodes if there are any."""

    shape: Shape
    elements: Ints
    nodes: Ints


def check_size(nodes: int, elements: int) -> None:
    if nodes > MAX_NODES or elements > MAX_ELEMENTS:
        raise ResultFileError(
            f"the model has {nodes:,} nodes and {elements:,} elements; the limits are {MAX_NODES:,} "
            f"and {MAX_ELEMENTS:,}. Assess a submodel."
        )


def connect(cells: Sequence[Cells], element_numbers: Ints) -> tuple[Ints, Ints, Ints]:
    """The shapes, corners and midside nodes of a `Mesh`, collapsed elements in their true shape."""
    blocks = [block for listed in cells for block in _true_shapes(listed) if len(block.elements)]
    count = len(element_numbers)
    corner_width = max((block.shape.topology.corner_count for block in blocks), default=0)
    midside_width = max((block.nodes.shape[1] - block.shape.topology.corner_count for block in blocks), default=0)
    shapes = np.zeros(count, np.int8)
    corners = np.full((count, corner_width), -1, np.int32)
    midsides = np.full((count, midside_width), -1, np.int32)

    def fill(block: Cells, first: int) -> None:
        batch = slice(first, first + _ELEMENTS_AT_ONCE)
        own = batch if len(block.elements) == count else block.elements[batch]
        nodes = np.ascontiguousarray(block.nodes[batch], np.int32)
        split = block.shape.topology.corner_count
        _refuse_broken(np.ascontiguousarray(nodes[:, :split].T), element_numbers[own])
        as_items(corners[:, :split])[own] = as_items(nodes[:, :split])
        if nodes.shape[1] > split:
            as_items(midsides[:, : nodes.shape[1] - split])[own] = as_items(nodes[:, split:])

    for block in blocks:
        shapes[block.elements if len(block.elements) < count else slice(None)] = block.shape
        in_parallel(partial(fill, block), range(0, len(block.elements), _ELEMENTS_AT_ONCE))
    return shapes, corners, midsides


def _true_shapes(cells: Cells) -> Iterator[Cells]:
    corner_count = cells.shape.topology.corner_count
    remaining = np.ones(len(cells.elements), bool)
    for shape, (coinciding, corners, edges) in COLLAPSED.get(cells.shape, {}).items():
        first, second = np.transpose(coinciding)
        found = remaining & np.all(cells.nodes[:, first] == cells.nodes[:, second], axis=1)
        midsides = [corner_count + edge for edge in edges] if cells.nodes.shape[1] > corner_count else []
        yield Cells(shape, cells.elements[found], cells.nodes[found][:, corners + midsides])
        remaining &= ~found
    yield cells if remaining.all() else Cells(cells.shape, cells.elements[remaining], cells.nodes[remaining])


def _refuse_broken(columns: Ints, element_numbers: Ints) -> None:
    broken = columns.min(axis=0) < 0
    for one, other in itertools.combinations(columns, 2):
        broken |= one == other
    if broken.any():
        raise ResultFileError(
            f"element {element_numbers[broken][0]} has a missing or repeated corner node and is no valid "
            "shape. Mend the mesh and solve again."
        )
