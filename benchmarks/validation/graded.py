"""The mean strain energy density in a whole structure that is meshed afresh and graded. It shares no code with patches.

Cubic tetrahedra of 0.06 mm at each point, and of 0.3 mm along all weld lines; up to 0.9 mm where these are long.
"""

import ngsolve
import numpy as np
from netgen import meshing, occ
from scipy.stats import qmc

from benchmarks.validation.structures import Structure
from weldpeak.arrays import Floats, norm
from weldpeak.fatigue.curves import STEEL
from weldpeak.fem.conditions import AXES
from weldpeak.fem.elasticity import end_traction, hooke, strain, virtual_work

_ORDER = 3
_AT_POINTS = 0.06
_ALONG_LINES = 0.3
_MOST_ALONG_LINES = 220  # elements; more would exhaust the memory
_LARGEST = 8
_GRADING = 0.4
_SAMPLES = 400_000


def peak_stresses(structure: Structure, segments: Floats, points: Floats, refinement: float = 1) -> Floats:
    """(points,) in MPa: the equivalent peak stress. `segments` (n, 2 ends, 3) are the weld lines, all straight."""
    sizes = meshing.MeshingParameters(maxh=_LARGEST, grading=_GRADING)
    along_lines = max(_ALONG_LINES, norm(segments[:, 1] - segments[:, 0]).sum() / _MOST_ALONG_LINES) / refinement
    for start, end in segments:
        for place in np.linspace(start, end, int(norm(end - start) / along_lines) + 2).tolist():
            sizes.RestrictH(*place, along_lines)
    for point in points:
        for start, end in segments:
            on_line = np.linspace(start, end, int(20 * norm(end - start)))
            for place in on_line[norm(on_line - point) < 1.5 * STEEL.control_radius].tolist():
                sizes.RestrictH(*place, _AT_POINTS / refinement)
    for face in structure.shape.faces:
        corners = np.array([tuple(vertex.p) for vertex in face.vertices])
        face.name = "held_" + "".join(one.held for one in structure.supports if one.holds(corners).all())
    mesh = ngsolve.Mesh(occ.OCCGeometry(structure.shape).GenerateMesh(sizes))
    stress = _solve(structure, mesh)
    return np.array([_mean_energy(mesh, stress, segments, point) for point in points])


def _solve(structure: Structure, mesh: ngsolve.Mesh) -> ngsolve.CF:
    space = ngsolve.H1(mesh, order=_ORDER, dim=3)
    trial, test = space.TnT()
    stiffness = ngsolve.BilinearForm(space, symmetric=True)
    stiffness += virtual_work(space, STEEL.youngs_modulus, STEEL.poisson) * ngsolve.dx
    for index, axis in enumerate(AXES):
        stiffness += 1e8 * STEEL.youngs_modulus * trial[index] * test[index] * ngsolve.ds(f"held_.*{axis}.*")
    displacement = ngsolve.GridFunction(space)
    with ngsolve.TaskManager():
        forces = ngsolve.LinearForm(end_traction(structure.loads[0]) * test * ngsolve.ds).Assemble()
        displacement.vec.data = stiffness.Assemble().mat.Inverse(inverse="sparsecholesky") * forces.vec
    return hooke(strain(displacement), STEEL.youngs_modulus, STEEL.poisson).Compile()


def _mean_energy(mesh: ngsolve.Mesh, stress: ngsolve.CF, segments: Floats, point: Floats) -> float:
    """By evenly spread samples, of which those in the material and in the control volume count."""
    radius = STEEL.control_radius
    places = point + 2 * radius * (2 * qmc.Halton(3, seed=0).random(_SAMPLES) - 1)
    distances = np.full(len(places), np.inf)
    feet = places.copy()
    for start, end in segments:
        span = end - start
        own = start + np.clip((places - start) @ span / (span @ span), 0, 1)[:, None] * span
        is_nearer = norm(places - own) < distances
        feet[is_nearer] = own[is_nearer]
        distances[is_nearer] = norm(places - own)[is_nearer]
    located = mesh(*places[(distances <= radius) & (norm(feet - point) <= radius)].T)
    components = stress(located[located["nr"] >= 0])
    normal, shear = components[:, :3], components[:, 3:]
    nu = STEEL.poisson
    twice_e_w = (1 + nu) * (np.sum(normal**2, axis=1) + 2 * np.sum(shear**2, axis=1)) - nu * normal.sum(axis=1) ** 2
    return float(np.sqrt(twice_e_w.mean() / (1 - nu**2)))
