"""The stress intensities that a finely solved stress shows, by their definition, very near a sharp tip."""

import numpy as np

from weldpeak.arrays import Floats, direction, norm
from weldpeak.mechanics import williams
from weldpeak.methods.integral.fields import unit_field
from weldpeak.model.tensors import rotated

_ANGLES = 36


class TipFit:
    """Fits Williams' fields and a uniform stress at these radii, over a sector of angles."""

    def __init__(
        self, radii: Floats, sector: tuple[float, float], bisector: float, opening_deg: float, poisson: float
    ) -> None:
        radii, angles = np.reshape(np.meshgrid(radii, np.linspace(*sector, 2 * _ANGLES + 1)[1::2]), (2, -1))
        self.points = radii[:, None] * direction(angles)
        cosine, sine, zero = np.cos(angles), np.sin(angles), 0 * angles
        from_polar = np.transpose([[cosine, -sine, zero], [sine, cosine, zero], [zero, zero, zero + 1]], (2, 0, 1))
        half_sector, self._exponents = np.pi - np.radians([opening_deg]) / 2, williams.eigenvalues(opening_deg)
        columns = []
        for mode, exponent in enumerate(self._exponents):
            one = unit_field(mode, exponent, half_sector, np.array(poisson), radii, angles - bisector)
            polar = np.transpose([part + zero for part in (one.rr, one.aa, one.tt, one.ra, one.at, one.rt)])
            columns.append(rotated(polar, from_polar).ravel())
        self._basis = np.column_stack([*columns, np.tile(np.eye(6), (len(angles), 1))])

    def intensities(self, stresses: Floats) -> tuple[Floats, Floats]:
        """From (loads, points, 6): the signed K (loads, 3), and the root mean square of what is left over."""
        solved = stresses.reshape(len(stresses), -1)
        amplitudes = np.linalg.lstsq(self._basis, solved.T)[0].T
        misfits = norm(amplitudes @ self._basis.T - solved) / len(self.points) ** 0.5
        return amplitudes[:, :3] * (self._exponents < 1), misfits
