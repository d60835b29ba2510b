"""The joints between bodies at which a weld may go unseen, each with what is wrong and what to do."""

from collections.abc import Iterator
from dataclasses import field

import numpy as np

from weldpeak.arrays import Bools, Ints
from weldpeak.coverage import Gap
from weldpeak.frozen import frozen
from weldpeak.notices import Code, listed
from weldpeak.table import plain
from weldpeak.welds.bonds import Tie, contact_keys
from weldpeak.welds.shells.seams import SHARED
from weldpeak.welds.survey import Survey

_IF_NO_WELD = "If no weld lies there, dismiss it."
_MAKE_THEM_TOUCH = "Make the faces coincide, or let the bodies share their nodes."
_FAULTS = {
    Tie.GAPES: ("bonded faces gape by {:.2g} mm", _MAKE_THEM_TOUCH),
    Tie.OVERLAPS: ("two bodies overlap by {:.2g} mm", _MAKE_THEM_TOUCH),
    Tie.SLIDES: ("faces touch, and slide or open", "Bond the faces of a weld, and give a root's faces no contact."),
    Tie.LOOSE: ("faces touch and slide, and no weld holds them", "Bond them, or draw the weld that does."),
    Tie.UNKNOWN: (
        "faces touch, and the displacements do not show whether they are bonded",
        "Store the displacements, and put two linear elements or one quadratic across each face.",
    ),
}
_MOST_NAMED = 20


@frozen
class Fault:
    """The `code` of its warning, the `gap` that it leaves, and the `nodes` of its faces."""

    code: Code
    gap: Gap
    nodes: Ints = field(default_factory=lambda: np.zeros(0, int))


def faults_of_bonds(survey: Survey) -> Iterator[Fault]:
    bonds = survey.welds.bonds
    mesh = survey.model.mesh
    faulty = np.flatnonzero((bonds.ties >= Tie.GAPES) | ((bonds.ties == Tie.LOOSE) & ~_is_slit(survey)))
    # By their lowest nodes, so that the order does not depend on the reader.
    corners = bonds.surface.nodes_of(bonds.surface.corners[bonds.worst_faces[faulty]])
    faulty = faulty[np.lexsort(np.sort(corners).T[::-1])]
    for contact in faulty[:_MOST_NAMED].tolist():
        reason, remedy = _FAULTS[Tie(bonds.ties[contact])]
        nodes = bonds.nodes_of(np.arange(len(bonds.ties)) == contact)
        widest = bonds.surface.nodes_of(bonds.surface.corners[bonds.worst_faces[contact]])
        node = (widest if bonds.ties[contact] in (Tie.GAPES, Tie.OVERLAPS) else nodes).min()
        gap = Gap(
            name=f"faces at node {mesh.node_numbers[node]}",
            reason=reason.format(abs(bonds.gaps[contact])),
            remedy=f"{remedy} {_IF_NO_WELD}",
            node=int(mesh.node_numbers[node]),
            xyz_mm=plain(mesh.coordinates[node]),
        )
        yield Fault(Code.BOND_FAULT, gap, nodes)
    if len(faulty) > _MOST_NAMED:
        reason = f"{len(faulty) - _MOST_NAMED} more pairs of faces overlap, gape or slide"
        yield Fault(Code.BOND_FAULT, Gap("further faces", reason, f"Mend those above first. {_IF_NO_WELD}"))
    if unmatched := _unmatched_pairs(survey):
        reason = (
            f"the bonded pairs {listed(unmatched)} (by real constant set) do not join two bodies "
            "that touch, so no toe or root is found at them"
        )
        yield Fault(Code.BONDED_CONTACT, Gap("bonded contact", reason, f"{_MAKE_THEM_TOUCH} {_IF_NO_WELD}"))
    elif bonds.group_count > 1 and not len(faulty):
        reason = f"the mesh is in {bonds.group_count} pieces that do not touch, between which no toe or root is found"
        yield Fault(Code.SEPARATE_BODIES, Gap("separate bodies", reason, f"{_MAKE_THEM_TOUCH} {_IF_NO_WELD}"))


def _unmatched_pairs(survey: Survey) -> list[int]:
    """Of those that join no two solids, the ones that hold no edge of a shell either."""
    unmatched = survey.welds.bonds.unmatched_pairs
    pairs = survey.model.contact.pairs if survey.model.contact else None
    if pairs and survey.shells:
        seams = survey.shells.junctions.seams
        tied_nodes = seams.nodes[seams.joined_by[seams.of_point] != SHARED]
        unmatched = np.setdiff1d(unmatched, pairs.numbers[np.isin(pairs.corners, tied_nodes).any(axis=1)])
    return list(unmatched.tolist())


def _is_slit(survey: Survey) -> Bools:
    """(contacts,): whether its sheets are the two flanks of a root."""
    welds = survey.welds
    bonds = welds.bonds
    if bonds.sheets is None:
        return np.zeros(0, bool)
    edges = welds.stations.edges[survey.is_root & ~survey.is_shell].ravel()
    first, second = welds.flanks.faces[[2 * edges, 2 * edges + 1]]
    return np.isin(bonds.keys, contact_keys(bonds.sheets, first, second))
