"""Small meshes whose notches are known by construction."""

import numpy as np

from sample_models.tools.cruciform import Joint, section
from sample_models.tools.grids import extrude, split_bricks, with_midsides
from weldpeak.model.mesh import Cells, ElementType, Mesh, connect
from weldpeak.model.shapes import Shape
from weldpeak.welds.bonds import Bonds
from weldpeak.welds.free_surface import free_surface
from weldpeak.welds.sharp import find_sharp_notches

BRICK_CORNERS = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]])


def mesh_of(points, *blocks):
    """A Mesh from (shape, cells) pairs."""
    counts = [len(cells) for _, cells in blocks]
    numbers = np.arange(1, sum(counts) + 1)
    own = np.split(numbers - 1, np.cumsum(counts)[:-1])
    cells = [Cells(shape, elements, np.asarray(nodes)) for (shape, nodes), elements in zip(blocks, own, strict=True)]
    points = np.pad(np.asarray(points, float), ((0, 0), (0, 3 - np.shape(points)[1])))
    return Mesh(
        np.arange(1, len(points) + 1),
        points,
        numbers,
        *connect(cells, numbers),
        material_numbers=np.ones_like(numbers),
        type_indices=np.zeros_like(numbers),
        types=(ElementType("test"),),
    )


def notches_of(mesh, *arguments, **options):
    return find_sharp_notches(Bonds.none(free_surface(mesh)), *arguments, **options)


def voxels(filled, lines=None):
    """Quadrilaterals or bricks for the true cells of an array. `lines` are the grid lines along each axis."""
    filled = np.asarray(filled, bool)
    dimensions = filled.ndim
    corners = np.argwhere(filled)[:, None] + BRICK_CORNERS[: 2**dimensions, :dimensions]
    grid, cells = np.unique(corners.reshape(-1, dimensions), axis=0, return_inverse=True)
    lines = lines or [np.arange(count + 1.0) for count in filled.shape]
    points = np.column_stack([np.asarray(line, float)[index] for line, index in zip(lines, grid.T, strict=True)])
    return points, cells.reshape(len(corners), -1)


def slit(points, cells, height, start, end):
    """Part the mesh along y = height between two values of x, as coincident faces."""
    parted = np.flatnonzero(
        np.isclose(points[:, 1], height) & (points[:, 0] > start + 1e-9) & (points[:, 0] < end - 1e-9)
    )
    twins = np.arange(len(points))
    twins[parted] = len(points) + np.arange(len(parted))
    above = points[cells, 1].mean(axis=1) > height
    return np.vstack([points, points[parted]]), np.where(above[:, None], twins[cells], cells)


def cruciform_slab(shape=Shape.BRICK, quadratic=False, size=2.0, layers=6):
    """Plate 13, attachment 10, leg 8; toes at (13, 6.5) and (5, 14.5)."""
    points, cells = split_bricks(*extrude(*section(Joint(), size), layers, size), shape)
    return with_midsides(points, shape, cells) if quadratic else (points, cells)


def revolved(points, quads, segments):
    """Bricks from turning a section once about the y axis."""
    angles = np.repeat(2 * np.pi * np.arange(segments) / segments, len(points))
    radius, height = np.tile(points, (segments, 1)).T
    rings = quads + len(points) * np.arange(segments)[:, None, None]
    bricks = np.concatenate([rings, np.roll(rings, -1, axis=0)], axis=2)
    return np.column_stack([radius * np.cos(angles), height, radius * np.sin(angles)]), bricks.reshape(-1, 8)


def ring(segments, inner=5.0):
    """Quadrilaterals round a hole."""
    angles = 2 * np.pi * np.arange(segments) / segments
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    here, following = np.arange(segments), np.roll(np.arange(segments), -1)
    return np.vstack([inner * circle, 2 * inner * circle]), np.column_stack(
        [here, here + segments, following + segments, following]
    )
