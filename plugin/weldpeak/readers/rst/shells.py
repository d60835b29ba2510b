"""SHELL181 and SHELL281 in a result file: which are plain plates, and their stresses and nodal forces."""

from collections import Counter
from dataclasses import field
from typing import Any

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, distinct
from weldpeak.errors import ResultFileError
from weldpeak.frozen import frozen
from weldpeak.model import shells
from weldpeak.model.shell_strains import agreement_with_curvature
from weldpeak.model.tensors import rotated, turning_components
from weldpeak.readers.rst.element_library import AnsysType
from weldpeak.readers.rst.encodings import require
from weldpeak.readers.rst.results import EULER_ANGLES, NODAL_FORCES, STRESS, RstResults, by_size, turned_axes

_ITEMS_PER_NODE = (6, 11)
# By the length of a record of stresses: its blocks, corners and items.
_LAYOUTS = {
    blocks * corners * items: (blocks, corners, items)
    for blocks in (1, 2, 3)
    for corners in (3, 4)
    for items in _ITEMS_PER_NODE
}
_PROBED_ELEMENTS = 500
_CLEAR_CORRELATION = 0.5


def plates_among(
    type_numbers: Ints, types: dict[int, AnsysType], present: Bools, thickness: Floats, layers: Ints
) -> tuple[Bools, Bools, dict[str, int]]:
    """(elements,) each: all shells, and the plates that can be assessed; and the others' count by name and reason."""
    of_shells = {number: kind.element_type for number, kind in types.items() if kind.is_shell}
    is_shell = present & np.isin(type_numbers, list(of_shells))
    faults = {
        shells.LAYERED: layers > 1,
        shells.MEMBRANE: np.isin(type_numbers, [number for number, kind in of_shells.items() if kind.key_option(1)]),
        shells.NO_THICKNESS: ~(thickness > shells.LEAST_THICKNESS),
    }
    is_plate = is_shell.copy()
    skipped: Counter[str] = Counter()
    for reason, has_fault in faults.items():
        for number, count in zip(*np.unique(type_numbers[is_plate & has_fault], return_counts=True), strict=True):
            skipped[f"{of_shells[number].name} {reason}"] += int(count)
        is_plate &= ~has_fault
    return is_shell, is_plate, dict(skipped)


def shell_elements(
    numbers: Ints, type_numbers: Ints, types: dict[int, AnsysType], corners: Ints, midsides: Ints
) -> dict[str, Any]:
    """Fields of `Shells`, for these plates."""
    if np.any(corners < 0):
        raise ResultFileError(
            f"shell {numbers[np.any(corners < 0, axis=1)][0]} has a missing corner node. Mend the mesh and solve again."
        )
    used = distinct(type_numbers)
    kinds = list(dict.fromkeys(types[number].element_type for number in used.tolist()))
    indices = np.array([kinds.index(types[number].element_type) for number in used.tolist()], np.int16)
    type_indices = indices[np.searchsorted(used, type_numbers)]
    is_quadratic = np.array([kind.name == "SHELL281" for kind in kinds])[type_indices]
    return {
        "element_numbers": numbers,
        "corners": corners,
        "midsides": np.where(is_quadratic[:, None], midsides, -1),
        "type_indices": type_indices,
        "types": tuple(kinds),
    }


@frozen
class RstShellResults:
    """`file` finds the records of these elements. `nodes` (elements, 8) are their corners and midside nodes.

    A shell with a section stores its bottom first, and one with real constants its top. The real files at hand do not
    cover every release and key option, so each of the `kinds` (elements,) is held against its own curvature.
    Those with a section are odd.
    """

    file: RstResults
    nodes: Ints
    kinds: Ints
    _agreements: dict[int, dict[int, float]] = field(default_factory=dict)

    def stresses(self, elements: Ints, result_set: int, in_any_axes: bool = False) -> Floats:
        stresses = self._as_stored(elements, result_set, in_any_axes)
        for kind in np.flatnonzero(np.bincount(self.kinds[elements])).tolist():
            if self._stores_top_first(kind, result_set):
                own = self.kinds[elements] == kind
                stresses[own] = stresses[own, ::-1]
        return stresses

    def nodal_forces(self, elements: Ints, result_set: int) -> Floats | None:
        forces = np.full((len(elements), 8, 6), np.nan)
        for part in self.file.parts:
            with part.open_set(result_set) as (records, header):
                found, bases, tables = self.file.element_tables(part, records, header, elements)
                forces[found[tables[:, NODAL_FORCES] != 0]] = 0
                for chosen, values in by_size(records, bases, tables[:, NODAL_FORCES]):
                    count = 8 if values.shape[1] % 48 == 0 else 4
                    require(values.shape[1] >= 6 * count)
                    # Ansys stores what the element does to its nodes. Damping and inertia may follow the static part.
                    forces[found[chosen], :count] = -values[:, : 6 * count].reshape(-1, count, 6)
        if np.isnan(forces).any():
            return None
        axes = turned_axes(self.file.nodal_angles[self.nodes[elements]])
        return np.einsum("enij,envj->envi", axes, forces.reshape(-1, 8, 2, 3)).reshape(-1, 8, 6)

    def yielded(self, elements: Ints, result_set: int) -> Bools:
        return self.file.yielded(elements, result_set)

    def _as_stored(self, elements: Ints, result_set: int, in_any_axes: bool = False) -> Floats:
        stresses = np.full((len(elements), 2, 4, 6), np.nan, np.float32 if in_any_axes else float)
        for part in self.file.parts:
            with part.open_set(result_set) as (records, header):
                found, bases, tables = self.file.element_tables(part, records, header, elements)
                stresses[found[tables[:, STRESS] < 0]] = 0
                for chosen, values in by_size(records, bases, tables[:, STRESS], stresses.dtype):
                    stresses[found[chosen]] = _two_faces(values)
                if not in_any_axes:
                    for chosen, angles in by_size(records, bases, tables[:, EULER_ANGLES]):
                        with np.errstate(invalid="ignore", over="ignore"):  # a damaged record gives NaN: no stress
                            stresses[found[chosen]] = _in_global_axes(stresses[found[chosen]], angles)
        return stresses

    def _stores_top_first(self, kind: int, result_set: int) -> bool:
        """As the first set shows in which this kind bends."""
        of_sets = self._agreements.setdefault(kind, {})
        if result_set not in of_sets and not any(of_sets.values()):
            own = np.flatnonzero(self.kinds == kind)
            probed = own[:: len(own) // _PROBED_ELEMENTS + 1]
            corners = self.nodes[probed, :4]
            stresses = self._as_stored(probed, result_set)
            agreement = 0.0
            if np.any(stresses[:, 0] != stresses[:, 1]):
                rotations = self.file.rotations(result_set)[corners]
                agreement = agreement_with_curvature(self.file.mesh.coordinates[corners], rotations, stresses)
            of_sets[result_set] = agreement * (abs(agreement) > _CLEAR_CORRELATION)
        return sum(of_sets.values()) < 0 if any(of_sets.values()) else kind % 2 == 0


def _in_global_axes(stresses: Floats, angles: Floats) -> Floats:
    """For `stresses` (n, 2, 4, 6). Where all corners have the same axes, one matrix turns all eight tensors."""
    is_new = np.append(True, np.any(angles[1:] != angles[:-1], axis=1))  # the elements of a flat plate have the same
    axes = _corner_axes(angles[is_new])
    own = np.cumsum(is_new) - 1
    if axes.shape[1] > 1:
        return rotated(stresses, axes[own, None])
    turning = np.ascontiguousarray(turning_components(axes[:, 0])).take(own, 0)
    return (stresses.reshape(-1, 8, 6) @ turning).reshape(stresses.shape)


def _two_faces(values: Floats) -> Floats:
    """(n, 2, 4, 6): the first two blocks. A third is that of the middle."""
    require(values.shape[1] in _LAYOUTS)
    blocks, corners, items = _LAYOUTS[values.shape[1]]
    faces = values.reshape(-1, blocks, corners, items)[:, :2, :, :6]
    if blocks == 1:
        return faces * np.nan
    return faces if corners == 4 else faces[:, :, [0, 1, 2, 2]]


def _corner_axes(angles: Floats) -> Floats:
    """(n, 4 or 1, 3, 3), from three angles for each corner or for all; and then, with a section, the layer's."""
    count = angles.shape[1] // 3
    require(count in (1, 3, 4))
    of_corners = angles[:, : 3 * count].reshape(-1, count, 3)
    if np.all(of_corners == of_corners[:, :1]):
        of_corners = of_corners[:, :1]
    elif count == 3:
        of_corners = of_corners[:, [0, 1, 2, 2]]
    axes = turned_axes(of_corners)
    layer = angles[:, 3 * count : 3 * count + 1]
    return axes @ turned_axes(layer[..., None] * [1, 0, 0]) if layer.any() else axes
