"""Quadrature of the reciprocal work over the elements and the free faces of each ring."""

from dataclasses import dataclass

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, matches
from weldpeak.methods.integral import integrands
from weldpeak.methods.integral.domain import Domain
from weldpeak.methods.integral.duals import Duals
from weldpeak.methods.integral.front import NotchFront
from weldpeak.methods.integral.polar import Polar, Windows
from weldpeak.methods.integral.rings import CORE, Rings
from weldpeak.model.elements import Element, at_nodes, element, element_nodes, quadrature
from weldpeak.model.mesh import Mesh
from weldpeak.model.shapes import Shape
from weldpeak.welds.surface import Surface

_POINTS_AT_ONCE = 30_000  # so that the arrays stay in the cache
_ORDER_2D, _ORDER_3D = 8, 3
_REAL = np.float32


@dataclass(frozen=True, eq=False)
class Integrator:
    mesh: Mesh
    front: NotchFront
    rings: Rings
    domain: Domain
    duals: Duals
    poisson: Floats  # per station; in plane stress, the value that gives it the laws of plane strain
    axisymmetric: bool

    def over_elements(self, motions: Floats) -> tuple[Floats, Floats]:
        """Takes u and m as (slots, 3, 2, loads). Returns the work (4, loads, stations), forces (3, loads, slots)."""
        work = np.zeros((4, motions.shape[-1], len(self.poisson)))
        forces = np.zeros((3, motions.shape[-1], len(motions) + 1))  # the last is for dropped nodes
        for kind, chosen in self.domain.by_kind(self.mesh):
            points, weights = quadrature(kind.shape, _ORDER_2D if self.mesh.is_plane else _ORDER_3D)
            rule = [array.astype(_REAL) for array in (kind.values(points), kind.derivatives(points), weights[:, None])]
            for part in chunks(chosen, len(weights)):
                self._add_elements(kind, part, rule, motions, work, forces)
        return work, forces

    def over_faces(self, surface: Surface, motions: Floats, skipped: Bools) -> Floats:
        """The surface term (4, loads, stations). `skipped` is per entry of `faces_in`."""
        work = np.zeros((4, motions.shape[-1], len(self.poisson)))
        entries, faces = (index[~skipped] for index in self.faces_in(surface))
        for count, shape in (3, Shape.TRIANGLE), (4, Shape.QUADRILATERAL):
            kind, (points, weights) = element(shape, True), quadrature(shape, 4)
            rule = [kind.values(points), kind.derivatives(points), weights[:, None]]
            for part in chunks(np.flatnonzero(surface.corner_counts[faces] == count), len(weights)):
                self._add_faces(surface, kind, faces[part], entries[part], rule, motions, work)
        return work

    def faces_in(self, surface: Surface) -> tuple[Ints, Ints]:
        """The free faces of the domain: each one's entry there, and the face."""
        return matches(self.domain.elements, surface.elements)

    def on_flanks(self, forces: Floats) -> Floats:
        """(loads, stations): the work of the nodal forces on a motion that opens the flanks but spares the tip."""
        front, domain, total = self.front, self.domain, np.zeros((forces.shape[1], len(self.poisson)))
        for slots in chunks(np.argsort(domain.slot_arcs, kind="stable"), 1):
            arcs, points = domain.slot_arcs[slots], self.mesh.coordinates.take(domain.slot_nodes[slots], 0)
            polar = self._polar(domain.slot_elements[slots], arcs, front.offsets(arcs, points.T[:, None]))
            opening = polar.radius**4 * (polar.angle - front.bisector_angles.mean(axis=1)[arcs])
            own = front.local(arcs, forces.take(slots, -1))
            Windows.over(front, self.rings, polar).add(
                [np.einsum("ipe,ile->lpe", opening * polar.basis[1], own)], total
            )
        return total

    def _polar(self, entries: Ints, arcs: Ints, offsets: Floats) -> Polar:
        return Polar.of(self.front, arcs, offsets, self.domain.centres.take(entries, 0))

    def _add_elements(
        self, kind: Element, entries: Ints, rule: list[Floats], motions: Floats, work: Floats, forces: Floats
    ) -> None:
        """Axes are i, j, m: components; a: the element's own; k: u or m; l: load; p: point or node; e: element."""
        values, derivatives, weights = rule
        arcs = self.domain.element_arcs[entries]
        nodes = element_nodes(self.mesh, kind, self.domain.elements[entries])
        corners = self.front.offsets(arcs, at_nodes(self.mesh.coordinates, kind, nodes)).astype(_REAL)
        radii = self.front.radii(arcs, np.concatenate([corners, values @ corners], axis=1))
        within = np.flatnonzero(radii.min(axis=0) < self.domain.radii[arcs])  # the others have no weight
        if not len(within):
            return
        entries, arcs, corners = entries[within], arcs[within], corners.take(within, -1)
        slots = self.domain.slots(self.front.lines[arcs], nodes[within])
        polar = self._polar(entries, arcs, values @ corners)
        inverse, volumes = inverse_jacobian(derivatives[:, None] @ corners)
        volumes *= weights * (polar.place.stretch if self.axisymmetric else 1)
        to_polar = np.einsum("ijpe,jape->iape", polar.basis, inverse)

        nodal = at_nodes(motions, kind, slots)
        if not self.axisymmetric:
            nodal[:, 1] -= nodal[:, 1, :, :1].copy()  # single precision must not meet a large translation
        nodal = self.front.local(arcs, nodal.astype(_REAL))
        gradients = np.einsum("iape,ajklpe->ijklpe", to_polar, derivatives[:, None, None, None] @ nodal)
        gradients = np.einsum("ijklpe,mjpe->imklpe", gradients, polar.basis)
        moved = np.einsum("ijpe,jklpe->iklpe", polar.basis, values @ nodal[:, : 1 + self.axisymmetric])
        if self.axisymmetric:
            gradients[2, 2] = -np.einsum("iklpe,ipe->klpe", moved[:2], polar.bending)
        strains = gradients + gradients.swapaxes(0, 1)  # doubled
        stress, poisson = strains[:, :, 0] + strains[:, :, 1], self.poisson[arcs].astype(_REAL)
        pressure = poisson / (1 - 2 * poisson) * (stress[0, 0] + stress[1, 1] + stress[2, 2])
        for axis in range(3):
            stress[axis, axis] += pressure

        windows = Windows.over(self.front, self.rings, polar)
        for mode, dual, rate in integrands.duals_at(self.front, self.duals, self.poisson, polar):
            terms = integrands.in_volume(dual, rate, polar, stress, moved[:, 0], strains[:, :, 1])
            windows.add([term * volumes for term in terms], work[mode])

        flux = np.einsum("iape,imlpe->amlpe", to_polar * volumes, stress)
        flux = np.einsum("amlpe,mjpe->ajlpe", flux, polar.basis)
        own = sum(slope.T @ part for part, slope in zip(flux, derivatives, strict=True))
        if self.axisymmetric:
            own -= values.T @ np.einsum("lpe,ipe,ijpe->jlpe", stress[2, 2] * volumes, polar.bending, polar.basis[:2])
        _scatter(np.einsum("ije,ilpe->jlpe", self.front.axes.take(arcs, -1).astype(_REAL), own), kind, slots.T, forces)

    def _add_faces(
        self,
        surface: Surface,
        kind: Element,
        faces: Ints,
        entries: Ints,
        rule: list[Floats],
        motions: Floats,
        work: Floats,
    ) -> None:
        values, derivatives, weights = rule
        count, arcs = kind.shape.topology.corner_count, self.domain.element_arcs[entries]
        nodes = np.hstack([surface.corners[faces, :count], surface.midsides[faces, :count]])
        corners = self.front.offsets(arcs, at_nodes(surface.points, kind, nodes))
        first, second = derivatives[:, None] @ corners
        areas, offsets = np.cross(first, second, axis=0) * weights, values @ corners
        if surface.is_plane:  # the faces are strips of some height
            areas /= np.ptp(corners[2], axis=0)
            offsets[2] = 0
        polar = self._polar(entries, arcs, offsets)
        areas = np.einsum("ijpe,jpe->ipe", polar.basis, areas) * (polar.place.stretch if self.axisymmetric else 1)
        # In the core the exact shape of the flanks must not count: that is what lets a gap pass for a crack.
        areas[:2] *= np.minimum(polar.radius / (CORE * self.rings.radii[arcs]), 1) ** 2
        slots = self.domain.slots(self.front.lines[arcs], np.where(nodes >= 0, nodes % self.domain.node_count, -1))
        nodal = self.front.local(arcs, at_nodes(motions, kind, slots)[:, 0])
        moved, windows = (
            np.einsum("ijpe,jlpe->ilpe", polar.basis, values @ nodal),
            Windows.over(self.front, self.rings, polar),
        )
        for mode, dual, _ in integrands.duals_at(self.front, self.duals, self.poisson, polar):
            windows.add([integrands.on_surface(dual, areas, moved)], work[mode])


def inverse_jacobian(jacobian: Floats) -> tuple[Floats, Floats]:
    """Of (local axes, 3, ...): the inverse (3, local axes, ...), and the size of the determinant."""
    rows = list(jacobian)
    if len(rows) == 2:
        normal = np.cross(rows[0], rows[1], axis=0)
        rows.append(normal / np.sqrt(np.einsum("i...,i...->...", normal, normal)))
    cofactors = np.array(
        [
            [rows[a - 2][i - 2] * rows[a - 1][i - 1] - rows[a - 2][i - 1] * rows[a - 1][i - 2] for a in range(3)]
            for i in range(3)
        ]
    )
    determinant = np.einsum("i...,i...->...", rows[0], cofactors[:, 0])
    return cofactors[:, : len(jacobian)] / determinant, np.abs(determinant)


def _scatter(own: Floats, kind: Element, slots: Ints, totals: Floats) -> None:
    """Add (3, loads, nodes, elements) to their slots. A dropped midside node hands its share to its corners."""
    if slots.min() < 0:
        node, column = np.nonzero(slots < 0)
        ends = np.array(kind.shape.topology.edges)[node - kind.shape.topology.corner_count]
        by_node = np.moveaxis(own, (2, 3), (0, 1))
        np.add.at(by_node, (ends, column[:, None]), by_node[node, column][:, None] / 2)
    slots = slots.ravel()
    for total, values in zip(totals.reshape(-1, totals.shape[-1]), own.reshape(-1, slots.size), strict=True):
        np.add.at(total, slots, values.astype(float))


def chunks(entries: Ints, points_each: int) -> list[Ints]:
    return np.array_split(entries, len(entries) * points_each // _POINTS_AT_ONCE + 1) if len(entries) else []
