"""The result sets of several files on one mesh, numbered through as one model's; and sums of sets."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints
from weldpeak.errors import ResultFileError
from weldpeak.frozen import frozen
from weldpeak.model.model import Constraints, Contact, Model
from weldpeak.model.shells import Shells
from weldpeak.model.units import MILLIMETRE

_SAME_PLACE = 2e-5  # of the largest coordinate: CalculiX stores six digits
_SAME_CONSTANT = 1e-3


def superposed(weights: Mapping[int, float] | Mapping[int, Floats], read: Callable[[int], Floats]) -> Floats:
    """The sum of what `read` gives for each set, times its weight. Sets without weight are not read."""
    used = [number for number, weight in weights.items() if np.any(weight)] or list(weights)[:1]
    return np.asarray(sum(weights[number] * read(number) for number in used))


@frozen
class JoinedResults:
    """In the units of the first file."""

    models: tuple[Model, ...]

    def origin(self, result_set: int) -> tuple[Model, int]:
        for model in self.models:
            if result_set <= len(model.sets):
                break
            result_set -= len(model.sets)
        return model, result_set

    def corner_stresses(self, elements: Ints, result_set: int) -> Floats:
        model, number = self.origin(result_set)
        factor = model.known_units().stress_mpa / self.models[0].known_units().stress_mpa
        return model.results.corner_stresses(elements, number) * factor

    def midside_stresses(self, nodes: Ints, result_set: int) -> Floats | None:
        model, number = self.origin(result_set)
        stresses = model.results.midside_stresses(nodes, number)
        factor = model.known_units().stress_mpa / self.models[0].known_units().stress_mpa
        return None if stresses is None else stresses * factor

    def displacements(self, result_set: int) -> Floats:
        model, number = self.origin(result_set)
        factor = model.known_units().length_mm / self.models[0].known_units().length_mm
        return model.results.displacements(number) * factor

    def constraints(self, result_set: int) -> Constraints | None:
        model, number = self.origin(result_set)
        return model.results.constraints(number)

    def yielded(self, elements: Ints, result_set: int) -> Bools:
        model, number = self.origin(result_set)
        return model.results.yielded(elements, number)


@frozen
class _JoinedShellResults:
    """In mm, N and MPa."""

    joined: JoinedResults

    def _origin(self, result_set: int) -> tuple[Shells, int]:
        model, number = self.joined.origin(result_set)
        assert model.shells
        return model.shells, number

    def stresses(self, elements: Ints, result_set: int, in_any_axes: bool = False) -> Floats:
        shells, number = self._origin(result_set)
        return shells.stresses(elements, number, in_any_axes)

    def nodal_forces(self, elements: Ints, result_set: int) -> Floats | None:
        shells, number = self._origin(result_set)
        return shells.nodal_forces(elements, number)

    def yielded(self, elements: Ints, result_set: int) -> Bools:
        shells, number = self._origin(result_set)
        return shells.results.yielded(elements, number)


def origin(model: Model, result_set: int) -> tuple[Model, int]:
    """The model of one file that holds this set, and the set's number there."""
    return model.results.origin(result_set) if isinstance(model.results, JoinedResults) else (model, result_set)


def joined(first: Model, others: Sequence[Model]) -> Model:
    if not others:
        return first
    for other in others:
        if difference := _difference(first, other):
            raise ResultFileError(
                f"{other.path.name} cannot be combined with {first.path.name}: {difference}. Solve every load on "
                "the same mesh and materials."
            )
    models = first, *others
    sets = [one for model in models for one in model.sets]
    results = JoinedResults(models)
    shells = first.shells and dataclasses.replace(first.shells, results=_JoinedShellResults(results), units=MILLIMETRE)
    return dataclasses.replace(
        first,
        shells=shells,
        sets=tuple(dataclasses.replace(one, number=number) for number, one in enumerate(sets, 1)),
        results=results,
        files={path: stamp for model in models for path, stamp in model.files.items()},
        by_ansys=all(model.by_ansys for model in models),
        contact=_contact_of_any([model.contact for model in models if model.contact]),
        large_deflection=any(model.large_deflection for model in models),
        headers_unread=any(model.headers_unread for model in models),
        second_reading=None,
        remarks=tuple(dict.fromkeys(remark for model in models for remark in model.remarks)),
    )


def _difference(first: Model, other: Model) -> str | None:
    ours, theirs = first.mesh, other.mesh
    if not np.array_equal(ours.node_numbers, theirs.node_numbers):
        return f"its {len(theirs.node_numbers):,} nodes are not the same as the {len(ours.node_numbers):,} there"
    moved = np.abs(ours.coordinates - theirs.coordinates).max(axis=1) > _SAME_PLACE * np.abs(ours.coordinates).max()
    if moved.any():
        return f"node {ours.node_numbers[moved.argmax()]} lies elsewhere"
    if not np.array_equal(ours.corners, theirs.corners) or ours.types != theirs.types:
        return "its elements differ"
    if not _have_same_shells(first.shells, other.shells):
        return "its shells differ"
    constants = [
        [dataclasses.astuple(material) for _, material in sorted(model.materials.items())] for model in (first, other)
    ]
    if len(constants[0]) != len(constants[1]) or not np.allclose(constants[0], constants[1], rtol=_SAME_CONSTANT):
        return "its materials differ"
    return None


def _have_same_shells(ours: Shells | None, theirs: Shells | None) -> bool:
    if not (ours and theirs):
        return not (ours or theirs)
    return np.array_equal(ours.corners, theirs.corners) and np.allclose(
        ours.thickness, theirs.thickness, _SAME_CONSTANT
    )


def _contact_of_any(contacts: list[Contact]) -> Contact | None:
    if not contacts:
        return None
    nodes = np.unique(np.concatenate([one.nodes for one in contacts]))
    is_bonded = any(one.bonded for one in contacts)
    return Contact(nodes, is_bonded, any(one.opens_or_slides for one in contacts), contacts[0].pairs)
