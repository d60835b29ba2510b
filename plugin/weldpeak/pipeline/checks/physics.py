"""Whether the joint is one linear elastic metal of a thickness that the curves cover."""

import math

import numpy as np

from weldpeak.fatigue.life import THICKNESS_SLACK
from weldpeak.model.units import metal_of
from weldpeak.notices import Code
from weldpeak.pipeline.checks.line import CheckedLine, Findings
from weldpeak.points import Method
from weldpeak.settings.options import BY_CODE


def material(line: CheckedLine) -> Findings:
    evaluation = line.evaluation
    materials, settings, metal = (
        evaluation.survey.materials,
        evaluation.settings,
        evaluation.scope.metals[line.index],
    )
    if line.at(materials.unlike).any():
        yield (
            Code.UNLIKE_MATERIALS,
            f"Materials with different elastic constants meet at this {line.kind}; the method is for one material, "
            "and the stress is that of the stiffer. Give weld and plates the same constants.",
        )
    if line.at(materials.anisotropic).any():
        yield (
            Code.ANISOTROPIC,
            "The material is orthotropic, and the method is for isotropic metals. Use an isotropic one.",
        )
    modulus = float(np.fmax.reduce(line.at(materials.youngs_modulus)))
    if metal and modulus > 0 and metal_of(modulus) != metal.name:
        yield (
            Code.MATERIAL_MISMATCH,
            f"It is assessed as {metal.name}, but Young's modulus there is {modulus:,.6g} MPa. Check --units "
            "and --material.",
        )
    thickness, by = line.least(evaluation.table.thickness_mm), line.at(evaluation.table.method)
    if math.isnan(thickness):
        yield (
            Code.THICKNESS_UNKNOWN,
            "The plate thickness could not be measured, so its rules are unchecked. Give --thickness.",
        )
    elif (
        metal
        and not (settings.curve or settings.laser_welded or settings.method in BY_CODE)
        and thickness < metal.least_thickness * (1 - THICKNESS_SLACK)
    ):
        yield (
            Code.THIN_PLATE,
            f"The plate is {thickness:.2g} mm thick, and the curves for {metal.name} start at "
            f"{metal.least_thickness:g} mm. "
            + "In thin sheets K alone can read 30 % low, which --method sed mends. " * (Method.SED not in by)
            + "Confirm the life by tests.",
        )


def linearity(line: CheckedLine) -> Findings:
    evaluation = line.evaluation
    if line.at(evaluation.survey.in_contact).any():
        yield (
            Code.CONTACT,
            f"Contact elements lie on this {line.kind}, and the method needs free flanks in one piece of material. "
            "Keep contact at least three elements away, and join weld and plates by shared topology.",
        )
    if line.at(evaluation.measures.yielded).any():
        yield (
            Code.PLASTICITY,
            f"Elements at this {line.kind} have plastic or creep strain, which caps the peak stress and makes the "
            "life too long. Solve again with linear elastic material.",
        )
    if evaluation.survey.model.large_deflection:
        yield (
            Code.LARGE_DEFLECTION,
            "The analysis has large deflection on, so stresses do not scale with the load and the notch frames "
            "may have turned. Solve with it off, or assess both load extremes with --range and no --scale.",
        )


def idealisation(line: CheckedLine) -> Findings:
    if any(kind.plane_state == "plane stress" for kind in line.element_types):
        yield (
            Code.PLANE_STRESS,
            "The model is in plane stress, and the curves assume plane strain. Set KEYOPT(3) = 2.",
        )
    if line.at(line.evaluation.survey.welds.stations.mirrored).any():
        yield (
            Code.CRACK_ON_SYMMETRY_PLANE,
            "A plane of symmetry goes on as a free face here, which is taken as one half of a root or crack. If it "
            "is only the edge of a support, leave the line out.",
        )
