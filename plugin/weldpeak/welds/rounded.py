"""Toes and roots that are drawn with a small radius: fillets, keyholes and the round ends of slits.

The tightly concave faces form *strips*. A walk from one border of a strip to the other gives its radius, and how far
it turns. The nodes of one border are the stations, and their points lie at the bottom of the notch.
"""

import dataclasses

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, components, dot, flags, group_mean, norm, perpendicular, rows, unit
from weldpeak.frozen import frozen
from weldpeak.welds import curved_faces
from weldpeak.welds.bonds import Bonds
from weldpeak.welds.edges import Edges
from weldpeak.welds.flanks import Flanks
from weldpeak.welds.gaps import one_side
from weldpeak.welds.lines import ANGLE_SLACK_DEG, Welds, lines_along
from weldpeak.welds.sections import Walkers, walk_for, walk_to_sharp_edge
from weldpeak.welds.surface import Surface

ROUNDED_NOTCHES = "rounded notch"  # the name of this finder
LARGEST_RADIUS_MM = 2.5  # a larger blend is parent metal

_LOOSEST_RADIUS_MM = 8.0  # of a single edge: one that runs askew over a notch curves less than that does
_FACET_TURN_DEG = 2.0, 50.0
_WIDEST_TRIANGLE_DEG = 240.0  # of the arc through whose ends and middle the circle is laid
_ROOT_FROM_DEG = 150.0  # of turn


def find_rounded_notches(bonds: Bonds, max_opening_deg: float, on_plane: Bools, is_sharp: Bools) -> Welds | None:
    """Those that open by less than this angle; None if there is no tight face at all.

    `on_plane` (faces,) marks the faces on planes of symmetry, and `is_sharp` the half-edges of sharp notches.
    """
    surface = bonds.surface
    is_tight = (_curve_tightly(surface) | _are_tight_facets(surface, is_sharp)) & ~on_plane
    if not is_tight.any():
        return None
    is_border = np.append(is_tight.repeat(4) & (surface.twins >= 0) & ~is_tight[surface.twins // 4], False)
    halves = np.flatnonzero(is_border[:-1] & ~on_plane[surface.twins // 4])
    arcs = _Arcs.across(surface, halves, is_border, on_plane)
    arcs = rows(arcs, (arcs.radii < LARGEST_RADIUS_MM) & (arcs.openings < max_opening_deg - ANGLE_SLACK_DEG))
    arcs = rows(arcs, arcs.is_mirrored | one_side(surface, arcs.edges(surface, arcs.far_halves)))

    near, far = surface.twins[arcs.halves], surface.twins[arcs.far_halves]
    flanks = Flanks.along(surface, np.column_stack([near, np.where(arcs.is_mirrored, near, far)]).ravel())
    edges = arcs.edges(surface, np.where(arcs.is_mirrored, arcs.halves, near))
    welds = lines_along(bonds, edges, flanks, ROUNDED_NOTCHES)
    stations = welds.stations
    to_bottom = (arcs.bottoms - surface.middles(arcs.halves))[stations.edges].mean(axis=1)
    radii = group_mean(stations.lines, arcs.radii[stations.edges].mean(axis=1), len(welds))

    inner = np.flatnonzero(is_tight.repeat(4) & ~is_border[:-1] & (surface.twins >= 0))
    strips = components(inner // 4, surface.twins[inner] // 4, len(is_tight))
    is_flank_end = flags(np.concatenate([arcs.halves, arcs.far_halves, near, far]), len(surface.twins))
    return dataclasses.replace(
        welds,
        stations=dataclasses.replace(
            stations, points=stations.points + perpendicular(to_bottom, stations.tangents), radii=radii[stations.lines]
        ),
        is_sharp=is_flank_end,
        is_reentrant=is_flank_end,
        rounded_faces=np.flatnonzero(np.isin(strips, strips[arcs.halves // 4])),
    )


def _curve_tightly(surface: Surface) -> Bools:
    """(faces,): by their midside nodes. An arc of chord c that lies s below it has the radius c^2 / (8 s)."""
    halves = (4 * np.flatnonzero(~surface.is_flat)[:, None] + np.arange(4)).ravel()
    chords = surface.chords(halves)
    sags = dot(surface.starts(halves) + chords / 2 - surface.middles(halves), surface.normals[halves // 4])
    return flags(halves[8 * sags * _LOOSEST_RADIUS_MM > dot(chords, chords)] // 4, len(surface.corners))[:-1]


def _are_tight_facets(surface: Surface, is_sharp: Bools) -> Bools:
    """(faces,): flat ones that bend in gently at all their corners, against other flat ones."""
    least, most = np.radians(_FACET_TURN_DEG)
    halves = surface.edges[(surface.edge_cosines < np.cos(least)) & (surface.edge_cosines > np.cos(most))]
    halves = halves[~is_sharp[halves]]
    twins = surface.twins[halves]
    turns = np.arcsin(np.clip(dot(surface.normals[halves // 4], surface.across(twins)), -1, 1))
    is_bent = turns * _LOOSEST_RADIUS_MM > np.minimum(surface.depths(halves), surface.depths(twins))
    is_bent &= surface.is_flat[halves // 4] & surface.is_flat[twins // 4]
    if not is_bent.any():
        return np.zeros(len(surface.corners), bool)
    at_a_bend = flags(surface.origins[np.append(halves[is_bent], twins[is_bent])], len(surface.points))
    return np.asarray(at_a_bend[surface.corners].all(axis=1))


@frozen
class _Arcs:
    """The section through a strip at the middle of each of n half-edges on its border.

    Attributes
    ----------
    halves, far_halves : (n,)
        Those, and the ones on the other border.
    is_mirrored : (n,)
        Whether that one lies on a plane of symmetry.
    radii, openings : (n,)
        In mm and degrees; NaN where the walk did not cross an arc.
    bottoms, bisectors : (n, 3)
    """

    halves: Ints
    far_halves: Ints
    is_mirrored: Bools
    radii: Floats
    openings: Floats
    bottoms: Floats
    bisectors: Floats

    @classmethod
    def across(cls, surface: Surface, halves: Ints, is_border: Bools, on_plane: Bools) -> "_Arcs":
        walkers = Walkers.starting_at(surface, halves)
        ends = walk_to_sharp_edge(surface, walkers, is_border)
        far_faces = surface.twins[ends.halves] // 4
        is_mirrored = on_plane[far_faces]
        # An arc that turns by t has the chord sinc(t / 2) times its length.
        turns = np.linspace(2 * np.pi, 0, 361)
        turns = np.interp(norm(ends.offsets) / np.maximum(ends.distances, 1e-30), np.sinc(turns / 2 / np.pi), turns)
        span = ends.distances * np.minimum(np.radians(_WIDEST_TRIANGLE_DEG) / np.maximum(turns, 1e-9), 1 - 1e-6)
        to_bottom = ends.distances * np.where(is_mirrored, 1 - 1e-6, 0.5)
        stops = walk_for(surface, walkers, np.column_stack([span / 2, span, to_bottom]), is_border)
        has_crossed = (ends.halves >= 0) & np.all(stops.faces >= 0, axis=1)
        faces = stops.faces.ravel()
        on_faces = np.nan_to_num(stops.points).reshape(-1, 3)
        curved = curved_faces.points_above(surface, faces, on_faces)
        middle, last, bottoms = curved.reshape(-1, 3, 3).swapaxes(0, 1)
        centres, radii = _circles(surface.middles(halves), middle, last)

        flank_normals = (
            unit(curved_faces.end_normals(surface, surface.twins[one]).sum(axis=1)) for one in (halves, ends.halves)
        )
        between_flanks = np.degrees(np.arccos(np.clip(dot(*flank_normals), -1, 1)))
        # Against a plane of symmetry the angle between the normals is 90 degrees more than the half arc turns.
        of_whole = np.where(is_mirrored, 2 * (90 - between_flanks), between_flanks)
        whole_turns = np.degrees(turns) * np.where(is_mirrored, 2, 1)
        openings = np.where(whole_turns > _ROOT_FROM_DEG, 0, 180 - np.abs(of_whole))
        is_concave = dot(centres - middle, surface.normals[stops.faces[:, 0]]) > 0
        radii = np.where(has_crossed & is_concave, radii, np.nan)
        return cls(halves, ends.halves, is_mirrored, radii, openings, bottoms, unit(bottoms - centres))

    def edges(self, surface: Surface, opposites: Ints) -> Edges:
        return Edges(
            halves=self.halves,
            opposites=opposites,
            nodes=np.column_stack([surface.origins[self.halves], surface.targets[self.halves]]),
            openings=np.column_stack([self.openings] * 2),
            tangents=curved_faces.end_tangents(surface, self.halves),
            bisectors=np.stack([self.bisectors] * 2, axis=1),
        )


def _circles(first: Floats, second: Floats, third: Floats) -> tuple[Floats, Floats]:
    """The centre (n, 3) and radius (n,) of the circle through three points; NaN if they lie in a row."""
    one = first - third
    other = second - third
    normals = np.cross(one, other)
    squares = dot(normals, normals)[:, None]
    in_plane = dot(one, one)[:, None] * other - dot(other, other)[:, None] * one
    offsets = np.cross(in_plane, normals) / np.where(squares > 1e-12 * dot(one, one)[:, None] ** 2, 2 * squares, np.nan)
    return third + offsets, norm(offsets)
