"""The stress along a weld, with the shear, on the codes' classes for longitudinal welds."""

import dataclasses

import numpy as np

from weldpeak.arrays import Bools, Floats, Texts, distinct, norm
from weldpeak.fatigue.life import Lives, compute_lives
from weldpeak.methods.case import Case
from weldpeak.methods.method import Check, Stresses
from weldpeak.methods.weld_classes.classes import ClassDetails, columns_of, on_classes
from weldpeak.model.tensors import beyond_plane_strain
from weldpeak.table import StationTable
from weldpeak.welds.beside import ALONG, SHEAR


class AlongTheWeld(Check[ClassDetails]):
    name = "along-weld"
    title = quantity = "stress along the weld"
    source = "Hobbacher, IIW recommendations, 2008"
    columns = columns_of("along_weld")

    def evaluate(self, case: Case, excluded: Texts) -> Stresses[ClassDetails]:
        beside = case.survey.beside
        along = np.where(beside.is_read, beside.stress[..., ALONG], _from_the_tip(case))
        shear = np.where(beside.is_read, beside.stress[..., SHEAR], 0)
        on_plate = _on_classes(case, excluded, along, shear, case.thickness)
        other = case.survey.beside_other_plate
        if other is None:
            return on_plate

        other_along, other_shear = other.stress[..., ALONG], other.stress[..., SHEAR]
        other_thickness = np.fmax(case.survey.sizes.flank_thickness[:, 1], case.thickness)  # never the thinner
        is_worse = _is_worse(case, _on_classes(case, excluded, other_along, other_shear, other_thickness), on_plate)
        along = np.where(is_worse, other_along, along)
        shear = np.where(is_worse, other_shear, shear)
        return _on_classes(case, excluded, along, shear, np.where(is_worse, other_thickness, case.thickness))

    def final_details(self, stresses: Stresses[ClassDetails], lives: Lives) -> ClassDetails:
        return dataclasses.replace(stresses.details, life_cycles=lives.life_cycles)

    def assumptions(self, case: Case, stresses: Stresses[ClassDetails], table: StationTable) -> dict[str, str]:
        classes = distinct(stresses.details.detail_class[stresses.details.detail_class > 0])
        if not len(classes):
            return {}
        whose = "as given" if case.settings.gives("longitudinal_class") else "that of a continuous manual weld"
        listed = " and ".join(f"{one:g}" for one in classes)
        return {"along_the_weld": f"the plate's stress beside each toe, with its shear, on class {listed} ({whose})"}


ALONG_WELD = AlongTheWeld()


def _on_classes(case: Case, excluded: Texts, along: Floats, shear: Floats, thickness: Floats) -> Stresses[ClassDetails]:
    """For the stresses (sets, stations) in MPa of plates with this `thickness` (stations,) in mm."""
    exponents = [case.code.for_metal(metal.name).along_exponent if metal else 0 for metal in case.scope.metals]
    return on_classes(
        case,
        excluded,
        ("along_weld", "along the weld"),
        (along, shear),
        lambda usual: (case.class_or(usual.along, "longitudinal_class"), usual.plate_shear),
        case.code.thickness_correction(thickness, case.survey.per_station(exponents)),
        is_throat=False,
    )


def _is_worse(case: Case, one: Stresses[ClassDetails], other: Stresses[ClassDetails]) -> Bools:
    """(stations,): whether `one` gives the shorter life; or, where both last for ever, has the higher stress."""
    life, other_life = (
        compute_lives(own.law, own.signed, own.mode_mpa, case.loading, case.criteria).life_cycles
        for own in (one, other)
    )
    return np.where(life == other_life, norm(one.mode_mpa) > norm(other.mode_mpa), life < other_life)


def _from_the_tip(case: Case) -> Floats:
    """(sets, stations) in MPa: Young's modulus times the strain along the line, which is not singular.

    It serves at a root, which has no plate surface beside it. The shear there is the method's own mode III.
    """
    survey = case.survey
    tangents = survey.welds.stations.tangents
    stresses = survey.tip_stresses(case.memory)
    return beyond_plane_strain(stresses, tangents, case.scope.poisson)
