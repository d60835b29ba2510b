"""What kind of joint each seam is, and which faces of its arms have a toe."""

from enum import Enum

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, Texts, stacked
from weldpeak.frozen import frozen
from weldpeak.welds.shells.plates import SEAM, SMOOTH_UP_TO_DEG, STEP_FROM
from weldpeak.welds.shells.rays import Rays
from weldpeak.welds.shells.seams import ON_SOLID, Seams

LONGEST_WELD_SHELL = 3.0  # times the thickest plate at its seam

_IN_LINE_DEG = 30.0  # two arms within this of opposite are one plate that goes through
_CLOSED_DEG = 10.0  # a narrower wedge is the slit under a lapped plate
_FLAT_DEG = 170.0
_INCLINED = np.sin(np.radians(2 * 20))  # of twice the angle: from 20 to 70 degrees off the plates


class Kind(Enum):
    TEE = "T joint"
    CROSS = "cross joint"
    LAP = "lap joint"
    BRANCH = "branch"
    CORNER = "corner"
    STEP = "step in thickness"
    EDGE = "joined edge"
    MODELLED = "weld of inclined shells"
    END = "end of a weld"


@frozen
class Joints:
    """A row for each seam.

    Attributes
    ----------
    kinds : (seams,) of `Kind`
    is_assumed : (seams,)
        Whether it may be no weld at all: a sharp bend of one sheet, or a change from shells to solids.
    partners : (seams, arms)
        The arm in which each goes on beyond the seam, or -1.
    has_toe : (seams, arms, sides)
    may_end : (seams, arms)
        Whether the arm may be held by its fillets alone. Of a modelled weld, whether it is the weld.
    """

    kinds: Texts
    is_assumed: Bools
    partners: Ints
    has_toe: Bools
    may_end: Bools

    def are(self, *kinds: Kind) -> Bools:
        """(seams,)"""
        return np.array([kind in kinds for kind in self.kinds], bool)


def wedge_angles(angles: Floats, arm_counts: Ints) -> Floats:
    """(n, arms, sides): of the air on each side of each arm, from the arms' `angles` (n, arms)."""
    neighbours = neighbour_arms(arm_counts, angles.shape[1])
    steps = np.take_along_axis(angles[..., None], neighbours, axis=1) - angles[..., None]
    return 360 - (steps * [1, -1]) % 360


def neighbour_arms(arm_counts: Ints, width: int) -> Ints:
    """(n, arms, sides): the arm across the wedge."""
    return np.asarray((np.arange(width)[:, None] + [-1, 1]) % arm_counts[:, None, None])


def describe_joints(seams: Seams, rays: Rays) -> Joints:
    """`rays` has two for each site."""
    shape = seams.elements.shape
    reach = LONGEST_WELD_SHELL * np.fmax.reduce(seams.thickness, axis=1)[:, None, None]
    meets_a_seam = (rays.ends.reshape(shape) == SEAM) & (rays.lengths.reshape(shape) < reach)
    is_short = seams.mean(meets_a_seam.any(axis=2)) > 0.5
    angles = seams.mean(seams.angles)
    wedges = wedge_angles(angles, seams.arm_counts)
    thickness = seams.mean(seams.thickness)
    described = [_joint(*own) for own in zip(angles, wedges, thickness, is_short, seams.joined_by, strict=True)]
    none = np.zeros(wedges.shape, bool)
    joints = (
        stacked(described)
        if described
        else Joints(np.zeros(0, object), none[:, 0, 0], seams.halves, none, none[..., 0])
    )

    # A face that leads under an inclined shell has no toe.
    is_weld = joints.may_end & joints.are(Kind.MODELLED)[:, None]
    neighbours = neighbour_arms(seams.arm_counts, shape[1])
    is_under = np.take_along_axis(is_weld[..., None], neighbours, axis=1) & (wedges < 90)
    point, arm, side = np.nonzero(is_under[seams.of_point])
    # Seen from the other end, side 1 of an arm is still the same face of the same element.
    first_is_top = _side_1_is_top(rays, shape)[point, arm]
    covered = 2 * seams.halves[point, arm] + (first_is_top == (side == 1))
    arrivals = 2 * rays.last_halves.reshape(*shape, 1) + (rays.ends_on_top.reshape(*shape, 1) == [False, True])
    is_hidden = seams.mean(np.any(np.isin(arrivals, covered) & meets_a_seam[..., None], axis=2)) > 0.5
    is_covered = np.any(is_hidden & joints.has_toe, axis=(1, 2)) & ~joints.are(Kind.MODELLED)
    joints.has_toe[is_hidden] = False
    joints.kinds[is_covered] = Kind.MODELLED
    joints.may_end[is_covered] = False
    return joints


def _side_1_is_top(rays: Rays, shape: tuple[int, ...]) -> Bools:
    """(points, arms): in the first element after each point."""
    is_top = np.zeros(len(rays), bool)
    is_top[rays.samples.rays[::-1]] = rays.samples.is_top[::-1]
    return is_top.reshape(shape)[..., 1]


def _joint(angles: Floats, wedges: Floats, thickness: Floats, is_short: Bools, joined_by: int) -> Joints:
    """Of one seam."""
    is_arm = np.isfinite(angles)
    count = int(is_arm.sum())
    neighbours = neighbour_arms(np.array([count]), len(angles))[0]
    between = angles[:, None] - angles
    off_line = np.nan_to_num(np.abs(np.abs(between) - 180), nan=180)
    nearest = off_line.argmin(axis=1)
    is_mutual = nearest[nearest] == np.arange(len(angles))
    partners = np.where(is_mutual & (off_line.min(axis=1) < _IN_LINE_DEG), nearest, -1)
    is_thinner = thickness[:, None] * STEP_FROM < thickness[neighbours]
    is_open = (wedges > _CLOSED_DEG) & is_arm[:, None]
    is_weld = is_short & np.any((np.abs(np.sin(np.radians(2 * between))) > _INCLINED) & ~is_short, axis=1)
    may_end = is_arm & (partners < 0)

    if is_weld.any():
        kind = Kind.MODELLED
        has_toe = is_weld[neighbours] & ~is_weld[:, None] & (wedges > 90) & (wedges < 180)
        may_end = is_weld
    elif count == 1:
        kind = Kind.EDGE
        has_toe = is_open
    elif count == 2 and off_line.min() < SMOOTH_UP_TO_DEG:
        kind = Kind.STEP
        has_toe = is_thinner
    elif count == 2:
        kind = Kind.CORNER
        has_toe = is_open
        partners[:] = -1
        may_end = is_arm & ~is_thinner[neighbours[:, 0], 0]
    elif count == 3 and may_end.sum() == 1:
        kind = Kind.TEE if is_open[:count].all() else Kind.LAP
        has_toe = is_open & (may_end[:, None] | may_end[neighbours] | is_thinner)
    else:
        kind = Kind.CROSS if count == 4 and not may_end.any() else Kind.BRANCH
        has_toe = is_open & (wedges < _FLAT_DEG)
        may_end = is_arm if kind == Kind.CROSS else may_end
    is_assumed = joined_by == ON_SOLID or (kind == Kind.CORNER and not is_thinner.any())
    return Joints(np.array([kind], object), np.array([is_assumed]), partners[None], has_toe[None], may_end[None])
