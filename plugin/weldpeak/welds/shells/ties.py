"""Free edges that are joined all the same: to the face or the edge of another plate, or to a solid."""

import numpy as np

from weldpeak.arrays import (
    Bools,
    Floats,
    Ints,
    components,
    distinct,
    dot,
    flags,
    group_argmin,
    group_mean,
    matches,
    norm,
    unit,
)
from weldpeak.frozen import frozen
from weldpeak.model.boxes import pairs_within
from weldpeak.model.model import Model
from weldpeak.welds.shells.plates import FREE, Plates

PROBES = np.array([1e-3, 0.5, 1 - 1e-3])  # shares of an edge. A plane through a node would cut the mesh ambiguously

_REACH = 0.65  # thicknesses, from the middle of a plate to a little beyond its face
_SLACK = 0.05  # of the thickness: so far may a foot lie outside its element, or inside a free edge
_MOVING_TOGETHER = 0.05  # the jump in displacement, over its spread within the two elements
_MOST_OF_A_ROW = 0.4  # so that stitches count, and the few edges next to a tied corner do not
_STRAIGHT = 0.8  # a cosine
_ROUNDING = 2e-5


@frozen
class Ties:
    """The free half-edges that are joined.

    Attributes
    ----------
    on_faces : (n,)
        Those that stand on the face of another plate.
    bases, feet : (n, probes), (n, probes, 3)
        The element under each of their `PROBES`, and the point on it.
    at_edges, on_solids
        Those that meet the edge of another plate, and those that meet a solid.
    piece_count
        Of the pieces that neither a node nor one of these joins; all solids count as one.
    """

    on_faces: Ints
    bases: Ints
    feet: Floats
    at_edges: Ints
    on_solids: Ints
    piece_count: int


def find_ties(model: Model, plates: Plates, sets: tuple[int, ...]) -> Ties:
    """Contact elements say which edges are bonded; without them the displacements under the `sets` do."""
    free = plates.free_halves
    ends = np.column_stack([plates.origins[free], plates.targets[free]])
    count = len(plates.points)
    of_solids = flags(model.mesh.corners.ravel(), count)
    pairs = model.contact.pairs if model.contact else None
    is_declared = flags(pairs.corners[pairs.is_bonded].ravel() if pairs else ends[:0, 0], count)[ends].all(axis=1)
    pieces = components(plates.shells.corners[:, :3].ravel(), plates.shells.corners[:, 1:].ravel(), count)
    is_one_piece = len(distinct(pieces[plates.shells.corners[:, 0]])) == 1
    # An Ansys file names its contact, so that a model in one piece need not be searched.
    is_searched = is_declared | (not is_one_piece or not model.materials)
    is_searched &= ~of_solids[ends].all(axis=1)

    bases = np.full((len(free), len(PROBES)), -1)
    feet = np.zeros((*bases.shape, 3))
    is_at_edge = np.zeros(len(free), bool)
    if is_searched.any():
        bases[is_searched], feet[is_searched], is_at_edge[is_searched] = _under(plates, free[is_searched])
    is_tied = np.all(bases >= 0, axis=1)
    doubtful = np.flatnonzero(is_tied & ~is_declared)
    if len(doubtful):
        is_tied[doubtful] = _move_together(model, plates, free[doubtful], bases[doubtful], feet[doubtful], sets)
    is_on_solid = of_solids[ends].all(axis=1) | (is_declared & ~is_tied & of_solids.any())

    solid_pieces = distinct(np.concatenate([pieces[of_solids[:-1]], pieces[ends[is_on_solid, 0]]]))
    firsts = np.append(pieces[ends[is_tied, 0]], solid_pieces[:-1])
    seconds = np.append(pieces[plates.shells.corners[bases[is_tied, 1], 0]], solid_pieces[1:])
    used = np.append(distinct(pieces[plates.shells.corners[:, 0]]), solid_pieces)
    piece_count = len(distinct(components(firsts, seconds, count)[used]))
    on_face = is_tied & ~is_at_edge
    return Ties(
        free[on_face], bases[on_face], feet[on_face], free[is_tied & is_at_edge], free[is_on_solid], piece_count
    )


def probes_on(plates: Plates, origins: Ints, targets: Ints) -> Floats:
    """(n, probes, 3): the points at the `PROBES` of the edges between these nodes."""
    starts = plates.points[origins, None]
    return starts + PROBES[:, None] * (plates.points[targets, None] - starts)


def _under(plates: Plates, halves: Ints) -> tuple[Ints, Floats, Bools]:
    """For each probe the nearest other plate's element or -1, and the foot; and whether that plate ends there too."""
    shells = plates.shells
    probes = probes_on(plates, plates.origins[halves], plates.targets[halves]).reshape(-1, 3)
    own = (halves // 4).repeat(len(PROBES))
    all_corners = plates.points.take(shells.corners.T, 0)
    margins = _REACH * shells.thickness[:, None]
    radii = _REACH * shells.thickness[own]
    probe, base = pairs_within(probes, radii, all_corners.min(axis=0) - margins, all_corners.max(axis=0) + margins)
    is_other = ~np.any(shells.corners[own[probe], :, None] == shells.corners[base, None], axis=(1, 2))
    is_other &= plates.sizes[base] > 0  # a shell without an area has no face to stand on
    probe = probe[is_other]
    base = base[is_other]

    corners = plates.corner_points(base)
    normals = plates.normals[base]
    heights = dot(probes[probe] - corners.mean(axis=1), normals)
    inward = unit(np.cross(normals[:, None], np.roll(corners, -1, axis=1) - corners))
    depths = np.where(inward.any(axis=2), dot(probes[probe, None] - corners, inward), np.inf)
    slack = _SLACK * shells.thickness[base]
    reach = _REACH * shells.thickness[base] + radii[probe] * np.abs(dot(normals, plates.normals[own[probe]]))
    hits = np.flatnonzero((np.abs(heights) < reach) & (depths.min(axis=1) > -slack))
    hits = hits[group_argmin(probe[hits], np.abs(heights[hits]) - np.minimum(depths[hits].min(axis=1), 0))]

    bases = np.full(len(probes), -1)
    bases[probe[hits]] = base[hits]
    feet = probes.copy()
    feet[probe[hits]] -= heights[hits, None] * normals[hits]
    ends_too = np.any((depths[hits] < slack[hits, None]) & (plates.beyond.reshape(-1, 4)[base[hits]] == FREE), axis=1)
    is_at_edge = flags(probe[hits[ends_too]], len(probes))[:-1].reshape(-1, len(PROBES))[:, 1]
    return bases.reshape(-1, len(PROBES)), feet.reshape(-1, len(PROBES), 3), is_at_edge


def _move_together(
    model: Model, plates: Plates, halves: Ints, bases: Ints, feet: Floats, sets: tuple[int, ...]
) -> Bools:
    """(n,): as each straight row of edges does at its nodes. Without displacements, what touches is joined."""
    origins = plates.origins[halves]
    base_nodes = plates.shells.corners[bases[:, 0]]
    # The plane that best fits the base's corners gives its motion at the foot, and its slope.
    offsets = plates.points[base_nodes] - feet[:, :1]
    normals = plates.normals[bases[:, 0], None]
    in_plane = (offsets - dot(offsets, normals)[..., None] * normals) / plates.sizes[bases[:, 0], None, None]
    fit = np.linalg.pinv(np.concatenate([np.ones((len(halves), 4, 1)), in_plane], axis=2), rcond=1e-6)
    heights = dot(plates.points[origins] - feet[:, 0], normals[:, 0]) / plates.sizes[bases[:, 0]]
    slips = np.zeros(len(halves))
    for number in sets:
        moved = model.results.displacements(number)
        fitted = fit @ moved[base_nodes]
        jumps = norm(moved[origins] - fitted[:, 0] + heights[:, None] * dot(fitted[:, 1:], normals))
        spreads = sum(norm(np.ptp(moved[nodes], axis=1)) for nodes in (base_nodes, plates.shells.corners[halves // 4]))
        slips = np.fmax(slips, (jumps - _ROUNDING * norm(moved[origins])) / np.maximum(spreads, 1e-300))
    nodes = np.column_stack([origins, plates.targets[halves]]).ravel()
    one, following = np.array(matches(nodes, nodes)) // 2
    inward = plates.inward(halves)
    is_straight = dot(inward[one], inward[following]) > _STRAIGHT
    rows = components(one[is_straight], following[is_straight], len(halves))
    return (group_mean(rows, slips < _MOVING_TOGETHER, len(halves)) > _MOST_OF_A_ROW)[rows]
