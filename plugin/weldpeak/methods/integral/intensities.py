"""The notch integral on a model: its values where its assumptions hold, and the reason where they do not."""

from functools import lru_cache, partial

import numpy as np

from weldpeak import reasons
from weldpeak.arrays import Bools, Floats, Texts, flags
from weldpeak.cores import LARGE_FROM_ELEMENTS, in_parallel, side_by_side
from weldpeak.frozen import frozen
from weldpeak.methods.integral import exclusions
from weldpeak.methods.integral.engine import Engine, with_engine
from weldpeak.methods.integral.evaluation import NotchIntegral
from weldpeak.methods.integral.front import NotchFront
from weldpeak.methods.integral.hooke import Comparison, HookeCheck
from weldpeak.methods.integral.rings import Rings, choose_rings
from weldpeak.welds.survey import Survey

_MOST_MISFIT = 0.15  # between the stored stresses and Hooke's law, relative to the stress
_SAME_MODULUS = np.array([0.04, 0.012])  # how well the modulus can be fitted with linear and quadratic elements
_PLAUSIBLE_MODULUS = 0.3  # how far it may then be corrected
_SAME_MATERIAL = 0.03


@frozen
class Intensities:
    """The integral's values, which do not yet depend on Young's modulus.

    Attributes
    ----------
    values : (sets, stations, 4)
        Signed K1, K2, K3 and T, over the shear modulus.
    excluded : (stations,)
        Why there are none.
    fitted_moduli : (sets, stations)
        The shear modulus in MPa that the stored stresses imply.
    quadratic : (stations,)
        Whether the elements are.
    """

    values: Floats
    excluded: Texts
    fitted_moduli: Floats
    quadratic: Bools
    rings: Rings

    def with_modulus(self, shear_modulus: Floats) -> tuple[Floats, Texts, Floats]:
        """For the `shear_modulus` (stations,) in MPa, or the fitted one where that differs.

        Returns
        -------
        values : (sets, stations, 4)
            In MPa and mm; NaN where there is none.
        excluded : (stations,)
        factor : (stations,)
            That was put on the modulus.
        """
        factors = np.nan_to_num(self.fitted_moduli / shear_modulus, nan=1)
        factors[np.abs(factors - 1) <= _SAME_MODULUS[self.quadratic.astype(int)]] = 1
        implausible = np.any(np.abs(factors - 1) > _PLAUSIBLE_MODULUS, axis=0)
        excluded = reasons.with_further(self.excluded, {exclusions.OTHER_MODULUS: implausible})
        moduli = np.where(excluded == "", factors * shear_modulus, np.nan)
        return self.values * moduli[..., None], excluded, factors[-1]


def find_intensities(survey: Survey, selected: Bools, poisson: Floats) -> Intensities:
    """Integrate at the `selected` stations under every set. Both arrays are (stations,)."""
    value_count = int(selected.sum()) * len(survey.sets)
    return with_engine(partial(_by_engine, survey, selected, poisson), survey.model.mesh, value_count)


def _by_engine(survey: Survey, selected: Bools, poisson: Floats, engine: Engine) -> Intensities:
    model = survey.model
    stations = survey.welds.stations
    plane_state = _plane_state(survey)
    axisymmetric = plane_state == "axisymmetric"
    front = NotchFront.of(survey.welds, axisymmetric)
    rings = choose_rings(
        survey.welds, front, survey.tips, survey.on_plane, survey.supported_nodes, selected, engine.obstacle_search
    )
    causes: dict[str, Bools] = {
        reasons.LEFT_OUT: ~selected,
        exclusions.NO_DISPLACEMENTS: survey.lacks_displacements.copy(),
        exclusions.LARGE_DEFLECTION: np.full(len(selected), model.large_deflection),
        exclusions.PLASTICITY: survey.yielded,
        exclusions.CONTACT: survey.in_contact,
        reasons.JUNCTION: stations.at_junction,
        reasons.FREE_SURFACE: stations.is_end & ~survey.ends_on_plane,
        exclusions.NO_RING: ~rings.fits,
    }
    wanted = ~np.any(list(causes.values()), axis=0)
    values = np.full((len(survey.sets), len(wanted), 4), np.nan)
    moduli = np.full((len(survey.sets), len(wanted)), np.nan)
    if wanted.any():
        # Plane stress obeys the laws of plane strain with this Poisson's ratio.
        effective = poisson / (1 + poisson) if plane_state == "plane stress" else poisson
        integral = NotchIntegral(
            model.mesh,
            survey.welds,
            survey.tip_elements,
            front,
            rings,
            wanted,
            survey.on_plane,
            effective,
            axisymmetric,
            engine,
        )
        causes[exclusions.MIXED_MATERIALS] = _has_mixed_materials(survey, integral)
        values, checks = _integrate(survey, integral)
        moduli[:] = [check.shear_modulus for check in checks]
        causes[exclusions.NOT_ELASTIC] = np.any([check.misfit > _MOST_MISFIT for check in checks], axis=0)
        causes[exclusions.NO_DISPLACEMENTS] |= (
            wanted & ~np.isfinite(values[..., :3]).all(axis=(0, 2)) & ~causes[exclusions.NOT_ELASTIC]
        )
    values = np.where([mirrors.vanishing for mirrors in survey.mirrors], 0 * values, values)
    return Intensities(values, reasons.first_that_holds(causes), moduli, survey.tips.quadratic, rings)


def _integrate(survey: Survey, integral: NotchIntegral) -> tuple[Floats, list[Comparison]]:
    """The values, and how each set agrees with Hooke's law."""
    model = survey.model
    displacements = lru_cache(1)(model.displacements_mm)  # a single set is then read once for both

    def check() -> list[Comparison]:
        hooke = HookeCheck(model, integral)
        with np.errstate(divide="ignore", invalid="ignore"):  # NaN is how a missing or damaged value shows
            return in_parallel(lambda number: hooke.compare(displacements(number), number), survey.sets)

    is_large = len(integral.domain.elements) * len(survey.sets) > LARGE_FROM_ELEMENTS
    return side_by_side(partial(integral.intensities, displacements, survey.sets), check, is_large)


def _plane_state(survey: Survey) -> str | None:
    """None for a solid model."""
    mesh = survey.model.mesh
    return mesh.types[mesh.type_indices[survey.tip_elements.elements[0]]].plane_state if mesh.is_plane else None


def _has_mixed_materials(survey: Survey, integral: NotchIntegral) -> Bools:
    """(stations,): whether any element in the ring differs from the material at its tip."""
    mesh = survey.model.mesh
    domain = integral.domain
    # Neighbouring entries are mostly alike, and one speaks for them all.
    traits = domain.element_arcs, mesh.material_numbers[domain.elements], mesh.type_indices[domain.elements]
    firsts = np.flatnonzero(np.any([np.diff(trait, prepend=-1) != 0 for trait in traits], axis=0))
    elements = domain.elements[firsts]
    arcs = domain.element_arcs[firsts]
    numbers, inverse = np.unique(mesh.material_numbers[elements], return_inverse=True)
    found = [survey.model.materials.get(number) for number in numbers.tolist()]
    constants = np.array([(m.youngs_modulus, m.poisson, m.isotropic) if m else (np.nan, np.nan, 1) for m in found])
    modulus, poisson, isotropic = constants[inverse].T
    unlike = np.abs(modulus / survey.materials.youngs_modulus[arcs] - 1) > _SAME_MATERIAL
    unlike |= np.abs(poisson - survey.materials.poisson[arcs]) > _SAME_MATERIAL
    unlike |= (isotropic == 0) | mesh.is_layered(elements)
    arcs_in_window = integral.front.shifted(np.arange(len(integral.wanted))[:, None], np.arange(-3, 3))[0]
    return np.any(flags(arcs[unlike], len(arcs_in_window))[arcs_in_window], axis=1)
