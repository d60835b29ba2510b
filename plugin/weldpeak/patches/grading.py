"""Grades the tetrahedra of a patch: in thin layers round the lines, and in all directions towards their ends.

Along a line the stress changes slowly, so long elements do there. And the mean energy needs no elements much smaller
than its control volume: twice the unknowns, with a twentieth of the size at the tip, move the stress by up to 1.3 %.
"""

import numpy as np

from weldpeak.arrays import Bools, Ints, flags, group_max, norm
from weldpeak.frozen import frozen
from weldpeak.model.segments import nearest_on_segments
from weldpeak.patches.tetrahedra import EDGES, Tetrahedra, edge_keys

FINE_MESH_ERROR = 0.015  # by which a stress from such a mesh may be off

_LAYER_RATIO = 0.4  # of each layer round a line to the one before
_CORNER_RATIO = 0.45  # likewise towards a corner
_THINNEST_LAYER = 1.0  # control radii
_FINE_ALREADY = 0.5  # control radii: a smaller element is not halved
_NEAR = 2  # control radii from the focus
_NEXT_DOOR = 0.75  # element sizes from it
_LAYERS_NEXT_DOOR = 2
# Away from the focus. These leave three tenths of a toe's false stiffness, and a fifteenth of a root's much larger one.
_LAYERS_AT_TOES = 1
_LAYERS_AT_ROOTS = 3
_MOST_LAYERS = 12


@frozen
class Focus:
    """Where a patch must resolve the control volume.

    Attributes
    ----------
    nodes, corners
        Nodes of the patch on its lines; and those at which a line ends or turns.
    control_radius, element_size
        R0, and the length of the coarse edges along the lines there, in mm.
    """

    nodes: Ints
    corners: Ints
    control_radius: float
    element_size: float


def graded(tetrahedra: Tetrahedra, focus: Focus) -> Tetrahedra:
    """Fine enough at the `focus` for the mean energy, and elsewhere for the lines to lose their false stiffness."""
    tetrahedra = _halved_round(tetrahedra, focus.nodes, _FINE_ALREADY * focus.control_radius)
    tetrahedra = _towards_corners(tetrahedra, focus.corners, focus.control_radius)
    tetrahedra = _with_lines_apart(tetrahedra)
    for layer in range(_MOST_LAYERS):
        count = len(tetrahedra.points)
        edges = _leaving(tetrahedra, tetrahedra.is_on_line)
        outer = tetrahedra.points[edges[:, 1]]
        depths = norm(outer - nearest_on_segments(outer, tetrahedra.points[tetrahedra.line_edges])[0])
        is_thick = group_max(edges[:, 0], depths, count) > _THINNEST_LAYER * focus.control_radius
        on_root = flags(tetrahedra.line_edges[tetrahedra.is_root], count)[:-1]
        is_wanted = layer < np.where(on_root, _LAYERS_AT_ROOTS, _LAYERS_AT_TOES)
        is_wanted |= is_thick & _near(tetrahedra, focus, _NEAR * focus.control_radius)
        is_wanted |= (layer < _LAYERS_NEXT_DOOR) & _near(tetrahedra, focus, _NEXT_DOOR * focus.element_size)
        if not is_wanted[edges[:, 0]].any():
            break
        tetrahedra = tetrahedra.split(edges[is_wanted[edges[:, 0]]], _LAYER_RATIO)
    return tetrahedra


def _near(tetrahedra: Tetrahedra, focus: Focus, reach: float) -> Bools:
    """(vertices,): both ends of each edge of a line that comes within `reach` of the focus."""
    ends = tetrahedra.points[tetrahedra.line_edges]
    distances = norm(ends[:, :, None] - tetrahedra.points[focus.nodes]).min(axis=(1, 2))
    return flags(tetrahedra.line_edges[distances < reach], len(tetrahedra.points))[:-1]


def _leaving(tetrahedra: Tetrahedra, is_chosen: Bools) -> Ints:
    """(n, 2): the edges from a chosen vertex to another."""
    both_ways = np.vstack([tetrahedra.edges, tetrahedra.edges[:, ::-1]])
    return both_ways[is_chosen[both_ways[:, 0]] & ~is_chosen[both_ways[:, 1]]]


def _halved_round(tetrahedra: Tetrahedra, vertices: Ints, shortest: float) -> Tetrahedra:
    """With every edge of the tetrahedra at these vertices halved, which also halves their angles at the lines."""
    touching = np.isin(tetrahedra.cells, vertices).any(axis=1)
    edges = tetrahedra.edges[np.isin(edge_keys(tetrahedra.edges), edge_keys(tetrahedra.cells[touching][:, EDGES]))]
    return tetrahedra.split(edges[tetrahedra.lengths(edges) > shortest], 0.5)


def _towards_corners(tetrahedra: Tetrahedra, corners: Ints, shortest: float) -> Tetrahedra:
    while True:
        edges = _leaving(tetrahedra, flags(corners, len(tetrahedra.points))[:-1])
        edges = edges[tetrahedra.lengths(edges) > shortest]
        if not len(edges):
            return tetrahedra
        tetrahedra = tetrahedra.split(edges, _CORNER_RATIO)


def _with_lines_apart(tetrahedra: Tetrahedra) -> Tetrahedra:
    """Halves the edges that run from one line to another, so that each has layers of its own."""
    edges = tetrahedra.edges[tetrahedra.is_on_line[tetrahedra.edges].all(axis=1)]
    return tetrahedra.split(edges[~np.isin(edge_keys(edges), edge_keys(tetrahedra.line_edges))], 0.5)
