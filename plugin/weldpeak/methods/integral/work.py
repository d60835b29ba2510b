"""Quadrature of the reciprocal work over the elements and the free faces of each ring.

The volume integral runs in single precision, for speed. The letters of `einsum` are the same throughout:

=======  ============================================================
i, j, m  components of a vector
a        the element's own coordinates
k        0 for the displacement relative to the line, 1 for the line's motion
l        load
p        quadrature point, or node
e        element, or face
=======  ============================================================
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, matches
from weldpeak.methods.integral import integrands
from weldpeak.methods.integral.domain import Domain
from weldpeak.methods.integral.duals import Duals
from weldpeak.methods.integral.front import NotchFront
from weldpeak.methods.integral.kernels import assemble, chunks, inverse_jacobian
from weldpeak.methods.integral.polar import Polar, Windows
from weldpeak.methods.integral.rings import CORE, Rings
from weldpeak.model.elements import Element, at_nodes, element, element_nodes, quadrature
from weldpeak.model.mesh import Mesh
from weldpeak.model.shapes import Shape
from weldpeak.welds.surface import Surface

# Quadrature points along an edge. A plane model has few elements, and can afford more.
_ORDER_2D = 8
_ORDER_3D = 3
_ORDER_FACES = 4
_SINGLE = np.float32
_TIP_SPARING_POWER = 4  # of the radius, in the motion that probes the flanks


class _Rule(NamedTuple):
    """A kind of element, and its shape functions at the quadrature points."""

    kind: Element
    values: Floats  # (points, nodes)
    derivatives: Floats  # (own axes, points, nodes)
    weights: Floats  # (points, 1)

    @classmethod
    def of(cls, kind: Element, order: int, dtype: type) -> "_Rule":
        points, weights = quadrature(kind.shape, order)
        arrays = kind.values(points), kind.derivatives(points), weights[:, None]
        return cls(kind, *(array.astype(dtype) for array in arrays))


@dataclass(frozen=True, eq=False)
class Integrator:
    """Sums the terms of `integrands` for all stations, in one pass over the domain.

    Attributes
    ----------
    mesh, front, rings, domain, poisson, axisymmetric
        As in `NotchIntegral`.
    duals : Duals
        The dual fields of each station.
    """

    mesh: Mesh
    front: NotchFront
    rings: Rings
    domain: Domain
    duals: Duals
    poisson: Floats
    axisymmetric: bool

    def over_elements(self, motions: Floats) -> tuple[Floats, Floats]:
        """The volume terms, and the nodal forces that balance the stress.

        Parameters
        ----------
        motions : ndarray, shape (slots, 3, 2, loads)
            The displacement relative to the line's motion, and that motion, in mm.

        Returns
        -------
        work : ndarray, shape (4, loads, stations)
            With the duals of K1, K2, K3 and T.
        forces : ndarray, shape (3, loads, slots + 1)
            In the model's axes, for a shear modulus of 1. The last column is spare.
        """
        load_count = motions.shape[-1]
        work = np.zeros((4, load_count, len(self.poisson)))
        forces = np.zeros((3, load_count, len(motions) + 1))
        for kind, chosen in self.domain.by_kind(self.mesh):
            rule = _Rule.of(kind, _ORDER_2D if self.mesh.is_plane else _ORDER_3D, _SINGLE)
            for entries in chunks(chosen, len(rule.weights)):
                self._add_elements(rule, entries, motions, work, forces)
        return work, forces

    def over_faces(self, surface: Surface, motions: Floats, skipped: Bools) -> Floats:
        """The surface term.

        Parameters
        ----------
        surface : Surface
            The model's free faces.
        motions : ndarray, shape (slots, 3, 2, loads)
            As for `over_elements`.
        skipped : ndarray of bool
            For each face of `faces_in`, whether to leave it out.

        Returns
        -------
        ndarray, shape (4, loads, stations)
            The work with the duals of K1, K2, K3 and T.
        """
        work = np.zeros((4, motions.shape[-1], len(self.poisson)))
        entries, faces = self.faces_in(surface)
        for shape in Shape.TRIANGLE, Shape.QUADRILATERAL:
            rule = _Rule.of(element(shape, True), _ORDER_FACES, float)
            chosen = np.flatnonzero(~skipped & (surface.corner_counts[faces] == shape.topology.corner_count))
            for part in chunks(chosen, len(rule.weights)):
                self._add_faces(surface, rule, faces[part], entries[part], motions, work)
        return work

    def faces_in(self, surface: Surface) -> tuple[Ints, Ints]:
        """The free faces of the domain's elements.

        Parameters
        ----------
        surface : Surface
            The model's free faces.

        Returns
        -------
        entries, faces : ndarray, shape (n,)
            For each, its element's entry in the domain and its index in the surface.
        """
        return matches(self.domain.elements, surface.elements)

    def on_flanks(self, forces: Floats) -> Floats:
        """A measure of the pressure on the flanks.

        It is the work of the nodal forces on a motion that opens the flanks but spares the tip: q r^4 times the
        angle from the bisector, in the angular direction. Only ratios between loads have a meaning.

        Parameters
        ----------
        forces : ndarray, shape (3, loads, slots + 1)
            From `over_elements`.

        Returns
        -------
        ndarray, shape (loads, stations)
        """
        domain = self.domain
        bisectors = self.front.bisector_angles.mean(axis=1)
        total = np.zeros((forces.shape[1], len(self.poisson)))
        for slots in chunks(np.argsort(domain.slot_arcs, kind="stable"), points_each=1):
            arcs = domain.slot_arcs[slots]
            points = self.mesh.coordinates.take(domain.slot_nodes[slots], 0)
            polar = self._polar(domain.slot_elements[slots], arcs, self.front.offsets(arcs, points.T[:, None]))
            opening = polar.radius**_TIP_SPARING_POWER * (polar.angle - bisectors[arcs])
            local_forces = self.front.local(arcs, forces.take(slots, -1))
            work = np.einsum("ipe,ile->lpe", opening * polar.basis[1], local_forces)
            Windows.over(self.front, self.rings, polar).add([work], total)
        return total

    def _polar(self, entries: Ints, arcs: Ints, offsets: Floats) -> Polar:
        return Polar.of(self.front, arcs, offsets, self.domain.centres.take(entries, 0))

    def _add_elements(self, rule: _Rule, entries: Ints, motions: Floats, work: Floats, forces: Floats) -> None:
        """Add one batch of elements to `work` and `forces`."""
        arcs = self.domain.element_arcs[entries]
        nodes = element_nodes(self.mesh, rule.kind, self.domain.elements[entries])
        offsets = self.front.offsets(arcs, at_nodes(self.mesh.coordinates, rule.kind, nodes)).astype(_SINGLE)
        radii = self.front.radii(arcs, np.concatenate([offsets, rule.values @ offsets], axis=1))
        within = np.flatnonzero(radii.min(axis=0) < self.domain.radii[arcs])  # the others have no weight
        if not len(within):
            return
        arcs = arcs[within]
        offsets = offsets.take(within, -1)
        slots = self.domain.slots(self.front.lines[arcs], nodes[within])

        polar = self._polar(entries[within], arcs, rule.values @ offsets)
        inverse, volumes = inverse_jacobian(rule.derivatives[:, None] @ offsets)
        volumes *= rule.weights * (polar.place.stretch if self.axisymmetric else 1)
        to_polar = np.einsum("ijpe,jape->iape", polar.basis, inverse)
        displacement, strains = self._deformation(rule, polar, to_polar, slots, motions)
        stress = _hooke(strains[:, :, 0] + strains[:, :, 1], self.poisson[arcs].astype(_SINGLE))

        windows = Windows.over(self.front, self.rings, polar)
        for mode, dual, rate in integrands.duals_at(self.front, self.duals, self.poisson, polar):
            terms = integrands.in_volume(dual, rate, polar, stress, displacement, strains[:, :, 1])
            windows.add([term * volumes for term in terms], work[mode])
        assemble(self._nodal_forces(rule, polar, to_polar, volumes, stress), rule.kind, slots.T, forces)

    def _deformation(
        self, rule: _Rule, polar: Polar, to_polar: Floats, slots: Ints, motions: Floats
    ) -> tuple[Floats, Floats]:
        """In polar components: the relative displacement (i, l, p, e), and twice the strains (i, m, k, l, p, e)."""
        nodal = at_nodes(motions, rule.kind, slots)
        if not self.axisymmetric:
            nodal[:, 1] -= nodal[:, 1, :, :1].copy()  # single precision must not meet a large translation
        nodal = self.front.local(polar.arcs, nodal.astype(_SINGLE))
        gradients = np.einsum("iape,ajklpe->ijklpe", to_polar, rule.derivatives[:, None, None, None] @ nodal)
        gradients = np.einsum("ijklpe,mjpe->imklpe", gradients, polar.basis)
        # Only the hoop strain needs the line's motion itself.
        needed = nodal if self.axisymmetric else nodal[:, :1]
        displacements = np.einsum("ijpe,jklpe->iklpe", polar.basis, rule.values @ needed)
        if self.axisymmetric:
            gradients[2, 2] = -np.einsum("iklpe,ipe->klpe", displacements[:2], polar.bending)
        return displacements[:, 0], gradients + gradients.swapaxes(0, 1)

    def _nodal_forces(self, rule: _Rule, polar: Polar, to_polar: Floats, volumes: Floats, stress: Floats) -> Floats:
        """(3, loads, nodes, elements), in the model's axes: the integral of stress times shape-function gradient."""
        flux = np.einsum("iape,imlpe->amlpe", to_polar * volumes, stress)
        flux = np.einsum("amlpe,mjpe->ajlpe", flux, polar.basis)
        local = sum(derivative.T @ part for part, derivative in zip(flux, rule.derivatives, strict=True))
        if self.axisymmetric:
            of_hoop_stress = np.einsum("lpe,ipe,ijpe->jlpe", stress[2, 2] * volumes, polar.bending, polar.basis[:2])
            local -= rule.values.T @ of_hoop_stress
        return np.einsum("ije,ilpe->jlpe", self.front.axes.take(polar.arcs, -1).astype(_SINGLE), local)

    def _add_faces(
        self, surface: Surface, rule: _Rule, faces: Ints, entries: Ints, motions: Floats, work: Floats
    ) -> None:
        """Add one batch of faces to `work`."""
        corner_count = rule.kind.shape.topology.corner_count
        arcs = self.domain.element_arcs[entries]
        nodes = np.hstack([surface.corners[faces, :corner_count], surface.midsides[faces, :corner_count]])
        node_offsets = self.front.offsets(arcs, at_nodes(surface.points, rule.kind, nodes))
        first_tangent, second_tangent = rule.derivatives[:, None] @ node_offsets
        areas = np.cross(first_tangent, second_tangent, axis=0) * rule.weights
        offsets = rule.values @ node_offsets
        if surface.is_plane:  # the faces are strips of some height
            areas /= np.ptp(node_offsets[2], axis=0)
            offsets[2] = 0
        polar = self._polar(entries, arcs, offsets)
        areas = np.einsum("ijpe,jpe->ipe", polar.basis, areas) * (polar.place.stretch if self.axisymmetric else 1)
        # In the core the exact shape of the flanks must not count: that is what lets a gap pass for a crack.
        areas[:2] *= np.minimum(polar.radius / (CORE * self.rings.radii[arcs]), 1) ** 2

        mesh_nodes = np.where(nodes >= 0, nodes % self.domain.node_count, -1)  # a strip's far edge repeats the nodes
        slots = self.domain.slots(self.front.lines[arcs], mesh_nodes)
        nodal = self.front.local(arcs, at_nodes(motions, rule.kind, slots)[:, 0])
        displacement = np.einsum("ijpe,jlpe->ilpe", polar.basis, rule.values @ nodal)
        windows = Windows.over(self.front, self.rings, polar)
        for mode, dual, _ in integrands.duals_at(self.front, self.duals, self.poisson, polar):
            windows.add([integrands.on_surface(dual, areas, displacement)], work[mode])


def _hooke(doubled_strain: Floats, poisson: Floats) -> Floats:
    """The stress (3, 3, ...) for a shear modulus of 1. It takes the place of the strain."""
    stress = doubled_strain
    of_dilatation = poisson / (1 - 2 * poisson) * (stress[0, 0] + stress[1, 1] + stress[2, 2])
    for axis in range(3):
        stress[axis, axis] += of_dilatation
    return stress
