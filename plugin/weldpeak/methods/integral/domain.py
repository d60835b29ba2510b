"""The domain of integration: the elements and nodes within the rings.

Where the rings of two lines overlap, each line needs its own copy of what they share. An *entry* is an element as
part of one line's ring, and a *slot* is a node as part of one line's ring.
"""

from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, distinct, first_of_each, in_order, positions
from weldpeak.cores import in_parallel
from weldpeak.frozen import frozen
from weldpeak.methods.integral.front import NotchFront
from weldpeak.methods.integral.rings import Rings
from weldpeak.model.elements import Element
from weldpeak.model.mesh import Mesh
from weldpeak.welds.lines import Stations

_MARGIN = 1.1  # on the radius: an element can cut into a ring with all its corners outside
_REACHING_STATIONS = np.arange(-2, 4)  # counted from an arc's start: those whose windows touch the arc
_ENTRIES_AT_ONCE = 20_000
_PAST_THE_END = 1.5  # element sizes that the domain runs on beyond the end of a line


class Group(NamedTuple):
    """The entries and the slots of some whole lines, which share none with the others."""

    entries: slice
    slots: slice


@frozen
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
    entry_slots : ndarray, shape (entries, corners + midside nodes of the mesh)
        -1 where there is no node.
    slot_keys : ndarray, shape (slots,)
        line * node_count + node, ascending.
    slot_nodes : ndarray, shape (slots,)
        Indices into the mesh.
    slot_arcs : ndarray, shape (slots,)
        The nearest arc.
    slot_elements : ndarray, shape (slots,)
        One of the entries that hold the node.
    node_count : int
        Of the whole mesh.
    radii : ndarray, shape (arcs,)
        Of the largest ring that reaches each arc, in mm.
    groups : list of Group
        Of about equal size, as far as the lines allow.
    """

    elements: Ints
    element_arcs: Ints
    centres: Floats
    entry_slots: Ints
    slot_keys: Ints
    slot_nodes: Ints
    slot_arcs: Ints
    slot_elements: Ints
    node_count: int
    radii: Floats
    groups: list[Group]

    def slots_of(self, mesh: Mesh, kind: Element, entries: Ints) -> Ints:
        """(entries, nodes): the slots of entries of one `kind`, with -1 for a dropped midside node."""
        corner_count = kind.shape.topology.corner_count
        midsides = mesh.corners.shape[1] + np.arange(len(kind.nodes) - corner_count)
        return self.entry_slots.take(entries, 0)[:, np.append(np.arange(corner_count), midsides)]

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


@frozen
class DomainSearch:
    """Collects the elements and nodes round the `stations` of all lines, whose arcs are the `front`."""

    mesh: Mesh
    stations: Stations
    front: NotchFront

    def domain(self, rings: Rings, wanted: Bools) -> Domain:
        """That within the `rings` of the `wanted` (stations,)."""
        reaching = self.front.shifted(np.arange(len(wanted))[:, None], _REACHING_STATIONS)[0]
        radii = np.where(wanted, rings.radii, 0)[reaching].max(axis=1)
        overhangs = _PAST_THE_END * self.stations.spacings + self.front.lengths / 2
        elements, arcs = self._spread(_MARGIN * radii, overhangs)
        # No slot belongs to two lines, so groups of whole lines need nothing of each other.
        lines = self.front.lines[arcs]
        cuts = distinct(np.searchsorted(lines, lines[::_ENTRIES_AT_ONCE]))[1:]
        groups = list(zip(np.split(elements, cuts), np.split(arcs, cuts), strict=True))
        return _joined(in_parallel(lambda group: self._of_whole_lines(*group, radii), groups))

    def _nearest_arcs(self, guesses: Ints, points: Floats) -> Ints:
        return self.front.nearest_arc(guesses, points)

    def _slots_among(self, connectivity: Ints, lines: Ints) -> tuple[Ints, Ints, Ints, Ints]:
        """`_distinct_slots`, for rows whose `lines` ascend."""
        return _distinct_slots(connectivity, lines, np.int64(len(self.mesh.coordinates)))

    def _spread(self, reaches: Floats, overhangs: Floats) -> tuple[Ints, Ints]:
        """Each entry's element and an arc near it, line by line. They are found outwards, a layer at a time.

        A corner carries on if it lies within its arc's reach of the line, and within its overhang of the arc's middle.
        """
        mesh = self.mesh
        front = self.front
        node_count = np.int64(len(mesh.coordinates))
        element_count = len(mesh.shapes)
        arcs: Ints = np.flatnonzero(reaches > 0)
        nodes = self.stations.nodes[arcs]
        seen_slots = np.sort(front.lines[arcs] * node_count + nodes)
        found_keys: list[Ints] = [np.empty(0, np.intp)]
        found_arcs: list[Ints] = [np.empty(0, np.intp)]
        while len(nodes):
            position, elements, _ = mesh.elements_at(nodes)
            entry_keys, first = first_of_each(front.lines[arcs[position]] * element_count + elements)
            layer_arcs = arcs[position[first]]
            found_keys.append(entry_keys)
            found_arcs.append(layer_arcs)

            corners = mesh.corners.take(elements[first], 0)
            nodes, rows, slot_keys, _ = _distinct_slots(corners, front.lines[layer_arcs], node_count)
            is_new = positions(seen_slots, slot_keys) < 0
            seen_slots = np.sort(np.append(seen_slots, slot_keys[is_new]))
            nodes = nodes[is_new]
            arcs = front.nearest_arc(layer_arcs[rows[is_new]], mesh.coordinates[nodes])
            place = front.locate(arcs, mesh.coordinates.take(nodes, 0))
            inside = (place.radius < reaches[arcs]) & (np.abs(place.along) <= overhangs[arcs])
            nodes = nodes[inside]
            arcs = arcs[inside]

        entry_keys, first = first_of_each(np.concatenate(found_keys))
        return entry_keys % max(element_count, 1), np.concatenate(found_arcs)[first]

    def _of_whole_lines(self, elements: Ints, near_arcs: Ints, radii: Floats) -> Domain:
        mesh = self.mesh
        centres = mesh.centres(elements)
        arcs = self._nearest_arcs(near_arcs, centres)

        # Single precision rounds by an element's place in its batch, which must not depend on the reader.
        # So sort by arc, and then by the solver's element number.
        order = in_order(arcs << 32 | mesh.element_numbers[elements])[1]
        elements = elements[order]
        arcs = arcs[order]

        connectivity = np.hstack([mesh.corners.take(elements, 0), mesh.midsides.take(elements, 0)])
        nodes, entries, slot_keys, entry_slots = self._slots_among(connectivity, self.front.lines[arcs])
        return Domain(
            elements=elements.astype(np.int32),
            element_arcs=arcs.astype(np.int32),
            centres=centres.take(order, 0),
            entry_slots=entry_slots,
            slot_keys=slot_keys,
            slot_nodes=nodes,
            slot_arcs=self._nearest_arcs(arcs[entries], mesh.coordinates.take(nodes, 0)).astype(np.int32),
            slot_elements=entries.astype(np.int32),
            node_count=len(mesh.coordinates),
            radii=radii,
            groups=[Group(slice(0, len(elements)), slice(0, len(slot_keys)))],
        )


def _joined(parts: list[Domain]) -> Domain:
    """The parts are used up."""
    first_entry = first_slot = 0
    groups = []
    for part in parts:
        entries = slice(first_entry, first_entry + len(part.elements))
        slots = slice(first_slot, first_slot + len(part.slot_keys))
        groups.append(Group(entries, slots))
        first_entry = entries.stop
        first_slot = slots.stop

    def count_on(index: int) -> None:
        part = parts[index]
        np.add(part.entry_slots, groups[index].slots.start, out=part.entry_slots, where=part.entry_slots >= 0)
        np.add(part.slot_elements, groups[index].entries.start, out=part.slot_elements)

    in_parallel(count_on, range(len(parts)))
    names = [field.name for field in fields(Domain) if field.name not in ("node_count", "radii", "groups")]
    columns: list[Any] = in_parallel(lambda name: np.concatenate([getattr(part, name) for part in parts]), names)
    return replace(parts[0], groups=groups, **dict(zip(names, columns, strict=True)))


def _distinct_slots(connectivity: Ints, lines: Ints, node_count: np.int64) -> tuple[Ints, Ints, Ints, Ints]:
    """The slots among rows of nodes, each row of one line.

    Returns their nodes, the first row that holds each, their keys, and the `connectivity` as slots.
    """
    keys, order = in_order(np.where(connectivity >= 0, lines[:, None] * node_count + connectivity + 1, 0).ravel())
    # The keys are raised by 1, so that 0 can stand for a missing node.
    is_new = np.diff(keys, prepend=0) > 0
    slots = np.empty(connectivity.size, np.int32)
    slots[order] = np.cumsum(is_new, dtype=np.int32) - 1
    firsts = np.flatnonzero(is_new)
    keys = keys[firsts] - 1
    return (
        connectivity.take(order[firsts]),
        order[firsts] // connectivity.shape[1],
        keys,
        slots.reshape(connectivity.shape),
    )
