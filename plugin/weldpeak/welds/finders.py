"""The ways of finding welds, one for each way of drawing them, and the joining of what they find."""

import dataclasses
from collections.abc import Callable
from functools import cached_property

import numpy as np

from weldpeak.arrays import Bools, Ints, stacked
from weldpeak.frozen import frozen
from weldpeak.model.model import Model
from weldpeak.welds.bonded import find_bonded_notches
from weldpeak.welds.bonds import Bonds
from weldpeak.welds.lines import Welds
from weldpeak.welds.rounded import find_rounded_notches
from weldpeak.welds.sharp import find_halved_toes, find_sharp_notches


@frozen
class Search:
    """What a finder works on.

    Attributes
    ----------
    model, bonds
        The model, and its free surface with the faces that are bonded.
    on_plane : (faces,)
        Which faces of that surface lie on a plane of symmetry.
    max_opening_deg, keep_facets
        The options of those names.
    """

    model: Model
    bonds: Bonds
    on_plane: Bools
    max_opening_deg: float
    keep_facets: bool

    @cached_property
    def sharp(self) -> Welds:
        """The sharp notches, which later finders must not find again."""
        return find_sharp_notches(self.bonds, self.max_opening_deg, self.keep_facets, self.on_plane)


def sharp_notches(search: Search) -> Welds:
    """Welds drawn as sharp fillets that share their nodes with the plates."""
    return search.sharp


def halved_toes(search: Search) -> Welds | None:
    """Sharp notches that a plane of symmetry cuts in half."""
    return find_halved_toes(search.bonds, search.max_opening_deg, search.on_plane) if search.on_plane.any() else None


def bonded_bodies(search: Search) -> Welds | None:
    """Welds drawn as bodies of their own, and plates that are bonded to each other."""
    return find_bonded_notches(search.bonds, search.max_opening_deg) if search.bonds else None


def rounded_notches(search: Search) -> Welds | None:
    """Toes and roots drawn with a small radius, as for the effective notch stress."""
    return find_rounded_notches(search.bonds, search.max_opening_deg, search.on_plane, search.sharp.is_sharp)


# Lines are numbered in this order. A new finder goes last, so that the ids of a user's lines stay.
FINDERS: list[Callable[[Search], Welds | None]] = [sharp_notches, halved_toes, bonded_bodies, rounded_notches]


def find_welds(search: Search) -> Welds:
    """The lines of all finders."""
    welds, *others = (found for find in FINDERS if (found := find(search)) is not None)
    for other in others:
        welds = joined(welds, other)
    return welds


def joined(first: Welds, second: Welds) -> Welds:
    """Both on one surface. The lines, stations and edges of the second are numbered on from the first's."""
    station_count = len(first.stations.nodes)

    def renumbered(neighbours: Ints) -> Ints:
        return np.where(neighbours < 0, neighbours, neighbours + station_count)

    later_stations = dataclasses.replace(
        second.stations,
        lines=second.stations.lines + len(first),
        before=renumbered(second.stations.before),
        after=renumbered(second.stations.after),
        edges=second.stations.edges + len(first.edges.halves),
    )
    return dataclasses.replace(
        first,
        edges=stacked([first.edges, second.edges]),
        flanks=stacked([first.flanks, second.flanks]),
        stations=stacked([first.stations, later_stations]),
        first_stations=np.append(first.first_stations, second.first_stations[1:] + station_count),
        closed=np.append(first.closed, second.closed),
        lengths=np.append(first.lengths, second.lengths),
        is_root=np.append(first.is_root, second.is_root),
        finders=first.finders + second.finders,
        is_sharp=first.is_sharp | second.is_sharp,
        is_reentrant=first.is_reentrant | second.is_reentrant,
        rounded_faces=np.append(first.rounded_faces, second.rounded_faces),
    )
