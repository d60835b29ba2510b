"""The elements and nodes within the rings. Where the rings of two lines overlap, each line has its own entry."""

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

_MARGIN = 1.1  # an element can cut into a ring with all its corners outside


@dataclass(frozen=True, eq=False)
class Domain:
    elements: Ints
    element_arcs: Ints
    centres: Floats
    slot_keys: Ints  # line * mesh nodes + node, ascending: a slot is a node as part of one line's ring
    slot_arcs: Ints
    slot_elements: Ints  # one of its elements, as a position in `elements`
    node_count: int
    radii: Floats  # per arc: of the largest ring that reaches it

    @cached_property
    def slot_nodes(self) -> Ints:
        return self.slot_keys % self.node_count

    def slots(self, lines: Ints, nodes: Ints) -> Ints:
        """Of nodes (n, m), with one line for each row; -1 for none."""
        asked, order = in_order((lines[:, None] * self.node_count + np.maximum(nodes, 0)).ravel())
        slots = np.empty(nodes.size, np.intp)
        slots[order] = positions(self.slot_keys, asked)
        return np.where(nodes >= 0, slots.reshape(nodes.shape), -1)

    def by_kind(self, mesh: Mesh) -> Iterator[tuple[Element, Ints]]:
        quadratic = mesh.is_quadratic(self.elements)
        for shape, chosen in mesh.by_shape(self.elements):
            for order in np.unique(quadratic[chosen]).tolist():
                yield element(shape, order), chosen[quadratic[chosen] == order]


def find_domain(mesh: Mesh, stations: Stations, front: NotchFront, rings: Rings, wanted: Bools) -> Domain:
    """Spreads outwards from the wanted stations, a layer of elements at a time."""
    own = np.arange(len(wanted))
    around = front.shifted(own[:, None], np.arange(-2, 4))[0]
    reaches = _MARGIN * np.where(wanted, rings.radii, 0)[around].max(axis=1)
    count = np.int64(len(mesh.coordinates))
    nodes, arcs = stations.nodes[reaches > 0], own[reaches > 0]
    seen = np.sort(front.lines[arcs] * count + nodes)
    found_keys: list[Ints] = [own[:0]]
    found_arcs = [own[:0]]
    while len(nodes):
        position, elements, _ = mesh.elements_at(nodes)
        keys, first = first_of_each(front.lines[arcs[position]] * len(mesh.shapes) + elements)
        found_keys.append(keys)
        found_arcs.append(arcs[position[first]])
        nodes, arcs, keys = _nodes_of(mesh.corners[elements[first]], found_arcs[-1], front, count)
        new = positions(seen, keys) < 0
        seen = np.sort(np.append(seen, keys[new]))
        nodes, arcs = nodes[new], front.nearest_arc(arcs[new], mesh.coordinates[nodes[new]])
        place = front.locate(arcs, mesh.coordinates.take(nodes, 0))
        beyond_the_end = np.abs(place.along) > 1.5 * stations.spacings[arcs] + front.lengths[arcs] / 2
        inside = (place.radius < reaches[arcs]) & ~beyond_the_end
        nodes, arcs = nodes[inside], arcs[inside]

    keys, first = first_of_each(np.concatenate(found_keys))
    elements = keys % max(len(mesh.shapes), 1)
    centres = mesh.centres(elements)
    arcs = front.nearest_arc(np.concatenate(found_arcs)[first], centres)
    # Single precision rounds by an element's place in its batch, which must not depend on the reader.
    order = in_order(arcs << 32 | mesh.element_numbers[elements])[1]
    elements, arcs = elements[order], arcs[order]
    listed = np.hstack([mesh.corners[elements], mesh.midsides[elements]])
    nodes, owners, keys = _nodes_of(listed, np.arange(len(arcs)), front, count, arcs)
    slot_arcs = front.nearest_arc(arcs[owners], mesh.coordinates.take(nodes, 0))
    return Domain(elements, arcs, centres.take(order, 0), keys, slot_arcs, owners, int(count), reaches / _MARGIN)


def _nodes_of(
    listed: Ints, labels: Ints, front: NotchFront, count: np.int64, arcs: Ints | None = None
) -> tuple[Ints, Ints, Ints]:
    """The distinct pairs of line and node among rows of nodes: the node, the label of one such row, the key."""
    lines = front.lines[labels if arcs is None else arcs]
    keys, first = first_of_each(np.where(listed >= 0, lines[:, None] * count + listed + 1, 0).ravel())
    keys, first = keys[keys > 0] - 1, first[keys > 0]
    return keys % count, labels[first // listed.shape[1]], keys
