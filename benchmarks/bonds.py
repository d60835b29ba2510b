"""Pairing faces, over finding lines. From the project's folder: python -m benchmarks.bonds [ELEMENTS]"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import weldpeak
from benchmarks.panel import bonded_panel, stiffened_panel
from weldpeak.tools.joints.rst_writer import write_rst
from weldpeak.welds.bonds import find_bonds
from weldpeak.welds.finders import Search, find_welds
from weldpeak.welds.free_surface import free_surface
from weldpeak.welds.sizes import measure_sizes

_ROUNDS = 3


def seconds(model: weldpeak.Model) -> tuple[float, float, float, int]:
    """For the pairing; the displacements that it reads; the surface with its lines and sizes; and the lines' count."""
    started = time.perf_counter()
    model.results.displacements(1)
    reading = time.perf_counter() - started
    started = time.perf_counter()
    surface = free_surface(model.mesh)
    _ = surface.twins, surface.volumes, surface.rays  # finding lines needs these in any model
    before_pairing = time.perf_counter()
    bonds = find_bonds(model, surface, (1,))
    pairing = time.perf_counter() - before_pairing
    on_plane = np.zeros(len(surface.corners), bool)
    welds = find_welds(Search(model, bonds, on_plane, 170.1, keep_facets=False))
    measure_sizes(welds, on_plane)
    return pairing, reading, time.perf_counter() - started - pairing, len(welds)


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 1_000_000
    with tempfile.TemporaryDirectory() as folder:
        models = []
        for name, build in ("fused.rst", stiffened_panel), ("bonded.rst", bonded_panel):
            write_rst(Path(folder, name), build(count))
            models.append(weldpeak.read(Path(folder, name)))
        (_, _, finding, lines), (pairing, reading, on_bonded, bonded_lines) = np.min(
            [list(map(seconds, models)) for _ in range(_ROUNDS)], axis=0
        )
    print(f"fused: {len(models[0].mesh.shapes):,} elements, {lines:.0f} lines")
    print(f"bonded: {len(models[1].mesh.shapes):,} elements, {bonded_lines:.0f} lines")
    print(f"pairing faces: {pairing / finding:.2f} of finding the fused model's lines, which takes {finding:.2f} s")
    print(f"of that, reading the displacements: {reading / finding:.2f}")
    print(f"finding the bonded model's lines, after that: {on_bonded / finding:.2f}")
