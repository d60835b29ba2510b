"""A solved section near its tip, kept in a form that can be drawn without the solver."""

from collections.abc import Callable

import numpy as np

from weldpeak.arrays import Floats, Ints, direction
from weldpeak.frozen import frozen
from weldpeak.methods.section.outline import TIP, Arc, Outline, SectionError

_RINGS = 14
_RAYS = 41
_RING_DEPTHS = np.linspace(0.03, 1, _RINGS)[:, None, None] ** 2  # shares of the fan's depth, crowded at the tip
_DEEPEST = 3  # control radii
_SHALLOWEST = 0.1  # mm, under a rounded tip
# A point right on the boundary may fall outside the mesh, so the fan keeps a little inside it.
_OF_THE_ROOM = 0.98
_OFF_THE_FLANK = 2e-3  # radians
_UNDER_THE_ARC = 2e-4  # of its radius
_OFF_THE_ARC_END = 0.2  # of the angle between two rays


@frozen
class Picture:
    """The stress on a fan of rays from the tip, or from its rounding, into the material.

    Attributes
    ----------
    boundary : tuple of ndarray, shape (n, 2)
        The section's closed polygons, in mm.
    points : ndarray, shape (rings, rays, 2)
        The fan, in mm.
    patterns : ndarray, shape (patterns, rings, rays, 6)
        The stress of each solved pattern of load; NaN if the fan leaves the mesh.
    shares : ndarray, shape (loads, patterns)
        The weight of each pattern in each load, in MPa.
    scales : ndarray, shape (loads, 2)
        Factors on each load's stress in the plane and out of it.
    """

    boundary: tuple[Floats, ...]
    points: Floats
    patterns: Floats
    shares: Floats
    scales: Floats

    @classmethod
    def of(
        cls,
        outline: Outline,
        arc: Arc | None,
        sample: Callable[[Floats], Floats],
        shares: Floats,
        scales: Floats,
        control_radius: float,
    ) -> "Picture":
        """Sample a solved section.

        Parameters
        ----------
        outline : Outline
        arc : Arc or None
            What replaces the tip; None if it is sharp.
        sample : callable
            From points (n, 2) to the stress of each pattern (patterns, n, 6).
        shares, scales : ndarray
            As the attributes.
        control_radius : float
            R0 in mm, which sets the depth of the fan.

        Returns
        -------
        Picture
        """
        boundary = [loop.corners for loop in outline.loops]
        deepest = _DEEPEST * control_radius
        if arc:
            on_arc = arc.at(np.linspace(arc.start, arc.end, _RAYS))
            boundary[0] = np.vstack([on_arc, arc.remainder(outline.loops[0]).corners])
            points = _fan_under_arc(outline, arc, deepest)
        else:
            points = _fan_from_tip(outline, deepest)
        try:
            patterns = sample(points.reshape(-1, 2)).astype(np.float32).reshape(-1, _RINGS, _RAYS, 6)
        except SectionError:  # a picture is no reason to lose a result
            patterns = np.full((shares.shape[1], _RINGS, _RAYS, 6), np.nan)
        return cls(tuple(boundary), points, patterns, shares, scales)

    def stresses(self, load: int | Ints) -> Floats:
        """Give the scaled stress of one load.

        Parameters
        ----------
        load : int
            Its index.

        Returns
        -------
        ndarray, shape (rings, rays, 6)
            In MPa.
        """
        by_component = self.scales[load].repeat([4, 2])  # xx, yy, zz and xy in the plane; yz and xz out of it
        return np.tensordot(self.shares[load], self.patterns, 1) * by_component


def _fan_from_tip(outline: Outline, deepest: float) -> Floats:
    angles = np.linspace(*outline.sector, _RAYS) + np.linspace(_OFF_THE_FLANK, -_OFF_THE_FLANK, _RAYS)
    depth = _OF_THE_ROOM * min(outline.clearance(TIP), deepest)
    return depth * _RING_DEPTHS * direction(angles)


def _fan_under_arc(outline: Outline, arc: Arc, deepest: float) -> Floats:
    angles = np.linspace(arc.start, arc.end, _RAYS)
    angles[[0, -1]] += _OFF_THE_ARC_END * (angles[[1, -2]] - angles[[0, -1]])
    room = min(outline.clearance(arc.centre) - arc.radius, deepest)
    depth = _OF_THE_ROOM * max(room, _SHALLOWEST)
    return arc.at(angles, _UNDER_THE_ARC * arc.radius) + depth * _RING_DEPTHS * direction(angles)
