"""The dual fields, each of which measures one stress intensity.

Williams' field of the eigenvalue -l leaves the flanks free, like that of l. By Betti's theorem the two do the same
reciprocal work on every contour round the tip, while any other pair does none. The dual is the field of -l, scaled
so that this work is 1 for a unit K (Stern, Becker and Dunham, Int. J. Fracture 12, 1976).
"""

import numpy as np

from weldpeak.arrays import Array, Bools, Floats
from weldpeak.frozen import frozen
from weldpeak.mechanics import williams
from weldpeak.mechanics.tip_fields import OPENING, SLIDING, T_STRESS, Field, field, second_term, unit_field
from weldpeak.methods.integral.front import NotchFront

_GAUSS_POINTS = 24  # from flank to flank
# A smaller change along an arc, of the bisector in radians or of the weighted exponent, is rounding.
_UNIFORM = 3e-3
_EXPONENT_WEIGHT = 5


@frozen
class Duals:
    """The arguments of `tip_fields.field` that give the duals of K1, K2, K3 and T at each station.

    Attributes
    ----------
    exponents : ndarray, shape (stations, 4)
        The negative eigenvalues.
    second_terms : ndarray, shape (stations, 4)
        The ratio of Kolosov's potentials.
    amplitudes : ndarray, shape (stations, 4)
        The size of each dual. It is 0 for mode II where that is not singular, and for T except at a crack.
    changes : ndarray of bool, shape (stations,)
        Whether the notch twists or opens on the arc from there to the next station.
    """

    exponents: Floats
    second_terms: Floats
    amplitudes: Floats
    changes: Bools

    @classmethod
    def at(cls, front: NotchFront, opening_deg: Floats, poisson: Floats) -> "Duals":
        """The duals of all stations.

        Parameters
        ----------
        front : NotchFront
        opening_deg : ndarray, shape (stations,)
            Opening angle, in degrees.
        poisson : ndarray, shape (stations,)
            Poisson's ratio.

        Returns
        -------
        Duals
        """
        eigenvalues = np.column_stack([williams.eigenvalues(opening_deg), np.ones_like(opening_deg)])
        half_sectors = williams.half_sector(np.outer(opening_deg, [1, 1, 1, 0]))  # T is that of a true crack
        applies = np.ones(eigenvalues.shape, bool)
        applies[:, SLIDING] = opening_deg < williams.MODE_II_LIMIT_DEG
        applies[:, T_STRESS] = opening_deg <= williams.CRACK_UP_TO_DEG

        second_terms = np.zeros(eigenvalues.shape)
        amplitudes = np.zeros(eigenvalues.shape)
        for mode, chosen in enumerate(applies.T):
            eigenvalue = eigenvalues[chosen, mode, None]
            half_sector = half_sectors[chosen, mode, None]
            second_terms[chosen, mode] = second_term(mode, -eigenvalue, half_sector)[:, 0]
            amplitudes[chosen, mode] = 1 / _contour_work(mode, eigenvalue, half_sector, poisson[chosen, None])

        twists = np.ptp(front.bisector_angles, axis=1)
        widening = _EXPONENT_WEIGHT * np.abs(eigenvalues[front.ends, OPENING] - eigenvalues[:, OPENING])
        return cls(-eigenvalues, second_terms, amplitudes, changes=np.maximum(twists, widening) >= _UNIFORM)


def _contour_work(mode: int, eigenvalue: Floats, half_sector: Floats, poisson: Floats) -> Floats:
    """(stations,): the reciprocal work of the unit field and the unscaled dual, on the circle of radius 1."""
    points, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
    angles = half_sector * points
    one = np.ones(1)
    ordinary = unit_field(mode, eigenvalue, half_sector, poisson, radius=one, angle=angles)
    second = second_term(mode, -eigenvalue, half_sector)
    dual = field(mode, -eigenvalue, second, size=one, poisson=poisson, radius=one, angle=angles)
    integrand = _traction_work(ordinary, dual) - _traction_work(dual, ordinary)
    return (integrand * half_sector) @ weights


def _traction_work(stressed: Field, displaced: Field) -> Array:
    """One field's traction on a circle round the tip, times the other's displacement."""
    return np.asarray(stressed.rr * displaced.r + stressed.ra * displaced.a + stressed.rt * displaced.t)
