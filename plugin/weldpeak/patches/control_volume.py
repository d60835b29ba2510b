"""Points and weights that integrate over the control volume at one point of a line, in a solved patch.

It is the material within R0 of any line, whose nearest point on the lines lies within R0 of that point. On a straight
line this is the plane sector of `weldpeak.mechanics.control_volume`, so the published scatter bands apply. At
ends and corners the definition is weldpeak's own.
"""

import numpy as np

from weldpeak.arrays import Floats, Ints, norm
from weldpeak.frozen import frozen
from weldpeak.model.elements import element, quadrature
from weldpeak.model.segments import nearest_on_segments
from weldpeak.patches.fine_mesh import TETRAHEDRON, FineMesh
from weldpeak.patches.tetrahedra import EDGES

_LONGEST_PIECE = 1.0  # control radii
_CHORDS = 8  # for each curved edge of a line
_STRAIGHT = 2e-4  # of the reach: an edge that bulges less is one chord
_SLACK = 1.2  # on distances that are measured as if the elements were straight


@frozen
class ControlVolume:
    """Lengths in mm.

    Attributes
    ----------
    cells : (points,)
        The tetrahedron of each.
    barycentric : (points, 4)
        Its place in that.
    shares : (points,)
        Of the whole volume.
    places, offsets, tangents : (points, 3)
        Where each is, its offset from the nearest point on the lines, and the direction of the line there.
    """

    cells: Ints
    barycentric: Floats
    shares: Floats
    places: Floats
    offsets: Floats
    tangents: Floats

    @classmethod
    def at(cls, mesh: FineMesh, centres: Floats, radius: float) -> "ControlVolume":
        """`centres` (2, 3) are both corners of a gap, or else the same point twice; `radius` is R0."""
        chords = _chords_near(mesh, centres[0], 3 * radius + float(norm(centres[1] - centres[0])))
        cells, pieces = _pieces(mesh, centres, radius)
        middles, extents = _spheres(pieces @ mesh.points[mesh.cells[cells, :4]])
        is_near = norm(middles - nearest_on_segments(middles, chords)[0]) - extents < _SLACK * radius
        cells, pieces = cells[is_near], pieces[is_near]
        at, weights = quadrature(TETRAHEDRON.shape, 3)
        barycentric = element(TETRAHEDRON.shape, False).values(at) @ pieces
        volumes = np.outer(mesh.volumes[cells] * np.abs(np.linalg.det(pieces)), weights)
        shape_functions = _quadratic(barycentric)
        places = (shape_functions @ mesh.points[mesh.cells[cells]]).reshape(-1, 3)

        close = np.flatnonzero(norm(places[:, None] - centres).min(axis=1) < 2 * radius)
        feet, tangents = nearest_on_segments(places[close], chords)
        offsets = places[close] - feet
        inside = (norm(offsets) <= radius) & (norm(feet[:, None] - centres).min(axis=1) <= radius)
        kept = close[inside]
        shares = volumes.ravel()[kept]
        return cls(
            cells[kept // len(weights)],
            barycentric.reshape(-1, 4)[kept],
            shares / shares.sum(),
            places[kept],
            offsets[inside],
            tangents[inside],
        )


def _quadratic(barycentric: Floats) -> Floats:
    """(..., 10): the shape functions of a ten-node tetrahedron."""
    return np.concatenate([barycentric * (2 * barycentric - 1), 4 * barycentric[..., EDGES].prod(axis=-1)], axis=-1)


def _chords_near(mesh: FineMesh, centre: Floats, reach: float) -> Floats:
    """(chords, 2 ends, 3): the lines in straight pieces, as far as these come within `reach`."""
    along = np.linspace(0, 1, _CHORDS + 1)
    shape_functions = np.column_stack([(1 - along) * (1 - 2 * along), along * (2 * along - 1), 4 * along * (1 - along)])
    edges = mesh.points[mesh.line_edges]
    is_curved = norm(edges[:, 2] - edges[:, :2].mean(axis=1)) > _STRAIGHT * reach
    points = shape_functions @ edges[is_curved]
    chords = np.vstack([edges[~is_curved, :2], np.stack([points[:, :-1], points[:, 1:]], axis=2).reshape(-1, 2, 3)])
    return chords[norm(chords.mean(axis=1) - centre) - norm(chords[:, 1] - chords[:, 0]) / 2 < reach]


def _spheres(corners: Floats) -> tuple[Floats, Floats]:
    """The centre (n, 3) and radius (n,) of a sphere round each tetrahedron (n, 4, 3)."""
    middles = corners.mean(axis=1)
    return middles, norm(corners - middles[:, None]).max(axis=1)


def _pieces(mesh: FineMesh, centres: Floats, radius: float) -> tuple[Ints, Floats]:
    """Halves the tetrahedra near the centres until a few points in each piece can tell inside from outside.

    Returns each piece's tetrahedron (pieces,), and its corners in barycentric coordinates (pieces, 4, 4).
    """
    cells = np.arange(len(mesh.cells))
    pieces = np.broadcast_to(np.eye(4), (len(cells), 4, 4))
    finished = []
    while len(cells):
        corners = pieces @ mesh.points[mesh.cells[cells, :4]]
        middles, extents = _spheres(corners)
        is_near = norm(middles[:, None] - centres).min(axis=1) - extents < _SLACK * 2 * radius
        lengths = norm(corners[:, EDGES[:, 0]] - corners[:, EDGES[:, 1]])
        is_long = lengths.max(axis=1) > _LONGEST_PIECE * radius
        finished.append((cells[is_near & ~is_long], pieces[is_near & ~is_long]))

        halved = is_near & is_long
        is_end = EDGES[lengths[halved].argmax(axis=1)].T[:, :, None] == np.arange(4)  # (2 ends, pieces, 4)
        pieces = pieces[halved]
        new_corners = (pieces[is_end[0]] + pieces[is_end[1]]) / 2
        pieces = np.where(is_end[..., None], new_corners[:, None], pieces).reshape(-1, 4, 4)
        cells = np.tile(cells[halved], 2)
    found_cells, found_pieces = map(np.concatenate, zip(*finished, strict=True))
    return found_cells, found_pieces
