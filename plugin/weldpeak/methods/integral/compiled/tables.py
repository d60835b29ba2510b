"""What the kernels read, as records and plain arrays."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from weldpeak.arrays import Array, Bools, Floats, Ints
from weldpeak.methods.integral.batches import SINGLE, Batches, Rule
from weldpeak.methods.integral.front import NotchFront
from weldpeak.model.boxes import Boxes
from weldpeak.model.links import Links

Record = Any  # a row of a structured array

WIDTH = 16  # lanes: so many points are evaluated at once
VALUE = 0  # among the rows of a `PackedRule`; the derivatives by each own coordinate follow
POINTS = 0  # the first of `AtSlots.fields`

# A node as part of a ring, seen from its nearest arc. `probe` is the motion of `batches.Probe`.
PLACE = np.dtype([("probe", float, 3), ("radius", float), ("along", float)])


def arc_table(front: NotchFront, **others: Array) -> Array:
    """(arcs,): a record for each arc and the station at its start, with the `others` (arcs, ...) as further fields."""
    lines = front.lines
    columns = {
        "end": front.ends,
        "middle": front.middles.T,
        "axes": np.moveaxis(front.axes, -1, 0),
        "curvature": front.curvatures,
        "length": front.lengths,
        "start": front.starts,
        "bisector_angles": front.bisector_angles,
        "first_of_line": front.firsts[lines],
        "last_of_line": np.maximum(front.firsts[lines + 1] - 2 + front.closed[lines], front.firsts[lines]),
        "line_length": front.line_lengths[lines],
        "is_closed": front.closed[lines],
        **others,
    }
    kinds = {"i": np.int64, "f": np.float64, "b": np.bool_}
    fields = [(name, kinds[own.dtype.kind], own.shape[1:]) for name, own in columns.items()]
    table = np.empty(len(lines), np.dtype(fields, align=True))
    for name, values in columns.items():
        table[name] = values
    return table


class NearbyStations(NamedTuple):
    """For each arc, the stations round it in lanes.

    Attributes
    ----------
    stations, exist : (arcs, lanes)
        The latter is false beyond the end of a line.
    windows : (arcs, 5, lanes)
        The way from the arc's middle to each in mm, and its `Rings.shapes`.
    """

    stations: Ints
    exist: Bools
    windows: Floats

    @classmethod
    def of(cls, batches: Batches) -> "NearbyStations":
        lengths = batches.front.lengths[:, None]
        steps = np.arange(WIDTH) - (WIDTH // 2 - 1)
        stations, distances, exist = batches.front.shifted(np.arange(len(lengths))[:, None], steps)
        windows = np.stack([distances - lengths / 2, *batches.rings.shapes[:, stations]], axis=1, dtype=SINGLE)
        return cls(stations, exist, windows)


class PackedRule(NamedTuple):
    """A `Rule` with its points in packs of lanes. Spare lanes repeat the last point, and have no weight.

    Attributes
    ----------
    shapes : (packs, nodes, 4, lanes)
        Each node's shape function, and its derivatives.
    weights : (packs, lanes)
    ends : (nodes, 2)
        The corners that stand in for each node if it is dropped.
    """

    shapes: Floats
    weights: Floats
    ends: Ints

    @classmethod
    def of(cls, rule: Rule) -> "PackedRule":
        count, nodes = rule.values.shape
        lanes = np.arange(-(-count // WIDTH) * WIDTH).reshape(-1, WIDTH)
        points = np.minimum(lanes, count - 1)
        shapes = np.zeros((4, count, nodes), SINGLE)
        shapes[: 1 + len(rule.derivatives)] = [rule.values, *rule.derivatives]
        topology = rule.kind.shape.topology
        ends = [(corner, corner) for corner in range(topology.corner_count)] + list(topology.edges)
        return cls(
            shapes=shapes[:, points].transpose(1, 3, 0, 2).copy(),
            weights=np.where(lanes < count, rule.weights[points, 0], 0).astype(SINGLE),
            ends=np.array(ends[:nodes], np.int64),
        )


class Cells(NamedTuple):
    """Elements or faces of one kind within the rings of some whole lines.

    Attributes
    ----------
    arcs : (cells,)
    slots : (cells, nodes)
        Counted from the first of those lines; negative for a dropped midside node.
    centres : (cells, 3)
        Of the elements, in mm.
    """

    arcs: Ints
    slots: Ints
    centres: Floats


class Faces(NamedTuple):
    """Those of a `Surface`, with the `BoxTree` of their boxes."""

    points: Floats
    corners: Ints
    normals: Floats
    on_plane: Bools
    boxes: Boxes


class LinkedMesh(NamedTuple):
    """A mesh's nodes and elements, with the way back from the nodes."""

    points: Floats
    corners: Ints
    links: Links


class Reached(NamedTuple):
    """The elements, or the nodes, that the search round one line has reached.

    Attributes
    ----------
    listed : (all of the mesh, 3)
        In the order of their finding: the index of each, an arc near it, and the rank of what led to it.
    rows : (all of the mesh,)
        Where each is listed, if it is. That makes it a sparse set, which needs no clearing for the next line.
    length : (1,)
        Of the list.
    """

    listed: Ints
    rows: Ints
    length: Ints

    @classmethod
    def among(cls, count: int) -> "Reached":
        return cls(np.empty((count, 3), np.int32), np.zeros(count, np.int32), np.zeros(1, np.int32))


class AtSlots(NamedTuple):
    """At the slots of those lines.

    Attributes
    ----------
    places : (slots,)
        Records of `PLACE`.
    fields : (slots, fields, 3)
        In mm: the `POINTS`; then, for each load, its `relative_field` and its `carried_field`.
    """

    places: Array
    fields: Floats


class Scratch(NamedTuple):
    """Room for one cell.

    Attributes
    ----------
    origins : (fields, 3)
    nodal : (nodes, fields, 3)
        The `AtSlots.fields`, less their origins.
    states : (loads, 7, 3, lanes)
        The displacement, the rows of the stress, and those of the carried strain.
    terms : (4 modes, loads, 3, lanes)
        The factors of the weight and of its two slopes.
    """

    origins: Floats
    nodal: Floats
    states: Floats
    terms: Floats

    @classmethod
    def for_cells(cls, cells: Cells, loads: Sequence[Floats]) -> "Scratch":
        count = len(loads)
        fields = 1 + 2 * count
        shapes = (cells.slots.shape[1], fields, 3), (count, 7, 3, WIDTH), (4, count, 3, WIDTH)
        return cls(np.zeros((fields, 3)), *(np.zeros(shape, SINGLE) for shape in shapes))
