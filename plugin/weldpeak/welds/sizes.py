"""Plate thickness, weld leg and root length at each station, measured through the model.

Rays are cast from the middle of each weld edge. A ray normal to a flank that leaves through a parallel
face has crossed a plate; the other flank of a toe is then the weld face.
"""

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, flags, group_min, norm, perpendicular, rows, unit
from weldpeak.frozen import frozen
from weldpeak.model.boxes import pairs_within
from weldpeak.welds import curved_faces
from weldpeak.welds.bonds import Bonds
from weldpeak.welds.edges import element_sizes
from weldpeak.welds.flanks import Flanks
from weldpeak.welds.lines import Welds
from weldpeak.welds.plate_edges import plate_thickness
from weldpeak.welds.sections import walk_to_sharp_edge

_PARALLEL = np.cos(np.radians(15))  # above this cosine, two directions count as the same
_START_INSIDE = 0.02  # of the flank's depth: rays start off the edge and inside, clear of the other flank
_ROOT_REACH = 30  # edge lengths: twice the largest a/d that any rule asks for
_CLEARANCE_REACH = 2  # element sizes within which another line is looked for
_LEAST_LEG = 0.2  # of the weld face's width: a steeper wall is no fillet
_HALF_AN_EDGE = 0.501  # with some slack, so that a section through a node meets an edge whatever the rounding
_OPPOSITE_REACH = 0.9  # of the thickness: the search for a notch on the far side must not reach back to this one
# In choosing the plate of two flanks, these rank a skew far side after any parallel one, and no far side last.
_SKEW_PENALTY = 1e6
_UNMEASURED_MM = 1e30
_EQUALLY_THICK = 1.001  # up to this ratio, only rounding tells two plates apart


@frozen
class Sizes:
    """The joint's dimensions at each station, in mm; NaN where one does not apply or cannot be measured.

    Attributes
    ----------
    thickness : (stations,) float
        Of the plate at a toe, or of the thinner plate at a root.
    two_sided : (stations,) bool
        Whether the plate is notched from both sides, so that half of it belongs to this toe.
    leg : (stations,) float
        At a toe, the weld leg along the plate; at a root, the ligament ahead of it.
    attachment : (stations,) float
        The thickness of the plate at the weld's other toe.
    root_length : (stations,) float
        Half the length of an embedded slit, or all of one that is open.
    clearance : (stations,) float
        The distance to a line that runs alongside, if that is nearer than two elements.
    flanks : (stations, 2) int
        The plate's flank and the other, as indices into `Welds.flanks`.
    flank_thickness : (stations, 2) float
        The thickness under each of `flanks`, where the far side is parallel.
    """

    thickness: Floats
    two_sided: Bools
    leg: Floats
    attachment: Floats
    root_length: Floats
    clearance: Floats
    flanks: Ints
    flank_thickness: Floats


def measure_sizes(welds: Welds, on_symmetry_plane: Bools) -> Sizes:
    """Measure the joint at every station.

    Each edge is measured, and a station takes the lesser size of its two edges.

    Parameters
    ----------
    welds : Welds
    on_symmetry_plane : (faces,) bool
        The faces on planes of symmetry. A plate that ends on one is twice as thick as it is modelled.

    Returns
    -------
    Sizes
    """
    flanks = welds.flanks
    edge_count = len(welds.edges.halves)
    station_edges = welds.stations.edges
    gauge = Gauge(welds.bonds, np.append(on_symmetry_plane, False))

    under = gauge.plates(flanks)
    plate, two_sided = _choose_plates(welds, under)
    other = plate ^ 1
    thickness = under.thickness[plate]

    is_root = np.zeros(edge_count, bool)
    is_root[station_edges] = welds.is_root[welds.stations.lines, None]
    toes = np.flatnonzero(~is_root)
    roots = np.flatnonzero(is_root)
    leg = np.full(edge_count, np.nan)
    attachment = np.full(edge_count, np.nan)
    root_length = np.full(edge_count, np.nan)
    plates = rows(flanks, plate[toes])
    leg[toes], attachment[toes] = _weld_sizes(welds, gauge, plates, rows(flanks, other[toes]))
    thickness[toes] = plate_thickness(
        welds, plates, thickness[toes], leg[toes], attachment[toes], gauge.on_symmetry_plane
    )
    leg[roots] = _ligaments(welds, gauge, roots)
    root_length[roots] = _root_lengths(welds, roots)

    def least_at_stations(per_edge: Floats) -> Floats:
        measured = np.where(per_edge > 0, per_edge, np.nan)
        return np.fmin.reduce(measured[station_edges], axis=1)

    leaving_edges = station_edges[:, 1]
    station_flanks = np.column_stack([plate, other])[leaving_edges]
    return Sizes(
        thickness=least_at_stations(thickness),
        two_sided=two_sided[station_edges[:, 0]] | two_sided[leaving_edges],
        leg=least_at_stations(leg),
        attachment=least_at_stations(attachment),
        root_length=least_at_stations(root_length),
        clearance=least_at_stations(_clearances(welds)),
        flanks=station_flanks,
        flank_thickness=np.where(under.parallel, under.thickness, np.nan)[station_flanks],
    )


@frozen
class _Plates:
    """What lies under each of n flanks."""

    thickness: Floats  # mm, normal to the flank; NaN if the ray found no way out
    parallel: Bools  # the far side is parallel to the flank
    mirrored: Bools  # the far side is a plane of symmetry, and `thickness` includes the mirror image
    exits: Floats  # (n, 3): where the ray leaves the material


@frozen
class Gauge:
    """Measures thickness by rays."""

    bonds: Bonds
    on_symmetry_plane: Bools  # by face, with a spare false entry for -1

    def plates(self, flanks: Flanks) -> _Plates:
        """What lies under each flank, next to its line."""
        surface = self.bonds.surface
        inward = -flanks.normals
        along_flank = np.cross(flanks.tangents, inward)
        margins = _START_INSIDE * flanks.depths
        starts = flanks.middles + margins[:, None] * (along_flank + inward)
        faces, distances = surface.rays.exits(starts, inward)
        # A plate ends where a bead is bonded to its far side. A bead's own face lies over more than the bead.
        is_skew = dot(surface.normals[faces], inward) < _PARALLEL
        if self.bonds:
            faces[is_skew], distances[is_skew] = self.bonds.exits(starts[is_skew], inward[is_skew])
        exits = starts + distances[:, None] * inward

        parallel = (faces >= 0) & (dot(surface.normals[faces], inward) > _PARALLEL)
        # Rays meet flat faces, but the wall of a tube ends at the curved ones.
        distances[parallel] += curved_faces.bulges(surface, faces[parallel], exits[parallel])
        mirrored = parallel & self.on_symmetry_plane[faces]
        modelled = margins + distances
        return _Plates(np.where(mirrored, 2 * modelled, modelled), parallel, mirrored, exits)


def _choose_plates(welds: Welds, under: _Plates) -> tuple[Ints, Bools]:
    """(edges,) each: which of its two flanks is the plate, as an index into `under`, and whether that is two-sided.

    It is the thinner. Of equal ones it is the two-sided, which asks for the finer mesh.
    """

    def is_two_sided(flank: Ints) -> Bools:
        return under.mirrored[flank] | _has_notch_opposite(welds, under.exits[flank], under.thickness[flank])

    rank = np.nan_to_num(under.thickness, nan=_UNMEASURED_MM) * np.where(under.parallel, 1, _SKEW_PENALTY)
    plate = np.arange(0, len(rank), 2) + rank.reshape(-1, 2).argmin(axis=1)
    two_sided = is_two_sided(plate)
    other = plate ^ 1
    may_take_over = under.parallel[other] & (rank[other] < _EQUALLY_THICK * rank[plate]) & ~two_sided
    if not may_take_over.any():
        return plate, two_sided
    takes_over = may_take_over & is_two_sided(other)
    return np.where(takes_over, other, plate), two_sided | takes_over


def _weld_sizes(welds: Welds, gauge: Gauge, plates: Flanks, weld_faces: Flanks) -> tuple[Floats, Floats]:
    """The leg on the plate, and the thickness of what is welded on, from the flanks of each toe."""
    surface = welds.surface
    ends = walk_to_sharp_edge(surface, weld_faces.walkers, welds.is_sharp)
    legs = -dot(ends.offsets, plates.across)

    # A walk that ends at the mitre of a corner has not crossed the weld.
    cosines = dot(unit(surface.chords(ends.halves)), plates.tangents)
    has_crossed = (ends.halves >= 0) & (np.abs(cosines) > _PARALLEL)
    is_steep = legs < _LEAST_LEG * norm(ends.offsets)
    legs[~has_crossed | is_steep] = np.nan

    fillets = np.flatnonzero(welds.is_reentrant[ends.halves] & np.isfinite(legs))
    beyond_other_toe = gauge.plates(welds.flanks_beyond(ends.halves[fillets]))
    attachments = np.full(len(legs), np.nan)
    attachments[fillets] = np.where(beyond_other_toe.parallel, beyond_other_toe.thickness, np.nan)
    return legs, attachments


def _root_lengths(welds: Welds, roots: Ints) -> Floats:
    """The slit behind each root edge, along its shorter flank. One that ends at another root counts half."""
    flanks = rows(welds.flanks, np.append(2 * roots, 2 * roots + 1))
    ends = walk_to_sharp_edge(welds.surface, flanks.walkers, welds.is_sharp)
    is_embedded = welds.is_reentrant[ends.halves]
    lengths = np.where(is_embedded, ends.distances / 2, ends.distances)
    return lengths.reshape(2, -1).min(axis=0)


def _ligaments(welds: Welds, gauge: Gauge, roots: Ints) -> Floats:
    """The material ahead of each root edge: to the surface or a toe, or half the way to another root."""
    ahead = unit(welds.edges.bisectors[roots].sum(axis=1))
    _, to_surface = gauge.bonds.exits(welds.surface.middles(welds.edges.halves[roots]), ahead)

    # A root often aims straight at a toe or another root, which its ray then only grazes.
    sizes = element_sizes(welds.surface, welds.edges)[roots]
    reach = np.fmin(2 * to_surface, _ROOT_REACH * sizes)
    root, other, offsets = _alongside(welds, roots, reach)
    distances = dot(offsets, ahead[root])
    in_the_way = distances > _PARALLEL * norm(offsets)
    distances = np.where(np.isin(other, roots), distances / 2, distances)
    to_notch = group_min(root[in_the_way], distances[in_the_way], len(roots))
    return np.fmin(to_surface, to_notch)


def _clearances(welds: Welds) -> Floats:
    """From each edge to the nearest one that runs alongside it; NaN if none is near."""
    sizes = element_sizes(welds.surface, welds.edges)
    edge, _, offsets = _alongside(welds, np.arange(len(sizes)), _CLEARANCE_REACH * sizes)
    return group_min(edge, norm(offsets), len(sizes))


def _alongside(welds: Welds, edges: Ints, radii: Floats) -> tuple[Ints, Ints, Floats]:
    """The parallel weld edges that cut the section through the middle of each of `edges`, within its radius.

    Returns, for each such pair: the position in `edges`, the other edge, and the offset to it in the section.
    """
    middles = welds.surface.middles(welds.edges.halves)
    chords = welds.surface.chords(welds.edges.halves)
    position, other = pairs_within(middles[edges], radii, middles)
    own = edges[position]
    offsets = middles[other] - middles[own]
    tangents = unit(chords[own])

    projected_lengths = np.abs(dot(chords[other], tangents))
    is_parallel = projected_lengths > _PARALLEL * norm(chords[other])
    cuts_section = np.abs(dot(offsets, tangents)) <= _HALF_AN_EDGE * projected_lengths
    kept = (other != own) & is_parallel & cuts_section
    return position[kept], other[kept], perpendicular(offsets, tangents)[kept]


def _has_notch_opposite(welds: Welds, exits: Floats, thickness: Floats) -> Bools:
    """Whether a parallel weld edge lies near each edge's exit on the far side of its plate."""
    surface = welds.surface
    halves = welds.edges.halves
    radii = np.maximum(thickness, surface.lengths(halves)) / 2
    radii = np.minimum(radii, _OPPOSITE_REACH * thickness)
    own, other = pairs_within(exits, radii, surface.middles(halves))
    directions = unit(surface.chords(halves))
    is_parallel = np.abs(dot(directions[own], directions[other])) > _PARALLEL
    return flags(own[is_parallel], len(halves))[:-1]
