"""The Peak Stress Method: from the stress at a notch-tip node to its equivalent peak stress.

Meneghetti and Lazzarin, Fatigue Fract. Eng. Mater. Struct. 30 (2007); Meneghetti and Campagnolo,
Int. J. Fatigue 139 (2020). Lengths in mm, stresses in MPa. Arrays have a row per station and, where
they have columns, one for each of modes I, II and III.
"""

from dataclasses import dataclass

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints
from weldpeak.mechanics import williams
from weldpeak.methods.exclusions import Exclusion
from weldpeak.methods.psm.constants import Constants, constants_for
from weldpeak.methods.psm.profile import Profile
from weldpeak.model.tensors import as_matrices
from weldpeak.welds.lines import Stations


@dataclass(frozen=True, eq=False)
class Coefficients:
    """What turns peak stresses into stress intensities and energy. Independent of the load."""

    constants: Constants
    eigenvalues: Floats
    energies: Floats
    poisson: Floats

    @classmethod
    def at(cls, families: Ints, opening_deg: Floats, poisson: Floats, profile: Profile | None = None) -> "Coefficients":
        published = constants_for(families, opening_deg)
        return cls(
            profile.applied_to(published, families, opening_deg) if profile else published,
            williams.eigenvalues(opening_deg),
            williams.energy_coefficients(opening_deg, poisson),
            poisson,
        )

    def intensity_factors(self, element_size: Floats) -> Floats:
        """K = this * peak stress, in MPa mm^(1 - eigenvalue)."""
        return self.constants.k_fe * element_size[:, None] ** (1 - self.eigenvalues)

    def weights(self, element_size: Floats, control_radius: Floats) -> Floats:
        """f_w: a peak stress times this is the uniaxial stress of the same mean energy within the radius."""
        per_intensity = williams.stress_per_intensity(self.eigenvalues, self.energies, self.poisson, control_radius)
        return self.intensity_factors(element_size) * per_intensity


def peak_stresses(stress: Floats, tangents: Floats, bisectors: Floats) -> Floats:
    """Opening, sliding and tearing stress on the bisector plane. The signs of the last two follow the tangent."""
    normals = np.cross(tangents, bisectors)
    traction = np.einsum("nij,nj->ni", as_matrices(stress), normals)
    return np.einsum("ni,nmi->nm", traction, np.stack([normals, bisectors, tangents], axis=1))


def exclusions(stations: Stations, tetrahedral: Bools, on_symmetry_plane: Bools, has_stress: Bools) -> Ints:
    """The reason why each station has no result, if there is one.

    A brick mesh keeps its end on a plane of symmetry, because mirroring it gives the calibrated pattern.
    """
    reasons = np.select(
        [
            ~has_stress,
            stations.at_junction,
            stations.is_end & ~on_symmetry_plane,
            stations.is_end & tetrahedral,
        ],
        [Exclusion.NO_STRESS, Exclusion.JUNCTION, Exclusion.FREE_SURFACE, Exclusion.SYMMETRY_PLANE],
    )
    beside = (reasons[stations.before] > 0) | (reasons[stations.after] > 0)
    return np.where((reasons == 0) & tetrahedral & beside, Exclusion.NEXT_TO_EXCLUDED, reasons)


def three_node_average(values: Floats, before: Ints, after: Ints, averaged: Bools) -> Floats:
    """Evens out the zigzag that a free mesh of tetrahedra leaves along a line."""
    result = values.copy()
    result[averaged] = (values[before[averaged]] + values[averaged] + values[after[averaged]]) / 3
    return result


def equivalent(mode_stresses: Floats) -> Floats:
    """The equivalent peak stress from each mode's own: sqrt(c_w) * f_w * peak stress range."""
    return np.sqrt(np.square(mode_stresses).sum(axis=-1))


def biaxiality(mode_stresses: Floats) -> Floats:
    """The energy of the shear modes over that of the opening mode: 0 to infinity."""
    opening, shear = mode_stresses[..., 0] ** 2, np.square(mode_stresses[..., 1:]).sum(axis=-1)
    return np.divide(shear, opening, out=np.where(shear > 0, np.inf, shear), where=opening > 0)


def least_biaxiality(mode_stresses: Floats, tolerance: Floats) -> Floats:
    """The low end of the biaxiality's error band, given the tolerance of each mode's constant."""
    return biaxiality(mode_stresses * (1 + tolerance * [1, -1, -1]))
