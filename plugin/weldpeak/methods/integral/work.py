"""Quadrature of the reciprocal work for a few loads, in one pass over the domain. `batches` has the letters."""

from collections.abc import Sequence

import numpy as np

from weldpeak.arrays import Floats, Ints
from weldpeak.cores import each_in_parallel, in_parallel
from weldpeak.frozen import frozen
from weldpeak.methods.integral import integrands
from weldpeak.methods.integral.batches import Batches, Rule
from weldpeak.methods.integral.duals import Duals
from weldpeak.methods.integral.kernels import assemble, chunks, hand_to_corners
from weldpeak.methods.integral.motion import LineMotion
from weldpeak.model.elements import at_nodes

PRESSURE = 4  # the row that follows the work with the duals of K1, K2, K3 and T

_Sum = tuple[int, Ints, Floats]  # a row, some stations (n,), and what each gets under each load (loads, n)


@frozen
class Quadrature:
    """Sums the terms of `integrands` for all stations."""

    weights_from_sets = 9  # for fewer, building `Weights` takes longer than the quadrature

    batches: Batches
    duals: Duals
    line_motion: LineMotion

    def work(self, loads: Sequence[Floats]) -> Floats:
        """(5, loads, stations), from displacements (nodes, 3) in mm, for a shear modulus of 1.

        The last row is a measure of the pressure on the flanks. Only its ratios between loads have a meaning.
        """
        batches = self.batches
        motions = self._split(loads)
        work = np.zeros((PRESSURE + 1, len(loads), len(batches.poisson)))
        forces = np.zeros((3, len(loads), len(motions) + 1))  # the last column is spare
        in_elements = each_in_parallel(lambda part: self._in_elements(*part, motions), batches.of_elements)
        for sums, slots, nodal_forces in filter(None, in_elements):
            _add(sums, work)
            assemble(nodal_forces, slots, forces)
        for sums in each_in_parallel(lambda part: self._on_faces(*part, motions), batches.of_faces):
            _add(sums, work)
        by_arc = chunks(np.argsort(batches.domain.slot_arcs, kind="stable"), points_each=1)
        _add(in_parallel(lambda slots: self._on_flanks(slots, forces), by_arc), work)
        return work

    def _split(self, loads: Sequence[Floats]) -> Floats:
        """(slots, 3, 2, loads): the displacement relative to the line's motion, and that motion."""
        domain = self.batches.domain
        at_stations = np.stack([self.line_motion.of(load) for load in loads], axis=-1)
        motions = np.empty((len(domain.slot_arcs), 3, 2, len(loads)))

        def fill(slots: Ints) -> None:
            nodes = domain.slot_nodes[slots]
            ends, factors = self.line_motion.blend(self.batches.front, domain.slot_arcs[slots], nodes)
            around = at_stations.take(ends, 0).reshape(len(slots), factors[0].size, -1)
            carried = (factors.reshape(len(slots), 1, -1) @ around).reshape(len(slots), 3, -1)
            chunk = motions[slots[0] : slots[-1] + 1]
            chunk[:, :, 0] = np.stack([load.take(nodes, 0) for load in loads], axis=-1) - carried
            chunk[:, :, 1] = carried

        in_parallel(fill, chunks(np.arange(len(motions)), points_each=len(loads)))
        return motions

    def _in_elements(self, rule: Rule, entries: Ints, motions: Floats) -> tuple[list[_Sum], Ints, Floats] | None:
        """The volume terms; and the slots (nodes, e) with the forces (j, l, nodes, e) that balance the stress."""
        batch = self.batches.elements(rule, entries)
        if batch is None:
            return None
        nodal = at_nodes(motions, rule.kind, batch.slots)
        if not batch.axisymmetric:
            nodal[:, 1] -= nodal[:, 1, :, :1].copy()  # single precision must not meet a large translation
        displacement, strains = batch.deformation(nodal)
        stress = batch.hooke(strains[:, :, 0] + strains[:, :, 1])
        sums = []
        for mode, dual, rate in integrands.duals_at(self.batches.front, self.duals, self.batches.poisson, batch.polar):
            terms = integrands.in_volume(dual, rate, batch.polar, stress, displacement, strains[:, :, 1])
            sums.append((mode, *batch.windows.sums([term * batch.volumes for term in terms])))
        return sums, batch.slots.T, hand_to_corners(batch.nodal_forces(stress), rule.kind, batch.slots)

    def _on_faces(self, rule: Rule, entries: Ints, faces: Ints, motions: Floats) -> list[_Sum]:
        batch = self.batches.faces(rule, entries, faces)
        nodal = np.einsum("ije,jlpe->ilpe", batch.axes, at_nodes(motions, rule.kind, batch.slots)[:, 0])
        displacement = np.einsum("ijpe,jlpe->ilpe", batch.polar.basis, rule.values @ nodal)
        return [
            (mode, *batch.windows.sums([integrands.on_surface(dual, batch.areas, displacement)]))
            for mode, dual, _ in integrands.duals_at(self.batches.front, self.duals, self.batches.poisson, batch.polar)
        ]

    def _on_flanks(self, slots: Ints, forces: Floats) -> _Sum:
        probe = self.batches.probe(slots)
        work = np.einsum("jpe,jle->lpe", probe.motion, forces.take(slots, -1))
        windows = self.batches.windows(self.batches.domain.slot_arcs[slots], probe.radius, probe.along)
        return PRESSURE, *windows.sums([work])


def _add(sums: list[_Sum], work: Floats) -> None:
    for row, stations, values in sums:
        np.add.at(work[row].T, stations, values.T)
