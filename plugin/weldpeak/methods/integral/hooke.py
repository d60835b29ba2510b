"""Whether Hooke's law turns the displacements into the stored stresses, as the integral assumes.

Plastic or initial strain, or a steep temperature gradient, breaks that assumption without a trace in the
displacements. So the two stresses are compared at a sample of nodes in the rings. Both are averaged at the nodes
in the same way, since some files hold only averaged stresses.
"""

from typing import NamedTuple

import numpy as np

from weldpeak.arrays import Floats, Ints, dot, flags, in_order
from weldpeak.cores import in_parallel
from weldpeak.frozen import frozen
from weldpeak.methods.integral.evaluation import NotchIntegral
from weldpeak.methods.integral.kernels import chunks, hand_to_corners, inverse_jacobian
from weldpeak.model.elements import Element, at_nodes, by_kind, element_nodes
from weldpeak.model.model import Model
from weldpeak.model.tensors import as_components

_OUTER_PART = 0.45  # of the radius: nearer the tip, solvers differ in how they recover stresses
# The sample's size: enough for every station, and more for a model with few.
_NODES_PER_ARC = 1
_SPARE_NODES = 300
_NEGLIGIBLE = 0.2  # of the highest stress round any station: a lower one is not held to its own size
_UNCAPPED_SHARE = 0.9  # of the sample
_WINDOW = np.arange(-3, 3)  # the arcs whose nodes count for a station: three to each side
_OFF_THE_CORNER = 1e-4  # of the way to the element's centre: a pyramid has no gradient at its apex


@frozen
class Comparison:
    """How the stored stresses agree with Hooke's law; NaN where there is nothing to compare.

    Attributes
    ----------
    shear_modulus : ndarray, shape (stations,)
        The one that best fits all rings of the station's material, in MPa.
    misfit : ndarray, shape (stations,)
        The root mean square of what is left, apart from a uniform pressure, over that of the stored stress.
    """

    shear_modulus: Floats
    misfit: Floats


class HookeCheck:
    """Compares the stored stresses in the outer part of the rings with those of the displacements, for any set.

    Parameters
    ----------
    model : Model
        Holds the stored stresses.
    integral : NotchIntegral
        Gives the rings.
    """

    def __init__(self, model: Model, integral: NotchIntegral) -> None:
        self._model = model
        self._integral = integral
        domain = integral.domain
        slots = _sampled_slots(integral)
        self._arcs = domain.slot_arcs[slots]

        # Each meeting of an element with a sampled node, one node after the other.
        corner_slots = domain.entry_slots[:, : model.mesh.corners.shape[1]]
        entries, corners = np.nonzero(flags(slots, len(domain.slot_keys))[corner_slots])
        samples, order = in_order(np.searchsorted(slots, corner_slots[entries, corners]))
        entries = entries[order]
        self._corners = corners[order]
        self._firsts = np.searchsorted(samples, np.arange(len(slots)))
        self._poisson = integral.poisson[domain.element_arcs[entries], None]
        elements = domain.elements[entries]
        self._elements, self._of_meetings = np.unique(elements, return_inverse=True)

        def gradients_of(part: tuple[Element, Ints]) -> _Gradients:
            kind, rows = part
            return _Gradients.at(integral, kind, rows, elements[rows], self._corners[rows])

        kinds = by_kind(model.mesh, elements)
        parts = [(kind, own) for kind, rows in kinds for own in chunks(rows, len(kind.nodes))]
        self._gradients = in_parallel(gradients_of, parts)

    def compare(self, displacements: Floats, result_set: int) -> Comparison:
        """With the `displacements` (nodes, 3) of that set, in mm."""
        integral = self._integral
        is_plane = self._model.mesh.is_plane
        station_count = len(integral.wanted)
        both = self._averaged_stresses(displacements, result_set)
        known = np.isfinite(both).all(axis=(1, 2))
        arcs = self._arcs[known]
        stored, stored_mean = _deviator_and_mean(both[known, 0], is_plane)
        hooke, hooke_mean = _deviator_and_mean(both[known, 1], is_plane)
        nearby, _, exist = integral.front.shifted(np.arange(station_count)[:, None], _WINDOW)

        def mean_nearby(values: Floats) -> Floats:
            totals = np.bincount(arcs, values, station_count)[nearby] * exist
            counts = np.bincount(arcs, minlength=station_count)[nearby] * exist
            return totals.sum(axis=1) / counts.sum(axis=1)

        with np.errstate(divide="ignore", invalid="ignore"):
            modulus = _fitted_modulus(integral, arcs, stored, hooke)
            deviator_error = stored - modulus[arcs, None] * hooke
            mean_error = stored_mean - modulus[arcs] * hooke_mean
            # The integral corrects for a uniform pressure, so only the variance of the mean stress counts.
            error = mean_nearby(dot(deviator_error, deviator_error) + mean_error**2) - mean_nearby(mean_error) ** 2
            level = mean_nearby(dot(stored, stored) + stored_mean**2)
            level = np.maximum(level, _NEGLIGIBLE**2 * np.fmax.reduce(level, initial=0))
            misfit = np.sqrt(np.maximum(error, 0) / level)
        return Comparison(np.where(modulus > 0, modulus, np.nan), misfit)

    def _averaged_stresses(self, displacements: Floats, result_set: int) -> Floats:
        """(samples, 2, 6): as stored, and by Hooke's law for a shear modulus of 1."""
        model = self._model
        both = np.empty((len(self._corners), 2, 6))
        stored = model.results.corner_stresses(self._elements, result_set)
        both[:, 0] = stored[self._of_meetings, self._corners] * model.known_units().stress_mpa
        for gradients in self._gradients:
            both[gradients.rows, 1] = gradients.doubled_strains(displacements)
        both[:, 1, :3] += self._poisson / (1 - 2 * self._poisson) * (both[:, 1, :3] @ np.ones((3, 1)))
        return np.add.reduceat(both, self._firsts) / np.diff(self._firsts, append=len(both))[:, None, None]


class _Gradients(NamedTuple):
    """The shape functions' gradients at one corner of each of some elements of one kind.

    Attributes
    ----------
    rows : (n,)
        Which of the sample's meetings these are.
    nodes : (n, nodes)
        A dropped midside node has handed its factors to its corners, and stands for any other.
    factors : (n, 3, nodes)
        In 1 / mm.
    hoop : (n, nodes) or None
        Those that give the hoop strain u / r of a body of revolution.
    """

    rows: Ints
    nodes: Ints
    factors: Floats
    hoop: Floats | None

    @classmethod
    def at(cls, integral: NotchIntegral, kind: Element, rows: Ints, elements: Ints, corners: Ints) -> "_Gradients":
        nodes = element_nodes(integral.mesh, kind, elements)
        derivatives = kind.derivatives(kind.nodes + _OFF_THE_CORNER * (kind.centre - kind.nodes))
        derivatives = derivatives.swapaxes(1, 2).take(corners, -1)
        points = at_nodes(integral.mesh.coordinates, kind, nodes)
        inverse = inverse_jacobian(np.einsum("ane,ine->aie", derivatives, points))[0]
        factors = hand_to_corners(np.einsum("iae,ane->ine", inverse, derivatives), kind, nodes) * (nodes.T >= 0)
        hoop = None
        if integral.axisymmetric:
            hoop = np.eye(nodes.shape[1])[corners] / points[0, corners, np.arange(len(corners)), None]
        return cls(rows, np.where(nodes >= 0, nodes, nodes[:, :1]), factors.transpose(2, 0, 1).copy(), hoop)

    def doubled_strains(self, displacements: Floats) -> Floats:
        """(n, 6): grad u + its transpose."""
        nodal = displacements.take(self.nodes, 0)
        gradients = self.factors @ nodal
        if self.hoop is not None:
            gradients[:, 2, 2] = dot(self.hoop, nodal[..., 0])
        return as_components(gradients) + as_components(gradients.swapaxes(1, 2))


def _fitted_modulus(integral: NotchIntegral, arcs: Ints, stored: Floats, hooke: Floats) -> Floats:
    """(stations,): the least-squares factor between the two deviators, one for each material; 0 without data."""
    tip_elements = integral.tip_elements
    materials = np.unique(integral.mesh.material_numbers[tip_elements.elements], return_inverse=True)[1]
    first_at_station = np.searchsorted(tip_elements.stations, np.arange(len(integral.wanted)))
    materials = materials.take(first_at_station, mode="clip")  # a station between shells has none
    # The few nodes next to another line's tip have the largest stresses and the largest errors. They must not decide.
    levels = dot(hooke, hooke)
    cap = np.quantile(levels, _UNCAPPED_SHARE) if len(levels) else 0
    weights = np.where(levels > cap, cap / levels, 1) ** 2
    products = np.bincount(materials[arcs], weights * dot(hooke, stored), materials.max() + 1)
    squares = np.bincount(materials[arcs], weights * levels, materials.max() + 1)
    return np.where(squares > 0, products / squares, 0)[materials]


def _sampled_slots(integral: NotchIntegral) -> Ints:
    """Corner nodes in the outer part of the rings, spread evenly along the lines."""
    mesh = integral.mesh
    domain = integral.domain
    corners = mesh.corners.take(domain.elements, 0)
    # On the surface nothing cancels the false shear of a linear element, which its solver has removed.
    is_linear = flags(corners[~mesh.is_quadratic(domain.elements)], domain.node_count)
    has_false_shear = is_linear & flags(integral.welds.surface.corners % domain.node_count, domain.node_count)
    is_fit = flags(corners, domain.node_count) & ~has_false_shear
    slots = np.flatnonzero(is_fit[domain.slot_nodes] & integral.wanted[domain.slot_arcs])

    arcs = domain.slot_arcs
    radii = integral.front.locate(arcs[slots], mesh.coordinates.take(domain.slot_nodes[slots], 0)).radius
    shares = radii / integral.rings.radii[arcs[slots]]
    slots = slots[(shares > _OUTER_PART) & (shares < 1)]
    slots = slots[np.argsort(arcs[slots], kind="stable")]
    stride = len(slots) // (_NODES_PER_ARC * len(integral.wanted) + _SPARE_NODES) + 1
    return np.sort(slots[::stride])


def _deviator_and_mean(tensors: Floats, in_plane: bool) -> tuple[Floats, Floats]:
    """Both scaled so that their squares add up to the tensor's. A plane model's zz is left out."""
    normal_count = 2 if in_plane else 3
    normal = tensors[:, :normal_count]
    mean = normal.mean(axis=1)
    deviator = np.hstack([normal - mean[:, None], np.sqrt(2) * tensors[:, 3:]])
    return deviator, mean * np.sqrt(normal_count)
