"""The edges at which plates meet, chained into seams, with the same arm in the same column all along each."""

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, group_mean, norm, perpendicular, ranks, rows, stacked, unit
from weldpeak.frozen import frozen
from weldpeak.welds.chains import chain, edge_ends_at_stations
from weldpeak.welds.edges import Edges
from weldpeak.welds.shells.plates import Plates
from weldpeak.welds.shells.ties import PROBES, Ties, probes_on

SHARED, TIED, ON_SOLID = range(3)  # how the plates of a seam are joined

_LEANING = 0.05  # a plate that lies flat on its base counts as leaning by this much, to the side that it is on
_DOUBLED_DEG = 1.0
_ANY_DIRECTION = np.array([0.82, 0.49, 0.29])  # picks the first arm, whatever the order of the elements


@frozen
class Seams:
    """Each seam's points in a row. A column beyond a seam's own arms has the element -1.

    Attributes
    ----------
    firsts : (seams + 1,)
        The first point of each, and then the number of points.
    closed, arm_counts, joined_by : (seams,)
    of_point, nodes, before, after, positions, spacings, tangents : (points,)
        The seam of each point; the rest as in `Stations`.
    directions : (points, arms, 3)
        Unit vectors into each arm.
    thickness, offsets : (points, arms)
        Of each arm, and from the node to its middle, towards side 1.
    halves : (points, arms)
        The half-edge of each arm from the point to the next, or at the last point from the one before; -1 on a base
        that does not share the nodes.
    elements, starts : (points, arms, 2), (points, arms, 2, 3)
        Where two rays into each arm start: on either side of the point, or at an end next to it and half an edge in.
    """

    firsts: Ints
    closed: Bools
    arm_counts: Ints
    joined_by: Ints
    of_point: Ints
    nodes: Ints
    before: Ints
    after: Ints
    positions: Floats
    spacings: Floats
    tangents: Floats
    directions: Floats
    thickness: Floats
    offsets: Floats
    halves: Ints
    elements: Ints
    starts: Floats

    def __len__(self) -> int:
        return len(self.closed)

    @property
    def is_end(self) -> Bools:
        """(points,)"""
        return (self.before < 0) != (self.after < 0)

    @property
    def angles(self) -> Floats:
        """(points, arms): from the first arm, anticlockwise about the tangent."""
        return _angles(self.tangents, self.directions)

    def mean(self, of_points: Floats | Bools) -> Floats:
        """(seams, ...)"""
        return group_mean(self.of_point, of_points, len(self))


@frozen
class _Joins:
    """A row for each edge, from `nodes[:, 0]` to `nodes[:, 1]`, and as in `Seams` a column for each arm."""

    nodes: Ints
    joined_by: Ints
    halves: Ints
    elements: Ints  # (edges, arms, probes)
    starts: Floats  # (edges, arms, probes, 3)
    directions: Floats

    @property
    def arm_counts(self) -> Ints:
        return np.sum(self.elements[..., 0] >= 0, axis=1)

    def reordered(self, order: Ints) -> "_Joins":
        """With the arms of each edge in this `order` (edges, arms)."""
        own = np.arange(len(order))[:, None], order
        return _Joins(self.nodes, self.joined_by, *(one[own] for one in list(vars(self).values())[2:]))


def find_seams(plates: Plates, ties: Ties, offsets: Floats) -> tuple[Seams, Ints]:
    """The seams; and the elements that lie on top of another, whose edges are none."""
    width = max(plates.arm_counts.max(initial=0), 3)
    joins = stacked(
        [
            _sharing_nodes(plates, plates.seam_halves, plates.arm_counts, width, SHARED),
            _sharing_nodes(plates, ties.at_edges, np.ones(len(ties.at_edges), int), width, TIED),
            _sharing_nodes(plates, ties.on_solids, np.ones(len(ties.on_solids), int), width, ON_SOLID),
            _on_faces(plates, ties, width),
        ]
    )
    steps = np.diff(np.sort(_edge_angles(plates, joins), axis=1), axis=1)
    is_doubled = np.any((steps < _DOUBLED_DEG) | (steps > 360 - _DOUBLED_DEG), axis=1)
    doubled = joins.elements[is_doubled, :, 0]
    joins = rows(joins, ~is_doubled)
    return _chained(plates, joins, offsets), np.unique(doubled[doubled >= 0])


def _sharing_nodes(plates: Plates, listed: Ints, counts: Ints, width: int, joined_by: int) -> _Joins:
    halves = np.full((len(counts), width), -1)
    halves[np.arange(len(counts)).repeat(counts), ranks(counts)] = listed
    nodes = np.column_stack([plates.origins[halves[:, 0]], plates.targets[halves[:, 0]]])
    directions = np.zeros((*halves.shape, 3))
    directions[halves >= 0] = plates.inward(listed)
    return _Joins(
        nodes=nodes,
        joined_by=np.full(len(counts), joined_by),
        halves=halves,
        elements=(halves // 4)[..., None].repeat(len(PROBES), axis=2),
        starts=probes_on(plates, *nodes.T)[:, None].repeat(width, axis=1),
        directions=directions,
    )


def _on_faces(plates: Plates, ties: Ties, width: int) -> _Joins:
    """The base leaves such an edge to both sides."""
    joins = _sharing_nodes(plates, ties.on_faces, np.ones(len(ties.on_faces), int), width, TIED)
    across = unit(np.cross(plates.normals[ties.bases[:, 1]], _chords(plates, joins)))
    joins.directions[:, 0] = unit(joins.directions[:, 0] + _LEANING * _if_flat(joins, ties, across))
    joins.directions[:, 1:3] = np.stack([across, -across], axis=1)
    joins.elements[:, 1:3] = ties.bases[:, None]
    joins.starts[:, 1:3] = ties.feet[:, None]
    return joins


def _if_flat(joins: _Joins, ties: Ties, across: Floats) -> Floats:
    """(n, 3): the way up from the base, where the plate lies along that; else 0."""
    is_flat = np.abs(dot(joins.directions[:, 0], across)) > 1 - _LEANING**2
    return unit(joins.starts[:, 0, 1] - ties.feet[:, 1]) * is_flat[:, None]


def _chords(plates: Plates, joins: _Joins) -> Floats:
    return plates.points[joins.nodes[:, 1]] - plates.points[joins.nodes[:, 0]]


def _angles(tangents: Floats, directions: Floats) -> Floats:
    """NaN in the columns without an arm."""
    first = directions[:, :1]
    angles = np.degrees(np.arctan2(dot(np.cross(tangents[:, None], first), directions), dot(first, directions))) % 360
    angles[:, 0] = 0
    return np.where(directions.any(axis=2), angles, np.nan)


def _edge_angles(plates: Plates, joins: _Joins) -> Floats:
    return _angles(unit(_chords(plates, joins)), joins.directions)


def _chained(plates: Plates, joins: _Joins, offsets: Floats) -> Seams:
    thickness = np.where(joins.elements[..., 1] >= 0, plates.shells.thickness[joins.elements[..., 1]], 0)
    # A seam ends where its plates change. A tapered one changes by little at a time, and so keeps its kind.
    marks = np.column_stack([joins.joined_by, joins.arm_counts, np.sort(np.log(thickness + 1e-30), axis=1)])
    tangents = np.stack([unit(_chords(plates, joins))] * 2, axis=1)
    none = np.zeros(len(tangents), int)
    chains = chain(Edges(none, none, joins.nodes, np.zeros(joins.nodes.shape), tangents, tangents), marks)
    joins = _in_chain_order(plates, joins, chains.entries, chains.chain_of_entry)

    in_order = type(chains)(2 * np.arange(len(chains.entries)), chains.chain_of_entry, chains.closed)
    ends, of_point = edge_ends_at_stations(in_order, is_plane=False)
    edges = ends // 2
    firsts = np.searchsorted(of_point, np.arange(len(chains.closed) + 1))
    index = np.arange(len(of_point))
    first = firsts[of_point]
    last = firsts[of_point + 1] - 1
    on_loop = chains.closed[of_point]
    chords = _chords(plates, joins)
    travelled = np.cumsum(np.where(index > first, norm(chords)[edges[:, 0]], 0))
    tangents = unit(unit(chords)[edges].sum(axis=1))
    directions = unit(perpendicular(joins.directions[edges].sum(axis=1), tangents[:, None]))

    probes = 2 * (ends % 2)
    probes[edges[:, 0] == edges[:, 1], 1] = 1
    elements = joins.elements[edges, :, probes].swapaxes(1, 2)
    starts = joins.starts[edges, :, probes].swapaxes(1, 2)
    nodes = joins.nodes.ravel()[ends[:, 1]]
    to_side_1 = np.cross(tangents[:, None], directions)
    to_middle = starts[:, :, 0] - plates.points[nodes, None] + (offsets[:, None] * plates.normals)[elements[..., 0]]
    return Seams(
        firsts=firsts,
        closed=chains.closed,
        arm_counts=joins.arm_counts[edges[firsts[:-1], 1]],
        joined_by=joins.joined_by[edges[firsts[:-1], 1]],
        of_point=of_point,
        nodes=nodes,
        before=np.where(index > first, index - 1, np.where(on_loop, last, -1)),
        after=np.where(index < last, index + 1, np.where(on_loop, first, -1)),
        positions=travelled - travelled[first],
        spacings=norm(chords)[edges].mean(axis=1),
        tangents=tangents,
        directions=directions,
        thickness=np.where(elements[..., 0] >= 0, plates.shells.thickness[elements].min(axis=2), np.nan),
        offsets=dot(to_middle, to_side_1),
        halves=joins.halves[edges[:, 1]],
        elements=elements,
        starts=starts,
    )


def _in_chain_order(plates: Plates, joins: _Joins, entries: Ints, chain_of_entry: Ints) -> _Joins:
    """Each edge along its chain, with its arms anticlockwise from the one that goes on from the first."""
    joins = rows(joins, entries // 2)
    is_reversed = entries % 2 == 1
    joins.nodes[is_reversed] = joins.nodes[is_reversed, ::-1]
    joins.elements[is_reversed] = joins.elements[is_reversed, :, ::-1]
    joins.starts[is_reversed] = joins.starts[is_reversed, :, ::-1]
    joins = joins.reordered(np.argsort(_edge_angles(plates, joins), axis=1))

    is_first = np.diff(chain_of_entry, prepend=-1) > 0
    wanted = np.where(is_first[:, None], _ANY_DIRECTION, np.roll(joins.directions[:, 0], 1, axis=0))
    shifts = np.where(joins.elements[..., 0] >= 0, dot(joins.directions, wanted[:, None]), -2).argmax(axis=1)
    totals = np.cumsum(shifts)
    totals -= (totals - shifts)[is_first][chain_of_entry]
    columns = np.arange(joins.halves.shape[1])
    counts = joins.arm_counts[:, None]
    return joins.reordered(np.where(columns < counts, (columns + totals[:, None]) % counts, columns))
