"""What the `.frd` and `.vtu` readers share: VTK cells, and results stored once per node."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, groups
from weldpeak.errors import ResultFileError
from weldpeak.frozen import frozen
from weldpeak.model.mesh import Cells, ElementType, Mesh, check_size, connect
from weldpeak.model.shapes import Shape
from weldpeak.model.shells import as_quadrilaterals

# VTK cell type: name, shape, and which of the cell's nodes are its corners and midside nodes.
_CELL_TYPES: dict[int, tuple[str, Shape, list[int]]] = {
    5: ("3-node triangle", Shape.TRIANGLE, [*range(3)]),
    22: ("6-node triangle", Shape.TRIANGLE, [*range(6)]),
    8: ("4-node quadrilateral", Shape.QUADRILATERAL, [0, 1, 3, 2]),
    9: ("4-node quadrilateral", Shape.QUADRILATERAL, [*range(4)]),
    23: ("8-node quadrilateral", Shape.QUADRILATERAL, [*range(8)]),
    28: ("9-node quadrilateral", Shape.QUADRILATERAL, [*range(8)]),
    10: ("4-node tetrahedron", Shape.TETRAHEDRON, [*range(4)]),
    24: ("10-node tetrahedron", Shape.TETRAHEDRON, [*range(10)]),
    14: ("5-node pyramid", Shape.PYRAMID, [*range(5)]),
    27: ("13-node pyramid", Shape.PYRAMID, [*range(13)]),
    13: ("6-node wedge", Shape.WEDGE, [*range(6)]),
    26: ("15-node wedge", Shape.WEDGE, [*range(15)]),
    32: ("18-node wedge", Shape.WEDGE, [*range(15)]),
    11: ("8-node brick", Shape.BRICK, [0, 1, 3, 2, 4, 5, 7, 6]),
    12: ("8-node brick", Shape.BRICK, [*range(8)]),
    25: ("20-node brick", Shape.BRICK, [*range(20)]),
    29: ("27-node brick", Shape.BRICK, [*range(20)]),
}
_SURFACE_CELLS = {code: name for code, (name, shape, _) in _CELL_TYPES.items() if shape <= Shape.QUADRILATERAL}
_OTHER_CELLS = {1: "point", 3: "2-node line", 21: "3-node line"}
# Polyhedra, polygons, Lagrange cells and the like. To skip one would leave a hole with false notches round it.
_UNREAD_SOLIDS = {15, 16, 31, 33, 37, 41, 42, *range(64, 68), *range(71, 75), *range(78, 82)}
_UNREAD_FACES = {6, 7, 30, 34, 36, 61, 62, 63, 69, 70, 76, 77}
_FLATNESS, _FARTHEST = 1e-6, 1e30
_MAX_BYTES = 20_000_000_000


@frozen
class Grid:
    """An unstructured grid in VTK's terms, with its points in ascending order of node number."""

    node_numbers: Ints
    points: Floats
    cell_numbers: Ints
    cell_types: Ints
    offsets: Ints
    connectivity: Ints


def read_whole(path: Path) -> bytes:
    if path.stat().st_size > _MAX_BYTES:
        raise ResultFileError(
            f"the file has over {_MAX_BYTES // 10**9} GB, the limit of its format. Write fewer results."
        )
    return path.read_bytes()


def mesh_of(grid: Grid, has_shells: bool = False) -> tuple[Mesh, dict[str, int]]:
    """The solids, or else the cells of a model without shells that lies in the xy plane; and a count of the rest."""
    _check(grid)
    present = np.flatnonzero(np.bincount(grid.cell_types)).tolist()
    known = [code for code in present if code in _CELL_TYPES]
    used = [code for code in known if _CELL_TYPES[code][1] >= Shape.TETRAHEDRON]
    unread = _UNREAD_SOLIDS.intersection(present)
    if not (used or has_shells) and np.ptp(grid.points[:, 2]) <= _FLATNESS * np.ptp(grid.points, axis=0).max():
        used, unread = known, _UNREAD_FACES.intersection(present)
    if used and unread:
        raise ResultFileError(
            f"cell {grid.cell_numbers[np.argmax(grid.cell_types == min(unread))]} is of {_name(min(unread))}, which is "
            "not read and would leave a hole. Write the solver's own linear or quadratic elements, uncut."
        )
    kept = np.flatnonzero(np.isin(grid.cell_types, used))
    type_indices = np.searchsorted(used, grid.cell_types[kept])
    cells = []
    for index, code in enumerate(used):
        name, shape, columns = _CELL_TYPES[code]
        own = np.flatnonzero(type_indices == index)
        if np.any(np.diff(grid.offsets)[kept[own]] < len(columns)):
            raise ResultFileError(f"the file is damaged: a {name} lacks nodes. Write it again.")
        cells.append(Cells(shape, own, _nodes(grid, kept[own], columns)))
    mesh = Mesh(
        grid.node_numbers,
        grid.points,
        grid.cell_numbers[kept],
        *connect(cells, grid.cell_numbers[kept]),
        material_numbers=np.ones(len(kept), np.int32),
        type_indices=type_indices,
        types=tuple(ElementType(_CELL_TYPES[code][0]) for code in used),
    )
    return mesh, {_name(code): int(np.sum(grid.cell_types == code)) for code in present if code not in used}


def surface_cells(grid: Grid) -> tuple[Ints, Ints, Ints]:
    """The triangles and quadrilaterals, with their `corners` and `midsides` as `Shells` has them."""
    cells = np.flatnonzero(np.isin(grid.cell_types, list(_SURFACE_CELLS)))
    corners, midsides = np.empty((2, len(cells), 4), np.int32)
    for code, own in groups(grid.cell_types[cells]):
        name, shape, columns = _CELL_TYPES[code]
        if np.any(np.diff(grid.offsets)[cells[own]] < len(columns)):
            raise ResultFileError(f"the file is damaged: a {name} lacks nodes. Write it again.")
        corners[own], midsides[own] = as_quadrilaterals(_nodes(grid, cells[own], columns), shape.topology.corner_count)
    return cells, corners, midsides


def named_as_shells(skipped: dict[str, int], reason: str | None) -> dict[str, int]:
    """The counts of skipped cells, with the `reason` after the name of each surface cell; without one, less those."""
    of_surfaces = set(_SURFACE_CELLS.values())
    others = {name: count for name, count in skipped.items() if name not in of_surfaces}
    return others | {f"{name} {reason}": count for name, count in skipped.items() if name in of_surfaces and reason}


def _nodes(grid: Grid, cells: Ints, columns: list[int]) -> Ints:
    if len(grid.connectivity) == len(cells) * len(columns):  # there are no others, and none has spare nodes
        rows = grid.connectivity.reshape(len(cells), -1)
    else:
        rows = np.lib.stride_tricks.sliding_window_view(grid.connectivity, len(columns))[grid.offsets[cells]]
    return rows if columns == sorted(columns) else rows[:, columns]


def _name(code: int) -> str:
    return _CELL_TYPES[code][0] if code in _CELL_TYPES else _OTHER_CELLS.get(code, f"VTK cell type {code}")


def _check(grid: Grid) -> None:
    if not len(grid.cell_types) or not len(grid.points):
        raise ResultFileError("the file holds no mesh. Write the mesh together with the results.")
    check_size(len(grid.points), len(grid.cell_types))
    refers_outside = grid.connectivity.min(initial=0) < 0 or grid.connectivity.max(initial=0) >= len(grid.points)
    if refers_outside or not -_FARTHEST < grid.points.min() <= grid.points.max() < _FARTHEST:
        raise ResultFileError("the file is damaged: its elements refer to nodes without a position. Write it again.")


@frozen
class NodalResults:
    """Results that the solver has already averaged. The functions take a set number."""

    mesh: Mesh
    stresses: Callable[[int], Floats]
    displacements: Callable[[int], Floats]
    arrays: tuple[str, ...] = ()  # what the file holds, for a message

    def corner_stresses(self, elements: Ints, result_set: int) -> Floats:
        return self.stresses(result_set).take(self.mesh.corners.take(elements, 0), 0)

    def midside_stresses(self, nodes: Ints, result_set: int) -> Floats:
        return self.stresses(result_set)[nodes]

    def constraints(self, result_set: int) -> None:
        return None

    def yielded(self, elements: Ints, result_set: int) -> Bools:
        return np.zeros(len(elements), bool)
