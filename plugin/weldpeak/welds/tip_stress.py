"""The material and the averaged stress at each station."""

from dataclasses import dataclass

import numpy as np

from weldpeak.arrays import Bools, Floats, group_max, group_mean, group_min
from weldpeak.model.model import Model
from weldpeak.welds.lines import Stations
from weldpeak.welds.tips import TipElements

_EQUAL = 1e-3
# Parent and weld metal are often given slightly different constants. Averaging over only one of them
# would change the peak stress far more than that difference does.
_AVERAGED_TOGETHER = 0.1


@dataclass(frozen=True, eq=False)
class TipMaterials:
    """Per station, of the stiffest material there; NaN where the file holds no constants."""

    youngs_modulus: Floats
    poisson: Floats
    unlike: Bools
    anisotropic: Bools
    averaged: Bools  # per meeting: whether this element enters the station's stress


def tip_materials(model: Model, tip_elements: TipElements, count: int) -> TipMaterials:
    numbers, inverse = np.unique(model.mesh.material_numbers[tip_elements.elements], return_inverse=True)
    materials = [model.materials.get(number) for number in numbers.tolist()]
    constants = [(m.youngs_modulus, m.poisson, not m.isotropic) if m else (np.nan, np.nan, 0) for m in materials]
    modulus, poisson, anisotropic = np.reshape(constants, (-1, 3))[inverse].T
    at = tip_elements.stations

    def differs(values: Floats) -> Bools:
        highest = group_max(at, values, count)
        return highest - group_min(at, values, count) > _EQUAL * np.abs(highest)

    stiffest = group_max(at, modulus, count)
    averaged = ~(modulus < (1 - _AVERAGED_TOGETHER) * stiffest[at])
    return TipMaterials(
        youngs_modulus=stiffest,
        poisson=group_mean(at[averaged], poisson[averaged], count),
        unlike=differs(modulus) | differs(poisson),
        anisotropic=group_max(at, anisotropic, count) > 0,
        averaged=averaged,
    )


def tip_stresses(
    model: Model, stations: Stations, tip_elements: TipElements, averaged: Bools, result_set: int
) -> Floats:
    """(stations, 6) in MPa. NaN if any element there lacks its stress: the constants need them all."""
    elements, corners, at = (
        tip_elements.elements[averaged],
        tip_elements.corners[averaged],
        tip_elements.stations[averaged],
    )
    stress = model.corner_stress(elements, corners, result_set)
    stress[~np.isfinite(stress)] = np.nan
    # The two corners of a gap weigh the same, however many elements each has.
    count = len(stations.nodes)
    is_far = model.mesh.corners[elements, corners] != stations.nodes[at]
    near, far = (group_mean(at[side], stress[side], count) for side in (~is_far, is_far))
    return np.where((stations.far_nodes != stations.nodes)[:, None], (near + far) / 2, near)
