"""Non-load-carrying cruciform and T joints, meshed by the PSM's rules: two elements at each toe."""

from dataclasses import dataclass

import numpy as np

from sample_models.tools.grids import extrude
from sample_models.tools.solver import solve, surface_load
from weldpeak.arrays import Floats, Ints
from weldpeak.tools.joints.rst_writer import Block, Solved

_TAN_HALF_FLANK = np.tan(np.pi / 8)


@dataclass(frozen=True)
class Joint:
    """In mm. The plate runs along x and the attachment along y; the origin is where their mid-planes cross."""

    plate: float = 13.0
    attachment: float = 10.0
    leg: float = 8.0
    one_sided: bool = False  # a T joint, of which half is modelled instead of a quarter

    @property
    def bottom(self) -> float:
        return -self.plate / 2 if self.one_sided else 0.0

    @property
    def plate_toe(self) -> Floats:
        return np.array([self.attachment / 2 + self.leg, self.plate / 2])

    @property
    def attachment_toe(self) -> Floats:
        return np.array([self.attachment / 2, self.plate / 2 + self.leg])


def section(joint: Joint, size: float) -> tuple[Floats, Ints]:
    """A grid whose columns follow the outline and whose rows run inwards, smoothed as a free mesher would.

    The constants come from smoothed meshes. A mapped one reads several per cent lower.
    """
    first, second = joint.plate_toe, joint.attachment_toe
    depth, width = first[1] - joint.bottom, second[0]
    length, height = first[0] + 4 * joint.plate, second[1] + 2 * joint.attachment
    outer = np.array([[length, first[1]], first, (first + second) / 2, second, [width, height]])
    foot, side = (
        max(first[0] - depth * _TAN_HALF_FLANK, first[0] / 2),
        max(second[1] - width * _TAN_HALF_FLANK, second[1] / 2),
    )
    inner = np.array([[length, joint.bottom], [foot, joint.bottom], [0, joint.bottom], [0, side], [0, height]])

    counts = np.maximum(np.round(np.linalg.norm(np.diff(outer, axis=0), axis=1) / size), 1).astype(int)
    along = np.concatenate([part + np.arange(count) / count for part, count in enumerate(counts)] + [[4]])
    outer, inner = (np.column_stack([np.interp(along, range(5), c) for c in line.T]) for line in (outer, inner))
    grid = np.linspace(outer, inner, round(depth / size) + 1)
    for _ in range(20 * len(grid) ** 2):  # Laplacian smoothing, to convergence
        grid[1:-1, 1:-1] = (grid[:-2, 1:-1] + grid[2:, 1:-1] + grid[1:-1, :-2] + grid[1:-1, 2:]) / 4
    index = np.arange(len(grid) * len(along)).reshape(len(grid), -1)
    cells = np.stack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]], axis=-1)
    return grid.reshape(-1, 2), cells.reshape(-1, 4)


def solved_cruciform(
    joint: Joint, size: float, layers: int = 0, stress: float = 100.0, bending: bool = False
) -> Solved:
    """In plane strain: as PLANE182 or, with `layers`, as a slab of SOLID185."""
    points, cells = section(joint, size)
    if layers:
        points, cells = extrude(points, cells, layers, size)
    x, y = points.T[:2]
    on_axis, on_bottom = np.abs(x) < 1e-9, np.abs(y - joint.bottom) < 1e-9
    held = np.zeros(points.shape, bool)
    held[:, 0] = on_axis | (on_bottom & bending & (not joint.one_sided))
    held[:, 1] = on_bottom & (on_axis if bending or joint.one_sided else True)
    if layers:
        held[:, 2] = (points[:, 2] == 0) | (points[:, 2] == points[:, 2].max())

    def traction(at: Floats) -> Floats:
        size = stress * (2 * at[..., 1] / joint.plate if bending else np.ones(at.shape[:-1]))
        return size[..., None] * np.eye(points.shape[1])[0]

    (solution,) = solve(points, cells, held, [surface_load(points, cells, x > x.max() - 1e-9, traction)])
    stresses = solution.stresses.reshape(1, len(cells), -1)
    block = Block(185, cells, stresses, {2: 3}) if layers else Block(182, cells, stresses, {1: 3, 3: 2})
    toes = {"PLATE_TOE": joint.plate_toe, "ATTACHMENT_TOE": joint.attachment_toe}
    return Solved(
        title=f"weldpeak sample, cruciform joint at {stress:g} MPa",
        points=points,
        blocks=[block],
        displacements=solution.displacements[None],
        held=held,
        selections={name: np.flatnonzero(np.hypot(x - toe[0], y - toe[1]) < 1e-9) for name, toe in toes.items()},
    )
