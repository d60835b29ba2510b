"""A cheap and cautious bound on the stress at the stations that have no valid result."""

from typing import Any

import numpy as np

from weldpeak import formats
from weldpeak.arrays import Array, Bools, Floats, Ints, distinct, dot, flags, group_min, matches, norm
from weldpeak.assessing import scope
from weldpeak.assessing.lives import CheckResult
from weldpeak.fatigue.life import compute_lives
from weldpeak.frozen import frozen
from weldpeak.methods.case import Case
from weldpeak.methods.method import Check
from weldpeak.methods.peak_stress import peak_stress_law
from weldpeak.model.tensors import beyond_plane_strain
from weldpeak.table import ACROSS_WELD, Details, Rows, StationTable

# On a stress from outside its method's rules. Ansys's constants have read up to 27 % low on other meshes, which alone
# asks for 1.37.
MARGIN = 1.5
_GATHERED_AT_A_CORNER = 1.2  # on the margin: a toe round the corner of a box has had 1.63 times its raw stress
_WHOLE_MARGIN = 1.2  # on the stresses that no constant enters. Submodels have come up to 1.04 of them

_END_REACH = 4  # stations: the methods' rules exclude up to three at the end of a line
_END_FACE = np.cos(np.radians(30))  # between a line and the normal of the face on which it ends squarely
_END_SCATTER = 1.35  # half as many elements meet at an end node, whose raw stress therefore strays by up to this
_END_MARGIN = 1.05  # submodels at a free end have come up to its neighbour, so within this it is worth solving one
_STEEPEST_SLOPE = 5
_IN_THE_TENSOR = np.sqrt([1, 1, 1, 2, 2, 2])  # how often each component stands in it, under a root


@frozen
class Bounds(Details):
    """(stations,) each: a stress in MPa, its life in cycles, and its utilisation. NaN if there is none.

    `life_across_weld` is the shortest that a submodel could give; the others include the further checks.
    """

    stress_mpa: Floats
    life_cycles: Floats
    utilisation: Floats
    life_across_weld: Floats

    def columns(self) -> dict[str, Array]:
        return {"bound_mpa": self.stress_mpa, "bound_life_cycles": self.life_cycles}

    def summary(self, table: StationTable, row: int) -> Rows:
        if not self.life_cycles[row] >= 0:
            return []
        life = formats.cycles(self.life_cycles[row])
        return [("cautious bound", f"{formats.stress(self.stress_mpa[row])} MPa, {life} cycles")]


def lacks_a_valid_result(case: Case, table: StationTable) -> Bools:
    """(stations,): the selected ones. A result at a corner without a weld is not that of the weld."""
    fillets = case.survey.fillets
    return case.scope.selected & (~table.is_valid | (fillets.is_bare & ~fillets.is_inside_corner))


def find_bounds(case: Case, checks: dict[Check[Any], CheckResult], table: StationTable) -> Bounds:
    """From the raw stress with its margin; at a plate's free edge, from the result next to it."""
    survey = case.survey
    wanted = lacks_a_valid_result(case, table)
    neighbours, factors = _covering_neighbours(case, table, wanted)
    is_covered = neighbours >= 0
    mode_mpa = np.full((case.count, 3), np.nan)
    if (by_own_stress := np.flatnonzero(wanted & ~is_covered)).size:
        mode_mpa[by_own_stress] = _from_own_stress(case, table, by_own_stress)
    by_raw = compute_lives(peak_stress_law(case), case.screening.signed, mode_mpa, case.loading, case.criteria)
    stress = np.where(is_covered, factors * table.governing_mpa[neighbours], norm(mode_mpa))
    life = np.where(is_covered, table.life_cycles[neighbours] / factors**_STEEPEST_SLOPE, by_raw.life_cycles)
    utilisation = np.where(is_covered, factors * table.lives.utilisation[neighbours], by_raw.utilisation)
    # A rounded notch or a shell has no singularity to scale a raw stress to, so its own stress takes the margin.
    is_smooth = ((survey.welds.stations.radii > 0) | survey.is_shell) & table.assessed
    stress[is_smooth] = MARGIN * table.governing_mpa[is_smooth]
    life[is_smooth] = table.life_cycles[is_smooth] / MARGIN**3
    utilisation[is_smooth] = MARGIN * table.lives.utilisation[is_smooth]
    at_free_end = np.where(table.check[neighbours] == ACROSS_WELD, life / _END_MARGIN**3, np.inf)
    across_weld = np.where(is_covered, at_free_end, life)
    for result in checks.values():
        is_shorter = result.is_certain & (result.lives.life_cycles < life)
        stress[is_shorter] = result.stresses.mode_mpa[is_shorter].max(axis=1)
        life[is_shorter] = result.lives.life_cycles[is_shorter]
        is_higher = result.is_certain & (result.lives.utilisation > utilisation)
        utilisation[is_higher] = result.lives.utilisation[is_higher]
    # Yielding caps the stress, and an unfit material has no curve.
    is_unbounded = (survey.welds.stations.radii > 0) & ~table.assessed
    is_unbounded |= ~case.is_sound_in_air & ~is_covered & ~is_smooth
    is_unbounded |= survey.yielded | np.isin(case.scope.set_aside, list(scope.REMEDIES))
    return Bounds(*np.where(is_unbounded | ~wanted, np.nan, [stress, life, utilisation, across_weld]))


def _from_own_stress(case: Case, table: StationTable, stations: Ints) -> Floats:
    """(stations, 3) in MPa: each mode's raw stress with its margin.

    The energy also holds the stress along the line. And at a corner the line's own frame says little, so there the
    node's whole stress is taken to open the notch.
    """
    survey = case.survey
    all_stations = survey.welds.stations
    poisson = case.scope.poisson[stations]
    known = np.where(table.from_intensities[stations, None], table.mode_mpa[stations], np.nan)
    known = np.fmax(known, table.estimate_mpa[stations])
    margins = MARGIN * np.where(all_stations.at_junction[stations], _GATHERED_AT_A_CORNER, 1)
    mode_mpa = margins[:, None] * np.fmax(case.screening.mode_mpa[stations], known)

    def ranges(values: Floats) -> Floats:
        return case.settings.scale * np.abs(np.subtract(*case.loading.extremes(values)))

    stresses = survey.tip_stresses(case.memory)[:, stations]
    along = ranges(beyond_plane_strain(stresses, all_stations.tangents[stations], poisson)) / np.sqrt(1 - poisson**2)
    # All lines at a corner share its energy, and the sharper ones overrate it.
    node = np.unique(all_stations.nodes, return_inverse=True)[1]
    weights = group_min(node, case.screening.weights[:, 0], case.count)[node[stations]]
    whole = weights * norm(ranges(stresses) * _IN_THE_TENSOR)
    is_corner = survey.is_corner[stations]
    mode_mpa[:, 0] = np.maximum(np.hypot(mode_mpa[:, 0], _WHOLE_MARGIN * along), _WHOLE_MARGIN * whole * is_corner)
    return mode_mpa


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
    neighbours[~wanted | case.survey.is_redrawn | case.survey.yielded | np.isnan(table.raw_eq_peak_mpa)] = -1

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
    ends = np.flatnonzero(stations.is_end & ~stations.at_junction & ~case.survey.is_shell)
    corners = welds.surface.corners.ravel()
    touching = np.flatnonzero(flags(stations.nodes[ends], len(welds.surface.points))[corners])
    end, corner = matches(stations.nodes[ends], corners[touching])
    outward = stations.tangents[ends] * np.where(stations.before[ends] < 0, -1, 1)[:, None]
    return distinct(ends[end[dot(outward[end], welds.surface.normals[touching[corner] // 4]) > _END_FACE]])
