"""A solved section near its tip, kept in a form that can be drawn without the solver."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from weldpeak.arrays import Floats, Ints, direction
from weldpeak.methods.section.outline import Arc, Outline, SectionError

_RINGS, _RAYS = 14, 41
_VIEW = 3  # control radii from a sharp tip


@dataclass(frozen=True, eq=False)
class Picture:
    """The stress on a fan of rays from the tip or its rounding into the material."""

    boundary: tuple[Floats, ...]  # closed polygons
    points: Floats  # (rings, rays, 2)
    patterns: Floats  # (patterns, rings, rays, 6)
    shares: Floats  # (loads, patterns)
    scales: Floats  # (loads, 2)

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
        boundary = [loop.corners for loop in outline.loops]
        spacing = np.linspace(0.03, 1, _RINGS)[:, None, None] ** 2
        if arc:
            angles = np.linspace(arc.start, arc.end, _RAYS)
            boundary[0] = np.vstack([arc.at(angles), arc.remainder(outline.loops[0]).corners])
            room = min(outline.clearance(arc.centre) - arc.radius, _VIEW * control_radius)
            angles[[0, -1]] = angles[[0, -1]] * 0.8 + angles[[1, -2]] * 0.2
            points = arc.at(angles, 2e-4 * arc.radius) + 0.98 * max(room, 0.1) * spacing * direction(angles)
        else:
            angles = np.linspace(*outline.sector, _RAYS) + np.linspace(2e-3, -2e-3, _RAYS)
            points = 0.98 * min(outline.clearance(np.zeros(2)), _VIEW * control_radius) * spacing * direction(angles)
        try:
            patterns = sample(points.reshape(-1, 2)).astype(np.float32).reshape(-1, _RINGS, _RAYS, 6)
        except SectionError:  # a picture is no reason to lose a result
            patterns = np.full((shares.shape[1], _RINGS, _RAYS, 6), np.nan)
        return cls(tuple(boundary), points, patterns, shares, scales)

    def stresses(self, load: int | Ints) -> Floats:
        """(rings, rays, 6)"""
        return np.tensordot(self.shares[load], self.patterns, 1) * self.scales[load].repeat([4, 2])
