"""Which touching faces are bonded: as the contact elements declare, or as the displacements show.

The unit is the *contact* of two sheets. Nodes that are tied to a face follow it exactly, so on one side of a bond the
jump in displacement is next to nothing against the stretch of an element. Across a slit it is of the same order.
"""

from enum import IntEnum

import numpy as np

from weldpeak.arrays import (
    Bools,
    Floats,
    Ints,
    components,
    distinct,
    dot,
    first_of_each,
    flags,
    group_max,
    group_mean,
    matches,
    norm,
    positions,
    rows,
    unit,
)
from weldpeak.frozen import frozen
from weldpeak.model.model import Model
from weldpeak.welds import touching
from weldpeak.welds.sheets import Sheets
from weldpeak.welds.surface import Surface

# The jump over the stretch, as root mean squares over a contact.
_MOVING_TOGETHER = 0.03
_SOFTEST_BOND = 1.0  # a penalty lets declared bonds give way
_TORN = 1.0  # for a single node, over the largest stretch of its contact
_ROUNDING = 2e-5  # of a displacement: text formats keep six digits
_OFF_THE_CORNER = 1e-3  # of the way to a face's centre
_ENOUGH_NODES = 8
_FEW_STRAYS = 0.1  # of a contact's faces: so many may miss the other sheet where it curves away
_MOST_BODIES_IN_A_ROW = 6


class Tie(IntEnum):
    """How two sheets that face each other act. From `GAPES` on, a weld there cannot be trusted."""

    APART = 0
    BONDED = 1
    LOOSE = 2
    GAPES = 3
    OVERLAPS = 4
    SLIDES = 5
    UNKNOWN = 6


@frozen
class Bonds:
    """The contacts between the sheets of a surface.

    Attributes
    ----------
    sheets
        None if the mesh is one body without contact elements.
    keys, ties : (contacts,) int
        A number for both sheets, ascending; and their `Tie`.
    worst_faces, gaps : (contacts,)
        The face with the widest gap or overlap, and that in mm.
    faces, partners, contacts : (n,) int
        The faces that were looked from, those that they lie against, and the contact of each pair.
    unmatched_pairs : int array
        The numbers of the bonded pairs of contact elements that join no two faces of solids.
    """

    surface: Surface
    sheets: Sheets | None
    keys: Ints
    ties: Ints
    worst_faces: Ints
    gaps: Floats
    faces: Ints
    partners: Ints
    contacts: Ints
    unmatched_pairs: Ints

    @classmethod
    def none(cls, surface: Surface) -> "Bonds":
        empty = np.zeros(0, int)
        return cls(surface, None, empty, empty, empty, np.zeros(0), empty, empty, empty, empty)

    def __bool__(self) -> bool:
        return bool(np.any(self.ties == Tie.BONDED))

    def between(self, faces: Ints, others: Ints) -> Ints:
        """(n,): the `Tie` between the sheets of two faces; -1 stands for no face."""
        if self.sheets is None:
            return np.full(len(faces), Tie.APART)
        found = positions(self.keys, contact_keys(self.sheets, faces, others))
        return np.append(self.ties, Tie.APART)[np.where(others >= 0, found, -1)]

    def at(self, faces: Ints, points: Floats) -> tuple[touching.Opposite, Bools]:
        """What lies opposite `points` (n, 3) on these flat `faces` (n,), and whether they are bonded to it."""
        assert self.sheets
        found = touching.opposite(self.sheets, faces, points)
        return found, self.between(faces, found.faces) == Tie.BONDED

    def covers(self, faces: Ints, points: Floats) -> Bools:
        """(n,): whether each of `points` on these flat `faces` lies under a bonded body. -1 stands for no face."""
        covered = np.zeros(len(faces), bool)
        if self:
            asked = np.flatnonzero(self.on_sheets_with(Tie.BONDED)[faces])
            covered[asked] = self.at(faces[asked], points[asked])[1]
        return covered

    def sheets_of(self, contacts: Ints | Bools) -> Ints:
        """(2, n): the two sheets of each."""
        return np.array(np.divmod(self.keys[contacts], len(self.sheets or ())))

    def on_sheets_with(self, tie: Tie) -> Bools:
        """(faces + 1,): whether each face's sheet has such a contact anywhere."""
        assert self.sheets
        has_it = flags(self.sheets_of(self.ties == tie).ravel(), len(self.sheets))
        return np.append(has_it[self.sheets.of_face], False)

    def nodes_of(self, chosen: Bools) -> Ints:
        """The corner nodes of the faces that take part in the `chosen` (contacts,)."""
        own = chosen[self.contacts]
        return self.surface.nodes_of(distinct(self.surface.corners[np.append(self.faces[own], self.partners[own])]))

    @property
    def group_count(self) -> int:
        """How many pieces of material there are, once bonded bodies count as one."""
        surface = self.surface
        bonded = self.ties[self.contacts] == Tie.BONDED
        pieces = surface.bodies[self.faces[bonded]], surface.bodies[self.partners[bonded]]
        return len(distinct(components(*pieces, len(surface.volumes))[surface.volumes > 0]))

    def exits(self, origins: Floats, directions: Floats, reach: float = np.inf) -> tuple[Ints, Floats]:
        """As `RayCaster.exits`, for rays that pass through every bond."""
        faces, distances = self.surface.rays.exits(origins, directions, reach)
        going = np.arange(len(faces))
        for _ in range(_MOST_BODIES_IN_A_ROW if self else 0):
            points = origins[going] + distances[going, None] * directions[going]
            covered = self.covers(faces[going], points)
            going = going[covered]
            nudges = _OFF_THE_CORNER * np.sqrt(norm(self.surface.area_normals[faces[going]]))
            starts = points[covered] + nudges[:, None] * directions[going]
            faces[going], further = self.surface.rays.exits(starts, directions[going], reach)
            distances[going] += nudges + further
        return faces, distances


def find_bonds(model: Model, surface: Surface, sets: tuple[int, ...]) -> Bonds:
    """Pair the faces that lie against each other, and tell from the result `sets` whether they move together."""
    has_pairs = bool(model.contact and (model.contact.bonded or model.contact.opens_or_slides))
    has_several_bodies = surface.bodies.any() and np.count_nonzero(surface.volumes) > 1
    if not (has_several_bodies or has_pairs):
        return Bonds.none(surface)
    declared = _Declared.of(model, surface)
    sheets = Sheets.of(surface, declared.marks)
    faces = touching.faces_near_other_sheets(sheets, declared.marks > 0)
    found = touching.opposite(sheets, faces, touching.face_centres(surface, faces))
    faces = faces[found.faces >= 0]
    found = rows(found, found.faces >= 0)
    keys, contacts = np.unique(contact_keys(sheets, faces, found.faces), return_inverse=True)

    def on_many_faces(chosen: Bools) -> Bools:
        return group_mean(contacts, chosen, len(keys)) > _FEW_STRAYS

    overlaps = on_many_faces(found.gaps < -found.tolerances)
    gapes = on_many_faces(found.gaps > found.tolerances)
    in_bonded_pair, in_open_pair = (
        group_max(contacts, one, len(keys)) > 0 for one in declared.pairs(faces, found.faces)
    )
    slip, is_torn = _slips(model, sheets, keys, np.union1d(faces, found.faces), sets)
    moves_together = slip < _MOVING_TOGETHER
    is_joined = in_bonded_pair | (moves_together & ~in_open_pair)
    conditions = {
        Tie.OVERLAPS: overlaps,
        Tie.GAPES: gapes & is_joined,
        Tie.APART: ~on_many_faces(found.touches),
        Tie.SLIDES: in_open_pair | (in_bonded_pair & (slip > _SOFTEST_BOND)) | (moves_together & is_torn),
        Tie.BONDED: is_joined,
        Tie.UNKNOWN: np.isnan(slip),
    }
    ties = np.select(list(conditions.values()), list(conditions), Tie.LOOSE)
    # Of equal gaps, that at the lowest node: the order of the faces differs between readers.
    corner_nodes = np.sort(surface.nodes_of(surface.corners[faces].ravel()).reshape(-1, 4))
    by_gap = np.lexsort((*corner_nodes.T[::-1], -np.abs(found.gaps).round(6), contacts))
    worst = by_gap[np.cumsum(np.bincount(contacts)) - np.bincount(contacts)]
    return Bonds(
        surface,
        sheets,
        keys,
        ties,
        faces[worst],
        found.gaps[worst],
        faces,
        found.faces,
        contacts,
        declared.unmatched(np.append(faces, found.faces)),
    )


def contact_keys(sheets: Sheets, faces: Ints, others: Ints) -> Ints:
    """(n,): one number for the sheets of two faces, whichever comes first."""
    first = sheets.of_face[faces].astype(np.int64)
    second = sheets.of_face[others]
    return np.minimum(first, second) * len(sheets) + np.maximum(first, second)


def _slips(model: Model, sheets: Sheets, keys: Ints, faces: Ints, sets: tuple[int, ...]) -> tuple[Floats, Bools]:
    """For each contact: the jump over the stretch on its quieter side, or NaN; and whether a node of that is torn."""
    surface = sheets.surface
    faces, points = _inner_nodes(sheets, faces)
    found = touching.opposite(sheets, faces, points)
    contacts = positions(keys, contact_keys(sheets, faces, found.faces))
    kept = (found.faces >= 0) & (contacts >= 0)
    faces = faces[kept]
    points = points[kept]
    found = rows(found, kept)
    sides = 2 * contacts[kept] + (sheets.of_face[faces] > sheets.of_face[found.faces])

    nodes, weights = touching.interpolation(surface, faces, points)
    opposite_nodes, opposite_weights = touching.interpolation(surface, found.faces, found.points)
    sides_of_faces = unit(np.diff(surface.points[surface.corners[faces]], axis=1))
    jumps, stretches = np.zeros((2, len(faces)))
    for number in sets:
        moved = model.results.displacements(number)
        at_nodes = moved.take(nodes, 0)
        here = np.einsum("pn,pnx->px", weights, at_nodes)
        jump = norm(here - np.einsum("pn,pnx->px", opposite_weights, moved.take(opposite_nodes, 0)))
        jumps += np.maximum(jump - _ROUNDING * norm(here), 0) ** 2
        stretches += norm(dot(np.diff(at_nodes[:, :4], axis=1), sides_of_faces)) ** 2
    with np.errstate(invalid="ignore", divide="ignore"):
        by_side = np.sqrt(group_mean(sides, jumps, 2 * len(keys)) / group_mean(sides, stretches, 2 * len(keys)))
    is_torn = group_max(sides, jumps, 2 * len(keys)) > _TORN**2 * group_max(sides, stretches, 2 * len(keys))
    quieter = 2 * np.arange(len(keys)) + np.nan_to_num(by_side, nan=np.inf).reshape(-1, 2).argmin(axis=1)
    return by_side[quieter], is_torn[quieter]


def _inner_nodes(sheets: Sheets, faces: Ints) -> tuple[Ints, Floats]:
    """The nodes of these faces off their sheets' borders: a face (n,) of each, and its place (n, 3) just within that.

    A node on a border may follow a third body. Midside nodes count only where a sheet has few others.
    """
    surface = sheets.surface
    halves = (4 * faces[:, None] + np.arange(4)).ravel()
    halves = halves[surface.origins[halves] != surface.targets[halves]]
    on_border = flags(surface.origins[sheets.is_border[:-1]], len(surface.points))
    at_corners = halves[~on_border[surface.origins[halves]]]
    at_corners = at_corners[first_of_each(surface.origins[at_corners])[1]]
    has_few = np.bincount(sheets.of_face[at_corners // 4], minlength=len(sheets)) < _ENOUGH_NODES
    has_midside = surface.midsides.ravel()[halves] >= 0
    at_middles = halves[has_few[sheets.of_face[halves // 4]] & has_midside & ~sheets.is_border[halves]]
    points = np.vstack([surface.starts(at_corners), surface.starts(at_middles) + surface.chords(at_middles) / 2])
    faces = np.append(at_corners, at_middles) // 4
    return faces, points + _OFF_THE_CORNER * (touching.face_centres(surface, faces) - points)


@frozen
class _Declared:
    """The contact and target elements that lie on faces of the surface.

    Attributes
    ----------
    marks : (faces,) int
        Equal for faces under the same sides of the same pairs; 0 under none.
    faces, sides, is_bonded : (n,)
        For each such element: its face, twice its pair's number plus 1 for a target, and whether that pair is bonded.
    bonded_pairs
        The numbers of all bonded pairs, also of those that lie on shells or beams.
    """

    marks: Ints
    faces: Ints
    sides: Ints
    is_bonded: Bools
    bonded_pairs: Ints

    @classmethod
    def of(cls, model: Model, surface: Surface) -> "_Declared":
        marks = np.zeros(len(surface.corners), np.int64)
        if not (model.contact and (pairs := model.contact.pairs)):
            return cls(marks, marks[:0], marks[:0], marks[:0] > 0, marks[:0])
        corners = surface.nodes_of(surface.corners)
        possible = np.flatnonzero(flags(pairs.corners.ravel(), len(surface.points))[corners].all(axis=1))
        listed = pairs.corners[:, [0, 1, 0, 1]] if surface.is_plane else pairs.corners
        face, element = matches(_corner_keys(corners[possible]), _corner_keys(listed))
        sides = 2 * pairs.numbers[element].astype(np.int64) + pairs.is_target[element]
        kinds, kind = np.unique(sides, return_inverse=True)
        np.add.at(marks, possible[face], np.random.default_rng(0).integers(1, 2**40, len(kinds))[kind])
        return cls(marks, possible[face], sides, pairs.is_bonded[element], distinct(pairs.numbers[pairs.is_bonded]))

    def unmatched(self, paired_faces: Ints) -> Ints:
        """The bonded pairs of which one side lies on none of these faces."""
        sides = self.sides[np.isin(self.faces, paired_faces)]
        return self.bonded_pairs[~(np.isin(2 * self.bonded_pairs, sides) & np.isin(2 * self.bonded_pairs + 1, sides))]

    def pairs(self, faces: Ints, partners: Ints) -> tuple[Bools, Bools]:
        """(n,) each: whether two faces are the two sides of a bonded pair, and of one that can open or slide."""
        row, element = matches(faces, self.faces)
        span = self.sides.max(initial=0) + 2
        is_paired = np.isin(partners[row] * span + (self.sides[element] ^ 1), self.faces * span + self.sides)
        bonded, others = (
            flags(row[is_paired & (self.is_bonded[element] == kind)], len(faces))[:-1] for kind in (True, False)
        )
        return bonded, others & ~bonded


def _corner_keys(corners: Ints) -> Ints:
    """(n,): a number for the distinct nodes among `corners` (n, 4), whatever their order."""
    ordered = np.sort(corners, axis=1).astype(np.int64)
    highest = ordered[:, -1]
    second = np.where(ordered > ordered[:, :1], ordered, highest[:, None]).min(axis=1)
    return ((ordered[:, 0] * 2_147_483_647 + second) * 2_147_483_629 + highest) & (2**62 - 1)
