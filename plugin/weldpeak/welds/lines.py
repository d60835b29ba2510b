"""Weld lines, each an ordered row of corner nodes with a local frame."""

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, group_mean, group_min, perpendicular, rows, stacked, unit
from weldpeak.frozen import frozen
from weldpeak.welds.bonds import Bonds
from weldpeak.welds.chains import Chains, chain, edge_ends_at_stations
from weldpeak.welds.edges import Edges, element_sizes
from weldpeak.welds.flanks import Flanks
from weldpeak.welds.gaps import far_nodes
from weldpeak.welds.surface import Surface

FLAT_FROM_DEG = 160.0
ROOT_BELOW_DEG = 30.0  # a line that opens by less is a root, any other a toe
# Limits on angles are round numbers, and so are drawn angles. This keeps rounding from deciding.
ANGLE_SLACK_DEG = 0.05


@frozen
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
    gaps : (n, 3) float
        Across the blunt end of a gap, from the far node, in mm; zero at a sharp tip.
    radii : (n,) float
        Of a rounded notch, in mm; else 0.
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
    gaps: Floats
    radii: Floats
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


@frozen
class Welds:
    """The weld toes and roots of a model. Its length is the number of lines.

    Attributes
    ----------
    bonds : Bonds
        The free surface on which they lie, and which of its faces are bonded.
    edges : Edges
        The edges of all lines, in no particular order.
    flanks : Flanks
        Two for each edge: those of edge e are 2 e and 2 e + 1.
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
    rounded_faces : int array
        The faces of the rounded notches.
    facet_nodes : int array
        One node of each re-entrant edge that was taken for a facet of a curved face.
    pinched_nodes : int array
        One node of each edge along which two pieces of material touch without sharing a face.
    """

    bonds: Bonds
    edges: Edges
    flanks: Flanks
    stations: Stations
    first_stations: Ints
    closed: Bools
    lengths: Floats
    is_root: Bools
    finders: tuple[str, ...]
    is_sharp: Bools
    is_reentrant: Bools
    rounded_faces: Ints
    facet_nodes: Ints
    pinched_nodes: Ints

    def __len__(self) -> int:
        return len(self.closed)

    @property
    def surface(self) -> Surface:
        return self.bonds.surface

    def found_by(self, *finders: str) -> Bools:
        """(stations,): whether each lies on a line of one of these finders."""
        return np.array([finder in finders for finder in self.finders], bool)[self.stations.lines]

    def flanks_beyond(self, halves: Ints) -> Flanks:
        """Where the surface goes on beyond `halves` (n,): on the twin's face, or on a notch's other flank."""
        own = np.full(len(self.surface.twins) + 1, -1)
        own[self.flanks.halves] = np.arange(len(self.flanks))
        beyond = own[halves] ^ 1
        options = stacked([Flanks.along(self.surface, self.surface.twins[halves]), self.flanks])
        return rows(options, np.where(own[halves] >= 0, len(halves) + beyond, np.arange(len(halves))))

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


def lines_along(bonds: Bonds, edges: Edges, flanks: Flanks, finder: str) -> Welds:
    """Chain `edges` into the lines of the finder of this name. No half-edge is marked as sharp yet."""
    surface = bonds.surface
    stations, closed, lengths = _stations(surface, edges)
    line_count = len(closed)
    unmarked = np.zeros(len(surface.twins) + 1, bool)
    return Welds(
        bonds=bonds,
        edges=edges,
        flanks=flanks,
        stations=stations,
        first_stations=np.searchsorted(stations.lines, np.arange(line_count + 1)),
        closed=closed,
        lengths=lengths,
        is_root=group_mean(stations.lines, stations.openings, line_count) < ROOT_BELOW_DEG - ANGLE_SLACK_DEG,
        finders=(finder,) * line_count,
        is_sharp=unmarked,
        is_reentrant=unmarked,
        rounded_faces=stations.nodes[:0],
        facet_nodes=stations.nodes[:0],
        pinched_nodes=stations.nodes[:0],
    )


def _flat_ones_last(chains: Chains, edges: Edges) -> Chains:
    """So that the ids of the other lines stay, whether flat toes are looked for or not."""
    sharpest = group_min(chains.chain_of_entry, edges.openings.mean(axis=1)[chains.entries // 2], len(chains.closed))
    order = np.argsort(sharpest >= FLAT_FROM_DEG - ANGLE_SLACK_DEG, kind="stable")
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

    ends, lines = edge_ends_at_stations(chains, surface.is_plane)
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
        gaps=surface.points[nodes] - surface.points[far],
        radii=np.zeros(len(nodes)),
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


def _nearer(points: Floats, nodes: Ints, options: Ints) -> Ints:
    """For each node, the nearer of its two `options` (n, 2)."""
    squared_distances = np.square(points[options] - points[nodes, None]).sum(axis=2)
    return options[np.arange(len(nodes)), squared_distances.argmin(axis=1)]
