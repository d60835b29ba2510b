"""Small files, where starting counts. From the project's folder: python -m benchmarks.small [MORE.rst...]"""

import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.processes import assess, measure, peer, report

SAMPLE = Path("sample_models/tube_flange.rst")
TREATED = "--hfmi", "--yield-strength", "420", "--load-ratio", "0.1"

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for original in SAMPLE, *map(Path, sys.argv[1:]):
            path = Path(shutil.copyfile(original, Path(folder, original.name)))  # the peer opens it for writing
            psm, default, other = measure([assess(path, "--method", "psm"), assess(path), peer(path)], rounds=31)
            report(f"{path.name}, psm", psm, other)
            report(f"{path.name}, default", default, other)
    commands = [assess(SAMPLE, "--method", "crack-growth"), assess(SAMPLE, *TREATED), assess(SAMPLE)]
    by_growth, treated, default = measure(commands, rounds=3)
    report("HFMI against the default", treated, default)
    report("Crack growth against HFMI", by_growth, treated)
