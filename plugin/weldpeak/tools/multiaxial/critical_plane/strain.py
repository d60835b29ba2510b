"""The strain-based criterion, for low and medium lives (Ronchei, eq. 3.3 to 3.5 and 3.14).

With the amplitudes eps_a(N) and gamma_a(N) of the axial and the torsional curve, the life N solves::

    sqrt(normal strain^2 + (tensor shear strain / rho)^2) = eps_a,    rho = gamma_a / (2 (1 + nu) eps_a)

The weight 1/rho is inferred from the thesis's own results. The printed weight gives lives some 18 times those.
"""

import numpy as np

from weldpeak.arrays import Floats, Ints, group_argmin, rows
from weldpeak.errors import SettingsError
from weldpeak.frozen import frozen, frozen_value
from weldpeak.tools.multiaxial.critical_plane.cycle import Actions, Cycle
from weldpeak.tools.multiaxial.critical_plane.planes import Axes, off_angle

# The life is sought between these, in cycles; a longer one counts as infinite.
_SHORTEST_LIFE = 1.0
_LONGEST_LIFE = 1e12
_LOG_LIFE_TOLERANCE = 1e-6
# No metal is beyond these: such a value has the wrong unit or sign.
_LEAST_MODULUS_OVER_STRENGTH = 10
_MOST_DUCTILITY = 10
_STEEPEST_EXPONENT = -2


@frozen_value
class StrainLife:
    """The curve of Basquin, Manson and Coffin: amplitude = strength / modulus (2 N)^b + ductility (2 N)^c.

    Attributes
    ----------
    modulus : float
        Young's modulus for an axial curve, the shear modulus for a torsional one, in MPa.
    strength : float
        The fatigue strength coefficient, in MPa.
    strength_exponent : float
        b, negative.
    ductility : float
        The fatigue ductility coefficient, as a plain strain.
    ductility_exponent : float
        c, below b.
    """

    modulus: float
    strength: float
    strength_exponent: float
    ductility: float
    ductility_exponent: float

    def __post_init__(self) -> None:
        strength_is_plausible = 0 < self.strength < self.modulus / _LEAST_MODULUS_OVER_STRENGTH
        if not (strength_is_plausible and 0 < self.ductility < _MOST_DUCTILITY):
            raise SettingsError(
                f"a strain-life curve has the coefficients {self.strength:g} and {self.ductility:g} with a modulus of "
                f"{self.modulus:g}. Give the first and the modulus in MPa, and the second as a plain strain."
            )
        if not _STEEPEST_EXPONENT < self.ductility_exponent < self.strength_exponent < 0:
            raise SettingsError(
                f"a strain-life curve has the exponents {self.strength_exponent:g} and {self.ductility_exponent:g}. "
                "Give two negative ones, of which the second is steeper."
            )

    def amplitude(self, cycles: Floats) -> Floats:
        """The strain amplitude that lasts a given life.

        Parameters
        ----------
        cycles : ndarray
            N, in cycles of two reversals.

        Returns
        -------
        ndarray
            Shaped like `cycles`. That of a torsional curve is an engineering shear strain.
        """
        reversals = 2 * cycles
        elastic = self.strength / self.modulus * reversals**self.strength_exponent
        plastic = self.ductility * reversals**self.ductility_exponent
        return elastic + plastic


@frozen
class Verdict:
    """The result at each point, on its plane of shortest life. Arrays have the shape (points,).

    Attributes
    ----------
    equivalent_strain_amplitude : ndarray
        To be read on the axial curve.
    life_cycles : ndarray
        Infinite above 1e12.
    plane_normal : ndarray, shape (points, 3)
        A unit vector, in the axes of the input.
    off_angle_deg : ndarray
        Its tilt from the first principal direction.
    normal_strain_amplitude, shear_strain_amplitude : ndarray
        On the plane. The shear is the engineering one, twice the tensor's.
    strength_ratio : ndarray
        rho, at that life.
    """

    equivalent_strain_amplitude: Floats
    life_cycles: Floats
    plane_normal: Floats
    off_angle_deg: Floats
    normal_strain_amplitude: Floats
    shear_strain_amplitude: Floats
    strength_ratio: Floats


@frozen_value
class StrainCriterion:
    """The criterion for one material. It knows no effect of the mean.

    Attributes
    ----------
    axial, torsional : StrainLife
        The fully reversed curves.
    poisson : float
        The effective Poisson's ratio: from the elastic one to 0.5.
    formula : int
        Of the off-angle, 1 to 5.
    shear : str
        One of `SHEAR_AMPLITUDES`.
    """

    axial: StrainLife
    torsional: StrainLife
    poisson: float
    formula: int = 1
    shear: str = "mcc"

    def __post_init__(self) -> None:
        if not 2 < self.axial.modulus / self.torsional.modulus <= 3:  # E / G = 2 (1 + nu)
            raise SettingsError("Young's modulus is not 2 to 3 times the shear modulus. Give both in MPa.")

    def elastic_strains(self, stresses: Floats) -> Floats:
        """Hooke's law, with the moduli of the two curves.

        Parameters
        ----------
        stresses : ndarray, shape (n, 6)
            In MPa.

        Returns
        -------
        ndarray, shape (n, 6)
            Tensor strains, whose shears are half the engineering ones.
        """
        compliance = 1 / (2 * self.torsional.modulus)
        nu_over_modulus = compliance - 1 / self.axial.modulus
        strains = compliance * stresses
        strains[:, :3] -= nu_over_modulus * stresses[:, :3].sum(axis=1, keepdims=True)
        return strains

    def judge(self, cycle: Cycle, axes: Axes) -> Verdict:
        """Solve for the life on every candidate plane. The plane and the weight both change with the life.

        Parameters
        ----------
        cycle : Cycle
            Of tensor strains.
        axes : Axes
            The candidates of all its points.

        Returns
        -------
        Verdict

        Raises
        ------
        SettingsError
            If a life is shorter than one cycle.
        """
        from scipy.optimize.elementwise import find_root  # slow to load

        def excess(log_life: Floats, candidates: Ints) -> Floats:
            life = np.exp(log_life)
            equivalent, _ = self._on_planes(cycle, rows(axes, candidates), life)
            return equivalent / self.axial.amplitude(life) - 1

        found = find_root(
            excess,
            np.log([_SHORTEST_LIFE, _LONGEST_LIFE]),
            args=(np.arange(len(axes.points)),),
            tolerances={"xatol": _LOG_LIFE_TOLERANCE},
        )
        breaks_at_once = ~found.success & (found.f_bracket[0] > 0)
        if breaks_at_once.any():
            raise SettingsError("the strain breaks the material in less than one cycle. Check its unit and the curves.")

        worst = group_argmin(axes.points, np.where(found.success, found.x, np.inf))
        critical = rows(axes, worst)
        life = np.where(found.success, np.exp(found.x), _LONGEST_LIFE)[worst]
        equivalent, on_plane = self._on_planes(cycle, critical, life)
        ratio = self._ratio(life)
        angle = off_angle(ratio, self.formula)
        return Verdict(
            equivalent_strain_amplitude=equivalent,
            life_cycles=np.where(found.success[worst], life, np.inf),
            plane_normal=critical.normals(angle),
            off_angle_deg=np.degrees(angle),
            normal_strain_amplitude=on_plane.normal_amplitude,
            shear_strain_amplitude=2 * on_plane.shear_amplitude,
            strength_ratio=ratio,
        )

    def _ratio(self, life: Floats) -> Floats:
        """rho, which takes the place of the strength ratio."""
        return self.torsional.amplitude(life) / (2 * (1 + self.poisson) * self.axial.amplitude(life))

    def _on_planes(self, cycle: Cycle, axes: Axes, life: Floats) -> tuple[Floats, Actions]:
        """The equivalent strain amplitude of each candidate at a trial life, and the actions behind it."""
        ratio = self._ratio(life)
        normals = axes.normals(off_angle(ratio, self.formula))
        on_plane = cycle.actions(axes.points, normals, self.shear)
        return np.hypot(on_plane.normal_amplitude, on_plane.shear_amplitude / ratio), on_plane
