"""The stress all over the surface of a model, averaged over the faces at each node."""

from functools import cached_property, partial, reduce
from operator import iadd

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, group_sum, numbered
from weldpeak.cores import each_in_parallel
from weldpeak.frozen import frozen
from weldpeak.kernels import Kernel, either
from weldpeak.memory import Memory
from weldpeak.model.model import Model
from weldpeak.model.tensors import principal_extremes
from weldpeak.welds.surface import Surface

_FACES_AT_ONCE = 50_000

_ADD_AT_NODES = Kernel(f"{__package__}.face_kernels", "add_at_nodes")


@frozen
class _Part:
    """Some faces, whose stresses are read together.

    Attributes
    ----------
    elements : (e,)
        Theirs, each once.
    element_corners : (e, corners)
    owners : (n,)
        Each face's position among the `elements`.
    faces : (n, 4)
        Their nodes.
    places : (n, 4)
        The positions of those among all nodes of the surface.
    """

    elements: Ints
    element_corners: Ints
    owners: Ints
    faces: Ints
    places: Ints

    def sums(self, stress: Floats, node_count: int) -> Floats:
        """(nodes of the surface, 6): over the faces' corners, from the `stress` (e, corners, 6) of the elements."""
        at_corners = stress.reshape(-1, 6).take(self._rows, 0)
        return group_sum(self.places.ravel(), at_corners, node_count)

    def sums_by_kernel(self, stress: Floats, node_count: int) -> Floats:
        sums = np.zeros((node_count, 6))
        faces = self.owners, self.faces, self.places
        _ADD_AT_NODES(np.ascontiguousarray(stress, float), self.element_corners, faces, sums)
        return sums

    @cached_property
    def _rows(self) -> Ints:
        """For each corner of a face, its row among all corners of the elements."""
        corners = self.element_corners.take(self.owners, 0)
        in_element = sum(index * (column[:, None] == self.faces) for index, column in enumerate(corners.T))
        return (self.owners[:, None] * corners.shape[1] + in_element).ravel()


class SurfaceStress:
    """Reads the stress under any set, on the faces of a `surface` that are neither `on_plane` (faces,) nor layered.

    Attributes
    ----------
    faces : (n, 4)
        Their corners, as nodes of the mesh.
    nodes : (m,)
        All of those, ascending.
    places : (n, 4)
        The faces, as positions among the `nodes`.
    """

    def __init__(self, model: Model, surface: Surface, on_plane: Bools) -> None:
        free = np.flatnonzero(~on_plane & ~model.mesh.is_layered(surface.elements))
        elements = surface.elements[free]
        self._model = model
        self._memory = Memory()
        self.faces = faces = surface.nodes_of(surface.corners.take(free, 0))
        self.nodes, self.places = numbered(faces)
        self._counts = np.bincount(self.places.ravel())

        def part_of(own: Ints) -> _Part:
            read, owners = numbered(elements[own])
            return _Part(read, model.mesh.corners.take(read, 0), owners, faces.take(own, 0), self.places.take(own, 0))

        by_element = np.argsort(elements, kind="stable")  # quick, as they come in a few ascending runs
        self._parts = [part_of(own) for own in np.array_split(by_element, len(faces) // _FACES_AT_ONCE + 1)]

    @classmethod
    def recalled(cls, memory: Memory, model: Model, surface: Surface, on_plane: Bools) -> "SurfaceStress":
        return memory.recall("surface stress", (surface, on_plane.tobytes()), partial(cls, model, surface, on_plane))

    def largest_principal(self, result_set: int) -> Floats:
        """(m,) in MPa and in size, of the stress averaged over the faces at each node; NaN where there is none.

        That of the last set is kept, and must not be changed.
        """
        return self._memory.recall("last set", result_set, partial(self._largest_principal, result_set))

    def _largest_principal(self, result_set: int) -> Floats:
        model = self._model

        def summed(part: _Part) -> Floats:
            stress = model.results.corner_stresses(part.elements, result_set)
            return either(part.sums_by_kernel, part.sums, model.mesh.is_large)(stress, len(self.nodes))

        with np.errstate(invalid="ignore", over="ignore"):  # a damaged file may hold anything
            sums = reduce(iadd, each_in_parallel(summed, self._parts))
            means = np.multiply(sums.T, model.known_units().stress_mpa / self._counts, order="C")
            extremes = np.abs(principal_extremes(means.T)).max(axis=0)
        return np.where(np.isfinite(extremes), extremes, np.nan)
