"""From the stress at a notch-tip node to its stress intensities and its equivalent peak stress.

Meneghetti and Lazzarin, Fatigue Fract. Eng. Mater. Struct. 30 (2007); Meneghetti and Campagnolo,
Int. J. Fatigue 139 (2020). Lengths in mm, stresses in MPa. A last axis of 3 holds modes I, II and III.
"""

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints
from weldpeak.frozen import frozen
from weldpeak.mechanics import williams
from weldpeak.methods.psm.constants import Constants, constants_for
from weldpeak.methods.psm.profile import Profile
from weldpeak.model.tensors import as_matrices


@frozen
class Coefficients:
    """What turns peak stresses into stress intensities and energy, whatever the load.

    Attributes
    ----------
    constants
        K_FE, with its tolerance and mesh rule.
    eigenvalues, energies : (stations, 3)
        Williams' eigenvalue and the energy coefficient e of each mode.
    poisson : (stations,)
    """

    constants: Constants
    eigenvalues: Floats
    energies: Floats
    poisson: Floats

    @classmethod
    def at(cls, families: Ints, opening_deg: Floats, poisson: Floats, profile: Profile | None = None) -> "Coefficients":
        """For the element `Family`, opening angle and Poisson's ratio at each station, all (stations,).

        The constants are those published for Ansys, or the `profile`'s where it has one.
        """
        published = constants_for(families, opening_deg)
        return cls(
            profile.applied_to(published, families, opening_deg) if profile else published,
            williams.eigenvalues(opening_deg),
            williams.energy_coefficients(opening_deg, poisson),
            poisson,
        )

    def intensity_factors(self, element_size: Floats) -> Floats:
        """(stations, 3): K over the peak stress, K_FE d^(1 - eigenvalue), for the element size d (stations,)."""
        return self.constants.k_fe * element_size[:, None] ** (1 - self.eigenvalues)

    def weights(self, element_size: Floats, control_radius: Floats) -> Floats:
        """(stations, 3): f_w = K_FE sqrt(2 e / (1 - nu^2)) (d / R0)^(1 - eigenvalue), for d and R0 (stations,).

        A peak stress times f_w is the uniaxial stress that has the same mean energy within the control radius R0.
        """
        per_intensity = williams.stress_per_intensity(self.eigenvalues, self.energies, self.poisson, control_radius)
        return self.intensity_factors(element_size) * per_intensity


def peak_stresses(stress: Floats, tangents: Floats, bisectors: Floats) -> Floats:
    """The opening, sliding and tearing stress on the plane of the notch's bisector.

    Parameters
    ----------
    stress : (stations, 6)
        In global axes, as xx, yy, zz, xy, yz, xz.
    tangents, bisectors : (stations, 3)
        Unit vectors along the line, and into the material.

    Returns
    -------
    (stations, 3), signed. The signs of the last two follow the tangent.
    """
    normals = np.cross(tangents, bisectors)
    traction = np.einsum("nij,nj->ni", as_matrices(stress), normals)
    return np.einsum("ni,nmi->nm", traction, np.stack([normals, bisectors, tangents], axis=1))


def three_node_average(values: Floats, before: Ints, after: Ints, averaged: Bools) -> Floats:
    """Evens out the zigzag that a free mesh of tetrahedra leaves along a line.

    Parameters
    ----------
    values : (stations, ...)
    before, after : (stations,)
        The two neighbours of each station.
    averaged : (stations,)
        Where to take the mean of the three. The other values stay.
    """
    result = values.copy()
    result[averaged] = (values[before[averaged]] + values[averaged] + values[after[averaged]]) / 3
    return result
