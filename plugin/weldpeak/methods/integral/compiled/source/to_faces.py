"""The kernel for `ObstacleSearch.to_faces`."""

import numpy as np

from weldpeak.arrays import Array, Floats
from weldpeak.kernels.compiler import called, inlined
from weldpeak.kernels.vectors import Vector, dot, matrix, minus, plus, scaled, vector
from weldpeak.methods.integral.compiled.source.arcs import place_of, radius_of
from weldpeak.methods.integral.compiled.source.formulas import is_harmless, is_in_window, span_along
from weldpeak.methods.integral.compiled.tables import Faces, Record
from weldpeak.methods.integral.obstacles import Notch
from weldpeak.model.box_kernels import is_within_reach, next_box


@called
def to_faces(arcs: Array, faces: Faces, distances: Floats) -> None:
    """Lowers each station's distance to that of the nearest obstacle. The tree is walked in depth, without a stack."""
    boxes = faces.boxes
    leaf_count = len(boxes.lows) // 2
    for station, arc in enumerate(arcs):
        box = 1
        while box:
            is_near = is_within_reach(boxes, box, vector(arc.point), arc.reach)
            if is_near and box < leaf_count:
                box *= 2
                continue
            if is_near:
                distances[station] = _to_face(arc, faces, boxes.order[box - leaf_count], distances[station])
            box = next_box(box)


@inlined
def _to_face(arc: Record, faces: Faces, face: int, nearest: float) -> float:
    """The `nearest` distance so far, or that to this face if it is a nearer obstacle."""
    nodes = faces.corners[face]
    points = faces.points
    corners = vector(points[nodes[0]]), vector(points[nodes[1]]), vector(points[nodes[2]]), vector(points[nodes[3]])
    centre = scaled(0.25, plus(plus(corners[0], corners[1]), plus(corners[2], corners[3])))
    size = 0.0
    for corner in corners:
        size = max(size, np.sqrt(dot(minus(corner, centre), minus(corner, centre))))
    place = place_of(arc, centre)
    if radius_of(place) - size > nearest:
        return nearest
    notch = Notch(
        vector(arc.tangent), vector(arc.bisector), arc.cosine, arc.sine, arc.gap_width, arc.slack, arc.mirrored
    )
    seen = place.inward, place.sideways
    if is_harmless(notch, matrix(arc.axes), seen, vector(faces.normals[face]), faces.on_plane[face]):
        return nearest
    if not is_in_window(place, arc.length, arc.halves, span_along(place, arc.curvature, size)):
        return nearest
    distance = min(nearest, _to_sample(arc, centre))
    for index, corner in enumerate(corners):
        middle = scaled(0.5, plus(corner, corners[(index + 1) % 4]))
        distance = min(distance, _to_sample(arc, corner), _to_sample(arc, middle))
    return distance


@called
def _to_sample(arc: Record, point: Vector) -> float:
    place = place_of(arc, point)
    return radius_of(place) if is_in_window(place, arc.length, arc.halves, 0.0) else np.inf
