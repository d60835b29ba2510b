"""The peaks of stress on the surface away from the lines: blends, holes, point loads and supports."""

from dataclasses import field
from functools import partial

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, components, dot, flags
from weldpeak.cores import each_in_parallel
from weldpeak.frozen import frozen
from weldpeak.memory import Memory
from weldpeak.welds.surface_stress import SurfaceStress
from weldpeak.welds.survey import Survey

_RINGS = 2  # of faces round a node, within which a singularity there disturbs the stress
_CONCAVE = np.sin(np.radians(1))
_SAME_REGION = 0.7  # of a peak
_SPIKE = 0.7  # of a peak: two rings of faces away from a point load the stress has fallen below this


@frozen
class SurfacePeaks:
    """Nodes whose stress exceeds that of their neighbours, highest first.

    Attributes
    ----------
    nodes : (n,)
    bound : (n,)
        In MPa: no range of the principal stress there is larger.
    is_supported : (n,)
        Whether a support or contact acts next to it.
    lacks_stress
        The surface's corner nodes that have no stress in some set.
    """

    nodes: Ints
    bound: Floats
    is_supported: Bools
    lacks_stress: Ints
    _field: Floats
    _faces: Ints
    _memory: Memory = field(default_factory=Memory)  # each question is a pass over the whole surface

    def region_of(self, node: int) -> Ints:
        """The nodes that are joined to a peak over stresses nearly as high, as along a rounded notch."""
        return self._memory.recall(("region", node), None, partial(self._region_of, node))

    def is_notch(self, survey: Survey, node: int) -> bool:
        """Whether the surface next to a node is concave in any direction, as in a rounded notch or a hole."""
        return self._memory.recall(("notch", node), survey, partial(self._is_notch, survey, node))

    def is_spike(self, node: int) -> bool:
        """Whether the stress falls off within two rings of faces. Outside a notch, only a point load does that."""
        return self._memory.recall(("spike", node), None, partial(self._is_spike, node))

    def _region_of(self, node: int) -> Ints:
        is_high = self._field >= _SAME_REGION * self._field[node]
        faces = self._faces[is_high[self._faces].any(axis=1)]
        first = faces.ravel()
        second = np.roll(faces, 1, axis=1).ravel()
        joined = is_high[first] & is_high[second]
        labels = components(first[joined], second[joined], len(self._field))
        return np.flatnonzero(labels == labels[node])

    def _is_notch(self, survey: Survey, node: int) -> bool:
        surface = survey.welds.surface
        count = len(self._field) - 1
        near = _grown(flags(np.array([node]), count), self._faces)
        halves = np.flatnonzero(near[surface.origins % count] & (surface.twins >= 0))
        beyond = surface.twins[halves] // 4
        is_real = ~survey.on_plane[halves // 4] & ~survey.on_plane[beyond]
        rises = dot(surface.normals[halves // 4], surface.across(surface.twins[halves]))
        return bool(np.any(is_real & (rises > _CONCAVE)))

    def _is_spike(self, node: int) -> bool:
        within = _grown(_grown(flags(np.array([node]), len(self._field) - 1), self._faces), self._faces)
        around = _grown(within, self._faces) & ~within
        return bool(np.fmax.reduce(self._field[around], initial=0) < _SPIKE * self._field[node])


def find_surface_peaks(survey: Survey, spans: Floats, memory: Memory) -> SurfacePeaks:
    """Those of each result set, and of their sum.

    Parameters
    ----------
    survey
        Peaks next to its lines are those lines' own, and are left out.
    spans : (sets,)
        The largest range of the weight on each of its sets.
    memory
        The surveyor's, which may have read ahead.
    """
    model = survey.model
    surface = survey.welds.surface
    count = len(model.mesh.coordinates)
    reader = SurfaceStress.recalled(memory, model, surface, survey.on_plane)
    faces = reader.faces
    bound, is_peak = _bound_and_peaks(reader, survey.sets, spans)

    stations = survey.welds.stations
    at_lines = flags(np.append(stations.nodes, stations.far_nodes) % count, count)
    # A toe that runs across a plate's faces has none of their nodes.
    crossed = survey.welds.flanks.faces[survey.welds.flanks.halves < 0]
    at_lines[surface.nodes_of(surface.corners[np.append(crossed, survey.welds.rounded_faces)])] = True
    supported = flags(survey.held_nodes, count)
    for _ in range(_RINGS):
        at_lines = _grown(at_lines, faces)
        supported = _grown(supported, faces)
    peaks = np.flatnonzero(is_peak & ~at_lines[reader.nodes] & (bound > 0))
    peaks = peaks[np.argsort(-bound[peaks], kind="stable")]
    nodes = reader.nodes[peaks].astype(np.intp)
    at_all_nodes = np.full(count + 1, np.nan)
    at_all_nodes[reader.nodes] = bound
    return SurfacePeaks(nodes, bound[peaks], supported[nodes], reader.nodes[np.isnan(bound)], at_all_nodes, faces)


def _bound_and_peaks(reader: SurfaceStress, sets: tuple[int, ...], spans: Floats) -> tuple[Floats, Bools]:
    """At the `reader`'s nodes: the sum of the sets' stresses times their spans; whether that or any set has a peak."""
    corners = np.ascontiguousarray(reader.places.T)

    def with_peaks(result_set: int) -> tuple[Floats, Bools]:
        stress = reader.largest_principal(result_set)
        return stress, _exceeds_neighbours(stress, corners)

    bound = np.zeros(len(reader.nodes))
    is_peak = np.zeros(len(reader.nodes), bool)
    for (stress, peaks), span in zip(each_in_parallel(with_peaks, sets), spans, strict=True):
        bound += span * stress
        is_peak |= peaks
    if len(spans) > 1:
        is_peak |= _exceeds_neighbours(bound, corners)
    return bound, is_peak


def _exceeds_neighbours(stress: Floats, corners: Ints) -> Bools:
    """For each node, whether no face at it has a higher one of its `corners` (4, faces)."""
    at_corners = stress.take(corners)
    is_lower = at_corners < np.fmax.reduce(at_corners)
    return (stress >= 0) & ~flags(corners[is_lower], len(stress))[:-1]


def _grown(chosen: Bools, faces: Ints) -> Bools:
    """The chosen nodes (a mask with a spare entry), and those that share a face with one."""
    return chosen | flags(faces[chosen.take(faces.T).any(axis=0)].ravel(), len(chosen) - 1)
