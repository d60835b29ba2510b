"""Single points beside the arcs of a `NotchFront`, whose records are those of `arc_table`."""

import numpy as np

from weldpeak.arrays import Array, Floats, Ints
from weldpeak.kernels.compiler import called, inlined
from weldpeak.kernels.vectors import Vector, along_rows, matrix, minus, vector
from weldpeak.methods.integral.compiled.source.formulas import angle_of_element, place_beside
from weldpeak.methods.integral.compiled.tables import Record
from weldpeak.methods.integral.front import SEARCH_STEPS, TINY_LENGTH, WITHIN_ARC, Place


@inlined
def place_of(arc: Record, point: Vector) -> Place:
    """`point` is in the model's coordinates."""
    return place_beside(arc.curvature, along_rows(matrix(arc.axes), minus(point, vector(arc.middle))))


@inlined
def radius_of(place: Place) -> float:
    return float(np.sqrt(place.inward**2 + place.sideways**2))


@inlined
def element_angle(arc: Record, centre: Floats) -> float:
    return angle_of_element(place_of(arc, vector(centre)), arc.bisector_angles[0])


@called
def nearest_arcs(arcs: Array, points: Floats, guesses: Ints) -> None:
    """The kernel for `NotchFront.nearest_arc`. It corrects the `guesses` in place."""
    for row in range(len(points)):
        guesses[row] = nearest_arc(arcs, guesses[row], vector(points[row]))


@called
def nearest_arc(arcs: Array, index: int, point: Vector) -> int:
    for _ in range(SEARCH_STEPS):
        arc = arcs[index]
        along = place_of(arc, point).along
        if abs(along) < WITHIN_ARC * arc.length:
            break
        position = arc.start + arc.length / 2 + along
        if arc.is_closed:
            position -= arc.line_length * np.floor(position / max(arc.line_length, TINY_LENGTH))
        index = min(index, arc.last_of_line)
        while index > arc.first_of_line and arcs[index].start > position:
            index -= 1
        while index < arc.last_of_line and arcs[index + 1].start <= position:
            index += 1
    return index
