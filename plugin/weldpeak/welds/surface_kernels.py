"""The kernels that extract the free surface of a large mesh."""

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints
from weldpeak.kernels.compiler import called, inlined, prefetch
from weldpeak.kernels.vectors import Vector, cross, dot, minus, plus, scaled, vector
from weldpeak.model.links import Links
from weldpeak.welds.face_planes import FLAT, Planes

_KEYS_AHEAD = 64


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
        place = (key >> np.uint64(32)) & last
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
        centre = _mean(points, element_corners[face])
        _store(centres[face], centre)
        faces_inward[face] = dot(_area_normal(points, nodes), minus(_mean(points, nodes), centre)) < 0


@called
def planes(points: Floats, corners: Ints, midsides: Ints, found: Planes) -> None:
    """As `Planes.of`."""
    for face, nodes in enumerate(corners):
        area_normal = _area_normal(points, nodes)
        area = np.sqrt(dot(area_normal, area_normal))
        divisor = area if area > 0 else 1.0
        normal = area_normal[0] / divisor, area_normal[1] / divisor, area_normal[2] / divisor
        limit = FLAT * np.sqrt(area)
        first = vector(points[nodes[0]])
        is_flat = limit > 0 and abs(dot(minus(vector(points[nodes[1]]), first), normal)) <= limit
        for node in midsides[face]:
            is_flat &= node < 0 or abs(dot(minus(vector(points[node]), first), normal)) <= limit
        _store(found.area_normals[face], area_normal)
        _store(found.normals[face], normal)
        found.is_flat[face] = is_flat


@called
def pair_plain_edges(origins: Ints, targets: Ints, links: Links, first: int, twins: Ints) -> None:
    """Fills the `twins` of the half-edges from `first` on whose edge has only two, in opposite directions; else -1."""
    for index in range(len(twins)):
        origin = origins[first + index]
        target = targets[first + index]
        twins[index] = -1
        if origin != target and _only_half(targets, links, origin, target) >= 0:
            twins[index] = _only_half(targets, links, target, origin)


@called
def mark_tight_corners(corners: Ints, twins: Ints, is_tight: Bools) -> None:
    """Marks each face that has a corner with at most three faces round it, or a side without a twin."""
    for face, nodes in enumerate(corners):
        count = 3 if nodes[3] == nodes[0] else 4
        before = twins[4 * face + count - 1]
        for after in twins[4 * face : 4 * face + count]:
            is_tight[face] |= (
                min(before, after) < 0
                or before // 4 == after // 4
                or _corner_after(corners, before, -1) == _corner_after(corners, after, 2)
            )
            before = after


@inlined
def _prefetch_cell(keys: Ints, cells: Ints, position: int) -> None:
    prefetch(cells, keys[min(position + _KEYS_AHEAD, len(keys) - 1)] & np.uint64(len(cells) - 1))


@inlined
def _corner_after(corners: Ints, half: int, steps: int) -> int:
    """The node so many steps on from the start of a half-edge, less than once round its face."""
    face = half >> 2
    count = 3 if corners[face, 3] == corners[face, 0] else 4
    side = (half & 3) + steps
    return corners[face, side + count * (side < 0) - count * (side >= count)]


@inlined
def _only_half(targets: Ints, links: Links, origin: int, target: int) -> int:
    """The half-edge from one node to another; -1 if there is none, or several."""
    found = -1
    count = 0
    for half in links.places[links.firsts[origin] : links.firsts[origin + 1]]:
        is_match = targets[np.uint64(half)] == target
        found = half if is_match else found
        count += is_match
    return found if count == 1 else -1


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


@inlined
def _store(row: Floats, own: Vector) -> None:
    row[0], row[1], row[2] = own
