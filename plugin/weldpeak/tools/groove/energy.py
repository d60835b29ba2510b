"""The mean strain energy density at an HFMI groove that the user has modelled, from the stored stresses.

The control volume is the crescent of Lazzarin and Berto (Int. J. Fracture 135, 2005), at the groove's most
stressed node. The mesh need not follow its outline: the stresses are interpolated at its quadrature points.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np

from weldpeak.arrays import Floats, Ints, dot, flags, norm, perpendicular, unit
from weldpeak.errors import ResultFileError, SettingsError
from weldpeak.frozen import frozen_value
from weldpeak.mechanics.control_volume import Crescent, energy_stresses
from weldpeak.model.joined import superposed
from weldpeak.model.model import Model
from weldpeak.model.sampling import Sampler
from weldpeak.model.tensors import largest_principal, rotated
from weldpeak.welds.free_surface import free_surface
from weldpeak.welds.surface import Surface

# These four are in control radii.
_FITTED_WITHIN = 2.0  # of the most stressed node: the surface that gives the groove's radius
_SAMPLED_WITHIN = 4.0  # of that node: the elements that may hold a point of the crescent
_COARSEST = 0.5  # the element size there
_SLICES = np.array([-3, -1, 1, 3]) / 8  # along the groove: the middles of four equal slices, one radius in all

_OUTSIDE = -0.15  # a point lies outside its element if a corner's weight is lower
_MOST_OUTSIDE = 0.05  # of a slice's area
_ROUND_WITHIN = 0.005  # of the radius: the scatter of the surface about the fitted circle


@frozen_value
class GrooveEnergy:
    """The state at a groove's most stressed point. Stresses are ranges.

    Attributes
    ----------
    node : int
        The solver's number of the node with the largest principal stress.
    xyz_mm : tuple of float
        Its position.
    principal_mpa : float
        That stress, in size.
    groove_radius_mm : float
        As fitted to the surface there.
    control_area_mm2 : float
        The part of the crescent's section that lies in the material.
    eq_peak_mpa : float
        The equivalent peak stress sqrt(2 E W / (1 - nu^2)) of the mean energy W.
    biaxiality : float
        The energy of the shear along the groove, over the rest.
    """

    node: int
    xyz_mm: tuple[float, ...]
    principal_mpa: float
    groove_radius_mm: float
    control_area_mm2: float
    eq_peak_mpa: float
    biaxiality: float


def groove_energy(
    model: Model, nodes: Ints, load: Mapping[int, float], opening_deg: float, poisson: float, control_radius: float
) -> GrooveEnergy:
    """Find a groove's most stressed node, and average the energy in the crescent there.

    Parameters
    ----------
    model : Model
        With the groove meshed.
    nodes : ndarray
        Indices of the nodes on the groove's surface.
    load : mapping of int to float
        The load range, as a weight for each result set.
    opening_deg : float
        The opening angle of the toe that the groove rounds, in degrees.
    poisson : float
        Poisson's ratio.
    control_radius : float
        R0, in mm.

    Returns
    -------
    GrooveEnergy

    Raises
    ------
    SettingsError
        If the nodes are not those of a round groove with room for the crescent.
    ResultFileError
        If stresses are missing, or the mesh is too coarse.
    """
    mesh = model.mesh
    surface = free_surface(mesh)
    node_count = len(mesh.coordinates)  # a plane model's surface repeats its nodes above this
    faces = np.flatnonzero(flags(nodes, node_count)[surface.corners % node_count].all(axis=1))
    if not len(faces):
        raise SettingsError("the selection holds no face of the model's surface. Select the groove's faces.")
    node, principal = _most_stressed(model, np.unique(surface.corners[faces] % node_count), load)
    peak = mesh.coordinates[node]
    where = f"node {mesh.node_numbers[node]}"

    leaving = (surface.origins == node) & (surface.targets % node_count != node)
    size = float(np.median(surface.lengths(np.flatnonzero(leaving))))
    if size > _COARSEST * control_radius:
        raise ResultFileError(
            f"the elements at {where} of the groove are {size:.2g} mm; the limit is {_COARSEST * control_radius:.2g} "
            "mm. Refine them, or model a sharp toe and give `weldpeak assess --hfmi`."
        )

    axes, radius = _circle(surface, faces, peak, _FITTED_WITHIN * control_radius, where)
    from_centre, areas = Crescent(radius, opening_deg, control_radius).quadrature(0)
    section = peak + (from_centre - [radius, 0]) @ axes[:2]
    shifts = np.zeros(1) if mesh.is_plane else control_radius * _SLICES
    slices = section + shifts[:, None, None] * axes[2]

    sampler = Sampler.round(model, peak[None], _SAMPLED_WITHIN * control_radius)
    elements, weights = sampler.locate(slices.reshape(-1, 3))
    in_material = weights.min(axis=1) > _OUTSIDE
    volumes = areas * in_material.reshape(len(shifts), -1)
    shares = volumes.sum(axis=1) / areas.sum()
    if shares.max() < 1 - _MOST_OUTSIDE:
        raise SettingsError(
            f"the control volume at {where}, {control_radius:g} mm deep, leaves the material by "
            f"{100 * (1 - shares.max()):.0f} %; the limit is {100 * _MOST_OUTSIDE:.0f} %. Check the selection."
        )
    volumes[shares < 1 - _MOST_OUTSIDE] = 0  # beyond the plane of symmetry on which the groove ends

    stresses = superposed(load, partial(sampler.stresses, elements, weights))
    opening, shear = energy_stresses(rotated(stresses, axes), volumes.ravel(), poisson).tolist()
    return GrooveEnergy(
        node=int(mesh.node_numbers[node]),
        xyz_mm=tuple(peak.tolist()),
        principal_mpa=principal,
        groove_radius_mm=radius,
        control_area_mm2=float(areas.sum() * shares.max()),
        eq_peak_mpa=float(np.hypot(opening, shear)),
        biaxiality=(shear / opening) ** 2 if opening else np.inf,
    )


def _most_stressed(model: Model, nodes: Ints, load: Mapping[int, float]) -> tuple[int, float]:
    """The node with the largest principal stress range, and that range in MPa."""
    stresses = superposed(load, partial(model.nodal_stress, model.mesh.node_numbers[nodes]))
    if not np.isfinite(stresses).all():
        raise ResultFileError(f"{model.path.name} lacks stresses on the groove. Store those of all its elements.")
    principal = largest_principal(stresses)
    return int(nodes[principal.argmax()]), float(principal.max())


def _circle(surface: Surface, faces: Ints, peak: Floats, reach: float, where: str) -> tuple[Floats, float]:
    """The axes at the peak (into the material, across the groove, along it), and the groove's radius."""
    offsets = surface.points[surface.corners[faces]] - peak
    near = norm(offsets).min(axis=1) < reach
    offsets = offsets[near].reshape(-1, 3)
    normals = surface.normals[faces[near]]
    inward = -unit(normals.mean(axis=0))
    # The normals fan out across the groove, and hardly along it.
    across = np.linalg.svd(perpendicular(normals, inward), full_matrices=False).Vh[0]
    along = np.cross(inward, across)

    x = dot(offsets, inward)
    y = dot(offsets, across)
    # Points of a circle through the origin about (a, b) satisfy x^2 + y^2 = 2 a x + 2 b y.
    centre = np.linalg.lstsq(2 * np.column_stack([x, y]), x**2 + y**2)[0]
    radius = float(norm(centre))
    is_convex = centre[0] >= 0
    scatter = np.std(np.hypot(x - centre[0], y - centre[1]))
    if is_convex or scatter > _ROUND_WITHIN * radius:
        raise SettingsError(f"the selected surface at {where} is no round groove. Select only the groove's faces.")
    inward = -unit(centre) @ [inward, across]
    return np.array([inward, np.cross(along, inward), along]), radius
