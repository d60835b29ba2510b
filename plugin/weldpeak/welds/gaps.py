"""Roots drawn as a narrow gap, whose blunt end has two or more corners instead of one tip.

::

    first flank   ----------------+  corner
                       gap        |  end face      material
    second flank  ----------------+  far corner
"""

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, flags, group_argmin, norm, rows
from weldpeak.cores import in_parts
from weldpeak.kernels import Kernel, either
from weldpeak.model.boxes import pairs_within
from weldpeak.welds import curved_faces
from weldpeak.welds.chains import chain
from weldpeak.welds.edges import Edges, edges_between
from weldpeak.welds.sections import Walkers
from weldpeak.welds.surface import Surface

NARROW = 0.35  # the widest gap that is one root, as a share of the element size beside it
_NARROW_SHARE = 0.25  # of a line's length: if more of it is narrow, all of it is the corner of a gap
FACING = -np.cos(np.radians(25))  # below this cosine between their normals, two faces look at each other
_MOST_FACES_ACROSS = 12  # a blunt end of more faces is not followed
_MITRE_WIDTHS = 1.5  # where a gap turns a right angle, the edge across it is sqrt(2) widths long

_LOOK_ACROSS = Kernel(f"{__package__}.edge_kernels", "look_across")


def find_gaps(surface: Surface, candidates: Edges) -> tuple[Edges, Bools]:
    """Find narrow gaps, and describe the blunt end of each as a single root.

    Parameters
    ----------
    surface : Surface
    candidates : Edges
        The n re-entrant edges of the surface.

    Returns
    -------
    roots : Edges
        One row of edges for each gap, along one of its corners. Their `opposites` are the far corner.
    replaced : (n,) bool
        The candidates that belong to a blunt end, and so are no notches of their own.
    """
    # Either face at a candidate may be the flank of a gap, so both are tried.
    halves = np.concatenate([candidates.halves, candidates.opposites])
    lines = np.tile(chain(candidates).chain_of_edge, 2)
    far_halves, widths, crossed = _look_across(surface, halves)
    is_corner = _at_narrow_gap(surface, halves, far_halves, widths, lines)

    halves = halves[is_corner]
    far_halves = far_halves[is_corner]
    widths = widths[is_corner]
    far_normals = curved_faces.end_normals(surface, far_halves).mean(axis=1, keepdims=True)
    corners = edges_between(surface, halves, far_halves, far_normals)

    in_blunt_end = flags(np.concatenate([halves, crossed[is_corner].ravel()]), len(surface.twins))
    replaced = in_blunt_end[candidates.halves] | in_blunt_end[candidates.opposites]
    replaced |= _across_gap(surface, candidates, corners, widths)
    return rows(corners, one_side(surface, corners)), replaced


def far_nodes(surface: Surface, edges: Edges) -> Ints:
    """Find the node across the gap from each end of each edge.

    Parameters
    ----------
    surface : Surface
    edges : Edges

    Returns
    -------
    (n, 2) int
        The nearer node of the second flank's half-edge. At a sharp tip that is the end's own node.
    """
    options = np.column_stack([surface.origins[edges.opposites], surface.targets[edges.opposites]])
    distances = norm(surface.points[edges.nodes][:, :, None] - surface.points[options][:, None])
    return np.take_along_axis(options, distances.argmin(axis=2), axis=1)


def _look_across(surface: Surface, halves: Ints) -> tuple[Ints, Floats, Ints]:
    """From each flank, walk on over the edge until a face looks back at that flank.

    Returns the half-edge at which that face begins (or -1), the distance to it in mm (or infinity), and the
    half-edges crossed on the way, padded with -1.
    """
    far_halves = np.full(len(halves), -1)
    widths = np.full(len(halves), np.inf)
    crossed = np.full((len(halves), _MOST_FACES_ACROSS), -1)

    walkers = Walkers.starting_at(surface, surface.twins[halves])
    either(_walk_by_kernel, _walk, surface.is_large)(surface, halves, walkers, (far_halves, widths, crossed))
    return far_halves, widths, crossed


def _walk_by_kernel(surface: Surface, halves: Ints, walkers: Walkers, found: tuple[Ints, Floats, Ints]) -> None:
    joined = surface.points, surface.corners, surface.normals, surface.twins
    flank_normals = surface.normals.take(halves // 4, 0)

    def walk(part: slice) -> None:
        own = walkers.halves[part], walkers.points[part], walkers.plane_normals[part]
        _LOOK_ACROSS(joined, own, flank_normals[part], tuple(column[part] for column in found))

    in_parts(walk, len(halves))


def _walk(surface: Surface, halves: Ints, walkers: Walkers, found: tuple[Ints, Floats, Ints]) -> None:
    """Fills what `_look_across` has `found`."""
    far_halves, widths, crossed = found
    starts = walkers.points
    flank_normals = surface.normals[halves // 4]
    # Where the very next face looks back, the tip is sharp.
    active = np.flatnonzero(dot(flank_normals, surface.normals[walkers.halves // 4]) > FACING)
    walkers = rows(walkers, active)
    for step in range(_MOST_FACES_ACROSS):
        exits, points = walkers.cross(surface)
        entries = np.where(exits >= 0, surface.twins[exits], -1)
        crossed[active, step] = entries

        offsets = points - starts.take(active, 0)
        normals = flank_normals.take(active, 0)
        above_flank = (entries >= 0) & (dot(offsets, normals) > 0)
        arrived = above_flank & (dot(surface.normals.take(entries // 4, 0), normals) < FACING)
        far_halves[active[arrived]] = entries[arrived]
        widths[active[arrived]] = norm(offsets[arrived])

        going = np.flatnonzero(above_flank & ~arrived)
        active = active[going]
        walkers = Walkers(entries[going], points.take(going, 0), walkers.plane_normals.take(going, 0))


def _at_narrow_gap(surface: Surface, halves: Ints, far_halves: Ints, widths: Floats, lines: Ints) -> Bools:
    """Whether each flank ends at the corner of a narrow gap. All first flanks come before all second ones."""
    has_far_flank = far_halves >= 0
    lengths = surface.lengths(halves)
    sizes = np.minimum(surface.depths(halves), surface.depths(np.maximum(far_halves, 0)))
    if not surface.is_plane:
        sizes = np.minimum(sizes, lengths)
    is_narrow = has_far_flank & (widths <= NARROW * sizes)

    # Meshers shrink single elements at a gap's short edges, so the line decides and not each edge.
    line_lengths = np.bincount(lines, lengths)
    is_narrow_line = np.bincount(lines, lengths * is_narrow) > _NARROW_SHARE * line_lengths
    is_corner = has_far_flank & (widths <= line_lengths[lines]) & is_narrow_line[lines]

    # Seen from the end face, a corner can look across to a surface that is no flank of the gap.
    widths_from_other_face = np.roll(np.where(is_corner, widths, np.inf), len(halves) // 2)
    return is_corner & (widths <= widths_from_other_face)


def _across_gap(surface: Surface, candidates: Edges, corners: Edges, widths: Floats) -> Bools:
    """Which candidates are the short edges across a gap, where its root turns a corner."""
    ends = surface.points[candidates.nodes.ravel()]
    corner_points = surface.points[corners.nodes.ravel()]
    _, near = pairs_within(corner_points, np.repeat(_MITRE_WIDTHS * widths, 2), ends)
    both_ends_near = flags(near, len(ends))[:-1].reshape(-1, 2).all(axis=1)
    is_short = surface.lengths(candidates.halves) <= _MITRE_WIDTHS * widths.max(initial=0)
    return both_ends_near & is_short


def one_side(surface: Surface, corners: Edges) -> Bools:
    """The edges to keep: of the two corner lines of each gap, the one with more nodes."""
    lines = chain(corners).chain_of_edge
    line_of_half = np.full(len(surface.twins), -1)
    line_of_half[corners.halves] = lines

    # A line's partner is the one that most of its edges look across to.
    pairs, votes = np.unique(np.column_stack([lines, line_of_half[corners.opposites]]), axis=0, return_counts=True)
    partners = pairs[group_argmin(pairs[:, 0], -votes), 1]

    # More edges rank higher; of two lines with equally many, the earlier does.
    line_count = len(partners)
    rank = np.bincount(lines) * line_count - np.arange(line_count)
    is_kept = (partners < 0) | (rank >= rank[partners])
    return is_kept[lines]
