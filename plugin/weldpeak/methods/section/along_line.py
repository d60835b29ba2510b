"""The sections of a line: where to cut, which stations share a section, and what loads it."""

import contextlib
import dataclasses
from collections import deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from weldpeak.arrays import Floats, Ints, highest, norm, unit
from weldpeak.frozen import frozen
from weldpeak.mechanics import williams
from weldpeak.methods.case import Case
from weldpeak.methods.section.cut import Cutter, Place, are_alike, with_loaded_faces
from weldpeak.methods.section.of_shells import JointLoads, ShellJoint, joints_along
from weldpeak.methods.section.outline import Edge, Outline, Rounding, SectionError
from weldpeak.methods.section.quantities import Reading, Section
from weldpeak.methods.section.solver import Loads
from weldpeak.methods.section.union import UnionCutter
from weldpeak.model.joined import superposed
from weldpeak.model.sampling import Sampler
from weldpeak.model.tensors import rotated
from weldpeak.welds.added import ADDED_FILLETS
from weldpeak.welds.symmetry import Parity
from weldpeak.workers import Job

# The window's radius. It holds the plate's whole thickness, and its edge is clear of the coarse tip's errors.
_WINDOW_THICKNESSES = 2.0
_WINDOW_ELEMENTS = 4.0
_WINDOW_ROUNDINGS = 6.0
_WIDEST_WINDOW_MM = 60.0
# It grows until its edge is some elements from any root, but no further: a section lacks the stiffness of a hoop.
_WINDOW_GROWTH = np.linspace(1, 1.8, 9)
_GROWTH_WHEN_REDRAWN = np.linspace(1, 3.5, 21)  # nothing corrects such a section, so it must be clear of all bonds
_CLEAR_ELEMENTS = 2.5
_FITTED_BEYOND = 3  # times the reach of a bond
# In edges of the line. A plane through nodes cuts ambiguously, and one at an end would graze the end face.
_OFF_THE_NODE = 1e-3
_OFF_THE_END = 0.3
_STRAIGHT = 0.01  # radians, of the line over the window's radius
_AT_THE_TIP = 0.05
_NO_INTENSITY = 0.15  # of the load's stress: a K below this says nothing about the size of the load
_RECENT_OUTLINES = 8  # that a station's outline is compared with
_SAME_ANGLE_DEG = 10


@frozen
class Solved:
    """Stations that share a section, and either its results at a scale of 1 or why there are none.

    Attributes
    ----------
    scales : (stations, 2)
        The model's K over the section's, in the plane and out of it.
    """

    stations: Ints
    reading: Reading | SectionError
    scales: Floats | None = None


# Of stations that share a section: these, the window's radius in mm, and the result or why there is none. The result is
# the signed K (sets, stations, 3), and the equivalent peak stress (3,) of a unit K.
Intensities = tuple[Ints, float, tuple[Floats, Floats] | SectionError]


class Order(NamedTuple):
    """The `jobs` of one line. Their results are remembered as this `step`, until its `inputs` change."""

    step: Hashable
    inputs: object
    jobs: Iterator[Job[Any]]


class Sectioner:
    """Cuts and solves the sections of one case."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.welds = case.survey.welds

    def solve_all(self, orders: Sequence[Order]) -> list[list[Any]]:
        """For each order, the results of its jobs. Those that are not remembered run side by side."""
        memory = self.case.memory
        open_orders = {one.step: one for one in orders if not memory.holds(one.step, one.inputs)}
        results: dict[Hashable, list[Any]] = {step: [] for step in open_orders}
        steps: deque[Hashable] = deque()

        def jobs() -> Iterator[Job[Any]]:
            for order in open_orders.values():
                for job in order.jobs:
                    steps.append(order.step)
                    yield job

        for result in self.case.workers.results(jobs()):
            results[steps.popleft()].append(result)
        return [memory.recall(one.step, one.inputs, partial(results.__getitem__, one.step)) for one in orders]

    def scaled_jobs(
        self, stations: Ints, rounding: Rounding | None, targets: Floats, shares: Floats
    ) -> Iterator[Job[Solved]]:
        """At these stations of one line, with the tip rounded or else sharp, and scaled to the model's K.

        Parameters
        ----------
        targets : (all stations, 2)
            The model's stress from K in MPa at a scale of 1, in the plane and out of it; NaN to scale nothing.
        shares : (all stations, 2)
            The targets may be as little and as much as these shares of the truth. Within them the section is believed.
        """
        for group, section in self.loaded_sections(stations, rounding):
            yield partial(_scaled_or_failed, section, group, rounding, targets[group], shares[group])

    def loaded_sections(
        self, stations: Ints, rounding: Rounding | None = None, each_set: bool = False
    ) -> Iterator[tuple[Ints, Section | SectionError]]:
        """Those of these stations of one line that share a section, with that section or why there is none.

        It has a load for each station: its largest cycle at a scale of 1. With `each_set` it has all stations under
        the first set, then under the second, and so on.
        """
        for group, radius, outline, stresses in self._sections(stations, rounding):
            loads = partial(_in_largest_cycles, stresses, self.case.screening.cycle_weights[group])
            try:
                yield (
                    group,
                    self._section(group[0], outline, partial(_under_each_set, stresses) if each_set else loads, radius),
                )
            except SectionError as error:
                yield group, error

    def intensities(self, of_lines: Sequence[Ints]) -> Iterator[Intensities]:
        """For each group that shares a section, among the stations of each of some lines."""
        is_shell = self.case.survey.is_shell
        for stations in of_lines:
            if is_shell[stations[0]]:
                yield from self._by_unit_loads(stations)
        jobs = (job for stations in of_lines if not is_shell[stations[0]] for job in self._intensity_jobs(stations))
        yield from self.case.workers.results(jobs)

    def _intensity_jobs(self, stations: Ints) -> Iterator[Job[Intensities]]:
        for group, radius, outline, stresses in self._sections(stations, None):
            section: Section | SectionError
            try:
                section = self._section(group[0], outline, partial(_under_each_set, stresses), radius)
            except SectionError as error:
                section = error
            yield partial(_intensities, section, group, radius)

    def _by_unit_loads(self, stations: Ints) -> Iterator[Intensities]:
        """As `intensities`, between shells. One solution serves every station of the model that has its section."""
        shells = self.case.survey.shells
        assert shells
        for group, loads in joints_along(shells, stations):
            outcome = self._of_unit_loads(loads.joint, group[0])
            if isinstance(outcome, SectionError):
                yield group, loads.joint.radius, outcome
                continue
            k, stress_per_k, energies = outcome
            stiffness = shells.base_stiffness[group - shells.first_station]
            sizes = loads.joint.with_kink_restrained(loads.sizes, energies, stiffness)
            yield group, loads.joint.radius, (sizes @ k, stress_per_k)

    def _of_unit_loads(self, joint: ShellJoint, station: int) -> tuple[Floats, Floats, Floats] | SectionError:
        """Their K (unit loads, 3), the stress (3,) of a unit K, and their mutual energies."""

        def solve() -> tuple[Floats, Floats, Floats] | SectionError:
            self.case.progress("Solving the sections of the shells")
            try:
                section = self._section(station, joint.outline(), joint.unit_stresses, joint.radius)
                return section.intensities(), _mode_stresses(section, np.ones(3)), section.mutual_energies()
            except SectionError as error:
                return error

        scope = self.case.scope
        return self.case.memory.recall(
            ("unit loads", joint), (scope.poisson[station], scope.control_radius[station]), solve
        )

    def _sections(
        self, stations: Ints, rounding: Rounding | None
    ) -> Iterator[tuple[Ints, float, Outline | SectionError, "_Stresses | JointLoads"]]:
        """The stations that share a section, its radius, its outline, and the model's stresses in it."""
        if (shells := self.case.survey.shells) and self.case.survey.is_shell[stations[0]]:
            yield from (
                (own, loads.joint.radius, loads.joint.outline(), loads) for own, loads in joints_along(shells, stations)
            )
            return
        line = self.welds.stations.lines[stations[0]] + 1
        cutter = self._union_cutter if self.case.survey.is_redrawn[stations[0]] else self._cutter
        radius = self._window(cutter, stations, rounding)
        places = {station: self._place(station, radius) for station in stations.tolist()}
        sampler = Sampler.round(self.case.survey.model, self.welds.stations.points[stations], radius)
        done = 0
        for group, outline in _groups(cutter, places):
            self.case.progress(f"Solving the sections of line {line}: {done} of {len(stations)} nodes")
            own_places = [places[station] for station in group]
            # In a ring, added fillets change the bending of the arms themselves, which a fit would undo.
            is_changed = self.welds.finders[line - 1] == ADDED_FILLETS and any(own_places[0].curvature)
            if isinstance(cutter, UnionCutter) and isinstance(outline, Outline) and not is_changed:
                outline = cutter.for_fitting(outline, own_places[0], self._reach_of_a_bond(stations))
            yield np.array(group), radius, outline, _Stresses(sampler, own_places, self.case.loading.sets)
            done += len(group)

    def _section(self, station: int, outline: Outline | SectionError, loads: Loads, radius: float) -> Section:
        if isinstance(outline, SectionError):
            raise outline
        if abs(outline.opening_deg - self.welds.stations.openings[station]) > _SAME_ANGLE_DEG:
            raise SectionError("its outline does not have the notch's angle")
        scope = self.case.scope
        constants = float(scope.poisson[station]), float(scope.control_radius[station])
        if not self.case.survey.is_shell[station]:
            outline = with_loaded_faces(outline, loads)
        return Section(outline, loads, *constants, radius / 6)

    def _window(self, cutter: Cutter, stations: Ints, rounding: Rounding | None) -> float:
        """The radius in mm of the part of the model that a section holds."""
        case = self.case
        thickness = float(np.fmax.reduce(case.thickness[stations], initial=0))
        element_size = float(np.median(case.survey.tips.size_across[stations]))
        least = max(
            min(_WINDOW_THICKNESSES * thickness, _WIDEST_WINDOW_MM) or _WIDEST_WINDOW_MM / 3,
            _WINDOW_ELEMENTS * element_size,
            _WINDOW_ROUNDINGS * (rounding.radius if rounding else case.scope.control_radius[stations[0]]),
        )
        radii = least * (_GROWTH_WHEN_REDRAWN if isinstance(cutter, UnionCutter) else _WINDOW_GROWTH)
        clear = _CLEAR_ELEMENTS * element_size
        if isinstance(cutter, UnionCutter):
            clear = _FITTED_BEYOND * self._reach_of_a_bond(stations)
        to_roots: list[Floats] = [np.zeros(1)]
        three_stations = stations[len(stations) // 6 :: len(stations) // 3 + 1]
        for station in three_stations.tolist():
            with contextlib.suppress(SectionError):
                to_roots.append(cutter.singular_distances(self._place(station, radii[-1])))
        clearances = np.abs(radii[:, None] - np.concatenate(to_roots)).min(axis=1)
        return float(radii[np.minimum(clearances, clear).argmax()])

    def _reach_of_a_bond(self, stations: Ints) -> float:
        """In mm: how far the stress at a bond or a corner is poor, or differs from that with a fillet."""
        survey = self.case.survey
        element_size = np.median(self.welds.flanks.depths[survey.sizes.flanks[stations]].max(axis=1))
        return float(np.fmax(element_size, min(highest(self.case.thickness[stations]) / 2, _WIDEST_WINDOW_MM / 4)))

    @cached_property
    def _cutter(self) -> Cutter:
        return Cutter(self.welds.surface, self._edge_kinds(self.case.survey.supported_nodes))

    @cached_property
    def _union_cutter(self) -> UnionCutter:
        survey = self.case.survey
        kinds = self._edge_kinds(np.setdiff1d(survey.supported_nodes, survey.bonded_nodes))
        return UnionCutter(self.welds.bonds, survey.added.beads if survey.added else None, kinds)

    def _edge_kinds(self, supported_nodes: Ints) -> Ints:
        """(faces,). A plane that is symmetric in one set and antisymmetric in the other holds neither way."""
        survey = self.case.survey
        parities = np.array(survey.parities)
        corners = self.welds.surface.nodes_of(self.welds.surface.corners)
        axes = 2 if survey.model.mesh.is_plane else 3
        moved = (survey.model.results.displacements(number)[corners, :axes] for number in survey.sets)
        still = np.array([np.all(of_set == 0, axis=1) for of_set in moved])  # (sets, faces, axes)
        is_supported = still.any(axis=(0, 2)) | np.isin(corners, supported_nodes).all(axis=1)
        kinds = {
            Edge.HELD_NORMAL | Edge.HELD_IN_PLANE: still.all(axis=(0, 2)),
            Edge.HELD_NORMAL: np.all(parities == Parity.SYMMETRIC, axis=0),
            Edge.HELD_IN_PLANE: np.all(parities == Parity.ANTISYMMETRIC, axis=0),
            Edge.LOADED: parities.any(axis=0) | is_supported,
        }
        return np.select(list(kinds.values()), list(map(int, kinds)))

    def _place(self, station: int, radius: float) -> Place:
        stations = self.welds.stations
        surface = self.welds.surface
        origin = stations.points[station]
        if surface.is_plane:
            origin = origin + np.array([0, 0, (surface.points[-1, 2] - origin[2]) / 2])
        else:
            to_neighbour = stations.points[max(stations.after[station], stations.before[station])] - origin
            origin = origin + to_neighbour * (_OFF_THE_END if stations.is_end[station] else _OFF_THE_NODE)
        tangent = stations.tangents[station]
        bisector = stations.bisectors[station]
        axes = np.array([bisector, unit(np.cross(tangent, bisector)), tangent])
        tip_width = 0.6 * norm(self.welds.stations.gaps[station]) + _AT_THE_TIP * stations.spacings[station]
        # Elsewhere the section is scaled to the model's K, which holds the stiffness of the hoop.
        curvature = axes[:2] @ self.case.survey.curvatures[station] * self.case.survey.is_redrawn[station]
        is_curved = norm(curvature) * radius > _STRAIGHT
        return Place(origin, axes, radius, float(tip_width), tuple((curvature * is_curved).tolist()))


@frozen
class _Stresses:
    """The model's stresses in the sections at some `places`, under its result `sets`."""

    sampler: Sampler
    places: list[Place]
    sets: tuple[int, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process gets only the elements round these places."""
        centres = np.array([place.origin for place in self.places])
        return _Stresses, (self.sampler.cut_out(centres, self.places[0].radius, self.sets), self.places, self.sets)

    def at(self, points: Floats) -> Callable[[int], Floats]:
        """From the number of a set to the stresses (places, points, 6) at `points` (points, 2), in each one's axes."""
        located = self.sampler.locate(np.vstack([place.in_model(points) for place in self.places]))
        axes = np.array([place.axes for place in self.places])[:, None]
        return lambda number: rotated(self.sampler.stresses(*located, number).reshape(len(axes), -1, 6), axes)


def _in_largest_cycles(stresses: _Stresses | JointLoads, cycle_weights: Floats, points: Floats) -> Floats:
    return superposed(dict(zip(stresses.sets, cycle_weights.T[..., None, None], strict=True)), stresses.at(points))


def _under_each_set(stresses: _Stresses | JointLoads, points: Floats) -> Floats:
    return np.vstack(list(map(stresses.at(points), stresses.sets)))


def _groups(cutter: Cutter, places: dict[int, Place]) -> Iterator[tuple[list[int], Outline | SectionError]]:
    """The stations whose outlines are alike, with that outline."""
    groups: list[tuple[list[int], Outline]] = []
    for station, place in places.items():
        try:
            outline = cutter.outline(place)
        except SectionError as error:
            yield [station], error
            continue
        recent = reversed(groups[-_RECENT_OUTLINES:])
        group = next((group for group, known in recent if are_alike(outline, known, place.radius)), None)
        if group is None:
            groups.append(([station], outline))
        else:
            group.append(station)
    yield from groups


def _mode_stresses(section: Section, k: Floats) -> Floats:
    return williams.mode_stresses(k, section.outline.opening_deg, section.poisson, section.control_radius)


def scales_to_model(section: Section, targets: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """(loads, 2) each: the factors that give a section the model's K, and the stress in MPa that it then still lacks.

    The arguments are those of `Sectioner.scaled_jobs`, for the section's loads.
    """
    mode_mpa = _mode_stresses(section, np.abs(section.intensities()))
    from_own_k = np.column_stack([norm(mode_mpa[:, :2]), mode_mpa[:, 2]])
    slack = _NO_INTENSITY * section.load_levels[:, None] + 1e-30
    scales = np.nan_to_num(np.hypot(targets, slack) / np.hypot(from_own_k, slack), nan=1)
    least, most = shares.T[..., None]
    scales = np.clip(1, scales / most, scales / least)
    # Where the section has next to no K, no scale can give it the model's.
    return scales, np.sqrt(np.fmax((targets / most) ** 2 - (scales * from_own_k) ** 2, 0))


def _intensities(section: Section | SectionError, stations: Ints, radius: float) -> Intensities:
    if isinstance(section, SectionError):
        return stations, radius, section
    try:
        k = section.intensities().reshape(-1, len(stations), 3)
    except SectionError as error:
        return stations, radius, error
    return stations, radius, (k, _mode_stresses(section, np.ones(3)))


def _scaled_or_failed(section: Section | SectionError, stations: Ints, *arguments: Any) -> Solved:
    if isinstance(section, SectionError):
        return Solved(stations, section)
    try:
        return _scaled(section, stations, *arguments)
    except SectionError as error:
        return Solved(stations, error)


def _scaled(section: Section, stations: Ints, rounding: Rounding | None, targets: Floats, shares: Floats) -> Solved:
    """The section gives the ratio to the sharp notch's K, and the model gives K."""
    if rounding:
        rounding.on(section.outline)  # to refuse it before anything is solved
    scales, missing = scales_to_model(section, targets, shares)
    reading = section.read(rounding, scales)
    completed = dataclasses.replace(
        reading, parts=np.hypot(reading.parts, missing), stress=np.hypot(reading.stress, norm(missing))
    )
    return Solved(stations, completed, scales)
