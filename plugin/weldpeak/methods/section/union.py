"""Cuts through bonded bodies and added fillets, and joins the cuts into the outline of one piece of material.

All that touches is joined first. Then the slits are cut again: where faces touch without a bond, and under a plate
that is held by added fillets alone. Lengths are in mm.
"""

from dataclasses import replace

import numpy as np
import shapely

from weldpeak.arrays import Floats, Ints, dot, norm, rows, unit
from weldpeak.frozen import frozen
from weldpeak.methods.section.cut import Cutter, Place
from weldpeak.methods.section.outline import TIP, Edge, Loop, Outline, SectionError
from weldpeak.methods.section.redraw import inward_normals, simplified
from weldpeak.model.shapes import Shape
from weldpeak.welds.beads import Beads
from weldpeak.welds.bonds import Bonds, Tie

_KEPT = 1.3  # window radii
_CLOSING = 4e-4  # of the window's radius: half the widest gap that is closed, besides what faceting leaves
# Times that: half the width of a slit while it is cut, and how near it must come to another surface to meet it.
_SLIT = 0.02
_LINKED_WITHIN = 6
_FACING = -0.97  # a cosine
_NOTCH = 0.15  # the sine of the least turn
_SHARP = {"join_style": "mitre", "mitre_limit": 10}
_PRISM_EDGES = np.array(Shape.WEDGE.topology.edges)
_QUAD_EDGES = np.array(Shape.QUADRILATERAL.topology.edges)


@frozen
class _Segments:
    """The cut through each of n `faces`, with both its `ends` (n, 2, 2)."""

    ends: Floats
    faces: Ints


class UnionCutter(Cutter):
    """As `Cutter`, with the model's `bonds` and the added `beads`, if there are any."""

    def __init__(self, bonds: Bonds, beads: Beads | None, edge_kinds: Ints) -> None:
        super().__init__(bonds.surface, edge_kinds)
        self._bonds = bonds
        self._beads = beads

    def singular_distances(self, place: Place) -> Floats:
        """Also those of the bonds and the added fillets."""
        return np.append(super().singular_distances(place), norm(self._bonds_and_fillets(place)))

    def for_fitting(self, outline: Outline, place: Place, clearance: float) -> Outline:
        """With the places, within `clearance` of which the model's stress is poor or not that of the real joint."""
        notches = [
            loop.corners[dot(np.roll(inward_normals(loop), 1, axis=0), unit(loop.chords)) < -_NOTCH]
            for loop in outline.loops
        ]
        poor_stress = np.vstack([TIP, *notches, self._bonds_and_fillets(place)])
        return replace(outline, poor_stress=poor_stress, poor_within=clearance)

    def _bonds_and_fillets(self, place: Place) -> Floats:
        """(n, 2): points all along them, and along the fillets' slits."""
        bonded, _ = self._touching(self._segments(list(self._cuts(place)), place), _CLOSING * place.radius)
        beads, slits = self._added(place)
        outlines = [*shapely.linestrings(np.vstack([bonded, slits])), *beads]
        return np.asarray(shapely.get_coordinates(shapely.segmentize(np.array(outlines, object), place.radius / 50)))

    def _simplified_loops(self, place: Place) -> list[Loop]:
        cuts = list(self._cuts(place))
        segments = self._segments(cuts, place)
        sheets = self._bonds.sheets
        closing = _CLOSING * place.radius + (2 * sheets.sagittas[segments.faces].max(initial=0) if sheets else 0)
        beads, added_slits = self._added(place)
        try:
            material = _joined([corners for corners, _ in cuts], beads, closing, _KEPT * place.radius)
            material = slit(material, np.vstack([self._touching(segments, closing)[1], added_slits]), closing)
        except shapely.errors.GEOSException as error:
            raise SectionError("the cuts through its bodies cannot be joined") from error
        loops = (self._loop(ring, segments, closing) for ring in rings(material))
        return [simplified(loop, place.radius, place.tip_width) for loop in loops if len(loop.corners) > 1]

    def _segments(self, cuts: list[tuple[Floats, Ints]], place: Place) -> _Segments:
        """Those that reach into the kept part."""
        if not cuts:
            raise SectionError("the notch is not on its outline")
        ends = np.vstack([np.stack([corners, np.roll(corners, -1, axis=0)], axis=1) for corners, _ in cuts])
        lengths = norm(ends[:, 1] - ends[:, 0])
        kept = (norm(ends).min(axis=1) - lengths < 1.5 * _KEPT * place.radius) & (lengths > 0)
        return rows(_Segments(ends, np.concatenate([faces for _, faces in cuts])), kept)

    def _touching(self, segments: _Segments, closing: float) -> tuple[Floats, Floats]:
        """(n, 2 ends, 2) each: where two faces lie against each other with a bond, and without one."""
        starts = segments.ends[:, 0]
        chords = segments.ends[:, 1] - starts
        along = unit(chords)
        own, other = np.nonzero(np.triu(along @ along.T < _FACING))
        offsets = segments.ends[other] - starts[own, None]
        spans = np.clip(np.sort(dot(offsets, along[own, None])), 0, norm(chords)[own, None])
        pieces = starts[own, None] + spans[..., None] * along[own, None]
        apart = pieces.mean(axis=1) - starts[other]
        distances = np.abs(apart[:, 0] * along[other, 1] - apart[:, 1] * along[other, 0])
        touches = (spans[:, 1] > spans[:, 0]) & (distances < 3 * closing)
        is_bonded = self._bonds.between(segments.faces[own], segments.faces[other]) == Tie.BONDED
        return pieces[touches & is_bonded], pieces[touches & ~is_bonded]

    def _added(self, place: Place) -> tuple[list[shapely.Geometry], Floats]:
        """The cuts through the added fillets, and those (n, 2 ends, 2) through their slits."""
        if self._beads is None:
            return [], np.zeros((0, 2, 2))
        near = rows(self._beads, self._beads.near(place.origin, 1.5 * _KEPT * place.radius))
        beads = [
            shapely.MultiPoint(cut).convex_hull
            for cut in _crossings(near.prisms.reshape(-1, 6, 3), _PRISM_EDGES, place)
        ]
        slits = [cut[:2] for cut in _crossings(near.slit_faces, _QUAD_EDGES, place)]
        return beads, np.reshape(slits, (-1, 2, 2))

    def _loop(self, ring: Floats, segments: _Segments, closing: float) -> Loop:
        """An edge on a held or loaded face of the model is so too."""
        corners = with_single_tips(ring, closing)
        kinds = np.full(len(corners), int(Edge.FREE))
        middles = shapely.points((corners + np.roll(corners, -1, axis=0)) / 2)
        of_segments = self.edge_kinds[segments.faces]
        for kind in np.unique(of_segments[of_segments != Edge.FREE]).tolist():
            kinds[shapely.dwithin(middles, shapely.multilinestrings(segments.ends[of_segments == kind]), closing)] = (
                kind
            )
        return Loop(corners, kinds)


def _crossings(corners: Floats, edges: Ints, place: Place) -> list[Floats]:
    """For each of the shapes (n, corners, 3) that the plane cuts: the points (m, 2) at which its `edges` do."""
    ends = ((corners - place.origin) @ place.axes.T)[:, edges]
    first, second = ends[..., 0, :], ends[..., 1, :]
    crosses = ((first[..., 2] > 0) != (second[..., 2] > 0)) & np.isfinite(ends).all(axis=(2, 3))
    shares = first[..., 2:] / np.where(crosses, first[..., 2] - second[..., 2], 1)[..., None]
    points = (first + shares * (second - first))[..., :2]
    return [own[is_cut] for own, is_cut in zip(points, crosses, strict=True) if is_cut.any()]


def _joined(loops: list[Floats], beads: list[shapely.Geometry], closing: float, reach: float) -> shapely.Geometry:
    """The material within `reach`. An anticlockwise ring bounds a body, and a clockwise one a hole in a larger."""
    polygons = [shapely.Polygon(corners) for corners in loops if len(corners) > 2]
    material = shapely.Polygon()
    for polygon in sorted(polygons, key=lambda one: -one.area):
        filled = shapely.make_valid(polygon).buffer(0)
        if polygon.exterior.is_ccw:
            material = material.union(filled.buffer(closing, **_SHARP))
        else:
            material = material.difference(filled.buffer(-closing, **_SHARP))
    material = shapely.union_all([material, *(bead.buffer(closing, **_SHARP) for bead in beads)])
    return material.buffer(-closing, **_SHARP).intersection(shapely.box(-reach, -reach, reach, reach))


def slit(material: shapely.Geometry, pieces: Floats, closing: float) -> shapely.Geometry:
    """Cut along `pieces` (n, 2 ends, 2). One that ends next to the surface, or to another, is cut through to it."""
    if not len(pieces):
        return material
    lines = shapely.linestrings(pieces)
    links = shapely.shortest_line(shapely.points(pieces).reshape(-1, 1), [material.boundary, *lines])
    cuts = np.append(lines, links[shapely.length(links) < _LINKED_WITHIN * closing])
    return material.difference(shapely.union_all(shapely.buffer(cuts, _SLIT * closing, cap_style="square")))


def with_single_tips(ring: Floats, closing: float) -> Floats:
    """With both corners at the end of a slit as one."""
    return ring[norm(ring - np.roll(ring, 1, axis=0)) > 4 * _SLIT * closing]


def rings(material: shapely.Geometry) -> list[Floats]:
    """(corners, 2) each, with the material on the left."""
    parts = [shapely.geometry.polygon.orient(part) for part in shapely.get_parts(material) if part.area > 0]
    return [shapely.get_coordinates(ring)[:-1] for part in parts for ring in (part.exterior, *part.interiors)]
