"""The control volume of an HFMI groove that the user has modelled, integrated over the stored stresses."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from weldpeak.arrays import Floats, Ints, dot, flags, norm, perpendicular, unit
from weldpeak.errors import ResultFileError, SettingsError
from weldpeak.mechanics.control_volume import Crescent, energy_stresses
from weldpeak.model.joined import superposed
from weldpeak.model.model import Model
from weldpeak.model.sampling import Sampler
from weldpeak.model.tensors import largest_principal, rotated
from weldpeak.welds.surface import Surface, free_surface

_FITTED_WITHIN = 2.0  # control radii from the most stressed node
_COARSEST = 0.5  # control radii
_SLICES = np.array([-3, -1, 1, 3]) / 8  # control radii along the groove
_OUTSIDE, _MOST_OUTSIDE = -0.15, 0.05  # a corner's weight, and the share of a slice's area
_ROUND_WITHIN = 0.005  # of the radius


@dataclass(frozen=True)
class GrooveEnergy:
    node: int  # with the largest principal stress
    xyz_mm: tuple[float, ...]
    principal_mpa: float
    groove_radius_mm: float
    control_area_mm2: float
    eq_peak_mpa: float
    biaxiality: float


def groove_energy(
    model: Model, nodes: Ints, load: Mapping[int, float], opening_deg: float, poisson: float, control_radius: float
) -> GrooveEnergy:
    """`nodes` are those of the groove's surface. `load` is the range, as a weight for each set."""
    mesh, surface = model.mesh, free_surface(model.mesh)
    faces = np.flatnonzero(flags(nodes, len(mesh.coordinates))[surface.corners % len(mesh.coordinates)].all(axis=1))
    if not len(faces):
        raise SettingsError("the selection holds no face of the model's surface. Select the groove's faces.")
    corners = np.unique(surface.corners[faces] % len(mesh.coordinates))
    on_surface = superposed(load, partial(model.nodal_stress, mesh.node_numbers[corners]))
    if not np.isfinite(on_surface).all():
        raise ResultFileError(f"{model.path.name} lacks stresses on the groove. Store those of all its elements.")
    principal = largest_principal(on_surface)
    node = corners[principal.argmax()]
    peak, where = mesh.coordinates[node], f"node {mesh.node_numbers[node]}"
    leaving = (surface.origins == node) & (surface.targets % len(mesh.coordinates) != node)
    size = float(np.median(surface.lengths(np.flatnonzero(leaving))))
    if size > _COARSEST * control_radius:
        raise ResultFileError(
            f"the elements at {where} of the groove are {size:.2g} mm; the limit is {_COARSEST * control_radius:.2g} "
            "mm. Refine them, or model a sharp toe and give `weldpeak assess --hfmi`."
        )
    axes, radius = _circle(surface, faces, peak, _FITTED_WITHIN * control_radius, where)
    points, areas = Crescent(radius, opening_deg, control_radius).quadrature(0)
    shifts = np.zeros(1) if mesh.is_plane else control_radius * _SLICES
    slices = peak + (points - [radius, 0]) @ axes[:2] + shifts[:, None, None] * axes[2]
    sampler = Sampler(model, peak[None], 4 * control_radius)
    elements, weights = sampler.locate(slices.reshape(-1, 3))
    volumes = areas * (weights.min(axis=1) > _OUTSIDE).reshape(len(shifts), -1)
    shares = volumes.sum(axis=1) / areas.sum()
    if shares.max() < 1 - _MOST_OUTSIDE:
        raise SettingsError(
            f"the control volume at {where}, {control_radius:g} mm deep, leaves the material by "
            f"{100 * (1 - shares.max()):.0f} %; the limit is {100 * _MOST_OUTSIDE:.0f} %. Check the selection."
        )
    volumes[shares < 1 - _MOST_OUTSIDE] = 0  # beyond the plane of symmetry on which the groove ends
    inside = superposed(load, partial(sampler.stresses, elements, weights))
    opening, shear = energy_stresses(rotated(inside, axes), volumes.ravel(), poisson).tolist()
    return GrooveEnergy(
        node=int(mesh.node_numbers[node]),
        xyz_mm=tuple(peak.tolist()),
        principal_mpa=float(principal.max()),
        groove_radius_mm=radius,
        control_area_mm2=float(areas.sum() * shares.max()),
        eq_peak_mpa=float(np.hypot(opening, shear)),
        biaxiality=(shear / opening) ** 2 if opening else np.inf,
    )


def _circle(surface: Surface, faces: Ints, peak: Floats, reach: float, where: str) -> tuple[Floats, float]:
    """The axes at the peak (into the material, across the groove, along it), and the groove's radius."""
    offsets = surface.points[surface.corners[faces]] - peak
    near = norm(offsets).min(axis=1) < reach
    normals = surface.normals[faces[near]]
    inward = -unit(normals.mean(axis=0))
    across = np.linalg.svd(perpendicular(normals, inward), full_matrices=False)[2][0]
    along, offsets = np.cross(inward, across), offsets[near].reshape(-1, 3)
    x, y = dot(offsets, inward), dot(offsets, across)
    # Points of a circle through the origin about (a, b) satisfy x^2 + y^2 = 2 a x + 2 b y.
    centre = np.linalg.lstsq(2 * np.column_stack([x, y]), x**2 + y**2)[0]
    radius = float(norm(centre))
    if centre[0] >= 0 or np.std(np.hypot(x - centre[0], y - centre[1])) > _ROUND_WITHIN * radius:
        raise SettingsError(f"the selected surface at {where} is no round groove. Select only the groove's faces.")
    inward = -unit(centre) @ [inward, across]
    return np.array([inward, np.cross(along, inward), along]), radius
