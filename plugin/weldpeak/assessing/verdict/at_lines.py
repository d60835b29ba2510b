"""Gaps at the lines: stations without a valid result, and roots or welds that the drawing leaves out."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from weldpeak import formats, reasons
from weldpeak.arrays import Bools, Floats, Ints, distinct, for_ranking
from weldpeak.assessing import scope
from weldpeak.assessing.bounds import Bounds, lacks_a_valid_result
from weldpeak.assessing.choice import Choice
from weldpeak.assessing.lives import CheckResult
from weldpeak.assessing.verdict.estimates import Candidate, Yardstick
from weldpeak.coverage import Gap
from weldpeak.frozen import frozen
from weldpeak.methods.case import Case
from weldpeak.methods.method import Check
from weldpeak.methods.registry import METHODS
from weldpeak.notices import Code
from weldpeak.table import ACROSS_WELD, StationTable, plain

_NOT_OF_THE_MESH = {Code.THIN_PLATE, Code.NOTCH_RADIUS}


@frozen
class _Estimates:
    """(stations,) each: a cautious stress in MPa, its life in cycles, and its utilisation. NaN if there is none."""

    stress_mpa: Floats
    life_cycles: Floats
    utilisation: Floats


def gaps(
    case: Case,
    choice: Choice,
    checks: dict[Check[Any], CheckResult],
    table: StationTable,
    bounds: Bounds,
    yardstick: Yardstick,
) -> Iterator[Candidate]:
    """At most one of each kind for each line. `table` has a row for every station of the model."""
    is_doubtful = lacks_a_valid_result(case, table)
    estimates = _Estimates(bounds.stress_mpa, bounds.life_cycles, bounds.utilisation)
    # A number from outside its method's validity may be shown, but never passes a check.
    unproven = np.zeros(case.count, bool)
    if (critical := table.worst()) is not None:
        unproven[critical] = not table.is_valid[critical] and table.check[critical] == ACROSS_WELD
    matters = is_doubtful & (yardstick.matters(estimates.life_cycles, estimates.utilisation) | unproven)
    for station, nodes in _worst_of_each_line(case, matters, np.where(unproven, -1, estimates.life_cycles)):
        may_govern = bool(unproven[station] or yardstick.may_govern(estimates.life_cycles[station]))
        words = _why_doubtful(case, choice, table, station)
        gap = _gap(table, station, words, estimates, may_govern=may_govern, can_be_dismissed=not unproven[station])
        yield Candidate(gap, nodes)
    for check, result in checks.items():
        yield from _left_open(case, check, result, table, yardstick)
    yield from _within_known_error(case, choice, table)


def _gap(table: StationTable, station: int, words: tuple[str, str], estimates: _Estimates, **more: Any) -> Gap:
    reason, remedy = words
    return Gap(
        name=f"line {table.line[station]}",
        reason=reason,
        remedy=remedy,
        line=int(table.line[station]),
        node=int(table.node[station]),
        xyz_mm=plain(table.xyz_mm[station]),
        stress_mpa=float(estimates.stress_mpa[station]),
        life_cycles=float(estimates.life_cycles[station]),
        utilisation=float(estimates.utilisation[station]),
        **more,
    )


def _worst_of_each_line(case: Case, chosen: Bools, life_cycles: Floats) -> Iterator[tuple[int, Ints]]:
    """For each line with `chosen` stations: the one with the shortest life or with none, and the nodes of them all."""
    welds = case.survey.welds
    for line in distinct(welds.stations.lines[chosen]).tolist():
        own = welds.stations_of(line)
        stations = own.start + np.flatnonzero(chosen[own])
        worst = for_ranking(np.nan_to_num(life_cycles[stations], nan=0, posinf=np.inf)).argmin()
        yield int(stations[worst]), welds.stations.nodes[stations]


def _why_doubtful(case: Case, choice: Choice, table: StationTable, station: int) -> tuple[str, str]:
    """The reason and the remedy."""
    excluded = table.excluded[station]
    method = METHODS[table.method[station]]
    if excluded == reasons.LEFT_OUT:
        return "it is skipped in the settings", "Assess it. If it is no weld, dismiss it."
    if excluded in scope.REMEDIES:
        return excluded, scope.REMEDIES[excluded]
    if excluded == reasons.NO_STRESS:
        return "it has no stress", "Store the stresses of all elements at the weld."
    if case.survey.yielded[station]:
        return "it has plastic strain, which caps its stress", "Solve with linear elastic material."
    is_bare = case.survey.fillets.is_bare[station] and not case.survey.fillets.is_inside_corner[station]
    excluded = "" if is_bare else excluded
    if excluded and not method.has_modes:
        remedy = "Model that joint with solids" if case.survey.is_shell[station] else "Assess it by --method auto"
        return f"it has no result ({excluded})", f"{remedy}, and then dismiss it here."
    if excluded and case.settings.method in METHODS and not case.survey.model.mesh.is_plane:
        return f"it has no result ({excluded})", "Use --method auto, or see its warnings."
    if excluded:
        return f"it has no result ({excluded})", "Assess that place in a fine local model, and then dismiss it."
    if table.is_valid[station] or is_bare:
        return _why_bare(case, station)
    return _why_invalid(case, choice, table, station)


def _why_bare(case: Case, station: int) -> tuple[str, str]:
    added = case.survey.added
    line = int(case.survey.welds.stations.lines[station])
    draw_it = "Draw the weld there. If the corner is not welded, dismiss it."
    if added and line < len(added.too_large) and added.too_large[line]:
        return "the fillet that was asked for does not fit on the plates of this square corner", draw_it
    if case.survey.fillets.is_bare[station] and _meets_a_drawn_weld(case, station):
        return "it is a square corner at which a drawn weld stops; if that weld goes on, it is not assessed", draw_it
    return (
        "it is a square corner with no weld drawn, so the weld's toes and root are not assessed",
        "Give --weld-leg, or draw the weld. If the corner is not welded, dismiss it.",
    )


def _meets_a_drawn_weld(case: Case, station: int) -> bool:
    """Whether its line shares a node with a toe. A fillet that is added seldom fits against the end of a bead."""
    survey = case.survey
    stations = survey.welds.stations
    own = survey.welds.stations_of(int(stations.lines[station]))
    return bool(np.isin(stations.nodes[own], stations.nodes[~survey.fillets.is_bare & ~survey.is_root]).any())


def _why_invalid(case: Case, choice: Choice, table: StationTable, station: int) -> tuple[str, str]:
    method = METHODS[table.method[station]]
    violations = choice.results[method].violations.get(int(table.line[station]) - 1)
    if not violations:
        return "it lies at contact, or not in one isotropic material", "See its warnings."
    codes = dict.fromkeys(notice.code for notice in violations)
    reason = f"the rules of the {method.title} do not hold there ({', '.join(codes)})"
    if case.survey.is_shell[station] or set(codes) <= _NOT_OF_THE_MESH:
        return reason, "Follow its warnings."
    if case.settings.method in METHODS:
        return reason, "Follow its warnings, or use --method auto."
    return (
        reason,
        f"Mesh the joint at {formats.finer(case.screening.element_size[station] / 2)}, and see its warnings.",
    )


def _left_open(
    case: Case, check: Check[Any], result: CheckResult, table: StationTable, yardstick: Yardstick
) -> Iterator[Candidate]:
    """Where a check would govern, if the real weld is as bad as the model leaves open."""
    lives = result.lives
    estimates = _Estimates(result.stresses.mode_mpa.max(axis=1), lives.life_cycles, lives.utilisation)
    matters = ~result.is_certain & (lives.life_cycles >= 0) & yardstick.matters(lives.life_cycles, lives.utilisation)
    for station, nodes in _worst_of_each_line(case, matters, estimates.life_cycles):
        may_govern = bool(yardstick.may_govern(estimates.life_cycles[station]))
        yield Candidate(
            _gap(table, station, check.if_uncertain(case, station), estimates, may_govern=may_govern), nodes
        )


def _within_known_error(case: Case, choice: Choice, table: StationTable) -> Iterator[Candidate]:
    """Valid results that reach the required life only if their method does not read as low as it is known to."""
    for method, stresses in choice.results.items():
        if stresses.may_be_low_by is None:
            continue
        factors = stresses.may_be_low_by
        utilisation = table.lives.utilisation
        estimates = _Estimates(factors * table.governing_mpa, table.life_cycles / factors**3, factors * utilisation)
        is_own = method.governs(table) & table.is_valid & (table.check == ACROSS_WELD)
        is_close = is_own & (utilisation <= 1) & (estimates.utilisation > 1)
        for station, nodes in _worst_of_each_line(case, is_close, estimates.life_cycles):
            reason = f"the {method.title} may read {100 * (1 - 1 / factors[station]):.0f} % low on this mesh"
            remedy = f"Mesh the joint at {formats.finer(case.screening.element_size[station] / 2)}."
            yield Candidate(_gap(table, station, (reason, remedy), estimates, may_govern=False), nodes)
