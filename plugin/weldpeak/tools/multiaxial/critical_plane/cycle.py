"""One period of a stress or strain tensor, and what it does on a plane.

The shear vector runs round a closed path. Its amplitude is the radius of the minimum circumscribed circle (mcc),
or half the diagonal of the maximum rectangular hull (mrh).
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, group_max, perpendicular, unit
from weldpeak.errors import TableError
from weldpeak.model.tensors import as_matrices, principal_extremes
from weldpeak.tools.multiaxial.critical_plane.planes import TIE, Peaks, across

SHEAR_AMPLITUDES = ("mrh", "mcc")

_HULL_TURNS = np.radians(np.arange(0, 180, 0.5))
_MOST_WORK = 30_000_000  # planes times steps
_PHASES, _REFINEMENTS = 48, 3
_IN_STEP = 0.01


@dataclass(frozen=True, eq=False)
class Actions:
    normal_amplitude: Floats
    normal_mean: Floats
    shear_amplitude: Floats


class Cycle(Protocol):
    def peaks(self) -> Peaks: ...

    def actions(self, points: Ints, normals: Floats, shear: str) -> Actions: ...

    def without_mean(self) -> "Cycle": ...

    def is_proportional(self, point: int) -> bool:
        """Whether all components swing in step."""


@dataclass(frozen=True, eq=False)
class Sampled:
    """At one point."""

    tensors: Floats  # (steps, 6)

    def peaks(self) -> Peaks:
        least, largest = principal_extremes(self.tensors)
        size = max(largest.max(), -least.min())
        found = self.tensors[_is_summit(largest, size) & (largest >= largest.max() - TIE * size)]
        directions = np.round(unit(found) / (5 * TIE)) + 0.0  # repeated periods and plateaus bring the same axes again
        found = found[np.sort(np.unique(directions, axis=0, return_index=True)[1])]
        return Peaks(np.zeros(len(found), int), found, np.full(len(found), size))

    def actions(self, points: Ints, normals: Floats, shear: str) -> Actions:
        if len(normals) * len(self.tensors) > _MOST_WORK:
            raise TableError(
                f"the table's {len(self.tensors):,} rows would have to be read on {len(normals):,} planes. "
                "Give one period, in a few thousand rows."
            )
        found, matrices = np.empty((3, len(normals))), as_matrices(self.tensors)
        for plane, normal in enumerate(normals):
            traction = matrices @ normal
            low, high = (traction @ normal).min(), (traction @ normal).max()
            found[:, plane] = (high - low) / 2, (high + low) / 2, path_amplitude(traction @ across(normal).T, shear)
        return Actions(*found)

    def without_mean(self) -> "Sampled":
        return Sampled(self.tensors - self.tensors.mean(axis=0))

    def is_proportional(self, point: int) -> bool:
        return _in_step(self.without_mean().tensors)


@dataclass(frozen=True, eq=False)
class Harmonic:
    """At many points: `mean + sine * sin(x) + cosine * cos(x)`, each (points, 6). Every shear path is an ellipse."""

    mean: Floats
    sine: Floats
    cosine: Floats

    def peaks(self) -> Peaks:
        step, count = 2 * np.pi / _PHASES, len(self.mean)
        least, largest = principal_extremes(self._at(np.arange(count)[:, None], step * np.arange(_PHASES)))
        sizes = np.maximum(largest.max(axis=1), -least.min(axis=1))
        summits = _is_summit(largest, sizes[:, None])
        summits[:, 1:] &= np.any(np.hstack([self.sine, self.cosine]), axis=1, keepdims=True)
        points, steps = np.nonzero(summits)
        phases: Floats = step * steps
        for _ in range(_REFINEMENTS):  # to the top of the parabola through three phases
            before, here, after = principal_extremes(self._at(points, phases + step * np.array([[-1], [0], [1]])))[1]
            bend = np.minimum(before - 2 * here + after, -1e-12 * sizes[points] - 1e-300)
            phases += step * np.clip((before - after) / (2 * bend), -1, 1)
            step /= 4
        tensors = self._at(points, phases)
        heights = principal_extremes(tensors)[1]
        kept = heights >= (group_max(points, heights, count) - TIE * sizes)[points]
        return Peaks(points[kept], tensors[kept], sizes[points[kept]])

    def actions(self, points: Ints, normals: Floats, shear: str) -> Actions:
        mean, sine, cosine = (
            np.einsum("nij,nj->ni", as_matrices(part[points]), normals) for part in (self.mean, self.sine, self.cosine)
        )
        one, other = perpendicular(sine, normals), perpendicular(cosine, normals)
        squared = dot(one, one) + dot(other, other)
        if shear == "mcc":
            squared = (squared + np.hypot(dot(one, one) - dot(other, other), 2 * dot(one, other))) / 2
        return Actions(np.hypot(dot(sine, normals), dot(cosine, normals)), dot(mean, normals), np.sqrt(squared))

    def without_mean(self) -> "Harmonic":
        return Harmonic(np.zeros_like(self.mean), self.sine, self.cosine)

    def is_proportional(self, point: int) -> bool:
        return _in_step(np.array([self.sine[point], self.cosine[point]]))

    def _at(self, points: Ints, phases: Floats) -> Floats:
        sines, cosines = np.sin(phases)[..., None], np.cos(phases)[..., None]
        return self.mean[points] + self.sine[points] * sines + self.cosine[points] * cosines


def path_amplitude(path: Floats, shear: str) -> float:
    """Of a path (steps, 2)."""
    import shapely  # slow to load

    hull = shapely.convex_hull(shapely.linestrings(path))
    if shear == "mcc":
        return float(shapely.minimum_bounding_radius(hull))
    widths = np.ptp(shapely.get_coordinates(hull) @ [np.cos(_HULL_TURNS), np.sin(_HULL_TURNS)], axis=0)
    return float(np.hypot(*widths.reshape(2, -1)).max() / 2)


def _is_summit(values: Floats, size: Floats | float) -> Bools:
    """Along the last axis, which closes on itself. On a plateau every step is one."""
    return values + 1e-7 * size >= np.maximum(np.roll(values, 1, axis=-1), np.roll(values, -1, axis=-1))


def _in_step(swings: Floats) -> bool:
    first, second = np.linalg.svd(swings, compute_uv=False)[:2]
    return bool(second <= _IN_STEP * first)
