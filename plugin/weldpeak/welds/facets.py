"""Tells the facets of a curved face from designed corners.

Midside nodes give the curvature away. Without them a hole or a blend is a run of edges, each one
element from the next, and that is what is recognised here.
"""

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, flags, group_max, matches, unit
from weldpeak.welds.edges import Edges
from weldpeak.welds.surface import Surface

_SHARPEST_FACET_DEG = 75.0  # a hole with five sides
_LEAST_SHARE = 0.3  # of an edge's own turn, for the surface beyond a flank to count as bending on
# An arc runs out into a flat face with half the turn of its facets; a row of weld toes ends with a full one.
_RUN_OUT_SHARE = 0.8
_PARALLEL = 0.5  # squared cosine


def find_facets(surface: Surface, edges: Edges, candidates: Ints) -> Bools:
    """Which of the re-entrant `candidates`, indices into `edges`, belong to a curved face."""
    turns = edges.turns
    own = turns[candidates]
    directions = unit(surface.chords(edges.halves))
    # The two far corners of both flanks; those of a triangle are one node.
    flanks = np.column_stack([edges.halves[candidates], edges.opposites[candidates]])
    far = np.stack([surface.targets[surface.following(flanks)], surface.origins[surface.following(flanks, -1)]], -1)

    bent = np.flatnonzero(turns > 1)
    corner, end = matches(far.ravel(), edges.nodes[bent].ravel())
    candidate, neighbour = corner // 4, bent[end // 2]
    alignment = dot(directions[candidates[candidate]], directions[neighbour]) ** 2
    weighted = turns[neighbour] * alignment
    # In a free mesh the bend at a node is shared among several edges, on both sides of it.
    bends = np.fmax(group_max(corner, weighted, far.size), np.bincount(corner, weighted, far.size) / 2)
    bending_on = bends.reshape(-1, 2, 2).min(axis=2) >= _LEAST_SHARE * own[:, None]
    gentle = own <= _SHARPEST_FACET_DEG
    inner = gentle & bending_on.all(axis=1)

    def sharpest_neighbour(among: Bools) -> Floats:
        counted = flags(candidates[among], len(turns))[neighbour] & (alignment > _PARALLEL)
        return np.nan_to_num(group_max(candidate[counted], turns[neighbour[counted]], len(candidates)))

    running_out = gentle & bending_on.any(axis=1) & (own <= _RUN_OUT_SHARE * sharpest_neighbour(inner))
    return (inner | running_out) & (sharpest_neighbour(~inner & ~running_out) < _RUN_OUT_SHARE * own)
