"""Whole processes, timed in turns so that they share the machine's moods."""

import os
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

_READER = "import sys; from ansys.mapdl import reader; r = reader.read_binary(sys.argv[1]); r.nodal_stress(r.nsets - 1)"
_PYVISTA = "import sys, pyvista; pyvista.read(sys.argv[1]).extract_surface().extract_feature_edges(20)"
_KEEPING_BYTECODE = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}  # of weldpeak and of the peers, as after pip install


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float  # peak resident memory, with the mapped pages of the file


def assess(result: Path | str, *options: str) -> list[str]:
    steel = ["--units", "mm", "--material", "steel"] if Path(result).suffix == ".vtu" else []
    return [sys.executable, "-m", "weldpeak", "assess", str(result), *steel, *options]


def peer(result: Path) -> list[str]:
    """ansys-mapdl-reader averages the stresses, or pyvista finds the surface and its feature edges."""
    return [sys.executable, "-c", _PYVISTA if result.suffix == ".vtu" else _READER, str(result)]


def report(name: str, own: Cost, other: Cost) -> None:
    costs = " against ".join(f"{cost.seconds:6.2f} s {cost.megabytes:5.0f} MB" for cost in (own, other))
    ratios = f"time {own.seconds / other.seconds:6.3f}, memory {own.megabytes / other.megabytes:5.2f}"
    print(f"{name:44}{costs}: {ratios}", flush=True)


def measure(commands: list[list[str]], rounds: int) -> list[Cost]:
    costs = [[_run(command) for command in commands] for _ in range(rounds + 1)][1:]  # the first only fills the caches
    return [
        Cost(statistics.median(c.seconds for c in runs), max(c.megabytes for c in runs))
        for runs in zip(*costs, strict=True)
    ]


def _run(command: list[str]) -> Cost:
    start, peak = time.perf_counter(), 0
    with psutil.Popen(command, env=_KEEPING_BYTECODE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.005)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return Cost(time.perf_counter() - start, peak / 1e6)
