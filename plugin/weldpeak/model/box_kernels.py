"""The kernels that walk a `BoxTree`. They need no stack, since a box's number tells its parent and its sibling."""

import numpy as np

from weldpeak.arrays import Floats, Ints
from weldpeak.kernels.compiler import called, inlined, lowest_set_bit
from weldpeak.kernels.vectors import Vector, cross, dot, minus, vector
from weldpeak.model.boxes import Boxes
from weldpeak.model.rays import GRAZING, SLACK, SURELY_ENTERING, TINY


@called
def within(boxes: Boxes, centres: Floats, radii: Floats, pairs: Ints, count: Ints) -> None:
    """For `BoxTree.within`. It counts all pairs into `count[0]`, and lists as many as `pairs` (room, 2) holds."""
    leaf_count = len(boxes.lows) // 2
    for query, centre in enumerate(centres):
        box = 1
        while box:
            is_near = is_within_reach(boxes, box, vector(centre), radii[query])
            if is_near and box < leaf_count:
                box *= 2
                continue
            if is_near and count[0] < len(pairs):
                pairs[count[0], 0] = query
                pairs[count[0], 1] = boxes.order[box - leaf_count]
            count[0] += is_near
            box = next_box(box)


@inlined
def is_within_reach(boxes: Boxes, box: int, centre: Vector, reach: float) -> bool:
    """False for a spare box, which is NaN."""
    below = minus(vector(boxes.lows[box]), centre)
    above = minus(centre, vector(boxes.highs[box]))
    outside_by = max(below[0], above[0], 0.0), max(below[1], above[1], 0.0), max(below[2], above[2], 0.0)
    is_number = not np.isnan(below[0] + below[1] + below[2])
    return bool(is_number and reach >= 0 and dot(outside_by, outside_by) <= reach * reach)


@inlined
def next_box(box: int) -> int:
    """The one that follows all within this box, in depth; or 0. That is up from each second child, and then across."""
    box >>= lowest_set_bit(~box)
    return box + (box > 0)


@called
def exits(
    boxes: Boxes, surface: tuple[Floats, Ints, Floats], rays: tuple[Floats, Floats, Floats], found: tuple[Ints, Floats]
) -> None:
    """For `RayCaster.exits`. The nearer child is entered first, so that the first hits rule out most other boxes.

    The `surface` is its points, corners and normals, the `rays` are origins, directions and reaches, and what is
    `found` are the faces and the distances.
    """
    origins, directions, reaches = rays
    leaf_count = len(boxes.lows) // 2
    for ray in range(len(origins)):
        origin = vector(origins[ray])
        direction = vector(directions[ray])
        inverse = _inverse(direction[0]), _inverse(direction[1]), _inverse(direction[2])
        nearest = np.inf
        nearest_box = 0
        box = 0 if np.isnan(dot(origin, direction)) else 1
        waiting = 1  # a bit for each level down to the box: whether the sibling there is still to be entered
        while box:
            reach = min(reaches[ray], nearest)
            if box < leaf_count:
                to_first = _to_box(boxes, 2 * box, origin, inverse, reach)
                to_second = _to_box(boxes, 2 * box + 1, origin, inverse, reach)
                if min(to_first, to_second) < np.inf:
                    box = 2 * box + (to_second < to_first)
                    waiting = 2 * waiting + (max(to_first, to_second) < np.inf)
                    continue
            elif _to_box(boxes, box, origin, inverse, reach) < np.inf:
                distance = _through_face(surface, boxes.order[box - leaf_count], origin, direction)
                if distance < nearest or (distance == nearest and box < nearest_box):
                    nearest = distance
                    nearest_box = box
            levels = lowest_set_bit(waiting)
            box = (box >> levels) ^ 1  # which gives 0 at the root
            waiting = (waiting >> levels) ^ 1
        found[0][ray] = boxes.order[nearest_box - leaf_count] if nearest_box else -1
        found[1][ray] = nearest if nearest_box else np.nan


@inlined
def _inverse(component: float) -> float:
    return 1 / (component if abs(component) > TINY else TINY)


@inlined
def _to_box(boxes: Boxes, box: int, origin: Vector, inverse: Vector, reach: float) -> float:
    """The slab test: the distance at which the ray enters the box within `reach`, or else infinity."""
    to_low = minus(vector(boxes.lows[np.uint64(box)]), origin)
    to_high = minus(vector(boxes.highs[np.uint64(box)]), origin)
    x = to_low[0] * inverse[0], to_high[0] * inverse[0]
    y = to_low[1] * inverse[1], to_high[1] * inverse[1]
    z = to_low[2] * inverse[2], to_high[2] * inverse[2]
    entering = _higher(_higher(_lower(*x), _lower(*y)), _higher(_lower(*z), 0.0))
    leaving = _lower(_lower(_higher(*x), _higher(*y)), _lower(_higher(*z), reach))
    return entering if (entering <= leaving) & (to_low[0] == to_low[0]) else np.inf  # a spare box is NaN


@inlined
def _lower(one: float, other: float) -> float:
    """One instruction, where `min` takes care of NaN."""
    return one if one < other else other


@inlined
def _higher(one: float, other: float) -> float:
    return one if one > other else other


@inlined
def _through_face(surface: tuple[Floats, Ints, Floats], face: int, origin: Vector, direction: Vector) -> float:
    """The distance at which the ray leaves through a face, or else infinity."""
    points, corners, normals = surface
    if not dot(vector(normals[face]), direction) > SURELY_ENTERING:
        return np.inf
    nodes = corners[face]
    first = minus(vector(points[nodes[0]]), origin)
    third = minus(vector(points[nodes[2]]), origin)
    distance = _through_triangle(first, minus(vector(points[nodes[1]]), origin), third, direction)
    if nodes[3] != nodes[0]:
        distance = min(distance, _through_triangle(first, third, minus(vector(points[nodes[3]]), origin), direction))
    return distance if distance > 0 else np.inf


@called
def _through_triangle(first: Vector, second: Vector, third: Vector, direction: Vector) -> float:
    """As `rays._distance_through`, with infinity for a miss."""
    sides = cross(first, second), cross(second, third), cross(third, first)
    weights = dot(sides[0], direction), dot(sides[1], direction), dot(sides[2], direction)
    total = weights[0] + weights[1] + weights[2]
    if min(weights) < -SLACK * total:
        return np.inf
    size = np.sqrt(dot(sides[0], sides[0])) + np.sqrt(dot(sides[1], sides[1])) + np.sqrt(dot(sides[2], sides[2]))
    return dot(sides[0], third) / total if total > GRAZING * size else np.inf
