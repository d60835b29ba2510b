"""Whether the constants K_FE hold for the solver, the elements and their pattern at the tip."""

import numpy as np

from weldpeak.methods.psm.constants import KEY_OPTIONS, TABLE_REACH_DEG, Basis
from weldpeak.methods.psm.profile import element_name, solver_name
from weldpeak.model.mesh import ElementType
from weldpeak.notices import Code
from weldpeak.pipeline.checks.line import CheckedLine, Findings

_MODES = ("I", "II", "III")


def solver_and_elements(line: CheckedLine) -> Findings:
    evaluation = line.evaluation
    model = evaluation.survey.model
    profile, bases = evaluation.profile, line.at(evaluation.constants.basis)[line.relevant_modes]
    if profile and np.any(bases == Basis.PROFILE):
        found = {(solver_name(model.solver), element_name(kind)) for kind in line.element_types}
        if other := found - {(profile.solver, profile.element)}:
            yield (
                Code.PROFILE_MISMATCH,
                f"The profile is for {profile.element} from {profile.solver}, but this {line.kind} has "
                f"{min(other)[1]} from {min(other)[0]}. Calibrate with the same solver, element and key options.",
            )
    if np.any(bases != Basis.PROFILE):
        if not model.by_ansys:
            lacking = "The profile has no constant for this angle, mode or element. " * bool(
                evaluation.settings.profile
            )
            yield (
                Code.OTHER_SOLVER,
                f"{lacking}The constants K_FE are those of Ansys's elements and mesher, but this result is from "
                f"{model.solver}. On other meshes they have read up to 27 % low. Use the notch integral, or a "
                "profile from `weldpeak calibrate`.",
            )
        for kind in line.element_types if model.by_ansys else ():
            yield from _formulation(kind)
    borrowed = np.any((line.at(evaluation.constants.basis) == Basis.BORROWED) & line.relevant_modes, axis=0)
    if borrowed.any():
        yield (
            Code.NO_CONSTANT,
            "Quadratic bricks and quadrilaterals are calibrated only for mode I at 135 degrees. Mode "
            f"{' and '.join(np.array(_MODES)[borrowed])} here uses the constant of SOLID187, with an unknown error. "
            f"Mesh this {line.kind} with SOLID187, SOLID185 or PLANE182.",
        )


def _formulation(kind: ElementType) -> Findings:
    if kind.name not in KEY_OPTIONS:
        yield (
            Code.ELEMENT_TYPE,
            f"{kind.name} is not calibrated; the constants of the same shape are used. Use SOLID187, SOLID185 "
            "or PLANE182.",
        )
    wrong = {key: value for key, value in KEY_OPTIONS.get(kind.name, {}).items() if kind.key_option(key) != value}
    if wrong:
        found = ", ".join(f"KEYOPT({key}) = {kind.key_option(key)}" for key in wrong)
        wanted = ", ".join(f"KEYOPT({key}) = {value}" for key, value in wrong.items())
        yield (
            Code.KEY_OPTIONS,
            f"{kind.name} has {found}, which is not calibrated. Set {wanted} and solve again.",
        )


def tip_pattern(line: CheckedLine) -> Findings:
    survey = line.evaluation.survey
    stations, tips = survey.welds.stations, survey.tips
    if np.any(line.at(stations.far_nodes) != line.at(stations.nodes)):
        yield (
            Code.ROOT_GAP,
            "This root ends in a blunt gap, and its stress is the mean of the two corners. The constants are for "
            "a sharp tip: draw the root as a wedge, or as coincident faces.",
        )
        return
    if line.at(tips.mixed).any():
        yield (
            Code.ELEMENT_SHAPE,
            f"Wedges, pyramids, triangles or unlike elements meet at this {line.kind}, which is not calibrated. "
            "Mesh it with tetrahedra alone, or with bricks or quadrilaterals alone.",
        )
    mapped = line.stations[~(line.at(tips.mixed) | line.at(tips.tetrahedral) | line.at(stations.at_junction))]
    openings, fans = stations.openings[mapped], tips.fan[mapped]
    wanted = np.where(openings <= 90 + TABLE_REACH_DEG, 4, 2)
    wrong = np.flatnonzero(fans != wanted)
    if np.any((openings > 90 + TABLE_REACH_DEG) & (openings < 120 - TABLE_REACH_DEG)):
        yield (
            Code.TIP_PATTERN,
            "Between 95 and 115 degrees the sources disagree on whether two or four elements must share the tip. "
            f"Mesh this {line.kind} with SOLID187, which needs no pattern.",
        )
    elif len(wrong):
        yield (
            Code.TIP_PATTERN,
            f"{fans[wrong[0]]:g} elements share the tip in a section across this {line.kind}, and the constants "
            f"need {wanted[wrong[0]]}. Mesh it with {wanted[wrong[0]]}, or with SOLID187, which needs no pattern.",
        )
