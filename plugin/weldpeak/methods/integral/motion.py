"""The motion of the line itself, which is taken out of the displacements before they meet the singular dual.

That changes nothing in theory. In practice it removes the terms that no ordinary quadrature can integrate.
"""

import numpy as np

from weldpeak.arrays import Floats, Ints, dot, group_mean, norm, perpendicular, unit
from weldpeak.methods.integral.front import NotchFront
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
    """Displacement (stations, 3) and its gradient (stations, 3, 3): rigid, plus a stretch along the line."""
    own = np.arange(len(stations.nodes))
    moved = (displacements[stations.nodes] + displacements[stations.far_nodes]) / 2
    before, after = (np.where(neighbour >= 0, neighbour, own) for neighbour in (stations.before, stations.after))
    chords = stations.points[after] - stations.points[before]
    axes = np.where((before == after)[:, None], stations.tangents, unit(chords))
    rates = (moved[after] - moved[before]) / np.maximum(norm(chords), 1e-30)[:, None]
    stretches = moved[:, 0] / np.maximum(stations.points[:, 0], 1e-30) if axisymmetric else dot(rates, axes)
    turns = np.cross(axes, rates)

    # The line cannot show its own roll, but the elements at it do.
    entry, corner = np.nonzero(mesh.corners[tip_elements.elements] >= 0)
    at, nodes = tip_elements.stations[entry], mesh.corners[tip_elements.elements[entry], corner]
    offsets = mesh.coordinates[nodes] - stations.points[at]
    arms = perpendicular(offsets, axes[at])
    rolled = dot(np.cross(arms, displacements[nodes] - moved[at] - np.cross(turns[at], offsets)), axes[at])
    rolls = group_mean(at, rolled, len(own)) / group_mean(at, dot(arms, arms), len(own))
    turns += np.where(stations.mirrored, 0, rolls)[:, None] * axes

    nu = poisson[:, None, None]
    uniaxial = (1 + nu) * axes[:, :, None] * axes[:, None, :] - nu * np.eye(3)
    return moved, np.cross(np.eye(3), turns[:, None]) + stretches[:, None, None] * uniaxial


def carried_along(
    front: NotchFront, stations: Stations, motion: tuple[Floats, Floats], arcs: Ints, points: Floats, along: Floats
) -> Floats:
    """(points, 3): that motion at points beside the arcs, blended between the two ends of each."""
    moved, gradients = motion
    share = np.clip(0.5 + along / np.maximum(front.lengths[arcs], 1e-30), 0, 1)[:, None]
    first, second = (
        moved.take(end, 0) + np.einsum("nij,nj->ni", gradients.take(end, 0), points - stations.points.take(end, 0))
        for end in (arcs, front.ends[arcs])
    )
    return first + share * (second - first)
