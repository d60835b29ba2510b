"""The elements at each station, on whose kind and pattern the constants of the Peak Stress Method depend."""

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, dot, group_mean, norm
from weldpeak.frozen import frozen
from weldpeak.model.mesh import Mesh
from weldpeak.model.shapes import Shape
from weldpeak.welds.lines import Welds

_ALONG_THE_LINE = np.cos(np.radians(25))  # above this cosine to the tangent, an element edge follows the line
_GAP_WIDTHS = 1.01  # an element edge of at most this length only spans the gap, and says nothing of the size


@frozen
class TipElements:
    """One row for each element at each station, ordered by station. A gap's station has those at both corners.

    Attributes
    ----------
    stations : (rows,) int
        The station.
    elements : (rows,) int
        The index of the element in the mesh.
    corners : (rows,) int
        Which of the element's corners lies at the station.
    """

    stations: Ints
    elements: Ints
    corners: Ints

    def of(self, stations: slice) -> slice:
        """Select the rows of consecutive stations.

        Parameters
        ----------
        stations : slice
            With a start and a stop, as from `Welds.stations_of`.

        Returns
        -------
        slice
            Into any array with one row per tip element.
        """
        return slice(*np.searchsorted(self.stations, [stations.start, stations.stop]).tolist())


@frozen
class Tips:
    """The mesh pattern at each station.

    Attributes
    ----------
    tetrahedral : (stations,) bool
        Whether at least half of the elements are tetrahedra or pyramids.
    quadratic : (stations,) bool
        Whether at least half of them have midside nodes.
    mixed : (stations,) bool
        False only for tetrahedra alone, or bricks or quadrilaterals alone, all of one order.
    fan : (stations,) float
        How many elements share the tip in a section across the line, with their mirror images.
    size_across : (stations,) float
        The mean length of the element edges that leave the line, in mm.
    """

    tetrahedral: Bools
    quadratic: Bools
    mixed: Bools
    fan: Floats
    size_across: Floats


def find_tip_elements(mesh: Mesh, welds: Welds) -> TipElements:
    """Find the elements that have a corner at each station.

    Parameters
    ----------
    mesh : Mesh
    welds : Welds
        The lines found in that mesh.

    Returns
    -------
    TipElements
    """
    stations = welds.stations
    both_nodes = np.column_stack([stations.nodes, stations.far_nodes]).ravel()
    position, elements, corners = mesh.elements_at(both_nodes)
    station = position // 2
    at_own_node = position % 2 == 0
    # At a sharp tip the far node is the node itself, whose elements must not count twice.
    is_gap = stations.far_nodes != stations.nodes
    kept = at_own_node | is_gap[station]
    return TipElements(station[kept], elements[kept], corners[kept])


def describe_tips(mesh: Mesh, welds: Welds, tip_elements: TipElements) -> Tips:
    """Describe the kind, number and size of the elements at each station.

    Parameters
    ----------
    mesh : Mesh
    welds : Welds
        The lines found in that mesh.
    tip_elements : TipElements
        From `find_tip_elements`.

    Returns
    -------
    Tips
    """
    stations = welds.stations
    count = len(stations.nodes)
    shapes = mesh.shapes[tip_elements.elements]

    def share(chosen: Bools) -> Floats:
        return group_mean(tip_elements.stations, chosen.astype(float), count)

    only_tetrahedra = share(shapes == Shape.TETRAHEDRON) == 1
    only_bricks_or_quads = share(np.isin(shapes, [Shape.BRICK, Shape.QUADRILATERAL])) == 1
    mixed_shapes = ~(only_tetrahedra | only_bricks_or_quads)
    quadratic_share = share(mesh.is_quadratic(tip_elements.elements))
    mixed_orders = (quadratic_share > 0) & (quadratic_share < 1)

    # Inside a line, a node has a layer of elements before it and one after it.
    layers = np.where((stations.before >= 0) & (stations.after >= 0), 2, 1)
    modelled = np.bincount(tip_elements.stations, minlength=count)
    with_mirror_images = np.where(stations.mirrored, 2 * modelled, modelled)
    return Tips(
        tetrahedral=share(np.isin(shapes, [Shape.TETRAHEDRON, Shape.PYRAMID])) >= 0.5,
        quadratic=quadratic_share >= 0.5,
        mixed=mixed_shapes | mixed_orders,
        fan=with_mirror_images / layers,
        size_across=_size_across(mesh, welds, tip_elements),
    )


def _size_across(mesh: Mesh, welds: Welds, tip_elements: TipElements) -> Floats:
    """The mean length of the element edges that leave the line at each station; without any, its spacing."""
    stations = welds.stations
    count = len(stations.nodes)
    gap_widths = norm(welds.stations.gaps)
    total_lengths = np.zeros(count)
    edge_counts = np.zeros(count)
    for shape, rows_of_shape in mesh.by_shape(tip_elements.elements):
        edge_corners = np.array(shape.topology.edges)
        is_at_corner = np.any(edge_corners == np.arange(shape.topology.corner_count)[:, None, None], axis=2)
        position, edge = np.nonzero(is_at_corner.take(tip_elements.corners[rows_of_shape], 0))
        row = rows_of_shape[position]
        station = tip_elements.stations[row]

        first_corners = tip_elements.elements[row] * mesh.corners.shape[1]
        starts, ends = (mesh.corners.take(first_corners + corners.take(edge)) for corners in edge_corners.T)
        vectors = mesh.coordinates.take(ends, 0) - mesh.coordinates.take(starts, 0)
        lengths = norm(vectors)
        leaves_line = np.abs(dot(vectors, stations.tangents.take(station, 0))) < _ALONG_THE_LINE * lengths
        counted = leaves_line & (lengths > _GAP_WIDTHS * gap_widths[station])
        total_lengths += np.bincount(station, lengths * counted, count)
        edge_counts += np.bincount(station, counted, count)
    return np.divide(total_lengths, edge_counts, out=stations.spacings.copy(), where=edge_counts > 0)
