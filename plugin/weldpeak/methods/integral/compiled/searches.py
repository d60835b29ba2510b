"""The search for obstacles, and that for the elements in the rings, by the kernels."""

from functools import cached_property

import numpy as np

from weldpeak.arrays import Array, Bools, Floats, Ints, distinct, in_order
from weldpeak.cores import in_parallel, thread_count
from weldpeak.methods.integral.compiled import kernel
from weldpeak.methods.integral.compiled.tables import Faces, LinkedMesh, Reached, arc_table
from weldpeak.methods.integral.domain import DomainSearch
from weldpeak.methods.integral.obstacles import Notch, ObstacleSearch

_TO_FACES = kernel("to_faces", "to_faces")
_SPREAD = kernel("spreading", "spread")
_LIST_SLOTS = kernel("spreading", "list_slots")
_NEAREST_ARCS = kernel("arcs", "nearest_arcs")

_STATIONS_AT_ONCE = 500


class CompiledObstacleSearch(ObstacleSearch):
    """For a solid model."""

    def to_faces(self, on_plane: Bools) -> Floats:
        stations = self.welds.stations
        surface = self.welds.surface
        notches = {name: field.T for name, field in Notch.at(stations)._asdict().items()}
        arcs = arc_table(self.front, point=stations.points, reach=self.reaches, halves=self.halves, **notches)
        arrays = surface.points, surface.corners, surface.normals, on_plane
        faces = Faces._make([*map(np.ascontiguousarray, arrays), surface.rays.tree.boxes])
        distances = np.where(self.reaches > 0, self.reaches, np.inf)  # what lies beyond need not be measured
        parts = [slice(first, first + _STATIONS_AT_ONCE) for first in range(0, len(arcs), _STATIONS_AT_ONCE)]
        in_parallel(lambda part: _TO_FACES(arcs[part], faces, distances[part]), parts)
        return distances


class CompiledDomainSearch(DomainSearch):
    @cached_property
    def _arcs(self) -> Array:
        return arc_table(self.front)

    def _nearest_arcs(self, guesses: Ints, points: Floats) -> Ints:
        arcs = guesses.astype(np.int64)
        _NEAREST_ARCS(self._arcs, np.ascontiguousarray(points), arcs)
        return arcs

    def _slots_among(self, connectivity: Ints, lines: Ints) -> tuple[Ints, Ints, Ints, Ints]:
        """The kernel numbers them as they come, so that only the distinct ones are sorted."""
        node_count = len(self.mesh.coordinates)
        listed = np.empty((connectivity.size, 2), np.int64)
        count = np.zeros(1, np.int64)
        as_they_come = np.empty(connectivity.shape, np.int32)
        _LIST_SLOTS(connectivity, lines, np.empty(node_count, np.int32), listed, count, as_they_come)
        keys, order = in_order(listed[: count[0], 0])
        slots = np.full(len(keys) + 1, -1, np.int32)
        slots[order] = np.arange(len(keys))
        return (keys % node_count).astype(np.int32), listed[order, 1], keys, slots.take(as_they_come)

    def _spread(self, reaches: Floats, overhangs: Floats) -> tuple[Ints, Ints]:
        points = np.ascontiguousarray(self.mesh.coordinates)
        mesh = LinkedMesh(points, np.ascontiguousarray(self.mesh.corners), self.mesh.links)
        arcs = arc_table(self.front, node=self.stations.nodes, reach=reaches, overhang=overhangs)

        def of_lines(lines: Ints) -> list[Ints]:
            elements = Reached.among(len(mesh.corners))
            nodes = Reached.among(len(mesh.points))
            found = []
            for line in lines.tolist():
                first, end = self.front.firsts[line : line + 2].tolist()
                _SPREAD(arcs, first, end, mesh, elements, nodes)
                found.append(elements.listed[: elements.length[0], :2].copy())
            return found

        lines = distinct(self.front.lines[reaches > 0])
        parts = in_parallel(of_lines, np.array_split(lines, thread_count()))
        elements, near_arcs = np.concatenate([entries for part in parts for entries in part]).T
        return elements, near_arcs
