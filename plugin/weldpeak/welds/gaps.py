"""Roots drawn as a narrow gap, whose blunt end has two or more corners instead of one tip."""

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, flags, group_argmin, norm, rows
from weldpeak.model.boxes import pairs_within
from weldpeak.welds.chains import chain
from weldpeak.welds.edges import Edges, edges_between
from weldpeak.welds.sections import Walkers
from weldpeak.welds.surface import Surface

NARROW = 0.35  # the widest gap that is one root, as a share of the element size beside it
_FACING = -np.cos(np.radians(25))
_MOST_FACES_ACROSS = 12


def find_gaps(surface: Surface, candidates: Edges) -> tuple[Edges, Bools]:
    """One row of root edges for each gap, and which of the re-entrant `candidates` they replace."""
    halves = np.concatenate([candidates.halves, candidates.opposites])
    far, widths, crossed = _look_across(surface, halves)
    sizes = np.minimum(surface.depths(halves), surface.depths(np.maximum(far, 0)))
    if not surface.is_plane:
        sizes = np.minimum(sizes, surface.lengths(halves))
    # Meshers shrink single elements at a gap's short edges, so the line decides and not each edge.
    lines = np.tile(chain(candidates).chain_of_edge, 2)
    lengths = surface.lengths(halves)
    narrow = (far >= 0) & (widths <= NARROW * sizes)
    narrow_lines = np.bincount(lines, lengths * narrow) > np.bincount(lines, lengths) / 4
    is_corner = (far >= 0) & (widths <= np.bincount(lines, lengths)[lines]) & narrow_lines[lines]
    # Seen from the end face, a corner can look across to a surface that is no flank of the gap.
    other_way = np.roll(np.where(is_corner, widths, np.inf), len(halves) // 2)
    is_corner &= widths <= other_way

    halves, far, widths = halves[is_corner], far[is_corner], widths[is_corner]
    far_normals = surface.end_normals(far).mean(axis=1, keepdims=True)
    corners = edges_between(surface, halves, far, far_normals)

    used = np.concatenate([halves, crossed[is_corner].ravel()])
    is_used = flags(used, len(surface.twins))
    replaced = is_used[candidates.halves] | is_used[candidates.opposites]
    # The short edges across the gap where a root turns a corner.
    ends = surface.points[candidates.nodes.ravel()]
    _, near = pairs_within(surface.points[corners.nodes.ravel()], np.repeat(1.5 * widths, 2), ends)
    replaced |= flags(near, len(ends))[:-1].reshape(-1, 2).all(axis=1) & (
        surface.lengths(candidates.halves) <= 1.5 * widths.max(initial=0)
    )
    return rows(corners, _one_side(surface, corners)), replaced


def _look_across(surface: Surface, halves: Ints) -> tuple[Ints, Floats, Ints]:
    """From each flank, walk on over the edge until a face looks back at that flank.

    Returns the half-edge at which that face begins (or -1), the distance to it, and the edges crossed.
    """
    walkers = Walkers.starting_at(surface, surface.twins[halves])
    starts, normals = walkers.points, surface.normals[halves // 4]
    far, widths = np.full(len(halves), -1), np.full(len(halves), np.inf)
    crossed = np.full((len(halves), _MOST_FACES_ACROSS), -1)
    active = np.flatnonzero(dot(normals, surface.normals[walkers.halves // 4]) > _FACING)
    walkers = rows(walkers, active)
    for step in range(_MOST_FACES_ACROSS):
        exits, points = walkers.cross(surface)
        entries = np.where(exits >= 0, surface.twins[exits], -1)
        crossed[active, step] = entries
        offsets = points - starts[active]
        going = (entries >= 0) & (dot(offsets, normals[active]) > 0)
        facing = going & (dot(surface.normals[entries // 4], normals[active]) < _FACING)
        far[active[facing]], widths[active[facing]] = entries[facing], norm(offsets[facing])
        going &= ~facing
        active = active[going]
        walkers = Walkers(entries[going], points[going], walkers.plane_normals[going])
    return far, widths, crossed


def _one_side(surface: Surface, corners: Edges) -> Bools:
    """Of the two corner lines of each gap, the one with more nodes."""
    lines = chain(corners).chain_of_edge
    line_of_half = np.full(len(surface.twins), -1)
    line_of_half[corners.halves] = lines
    pairs, votes = np.unique(np.column_stack([lines, line_of_half[corners.opposites]]), axis=0, return_counts=True)
    partners = pairs[group_argmin(pairs[:, 0], -votes), 1]
    rank = np.bincount(lines) * len(partners) - np.arange(len(partners))
    return ((partners < 0) | (rank >= rank[partners]))[lines]


def far_nodes(surface: Surface, edges: Edges) -> Ints:
    """(n, 2): for each end, the nearest node on the second flank; the node itself at a sharp tip."""
    options = np.column_stack([surface.origins[edges.opposites], surface.targets[edges.opposites]])
    distances = norm(surface.points[edges.nodes][:, :, None] - surface.points[options][:, None])
    return np.take_along_axis(options, distances.argmin(axis=2), axis=1)
