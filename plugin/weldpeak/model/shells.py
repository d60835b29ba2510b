"""The shell elements of a model. They share the nodes of its `Mesh`. Top is the side of the normal by node order."""

import dataclasses
from typing import Protocol

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints
from weldpeak.frozen import frozen
from weldpeak.model.mesh import ElementType
from weldpeak.model.units import MILLIMETRE, Units

BOTTOM, TOP = range(2)

# Why some shells are skipped, as it stands after their name; and what to do about it.
LAYERED = "with layers"
MEMBRANE = "without bending stiffness"
NO_THICKNESS = "without a thickness"
LEAST_THICKNESS = 1e-9  # in any unit of length; less stands for none
MIDDLE_ONLY = "with the stress of the middle surface only"
REMEDIES = {
    LAYERED: "Give welded plates a section of one layer.",
    MEMBRANE: "Set KEYOPT(1) = 0 for welded plates.",
    NO_THICKNESS: "Give each shell a section of constant thickness; in a .vtu file, an array named thickness.",
    MIDDLE_ONLY: (
        "Store both faces: in CalculiX by leaving out OUTPUT=2D, in a .vtu file as the cell arrays stress_top and "
        "stress_bottom."
    ),
}


class ShellResults(Protocol):
    """A reader's access to the shells' results, in the file's units. NaN is "not stored"."""

    def stresses(self, elements: Ints, result_set: int, in_any_axes: bool = False) -> Floats:
        """(elements, bottom and top, 4 corners, 6) in global axes; or, if that is quicker, in each element's own."""

    def nodal_forces(self, elements: Ints, result_set: int) -> Floats | None:
        """(elements, 4 corners and 4 midside nodes, 6): the force and moment on each element, in global axes."""

    def yielded(self, elements: Ints, result_set: int) -> Bools:
        """Which elements have plastic or creep strain."""


@frozen
class Shells:
    """A row for each element.

    Attributes
    ----------
    corners, midsides : (elements, 4)
        A triangle repeats its third corner, so that its third edge has no length. A missing midside node is -1.
    thickness : (elements,)
        In mm, once the model's units are known.
    is_averaged
        Whether the file's stresses are means over all plates at a node, which spoils them at a junction.
    units
        Those of the `results`.
    """

    element_numbers: Ints
    corners: Ints
    midsides: Ints
    thickness: Floats
    material_numbers: Ints
    type_indices: Ints
    types: tuple[ElementType, ...]
    results: ShellResults
    is_averaged: bool = False
    units: Units = MILLIMETRE

    def __len__(self) -> int:
        return len(self.element_numbers)

    def in_units(self, units: Units) -> "Shells":
        """Given that the file was written in these."""
        return dataclasses.replace(self, thickness=self.thickness * units.length_mm / self.units.length_mm, units=units)

    def stresses(self, elements: Ints, result_set: int, in_any_axes: bool = False) -> Floats:
        """As those of the `results`, in MPa."""
        stresses = self.results.stresses(elements, result_set, in_any_axes)
        return stresses if self.units.stress_mpa == 1 else stresses * self.units.stress_mpa

    def nodal_forces(self, elements: Ints, result_set: int) -> Floats | None:
        """As those of the `results`, in N and N mm."""
        forces = self.results.nodal_forces(elements, result_set)
        return None if forces is None else forces * force_factors(self.units)


def force_factors(units: Units) -> Floats:
    """(6,): from a force and a moment in these units to N and N mm."""
    return units.stress_mpa * units.length_mm ** np.repeat([2.0, 3.0], 3)


def as_quadrilaterals(nodes: Ints, corner_count: int) -> tuple[Ints, Ints]:
    """The `corners` and `midsides` of `Shells`, from rows of so many corners and then any midside nodes."""
    corners = np.ascontiguousarray(nodes[:, :4]) if corner_count == 4 else nodes[:, [0, 1, 2, 2]]
    midsides = np.full(corners.shape, -1, corners.dtype)
    if nodes.shape[1] > corner_count:
        edges = [0, 1, 2, 3] if corner_count == 4 else [0, 1, 3]
        midsides[:, edges[: nodes.shape[1] - corner_count]] = nodes[:, corner_count:]
        midsides[corners == np.roll(corners, -1, axis=1)] = -1
    return corners, midsides


def normals_of(points: Floats, corners: Ints) -> Floats:
    """(elements, 3): towards the top, and as long as the area."""
    by_corner = np.ascontiguousarray(corners.T)
    x, y, z = (axis[by_corner[2:]] - axis[by_corner[:2]] for axis in np.ascontiguousarray(points.T))  # the diagonals
    return np.column_stack([y[0] * z[1] - z[0] * y[1], z[0] * x[1] - x[0] * z[1], x[0] * y[1] - y[0] * x[1]]) / 2


def largest_principal_in_plane(stresses: Floats) -> Floats:
    """(...): its magnitude, for a plane stress (..., 6) in any axes. It follows from two invariants."""
    mean = np.einsum("...c->...", stresses[..., :3]) / 2
    squares = np.einsum("...c,...c->...", stresses, stresses) + np.einsum("...c,...c->...", *[stresses[..., 3:]] * 2)
    return np.abs(mean) + np.sqrt(np.maximum(squares / 2 - mean**2, 0))
