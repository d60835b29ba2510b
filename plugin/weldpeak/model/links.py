"""The way back from each node to the elements or faces that list it."""

from typing import NamedTuple

import numpy as np

from weldpeak.arrays import Ints, ranks
from weldpeak.kernels import Kernel

_LINK = Kernel(f"{__package__}.link_kernels", "link")


class Links(NamedTuple):
    """Where each node stands in a table of nodes. Only a kernel makes them: for NumPy a search is quicker.

    Attributes
    ----------
    firsts : (nodes + 2,)
        Those of node n are `places[firsts[n] : firsts[n + 1]]`.
    places
        Row times the table's width plus column, ascending for each node.
    """

    firsts: Ints
    places: Ints

    @classmethod
    def of(cls, table: Ints, node_count: int) -> "Links":
        """Those of a `table` (rows, width) of node indices, with -1 for none."""
        links = cls(np.zeros(node_count + 2, np.int32), np.empty(table.size, np.int32))
        _LINK(np.ascontiguousarray(table, np.int32).reshape(-1), links)
        return links

    def at(self, nodes: Ints) -> tuple[Ints, Ints]:
        """Every place of these nodes: the position of its node among them, ascending, and the place."""
        starts = self.firsts[nodes]
        counts = np.where(nodes >= 0, self.firsts[nodes + 1] - starts, 0)
        places = self.places[np.repeat(starts, counts) + ranks(counts)]
        return np.repeat(np.arange(len(nodes)), counts), places.astype(np.intp)
