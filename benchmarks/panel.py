"""A stiffened panel of ten-node tetrahedra. Its stresses are prescribed, not solved: it serves for time and memory."""

from pathlib import Path

import numpy as np

from sample_models.tools.cruciform import Joint, section
from sample_models.tools.grids import extrude, split_bricks, with_midsides
from weldpeak.arrays import Floats
from weldpeak.model.shapes import Shape
from weldpeak.tools.joints.rst_writer import Block, Solved

SIZE = 4.0


def stiffened_panel(elements: int, sets: int = 1) -> Solved:
    """A square of plate 12 with ribs 10, welded on both sides."""
    half, quads = section(Joint(12, 10, 8, one_sided=True), SIZE)
    pitch, per_rib_and_layer = 2 * half[:, 0].max(), 12 * len(quads)
    ribs = max(round((elements / per_rib_and_layer * SIZE / pitch) ** 0.5), 1)
    halves = np.array([half * [side, 1] + [rib * pitch, 0] for rib in range(ribs) for side in (1, -1)])
    points, merged = np.unique(halves.reshape(-1, 2).round(6) + 0.0, axis=0, return_inverse=True)
    quads = merged.reshape(len(halves), -1)[:, quads].reshape(-1, 4)
    points, bricks = extrude(points, quads, round(elements / per_rib_and_layer / ribs), SIZE)
    points, cells = split_bricks(points, bricks, Shape.TETRAHEDRON)
    points, cells = with_midsides(points, Shape.TETRAHEDRON, cells)
    displacements, stresses = _field(points)
    at_corners = stresses[cells[:, :4]].reshape(len(cells), -1)
    return Solved(
        title="benchmark panel",
        points=points,
        blocks=[Block(187, cells, np.broadcast_to(at_corners, (sets, *at_corners.shape)))],
        displacements=np.broadcast_to(displacements, (sets, *points.shape)),
        held=points == [points[:, 0].min(), np.nan, 0],
    )


def write_vtu(path: Path, panel: Solved) -> None:
    """As pyvista saves by default: binary and compressed."""
    import pyvista

    grid = pyvista.UnstructuredGrid({pyvista.CellType.QUADRATIC_TETRA: panel.blocks[0].cells}, panel.points)
    grid["displacement"], grid["stress"] = _field(panel.points)
    grid.save(path)


def _field(points: Floats) -> tuple[Floats, Floats]:
    """A quadratic displacement field, and the stresses that belong to it."""
    x, y, z = points.T
    strains = np.column_stack([4e-4 + 4e-7 * x, -1e-4 + 0 * y, 1e-5 + 2e-7 * z])
    normal = 206_000 / 1.3 * (strains + 0.75 * strains.sum(axis=1, keepdims=True))
    stresses = np.column_stack([normal, np.full((len(x), 3), [-15, 3, 8])]).astype(np.float32)
    sheared = np.column_stack([-15 * y + 8 * z, 3 * z, 0 * z]) * 2.6 / 206_000
    return points * (strains + np.array([4e-4, -1e-4, 1e-5])) / 2 + sheared, stresses
