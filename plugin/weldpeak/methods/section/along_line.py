"""The sections of a line: where to cut, which stations share a section, and what loads it."""

import contextlib
import dataclasses
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, norm, unit
from weldpeak.mechanics import williams
from weldpeak.methods.case import Case
from weldpeak.methods.section.cut import Cutter, Place, are_alike, with_loaded_faces
from weldpeak.methods.section.outline import Edge, Outline, Rounding, SectionError
from weldpeak.methods.section.quantities import Reading, Section
from weldpeak.model.joined import superposed
from weldpeak.model.sampling import Sampler
from weldpeak.model.tensors import rotated
from weldpeak.welds.symmetry import Parity

# The window's radius. It holds the plate's whole thickness, and its edge is clear of the coarse tip's errors.
_WINDOW_THICKNESSES = 2.0
_WINDOW_ELEMENTS = 4.0
_WINDOW_ROUNDINGS = 6.0
_WIDEST_WINDOW_MM = 60.0
# It grows until its edge is some elements from any root, but no further: a section lacks the stiffness of a hoop.
_WINDOW_GROWTH = np.linspace(1, 1.8, 9)
_CLEAR_ELEMENTS = 2.5
# In edges of the line. A plane through nodes cuts ambiguously, and one at an end would graze the end face.
_OFF_THE_NODE = 1e-3
_OFF_THE_END = 0.3
_AT_THE_TIP = 0.05
_NO_INTENSITY = 0.15  # of the load's stress: a K below this says nothing about the size of the load
_RECENT_OUTLINES = 8  # that a station's outline is compared with
_SAME_ANGLE_DEG = 10


@dataclass(frozen=True, eq=False)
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


class Sectioner:
    """Solves sections and scales them to the model's K.

    Parameters
    ----------
    targets : (stations, 2)
        The model's stress from K in MPa at a scale of 1, in the plane and out of it; NaN to scale nothing.
    shares : (stations, 2)
        The targets may be as little and as much as these shares of the truth. Within them the section is believed.
    """

    def __init__(self, case: Case, targets: Floats, shares: Floats) -> None:
        self.case = case
        self.targets = targets
        self.shares = shares
        self.welds = case.survey.welds

    def solve_line(self, stations: Ints, rounding: Rounding | None) -> list[Solved]:
        """At these stations of one line, with the tip rounded or else sharp."""
        line = self.welds.stations.lines[stations[0]] + 1
        radius = self._window(stations, rounding)
        places = {station: self._place(station, radius) for station in stations.tolist()}
        sampler = Sampler(self.case.survey.model, self.welds.stations.points[stations], radius)
        solved: list[Solved] = []
        for group, outline in self._groups(places):
            done = sum(len(one.stations) for one in solved)
            self.case.progress(f"Solving the sections of line {line}: {done} of {len(stations)} nodes")
            own_places = [places[station] for station in group]
            loads = partial(self._loads, sampler, own_places, self.case.screening.cycle_weights[group])
            try:
                if isinstance(outline, SectionError):
                    raise outline
                solved.append(self._solve(np.array(group), outline, loads, rounding, radius))
            except SectionError as error:
                solved.append(Solved(np.array(group), error))
        return solved

    def _window(self, stations: Ints, rounding: Rounding | None) -> float:
        """The radius in mm of the part of the model that a section holds."""
        case = self.case
        thickness = float(np.fmax.reduce(case.thickness[stations], initial=0))
        element_size = float(np.median(case.survey.tips.size_across[stations]))
        least = max(
            min(_WINDOW_THICKNESSES * thickness, _WIDEST_WINDOW_MM) or _WIDEST_WINDOW_MM / 3,
            _WINDOW_ELEMENTS * element_size,
            _WINDOW_ROUNDINGS * (rounding.radius if rounding else case.scope.control_radius[stations[0]]),
        )
        radii = least * _WINDOW_GROWTH
        to_roots: list[Floats] = [np.zeros(1)]
        three_stations = stations[len(stations) // 6 :: len(stations) // 3 + 1]
        for station in three_stations.tolist():
            with contextlib.suppress(SectionError):
                to_roots.append(self._cutter.singular_distances(self._place(station, radii[-1])))
        clearances = np.abs(radii[:, None] - np.concatenate(to_roots)).min(axis=1)
        return float(radii[np.minimum(clearances, _CLEAR_ELEMENTS * element_size).argmax()])

    @cached_property
    def _cutter(self) -> Cutter:
        """A plane that is symmetric in one set and antisymmetric in the other holds neither way in their range."""
        parities = np.array(self.case.survey.parities)
        supported, clamped = self._supported_faces()
        kinds = {
            Edge.HELD_NORMAL | Edge.HELD_IN_PLANE: clamped,
            Edge.HELD_NORMAL: np.all(parities == Parity.SYMMETRIC, axis=0),
            Edge.HELD_IN_PLANE: np.all(parities == Parity.ANTISYMMETRIC, axis=0),
            Edge.LOADED: parities.any(axis=0) | supported,
        }
        return Cutter(self.welds.surface, np.select(list(kinds.values()), list(map(int, kinds))))

    def _supported_faces(self) -> tuple[Bools, Bools]:
        """(faces,) each: those that are held or touched in any way, and those that do not move at all."""
        survey = self.case.survey
        mesh = survey.model.mesh
        corners = self.welds.surface.corners % len(mesh.coordinates)
        axes = 2 if mesh.is_plane else 3
        moved = (survey.model.results.displacements(number)[corners, :axes] for number in survey.sets)
        still = np.array([np.all(of_set == 0, axis=1) for of_set in moved])  # (sets, faces, axes)
        supported = still.any(axis=(0, 2)) | np.isin(corners, survey.supported_nodes).all(axis=1)
        return np.asarray(supported), np.asarray(still.all(axis=(0, 2)))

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
        tip_width = 0.6 * norm(self.welds.gaps[station]) + _AT_THE_TIP * stations.spacings[station]
        return Place(origin, axes, radius, float(tip_width))

    def _groups(self, places: dict[int, Place]) -> Iterator[tuple[list[int], Outline | SectionError]]:
        """The stations whose outlines are alike, with that outline."""
        groups: list[tuple[list[int], Outline]] = []
        for station, place in places.items():
            try:
                outline = self._cutter.outline(place)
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

    def _loads(self, sampler: Sampler, places: list[Place], cycle_weights: Floats, points: Floats) -> Floats:
        """(places, points, 6): the range of the model's stress at `points` (points, 2), in each section's axes."""
        located = sampler.locate(np.vstack([place.in_model(points) for place in places]))
        weights = np.repeat(cycle_weights.T, len(points), axis=1)[..., None]
        by_set = dict(zip(self.case.loading.sets, weights, strict=True))
        stresses = superposed(by_set, partial(sampler.stresses, *located))
        axes = np.array([place.axes for place in places])
        return rotated(stresses.reshape(len(places), len(points), 6), axes[:, None])

    def _solve(
        self,
        stations: Ints,
        outline: Outline,
        loads: Callable[[Floats], Floats],
        rounding: Rounding | None,
        radius: float,
    ) -> Solved:
        """The section gives the ratio to the sharp notch's K, and the model gives K."""
        poisson = float(self.case.scope.poisson[stations[0]])
        control_radius = float(self.case.scope.control_radius[stations[0]])
        if abs(outline.opening_deg - self.welds.stations.openings[stations[0]]) > _SAME_ANGLE_DEG:
            raise SectionError("its outline does not have the notch's angle")
        section = Section(with_loaded_faces(outline, loads), loads, poisson, control_radius, radius / 6)
        if rounding:
            rounding.on(outline)  # to refuse it before anything is solved
        mode_mpa = williams.mode_stresses(np.abs(section.intensities()), outline.opening_deg, poisson, control_radius)
        from_own_k = np.column_stack([norm(mode_mpa[:, :2]), mode_mpa[:, 2]])
        targets = self.targets[stations]
        slack = _NO_INTENSITY * section.load_levels[:, None] + 1e-30
        scales = np.nan_to_num(np.hypot(targets, slack) / np.hypot(from_own_k, slack), nan=1)
        least, most = self.shares[stations].T[..., None]
        scales = np.clip(1, scales / most, scales / least)
        reading = section.read(rounding, scales)
        # Where the section has next to no K, no scale can give it the model's.
        missing = np.sqrt(np.fmax((targets / most) ** 2 - (scales * from_own_k) ** 2, 0))
        completed = dataclasses.replace(
            reading, parts=np.hypot(reading.parts, missing), stress=np.hypot(reading.stress, norm(missing))
        )
        return Solved(stations, completed, scales)
