"""Stresses whose components are in another order, or in local axes."""

import dataclasses
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from weldpeak.arrays import Floats, norm
from weldpeak.assessing.reconciling.sample import Sample, deviators
from weldpeak.errors import ResultFileError
from weldpeak.model.model import Model
from weldpeak.model.strains import nodal_gradients, small_strains
from weldpeak.model.tensors import as_matrices
from weldpeak.readers.nodal import NodalResults

_OURS = ["xx", "yy", "zz", "xy", "yz", "xz"]
# Those of Abaqus, of Voigt, and of a matrix's upper and lower triangle.
_ORDERS = "xx yy zz xy xz yz", "xx yy zz yz xz xy", "xx xy xz yy yz zz", "xx xy yy xz yz zz"
# Misfits, about the angle in radians between two deviators. Turning the axes by 10 degrees gives 0.3.
_NONE, _USUAL, _UNRELATED = 0.01, 0.25, 0.5
_CLEARLY_BETTER = 0.6
_SAME_PRINCIPALS = 0.1
_LEAST_TURNED = 0.1  # of the sample: one part may have axes of its own


def in_global_axes(model: Model, sample: Sample) -> Model:
    is_plane = model.mesh.is_plane
    assert isinstance(model.results, NodalResults)
    stored = model.results.stresses
    misfits = sample.misfits(is_plane)
    columns = {order: [order.split().index(name) for name in _OURS] for order in _ORDERS}
    with np.errstate(invalid="ignore"):
        of_orders = {order: float(sample.misfits(is_plane, columns[order]).mean()) for order in _ORDERS}
    best = min(_ORDERS, key=of_orders.__getitem__)
    if misfits.mean() > _NONE and of_orders[best] < min(_USUAL, _CLEARLY_BETTER * misfits.mean()):
        remark = (
            f"The stress is read in the order {best.replace(' ', ', ')}, since only so does it follow from the "
            "displacements. Name its components in the file."
        )
        return _with_stresses(model, lambda number: stored(number)[:, columns[best]], remark)
    is_turned = (misfits > _USUAL) & (_misfits_of_principals(sample, is_plane) < _SAME_PRINCIPALS)
    if is_turned.mean() > _LEAST_TURNED and 2 * is_turned.sum() > np.sum(misfits > _USUAL):
        remark = (
            "The stresses are stored in local axes: their principal values follow from the displacements, and their "
            "directions do not. The directions are taken from the displacements, which is less exact at a notch. "
            "Write the stresses in global axes (in CalculiX without GLOBAL=NO)."
        )
        return _with_stresses(model, lru_cache(1)(lambda number: _turned(model, stored(number), number)), remark)
    if np.median(misfits) > _UNRELATED:
        raise ResultFileError(
            f"{model.path.name}: the stresses do not follow from the displacements, in any axes or usual order of "
            "components. Likely the displacements are in local axes, the two are of different loads, or the material "
            "is not isotropic and elastic. Write both in global axes for one load, or leave the displacements out."
        )
    return model


def _with_stresses(model: Model, stresses: Callable[[int], Floats], remark: str) -> Model:
    assert isinstance(model.results, NodalResults)
    results = dataclasses.replace(model.results, stresses=stresses)
    return dataclasses.replace(model, results=results, remarks=(*model.remarks, remark))


def _misfits_of_principals(sample: Sample, is_plane: bool) -> Floats:
    """(n,): how far the principal values of the two deviators differ, which no turn of the axes changes."""

    def principals(tensors: Floats) -> Floats:
        axes = 2 if is_plane else 3
        values = np.linalg.eigvalsh(as_matrices(tensors)[..., :axes, :axes])
        return values - values.mean(axis=-1, keepdims=True)

    stored = principals(sample.stresses)
    by_hooke = np.median(sample.moduli(is_plane)) * principals(sample.strains)
    return norm(stored[:, None] - by_hooke).min(axis=1) / norm(stored)


def _turned(model: Model, stored: Floats, result_set: int) -> Floats:
    """(nodes, 6): the `stored` pressure and size of the deviator, which hold in any axes, along the strain."""
    mesh = model.mesh
    displacements = model.results.displacements(result_set)
    is_linear = not mesh.is_quadratic(np.arange(len(mesh.shapes))).any()
    strains = small_strains(nodal_gradients(mesh, displacements, np.arange(len(stored)), at_centres=is_linear))
    normal = slice(2 if mesh.is_plane else 3)
    sizes = norm(deviators(strains, mesh.is_plane))
    strains[:, normal] -= strains[:, normal].mean(axis=1, keepdims=True)
    stresses = strains * (norm(deviators(stored, mesh.is_plane)) / np.where(sizes > 0, sizes, np.inf))[:, None]
    stresses[:, normal] += stored[:, normal].mean(axis=1, keepdims=True)
    if mesh.is_plane:
        stresses[:, 2] = stored[:, 2]
    return stresses
