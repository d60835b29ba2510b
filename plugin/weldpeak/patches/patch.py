"""The coarse elements round some nodes, with their nodes numbered afresh."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from scipy import sparse

from weldpeak.arrays import Bools, Floats, Ints, distinct, norm, positions
from weldpeak.fem.errors import SolveError
from weldpeak.frozen import frozen
from weldpeak.model.elements import Element, element, element_nodes
from weldpeak.model.mesh import Mesh


class PatchError(Exception):
    """A patch cannot be solved. The message is the reason, as part of a sentence."""


@contextmanager
def failures_as_reasons() -> Iterator[None]:
    """Raises `PatchError` for a singular matrix, as a folded element gives. SciPy's error for it is a RuntimeError."""
    try:
        yield
    except (SolveError, np.linalg.LinAlgError, RuntimeError) as error:
        raise PatchError("its patch cannot be solved") from error


class Neighbours:
    """Finds the elements at any corner nodes of a mesh, in a time that does not grow with the mesh."""

    def __init__(self, mesh: Mesh) -> None:
        elements, corners = np.nonzero(mesh.corners >= 0)
        entries = np.ones(len(elements), bool), (mesh.corners[elements, corners], elements)
        self._elements_at = sparse.csr_array(entries, shape=(len(mesh.coordinates), len(mesh.shapes)))
        self._mesh = mesh

    def round(self, nodes: Ints, rings: int, least_radius: float = 0) -> Ints:
        """The elements within so many `rings` of the `nodes`, and beyond that up to `least_radius` in mm.

        Rings follow the mesh's own grading, and do not jump across a slit.
        """
        centres = self._mesh.coordinates[nodes]
        inner = distinct(nodes)
        while True:
            elements = distinct(self._elements_at[inner].indices)
            rings -= 1
            corners = self._mesh.corners[elements]
            outer = np.setdiff1d(corners[corners >= 0], inner)
            if rings <= 0:
                outer = outer[norm(self._mesh.coordinates[outer, None] - centres).min(axis=1) < least_radius]
            if not len(outer):
                return elements
            inner = np.union1d(inner, outer)


@frozen
class Block:
    """The elements of one kind.

    Attributes
    ----------
    members : (elements,)
        Their positions in the patch.
    gather : sparse (elements * nodes of one, nodes of the patch)
        Gives the value at each node of each. A dropped midside node gets the mean of its corners.
    """

    kind: Element
    members: Ints
    gather: sparse.csr_array

    def at_nodes(self, values: Floats) -> Floats:
        """(elements, nodes of one, ...) from (nodes of the patch, ...)."""
        gathered = self.gather @ values.reshape(len(values), -1)
        return gathered.reshape(len(self.members), -1, *values.shape[1:])

    def summed(self, values: Floats) -> Floats:
        """(nodes of the patch, ...) from (elements, nodes of one, ...)."""
        total = self.gather.T @ values.reshape(self.gather.shape[0], -1)
        return total.reshape(-1, *values.shape[2:])


@frozen
class Patch:
    """A piece of a mesh.

    Attributes
    ----------
    elements, nodes
        Their indices in the mesh, ascending. All else counts by the positions in these two.
    points : (nodes, 3)
        In mm.
    corners : (elements, up to 8)
        -1 pads the simpler shapes.
    """

    elements: Ints
    nodes: Ints
    points: Floats
    corners: Ints
    blocks: tuple[Block, ...]

    @classmethod
    def of(cls, mesh: Mesh, elements: Ints) -> "Patch":
        listed = np.hstack([mesh.corners[elements], mesh.midsides[elements]])
        nodes = distinct(listed[listed >= 0])
        blocks = []
        for shape, of_shape in mesh.by_shape(elements):
            is_quadratic = mesh.is_quadratic(elements[of_shape])
            for quadratic in np.unique(is_quadratic).tolist():
                kind = element(shape, quadratic)
                members = of_shape[is_quadratic == quadratic]
                own_nodes = positions(nodes, element_nodes(mesh, kind, elements[members]))
                blocks.append(Block(kind, members, _gather(kind, own_nodes, len(nodes))))
        return cls(elements, nodes, mesh.coordinates[nodes], positions(nodes, mesh.corners[elements]), tuple(blocks))

    def nodes_round(self, node: int) -> Bools:
        """(nodes,): those of the elements that have a corner at this node of the mesh."""
        is_at_node = np.any(self.corners == np.searchsorted(self.nodes, node), axis=1)
        counts = np.zeros(len(self.nodes))
        for block in self.blocks:
            counts += block.summed(np.outer(is_at_node[block.members], np.ones(len(block.kind.nodes))))
        return counts > 0

    def interpolation(self, elements: Ints, natural: Floats) -> sparse.csr_array:
        """(points, nodes): the shape functions at the `natural` coordinates (points, 3) in `elements` (points,)."""
        total = sparse.csr_array((len(elements), len(self.nodes)))
        for block in self.blocks:
            members = positions(block.members, elements)
            points = np.flatnonzero(members >= 0)
            values = block.kind.values(natural[points])
            width = values.shape[1]
            columns = members[points, None] * width + np.arange(width)
            entries = values.ravel(), (points.repeat(width), columns.ravel())
            total += sparse.csr_array(entries, shape=(len(elements), block.gather.shape[0])) @ block.gather
        return total


def _gather(kind: Element, nodes: Ints, node_count: int) -> sparse.csr_array:
    """Each value is the mean of two nodes: of its own twice, or of the ends of its edge."""
    topology = kind.shape.topology
    pairs = np.stack([nodes, nodes], axis=-1)
    row, column = np.nonzero(nodes < 0)
    pairs[row, column] = nodes[row[:, None], np.array(topology.edges)[column - topology.corner_count]]
    entries = np.full(pairs.size, 0.5), (np.arange(nodes.size).repeat(2), pairs.ravel())
    return sparse.csr_array(entries, shape=(nodes.size, node_count))
