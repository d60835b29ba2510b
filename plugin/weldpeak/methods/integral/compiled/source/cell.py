"""What elements and faces have in common: nodal values, interpolation, and the sums for the stations."""

import numpy as np

from weldpeak.arrays import Array, Floats, Ints
from weldpeak.kernels.compiler import called, inlined
from weldpeak.kernels.vectors import (
    Matrix,
    Vector,
    added,
    along_rows,
    matrix,
    outer,
    plus,
    scaled,
    vector,
)
from weldpeak.methods.integral.compiled.source.formulas import place_beside, polar_at, weights
from weldpeak.methods.integral.compiled.source.lanes import Lanes, load, store
from weldpeak.methods.integral.compiled.tables import POINTS, VALUE, PackedRule, Record, Scratch
from weldpeak.methods.integral.polar import MOST_ARCS, Polar


@inlined
def relative_field(case: int) -> int:
    return 1 + 2 * case


@inlined
def carried_field(case: int) -> int:
    return 2 + 2 * case


@inlined
def slots_for(rule: PackedRule, slots: Ints, node: int) -> tuple[int, int]:
    """The two whose mean stands for a node: its own twice, or the corners of a dropped one."""
    if slots[node] >= 0:
        return slots[node], slots[node]
    return slots[rule.ends[node, 0]], slots[rule.ends[node, 1]]


@called
def gather(arc: Record, rule: PackedRule, slots: Ints, fields: Floats, scratch: Scratch) -> None:
    """Fills `nodal`. Single precision must not meet a large translation, so the carried motion starts at 0."""
    for axis in range(3):
        scratch.origins[POINTS, axis] = arc.middle[axis]
        for case in range(len(scratch.states)):
            scratch.origins[carried_field(case), axis] = fields[slots[0], carried_field(case), axis]
    for node in range(len(slots)):
        first, second = slots_for(rule, slots, node)
        for index in range(scratch.origins.size):
            mean = (fields[first].flat[index] + fields[second].flat[index]) / 2
            scratch.nodal[node].flat[index] = mean - scratch.origins.flat[index]


@inlined
def interpolated(shapes: Floats, nodal: Floats) -> Vector:
    """At one pack of points, whose `shapes` are (nodes, 4, lanes), from `nodal` (nodes, 3)."""
    value = scaled(load(shapes, (0, VALUE)), vector(nodal[0]))
    for node in range(1, len(nodal)):
        value = plus(value, scaled(load(shapes, (node, VALUE)), vector(nodal[node])))
    return value


@inlined
def derivatives_at(shapes: Floats, node: int) -> Vector:
    """Of one node's shape function, by the cell's own coordinates."""
    return load(shapes, (node, 1)), load(shapes, (node, 2)), load(shapes, (node, 3))


@inlined
def differentiated(shapes: Floats, nodal: Floats) -> Matrix:
    """As `interpolated`, with a row for the derivatives of each component."""
    gradient = outer(vector(nodal[0]), derivatives_at(shapes, 0))
    for node in range(1, len(nodal)):
        gradient = added(gradient, outer(vector(nodal[node]), derivatives_at(shapes, node)))
    return gradient


@inlined
def polar_of(arc: Record, index: int, shapes: Floats, nodal: Floats, angle: float) -> Polar:
    """Of one pack of points, beside the arc of this `index`. `angle` is the element's."""
    offsets = along_rows(matrix(arc.axes), interpolated(shapes, nodal[:, POINTS]))
    return polar_at(index, place_beside(arc.curvature, offsets), arc.curvature, angle)


@inlined
def applies(arcs: Array, index: int, mode: int) -> bool:
    return arcs[index].amplitudes[mode] != 0 or arcs[arcs[index].end].amplitudes[mode] != 0


@inlined
def _first_window(arcs: Array, index: int, from_start: float) -> tuple[int, float]:
    """The earliest station whose window reaches a place `from_start` of this arc, and its own place; both in mm."""
    station = index
    position = 0.0
    for _ in range(MOST_ARCS):
        before = arcs[station].before
        if before < 0 or position - arcs[before].length + arcs[before].halves[1] <= from_start:
            break
        position -= arcs[before].length
        station = before
    return station, position


@called
def add_to_stations(arcs: Array, index: int, radius: Lanes, along: Lanes, terms: Floats, work: Floats) -> None:
    """Adds the weighted `terms` of a pack of points to the `work` (stations, modes, loads, lanes) in reach."""
    from_start = along + arcs[index].length / 2
    furthest = np.max(from_start)
    station, position = _first_window(arcs, index, np.min(from_start))
    for _ in range(2 * MOST_ARCS):
        shape = arcs[station].shape
        from_station = from_start - position
        weight, by_radius, by_position = weights((shape[0], shape[1], shape[2], shape[3]), radius, from_station)
        for mode in range(len(terms)):
            if applies(arcs, index, mode):
                for case in range(terms.shape[1]):
                    total = load(work, (station, mode, case)) + weight * load(terms, (mode, case, 0))
                    total += by_radius * load(terms, (mode, case, 1)) + by_position * load(terms, (mode, case, 2))
                    store(work, (station, mode, case), total)
        position += arcs[station].length
        station = arcs[station].after
        if station < 0 or position - arcs[station].halves[0] >= furthest:
            break
