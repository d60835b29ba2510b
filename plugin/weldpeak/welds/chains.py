"""Edges joined end to end into lines."""

from dataclasses import dataclass

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot
from weldpeak.welds.edges import Edges

# A line always ends at a kink above the first angle. Between the two it ends only if the kink stands out
# from its neighbours, so that a circle of eight straight edges stays whole.
_CORNER_DEG, _KINK_DEG, _STANDING_OUT = 50.0, 25.0, 2.0
_OPENING_JUMP_DEG = 25.0


@dataclass(frozen=True, eq=False)
class Chains:
    """Edge ends, numbered 2 * edge + column, in the order in which the lines enter their edges."""

    entries: Ints
    chain_of_entry: Ints
    closed: Bools  # per chain

    @property
    def chain_of_edge(self) -> Ints:
        chains = np.empty_like(self.chain_of_entry)
        chains[self.entries // 2] = self.chain_of_entry
        return chains


def chain(edges: Edges) -> Chains:
    """Split at junctions, corners and jumps in the opening angle.

    Each line starts at the lower node of its ends, or a loop at its lowest, and lines are in the order of
    those nodes. So the result depends on the node numbers alone, not on the order of the elements.
    """
    links = _links(edges)
    nodes = edges.nodes.ravel()
    ends = np.arange(len(nodes))
    starts = np.lexsort((nodes[ends ^ 1], nodes, links >= 0)).tolist()
    link_list, seen = links.tolist(), [False] * len(edges.nodes)
    entries, chain_of_entry = [], []
    closed: list[bool] = []
    for entry in starts:  # one turn per weld edge, not per element
        if seen[entry // 2]:
            continue
        while entry >= 0 and not seen[entry // 2]:
            seen[entry // 2] = True
            entries.append(entry)
            chain_of_entry.append(len(closed))
            entry = link_list[entry ^ 1]
        closed.append(entry >= 0)
    return Chains(np.array(entries, int), np.array(chain_of_entry, int), np.array(closed, bool))


def _links(edges: Edges) -> Ints:
    """For each edge end, the end of the next edge that continues the line, or -1."""
    nodes = edges.nodes.ravel()
    order = np.argsort(nodes, kind="stable")
    _, first, degree = np.unique(nodes[order], return_index=True, return_counts=True)
    one, other = order[first[degree == 2]], order[first[degree == 2] + 1]
    outward = (edges.tangents * np.array([-1.0, 1.0])[:, None]).reshape(-1, 3)
    kinks: Floats = np.zeros(len(nodes))
    kinks[one] = kinks[other] = np.degrees(np.arccos(np.clip(-dot(outward[one], outward[other]), -1, 1)))
    beside = np.maximum(kinks[one ^ 1], kinks[other ^ 1])
    corner = (kinks[one] > _CORNER_DEG) | ((kinks[one] > _KINK_DEG) & (kinks[one] > _STANDING_OUT * beside))
    jump = np.abs(edges.openings.ravel()[one] - edges.openings.ravel()[other]) > _OPENING_JUMP_DEG
    one, other = one[~corner & ~jump], other[~corner & ~jump]
    links = np.full(len(nodes), -1)
    links[one], links[other] = other, one
    return links
