"""The domain of integration: the elements and nodes within the rings.

Where the rings of two lines overlap, each line needs its own copy of what they share. An *entry* is an element as
part of one line's ring, and a *slot* is a node as part of one line's ring.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, first_of_each, in_order, positions
from weldpeak.methods.integral.front import NotchFront
from weldpeak.methods.integral.rings import Rings
from weldpeak.model.elements import Element, element
from weldpeak.model.mesh import Mesh
from weldpeak.welds.lines import Stations

_MARGIN = 1.1  # on the radius: an element can cut into a ring with all its corners outside
_REACHING_STATIONS = np.arange(-2, 4)  # counted from an arc's start: those whose windows touch the arc
_PAST_THE_END = 1.5  # element sizes that the domain runs on beyond the end of a line


@dataclass(frozen=True, eq=False)
class Domain:
    """The entries and slots of all rings.

    Attributes
    ----------
    elements : ndarray, shape (entries,)
        Indices into the mesh.
    element_arcs : ndarray, shape (entries,)
        The arc of the notch front that is nearest to each, ascending.
    centres : ndarray, shape (entries, 3)
        Of the elements, in mm.
    slot_keys : ndarray, shape (slots,)
        line * node_count + node, ascending.
    slot_arcs : ndarray, shape (slots,)
        The nearest arc.
    slot_elements : ndarray, shape (slots,)
        One of the entries that hold the node.
    node_count : int
        Of the whole mesh.
    radii : ndarray, shape (arcs,)
        Of the largest ring that reaches each arc, in mm.
    """

    elements: Ints
    element_arcs: Ints
    centres: Floats
    slot_keys: Ints
    slot_arcs: Ints
    slot_elements: Ints
    node_count: int
    radii: Floats

    @cached_property
    def slot_nodes(self) -> Ints:
        """(slots,): the index of each slot's node in the mesh."""
        return self.slot_keys % self.node_count

    def slots(self, lines: Ints, nodes: Ints) -> Ints:
        """Look up the slots of nodes.

        Parameters
        ----------
        lines : ndarray, shape (n,)
            The line of each row.
        nodes : ndarray, shape (n, m)
            Indices into the mesh; -1 for a dropped midside node.

        Returns
        -------
        ndarray, shape (n, m)
            The slots; -1 where there is none.
        """
        # A search for sorted keys stays in the cache.
        keys, order = in_order((lines[:, None] * self.node_count + np.maximum(nodes, 0)).ravel())
        slots = np.empty(nodes.size, np.intp)
        slots[order] = positions(self.slot_keys, keys)
        return np.where(nodes >= 0, slots.reshape(nodes.shape), -1)

    def by_kind(self, mesh: Mesh) -> Iterator[tuple[Element, Ints]]:
        """Group the entries by their shape functions.

        Parameters
        ----------
        mesh : Mesh
            The one that the domain was found in.

        Yields
        ------
        kind : Element
            A shape, linear or quadratic.
        entries : ndarray
            Those of that kind.
        """
        quadratic = mesh.is_quadratic(self.elements)
        for shape, chosen in mesh.by_shape(self.elements):
            for is_quadratic in np.unique(quadratic[chosen]).tolist():
                yield element(shape, is_quadratic), chosen[quadratic[chosen] == is_quadratic]


def find_domain(mesh: Mesh, stations: Stations, front: NotchFront, rings: Rings, wanted: Bools) -> Domain:
    """Collect the elements and nodes in the rings of some stations.

    Parameters
    ----------
    mesh : Mesh
        The whole model's.
    stations : Stations
        Of all weld lines.
    front : NotchFront
        The arcs between them.
    rings : Rings
        The ring of each.
    wanted : ndarray of bool, shape (stations,)
        Where the integral is to be evaluated.

    Returns
    -------
    Domain
    """
    reaching = front.shifted(np.arange(len(wanted))[:, None], _REACHING_STATIONS)[0]
    reaches = _MARGIN * np.where(wanted, rings.radii, 0)[reaching].max(axis=1)
    elements, arcs = _spread(mesh, stations, front, reaches)
    centres = mesh.centres(elements)
    arcs = front.nearest_arc(arcs, centres)

    # Single precision rounds by an element's place in its batch, which must not depend on the reader.
    # So sort by arc, and then by the solver's element number.
    order = in_order(arcs << 32 | mesh.element_numbers[elements])[1]
    elements = elements[order]
    arcs = arcs[order]

    node_count = np.int64(len(mesh.coordinates))
    connectivity = np.hstack([mesh.corners[elements], mesh.midsides[elements]])
    nodes, entries, slot_keys = _distinct_slots(connectivity, front.lines[arcs], node_count)
    return Domain(
        elements=elements,
        element_arcs=arcs,
        centres=centres.take(order, 0),
        slot_keys=slot_keys,
        slot_arcs=front.nearest_arc(arcs[entries], mesh.coordinates.take(nodes, 0)),
        slot_elements=entries,
        node_count=int(node_count),
        radii=reaches / _MARGIN,
    )


def _spread(mesh: Mesh, stations: Stations, front: NotchFront, reaches: Floats) -> tuple[Ints, Ints]:
    """Each entry's element and an arc near it, found outwards from the lines, a layer of elements at a time."""
    node_count = np.int64(len(mesh.coordinates))
    element_count = len(mesh.shapes)
    arcs: Ints = np.flatnonzero(reaches > 0)
    nodes = stations.nodes[arcs]
    seen_slots = np.sort(front.lines[arcs] * node_count + nodes)
    found_keys: list[Ints] = [np.empty(0, np.intp)]
    found_arcs: list[Ints] = [np.empty(0, np.intp)]
    while len(nodes):
        position, elements, _ = mesh.elements_at(nodes)
        entry_keys, first = first_of_each(front.lines[arcs[position]] * element_count + elements)
        layer_arcs = arcs[position[first]]
        found_keys.append(entry_keys)
        found_arcs.append(layer_arcs)

        # The layer's new corners carry on, as long as they lie within a ring.
        nodes, rows, slot_keys = _distinct_slots(mesh.corners[elements[first]], front.lines[layer_arcs], node_count)
        is_new = positions(seen_slots, slot_keys) < 0
        seen_slots = np.sort(np.append(seen_slots, slot_keys[is_new]))
        nodes = nodes[is_new]
        arcs = front.nearest_arc(layer_arcs[rows[is_new]], mesh.coordinates[nodes])
        place = front.locate(arcs, mesh.coordinates.take(nodes, 0))
        past_the_end = np.abs(place.along) > _PAST_THE_END * stations.spacings[arcs] + front.lengths[arcs] / 2
        inside = (place.radius < reaches[arcs]) & ~past_the_end
        nodes = nodes[inside]
        arcs = arcs[inside]

    entry_keys, first = first_of_each(np.concatenate(found_keys))
    return entry_keys % max(element_count, 1), np.concatenate(found_arcs)[first]


def _distinct_slots(connectivity: Ints, lines: Ints, node_count: np.int64) -> tuple[Ints, Ints, Ints]:
    """The slots among rows of nodes, each row of one line: their nodes, a row that holds each, and their keys."""
    # The keys are raised by 1, so that 0 can stand for a missing node.
    keys, first = first_of_each(np.where(connectivity >= 0, lines[:, None] * node_count + connectivity + 1, 0).ravel())
    present = keys > 0
    keys = keys[present] - 1
    return keys % node_count, first[present] // connectivity.shape[1], keys
