"""Mapped meshes of the structures that are extruded from one section. Lengths in mm."""

from collections.abc import Sequence

import numpy as np

from benchmarks.validation.structures import ROOT_GAP
from sample_models.tools.grids import extrude
from weldpeak.arrays import Floats, Ints

Mesh = tuple[Floats, Ints]  # points and cells


def tee(size: float, with_root: bool = False, half_width: float = 20) -> Mesh:
    """Eight-node bricks in `structures.tee`."""
    points, quads = _section(top=5, side=4, leg=6, length=40, height=23, size=size, gap=ROOT_GAP * with_root)
    layers = round(half_width / size)
    return extrude(points, quads, layers, half_width / layers)


def weld_stop() -> Mesh:
    """Eight-node bricks of about 2 mm in `structures.weld_stop`."""
    points, bricks = extrude(*_section(top=5, side=4, leg=5, length=26, height=23, size=2, gap=0), 25, 2)
    _, y, z = points[bricks].mean(axis=1).T
    used, renumbered = np.unique(bricks[(y < 5) | (z < 22)], return_inverse=True)
    return points[used], renumbered.reshape(-1, 8)


def _section(top: float, side: float, leg: float, length: float, height: float, size: float, gap: float) -> Mesh:
    """A quarter of a cruciform joint. Each fillet is three blocks, which meet in its middle."""
    root, toe, upper_toe = np.array([(side, top), (side + leg, top), (side, top + leg)])
    on_plate, on_face, on_attachment = (root + toe) / 2, (toe + upper_toe) / 2, (root + upper_toe) / 2
    middle = (root + toe + upper_toe) / 3
    in_half_leg, in_plate, in_attachment = (max(round(part / size), 1) for part in (leg / 2, top, side))
    past_toe, past_upper_toe = round((length - toe[0]) / size), round((height - upper_toe[1]) / size)
    blocks = [
        _block([root, on_plate, middle, on_attachment], in_half_leg, in_half_leg),
        _block([on_plate, toe, on_face, middle], in_half_leg, in_half_leg),
        _block([on_attachment, middle, on_face, upper_toe], in_half_leg, in_half_leg),
        _block([(side + gap, 0), (toe[0], 0), toe, root], 2 * in_half_leg, in_plate),
        _block([(toe[0], 0), (length, 0), (length, top), toe], past_toe, in_plate),
        _block([(0, 0), (side, 0), root, (0, top)], in_attachment, in_plate),
        _block([(0, top), root, upper_toe, (0, top + leg)], in_attachment, 2 * in_half_leg),
        _block([(0, top + leg), upper_toe, (side, height), (0, height)], in_attachment, past_upper_toe),
    ]
    points, quads = np.unique(np.concatenate(blocks).reshape(-1, 2).round(9), axis=0, return_inverse=True)
    return points, quads.reshape(-1, 4)


def _block(corners: Sequence[Floats | tuple[float, float]], columns: int, rows: int) -> Floats:
    """(quadrilaterals, 4, 2): the corners of each, anticlockwise like those of the block."""
    along, up = np.meshgrid(np.linspace(0, 1, columns + 1), np.linspace(0, 1, rows + 1))
    weights = np.stack([(1 - along) * (1 - up), along * (1 - up), along * up, (1 - along) * up], axis=-1)
    grid = weights @ np.array(corners)
    return np.stack([grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]], axis=2).reshape(-1, 4, 2)
