"""A calibration profile: constants K_FE for one solver, element and mesher."""

import numpy as np

from weldpeak.arrays import Floats, Ints
from weldpeak.frozen import frozen_value
from weldpeak.methods.psm.constants import TABLE_REACH_DEG, Basis, Constants, Family
from weldpeak.model.mesh import ElementType


@frozen_value
class Constant:
    mode: int  # from 1
    opening_angle: float
    k_fe: float
    tolerance: float  # relative
    least_ratio: float  # the least a/d that was tried
    samples: int


@frozen_value
class Profile:
    name: str
    solver: str
    element: str
    family: Family
    constants: tuple[Constant, ...]

    def applied_to(self, published: Constants, families: Ints, opening_deg: Floats) -> Constants:
        """The published constants, with this profile's wherever it has one."""
        own = Constants(*(column.copy() for column in vars(published).values()))
        for constant in self.constants:
            near = (families == self.family) & (np.abs(opening_deg - constant.opening_angle) <= TABLE_REACH_DEG)
            where = near & (published.k_fe[:, constant.mode - 1] > 0), constant.mode - 1
            own.k_fe[where], own.tolerance[where] = constant.k_fe, constant.tolerance
            own.least_ratio[where], own.basis[where] = constant.least_ratio, Basis.PROFILE
        return own


def solver_name(solver: str) -> str:
    """Without its release."""
    return solver.rstrip("0123456789. ")


def element_name(kind: ElementType) -> str:
    return kind.name + "".join(f", KEYOPT({key}) = {value}" for key, value in kind.key_options)
