"""Betti's reciprocal work between the solved displacements and the dual fields.

With a weight q, the solution's stress s and displacement u less the line's motion m, and the dual's S and v::

    work = integral of (S u - s v) . grad q + q (u . div S - s : e - S : grad m) dV - integral of q u . S n dA

e is the strain that v has beyond its plane one, because the line bends or twists. The last term vanishes on
flanks that are straight in section. Everything is for a shear modulus of 1, and in the polar components r, a and t
of `tip_fields`.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from weldpeak.arrays import Array, Floats
from weldpeak.mechanics.tip_fields import Field, field
from weldpeak.methods.integral.duals import Duals
from weldpeak.methods.integral.front import NotchFront
from weldpeak.methods.integral.polar import Polar

_SHORTEST_ARC = 1e-12  # mm; stands in for a length of 0 in a divisor, in single precision

_Components = Sequence[Array | float]


def duals_at(
    front: NotchFront, duals: Duals, poisson: Floats, polar: Polar
) -> Iterator[tuple[int, Field, Field | None]]:
    """Evaluate the dual fields at some points, blended linearly between the two ends of each arc.

    Parameters
    ----------
    front : NotchFront
        The arcs.
    duals : Duals
        The parameters of each station's duals.
    poisson : ndarray, shape (stations,)
        Poisson's ratio.
    polar : Polar
        The points, of shape (points, arcs).

    Yields
    ------
    mode : int
        Each that applies at any of the arcs.
    dual : Field
        At the points.
    rate : Field or None
        Its change per mm along the line; None if the notch neither twists nor opens along any of the arcs.
    """
    arcs = polar.arcs
    dtype = polar.radius.dtype
    ends = np.stack([arcs, front.ends[arcs]])
    bisectors = front.bisector_angles[arcs].T
    is_uniform = not duals.changes[arcs].any()
    lengths = np.maximum(front.lengths[arcs], _SHORTEST_ARC).astype(dtype)

    def dual_of(mode: int, parameters: Floats) -> Field:
        exponent, second, size, nu, bisector = parameters
        return field(mode, exponent, second, size, nu, polar.radius, polar.angle - bisector)

    for mode, amplitudes in enumerate(duals.amplitudes.T):
        if not amplitudes[ends].any():
            continue
        columns = (
            duals.exponents[ends, mode],
            duals.second_terms[ends, mode],
            amplitudes[ends],
            poisson[ends],
            bisectors,
        )
        at_ends = np.array(columns, dtype).swapaxes(0, 1)  # (2, parameters, arcs)
        if is_uniform:
            yield mode, dual_of(mode, at_ends.mean(axis=0)), None
        else:
            from_start = polar.place.along + lengths / 2
            dual, rate = _blended(dual_of(mode, at_ends[0]), dual_of(mode, at_ends[1]), from_start, lengths)
            yield mode, dual, rate


def on_surface(dual: Field, areas: Floats, displacement: Floats) -> Floats:
    """The surface term without its weight: -u . S n dA.

    Parameters
    ----------
    dual : Field
        Of shape (points, arcs).
    areas : ndarray, shape (3, points, arcs)
        n dA: the outward normal times the area that each point stands for, in mm^2.
    displacement : ndarray, shape (3, loads, points, arcs)
        u, in mm.

    Returns
    -------
    ndarray, shape (loads, points, arcs)
        The factor of q.
    """
    traction = (
        _dot((dual.rr, dual.ra, dual.rt), areas),
        _dot((dual.ra, dual.aa, dual.at), areas),
        _dot((dual.rt, dual.at, dual.tt), areas),
    )
    return -_dot(traction, displacement)


def in_volume(
    dual: Field, rate: Field | None, polar: Polar, stress: Floats, displacement: Floats, carried: Floats
) -> tuple[Floats, Floats, Floats]:
    """The volume terms, split by the part of the weight that multiplies them.

    Parameters
    ----------
    dual, rate
        From `duals_at`.
    polar : Polar
        The points, of shape (points, arcs).
    stress : ndarray, shape (3, 3, loads, points, arcs)
        s, of the whole displacement.
    displacement : ndarray, shape (3, loads, points, arcs)
        u, relative to the line's motion, in mm.
    carried : ndarray, shape (3, 3, loads, points, arcs)
        Twice the strain of that motion.

    Returns
    -------
    plain, radial, lengthwise : ndarray, shape (loads, points, arcs)
        The factors of q, of its slope by the radius, and of its slope along the line.
    """
    stretch = polar.place.stretch
    bending = polar.bending
    radial = _dot((dual.rr, dual.ra, dual.rt), displacement) - _dot((dual.r, dual.a, dual.t), stress[0])
    lengthwise = _through_section(dual, stress, displacement) / stretch

    divergence = (
        _dot((dual.tt - dual.rr, -dual.ra), bending),
        _dot((-dual.ra, dual.tt - dual.aa), bending),
        -2 * _dot((dual.rt, dual.at), bending),
    )
    extra_strain = _dot((dual.t, 0), bending), _dot((0, dual.t), bending), -_dot((dual.r, dual.a), bending)
    of_motion = _dot((dual.rr, dual.aa, dual.tt), (carried[0][0], carried[1][1], carried[2][2])) / 2
    of_motion = of_motion + _dot((dual.ra, dual.rt, dual.at), (carried[0][1], carried[0][2], carried[1][2]))
    plain = _dot(divergence, displacement) - _dot(extra_strain, stress[2]) - of_motion
    if rate is not None:
        plain += _through_section(rate, stress, displacement) / stretch
    return plain, radial, lengthwise


def _blended(start: Field, end: Field, from_start: Floats, lengths: Floats) -> tuple[Field, Field]:
    """The field between an arc's ends, and its change per mm. A plain 0 stays one."""
    rates = [(last - first) / lengths if np.ndim(first) else 0 for first, last in zip(start, end, strict=True)]
    values = [first + from_start * rate if np.ndim(first) else 0 for first, rate in zip(start, rates, strict=True)]
    return Field(*values), Field(*rates)


def _through_section(dual: Field, stress: Floats, displacement: Floats) -> Array:
    """The component of S u - s v along the line."""
    return _dot((dual.rt, dual.at, dual.tt), displacement) - _dot((dual.r, dual.a, dual.t), stress[2])


def _dot(factors: _Components, vectors: Array | Sequence[Array]) -> Array:
    """The scalar product over the first axis. It skips the factors that are a plain 0, which saves their arrays."""
    products = [factor * part for factor, part in zip(factors, vectors, strict=True) if np.ndim(factor)]
    if not products:
        return np.asarray(0)
    return np.asarray(sum(products[1:], products[0]))
