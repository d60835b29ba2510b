"""The real section of a joint between shells, built from its thicknesses and legs, and loaded by its line forces.

In the joint's own axes the seam is at the origin, the notch's arm runs along x, and its face is towards y. One arm of
the base is clamped, and takes what the others leave unbalanced. It is never the notch's own, whose load is thus exactly
the shell's. Each other arm has four unit loads: membrane stress, bending stress at the seam, the rise of that over one
thickness, and shear along the seam.
"""

import itertools
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
import shapely

from weldpeak.arrays import Floats, Ints, direction, dot, norm, unit
from weldpeak.frozen import frozen, frozen_value
from weldpeak.methods.section import union
from weldpeak.methods.section.outline import Edge, Loop, Outline, SectionError
from weldpeak.methods.section.redraw import simplified, windowed
from weldpeak.model.tensors import rotated
from weldpeak.welds.beside import ACROSS, SHEAR
from weldpeak.welds.shells.junctions import READ_OUT
from weldpeak.welds.shells.lines import ShellLines

_BEYOND_THE_TOE = 2.0  # thicknesses, to the loaded end of each arm
_SAME_ANGLE_DEG = 3.0
_UNIT_LOADS = 4
_PRECISION = 4e-4  # of the section's radius


@frozen_value
class Arm:
    """In mm and degrees. `legs` and `penetrations` are for its clockwise and its anticlockwise side; 0 is none."""

    angle_deg: float
    thickness: float
    offset: float
    is_attached: bool
    legs: tuple[float, float]
    penetrations: tuple[float, float]

    @property
    def axes(self) -> Floats:
        """(2, 2): along it, and towards its anticlockwise side."""
        return direction(np.radians([self.angle_deg, self.angle_deg + 90]))

    def on_face(self, side: int, distance: float) -> Floats:
        return np.array([distance, self.offset + (side - 0.5) * self.thickness]) @ self.axes


@frozen_value
class ShellJoint:
    """A T or a cross, with the notch on the anticlockwise side of its first arm. Equal ones share their solution."""

    arms: tuple[Arm, ...]
    is_root: bool

    @cached_property
    def _corners(self) -> Floats:
        """(arms, sides, 2): where each face meets that of the next arm; at the seam if the two lie in line."""
        corners = np.array([[arm.on_face(side, 0) for side in (0, 1)] for arm in self.arms])
        for index, arm in enumerate(self.arms):
            following = (index + 1) % len(self.arms)
            other = self.arms[following]
            if arm.is_attached or other.is_attached:
                ways = np.column_stack([arm.axes[0], -other.axes[0]])
                distance = np.linalg.solve(ways, other.on_face(0, 0) - arm.on_face(1, 0))[0]
                corners[index, 1] = corners[following, 0] = arm.on_face(1, distance)
        return corners

    def _neighbour(self, index: int, side: int) -> Arm:
        return self.arms[(index + 2 * side - 1) % len(self.arms)]

    def _leg(self, index: int, side: int) -> float:
        return max(self.arms[index].legs[side], self._neighbour(index, side).legs[1 - side])

    @cached_property
    def _lengths(self) -> list[float]:
        return [
            max(self._corners[index, side] @ arm.axes[0] + self._leg(index, side) for side in (0, 1))
            + _BEYOND_THE_TOE * arm.thickness
            for index, arm in enumerate(self.arms)
        ]

    @cached_property
    def _ends(self) -> Floats:
        """(arms, sides, 2)"""
        pairs = zip(self.arms, self._lengths, strict=True)
        return np.array([[arm.on_face(side, length) for side in (0, 1)] for arm, length in pairs])

    @property
    def radius(self) -> float:
        """Of the whole section about the seam, in mm."""
        return max(self._lengths)

    @property
    def _clamped(self) -> int:
        return max(index for index, arm in enumerate(self.arms) if index and not arm.is_attached)

    def with_kink_restrained(self, sizes: Floats, energies: Floats, stiffness: Floats) -> Floats:
        """The `sizes` (sets, stations, unit loads), with the bending of a base that cannot kink freely.

        An attachment on one face shifts the base's neutral axis, so that tension kinks it; which no shell feels. The
        kink is 6 C / t^2 times the strain, with C the `energies` of the base's unit tension on its unit bending. A
        plate whose deflection dies away as exp(-a x) resists it with the moment D a times the kink, D being its
        bending stiffness. `stiffness` (stations,) is that a, per mm.
        """
        base = min(index for index, arm in enumerate(self.arms) if not arm.is_attached)
        tension, bending = _UNIT_LOADS * base, _UNIT_LOADS * base + 1
        restrained = sizes.copy()
        share = 3 * energies[tension, bending] / self.arms[base].thickness * stiffness
        restrained[..., bending] -= share * sizes[..., tension]
        return restrained

    def _slit(self, index: int) -> Floats:
        """(sides, 2): its ends under an attached arm."""
        corners = self._corners[index]
        inward = np.outer([1, -1], unit(corners[1] - corners[0]))
        return corners + np.minimum(self.arms[index].penetrations, norm(corners[1] - corners[0]))[:, None] * inward

    @cached_property
    def _frame(self) -> tuple[Floats, Floats]:
        """The notch's tip, and the section's axes (2, 2), of which the first is its bisector."""
        own = self.arms[0]
        if self.is_root:
            tip = self._slit(0)[1]
            bisector = unit(self._corners[0, 1] - self._corners[0, 0])
        else:
            tip = self._corners[0, 1] + self._leg(0, 1) * own.axes[0]
            bisector = -unit(own.axes[0] + unit(self.arms[1].axes[0] - own.axes[0]))
        return tip, np.array([bisector, [-bisector[1], bisector[0]]])

    def _in_section(self, points: Floats) -> Floats:
        tip, axes = self._frame
        return (points - tip) @ axes.T

    def outline(self) -> Outline:
        """Raises `SectionError` if the plates and fillets give none."""
        corners = []
        for index, arm in enumerate(self.arms):
            toes = [self._corners[index, side] + self._leg(index, side) * arm.axes[0] for side in (0, 1)]
            corners += [toes[0], *self._ends[index], toes[1]]
        arms = enumerate(self.arms)
        slits = [self._slit(index) for index, arm in arms if arm.is_attached and sum(arm.penetrations) < arm.thickness]
        material = shapely.make_valid(shapely.Polygon(self._in_section(np.array(corners))))
        precision = _PRECISION * self.radius
        material = union.slit(material, self._in_section(np.reshape(slits, (-1, 2, 2))), precision)
        loops = [self._loop(union.with_single_tips(ring, precision)) for ring in union.rings(material)]
        if not loops:
            raise SectionError("its plates and fillets do not make one piece")
        loops = [simplified(loop, self.radius, 3 * precision) for loop in loops if len(loop.corners) > 1]
        return Outline(windowed(loops, 3 * self.radius).loops)

    def _loop(self, corners: Floats) -> Loop:
        middles = (corners + np.roll(corners, -1, axis=0)) / 2
        is_end = norm(middles[:, None] - self._in_section(self._ends.mean(axis=1))) < _PRECISION * self.radius
        kinds = np.where(is_end.any(axis=1), Edge.LOADED, Edge.FREE)
        kinds[is_end[:, self._clamped]] = Edge.HELD_NORMAL | Edge.HELD_IN_PLANE
        return Loop(corners, kinds)

    def unit_stresses(self, points: Floats) -> Floats:
        """(arms * 4, n, 6) in the section's axes: of each unit load, at its `points` (n, 2) on the arms' ends."""
        tip, axes = self._frame
        points = tip + points @ axes
        nearest = norm(points[:, None] - self._ends.mean(axis=1)).argmin(axis=1)
        stresses = np.zeros((len(self.arms), _UNIT_LOADS, len(points), 6))
        for index, (arm, length) in enumerate(zip(self.arms, self._lengths, strict=True)):
            levers = 2 * (dot(points, arm.axes[1]) - arm.offset) / arm.thickness
            own = np.zeros(stresses.shape[1:])
            own[0, :, 0] = 1
            own[1, :, 0] = levers
            own[2, :, 0] = levers * length / arm.thickness
            own[2, :, 3] = 1 / 6  # the mean transverse shear that balances this rise
            own[3, :, 5] = 1
            turn = np.eye(3)
            turn[:2, :2] = axes @ arm.axes.T
            stresses[index] = rotated(own, turn) * (nearest == index)[:, None]
        return stresses.reshape(-1, len(points), 6)


@frozen
class JointLoads:
    """`sizes` (sets, stations, unit loads), in MPa, of the loads on one `joint` under the result `sets`."""

    joint: ShellJoint
    sizes: Floats
    sets: tuple[int, ...]

    def at(self, points: Floats) -> Callable[[int], Floats]:
        """From the number of a set to the stresses (stations, points, 6) at `points` (points, 2)."""
        of_unit_loads = self.joint.unit_stresses(points)
        return lambda number: np.tensordot(self.sizes[self.sets.index(number)], of_unit_loads, 1)


def joints_along(lines: ShellLines, stations: Ints) -> Iterator[tuple[Ints, JointLoads]]:
    """Those of these `stations` of one line that have the same section, with its loads."""
    junctions = lines.junctions
    seams = junctions.seams
    own = stations - lines.first_station
    line = lines.lines[own[0]]
    seam, side = lines.seams[line], lines.sides[line]
    sign = 2 * side - 1  # the joint is mirrored where the notch is on side 0
    arms = (lines.arms[line] + sign * np.arange(seams.arm_counts[seam])) % seams.arm_counts[seam]
    sites = lines.points[own, None] * junctions.width + arms

    angles = junctions.angles.ravel()[sites]
    angles = _SAME_ANGLE_DEG * np.round(sign * (angles - angles[:, :1]) % 360 / _SAME_ANGLE_DEG)
    thickness = seams.thickness.ravel()[sites]
    # In tenths of the thickness, as the middle of a curved plate lies a little off its flat elements.
    offsets = np.round(10 * sign * seams.offsets.ravel()[sites] / thickness) * thickness / 10
    shapes, group = np.unique(np.hstack([angles, thickness, offsets]).round(3) + 0, axis=0, return_inverse=True)
    legs = np.nan_to_num(lines.fillets.legs[seam, arms, ::sign])
    penetrations = np.where(legs > 0, lines.fillets.penetrations[seam, arms, ::sign], 0)
    is_attached = lines.fillets.is_attached[seam, arms].tolist()
    is_root = bool(lines.is_root[line])
    sizes = _sizes_of_loads(junctions.read_outs[:, sites][..., ::sign, :], is_root)
    for index, shape in enumerate(shapes):
        columns = (
            *shape.reshape(3, -1).tolist(),
            is_attached,
            map(tuple, legs.tolist()),
            map(tuple, penetrations.tolist()),
        )
        joint = ShellJoint(tuple(itertools.starmap(Arm, zip(*columns, strict=True))), is_root)
        yield stations[group == index], JointLoads(joint, sizes[:, group == index], junctions.sets)


def _sizes_of_loads(read_outs: Floats, is_root: bool) -> Floats:
    """(sets, stations, arms * 4), from the `read_outs` (sets, stations, arms, 2 points, sides, 3)."""
    membrane = read_outs.mean(axis=4)
    bending = (read_outs[..., 1, ACROSS] - read_outs[..., 0, ACROSS]) / 2
    rise = np.diff(bending)[..., 0] / np.diff(READ_OUT)
    shear = membrane[..., SHEAR].mean(axis=3)
    if not is_root:  # a plane section cannot twist, so the toe's own face stands for its arm
        shear[:, :, 0] = read_outs[:, :, 0, :, 1, SHEAR].mean(axis=2)
    sizes = membrane[..., ACROSS].mean(axis=3), bending[..., 0] - READ_OUT[0] * rise, rise, shear
    return np.stack(sizes, axis=-1).reshape(*read_outs.shape[:2], -1)
