"""What submodels cost, against the default run of the tube sample, which needs none.

From the project's folder: python -m benchmarks.submodel [MORE.frd...]
"""

import sys
from pathlib import Path

from benchmarks.processes import assess, measure, report
from benchmarks.small import SAMPLE
from benchmarks.validation import structures

STRUCTURES = {
    "lug": (structures.attachment(40, 8, 16, 5), 5),
    "hollow section": (structures.hollow_section(), 4),
    "load-carrying cruciform": (structures.tee(with_root=True), 2.5),
}

if __name__ == "__main__":
    runs = {"one station of the tube sample": assess(SAMPLE, "--method", "submodel", "--nodes", "216")}
    for name, (structure, size) in STRUCTURES.items():
        runs[f"{name}, default"] = assess(structures.stored(structure.solved(size)))
    for path in map(Path, sys.argv[1:]):
        runs[f"{path.name}, default"] = assess(path, "--units", "mm", "--material", "steel")
    plain, *costs = measure([assess(SAMPLE), *runs.values()], rounds=3)
    for name, cost in zip(runs, costs, strict=True):
        report(name, cost, plain)
