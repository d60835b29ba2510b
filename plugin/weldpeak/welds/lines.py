"""From a mesh to its weld lines, each an ordered row of corner nodes with a local frame."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, flags, group_mean, group_min, perpendicular, rows, unit
from weldpeak.model.boxes import RayCaster
from weldpeak.welds.chains import Chains, chain
from weldpeak.welds.edges import Edges, element_sizes, halved_roots, pinched, surface_edges
from weldpeak.welds.facets import find_facets, find_false_flat_toes
from weldpeak.welds.gaps import far_nodes, find_gaps
from weldpeak.welds.surface import Surface, count_bodies

SHARP_NOTCHES = "sharp notch"  # the name of this finder
_FLAT_FROM_DEG = 160.0
ROOT_BELOW_DEG = 30.0  # a line that opens by less is a root, any other a toe
# Limits on angles are round numbers, and so are drawn angles. This keeps rounding from deciding.
ANGLE_SLACK_DEG = 0.05
_SHARP_TURN_DEG = 20.0  # a convex edge that turns by more ends a flank


@dataclass(frozen=True, eq=False)
class Stations:
    """The corner nodes of all lines, line after line. A junction occurs once in each of its lines.

    Attributes
    ----------
    lines : (n,) int
        The line of each station, ascending from 0.
    nodes : (n,) int
        The index of its node in the mesh, which is not the solver's node number.
    far_nodes : (n,) int
        The other corner of a gap's blunt end; elsewhere the node itself.
    points : (n, 3) float
        The notch tip in mm: half way between the node and the far node.
    positions : (n,) float
        The distance along the line from its first station, in mm.
    openings : (n,) float
        The opening angle in degrees.
    tangents : (n, 3) float
        Unit vectors along the line, in the direction in which `positions` grow.
    bisectors : (n, 3) float
        Unit vectors along the notch bisector, into the material and normal to the tangents.
    spacings : (n,) float
        The element size in mm: the mean of `element_sizes` over the line's edges at the node.
    before, after : (n,) int
        The neighbouring stations; -1 past an end.
    edges : (n, 2) int
        The edges before and after, as indices into `Welds.edges`; at an end the same one twice.
    at_junction : (n,) bool
        Whether the node is a station more than once: at a junction, or at a corner that splits a line.
    mirrored : (n,) bool
        Whether the bisector lies in a plane of symmetry, beyond which the other flank is not modelled.
    """

    lines: Ints
    nodes: Ints
    far_nodes: Ints
    points: Floats
    positions: Floats
    openings: Floats
    tangents: Floats
    bisectors: Floats
    spacings: Floats
    before: Ints
    after: Ints
    edges: Ints
    at_junction: Bools
    mirrored: Bools

    @property
    def is_end(self) -> Bools:
        """(n,) bool: the ends of open lines. False in a plane model, whose point stands for a line without ends."""
        return (self.before < 0) != (self.after < 0)


@dataclass(frozen=True, eq=False)
class Welds:
    """The weld toes and roots of a model. Its length is the number of lines.

    Attributes
    ----------
    surface : Surface
        The free surface on which they lie.
    edges : Edges
        The edges of all lines, in no particular order.
    stations : Stations
        The corner nodes of all lines.
    first_stations : (lines + 1,) int
        The first station of each line, and then the number of stations.
    closed : (lines,) bool
        Whether the line is a loop.
    lengths : (lines,) float
        In mm; 0 in a plane model.
    is_root : (lines,) bool
        True for a root, false for a toe.
    finders : tuple of str
        For each line, the name of the finder that found it.
    is_sharp : (half-edges + 1,) bool
        The half-edges of the surface at which a flank ends, re-entrant or convex. The spare entry answers false
        for -1.
    is_reentrant : (half-edges + 1,) bool
        Of those, the ones at a toe or root.
    facet_nodes : int array
        One node of each re-entrant edge that was taken for a facet of a curved face.
    pinched_nodes : int array
        One node of each edge along which two pieces of material touch without sharing a face.
    body_count : int
        How many unconnected pieces of material the mesh has.
    """

    surface: Surface
    edges: Edges
    stations: Stations
    first_stations: Ints
    closed: Bools
    lengths: Floats
    is_root: Bools
    finders: tuple[str, ...]
    is_sharp: Bools
    is_reentrant: Bools
    facet_nodes: Ints
    pinched_nodes: Ints
    body_count: int

    def __len__(self) -> int:
        return len(self.closed)

    @cached_property
    def gaps(self) -> Floats:
        """(stations, 3) float: across the blunt end of a gap, from the far node, in mm; zero at a sharp tip."""
        return self.surface.points[self.stations.nodes] - self.surface.points[self.stations.far_nodes]

    @cached_property
    def rays(self) -> RayCaster:
        """Casts rays through the material to the free surface."""
        return RayCaster(self.surface.points, self.surface.corners)

    def stations_of(self, line: int) -> slice:
        """Select the stations of one line.

        Parameters
        ----------
        line : int
            Counted from 0.

        Returns
        -------
        slice
            Into any array with one row per station.
        """
        return slice(*self.first_stations[line : line + 2].tolist())


def find_sharp_notches(
    surface: Surface, max_opening_deg: float = 160.0, keep_facets: bool = False, on_plane: Bools | None = None
) -> Welds:
    """Find the toes and roots that are drawn as sharp re-entrant edges, or as narrow gaps.

    Parameters
    ----------
    surface : Surface
        The free surface of the mesh.
    max_opening_deg : float
        An edge is a notch if it opens by less than this, in degrees.
    keep_facets : bool
        Whether edges that look like the facets of a curved face count as notches too.
    on_plane : (faces,) bool, optional
        The faces on planes of symmetry. Without it, no root that such a plane halves is found.

    Returns
    -------
    Welds
        Without any line, if there is no notch.
    """
    if on_plane is None:
        on_plane = np.zeros(len(surface.corners), bool)
    all_edges = surface_edges(surface, on_plane)

    # Sort the re-entrant edges into the corners of gaps, facets and sharp notches.
    candidates = _reentrant(all_edges, max_opening_deg - ANGLE_SLACK_DEG)
    gap_roots, is_in_gap = find_gaps(surface, rows(all_edges, candidates))
    in_gaps = candidates[is_in_gap]
    candidates = candidates[~is_in_gap]
    sharp, facets = (candidates, candidates[:0]) if keep_facets else _without_facets(surface, all_edges, candidates)

    halved = halved_roots(surface, all_edges, on_plane, ROOT_BELOW_DEG)
    edges = _joined(rows(all_edges, sharp), gap_roots, halved)
    stations, closed, lengths = _stations(surface, edges)
    line_count = len(closed)
    mean_openings = group_mean(stations.lines, stations.openings, line_count)

    def by_half_edge(chosen: Ints) -> Bools:
        halves = np.concatenate([all_edges.halves[chosen], all_edges.opposites[chosen]])
        return flags(halves, len(surface.twins))

    is_reentrant = by_half_edge(np.concatenate([sharp, in_gaps]))
    is_reentrant[halved.halves] = True
    is_reentrant[surface.twins[halved.halves]] = True
    is_convex = by_half_edge(np.flatnonzero(all_edges.turns < -_SHARP_TURN_DEG))

    return Welds(
        surface=surface,
        edges=edges,
        stations=stations,
        first_stations=np.searchsorted(stations.lines, np.arange(line_count + 1)),
        closed=closed,
        lengths=lengths,
        is_root=mean_openings < ROOT_BELOW_DEG - ANGLE_SLACK_DEG,
        finders=(SHARP_NOTCHES,) * line_count,
        is_sharp=is_reentrant | is_convex,
        is_reentrant=is_reentrant,
        facet_nodes=all_edges.nodes[facets].min(axis=1),
        pinched_nodes=all_edges.nodes[pinched(surface, all_edges)].min(axis=1),
        body_count=count_bodies(surface),
    )


def _reentrant(edges: Edges, limit_deg: float) -> Ints:
    """The indices of the edges that open by less than the limit.

    One that is sharp at one end only counts where a sharp edge runs out into it. On its own it is a
    distorted element of a blend.
    """
    sharp_on_average = np.flatnonzero(edges.openings.mean(axis=1) < limit_deg)
    nodes = edges.nodes[sharp_on_average]
    sharp_at_both_ends = edges.openings[sharp_on_average].max(axis=1) < limit_deg
    touches_sharp_edge = np.isin(nodes, nodes[sharp_at_both_ends]).any(axis=1)
    return sharp_on_average[touches_sharp_edge]


def _without_facets(surface: Surface, edges: Edges, candidates: Ints) -> tuple[Ints, Ints]:
    """The notches among the `candidates`, and the facets that are sharp enough to be mistaken for one."""
    is_flat = ~np.isin(candidates, _reentrant(edges, _FLAT_FROM_DEG - ANGLE_SLACK_DEG))
    flat = candidates[is_flat]
    others = candidates[~is_flat]
    is_facet = find_facets(surface, edges, others)
    sharp = others[~is_facet]
    if len(flat):
        sharp = np.union1d(sharp, flat[~find_false_flat_toes(surface, edges, flat, sharp)])
    return sharp, others[is_facet]


def _joined(*parts: Edges) -> Edges:
    """The edges of all parts, one part after another."""
    names = [field.name for field in fields(Edges)]
    return Edges(**{name: np.concatenate([getattr(part, name) for part in parts]) for name in names})


def _flat_ones_last(chains: Chains, edges: Edges) -> Chains:
    """So that the ids of the other lines stay, whether flat toes are looked for or not."""
    sharpest = group_min(chains.chain_of_entry, edges.openings.mean(axis=1)[chains.entries // 2], len(chains.closed))
    order = np.argsort(sharpest >= _FLAT_FROM_DEG - ANGLE_SLACK_DEG, kind="stable")
    renumbered = np.argsort(order)[chains.chain_of_entry]
    entries = np.argsort(renumbered, kind="stable")
    return Chains(entries=chains.entries[entries], chain_of_entry=renumbered[entries], closed=chains.closed[order])


def _stations(surface: Surface, edges: Edges) -> tuple[Stations, Bools, Floats]:
    """The stations, and for each line whether it is closed and how long it is."""
    chains = _flat_ones_last(chain(edges), edges)
    entered_edges = chains.entries // 2
    edge_lengths = surface.lengths(edges.halves)
    if surface.is_plane:
        line_lengths = np.zeros(len(chains.closed))
    else:
        line_lengths = np.bincount(chains.chain_of_entry, edge_lengths[entered_edges]).astype(float)

    ends, lines = _edge_ends_at_stations(chains, surface.is_plane)
    adjoining_edges = ends // 2
    arriving_edges = adjoining_edges[:, 0]

    index = np.arange(len(lines))
    first_of_line = np.searchsorted(lines, lines)
    last_of_line = np.searchsorted(lines, lines, "right") - 1
    on_loop = chains.closed[lines]
    before_first = np.where(on_loop, last_of_line, -1)
    after_last = np.where(on_loop, first_of_line, -1)
    travelled = np.cumsum(np.where(index > first_of_line, edge_lengths[arriving_edges], 0))

    # An edge that its line enters by the second end runs against the line.
    senses = np.ones(len(edges.halves))
    senses[entered_edges] = np.where(chains.entries % 2 == 0, 1, -1)
    tangents_at_ends = (edges.tangents * senses[:, None, None]).reshape(-1, 3)
    tangents = unit(tangents_at_ends[ends].sum(axis=1))
    summed_bisectors = edges.bisectors.reshape(-1, 3)[ends].sum(axis=1)

    nodes = edges.nodes.ravel()[ends[:, 1]]
    far = _nearer(surface.points, nodes, far_nodes(surface, edges).ravel()[ends])
    stations = Stations(
        lines=lines,
        nodes=nodes,
        far_nodes=far,
        points=(surface.points[nodes] + surface.points[far]) / 2,
        positions=travelled - travelled[first_of_line],
        openings=edges.openings.ravel()[ends].mean(axis=1),
        tangents=tangents,
        bisectors=unit(perpendicular(summed_bisectors, tangents)),
        spacings=element_sizes(surface, edges)[adjoining_edges].mean(axis=1),
        before=np.where(index > first_of_line, index - 1, before_first),
        after=np.where(index < last_of_line, index + 1, after_last),
        edges=adjoining_edges,
        at_junction=np.bincount(nodes)[nodes] > 1,
        mirrored=(edges.halves == edges.opposites)[arriving_edges],
    )
    return stations, chains.closed, line_lengths


def _edge_ends_at_stations(chains: Chains, is_plane: bool) -> tuple[Ints, Ints]:
    """For each station, the edge end that arrives at it and the one that leaves it (n, 2); and its line (n,).

    At the end of an open line both are the same. Edge ends are numbered as in `weldpeak.welds.chains`.
    """
    leaving = chains.entries
    lines = chains.chain_of_entry
    is_first = np.diff(lines, prepend=-1) > 0
    is_last = np.diff(lines, append=len(chains.closed)) > 0
    arriving = np.roll(leaving, 1) ^ 1
    arriving[is_first] = np.where(chains.closed, leaving[is_last] ^ 1, leaving[is_first])
    ends = np.column_stack([arriving, leaving])

    # An open line has one more station, beyond its last edge. In a plane model that is only a raised copy.
    if not is_plane:
        last_entries = np.flatnonzero(is_last)[~chains.closed]
        ends = np.insert(ends, last_entries + 1, leaving[last_entries, None] ^ 1, axis=0)
        lines = np.insert(lines, last_entries + 1, lines[last_entries])
    return ends, lines


def _nearer(points: Floats, nodes: Ints, options: Ints) -> Ints:
    """For each node, the nearer of its two `options` (n, 2)."""
    squared_distances = np.square(points[options] - points[nodes, None]).sum(axis=2)
    return options[np.arange(len(nodes)), squared_distances.argmin(axis=1)]
