"""Edges joined end to end into lines.

The two ends of edge ``e`` are numbered ``2 * e`` and ``2 * e + 1``. So ``end // 2`` is the edge of an end, and
``end ^ 1`` is the other end of that edge.
"""

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot
from weldpeak.frozen import frozen
from weldpeak.welds.edges import Edges

# A line always ends at a kink above this angle.
_CORNER_DEG = 50.0
# Above this one it ends only if the kink stands out from its neighbours by the factor below, so that a circle
# of eight straight edges stays whole.
_KINK_DEG = 25.0
_STANDING_OUT = 2.0
# Where the opening angle changes by more than this from one edge to the next, another notch begins.
_OPENING_JUMP_DEG = 25.0
_MARK_JUMP = 0.1


@frozen
class Chains:
    """Edges in the order in which the lines pass through them, line after line.

    Attributes
    ----------
    entries : (edges,) int
        The edge end by which a line enters each of its edges.
    chain_of_entry : (edges,) int
        The line of each entry, ascending.
    closed : (lines,) bool
        Whether the line is a loop.
    """

    entries: Ints
    chain_of_entry: Ints
    closed: Bools

    @property
    def chain_of_edge(self) -> Ints:
        """(edges,) int: the line of each edge, in the edges' own order."""
        chains = np.empty_like(self.chain_of_entry)
        chains[self.entries // 2] = self.chain_of_entry
        return chains


def chain(edges: Edges, marks: Floats | None = None) -> Chains:
    """Order edges into lines, which end at junctions, corners and jumps in the opening angle.

    An open line starts at the lower node of its ends, and a loop at its lowest. Open lines come first, then
    loops, each in the order of those nodes. So the result depends on the node numbers alone, not on the order
    of the elements.

    Parameters
    ----------
    edges : Edges
        In any order and direction.
    marks : (edges, m) float, optional
        A line also ends where one of these changes by more than a tenth.

    Returns
    -------
    Chains
        Every edge occurs in exactly one line.
    """
    links = _links(edges, marks)
    nodes = edges.nodes.ravel()
    other_nodes = nodes[np.arange(len(nodes)) ^ 1]
    # Free ends are tried first, so that no open line is entered in its middle.
    starts = np.lexsort((other_nodes, nodes, links >= 0)).tolist()

    # A plain loop will do: it takes one turn per weld edge, not per element.
    next_entry = links.tolist()
    seen = [False] * len(edges.nodes)
    entries = []
    chain_of_entry = []
    closed: list[bool] = []
    for entry in starts:
        if seen[entry // 2]:
            continue
        line = len(closed)
        while entry >= 0 and not seen[entry // 2]:
            seen[entry // 2] = True
            entries.append(entry)
            chain_of_entry.append(line)
            entry = next_entry[entry ^ 1]
        closed.append(entry >= 0)
    return Chains(np.array(entries, int), np.array(chain_of_entry, int), np.array(closed, bool))


def edge_ends_at_stations(chains: Chains, is_plane: bool) -> tuple[Ints, Ints]:
    """For each station, the edge end that arrives at it and the one that leaves it (n, 2); and its line (n,).

    At the end of an open line both are the same.
    """
    leaving = chains.entries
    lines = chains.chain_of_entry
    is_first = np.diff(lines, prepend=-1) > 0
    is_last = np.diff(lines, append=len(chains.closed)) > 0
    arriving = np.roll(leaving, 1) ^ 1
    arriving[is_first] = np.where(chains.closed, leaving[is_last] ^ 1, leaving[is_first])
    ends = np.column_stack([arriving, leaving])

    # An open line has one more station, beyond its last edge. In a plane model that is only a raised copy.
    if not is_plane:
        last_entries = np.flatnonzero(is_last)[~chains.closed]
        ends = np.insert(ends, last_entries + 1, leaving[last_entries, None] ^ 1, axis=0)
        lines = np.insert(lines, last_entries + 1, lines[last_entries])
    return ends, lines


def _links(edges: Edges, marks: Floats | None) -> Ints:
    """For each edge end, the end of the next edge that continues the line, or -1."""
    # A line can only go on at a node where exactly two edge ends meet: `one` and `other`.
    nodes = edges.nodes.ravel()
    by_node = np.argsort(nodes, kind="stable")
    _, first_at_node, ends_at_node = np.unique(nodes[by_node], return_index=True, return_counts=True)
    first_of_pair = first_at_node[ends_at_node == 2]
    one = by_node[first_of_pair]
    other = by_node[first_of_pair + 1]

    outward = (edges.tangents * np.array([-1.0, 1.0])[:, None]).reshape(-1, 3)
    cosines = np.clip(-dot(outward[one], outward[other]), -1, 1)
    kinks = np.degrees(np.arccos(cosines))
    kink_at_end: Floats = np.zeros(len(nodes))
    kink_at_end[one] = kinks
    kink_at_end[other] = kinks
    neighbouring_kinks = np.maximum(kink_at_end[one ^ 1], kink_at_end[other ^ 1])
    stands_out = (kinks > _KINK_DEG) & (kinks > _STANDING_OUT * neighbouring_kinks)
    is_corner = (kinks > _CORNER_DEG) | stands_out

    openings = edges.openings.ravel()
    is_jump = np.abs(openings[one] - openings[other]) > _OPENING_JUMP_DEG

    if marks is not None:
        is_jump |= np.any(np.abs(marks[one // 2] - marks[other // 2]) > _MARK_JUMP, axis=1)

    goes_on = ~is_corner & ~is_jump
    links = np.full(len(nodes), -1)
    links[one[goes_on]] = other[goes_on]
    links[other[goes_on]] = one[goes_on]
    return links
