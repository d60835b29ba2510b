"""Betti's reciprocal work between solved displacements and the dual fields.

With a weight q, the solution's stress s and displacement u less the line's motion m, and the dual's S and v:

    work = integral of (S u - s v) . grad q + q (u . div S - s : e - S : grad m) dV - integral of q u . S n dA

e is the strain that v has beyond its plane one, because the line bends or twists. The last term vanishes on
flanks that are straight in section. Everything is for a shear modulus of 1.
"""

from collections.abc import Iterator

import numpy as np

from weldpeak.arrays import Array, Floats
from weldpeak.mechanics.tip_fields import Field, field
from weldpeak.methods.integral.duals import Duals
from weldpeak.methods.integral.front import NotchFront
from weldpeak.methods.integral.polar import Polar

_UNIFORM = 3e-3  # a smaller change of the dual along an arc is rounding


def duals_at(
    front: NotchFront, duals: Duals, poisson: Floats, polar: Polar
) -> Iterator[tuple[int, Field, Field | None]]:
    """Each mode that applies, its dual, and how that changes along the line if it does."""
    arcs, dtype = polar.arcs, polar.radius.dtype
    ends, angles = np.stack([arcs, front.ends[arcs]]), front.bisector_angles[arcs].T
    uniform = max(np.abs(np.subtract(*pair)).max() for pair in (angles, 5 * duals.exponents[ends, 0])) < _UNIFORM
    lengths = np.maximum(front.lengths[arcs], 1e-12).astype(dtype)
    for mode, amplitudes in enumerate(duals.amplitudes.T):
        if not amplitudes[ends].any():
            continue
        columns = duals.exponents[ends, mode], duals.second_terms[ends, mode], amplitudes[ends], poisson[ends], angles
        parameters = np.array(columns, dtype).swapaxes(0, 1)
        both = [
            field(mode, exponent, second, size, nu, polar.radius, polar.angle - bisector)
            for exponent, second, size, nu, bisector in (
                parameters.mean(axis=0, keepdims=True) if uniform else parameters
            )
        ]
        if uniform:
            yield mode, both[0], None
        else:
            rates = [(last - first) / lengths if np.ndim(first) else 0 for first, last in zip(*both, strict=True)]
            ahead = polar.place.along + lengths / 2
            blended = (
                first + ahead * rate if np.ndim(first) else 0 for first, rate in zip(both[0], rates, strict=True)
            )
            yield mode, Field(*blended), Field(*rates)


def on_surface(dual: Field, areas: Floats, moved: Floats) -> Floats:
    """The factor (loads, points, arcs) of the weight."""
    rows = (dual.rr, dual.ra, dual.rt), (dual.ra, dual.aa, dual.at), (dual.rt, dual.at, dual.tt)
    return -_combination([_combination(row, areas) for row in rows], moved)


def in_volume(
    dual: Field, rate: Field | None, polar: Polar, stress: Floats, moved: Floats, carried: Floats
) -> tuple[Floats, Floats, Floats]:
    """The factors (loads, points, arcs) of the weight, of its radial slope and of its slope along the line."""
    stretch, (bend_r, bend_a) = polar.place.stretch, polar.bending
    v = dual.r, dual.a, dual.t
    radial = _combination((dual.rr, dual.ra, dual.rt), moved) - _combination(v, stress[0])
    lengthwise = (_combination((dual.rt, dual.at, dual.tt), moved) - _combination(v, stress[2])) / stretch
    if np.ndim(dual.t):
        divergence: tuple[Array | float, ...] = 0, 0, -2 * (bend_r * dual.rt + bend_a * dual.at)
        extra_strain: tuple[Array | float, ...] = bend_r * dual.t, bend_a * dual.t, 0
        of_motion = dual.rt * carried[0, 2] + dual.at * carried[1, 2]
    else:
        divergence = bend_r * (dual.tt - dual.rr) - bend_a * dual.ra, bend_a * (dual.tt - dual.aa) - bend_r * dual.ra, 0
        extra_strain = 0, 0, -(bend_r * dual.r + bend_a * dual.a)
        of_motion = (dual.rr * carried[0, 0] + dual.aa * carried[1, 1] + dual.tt * carried[2, 2]) / 2
        of_motion += dual.ra * carried[0, 1]
    plain = _combination(divergence, moved) - _combination(extra_strain, stress[2]) - of_motion
    if rate:
        plain += (_combination((rate.rt, rate.at, rate.tt), moved) - _combination(rate[:3], stress[2])) / stretch
    return plain, radial, lengthwise


def _combination(factors: "tuple[Array | float, ...] | list[Array]", vectors: Array) -> Array:
    """The sum of products, without those whose factor is a plain 0."""
    first, *others = [factor * part for factor, part in zip(factors, vectors, strict=True) if np.ndim(factor)] or [0]
    return np.asarray(sum(others, first))
