"""The boundary of a section, and the shapes that its tip can be given."""

import math
from dataclasses import dataclass
from enum import IntFlag

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, direction, dot, norm, unit

_STRAIGHT = math.cos(math.radians(3))
_LONGEST_ARC = math.radians(60)


class Edge(IntFlag):
    FREE = 0
    LOADED = 1
    HELD_NORMAL = 2  # as on a plane of symmetry
    HELD_IN_PLANE = 4  # as on one of antisymmetry


class SectionError(Exception):
    """The section cannot be built or solved."""


class LimitError(SectionError):
    """The tip's shape or its control volume does not fit the joint. The message names the limit."""


@dataclass(frozen=True, eq=False)
class Loop:
    """With the material on its left."""

    corners: Floats  # (n, 2)
    edges: Ints  # the kind of edge from each corner to the next


@dataclass(frozen=True, eq=False)
class Outline:
    """The notch's tip is at the origin, and is the first corner of the first loop."""

    loops: tuple[Loop, ...]

    @property
    def flanks(self) -> Floats:
        """(2, 2): the directions in which the boundary leaves the tip, and from which it arrives."""
        return unit(self.loops[0].corners[[1, -1]])

    @property
    def sector(self) -> tuple[float, float]:
        """The angles between which the material lies."""
        first, last = np.arctan2(*self.flanks.T[::-1])
        return first, first + (last - first) % (2 * np.pi)

    @property
    def mirrored(self) -> bool:
        """Whether the ligament lies in a plane of symmetry, so that only one flank is there."""
        return bool(self.loops[0].edges[[0, -1]].any())

    @property
    def bisector(self) -> float:
        """Its angle."""
        return self.sector[int(self.loops[0].edges[0] == Edge.FREE)] if self.mirrored else sum(self.sector) / 2

    @property
    def opening_deg(self) -> float:
        return max(360 - math.degrees(self.sector[1] - self.sector[0]) * (1 + self.mirrored), 0)

    @property
    def flank_length(self) -> float:
        return float(min(_straight_length(self.loops[0].corners[way]) for way in (np.s_[1:], np.s_[:0:-1])))

    def clearance(self, point: Floats) -> float:
        """From a point to the nearest edge that is not part of the two flanks."""
        starts = np.vstack([loop.corners for loop in self.loops])
        ends = np.vstack([np.roll(loop.corners, -1, axis=0) for loop in self.loops])
        other = np.ones(len(starts), bool)
        corners = self.loops[0].corners
        other[: _straight_count(corners[1:])] = False
        other[len(corners) - _straight_count(corners[:0:-1]) : len(corners)] = False
        chords = (ends - starts)[other]
        shares = np.clip(dot(point - starts[other], chords) / dot(chords, chords), 0, 1)
        return float(norm(starts[other] + shares[:, None] * chords - point).min(initial=np.inf))

    def holds(self, points: Floats) -> Bools:
        """Whether points near the tip lie between its flanks, on the material's side."""
        first, last = self.sector
        return (np.arctan2(points[..., 1], points[..., 0]) - first) % (2 * np.pi) <= last - first


@dataclass(frozen=True)
class Rounding:
    """A circle of air on the bisector that takes the place of the tip."""

    name: str
    radius: float
    depth: float | None  # below the flanks; None for a keyhole, which touches the tip

    def on(self, outline: Outline) -> "Arc":
        half = math.radians(outline.opening_deg) / 2
        self.check_angle(outline.opening_deg)
        behind = self.radius if self.depth is None else (self.radius - self.depth) / math.sin(half)
        reach = behind * math.cos(half) + math.sqrt(max(self.radius**2 - (behind * math.sin(half)) ** 2, 0))
        if reach > 0.97 * outline.flank_length:
            raise LimitError(
                f"the {self.name} reaches {reach:.3g} mm along a flank that is {outline.flank_length:.3g} mm long"
            )
        centre = -behind * direction(outline.bisector)
        ends = reach * outline.flanks
        if outline.mirrored:
            ends[int(outline.loops[0].edges[0] == Edge.FREE)] = 0
        if (room := outline.clearance(centre)) <= self.radius and self.depth != 0:
            raise LimitError(
                f"the {self.name} of radius {self.radius:g} mm cuts through the plate, whose next surface is "
                f"{room:.3g} mm from its centre"
            )
        leaving, arriving = np.arccos(np.clip(unit(ends - centre) @ direction(outline.bisector), -1, 1))
        return Arc(centre, self.radius, outline.bisector + arriving, outline.bisector - leaving, reach)

    def check_angle(self, opening_deg: float) -> None:
        least = self.radius * (1 - math.sin(math.radians(opening_deg) / 2))
        if self.depth and self.depth <= least:
            raise LimitError(
                f"a groove of radius {self.radius:g} mm and depth {self.depth:g} mm does not remove a toe of "
                f"{opening_deg:.0f} degrees, for which it must be deeper than {least:.3g} mm"
            )


FILLET, KEYHOLE = Rounding("fillet", 1.0, 0.0), Rounding("keyhole", 1.0, None)  # of the IIW's notch stress


@dataclass(frozen=True, eq=False)
class Arc:
    """Clockwise about its centre, from the flank on which the boundary arrives."""

    centre: Floats
    radius: float
    start: float
    end: float
    reach: float  # along the flanks

    def at(self, angles: Floats, depth: float = 0.0) -> Floats:
        return self.centre + (self.radius + depth) * direction(angles)

    def pieces(self) -> tuple[Floats, Floats]:
        """The ends of its pieces, and the points at which the tangents of each meet."""
        angles = np.linspace(self.start, self.end, 1 + math.ceil((self.start - self.end) / _LONGEST_ARC))
        bulge = self.radius / math.cos((angles[1] - angles[0]) / 2) - self.radius
        return self.at(angles), self.at((angles[1:] + angles[:-1]) / 2, bulge)

    def remainder(self, loop: Loop) -> Loop:
        """The corners that are left of the loop with the tip. Its last edge runs to the arc."""
        corners = loop.corners
        first, last = (np.argmax(norm(way) > self.reach) for way in (corners[1:], corners[:0:-1]))
        kept = slice(1 + first, len(corners) - last)
        return Loop(corners[kept], loop.edges[kept])


def _straight_count(corners: Floats) -> int:
    """How many of these corners in a row lie on one ray from the tip."""
    onward = (unit(corners) @ unit(corners[0]) > _STRAIGHT) & (np.diff(norm(corners), prepend=0) > 0)
    return int(np.cumprod(onward).sum())


def _straight_length(corners: Floats) -> float:
    return float(norm(corners[_straight_count(corners) - 1]))
