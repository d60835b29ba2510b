"""The kernels on the nodes of the rings: the line's motion before the quadrature, and the pressure after it."""

import numpy as np

from weldpeak.arrays import Array, Floats, Ints
from weldpeak.kernels.compiler import called
from weldpeak.kernels.vectors import combined, dot, matrix, minus, scaled, vector
from weldpeak.methods.integral.compiled.source.arcs import element_angle, place_of
from weldpeak.methods.integral.compiled.source.cell import carried_field, relative_field
from weldpeak.methods.integral.compiled.source.formulas import opening_motion, polar_at, share_of_end, weights
from weldpeak.methods.integral.compiled.source.lanes import load, store
from weldpeak.methods.integral.compiled.tables import POINTS, AtSlots


@called
def locate(arcs: Array, slot_arcs: Ints, points: Floats, centres: Floats, at_slots: AtSlots) -> None:
    """Fills the places and `points`. The `centres` are those of an element at each; both are (slots, 3)."""
    for row, index in enumerate(slot_arcs):
        arc = arcs[index]
        polar = polar_at(index, place_of(arc, vector(points[row])), arc.curvature, element_angle(arc, centres[row]))
        opening = opening_motion(polar, (arc.bisector_angles[0] + arc.bisector_angles[1]) / 2)
        probe = combined(scaled(opening, polar.basis[1]), matrix(arc.axes))
        slot = at_slots.places[row]
        slot.radius = polar.radius
        slot.along = polar.place.along
        for axis in range(3):
            at_slots.fields[row, POINTS, axis] = points[row, axis]
            slot.probe[axis] = probe[axis]


@called
def split(arcs: Array, slot_arcs: Ints, of_line: Floats, displacements: Floats, case: int, at_slots: AtSlots) -> None:
    """Splits one load's `displacements` (slots, 3) into the line's motion and the rest, as `LineMotion.blend` says."""
    for row, start in enumerate(slot_arcs):
        end = arcs[start].end
        fields = at_slots.fields[row]
        share = share_of_end(at_slots.places[row].along, arcs[start].length)
        from_start = minus(vector(fields[POINTS]), vector(arcs[start].point))
        from_end = minus(vector(fields[POINTS]), vector(arcs[end].point))
        for axis in range(3):
            with_start = of_line[start, 0, axis] + dot(from_start, vector(of_line[start, 1:, axis]))
            with_end = of_line[end, 0, axis] + dot(from_end, vector(of_line[end, 1:, axis]))
            carried = (1 - share) * with_start + share * with_end
            fields[carried_field(case), axis] = carried
            fields[relative_field(case), axis] = displacements[row, axis] - carried


@called
def on_flanks(windows: Floats, slot_arcs: Ints, places: Array, forces: Floats, sums: Floats) -> None:
    """Adds what the `forces` (slots, loads, 3) do on the probe to the `sums` (arcs, loads, lanes).

    The lanes are the stations round each arc, whose `windows` are those of `NearbyStations`.
    """
    for row, index in enumerate(slot_arcs):
        slot = places[row]
        shapes = (
            load(windows, (index, 1)),
            load(windows, (index, 2)),
            load(windows, (index, 3)),
            load(windows, (index, 4)),
        )
        weight = weights(shapes, slot.radius, slot.along - load(windows, (index, 0)))[0]
        for case in range(forces.shape[1]):
            work = dot(vector(slot.probe), vector(forces[row, case]))
            within = np.where(weight > 0, weight * work, 0)  # a missing displacement must not spoil the others
            store(sums, (index, case), load(sums, (index, case)) + within)
