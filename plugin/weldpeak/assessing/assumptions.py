"""Everything that an assessment took for granted, in words."""

from typing import Any

import numpy as np

from weldpeak.arrays import Floats, distinct
from weldpeak.assessing import fillets, shell_rules
from weldpeak.assessing.choice import Choice
from weldpeak.assessing.lives import CheckResult
from weldpeak.fatigue.curves import DESIGN_SURVIVAL
from weldpeak.methods.case import Case
from weldpeak.methods.method import Check
from weldpeak.model.joined import origin
from weldpeak.model.model import Model
from weldpeak.model.units import time_in_words
from weldpeak.settings import Settings
from weldpeak.table import StationTable
from weldpeak.welds.bonds import Tie


def list_assumptions(
    case: Case, choice: Choice, checks: dict[Check[Any], CheckResult], table: StationTable
) -> dict[str, str]:
    """By topic. `table` has a row for every station of the model."""
    model = case.survey.model
    settings = case.settings
    found = {"units": f"{model.units} ({model.units_source})", **_load(case), **_damage(case, table)}
    if settings.has_margins:
        survival = table.survival if settings.survival == DESIGN_SURVIVAL else f"{settings.survival:g} %"
        found["design"] = f"{survival} survival, load times {settings.gamma_ff:g}, strength over {settings.gamma_mf:g}"
        found["design"] += f", life over {settings.design_fatigue_factor:g}" * (settings.design_fatigue_factor != 1)
    if settings.selection or settings.nodes:
        found["selection"] = f"only {selected_part(settings)}"
    found |= _reading(model)
    if case.survey.added and len(case.survey.added.corners):
        found["added_fillets"] = fillets.in_words(case.survey, settings)
    if bonds := case.survey.welds.bonds:
        shown_by = "contact elements or displacements" if model.contact else "displacements"
        found["bonds"] = f"{np.sum(bonds.ties == Tie.BONDED)} pairs of faces are bonded, as the {shown_by} show"
    found |= shell_rules.assumptions(case)
    if not case.scope.active.any():
        return found

    of_methods: dict[str, str] = {}
    for method, stresses in choice.results.items():
        of_methods |= method.assumptions(case, stresses, table)
    for check, result in checks.items():
        of_methods |= check.assumptions(case, result.stresses, table)
    used = [method for method in choice.results if method.governs(table)[case.scope.active].any()]
    where_measured = "at the tip" if model.mesh.is_plane else "along each line"
    found |= {
        "method": choice.in_words(case, used),
        "material": _material(case, choice),
        "condition": of_methods.pop("condition"),
        "element_size": _given(settings, "element_size", f"measured {where_measured}"),
        "thickness": _given(settings, "thickness", "measured, and doubled where a plane of symmetry cuts the plate"),
        "symmetry": "; ".join(map(str, case.survey.planes)) or "no plane found",
        **of_methods,
    }
    if not len(model.mesh.shapes):
        del found["symmetry"]
        found["thickness"] = _given(settings, "thickness", "as in the file")
    return found


def _reading(model: Model) -> dict[str, str]:
    found = {}
    if model.mesh.is_plane:
        states = {model.mesh.types[index].plane_state or "" for index in np.unique(model.mesh.type_indices)}
        found["plane_model"] = f"{' and '.join(sorted(states))} ({model.plane_state_source})"
    if model.reader != "built-in":
        found["reader"] = model.reader
    return found


def selected_part(settings: Settings) -> str:
    """What is assessed, as part of a sentence."""
    parts = []
    if settings.nodes:
        parts.append("the set of chosen nodes")
    if settings.selection:
        parts.append(f"the selection {settings.selection}")
    return " within ".join(parts) or "the model"


def _load(case: Case) -> dict[str, str]:
    set_count = len(origin(case.survey.model, 1)[0].sets)
    lead, _, rest = case.loading.words["load"].partition("; ")
    parts = [f"{lead}, times {case.settings.scale:g}", rest]
    if set(range(1, set_count + 1)) - set(case.loading.sets):
        parts.append(f"the file has {set_count} sets")
    return {**case.loading.words, "load": "; ".join(filter(None, parts))}


def _damage(case: Case, table: StationTable) -> dict[str, str]:
    loading = case.loading
    time = f" in {time_in_words(loading.seconds)}" if loading.seconds > 0 else ""
    failure = f"failure at a Miner sum of {case.settings.allowed_damage:g}"
    if loading.is_variable:
        words = f"one pass is {loading.cycles:,.10g} cycles{time}; each mode is counted by itself; {failure}"
        if table.lives.spectrum and np.any(table.lives.spectrum.psm_damage >= 0):
            words += (
                "; the larger of the plain sum and that of the variable-amplitude PSM, whose slopes and N0 are not "
                "confirmed against its paper"
            )
        return {"damage": words}
    if time:
        return {"damage": f"one cycle{time}; {failure}"}
    return {} if case.settings.allowed_damage == 1 else {"damage": failure}


def _material(case: Case, choice: Choice) -> str:
    scope = case.scope

    def listed(values: Floats) -> str:
        return " and ".join(f"{value:g}" for value in distinct(values[scope.active].round(3))[:4])

    constants = [f"Poisson's ratio {listed(scope.poisson)}"]
    if choice.cross_check:
        constants.append(f"control radius {listed(scope.control_radius)} mm")
        if choice.cross_check.integral and not case.survey.model.materials:
            constants.insert(0, f"Young's modulus {listed(scope.youngs_modulus)} MPa")
    lines = distinct(case.survey.welds.stations.lines[scope.active]).tolist()
    if names := sorted({metal.name for line in lines if (metal := scope.metals[line])}):
        source = "given" if case.settings.material else "inferred from Young's modulus"
        constants.insert(0, f"{' and '.join(names)} ({source})")
    return ", ".join(constants)


def _given(settings: Settings, option: str, otherwise: str) -> str:
    general = getattr(settings, option)
    of_lines = {id: getattr(choices, option) for id, choices in (settings.lines or {}).items()}
    own = [f"line {id}: {value:g} mm" for id, value in of_lines.items() if value]
    return "; ".join([f"{general:g} mm (given)" if general else otherwise, *own])
