"""Writes a solved model in the format of an Ansys result file, marked in its title as not Ansys's."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints
from weldpeak.fatigue.curves import STEEL
from weldpeak.readers.rst import OWN_FILE_MARK
from weldpeak.tools.joints.rst_records import RecordFile, characters, framed, header, long_pointers

_FORMAT_OF_RELEASE = "20.1"
_PROPERTIES = 175
_TABLE_POSITIONS = {"stresses": 2, "plastic_strains": 6, "euler_angles": 9}
_HAS_DISPLACEMENTS_AND_STRESSES = 1 << 27 | 1 << 3
_BATCH = 100_000


@dataclass(frozen=True, eq=False)
class Block:
    """Elements of one type and material. Results are (sets, elements, values per element)."""

    routine: int  # 187 for SOLID187
    cells: Ints  # node indices; -1 for a dropped midside node
    stresses: Floats | None = None
    key_options: dict[int, int] = field(default_factory=dict)
    material: int = 1
    euler_angles: Floats | None = None
    plastic_strains: Floats | None = None


@dataclass(frozen=True, eq=False)
class Solved:
    title: str
    points: Floats
    blocks: list[Block]
    displacements: Floats  # (sets, nodes, dimensions), in nodal axes
    held: Bools | None = None  # (nodes, dimensions)
    node_numbers: Ints | None = None
    nodal_angles: Floats | None = None
    materials: dict[int, tuple[float, float]] = field(
        default_factory=lambda: {1: (STEEL.youngs_modulus, STEEL.poisson)}
    )
    selections: dict[str, Ints] = field(default_factory=dict)  # node indices
    unit_code: int = 6
    header_items: dict[int, int] = field(default_factory=dict)  # further items of the result header
    extrapolated: bool = True

    @property
    def numbers(self) -> Ints:
        return np.arange(1, len(self.points) + 1) if self.node_numbers is None else self.node_numbers

    @property
    def element_count(self) -> int:
        return sum(len(block.cells) for block in self.blocks)


def write_rst(path: Path, model: Solved, sparse: bool = True, first_element: int = 1, data_from_word: int = 0) -> None:
    """`data_from_word` leaves a hole before the mesh, to imitate a very large file."""
    set_count, node_count, dimensions = model.displacements.shape
    title = characters(f"{OWN_FILE_MARK}: {model.title}", 20)
    with path.open("wb") as file:
        records = RecordFile(file)
        name = characters("weldpeak", 2)
        records.add(
            header(
                100,
                {
                    0: 12,
                    1: -1,
                    3: -1,
                    4: max(model.unit_code, -1),
                    9: characters(_FORMAT_OF_RELEASE, 1),
                    14: name,
                    40: title,
                },
            )
        )
        result_header = records.add(np.zeros(80))
        records.add(np.arange(1, dimensions + 1))
        node_order = records.add(model.numbers)
        element_order = records.add(first_element + np.arange(model.element_count))
        set_index = records.add(np.zeros(2 * set_count))
        times = records.add(np.arange(1, set_count + 1), float)
        steps = records.add([(number, 1, number) for number in range(1, set_count + 1)])
        records.skip_to(data_from_word)
        geometry = _write_geometry(records, model, sparse, first_element)
        sets = [_write_set(records, model, index, sparse) for index in range(set_count)]
        records.replace(set_index, long_pointers(sets).reshape(-1, 2).T)
        items = {0: 12, 1: model.numbers.max(), 2: node_count, 3: set_count, 4: dimensions, 8: set_count}
        items |= {
            5: first_element + model.element_count - 1,
            6: model.element_count,
            19: model.unit_code,
            20: 1,
        }
        items |= {35: _HAS_DISPLACEMENTS_AND_STRESSES, 39: 1 << 26, 48: node_count} | model.header_items
        pointers = {(10, 40): set_index, (11, 41): times, (12, 42): steps, (13, 44): element_order}
        pointers |= {(14, 45): node_order, (15, 46): geometry, (22, 23): records.position}
        records.replace(result_header, header(80, items, pointers))


def _write_geometry(records: RecordFile, model: Solved, sparse: bool, first_element: int) -> int:
    start = records.add(np.zeros(80))
    types = records.add(np.zeros(len(model.blocks)))
    records.replace(
        types,
        [records.add(_type_record(number, block)) - types for number, block in enumerate(model.blocks, 1)],
    )

    nodes, table = records.position, np.zeros((len(model.points), 7))
    table[:, 0], table[:, 1 : 1 + model.points.shape[1]] = model.numbers, model.points
    table[:, 4:] = 0 if model.nodal_angles is None else model.nodal_angles
    for batch in np.array_split(table[np.argsort(model.numbers)], len(table) // _BATCH + 1):
        records.add_rows(framed(batch, sparse))

    elements = records.add(np.zeros(2 * model.element_count))
    records.replace(elements, long_pointers(_write_elements(records, model, sparse, first_element) - elements))

    materials = records.add(np.zeros(5 + len(model.materials) * (_PROPERTIES + 1)))
    index = [-101, 3, 5 + len(model.materials) * (_PROPERTIES + 1)]
    for number, constants in model.materials.items():
        modulus, poisson = (records.add_last_value(101, value) - materials for value in constants)
        index += header(_PROPERTIES + 1, {0: number, 1: modulus, 4: poisson}).tolist()
    records.replace(materials, index)

    components = records.position
    for name, members in model.selections.items():
        records.add([1, *characters(name, 8), *np.sort(model.numbers[members])])
    items = {
        1: len(model.blocks),
        3: len(model.points),
        4: model.element_count,
        13: len(model.materials),
        18: 200,
    }
    items |= {
        17: max(block.cells.shape[1] for block in model.blocks),
        48: len(model.selections),
        52: _PROPERTIES,
    }
    pointers = {
        (20, 21): types,
        (26, 27): nodes,
        (28, 29): elements,
        (34, 35): materials,
        (50, 51): components,
    }
    records.replace(start, header(80, items, pointers))
    return start


def _type_record(number: int, block: Block) -> Ints:
    node_count = block.cells.shape[1]
    corner_count = 0 if block.stresses is None else block.stresses.shape[2] // 6
    options = {1 + key: value for key, value in block.key_options.items()}
    return header(200, {0: number, 1: block.routine, 60: node_count, 62: node_count, 93: corner_count} | options)


def _write_elements(records: RecordFile, model: Solved, sparse: bool, number: int) -> Ints:
    pointers = []
    node_numbers = np.append(model.numbers, 0)
    for type_number, block in enumerate(model.blocks, 1):
        for cells in np.array_split(block.cells, len(block.cells) // _BATCH + 1):
            table = np.zeros((len(cells), 10 + cells.shape[1]), np.int32)
            table[:, :4], table[:, 8] = (block.material, type_number, 1, 1), number + np.arange(len(cells))
            table[:, 10:] = node_numbers[cells]
            narrow = sparse and table.max() < 2**15
            pointers.append(records.add_rows(framed(table.astype(np.int16) if narrow else table, sparse)))
            number += len(cells)
    return np.concatenate(pointers)


def _write_set(records: RecordFile, model: Solved, index: int, sparse: bool) -> int:
    _, node_count, dimensions = model.displacements.shape
    start = records.add(np.zeros(200))
    records.add([index + 1] + [0] * 99, float)
    extension = records.add(np.zeros(200)) - start
    solution = records.add(model.displacements[index], float) - start
    constraints = _write_constraints(records, model) - start
    element_index = records.add(np.zeros(2 * model.element_count))
    tables = [_write_results(records, block, index, sparse, element_index) for block in model.blocks]
    records.replace(element_index, long_pointers(np.concatenate(tables)))
    items = {
        1: model.element_count,
        2: node_count,
        4: index + 1,
        5: 1,
        6: index + 1,
        15: int(model.extrapolated),
    }
    items |= {19: dimensions, 20: np.arange(1, dimensions + 1), 146: _HAS_DISPLACEMENTS_AND_STRESSES}
    pointers = {
        (102, 103): extension,
        (104, 105): solution,
        (110, 111): constraints,
        (118, 119): element_index - start,
    }
    records.replace(start, header(200, items, pointers))
    return start


def _write_constraints(records: RecordFile, model: Solved) -> int:
    start = records.add(np.zeros(40))
    if model.held is not None and model.held.any():
        nodes, axes = np.nonzero(model.held)
        numbers = records.add(model.numbers[nodes]) - start
        records.add(axes + 1)
        records.replace(start, [len(nodes), numbers, records.add(np.zeros(4 * len(nodes)), float) - start, 0, 0, 0, 1])
    return start


def _write_results(records: RecordFile, block: Block, index: int, sparse: bool, element_index: int) -> Ints:
    """Each element's table of pointers and its records. Returns where the tables are, from the index."""
    stored = {
        position: getattr(block, name)
        for name, position in _TABLE_POSITIONS.items()
        if getattr(block, name) is not None
    }
    if not stored:
        return np.zeros(len(block.cells), int)
    pointers = []
    for batch in np.array_split(np.arange(len(block.cells)), len(block.cells) // _BATCH + 1):
        results = [framed(values[index, batch].astype(np.float32)) for values in stored.values()]
        table = np.zeros((len(batch), 25), np.int16 if sparse else np.int32)
        table[:, list(stored)] = 1  # the table's own length depends only on which entries it has
        table[:, list(stored)] = np.cumsum(
            [framed(table, sparse)[1], *(lengths for _, lengths in results[:-1])], axis=0
        ).T
        pointers.append(records.add_rows(framed(table, sparse), *results) - element_index)
    return np.concatenate(pointers)
