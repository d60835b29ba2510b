"""The geometry records of one result file, still labelled by the solver's numbers."""

from collections.abc import Callable
from functools import partial

import numpy as np

from weldpeak.arrays import Floats, Ints, as_items, distinct, ranks, rows
from weldpeak.cores import side_by_side
from weldpeak.frozen import frozen
from weldpeak.kernels import Kernel, either, repay
from weldpeak.model.mesh import MAX_NODES
from weldpeak.model.model import Material
from weldpeak.readers.rst.element_library import AnsysType, describe
from weldpeak.readers.rst.encodings import require
from weldpeak.readers.rst.headers import GeometryHeader, read_geometry_header, text
from weldpeak.readers.rst.records import Records

_ATTRIBUTES = 10  # items of an element record before its nodes
_USED_ATTRIBUTES = [8, 0, 1, 2, 3, 5]  # its number, material, type, real constants, section, and whether it is dead
_MOST_NODES = 20
_SAMPLED_EVERY = 256  # one in so many element records shows how long they are likely to be
_NODE_ITEMS = 7  # its number, coordinates and angles
_NODE_RECORD_WORDS = 20  # seven doubles in the longest encoding
_TABLE_WITH_NUMBERS = -101
_EX, _EY, _EZ, _NUXY, _PRXY = 0, 1, 2, 3, 27
_FIRST_VALUE = 100  # of a property record; its temperatures come before
_DEFAULT_POISSON = 0.3
_LARGEST = 1e30
_NODE_COMPONENT, _ELEMENT_COMPONENT = 1, 2
_SHELL_SECTION = 2
_FIRST_LAYER = 30  # in a section's record: its thickness, and then its material

_Plate = tuple[float, float, float]  # the thickness, the number of layers, and the first layer's material or 0
_NO_PLATE = np.nan, 0, 0

_SPLIT_NODES = Kernel(f"{__package__}.record_kernels", "split_nodes")


@frozen
class Nodes:
    numbers: Ints
    coordinates: Floats
    angles: Floats  # (nodes, 3), degrees: the nodal axes


@frozen
class Elements:
    """In the order of the element solutions."""

    numbers: Ints
    materials: Ints
    types: Ints
    real_sets: Ints
    alive: Ints
    nodes: Ints  # (elements, up to 20), 0 for none
    thickness: Floats  # of a shell, from its section or else its real constants; NaN without either
    layers: Ints  # of a shell's section; 0 without one


@frozen
class Component:
    name: str
    of_elements: bool
    numbers: Ints


@frozen
class Geometry:
    nodes: Nodes
    elements: Elements
    types: dict[int, AnsysType]
    materials: dict[int, Material]
    components: list[Component]


def read_geometry(records: Records, pointer: int) -> Geometry:
    header = read_geometry_header(records, pointer)
    types = _types(records, header)
    read_nodes = partial(_nodes, records, header)
    nodes, elements = side_by_side(read_nodes, partial(_elements, records, header, types), repay(header.element_count))
    return Geometry(nodes, elements, types, _materials(records, header), _components(records, header))


def _nodes(records: Records, header: GeometryHeader) -> Nodes:
    pointers = records.sequence(header.nodes, header.node_count, _NODE_RECORD_WORDS)
    count = len(pointers)
    nodes = Nodes(np.empty(count, np.int64), np.empty((count, 3)), np.zeros((count, 3)))

    def take(own: slice, table: Floats) -> None:
        require(-_LARGEST < table.min() <= table.max() < _LARGEST)
        either(_split_by_kernel, _split, repay(header.element_count))(table, rows(nodes, own))

    require(records.in_tables(pointers, _NODE_ITEMS, float, take) <= _NODE_ITEMS)
    require(nodes.numbers.min() >= 1 and nodes.numbers.max() < 2**31)
    return nodes


def _split(table: Floats, nodes: Nodes) -> None:
    """Fills the `nodes` from their records. Their angles start as zeros, which take no memory until written."""
    nodes.numbers[:] = table[:, 0].clip(0, 2**31)
    nodes.coordinates[:] = table[:, 1:4]
    if table[:, 4:].any():
        nodes.angles[:] = table[:, 4:]


def _split_by_kernel(table: Floats, nodes: Nodes) -> None:
    _SPLIT_NODES(table, nodes.numbers, nodes.coordinates, nodes.angles)


def _element_records(records: Records, pointers: Ints, width: int) -> tuple[Ints, Ints]:
    """The used attributes (6, elements) and the nodes (elements, up to 20), given a guess of the records' `width`."""
    # Filled at once, since this thread can fetch their fresh pages while the other still loads the kernels.
    attributes = np.full((len(_USED_ATTRIBUTES), len(pointers)), 0, np.int32)
    nodes = np.full((len(pointers), width - _ATTRIBUTES), 0, np.int32)

    def take(own: slice, table: Ints) -> None:
        for attribute, column in zip(attributes, _USED_ATTRIBUTES, strict=True):
            attribute[own] = table[:, column]
        as_items(nodes)[own] = as_items(table[:, _ATTRIBUTES:width])

    sizes = records.in_tables(pointers, width, np.int32, take)
    longer = np.flatnonzero(sizes > width)
    if (longest := _longest_ordinary(sizes[longer])) > width:
        return _element_records(records, pointers, longest)
    # Superelements and general axisymmetric solids have more nodes; only their attributes matter.
    for position in longer.tolist():
        take(slice(position, position + 1), records.read(int(pointers[position])).astype(np.int32)[None])
    return attributes, nodes


def _longest_ordinary(sizes: Ints) -> int:
    return int(sizes[sizes <= _ATTRIBUTES + _MOST_NODES].max(initial=_ATTRIBUTES + 1))


def _elements(records: Records, header: GeometryHeader, kinds: dict[int, AnsysType]) -> Elements:
    pointers = records.read_pointers(header.elements)
    pointers += header.elements
    require(len(pointers) == header.element_count)
    sampled_sizes = records.sizes(pointers[::_SAMPLED_EVERY])
    attributes, nodes = _element_records(records, pointers, _longest_ordinary(sampled_sizes))
    numbers, materials, types, real_sets, sections, dead = attributes
    thickness = np.full(len(numbers), np.nan, np.float32)
    layers = np.zeros(len(numbers), np.int16)
    shells = np.flatnonzero(np.isin(types, [number for number, kind in kinds.items() if kind.is_shell]))
    if len(shells):
        thickness = thickness.astype(float)
        of_sections = _of_each(records, header, header.sections, sections[shells], _shell_section)
        thickness[shells], layers[shells], of_layer = of_sections.T
        materials[shells] = np.where(of_layer > 0, of_layer, materials[shells])
        plain = shells[layers[shells] == 0]
        thickness[plain] = _of_each(records, header, header.real_constants, real_sets[plain], _real_thickness)[:, 0]
    return Elements(numbers, materials, types, real_sets, dead == 0, nodes, thickness, layers)


def _of_each(
    records: Records, header: GeometryHeader, index: int, numbers: Ints, read: Callable[[Floats], _Plate]
) -> Floats:
    """(n, 3): what `read` takes from the section or the real constants of each of these numbers."""
    offsets = {}
    if index:
        listed = records.read(index).tolist()
        mapped = records.read(records.after(index)).tolist() if header.types_are_mapped else []
        offsets = dict(zip(listed, mapped, strict=False) if mapped else enumerate(listed, 1))
    used = distinct(numbers)
    found = [read(records.read(index + offsets[one])) if offsets.get(one) else _NO_PLATE for one in used.tolist()]
    return np.reshape(found, (-1, 3))[np.searchsorted(used, numbers)]


def _shell_section(record: Floats) -> _Plate:
    if len(record) <= _FIRST_LAYER + 1 or record[1] != _SHELL_SECTION:
        return _NO_PLATE
    thickness, layers, material = record[[4, 5, _FIRST_LAYER + 1]].tolist()
    require(abs(thickness) < _LARGEST and 0 <= layers < 2**15 and 0 <= material < 2**31)
    return thickness, layers, material


def _real_thickness(record: Floats) -> _Plate:
    """The first four constants are the thickness at the corners; a 0 stands for the first."""
    corners = record[:4]
    require(len(corners) and np.all(np.abs(corners) < _LARGEST))
    return float(np.where(corners > 0, corners, corners[0]).mean()), 0, 0


def _types(records: Records, header: GeometryHeader) -> dict[int, AnsysType]:
    offsets = records.read(records.after(header.types) if header.types_are_mapped else header.types)
    described = (records.read(header.types + int(offset))[:20].tolist() for offset in offsets[offsets > 0])
    return {items[0]: describe(items[1], items[2:]) for items in described}


def _materials(records: Records, header: GeometryHeader) -> dict[int, Material]:
    if not header.materials or header.material_count <= 0:
        return {}
    index = records.read(header.materials)
    numbered = index[0] == _TABLE_WITH_NUMBERS
    first, width = (3, header.properties_per_material + 1) if numbered else (0, header.properties_per_material)
    require(width > _PRXY + 1 and first + header.material_count * width <= len(index))
    table = index[first : first + header.material_count * width].reshape(-1, width)
    numbers = table[:, 0].tolist() if numbered else range(1, len(table) + 1)

    def value(offset: int) -> float | None:
        found = float(records.read(header.materials + offset)[_FIRST_VALUE]) if offset else None
        require(abs(found or 0) < _LARGEST)
        return found

    materials = {}
    for number, offsets in zip(numbers, table[:, int(numbered) :].tolist(), strict=True):
        ex, ey, ez, nuxy, prxy = (value(offsets[item]) for item in (_EX, _EY, _EZ, _NUXY, _PRXY))
        if ex:
            poisson = next(ratio for ratio in (prxy, nuxy, _DEFAULT_POISSON) if ratio is not None)
            materials[number] = Material(ex, poisson, isotropic={ey or ex, ez or ex} == {ex})
    return materials


def _components(records: Records, header: GeometryHeader) -> list[Component]:
    components = []
    pointer = header.components
    for _ in range(header.component_count if pointer else 0):
        record = records.read(pointer)
        if record[0] in (_NODE_COMPONENT, _ELEMENT_COMPONENT):
            of_elements = bool(record[0] == _ELEMENT_COMPONENT)
            name = text(record[1:9]).partition(" ")[0]  # some releases leave junk after the padding
            components.append(Component(name, of_elements, _expand_ranges(record[9:])))
        pointer = records.after(pointer)
    return components


def _expand_ranges(packed: Ints) -> Ints:
    """A negative entry continues the entry before it up to its magnitude: 1, -3, 7 is 1, 2, 3, 7."""
    entries = packed[packed != 0].astype(np.int64)
    firsts = np.where(entries < 0, np.abs(np.roll(entries, 1)) + 1, entries)
    counts = np.abs(entries) - firsts + 1
    require((counts >= 0).all() and counts.sum() <= MAX_NODES)
    return np.repeat(firsts, counts) + ranks(counts)
