"""Models with a prescribed stress, for tests that need no solve."""

import dataclasses

import numpy as np
import pyvista

import weldpeak
from tests.support import meshes
from weldpeak.model.shapes import Shape
from weldpeak.tools.joints.rst_writer import Block, Solved, write_rst

CORNERS = {182: 4, 183: 4, 42: 4, 185: 8, 45: 8, 186: 8, 226: 8, 187: 4, 92: 4, 285: 4}
SHAPES = {185: Shape.BRICK, 45: Shape.BRICK, 186: Shape.BRICK, 226: Shape.BRICK}
KEY_OPTIONS = {182: {1: 3, 3: 2}, 185: {2: 3}, 186: {2: 1}, 285: {1: 1}}
TENSION = (100.0, 0, 0, 0, 0, 0)


def block(routine, cells, points, *stresses, **fields):
    """Each stress is one set: six components, or a function of the corners' positions."""
    corners = points[cells[:, : CORNERS[routine]]]
    values = [
        np.broadcast_to(one(corners) if callable(one) else one, (*corners.shape[:2], 6))
        for one in stresses or [TENSION]
    ]
    fields.setdefault("key_options", KEY_OPTIONS.get(routine, {}))
    return Block(routine, cells, np.reshape(values, (len(values), len(cells), -1)).astype(float), **fields)


def solved(points, *blocks, **fields):
    fields.setdefault("displacements", np.zeros((len(blocks[0].stresses), *points.shape)))
    return Solved("test", points, list(blocks), **fields)


def cruciform(*stresses, routine=185, size=2.0, layers=6, **fields):
    """The quarter joint, with its planes of symmetry x = 0 and y = 0 held."""
    quadratic = routine in (186, 226, 187, 92)
    points, cells = meshes.cruciform_slab(SHAPES.get(routine, Shape.TETRAHEDRON), quadratic, size, layers)
    held = np.abs(points) < 1e-9
    held[:, 2] = False
    toe = np.flatnonzero(np.hypot(points[:, 0] - 13, points[:, 1] - 6.5) < 1e-9)
    return solved(points, block(routine, cells, points, *stresses, **fields), held=held, selections={"TOE": toe})


def stored(folder, model, name="model.rst", **options):
    write_rst(folder / name, model, **options)
    return folder / name


def as_if_by_ansys(path):
    """The checks that apply only to Ansys's results need a model that claims to be one."""
    return dataclasses.replace(weldpeak.read(path), by_ansys=True)


def stored_vtu(folder, points, cells, cell_type, **arrays):
    grid = pyvista.UnstructuredGrid({cell_type: cells}, np.pad(points, ((0, 0), (0, 3 - points.shape[1]))))
    for name, values in arrays.items():
        grid.point_data[name] = np.broadcast_to(values, (len(points), np.shape(values)[-1])).astype(float)
    grid.save(folder / "model.vtu")
    return folder / "model.vtu"


def codes(found):
    return {str(notice.code) for notice in found.warnings}


def message(found, code):
    return next(notice.message for notice in found.warnings if notice.code == code)


def as_frd(model):
    """Ten-node tetrahedra under uniform tension, in CalculiX's text format."""

    def table(rows):
        return [f" -1{number:10d}" + "".join(f"{value:12.5E}" for value in row) for number, row in enumerate(rows, 1)]

    cells, count = model.blocks[0].cells + 1, len(model.points)
    lines = ["    1C", f"    2C{count:30d}{1:38d}", *table(model.points), " -3", f"    3C{len(cells):30d}{1:38d}"]
    for number, nodes in enumerate(cells, 1):
        lines += [f" -1{number:10d}    6    0    1", " -2" + "".join(f"{node:10d}" for node in nodes)]
    lines += [" -3", f"    1PSTEP{1:26d}{1:12d}{1:12d}", f"  100CL  101{1:12.9f}{count:12d}{0:22d}{1:5d}{1:12d}"]
    lines += [" -4  STRESS      6    1"]
    lines += [f" -5  {name}         1    4    1    1" for name in ("SXX", "SYY", "SZZ", "SXY", "SYZ", "SZX")]
    return "\n".join([*lines, *table([TENSION] * count), " -3", " 9999", ""])
