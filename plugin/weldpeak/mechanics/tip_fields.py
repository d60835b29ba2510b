"""Williams' fields of displacement and stress round a sharp V-notch, for a given eigenvalue.

The fields are those of plane strain, for a shear modulus of 1, in polar components: ``r`` along the radius, ``a``
along the angle and ``t`` along the notch line. The angle is counted from the bisector, inside the material, and
the free flanks lie at the angles +-gamma.

With z = r exp(i angle), an exponent l and kappa = 3 - 4 nu, modes I and II follow from Kolosov's potentials::

    phi = A z^l,  psi = B z^l               A = 1 in mode I, A = i in mode II
    2 (u_x + i u_y) = kappa phi - z conj(phi') - conj(psi)
    s_xx + s_yy = 4 Re phi'
    s_yy - s_xx + 2 i s_xy = 2 (conj(z) phi'' + psi')

In mode III, u_t = Im z^l. The T-stress of a crack is the field of mode I with l = 1.
"""

from typing import NamedTuple

import numpy as np

from weldpeak.arrays import Array, Floats

OPENING, SLIDING, TEARING, T_STRESS = range(4)  # modes I, II and III, and the stress parallel to a crack


class Field(NamedTuple):
    """Displacement and stress at some points. A component that vanishes in the mode is the plain number 0.

    Attributes
    ----------
    r, a, t : ndarray or float
        Displacement along the radius, the angle and the line, times the shear modulus.
    rr, aa, tt : ndarray or float
        Normal stresses in those directions.
    ra, rt, at : ndarray or float
        Shear stresses.
    """

    r: Array | float
    a: Array | float
    t: Array | float
    rr: Array | float
    aa: Array | float
    tt: Array | float
    ra: Array | float
    rt: Array | float
    at: Array | float


def second_term(mode: int, exponent: Floats, half_sector: Floats) -> Floats:
    """The ratio B / A of Kolosov's potentials that leaves the flanks free.

    It is -(l cos(2 gamma) + cos(2 l gamma)) in mode I, and -(l cos(2 gamma) - cos(2 l gamma)) in mode II.

    Parameters
    ----------
    mode : int
        `OPENING`, `SLIDING` or `T_STRESS`. The field of `TEARING` ignores the value.
    exponent : ndarray
        l: the mode's eigenvalue, or its negative.
    half_sector : ndarray
        gamma, in radians.

    Returns
    -------
    ndarray
        In the broadcast shape of the arguments.
    """
    # The whole field of mode II vanishes as l passes 1. The formula above would lose its digits there; as a sum
    # of products, each term goes to zero by itself.
    less = 1 - exponent
    more = 1 + exponent
    cosines = np.cos(less * half_sector) * np.cos(more * half_sector)
    sines = np.sin(less * half_sector) * np.sin(more * half_sector)
    if mode == SLIDING:
        return more * sines + less * cosines
    return -(more * cosines + less * sines)


def field(mode: int, exponent: Array, second: Array, size: Array, poisson: Array, radius: Array, angle: Array) -> Field:
    """A field of any exponent and size. All arrays broadcast, and keep their precision.

    Parameters
    ----------
    mode : int
        `OPENING`, `SLIDING`, `TEARING` or `T_STRESS`.
    exponent : ndarray
        l: the displacement varies as radius ** l.
    second : ndarray
        B / A, from `second_term`.
    size : ndarray
        A factor on the potentials.
    poisson : ndarray
        Poisson's ratio.
    radius, angle : ndarray
        The points: mm from the tip, and radians from the bisector.

    Returns
    -------
    Field
    """
    if mode == TEARING:
        return tearing_field(exponent, size, radius, angle)
    return in_plane_field(mode, exponent, second, size, poisson, radius, angle)


def tearing_field(exponent: Array, size: Array, radius: Array, angle: Array) -> Field:
    """`field` in mode III."""
    displacement_scale = size * radius**exponent
    stress_scale = exponent * displacement_scale / radius
    cosine = np.cos(exponent * angle)
    sine = np.sin(exponent * angle)
    return Field(
        r=0,
        a=0,
        t=displacement_scale * sine,
        rr=0,
        aa=0,
        tt=0,
        ra=0,
        rt=stress_scale * sine,
        at=stress_scale * cosine,
    )


def in_plane_field(
    mode: int, exponent: Array, second: Array, size: Array, poisson: Array, radius: Array, angle: Array
) -> Field:
    """`field` in the other modes."""
    displacement_scale = size * radius**exponent
    stress_scale = exponent * displacement_scale / radius
    waves = _waves(mode, exponent, second, angle)
    radial, hoop, shear = _in_plane_stresses(exponent, waves)
    kappa = 3 - 4 * poisson
    displacement_scale = displacement_scale / 2
    return Field(
        r=displacement_scale * ((kappa - exponent) * waves.phi_normal - waves.psi_normal),
        a=displacement_scale * ((kappa + exponent) * waves.phi_shear + waves.psi_shear),
        t=0,
        rr=stress_scale * radial,
        aa=stress_scale * hoop,
        tt=stress_scale * (4 * poisson * waves.phi_normal),
        ra=stress_scale * shear,
        rt=0,
        at=0,
    )


def unit_field(mode: int, exponent: Array, half_sector: Array, poisson: Array, radius: Array, angle: Array) -> Field:
    """The field whose stress intensity K, or whose T-stress, is 1.

    K = sqrt(2 pi) r^(1 - l) times the mode's own stress on the bisector: ``aa``, ``ra`` or ``at`` (Sacchet, Padova
    thesis, equations 1.2, 1.3 and 1.5). T is ``rr`` there.

    Parameters
    ----------
    mode, poisson, radius, angle
        As for `field`.
    exponent : ndarray
        The mode's eigenvalue.
    half_sector : ndarray
        gamma, in radians.

    Returns
    -------
    Field
    """
    second = second_term(mode, exponent, half_sector)
    one = np.ones(1)
    ahead = field(mode, exponent, second, size=one, poisson=poisson, radius=one, angle=np.zeros(1))
    intensity = ahead.rr if mode == T_STRESS else (ahead.aa, ahead.ra, ahead.at)[mode] * np.sqrt(2 * np.pi)
    return field(mode, exponent, second, np.reciprocal(intensity), poisson, radius, angle)


def angular_stresses(mode: int, exponent: Floats, half_sector: Floats, angle: Floats) -> tuple[Floats, Floats, Floats]:
    """The angular functions f of an in-plane mode, in stress = K r^(l - 1) f(angle) / sqrt(2 pi).

    Parameters
    ----------
    mode : int
        `OPENING` or `SLIDING`.
    exponent : ndarray
        The mode's eigenvalue.
    half_sector, angle : ndarray
        gamma, and the angles from the bisector, in radians.

    Returns
    -------
    radial, hoop, shear : ndarray
        In the broadcast shape. On the bisector, the hoop stress of mode I and the shear of mode II are 1.
    """
    second = second_term(mode, exponent, half_sector)
    _, hoop_ahead, shear_ahead = _in_plane_stresses(exponent, _waves(mode, exponent, second, np.zeros(1)))
    ahead = shear_ahead if mode == SLIDING else hoop_ahead
    radial, hoop, shear = _in_plane_stresses(exponent, _waves(mode, exponent, second, angle))
    return radial / ahead, hoop / ahead, shear / ahead


class _Waves(NamedTuple):
    """How each potential varies with the angle: in the normal stresses and u_r, and in the shear and u_a."""

    phi_normal: Array
    phi_shear: Array
    psi_normal: Array
    psi_shear: Array


def _waves(mode: int, exponent: Array, second: Array, angle: Array) -> _Waves:
    phi_phase = (exponent - 1) * angle
    psi_phase = (exponent + 1) * angle
    if mode == SLIDING:  # A = i turns each wave by a quarter period
        return _Waves(-np.sin(phi_phase), np.cos(phi_phase), -second * np.sin(psi_phase), second * np.cos(psi_phase))
    return _Waves(np.cos(phi_phase), np.sin(phi_phase), second * np.cos(psi_phase), second * np.sin(psi_phase))


def _in_plane_stresses(exponent: Array, waves: _Waves) -> tuple[Array, Array, Array]:
    """Radial, hoop and shear stress, over l r^(l - 1)."""
    radial = (3 - exponent) * waves.phi_normal - waves.psi_normal
    hoop = (1 + exponent) * waves.phi_normal + waves.psi_normal
    shear = (exponent - 1) * waves.phi_shear + waves.psi_shear
    return radial, hoop, shear
