"""The reciprocal work by the kernels. Groups of whole lines share no slot and no station, so each is a task."""

from collections.abc import Sequence

import numpy as np

from weldpeak.arrays import Array, Floats, Ints
from weldpeak.cores import in_parallel
from weldpeak.methods.integral.batches import SINGLE
from weldpeak.methods.integral.compiled.machine_code import Kernel
from weldpeak.methods.integral.compiled.tables import (
    SLOT,
    WIDTH,
    Cells,
    Motions,
    NearbyStations,
    PackedRule,
    Scratch,
    arc_table,
)
from weldpeak.methods.integral.domain import Group
from weldpeak.methods.integral.work import PRESSURE, Quadrature

_LOCATE = Kernel("at_slots", "locate")
_SPLIT = Kernel("at_slots", "split")
_IN_ELEMENTS = Kernel("in_elements", "in_elements")
_ON_FACES = Kernel("on_faces", "on_faces")
_ON_FLANKS = Kernel("at_slots", "on_flanks")


class CompiledQuadrature(Quadrature):
    """For a solid model."""

    def work(self, loads: Sequence[Floats]) -> Floats:
        batches = self.batches
        domain = batches.domain
        arcs = self._arcs()
        nearby = NearbyStations.of(batches)
        of_line = in_parallel(self.line_motion.of, loads)
        work = np.zeros((len(arcs), PRESSURE + 1, len(loads)))
        on_flanks = np.zeros((len(arcs), len(loads), WIDTH), SINGLE)

        def add(group: Group) -> None:
            motions = self._motions(arcs, group, loads, of_line)
            forces = np.zeros(motions.relative.shape)
            for rule, entries in batches.elements_among(group.entries):
                cells = self._cells(group, entries, domain.slots_of(batches.mesh, rule.kind, entries))
                _IN_ELEMENTS(arcs, PackedRule.of(rule), cells, motions, Scratch.for_cells(cells, loads), work, forces)
            for rule, entries, faces in batches.faces_among(group.entries):
                cells = self._cells(group, entries, batches.slots_of_faces(rule, entries, faces))
                _ON_FACES(arcs, PackedRule.of(rule), cells, motions, Scratch.for_cells(cells, loads), work)
            _ON_FLANKS(nearby.windows, domain.slot_arcs[group.slots], motions.slots, forces, on_flanks)

        in_parallel(add, domain.groups)
        by_station = on_flanks.swapaxes(1, 2)[nearby.exist]
        np.add.at(work[:, PRESSURE], nearby.stations[nearby.exist], by_station.astype(float))
        return work.transpose(1, 2, 0)

    def _arcs(self) -> Array:
        batches = self.batches
        front = batches.front
        stations = batches.welds.stations
        return arc_table(
            front,
            point=stations.points,
            before=stations.before,
            after=stations.after,
            largest_ring=batches.domain.radii,
            ring_radius=batches.rings.radii,
            halves=batches.rings.halves,
            shape=batches.rings.shapes.T,
            poisson=batches.poisson,
            exponents=self.duals.exponents,
            second_terms=self.duals.second_terms,
            amplitudes=self.duals.amplitudes,
            changes=np.isin(front.lines, front.lines[self.duals.changes]),  # anywhere on its line
        )

    def _motions(self, arcs: Array, group: Group, loads: Sequence[Floats], of_line: list[Floats]) -> Motions:
        domain = self.batches.domain
        slot_arcs = domain.slot_arcs[group.slots]
        nodes = domain.slot_nodes[group.slots]
        motions = Motions(np.empty(len(nodes), SLOT), *np.empty((2, len(nodes), len(loads), 3)))
        centres = domain.centres.take(domain.slot_elements[group.slots], 0)
        _LOCATE(arcs, slot_arcs, self.batches.mesh.coordinates.take(nodes, 0), centres, motions.slots)
        for case, displacements in enumerate(loads):
            _SPLIT(arcs, slot_arcs, of_line[case], displacements.take(nodes, 0), case, motions)
        return motions

    def _cells(self, group: Group, entries: Ints, slots: Ints) -> Cells:
        domain = self.batches.domain
        within_group = np.subtract(slots, group.slots.start, dtype=np.int32, order="C")
        return Cells(domain.element_arcs[entries], within_group, domain.centres.take(entries, 0))
