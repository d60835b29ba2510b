"""The kernel for the surface term. It follows `Batches.faces`."""

from weldpeak.arrays import Array, Floats
from weldpeak.kernels.compiler import called, inlined
from weldpeak.kernels.vectors import (
    Vector,
    along_rows,
    cross,
    matrix,
    product,
    scaled,
    transposed,
)
from weldpeak.mechanics.tip_fields import Field
from weldpeak.methods.integral.compiled.source import cell
from weldpeak.methods.integral.compiled.source.arcs import element_angle
from weldpeak.methods.integral.compiled.source.formulas import on_surface, outside_core
from weldpeak.methods.integral.compiled.source.lanes import load
from weldpeak.methods.integral.compiled.source.terms import load_vector, store_vector, terms_of
from weldpeak.methods.integral.compiled.tables import POINTS, AtSlots, Cells, PackedRule, Scratch
from weldpeak.methods.integral.polar import Polar


@called
def on_faces(arcs: Array, rule: PackedRule, cells: Cells, at_slots: AtSlots, scratch: Scratch, work: Floats) -> None:
    """Adds to the `work` (stations, modes, loads, lanes)."""
    nodal = scratch.nodal
    for row, index in enumerate(cells.arcs):
        arc = arcs[index]
        cell.gather(arc, rule, cells.slots[row], at_slots.fields, scratch)
        angle = element_angle(arc, cells.centres[row])
        for pack in range(len(rule.shapes)):
            shapes = rule.shapes[pack]
            polar = cell.polar_of(arc, index, shapes, nodal, angle)
            basis = product(polar.basis, matrix(arc.axes))
            first_tangent, second_tangent, _ = transposed(cell.differentiated(shapes, nodal[:, POINTS]))
            normal = scaled(load(rule.weights, (pack,)), cross(first_tangent, second_tangent))
            radial, angular, lengthwise = along_rows(basis, normal)
            counted = outside_core(polar.radius, arc.ring_radius)
            for case in range(len(scratch.states)):
                relative = cell.interpolated(shapes, nodal[:, cell.relative_field(case)])
                store_vector(scratch.states, case, 0, along_rows(basis, relative))
            _fill_terms(arcs, polar, (counted * radial, counted * angular, lengthwise), scratch)
            cell.add_to_stations(arcs, index, polar.radius, polar.place.along, scratch.terms, work)


@inlined
def _integrand(dual: Field, polar: Polar, states: Floats, case: int, areas: Vector) -> Vector:
    none = 0 * polar.radius
    return on_surface(dual, areas, load_vector(states, case, 0)), none, none


_fill_terms = terms_of(_integrand)
