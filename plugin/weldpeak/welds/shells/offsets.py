"""The offset of each plate. A result file does not state it, but where a plate bends its nodes' motion shows it."""

import numpy as np

from weldpeak.arrays import Floats, groups
from weldpeak.model.model import Model
from weldpeak.model.shell_strains import misfit_and_bending
from weldpeak.welds.shells.plates import Plates

_PROBED_ELEMENTS = 300
_NOTABLE_BENDING = 0.02  # of the membrane stress
_DAMAGED_FROM = 1e30  # a displacement whose stress would overflow
_CLOSE = 0.1  # half thicknesses


def find_offsets(model: Model, plates: Plates, sets: tuple[int, ...]) -> Floats:
    """(elements,) in mm: from the nodes to the middle, towards the top. Nodes on the top or bottom face are told."""
    shells = plates.shells
    offsets = np.zeros(len(shells))
    if not model.materials:
        return offsets
    moduli = {number: one.youngs_modulus / (2 + 2 * one.poisson) for number, one in model.materials.items()}
    kinds = np.unique(shells.thickness, return_inverse=True)[1] * len(shells.types) + shells.type_indices
    of_kinds = [np.arange(len(shells))[own] for _, own in groups(kinds)]
    probes = [own[:: len(own) // _PROBED_ELEMENTS + 1] for own in of_kinds]
    probed = np.concatenate(probes)
    shear_moduli = np.array([moduli.get(number, np.nan) for number in shells.material_numbers[probed].tolist()])
    products = np.zeros((4, len(probed)))
    for number in sets:
        stored = model.results.displacements(number)[shells.corners[probed]]
        moved = np.where(np.abs(stored) < _DAMAGED_FROM, stored, np.nan) * model.known_units().length_mm
        misfit, bending, membrane = np.nan_to_num(
            misfit_and_bending(plates.corner_points(probed), moved, shells.stresses(probed, number), shear_moduli)
        )
        products += np.sum([misfit * bending, bending**2, membrane**2, misfit**2], axis=2)

    totals = np.add.reduceat(products, np.cumsum([0, *map(len, probes[:-1])]), axis=1)
    for own, (mixed, bending, membrane, misfit) in zip(of_kinds, totals.T, strict=True):
        if bending > _NOTABLE_BENDING**2 * membrane:
            side = np.sign(mixed)
            is_on_a_face = misfit - 2 * side * mixed + bending < _CLOSE**2 * bending
            offsets[own] = -side * is_on_a_face * shells.thickness[own] / 2
    return offsets
