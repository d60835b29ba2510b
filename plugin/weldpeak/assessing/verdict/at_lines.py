"""Gaps at the lines: stations without a valid result, and roots or welds that the drawing leaves out."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from weldpeak import reasons
from weldpeak.arrays import Bools, Floats, Ints, dot, flags, matches, norm
from weldpeak.assessing import scope
from weldpeak.assessing.choice import Choice
from weldpeak.assessing.lives import CheckResult
from weldpeak.assessing.verdict.estimates import MARGIN, Candidate, Yardstick
from weldpeak.coverage import Gap
from weldpeak.fatigue.life import compute_lives
from weldpeak.methods.case import Case
from weldpeak.methods.method import Check
from weldpeak.methods.peak_stress import peak_stress_law
from weldpeak.methods.registry import METHODS
from weldpeak.table import ACROSS_WELD, StationTable, plain

_END_REACH = 4  # stations: the methods' rules exclude up to three at the end of a line
_END_FACE = np.cos(np.radians(30))  # between a line and the normal of the face on which it ends squarely
_END_SCATTER = 1.35  # half as many elements meet at an end node, whose raw stress therefore strays by up to this
_STEEPEST_SLOPE = 5


@dataclass(frozen=True, eq=False)
class _Estimates:
    """(stations,) each: a cautious stress in MPa, its life in cycles, and its utilisation. NaN if there is none."""

    stress_mpa: Floats
    life_cycles: Floats
    utilisation: Floats


def gaps(
    case: Case, choice: Choice, checks: dict[Check[Any], CheckResult], table: StationTable, yardstick: Yardstick
) -> Iterator[Candidate]:
    """At most one of each kind for each line. `table` has a row for every station of the model."""
    fillets = case.survey.fillets
    is_doubtful = case.scope.selected & (~table.is_valid | (fillets.is_bare & ~fillets.is_inside_corner))
    estimates = _estimate(case, checks, table, is_doubtful)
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
    for line in np.unique(welds.stations.lines[chosen]).tolist():
        own = welds.stations_of(line)
        stations = own.start + np.flatnonzero(chosen[own])
        yield int(stations[np.nan_to_num(life_cycles[stations], nan=0).argmin()]), welds.stations.nodes[stations]


def _estimate(case: Case, checks: dict[Check[Any], CheckResult], table: StationTable, wanted: Bools) -> _Estimates:
    """From the raw stress with its margin; at a plate's free edge, from the result next to it."""
    survey = case.survey
    neighbours, factors = _covering_neighbours(case, table, wanted)
    is_covered = neighbours >= 0
    mode_mpa = np.fmax(case.screening.mode_mpa, np.where(table.from_intensities[:, None], table.mode_mpa, np.nan))
    mode_mpa = np.where((wanted & ~is_covered)[:, None], MARGIN * mode_mpa, np.nan)
    by_raw = compute_lives(peak_stress_law(case), case.screening.signed, mode_mpa, case.loading, case.criteria)
    stress = np.where(is_covered, factors * table.governing_mpa[neighbours], norm(mode_mpa))
    life = np.where(is_covered, table.life_cycles[neighbours] / factors**_STEEPEST_SLOPE, by_raw.life_cycles)
    utilisation = np.where(is_covered, factors * table.lives.utilisation[neighbours], by_raw.utilisation)
    for result in checks.values():
        is_shorter = result.is_certain & (result.lives.life_cycles < life)
        stress[is_shorter] = result.stresses.mode_mpa[is_shorter].max(axis=1)
        life[is_shorter] = result.lives.life_cycles[is_shorter]
        is_higher = result.is_certain & (result.lives.utilisation > utilisation)
        utilisation[is_higher] = result.lives.utilisation[is_higher]
    # Yielding caps the stress, and an unfit material has no curve.
    is_unbounded = survey.yielded | np.isin(case.scope.set_aside, list(scope.REMEDIES))
    return _Estimates(*np.where(is_unbounded, np.nan, [stress, life, utilisation]))


def _covering_neighbours(case: Case, table: StationTable, wanted: Bools) -> tuple[Ints, Floats]:
    """For the stations at which a line runs out squarely through a plate's edge, the valid one that speaks for each.

    The stress intensity falls towards a free edge, so only a rise of the plate's own stress, or a raw stress beyond
    its usual scatter, can make such a station the worse one.

    Returns
    -------
    neighbours : (stations,)
        -1 for none.
    factors : (stations,)
        On the neighbour's stress; at least 1.
    """
    stations = case.survey.welds.stations
    is_sound = table.is_valid & ~wanted
    neighbours = np.full(case.count, -1)
    for end in _square_ends(case).tolist():
        inward = 1 if stations.before[end] < 0 else -1
        row = end + inward * np.arange(_END_REACH + 1)
        row = row[(row >= 0) & (row < case.count)]
        row = row[stations.lines[row] == stations.lines[end]]
        if is_sound[row].any():
            first = is_sound[row].argmax()
            neighbours[row[:first]] = row[first]
    neighbours[~wanted | case.survey.yielded | np.isnan(table.raw_eq_peak_mpa)] = -1

    across, along, shear = np.einsum("ns,snc->cn", case.screening.cycle_weights, case.survey.beside.stress)
    in_plate = case.settings.scale * np.sqrt(across**2 + along**2 + 3 * shear**2)
    level = np.fmax(table.raw_eq_peak_mpa, np.fmax(table.sharp_mpa, in_plate))[neighbours]
    with np.errstate(divide="ignore", invalid="ignore"):
        rises = np.fmax(in_plate / in_plate[neighbours], table.raw_eq_peak_mpa / (_END_SCATTER * level))
    neighbours[np.isinf(rises)] = -1
    return neighbours, np.where(neighbours >= 0, np.fmax(rises, 1), 1)


def _square_ends(case: Case) -> Ints:
    """The stations at which a line, and the material with it, ends on a face normal to it."""
    welds = case.survey.welds
    stations = welds.stations
    ends = np.flatnonzero(stations.is_end & ~stations.at_junction)
    corners = welds.surface.corners.ravel()
    touching = np.flatnonzero(flags(stations.nodes[ends], len(welds.surface.points))[corners])
    end, corner = matches(stations.nodes[ends], corners[touching])
    outward = stations.tangents[ends] * np.where(stations.before[ends] < 0, -1, 1)[:, None]
    return np.unique(ends[end[dot(outward[end], welds.surface.normals[touching[corner] // 4]) > _END_FACE]])


def _why_doubtful(case: Case, choice: Choice, table: StationTable, station: int) -> tuple[str, str]:
    """The reason and the remedy."""
    excluded = table.excluded[station]
    method = METHODS[table.method[station]]
    finer = f"Mesh the joint at {case.screening.element_size[station] / 2:.2g} mm or finer"
    if excluded == reasons.LEFT_OUT:
        return "it is skipped in the settings", "Assess it. If it is no weld, dismiss it."
    if excluded in scope.REMEDIES:
        return excluded, scope.REMEDIES[excluded]
    if excluded == reasons.NO_STRESS:
        return "it has no stress", "Store the stresses of all elements at the weld."
    if case.survey.yielded[station]:
        return "it has plastic strain, which caps its stress", "Solve with linear elastic material."
    if excluded and not method.has_modes:
        return f"it has no result ({excluded})", "Assess it by --method auto, and then dismiss it here."
    if excluded:
        return f"it has no result ({excluded})", "Assess that place in a fine local model, and then dismiss it."
    if table.is_valid[station]:
        return (
            "it is a square corner with no weld drawn, so the weld's toes and root are not assessed",
            "Draw the weld. If the corner is not welded, dismiss it.",
        )
    if violations := choice.results[method].violations.get(int(table.line[station]) - 1):
        codes = ", ".join(dict.fromkeys(notice.code for notice in violations))
        is_auto = case.settings.method not in METHODS
        remedy = f"{finer}, and see its warnings." if is_auto else "Follow its warnings, or use --method auto."
        return f"the rules of the {method.title} do not hold there ({codes})", remedy
    return "it lies at contact, or not in one isotropic material", "See its warnings."


def _left_open(
    case: Case, check: Check[Any], result: CheckResult, table: StationTable, yardstick: Yardstick
) -> Iterator[Candidate]:
    """Where a check would govern, if the real weld is as bad as the model leaves open."""
    lives = result.lives
    estimates = _Estimates(result.stresses.mode_mpa.max(axis=1), lives.life_cycles, lives.utilisation)
    matters = ~result.is_certain & (lives.life_cycles >= 0) & yardstick.matters(lives.life_cycles, lives.utilisation)
    for station, nodes in _worst_of_each_line(case, matters, estimates.life_cycles):
        may_govern = bool(yardstick.may_govern(estimates.life_cycles[station]))
        yield Candidate(_gap(table, station, check.if_uncertain, estimates, may_govern=may_govern), nodes)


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
            remedy = f"Mesh the joint at {case.screening.element_size[station] / 2:.2g} mm or finer."
            yield Candidate(_gap(table, station, (reason, remedy), estimates, may_govern=False), nodes)
