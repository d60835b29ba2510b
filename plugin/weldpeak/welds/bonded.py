"""Toes and roots between bonded bodies, whose meshes need not match.

Each lies on the border of a bonded sheet. From there two walkers go round the edge, one either way, and cross over to
the next body wherever they meet a bond. The faces on which they stop are the flanks; if they never stop, it is buried.

::

                 \\  bead                 One walker stops at once, on the bead's face. The other crosses the
      flank  ->   \\                      bond, walks back over the plate under the edge, and stops beyond it.
    ------<-------o=======  bond
       plate
"""

import dataclasses

import numpy as np

from weldpeak.arrays import (
    Bools,
    Floats,
    Ints,
    distinct,
    dot,
    flags,
    interleaved,
    norm,
    perpendicular,
    rows,
    stacked,
    unit,
)
from weldpeak.frozen import frozen
from weldpeak.welds import curved_faces
from weldpeak.welds.bonds import Bonds, Tie
from weldpeak.welds.edges import OVERLAP_DEG, Edges
from weldpeak.welds.flanks import Flanks
from weldpeak.welds.gaps import NARROW
from weldpeak.welds.lines import ANGLE_SLACK_DEG, ROOT_BELOW_DEG, Welds, lines_along
from weldpeak.welds.sections import Walkers, walk_for
from weldpeak.welds.surface import Surface

BONDED_BODIES = "bonded bodies"  # the name of this finder

# How far from an edge a bond is looked for, as a share of the element size. The wide step passes over a narrow gap.
_FINE_STEP = 0.05
_WIDE_STEP = NARROW
_WIDEST_CORNER_OF_A_GAP_DEG = 125
_MOST_BODIES = 4  # round one edge
_CONCAVE = 0.1  # the sine of the angle by which a body's own surface turns in at an edge


def find_bonded_notches(bonds: Bonds, max_opening_deg: float) -> Welds:
    """The re-entrant edges of the bodies' union that open by less than this angle, and the ends of its slits."""
    surface = bonds.surface
    halves = _borders_of_bonds(bonds)
    fine = _Notches.at(bonds, halves, _FINE_STEP)
    # The two corners of a gap are square, and seen from further off they are one root.
    square = np.flatnonzero((fine.openings > ROOT_BELOW_DEG) & (fine.openings < _WIDEST_CORNER_OF_A_GAP_DEG))
    wide = _Notches.at(bonds, halves[square], _WIDE_STEP)
    is_gap = wide.openings < ROOT_BELOW_DEG
    chosen = np.arange(len(halves))
    chosen[square[is_gap]] = len(halves) + np.flatnonzero(is_gap)
    notches = rows(stacked([fine, wide]), chosen)

    is_notch = notches.openings < max_opening_deg - ANGLE_SLACK_DEG
    is_reentrant = flags(np.append(halves[is_notch], surface.twins[halves[is_notch]]), len(surface.twins))
    halves = halves[is_notch & notches.leads]
    notches = rows(notches, is_notch & notches.leads)
    edges = Edges(
        halves=halves,
        opposites=surface.twins[halves],
        nodes=np.column_stack([surface.origins[halves], surface.targets[halves]]),
        openings=np.column_stack([notches.openings] * 2),
        tangents=curved_faces.end_tangents(surface, halves),
        bisectors=np.stack([notches.bisectors] * 2, axis=1),
    )
    welds = lines_along(bonds, edges, interleaved(notches.first, notches.second), BONDED_BODIES)
    return _with_gaps(dataclasses.replace(welds, is_sharp=is_reentrant, is_reentrant=is_reentrant))


def is_buried(bonds: Bonds, edges: Edges) -> Bools:
    """(edges,): whether another body is bonded to either flank of a body's own notch, as a bead in a corner is."""
    if not bonds:
        return np.zeros(len(edges.halves), bool)
    return _is_bonded_beside(bonds, edges.halves) | _is_bonded_beside(bonds, edges.opposites)


@frozen
class _Notches:
    """What the union of the bodies is like at each of n edges.

    Attributes
    ----------
    openings : (n,)
        In degrees; NaN if the edge is buried.
    bisectors : (n, 3)
    first, second
        The flanks.
    leads : (n,)
        Whether the edge stands for all that end there. That of the smallest body does: the bead's, if there is one.
    """

    openings: Floats
    bisectors: Floats
    first: Flanks
    second: Flanks
    leads: Bools

    @classmethod
    def at(cls, bonds: Bonds, halves: Ints, step: float) -> "_Notches":
        steps = step * _element_sizes(bonds, halves)
        one = _walk_round(bonds, halves, steps)
        other = _walk_round(bonds, bonds.surface.twins[halves], steps)
        # In the section, angles count from the first flank towards its normal.
        tangents = one.flanks.tangents
        normals = unit(perpendicular(one.flanks.normals, tangents))
        across = np.cross(normals, tangents)
        other_across = np.cross(tangents, other.flanks.normals)
        openings = np.degrees(np.arctan2(dot(other_across, normals), dot(other_across, across))) % 360
        openings[openings > 360 - OVERLAP_DEG] = 0
        half_angles = np.radians(openings / 2)[:, None]
        return cls(
            openings=np.where(one.has_stopped & other.has_stopped, openings, np.nan),
            bisectors=-(np.cos(half_angles) * across + np.sin(half_angles) * normals),
            first=one.flanks,
            second=other.flanks,
            leads=_ranks(bonds, halves) <= np.minimum(one.least_rank, other.least_rank),
        )


@frozen
class _Walk:
    """For each edge: whether the walker found a flank, that flank, and the least rank of the sheets that end there."""

    has_stopped: Bools
    flanks: Flanks
    least_rank: Floats


def _element_sizes(bonds: Bonds, halves: Ints) -> Floats:
    assert bonds.sheets
    return bonds.sheets.narrow_sizes[bonds.sheets.of_face[halves // 4]]


def _is_concave(surface: Surface, halves: Ints) -> Bools:
    return dot(surface.normals[halves // 4], surface.across(surface.twins[halves])) > _CONCAVE


def _is_bonded_beside(bonds: Bonds, halves: Ints) -> Bools:
    walkers = Walkers.starting_at(bonds.surface, halves)
    return _bond_beside(bonds, walkers, _FINE_STEP * _element_sizes(bonds, halves))[1]


def _borders_of_bonds(bonds: Bonds) -> Ints:
    """The half-edges at which a sheet ends while it is bonded, one for each edge."""
    surface = bonds.surface
    assert bonds.sheets
    halves = np.flatnonzero(bonds.sheets.is_border[:-1] & bonds.on_sheets_with(Tie.BONDED)[:-1].repeat(4))
    # A bond that ends in a body's own corner also ends on an edge of the other body.
    halves = halves[~_is_concave(surface, halves)]
    halves = halves[_is_bonded_beside(bonds, halves)]
    twins = surface.twins[halves]
    return distinct(np.where(np.isin(twins, halves), np.minimum(halves, twins), halves))


def _ranks(bonds: Bonds, halves: Ints) -> Floats:
    """Bodies rank by their volume, and equal ones by their order."""
    volumes = bonds.surface.volumes
    rounded = np.log(np.where(volumes > 0, volumes, 1e30)).round(3)
    return np.argsort(np.argsort(rounded, kind="stable"))[bonds.surface.bodies[halves // 4]].astype(float)


def _bond_beside(bonds: Bonds, walkers: Walkers, steps: Floats) -> tuple[Walkers, Bools]:
    """Whether there is a bond one step ahead of each walker; and a walker on its other side, facing back."""
    assert bonds.sheets
    stops = walk_for(bonds.surface, walkers, steps[:, None], bonds.sheets.is_border)
    has_room = np.flatnonzero(stops.faces[:, 0] >= 0)
    found, is_bonded = bonds.at(stops.faces[has_room, 0], stops.points[has_room, 0])
    beyond = Walkers(np.zeros(len(steps), int), np.zeros((len(steps), 3)), walkers.plane_normals)
    beyond.halves[has_room] = 4 * found.faces
    beyond.points[has_room] = found.points
    return beyond, flags(has_room[is_bonded], len(steps))[:-1]


def _walk_round(bonds: Bonds, halves: Ints, steps: Floats) -> _Walk:
    """From each half-edge over its own face, and on through the bonds."""
    surface = bonds.surface
    assert bonds.sheets
    at_edge = Walkers.starting_at(surface, halves.copy())
    has_stopped = np.zeros(len(halves), bool)
    has_moved = np.zeros(len(halves), bool)
    least_rank = np.full(len(halves), np.inf)
    going = np.arange(len(halves))
    for _ in range(_MOST_BODIES):
        beyond, is_bonded = _bond_beside(bonds, rows(at_edge, going), steps[going])
        has_stopped[going[~is_bonded]] = True
        going = going[is_bonded]
        beyond = rows(beyond, is_bonded)
        back = walk_for(surface, beyond, steps[going, None] * [1, 2], bonds.sheets.is_border)
        ends_here = back.barriers >= 0
        barriers = back.barriers[ends_here]
        at_edge.halves[going] = np.where(ends_here, surface.twins[back.barriers], 4 * back.faces[:, 0])
        at_edge.points[going] = back.points[:, 0]
        at_edge.points[going[ends_here]] = rows(beyond, ends_here).crossing(surface, barriers)
        ranks = np.where(_is_concave(surface, barriers), np.inf, _ranks(bonds, barriers))
        least_rank[going[ends_here]] = np.minimum(least_rank[going[ends_here]], ranks)
        has_moved[going] = True
        going = going[at_edge.halves[going] >= 0]

    moved = np.flatnonzero(has_moved & has_stopped)
    flanks = Flanks.along(surface, halves.copy())
    crossed = Flanks.within(surface, at_edge.halves[moved] // 4, at_edge.points[moved], flanks.chords[moved])
    for name, values in vars(crossed).items():
        getattr(flanks, name)[moved] = values
    return _Walk(has_stopped, flanks, least_rank)


def _with_gaps(welds: Welds) -> Welds:
    """The flanks of a root need not meet, as where a plate stands a little clear of its base."""
    stations = welds.stations
    first, second = welds.flanks.middles.reshape(-1, 2, 3).swapaxes(0, 1)
    spans = perpendicular(first - second, welds.flanks.tangents[::2])
    is_gap = norm(spans) > _FINE_STEP * _element_sizes(welds.bonds, welds.edges.halves) / 2
    is_gap &= welds.edges.openings[:, 0] < ROOT_BELOW_DEG
    to_middle = ((first + second) / 2 - welds.surface.middles(welds.edges.halves)) * is_gap[:, None]
    points = stations.points + perpendicular(to_middle[stations.edges].mean(axis=1), stations.tangents)
    gaps = (spans * is_gap[:, None])[stations.edges[:, 0]]
    return dataclasses.replace(welds, stations=dataclasses.replace(stations, points=points, gaps=gaps))
