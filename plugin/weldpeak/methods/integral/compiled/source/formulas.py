"""The integral's own formulas, made callable from compiled code. They are written once, for arrays and lanes alike."""

from collections.abc import Callable
from typing import Any

from weldpeak.kernels.compiler import inlined, overloading
from weldpeak.mechanics import tip_fields
from weldpeak.methods.integral import batches, front, integrands, motion, obstacles, polar, rings
from weldpeak.methods.integral.compiled.source import elementary  # noqa: F401 - the formulas need its overloads
from weldpeak.methods.integral.compiled.source.lanes import are_lanes


def _shared(formula: Callable[..., Any], *helpers: Callable[..., Any]) -> Callable[..., Any]:
    """In place of arrays it then takes lanes or plain numbers, with tuples for their leading axes."""
    for function in formula, *helpers:
        inlined(function)
    return formula


place_beside = _shared(front.place_beside, front._unbent)
polar_at = _shared(polar.polar_at, polar._nearest_turn)
angle_of_element = _shared(polar.angle_of_element)
is_in_window = _shared(obstacles.is_in_window)
is_harmless = _shared(obstacles.is_harmless)
span_along = _shared(obstacles.span_along)
weights = _shared(rings.weights, rings._fade)
outside_core = _shared(rings.outside_core)
share_of_end = _shared(motion.share_of_end)
opening_motion = _shared(batches.opening_motion)
in_plane_field = _shared(tip_fields.in_plane_field, tip_fields._waves, tip_fields._in_plane_stresses)
tearing_field = _shared(tip_fields.tearing_field)
in_volume = _shared(integrands.in_volume, integrands._through_section)
on_surface = _shared(integrands.on_surface)


@overloading(integrands._dot)
def _choose_dot(factors: Any, vectors: Any) -> Any:
    """As there, a factor that is no lanes is a plain 0, and costs nothing. Here that is settled when compiling."""
    match [index for index, factor in enumerate(factors) if are_lanes(factor)]:
        case []:
            return lambda factors, vectors: 0
        case [i]:
            return lambda factors, vectors: factors[i] * vectors[i]
        case [i, j]:
            return lambda factors, vectors: factors[i] * vectors[i] + factors[j] * vectors[j]
    return lambda factors, vectors: factors[0] * vectors[0] + factors[1] * vectors[1] + factors[2] * vectors[2]
