"""Tells the facets of a curved face from designed corners.

Midside nodes give the curvature away. Without them a hole or a blend is a run of edges, each one
element from the next, and that is what is recognised here. An edge's *turn* is the angle by which the
surface bends there: 180 degrees less the opening angle.
"""

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, flags, group_max, matches, unit
from weldpeak.frozen import frozen
from weldpeak.welds.edges import Edges
from weldpeak.welds.surface import Surface

_SHARPEST_FACET_DEG = 75.0  # a hole with five sides
_LEAST_TURN_DEG = 1  # below this, an edge counts as flat
_LEAST_SHARE = 0.3  # of an edge's own turn, for the surface beyond a flank to count as bending on
# An arc runs out into a flat face with half the turn of its facets; a row of weld toes ends with a full one.
_RUN_OUT_SHARE = 0.8
_PARALLEL = 0.5  # squared cosine: within 45 degrees


def find_facets(surface: Surface, edges: Edges, candidates: Ints) -> Bools:
    """Find the re-entrant edges that belong to a curved face, and so are no notch.

    Parameters
    ----------
    surface : Surface
    edges : Edges
        All edges of the surface, from `surface_edges`.
    candidates : (n,) int
        The re-entrant ones to be judged, as indices into `edges`.

    Returns
    -------
    (n,) bool
        True for a candidate that lies inside an arc, or where an arc runs out into a flat face.
    """
    turns = edges.turns
    own_turns = turns[candidates]
    beyond = _Beyond.of(surface, edges, candidates, np.flatnonzero(turns > _LEAST_TURN_DEG))
    candidate = beyond.candidates
    neighbour = beyond.neighbours
    bends_on = beyond.turns >= _LEAST_SHARE * own_turns[:, None]

    def sharpest_neighbour(among: Bools) -> Floats:
        """For each candidate, the largest turn of a parallel neighbour among these candidates, or 0."""
        counted = flags(candidates[among], len(turns))[neighbour] & (beyond.alignments > _PARALLEL)
        return np.nan_to_num(group_max(candidate[counted], turns[neighbour[counted]], len(candidates)))

    is_gentle = own_turns <= _SHARPEST_FACET_DEG
    inside_arc = is_gentle & bends_on.all(axis=1)
    gentler_than_arc = own_turns <= _RUN_OUT_SHARE * sharpest_neighbour(inside_arc)
    runs_out = is_gentle & bends_on.any(axis=1) & gentler_than_arc
    on_arc = inside_arc | runs_out
    # Next to a designed corner of about its own turn, an edge is one of a row of toes.
    clear_of_corners = sharpest_neighbour(~on_arc) < _RUN_OUT_SHARE * own_turns
    return on_arc & clear_of_corners


def find_false_flat_toes(surface: Surface, edges: Edges, flat: Ints, sharp: Ints) -> Bools:
    """Find the gently re-entrant edges that are no toe of a butt weld. Any coarse curved face is full of them.

    Parameters
    ----------
    surface, edges
        As for `find_facets`.
    flat, sharp : (n,) int, (m,) int
        The edges to be judged, and the notches that open by less.

    Returns
    -------
    (n,) bool
        True for a facet, for an edge that has no straight plate on either side, and for one that stands alone.
    """
    turns = np.abs(edges.turns)
    beyond = _Beyond.of(surface, edges, flat, np.flatnonzero(turns > _LEAST_TURN_DEG))
    has_plate = np.any(beyond.turns < _LEAST_SHARE * turns[flat, None], axis=1)
    # A sharp line is not cut in two for a flat one that runs into it.
    sharp_ends = np.bincount(edges.nodes[sharp].ravel(), minlength=len(surface.points))
    cuts_a_line = np.any(sharp_ends[edges.nodes[flat]] > 1, axis=1)
    is_toe = has_plate & ~cuts_a_line & ~find_facets(surface, edges, flat)
    if surface.is_plane:
        return ~is_toe
    all_ends = sharp_ends + np.bincount(edges.nodes[flat[is_toe]].ravel(), minlength=len(surface.points))
    return ~is_toe | np.all(all_ends[edges.nodes[flat]] < 2, axis=1)


@frozen
class _Beyond:
    """How the surface bends at the far side of the flanks of n candidates.

    Attributes
    ----------
    turns : (n, 2)
        In degrees and in size, beyond each flank.
    candidates, neighbours, alignments : (pairs,)
        A candidate's position, a bent edge at one of its four far corners, and their squared cosine.
    """

    turns: Floats
    candidates: Ints
    neighbours: Ints
    alignments: Floats

    @classmethod
    def of(cls, surface: Surface, edges: Edges, candidates: Ints, bent: Ints) -> "_Beyond":
        """Only the `bent` edges count."""
        directions = unit(surface.chords(edges.halves))
        # (n, 2 flanks, 2): the corners of both flanks that are not on the edge. Those of a triangle are one node.
        flanks = np.column_stack([edges.halves[candidates], edges.opposites[candidates]])
        after_edge = surface.targets[surface.following(flanks)]
        before_edge = surface.origins[surface.following(flanks, -1)]
        far_corners = np.stack([after_edge, before_edge], axis=-1)

        corner, bent_end = matches(far_corners.ravel(), edges.nodes[bent].ravel())
        candidate = corner // 4
        neighbour = bent[bent_end // 2]
        alignments = dot(directions[candidates[candidate]], directions[neighbour]) ** 2
        aligned_turns = np.abs(edges.turns[neighbour]) * alignments

        # In a free mesh the bend at a node is shared among several edges, on both sides of it.
        largest_turn = group_max(corner, aligned_turns, far_corners.size)
        shared_turn = np.bincount(corner, aligned_turns, far_corners.size) / 2
        turns = np.fmax(largest_turn, shared_turn).reshape(-1, 2, 2).min(axis=2)
        return cls(turns, candidate, neighbour, alignments)
