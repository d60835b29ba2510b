"""From the methods' stresses to the table of governing stresses and lives."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from weldpeak import reasons
from weldpeak.arrays import Array, Bools, pick_rows
from weldpeak.assessing.choice import Choice
from weldpeak.errors import SettingsError
from weldpeak.fatigue import modes
from weldpeak.fatigue.life import Criteria, Lives, Pass, compute_lives, only_at, pick_lives, with_further_check
from weldpeak.fatigue.loading import Loading
from weldpeak.frozen import frozen
from weldpeak.methods.case import Case
from weldpeak.methods.method import Check, Stresses
from weldpeak.methods.registry import CHECKS
from weldpeak.methods.shell_faces import SHELL, ShellFaces
from weldpeak.model.units import SECONDS
from weldpeak.settings import Settings
from weldpeak.table import ACROSS_WELD, Details, StationTable


def criteria_of(settings: Settings, loading: Loading) -> Criteria:
    """Raises `SettingsError` if the required life is a time and the load has no duration."""
    return Criteria(
        allowed_damage=settings.allowed_damage,
        survival=settings.survival,
        partial_factor=settings.gamma_ff * settings.gamma_mf,
        required_cycles=_required_cycles(settings, loading),
        is_design_check=bool(settings.require_life or settings.has_margins),
        life_factor=settings.design_fatigue_factor,
    )


def _required_cycles(settings: Settings, loading: Loading) -> float:
    if not isinstance(settings.require_life, str):
        return settings.require_life or math.nan
    amount, unit = settings.require_life.split()
    if unit == "repeats":
        return float(amount) * loading.cycles
    if math.isnan(loading.seconds):
        what = "one pass of the load" if loading.is_variable else "one cycle"
        raise SettingsError(f"a life in {unit} needs the time that {what} takes. Give --duration.")
    return float(amount) * loading.cycles * (SECONDS[unit] / loading.seconds)


@frozen
class CheckResult:
    """A further check at all stations. Where it `counts` (stations,), its life competes with the method's."""

    stresses: Stresses[Any]
    lives: Lives
    is_certain: Bools
    counts: Bools


def run_checks(case: Case) -> dict[Check[Any], CheckResult]:
    """The checks that run beside every method. They count nowhere until `counting_under` says so."""
    results = {}
    for check in CHECKS.values():
        stresses = check.evaluate(case, check.applies(case))
        lives = compute_lives(stresses.law, stresses.signed, stresses.mode_mpa, case.loading, case.criteria)
        is_certain = check.is_certain(case)
        results[check] = CheckResult(stresses, lives, is_certain, np.zeros(case.count, bool))
    return results


def counting_under(choice: Choice, checks: dict[Check[Any], CheckResult]) -> dict[Check[Any], CheckResult]:
    """The same checks, counting where the choice has given a result."""
    return {check: replace(result, counts=result.is_certain & choice.has_result) for check, result in checks.items()}


def tabulate(case: Case, choice: Choice, checks: dict[Check[Any], CheckResult]) -> StationTable:
    """A row for every station of the model, selected or not, with the result that governs there."""
    by_method, details = _lives_by_method(case, choice)
    if choice.cross_check:
        details["cross-check"] = choice.cross_check

    if case.survey.shells:
        details[SHELL] = ShellFaces.of(case.survey)

    def governing(of_each_method: list[Array]) -> Array:
        return pick_rows(of_each_method, choice.governing)

    results = list(choice.results.values())
    mode_mpa = governing([one.mode_mpa for one in results])
    eq_peak_mpa = modes.equivalent(mode_mpa)
    lives = by_method
    governing_check = reasons.filled(case.count, ACROSS_WELD)
    governing_mpa = eq_peak_mpa.copy()
    for check, result in checks.items():
        details[check.name] = check.final_details(result.stresses, result.lives)
        is_shorter = result.counts & (result.lives.life_cycles < lives.life_cycles)
        governing_check[is_shorter] = check.name
        governing_mpa[is_shorter] = result.stresses.mode_mpa[is_shorter].max(axis=1)
        lives = with_further_check(lives, only_at(result.lives, result.counts))

    stations = case.survey.welds.stations
    raw_mpa = case.screening.raw_mpa
    return StationTable(
        line=stations.lines + 1,
        node=case.survey.model.mesh.node_numbers[stations.nodes],
        station=np.arange(case.count),
        xyz_mm=stations.points,
        position_mm=stations.positions,
        opening_angle_deg=stations.openings,
        tangent=stations.tangents,
        bisector=stations.bisectors,
        element_size_mm=case.screening.element_size,
        thickness_mm=governing([case.thickness if one.thickness_mm is None else one.thickness_mm for one in results]),
        leg_mm=case.survey.sizes.leg,
        root_length_mm=case.survey.sizes.root_length,
        poisson=case.scope.poisson,
        control_radius_mm=case.scope.control_radius,
        excluded=governing([one.excluded for one in results]),
        is_valid=governing([_is_valid(case, one) for one in results]),
        method=np.array([method.name for method in choice.results], object)[choice.governing],
        from_intensities=np.array([one.sharp_notch is not None for one in results])[choice.governing],
        check=governing_check,
        governing_mpa=governing_mpa,
        published_rule_life_cycles=by_method.published_rule_lives,
        eq_peak_mpa=eq_peak_mpa,
        mode_mpa=mode_mpa,
        raw_eq_peak_mpa=raw_mpa,
        sharp_mpa=governing([raw_mpa if one.sharp_mpa is None else one.sharp_mpa for one in results]),
        estimate_mpa=governing(
            [mode_mpa * np.nan if one.estimate_mpa is None else one.estimate_mpa for one in results]
        ),
        lives=lives,
        method_curves=by_method.curves,
        one_pass=Pass(case.loading.cycles, case.loading.seconds, case.criteria.allowed_damage),
        details=details,
    )


def _lives_by_method(case: Case, choice: Choice) -> tuple[Lives, dict[str, Details]]:
    lives = []
    details: dict[str, Details] = {}
    for index, (method, stresses) in enumerate(choice.results.items()):
        # Counting cycles is costly, so each method is read only where it governs.
        governs = (choice.governing == index) & case.scope.active
        mode_mpa = np.where(governs[:, None], stresses.mode_mpa, np.nan)
        lives.append(compute_lives(stresses.law, stresses.signed, mode_mpa, case.loading, case.criteria))
        details[method.name] = method.final_details(stresses, lives[-1])
    return pick_lives(lives, choice.governing), details


def _is_valid(case: Case, stresses: Stresses[Any]) -> Bools:
    """(stations,): where the method has a value, keeps its own rules, and the joint is one linear elastic metal."""
    survey = case.survey
    breaks_a_rule = survey.per_station([bool(stresses.violations.get(line)) for line in range(len(survey.welds))], bool)
    is_unfit = survey.yielded | survey.in_contact | survey.materials.dissimilar | survey.materials.anisotropic
    return stresses.has_value & ~breaks_a_rule & ~is_unfit
