"""VTK `.vtu` files with the point arrays `stress` (xx, yy, zz, xy, yz, xz) and `displacement`.

Shells have the arrays `thickness`, `stress_top` and `stress_bottom`, each of the cells or of the points.
"""

from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from weldpeak.arrays import Array, Floats, Ints
from weldpeak.errors import ResultFileError
from weldpeak.model.mesh import check_size
from weldpeak.model.model import Model, ResultSet
from weldpeak.model.shells import LEAST_THICKNESS, MIDDLE_ONLY, NO_THICKNESS, Shells
from weldpeak.readers.midside_order import with_midsides_in_order
from weldpeak.readers.nodal import Grid, NodalResults, mesh_of, named_as_shells, read_whole, surface_cells
from weldpeak.readers.nodal_shells import SHELL_TYPES, TabledShellResults
from weldpeak.readers.vtk_arrays import (
    OF_CELLS,
    OF_POINTS,
    array_named,
    displacements_of,
    listed_arrays,
    rows_of,
    stresses_of,
    tensors_of,
)
from weldpeak.readers.vtk_xml import DAMAGE, Document

_MERGE = "Write the whole model as one piece whose cells share their points."
_FACES = "stress_bottom", "stress_top"
_ONE_THICKNESS = 1.1

_ShellArrays = dict[str, tuple[str, Floats]]  # by name: whose it is, and its rows


def read(path: Path) -> Model:
    try:
        grid, stress, displacement, of_shells, arrays = _load(path)
    except DAMAGE as error:
        raise ResultFileError(
            f"this is no VTK unstructured grid, or it is damaged or cut short ({error!s:.80}). Write it again."
        ) from error
    mesh, skipped = mesh_of(grid, has_shells="thickness" in of_shells and "stress_top" in of_shells)
    mesh, remarks = with_midsides_in_order(mesh)
    shells, lack = (None, None) if mesh.is_plane else _shells(grid, of_shells)
    return Model(
        path=path,
        solver="an unnamed solver",
        by_ansys=False,
        analysis="static",
        mesh=mesh,
        sets=(ResultSet(1, 1.0, 1, 1),),
        results=NodalResults(mesh, lambda _: stress, lambda _: displacement, arrays),
        shells=shells,
        skipped_elements=named_as_shells(skipped, lack),
        remarks=remarks,
    )


def _shells(grid: Grid, arrays: _ShellArrays) -> tuple[Shells | None, str | None]:
    """The surface cells as shells; or what they lack for that."""
    cells, corners, midsides = surface_cells(grid)

    def rows(name: str) -> Ints:
        return cells[:, None].repeat(4, axis=1) if arrays[name][0] == OF_CELLS else corners

    if not len(cells) or "thickness" not in arrays:
        return None, NO_THICKNESS
    at_corners = np.sort(arrays["thickness"][1][rows("thickness"), 0])
    thickness = at_corners[:, 0]
    if not np.all((thickness > LEAST_THICKNESS) & (thickness < 1 / LEAST_THICKNESS)):
        return None, NO_THICKNESS
    if arrays["thickness"][0] != OF_CELLS and np.any(at_corners[:, 3] > _ONE_THICKNESS * thickness):
        raise ResultFileError(
            "the thickness is a point array, which is wrong where two plates meet. Write a cell array."
        )
    if not set(_FACES) <= set(arrays):
        return None, MIDDLE_ONLY
    table = np.vstack([arrays[name][1] for name in _FACES])
    bottom, top = map(rows, _FACES)
    shells = Shells(
        element_numbers=grid.cell_numbers[cells],
        corners=corners,
        midsides=midsides,
        thickness=thickness,
        material_numbers=np.ones(len(cells), int),
        type_indices=np.any(midsides >= 0, axis=1).astype(int),
        types=SHELL_TYPES,
        results=TabledShellResults(lambda _: table, np.stack([bottom, top + len(arrays[_FACES[0]][1])], axis=1)),
        is_averaged=any(arrays[name][0] != OF_CELLS for name in _FACES),
    )
    return shells, None


def _shell_arrays(document: Document, pieces: list[Element], counts: Ints) -> _ShellArrays:
    found = {}
    for name, widths in ("thickness", (1, 1)), *((face, (6, 9)) for face in _FACES):
        for where, rows in (OF_POINTS, counts[:, 0]), (OF_CELLS, counts[:, 1]):
            arrays = [array for piece in pieces if (array := array_named(piece, name, widths, where)) is not None]
            if len(arrays) == len(pieces):
                read = rows_of if name == "thickness" else tensors_of
                found[name] = (
                    where,
                    np.vstack([read(document, *own) for own in zip(arrays, rows.tolist(), strict=True)]),
                )
    return found


def _load(path: Path) -> tuple[Grid, Floats, Floats, _ShellArrays, tuple[str, ...]]:
    document = Document(read_whole(path))
    pieces = [piece for piece in document.root.findall("UnstructuredGrid/Piece") if int(piece.attrib["NumberOfCells"])]
    if not pieces:
        raise ValueError("it has no cells")
    counts = np.array([[int(piece.attrib[f"NumberOf{what}"]) for what in ("Points", "Cells")] for piece in pieces], int)
    check_size(*np.abs(counts).sum(axis=0).tolist())
    firsts = np.cumsum(counts[:, 0]) - counts[:, 0]
    read = [_piece(document, *own) for own in zip(pieces, *counts.T.tolist(), firsts, strict=True)]
    points, types, sizes, connectivity, stress, displacement = (
        np.concatenate(column) if len(column) > 1 else column[0] for column in zip(*read, strict=True)
    )
    if len(pieces) > 1 and _touch([own[0] for own in read]):
        raise ResultFileError(f"its {len(pieces)} pieces touch, and each seam would look like a crack. {_MERGE}")
    node_numbers, cell_numbers = (np.arange(1, len(own) + 1) for own in (points, types))
    return (
        Grid(node_numbers, points, cell_numbers, types, np.append(0, np.cumsum(sizes)), connectivity),
        stress,
        displacement,
        _shell_arrays(document, pieces, counts),
        listed_arrays(pieces[0]),
    )


def _touch(points_of_pieces: list[Floats]) -> bool:
    places = np.concatenate([np.unique(points, axis=0) for points in points_of_pieces])
    return len(np.unique(places, axis=0)) < len(places)


def _piece(document: Document, piece: Element, nodes: int, cells: int, first_node: int) -> tuple[Array, ...]:
    if any(document.values(own, cells).any() for own in piece.findall("CellData/DataArray[@Name='vtkGhostType']")):
        raise ResultFileError(f"it has ghost cells, so it is cut out of a larger model. {_MERGE}")
    of_cells = {array.get("Name"): array for array in piece.findall("Cells/DataArray")}
    types, ends = (
        document.values(of_cells[name], cells).astype(np.int64, casting="same_kind") for name in ("types", "offsets")
    )
    sizes = np.diff(ends, prepend=0)
    if min(types.min(), sizes.min()) < 0 or types.max() > 255:
        raise ValueError("a cell has an impossible type or size")
    connectivity = document.values(of_cells["connectivity"], int(ends[-1])).astype(
        np.int64, casting="same_kind", copy=False
    )
    stored_points = document.values(piece.findall("Points/DataArray")[0], 3 * nodes)
    points = np.require(stored_points, float, ["ALIGNED", "WRITEABLE"]).reshape(-1, 3)
    stress, displacement = stresses_of(document, piece, nodes), displacements_of(document, piece, nodes)
    return points, types, sizes, connectivity + first_node if first_node else connectivity, stress, displacement
