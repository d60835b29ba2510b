"""The kernels that find the free faces of a large mesh, their planes and their stresses."""

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints
from weldpeak.kernels.compiler import called, inlined, prefetch
from weldpeak.kernels.vectors import Vector, cross, dot, minus, plus, scaled, store, unit, vector
from weldpeak.welds.face_planes import FLAT, Planes

_KEYS_AHEAD = 64
_FACES_AHEAD = 8


@called
def cancel_pairs(keys: Ints, cells: Ints) -> None:
    """Adds each key to a cell by exclusive or, so that those which occur twice leave no trace.

    The `cells` start as zeros, and their number is a power of 2.
    """
    last = np.uint64(len(cells) - 1)
    for position, key in enumerate(keys):
        _prefetch_cell(keys, cells, position)
        cells[key & last] ^= key


@called
def list_uncancelled(keys: Ints, cells: Ints, listed: Ints, count: Ints) -> None:
    """Lists the positions of the keys whose cell is not empty, and counts them into `count[0]`."""
    last = np.uint64(len(cells) - 1)
    length = 0
    for position, key in enumerate(keys):
        _prefetch_cell(keys, cells, position)
        listed[np.uint64(length)] = position  # whatever the cell holds, as a branch would stall the reading of the next
        length += cells[key & last] != 0
    count[0] = length


@called
def mark_repeated(keys: Ints, table: Ints, is_repeated: Bools) -> None:
    """By a hash `table` of positions, with linear probing. It starts as -1, and has a power of 2 places, some spare."""
    last = np.uint64(len(table) - 1)
    for position, key in enumerate(keys):
        _prefetch_cell(keys, table, position)
        place = key & last
        while table[place] >= 0 and keys[table[place]] != key:
            place = (place + np.uint64(1)) & last
        if table[place] >= 0:
            is_repeated[position] = True
            is_repeated[table[place]] = True
        else:
            table[place] = position


@called
def facing(points: Floats, corners: Ints, element_corners: Ints, centres: Floats, faces_inward: Bools) -> None:
    """Fills the centre of each face's element, and whether the face looks at it."""
    for face, nodes in enumerate(corners):
        _prefetch_points(points, element_corners, face)
        centre = _mean(points, element_corners[face])
        store(centres[face], centre)
        faces_inward[face] = dot(_area_normal(points, nodes), minus(_mean(points, nodes), centre)) < 0


@called
def planes(points: Floats, corners: Ints, midsides: Ints, found: Planes) -> None:
    """As `Planes.of`."""
    for face, nodes in enumerate(corners):
        _prefetch_points(points, corners, face)
        _prefetch_points(points, midsides, face)
        area_normal = _area_normal(points, nodes)
        area = np.sqrt(dot(area_normal, area_normal))
        normal = unit(area_normal)
        limit = FLAT * np.sqrt(area)
        first = vector(points[nodes[0]])
        is_flat = limit > 0 and abs(dot(minus(vector(points[nodes[1]]), first), normal)) <= limit
        for node in midsides[face]:
            is_flat &= node < 0 or abs(dot(minus(vector(points[node]), first), normal)) <= limit
        store(found.area_normals[face], area_normal)
        store(found.normals[face], normal)
        found.is_flat[face] = is_flat


@called
def add_at_nodes(stress: Floats, element_corners: Ints, faces: tuple[Ints, Ints, Ints], sums: Floats) -> None:
    """Adds the `stress` at each corner of the `faces`, which are their owners, nodes and places among the `sums`."""
    owners, nodes, places = faces
    for face, owner in enumerate(owners):
        for side in range(4):
            in_element = 0
            for corner, node in enumerate(element_corners[owner]):
                in_element += corner * (node == nodes[face, side])
            for component in range(6):
                sums[places[face, side], component] += stress[owner, in_element, component]


@inlined
def _prefetch_cell(keys: Ints, cells: Ints, position: int) -> None:
    prefetch(cells, keys[min(position + _KEYS_AHEAD, len(keys) - 1)] & np.uint64(len(cells) - 1))


@inlined
def _prefetch_points(points: Floats, nodes: Ints, face: int) -> None:
    for node in nodes[min(face + _FACES_AHEAD, len(nodes) - 1)]:
        prefetch(points, 3 * node)


@inlined
def _area_normal(points: Floats, nodes: Ints) -> Vector:
    diagonal = minus(vector(points[nodes[2]]), vector(points[nodes[0]]))
    return scaled(0.5, cross(diagonal, minus(vector(points[nodes[3]]), vector(points[nodes[1]]))))


@inlined
def _mean(points: Floats, nodes: Ints) -> Vector:
    """Of those that are not -1."""
    total = 0.0, 0.0, 0.0
    count = 0
    for node in nodes:
        if node >= 0:
            total = plus(total, vector(points[node]))
            count += 1
    return total[0] / count, total[1] / count, total[2] / count
