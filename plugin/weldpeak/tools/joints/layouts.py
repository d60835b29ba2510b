"""Each joint as an outline with its supports, load and notches, from which every deck and solve is made.

The outline lies in the xy plane, anticlockwise. Plates run along x; a tube's axis is y.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from weldpeak.arrays import Bools, Floats, unit
from weldpeak.tools.joints.joint import Joint

Spot = tuple[float, float]

_ROOT_SLOPE = math.tan(math.radians(1))  # an unfused root is drawn as a wedge, which every mesher keeps open
_FREE_LENGTH = 5  # thicknesses from a toe to the end of its plate
_ON = 1e-6


@dataclass(frozen=True)
class Support:
    """Holds some axes of the nodes whose coordinates lie in these ranges."""

    held: str
    where: dict[str, tuple[float, float]]

    def holds(self, points: Floats, within: float = _ON) -> Bools:
        ranges = ((points[:, "xyz".index(axis)], *limits) for axis, limits in self.where.items())
        return np.all([(values > low - within) & (values < high + within) for values, low, high in ranges], axis=0)

    def __str__(self) -> str:
        places = (f"{axis} = {low:g}" + f" to {high:g}" * (high > low) for axis, (low, high) in self.where.items())
        return f"u{', u'.join(self.held)} = 0 at {' and '.join(places)}"


@dataclass(frozen=True)
class Notch:
    tip: Spot
    opening_deg: float
    bisector: Spot
    size: float  # the a of the mesh rule a/d


@dataclass(frozen=True, eq=False)
class Layout:
    outline: list[Spot]
    supports: list[Support]
    loaded_axis: int  # the traction acts where this coordinate is largest
    traction: Floats  # (3, 4): its components from 1, x, y, z
    notches: dict[str, Notch]
    hole: list[Spot] = field(default_factory=list)

    @property
    def loaded_at(self) -> float:
        return max(spot[self.loaded_axis] for spot in self.outline)

    @property
    def least_size(self) -> float:
        return min(notch.size for notch in self.notches.values())


def held(axes: str, **where: float | tuple[float, float]) -> Support:
    return Support(axes, {axis: place if isinstance(place, tuple) else (place, place) for axis, place in where.items()})


def layout_of(joint: Joint) -> Layout:
    """A gusset's is its section along the attachment."""
    others = {
        "lap": _lap,
        "laser-lap": _laser_lap,
        "tube": _tube,
        "edge-crack": _cracked,
        "double-edge-crack": _cracked,
    }
    return others.get(joint.kind, _crossing)(joint)


def _crossing(joint: Joint) -> Layout:
    gusset = joint.kind == "gusset"
    face, wall = joint.plate / 2, (joint.length if gusset else joint.attachment) / 2
    bottom = -face if joint.kind == "tee" else 0.0
    end = (joint.grip or wall + joint.leg) + _FREE_LENGTH * joint.plate
    rise = joint.leg * math.tan(math.radians(180 - joint.angle)) if joint.angle else joint.leg
    top = face + rise + (3 if gusset else _FREE_LENGTH) * joint.attachment
    toe, other_toe, root = (wall + joint.leg, face), (wall, face + rise), (wall, face)
    outline = [(0, bottom), (end, bottom), (end, face), toe, other_toe, (wall, top), (0, top)]
    if joint.grip:
        outline[1:3] = [(joint.grip, bottom), *outline[1:3], (joint.grip, face)]
    sizes = {
        "toe": (toe, min(face - bottom, joint.leg)),
        "attachment toe": (other_toe, min(joint.attachment / 2, joint.leg)),
    }
    if joint.gap and joint.kind == "load-carrying":
        outline[1:1] = [(wall, 0), root, (wall + joint.gap, face), (wall + joint.gap, 0)]
    elif joint.gap:
        outline += [(0, face + joint.gap), (wall, face + joint.gap), root, (0, face)]
    elif not (joint.full_penetration or gusset):
        if joint.kind == "load-carrying":
            outline[1:1] = [(wall, 0), root, (wall + face * _ROOT_SLOPE, 0)]
        else:
            outline += [(0, face + wall * _ROOT_SLOPE), root, (0, face)]
        sizes["root"] = root, min(face if joint.kind == "load-carrying" else wall, joint.leg)
    supports = [held("x", x=0), held("y", y=0)]
    if joint.grip:
        supports[1:] = [held("y", x=(joint.grip, end), y=y) for y in (bottom, face)] + supports[1:] * (not bottom)
    elif joint.kind == "tee" or joint.load == "bending":
        supports[1:] = [held("y", x=0, y=bottom)] + [held("xz", y=0)] * (joint.kind != "tee")
    return Layout(outline, supports, 0, _along_x(joint, 0), _notches([outline], sizes))


def _lap(joint: Joint) -> Layout:
    plate, leg, half = joint.plate, joint.leg, joint.length / 2
    end, gap = half + leg + _FREE_LENGTH * plate, half * _ROOT_SLOPE / 2
    half_outline = [(-end, 0), (-end, -plate), (half, -plate), *[(half, -leg)] * (leg < plate), (half + leg, 0)]
    outline = half_outline + [(-x, -y) for x, y in half_outline]
    hole: list[Spot] = [(-half, 0), (0, gap), (half, 0), (0, -gap)]
    sizes: dict[str, tuple[Spot, float]] = {"toe": ((half + leg, 0), leg), "clamped toe": ((-half - leg, 0), leg)}
    sizes |= {"root": ((half, 0), min(half, leg)), "clamped root": ((-half, 0), min(half, leg))}
    supports = [held("xy", x=-end)] + [held("y", x=end)] * (joint.load == "tension")
    return Layout(outline, supports, 0, _along_x(joint, plate / 2), _notches([outline, hole], sizes), hole)


def _laser_lap(joint: Joint) -> Layout:
    """Only the idle end of each sheet is lifted to open the slit."""
    plate, tip, half, grip = joint.plate, joint.weld / 2, joint.length / 2, joint.grip
    end, lift = grip + _FREE_LENGTH * plate, min((half - tip) * _ROOT_SLOPE, plate / 5)
    lower = [(-tip, 0), (-grip, 0), (-end, 0), (-end, -plate), (-grip, -plate), (half, -plate), (half, -lift)]
    outline = lower + [(-x, -y) for x, y in lower]
    supports = [held("x", x=-end)]
    supports += [held("y", x=(-end, -grip), y=y) for y in (-plate, 0.0)]
    supports += [held("y", x=(grip, end), y=y) for y in (0.0, plate)]
    sizes = {"root": ((tip, 0.0), min(tip, plate)), "clamped root": ((-tip, 0.0), min(tip, plate))}
    return Layout(outline, supports, 0, _along_x(joint, 0), _notches([outline], sizes))


def _tube(joint: Joint) -> Layout:
    outer, inner, flange, leg = joint.radius, joint.radius - joint.plate, joint.attachment, joint.leg
    rim, top = outer + leg + flange, flange + leg + 1.25 * outer
    toe, flange_toe = (outer, flange + leg), (outer + leg, flange)
    outline = [(inner, 0), (rim, 0), (rim, flange), flange_toe, toe, (outer, top), (inner, top)]
    traction = np.zeros((3, 4))
    if joint.load == "torsion":
        traction[[0, 2], [3, 1]] = joint.stress / outer, -joint.stress / outer
    else:
        traction[1, :2] = (joint.stress, 0) if joint.load == "tension" else (0, joint.stress / outer)
    sizes = {"toe": (toe, min(joint.plate, leg)), "flange toe": (flange_toe, flange)}
    return Layout(outline, [held("xyz", y=0)], 1, traction, _notches([outline], sizes))


def _cracked(joint: Joint) -> Layout:
    """Only the side x > 0 of the crack."""
    double = joint.kind == "double-edge-crack"
    depth, end = joint.plate / (1 + double), joint.plate * (2 - double)
    ligament = depth - joint.crack
    outline = [(0, 0), (end, 0), (end, depth), (0, depth), (0, ligament)]
    supports = [held("x", x=0, y=(0, ligament)), held("y", y=0) if double else held("y", x=0, y=0)]
    tip = Notch((0, ligament), 0.0, (0, -1), min(joint.crack, ligament))
    return Layout(outline, supports, 0, _along_x(joint, depth / 2), {"crack": tip})


def _along_x(joint: Joint, neutral_y: float) -> Floats:
    traction = np.zeros((3, 4))
    traction[0, [0, 2]] = [1, 0] if joint.load == "tension" else np.array([-neutral_y, 1]) * 2 / joint.plate
    return joint.stress * traction


def _notches(loops: list[list[Spot]], sizes: dict[str, tuple[Spot, float]]) -> dict[str, Notch]:
    notches = {}
    for name, (tip, size) in sizes.items():
        loop = next(loop for loop in loops if tip in loop)
        place = loop.index(tip)
        first, second = unit(np.array([loop[place - 1], loop[(place + 1) % len(loop)]], float) - tip)
        notches[name] = Notch(tip, math.degrees(math.acos(first @ second)), tuple(unit(-first - second).tolist()), size)
    return notches
