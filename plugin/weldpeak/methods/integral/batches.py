"""The domain in batches of elements, faces or nodes, with all that the quadrature needs beside the loads.

Elements are in single precision, for speed. The letters of `einsum` are the same throughout this package:

=======  ============================================================
i, j, m  components of a vector
a        the element's own coordinates
k        0 for the displacement relative to the line, 1 for the line's motion
l        load
s        step to a station whose window may hold the point
p        quadrature point, or node
e        element, or face
=======  ============================================================
"""

from collections.abc import Iterator
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot
from weldpeak.frozen import frozen
from weldpeak.methods.integral.domain import Domain
from weldpeak.methods.integral.front import NotchFront
from weldpeak.methods.integral.kernels import chunks, inverse_jacobian
from weldpeak.methods.integral.polar import Polar, Windows
from weldpeak.methods.integral.rings import Rings, outside_core
from weldpeak.model.elements import Element, at_nodes, by_kind, element, element_nodes, quadrature
from weldpeak.model.mesh import Mesh
from weldpeak.model.shapes import Shape
from weldpeak.welds.lines import Welds

SINGLE = np.float32

# Quadrature points along an edge. A plane model has few elements, and can afford more.
_ORDER_2D = 8
_ORDER_3D = 3
_ORDER_FACES = 4
_TIP_SPARING_POWER = 4  # of the radius, in the motion that probes the flanks
_ALONG_THE_LINE = 0.5  # a face runs along the line if the cosine between its normal and the line is smaller


class Rule(NamedTuple):
    """A kind of element, and its shape functions at the quadrature points."""

    kind: Element
    values: Floats  # (points, nodes)
    derivatives: Floats  # (own axes, points, nodes)
    weights: Floats  # (points, 1)

    @staticmethod
    @cache
    def of(kind: Element, order: int, dtype: type) -> "Rule":
        points, weights = quadrature(kind.shape, order)
        arrays = kind.values(points), kind.derivatives(points), weights[:, None]
        return Rule(kind, *(array.astype(dtype) for array in arrays))


class ElementBatch(NamedTuple):
    """Elements of one kind within the rings.

    Attributes
    ----------
    slots : (elements, nodes)
        -1 for a dropped midside node.
    polar, windows
        Of the quadrature points.
    axes : (3, 3, elements)
        Those of each element's arc, in rows.
    to_polar : (3, own axes, points, elements)
        The derivatives of the element's own coordinates along the polar directions, in 1 / mm.
    volumes : (points, elements)
        In mm^3.
    """

    rule: Rule
    slots: Ints
    polar: Polar
    windows: Windows
    axes: Floats
    to_polar: Floats
    volumes: Floats
    poisson: Floats
    axisymmetric: bool

    def deformation(self, nodal: Floats) -> tuple[Floats, Floats]:
        """In polar components: the first displacement (i, l, p, e), and twice each strain (i, m, k, l, p, e).

        `nodal` (j, k, l, nodes, e) are displacements in the model's axes.
        """
        rule = self.rule
        basis = self.polar.basis
        nodal = np.einsum("ije,j...e->i...e", self.axes, nodal.astype(SINGLE, copy=False))
        gradients = np.einsum("iape,ajklpe->ijklpe", self.to_polar, rule.derivatives[:, None, None, None] @ nodal)
        gradients = np.einsum("ijklpe,mjpe->imklpe", gradients, basis)
        # Only the hoop strain needs the line's motion itself.
        needed = nodal if self.axisymmetric else nodal[:, :1]
        displacements = np.einsum("ijpe,jklpe->iklpe", basis, rule.values @ needed)
        if self.axisymmetric:
            gradients[2, 2] = -np.einsum("iklpe,ipe->klpe", displacements[:2], self.polar.bending)
        return displacements[:, 0], gradients + gradients.swapaxes(0, 1)

    def hooke(self, doubled_strain: Floats) -> Floats:
        """The stress (3, 3, ..., elements) for a shear modulus of 1. It takes the place of the strain."""
        stress = doubled_strain
        of_dilatation = self.poisson / (1 - 2 * self.poisson) * (stress[0, 0] + stress[1, 1] + stress[2, 2])
        for axis in range(3):
            stress[axis, axis] += of_dilatation
        return stress

    def nodal_forces(self, stress: Floats) -> Floats:
        """(j, l, nodes, e), in the model's axes: the integral of a `stress` (i, m, l, p, e) times grad N."""
        rule = self.rule
        polar = self.polar
        flux = np.einsum("iape,imlpe->amlpe", self.to_polar * self.volumes, stress)
        flux = np.einsum("amlpe,mjpe->ajlpe", flux, polar.basis)
        local = sum(derivative.T @ part for part, derivative in zip(flux, rule.derivatives, strict=True))
        if self.axisymmetric:
            hoop_stress = stress[2, 2] * self.volumes
            local -= rule.values.T @ np.einsum("lpe,ipe,ijpe->jlpe", hoop_stress, polar.bending, polar.basis[:2])
        return np.einsum("ije,ilpe->jlpe", self.axes, local)


class FaceBatch(NamedTuple):
    """Free faces of one shape. `areas` (3, points, faces) is n dA in polar components; the rest as in elements."""

    rule: Rule
    slots: Ints
    polar: Polar
    windows: Windows
    axes: Floats
    areas: Floats


class Probe(NamedTuple):
    """At some slots, a motion that opens the flanks but spares the tip.

    The work of the nodal forces on it, times the weight q, measures the pressure on the flanks.

    Attributes
    ----------
    motion : (3, 1, slots)
        In the model's axes: r^4 times the angle from the bisector, in the angular direction.
    radius, along : (1, slots)
        In mm: from the line, and from the middle of each slot's arc.
    """

    motion: Floats
    radius: Floats
    along: Floats


def opening_motion(polar: Polar, bisector_angle: Floats) -> Floats:
    """That of a `Probe`, in the angular direction."""
    return polar.radius**_TIP_SPARING_POWER * (polar.angle - bisector_angle)


@frozen
class Batches:
    """Makes the batches one at a time, so that they need no memory.

    Attributes
    ----------
    mesh, welds, front, rings, on_plane, poisson, axisymmetric
        As in `NotchIntegral`.
    """

    mesh: Mesh
    welds: Welds
    front: NotchFront
    rings: Rings
    domain: Domain
    on_plane: Bools
    poisson: Floats
    axisymmetric: bool

    @cached_property
    def of_elements(self) -> list[tuple[Rule, Ints]]:
        """The arguments of `elements`."""
        by_rule = self.elements_among(slice(0, len(self.domain.elements)))
        return [(rule, part) for rule, entries in by_rule for part in chunks(entries, len(rule.weights))]

    @cached_property
    def of_faces(self) -> list[tuple[Rule, Ints, Ints]]:
        """The arguments of `faces`."""
        return [
            (rule, entries[part], faces[part])
            for rule, entries, faces in self.faces_among(slice(0, len(self.domain.elements)))
            for part in chunks(np.arange(len(faces)), len(rule.weights))
        ]

    def elements_among(self, entries: slice) -> Iterator[tuple[Rule, Ints]]:
        """These entries by their kind."""
        for kind, own in by_kind(self.mesh, self.domain.elements[entries]):
            yield Rule.of(kind, _ORDER_2D if self.mesh.is_plane else _ORDER_3D, SINGLE), entries.start + own

    def faces_among(self, entries: slice) -> Iterator[tuple[Rule, Ints, Ints]]:
        """Their free faces by shape, each with its entry. Those in the plane that halves a crack do no work."""
        stations = self.welds.stations
        surface = self.welds.surface
        owners, faces = surface.faces_of(self.domain.elements[entries])
        owners += entries.start
        arcs = self.domain.element_arcs[owners]
        lengthwise = np.abs(dot(surface.normals.take(faces, 0), stations.tangents.take(arcs, 0))) < _ALONG_THE_LINE
        is_ligament = stations.mirrored[arcs] & self.on_plane[faces] & lengthwise
        for shape in Shape.TRIANGLE, Shape.QUADRILATERAL:
            chosen = np.flatnonzero(~is_ligament & (surface.corner_counts[faces] == shape.topology.corner_count))
            if len(chosen):
                yield Rule.of(element(shape, True), _ORDER_FACES, float), owners[chosen], faces[chosen]

    def elements(self, rule: Rule, entries: Ints) -> ElementBatch | None:
        """None if no point of these entries has any weight."""
        front = self.front
        arcs = self.domain.element_arcs[entries]
        nodes = element_nodes(self.mesh, rule.kind, self.domain.elements[entries])
        offsets = front.offsets(arcs, at_nodes(self.mesh.coordinates, rule.kind, nodes)).astype(SINGLE)
        radii = front.radii(arcs, np.concatenate([offsets, rule.values @ offsets], axis=1))
        within = np.flatnonzero(radii.min(axis=0) < self.domain.radii[arcs])
        if not len(within):
            return None
        arcs = arcs[within]
        offsets = offsets.take(within, -1)
        polar = self._polar(entries[within], arcs, rule.values @ offsets)
        inverse, volumes = inverse_jacobian(rule.derivatives[:, None] @ offsets)
        volumes *= rule.weights * (polar.place.stretch if self.axisymmetric else 1)
        return ElementBatch(
            rule=rule,
            slots=self.domain.slots_of(self.mesh, rule.kind, entries[within]),
            polar=polar,
            windows=self.windows(arcs, polar.radius, polar.place.along),
            axes=front.axes.take(arcs, -1).astype(SINGLE),
            to_polar=np.einsum("ijpe,jape->iape", polar.basis, inverse),
            volumes=volumes,
            poisson=self.poisson[arcs].astype(SINGLE),
            axisymmetric=self.axisymmetric,
        )

    def faces(self, rule: Rule, entries: Ints, faces: Ints) -> FaceBatch:
        surface = self.welds.surface
        arcs = self.domain.element_arcs[entries]
        nodes = self._nodes_of(rule, faces)
        node_offsets = self.front.offsets(arcs, at_nodes(surface.points, rule.kind, nodes))
        first_tangent, second_tangent = rule.derivatives[:, None] @ node_offsets
        areas = np.cross(first_tangent, second_tangent, axis=0) * rule.weights
        offsets = rule.values @ node_offsets
        if surface.is_plane:  # the faces are strips of some height
            areas /= np.ptp(node_offsets[2], axis=0)
            offsets[2] = 0
        polar = self._polar(entries, arcs, offsets)
        areas = np.einsum("ijpe,jpe->ipe", polar.basis, areas) * (polar.place.stretch if self.axisymmetric else 1)
        areas[:2] *= outside_core(polar.radius, self.rings.radii[arcs])

        slots = self.slots_of_faces(rule, entries, faces)
        windows = self.windows(arcs, polar.radius, polar.place.along)
        return FaceBatch(rule, slots, polar, windows, self.front.axes.take(arcs, -1), areas)

    def slots_of_faces(self, rule: Rule, entries: Ints, faces: Ints) -> Ints:
        """(faces, nodes), with -1 for a dropped midside node."""
        nodes = self._nodes_of(rule, faces)
        mesh_nodes = np.where(nodes >= 0, nodes % self.domain.node_count, -1)  # a strip's far edge repeats the nodes
        return self.domain.slots(self.front.lines[self.domain.element_arcs[entries]], mesh_nodes)

    def probe(self, slots: Ints) -> Probe:
        domain = self.domain
        arcs = domain.slot_arcs[slots]
        points = self.mesh.coordinates.take(domain.slot_nodes[slots], 0)
        polar = self._polar(domain.slot_elements[slots], arcs, self.front.offsets(arcs, points.T[:, None]))
        opening = opening_motion(polar, self.front.bisector_angles.mean(axis=1)[arcs])
        motion = np.einsum("ije,ipe->jpe", self.front.axes.take(arcs, -1), opening * polar.basis[1])
        return Probe(motion, polar.radius, polar.place.along)

    def windows(self, arcs: Ints, radius: Floats, along: Floats) -> Windows:
        return Windows.over(self.front, self.rings, arcs, radius, along)

    def _nodes_of(self, rule: Rule, faces: Ints) -> Ints:
        surface = self.welds.surface
        corner_count = rule.kind.shape.topology.corner_count
        return np.hstack([surface.corners[faces, :corner_count], surface.midsides[faces, :corner_count]])

    def _polar(self, entries: Ints, arcs: Ints, offsets: Floats) -> Polar:
        return Polar.of(self.front, arcs, offsets, self.domain.centres.take(entries, 0))
