"""The local section model along a line: where to cut, which stations share a section, and what loads it."""

import contextlib
import dataclasses
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, norm, unit
from weldpeak.mechanics import williams
from weldpeak.methods.section.cut import Cutter, Place, are_alike, with_loaded_faces
from weldpeak.methods.section.outline import Edge, Outline, Rounding, SectionError
from weldpeak.methods.section.quantities import Reading, Section
from weldpeak.model.joined import superposed
from weldpeak.model.sampling import Sampler
from weldpeak.model.tensors import rotated
from weldpeak.pipeline.evaluate.evaluation import Evaluation
from weldpeak.welds.supports import held_off_planes
from weldpeak.welds.symmetry import Parity

# The window's radius. It holds the plate's whole thickness, and its edge is clear of the coarse tip's errors.
_THICKNESSES, _ELEMENTS, _ROUNDINGS, _WIDEST_MM = 2.0, 4.0, 6.0, 60.0
# It grows until its edge is some elements from any root, but no further: a section lacks the stiffness of a hoop.
_WIDER, _CLEAR = np.linspace(1, 1.8, 9), 2.5
# In edges of the line. A plane through nodes cuts ambiguously, and one at an end would graze the end face.
_OFF_THE_NODE, _OFF_THE_END, _AT_THE_TIP = 1e-3, 0.3, 0.05
_NO_INTENSITY = 0.15  # of the load's stress: a K below this says nothing about the size of the load


@dataclass(frozen=True, eq=False)
class Solved:
    """Stations that share a section, and either its results or why there are none."""

    stations: Ints
    reading: Reading | SectionError
    scales: Floats | None = None  # (stations, 2)


class Sectioner:
    def __init__(self, evaluation: Evaluation, targets: Floats, least_shares: Floats) -> None:
        """`targets` (stations, 2) are the model's stresses from K at a scale of 1, in the plane and out of it.

        They may be as little as `least_shares` of the truth. Within that margin a higher section is believed.
        """
        self.evaluation, self.targets, self.least_shares = evaluation, targets, least_shares
        self.welds = evaluation.survey.welds

    def solve_line(self, stations: Ints, rounding: Rounding | None, progress: Callable[[str], object]) -> list[Solved]:
        table = self.evaluation.table
        solved: list[Solved] = []
        radius = self._window(stations, rounding)
        places = {station: self._place(station, radius) for station in stations.tolist()}
        sampler = Sampler(self.evaluation.survey.model, table.xyz_mm[stations], radius)
        for group, outline in self._groups(places):
            done = sum(len(one.stations) for one in solved)
            progress(f"Solving the sections of line {table.line[stations[0]]}: {done} of {len(stations)} nodes")
            try:
                if isinstance(outline, SectionError):
                    raise outline
                loads = partial(
                    self._loads, sampler, [places[station] for station in group], self.evaluation.range_weights[group]
                )
                solved.append(self._solve(np.array(group), outline, loads, rounding, radius))
            except SectionError as error:
                solved.append(Solved(np.array(group), error))
        return solved

    def _window(self, stations: Ints, rounding: Rounding | None) -> float:
        evaluation = self.evaluation
        thickness = float(np.fmax.reduce(evaluation.table.thickness_mm[stations], initial=0))
        size = float(np.median(evaluation.survey.tips.size_across[stations]))
        least = max(
            min(_THICKNESSES * thickness, _WIDEST_MM) or _WIDEST_MM / 3,
            _ELEMENTS * size,
            _ROUNDINGS * (rounding.radius if rounding else evaluation.scope.control_radius[stations[0]]),
        )
        radii = least * _WIDER
        distances: list[Floats] = [np.zeros(1)]
        for station in stations[len(stations) // 6 :: len(stations) // 3 + 1].tolist():
            with contextlib.suppress(SectionError):
                distances.append(self._cutter.singular_distances(self._place(station, radii[-1])))
        clearances = np.abs(radii[:, None] - np.concatenate(distances)).min(axis=1)
        return float(radii[np.minimum(clearances, _CLEAR * size).argmax()])

    @cached_property
    def _cutter(self) -> Cutter:
        """A plane that is symmetric in one set and antisymmetric in the other holds neither way in their range."""
        parities = np.array(self.evaluation.measures.parities)
        supported, clamped = self._supported_faces()
        kinds = {
            Edge.HELD_NORMAL | Edge.HELD_IN_PLANE: clamped,
            Edge.HELD_NORMAL: np.all(parities == Parity.SYMMETRIC, axis=0),
            Edge.HELD_IN_PLANE: np.all(parities == Parity.ANTISYMMETRIC, axis=0),
            Edge.LOADED: parities.any(axis=0) | supported,
        }
        return Cutter(self.welds.surface, np.select(list(kinds.values()), list(map(int, kinds))))

    def _supported_faces(self) -> tuple[Bools, Bools]:
        """Those that are held or touched in any way, and those that do not move at all."""
        model, sets, surface = self.evaluation.survey.model, self.evaluation.loading.sets, self.welds.surface
        corners = surface.corners % len(model.mesh.coordinates)
        moved = (model.results.displacements(number)[corners, : 3 - model.mesh.is_plane] for number in sets)
        still = np.array([np.all(one == 0, axis=1) for one in moved])
        held = held_off_planes(model, surface, self.evaluation.measures.on_plane, sets)
        touched, clamped = np.array([still.any(axis=(0, 2)), still.all(axis=(0, 2))])
        return touched | np.isin(corners, held).all(axis=1), clamped

    def _place(self, station: int, radius: float) -> Place:
        stations, surface = self.welds.stations, self.welds.surface
        tangent, bisector = stations.tangents[station], stations.bisectors[station]
        origin, spacing = stations.points[station], stations.spacings[station]
        if surface.is_plane:
            origin = origin + np.array([0, 0, (surface.points[-1, 2] - origin[2]) / 2])
        else:
            along = stations.points[max(stations.after[station], stations.before[station])] - origin
            origin = origin + along * (_OFF_THE_END if stations.is_end[station] else _OFF_THE_NODE)
        gap = norm(self.welds.gaps[station])
        axes = np.array([bisector, unit(np.cross(tangent, bisector)), tangent])
        return Place(origin, axes, radius, float(0.6 * gap + _AT_THE_TIP * spacing))

    def _groups(self, places: dict[int, Place]) -> Iterator[tuple[list[int], Outline | SectionError]]:
        groups: list[tuple[list[int], Outline]] = []
        for station, place in places.items():
            try:
                outline = self._cutter.outline(place)
            except SectionError as error:
                yield [station], error
                continue
            alike = (group for group, known in reversed(groups[-8:]) if are_alike(outline, known, place.radius))
            if (group := next(alike, None)) is None:
                groups.append((group := [], outline))
            group.append(station)
        yield from groups

    def _loads(self, sampler: Sampler, places: list[Place], weights: Floats, points: Floats) -> Floats:
        """The range of the model's stress, in the axes of each section."""
        located = sampler.locate(np.vstack([place.in_model(points) for place in places]))
        by_set = dict(
            zip(self.evaluation.loading.sets, np.repeat(weights.T, len(points), axis=1)[..., None], strict=True)
        )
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
        scope = self.evaluation.scope
        poisson, control_radius = float(scope.poisson[stations[0]]), float(scope.control_radius[stations[0]])
        if abs(outline.opening_deg - self.evaluation.table.opening_angle_deg[stations[0]]) > 10:
            raise SectionError("its outline does not have the notch's angle")
        section = Section(with_loaded_faces(outline, loads), loads, poisson, control_radius, radius / 6)
        if rounding:
            rounding.on(outline)  # to refuse it before anything is solved
        modes = williams.mode_stresses(np.abs(section.intensities()), outline.opening_deg, poisson, control_radius)
        own = np.column_stack([norm(modes[:, :2]), modes[:, 2]])
        slack, targets = _NO_INTENSITY * section.load_levels[:, None] + 1e-30, self.targets[stations]
        scales = np.nan_to_num(np.hypot(targets, slack) / np.hypot(own, slack), nan=1)
        scales = np.maximum(scales, np.minimum(scales / self.least_shares[stations, None], 1))
        reading = section.read(rounding, scales)
        # Where the section has next to no K, no scale can give it the model's.
        missing = np.sqrt(np.fmax(targets**2 - (scales * own) ** 2, 0))
        parts, stress = np.hypot(reading.parts, missing), np.hypot(reading.stress, norm(missing))
        return Solved(stations, dataclasses.replace(reading, parts=parts, stress=stress), scales)
