"""The stress-based criterion over many nodes. From the project's folder: python -m benchmarks.critical_plane"""

import timeit
import tracemalloc

import numpy as np

from weldpeak.tools.multiaxial.criteria import judge_all
from weldpeak.tools.multiaxial.critical_plane.cycle import Harmonic
from weldpeak.tools.multiaxial.critical_plane.stress import StressCriterion

CRITERION = StressCriterion(300, 200, 2000, 8, 12)


def cycle_at(nodes: int, components: int) -> Harmonic:
    """With one component two principal stresses tie, and 72 planes are tried for 2."""
    return Harmonic(*np.random.default_rng(0).normal(0, 60, (3, nodes, 6)) * (np.arange(6) < components))


def seconds(cycle: Harmonic, times: int = 1) -> float:
    return timeit.timeit(lambda: judge_all(cycle, CRITERION), number=times) / times


def megabytes_beside_the_result(cycle: Harmonic) -> float:
    tracemalloc.start()
    result = judge_all(cycle, CRITERION)
    peak = tracemalloc.get_traced_memory()[1] - sum(column.nbytes for column in result.values())
    tracemalloc.stop()
    return peak / 1e6


if __name__ == "__main__":
    for count, name in (6, "six components"), (1, "uniaxial"):
        cycles = cycle_at(1000, count), cycle_at(100_000, count)
        few, many = np.median([(seconds(cycles[0], 20), seconds(cycles[1])) for _ in range(3)], axis=0)
        print(f"{name}: 1,000 nodes {few:.3f} s, 100,000 nodes {many:.2f} s, ratio {many / few:.0f}")
        print("  memory beside the result: {:.0f} and {:.0f} MB".format(*map(megabytes_beside_the_result, cycles)))
