"""The stress intensities of a joint from a mesh so fine that the stress shows them by their definition."""

import dataclasses
import math
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from weldpeak.arrays import Floats, norm
from weldpeak.assessing import Assessor
from weldpeak.errors import SettingsError
from weldpeak.fatigue.curves import METALS
from weldpeak.fem.plane import solve_supported
from weldpeak.fem.plane_mesh import PlaneMesh, PlaneStresses, Side
from weldpeak.mechanics import williams
from weldpeak.mechanics.tip_fit import TipFit
from weldpeak.methods.integral.method import INTEGRAL
from weldpeak.settings import Settings
from weldpeak.tools.joints import solver
from weldpeak.tools.joints.joint import Joint
from weldpeak.tools.joints.layouts import Layout, Notch, Spot, layout_of
from weldpeak.tools.joints.rst_writer import write_rst
from weldpeak.tools.joints.solid import Solid

# Elements per notch size, and their order. A mesher sometimes leaves one obtuse element at a tip. The misfit shows
# that, and the next mesh is tried.
_MESHES = ((4.0, 6), (5.5, 7), (7.0, 9))
_LARGEST_MISFIT = 0.005
_GRADING = 0.3
_ELEMENTS_ALONG_JOINT = 40  # unless that would make them all smaller than a notch
_TIP_LAYERS = 12
_LAYER_RATIO = 0.3  # each layer of elements round a tip is so much smaller
# Shares of the notch's size. So near the tip only the singular fields and a uniform stress are left.
_FIT_RADII = np.geomspace(2e-5, 2e-4, 12)
_SOLID_FINENESS = 5  # elements per notch size, for a joint of finite width


def reference_intensities(joint: Joint) -> dict[str, Floats]:
    """Compute the notch stress intensities of a joint.

    Parameters
    ----------
    joint : Joint

    Returns
    -------
    dict of ndarray, shape (3,)
        By the name of the notch, the magnitudes of K1, K2 and K3 in MPa mm^(1 - eigenvalue). They are those at the
        middle of a finite width, and round a tube the largest of each.

    Raises
    ------
    SettingsError
        If no mesh converges, or the joint is too narrow.
    """
    if joint.width:
        return _from_solid(joint)
    layout = layout_of(joint)
    for fineness, order in _MESHES:
        stresses = _solve_plane(joint, layout, fineness, order)
        fits = {name: _fit_at_tip(stresses, notch, joint) for name, notch in layout.notches.items()}
        if max(misfit for _, misfit in fits.values()) < _LARGEST_MISFIT:
            return {name: k for name, (k, _) in fits.items()}
    raise SettingsError(f"the graded mesh of this joint ({joint}) does not converge. Change a dimension slightly.")


def reference_values(joint: Joint) -> dict[str, dict[str, Any]]:
    """Compute what ``weldpeak joint`` prints for each notch.

    Parameters
    ----------
    joint : Joint

    Returns
    -------
    dict of dict
        By the name of the notch: its place ``xy_mm``, its ``opening_angle_deg``, ``k`` as `reference_intensities`
        gives it, and the equivalent peak stress ``eq_peak_mpa`` of that K.
    """
    notches = layout_of(joint).notches
    metal = METALS[joint.material]
    # Round a bent tube, mode III peaks where the others vanish.
    modes_peak_apart = joint.kind == "tube" and joint.load == "bending"
    values = {}
    for name, k in reference_intensities(joint).items():
        notch = notches[name]
        by_mode = williams.mode_stresses(k, notch.opening_deg, metal.poisson, metal.control_radius)
        values[name] = {
            "xy_mm": list(notch.tip),
            "opening_angle_deg": notch.opening_deg,
            "k": k.tolist(),
            "eq_peak_mpa": float(by_mode.max() if modes_peak_apart else norm(by_mode)),
        }
    return values


def _graded_mesh(layout: Layout, fineness: float) -> PlaneMesh:
    notch_sizes = {notch.tip: notch.size for notch in layout.notches.values()}
    extent = float(np.ptp(layout.outline, axis=0).max())

    def side_from(corner: Spot) -> Side:
        size = notch_sizes.get(corner, extent) / fineness
        return Side(corner, start_size=size, starts_at_tip=corner in notch_sizes)

    loops = [[side_from(corner) for corner in loop] for loop in layout.loops]
    largest = max(layout.least_size, extent / _ELEMENTS_ALONG_JOINT)
    mesh = PlaneMesh(loops, largest, _GRADING)
    mesh.refine_tips(_TIP_LAYERS, _LAYER_RATIO)
    return mesh


def _solve_plane(joint: Joint, layout: Layout, fineness: float, order: int) -> PlaneStresses:
    metal = METALS[joint.material]
    harmonic = None
    if joint.kind == "tube":
        harmonic = 1 if joint.load == "bending" else 0
    against_sliding = dataclasses.replace(layout.supports[0], held="z")
    return solve_supported(
        _graded_mesh(layout, fineness),
        [*layout.supports, against_sliding],
        layout.load,
        youngs_modulus=metal.youngs_modulus,
        poisson=metal.poisson,
        order=order,
        harmonic=harmonic,
    )


def _fit_at_tip(solved: PlaneStresses, notch: Notch, joint: Joint) -> tuple[Floats, float]:
    """The K of the fields that, with a uniform stress, best fit the solution very near the tip; and the misfit."""
    bisector = math.atan2(notch.bisector[1], notch.bisector[0])
    half_sector = math.pi - math.radians(notch.opening_deg) / 2
    is_halved = bool(joint.crack)  # a cracked specimen is modelled on one side of its crack
    sector = (bisector if is_halved else bisector - half_sector, bisector + half_sector)
    fit = TipFit(notch.size * _FIT_RADII, sector, bisector, notch.opening_deg, METALS[joint.material].poisson)
    stresses = solved.at(fit.points + notch.tip)
    (k,), (misfit,) = fit.intensities(stresses)
    if is_halved:
        k[1:] = 0  # by symmetry
    root_mean_square = np.sqrt(np.mean(norm(stresses) ** 2))
    return np.abs(k), misfit / max(root_mean_square, joint.stress)


def _from_solid(joint: Joint) -> dict[str, Floats]:
    """No section stands for these joints, so the notch integral on a refined mesh gives them, to about 1 %."""
    least = layout_of(joint).least_size
    solid = Solid(joint, least / _SOLID_FINENESS)
    with tempfile.TemporaryDirectory() as folder:
        write_rst(Path(folder, "fine.rst"), solver.solve_solid(solid, largest=max(joint.plate / 2, least), grading=0.4))
        table = Assessor(Path(folder, "fine.rst")).assess(Settings(method=INTEGRAL.name, reader="builtin")).table
    integral = INTEGRAL.details_in(table)
    known = np.isfinite(integral.eq_peak_mpa)
    distances = {name: norm(table.xyz_mm[known] - [*notch.tip, 0]) for name, notch in solid.layout.notches.items()}
    if lacking := [name for name, found in distances.items() if found.min(initial=np.inf) > least]:
        raise SettingsError(
            f"this joint ({joint}) is too narrow for a reference at its {lacking[0]}. Give more --width."
        )
    return {name: integral.k[known][found.argmin()] for name, found in distances.items()}
