"""The stress intensities of a joint from a mesh so fine that the stress shows them by their definition."""

import dataclasses
import math
import tempfile
from pathlib import Path
from typing import Any

import ngsolve
import numpy as np
from netgen import geom2d

from weldpeak.arrays import Floats, norm
from weldpeak.errors import SettingsError
from weldpeak.fatigue.curves import METALS
from weldpeak.mechanics import williams
from weldpeak.mechanics.tip_fit import TipFit
from weldpeak.model.tensors import as_components
from weldpeak.pipeline import Assessor
from weldpeak.settings import Settings
from weldpeak.tools.joints import solver
from weldpeak.tools.joints.joint import Joint
from weldpeak.tools.joints.layouts import Layout, Notch, layout_of
from weldpeak.tools.joints.rst_writer import write_rst
from weldpeak.tools.joints.solid import Solid

# A mesher sometimes leaves one obtuse element at a tip. The misfit shows that, and the next mesh is tried.
_MESHES, _MOST_MISFIT = ((4.0, 6), (5.5, 7), (7.0, 9)), 0.005  # elements per notch size, and their order
_LAYERS, _SHRINKING = 12, 0.3  # each layer of elements round a tip is so much smaller
_PLATEAU = np.geomspace(2e-5, 2e-4, 12)  # of the notch's size


def reference_intensities(joint: Joint) -> dict[str, Floats]:
    """|K1|, |K2|, |K3| of each notch: at the middle of a finite width, and round a tube at their largest."""
    if joint.width:
        return _from_solid(joint)
    layout = layout_of(joint)
    for fineness, order in _MESHES:
        mesh = graded_mesh(layout, fineness)
        stress = _solved_stress(mesh, order, joint, layout)
        fits = {name: _plateau(mesh, stress, notch, joint) for name, notch in layout.notches.items()}
        if max(misfit for _, misfit in fits.values()) < _MOST_MISFIT:
            return {name: k for name, (k, _) in fits.items()}
    raise SettingsError(f"the graded mesh of this joint ({joint}) does not converge. Change a dimension slightly.")


def _solved_stress(mesh: Any, order: int, joint: Joint, layout: Layout) -> Any:
    space = ngsolve.H1(mesh, order=order) ** 3
    trial, test = space.TnT()
    # Round a tube, the radial and axial displacements go with cos(n phi), and the third with sin(n phi).
    waves = None if joint.kind != "tube" else int(joint.load == "bending")
    weight = 1 if waves is None else ngsolve.x
    energy = ngsolve.InnerProduct(solver.hooke(_strain(trial, waves), joint.material), _strain(test, waves))
    supports = [*layout.supports, dataclasses.replace(layout.supports[0], held="z")]
    load = solver.traction(layout) * test * weight * ngsolve.ds
    (solution,) = solver.solve(space, energy * weight * ngsolve.dx, [load], solver.free_freedoms(space, supports))
    return solver.hooke(_strain(solution, waves), joint.material)


def reference_values(joint: Joint) -> dict[str, dict[str, Any]]:
    notches, metal = layout_of(joint).notches, METALS[joint.material]
    values = {}
    for name, k in reference_intensities(joint).items():
        stresses = williams.mode_stresses(k, notches[name].opening_deg, metal.poisson, metal.control_radius)
        # Round a bent tube, mode III peaks where the others vanish.
        apart = joint.kind == "tube" and joint.load == "bending"
        values[name] = {
            "xy_mm": list(notches[name].tip),
            "opening_angle_deg": notches[name].opening_deg,
            "k": k.tolist(),
            "eq_peak_mpa": float(stresses.max() if apart else norm(stresses)),
        }
    return values


def graded_mesh(layout: Layout, fineness: float) -> Any:
    geometry, sizes = geom2d.SplineGeometry(), {notch.tip: notch.size for notch in layout.notches.values()}
    extent = float(np.ptp(layout.outline, axis=0).max())
    for loop in filter(None, (layout.outline, layout.hole)):
        points = [
            geometry.AppendPoint(*spot, maxh=sizes.get(spot, extent) / fineness, hpref=spot in sizes) for spot in loop
        ]
        for pair in zip(points, points[1:] + points[:1], strict=True):
            geometry.Append(["line", *pair], leftdomain=1, rightdomain=0)
    mesh = ngsolve.Mesh(geometry.GenerateMesh(maxh=max(layout.least_size, extent / 40), grading=0.3))
    mesh.RefineHP(_LAYERS, _SHRINKING)
    return mesh


def _strain(moved: Any, waves: int | None) -> Any:
    slopes = ngsolve.Grad(moved)
    along = ngsolve.CF((0, 0, 0))
    if waves is not None:
        along = ngsolve.CF((-waves * moved[0] - moved[2], -waves * moved[1], moved[0] + waves * moved[2])) / ngsolve.x
    return ngsolve.Sym(
        ngsolve.CF(tuple(part for i in range(3) for part in (slopes[i, 0], slopes[i, 1], along[i])), dims=(3, 3))
    )


def _plateau(mesh: Any, stress: Any, notch: Notch, joint: Joint) -> tuple[Floats, float]:
    """The K of the fields that, with a uniform stress, best fit the solution very near the tip; and the misfit."""
    bisector, half = math.atan2(*notch.bisector[::-1]), math.pi - math.radians(notch.opening_deg) / 2
    sector = bisector - half * (not joint.crack), bisector + half
    fit = TipFit(notch.size * _PLATEAU, sector, bisector, notch.opening_deg, METALS[joint.material].poisson)
    found = as_components(stress(mesh(*np.ascontiguousarray((fit.points + notch.tip).T))).reshape(1, -1, 3, 3))
    (k,), (misfit,) = fit.intensities(found)
    return np.abs(k) * ([1, 0, 0] if joint.crack else 1), misfit / max(np.sqrt(np.mean(norm(found) ** 2)), joint.stress)


def _from_solid(joint: Joint) -> dict[str, Floats]:
    """No section stands for these joints, so the notch integral on a refined mesh gives them, to about 1 %."""
    least = layout_of(joint).least_size
    solid = Solid(joint, least / 5)
    with tempfile.TemporaryDirectory() as folder:
        write_rst(Path(folder, "fine.rst"), solver.solve_solid(solid, largest=max(joint.plate / 2, least), grading=0.4))
        table = Assessor(Path(folder, "fine.rst")).assess(Settings(method="integral", reader="builtin")).table
    assert table.integral
    known = np.isfinite(table.integral_mpa)
    distances = {name: norm(table.xyz_mm[known] - [*notch.tip, 0]) for name, notch in solid.layout.notches.items()}
    if lacking := [name for name, found in distances.items() if found.min(initial=np.inf) > least]:
        raise SettingsError(
            f"this joint ({joint}) is too narrow for a reference at its {lacking[0]}. Give more --width."
        )
    return {name: table.integral.k[known][found.argmin()] for name, found in distances.items()}
