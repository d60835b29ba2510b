"""What the drawing of each joint leaves out: the root of a fillet weld, or the weld itself."""

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, flags, group_max, group_mean, matches, rows
from weldpeak.frozen import frozen
from weldpeak.model.boxes import pairs_within
from weldpeak.welds.lines import Welds
from weldpeak.welds.plate_edges import ends_at_the_joint
from weldpeak.welds.sizes import Sizes

_SQUARE_UP_TO_DEG = 110.0  # a fillet of equal legs has toes of 135 degrees
_FLATTEST_FILLET_DEG = 158.0  # a flatter toe is that of a butt weld
_ROOT_REACH = 1.5  # of the weld's face: a root within this distance of a toe belongs to its weld
_LONGEST_END = 1.5  # legs
_PARALLEL = np.cos(np.radians(30))


@frozen
class Fillets:
    """Per station.

    Attributes
    ----------
    is_bare
        On a square corner between two plates, with no weld drawn.
    is_inside_corner
        Such a corner that has a fillet on the other side of its plate, as inside a tube that is fused to its base.
    lacks_root
        At a toe of a fillet that has no root drawn.
    stands_on_base
        Of those, where the toe's plate ends on the face of another, so that all its load crosses the weld. In a
        cross or a flush corner the drawing does not show which plate goes through.
    is_single
        Of those that lack a root, where the plate has no fillet on its other side.
    throat
        In mm; NaN unless it lacks a root.
    """

    is_bare: Bools
    is_inside_corner: Bools
    lacks_root: Bools
    stands_on_base: Bools
    is_single: Bools
    throat: Floats

    @classmethod
    def complete(cls, count: int) -> "Fillets":
        """For so many stations at which nothing is left out."""
        none = np.zeros(count, bool)
        return cls(none, none, none, none, none, np.full(count, np.nan))


def describe_fillets(welds: Welds, sizes: Sizes, on_plane: Bools) -> Fillets:
    """`on_plane` (faces,) marks the faces on planes of symmetry."""
    stations = welds.stations
    count = len(stations.nodes)
    is_root = welds.is_root[stations.lines]
    is_square = ~is_root & (stations.openings < _SQUARE_UP_TO_DEG) & np.isnan(sizes.leg) & ~stations.mirrored
    is_square_line = group_mean(stations.lines, is_square.astype(float), len(welds)) > 0.5
    is_bare = (is_square_line & ~_is_end_of_a_fillet(welds, sizes))[stations.lines]

    toes = np.flatnonzero(~is_root & ~is_bare & (stations.openings < _FLATTEST_FILLET_DEG) & (sizes.leg > 0))
    flank_angle = np.radians(180 - stations.openings)
    face_length = sizes.leg / np.maximum(np.cos(flank_angle), 0.1)
    reach = _ROOT_REACH * face_length[toes] + stations.spacings[toes]
    toes = toes[~flags(_alongside(welds, toes, stations.points[toes], reach, is_root)[0], len(stations.nodes))[toes]]

    surface = welds.surface
    flanks = rows(welds.flanks, sizes.flanks[toes, 0])
    thickness = sizes.thickness[toes]
    to_far_corner = thickness[:, None] * surface.normals[flanks.faces] + sizes.leg[toes, None] * flanks.across
    reach = np.maximum(thickness / 2, stations.spacings[toes])
    with_bare_side, inside_corners = _alongside(welds, toes, stations.points[toes] - to_far_corner, reach, is_bare)
    has_bare_side = flags(with_bare_side, count)[:-1]
    ends, end_faces = ends_at_the_joint(welds, flanks, sizes.leg[toes], sizes.attachment[toes])
    is_tee = ends & ~np.append(on_plane, False)[end_faces] & sizes.two_sided[toes]

    lacks_root = flags(toes, count)[:-1]
    return Fillets(
        is_bare=is_bare,
        is_inside_corner=np.isin(stations.lines, stations.lines[inside_corners]),
        lacks_root=lacks_root,
        stands_on_base=flags(toes[is_tee], count)[:-1] | has_bare_side,
        is_single=lacks_root & (has_bare_side | ~sizes.two_sided),
        throat=np.where(lacks_root, sizes.leg * np.sin(flank_angle), np.nan),
    )


def _is_end_of_a_fillet(welds: Welds, sizes: Sizes) -> Bools:
    """(lines,): whether it starts at a toe, and is no longer than that weld's leg."""
    stations = welds.stations
    junctions = np.flatnonzero(stations.at_junction)
    own, other = (junctions[pairs] for pairs in matches(stations.nodes[junctions], stations.nodes[junctions]))
    is_toe = ~welds.is_root[stations.lines[other]] & (stations.lines[own] != stations.lines[other])
    legs = group_max(stations.lines, sizes.leg, len(welds))
    is_short = welds.lengths[stations.lines[own]] < _LONGEST_END * legs[stations.lines[other]]
    return flags(stations.lines[own[is_toe & is_short]], len(welds))[:-1]


def _alongside(welds: Welds, toes: Ints, centres: Floats, radii: Floats, among: Bools) -> tuple[Ints, Ints]:
    """Pairs of one of the `toes` and a station of `among` (a mask) that lies near its centre and runs the same way."""
    others = np.flatnonzero(among)
    if not len(others):
        return others, others
    own, other = pairs_within(centres, np.nan_to_num(radii, nan=-1), welds.stations.points[others])
    tangents = welds.stations.tangents
    kept = np.abs(dot(tangents[toes[own]], tangents[others[other]])) > _PARALLEL
    return toes[own[kept]], others[other[kept]]
