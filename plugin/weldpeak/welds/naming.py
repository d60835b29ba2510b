"""The welds of a model by name, and by a place on each. Neither depends on the mesh."""

from collections import Counter

import numpy as np

from weldpeak.arrays import Floats, Ints, distinct, dot, flags, group_argmin, norm
from weldpeak.frozen import frozen
from weldpeak.welds.grouping import weld_labels
from weldpeak.welds.survey import Survey

_SAME_PLACE_MM = 1.0  # welds are numbered along x, then y, then z; centres that are nearer than this tie


@frozen
class NamedWelds:
    """Of a survey without added fillets.

    Attributes
    ----------
    of_line : (lines,)
        The weld of each line.
    names : (welds,)
    anchors : (welds, 3)
        In mm: the middle of each one's longest line.
    """

    survey: Survey
    of_line: Ints
    names: tuple[str, ...]
    anchors: Floats

    def at(self, point: tuple[float, float, float]) -> int | None:
        """The weld that passes nearest, if that is within half an element or a plate's thickness."""
        stations = self.survey.welds.stations
        if not len(stations.nodes):
            return None
        spans = (stations.points[stations.after] - stations.points) * (stations.after >= 0)[:, None]
        offsets = point - stations.points
        shares = np.clip(dot(offsets, spans) / np.maximum(dot(spans, spans), 1e-30), 0, 1)
        distances = norm(offsets - shares[:, None] * spans)
        nearest = int(distances.argmin())
        reach = np.fmax(stations.spacings[nearest] / 2, self.survey.sizes.thickness[nearest])
        return int(self.of_line[stations.lines[nearest]]) if distances[nearest] <= reach else None


def name_welds(survey: Survey) -> NamedWelds:
    """After the named selections or bodies that each joins, with a number where several share a name."""
    welds = survey.welds
    labels = np.unique(weld_labels(survey), return_inverse=True)[1]
    count = labels.max(initial=-1) + 1
    of_line = np.argsort(_order_in_space(survey, labels, count))[labels]
    longest = group_argmin(of_line, -welds.lengths.round(1))
    middles = (welds.first_stations[longest] + welds.first_stations[longest + 1]) // 2

    stems = _stems(survey, of_line, count)
    totals = Counter(stems)
    seen: Counter[str] = Counter()
    names = []
    for stem in stems:
        seen[stem] += 1
        names.append(f"{stem or 'weld'} {seen[stem]}" if totals[stem] > 1 or not stem else stem)
    return NamedWelds(survey, of_line, tuple(names), welds.stations.points[middles])


def _order_in_space(survey: Survey, labels: Ints, count: int) -> Ints:
    """The welds by their centres; those that share one, by their length."""
    stations = survey.welds.stations
    ends = stations.points[np.where(stations.after >= 0, stations.after, np.arange(len(stations.after)))]
    lengths = norm(ends - stations.points) + 1e-9  # a plane model's lines have none
    of_station = labels[stations.lines]
    totals = np.bincount(of_station, lengths, count)
    centres = [np.bincount(of_station, lengths * own, count) / totals for own in (ends + stations.points).T / 2]
    return np.lexsort([totals, *map(_ranks_with_ties, reversed(centres))])


def _ranks_with_ties(values: Floats) -> Ints:
    order = np.argsort(values)
    ranks = np.empty(len(values), int)
    ranks[order] = np.cumsum(np.diff(values[order], prepend=-np.inf) > _SAME_PLACE_MM)
    return ranks


def _stems(survey: Survey, of_line: Ints, count: int) -> list[str]:
    """For each weld such as FLANGE/WEB; "" if nothing tells its plates."""
    model = survey.model
    welds = survey.welds
    lines = np.flatnonzero(~welds.is_root)
    middles = (welds.first_stations[lines] + welds.first_stations[lines + 1]) // 2
    plates, corners, materials = _plates_at(survey, middles)
    of_plates = np.full(len(plates), "", object)
    of_toes = np.full(len(middles), "", object)
    if len(distinct(materials)) > 1:  # Workbench gives each body a material number of its own
        of_plates[:] = [f"body {number}" for number in materials.tolist()]
    # Ansys's own components start with an underscore. The smallest selection comes last, and wins.
    named = ((name, nodes) for name, nodes in model.selections.items() if not name.startswith("_"))
    for name, nodes in sorted(named, key=lambda item: (-len(item[1]), item[0])):
        if len(nodes) < len(model.mesh.coordinates):
            is_in = flags(nodes, len(model.mesh.coordinates))
            holds_plate = np.all(is_in[corners] | (corners < 0), axis=1)
            of_plates[holds_plate] = name
            of_toes[is_in[welds.stations.nodes[middles]] & ~flags(plates[holds_plate], len(middles))[:-1]] = name

    joined: list[set[str]] = [set() for _ in range(count)]
    lying_in: list[set[str]] = [set() for _ in range(count)]
    for names, owners, found in (of_plates, lines[plates], joined), (of_toes, lines, lying_in):
        for name, weld in zip(names, of_line[owners].tolist(), strict=True):
            found[weld] |= {name} - {""}
    return [
        "/".join(sorted(both if len(both) > 1 else own or both)[:2]) for both, own in zip(joined, lying_in, strict=True)
    ]


def _plates_at(survey: Survey, stations: Ints) -> tuple[Ints, Ints, Ints]:
    """An element of the plate at each of these toes, and of both at a bare corner.

    Returns each one's position among the `stations`, its corner nodes (n, 8), and its material number.
    """
    mesh = survey.model.mesh
    welds = survey.welds
    solid = np.flatnonzero(~survey.is_shell[stations])
    bare = solid[survey.fillets.is_bare[stations[solid]]]
    flanks = np.append(survey.sizes.flanks[stations[solid], 0], survey.sizes.flanks[stations[bare], 1])
    elements = welds.surface.elements[welds.flanks.faces[flanks]]
    parts = [(np.append(solid, bare), mesh.corners[elements], mesh.material_numbers[elements])]
    if (lines := survey.shells) and (shells := survey.model.shells):
        own = np.flatnonzero(survey.is_shell[stations])
        elements = lines.elements[stations[own] - lines.first_station]
        parts.append((own, shells.corners[elements], shells.material_numbers[elements]))
    positions, corners, materials = zip(*parts, strict=True)
    padded = [np.pad(one, ((0, 0), (0, 8 - one.shape[1])), constant_values=-1) for one in corners]
    return np.concatenate(positions), np.vstack(padded), np.concatenate(materials)
