"""The kernel for the volume terms, and for the nodal forces that balance the stress. It follows `ElementBatch`."""

import numpy as np

from weldpeak.arrays import Array, Floats, Ints
from weldpeak.kernels.compiler import called, inlined
from weldpeak.kernels.vectors import (
    Matrix,
    Vector,
    added,
    along_rows,
    cross,
    dot,
    matrix,
    multiple,
    outer,
    plus,
    product,
    scaled,
    transposed,
    vector,
)
from weldpeak.mechanics.tip_fields import Field
from weldpeak.methods.integral.compiled.source import cell
from weldpeak.methods.integral.compiled.source.arcs import element_angle
from weldpeak.methods.integral.compiled.source.formulas import in_volume
from weldpeak.methods.integral.compiled.source.lanes import Lanes, load, sums_of_three
from weldpeak.methods.integral.compiled.source.terms import (
    load_matrix,
    load_vector,
    store_matrix,
    store_vector,
    terms_of,
)
from weldpeak.methods.integral.compiled.tables import POINTS, VALUE, AtSlots, Cells, PackedRule, Scratch
from weldpeak.methods.integral.polar import Polar

_DISPLACEMENT, _STRESS, _CARRIED = 0, 1, 4  # where each starts in `Scratch.states`


@called
def in_elements(
    arcs: Array, rule: PackedRule, cells: Cells, at_slots: AtSlots, scratch: Scratch, work: Floats, forces: Floats
) -> None:
    """Adds to the `work` (stations, modes, loads, lanes), and to the `forces` (slots, loads, 3)."""
    nodal = scratch.nodal
    for row, index in enumerate(cells.arcs):
        arc = arcs[index]
        slots = cells.slots[row]
        cell.gather(arc, rule, slots, at_slots.fields, scratch)
        angle = element_angle(arc, cells.centres[row])
        has_node_within = _has_node_within(slots, at_slots, arc.largest_ring)
        for pack in range(len(rule.shapes)):
            shapes = rule.shapes[pack]
            polar = cell.polar_of(arc, index, shapes, nodal, angle)
            has_point_within = np.min(polar.radius) < arc.largest_ring
            if not (has_point_within or has_node_within):
                continue
            basis = product(polar.basis, matrix(arc.axes))
            inverse, determinant = _inverse(cell.differentiated(shapes, nodal[:, POINTS]))
            to_polar = product(inverse, transposed(basis))
            volumes = np.abs(determinant) * load(rule.weights, (pack,))
            for case in range(len(scratch.states)):
                value, of_relative, of_carried = _motion(shapes, nodal, case)
                relative = _doubled_strain(of_relative, basis, to_polar)
                carried = _doubled_strain(of_carried, basis, to_polar)
                stress = _hooke(added(relative, carried), arc.poisson)
                displacement = along_rows(basis, value)
                store_vector(scratch.states, case, _DISPLACEMENT, displacement)
                store_matrix(scratch.states, case, _STRESS, stress)
                store_matrix(scratch.states, case, _CARRIED, carried)
                flux = product(transposed(basis), product(multiple(volumes, stress), transposed(to_polar)))
                _add_forces(rule, shapes, slots, flux, forces[:, case])
            if has_point_within:
                _fill_terms(arcs, polar, volumes, scratch)
                cell.add_to_stations(arcs, index, polar.radius, polar.place.along, scratch.terms, work)


@inlined
def _has_node_within(slots: Ints, at_slots: AtSlots, radius: float) -> bool:
    for slot in slots:  # noqa: SIM110 - Numba compiles no generator
        if slot >= 0 and at_slots.places[slot].radius < radius:
            return True
    return False


@inlined
def _inverse(rows: Matrix) -> tuple[Matrix, Lanes]:
    """By its cofactors, with the determinant."""
    first, second, third = transposed(rows)
    cofactors = cross(second, third), cross(third, first), cross(first, second)
    determinant = dot(first, cofactors[0])
    return multiple(1 / determinant, cofactors), determinant


@inlined
def _motion(shapes: Floats, nodal: Floats, case: int) -> tuple[Vector, Matrix, Matrix]:
    """The relative motion under one load, its derivatives, and those of the carried one: in one pass over the nodes."""
    zero = 0 * load(shapes, (0, VALUE))
    value = zero, zero, zero
    of_relative = of_carried = value, value, value
    for node in range(len(nodal)):
        slopes = cell.derivatives_at(shapes, node)
        relative = vector(nodal[node, cell.relative_field(case)])
        value = plus(value, scaled(load(shapes, (node, VALUE)), relative))
        of_relative = added(of_relative, outer(relative, slopes))
        of_carried = added(of_carried, outer(vector(nodal[node, cell.carried_field(case)]), slopes))
    return value, of_relative, of_carried


@inlined
def _doubled_strain(derivatives: Matrix, basis: Matrix, to_polar: Matrix) -> Matrix:
    """In polar components, from the `derivatives` of a displacement in the model's axes."""
    gradient = product(product(basis, derivatives), to_polar)
    return added(gradient, transposed(gradient))


@inlined
def _hooke(doubled_strain: Matrix, poisson: float) -> Matrix:
    """The stress for a shear modulus of 1."""
    (rr, ra, rt), (_, aa, at), (_, _, tt) = doubled_strain
    of_dilatation = poisson / (1 - 2 * poisson) * (rr + aa + tt)
    return (rr + of_dilatation, ra, rt), (ra, aa + of_dilatation, at), (rt, at, tt + of_dilatation)


@inlined
def _add_forces(rule: PackedRule, shapes: Floats, slots: Ints, flux: Matrix, forces: Floats) -> None:
    """`flux` turns the slopes of a shape function into its node's force. A dropped node hands that to its corners."""
    for node in range(len(slots)):
        x, y, z = along_rows(flux, cell.derivatives_at(shapes, node))
        force = sums_of_three(x, y, z)
        first, second = cell.slots_for(rule, slots, node)
        for axis in range(3):
            if first == second:
                forces[first, axis] += force[axis]
            else:
                forces[first, axis] += force[axis] / 2
                forces[second, axis] += force[axis] / 2


@inlined
def _integrand(dual: Field, polar: Polar, states: Floats, case: int, volumes: Lanes) -> Vector:
    stress = load_matrix(states, case, _STRESS)
    displacement = load_vector(states, case, _DISPLACEMENT)
    return scaled(volumes, in_volume(dual, None, polar, stress, displacement, load_matrix(states, case, _CARRIED)))


_fill_terms = terms_of(_integrand)
