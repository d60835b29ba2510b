"""The terms of `integrands` at a pack of points, for every mode and load."""

from collections.abc import Callable
from typing import Any

from weldpeak.arrays import Array, Floats
from weldpeak.kernels.compiler import inlined
from weldpeak.kernels.vectors import Matrix, Vector, plus
from weldpeak.mechanics.tip_fields import TEARING, Field
from weldpeak.methods.integral.compiled.source.cell import applies
from weldpeak.methods.integral.compiled.source.formulas import in_plane_field, tearing_field
from weldpeak.methods.integral.compiled.source.lanes import Lanes, load, store
from weldpeak.methods.integral.compiled.tables import Scratch
from weldpeak.methods.integral.polar import Polar

# Gives the three terms from a dual, the points, the scratch, a load, and the volumes or areas of the points.
Integrand = Callable[[Field, Polar, Floats, int, Any], Vector]


@inlined
def load_vector(table: Floats, first: int, second: int) -> Vector:
    return load(table, (first, second, 0)), load(table, (first, second, 1)), load(table, (first, second, 2))


@inlined
def load_matrix(table: Floats, first: int, second: int) -> Matrix:
    return (
        load_vector(table, first, second),
        load_vector(table, first, second + 1),
        load_vector(table, first, second + 2),
    )


@inlined
def store_vector(table: Floats, first: int, second: int, own: Vector) -> None:
    store(table, (first, second, 0), own[0])
    store(table, (first, second, 1), own[1])
    store(table, (first, second, 2), own[2])


@inlined
def store_matrix(table: Floats, first: int, second: int, rows: Matrix) -> None:
    store_vector(table, first, second, rows[0])
    store_vector(table, first, second + 1, rows[1])
    store_vector(table, first, second + 2, rows[2])


@inlined
def _parameters(arcs: Array, index: int, mode: int, toward_end: float) -> tuple[float, float, float, float, float]:
    """A dual's exponent, second term, size, Poisson's ratio and bisector, at this share of the way along the arc."""
    start = arcs[index]
    end = arcs[start.end]
    rest = 1 - toward_end
    return (
        rest * start.exponents[mode] + toward_end * end.exponents[mode],
        rest * start.second_terms[mode] + toward_end * end.second_terms[mode],
        rest * start.amplitudes[mode] + toward_end * end.amplitudes[mode],
        rest * start.poisson + toward_end * end.poisson,
        rest * start.bisector_angles[0] + toward_end * start.bisector_angles[1],
    )


def terms_of(integrand: Integrand) -> Callable[..., None]:
    """A function that fills `Scratch.terms` by this integrand."""

    @inlined
    def add(
        dual: Field, mode: int, end: int, share: Lanes, rate: float, polar: Polar, sizes: Any, scratch: Scratch
    ) -> None:
        for case in range(len(scratch.states)):
            plain, radial, lengthwise = integrand(dual, polar, scratch.states, case, sizes)
            # The dual's change along the line acts as the weight's does.
            terms = share * plain + rate * lengthwise, share * radial, share * lengthwise
            if end > 0:
                terms = plus(terms, load_vector(scratch.terms, mode, case))
            store_vector(scratch.terms, mode, case, terms)

    @inlined
    def fill(arcs: Array, polar: Polar, sizes: Any, scratch: Scratch) -> None:
        """As `integrands.duals_at`: one dual for a uniform arc, or else a linear blend of those at its ends."""
        index: Any = polar.arcs
        length = arcs[index].length
        is_uniform = not arcs[index].changes
        for end in range(1 if is_uniform else 2):
            toward_end = 0.5 if is_uniform else end
            rate = 0.0 if is_uniform else (2 * end - 1) / length
            share = (1.0 if is_uniform else 0.5) + rate * polar.place.along
            for mode in range(len(scratch.terms)):
                if not applies(arcs, index, mode):
                    continue
                exponent, second, size, poisson, bisector = _parameters(arcs, index, mode, toward_end)
                angle = polar.angle - bisector
                if mode == TEARING:
                    tearing = tearing_field(exponent, size, polar.radius, angle)
                    add(tearing, mode, end, share, rate, polar, sizes, scratch)
                else:
                    in_plane = in_plane_field(mode, exponent, second, size, poisson, polar.radius, angle)
                    add(in_plane, mode, end, share, rate, polar, sizes, scratch)

    return fill
