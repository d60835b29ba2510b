"""The reciprocal work by the kernels. Groups of whole lines share no slot and no station, so each is a task."""

from collections.abc import Sequence

import numpy as np

from weldpeak.arrays import Array, Floats, Ints
from weldpeak.cores import in_parallel
from weldpeak.methods.integral.batches import SINGLE
from weldpeak.methods.integral.compiled import kernel
from weldpeak.methods.integral.compiled.tables import (
    PLACE,
    WIDTH,
    AtSlots,
    Cells,
    NearbyStations,
    PackedRule,
    Scratch,
    arc_table,
)
from weldpeak.methods.integral.domain import Group
from weldpeak.methods.integral.work import PRESSURE, Quadrature

_LOCATE = kernel("at_slots", "locate")
_SPLIT = kernel("at_slots", "split")
_IN_ELEMENTS = kernel("in_elements", "in_elements")
_ON_FACES = kernel("on_faces", "on_faces")
_ON_FLANKS = kernel("at_slots", "on_flanks")


class CompiledQuadrature(Quadrature):
    """For a solid model."""

    weights_from_sets = 200

    def work(self, loads: Sequence[Floats]) -> Floats:
        batches = self.batches
        domain = batches.domain
        arcs = self._arcs()
        nearby = NearbyStations.of(batches)
        of_line = in_parallel(self.line_motion.of, loads)
        work = np.zeros((len(arcs), PRESSURE, len(loads), WIDTH), SINGLE)
        on_flanks = np.zeros((len(arcs), len(loads), WIDTH), SINGLE)

        def add(group: Group) -> None:
            at_slots = self._at_slots(arcs, group, loads, of_line)
            forces = np.zeros((len(at_slots.places), len(loads), 3))
            for rule, entries in batches.elements_among(group.entries):
                cells = self._cells(group, entries, domain.slots_of(batches.mesh, rule.kind, entries))
                _IN_ELEMENTS(arcs, PackedRule.of(rule), cells, at_slots, Scratch.for_cells(cells, loads), work, forces)
            for rule, entries, faces in batches.faces_among(group.entries):
                cells = self._cells(group, entries, batches.slots_of_faces(rule, entries, faces))
                _ON_FACES(arcs, PackedRule.of(rule), cells, at_slots, Scratch.for_cells(cells, loads), work)
            _ON_FLANKS(nearby.windows, domain.slot_arcs[group.slots], at_slots.places, forces, on_flanks)

        in_parallel(add, domain.groups)
        pressure = np.zeros((len(arcs), len(loads)))
        np.add.at(pressure, nearby.stations[nearby.exist], on_flanks.swapaxes(1, 2)[nearby.exist].astype(float))
        return np.array([*work.sum(axis=-1, dtype=float).transpose(1, 2, 0), pressure.T])

    def _arcs(self) -> Array:
        batches = self.batches
        front = batches.front
        stations = batches.welds.stations
        is_on_changing_line = np.isin(front.lines, front.lines[self.duals.changes])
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
            changes=is_on_changing_line & (front.lengths > 0),
        )

    def _at_slots(self, arcs: Array, group: Group, loads: Sequence[Floats], of_line: list[Floats]) -> AtSlots:
        domain = self.batches.domain
        slot_arcs = domain.slot_arcs[group.slots]
        nodes = domain.slot_nodes[group.slots]
        at_slots = AtSlots(np.empty(len(nodes), PLACE), np.empty((len(nodes), 1 + 2 * len(loads), 3)))
        centres = domain.centres.take(domain.slot_elements[group.slots], 0)
        _LOCATE(arcs, slot_arcs, self.batches.mesh.coordinates.take(nodes, 0), centres, at_slots)
        for case, displacements in enumerate(loads):
            _SPLIT(arcs, slot_arcs, of_line[case], displacements.take(nodes, 0), case, at_slots)
        return at_slots

    def _cells(self, group: Group, entries: Ints, slots: Ints) -> Cells:
        domain = self.batches.domain
        within_group = np.subtract(slots, group.slots.start, dtype=np.int32, order="C")
        return Cells(domain.element_arcs[entries], within_group, domain.centres.take(entries, 0))
