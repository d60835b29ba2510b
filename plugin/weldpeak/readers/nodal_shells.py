"""Shells in `.frd` and `.vtu` files: as surface cells, or as the bricks and wedges that CalculiX expands them to."""

import dataclasses
from collections.abc import Callable

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, components, dot, first_of_each, flags, norm
from weldpeak.frozen import frozen
from weldpeak.model.boxes import pairs_within
from weldpeak.model.mesh import ElementType, Mesh
from weldpeak.model.shapes import Shape
from weldpeak.model.shells import Shells, as_quadrilaterals, normals_of

SHELL_TYPES = ElementType("linear shell"), ElementType("quadratic shell")

# For the bottom and then the top: the columns of its corners and midside nodes among those of the solid.
_FACES = {
    Shape.BRICK: ([0, 1, 2, 3, 8, 9, 10, 11], [4, 5, 6, 7, 12, 13, 14, 15]),
    Shape.WEDGE: ([0, 1, 2, 8, 9, 10], [3, 4, 5, 11, 12, 13]),
}
_ROUNDING = 2e-5  # of the largest coordinate: CalculiX stores six digits


@frozen
class TabledShellResults:
    """`table` gives a set's stresses (rows, 6), and `rows` (elements, bottom and top, 4) says which are whose."""

    table: Callable[[int], Floats]
    rows: Ints

    def stresses(self, elements: Ints, result_set: int, in_any_axes: bool = False) -> Floats:
        return self.table(result_set).take(self.rows[elements], 0)

    def nodal_forces(self, elements: Ints, result_set: int) -> None:
        return None

    def yielded(self, elements: Ints, result_set: int) -> Bools:
        return np.zeros(len(elements), bool)


@frozen
class Collapsed:
    """The `mesh` without the expanded shells. Each node of the `shells` stands for one of the `columns` (2, n)."""

    mesh: Mesh
    shells: Shells
    columns: Ints

    def at_the_middle(self, values: Floats) -> Floats:
        """(nodes, 3): with the mean of each column at its first node."""
        middles = values.copy()
        middles[self.columns[0]] = values[self.columns].mean(axis=0)
        return middles


def collapse_expanded(mesh: Mesh, stresses: Callable[[int], Floats]) -> Collapsed | None:
    """None if no element is an expanded shell. CalculiX expands plane elements too, and those stay as they are."""
    elements, faces = _expanded(mesh)
    middles = mesh.coordinates[faces[:, :, :4]].mean(axis=1)
    tolerance = _ROUNDING * np.abs(mesh.coordinates).max()
    if not len(elements) or np.abs(middles[..., 2]).max() < tolerance:
        return None

    firsts, where = first_of_each(np.where(faces[:, 0] < 0, faces[:, 0, :1], faces[:, 0]).ravel())
    columns = np.array([firsts, np.where(faces[:, 1] < 0, faces[:, 1, :1], faces[:, 1]).ravel()[where]])
    points = mesh.coordinates.copy()
    points[firsts] = mesh.coordinates[columns].mean(axis=0)
    # Where plates meet, each has a column of its own through their common node.
    one, other = pairs_within(points[firsts], np.full(len(firsts), tolerance), points[firsts])
    merged = np.append(components(firsts[one], firsts[other], len(points)), -1)
    corners, midsides = np.hsplit(merged[faces[:, 0]], 2)

    through = np.diff(mesh.coordinates[faces[:, :, :4]], axis=1)[:, 0]
    is_upside_down = dot(normals_of(points, corners), through.sum(axis=1)) < 0
    rows = np.where(is_upside_down[:, None, None], faces[:, ::-1, :4], faces[:, :, :4])
    shells = Shells(
        element_numbers=mesh.element_numbers[elements],
        corners=corners,
        midsides=midsides,
        thickness=_without_rounding(norm(through).mean(axis=1), tolerance),
        material_numbers=mesh.material_numbers[elements],
        type_indices=np.any(midsides >= 0, axis=1).astype(int),
        types=SHELL_TYPES,
        results=TabledShellResults(stresses, rows),
    )
    return Collapsed(_without(mesh, elements, points), shells, columns)


def _expanded(mesh: Mesh) -> tuple[Ints, Ints]:
    """The elements, and their nodes (n, bottom and top, 8) as `Shells` lists them.

    CalculiX gives each node of a shell three numbers in a row, and leaves the middle one out where it needs none.
    """
    nodes = np.full((len(mesh.shapes), 20), -1)
    nodes[:, : mesh.corners.shape[1]] = mesh.corners
    nodes[:, 8 : 8 + mesh.midsides.shape[1]] = mesh.midsides
    found = [(np.zeros(0, int), np.zeros((0, 2, 8), int))]
    for shape, own in mesh.by_shape():
        if shape in _FACES:
            sides = (as_quadrilaterals(nodes[own][:, face], len(face) // 2) for face in _FACES[shape])
            faces = np.stack([np.hstack(side) for side in sides], axis=1)
            steps = np.diff(mesh.node_numbers[faces], axis=1)[:, 0]
            skips_a_number = np.any((np.diff(faces, axis=1)[:, 0] == 1) & (faces[:, 0] >= 0), axis=1)
            is_expanded = np.all((steps == 2) | (faces[:, 0] < 0), axis=1) & skips_a_number
            found.append((own[is_expanded], faces[is_expanded]))
    elements, faces = map(np.concatenate, zip(*found, strict=True))
    # An expanded shell shares no node with a solid.
    of_solids = flags(np.delete(mesh.corners, elements, axis=0).ravel(), len(mesh.node_numbers))
    return (elements[:0], faces[:0]) if of_solids[faces].any() else (elements, faces)


def _without_rounding(thickness: Floats, tolerance: float) -> Floats:
    """Values that differ by no more than the file's digits become their mean."""
    order = np.argsort(thickness)
    groups = np.empty(len(order), int)
    groups[order] = np.cumsum(np.diff(thickness[order], prepend=thickness[order[0]]) > tolerance)
    return (np.bincount(groups, thickness) / np.bincount(groups))[groups]


def _without(mesh: Mesh, elements: Ints, points: Floats) -> Mesh:
    kept = np.delete(np.arange(len(mesh.shapes)), elements)
    used, type_indices = np.unique(mesh.type_indices[kept], return_inverse=True)
    per_element = "element_numbers", "shapes", "corners", "midsides", "material_numbers"
    return dataclasses.replace(
        mesh,
        coordinates=points,
        type_indices=type_indices,
        types=tuple(mesh.types[index] for index in used.tolist()),
        **{name: getattr(mesh, name)[kept] for name in per_element},
    )
