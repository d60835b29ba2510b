"""Whether Hooke's law turns the displacements into the stored stresses, as the integral assumes.

Both are averaged at the nodes in the same way, since some files hold only averaged stresses.
"""

from dataclasses import dataclass

import numpy as np

from weldpeak.arrays import Floats, Ints, dot, flags, group_mean, positions
from weldpeak.methods.integral.evaluation import NotchIntegral
from weldpeak.methods.integral.work import inverse_jacobian
from weldpeak.model.elements import Element, at_nodes, element_nodes
from weldpeak.model.model import Model
from weldpeak.model.tensors import as_components

_OUTER_PART = 0.45  # of the radius: nearer the tip, solvers differ in how they recover stresses
_NODES_PER_ARC, _SPARE_NODES = 1, 300
_NEGLIGIBLE = 0.2  # of the highest stress round any station
_WINDOW = np.arange(-3, 3)
_OFF_THE_CORNER = 1e-4  # a pyramid has no gradient at its apex


@dataclass(frozen=True, eq=False)
class Comparison:
    """Per station; NaN where there is nothing to compare."""

    shear_modulus: Floats  # the one that best fits all rings of this station's material
    misfit: Floats  # what is left, relative to the stress, apart from a uniform pressure


def compare_with_stored(model: Model, integral: NotchIntegral, displacements: Floats, result_set: int) -> Comparison:
    mesh, count = model.mesh, len(integral.wanted)
    slots = _sampled_slots(integral)
    both = _averaged_stresses(model, integral, slots, displacements, result_set)
    known = np.isfinite(both).all(axis=(1, 2))
    arcs = integral.domain.slot_arcs[slots[known]]
    (stored, stored_mean), (hooke, hooke_mean) = (_split(one, mesh.is_plane) for one in both[known].swapaxes(0, 1))
    materials = np.unique(mesh.material_numbers[integral.tip_elements.elements], return_inverse=True)[1]
    materials = materials[np.searchsorted(integral.tip_elements.stations, np.arange(count))]
    around, _, exist = integral.front.shifted(np.arange(count)[:, None], _WINDOW)

    def mean_nearby(values: Floats) -> Floats:
        totals, counts = (np.bincount(arcs, weights, count)[around] * exist for weights in (values, None))
        return totals.sum(axis=1) / counts.sum(axis=1)

    with np.errstate(divide="ignore", invalid="ignore"):
        fitted, norms = (np.bincount(materials[arcs], dot(hooke, v), materials.max() + 1) for v in (stored, hooke))
        modulus = np.where(norms > 0, fitted / norms, 0)[materials]
        shear, pressure = stored - modulus[arcs, None] * hooke, stored_mean - modulus[arcs] * hooke_mean
        left = mean_nearby(dot(shear, shear) + pressure**2) - mean_nearby(pressure) ** 2
        level = mean_nearby(dot(stored, stored) + stored_mean**2)
        level = np.maximum(level, _NEGLIGIBLE**2 * np.fmax.reduce(level, initial=0))
        return Comparison(np.where(modulus > 0, modulus, np.nan), np.sqrt(np.maximum(left, 0) / level))


def _sampled_slots(integral: NotchIntegral) -> Ints:
    """Corner nodes in the outer part of the rings, spread evenly along the lines."""
    mesh, front, domain = integral.mesh, integral.front, integral.domain
    nodes, arcs = domain.slot_nodes, domain.slot_arcs
    radii = front.locate(arcs, mesh.coordinates.take(nodes, 0)).radius
    shares = radii / integral.rings.radii[arcs]
    usable = (shares > _OUTER_PART) & (shares < 1) & integral.wanted[arcs]
    usable &= flags(mesh.corners[domain.elements], domain.node_count)[nodes]
    # On the surface nothing cancels the false shear of a linear element, which its solver has removed.
    linear = mesh.corners[domain.elements[~mesh.is_quadratic(domain.elements)]]
    usable &= ~(flags(linear, domain.node_count)[nodes] & np.isin(nodes, integral.welds.surface.corners))
    slots = np.flatnonzero(usable)
    slots = slots[np.argsort(arcs[slots], kind="stable")]
    return np.sort(slots[:: len(slots) // (_NODES_PER_ARC * len(integral.wanted) + _SPARE_NODES) + 1])


def _averaged_stresses(
    model: Model, integral: NotchIntegral, slots: Ints, displacements: Floats, result_set: int
) -> Floats:
    """(slots, 2, 6): as stored, and by Hooke's law for a shear modulus of 1."""
    mesh, domain = model.mesh, integral.domain
    keys = integral.front.lines[domain.element_arcs, None] * domain.node_count + mesh.corners[domain.elements]
    entries, corners = np.nonzero(flags(domain.slot_nodes[slots], domain.node_count)[mesh.corners[domain.elements]])
    sampled = positions(domain.slot_keys[slots], keys[entries, corners]) >= 0
    entries, corners = entries[sampled], corners[sampled]
    both = np.zeros((len(entries), 2, 6))
    both[:, 0] = model.corner_stress(domain.elements[entries], corners, result_set)
    for kind, chosen in domain.by_kind(mesh):
        rows = np.flatnonzero(flags(chosen, len(keys))[entries])
        both[rows, 1] = _doubled_strains(integral, kind, domain.elements[entries[rows]], corners[rows], displacements)
    poisson = integral.poisson[domain.element_arcs[entries], None]
    both[:, 1, :3] += poisson / (1 - 2 * poisson) * both[:, 1, :3].sum(axis=1, keepdims=True)
    return group_mean(np.searchsorted(domain.slot_keys[slots], keys[entries, corners]), both, len(slots))


def _doubled_strains(integral: NotchIntegral, kind: Element, elements: Ints, corners: Ints, moved: Floats) -> Floats:
    nodes = element_nodes(integral.mesh, kind, elements)
    slopes = kind.derivatives(kind.nodes + _OFF_THE_CORNER * (kind.centre - kind.nodes))[:, corners]
    points, moved = (at_nodes(values, kind, nodes) for values in (integral.mesh.coordinates, moved))
    inverse = inverse_jacobian(np.einsum("aen,ine->aie", slopes, points))[0]
    gradients = np.einsum("iae,aje->eij", inverse, np.einsum("aen,ine->aie", slopes, moved))
    if integral.axisymmetric:
        own = 0, corners, np.arange(len(corners))
        gradients[:, 2, 2] = moved[own] / points[own]
    return as_components(gradients + gradients.swapaxes(1, 2))


def _split(tensors: Floats, in_plane: bool) -> tuple[Floats, Floats]:
    """The deviator and the mean stress, scaled so that their squares add up to the tensor's."""
    normal, shear = tensors[:, : 2 if in_plane else 3], tensors[:, 3:]
    mean = normal.mean(axis=1)
    return np.hstack([normal - mean[:, None], np.sqrt(2) * shear]), mean * np.sqrt(normal.shape[1])
