"""Each joint as an outline with its supports, load and notches, from which every deck and solve is made.

The outline lies in the xy plane, anticlockwise, in mm. Plates run along x; a tube's axis is y.
"""

import math
from dataclasses import field

import numpy as np

from weldpeak.arrays import Floats, unit
from weldpeak.fem.conditions import EndLoad, Support
from weldpeak.frozen import frozen, frozen_value
from weldpeak.tools.joints.joint import Joint

Spot = tuple[float, float]
_Tips = dict[str, tuple[Spot, float]]  # by the name of a notch, its tip and its size

_ROOT_SLOPE = math.tan(math.radians(1))  # an unfused root is drawn as a wedge, which every mesher keeps open
# From a toe to the end of its part, far enough for the end not to disturb it.
_FREE_LENGTH = 5  # thicknesses
_GUSSET_HEIGHT = 3  # thicknesses
_TUBE_LENGTH = 1.25  # outer radii


@frozen_value
class Notch:
    """A toe, root or crack.

    Attributes
    ----------
    tip : (x, y)
        A corner of the layout.
    opening_deg : float
        The angle of air between its flanks.
    bisector : (x, y)
        The unit vector from the tip into the material.
    size : float
        The length a of the Peak Stress Method's mesh rule a/d, in mm.
    """

    tip: Spot
    opening_deg: float
    bisector: Spot
    size: float


@frozen
class Layout:
    """The section of a joint, or of the half or quarter of it that symmetry leaves.

    Attributes
    ----------
    outline : list of (x, y)
        Anticlockwise.
    supports : list of Support
    loaded_axis : int
        The traction acts where this coordinate (0 for x, 1 for y) is largest.
    traction : ndarray, shape (3, 4)
        The traction in MPa at a point is ``traction @ (1, x, y, z)``.
    notches : dict of Notch
        By name, such as ``"toe"`` or ``"root"``.
    hole : list of (x, y)
        A slit within the outline, clockwise; empty if there is none.
    """

    outline: list[Spot]
    supports: list[Support]
    loaded_axis: int
    traction: Floats
    notches: dict[str, Notch]
    hole: list[Spot] = field(default_factory=list)

    @property
    def loops(self) -> list[list[Spot]]:
        """The outline, and the hole if there is one."""
        return [self.outline, self.hole] if self.hole else [self.outline]

    @property
    def loaded_at(self) -> float:
        """The coordinate of the loaded end, in mm."""
        return max(spot[self.loaded_axis] for spot in self.outline)

    @property
    def load(self) -> EndLoad:
        """The traction together with its place."""
        return EndLoad(self.loaded_axis, self.loaded_at, self.traction)

    @property
    def least_size(self) -> float:
        """The size of the smallest notch in mm, which decides that of the elements."""
        return min(notch.size for notch in self.notches.values())


def held(axes: str, **where: float | tuple[float, float]) -> Support:
    """Write a support briefly, as in ``held("x", x=0, y=(0, 5))``.

    Parameters
    ----------
    axes : str
        Those along which nothing moves.
    **where : float or (low, high)
        The coordinate of the held nodes, or its range, in mm.

    Returns
    -------
    Support
    """
    ranges = {axis: place if isinstance(place, tuple) else (place, place) for axis, place in where.items()}
    return Support(axes, ranges)


def layout_of(joint: Joint) -> Layout:
    """Draw a joint.

    Parameters
    ----------
    joint : Joint

    Returns
    -------
    Layout
        That of a gusset is its section along the attachment.
    """
    by_kind = {
        "cruciform": _crossing,
        "load-carrying": _crossing,
        "tee": _crossing,
        "gusset": _crossing,
        "lap": _lap,
        "laser-lap": _laser_lap,
        "laser-tee": _laser_tee,
        "tube": _tube,
        "edge-crack": _cracked,
        "double-edge-crack": _cracked,
    }
    return by_kind[joint.kind](joint)


def _crossing(joint: Joint) -> Layout:
    """A plate along x with an attachment along y: half of a tee, and a quarter of the others."""
    is_gusset = joint.kind == "gusset"
    face = joint.plate / 2  # y of the plate's surface
    wall = (joint.length if is_gusset else joint.attachment) / 2  # x of the attachment's surface
    bottom = -face if joint.kind == "tee" else 0.0
    end = (joint.grip or wall + joint.leg) + _FREE_LENGTH * joint.plate
    rise = joint.leg * math.tan(math.radians(180 - joint.angle)) if joint.angle else joint.leg
    top = face + rise + (_GUSSET_HEIGHT if is_gusset else _FREE_LENGTH) * joint.attachment
    toe = (wall + joint.leg, face)
    attachment_toe = (wall, face + rise)
    root = (wall, face)
    tips = {
        "toe": (toe, min(face - bottom, joint.leg)),
        "attachment toe": (attachment_toe, min(joint.attachment / 2, joint.leg)),
    }

    plate_end = [(end, bottom), (end, face)]
    if joint.grip:
        plate_end = [(joint.grip, bottom), *plate_end, (joint.grip, face)]
    outline = [(0, bottom), *plate_end, toe, attachment_toe, (wall, top), (0, top)]

    has_sharp_root = not (joint.gap or joint.full_penetration or is_gusset)
    if joint.kind == "load-carrying":  # the slit cuts the plate, from below
        if joint.gap:
            outline[1:1] = [(wall, 0), root, (wall + joint.gap, face), (wall + joint.gap, 0)]
        elif has_sharp_root:
            outline[1:1] = [(wall, 0), root, (wall + face * _ROOT_SLOPE, 0)]
            tips["root"] = (root, min(face, joint.leg))
    elif joint.gap:  # the slit runs under the attachment, from the left
        outline += [(0, face + joint.gap), (wall, face + joint.gap), root, (0, face)]
    elif has_sharp_root:
        outline += [(0, face + wall * _ROOT_SLOPE), root, (0, face)]
        tips["root"] = (root, min(wall, joint.leg))

    supports = _crossing_supports(joint, bottom, end)
    return Layout(outline, supports, 0, _traction_along_x(joint, neutral_y=0), _notches([outline], tips))


def _crossing_supports(joint: Joint, bottom: float, end: float) -> list[Support]:
    supports = [held("x", x=0)]
    if joint.grip:
        supports += [held("y", x=(joint.grip, end), y=y) for y in (bottom, joint.plate / 2)]
    against_drifting = held("y", x=0, y=bottom)
    if joint.kind == "tee":
        return supports if joint.grip else [*supports, against_drifting]
    if joint.load == "bending":
        return [*supports, against_drifting, held("xz", y=0)]  # a plane of antisymmetry
    return [*supports, held("y", y=0)]  # a plane of symmetry


def _lap(joint: Joint) -> Layout:
    """The lower plate is clamped on the left, and the upper one loaded on the right."""
    plate = joint.plate
    leg = joint.leg
    half_overlap = joint.length / 2
    end = half_overlap + leg + _FREE_LENGTH * plate
    toe_x = half_overlap + leg

    lower = [(-end, 0), (-end, -plate), (half_overlap, -plate)]
    if leg < plate:
        lower.append((half_overlap, -leg))
    outline = _with_half_turn([*lower, (toe_x, 0)])
    half_gap = half_overlap * _ROOT_SLOPE / 2
    hole: list[Spot] = [(-half_overlap, 0), (0, half_gap), (half_overlap, 0), (0, -half_gap)]

    root_size = min(half_overlap, leg)
    tips: _Tips = {
        "toe": ((toe_x, 0), leg),
        "clamped toe": ((-toe_x, 0), leg),
        "root": ((half_overlap, 0), root_size),
        "clamped root": ((-half_overlap, 0), root_size),
    }
    supports = [held("xy", x=-end)]
    if joint.load == "tension":
        supports.append(held("y", x=end))
    traction = _traction_along_x(joint, neutral_y=plate / 2)
    return Layout(outline, supports, 0, traction, _notches([outline, hole], tips), hole)


def _laser_lap(joint: Joint) -> Layout:
    """Two sheets joined in the middle of their overlap. Only the idle end of each is lifted to open the slit."""
    plate = joint.plate
    grip = joint.grip
    root_x = joint.weld / 2
    half_overlap = joint.length / 2
    end = grip + _FREE_LENGTH * plate
    lift = min((half_overlap - root_x) * _ROOT_SLOPE, plate / 5)

    upper_face: list[Spot] = [(-root_x, 0), (-grip, 0), (-end, 0)]
    lower_face = [(-end, -plate), (-grip, -plate), (half_overlap, -plate)]
    outline = _with_half_turn([*upper_face, *lower_face, (half_overlap, -lift)])

    supports = [held("x", x=-end)]
    supports += [held("y", x=(-end, -grip), y=y) for y in (-plate, 0.0)]
    supports += [held("y", x=(grip, end), y=y) for y in (0.0, plate)]
    size = min(root_x, plate)
    tips = {"root": ((root_x, 0.0), size), "clamped root": ((-root_x, 0.0), size)}
    return Layout(outline, supports, 0, _traction_along_x(joint, neutral_y=0), _notches([outline], tips))


def _laser_tee(joint: Joint) -> Layout:
    """A web that a stake weld joins to a face plate. The plate is clamped at the grips, the web pulled straight."""
    wall = joint.attachment / 2
    grip = joint.grip
    top = _FREE_LENGTH * joint.attachment
    left = joint.offset - joint.weld / 2
    right = joint.offset + joint.weld / 2
    plate: list[Spot] = [(left, 0), (-grip, 0), (-grip, -joint.plate), (grip, -joint.plate), (grip, 0), (right, 0)]
    web = [(wall, (wall - right) * _ROOT_SLOPE), (wall, top), (-wall, top), (-wall, (wall + left) * _ROOT_SLOPE)]
    outline = [*plate, *web]

    traction = np.zeros((3, 4))
    traction[1, 0] = joint.stress
    supports = [held("xy", x=-grip), held("xy", x=grip), held("x", y=top)]
    size = min(joint.weld / 2, wall - right)
    tips = {"root": ((left, 0.0), size), "root of the shorter slit": ((right, 0.0), size)}
    return Layout(outline, supports, 1, traction, _notches([outline], tips))


def _tube(joint: Joint) -> Layout:
    """A tube that stands on a clamped flange; x is the radius."""
    outer = joint.radius
    inner = joint.radius - joint.plate
    flange = joint.attachment
    rim = outer + joint.leg + flange
    top = flange + joint.leg + _TUBE_LENGTH * outer
    toe = (outer, flange + joint.leg)
    flange_toe = (outer + joint.leg, flange)
    outline = [(inner, 0), (rim, 0), (rim, flange), flange_toe, toe, (outer, top), (inner, top)]

    traction = np.zeros((3, 4))
    gradient = joint.stress / outer
    if joint.load == "tension":
        traction[1, 0] = joint.stress
    elif joint.load == "bending":
        traction[1, 1] = gradient  # ty grows with x
    else:
        traction[0, 3] = gradient  # tx grows with z
        traction[2, 1] = -gradient  # tz falls with x
    tips = {"toe": (toe, min(joint.plate, joint.leg)), "flange toe": (flange_toe, flange)}
    return Layout(outline, [held("xyz", y=0)], 1, traction, _notches([outline], tips))


def _cracked(joint: Joint) -> Layout:
    """Only the side x > 0 of the crack; and of a strip with two cracks, only the upper half."""
    if joint.kind == "double-edge-crack":
        height = joint.plate / 2
        across = held("y", y=0)
    else:
        height = joint.plate
        across = held("y", x=0, y=0)
    end = 2 * height
    ligament = height - joint.crack
    outline = [(0, 0), (end, 0), (end, height), (0, height), (0, ligament)]
    supports = [held("x", x=0, y=(0, ligament)), across]
    crack = Notch(tip=(0, ligament), opening_deg=0.0, bisector=(0, -1), size=min(joint.crack, ligament))
    return Layout(outline, supports, 0, _traction_along_x(joint, neutral_y=height / 2), {"crack": crack})


def _with_half_turn(corners: list[Spot]) -> list[Spot]:
    """The corners, then the same turned by 180 degrees about the origin."""
    return corners + [(-x, -y) for x, y in corners]


def _traction_along_x(joint: Joint, neutral_y: float) -> Floats:
    """Uniform in tension. In bending it reaches the nominal stress half a plate above `neutral_y`."""
    per_stress = np.zeros((3, 4))
    if joint.load == "tension":
        per_stress[0, 0] = 1
    else:
        half_plate = joint.plate / 2
        per_stress[0, 0] = -neutral_y / half_plate
        per_stress[0, 2] = 1 / half_plate
    return joint.stress * per_stress


def _notches(loops: list[list[Spot]], tips: _Tips) -> dict[str, Notch]:
    """The angle and the bisector of each notch follow from the corners next to its tip."""
    notches = {}
    for name, (tip, size) in tips.items():
        loop = next(loop for loop in loops if tip in loop)
        index = loop.index(tip)
        neighbours = np.array([loop[index - 1], loop[(index + 1) % len(loop)]], float)
        first_flank, second_flank = unit(neighbours - tip)
        opening_deg = math.degrees(math.acos(first_flank @ second_flank))
        bisector = unit(-first_flank - second_flank)
        notches[name] = Notch(tip, opening_deg, tuple(bisector.tolist()), size)
    return notches
