"""The motion of the line itself, which is taken out of the displacements before they meet the singular dual.

That changes nothing in theory. In practice it removes the terms that no ordinary quadrature can integrate.
"""

import numpy as np

from weldpeak.arrays import Floats, Ints, dot, group_mean, norm, perpendicular, unit
from weldpeak.methods.integral.front import TINY_LENGTH, NotchFront
from weldpeak.model.mesh import Mesh
from weldpeak.welds.lines import Stations
from weldpeak.welds.tips import TipElements


def line_motion(
    mesh: Mesh,
    stations: Stations,
    tip_elements: TipElements,
    displacements: Floats,
    poisson: Floats,
    axisymmetric: bool,
) -> tuple[Floats, Floats]:
    """The motion at each station: a rigid one, plus the strain of a uniaxial stress along the line.

    Parameters
    ----------
    mesh : Mesh
        In mm.
    stations : Stations
        Of all weld lines.
    tip_elements : TipElements
        The elements at each.
    displacements : ndarray, shape (nodes, 3)
        Under one load, in mm.
    poisson : ndarray, shape (stations,)
        Poisson's ratio.
    axisymmetric : bool
        Whether the line is a circle of radius x, which stretches as that grows.

    Returns
    -------
    translations : ndarray, shape (stations, 3)
        In mm.
    gradients : ndarray, shape (stations, 3, 3)
        At an offset x from the station, the motion is translation + gradient @ x.
    """
    own = np.arange(len(stations.nodes))
    translations = (displacements[stations.nodes] + displacements[stations.far_nodes]) / 2
    before = np.where(stations.before >= 0, stations.before, own)
    after = np.where(stations.after >= 0, stations.after, own)
    chords = stations.points[after] - stations.points[before]
    axes = np.where((before == after)[:, None], stations.tangents, unit(chords))
    rates = (translations[after] - translations[before]) / np.maximum(norm(chords), TINY_LENGTH)[:, None]
    strains = translations[:, 0] / np.maximum(stations.points[:, 0], TINY_LENGTH) if axisymmetric else dot(rates, axes)
    rotations = np.cross(axes, rates)

    # The line cannot show its own roll, but the corners of the elements at it do: fit it by least squares.
    row, corner = np.nonzero(mesh.corners[tip_elements.elements] >= 0)
    at = tip_elements.stations[row]
    nodes = mesh.corners[tip_elements.elements[row], corner]
    offsets = mesh.coordinates[nodes] - stations.points[at]
    arms = perpendicular(offsets, axes[at])
    unexplained = displacements[nodes] - translations[at] - np.cross(rotations[at], offsets)
    moments = dot(np.cross(arms, unexplained), axes[at])
    rolls = group_mean(at, moments, len(own)) / group_mean(at, dot(arms, arms), len(own))
    rotations += np.where(stations.mirrored, 0, rolls)[:, None] * axes  # symmetry forbids a roll

    nu = poisson[:, None, None]
    uniaxial = (1 + nu) * axes[:, :, None] * axes[:, None, :] - nu * np.eye(3)
    spins = np.cross(np.eye(3), rotations[:, None])
    return translations, spins + strains[:, None, None] * uniaxial


def carried_along(
    front: NotchFront, stations: Stations, motion: tuple[Floats, Floats], arcs: Ints, points: Floats, along: Floats
) -> Floats:
    """The line's motion at points beside it, blended linearly between the two ends of each arc.

    Parameters
    ----------
    front : NotchFront
        The arcs.
    stations : Stations
        Their ends.
    motion : tuple of ndarray
        From `line_motion`.
    arcs : ndarray, shape (n,)
        The nearest to each point.
    points : ndarray, shape (n, 3)
        In mm.
    along : ndarray, shape (n,)
        Their positions from the middles of the arcs, in mm.

    Returns
    -------
    ndarray, shape (n, 3)
        Displacements, in mm.
    """
    translations, gradients = motion

    def carried_by(station: Ints) -> Floats:
        offsets = points - stations.points.take(station, 0)
        return translations.take(station, 0) + np.einsum("nij,nj->ni", gradients.take(station, 0), offsets)

    share = np.clip(0.5 + along / np.maximum(front.lengths[arcs], TINY_LENGTH), 0, 1)[:, None]
    by_start = carried_by(arcs)
    by_end = carried_by(front.ends[arcs])
    return by_start + share * (by_end - by_start)
