"""The elements that meet at each station: what the PSM's constants depend on."""

from dataclasses import dataclass

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, group_mean, norm, unit
from weldpeak.model.mesh import Mesh
from weldpeak.model.shapes import Shape
from weldpeak.welds.lines import Welds

_ALONG_THE_LINE = np.cos(np.radians(25))


@dataclass(frozen=True, eq=False)
class TipElements:
    """One row for each element at each station, ordered by station."""

    stations: Ints
    elements: Ints
    corners: Ints

    def of(self, stations: slice) -> slice:
        return slice(*np.searchsorted(self.stations, [stations.start, stations.stop]).tolist())


@dataclass(frozen=True, eq=False)
class Tips:
    """Per station."""

    tetrahedral: Bools  # mostly tetrahedra and pyramids
    quadratic: Bools
    mixed: Bools  # anything but tetrahedra alone, or bricks or quadrilaterals alone, of one order
    fan: Floats  # elements at the tip in a section across the line
    size_across: Floats  # mean length of the element edges that leave the line


def find_tip_elements(mesh: Mesh, welds: Welds) -> TipElements:
    stations = welds.stations
    position, elements, corners = mesh.elements_at(np.column_stack([stations.nodes, stations.far_nodes]).ravel())
    kept = (position % 2 == 0) | (stations.far_nodes != stations.nodes)[position // 2]
    return TipElements(position[kept] // 2, elements[kept], corners[kept])


def describe_tips(mesh: Mesh, welds: Welds, tip_elements: TipElements) -> Tips:
    stations = welds.stations
    shapes = mesh.shapes[tip_elements.elements]

    def share(chosen: Bools) -> Floats:
        return group_mean(tip_elements.stations, chosen.astype(float), len(stations.nodes))

    quadratic = share(mesh.is_quadratic(tip_elements.elements))
    pure = (share(shapes == Shape.TETRAHEDRON) == 1) | (share(np.isin(shapes, [Shape.BRICK, Shape.QUADRILATERAL])) == 1)
    layers = np.where((stations.before >= 0) & (stations.after >= 0), 2, 1)
    return Tips(
        tetrahedral=share(np.isin(shapes, [Shape.TETRAHEDRON, Shape.PYRAMID])) >= 0.5,
        quadratic=quadratic >= 0.5,
        mixed=~pure | ((quadratic > 0) & (quadratic < 1)),
        fan=np.bincount(tip_elements.stations, minlength=len(layers)) * (1 + stations.mirrored) / layers,
        size_across=_size_across(mesh, welds, tip_elements),
    )


def _size_across(mesh: Mesh, welds: Welds, tip_elements: TipElements) -> Floats:
    stations = welds.stations
    gaps = norm(welds.gaps)
    totals, counts = np.zeros((2, len(gaps)))
    for shape, chosen in mesh.by_shape(tip_elements.elements):
        pairs = np.array(shape.topology.edges)
        entry, edge = np.nonzero(np.any(pairs == tip_elements.corners[chosen, None, None], axis=2))
        station, ends = (
            tip_elements.stations[chosen[entry]],
            mesh.corners[tip_elements.elements[chosen[entry], None], pairs[edge]],
        )
        vectors = mesh.coordinates[ends[:, 1]] - mesh.coordinates[ends[:, 0]]
        leaving = np.abs(dot(unit(vectors), stations.tangents[station])) < _ALONG_THE_LINE
        leaving &= norm(vectors) > 1.01 * gaps[station]
        totals += np.bincount(station, norm(vectors) * leaving, len(gaps))
        counts += np.bincount(station, leaving, len(gaps))
    return np.divide(totals, counts, out=stations.spacings.copy(), where=counts > 0)
