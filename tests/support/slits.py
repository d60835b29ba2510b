"""Solved models whose root is a slit of zero width."""

import numpy as np

from benchmarks.validation.structures import Structure
from sample_models.tools.grids import extrude
from sample_models.tools.solver import solve, surface_load
from tests.support import meshes
from weldpeak.fem import shapes
from weldpeak.fem.conditions import EndLoad, Support
from weldpeak.tools.joints.rst_writer import Block, Solved


def slit_strip(half_slit=4, size=1.0, layers=3):
    """A slab in plane strain, 40 by 80, with a slit across its middle and 100 MPa normal to that."""
    lines = [np.arange(-20, 20.01, size), np.arange(-40, 40.01, size)]
    grid = meshes.voxels(np.ones([len(line) - 1 for line in lines]), lines)
    points, cells = extrude(*meshes.slit(*grid, 0, -half_slit, half_slit), layers, size)
    x, y, z = points.T
    held = np.column_stack([(x == 0) & (y == -40), y == -40, (z == 0) | (z == z.max())])
    load = surface_load(points, cells, y == 40, lambda at: np.broadcast_to([0, 100.0, 0], at.shape))
    (solution,) = solve(points, cells, held, [load])
    block = Block(185, cells, solution.stresses.reshape(1, len(cells), -1), {2: 3})
    return Solved("slit", points, [block], solution.displacements[None], held)


def load_carrying_with_closed_root():
    """Plates 12, legs 8, in plane strain. The flanks are meshed apart, and then laid on each other."""
    outline = [(0, 0), (6, 0), (6, 6), (6.05, 0), (44, 0), (44, 6), (14, 6), (6, 14), (6, 34), (0, 34)]
    shape = shapes.extruded(shapes.polygon(outline), 8)
    supports = [
        Support("x", {"x": (0, 0)}),
        Support("y", {"y": (0, 0)}),
        *(Support("z", {"z": (z, z)}) for z in (0, 8)),
    ]
    pull = EndLoad(0, 44, np.array([[100.0, 0, 0, 0], [0] * 4, [0] * 4]))
    solved = Structure("closed root", shape, supports, [pull]).solved(2)
    x, y, _ = solved.points.T
    x[(y < 6) & (np.abs(x - 6 - 0.05 * (1 - y / 6)) < 1e-6)] = 6
    return solved
