"""What the model's own solution says about a patch: its elastic constants, thermal stress and nodal forces.

A result file holds displacements and stresses, but neither loads nor temperatures. Where Hooke's law does not turn the
first into the second, the difference is thermal. What the stresses leave unbalanced at the nodes is the load.
"""

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, group_max, group_mean, group_min, norm
from weldpeak.frozen import frozen
from weldpeak.model.model import Material, Model
from weldpeak.model.tensors import as_matrices
from weldpeak.patches.formulations import Formulation, GaussPoints
from weldpeak.patches.patch import Patch, PatchError

NO_DISPLACEMENTS = "its patch has no displacements"
ANISOTROPIC = "the patch holds a material that is not isotropic"
NOT_ELASTIC = "the stored stresses in the patch do not follow from its displacements"

_IDENTITY = np.eye(3)
_FEWEST_NODES = 8  # of one material, to fit anything to
_SAME_MODULUS = 0.012  # how well it can be fitted
_PLAUSIBLE_MODULUS = 0.3  # how far it may then be corrected
_MOST_MISFIT = 0.15  # between the stored stresses and Hooke's law, relative to the stress
_CLEAR_OF_NOISE = 3  # a thermal stress counts if it is so many times the scatter about it
_NEGLIGIBLE_SET = 0.2  # of the highest stress of any set: a lower one is not held to its own size
_ROUNDING = 0.01  # of the thermal stress, likewise


@frozen
class CoarseSolution:
    """In mm, N and MPa.

    Attributes
    ----------
    shear_moduli, poisson : (elements,)
    thermal : (elements, sets, 4)
        The stress is Hooke's less the hydrostatic one `thermal` @ (1, x, y, z), which is 3 K alpha dT.
    forces : (nodes, sets, 3)
        Those that act on the patch from outside: its loads, reactions, and the rest of the model.
    force_levels : (nodes, sets)
        The sum of the sizes of the forces that the elements put on each node.
    """

    shear_moduli: Floats
    poisson: Floats
    thermal: Floats
    forces: Floats
    force_levels: Floats

    def thermal_stress(self, elements: Ints, places: Floats) -> Floats:
        """(elements, points, sets) in MPa, at `places` (elements, points, 3)."""
        return _linear_field(self.thermal[elements], places)


@frozen
class NodeKinds:
    """Masks over the nodes of a patch: with all their elements in it; of those, inside the material; on a line."""

    is_complete: Bools
    is_inside: Bools
    is_on_line: Bools


@frozen
class Stored:
    """What the result file holds of a patch.

    Attributes
    ----------
    materials, of_element : (elements,)
        The distinct ones, and an index into them.
    displacements : (nodes, sets, 3)
        In mm.
    stresses : (elements, corners, sets, 6)
        In MPa.
    """

    materials: list[Material]
    of_element: Ints
    displacements: Floats
    stresses: Floats

    @classmethod
    def of(cls, model: Model, patch: Patch, sets: tuple[int, ...], displacements: Floats, usual: Material) -> "Stored":
        """`usual` stands in for a material that the file does not describe."""
        if not np.isfinite(displacements).all():
            raise PatchError(NO_DISPLACEMENTS)
        numbers, of_element = np.unique(model.mesh.material_numbers[patch.elements], return_inverse=True)
        materials = [model.materials.get(number, usual) for number in numbers.tolist()]
        if model.mesh.is_layered(patch.elements).any() or not all(one.isotropic for one in materials):
            raise PatchError(ANISOTROPIC)
        stresses = np.stack([model.results.corner_stresses(patch.elements, number) for number in sets], axis=2)
        return cls(materials, of_element, displacements, stresses * model.known_units().stress_mpa)


def read_solution(patch: Patch, stored: Stored, nodes: NodeKinds) -> CoarseSolution:
    constants = stored.materials
    of_element = stored.of_element
    poisson = np.array([one.poisson for one in constants])[of_element]
    moduli = np.array([one.youngs_modulus for one in constants])[of_element] / (2 + 2 * poisson)

    in_blocks = _as_the_solver_did(patch, stored.displacements, moduli, poisson, nodes)
    sample = _Sample.of(patch, stored, in_blocks, moduli, nodes)
    factors, thermal = sample.fit(len(constants))
    moduli = moduli * factors[of_element]
    thermal = thermal[of_element]
    return CoarseSolution(moduli, poisson, thermal, *_nodal_forces(patch, in_blocks, moduli, thermal))


def _linear_field(coefficients: Floats, places: Floats) -> Floats:
    return coefficients[:, None, :, 0] + np.einsum("esi,epi->eps", coefficients[..., 1:], places)


def _nodal_forces(patch: Patch, in_blocks: list[GaussPoints], moduli: Floats, thermal: Floats) -> tuple[Floats, Floats]:
    """The `forces` and `force_levels` of a `CoarseSolution`."""
    forces = np.zeros((len(patch.nodes), thermal.shape[1], 3))
    levels = np.zeros(forces.shape[:2])
    for block, points in zip(patch.blocks, in_blocks, strict=True):
        stress = np.einsum("e,epsij->epsij", moduli[block.members], points.stress)
        stress -= _linear_field(thermal[block.members], points.places)[..., None, None] * _IDENTITY
        of_elements = points.nodal_forces(stress)
        forces += block.summed(of_elements)
        levels += block.summed(norm(of_elements))
    return forces, levels


def _as_the_solver_did(
    patch: Patch, displacements: Floats, moduli: Floats, poisson: Floats, nodes: NodeKinds
) -> list[GaussPoints]:
    """For each block, by the formulation that best balances the nodes inside the material."""
    candidates = [
        [
            GaussPoints.of(
                block.kind,
                formulation,
                block.at_nodes(patch.points),
                block.at_nodes(displacements),
                poisson[block.members],
            )
            for block in patch.blocks
        ]
        for formulation in Formulation
        if any(formulation.applies_to(block.kind) for block in patch.blocks)
    ]
    if len(candidates) == 1:
        return candidates[0]
    without_heat = np.zeros((len(moduli), displacements.shape[1], 4))
    unloaded = nodes.is_inside if nodes.is_inside.any() else nodes.is_complete
    return min(candidates, key=lambda one: norm(_nodal_forces(patch, one, moduli, without_heat)[0][unloaded]).sum())


@frozen
class _Sample:
    """Corner nodes within one material. Both stresses are averaged there, as some files hold no others.

    Attributes
    ----------
    materials : (nodes,)
    places : (nodes, 3)
    stored, by_hooke : (nodes, sets, 3, 3)
        In MPa.
    """

    materials: Ints
    places: Floats
    stored: Floats
    by_hooke: Floats

    @classmethod
    def of(
        cls, patch: Patch, stored: Stored, in_blocks: list[GaussPoints], moduli: Floats, nodes: NodeKinds
    ) -> "_Sample":
        materials = stored.of_element
        by_hooke = np.zeros((*stored.stresses.shape[:3], 3, 3))
        for block, points in zip(patch.blocks, in_blocks, strict=True):
            by_hooke[block.members, : block.kind.shape.topology.corner_count] = points.stress_at_corners()
        # At the tip, solvers differ in how they recover stresses.
        is_wanted = np.append(nodes.is_complete & ~nodes.is_on_line, False)
        elements, corners = np.nonzero(is_wanted[patch.corners])
        as_stored = as_matrices(stored.stresses[elements, corners])
        both = np.stack([as_stored, moduli[elements, None, None, None] * by_hooke[elements, corners]], axis=1)

        at = patch.corners[elements, corners]
        count = len(patch.nodes)
        averaged = group_mean(at, both, count)
        lowest = group_min(at, materials[elements].astype(float), count)
        kept = (lowest == group_max(at, materials[elements], count)) & np.isfinite(averaged.sum(axis=(1, 2, 3, 4)))
        return cls(lowest[kept].astype(int), patch.points[kept], averaged[kept, 0], averaged[kept, 1])

    def fit(self, material_count: int) -> tuple[Floats, Floats]:
        """For each material: the factor on its modulus, and its thermal stress (sets, 4) as in `CoarseSolution`."""
        factors = np.ones(material_count)
        thermal = np.zeros((material_count, self.stored.shape[1], 4))
        if not len(self.materials):
            return factors, thermal
        for material in np.unique(self.materials).tolist():
            own = self.materials == material
            if own.sum() >= _FEWEST_NODES:
                factors[material] = _modulus_factor(self.stored[own], self.by_hooke[own])
            excess = np.einsum("nsii->ns", factors[material] * self.by_hooke[own] - self.stored[own]) / 3
            thermal[material] = _thermal_stress(self.places[own], excess)

        heat = _linear_field(thermal[self.materials], self.places[:, None])[:, 0]
        elastic = factors[self.materials, None, None, None] * self.by_hooke - heat[..., None, None] * _IDENTITY
        levels = _root_mean_square(self.stored)
        levels = np.maximum(levels, np.maximum(_NEGLIGIBLE_SET * levels.max(), _ROUNDING * np.abs(heat).max(axis=0)))
        if np.any(_root_mean_square(elastic - self.stored) > _MOST_MISFIT * levels):
            raise PatchError(NOT_ELASTIC)
        return factors, thermal


def _root_mean_square(tensors: Floats) -> Floats:
    """(sets,) of (nodes, sets, 3, 3)."""
    return np.sqrt(np.einsum("nsij,nsij->s", tensors, tensors) / len(tensors))


def _modulus_factor(stored: Floats, by_hooke: Floats) -> float:
    """By least squares between the deviators, which heat does not change."""
    deviator = by_hooke - np.einsum("nsii,jk->nsjk", by_hooke, _IDENTITY / 3)
    factor = float(np.vdot(deviator, stored) / max(np.vdot(deviator, deviator), 1e-300))
    return factor if _SAME_MODULUS < abs(factor - 1) < _PLAUSIBLE_MODULUS else 1


def _thermal_stress(places: Floats, excess: Floats) -> Floats:
    """(sets, 4): the linear field through `excess` (nodes, sets), or 0 where that is mere scatter."""
    centre = places.mean(axis=0)
    has_gradient = len(places) >= _FEWEST_NODES
    basis = np.column_stack([np.ones(len(places)), (places - centre) * has_gradient])
    coefficients = np.linalg.lstsq(basis, excess, rcond=1e-3)[0]
    fitted = basis @ coefficients
    is_real = norm(fitted.T) > _CLEAR_OF_NOISE * norm((excess - fitted).T)
    coefficients[0] -= centre @ coefficients[1:]
    return (coefficients * is_real).T
