"""Notch stress intensities by their definition: from a finely solved stress very near a sharp tip."""

import numpy as np

from weldpeak.arrays import Floats, direction, norm
from weldpeak.mechanics import williams
from weldpeak.mechanics.tip_fields import unit_field
from weldpeak.model.tensors import rotated

_ANGLES = 36  # points on each circle


class TipFit:
    """A least-squares fit of Williams' three modes and a uniform stress, in the section through a notch.

    Evaluate the solved stress at `points`, and hand it to `intensities`.

    Parameters
    ----------
    radii : ndarray, shape (radii,)
        Of the circles round the tip on which the stress is read, in mm.
    sector : tuple of float
        The first and last angle that the model's material fills, in radians from the section's x axis.
    bisector : float
        The direction of the notch's bisector into the material, in radians from that axis.
    opening_deg : float
        Opening angle, in degrees.
    poisson : float
        Poisson's ratio.

    Attributes
    ----------
    points : ndarray, shape (points, 2)
        From the tip, in mm.
    """

    def __init__(
        self, radii: Floats, sector: tuple[float, float], bisector: float, opening_deg: float, poisson: float
    ) -> None:
        # The middles of equal steps, so that no point lies on a flank.
        on_circle = np.linspace(*sector, 2 * _ANGLES + 1)[1::2]
        radii, angles = np.reshape(np.meshgrid(radii, on_circle), (2, -1))
        self.points = radii[:, None] * direction(angles)
        self._exponents = williams.eigenvalues(opening_deg)

        half_sector = williams.half_sector([opening_deg])
        from_polar = _rotations_about_z(angles)
        modes = []
        for mode, exponent in enumerate(self._exponents):
            own = unit_field(mode, exponent, half_sector, np.array(poisson), radii, angles - bisector)
            polar = np.column_stack(np.broadcast_arrays(own.rr, own.aa, own.tt, own.ra, own.at, own.rt))
            modes.append(rotated(polar, from_polar).ravel())
        uniform_stresses = np.tile(np.eye(6), (len(angles), 1))
        self._basis = np.column_stack([*modes, uniform_stresses])

    def intensities(self, stresses: Floats) -> tuple[Floats, Floats]:
        """Fit the stresses of some loads.

        Parameters
        ----------
        stresses : ndarray, shape (loads, points, 6)
            At `points`, in MPa, in the section's axes: xx, yy, zz, xy, yz, xz.

        Returns
        -------
        k : ndarray, shape (loads, 3)
            Signed K1, K2 and K3, in MPa mm^(1 - eigenvalue); 0 for a mode that is not singular.
        misfits : ndarray, shape (loads,)
            The root mean square over the points of the stress that is left over, in MPa.
        """
        solved = stresses.reshape(len(stresses), -1)
        amplitudes = np.linalg.lstsq(self._basis, solved.T)[0].T
        misfits = norm(amplitudes @ self._basis.T - solved) / len(self.points) ** 0.5
        is_singular = self._exponents < 1
        return amplitudes[:, :3] * is_singular, misfits


def _rotations_about_z(angles: Floats) -> Floats:
    """(angles, 3, 3): their columns are the radial, angular and lengthwise direction."""
    cosine, sine = direction(angles).T
    zero = np.zeros_like(angles)
    one = np.ones_like(angles)
    return np.transpose([[cosine, -sine, zero], [sine, cosine, zero], [zero, zero, one]], (2, 0, 1))
