"""Walks from a seam into its arms, square to it, and the stress of both faces along them.

A ray takes one sample in the middle of its way through each element, from that element's own stresses. So nothing is
averaged across a junction, and on a mesh of one thickness the samples are the codes' read-out points themselves.
"""

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, distinct, dot, group_max, rows, stacked, unit
from weldpeak.frozen import frozen
from weldpeak.model.shells import Shells
from weldpeak.model.tensors import weights_between
from weldpeak.welds.shells.plates import FREE, Plates

GOES_ON = -3  # in place of what ends a ray

_SAMPLED_TO = 1.45  # thicknesses: the last read-out point is at 1.5
_GRAZING = 0.2  # of an element's size: a shorter way through it gives no sample
_MOST_STEPS = 300
_BATCH = 20_000  # samples


@frozen
class _Samples:
    """A row for each, ordered by ray and position. Side 1 is the element's top where `is_top` says so."""

    rays: Ints
    positions: Floats
    elements: Ints
    weights: Floats  # (n, 4), on its corners
    across: Floats
    along: Floats
    is_top: Bools


@frozen
class Rays:
    """A row for each ray.

    Attributes
    ----------
    lengths : (rays,)
        To where the plate ends; infinite if that is beyond the reach.
    ends : (rays,)
        What ends it: `FREE`, `SEAM` or `GOES_ON`.
    last_halves, ends_on_top : (rays,)
        The half-edge at which it does, and whether side 1 is that element's top.
    depths : (rays,)
        The length of the first element that gives a sample; NaN without one.
    """

    lengths: Floats
    ends: Ints
    last_halves: Ints
    ends_on_top: Bools
    depths: Floats
    samples: _Samples

    def __len__(self) -> int:
        return len(self.lengths)

    def stresses(self, shells: Shells, result_set: int) -> Floats:
        """(samples, sides, 3) in MPa: across the seam, along it, and their shear."""
        samples = self.samples
        found = np.empty((len(samples.rays), 2, 3))
        # In batches that stay in the cache.
        for own in np.array_split(np.argsort(samples.elements), len(found) // _BATCH + 1):
            found[own] = _stresses_at(rows(samples, own), shells, result_set)
        return np.where(np.isfinite(found), found, np.nan)

    def interpolation(self, rays: Ints, distances: Floats) -> tuple[Ints, Floats]:
        """Two samples (..., 2) and their weights, for a straight line through them at `distances` along `rays`."""
        positions = self.samples.positions
        span = 2 * (np.abs(positions).max(initial=0) + np.nanmax(np.abs(distances), initial=0)) + 1
        firsts = np.searchsorted(self.samples.rays, np.arange(len(self) + 1))
        first = firsts[rays]
        last = firsts[rays + 1] - 1
        beyond = np.searchsorted(self.samples.rays * span + positions, rays * span + np.nan_to_num(distances))
        far = np.minimum(np.maximum(beyond, first + 1), last)
        near = np.clip(far - 1, np.minimum(first, last), None)
        steps = positions[far] - positions[near]
        shares = np.where(steps > 0, (distances - positions[near]) / np.where(steps > 0, steps, 1), 0 * distances)
        return np.stack([near, far], axis=-1), np.stack([1 - shares, shares], axis=-1)


def _stresses_at(samples: _Samples, shells: Shells, result_set: int) -> Floats:
    elements = distinct(samples.elements)
    at_corners = shells.stresses(elements, result_set).take(np.searchsorted(elements, samples.elements), 0)
    axes = samples.across, samples.along
    onto = np.stack([weights_between(axes[one], axes[other]) for one, other in ((0, 0), (1, 1), (0, 1))], axis=2)
    with np.errstate(invalid="ignore"):  # a damaged file may hold infinities
        found = (samples.weights[:, None, None] @ at_corners)[:, :, 0] @ onto
    return np.where(samples.is_top[:, None, None], found, found[:, ::-1])


def cast_rays(
    plates: Plates, elements: Ints, starts: Floats, tangents: Floats, directions: Floats, reach: Floats
) -> Rays:
    """From `starts` (n, 3) in these `elements` (n,), within the planes normal to `tangents`. -1 is no ray."""
    count = len(elements)
    lengths = np.where(elements >= 0, np.inf, 0)
    ends = np.where(elements >= 0, GOES_ON, FREE)
    last_halves = np.full(count, -1)
    ends_on_top = np.zeros(count, bool)
    depths = np.full(count, np.nan)
    sampled_to = _SAMPLED_TO * plates.shells.thickness[elements]
    sample_counts = np.zeros(count, int)
    # Averaged stresses are spoilt at the seam, so there a sample lies at the element's far edge.
    share = 1 if plates.shells.is_averaged else 0.5

    going = np.flatnonzero(elements >= 0)
    here, points, travelled = elements[going], starts[going], np.zeros(len(going))
    faces = np.cross(tangents[going], directions[going])
    found = []
    for _ in range(_MOST_STEPS):
        chord = _Chord.through(plates, here, points, tangents[going], faces)
        behind = np.minimum(chord.behind, 0)
        size = plates.sizes[here]
        # An element that straddles a tied edge has the stress of neither side.
        is_sample = (chord.ahead > _GRAZING * size) & (behind > -_GRAZING * size)
        travelled = travelled + np.maximum(chord.ahead, 0)
        onward = np.where(chord.ahead >= -_GRAZING * size, plates.beyond[chord.exits], FREE)
        is_last_chance = (onward < 0) & (sample_counts[going] == 0) & (chord.ahead > 0.01 * size)
        is_sample = (is_sample | is_last_chance) & ((sampled_to[going] > 0) | (sample_counts[going] < 2))
        positions = travelled - (1 - share) * (chord.ahead - behind)
        weights = share * chord.exit_weights + (1 - share) * chord.entry_weights
        found.append(
            rows(_Samples(going, positions, here, weights, chord.across, chord.along, chord.is_top), is_sample)
        )

        sampling = going[is_sample]
        depths[sampling] = np.where(sample_counts[sampling] == 0, (chord.ahead - behind)[is_sample], depths[sampling])
        sample_counts[sampling] += 1
        sampled_to[sampling[positions[is_sample] >= sampled_to[sampling]]] = 0
        stops = onward < 0
        lengths[going[stops]] = travelled[stops]
        ends[going[stops]] = onward[stops]
        last_halves[going[stops]] = chord.exits[stops]
        ends_on_top[going[stops]] = chord.is_top[stops]
        goes_on = ~stops & ((travelled < reach[going]) | (sampled_to[going] > 0) | (sample_counts[going] < 2))
        going, here, travelled = going[goes_on], onward[goes_on] // 4, travelled[goes_on]
        points, faces = chord.exit_points[goes_on], chord.faces[goes_on]
        if not len(going):
            break
    samples = stacked(found)
    return Rays(lengths, ends, last_halves, ends_on_top, depths, rows(samples, np.argsort(samples.rays, kind="stable")))


def ways_ahead(plates: Plates, elements: Ints, starts: Floats, tangents: Floats, directions: Floats) -> Floats:
    """(n,): how far such rays would run within these elements; negative if they miss them."""
    return _Chord.through(plates, elements, starts, tangents, np.cross(tangents, directions)).ahead


def joined_rays(first: Rays, second: Rays) -> Rays:
    both = stacked([first, second])
    both.samples.rays[len(first.samples.rays) :] += len(first)
    return both


def weights_of_pairs(rays: Rays, needed: Floats, is_end: Bools) -> Floats:
    """(sites, 2): on each site's two rays, which should be `needed` (sites,) long. At an end the first comes first."""
    has_sample = np.isfinite(rays.depths).reshape(-1, 2)
    merits = has_sample * (1 + (rays.lengths.reshape(-1, 2) >= needed[:, None]))
    sites = np.arange(len(merits)).repeat(2)
    is_best = has_sample & (merits == group_max(sites, merits.ravel(), len(merits))[:, None])
    is_best[:, 1] &= ~(is_end & is_best[:, 0])
    return is_best / np.maximum(is_best.sum(axis=1, keepdims=True), 1)


@frozen
class _Chord:
    """The cut of each ray's plane through its element, which reaches from `behind` its point to `ahead` of it."""

    faces: Floats
    is_top: Bools
    across: Floats
    along: Floats
    behind: Floats
    ahead: Floats
    exits: Ints
    exit_points: Floats
    entry_weights: Floats
    exit_weights: Floats

    @classmethod
    def through(cls, plates: Plates, elements: Ints, points: Floats, tangents: Floats, faces: Floats) -> "_Chord":
        """`faces` (n, 3) are near the normals of side 1."""
        normals = plates.normals.take(elements, 0)
        is_top = dot(normals, faces) > 0
        faces = np.where(is_top[:, None], normals, -normals)
        across = unit(np.cross(faces, tangents))
        offsets = plates.corner_points(elements) - points[:, None]
        heights = dot(offsets, tangents[:, None])
        distances = dot(offsets, across[:, None])
        following = [1, 2, 3, 0]
        crosses = (heights > 0) != (heights[:, following] > 0)
        shares = heights / np.where(crosses, heights - heights[:, following], 1)
        crossings = distances + shares * (distances[:, following] - distances)
        row = np.arange(len(elements))

        def weights_on(edges: Ints) -> Floats:
            weights = np.zeros(heights.shape)
            weights[row, edges] = 1 - shares[row, edges]
            weights[row, (edges + 1) % 4] = shares[row, edges]
            return weights

        exits = np.where(crosses, crossings, -np.inf).argmax(axis=1)
        entries = np.where(crosses, crossings, np.inf).argmin(axis=1)
        exit_weights = weights_on(exits)
        is_cut = crosses[row, exits]
        return cls(
            faces=faces,
            is_top=is_top,
            across=across,
            along=np.cross(across, faces),
            behind=np.where(is_cut, crossings[row, entries], 0),
            ahead=np.where(is_cut, crossings[row, exits], -plates.sizes[elements]),
            exits=4 * elements + exits,
            exit_points=points + (exit_weights[:, None] @ offsets)[:, 0],
            entry_weights=weights_on(entries),
            exit_weights=exit_weights,
        )
