"""Plate thickness, weld leg and root length at each station, measured through the model.

Rays are cast from the middle of each notch edge. A ray normal to a flank that leaves through a parallel
face has crossed a plate; the other flank of a toe is then the weld face.
"""

from dataclasses import dataclass

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, flags, group_min, norm, perpendicular, unit
from weldpeak.model.boxes import RayCaster, pairs_within
from weldpeak.welds.edges import element_sizes
from weldpeak.welds.lines import Welds
from weldpeak.welds.sections import walk_to_sharp_edge
from weldpeak.welds.surface import Surface

_PARALLEL = np.cos(np.radians(15))
_START_INSIDE = 0.02  # of the flank's depth: rays start off the edge and inside, clear of the other flank
_ROOT_REACH = 30  # edge lengths: twice the largest a/d that any rule asks for


@dataclass(frozen=True, eq=False)
class Sizes:
    """In mm per station; NaN where a size does not apply or cannot be measured."""

    thickness: Floats  # of the plate at a toe, or of the thinner plate at a root
    two_sided: Bools  # the plate is notched from both sides, so half of it belongs to this toe
    leg: Floats  # along the plate at a toe; the ligament ahead of a root
    attachment: Floats  # thickness of the plate at the weld's other toe
    root_length: Floats  # half of an embedded slit, all of one that is open
    clearance: Floats  # to a line that runs alongside, if that is nearer than two elements
    flanks: Ints  # (stations, 2): the half-edges of the plate's flank and of the other
    flank_thickness: Floats  # (stations, 2): under each, where the far side is parallel


def measure_sizes(welds: Welds, on_symmetry_plane: Bools) -> Sizes:
    surface, edges = welds.surface, welds.edges
    gauge = _Gauge(surface, welds.rays, np.append(on_symmetry_plane, False))
    count = len(edges.halves)
    is_root = np.zeros(count, bool)
    is_root[welds.stations.edges] = welds.is_root[welds.stations.lines, None]

    flanks = np.stack([edges.halves, edges.opposites])
    plates = gauge.plates(flanks.ravel())
    preference = np.nan_to_num(plates.thickness, nan=1e30) * np.where(plates.parallel, 1, 1e6)
    side = preference.reshape(2, count).argmin(axis=0)
    chosen = side * count + np.arange(count)
    thickness = plates.thickness[chosen]

    toes, roots = np.flatnonzero(~is_root), np.flatnonzero(is_root)
    leg, attachment, root_length = np.full((3, count), np.nan)
    leg[toes], attachment[toes] = _weld_sizes(welds, gauge, flanks[side[toes], toes], flanks[1 - side[toes], toes])
    leg[roots] = _ligaments(welds, gauge, roots)
    slit = walk_to_sharp_edge(surface, flanks[:, roots].ravel(), welds.is_sharp)
    root_length[roots] = np.min((slit.distances / (1 + welds.is_reentrant[slit.halves])).reshape(2, -1), axis=0)

    two_sided = plates.mirrored[chosen] | _faces_another(welds, plates.exits[chosen], thickness)
    at = welds.stations.edges

    def least(per_edge: Floats) -> Floats:
        return np.fmin.reduce(np.where(per_edge > 0, per_edge, np.nan)[at], axis=1)

    both = np.column_stack([chosen, (chosen + count) % (2 * count or 1)])[at[:, 1]]
    return Sizes(
        thickness=least(thickness),
        two_sided=two_sided[at].any(axis=1),
        leg=least(leg),
        attachment=least(attachment),
        root_length=least(root_length),
        clearance=least(_clearances(welds)),
        flanks=flanks.ravel()[both],
        flank_thickness=np.where(plates.parallel, plates.thickness, np.nan)[both],
    )


@dataclass(frozen=True, eq=False)
class _Plates:
    thickness: Floats
    parallel: Bools
    mirrored: Bools  # cut by a plane of symmetry, and so twice as thick as measured
    exits: Floats


class _Gauge:
    def __init__(self, surface: Surface, rays: RayCaster, on_symmetry_plane: Bools) -> None:
        self.surface = surface
        self.on_symmetry_plane = on_symmetry_plane
        self.rays = rays

    def plates(self, flanks: Ints) -> _Plates:
        """What lies under each flank, next to its half-edge."""
        surface = self.surface
        inward = -unit(surface.end_normals(flanks).sum(axis=1))
        along = np.cross(unit(surface.chords(flanks)), inward)
        margins = _START_INSIDE * surface.depths(flanks)
        starts = surface.middles(flanks) + margins[:, None] * (along + inward)
        faces, distances = self.rays.exits(starts, inward)
        exits = starts + distances[:, None] * inward
        parallel = (faces >= 0) & (dot(surface.normals[faces], inward) > _PARALLEL)
        distances[parallel] += surface.bulges(faces[parallel], exits[parallel])
        mirrored = parallel & self.on_symmetry_plane[faces]
        return _Plates((margins + distances) * (1 + mirrored), parallel, mirrored, exits)


def _weld_sizes(welds: Welds, gauge: _Gauge, plates: Ints, weld_faces: Ints) -> tuple[Floats, Floats]:
    """The leg on the plate, and the thickness of what is welded on."""
    surface = welds.surface
    ends = walk_to_sharp_edge(surface, weld_faces, welds.is_sharp)
    legs = -dot(ends.offsets, surface.across(plates))
    # A steep wall is no fillet, and a walk that ends at the mitre of a corner has not crossed the weld.
    alongside = np.abs(dot(unit(surface.chords(ends.halves)), unit(surface.chords(plates)))) > _PARALLEL
    legs[(ends.halves < 0) | ~alongside | (legs < 0.2 * norm(ends.offsets))] = np.nan
    attachments = np.full(len(legs), np.nan)
    fillets = np.flatnonzero(welds.is_reentrant[ends.halves] & np.isfinite(legs))
    beyond = gauge.plates(surface.twins[ends.halves[fillets]])
    attachments[fillets] = np.where(beyond.parallel, beyond.thickness, np.nan)
    return legs, attachments


def _ligaments(welds: Welds, gauge: _Gauge, roots: Ints) -> Floats:
    """The material ahead of each root edge: to the surface or a toe, or half the way to another root."""
    ahead = unit(welds.edges.bisectors[roots].sum(axis=1))
    to_surface = gauge.rays.exits(welds.surface.middles(welds.edges.halves[roots]), ahead)[1]
    # A root often aims straight at a toe or another root, which its ray then only grazes.
    own, other, offsets = _alongside(
        welds,
        roots,
        np.fmin(2 * to_surface, _ROOT_REACH * element_sizes(welds.surface, welds.edges)[roots]),
    )
    distances = dot(offsets, ahead[own])
    in_the_way = distances > _PARALLEL * norm(offsets)
    distances = np.where(np.isin(other, roots), distances / 2, distances)
    return np.fmin(to_surface, group_min(own[in_the_way], distances[in_the_way], len(roots)))


def _clearances(welds: Welds) -> Floats:
    sizes = element_sizes(welds.surface, welds.edges)
    own, _, offsets = _alongside(welds, np.arange(len(sizes)), 2 * sizes)
    return group_min(own, norm(offsets), len(sizes))


def _alongside(welds: Welds, edges: Ints, radii: Floats) -> tuple[Ints, Ints, Floats]:
    """Parallel notch edges that cut the section through each of `edges`: its position, theirs, the offset."""
    surface, halves = welds.surface, welds.edges.halves
    middles, chords = surface.middles(halves), surface.chords(halves)
    position, other = pairs_within(middles[edges], radii, middles)
    offsets, tangents = middles[other] - middles[edges[position]], unit(chords[edges[position]])
    reach = np.abs(dot(chords[other], tangents))
    kept = (other != edges[position]) & (reach > _PARALLEL * norm(chords[other]))
    kept &= np.abs(dot(offsets, tangents)) <= 0.501 * reach
    return position[kept], other[kept], perpendicular(offsets, tangents)[kept]


def _faces_another(welds: Welds, exits: Floats, thickness: Floats) -> Bools:
    """Whether the far side of the plate has a notch opposite each edge."""
    surface, halves = welds.surface, welds.edges.halves
    radii = np.minimum(np.maximum(thickness, surface.lengths(halves)) / 2, 0.9 * thickness)
    own, other = pairs_within(exits, radii, surface.middles(halves))
    directions = unit(surface.chords(halves))
    return flags(own[np.abs(dot(directions[own], directions[other])) > _PARALLEL], len(halves))[:-1]
