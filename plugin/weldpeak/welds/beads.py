"""The shape of added fillets, and of the slits that they leave under their plates. Lengths are in mm."""

from functools import cached_property

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, flags, norm, unit
from weldpeak.frozen import frozen
from weldpeak.model.boxes import pairs_within
from weldpeak.model.shapes import Shape
from weldpeak.welds.lines import Welds
from weldpeak.welds.sizes import Sizes

BASE_TOE, ATTACHED_TOE, CORNER = range(3)  # the corners of a bead's section

_TAPER = 4  # widths of a gap: its tip then opens by 14 degrees, and is as singular as a crack
_WEDGE = Shape.WEDGE.topology


@frozen
class Beads:
    """Short straight pieces, with a row for each.

    Attributes
    ----------
    prisms : (n, 2 ends, 3 corners, 3)
    slits : (n, 2 ends, 2, 3)
        The root's tip, and the far edge of this bead's share of the slit. NaN where the weld penetrates fully.
    is_capped : (n, 2 ends)
        Whether the bead stops there.
    penetrates : (n,)
        Whether the root's tip lies under the attached plate.
    lines : (n,)
        The bare line that each lies on, or another number that the pieces of one bead share.
    nodes : (n, 2 ends)
        The nodes of the mesh that are nearest.
    """

    prisms: Floats
    slits: Floats
    is_capped: Bools
    penetrates: Bools
    lines: Ints
    nodes: Ints

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def faces(self) -> Floats:
        """(n, 4, 3): the corners of each piece's free face."""
        return self.prisms[:, [0, 0, 1, 1], [BASE_TOE, ATTACHED_TOE, ATTACHED_TOE, BASE_TOE]]

    @property
    def slit_faces(self) -> Floats:
        """(n, 4, 3), or NaN."""
        return self.slits[:, [0, 0, 1, 1], [0, 1, 1, 0]]

    @cached_property
    def _boxes(self) -> tuple[Floats, Floats]:
        corners = np.concatenate([self.prisms, self.slits], axis=2).reshape(len(self), 10, 3)
        return np.fmin.reduce(corners, axis=1), np.fmax.reduce(corners, axis=1)

    def near(self, centre: Floats, radius: float) -> Bools:
        """(n,): the pieces that may reach into a sphere."""
        lows, highs = self._boxes
        return norm(np.maximum(np.maximum(lows - centre, centre - highs), 0)) <= radius

    def holding(self, points: Floats, slack: float) -> tuple[Ints, Ints]:
        """Every pair of one of `points` (m, 3) and a piece that holds it, or misses it by no more than `slack`."""
        point, piece = pairs_within(points, np.full(len(points), max(slack, 0)), *self._boxes)
        corners = self.prisms.reshape(-1, 6, 3)
        is_inside = np.ones(len(point), bool)
        for face in _WEDGE.faces:
            own = corners[:, (face + face)[:4]]
            normals = unit(np.cross(own[:, 2] - own[:, 0], own[:, 3] - own[:, 1]))
            middles = own.mean(axis=1)
            normals *= np.sign(dot(normals, middles - corners.mean(axis=1)))[:, None]
            # A point on the seam between two pieces is in the bead.
            allowed = abs(slack) if len(face) == 3 else slack
            is_inside &= dot(points[point] - middles[piece], normals[piece]) <= allowed
        return point[is_inside], piece[is_inside]

    def holds(self, points: Floats, slack: float) -> Bools:
        """(m,): whether any piece does."""
        return flags(self.holding(points, slack)[0], len(points))[:-1]


def sharpening_gaps(welds: Welds, sizes: Sizes, lines: Ints) -> Beads:
    """Two thin beads in the blunt end of each of these `lines` that is a gap, which make it the sharp root it is."""
    stations = welds.stations
    is_gap = stations.gaps.any(axis=1) & np.isin(stations.lines, lines)
    firsts = np.flatnonzero(is_gap & (stations.after >= 0))
    ends = np.column_stack([firsts, stations.after[firsts]])
    tips = stations.points[ends]
    # The two flanks may change places from one station to the next.
    sideways = np.cross(stations.tangents[ends], stations.bisectors[ends])
    widths = norm(stations.gaps[ends])
    backwards = -np.fmin(_TAPER * widths, 0.9 * sizes.root_length[ends])[..., None] * stations.bisectors[ends]
    corners = np.vstack([tips + side * widths[..., None] / 2 * sideways for side in (1, -1)])
    prisms = np.stack([np.vstack([tips, tips]), corners + np.vstack([backwards, backwards]), corners], axis=2)
    lines = stations.lines[firsts]
    return Beads(
        prisms=prisms,
        slits=np.full((len(prisms), 2, 2, 3), np.nan),
        is_capped=np.tile(stations.is_end[ends], (2, 1)),
        penetrates=np.zeros(len(prisms), bool),
        lines=np.append(-1 - 2 * lines, -2 - 2 * lines),
        nodes=np.tile(stations.nodes[ends], (2, 1)),
    )
