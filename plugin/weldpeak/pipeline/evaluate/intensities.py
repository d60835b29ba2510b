"""The notch integral on a model: its values where its assumptions hold, and the reason where they do not."""

from dataclasses import dataclass

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, flags
from weldpeak.methods.exclusions import Exclusion
from weldpeak.methods.integral.evaluation import NotchIntegral
from weldpeak.methods.integral.front import NotchFront
from weldpeak.methods.integral.hooke import compare_with_stored
from weldpeak.methods.integral.rings import Rings, choose_rings
from weldpeak.pipeline.prepare.survey import Measures, Survey
from weldpeak.welds.supports import held_off_planes

_SETS_AT_ONCE = 8  # a transient run has more than fit into memory
_MOST_MISFIT = 0.15
# How well the modulus can be fitted with linear and quadratic elements, and how far it may then be corrected.
_SAME_MODULUS, _PLAUSIBLE_MODULUS = np.array([0.04, 0.012]), 0.3
_SAME_MATERIAL = 0.03


@dataclass(frozen=True, eq=False)
class Intensities:
    """Per station."""

    values: Floats  # (sets, stations, 4): signed K1, K2, K3 and T, over the shear modulus
    exclusion: Ints
    fitted_moduli: Floats  # (sets, stations): the shear modulus that the stored stresses imply
    quadratic: Bools
    rings: Rings

    def with_modulus(self, shear_modulus: Floats) -> tuple[Floats, Ints, Floats]:
        """The values in MPa and mm, NaN where there is none; the reasons; and the factor put on the modulus."""
        factors = np.nan_to_num(self.fitted_moduli / shear_modulus, nan=1)
        factors[np.abs(factors - 1) <= _SAME_MODULUS[self.quadratic.astype(int)]] = 1
        other = np.any(np.abs(factors - 1) > _PLAUSIBLE_MODULUS, axis=0)
        exclusion = np.where(other & (self.exclusion == Exclusion.NONE), Exclusion.OTHER_MODULUS, self.exclusion)
        moduli = np.where(exclusion == Exclusion.NONE, factors * shear_modulus, np.nan)
        return self.values * moduli[..., None], exclusion, factors[-1]


def find_intensities(
    survey: Survey, measures: Measures, sets: tuple[int, ...], selected: Bools, poisson: Floats
) -> Intensities:
    model, welds, stations = survey.model, survey.welds, survey.welds.stations
    state = _plane_state(survey, sets[-1], poisson)
    front = NotchFront.of(welds, state == "axisymmetric")
    loaded = held_off_planes(model, welds.surface, measures.on_plane, sets)
    rings = choose_rings(welds, front, survey.tips, measures.on_plane, loaded, selected)

    def displacements(number: int) -> Floats:
        return model.results.displacements(number) * model.known_units().length_mm

    at_tips = sum((displacements(number)[stations.nodes] for number in sets), np.zeros(3))
    causes = {
        Exclusion.LEFT_OUT: ~selected,
        Exclusion.NO_DISPLACEMENTS: np.isnan(at_tips).any(axis=1),
        Exclusion.LARGE_DEFLECTION: np.full(len(selected), model.large_deflection),
        Exclusion.PLASTICITY: measures.yielded,
        Exclusion.CONTACT: survey.in_contact,
        Exclusion.JUNCTION: stations.at_junction,
        Exclusion.FREE_SURFACE: stations.is_end & ~measures.meets_plane_squarely,
        Exclusion.NO_RING: ~rings.fits,
    }
    wanted = ~np.any(list(causes.values()), axis=0)
    values, moduli = np.full((len(sets), len(wanted), 4), np.nan), np.full((len(sets), len(wanted)), np.nan)
    if wanted.any():
        effective = poisson / (1 + poisson) if state == "plane stress" else poisson
        integral = NotchIntegral(
            model.mesh,
            welds,
            survey.tip_elements,
            front,
            rings,
            wanted,
            measures.on_plane,
            effective,
            state == "axisymmetric",
        )
        comparisons = [compare_with_stored(model, integral, displacements(number), number) for number in sets]
        moduli[:] = [comparison.shear_modulus for comparison in comparisons]
        causes[Exclusion.MIXED_MATERIALS] = _mixed(survey, integral)
        causes[Exclusion.NOT_ELASTIC] = np.any([one.misfit > _MOST_MISFIT for one in comparisons], axis=0)
        if not np.any(list(causes.values()), axis=0).all():
            with np.errstate(invalid="ignore", divide="ignore"):  # NaN is how a missing displacement shows
                batches = (sets[first : first + _SETS_AT_ONCE] for first in range(0, len(sets), _SETS_AT_ONCE))
                values = np.concatenate([integral.intensities(list(map(displacements, batch))) for batch in batches])
            causes[Exclusion.NO_DISPLACEMENTS] |= (
                wanted & ~np.isfinite(values[..., :3]).all(axis=(0, 2)) & ~causes[Exclusion.NOT_ELASTIC]
            )
    values = np.where([mirrors.vanishing for mirrors in measures.mirrors], 0 * values, values)
    return Intensities(values, np.select(list(causes.values()), list(causes)), moduli, survey.tips.quadratic, rings)


def _plane_state(survey: Survey, result_set: int, poisson: Floats) -> str | None:
    mesh, tip_elements = survey.model.mesh, survey.tip_elements
    if not mesh.is_plane:
        return None
    if stated := mesh.types[mesh.type_indices[tip_elements.elements[0]]].plane_state:
        return stated
    sample = np.arange(0, len(mesh.shapes), len(mesh.shapes) // 1000 + 1)
    stress = np.nan_to_num(survey.model.corner_stress(sample, np.zeros_like(sample), result_set))
    in_plane_strain = poisson.mean() * np.abs(stress[:, 0] + stress[:, 1]).sum()
    return "plane stress" if np.abs(stress[:, 2]).sum() < 0.01 * in_plane_strain else "plane strain"


def _mixed(survey: Survey, integral: NotchIntegral) -> Bools:
    """Whether any element in each station's ring differs from the material at its tip."""
    model, tips, domain = survey.model, survey.materials, integral.domain
    numbers, inverse = np.unique(model.mesh.material_numbers[domain.elements], return_inverse=True)
    found = [model.materials.get(number) for number in numbers.tolist()]
    constants = np.array([(m.youngs_modulus, m.poisson, m.isotropic) if m else (np.nan, np.nan, 1) for m in found])
    modulus, poisson, isotropic = constants[inverse].T
    arcs = domain.element_arcs
    unlike = (np.abs(modulus / tips.youngs_modulus[arcs] - 1) > _SAME_MATERIAL) | (isotropic == 0)
    unlike |= (np.abs(poisson - tips.poisson[arcs]) > _SAME_MATERIAL) | model.mesh.is_layered(domain.elements)
    around = integral.front.shifted(np.arange(len(integral.wanted))[:, None], np.arange(-3, 3))[0]
    return np.any(flags(arcs[unlike], len(around))[around], axis=1)
