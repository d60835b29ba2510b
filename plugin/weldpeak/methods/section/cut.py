"""Cuts the surface of a mesh normal to a weld line, to give the outline of a section and what acts on its edges."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import shapely

from weldpeak.arrays import Bools, Floats, Ints, dot, norm, perpendicular, unit
from weldpeak.frozen import frozen
from weldpeak.methods.section.outline import Edge, Loop, Outline, SectionError
from weldpeak.methods.section.redraw import edge_kinds_in, edges_of_kind, inward_normals, simplified, windowed
from weldpeak.model.tensors import as_matrices
from weldpeak.welds.surface import Surface

_CORNERS_PER_FACE = 4  # `Surface` numbers the half edges of face f from 4 f

# Signs of a root or crack. The first two are cosines of the turn from one edge to another.
_RUNS_ON = 0.9
_TURNS_BACK = -0.85
_WIDEST_GAP = 0.04  # of the window's radius

# When one outline can stand for another.
_ALIKE_DEG = 0.5
_ALIKE_TURN = 0.05  # radians, of the line over the window's radius
_ALIKE_WITHIN = 4e-3  # of the window's radius
_LOADED_SLACK = 3  # loaded edges may differ so many times more, as they are far from the tip

# When a face bears a load.
_PROBES = np.linspace(0.1, 0.9, 5)  # shares of its length, at which its stress is read
_MOSTLY_TRACTION = 0.55  # its traction over its own stress
_NOTABLE_TRACTION = 0.02  # its traction over the stress of the most stressed face
_CONVEX = np.sin(np.radians(10))  # the least turn at both its ends


@frozen
class Place:
    """Where a section is cut.

    Attributes
    ----------
    origin : ndarray, shape (3,)
        The notch's tip in the model, in mm.
    axes : ndarray, shape (3, 3)
        The section's x, y and z as rows: the bisector, its normal, and the line's tangent.
    radius : float
        Of the window, the part of the cut round the tip that is kept, in mm.
    tip_width : float
        What lies this close to the origin is taken as the tip, in mm.
    curvature : two floats
        That of `Outline`.
    """

    origin: Floats
    axes: Floats
    radius: float
    tip_width: float
    curvature: tuple[float, float] = (0, 0)

    def in_model(self, points: Floats) -> Floats:
        """Convert points of the section to the model's coordinates.

        Parameters
        ----------
        points : ndarray, shape (n, 2)
            In mm.

        Returns
        -------
        ndarray, shape (n, 3)
        """
        return self.origin + points @ self.axes[:2]


class Cutter:
    """Cuts one model at any number of places.

    Parameters
    ----------
    surface : Surface
        The outer faces of the mesh.
    edge_kinds : ndarray of int, shape (faces,)
        The flags of `Edge` that a cut through each face gets.
    """

    def __init__(self, surface: Surface, edge_kinds: Ints) -> None:
        self.surface = surface
        self.edge_kinds = edge_kinds
        self._nodes, corners = np.unique(surface.corners, return_inverse=True)
        self._corners = corners.reshape(-1, _CORNERS_PER_FACE)

    def outline(self, place: Place) -> Outline:
        """Cut a section.

        Parameters
        ----------
        place : Place

        Returns
        -------
        Outline
            Of the material round the tip. Where the window cuts it off, its edges are loaded.

        Raises
        ------
        SectionError
            If the cut does not bound a body with the tip on its surface.
        """
        loops = [loop for loop in self._simplified_loops(place) if len(loop.corners) > 1]
        return Outline(windowed(loops, place.radius).loops, place.curvature)

    def singular_distances(self, place: Place) -> Floats:
        """Find the roots and cracks in a cut. The coarse stress is poor round them, so a window should avoid them.

        Parameters
        ----------
        place : Place

        Returns
        -------
        ndarray, shape (n,)
            The distance of each from the tip, in mm.
        """
        distances = [np.zeros(0)]
        for loop in self._simplified_loops(place):
            along = unit(loop.chords)
            before = np.roll(along, 1, axis=0)
            after = np.roll(along, -1, axis=0)
            turn = dot(before, along)
            ends_slit = turn < _TURNS_BACK
            # On a plane of symmetry a crack shows only as a straight edge whose support ends.
            ends_half_crack = (turn > _RUNS_ON) & (loop.edges != np.roll(loop.edges, 1))
            ends_gap = (norm(loop.chords) < _WIDEST_GAP * place.radius) & (dot(before, after) < _TURNS_BACK)
            distances.append(norm(loop.corners)[ends_slit | ends_half_crack | ends_gap])
        return np.concatenate(distances)

    def _simplified_loops(self, place: Place) -> list[Loop]:
        loops = (Loop(corners, self.edge_kinds[faces]) for corners, faces in self._cuts(place))
        return [simplified(loop, place.radius, place.tip_width) for loop in loops]

    def _cuts(self, place: Place) -> Iterator[tuple[Floats, Ints]]:
        """The corners (n, 2) of each loop, and the face from each to the next.

        A face that the plane cuts is entered where its boundary rises through it, and left where it falls.
        """
        heights = (self.surface.points[self._nodes] - place.origin) @ place.axes[2]
        starts_above = (heights > 0)[self._corners]
        ends_above = np.roll(starts_above, -1, axis=1)
        rising = np.flatnonzero(~starts_above & ends_above)
        falling = np.flatnonzero(starts_above & ~ends_above)
        crossings = self._crossings(rising, place)

        # A warped face can be cut twice; its two passages are then paired in the order of its edges.
        next_entries = self.surface.twins[falling]
        following = np.searchsorted(rising, next_entries).tolist()
        has_neighbour = (next_entries >= 0).tolist()
        unvisited = set(np.flatnonzero(norm(crossings) < 2 * place.radius).tolist())
        while unvisited:
            path = [min(unvisited)]
            while following[path[-1]] != path[0]:
                if not has_neighbour[path[-1]] or len(path) > len(following):
                    raise SectionError("the surface of the mesh is not closed")
                path.append(following[path[-1]])
            unvisited.difference_update(path)
            path.reverse()  # to have the material on the left
            faces = rising[np.roll(path, -1)] // _CORNERS_PER_FACE
            yield crossings[path], faces

    def _crossings(self, half_edges: Ints, place: Place) -> Floats:
        """Where these edges pass through the plane, shape (n, 2). A curved one is a parabola through its middle."""
        surface = self.surface
        starts = surface.points[surface.origins[half_edges]] - place.origin
        chords = surface.chords(half_edges)
        shares = (-(starts @ place.axes[2]) / (chords @ place.axes[2]))[:, None]
        sag = perpendicular(surface.middles(half_edges) - place.origin - starts, unit(chords))
        points = starts + shares * chords + 4 * shares * (1 - shares) * sag
        return points @ place.axes[:2].T


def with_loaded_faces(outline: Outline, loads: Callable[[Floats], Floats]) -> Outline:
    """Mark the faces that bear a load.

    A result file need not record its loads, but a face whose stress is mostly traction must bear one.

    Parameters
    ----------
    outline : Outline
    loads : callable
        From points (n, 2) to the model's stresses (loads, n, 6) there, in the section's axes.

    Returns
    -------
    Outline
        The same, with such free edges made loaded ones.
    """
    loops = [Loop(loop.corners, np.where(_bears_load(loop, loads), Edge.LOADED, loop.edges)) for loop in outline.loops]
    return replace(outline, loops=tuple(loops))


def _bears_load(loop: Loop, loads: Callable[[Floats], Floats]) -> Bools:
    points = loop.corners[:, None] + _PROBES[:, None] * loop.chords[:, None]
    stresses = as_matrices(loads(points.reshape(-1, 2)))
    stresses = stresses.reshape(-1, *points.shape[:2], 3, 3)  # (loads, edges, probes, 3, 3)
    normals = inward_normals(loop)
    tractions = np.einsum("lepij,ej->lepi", stresses[..., :2], normals)
    traction_squared = np.sum(tractions**2, axis=(0, 2, 3))
    stress_squared = np.sum(stresses**2, axis=(0, 2, 3, 4))
    is_mostly_traction = traction_squared > _MOSTLY_TRACTION**2 * stress_squared
    is_notable = traction_squared > _NOTABLE_TRACTION**2 * stress_squared.max()
    # At a notch the coarse stress is not free of traction either.
    starts_convex = dot(np.roll(normals, 1, axis=0), unit(loop.chords)) > _CONVEX
    ends_convex = np.roll(starts_convex, -1)
    return (loop.edges == Edge.FREE) & is_mostly_traction & is_notable & starts_convex & ends_convex


def are_alike(first: Outline, second: Outline, radius: float) -> bool:
    """Decide whether the solution on one outline can stand for that on another.

    Parameters
    ----------
    first, second : Outline
    radius : float
        Of their window, in mm.

    Returns
    -------
    bool
        True if their opening angles agree, and the edges of each kind all but coincide.
    """
    if abs(first.opening_deg - second.opening_deg) > _ALIKE_DEG or len(first.loops) != len(second.loops):
        return False
    if norm(np.subtract(first.curvature, second.curvature)) * radius > _ALIKE_TURN:
        return False
    for kind in edge_kinds_in(first.loops + second.loops):
        allowed = _ALIKE_WITHIN * radius
        if kind == Edge.LOADED:
            allowed *= _LOADED_SLACK
        distance = shapely.hausdorff_distance(edges_of_kind(first.loops, kind), edges_of_kind(second.loops, kind))
        if not distance < allowed:  # NaN if only one has such edges
            return False
    return True
