"""The kernels of the `DomainSearch`: a search in breadth, one line at a time, and the slots of what it finds."""

from weldpeak.arrays import Array, Ints
from weldpeak.kernels.compiler import called, inlined
from weldpeak.kernels.vectors import Vector, vector
from weldpeak.methods.integral.compiled.source.arcs import nearest_arc, place_of, radius_of
from weldpeak.methods.integral.compiled.tables import LinkedMesh, Reached

_OUTSIDE = -1  # in place of the arc of a node that does not carry on


@called
def spread(arcs: Array, first: int, end: int, mesh: LinkedMesh, elements: Reached, nodes: Reached) -> None:
    """Lists the `elements` in the rings of the line with the arcs `first` to `end`."""
    elements.length[0] = 0
    nodes.length[0] = 0
    for index in range(first, end):
        if arcs[index].reach > 0:
            _reach(nodes, 0, arcs[index].node, index, index)
    first_node = 0
    while first_node < nodes.length[0]:
        first_element = elements.length[0]
        _reach_elements(mesh, nodes, first_node, elements)
        first_node = nodes.length[0]
        _reach_corners(mesh, elements, first_element, nodes)
        for listed in nodes.listed[first_node : nodes.length[0]]:
            listed[1] = _arc_if_inside(arcs, listed[1], vector(mesh.points[listed[0]]))


@called
def list_slots(connectivity: Ints, lines: Ints, latest: Ints, listed: Ints, count: Ints, slots: Ints) -> None:
    """Lists the key and the first row of each slot, and fills the `slots` with their positions in that list, or -1.

    `latest` (nodes,) keeps each node's last slot. It may start as anything, since the key tells whether that holds.
    """
    length = 0
    for row, nodes in enumerate(connectivity):
        for column, node in enumerate(nodes):
            key = lines[row] * len(latest) + node
            if node >= 0 and not (0 <= latest[node] < length and listed[latest[node], 0] == key):
                latest[node] = length
                listed[length, 0] = key
                listed[length, 1] = row
                length += 1
            slots[row, column] = latest[node] if node >= 0 else -1
    count[0] = length


@inlined
def _reach_elements(mesh: LinkedMesh, nodes: Reached, first_node: int, elements: Reached) -> None:
    """Those at the last layer of nodes. The stations, which are the first, rank by their order along the line."""
    first_element = elements.length[0]
    for listed in nodes.listed[first_node : nodes.length[0]]:
        node, index, rank = vector(listed)
        if index != _OUTSIDE:
            for place in mesh.links.places[mesh.links.firsts[node] : mesh.links.firsts[node + 1]]:
                element = place // mesh.corners.shape[1]
                _reach(elements, first_element, element, index, node if first_node else rank)


@inlined
def _reach_corners(mesh: LinkedMesh, elements: Reached, first_element: int, nodes: Reached) -> None:
    """Those of the last layer of elements."""
    first_node = nodes.length[0]
    for listed in elements.listed[first_element : elements.length[0]]:
        element, index, _ = vector(listed)
        for corner in mesh.corners[element]:
            if corner >= 0:
                _reach(nodes, first_node, corner, index, element)


@inlined
def _reach(reached: Reached, first_of_layer: int, item: int, index: int, rank: int) -> None:
    """Lists an element or node with this arc. Within a layer the lowest rank gives it, as NumPy's sorting does."""
    row = reached.rows[item]
    if row >= reached.length[0] or reached.listed[row, 0] != item:
        row = reached.rows[item] = reached.length[0]
        reached.length[0] += 1
    elif row < first_of_layer or reached.listed[row, 2] <= rank:
        return
    reached.listed[row, 0] = item
    reached.listed[row, 1] = index
    reached.listed[row, 2] = rank


@inlined
def _arc_if_inside(arcs: Array, guess: int, point: Vector) -> int:
    index = nearest_arc(arcs, guess, point)
    place = place_of(arcs[index], point)
    return index if radius_of(place) < arcs[index].reach and abs(place.along) <= arcs[index].overhang else _OUTSIDE
