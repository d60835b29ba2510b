"""All seams of a model's shells, and the stresses in their arms."""

import dataclasses
from functools import cached_property

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, distinct, flags, stacked
from weldpeak.errors import ResultFileError
from weldpeak.frozen import frozen
from weldpeak.model.model import Model
from weldpeak.notices import listed
from weldpeak.welds.shells.ends import find_ends
from weldpeak.welds.shells.joints import LONGEST_WELD_SHELL, Joints, describe_joints
from weldpeak.welds.shells.offsets import find_offsets
from weldpeak.welds.shells.plates import FREE, Plates
from weldpeak.welds.shells.rays import Rays, cast_rays, joined_rays, weights_of_pairs
from weldpeak.welds.shells.seams import Seams, find_seams
from weldpeak.welds.shells.ties import find_ties

READ_OUT = np.array([0.5, 1.5])  # thicknesses from the seam (IIW, DNV)

_SHORT_BY = 0.95  # a plate that ends this near to a read-out point still has it


@frozen
class Junctions:
    """Under the result `sets`. A site's number is its point times the width of the seams' arrays, plus its arm.

    Attributes
    ----------
    offsets : (elements,)
        From each element's nodes to its middle, towards its top.
    rays
        Those of site s are 2 s and 2 s + 1.
    ended_points : (seams,)
        For the end of a weld, the point of the seam that ends there; else -1.
    misshapen
        The elements that have no area, or lie on top of another.
    piece_count
        As in `Ties`.
    """

    sets: tuple[int, ...]
    plates: Plates
    offsets: Floats
    seams: Seams
    joints: Joints
    rays: Rays
    ended_points: Ints
    misshapen: Ints
    piece_count: int

    @property
    def width(self) -> int:
        return self.seams.halves.shape[1]

    @cached_property
    def angles(self) -> Floats:
        """As those of the seams."""
        return self.seams.angles

    @cached_property
    def has_yielded(self) -> Bools:
        """(sites,): whether its first elements have plastic or creep strain."""
        shells = self.plates.shells
        elements = distinct(self.seams.elements[self.seams.elements >= 0])
        yielded = np.any([shells.results.yielded(elements, number) for number in self.sets], axis=0)
        return flags(elements[yielded], len(shells))[self.seams.elements].any(axis=2).ravel()

    @cached_property
    def ray_weights(self) -> Floats:
        """(sites, 2); both 0 where the arm gives no stress."""
        needed = _SHORT_BY * READ_OUT[-1] * self.seams.thickness.ravel()
        return weights_of_pairs(self.rays, needed, self.seams.is_end.repeat(self.width))

    def of_rays(self, values: Floats) -> Floats:
        """(sites,): the mean of `values` (rays,) over those that count; NaN if none does."""
        counted = np.where(self.ray_weights > 0, values.reshape(-1, 2), 0)
        return np.where(self.ray_weights.any(axis=1), np.sum(counted * self.ray_weights.clip(1e-300), axis=1), np.nan)

    def meets_a_weld(self, sites: Ints, distances: Floats) -> Bools:
        """(n,): whether each arm ends at another seam within that distance."""
        lengths = self.of_rays(np.where(self.rays.ends == FREE, np.inf, self.rays.lengths))
        return lengths[sites] < _SHORT_BY * distances

    @cached_property
    def _sample_stresses(self) -> Floats:
        return np.array([self.rays.stresses(self.plates.shells, number) for number in self.sets])

    def stresses(self, sites: Ints, distances: Floats) -> Floats:
        """(sets, n, points, sides, 3) in MPa, across, along and shear, at `distances` (n, points) from the seam."""
        if not len(self.rays.samples.rays):
            return np.full((len(self.sets), *distances.shape, 2, 3), np.nan)
        ray_weights = self.ray_weights[sites]
        # A ray that does not count is replaced by the other, so that a stress which it lacks does no harm.
        rays = 2 * sites[:, None] + np.where(ray_weights > 0, [0, 1], [1, 0])
        samples, weights = self.rays.interpolation(rays[:, None], distances[..., None])
        weights *= np.where(ray_weights.any(axis=1, keepdims=True), ray_weights, np.nan)[:, None, :, None]
        samples = samples.reshape(*distances.shape, 4)
        weights = weights.reshape(*distances.shape, 1, 4)
        found = [weights @ of_set.reshape(-1, 6).take(samples, 0) for of_set in self._sample_stresses]
        return np.reshape(found, (len(self.sets), *distances.shape, 2, 3))

    @cached_property
    def read_outs(self) -> Floats:
        """(sets, sites, 2 points, sides, 3): the `stresses` of every site at the `READ_OUT` points."""
        thickness = self.seams.thickness.ravel()
        sites = np.flatnonzero(thickness > 0)
        found = np.full((len(self.sets), len(thickness), 2, 2, 3), np.nan)
        found[:, sites] = self.stresses(sites, thickness[sites, None] * READ_OUT)
        return found

    @cached_property
    def is_weld_end(self) -> Bools:
        """(points,): where a seam stops within a plate, turns a corner or meets another; not where all arms end."""
        seams = self.seams
        return np.bincount(seams.nodes)[seams.nodes] > 1

    @cached_property
    def distances_to_weld_ends(self) -> Floats:
        """(points,): along each seam; infinite if it has no such end."""
        seams = self.seams
        first, last = seams.firsts[seams.of_point], seams.firsts[seams.of_point + 1] - 1
        to_first = np.where(self.is_weld_end[first], seams.positions, np.inf)
        return np.minimum(to_first, np.where(self.is_weld_end[last], seams.positions[last] - seams.positions, np.inf))

    @cached_property
    def is_at_a_seam(self) -> Bools:
        """(elements,): whether it touches one, or its stress counts for one."""
        is_near = self.plates.touching(self.seams.nodes)
        thickness = self.plates.shells.thickness[self.rays.samples.elements]
        is_near[self.rays.samples.elements[self.rays.samples.positions < thickness]] = True
        is_near[self.seams.elements[self.seams.elements >= 0]] = True
        return is_near


def find_junctions(model: Model, plates: Plates, sets: tuple[int, ...]) -> Junctions:
    offsets = find_offsets(model, plates, sets)
    ties = find_ties(model, plates, sets)
    seams, doubled = find_seams(plates, ties, offsets)
    _check_arms(model, plates, seams)
    rays = _rays_of(plates, seams)
    joints = describe_joints(seams, rays)
    ends, of_ends, ended_points = find_ends(plates, seams, joints)
    return Junctions(
        sets=sets,
        plates=plates,
        offsets=offsets,
        seams=_joined(seams, ends),
        joints=stacked([joints, of_ends]),
        rays=joined_rays(rays, _rays_of(plates, ends)),
        ended_points=np.append(np.full(len(seams), -1), ended_points),
        misshapen=np.union1d(doubled, np.flatnonzero(~(plates.sizes > 0))),
        piece_count=ties.piece_count,
    )


def _check_arms(model: Model, plates: Plates, seams: Seams) -> None:
    """Refuse a seam at which no plate has a direction."""
    is_lost = np.isfinite(seams.mean(seams.angles)).sum(axis=1) == 0
    elements = seams.elements[is_lost[seams.of_point]]
    if is_lost.any():
        numbers = listed(np.unique(plates.shells.element_numbers[elements[elements >= 0]]).tolist())
        raise ResultFileError(
            f"{model.path.name}: the shells {numbers} have no size or are folded over. Mend the mesh."
        )


def _rays_of(plates: Plates, seams: Seams) -> Rays:
    per_point = seams.elements.shape[1] * 2
    return cast_rays(
        plates,
        seams.elements.ravel(),
        seams.starts.reshape(-1, 3),
        seams.tangents.repeat(per_point, axis=0),
        seams.directions.reshape(-1, 3).repeat(2, axis=0),
        LONGEST_WELD_SHELL * np.fmax.reduce(seams.thickness, axis=1).repeat(per_point),
    )


def _joined(seams: Seams, ends: Seams) -> Seams:
    later = dataclasses.replace(ends, firsts=ends.firsts[1:] + seams.firsts[-1], of_point=ends.of_point + len(seams))
    return stacked([seams, later])
