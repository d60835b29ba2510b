"""Cuts the surface of a mesh normal to a line, and redraws what lies near the notch as a clean outline."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from weldpeak.arrays import Bools, Floats, Ints, direction, dot, norm, perpendicular, unit
from weldpeak.methods.section.outline import Edge, Loop, Outline, SectionError
from weldpeak.model.tensors import as_matrices
from weldpeak.welds.surface import Surface

# All as shares of the window's radius.
_SIMPLIFIED_WITHIN, _SHORTEST_EDGE = 1.5e-3, 1e-3
_SLIT_WIDTHS = (2e-5, 2e-4, 2e-3)
_ALIKE_WITHIN = 4e-3
_WIDEST_GAP = 0.04
_WINDOW_SIDES = 12
_TO_THE_LEFT = np.array([[0, 1], [-1, 0]])
_PROBES = np.linspace(0.1, 0.9, 5)
_CONVEX = np.sin(np.radians(10))
_MOSTLY, _NOTABLE = 0.55, 0.02  # a face's traction over its own stress, and over the section's highest


@dataclass(frozen=True, eq=False)
class Place:
    """Where a section is cut."""

    origin: Floats
    axes: Floats  # rows: the bisector, its normal, the line's tangent
    radius: float  # of the window
    tip_width: float  # what lies this close to the origin is the tip

    def in_model(self, points: Floats) -> Floats:
        return self.origin + points @ self.axes[:2]


class Cutter:
    def __init__(self, surface: Surface, edge_kinds: Ints) -> None:
        """`edge_kinds` says of each face how it is held."""
        self.surface, self.edge_kinds = surface, edge_kinds
        self._nodes, corners = np.unique(surface.corners, return_inverse=True)
        self._corners = corners.reshape(-1, 4)

    def outline(self, place: Place) -> Outline:
        loops = [_simplified(loop, place) for loop in self._loops(place)]
        loops = [loop for loop in loops if len(loop.corners) > 1]
        for width in _SLIT_WIDTHS:
            rings = [_opened(loop, width * place.radius) for loop in loops]
            if (material := _material(rings)) is not None:
                return _windowed(material, rings, place.radius)
        raise SectionError("its outline crosses itself")

    def singular_distances(self, place: Place) -> Floats:
        """From the tip to every root or crack, round which the coarse stress is poor."""
        found = [np.zeros(0)]
        for loop in (_simplified(loop, place) for loop in self._loops(place)):
            chords = unit(np.roll(loop.corners, -1, axis=0) - loop.corners)
            ahead = dot(np.roll(chords, 1, axis=0), chords)
            halved = (ahead > 0.9) & (loop.edges != np.roll(loop.edges, 1))
            found.append(norm(loop.corners)[halved | (ahead < -0.85) | _ends_gap(loop.corners, chords, place)])
        return np.concatenate(found)

    def _loops(self, place: Place) -> Iterator[Loop]:
        """Each face that the plane cuts is entered where its boundary rises through it, and left where it falls."""
        surface = self.surface
        above = ((surface.points[self._nodes] - place.origin) @ place.axes[2] > 0)[self._corners]
        rising = np.flatnonzero(~above & np.roll(above, -1, axis=1))
        falling = np.flatnonzero(above & ~np.roll(above, -1, axis=1))
        crossings = self._crossings(rising, place)
        # A warped face can be cut twice; its two passages are then paired in the order of its edges.
        following = np.searchsorted(rising, surface.twins[falling]).tolist()
        closes = (surface.twins[falling] >= 0).tolist()
        unvisited = set(np.flatnonzero(norm(crossings) < 2 * place.radius).tolist())
        while unvisited:
            path = [min(unvisited)]
            while following[path[-1]] != path[0]:
                if not closes[path[-1]] or len(path) > len(following):
                    raise SectionError("the surface of the mesh is not closed")
                path.append(following[path[-1]])
            unvisited.difference_update(path)
            yield Loop(crossings[path[::-1]], self.edge_kinds[rising[np.roll(path[::-1], -1)] // 4])

    def _crossings(self, halves: Ints, place: Place) -> Floats:
        surface = self.surface
        starts, chords = surface.points[surface.origins[halves]] - place.origin, surface.chords(halves)
        shares = (-(starts @ place.axes[2]) / (chords @ place.axes[2]))[:, None]
        sag = perpendicular(surface.middles(halves) - place.origin - starts, unit(chords))
        return (starts + shares * chords + 4 * shares * (1 - shares) * sag) @ place.axes[:2].T


def with_loaded_faces(outline: Outline, loads: Callable[[Floats], Floats]) -> Outline:
    """No result file need record its loads, but a face whose stress is mostly traction must bear one."""
    loops = []
    for loop in outline.loops:
        chords = np.roll(loop.corners, -1, axis=0) - loop.corners
        points = loop.corners[:, None] + _PROBES[:, None] * chords[:, None]
        stresses = as_matrices(loads(points.reshape(-1, 2))).reshape(-1, *points.shape[:2], 3, 3)
        normals = np.pad(unit(chords) @ _TO_THE_LEFT, ((0, 0), (0, 1)))
        tractions = np.einsum("lepij,ej->lepi", stresses, normals)
        borne, whole = np.sum(tractions**2, axis=(0, 2, 3)), np.sum(stresses**2, axis=(0, 2, 3, 4))
        loaded = (borne > _MOSTLY**2 * whole) & (borne > _NOTABLE**2 * whole.max()) & (loop.edges == Edge.FREE)
        # At a notch the coarse stress is not free of traction either.
        convex = dot(np.roll(normals[:, :2], 1, axis=0), unit(chords)) > _CONVEX
        loops.append(Loop(loop.corners, np.where(loaded & convex & np.roll(convex, -1), Edge.LOADED, loop.edges)))
    return Outline(tuple(loops))


def are_alike(first: Outline, second: Outline, radius: float) -> bool:
    """Whether the solution on one can stand for that on the other."""
    if abs(first.opening_deg - second.opening_deg) > 0.5 or len(first.loops) != len(second.loops):
        return False
    for kind in np.unique(np.concatenate([loop.edges for loop in first.loops + second.loops])):
        edges = (_edges_of(outline.loops, kind) for outline in (first, second))
        if not shapely.hausdorff_distance(*edges) < _ALIKE_WITHIN * radius * (3 if kind == Edge.LOADED else 1):
            return False
    return True


def _edges_of(loops: tuple[Loop, ...] | list[Loop], kind: int) -> shapely.Geometry:
    ends = [np.stack([loop.corners, np.roll(loop.corners, -1, axis=0)], 1)[loop.edges == kind] for loop in loops]
    return shapely.multilinestrings(np.vstack(ends)) if sum(map(len, ends)) else shapely.MultiLineString()


def _simplified(loop: Loop, place: Place) -> Loop:
    """With straight edges in place of the elements' facets, and one corner for the tip."""
    distinct = norm(np.roll(loop.corners, -1, axis=0) - loop.corners) > 0
    corners, edges = loop.corners[distinct], loop.edges[distinct]
    at_tip = norm(corners) <= place.tip_width
    chords = unit(np.roll(corners, -1, axis=0) - corners)
    # The two flanks of a slit lie on one line, so its ends must be named.
    fixed = at_tip | (edges != np.roll(edges, 1)) | (dot(chords, np.roll(chords, 1, axis=0)) < -0.9)
    breaks = np.flatnonzero(fixed).tolist() or [int(norm(corners).argmax())]
    kept, kinds = [], []
    for start, end in zip(breaks, [*breaks[1:], breaks[0] + len(corners)], strict=True):
        run = shapely.linestrings(np.take(corners, np.arange(start, end + 1), axis=0, mode="wrap"))
        kept.append(shapely.get_coordinates(shapely.simplify(run, _SIMPLIFIED_WITHIN * place.radius))[:-1])
        kinds.append(np.full(len(kept[-1]), edges[start]))
    # Only now, so that a gap's square end becomes a wedge as long as its flanks.
    corners = np.vstack(kept) * (norm(np.vstack(kept)) > place.tip_width)[:, None]
    distinct = norm(np.roll(corners, -1, axis=0) - corners) > 0
    return Loop(corners[distinct], np.concatenate(kinds)[distinct])


def _ends_gap(corners: Floats, chords: Floats, place: Place) -> Bools:
    is_short = norm(np.roll(corners, -1, axis=0) - corners) < _WIDEST_GAP * place.radius
    return is_short & (dot(np.roll(chords, 1, axis=0), np.roll(chords, -1, axis=0)) < -0.85)


def _opened(loop: Loop, width: float) -> Loop:
    """With its free faces set back a little, so that coincident ones no longer touch."""
    corners, edges = loop.corners, loop.edges
    if len(corners) == 2:
        corners, edges = np.array([corners[0], corners.mean(axis=0), corners[1], corners.mean(axis=0)]), edges.repeat(2)
    inward = unit(np.roll(corners, -1, axis=0) - corners) @ _TO_THE_LEFT
    shifts = width * (inward + np.roll(inward, 1, axis=0))
    return Loop(corners + shifts * corners.any(axis=1, keepdims=True), edges)


def _material(loops: list[Loop]) -> shapely.Geometry | None:
    """The body in which the tip lies; None if the loops do not bound one."""
    rings = [shapely.linearrings(loop.corners) for loop in loops if len(loop.corners) > 2]
    holes = [ring for ring in rings if not ring.is_ccw]
    for shell in sorted((ring for ring in rings if ring.is_ccw), key=lambda ring: shapely.Polygon(ring).area):
        if not shell.is_simple:
            return None
        body = shapely.Polygon(shell, [hole for hole in holes if shapely.Polygon(shell).intersects(hole)])
        if body.boundary.intersects(shapely.Point(0, 0)):
            return body if body.is_valid else None
    raise SectionError("the notch is not on its outline")


def _windowed(material: shapely.Geometry, loops: list[Loop], radius: float) -> Outline:
    # Turned so that no side or corner of the window meets a flank of a usual angle squarely.
    window = shapely.Polygon(radius * direction(0.1 + np.arange(_WINDOW_SIDES) * 2 * np.pi / _WINDOW_SIDES))
    piece = min(shapely.get_parts(material.intersection(window)), key=shapely.Point(0, 0).distance)
    piece = shapely.geometry.polygon.orient(shapely.remove_repeated_points(piece, _SHORTEST_EDGE**2 * radius))
    kinds = np.unique(np.concatenate([loop.edges for loop in loops]))
    sources = [*(_edges_of(loops, kind) for kind in kinds), window.exterior]
    found = []
    for ring in piece.exterior, *piece.interiors:
        corners = shapely.get_coordinates(ring)[:-1]
        corners = np.roll(corners, -norm(corners).argmin(), axis=0)
        middles = shapely.points((corners + np.roll(corners, -1, axis=0)) / 2)
        found.append(
            Loop(corners, np.append(kinds, Edge.LOADED)[shapely.distance(middles[:, None], sources).argmin(1)])
        )
    found.sort(key=lambda loop: float(norm(loop.corners[0])))
    if found[0].corners[0].any():
        raise SectionError("the notch is not on its outline")
    return Outline(tuple(found))
