"""Reference values for the local sections, from fine plane-strain models solved by CalculiX.

    python -m benchmarks.validation.calculix_sections

prints the values that ``tests/assessing/test_sections.py`` holds, on two meshes to show their convergence. No code of
weldpeak takes part. The whole joints are typed out here, Netgen meshes them with six-node triangles, and ``ccx``
solves them.

- The equivalent peak stress is sqrt(2 E W / (1 - nu^2)). The control volume is meshed as a region of its own, and W
  is CalculiX's strain energy in it over its volume.
- The notch stress is E / (1 - nu^2) times the largest stretch between neighbouring nodes on the free surface of a
  keyhole, whose edge passes through the tip.
"""

import math
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from netgen import occ
from numpy.typing import NDArray

Array = NDArray[Any]
Corners = list[tuple[float, float]]

YOUNGS_MODULUS = 206_000.0  # MPa
POISSON = 0.3
CONTROL_RADIUS = 0.28  # mm, of steel
KEYHOLE_RADIUS = 1.0  # mm
NOMINAL_STRESS = 100.0  # MPa
_SLIT = math.tan(math.radians(1))  # unfused roots are wedges of one degree
_SIDES = [[0, 3, 1], [1, 4, 2], [2, 5, 0]]  # the nodes along each side of a six-node triangle


@dataclass(frozen=True)
class Case:
    """A joint that is pulled or bent along x at its right-hand end. Lengths are in mm.

    Attributes
    ----------
    outline, hole : list of (x, y)
        Anticlockwise. The hole may be empty.
    tip : (x, y)
        Of the root or crack to be assessed.
    slit : (x, y)
        The unit vector from the tip back along the middle of its slit.
    held : callable
        From the nodes' x and y to two masks: held along x, and held along y.
    traction : callable
        From y on the loaded end to the traction over the nominal stress.
    """

    outline: Corners
    hole: Corners
    tip: tuple[float, float]
    slit: tuple[float, float]
    held: Callable[[Array, Array], tuple[Array, Array]]
    traction: Callable[[Array], Array] = np.ones_like


def _with_half_turn(corners: Corners) -> Corners:
    return corners + [(-x, -y) for x, y in corners]


# Sheets of 0.8 mm that overlap by 4 mm, with a weld of 0.8 mm, and grips from 6 mm on.
THIN_LAP = Case(
    _with_half_turn([(-0.4, 0), (-6, 0), (-10, 0), (-10, -0.8), (-6, -0.8), (2, -0.8), (2, -1.6 * _SLIT)]),
    hole=[],
    tip=(0.4, 0),
    slit=(1, 0),
    held=lambda x, y: (x == -10, (abs(x) >= 6) & np.isin(abs(y), [0, 0.8])),
)
# Half of a strip of 25 mm with a crack of 6 mm, in bending.
EDGE_CRACK = Case(
    [(0, 0), (50, 0), (50, 25), (0, 25), (0, 19)],
    hole=[],
    tip=(0, 19),
    slit=(0, 1),
    held=lambda x, y: ((x == 0) & (y <= 19), (x == 0) & (y == 0)),
    traction=lambda y: y / 12.5 - 1,
)
# A quarter of a cruciform joint with plates of 12 mm and load-carrying fillets of 8 mm.
LOAD_CARRYING = Case(
    [(0, 0), (6, 0), (6, 6), (6 + 6 * _SLIT, 0), (74, 0), (74, 6), (14, 6), (6, 14), (6, 74), (0, 74)],
    hole=[],
    tip=(6, 6),
    slit=(0, -1),
    held=lambda x, y: (x == 0, y == 0),
)
# Plates of 6 mm that overlap by 12 mm, with fillets of 5 mm.
LAP = Case(
    _with_half_turn([(-41, 0), (-41, -6), (6, -6), (6, -5), (11, 0)]),
    hole=_with_half_turn([(-6, 0), (0, -3 * _SLIT)]),
    tip=(6, 0),
    slit=(-1, 0),
    held=lambda x, y: (x == -41, abs(x) == 41),
)


def equivalent_peak_stress(case: Case, fineness: float) -> float:
    """The stress in MPa of equal energy at the sharp tip. A `fineness` of 2 halves the elements."""
    body = _body(case)
    disc = occ.WorkPlane().Circle(*case.tip, CONTROL_RADIUS).Face()
    control = body * disc
    control.faces.maxh = CONTROL_RADIUS / 5 / fineness
    shape = occ.Glue([body - disc, control])
    shape.vertices.Nearest((*case.tip, 0)).maxh = 2e-4 / fineness
    points, cells = _mesh(shape, case, fineness)
    centres = points[cells].mean(axis=1)
    inside = np.flatnonzero(np.hypot(*(centres - case.tip).T) < CONTROL_RADIUS)
    output = ["*EL PRINT,ELSET=CONTROL,TOTALS=ONLY", "ELSE,EVOL"]
    (energy,), (volume,) = _solve(case, points, cells, _numbered_set("*ELSET,ELSET=CONTROL", inside), output)
    return math.sqrt(2 * YOUNGS_MODULUS * energy / volume / (1 - POISSON**2))


def notch_stress(case: Case, fineness: float) -> float:
    """The highest stress in MPa on a keyhole. A `fineness` of 2 halves the elements."""
    # A hair beyond the tip, since a circle right through a corner leaves the CAD kernel a sliver.
    centre = np.add(case.tip, (KEYHOLE_RADIUS - 1e-4) * np.array(case.slit))
    disc = occ.WorkPlane().Circle(*centre, KEYHOLE_RADIUS).Face()
    disc.edges.maxh = KEYHOLE_RADIUS / 20 / fineness
    points, cells = _mesh(_body(case) - disc, case, fineness)
    on_keyhole = np.abs(np.hypot(*(points - centre).T) - KEYHOLE_RADIUS) < 1e-6
    nodes = np.flatnonzero(on_keyhole)
    rows = _solve(case, points, cells, _numbered_set("*NSET,NSET=KEYHOLE", nodes), ["*NODE PRINT,NSET=KEYHOLE", "U"])
    displacements = np.zeros_like(points)
    for number, along_x, along_y, _ in rows:
        displacements[int(number) - 1] = along_x, along_y
    starts, _, ends = _sides_among(cells, on_keyhole).T
    chords = points[ends] - points[starts]
    stretches = np.sum((displacements[ends] - displacements[starts]) * chords, axis=1) / np.sum(chords**2, axis=1)
    return float(YOUNGS_MODULUS / (1 - POISSON**2) * stretches.max())


def _face(corners: Corners) -> Any:
    plane = occ.WorkPlane().MoveTo(*corners[0])
    for corner in corners[1:]:
        plane.LineTo(*corner)
    return plane.Close().Face()


def _body(case: Case) -> Any:
    body = _face(case.outline)
    return body - _face(case.hole) if case.hole else body


def _mesh(shape: Any, case: Case, fineness: float) -> tuple[Array, Array]:
    """Points (nodes, 2) and anticlockwise cells (elements, 6) in CalculiX's order."""
    length = np.ptp(case.outline, axis=0).max()
    for vertex in shape.vertices:  # the other notches add to the joint's compliance
        vertex.maxh = min(vertex.maxh, length / 5000 / fineness)
    geometry = occ.OCCGeometry(shape, dim=2)
    mesh = geometry.GenerateMesh(maxh=length / 60 / fineness, grading=0.4 / fineness, closeedgefac=0)
    mesh.SecondOrder()
    points = np.array(mesh.Coordinates()).round(10)
    cells = mesh.Elements2D().NumPy()["nodes"][:, [0, 1, 2, 5, 3, 4]].astype(int) - 1
    clockwise = np.linalg.det(points[cells[:, 1:3]] - points[cells[:, :1]]) < 0
    cells[clockwise] = cells[clockwise][:, [0, 2, 1, 5, 4, 3]]
    return points, cells


def _sides_among(cells: Array, chosen: Array) -> Array:
    """The sides (n, 3) whose start, middle and end are all chosen nodes."""
    sides = cells[:, _SIDES].reshape(-1, 3)
    return sides[chosen[sides].all(axis=1)]


def _numbered_set(keyword: str, indices: Array) -> list[str]:
    return [keyword, *(str(index + 1) for index in indices)]


def _solve(case: Case, points: Array, cells: Array, sets: list[str], output: list[str]) -> list[list[float]]:
    """The rows of numbers that CalculiX prints for the cards in `output`."""
    x, y = points.T
    forces = np.zeros(len(points))
    for side in _sides_among(cells, x == x.max()):  # Simpson's rule is exact for a linear traction
        forces[side] += NOMINAL_STRESS * case.traction(y[side]) * np.ptp(y[side]) * np.array([1, 4, 1]) / 6

    deck = ["*NODE"]
    deck += [f"{node + 1},{x[node]:.10f},{y[node]:.10f}" for node in np.unique(cells)]
    deck += ["*ELEMENT,TYPE=CPE6,ELSET=EALL"]
    deck += [",".join(map(str, [number, *nodes])) for number, nodes in enumerate(cells + 1, 1)]
    deck += sets
    deck += ["*MATERIAL,NAME=STEEL", "*ELASTIC", f"{YOUNGS_MODULUS},{POISSON}"]
    deck += ["*SOLID SECTION,ELSET=EALL,MATERIAL=STEEL", "1.", "*STEP", "*STATIC", "*BOUNDARY"]
    for axis, held in enumerate(case.held(x, y), 1):
        deck += [f"{node + 1},{axis},{axis}" for node in np.flatnonzero(held)]
    deck += ["*CLOAD"]
    deck += [f"{node + 1},1,{forces[node]:.10e}" for node in np.flatnonzero(forces)]
    deck += [*output, "*END STEP"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "job.inp").write_text("\n".join(deck) + "\n", encoding="ascii")
        subprocess.run(["ccx", "job"], cwd=folder, check=True, capture_output=True)
        rows = [line.split() for line in Path(folder, "job.dat").read_text(encoding="ascii").splitlines()]
    return [[float(word) for word in row] for row in rows if row and row[0][0].isdigit()]


def main() -> None:
    """Print each reference on a mesh and on one twice as fine."""
    for name, quantity, case in (
        ("thin lap, energy", equivalent_peak_stress, THIN_LAP),
        ("edge crack, energy", equivalent_peak_stress, EDGE_CRACK),
        ("edge crack, keyhole", notch_stress, EDGE_CRACK),
        ("load-carrying root, energy", equivalent_peak_stress, LOAD_CARRYING),
        ("lap root, keyhole", notch_stress, LAP),
    ):
        print(f"{name:28}{quantity(case, 1):9.2f}{quantity(case, 2):9.2f} MPa", flush=True)


if __name__ == "__main__":
    main()
