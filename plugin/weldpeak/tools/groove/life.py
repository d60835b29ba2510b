"""The way from a result file with a modelled HFMI groove to its energy, its curve and its warnings."""

import dataclasses
import math
from pathlib import Path

import numpy as np

from weldpeak.assessing.source import LoadedResult
from weldpeak.errors import ResultFileError
from weldpeak.fatigue import hfmi
from weldpeak.fatigue.curves import STEEL, Curve
from weldpeak.methods.section.treatment import NOTABLE_SHEAR, check_groove_curve
from weldpeak.model.units import metal_of
from weldpeak.notices import Code, Notice
from weldpeak.settings import Settings
from weldpeak.tools.groove.energy import GrooveEnergy, groove_energy


def assess_groove(path: Path, settings: Settings, opening_deg: float) -> tuple[GrooveEnergy, Curve, list[Notice]]:
    """The energy at the groove's most stressed point, the curve to read it on, and the warnings.

    Parameters
    ----------
    path
        The result file.
    settings
        Must give the `selection` of the groove's faces, the `yield_strength` and the `load_ratio`.
    opening_deg
        The toe's angle before the treatment.
    """
    assert settings.selection
    assert settings.yield_strength
    assert settings.load_ratio is not None
    curve = hfmi.groove_curve(settings.yield_strength, settings.load_ratio)
    model, loading = LoadedResult(path).under(settings)
    sets = loading.sets
    nodes = model.selection(settings.selection)
    start, end = loading.largest_cycle(np.ones(len(sets)))
    elements = np.unique(model.mesh.elements_at(nodes)[1])
    numbers = np.unique(model.mesh.material_numbers[elements]).tolist()
    materials = [model.materials[number] for number in numbers if number in model.materials]
    if any(metal_of(material.youngs_modulus) != STEEL.name for material in materials):
        raise ResultFileError(f"{path.name}: the groove is not in steel, for which the curves hold. Check --units.")
    if any(model.results.yielded(elements, number).any() for number in sets):
        raise ResultFileError(f"{path.name}: the groove has plastic strain. Solve again with linear elastic material.")
    poisson = materials[0].poisson if materials else STEEL.poisson
    energy = groove_energy(
        model, nodes, dict(zip(sets, (end - start).tolist(), strict=True)), opening_deg, poisson, STEEL.control_radius
    )
    scaled = {name: settings.scale * getattr(energy, name) for name in ("eq_peak_mpa", "principal_mpa")}
    findings = list(check_groove_curve(curve.design_strength, settings.yield_strength, math.nan))
    if energy.biaxiality > NOTABLE_SHEAR:
        findings.append((Code.HFMI_SHEAR, "The curves are for mode I. Rely on the gain only after tests."))
    return dataclasses.replace(energy, **scaled), curve, [Notice(*finding) for finding in findings]
