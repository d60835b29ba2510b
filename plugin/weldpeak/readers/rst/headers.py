"""The headers of a result file. Item positions count from 0 and follow Ansys's `fdresu.inc`."""

import numpy as np

from weldpeak.arrays import Ints
from weldpeak.errors import ResultFileError
from weldpeak.frozen import frozen, frozen_value
from weldpeak.model.mesh import check_size
from weldpeak.readers.rst.encodings import require
from weldpeak.readers.rst.records import Records

_RESULT_HEADER = 103


class _Items:
    """A header record. Older releases write shorter ones; what they lack reads as 0."""

    def __init__(self, records: Records, pointer: int) -> None:
        values = records.read(pointer)
        require(values.dtype.kind == "i")
        self._values: list[int] = values[:200].tolist()

    def __getitem__(self, position: int) -> int:
        return self._values[position] if position < len(self._values) else 0

    def pointer(self, low: int, high: int | None = None) -> int:
        return (self[low] & 0xFFFFFFFF) | self[low + 1 if high is None else high] << 32


def text(words: Ints) -> str:
    """Characters packed four to a word, up to the first that cannot be printed."""
    packed = words.astype(">i4").tobytes()
    end = next((index for index, byte in enumerate(packed) if byte < 0x20), len(packed))
    try:
        return packed[:end].decode("utf-8").strip()
    except UnicodeDecodeError:
        return packed[:end].decode("latin-1").strip()


@frozen
class FileHeader:
    release: str
    title: str
    analysis_code: int
    unit_code: int
    large_deflection: bool
    cyclic_sectors: int
    last_base_element: int  # of a cyclic model; 0 otherwise
    node_count: int
    element_count: int
    global_node_count: int  # exceeds node_count in one part of a distributed solve
    node_order: int  # pointer to the node numbers in solution order
    geometry: int
    sets: Ints  # pointer to each set
    times: tuple[float, ...]

    @property
    def is_part(self) -> bool:
        return self.global_node_count > self.node_count


def read_file_header(records: Records) -> FileHeader:
    _refuse_cut(records, _RESULT_HEADER + 43)
    standard = records.read(0)
    items = _Items(records, _RESULT_HEADER)
    _refuse_cut(records, items.pointer(22) or items[9])
    capacity, count = items[3], items[8]
    require(0 <= count <= capacity)
    halves = records.read(items.pointer(10, 40)).astype(np.int64)
    require(len(halves) >= 2 * capacity)
    return FileHeader(
        release=text(standard[9:10]),
        title=text(standard[40:60]),
        analysis_code=items[7],
        unit_code=items[19],
        large_deflection=bool(items[34]),
        cyclic_sectors=max(items[20], 1),
        last_base_element=items[18] if items[20] > 1 else 0,
        node_count=items[2],
        element_count=items[6],
        global_node_count=items[48],
        node_order=items.pointer(14, 45),
        geometry=items.pointer(15, 46),
        sets=(halves[:count] & 0xFFFFFFFF) | halves[capacity : capacity + count] << 32,
        times=tuple(records.read(items.pointer(11, 41))[:count].tolist()),
    )


def _refuse_cut(records: Records, expected_words: int) -> None:
    if len(records.words) < expected_words:
        raise ResultFileError(
            f"the file is cut short: it has {4 * len(records.words):,} bytes of at least "
            f"{4 * expected_words:,}. Wait for the solver or the copy to finish, or solve again."
        )


@frozen_value
class GeometryHeader:
    node_count: int
    element_count: int
    material_count: int
    component_count: int
    properties_per_material: int
    types_are_mapped: bool  # each index of records is two, numbers and pointers, instead of one
    types: int
    nodes: int
    elements: int
    materials: int
    components: int
    real_constants: int
    sections: int


def read_geometry_header(records: Records, pointer: int) -> GeometryHeader:
    items = _Items(records, pointer)
    check_size(items[3], items[4])
    require(items[3] > 0 and items[4] > 0)
    return GeometryHeader(
        node_count=items[3],
        element_count=items[4],
        material_count=items[13],
        component_count=items[48],
        properties_per_material=items[52] or 158,
        types_are_mapped=bool(items[64]),
        types=items.pointer(20) or items[6],
        nodes=items.pointer(26) or items[8],
        elements=items.pointer(28) or items[10],
        materials=items.pointer(34),
        components=items.pointer(50),
        real_constants=items.pointer(22) or items[7],
        sections=items.pointer(32),
    )


@frozen_value
class SetHeader:
    """Pointers are absolute here, and 0 for what the set does not hold."""

    step: int
    substep: int
    extrapolated: bool
    degrees_of_freedom: tuple[int, ...]  # 1, 2, 3 are UX, UY, UZ
    values_per_node: int
    has_dead_elements: bool
    geometry: int
    nodal_solution: int
    constraints: int
    element_solutions: int


def read_set_header(records: Records, pointer: int) -> SetHeader:
    items = _Items(records, pointer)

    def absolute(low: int, short: int) -> int:
        offset = items.pointer(low) or items[short]
        return pointer + offset if offset else 0

    require(0 <= items[19] <= 32 and items[97] >= 0)
    return SetHeader(
        step=items[4],
        substep=items[5],
        extrapolated=items[15] != 0,
        degrees_of_freedom=tuple(items[20 + position] for position in range(items[19])),
        values_per_node=items[19] + items[97],
        has_dead_elements=items[122] > 0,
        geometry=items.pointer(148),
        nodal_solution=absolute(104, 10),
        constraints=absolute(110, 14),
        element_solutions=absolute(118, 11),
    )
