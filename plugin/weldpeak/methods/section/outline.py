"""The boundary of a section, and the shapes that its tip can be given.

Lengths are in mm from the notch's tip. Angles are in radians from x, unless their name ends in ``_deg``. The flanks
are the two straight surfaces that meet at the tip, and the bisector halves the material between them.
"""

import math

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, direction, dot, norm, unit
from weldpeak.fem.conditions import Edge as Edge
from weldpeak.frozen import frozen, frozen_value

TIP = np.zeros(2)

_STRAIGHT = math.cos(math.radians(3))  # a corner within this angle of a flank's direction still belongs to it
_LONGEST_PIECE = math.radians(60)  # of an arc, which the mesher takes only in pieces well below a half circle
_USABLE_FLANK = 0.97  # a rounding must leave a little of each flank to mesh


class SectionError(Exception):
    """The section cannot be built or solved."""


class LimitError(SectionError):
    """The tip's shape or its control volume does not fit the joint. The message names the limit."""


@frozen
class Loop:
    """A closed polygon with the material on its left.

    Attributes
    ----------
    corners : ndarray, shape (n, 2)
    edges : ndarray of int, shape (n,)
        The flags of `Edge` for the edge from each corner to the next.
    """

    corners: Floats
    edges: Ints

    @property
    def ends(self) -> Floats:
        """The end of each edge, shape (n, 2)."""
        return np.roll(self.corners, -1, axis=0)

    @property
    def chords(self) -> Floats:
        """The vector along each edge, shape (n, 2)."""
        return self.ends - self.corners


@frozen
class Outline:
    """The whole boundary of a section.

    Attributes
    ----------
    loops : tuple of Loop
        The first corner of the first loop is the notch's tip, at the origin.
    curvature : two floats
        Of the line, per mm and pointing to its centre, if the section is to have the stiffness of a ring.
    poor_stress : ndarray, shape (n, 2), optional
        Points, up to `poor_within` of which the model's stress is poor. If given, the loads are fitted to the rest.
    """

    loops: tuple[Loop, ...]
    curvature: tuple[float, float] = (0, 0)
    poor_stress: Floats | None = None
    poor_within: float = 0

    @property
    def flanks(self) -> Floats:
        """Unit vectors, shape (2, 2), along the flank that leaves the tip and the one that returns to it."""
        return unit(self.loops[0].corners[[1, -1]])

    @property
    def sector(self) -> tuple[float, float]:
        """The angles between which the material lies, the lower first."""
        flanks = self.flanks
        first, last = np.arctan2(flanks[:, 1], flanks[:, 0])
        return first, first + (last - first) % (2 * np.pi)

    @property
    def mirrored(self) -> bool:
        """Whether the ligament lies in a plane of symmetry, which then stands in place of one flank."""
        return bool(self.loops[0].edges[[0, -1]].any())

    @property
    def ligament_side(self) -> int:
        """Of a mirrored outline: which of the two `flanks` is the plane of symmetry."""
        return int(self.loops[0].edges[0] == Edge.FREE)

    @property
    def bisector(self) -> float:
        """The angle of the bisector."""
        return self.sector[self.ligament_side] if self.mirrored else sum(self.sector) / 2

    @property
    def opening_deg(self) -> float:
        """The angle of air between the flanks: 0 at a crack, 135 at the toe of a mitre fillet."""
        first, last = self.sector
        material_deg = math.degrees(last - first)
        if self.mirrored:
            material_deg *= 2
        return max(360 - material_deg, 0)

    @property
    def flank_length(self) -> float:
        """How far the shorter flank runs straight."""
        ways = _ways_from_tip(self.loops[0])
        return min(float(norm(corners[_straight_count(corners) - 1])) for corners in ways)

    def clearance(self, point: Floats) -> float:
        """Measure the room round a point.

        Parameters
        ----------
        point : ndarray, shape (2,)

        Returns
        -------
        float
            The distance to the nearest edge that is not part of the two flanks.
        """
        starts = np.vstack([loop.corners for loop in self.loops])
        chords = np.vstack([loop.chords for loop in self.loops])
        leaving, returning = map(_straight_count, _ways_from_tip(self.loops[0]))
        count = len(self.loops[0].corners)
        off_flanks = np.ones(len(starts), bool)
        off_flanks[:leaving] = False
        off_flanks[count - returning : count] = False
        starts = starts[off_flanks]
        chords = chords[off_flanks]
        shares = np.clip(dot(point - starts, chords) / dot(chords, chords), 0, 1)
        nearest = starts + shares[:, None] * chords
        return float(norm(nearest - point).min(initial=np.inf))

    def reach(self, way: Floats) -> float:
        """How far the material goes from the tip along the unit vector `way` (2,)."""
        starts = np.vstack([loop.corners for loop in self.loops])
        chords = np.vstack([loop.chords for loop in self.loops])
        across = np.array([-way[1], way[0]])
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = -(starts @ across) / (chords @ across)
            distances = (starts + shares[:, None] * chords) @ way
        is_hit = (np.abs(shares - 0.5) <= 0.5 + 1e-9) & (distances > 1e-6)
        return float(distances[is_hit].min(initial=norm(starts).max()))

    def holds(self, points: Floats) -> Bools:
        """Find which points near the tip lie between its flanks, on the material's side.

        Parameters
        ----------
        points : ndarray, shape (..., 2)

        Returns
        -------
        ndarray of bool, shape (...)
        """
        first, last = self.sector
        angles = np.arctan2(points[..., 1], points[..., 0])
        return (angles - first) % (2 * np.pi) <= last - first


@frozen_value
class Rounding:
    """A circle of air on the bisector that takes the place of the tip.

    Attributes
    ----------
    name : str
        What messages call it.
    radius : float
    depth : float or None
        How far it cuts below the flanks: 0 for a fillet, which is tangent to them, and more for a groove. None for a
        keyhole, which passes through the tip.
    """

    name: str
    radius: float
    depth: float | None

    def on(self, outline: Outline) -> "Arc":
        """Place the circle on a notch.

        Parameters
        ----------
        outline : Outline

        Returns
        -------
        Arc
            The part of the circle that becomes surface.

        Raises
        ------
        LimitError
            If it leaves the tip in place, runs off a flank or cuts through the plate.
        """
        self.check_angle(outline.opening_deg)
        half_opening = math.radians(outline.opening_deg) / 2
        setback = self.radius if self.depth is None else (self.radius - self.depth) / math.sin(half_opening)
        bisector = direction(outline.bisector)
        centre = -setback * bisector

        off_flank = setback * math.sin(half_opening)
        half_chord = math.sqrt(max(self.radius**2 - off_flank**2, 0))
        reach = setback * math.cos(half_opening) + half_chord
        if reach > _USABLE_FLANK * outline.flank_length:
            raise LimitError(
                f"the {self.name} reaches {reach:.3g} mm along a flank that is {outline.flank_length:.3g} mm long"
            )
        room = outline.clearance(centre)
        if room <= self.radius and self.depth != 0:  # a fillet only adds material
            raise LimitError(
                f"the {self.name} of radius {self.radius:g} mm cuts through the plate, whose next surface is "
                f"{room:.3g} mm from its centre"
            )

        ends = reach * outline.flanks
        if outline.mirrored:
            ends[outline.ligament_side] = TIP
        leaving, returning = np.arccos(np.clip(unit(ends - centre) @ bisector, -1, 1))
        return Arc(centre, self.radius, outline.bisector + returning, outline.bisector - leaving, reach)

    def check_angle(self, opening_deg: float) -> None:
        """Refuse a groove that is too shallow to remove the tip.

        Parameters
        ----------
        opening_deg : float
            The notch's opening angle.

        Raises
        ------
        LimitError
            With the least depth.
        """
        least_depth = self.radius * (1 - math.sin(math.radians(opening_deg) / 2))
        if self.depth and self.depth <= least_depth:
            raise LimitError(
                f"a groove of radius {self.radius:g} mm and depth {self.depth:g} mm does not remove a toe of "
                f"{opening_deg:.0f} degrees, for which it must be deeper than {least_depth:.3g} mm"
            )


# The reference radius of the IIW's effective notch stress, at a toe and at a root.
FILLET = Rounding("fillet", 1.0, 0.0)
KEYHOLE = Rounding("keyhole", 1.0, None)


@frozen
class Arc:
    """The surface of a rounded tip. Like its loop it has the material on its left, so it runs clockwise.

    Attributes
    ----------
    centre : ndarray, shape (2,)
    radius : float
    start, end : float
        The angles of its ends about the centre; `start` is the larger.
    reach : float
        How far from the sharp tip it meets the flanks.
    """

    centre: Floats
    radius: float
    start: float
    end: float
    reach: float

    def at(self, angles: Floats, depth: float = 0.0) -> Floats:
        """Give points on or under the surface.

        Parameters
        ----------
        angles : ndarray, shape (n,)
            About the centre.
        depth : float
            Into the material; negative for the air.

        Returns
        -------
        ndarray, shape (n, 2)
        """
        return self.centre + (self.radius + depth) * direction(angles)

    def pieces(self) -> tuple[Floats, Floats]:
        """Split the arc into equal pieces for the mesher.

        Returns
        -------
        ends : ndarray, shape (pieces + 1, 2)
        tangents_meet : ndarray, shape (pieces, 2)
            Where the tangents at the two ends of each piece meet.
        """
        count = math.ceil((self.start - self.end) / _LONGEST_PIECE)
        angles = np.linspace(self.start, self.end, count + 1)
        middles = (angles[1:] + angles[:-1]) / 2
        bulge = self.radius / math.cos((angles[1] - angles[0]) / 2) - self.radius
        return self.at(angles), self.at(middles, bulge)

    def remainder(self, loop: Loop) -> Loop:
        """Drop the corners that the arc replaces.

        Parameters
        ----------
        loop : Loop
            The one with the tip.

        Returns
        -------
        Loop
            The corners that are left. Its last edge runs to the start of the arc.
        """
        leaving, returning = (np.argmax(norm(corners) > self.reach) for corners in _ways_from_tip(loop))
        kept = slice(1 + leaving, len(loop.corners) - returning)
        return Loop(loop.corners[kept], loop.edges[kept])


def _ways_from_tip(loop: Loop) -> tuple[Floats, Floats]:
    """The corners other than the tip, as met going forwards and going backwards from it."""
    return loop.corners[1:], loop.corners[:0:-1]


def _straight_count(corners: Floats) -> int:
    """How many of these corners in a row lie on one ray from the tip."""
    on_ray = unit(corners) @ unit(corners[0]) > _STRAIGHT
    further_out = np.diff(norm(corners), prepend=0) > 0
    return int(np.cumprod(on_ray & further_out).sum())
