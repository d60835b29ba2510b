"""Walks over the surface, away from an edge and in the plane normal to it.

Such a walk traces the outline of the joint's cross-section, face by face. All walkers step together.
Half-edges are explained in `weldpeak.welds.surface`.
"""

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, norm, unit
from weldpeak.frozen import frozen
from weldpeak.kernels import Kernel, either
from weldpeak.welds.surface import Surface

# A flank this many elements long satisfies every mesh rule many times over.
_MOST_STEPS = 400
# A corner lies in a walker's plane if it is nearer to it than this share of the face's farthest corner.
IN_PLANE = 1e-6
_TOUCHING = 1e-4  # of a face's size: a plane that passes it more closely touches it
_MOST_FACES_AT_A_NODE = 8

_CROSS_FACES = Kernel(f"{__package__}.edge_kernels", "cross_faces")


@frozen
class Walkers:
    """Points that move over the surface. Each stands on a half-edge and is about to cross that half-edge's face.

    Attributes
    ----------
    halves : (n,) int
        The half-edge on which each stands, or any of the face within which it does.
    points : (n, 3) float
        Where it stands, in mm.
    plane_normals : (n, 3) float
        The unit normal of the section plane, which it never leaves.
    """

    halves: Ints
    points: Floats
    plane_normals: Floats

    @classmethod
    def starting_at(cls, surface: Surface, halves: Ints) -> "Walkers":
        """Place a walker on each half-edge.

        Parameters
        ----------
        surface : Surface
        halves : (n,) int

        Returns
        -------
        Walkers
            At the middle of each chord, in the plane normal to it.
        """
        chords = surface.chords(halves)
        middles = surface.points[surface.origins[halves]] + chords / 2
        return cls(halves, middles, unit(chords))

    def cross(self, surface: Surface) -> tuple[Ints, Floats]:
        """Find where the walkers leave their faces.

        A walker enters where the outline of the face rises through its plane, and leaves where it falls.

        Parameters
        ----------
        surface : Surface

        Returns
        -------
        exits : (n,) int
            The half-edge of its own face by which each leaves; -1 if it is lost.
        points : (n, 3) float
            Where, in mm. Meaningless for a lost walker.
        """
        return either(self._cross_by_kernel, self._cross, surface.is_large)(surface)

    def _cross_by_kernel(self, surface: Surface) -> tuple[Ints, Floats]:
        exits = np.empty(len(self.halves), np.int64)
        points = np.empty((len(self.halves), 3))
        planes = (np.ascontiguousarray(own, float) for own in (self.points, self.plane_normals))
        _CROSS_FACES(surface.points, surface.corners, (self.halves.astype(np.int64), *planes), exits, points)
        return exits, points

    def _cross(self, surface: Surface) -> tuple[Ints, Floats]:
        faces = self.halves // 4
        corners = surface.points.take(surface.corners.take(faces, 0).T, 0)
        heights = dot(corners - self.points, self.plane_normals)
        # Nodes in the plane count as above it on every face, whatever the rounding.
        above = heights > -IN_PLANE * np.abs(heights).max(axis=0)
        falls = above & ~np.roll(above, -1, axis=0)

        walker = np.arange(len(faces))
        side = falls.argmax(axis=0)
        found = falls[side, walker]
        start = (side, walker)
        end = ((side + 1) % 4, walker)
        fractions = heights[start] / np.where(found, heights[start] - heights[end], 1)
        points = corners[start] + fractions[:, None] * (corners[end] - corners[start])
        return np.where(found, 4 * faces + side, -1), points

    def on_crossed_faces(self, surface: Surface, is_sharp: Bools) -> "Walkers":
        """The same walkers, each on a face that it can cross.

        One that is set down on an edge or a node of the mesh may be given a face that its plane only touches. It goes
        over the side that lies nearest to that plane, unless that `is_sharp`, until a face reaches through.
        """
        halves = self.halves.copy()
        lost = np.flatnonzero(self.cross(surface)[0] < 0)
        for _ in range(_MOST_FACES_AT_A_NODE):
            if not len(lost):
                break
            faces = halves[lost] // 4
            corners = surface.points[surface.corners[faces]]
            heights = np.abs(dot(corners - self.points[lost, None], self.plane_normals[lost, None]))
            lengths = norm(np.roll(corners, -1, axis=1) - corners)
            rises = heights + np.roll(heights, -1, axis=1)
            slopes = np.divide(rises, lengths, out=np.full_like(rises, np.inf), where=lengths > 0)
            sides = 4 * faces + slopes.argmin(axis=1)
            touches = heights.min(axis=1) <= _TOUCHING * lengths.max(axis=1)
            goes_over = touches & ~is_sharp[sides] & (surface.twins[sides] >= 0)
            lost = lost[goes_over]
            halves[lost] = surface.twins[sides[goes_over]]
            lost = lost[Walkers(halves[lost], self.points[lost], self.plane_normals[lost]).cross(surface)[0] < 0]
        return Walkers(halves, self.points, self.plane_normals)

    def crossing(self, surface: Surface, halves: Ints) -> Floats:
        """(n, 3) in mm: where each walker's plane cuts the chord of one of `halves` (n,)."""
        starts = surface.starts(halves)
        chords = surface.chords(halves)
        shares = dot(self.points - starts, self.plane_normals) / dot(chords, self.plane_normals)
        return starts + shares[:, None] * chords


@frozen
class FlankEnds:
    """Where flanks end.

    Attributes
    ----------
    halves : (n,) int
        The sharp edge reached, as a half-edge of the flank; -1 if the walk stopped without reaching one.
    offsets : (n, 3) float
        From the start of the walk to its end, in mm.
    distances : (n,) float
        The length of the walk along the surface, in mm.
    """

    halves: Ints
    offsets: Floats
    distances: Floats


def walk_to_sharp_edge(surface: Surface, walkers: Walkers, is_sharp: Bools) -> FlankEnds:
    """Follow the flank of each walker until it ends.

    Parameters
    ----------
    surface : Surface
    walkers : Walkers
        Where the walks start.
    is_sharp : bool array
        By half-edge: whether a flank ends there.

    Returns
    -------
    FlankEnds
        One row for each walker.
    """
    count = len(walkers.halves)
    ends = FlankEnds(halves=np.full(count, -1), offsets=np.zeros((count, 3)), distances=np.zeros(count))
    active = np.arange(count)
    walkers = walkers.on_crossed_faces(surface, is_sharp)
    for _ in range(_MOST_STEPS):
        if not len(active):
            break
        exits, points = walkers.cross(surface)
        has_exit = exits >= 0
        steps = np.where(has_exit[:, None], points - walkers.points, 0)
        ends.offsets[active] += steps
        ends.distances[active] += norm(steps)

        arrived = has_exit & is_sharp[exits]
        ends.halves[active[arrived]] = exits[arrived]

        going = has_exit & ~arrived & (surface.twins[exits] >= 0)
        active = active[going]
        walkers = Walkers(surface.twins[exits[going]], points[going], walkers.plane_normals[going])
    return ends


@frozen
class Stops:
    """Where walkers are after given distances.

    Attributes
    ----------
    faces : (walkers, stops) int
        The face at each stop; -1 past the end of the flank.
    points : (walkers, stops, 3) float
        In mm; NaN past the end of the flank.
    barriers : (walkers,) int
        The sharp half-edge that ended the walk early, or -1.
    """

    faces: Ints
    points: Floats
    barriers: Ints


def walk_for(surface: Surface, walkers: Walkers, distances: Floats, is_sharp: Bools) -> Stops:
    """Find the points at given distances along each walker's flank.

    Parameters
    ----------
    surface : Surface
    walkers : Walkers
        Where the walks start.
    distances : (walkers, stops) float
        Along the surface, in mm. NaN and zero give no stop.
    is_sharp : bool array
        By half-edge: whether a flank ends there.

    Returns
    -------
    Stops
        One for each of `distances`.
    """
    count = len(distances)
    stops = Stops(
        faces=np.full(distances.shape, -1),
        points=np.full((*distances.shape, 3), np.nan),
        barriers=np.full(count, -1),
    )
    active = np.arange(count)
    walkers = walkers.on_crossed_faces(surface, is_sharp)
    remaining = distances
    for _ in range(_MOST_STEPS):
        if not len(active):
            break
        exits, points = walkers.cross(surface)
        has_exit = exits >= 0
        steps = np.where(has_exit[:, None], points - walkers.points, 0)
        step_lengths = norm(steps)[:, None]

        walker, stop = np.nonzero((remaining > 0) & (remaining <= step_lengths))
        to_stop = remaining[walker, stop, None] * unit(steps[walker])
        stops.faces[active[walker], stop] = walkers.halves[walker] // 4
        stops.points[active[walker], stop] = walkers.points[walker] + to_stop
        remaining = remaining - step_lengths

        unfinished = np.any(remaining > 0, axis=1) & has_exit
        barred = unfinished & is_sharp[exits]
        stops.barriers[active[barred]] = exits[barred]

        going = unfinished & ~barred & (surface.twins[exits] >= 0)
        active = active[going]
        remaining = remaining[going]
        walkers = Walkers(surface.twins[exits[going]], points[going], walkers.plane_normals[going])
    return stops
