"""The reciprocal work as weights on the nodal displacements, for many loads. Importing this loads SciPy.

The work is linear in the displacements. So this is `work` transposed: each station's weights are the nodal forces of
a virtual stress and body force, which the same `integrands` give for unit states. `batches` has the letters.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from weldpeak.arrays import Floats, Ints
from weldpeak.cores import in_parallel
from weldpeak.frozen import frozen
from weldpeak.methods.integral import integrands
from weldpeak.methods.integral.batches import SINGLE, Batches, ElementBatch, FaceBatch, Rule
from weldpeak.methods.integral.duals import Duals
from weldpeak.methods.integral.kernels import hand_to_corners
from weldpeak.methods.integral.motion import LineMotion
from weldpeak.methods.integral.polar import Windows
from weldpeak.methods.integral.work import PRESSURE
from weldpeak.model.elements import at_nodes
from weldpeak.model.tensors import as_matrices

# The unit states, as loads: three displacements, six stresses, and six strains of the line's motion.
_DISPLACEMENT, _STRESS, _CARRIED = slice(0, 3), slice(3, 9), slice(9, 15)
_STATES = np.eye(15, dtype=SINGLE)
_UNIT_DISPLACEMENT = _STATES[_DISPLACEMENT, :, None, None]
_UNIT_STRESS, _UNIT_CARRIED = (as_matrices(_STATES[:, own]).T[..., None, None] for own in (_STRESS, _CARRIED))
_COMPONENTS = as_matrices(np.arange(6.0)).astype(int)


class _Block(NamedTuple):
    """The weights of one batch.

    Attributes
    ----------
    rows, stations
        Of the work. Both matrices have each of the rows for one station after the other.
    on_nodes : sparse (stations * rows, 3 * nodes)
    on_motions : sparse (stations * rows, 12 * all stations), or None
        On the motion of the line.
    """

    rows: list[int]
    stations: Ints
    on_nodes: sparse.bsr_array
    on_motions: sparse.bsr_array | None


@frozen
class Weights:
    """Built once, for any number of loads."""

    blocks: list[_Block]
    line_motion: LineMotion

    @classmethod
    def of(cls, batches: Batches, duals: Duals, line_motion: LineMotion) -> "Weights":
        builder = _Builder(batches, duals, line_motion)
        of_elements = in_parallel(lambda part: builder.in_elements(*part), batches.of_elements)
        of_faces = in_parallel(lambda part: builder.on_faces(batches.faces(*part)), batches.of_faces)
        return cls([block for blocks in (*of_elements, *of_faces) for block in blocks], line_motion)

    def work(self, loads: Sequence[Floats]) -> Floats:
        """As `Quadrature.work`."""
        motions = np.stack([self.line_motion.of(load) for load in loads], axis=-1)
        work = np.zeros((PRESSURE + 1, len(loads), len(motions)))
        motions = motions.reshape(-1, len(loads))
        displacements = np.ascontiguousarray(np.reshape(loads, (len(loads), -1)).T)
        for block in self.blocks:
            values = block.on_nodes @ displacements
            if block.on_motions is not None:
                values += block.on_motions @ motions
            by_row = values.reshape(len(block.stations), len(block.rows), -1)
            work[np.array(block.rows), :, block.stations[:, None]] += by_row
        return work


@frozen
class _Builder:
    batches: Batches
    duals: Duals
    line_motion: LineMotion

    def in_elements(self, rule: Rule, entries: Ints) -> list[_Block]:
        batch = self.batches.elements(rule, entries)
        if batch is None:
            return []
        modes = []
        weights = []
        for mode, dual, rate in integrands.duals_at(self.batches.front, self.duals, self.batches.poisson, batch.polar):
            terms = integrands.in_volume(dual, rate, batch.polar, _UNIT_STRESS, _UNIT_DISPLACEMENT, _UNIT_CARRIED)
            modes.append(mode)
            weights.append(_of_virtual_loads(batch, batch.windows.spread(terms)))
        return [self._block(batch, batch.windows, modes, np.array(weights)), self._of_pressure(batch)]

    def on_faces(self, batch: FaceBatch) -> list[_Block]:
        modes = []
        weights = []
        for mode, dual, _ in integrands.duals_at(self.batches.front, self.duals, self.batches.poisson, batch.polar):
            term = integrands.on_surface(dual, batch.areas, np.eye(3)[..., None, None])
            relative = _of_body_force(batch, batch.windows.spread([term]))
            modes.append(mode)
            weights.append([relative, -relative])
        return [self._block(batch, batch.windows, modes, np.array(weights))]

    def _of_pressure(self, batch: ElementBatch) -> _Block:
        """The stiffness is symmetric: the work of a load's forces on the probe is that of the probe's on the load."""
        front = self.batches.front
        arcs = batch.polar.arcs
        slots, local = np.unique(np.where(batch.slots >= 0, batch.slots, batch.slots[:, :1]), return_inverse=True)
        probe = self.batches.probe(slots)
        local = local.T
        along = probe.along[0, local] + front.way_between(arcs, self.batches.domain.slot_arcs[slots][local])
        windows = self.batches.windows(arcs, probe.radius[0, local].astype(SINGLE), along.astype(SINGLE))
        motions: Floats = probe.motion[:, 0, local].astype(SINGLE)[:, None] * windows.weights[0].swapaxes(0, 1)
        if batch.slots.min() < 0:
            own = np.where(batch.slots >= 0, np.arange(batch.slots.size).reshape(batch.slots.shape), -1)
            motions = at_nodes(motions.transpose(3, 2, 0, 1).reshape(own.size, 3, -1), batch.rule.kind, own)
        strains = batch.deformation(motions[:, None])[1][:, :, 0]
        forces = _in_balance(batch, batch.nodal_forces(batch.hooke(strains)))
        return self._block(batch, windows, [PRESSURE], forces[None, None])

    def _block(self, batch: ElementBatch | FaceBatch, windows: Windows, rows: list[int], weights: Floats) -> _Block:
        """Sums `weights` (rows, on the nodes and perhaps on the line's motion, j, s, nodes, e) by station and slot."""
        domain = self.batches.domain
        weights = hand_to_corners(weights, batch.rule.kind, batch.slots)
        slot_count = len(domain.slot_keys)
        stations, exist = windows.of_columns()
        keys = (stations[:, None] * slot_count + batch.slots.T).ravel()
        is_used = (exist[:, None] & (batch.slots.T >= 0) & weights.any(axis=(0, 1, 2))).ravel()
        pairs, inverse = np.unique(keys[is_used], return_inverse=True)
        summing = sparse.csr_array((np.ones(len(inverse)), (inverse, np.flatnonzero(is_used))), (len(pairs), len(keys)))
        sums = np.array([summing @ own for own in weights.reshape(-1, len(keys))])
        sums = sums.reshape(*weights.shape[:3], -1).transpose(1, 3, 0, 2)  # (kinds, pairs, rows, j)

        stations, firsts = np.unique(pairs // slot_count, return_index=True)
        starts = np.append(firsts, len(pairs))
        slots, local = np.unique(pairs % slot_count, return_inverse=True)

        def matrix(values: Floats, columns: Ints, column_count: int) -> sparse.bsr_array:
            shape = len(stations) * len(rows), 3 * column_count
            return sparse.bsr_array((np.ascontiguousarray(values), columns, starts), shape, blocksize=(len(rows), 3))

        on_nodes = matrix(sums[0], domain.slot_nodes[slots][local], domain.node_count)
        if len(sums) == 1 or not len(pairs):
            return _Block(rows, stations, on_nodes, None)
        return _Block(rows, stations, on_nodes, matrix(sums[1], local, len(slots)) @ self._carrying(slots))

    def _carrying(self, slots: Ints) -> sparse.bsr_array:
        """(3 * slots, 12 * stations): gives the line's motion at these slots."""
        domain = self.batches.domain
        ends, factors = self.line_motion.blend(self.batches.front, domain.slot_arcs[slots], domain.slot_nodes[slots])
        columns = 4 * ends[..., None] + np.arange(4)
        entries = factors.reshape(-1, 1, 1) * np.eye(3), columns.ravel(), np.arange(len(slots) + 1) * columns[0].size
        return sparse.bsr_array(entries, (3 * len(slots), 12 * len(self.batches.poisson)))


def _of_virtual_loads(batch: ElementBatch, factors: Floats) -> Floats:
    """(2, j, s, nodes, e) from the `factors` (states, s, p, e) on the unit states.

    The displacement counts relative to the line's motion m, and its stress counts whole. So the first weights act on
    the displacement, and the second on m.
    """
    virtual_stress = batch.hooke(_as_tensor(factors[_STRESS]))
    of_stress = _in_balance(batch, batch.nodal_forces(virtual_stress))
    of_carried = _in_balance(batch, batch.nodal_forces(_as_tensor(factors[_CARRIED])))
    of_relative = _of_body_force(batch, factors[_DISPLACEMENT] * batch.volumes)
    return np.array([of_stress + of_relative, of_carried - of_relative])


def _as_tensor(factors: Floats) -> Floats:
    """(3, 3, ...): the stress that does the work of these `factors` (6, ...) on a doubled strain."""
    tensor = factors[_COMPONENTS]
    for axis in range(3):
        tensor[axis, axis] *= 2
    return tensor


def _of_body_force(batch: ElementBatch | FaceBatch, forces: Floats) -> Floats:
    """(j, s, nodes, e) in the model's axes, from `forces` (i, s, p, e) at the points in polar components."""
    local = batch.rule.values.T @ np.einsum("ispe,ijpe->jspe", forces, batch.polar.basis)
    return np.einsum("ije,ispe->jspe", batch.axes, local)


def _in_balance(batch: ElementBatch, forces: Floats) -> Floats:
    """In double precision, and with a sum of exactly 0 in each element, so that no large translation does work."""
    forces = forces.astype(float)
    if not batch.axisymmetric:
        forces[..., 0, :] -= forces.sum(axis=-2)
    return forces
