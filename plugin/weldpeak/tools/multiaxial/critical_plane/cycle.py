"""One period of a stress or strain tensor, and what it does on a plane (Ronchei, eq. 2.4 to 2.12, 2.32 and 2.33).

The shear vector runs round a closed path. Its amplitude is the radius of the minimum circumscribed circle (mcc),
or half the diagonal of the maximum rectangular hull (mrh).
"""

from typing import Protocol

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, group_max, perpendicular, unit
from weldpeak.errors import TableError
from weldpeak.frozen import frozen
from weldpeak.model.tensors import as_matrices, principal_extremes
from weldpeak.tools.multiaxial.critical_plane.planes import TIE, Peaks, across

SHEAR_AMPLITUDES = ("mrh", "mcc")

_HULL_TURNS = np.radians(np.arange(0, 180, 0.5))  # the second half is square to the first
_MOST_WORK = 30_000_000  # planes times steps
_PHASES = 48  # at which a harmonic cycle is searched for peaks
_REFINEMENTS = 3  # of each peak's phase
_STEP_DIVISOR = 4  # from one refinement to the next
_SAME_TENSOR = 5 * TIE  # between the components of two peaks, each scaled to a length of 1
_LEVEL = 1e-7  # of the largest principal value: more than the rounding of `principal_extremes`
_IN_STEP = 0.01  # the second singular value of a proportional history, over the first


@frozen
class Actions:
    """What a cycle does on some planes, in the unit of its tensors.

    Attributes
    ----------
    normal_amplitude, normal_mean : ndarray, shape (planes,)
        Half the range of the normal component, and the middle of that range.
    shear_amplitude : ndarray, shape (planes,)
        Of the shear vector's path.
    """

    normal_amplitude: Floats
    normal_mean: Floats
    shear_amplitude: Floats


class Cycle(Protocol):
    """One period of a tensor, at one point or many."""

    def peaks(self) -> Peaks:
        """The instants at which the largest principal value is highest, within `TIE`."""

    def actions(self, points: Ints, normals: Floats, shear: str) -> Actions:
        """Resolve the cycle on some planes.

        Parameters
        ----------
        points : ndarray, shape (planes,)
            The point of each plane.
        normals : ndarray, shape (planes, 3)
            Unit vectors.
        shear : str
            One of `SHEAR_AMPLITUDES`.

        Returns
        -------
        Actions
        """

    def without_mean(self) -> "Cycle":
        """The same cycle about a mean of zero."""

    def is_proportional(self, point: int) -> bool:
        """Whether all components swing in step at the point of this index."""


@frozen
class Sampled:
    """A `Cycle` of any form, at one point.

    Attributes
    ----------
    tensors : ndarray, shape (steps, 6)
        In the order of time; the last step leads back to the first.
    """

    tensors: Floats

    def peaks(self) -> Peaks:
        """See `Cycle.peaks`."""
        least, largest = principal_extremes(self.tensors)
        size = max(largest.max(), -least.min())
        is_highest = largest >= largest.max() - TIE * size
        found = self.tensors[_is_summit(largest, size) & is_highest]
        # Repeated periods and plateaus bring the same axes again. Adding 0 turns -0 into 0.
        directions = np.round(unit(found) / _SAME_TENSOR) + 0.0
        first_of_each = np.unique(directions, axis=0, return_index=True)[1]
        found = found[np.sort(first_of_each)]
        return Peaks(np.zeros(len(found), int), found, np.full(len(found), size))

    def actions(self, points: Ints, normals: Floats, shear: str) -> Actions:
        """See `Cycle.actions`. Raises `TableError` if that would take too long."""
        if len(normals) * len(self.tensors) > _MOST_WORK:
            raise TableError(
                f"the table's {len(self.tensors):,} rows would have to be read on {len(normals):,} planes. "
                "Give one period, in a few thousand rows."
            )
        matrices = as_matrices(self.tensors)
        lows, highs, shear_amplitudes = np.empty((3, len(normals)))
        for plane, normal in enumerate(normals):
            traction = matrices @ normal
            normal_part = traction @ normal
            lows[plane] = normal_part.min()
            highs[plane] = normal_part.max()
            shear_amplitudes[plane] = path_amplitude(traction @ across(normal).T, shear)
        return Actions((highs - lows) / 2, (highs + lows) / 2, shear_amplitudes)

    def without_mean(self) -> "Sampled":
        """See `Cycle.without_mean`. The mean is that of the steps."""
        return Sampled(self.tensors - self.tensors.mean(axis=0))

    def is_proportional(self, point: int) -> bool:
        """See `Cycle.is_proportional`."""
        return _in_step(self.without_mean().tensors)


@frozen
class Harmonic:
    """A `Cycle` of one frequency, at many points. Every shear path is an ellipse.

    Attributes
    ----------
    mean, sine, cosine : ndarray, shape (points, 6)
        At the phase x, the tensor is ``mean + sine * sin(x) + cosine * cos(x)``.
    """

    mean: Floats
    sine: Floats
    cosine: Floats

    def peaks(self) -> Peaks:
        """See `Cycle.peaks`."""
        count = len(self.mean)
        step = 2 * np.pi / _PHASES
        least, largest = principal_extremes(self._at(np.arange(count)[:, None], step * np.arange(_PHASES)))
        sizes = np.maximum(largest.max(axis=1), -least.min(axis=1))
        summits = _is_summit(largest, sizes[:, None])
        alternates = np.any(np.hstack([self.sine, self.cosine]), axis=1, keepdims=True)
        summits[:, 1:] &= alternates  # a static tensor needs only one phase
        points, steps = np.nonzero(summits)

        phases: Floats = step * steps
        least_bend = -1e-12 * sizes[points] - 1e-300  # keeps the divisor negative on a plateau, and without load
        for _ in range(_REFINEMENTS):  # to the top of the parabola through three phases
            tried = phases + step * np.array([[-1], [0], [1]])
            before, here, after = principal_extremes(self._at(points, tried))[1]
            bend = np.minimum(before - 2 * here + after, least_bend)
            phases += step * np.clip((before - after) / (2 * bend), -1, 1)
            step /= _STEP_DIVISOR

        tensors = self._at(points, phases)
        heights = principal_extremes(tensors)[1]
        kept = heights >= (group_max(points, heights, count) - TIE * sizes)[points]
        return Peaks(points[kept], tensors[kept], sizes[points[kept]])

    def actions(self, points: Ints, normals: Floats, shear: str) -> Actions:
        """See `Cycle.actions`. For an ellipse with the semi-axes a >= b, mcc = a and mrh = sqrt(a^2 + b^2)."""

        def traction(tensors: Floats) -> Floats:
            return np.einsum("nij,nj->ni", as_matrices(tensors[points]), normals)

        sine = traction(self.sine)
        cosine = traction(self.cosine)
        sine_shear = perpendicular(sine, normals)
        cosine_shear = perpendicular(cosine, normals)
        sine_square = dot(sine_shear, sine_shear)
        cosine_square = dot(cosine_shear, cosine_shear)
        squared = sine_square + cosine_square  # a^2 + b^2
        if shear == "mcc":
            difference = np.hypot(sine_square - cosine_square, 2 * dot(sine_shear, cosine_shear))  # a^2 - b^2
            squared = (squared + difference) / 2
        return Actions(
            normal_amplitude=np.hypot(dot(sine, normals), dot(cosine, normals)),
            normal_mean=dot(traction(self.mean), normals),
            shear_amplitude=np.sqrt(squared),
        )

    def without_mean(self) -> "Harmonic":
        """See `Cycle.without_mean`."""
        return Harmonic(np.zeros_like(self.mean), self.sine, self.cosine)

    def is_proportional(self, point: int) -> bool:
        """See `Cycle.is_proportional`."""
        return _in_step(np.array([self.sine[point], self.cosine[point]]))

    def _at(self, points: Ints, phases: Floats) -> Floats:
        """(..., 6): the tensors; points and phases broadcast."""
        sines = np.sin(phases)[..., None]
        cosines = np.cos(phases)[..., None]
        return self.mean[points] + self.sine[points] * sines + self.cosine[points] * cosines


def path_amplitude(path: Floats, shear: str) -> float:
    """The amplitude of a shear vector's path.

    Parameters
    ----------
    path : ndarray, shape (steps, 2)
        In any square axes of the plane.
    shear : str
        One of `SHEAR_AMPLITUDES`.

    Returns
    -------
    float
        In the path's unit.
    """
    import shapely  # slow to load

    hull = shapely.convex_hull(shapely.linestrings(path))
    if shear == "mcc":
        return float(shapely.minimum_bounding_radius(hull))
    projections = shapely.get_coordinates(hull) @ [np.cos(_HULL_TURNS), np.sin(_HULL_TURNS)]
    widths, heights = np.ptp(projections, axis=0).reshape(2, -1)
    return float(np.hypot(widths, heights).max() / 2)


def _is_summit(values: Floats, size: Floats | float) -> Bools:
    """Local maxima along the last axis, which closes on itself. On a plateau every step is one."""
    higher_neighbour = np.maximum(np.roll(values, 1, axis=-1), np.roll(values, -1, axis=-1))
    return values + _LEVEL * size >= higher_neighbour


def _in_step(swings: Floats) -> bool:
    """Whether the rows (n, 6) are nearly multiples of one tensor."""
    first, second = np.linalg.svd(swings, compute_uv=False)[:2]
    return bool(second <= _IN_STEP * first)
