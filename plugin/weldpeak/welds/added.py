"""Fillets that are put on the bare corners of a model: their shape, and their toes and roots as lines.

The mesh does not have them. So their stations keep the nodes of the bare corner, and lie where the weld would put them.
"""

import dataclasses

import numpy as np

from weldpeak.arrays import (
    Bools,
    Floats,
    Ints,
    dot,
    flags,
    group_max,
    group_min,
    interleaved,
    matches,
    norm,
    perpendicular,
    rows,
    unit,
)
from weldpeak.frozen import frozen
from weldpeak.welds import curved_faces
from weldpeak.welds.bare import BareJoints
from weldpeak.welds.beads import ATTACHED_TOE, BASE_TOE, CORNER, Beads
from weldpeak.welds.flanks import Flanks, onto_surface
from weldpeak.welds.lines import Welds
from weldpeak.welds.sizes import Sizes
from weldpeak.welds.surface import Surface

ADDED_FILLETS = "added fillet"  # the name of this finder

_ROOT, _SLIT_END = 3, 4  # after the corners of a bead's section
_PIECES_OF_A_CURVED_EDGE = 4
_STRAIGHT = 1e-3  # of an edge's length: how far its middle may lie off its chord
_SAME_BASE = 0.9  # a cosine
_INSIDE_THE_EDGE = 1e-3  # of a leg: a toe that ends with the plate still lies on it
_OVERSHOOT = 1.02  # on the length of a slit, which must surely meet the next one, or the air
_WIDEST_ATTACHMENT = 4  # thicknesses of its base
_BURIED = 0.02  # of a leg


@frozen
class FilletSizes:
    """(lines,) each, in mm. `legs` is NaN on a line without a fillet, and `penetrations` infinite if that is full."""

    legs: Floats
    penetrations: Floats


@frozen
class AddedFillets:
    """The fillets of a model.

    Attributes
    ----------
    joints, asked
        The bare corners, and the sizes of the fillets that fit on them.
    is_wide : (bare model's lines,)
        Where the attachment is wide in every direction, as a pad, and its slit so reaches far beyond any local model.
    too_large : (bare model's lines,)
        Where the fillet that was asked for would run off a plate.
    corners, kinds : (new lines,)
        The bare line that each lies on, and the corner of the bead that it is.
    welds, sizes
        The new lines: for each fillet the toe on the base, that on the attached plate, and its root if it has one.
    is_hidden : (bare model's stations, then new stations)
        Those that lie under a fillet, or at the open end of a slit.
    """

    joints: BareJoints
    asked: FilletSizes
    is_wide: Bools
    too_large: Bools
    beads: Beads
    corners: Ints
    kinds: Ints
    welds: Welds
    sizes: Sizes
    is_hidden: Bools

    @property
    def is_single(self) -> Bools:
        """(bare model's lines,): whether the plate's other side has no fillet."""
        return ~self.joints.is_mirrored & ~np.isin(self.joints.opposite, self.corners)

    @property
    def has_root(self) -> Bools:
        """(bare model's lines,)"""
        return flags(self.corners[self.kinds == _ROOT], len(self.too_large))[:-1]


def add_fillets(welds: Welds, joints: BareJoints, asked: FilletSizes) -> AddedFillets:
    """Equal-legged, flat, and mitred where they turn round an attachment."""
    stations = welds.stations
    too_large = _run_off_their_plates(welds, joints, asked)
    asked = FilletSizes(np.where(too_large, np.nan, asked.legs), asked.penetrations)
    has_fillet = np.isfinite(asked.legs)
    own = np.flatnonzero(has_fillet[stations.lines])
    edges = _EdgesInOrder.of(welds, own)
    sections = _Sections.at(
        welds, joints, asked, own, stations.points[own], stations.bisectors[own], stations.tangents[own]
    )
    shifts, is_mitred = _mitres(welds, own, sections)
    places = np.full((len(stations.nodes), 5, 3), np.nan)
    places[own] = sections.places + shifts

    at_middles = edges.sections(welds, joints, asked)
    of_stations = np.searchsorted(own, edges.stations)
    middles = at_middles.places + shifts[of_stations].mean(axis=1)
    is_capped = (stations.is_end[own] & ~is_mitred)[of_stations]
    beads = _beads(welds, edges, places[edges.stations], middles, is_capped, asked)

    has_root = has_fillet & (
        asked.penetrations < group_max(stations.lines[own], -sections.distances[:, _SLIT_END], len(welds))
    )
    corners = np.repeat(np.flatnonzero(has_fillet), 2 + has_root[has_fillet])
    kinds = np.array([BASE_TOE, ATTACHED_TOE, _ROOT])[np.arange(len(corners)) - np.searchsorted(corners, corners)]
    new, origins = _lines(welds, corners, kinds, places, own, sections, edges, at_middles)
    is_mouth = joints.is_bare & ~has_fillet & ~too_large & np.append(has_root, False)[joints.opposite]
    point, piece = beads.holding(new.stations.points, -_BURIED * np.fmin.reduce(asked.legs, initial=1e30))
    is_buried = flags(point[beads.lines[piece] != corners[new.stations.lines[point]]], len(origins))[:-1]
    return AddedFillets(
        joints=joints,
        asked=asked,
        is_wide=has_root & _is_wide(welds, joints),
        too_large=too_large,
        beads=beads,
        corners=corners,
        kinds=kinds,
        welds=new,
        sizes=_sizes(new, joints, asked, origins, corners, kinds),
        is_hidden=np.append((has_fillet | is_mouth)[stations.lines], is_buried),
    )


@frozen
class _Sections:
    """Sections through the fillets.

    Attributes
    ----------
    places : (n, 5, 3)
        The corners of the bead, the root's tip, and the end of its share of the slit.
    across, normals : (n, 2, 3)
        On the base and on the attached plate: away from the corner, and out of the plate.
    faces : (n, 2)
        Those under the two toes; -1 off the plate.
    on_faces : (n, 2, 3)
        The toes on those flat faces.
    distances : (n, 5)
        Of each place from the corner, along the base.
    """

    places: Floats
    across: Floats
    normals: Floats
    faces: Ints
    on_faces: Floats
    distances: Floats

    @classmethod
    def at(
        cls,
        welds: Welds,
        joints: BareJoints,
        asked: FilletSizes,
        stations: Ints,
        points: Floats,
        bisectors: Floats,
        tangents: Floats,
    ) -> "_Sections":
        """At `points` (n, 3) on the bare lines, each with the sizes of one of `stations` (n,)."""
        surface = welds.surface
        lines = welds.stations.lines[stations]
        legs = asked.legs[lines]
        angles = np.radians(welds.stations.openings[stations])[:, None, None]
        to_the_base = np.cross(tangents, bisectors) * np.where(joints.base_on_the_left[lines], 1, -1)[:, None]
        sideways = np.stack([to_the_base, -to_the_base], axis=1)
        across = np.sin(angles / 2) * sideways - np.cos(angles / 2) * bisectors[:, None]
        normals = -np.cos(angles / 2) * sideways - np.sin(angles / 2) * bisectors[:, None]

        toes = points[:, None] + legs[:, None, None] * across
        probes = toes - _INSIDE_THE_EDGE * legs[:, None, None] * across
        faces, on_faces, heights = _heights(surface, probes.reshape(-1, 3), normals.reshape(-1, 3), legs.repeat(2))
        toes += heights.reshape(-1, 2, 1) * normals

        is_shared = joints.is_mirrored | np.isfinite(np.append(asked.legs, np.nan)[joints.opposite])
        thickness = group_max(welds.stations.lines, joints.attached_thickness, len(welds))[lines]
        thickness = np.where(
            np.isnan(joints.attached_thickness[stations]), thickness, joints.attached_thickness[stations]
        )
        to_far_side = np.nan_to_num(thickness / np.sin(angles[:, 0, 0]))
        slit_ends = to_far_side / np.where(is_shared[lines], 2, 1)
        roots = np.where(asked.penetrations[lines] < slit_ends, asked.penetrations[lines], np.nan)
        # The slit aims at the far corner, also where the base is curved.
        backwards = -_OVERSHOOT * to_far_side[:, None] * across[:, 0]
        backwards += _heights(surface, points + backwards, normals[:, 0], to_far_side)[2][:, None] * normals[:, 0]
        along_slit = np.column_stack([roots, np.where(np.isnan(roots), np.nan, _OVERSHOOT * slit_ends)])
        under_the_plate = points[:, None] + along_slit[..., None] * unit(backwards)[:, None]
        return cls(
            places=np.hstack([toes, points[:, None], under_the_plate]),
            across=across,
            normals=normals,
            faces=faces.reshape(-1, 2),
            on_faces=on_faces.reshape(-1, 2, 3),
            distances=np.column_stack([legs, 0 * legs, 0 * legs, -roots, -slit_ends]),
        )


def _heights(surface: Surface, points: Floats, normals: Floats, sizes: Floats) -> tuple[Ints, Floats, Floats]:
    """As `onto_surface`; and how far the curved face lies above each point, or 0 without one."""
    faces, on_faces = onto_surface(surface, points, normals, sizes)
    heights = dot(on_faces - points, normals) + curved_faces.bulges(surface, faces, on_faces)
    return faces, on_faces, np.where(faces >= 0, heights, 0)


@frozen
class _EdgesInOrder:
    """The edges of some lines: their `indices` (n,) among all, and the `stations` (n, 2) before and after each."""

    indices: Ints
    stations: Ints

    @classmethod
    def of(cls, welds: Welds, own: Ints) -> "_EdgesInOrder":
        stations = welds.stations
        if welds.surface.is_plane:
            return cls(stations.edges[own, 1], np.column_stack([own, own]))
        firsts = own[stations.after[own] >= 0]
        return cls(stations.edges[firsts, 1], np.column_stack([firsts, stations.after[firsts]]))

    def sections(self, welds: Welds, joints: BareJoints, asked: FilletSizes) -> _Sections:
        """At their middles."""
        tangents = unit(welds.stations.tangents[self.stations].sum(axis=1))
        bisectors = unit(perpendicular(welds.edges.bisectors[self.indices].sum(axis=1), tangents))
        middles = welds.surface.middles(welds.edges.halves[self.indices])
        return _Sections.at(welds, joints, asked, self.stations[:, 0], middles, bisectors, tangents)


def _run_off_their_plates(welds: Welds, joints: BareJoints, asked: FilletSizes) -> Bools:
    """(lines,): also where the attached plate has no thickness to be measured, so that its slit is not known."""
    lines = welds.stations.lines
    edges = _EdgesInOrder.of(welds, np.flatnonzero(np.isfinite(asked.legs[lines])))
    is_off = np.any(edges.sections(welds, joints, asked).faces < 0, axis=1)
    has_no_slit = np.isnan(group_max(lines, joints.attached_thickness, len(welds))) & np.isfinite(asked.penetrations)
    return flags(lines[edges.stations[is_off, 0]], len(welds))[:-1] | (has_no_slit & np.isfinite(asked.legs))


def _is_wide(welds: Welds, joints: BareJoints) -> Bools:
    of_stations = joints.joints[welds.stations.lines]
    narrowest = group_min(of_stations, joints.attached_thickness / joints.base_thickness, len(welds))
    return narrowest[joints.joints] > _WIDEST_ATTACHMENT


def _mitres(welds: Welds, own: Ints, sections: _Sections) -> tuple[Floats, Bools]:
    """How far each place moves along its line, (n, 5, 3), to meet that of the next fillet round a corner; and where."""
    stations = welds.stations
    outward = stations.tangents[own] * np.where(stations.before[own] < 0, -1, 1)[:, None]
    one, other = matches(stations.nodes[own], stations.nodes[own])
    sines = dot(sections.across[other, 0], outward[one])
    turns_away = (one != other) & stations.is_end[own[one]] & (sines > 0.1)
    turns_away &= dot(sections.normals[one, 0], sections.normals[other, 0]) > _SAME_BASE
    one, other, sines = one[turns_away], other[turns_away], sines[turns_away]
    cosines = dot(sections.across[one, 0], sections.across[other, 0])
    # The place keeps its distance from its own line, and takes the other's distance from the other line.
    lengths = (sections.distances[other] - cosines[:, None] * sections.distances[one]) / sines[:, None]
    lengths = np.nan_to_num(lengths)
    lengths[:, _SLIT_END] = lengths[:, _ROOT]
    shifts = np.zeros(sections.places.shape)
    shifts[one] = lengths[..., None] * outward[one, None]
    return shifts, flags(one, len(own))[:-1]


def _beads(
    welds: Welds, edges: _EdgesInOrder, ends: Floats, middles: Floats, is_capped: Bools, asked: FilletSizes
) -> Beads:
    """From the places at both `ends` (n, 2, 5, 3) and at the `middles` (n, 5, 3) of the edges."""
    if welds.surface.is_plane:
        ends = np.stack([ends[:, 0], 2 * middles - ends[:, 0]], axis=1)
    bulges = middles - ends.mean(axis=1)
    is_curved = norm(bulges[:, :_ROOT]).max(axis=1) > _STRAIGHT * norm(ends[:, 1, CORNER] - ends[:, 0, CORNER])
    counts = np.where(is_curved, _PIECES_OF_A_CURVED_EDGE, 1)
    edge = np.arange(len(counts)).repeat(counts)
    steps = np.arange(len(edge))[:, None] - np.searchsorted(edge, edge)[:, None] + [0, 1]
    shares = (steps / counts[edge, None])[..., None, None]
    places = (1 - shares) * ends[edge, :1] + shares * ends[edge, 1:] + 4 * shares * (1 - shares) * bulges[edge, None]
    lines = welds.stations.lines[edges.stations[edge, 0]]
    return Beads(
        prisms=places[:, :, :_ROOT],
        slits=places[:, :, _ROOT:],
        is_capped=is_capped[edge] & (shares[:, :, 0, 0] == [0, 1]),
        penetrates=asked.penetrations[lines] > 0,
        lines=lines,
        nodes=welds.stations.nodes[edges.stations[edge]],
    )


def _lines(
    welds: Welds,
    corners: Ints,
    kinds: Ints,
    places: Floats,
    own: Ints,
    sections: _Sections,
    edges: _EdgesInOrder,
    at_middles: _Sections,
) -> tuple[Welds, Ints]:
    """A copy of each bare line of `corners`, moved to the place of its kind; and the bare station of each new one."""
    bare = welds.stations
    lines, origins = matches(corners, bare.lines)
    kind = kinds[lines]
    moved_by = np.arange(len(origins)) - origins
    edge_lines, in_order = matches(corners, bare.lines[edges.stations[:, 0]])
    new_edges = np.zeros((3, len(welds.edges.halves)), int)
    new_edges[np.minimum(kinds[edge_lines], 2), edges.indices[in_order]] = np.arange(len(in_order))

    points = places[origins, kind]
    openings, bisectors = _frames(rows(sections, np.searchsorted(own, origins)), kind)
    steps = np.append(0, norm(np.diff(points, axis=0)) * (np.diff(lines) == 0))[: len(lines)]
    first_stations = np.searchsorted(lines, np.arange(len(corners) + 1))
    travelled = np.cumsum(steps)
    stations = dataclasses.replace(
        rows(bare, origins),
        lines=lines,
        points=points,
        positions=travelled - travelled[first_stations[lines]],
        openings=openings,
        bisectors=unit(perpendicular(bisectors, bare.tangents[origins])),
        before=np.where(bare.before[origins] < 0, -1, bare.before[origins] + moved_by),
        after=np.where(bare.after[origins] < 0, -1, bare.after[origins] + moved_by),
        edges=new_edges[np.minimum(kind, 2)[:, None], bare.edges[origins]],
    )
    to_next = np.where(stations.after >= 0, norm(points[stations.after] - points), 0)
    edge_openings, edge_bisectors = _frames(rows(at_middles, in_order), kinds[edge_lines])
    unmarked = np.zeros_like(welds.is_sharp)
    new = Welds(
        bonds=welds.bonds,
        edges=dataclasses.replace(
            rows(welds.edges, edges.indices[in_order]),
            openings=np.column_stack([edge_openings] * 2),
            bisectors=np.stack([edge_bisectors] * 2, axis=1),
        ),
        flanks=_plate_flanks(welds, edges.indices[in_order], rows(at_middles, in_order), kinds[edge_lines]),
        stations=stations,
        first_stations=first_stations,
        closed=welds.closed[corners],
        lengths=np.bincount(lines, to_next, len(corners)).astype(float),
        is_root=kinds == _ROOT,
        finders=(ADDED_FILLETS,) * len(corners),
        is_sharp=unmarked,
        is_reentrant=unmarked,
        rounded_faces=origins[:0],
        facet_nodes=origins[:0],
        pinched_nodes=origins[:0],
    )
    return new, origins


def _frames(sections: _Sections, kinds: Ints) -> tuple[Floats, Floats]:
    """The opening angle in degrees (n,) and the bisector (n, 3) of the notch of each kind."""
    row = np.arange(len(kinds))
    side = np.where(kinds == _ROOT, 0, kinds)
    along_plate = sections.across[row, side]
    along_weld = unit(sections.across[row, 1 - side] - along_plate)
    is_root = kinds == _ROOT
    openings = np.where(is_root, 0, np.degrees(np.arccos(dot(along_plate, along_weld))))
    return openings, np.where(is_root[:, None], along_plate, -unit(along_plate + along_weld))


def _plate_flanks(welds: Welds, edges: Ints, sections: _Sections, kinds: Ints) -> Flanks:
    """Two for each edge. The bead has no face in the mesh, so the plate's flank stands for both."""
    row = np.arange(len(kinds))
    side = np.where(kinds == _ROOT, 0, kinds)
    chords = norm(welds.surface.chords(welds.edges.halves[edges]))[:, None] * np.cross(
        sections.across[row, side], sections.normals[row, side]
    )
    flanks = Flanks.within(welds.surface, sections.faces[row, side], sections.on_faces[row, side], chords)
    return interleaved(flanks, flanks)


def _sizes(new: Welds, joints: BareJoints, asked: FilletSizes, origins: Ints, corners: Ints, kinds: Ints) -> Sizes:
    lines = corners[new.stations.lines]
    kind = kinds[new.stations.lines]
    base = joints.base_thickness[origins]
    attached = joints.attached_thickness[origins]
    is_root = kind == _ROOT
    thickness = np.select([kind == BASE_TOE, is_root], [base, np.fmin(base, attached)], attached)
    has_two_fillets = joints.is_mirrored[lines] | np.isfinite(np.append(asked.legs, np.nan)[joints.opposite[lines]])
    unknown = np.full(len(lines), np.nan)
    return Sizes(
        thickness=thickness,
        two_sided=has_two_fillets & (kind != BASE_TOE),
        leg=asked.legs[lines] + np.where(is_root, asked.penetrations[lines], 0),
        attachment=np.select([kind == BASE_TOE, is_root], [attached, unknown], base),
        root_length=np.where(is_root, attached / np.where(has_two_fillets, 2, 1) - asked.penetrations[lines], np.nan),
        clearance=unknown,
        flanks=np.add.outer(2 * new.stations.edges[:, 1], np.arange(2)),
        flank_thickness=np.column_stack([thickness, unknown]),
    )
