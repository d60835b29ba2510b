"""Stresses, displacements and constraints of a result file, decoded on demand."""

from collections.abc import Iterator
from dataclasses import field
from functools import cached_property, partial

import numpy as np
from numpy.typing import DTypeLike

from weldpeak.arrays import Bools, Floats, Ints, as_items, distinct, indices_of, positions
from weldpeak.frozen import frozen
from weldpeak.memory import Memory
from weldpeak.model.mesh import Mesh
from weldpeak.model.model import Constraints
from weldpeak.model.shapes import COLLAPSED, Shape
from weldpeak.model.tensors import rotated
from weldpeak.readers.rst.encodings import require
from weldpeak.readers.rst.headers import SetHeader
from weldpeak.readers.rst.parts import Part
from weldpeak.readers.rst.records import Records

# Positions in an element's table of pointers. A pointer of 0 means "not stored", a negative one "all zero".
NODAL_FORCES, STRESS, _PLASTIC_STRAIN, _CREEP_STRAIN, EULER_ANGLES = 1, 2, 6, 7, 9
_NEEDED_POINTERS = EULER_ANGLES + 1
_MOST_POINTERS = 64
_LONGEST_RECORD = 1 << 16
_ITEMS_PER_NODE = (6, 11)  # old releases add the principal and equivalent stresses
_UNDEFINED = 2.0**100
_TRANSLATIONS = (1, 2, 3)
_ROTATIONS = (4, 5, 6)


@frozen
class RstResults:
    """Of the solid or plane elements of the `mesh`, unless the parts and slots are those of other elements."""

    mesh: Mesh
    parts: tuple[Part, ...]
    part_of_element: Ints
    slot_of_element: Ints  # position in its part's element order
    nodal_angles: Floats
    _memory: Memory = field(default_factory=Memory)

    def corner_stresses(self, elements: Ints, result_set: int) -> Floats:
        size = len(elements), self.mesh.corners.shape[1], 6
        pieces = []
        # A layered element stores its top and bottom layer, in the axes of those layers.
        layered = self.mesh.is_layered(elements)
        for part in self.parts:
            with part.open_set(result_set) as (records, header):
                found, bases, tables = self.element_tables(part, records, header, elements)
                for shape, chosen in self.mesh.by_shape(elements[found]):
                    chosen = chosen[(tables[chosen, STRESS] != 0) & ~layered[found[chosen]]]
                    own = _as_slice(chosen)
                    pieces.append((found[own], _stresses(records, bases[own], tables[own], shape)))
        if pieces and pieces[0][1].shape == size:
            return pieces[0][1]
        stresses = np.full(size, np.nan)
        for rows, values in pieces:
            stresses[rows, : values.shape[1]] = values
        return stresses

    def midside_stresses(self, nodes: Ints, result_set: int) -> None:
        return None

    def yielded(self, elements: Ints, result_set: int) -> Bools:
        yielded = np.zeros(len(elements), bool)
        for part in self.parts:
            with part.open_set(result_set) as (records, header):
                found, bases, tables = self.element_tables(part, records, header, elements)
                for offsets in tables[:, _PLASTIC_STRAIN], tables[:, _CREEP_STRAIN]:
                    for chosen, strains in by_size(records, bases, offsets):
                        yielded[found[chosen]] |= np.any(strains != 0, axis=1)
        return yielded

    def displacements(self, result_set: int) -> Floats:
        return self._nodal_vectors(result_set, _TRANSLATIONS)

    def rotations(self, result_set: int) -> Floats:
        """(nodes, 3) in radians and global axes."""
        return self._nodal_vectors(result_set, _ROTATIONS)

    def _nodal_vectors(self, result_set: int, freedoms: tuple[int, ...]) -> Floats:
        pieces = []
        for part in self.parts:
            with part.open_set(result_set) as (records, header):
                if header.nodal_solution and set(freedoms) & set(header.degrees_of_freedom):
                    pieces.append(_nodal_solution(records, header, self._nodes_of[part], freedoms))
        vectors = _by_node(pieces, len(self.mesh.node_numbers))
        turned = self._turned_nodes
        vectors[turned] = np.einsum("nij,nj->ni", turned_axes(self.nodal_angles[turned]), vectors[turned])
        return vectors

    def constraints(self, result_set: int) -> Constraints | None:
        return self._memory.recall(("constraints", result_set), None, partial(self._read_constraints, result_set))

    def _read_constraints(self, result_set: int) -> Constraints | None:
        held = []
        for part in self.parts:
            with part.open_set(result_set) as (records, header):
                if header.constraints:
                    held.append(_held(records, header.constraints))
        if not held:
            return None
        listed = np.hstack(held)
        # Most sets are held alike, and then share one object.
        return self._memory.recall("constraints", listed.tobytes(), partial(self._constraints, *listed))

    def _constraints(self, numbers: Ints, freedoms: Ints) -> Constraints:
        numbers, freedoms = np.divmod(distinct(4 * numbers + freedoms), 4)
        nodes = positions(self.mesh.node_numbers, numbers)
        nodes, freedoms = nodes[nodes >= 0], freedoms[nodes >= 0]
        directions = np.eye(3).take(freedoms - 1, 0)
        turned = np.flatnonzero(positions(self._turned_nodes, nodes) >= 0)
        directions[turned] = np.einsum("nij,nj->ni", turned_axes(self.nodal_angles[nodes[turned]]), directions[turned])
        return Constraints(nodes, directions)

    @cached_property
    def _nodes_of(self) -> dict[Part, Ints]:
        """The index in the mesh of each row of a part's nodal solutions, or -1."""
        return {part: indices_of(self.mesh.node_numbers, part.node_order) for part in self.parts}

    @cached_property
    def _turned_nodes(self) -> Ints:
        return distinct(np.nonzero(self.nodal_angles)[0]) if self.nodal_angles.any() else np.zeros(0, int)

    def element_tables(
        self, part: Part, records: Records, header: SetHeader, elements: Ints
    ) -> tuple[Ints, Ints, Ints]:
        """The positions in `elements` that have results in this part, their tables' pointers, and the tables."""
        own = np.flatnonzero(self.part_of_element[elements] == self.parts.index(part))
        offsets: Ints = np.zeros(len(own), int)
        if header.element_solutions:
            offsets = records.read_pointers(header.element_solutions, self.slot_of_element[elements[own]])
        bases = header.element_solutions + offsets[offsets != 0]
        tables = np.zeros((len(bases), _NEEDED_POINTERS), np.int32)
        for chosen, pointers in records.by_size(bases, _MOST_POINTERS, np.int32):
            tables[_as_slice(chosen), : pointers.shape[1]] = pointers[:, :_NEEDED_POINTERS]
        return own[offsets != 0], bases, tables


def by_size(records: Records, bases: Ints, offsets: Ints, dtype: DTypeLike = float) -> Iterator[tuple[Ints, Floats]]:
    """The stored ones among these records of floats, in groups of equal size."""
    stored = np.flatnonzero(offsets > 0)
    for own, values in records.by_size(bases[stored] + offsets[stored], _LONGEST_RECORD, dtype):
        yield stored[own], values


def _as_slice(positions: Ints) -> Ints | slice:
    """Ascending positions without a gap become a slice, through which NumPy copies several times as fast."""
    if len(positions) and positions[-1] - positions[0] == len(positions) - 1:
        return slice(positions[0], positions[-1] + 1)
    return positions


def _by_node(pieces: list[tuple[Ints, Floats]], count: int) -> Floats:
    """(count, 3) from some nodes (n,) with their vectors (n, 3); NaN at the others. A node of -1 is not in the mesh."""
    if len(pieces) == 1 and np.array_equal(pieces[0][0], np.arange(count, dtype=np.int32)):
        return pieces[0][1]
    vectors = np.full((count + 1, 3), np.nan)
    for nodes, values in pieces:
        as_items(vectors)[nodes] = as_items(values)
    return vectors[:-1]


def _stresses(records: Records, bases: Ints, tables: Ints, shape: Shape) -> Floats:
    """(elements, corners, 6) in global axes."""
    stored = [
        (chosen, _at_corners(values, shape, _ITEMS_PER_NODE)[..., :6])
        for chosen, values in by_size(records, bases, tables[:, STRESS])
    ]
    if len(stored) == 1 and len(stored[0][0]) == len(bases):
        stresses = np.ascontiguousarray(stored[0][1])
    else:
        stresses = np.zeros((len(bases), shape.topology.corner_count, 6))
        for chosen, values in stored:
            stresses[chosen] = values
    for chosen, values in by_size(records, bases, tables[:, EULER_ANGLES]):
        angles = values[:, None] if values.shape[1] == 3 else _at_corners(values, shape, (3,))
        stresses[chosen] = rotated(stresses[chosen], turned_axes(angles))
    return stresses


def _at_corners(values: Floats, shape: Shape, item_counts: tuple[int, ...]) -> Floats:
    """One row per distinct corner. A collapsed element stores a row for each corner of its full shape."""
    layouts = {shape.topology.corner_count: list(range(shape.topology.corner_count))}
    layouts |= {full.topology.corner_count: ways[shape][1] for full, ways in COLLAPSED.items() if shape in ways}
    fitting = [(count, items) for count in layouts for items in item_counts if count * items == values.shape[1]]
    require(len(fitting) == 1)
    count, items = fitting[0]
    by_corner = values.reshape(-1, count, items)
    return by_corner if count == shape.topology.corner_count else by_corner[:, layouts[count]]


def turned_axes(angles_deg: Floats) -> Floats:
    """Matrices whose columns are the local axes: turned about z, then the new x, then the new y."""
    matrices = np.eye(3)
    for angle, (first, second) in zip(
        np.moveaxis(np.radians(angles_deg), -1, 0), [(0, 1), (1, 2), (2, 0)], strict=True
    ):
        turn = np.broadcast_to(np.eye(3), (*angle.shape, 3, 3)).copy()
        turn[..., first, first] = turn[..., second, second] = np.cos(angle)
        turn[..., second, first], turn[..., first, second] = np.sin(angle), -np.sin(angle)
        matrices = matrices @ turn
    return matrices


def _nodal_solution(
    records: Records, header: SetHeader, node_order: Ints, freedoms: tuple[int, ...]
) -> tuple[Ints, Floats]:
    """The nodes among `node_order` that have values, and those of these three degrees of freedom in nodal axes."""
    values = records.read(header.nodal_solution)
    require(len(values) % header.values_per_node == 0)
    table = values.reshape(-1, header.values_per_node)[: len(node_order)]
    if len(table) < len(node_order):  # written for some nodes only, which the next record lists
        node_order = node_order[records.read(records.after(header.nodal_solution)) - 1]
        require(len(node_order) == len(table))
    vectors = table.astype(float, copy=False)
    if tuple(header.degrees_of_freedom) != freedoms or table.shape[1] != len(freedoms):
        vectors = np.zeros((len(table), 3))
        for column, freedom in enumerate(header.degrees_of_freedom):
            if freedom in freedoms:
                vectors[:, freedoms.index(freedom)] = table[:, column]
    if not vectors.max(initial=0) < _UNDEFINED:
        vectors[vectors == _UNDEFINED] = np.nan
    return node_order, vectors


def _held(records: Records, pointer: int) -> Ints:
    """(2, n): node number and degree of freedom of each translation that is held at zero."""
    index = records.read(pointer)
    count, nodes_at, values_at, separate_freedoms = (int(index[item]) for item in (0, 1, 2, 6))
    if not count:
        return np.zeros((2, 0), np.int64)
    numbers = records.read(pointer + nodes_at).astype(np.int64)
    if separate_freedoms:
        freedoms = records.read(records.after(pointer + nodes_at))
    else:
        numbers, freedoms = np.divmod(numbers, 32)
    values = records.read(pointer + values_at)
    require(len(numbers) == len(freedoms) == count and len(values) == 4 * count)
    is_translation = (freedoms >= _TRANSLATIONS[0]) & (freedoms <= _TRANSLATIONS[-1])
    return np.stack([numbers, freedoms])[:, is_translation & (values[::4] == 0)]
