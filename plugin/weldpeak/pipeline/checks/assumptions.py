"""Everything that an assessment took for granted, in words."""

import numpy as np

from weldpeak.arrays import Floats
from weldpeak.methods.exclusions import Exclusion
from weldpeak.methods.plate.read_out import RULE_NAMES
from weldpeak.methods.psm.constants import Basis
from weldpeak.model.joined import origin
from weldpeak.model.units import time_in_words
from weldpeak.notices import listed
from weldpeak.pipeline.evaluate.evaluation import Evaluation
from weldpeak.points import Method
from weldpeak.settings import Settings
from weldpeak.settings.options import BY_CODE

_SECTION_METHODS = {
    Method.SED: "the energy within the control radius",
    Method.HFMI: "the energy at the HFMI groove",
    Method.NOTCH_STRESS: "the largest principal stress at a radius of 1 mm",
}


def list_assumptions(evaluation: Evaluation) -> dict[str, str]:
    model, settings = evaluation.survey.model, evaluation.settings
    found = {"units": f"{model.units} ({model.units_source})", **_load(evaluation)}
    if settings.selection or settings.nodes:
        found["selection"] = f"only {selected_part(settings)}"
    if model.reader != "built-in":
        found["reader"] = model.reader
    if not evaluation.scope.active.any():
        return found
    planes = "; ".join(map(str, evaluation.measures.planes))
    return (
        found
        | {
            "method": _method(evaluation),
            "material": _material(evaluation),
            "condition": _condition(evaluation),
            "element_size": _given(
                evaluation,
                "element_size",
                "measured at the tip" if model.mesh.is_plane else "measured along each line",
            ),
            "thickness": _given(
                evaluation, "thickness", "measured, and doubled where a plane of symmetry cuts the plate"
            ),
            "symmetry": planes or "no plane found",
            "curve": _curves(evaluation),
        }
        | (_by_code(evaluation) if settings.method in BY_CODE else {})
    )


def _by_code(evaluation: Evaluation) -> dict[str, str]:
    settings, table, assessed = (
        evaluation.settings,
        evaluation.table,
        evaluation.scope.active & (evaluation.table.exclusion == Exclusion.NONE),
    )
    rules = " and ".join(RULE_NAMES[rule] for rule in np.unique(table.plate.rule[assessed])) if table.plate else ""
    reading = f"extrapolated to the toe by the IIW's rule {rules or 'for the mesh'}; misalignment only as modelled"
    method = {
        "hot-spot": f"the principal stress on the surface, within 60 degrees of the toe's normal, {reading}",
        "structural": f"the membrane and bending stress normal to the toe, over the whole thickness, {reading}",
        "nominal": "the nominal stress as given, whatever the model's stresses",
    }[settings.method]
    curves = ["; ".join(map(str, table.curves)) or "none"]
    if settings.method == "hot-spot" and not (settings.hot_spot_class or settings.curve):
        curves.append("unless --hot-spot-class is given, the class is that of load-carrying fillet welds")
    if np.any(table.correction[assessed] != 1):
        causes = "thickness, share of bending and plane strain" if settings.method == "structural" else "thickness"
        curves.append(f"the stress is multiplied by up to {table.correction[assessed].max():.3f} for {causes}")
    mean = "no credit for stress relief; the load ratio has no effect"
    if settings.method == "structural":
        mean = "a mean stress from half the yield strength shortens the life" + ", but none is given" * (
            not settings.yield_strength
        )
    return {"method": method, "condition": f"as welded; {mean}", "curve": "; ".join(curves)}


def selected_part(settings: Settings) -> str:
    parts = [f"the selection {settings.selection}"] * bool(settings.selection) + ["the set of chosen nodes"] * bool(
        settings.nodes
    )
    return " within ".join(reversed(parts)) or "the model"


def _load(evaluation: Evaluation) -> dict[str, str]:
    settings, loading, count = evaluation.settings, evaluation.loading, len(origin(evaluation.survey.model, 1)[0].sets)
    unused = set(range(1, count + 1)) - set(loading.sets)
    lead, _, rest = loading.words["load"].partition("; ")
    load = [f"{lead}, times {settings.scale:g}", rest, f"the file has {count} sets" * bool(unused)]
    found = {**loading.words, "load": "; ".join(filter(None, load))}
    time = f" in {time_in_words(loading.seconds)}" if loading.seconds > 0 else ""
    if loading.is_variable:
        found["damage"] = (
            f"one pass is {loading.cycles:,.10g} cycles{time}; each mode is counted by itself; "
            f"failure at a Miner sum of {settings.allowed_damage:g}"
        )
        if evaluation.table.spectrum and np.any(evaluation.table.spectrum.psm_damage >= 0):
            found["damage"] += (
                "; the larger of the plain sum and that of the variable-amplitude PSM, whose slopes and N0 are not "
                "confirmed against its paper"
            )
    elif time or settings.allowed_damage != 1:
        found["damage"] = f"one cycle{time}; " * bool(time) + f"failure at a Miner sum of {settings.allowed_damage:g}"
    if settings.has_margins:
        found["design"] = (
            f"{settings.survival:g} % survival, load times {settings.gamma_ff:g}, strength over {settings.gamma_mf:g}"
        )
    return found


def _method(evaluation: Evaluation) -> str:
    table, active = evaluation.table, evaluation.scope.active
    used = table.method[active & (table.exclusion == Exclusion.NONE)]
    calibrated = evaluation.profile and np.any(table.psm.k_fe_basis[active] == Basis.PROFILE)
    psm = "the Peak Stress Method" + (
        f" with the profile {evaluation.profile.name}" if evaluation.profile and calibrated else ""
    )
    integral = "the notch integral, which reads up to about 3 % low at toes, and more at coarse roots"
    by_k = integral if evaluation.settings.method == "integral" else psm
    if evaluation.settings.method == "auto" and Method.INTEGRAL in used:
        by_k = f"{psm} where its constants hold, elsewhere {integral}"
    local = [words for method, words in _SECTION_METHODS.items() if method in used]
    if not local:
        return by_k
    return f"{' and '.join(local)}, from sections scaled to the model's K" + f"; on other lines {by_k}" * bool(
        np.any(used <= Method.INTEGRAL)
    )


def _material(evaluation: Evaluation) -> str:
    scope, table = evaluation.scope, evaluation.table
    lines = np.unique(evaluation.survey.welds.stations.lines[scope.active]).tolist()
    names = " and ".join(sorted({metal.name for line in lines if (metal := scope.metals[line])}))
    source = "given" if evaluation.settings.material else "inferred from Young's modulus"

    def distinct(values: Floats) -> str:
        return " and ".join(f"{value:g}" for value in np.unique(values[scope.active].round(3))[:4])

    assumed = table.integral is not None and not evaluation.survey.model.materials
    modulus = f"Young's modulus {distinct(scope.youngs_modulus)} MPa, " * assumed
    radius = f", control radius {distinct(scope.control_radius)} mm" * (evaluation.settings.method not in BY_CODE)
    constants = f"{modulus}Poisson's ratio {distinct(scope.poisson)}{radius}"
    return f"{names} ({source}), {constants}" if names else constants


def _condition(evaluation: Evaluation) -> str:
    settings = evaluation.settings
    source = "the two sets" if settings.range and not evaluation.loading.is_variable else "its largest cycle"
    if evaluation.treated_lines:
        ids = listed(sorted(index + 1 for index in evaluation.treated_lines))
        ratio = f"from {source}" if settings.load_ratio is None else f"{settings.load_ratio:g}"
        strength = f", yield strength {settings.yield_strength:g} MPa" if settings.yield_strength else ""
        others = "stress-relieved" if settings.stress_relieved else "as welded"
        return f"HFMI on lines {ids}{strength}, load ratio {ratio}; other lines {others}"
    if not settings.stress_relieved or settings.method == "notch-stress":
        return (
            "as welded, so the load ratio"
            + (f" of {settings.load_ratio:g}" if settings.load_ratio is not None else "")
            + " has no effect"
            + "; nor has the yield strength, without --hfmi" * bool(settings.yield_strength)
        )
    if settings.load_ratio is None:
        whose = "cycle's own load ratio" if evaluation.loading.is_variable else f"node's load ratio from {source}"
        return f"stress-relieved, with each {whose}; compression counts as tension"
    return f"stress-relieved, load ratio {settings.load_ratio:g}"


def _given(evaluation: Evaluation, option: str, otherwise: str) -> str:
    settings = evaluation.settings
    general = getattr(settings, option)
    own = [
        f"line {id}: {value:g} mm"
        for id, choices in (settings.lines or {}).items()
        if (value := getattr(choices, option))
    ]
    return "; ".join([f"{general:g} mm (given)" if general else otherwise, *own])


def _curves(evaluation: Evaluation) -> str:
    settings = evaluation.settings
    if settings.curve:
        return f"{settings.curve.as_curve()}, no fatigue limit"
    if settings.laser_welded or evaluation.treated_lines or settings.method == "notch-stress":
        return "; ".join(map(str, evaluation.table.curves)) + "; no fatigue limit"
    return (
        f"up to a biaxiality of {settings.biaxiality_limit:g} (weldpeak's own limit) the shorter life of the mode I "
        "and the mixed-mode curve, above it the latter; no fatigue limit"
    )
