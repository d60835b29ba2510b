"""The submodel as a method: which stations share a patch, how large that is, and the band that it gives."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from weldpeak import reasons
from weldpeak.arrays import Bools, Floats, Ints, Texts, highest, norm
from weldpeak.fatigue.life import compute_lives
from weldpeak.methods.case import Case
from weldpeak.methods.checked_line import CheckedLine, Findings
from weldpeak.methods.method import Stresses
from weldpeak.methods.peak_stress import PeakStressMethod, energy_factors, peak_stress_law
from weldpeak.methods.submodel.details import COLUMNS, SubmodelDetails
from weldpeak.methods.submodel.readings import Cycle, Reading
from weldpeak.notices import Code, Notice
from weldpeak.table import StationTable

PLANE_MODEL = "the submodel is for solid models; --method sed gives the energy in a plane one"
NOT_LINEAR = "a submodel needs a linear elastic solution, without large deflection"
NO_DISPLACEMENTS = "no displacements stored"
NOT_SOLVED = "its submodel was not solved"

_MOST_PER_PATCH = 5  # nodes
_SHARING_REACH = 4.5  # element sizes
# Rings of elements, each with the width of band beyond which the next is tried.
_RINGS = {4: 0.05, 6: 0.10, 9: np.inf}
_LIGHTLY_LOADED = 0.3  # of the model's highest raw stress: a band is not held to a lower stress
# The distance between the two solves measures the coarse mesh's false stiffness. The fine one keeps this share of it.
_STIFFNESS_LEFT = 0.2
_WIDE_BAND = 0.12
_UNSOUND = 0.02  # imbalance
_MOST_IMBALANCE = 0.2
_NOTABLY_BLUNT = 0.05

_LINEAR_TETRAHEDRA = Notice(
    Code.WIDE_BAND,
    "Four-node tetrahedra are so stiff that the forces on a patch are wrong too, and the truth may lie above the "
    "submodel's band. Mesh with ten-node ones.",
)
_LOADED_AT_THE_TIP = Notice(
    Code.WIDE_BAND,
    "Large forces act on the elements at the notch, so the submodel's band cannot be trusted. Keep point loads, "
    "couplings and initial strain three elements away.",
)


@dataclass(frozen=True, eq=False)
class _Result:
    """A `Reading` under the load. `by_mode` (2 drives, 3) is in MPa."""

    reading: Reading
    cycles: list[Cycle]
    by_mode: Floats

    @classmethod
    def of(cls, case: Case, reading: Reading) -> "_Result":
        cycles = [Cycle.of(reading.energy, drive, case.loading) for drive in range(2)]
        by_mode = [np.sqrt(energy_factors(one.start, one.end, case.settings)) * one.ranges for one in cycles]
        return cls(reading, cycles, case.settings.scale * np.array(by_mode))

    @cached_property
    def order(self) -> Ints:
        """The drives, the one that reads lower first."""
        return np.argsort(norm(self.by_mode))

    @property
    def band_by_mode(self) -> Floats:
        """(2, 3): both drives, widened for the fine mesh's error, for unexplained forces, and for a gap."""
        ordered = self.by_mode[self.order]
        low, high = norm(ordered)
        either_way = 1 + self.reading.mesh_error + self.reading.imbalance
        upwards = _STIFFNESS_LEFT * (high - low) / max(high, 1e-300)
        return ordered * [[1 / either_way], [(either_way + upwards) * (1 + self.reading.bluntness)]]


class Submodel(PeakStressMethod[SubmodelDetails]):
    name = "submodel"
    title = "submodel"
    columns = COLUMNS
    is_costly = True

    def applies(self, case: Case) -> Texts:
        survey = case.survey
        causes = {
            PLANE_MODEL: np.full(case.count, survey.model.mesh.is_plane),
            NOT_LINEAR: survey.yielded | survey.model.large_deflection,
            reasons.NO_STRESS: np.isnan(case.screening.raw_mpa),
            NO_DISPLACEMENTS: case.memory.recall("no displacements", survey, partial(_lacks_displacements, case)),
        }
        return reasons.with_further(super().applies(case), causes)

    def evaluate(self, case: Case, excluded: Texts) -> Stresses[SubmodelDetails]:
        wanted = (excluded == "") & case.scope.selected
        total = wanted.sum()
        groups = []
        while wanted.any():
            case.progress(f"Solving submodels: {total - wanted.sum()} of {total} nodes")
            groups.append(self.sharing_a_patch(case, int(wanted.argmax()), wanted))
            _results(case, groups[-1])
            wanted[groups[-1]] = False
        return self.at_groups(case, excluded, groups)

    def sharing_a_patch(self, case: Case, station: int, among: Bools) -> Ints:
        """This station, and the few nearest `among` (a mask) that one patch can serve with it."""
        stations = case.survey.welds.stations
        radii = case.scope.control_radius
        others = np.flatnonzero(among & (radii == radii[station]))
        distances = norm(stations.points[others] - stations.points[station])
        by_distance = np.argsort(distances, kind="stable")
        near = others[by_distance[distances[by_distance] <= _SHARING_REACH * stations.spacings[station]]]
        nodes = list(dict.fromkeys(stations.nodes[near].tolist()))[:_MOST_PER_PATCH]
        return np.union1d(station, near[np.isin(stations.nodes[near], nodes)])

    def at_groups(self, case: Case, excluded: Texts, groups: Sequence[Ints]) -> Stresses[SubmodelDetails]:
        """With one patch for each of the `groups` of stations. A patch is solved only once."""
        results: dict[int, _Result] = {}
        failure = reasons.filled(case.count)
        for group in groups:
            found = _results(case, group)
            if isinstance(found, str):
                failure[group] = found
            else:
                results |= zip(group.tolist(), found, strict=True)
        excluded = np.where(failure != "", failure, excluded)
        excluded = reasons.with_further(excluded, {NOT_SOLVED: ~np.isin(np.arange(case.count), list(results))})
        return _stresses(case, excluded, failure, results)

    def check_line(self, line: CheckedLine, stresses: Stresses[SubmodelDetails], table: StationTable) -> Findings:
        details = stresses.details
        if failures := Counter(filter(None, details.failure[line.selected])):
            cause, count = failures.most_common(1)[0]
            yield Code.NO_SUBMODEL, f"The submodel has no result at {count} of its nodes, since {cause}."
        worst = line.worst
        if worst is None or not self.governs(table)[worst] or line.index in stresses.violations:
            return
        low, high = details.band_mpa[worst]
        if details.bluntness[worst] > _NOTABLY_BLUNT:
            yield (
                Code.ROOT_GAP,
                f"The root is drawn as a blunt gap, so the submodel adds {100 * details.bluntness[worst]:.0f} % for "
                "the sharp tip that it really has. Draw it as a wedge or as coincident faces.",
            )
        if details.imbalance[worst] > _UNSOUND:
            yield (
                Code.WIDE_BAND,
                f"At node {table.node[worst]}, {100 * details.imbalance[worst]:.0f} % of the model's nodal forces are "
                "neither pressure nor heat, so the solve under forces is not sound. The band is widened by as much. "
                "Keep loads away from the weld, and use ten-node tetrahedra.",
            )
        elif high - low > _WIDE_BAND * max(high, _LIGHTLY_LOADED * highest(table.eq_peak_mpa)):
            yield (
                Code.WIDE_BAND,
                f"At node {table.node[worst]} the stress is only known to lie between {low:.4g} and {high:.4g} MPa. "
                f"The higher governs. Elements of {table.element_size_mm[worst] / 2:.2g} mm would narrow that.",
            )

    def describe(self, case: Case, stresses: Stresses[SubmodelDetails]) -> str:
        return "the energy in a refined patch of the model, at the upper end of its error band"


SUBMODEL = Submodel()


def _lacks_displacements(case: Case) -> Bools:
    """(stations,). Some writers store zeros for none."""
    survey = case.survey
    lacks = np.zeros(case.count, bool)
    for number, peaks in zip(survey.sets, case.screening.signed, strict=True):
        displacements = survey.model.results.displacements(number)
        lacks |= np.isnan(displacements[survey.welds.stations.nodes]).any(axis=1)
        lacks |= peaks.any() and not displacements.any()
    return lacks


def _results(case: Case, stations: Ints) -> list[_Result] | str:
    """From the smallest patch whose band is narrow, or else the largest that can be solved."""
    from weldpeak.methods.submodel.solving import solve_patch  # slow to load

    scope = case.scope
    inputs = case.survey, scope.control_radius.tobytes(), scope.youngs_modulus.tobytes(), scope.poisson.tobytes()
    solved: dict[tuple[int, bytes, bytes], list[Reading] | str] = case.memory.recall("patches", inputs, dict)
    results: list[_Result] = []
    for rings, widest in _RINGS.items():
        key = rings, stations.tobytes(), case.screening.cycle_weights[stations].tobytes()
        if key not in solved:
            solved[key] = solve_patch(case, stations, rings)
        readings = solved[key]
        if isinstance(readings, str):
            return results or readings
        results = [_Result.of(case, reading) for reading in readings]
        by_drive = norm(np.array([result.by_mode for result in results]))
        level = max(by_drive.max(), _LIGHTLY_LOADED * highest(case.screening.raw_mpa))
        if np.ptp(by_drive[by_drive.max(axis=1).argmax()]) <= widest * level:
            break
    return results


def _stresses(case: Case, excluded: Texts, failure: Texts, results: dict[int, _Result]) -> Stresses[SubmodelDetails]:
    def spread(values: Sequence[Floats | float], *shape: int) -> Floats:
        """(stations, ...) from a value for each result; NaN elsewhere."""
        everywhere = np.full((case.count, *shape), np.nan)
        everywhere[list(results)] = np.array(values).reshape(len(results), *shape)
        return everywhere

    found = results.values()
    scale = case.settings.scale
    law = peak_stress_law(case)
    by_mode = spread([one.band_by_mode for one in found], 2, 3)
    upper = [one.cycles[one.order[-1]] for one in found]
    signed = spread([cycle.signed for cycle in upper], len(case.loading.sets), 3).swapaxes(0, 1)
    lives = [compute_lives(law, signed, by_mode[:, end], case.loading, case.criteria).life_cycles for end in (1, 0)]
    by_displacements, by_forces = spread([norm(one.by_mode) for one in found], 2).T
    details = SubmodelDetails(
        eq_peak_mpa=norm(by_mode[:, 1]),
        by_displacements_mpa=by_displacements,
        by_forces_mpa=by_forces,
        mode_mpa=by_mode[:, 1],
        along_line_mpa=scale * spread([cycle.along_line_mpa for cycle in upper]),
        k=scale * spread([np.mean([cycle.k for cycle in one.cycles], axis=0) for one in found], 3),
        imbalance=spread([one.reading.imbalance for one in found]),
        bluntness=spread([one.reading.bluntness for one in found]),
        elements=np.nan_to_num(spread([one.reading.elements for one in found])).astype(int),
        unknowns=np.nan_to_num(spread([one.reading.unknowns for one in found])).astype(int),
        band_mpa=norm(by_mode),
        band_life_cycles=np.sort(lives, axis=0).T,
        failure=failure,
        station=np.arange(case.count),
        pictures={station: result.reading.picture for station, result in results.items()},
        load_scale=scale,
    )
    return Stresses(
        excluded, signed, by_mode[:, 1], law, details, _violations(case, details), sharp_mpa=details.eq_peak_mpa
    )


def _violations(case: Case, details: SubmodelDetails) -> dict[int, tuple[Notice, ...]]:
    tips = case.survey.tips
    lines = case.survey.welds.stations.lines
    broken = {
        _LINEAR_TETRAHEDRA: tips.tetrahedral & ~tips.quadratic,
        _LOADED_AT_THE_TIP: details.imbalance > _MOST_IMBALANCE,
    }
    found: dict[int, tuple[Notice, ...]] = {}
    for notice, where in broken.items():
        for line in np.unique(lines[where & np.isfinite(details.eq_peak_mpa)]).tolist():
            found[line] = (*found.get(line, ()), notice)
    return found
