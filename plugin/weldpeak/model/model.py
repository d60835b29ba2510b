"""A solved model: mesh, materials, named selections and access to the results."""

import dataclasses
from collections.abc import Callable
from dataclasses import field
from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from weldpeak.arrays import Bools, Floats, Ints, group_mean, numbered, positions
from weldpeak.errors import SettingsError
from weldpeak.files import Stamp
from weldpeak.frozen import frozen, frozen_value, public
from weldpeak.model.mesh import Mesh
from weldpeak.model.shells import Shells
from weldpeak.model.units import MILLIMETRE, Units

OWN_SOLVER = "weldpeak's own solver"


@frozen_value
class Material:
    """Elastic constants; of a table over temperature, the first row."""

    youngs_modulus: float
    poisson: float
    isotropic: bool = True


@frozen_value
class ResultSet:
    number: int  # from 1
    time: float  # or frequency
    step: int = 0  # 0 if not known
    substep: int = 0
    extrapolated: bool = True  # false if integration-point stresses were copied to the nodes


@frozen
class Constraints:
    """Displacements held at zero: one row per node and direction."""

    nodes: Ints
    directions: Floats  # (rows, 3), unit vectors in global axes


@frozen
class ContactPairs:
    """The contact and target elements that join bodies, with a row for each.

    Attributes
    ----------
    corners : (n, 4)
        A triangle repeats a corner. In a plane model only the first two count.
    numbers : (n,)
        Of its pair.
    is_target, is_bonded : (n,)
        Its side, and whether its pair is bonded.
    """

    corners: Ints
    numbers: Ints
    is_target: Bools
    is_bonded: Bools


@frozen
class Contact:
    """The nodes under contact and target elements, and what kinds of pair there are between bodies."""

    nodes: Ints
    bonded: bool
    opens_or_slides: bool
    pairs: ContactPairs | None = None


class Results(Protocol):
    """A reader's access to the result sets, in the file's units and global axes. NaN is "not stored"."""

    def corner_stresses(self, elements: Ints, result_set: int) -> Floats:
        """(elements, corners, 6): xx, yy, zz, xy, yz, xz, unaveraged where the file has them so."""

    def midside_stresses(self, nodes: Ints, result_set: int) -> Floats | None:
        """(nodes, 6); None if the file holds stresses at corners only."""

    def displacements(self, result_set: int) -> Floats:
        """(nodes, 3)"""

    def constraints(self, result_set: int) -> Constraints | None:
        """None if the file does not record them."""

    def yielded(self, elements: Ints, result_set: int) -> Bools:
        """Which elements have plastic or creep strain."""


@public
class Model:
    """A result file's content in mm and MPa, or in the file's own units while `units` is None."""

    path: Path
    solver: str
    by_ansys: bool
    analysis: str
    mesh: Mesh
    sets: tuple[ResultSet, ...]
    results: Results
    title: str = ""
    units: Units | None = None
    units_source: str = ""
    file_units: Units | None = None  # as the file states them
    materials: dict[int, Material] = field(default_factory=dict)
    selections: dict[str, Ints] = field(default_factory=dict)  # nodes, also of element selections
    skipped_elements: dict[str, int] = field(default_factory=dict)  # count by type name
    contact: Contact | None = None
    large_deflection: bool = False
    cyclic_sectors: int = 1
    files: dict[Path, Stamp] = field(default_factory=dict)  # as they were read; several for a distributed solve
    reader: str = "built-in"
    second_reading: "Model | None" = None  # the same file by another reader, in the file's units
    headers_unread: bool = False  # so that `large_deflection` and `extrapolated` are mere defaults
    shells: Shells | None = None  # the `mesh` holds their nodes, and not them
    remarks: tuple[str, ...] = ()  # on whatever is read otherwise than the format prescribes
    plane_state_source: str = "stated in the file"

    @property
    def element_count(self) -> int:
        """Of the solid, plane and shell elements that are read."""
        return len(self.mesh.shapes) + len(self.shells or ())

    def in_units(self, units: Units, source: str) -> "Model":
        """The model converted to mm and MPa, given that the file was written in `units`."""
        before = self.units or MILLIMETRE
        length, stress = units.length_mm / before.length_mm, units.stress_mpa / before.stress_mpa
        materials = {
            number: dataclasses.replace(material, youngs_modulus=material.youngs_modulus * stress)
            for number, material in self.materials.items()
        }
        mesh = self.mesh
        if length != 1:
            mesh = dataclasses.replace(mesh, coordinates=mesh.coordinates * length)
        shells = self.shells.in_units(units) if self.shells else None
        return dataclasses.replace(
            self, units=units, units_source=source, mesh=mesh, materials=materials, shells=shells
        )

    def known_units(self) -> Units:
        if self.units is None:
            moduli = ", ".join(sorted({f"{m.youngs_modulus:.4g}" for m in self.materials.values()})[:5])
            clue = f"its Young's modulus ({moduli}) does not settle them" if moduli else "no Young's modulus"
            raise SettingsError(
                f"{self.path.name} states no units, and {clue}. "
                "Give --units mm (with MPa), m (with Pa) or in (with psi)."
            )
        return self.units

    def result_set(self, number: int) -> ResultSet:
        if not 1 <= number <= len(self.sets):
            held = {0: "no result set", 1: "only set 1"}.get(len(self.sets), f"sets 1 to {len(self.sets)}")
            raise SettingsError(f"{self.path.name} has no set {number}: it holds {held}. See `weldpeak info`.")
        return self.sets[number - 1]

    def selection(self, name: str) -> Ints:
        """Node indices of a named selection. Ansys stores names in capitals, so case is ignored."""
        for stored, nodes in self.selections.items():
            if stored.casefold() == name.strip().replace(" ", "_").casefold():
                return nodes
        names = sorted(self.selections)
        listed = ", ".join(names[:20]) + (", ..." if len(names) > 20 else "")
        advice = f"Choose one of: {listed}." if names else "It holds none; leave out --selection."
        raise SettingsError(f"{self.path.name} has no named selection {name!r}. {advice}")

    def corner_stress(self, elements: Ints, corners: Ints, result_set: int) -> Floats:
        """(n, 6) unaveraged stress in MPa at one corner of each element, in global axes."""
        scale = self.known_units().stress_mpa
        distinct, inverse = numbered(elements)
        stored = self.results.corner_stresses(distinct, self.result_set(result_set).number)
        return stored.reshape(-1, 6).take(inverse * stored.shape[1] + corners, 0) * scale

    def nodal_stress(self, node_numbers: ArrayLike, result_set: int = 1, material: int | None = None) -> Floats:
        """(n, 6) stress in MPa and global axes, as xx, yy, zz, xy, yz, xz.

        As in Ansys's PRNSOL, each solid or plane element at a node has equal weight; `material` limits
        them to one material number. Midside nodes, and nodes without a stored stress, give NaN. Raises
        `SettingsError` if the units are neither stated, inferred nor given to `read`.
        """
        return self.stress_reader(self._indices(node_numbers), material)(result_set)

    def stress_reader(self, nodes: Ints, material: int | None = None) -> Callable[[int], Floats]:
        """Gives `nodal_stress` at these node indices under any set. What all sets share is done once."""
        scale = self.known_units().stress_mpa
        position, elements, corners = self.mesh.elements_at(nodes)
        of_material = True if material is None else self.mesh.material_numbers[elements] == material
        distinct, inverse = numbered(elements)
        rows = inverse * self.mesh.corners.shape[1] + corners

        def read(result_set: int) -> Floats:
            stress = self.results.corner_stresses(distinct, self.result_set(result_set).number)
            stress = stress.reshape(-1, 6).take(rows, 0)
            counted = np.flatnonzero(np.isfinite(stress.T).all(axis=0) & of_material)
            return scale * group_mean(position[counted], stress.take(counted, 0), len(nodes))

        return read

    def displacements_mm(self, result_set: int) -> Floats:
        """(nodes, 3), not to be changed."""
        stored = self.results.displacements(result_set)
        scale = self.known_units().length_mm
        return stored if scale == 1 else stored * scale

    def nodal_displacement(self, node_numbers: ArrayLike, result_set: int = 1) -> Floats:
        """(n, 3) displacement in mm and global axes; NaN where none is stored."""
        scale = self.known_units().length_mm
        stored = self.results.displacements(self.result_set(result_set).number)
        return stored[self._indices(node_numbers)] * scale

    def _indices(self, node_numbers: ArrayLike) -> Ints:
        numbers = np.ravel(node_numbers)
        nodes = positions(self.mesh.node_numbers, numbers)
        if np.any(nodes < 0):
            raise SettingsError(f"{self.path.name} has no node {numbers[nodes < 0][0]}.")
        return nodes
