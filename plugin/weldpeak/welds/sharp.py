"""Toes and roots that are drawn as sharp re-entrant edges of one body, or as narrow gaps in it."""

import dataclasses

import numpy as np

from weldpeak.arrays import Bools, Ints, flags, rows, stacked
from weldpeak.welds.bonded import is_buried
from weldpeak.welds.bonds import Bonds
from weldpeak.welds.edges import Edges, halved_notches, pinched, surface_edges
from weldpeak.welds.facets import find_facets, find_false_flat_toes
from weldpeak.welds.flanks import Flanks
from weldpeak.welds.gaps import find_gaps
from weldpeak.welds.lines import ANGLE_SLACK_DEG, FLAT_FROM_DEG, ROOT_BELOW_DEG, Welds, lines_along
from weldpeak.welds.surface import Surface

SHARP_NOTCHES = "sharp notch"  # the name of this finder

_SHARP_TURN_DEG = 20.0  # a convex edge that turns by more ends a flank
_WIDEST_HALVED_DEG = 140.0  # a plane of symmetry through a hole of nine facets or more leaves a wider angle


def find_sharp_notches(
    bonds: Bonds, max_opening_deg: float = 160.0, keep_facets: bool = False, on_plane: Bools | None = None
) -> Welds:
    """Find them, but for those that lie under a bonded body.

    Parameters
    ----------
    bonds : Bonds
        The free surface of the mesh, with its bonds.
    max_opening_deg : float
        An edge is a notch if it opens by less than this, in degrees.
    keep_facets : bool
        Whether edges that look like the facets of a curved face count as notches too.
    on_plane : (faces,) bool, optional
        The faces on planes of symmetry. Without it, no root that such a plane halves is found.
    """
    surface = bonds.surface
    if on_plane is None:
        on_plane = np.zeros(len(surface.corners), bool)
    all_edges = surface_edges(surface, on_plane)

    # Sort the re-entrant edges into the corners of gaps, facets and sharp notches.
    candidates = _reentrant(all_edges, max_opening_deg - ANGLE_SLACK_DEG)
    candidates = candidates[~is_buried(bonds, rows(all_edges, candidates))]
    gap_roots, is_in_gap = find_gaps(surface, rows(all_edges, candidates))
    in_gaps = candidates[is_in_gap]
    candidates = candidates[~is_in_gap]
    sharp, facets = (candidates, candidates[:0]) if keep_facets else _without_facets(surface, all_edges, candidates)
    halved = halved_notches(surface, all_edges, on_plane, 0, ROOT_BELOW_DEG)
    welds = _lines(bonds, stacked([rows(all_edges, sharp), gap_roots, halved]))

    def by_half_edge(chosen: Ints) -> Bools:
        halves = np.concatenate([all_edges.halves[chosen], all_edges.opposites[chosen]])
        return flags(halves, len(surface.twins))

    is_reentrant = welds.is_reentrant | by_half_edge(in_gaps)
    return dataclasses.replace(
        welds,
        is_sharp=is_reentrant | by_half_edge(np.flatnonzero(all_edges.turns < -_SHARP_TURN_DEG)),
        is_reentrant=is_reentrant,
        facet_nodes=all_edges.nodes[facets].min(axis=1),
        pinched_nodes=all_edges.nodes[pinched(surface, all_edges)].min(axis=1),
    )


def find_halved_toes(bonds: Bonds, max_opening_deg: float, on_plane: Bools) -> Welds:
    """The V-notches whose bisector lies in a plane of symmetry. The arguments are those of `find_sharp_notches`."""
    surface = bonds.surface
    edges = surface_edges(surface, on_plane, among=on_plane)
    return _lines(
        bonds, halved_notches(surface, edges, on_plane, ROOT_BELOW_DEG, min(max_opening_deg, _WIDEST_HALVED_DEG))
    )


def _lines(bonds: Bonds, edges: Edges) -> Welds:
    surface = bonds.surface
    flanks = Flanks.along(surface, np.column_stack([edges.halves, edges.opposites]).ravel())
    is_reentrant = flags(np.append(edges.halves, surface.twins[edges.halves]), len(surface.twins))
    welds = lines_along(bonds, edges, flanks, SHARP_NOTCHES)
    return dataclasses.replace(welds, is_sharp=is_reentrant, is_reentrant=is_reentrant)


def _reentrant(edges: Edges, limit_deg: float) -> Ints:
    """The indices of the edges that open by less than the limit.

    One that is sharp at one end only counts where a sharp edge runs out into it. On its own it is a
    distorted element of a blend.
    """
    sharp_on_average = np.flatnonzero(edges.openings.mean(axis=1) < limit_deg)
    nodes = edges.nodes[sharp_on_average]
    sharp_at_both_ends = edges.openings[sharp_on_average].max(axis=1) < limit_deg
    touches_sharp_edge = flags(nodes[sharp_at_both_ends], nodes.max(initial=0) + 1)[nodes].any(axis=1)
    return sharp_on_average[touches_sharp_edge]


def _without_facets(surface: Surface, edges: Edges, candidates: Ints) -> tuple[Ints, Ints]:
    """The notches among the `candidates`, and the facets that are sharp enough to be mistaken for one."""
    is_flat = ~np.isin(candidates, _reentrant(edges, FLAT_FROM_DEG - ANGLE_SLACK_DEG))
    flat = candidates[is_flat]
    others = candidates[~is_flat]
    is_facet = find_facets(surface, edges, others)
    sharp = others[~is_facet]
    if len(flat):
        sharp = np.union1d(sharp, flat[~find_false_flat_toes(surface, edges, flat, sharp)])
    return sharp, others[is_facet]
