"""From a mesh to its notch lines, each an ordered row of corner nodes with a local frame."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, flags, group_mean, perpendicular, rows, unit
from weldpeak.model.boxes import RayCaster
from weldpeak.welds.chains import chain
from weldpeak.welds.edges import Edges, element_sizes, halved_roots, pinched, surface_edges
from weldpeak.welds.facets import find_facets
from weldpeak.welds.gaps import far_nodes, find_gaps
from weldpeak.welds.surface import Surface, count_bodies

SHARP_NOTCHES = "sharp notch"  # the name of this finder
ROOT_BELOW_DEG = 30.0
# Limits on angles are round numbers, and so are drawn angles. This keeps rounding from deciding.
ANGLE_SLACK_DEG = 0.05
_SHARP_TURN_DEG = 20.0  # where a flank ends


@dataclass(frozen=True, eq=False)
class Stations:
    """The corner nodes of all lines, line after line. A junction occurs once in each of its lines."""

    lines: Ints
    nodes: Ints
    far_nodes: Ints  # the other corner of a gap's blunt end; elsewhere the node itself
    points: Floats
    positions: Floats  # mm along the line
    openings: Floats  # degrees
    tangents: Floats
    bisectors: Floats  # into the material
    spacings: Floats  # the element size: mean length of the line's edges at the node
    before: Ints  # the neighbouring stations, -1 past an end
    after: Ints
    edges: Ints  # (n, 2): the edges before and after; at an end the same one twice
    at_junction: Bools  # or corner
    mirrored: Bools  # the bisector lies in a plane of symmetry, beyond which the other flank is not modelled

    @property
    def is_end(self) -> Bools:
        """False in a plane model, whose single point stands for a line without ends."""
        return (self.before < 0) != (self.after < 0)


@dataclass(frozen=True, eq=False)
class Welds:
    surface: Surface
    edges: Edges
    stations: Stations
    first_stations: Ints  # per line, and one more: where the last line ends
    closed: Bools  # per line
    lengths: Floats  # per line
    is_root: Bools  # per line
    finders: tuple[str, ...]  # per line: the name of the finder that found it
    is_sharp: Bools  # per half-edge of the surface
    is_reentrant: Bools  # per half-edge of the surface
    facet_nodes: Ints  # one node of each re-entrant edge that was taken for a facet
    pinched_nodes: Ints
    body_count: int

    def __len__(self) -> int:
        return len(self.closed)

    @cached_property
    def gaps(self) -> Floats:
        """(stations, 3): across the blunt end of a gap; zero at a sharp tip."""
        return self.surface.points[self.stations.nodes] - self.surface.points[self.stations.far_nodes]

    @cached_property
    def rays(self) -> RayCaster:
        return RayCaster(self.surface.points, self.surface.corners)

    def stations_of(self, line: int) -> slice:
        return slice(*self.first_stations[line : line + 2].tolist())


def find_sharp_notches(
    surface: Surface, max_opening_deg: float = 160.0, keep_facets: bool = False, on_plane: Bools | None = None
) -> Welds:
    """`on_plane` marks the faces on planes of symmetry."""
    on_plane = np.zeros(len(surface.corners), bool) if on_plane is None else on_plane
    every = surface_edges(surface, on_plane)
    candidates = _reentrant(every, max_opening_deg - ANGLE_SLACK_DEG)
    gaps, replaced = find_gaps(surface, rows(every, candidates))
    in_gaps, candidates = candidates[replaced], candidates[~replaced]
    is_facet = find_facets(surface, every, candidates) & (not keep_facets)
    sharp = rows(every, candidates[~is_facet])
    halved = halved_roots(surface, every, on_plane, ROOT_BELOW_DEG)
    edges = Edges(*map(np.concatenate, zip(*(vars(part).values() for part in (sharp, gaps, halved)), strict=True)))

    def by_half_edge(chosen: Ints) -> Bools:
        return flags(np.concatenate([every.halves[chosen], every.opposites[chosen]]), len(surface.twins))

    reentrant = by_half_edge(np.concatenate([candidates[~is_facet], in_gaps]))
    reentrant[halved.halves] = reentrant[surface.twins[halved.halves]] = True
    stations, closed, lengths = _stations(surface, edges)
    return Welds(
        surface=surface,
        edges=edges,
        stations=stations,
        first_stations=np.searchsorted(stations.lines, np.arange(len(closed) + 1)),
        closed=closed,
        lengths=lengths,
        is_root=group_mean(stations.lines, stations.openings, len(closed)) < ROOT_BELOW_DEG - ANGLE_SLACK_DEG,
        finders=(SHARP_NOTCHES,) * len(closed),
        is_sharp=reentrant | by_half_edge(np.flatnonzero(every.turns < -_SHARP_TURN_DEG)),
        is_reentrant=reentrant,
        facet_nodes=every.nodes[candidates[is_facet]].min(axis=1),
        pinched_nodes=every.nodes[pinched(surface, every)].min(axis=1),
        body_count=count_bodies(surface),
    )


def _reentrant(edges: Edges, limit_deg: float) -> Ints:
    """Edges that open by less than the limit.

    One that is sharp at one end only counts where a sharp edge runs out into it. On its own it is a
    distorted element of a blend.
    """
    on_average = np.flatnonzero(edges.openings.mean(axis=1) < limit_deg)
    nodes = edges.nodes[on_average]
    throughout = edges.openings[on_average].max(axis=1) < limit_deg
    return on_average[np.isin(nodes, nodes[throughout]).any(axis=1)]


def _stations(surface: Surface, edges: Edges) -> tuple[Stations, Bools, Floats]:
    """The stations, and for each line whether it is closed and how long it is."""
    chains = chain(edges)
    entries, lines = chains.entries, chains.chain_of_entry
    edge_lengths = surface.lengths(edges.halves)
    lengths = np.bincount(lines, edge_lengths[entries // 2]).astype(float) * (not surface.is_plane)

    # A station lies between the edge end that arrives at its node and the one that leaves it.
    is_first, is_last = np.diff(lines, prepend=-1) > 0, np.diff(lines, append=len(chains.closed)) > 0
    arriving = np.roll(entries, 1) ^ 1
    arriving[is_first] = np.where(chains.closed, entries[is_last] ^ 1, entries[is_first])
    ends = np.column_stack([arriving, entries])
    if not surface.is_plane:  # there the far end is the raised copy of the node
        final = np.flatnonzero(is_last)[~chains.closed]
        ends = np.insert(ends, final + 1, entries[final, None] ^ 1, axis=0)
        lines = np.insert(lines, final + 1, lines[final])

    index = np.arange(len(lines))
    first, last = np.searchsorted(lines, lines), np.searchsorted(lines, lines, "right") - 1
    wraps = chains.closed[lines]
    before = np.where(index > first, index - 1, np.where(wraps, last, -1))
    after = np.where(index < last, index + 1, np.where(wraps, first, -1))
    travelled = np.cumsum(np.where(index > first, edge_lengths[ends[:, 0] // 2], 0))

    forward = np.ones(len(edges.halves))
    forward[entries // 2] = 1 - 2 * (entries % 2)
    tangents = unit((edges.tangents * forward[:, None, None]).reshape(-1, 3)[ends].sum(axis=1))
    nodes, far = edges.nodes.ravel()[ends[:, 1]], far_nodes(surface, edges).ravel()[ends]
    far = np.take_along_axis(far, _nearer(surface.points, nodes, far), axis=1)[:, 0]
    stations = Stations(
        lines=lines,
        nodes=nodes,
        far_nodes=far,
        points=(surface.points[nodes] + surface.points[far]) / 2,
        positions=travelled - travelled[first],
        openings=edges.openings.ravel()[ends].mean(axis=1),
        tangents=tangents,
        bisectors=unit(perpendicular(edges.bisectors.reshape(-1, 3)[ends].sum(axis=1), tangents)),
        spacings=element_sizes(surface, edges)[ends // 2].mean(axis=1),
        before=before,
        after=after,
        edges=ends // 2,
        at_junction=np.bincount(nodes)[nodes] > 1,
        mirrored=(edges.halves == edges.opposites)[ends[:, 0] // 2],
    )
    return stations, chains.closed, lengths


def _nearer(points: Floats, nodes: Ints, options: Ints) -> Ints:
    return np.square(points[options] - points[nodes, None]).sum(axis=2).argmin(axis=1)[:, None]
