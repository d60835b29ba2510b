"""The joints at corners without a weld: which plate is the base, which is attached to it, and what lies opposite.

::

              |  attached |          The attached plate ends on the base, and is the one that is left unfused.
       line   o           o  its opposite line
    ----------+ - - - - - +----------
                  base
"""

import numpy as np

from weldpeak.arrays import (
    Bools,
    Floats,
    Ints,
    components,
    dot,
    flags,
    group_argmin,
    group_max,
    group_mean,
    group_min,
    matches,
    norm,
    rows,
)
from weldpeak.frozen import frozen
from weldpeak.model.boxes import pairs_within
from weldpeak.model.tensors import weights_between
from weldpeak.welds.flanks import Flanks
from weldpeak.welds.lines import Welds
from weldpeak.welds.plate_edges import ends_at_the_joint, flank_width
from weldpeak.welds.sizes import Gauge

_PARALLEL = 0.9  # a cosine
_JUST_INSIDE = 0.02  # of a flank's first element
_NOTABLY = 1.05  # wider or thicker
_NEXT_WALL = 2.5  # times the least thickness along a line
_TURNS_INWARD = -0.01  # the area that a row of lines encloses, over the square of its length


@frozen
class BareJoints:
    """Lengths are in mm. Arrays of the stations mean something only on the bare lines.

    Attributes
    ----------
    is_bare : (lines,)
    base_on_the_left : (lines,)
        As seen from the air, looking along the line.
    is_guessed : (lines,)
        In a cross, where the shape does not show which plate goes through.
    opposite : (lines,)
        The bare line on the other side of the attached plate, or -1.
    is_mirrored : (lines,)
        Whether that side lies beyond a plane of symmetry.
    is_inside : (lines,)
        Whether the line lies within a hollow section, out of a welder's reach.
    joints : (lines,)
        A number that the lines round one attachment share.
    base_thickness, attached_thickness : (stations,)
    """

    is_bare: Bools
    base_on_the_left: Bools
    is_guessed: Bools
    opposite: Ints
    is_mirrored: Bools
    is_inside: Bools
    joints: Ints
    base_thickness: Floats
    attached_thickness: Floats


def sides_of(welds: Welds, edges: Ints, tangents: Floats) -> Ints:
    """(n, 2): the left and the right flank of `edges` (n,), for lines that run along `tangents` (n, 3)."""
    left = 2 * edges + (dot(welds.flanks.chords[2 * edges], tangents) < 0)
    return np.column_stack([left, left ^ 1])


def describe_bare_joints(
    welds: Welds, is_bare: Bools, on_plane: Bools, stresses: Floats, is_load_carrying: bool
) -> BareJoints:
    """Tell the plates of each bare corner apart.

    Parameters
    ----------
    is_bare : (lines,)
    on_plane : (faces,)
        Which faces lie on a plane of symmetry.
    stresses : (sets, stations, 6)
        In MPa.
    is_load_carrying
        In a cross, whether the more highly stressed plate is the one that is interrupted.
    """
    stations = welds.stations
    count = len(welds)
    own = np.flatnonzero(is_bare[stations.lines])
    flanks = rows(welds.flanks, sides_of(welds, stations.edges[own, 1], stations.tangents[own]).ravel())
    # Side 2 l is the left one of line l, and 2 l + 1 the right one.
    sides = np.add.outer(2 * stations.lines[own], np.arange(2)).ravel()
    on_plane = np.append(on_plane, False)
    under = Gauge(welds.bonds, on_plane).plates(flanks)
    beyond = _sides_beyond(flanks, sides, under.exits, under.thickness, 2 * count)

    def by_side(values: Floats | Bools) -> Floats:
        return group_mean(sides, values, 2 * count).reshape(count, 2)

    # Each sign is positive for an attached plate. The first that tells the two sides apart decides.
    butts, ends = _ending(welds, flanks, under.thickness, on_plane)
    widths = by_side(np.minimum(flank_width(welds, flanks, on_plane), 1e30))
    thickness = by_side(np.nan_to_num(under.thickness, nan=1e30))
    is_corner = np.all(by_side(ends) > 0.5, axis=1, keepdims=True)
    signs = (
        by_side(butts) > 0.5,
        by_side(ends) > 0.5,
        _NOTABLY * widths < widths[:, ::-1],
        is_corner & (thickness == thickness.min(axis=1, keepdims=True)),
    )
    differences = np.array([sign[:, 1].astype(int) - sign[:, 0] for sign in signs])
    is_told = differences.any(axis=0)
    by_shape = differences[np.abs(differences).argmax(axis=0), np.arange(count)] > 0

    along_flanks = dot(stresses[:, own].repeat(2, axis=1), weights_between(flanks.across, flanks.across))
    loads = _of_whole_plates(by_side(np.nan_to_num(norm(along_flanks.T))).ravel(), beyond).reshape(count, 2)
    base_on_the_left = np.where(is_told, by_shape, (loads[:, 1] > loads[:, 0]) == is_load_carrying)

    attached = 2 * np.arange(len(own)) + base_on_the_left[stations.lines[own]]
    attached_sides = 2 * np.arange(count) + base_on_the_left
    opposite = np.where(beyond[attached_sides] >= 0, beyond[attached_sides] // 2, -1)
    rows_of_lines, is_inward = _rows_round_attachments(
        welds, own, rows(flanks, attached ^ 1), rows(flanks, attached), on_plane
    )
    has_opposite = np.flatnonzero(opposite >= 0)
    is_mirrored = by_side(under.mirrored).ravel()[attached_sides] > 0.5
    is_inside = is_inward & (opposite >= 0) & ~is_inward[opposite]
    # The inner corners of a hollow section's own walls start from there.
    on_inner_lines = np.isin(stations.nodes, stations.nodes[is_inside[stations.lines]])
    is_inside |= is_corner[:, 0] & flags(stations.lines[on_inner_lines], count)[:-1]
    measured = np.full((2, len(stations.nodes)), np.nan)
    measured[:, own] = np.where(under.parallel, under.thickness, np.nan)[[attached ^ 1, attached]]
    # Next to a corner of a hollow section the depth under a flank is the length of the next wall.
    measured[1, measured[1] > _NEXT_WALL * group_min(stations.lines, measured[1], count)[stations.lines]] = np.nan
    return BareJoints(
        is_bare=is_bare,
        base_on_the_left=base_on_the_left,
        is_guessed=is_bare & ~is_told & ~is_corner[:, 0],
        opposite=opposite,
        is_mirrored=is_mirrored,
        is_inside=is_inside,
        joints=components(
            np.append(np.arange(count), has_opposite), np.append(rows_of_lines, opposite[has_opposite]), count
        ),
        base_thickness=measured[0],
        attached_thickness=measured[1],
    )


def _ending(welds: Welds, flanks: Flanks, thickness: Floats, on_plane: Bools) -> tuple[Bools, Bools]:
    """Whether each flank's body ends at the corner; and whether its plate does not go on beyond the other."""
    margins = _JUST_INSIDE * flanks.depths
    starts = flanks.middles + margins[:, None] * (flanks.across - flanks.normals)
    _, to_own_end = welds.surface.rays.exits(starts, -flanks.across, flanks.depths.max(initial=0))
    other_thickness = thickness.reshape(-1, 2)[:, ::-1].ravel()
    ends, faces = ends_at_the_joint(welds, flanks, np.zeros(len(flanks)), other_thickness)
    return to_own_end < 5 * margins, ends & ~on_plane[faces]


def _sides_beyond(flanks: Flanks, sides: Ints, exits: Floats, thickness: Floats, count: int) -> Ints:
    """(sides,): the side of a bare line that lies on the far face of the same plate; -1 for none."""
    reach = np.maximum(norm(flanks.chords), flanks.depths)
    own, other = pairs_within(exits, np.where(thickness > 0, reach, np.nan), flanks.middles)
    is_far_face = dot(flanks.normals[own], flanks.normals[other]) < -_PARALLEL
    is_far_face &= dot(flanks.across[own], flanks.across[other]) > _PARALLEL
    is_far_face &= np.abs(dot(exits[own] - flanks.middles[other], flanks.normals[other])) < thickness[own] / 2
    pairs, votes = np.unique(np.column_stack([sides[own], sides[other]])[is_far_face], axis=0, return_counts=True)
    winners = pairs[group_argmin(pairs[:, 0], -votes)]
    beyond = np.full(count, -1)
    beyond[winners[:, 0]] = winners[:, 1]
    return beyond


def _of_whole_plates(values: Floats, beyond: Ints) -> Floats:
    """(sides,): the largest value on any side of the same plate, so that the four corners of a cross agree."""
    linked = np.flatnonzero(beyond >= 0)
    plates = components(np.append(linked, linked ^ 1), np.append(beyond[linked], beyond[linked] ^ 1), len(beyond))
    return group_max(plates, values, len(beyond))[plates]


def _rows_round_attachments(
    welds: Welds, own: Ints, bases: Flanks, attached: Flanks, on_plane: Bools
) -> tuple[Ints, Bools]:
    """(lines,) each: the row of lines that follow each other on one base, and whether that row closes round the air."""
    stations = welds.stations
    count = len(welds)
    lines = stations.lines[own]
    one, other = matches(stations.nodes[own], stations.nodes[own])
    continues = (one != other) & (dot(bases.normals[one], bases.normals[other]) > _PARALLEL)
    row_of_line = components(lines[one[continues]], lines[other[continues]], count)
    row = row_of_line[lines]

    is_loose_end = stations.is_end[own] & ~np.isin(stations.nodes[own], welds.surface.corners[on_plane[:-1]])
    is_loose_end[one[continues]] = False
    # By the divergence theorem this is twice the area that the row encloses; negative if the air is inside.
    lengths = stations.spacings[own]
    offsets = stations.points[own] - group_mean(row, stations.points[own], count)[row]
    areas = np.bincount(row, lengths * dot(offsets, attached.normals), count) / 2
    is_inward = areas < _TURNS_INWARD * np.bincount(row, lengths, count) ** 2
    return row_of_line, (is_inward & (np.bincount(row, is_loose_end, count) == 0))[row_of_line]
