"""The material and the averaged stress at each station."""

from dataclasses import replace

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, group_max, group_mean, group_min
from weldpeak.frozen import frozen
from weldpeak.model.model import Model
from weldpeak.welds.lines import Stations
from weldpeak.welds.tips import TipElements

_EQUAL = 1e-3  # elastic constants that differ by a smaller share are those of one material
# Parent and weld metal are often given slightly different constants. Averaging over only one of them
# would change the peak stress far more than that difference does. So moduli within this share count together.
_AVERAGED_TOGETHER = 0.1


@frozen
class TipMaterials:
    """The elastic constants at each station; NaN where the file holds none.

    Attributes
    ----------
    youngs_modulus : (stations,) float
        Of the stiffest material there, in MPa.
    poisson : (stations,) float
        Poisson's ratio: the mean over the `averaged` elements.
    unlike : (stations,) bool
        Whether materials with different constants meet there.
    anisotropic : (stations,) bool
        Whether any material there is not isotropic.
    averaged : (tip elements,) bool
        For each row of `TipElements`, whether that element enters the station's stress. One that is more than
        10 % softer than the stiffest does not.
    """

    youngs_modulus: Floats
    poisson: Floats
    unlike: Bools
    dissimilar: Bools  # so unlike that they are not averaged together
    anisotropic: Bools
    averaged: Bools

    def with_other_bodies(self, model: Model, elements: Ints, where: Bools) -> "TipMaterials":
        """With the materials of further `elements` (stations, n), which share no node with the stations `where`."""
        count, per_station = elements.shape
        rows = TipElements(np.arange(count).repeat(per_station), elements.ravel(), elements.ravel()[:0])
        others = tip_materials(model, rows, count)
        ratios = np.fmin(others.youngs_modulus / self.youngs_modulus, self.youngs_modulus / others.youngs_modulus)
        return replace(
            self,
            unlike=self.unlike | (where & (others.unlike | (ratios < 1 - _EQUAL))),
            dissimilar=self.dissimilar | (where & (others.dissimilar | (ratios < 1 - _AVERAGED_TOGETHER))),
            anisotropic=self.anisotropic | (where & others.anisotropic),
        )

    def with_one_material(self, model: Model, stations: slice, numbers: Ints) -> "TipMaterials":
        """With the materials of these `numbers` at some `stations`, which have no tip elements."""
        used, inverse = np.unique(numbers, return_inverse=True)
        modulus, poisson, anisotropic = self.youngs_modulus.copy(), self.poisson.copy(), self.anisotropic.copy()
        constants = np.reshape([_constants(model, number) for number in used.tolist()], (-1, 3))
        modulus[stations], poisson[stations], anisotropic[stations] = constants[inverse].T
        return replace(self, youngs_modulus=modulus, poisson=poisson, anisotropic=anisotropic)


def tip_materials(model: Model, tip_elements: TipElements, count: int) -> TipMaterials:
    """Look up the materials of the elements at each station.

    Parameters
    ----------
    model : Model
    tip_elements : TipElements
    count : int
        The number of stations.

    Returns
    -------
    TipMaterials
    """
    numbers, material_of_row = np.unique(model.mesh.material_numbers[tip_elements.elements], return_inverse=True)
    constants = np.reshape([_constants(model, number) for number in numbers.tolist()], (-1, 3))
    modulus, poisson, anisotropic = constants[material_of_row].T
    station = tip_elements.stations

    def differs(values: Floats) -> Bools:
        highest = group_max(station, values, count)
        lowest = group_min(station, values, count)
        return highest - lowest > _EQUAL * np.abs(highest)

    stiffest = group_max(station, modulus, count)
    # An unknown modulus (NaN) is not softer, so its element is averaged.
    is_softer = modulus < (1 - _AVERAGED_TOGETHER) * stiffest[station]
    averaged = ~is_softer
    return TipMaterials(
        youngs_modulus=stiffest,
        poisson=group_mean(station[averaged], poisson[averaged], count),
        unlike=differs(modulus) | differs(poisson),
        dissimilar=group_max(station, is_softer, count) > 0,
        anisotropic=group_max(station, anisotropic, count) > 0,
        averaged=averaged,
    )


def tip_stresses(
    model: Model, stations: Stations, tip_elements: TipElements, averaged: Bools, result_set: int
) -> Floats:
    """Average the elements' stresses at each station's node, with equal weight for each element.

    The two corners of a gap weigh the same, however many elements each has.

    Parameters
    ----------
    model : Model
    stations : Stations
    tip_elements : TipElements
    averaged : (tip elements,) bool
        The elements to be averaged: `TipMaterials.averaged`.
    result_set : int
        Counted from 1.

    Returns
    -------
    (stations, 6) float
        In MPa and global axes. NaN if any of the elements lacks its stress, since the constants of the Peak
        Stress Method hold for the average of all.
    """
    elements = tip_elements.elements[averaged]
    corners = tip_elements.corners[averaged]
    station = tip_elements.stations[averaged]
    stress = model.corner_stress(elements, corners, result_set)
    stress[~np.isfinite(stress)] = np.nan

    count = len(stations.nodes)
    is_far = model.mesh.corners[elements, corners] != stations.nodes[station]
    at_node = group_mean(station[~is_far], stress[~is_far], count)
    at_far_node = group_mean(station[is_far], stress[is_far], count)
    is_gap = stations.far_nodes != stations.nodes
    return np.where(is_gap[:, None], (at_node + at_far_node) / 2, at_node)


def _constants(model: Model, number: int) -> tuple[float, float, bool]:
    """Young's modulus and Poisson's ratio of a material, and whether it is anisotropic."""
    material = model.materials.get(number)
    if material is None:
        return np.nan, np.nan, False
    return material.youngs_modulus, material.poisson, not material.isotropic
