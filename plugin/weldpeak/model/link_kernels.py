"""The kernel for `Links`."""

import numpy as np

from weldpeak.arrays import Ints
from weldpeak.kernels.compiler import called
from weldpeak.model.links import Links


@called
def link(nodes: Ints, links: Links) -> None:
    """A counting sort. The `firsts` start as zeros; of the two spare ones, each pass uses one up."""
    firsts = links.firsts
    for node in nodes:
        if node >= 0:
            firsts[np.uint64(node + 2)] += 1
    total = 0
    for index, count in enumerate(firsts):
        total += count
        firsts[index] = total
    for place, node in enumerate(nodes):
        if node >= 0:
            links.places[np.uint64(firsts[np.uint64(node + 1)])] = place
            firsts[np.uint64(node + 1)] += 1
