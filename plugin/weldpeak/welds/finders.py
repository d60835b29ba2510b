"""The ways of finding welds, one for each way of drawing them, and the joining of what they find."""

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from weldpeak.arrays import Bools, Ints
from weldpeak.model.model import Model
from weldpeak.welds.lines import Welds, find_sharp_notches
from weldpeak.welds.surface import Surface

Table = TypeVar("Table")


@dataclass(frozen=True, eq=False)
class Search:
    """What a finder works on.

    Attributes
    ----------
    model, surface
        The model, and its free surface.
    on_plane : (faces,)
        Which faces of that surface lie on a plane of symmetry.
    max_opening_deg, keep_facets
        The options of those names.
    """

    model: Model
    surface: Surface
    on_plane: Bools
    max_opening_deg: float
    keep_facets: bool


def sharp_notches(search: Search) -> Welds:
    """Welds drawn as sharp fillets that share their nodes with the plates."""
    return find_sharp_notches(search.surface, search.max_opening_deg, search.keep_facets, search.on_plane)


# Lines are numbered in this order. A new finder goes last, so that the ids of a user's lines stay.
FINDERS: list[Callable[[Search], Welds]] = [sharp_notches]


def find_welds(search: Search) -> Welds:
    """The lines of all finders."""
    welds, *others = (find(search) for find in FINDERS)
    for other in others:
        welds = _joined(welds, other)
    return welds


def _joined(first: Welds, second: Welds) -> Welds:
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
        edges=_stacked([first.edges, second.edges]),
        stations=_stacked([first.stations, later_stations]),
        first_stations=np.append(first.first_stations, second.first_stations[1:] + station_count),
        closed=np.append(first.closed, second.closed),
        lengths=np.append(first.lengths, second.lengths),
        is_root=np.append(first.is_root, second.is_root),
        finders=first.finders + second.finders,
        is_sharp=first.is_sharp | second.is_sharp,
        is_reentrant=first.is_reentrant | second.is_reentrant,
    )


def _stacked(tables: Sequence[Table]) -> Table:
    names = vars(tables[0])
    return type(tables[0])(**{name: np.concatenate([getattr(table, name) for table in tables]) for name in names})
