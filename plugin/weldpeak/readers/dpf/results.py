"""Results through DPF, asked for only where they are needed."""

from pathlib import Path

import numpy as np

from weldpeak import files
from weldpeak.arrays import Bools, Floats, Ints, positions
from weldpeak.errors import ResultFileError
from weldpeak.frozen import frozen
from weldpeak.model.mesh import Mesh
from weldpeak.model.model import Constraints, Model
from weldpeak.readers.dpf import client
from weldpeak.readers.rst.parts import Part


@frozen
class DpfResults:
    mesh: Mesh
    stamps: dict[Path, files.Stamp]
    available: set[str]
    parts: list[Part]  # the headers, if they could be read
    second_reading: Model | None

    def corner_stresses(self, elements: Ints, result_set: int) -> Floats:
        stresses = np.full((len(elements), self.mesh.corners.shape[1], 6), np.nan)
        plain = np.flatnonzero(~self.mesh.is_layered(elements))
        for field, found in self.element_result("stress", self.mesh.element_numbers[elements[plain]], result_set):
            for shape, chosen in self.mesh.by_shape(elements[plain[found[found >= 0]]]):
                entities = np.flatnonzero(found >= 0)[chosen]
                rows, corners = plain[found[entities]], shape.topology.corner_count
                midsides = np.sum(self.mesh.midsides[elements[rows]] >= 0, axis=1)
                beyond_corners = np.diff(field.starts)[entities] / 6 - corners
                if not np.all(np.isin(beyond_corners, (0, len(shape.topology.edges))) | (beyond_corners == midsides)):
                    raise client.DpfError("DPF's stresses do not match the elements' nodes")
                values = field.values[field.starts[entities, None] + np.arange(6 * corners)]
                stresses[rows, :corners] = values.reshape(-1, corners, 6)
        return stresses

    def midside_stresses(self, nodes: Ints, result_set: int) -> None:
        return None

    def yielded(self, elements: Ints, result_set: int) -> Bools:
        return self.has_yielded(self.mesh.element_numbers[elements], result_set)

    def has_yielded(self, numbers: Ints, result_set: int) -> Bools:
        """Of the elements of these numbers."""
        yielded = np.zeros(len(numbers), bool)
        for name in "plastic_strain", "creep_strain":
            for field, found in self.element_result(name, numbers, result_set):
                strained = np.diff(np.append(0, np.cumsum(field.values != 0))[field.starts]) > 0
                yielded[found[strained & (found >= 0)]] = True
        return yielded

    def displacements(self, result_set: int) -> Floats:
        displacements = np.full((len(self.mesh.node_numbers), 3), np.nan)
        if "displacement" in self.available:
            for field in client.displacements(self._paths(result_set), result_set):
                nodes = positions(self.mesh.node_numbers, field.numbers)
                if len(nodes):
                    values = field.values.reshape(len(nodes), -1)[nodes >= 0, :3]
                    displacements[nodes[nodes >= 0]] = np.pad(values, ((0, 0), (0, 3 - values.shape[1])))
        return displacements

    def constraints(self, result_set: int) -> Constraints | None:
        """DPF does not say in which directions a node is held."""
        try:
            held = self.second_reading.results.constraints(result_set) if self.second_reading else None
        except ResultFileError:
            return None
        if held is None or self.second_reading is None:
            return None
        nodes = positions(self.mesh.node_numbers, self.second_reading.mesh.node_numbers[held.nodes])
        return Constraints(nodes[nodes >= 0], held.directions[nodes >= 0])

    def element_result(
        self, name: str, numbers: Ints, result_set: int, face: str | None = None
    ) -> list[tuple[client.Field, Ints]]:
        """Each field, with the position among the elements' `numbers` of each of its entities, or -1."""
        if name not in self.available or not len(numbers):
            return []
        order = np.argsort(numbers)
        fields = client.element_result(self._paths(result_set), name, result_set, numbers[order], face)
        return [(field, np.append(order, -1)[positions(numbers[order], field.numbers)]) for field in fields]

    def _paths(self, result_set: int) -> list[Path]:
        if not files.unchanged(self.stamps):
            raise ResultFileError(f"{next(iter(self.stamps)).name} has changed since its mesh was read. Read it again.")
        for part in self.parts:
            part.check_set(result_set)
        return list(self.stamps)


@frozen
class DpfShellResults:
    """For the shells of these `numbers` and `corners` (elements, 4)."""

    file: DpfResults
    numbers: Ints
    corners: Ints

    def stresses(self, elements: Ints, result_set: int, in_any_axes: bool = False) -> Floats:
        stresses = np.full((len(elements), 2, 4, 6), np.nan)
        for index, face in enumerate(("bottom", "top")):
            for field, found in self.file.element_result("stress", self.numbers[elements], result_set, face):
                entities = np.flatnonzero(found >= 0)
                is_triangle = np.equal(*self.corners[elements[found[entities]], 2:].T)
                rows = np.where(is_triangle[:, None], [0, 1, 2, 2], [0, 1, 2, 3])
                if np.any(np.diff(field.starts)[entities] < 6 * (rows[:, 3] + 1)):
                    raise client.DpfError("DPF's stresses do not match the shells' nodes")
                firsts = field.starts[entities, None] + 6 * rows
                stresses[found[entities], index] = field.values[firsts[..., None] + np.arange(6)]
        return stresses

    def nodal_forces(self, elements: Ints, result_set: int) -> Floats | None:
        """By the built-in reader, since DPF's rotation of these has changed between releases."""
        known = self.file.second_reading.shells if self.file.second_reading else None
        if not known:
            return None
        order = np.argsort(known.element_numbers)
        own = positions(known.element_numbers[order], self.numbers[elements])
        try:
            return known.results.nodal_forces(order[own], result_set) if np.all(own >= 0) else None
        except ResultFileError:
            return None

    def yielded(self, elements: Ints, result_set: int) -> Bools:
        return self.file.has_yielded(self.numbers[elements], result_set)
