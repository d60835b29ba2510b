"""The strain-based criterion, for low and medium lives (Ronchei, eq. 3.3 to 3.5 and 3.14).

The shear strain is weighted by 1/rho. The printed weight gives lives some 18 times the thesis's own results.
"""

from dataclasses import dataclass

import numpy as np

from weldpeak.arrays import Floats, Ints, group_argmin, rows
from weldpeak.errors import SettingsError
from weldpeak.tools.multiaxial.critical_plane.cycle import Actions, Cycle
from weldpeak.tools.multiaxial.critical_plane.planes import Axes, off_angle

_LIVES = 1.0, 1e12


@dataclass(frozen=True)
class StrainLife:
    """The curve of Basquin, Manson and Coffin, in amplitudes over reversals."""

    modulus: float
    strength: float
    strength_exponent: float
    ductility: float
    ductility_exponent: float

    def __post_init__(self) -> None:
        if not (0 < self.strength < self.modulus / 10 and 0 < self.ductility < 10):
            raise SettingsError(
                f"a strain-life curve has the coefficients {self.strength:g} and {self.ductility:g} with a modulus of "
                f"{self.modulus:g}. Give the first and the modulus in MPa, and the second as a plain strain."
            )
        if not -2 < self.ductility_exponent < self.strength_exponent < 0:
            raise SettingsError(
                f"a strain-life curve has the exponents {self.strength_exponent:g} and {self.ductility_exponent:g}. "
                "Give two negative ones, of which the second is steeper."
            )

    def amplitude(self, cycles: Floats) -> Floats:
        elastic = self.strength / self.modulus * (2 * cycles) ** self.strength_exponent
        return elastic + self.ductility * (2 * cycles) ** self.ductility_exponent


@dataclass(frozen=True, eq=False)
class Verdict:
    """Per point, on its plane of shortest life."""

    equivalent_strain_amplitude: Floats
    life_cycles: Floats
    plane_normal: Floats
    off_angle_deg: Floats
    normal_strain_amplitude: Floats
    shear_strain_amplitude: Floats  # engineering, which is twice the tensor's
    strength_ratio: Floats  # rho, at that life


@dataclass(frozen=True)
class StrainCriterion:
    axial: StrainLife
    torsional: StrainLife
    poisson: float  # effective: from the elastic one to 0.5
    formula: int = 1
    shear: str = "mcc"

    def __post_init__(self) -> None:
        if not 2 < self.axial.modulus / self.torsional.modulus <= 3:
            raise SettingsError("Young's modulus is not 2 to 3 times the shear modulus. Give both in MPa.")

    def elastic_strains(self, stresses: Floats) -> Floats:
        """As tensors, by Hooke's law with the curves' moduli."""
        compliance = 1 / (2 * self.torsional.modulus)
        contraction = (compliance - 1 / self.axial.modulus) * stresses[:, :3].sum(axis=1, keepdims=True)
        return compliance * stresses - contraction * np.repeat([1, 0], 3)

    def judge(self, cycle: Cycle, axes: Axes) -> Verdict:
        """`cycle` holds tensor strains. The plane and the weight both change with the life."""
        from scipy.optimize.elementwise import find_root  # slow to load

        def excess(log_life: Floats, candidates: Ints) -> Floats:
            life = np.exp(log_life)
            return self._on_planes(cycle, rows(axes, candidates), life)[0] / self.axial.amplitude(life) - 1

        found = find_root(excess, np.log(_LIVES), args=(np.arange(len(axes.points)),), tolerances={"xatol": 1e-6})
        if np.any(~found.success & (found.f_bracket[0] > 0)):
            raise SettingsError("the strain breaks the material in less than one cycle. Check its unit and the curves.")
        worst = group_argmin(axes.points, np.where(found.success, found.x, np.inf))
        life, axes = np.where(found.success, np.exp(found.x), _LIVES[1])[worst], rows(axes, worst)
        equivalent, on_plane = self._on_planes(cycle, axes, life)
        angle = off_angle(self._ratio(life), self.formula)
        return Verdict(
            equivalent_strain_amplitude=equivalent,
            life_cycles=np.where(found.success[worst], life, np.inf),
            plane_normal=axes.normals(angle),
            off_angle_deg=np.degrees(angle),
            normal_strain_amplitude=on_plane.normal_amplitude,
            shear_strain_amplitude=2 * on_plane.shear_amplitude,
            strength_ratio=self._ratio(life),
        )

    def _ratio(self, life: Floats) -> Floats:
        return self.torsional.amplitude(life) / (2 * (1 + self.poisson) * self.axial.amplitude(life))

    def _on_planes(self, cycle: Cycle, axes: Axes, life: Floats) -> tuple[Floats, Actions]:
        ratio = self._ratio(life)
        on_plane = cycle.actions(axes.points, axes.normals(off_angle(ratio, self.formula)), self.shear)
        return np.hypot(on_plane.normal_amplitude, on_plane.shear_amplitude / ratio), on_plane
