"""Stresses or displacements in other units than the points."""

import dataclasses
import itertools
from functools import lru_cache

import numpy as np

from weldpeak.assessing.reconciling.sample import Sample
from weldpeak.errors import ResultFileError
from weldpeak.model.model import Model
from weldpeak.model.tensors import von_mises
from weldpeak.model.units import LARGEST_STRESS_MPA, NAMED_UNITS, STRESS_UNITS
from weldpeak.readers.nodal import NodalResults

_STRESS_NAMES = "MPa", "kPa", "Pa", "psi"
_POISSON = 0.3  # near enough for any metal, since units differ by far more
_ANOTHER_METAL = 5  # a modulus within this factor says nothing of units
_SAME_METAL = 1.35
_LEAST_STRESS_MPA = 1  # of the highest in a model
_LARGEST_MODEL_MM = 500_000


def in_one_system(model: Model, sample: Sample, youngs_moduli: tuple[float, ...]) -> Model:
    """The units of the points are the user's word. Those of the results must then give one of the moduli, in MPa."""
    units = model.known_units()
    # E = 2 G (1 + nu), in the file's unit of stress, if the displacements are in that of the points.
    fitted = float(np.median(sample.moduli(model.mesh.is_plane))) * (1 + _POISSON)
    highest = von_mises(sample.stresses).max()

    def fits(modulus: float, factor: float) -> bool:
        return any(1 / factor < modulus / known < factor for known in youngs_moduli)

    if fits(fitted * units.stress_mpa, _ANOTHER_METAL):
        return model
    candidates = [
        (stress, length)
        for stress, length in itertools.product(_STRESS_NAMES, NAMED_UNITS.values())
        if fits(fitted * STRESS_UNITS[stress.lower()] * units.length_mm / length.length_mm, _SAME_METAL)
        and _LEAST_STRESS_MPA < highest * STRESS_UNITS[stress.lower()] < LARGEST_STRESS_MPA
    ]
    if not candidates:  # solved with another modulus, which the methods that need it find themselves
        return model
    cause = f"in {units}, the stresses and displacements give a Young's modulus of {fitted * units.stress_mpa:.3g} MPa"
    extent = np.ptp(model.mesh.coordinates, axis=0).max() / units.length_mm
    for other in NAMED_UNITS.values():
        if fits(fitted * other.stress_mpa, _SAME_METAL) and extent * other.length_mm < _LARGEST_MODEL_MM:
            raise ResultFileError(
                f"{model.path.name}: {cause}. They fit {other}. Give --units {other.length_name} if the points are "
                f"in {other.length_name} too, and else write the stresses in {units.stress_name}."
            )
    readings = [f"stresses in {stress} and displacements in {length.length_name}" for stress, length in candidates]
    if len(candidates) > 1:
        raise ResultFileError(
            f"{model.path.name}: {cause}. The file may hold {', or '.join(readings)}. Write it in one system of units."
        )
    stress, length = candidates[0]
    results = model.results
    assert isinstance(results, NodalResults)
    if model.shells:
        raise ResultFileError(f"{model.path.name}: {cause}. It holds {readings[0]}. Write it in one system of units.")
    converted = dataclasses.replace(
        results,
        stresses=lru_cache(1)(
            lambda number: results.stresses(number) * STRESS_UNITS[stress.lower()] / units.stress_mpa
        ),
        displacements=lambda number: results.displacements(number) * length.length_mm / units.length_mm,
    )
    remark = (
        f"The file is read with points in {units.length_name}, {readings[0]}: {cause}. Write it in one system of units."
    )
    return dataclasses.replace(model, results=converted, remarks=(*model.remarks, remark))
