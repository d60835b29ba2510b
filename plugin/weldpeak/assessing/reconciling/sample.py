"""Stored stresses beside the strains of the displacements, at a sample of nodes."""

import numpy as np

from weldpeak.arrays import Floats, Ints, group_mean, norm, rows, stacked, unit
from weldpeak.frozen import frozen
from weldpeak.model.model import Model
from weldpeak.model.strains import finite_strains, nodal_gradients, small_strains
from weldpeak.model.tensors import von_mises

_NODES = 300
_MOST_SETS = 3
_LEAST_NODES = 8
_LOADED = 0.1  # of the sample's upper level: below it, stresses and strains are mostly noise
_ROUNDING = 1e-3  # text formats keep six digits: displacements that differ by less than this share give no strain


@frozen
class Sample:
    """The loaded nodes of a few sets, in the file's units of stress and displacement.

    Attributes
    ----------
    stresses : (n, 6)
    strains : (n, ways, 6)
        Solvers recover stresses in their own ways, so there are several: from the nodes of the elements and from
        their centres, each for small and for large deflection. NaN without displacements.
    hoop_strains : (n,)
        u / r, if the model is one of revolution about y.
    """

    stresses: Floats
    strains: Floats
    hoop_strains: Floats

    def with_strains(self, is_plane: bool) -> "Sample | None":
        """The nodes where there is a deviator of both kinds; None if they are too few."""
        levels = norm(deviators(self.strains[:, 0], is_plane))
        has_both = (levels > _ROUNDING * norm(self.strains[:, 0])) & (norm(deviators(self.stresses, is_plane)) > 0)
        has_both &= np.isfinite(self.strains).all(axis=(1, 2))
        return rows(self, has_both) if has_both.sum() >= _LEAST_NODES else None

    def misfits(self, is_plane: bool, order: list[int] | slice = slice(None)) -> Floats:
        """(n,): the least distance between the unit deviators of stress and strain; about their angle in radians."""
        stored = unit(deviators(self.stresses[:, order], is_plane))
        return norm(stored[:, None] - unit(deviators(self.strains, is_plane))).min(axis=1)

    def moduli(self, is_plane: bool) -> Floats:
        """(n,): 2 G, as the sizes of the two deviators give it."""
        return norm(deviators(self.stresses, is_plane)) / norm(deviators(self.strains[:, 0], is_plane))


def deviators(tensors: Floats, is_plane: bool) -> Floats:
    """(..., 6) or, within the plane, (..., 3): scaled so that the length is the tensor's norm."""
    normal = tensors[..., : 2 if is_plane else 3]
    shear = tensors[..., 3 : 4 if is_plane else 6]
    return np.concatenate([normal - normal.mean(axis=-1, keepdims=True), np.sqrt(2) * shear], axis=-1)


def sample_of(model: Model) -> Sample:
    mesh = model.mesh
    chosen = np.random.default_rng(0).integers(len(mesh.shapes), size=_NODES)  # a stride may follow the mesh's rows
    nodes = np.unique(mesh.corners[chosen, np.arange(_NODES) % 3])
    numbers = np.unique(np.linspace(len(model.sets), 1, _MOST_SETS).round().astype(int))
    return stacked([_under(model, nodes, number) for number in numbers.tolist()])


def _under(model: Model, nodes: Ints, result_set: int) -> Sample:
    mesh = model.mesh
    of_node, elements, corners = mesh.elements_at(nodes)
    at_corners = model.results.corner_stresses(elements, result_set)[np.arange(len(elements)), corners]
    stresses = group_mean(of_node, at_corners, len(nodes))
    with np.errstate(all="ignore"):  # a damaged file may hold anything
        displacements = model.displacements_mm(result_set)
        around = np.unique(elements)
        gradients = [nodal_gradients(mesh, displacements, nodes, at_centres, around) for at_centres in (False, True)]
        strains = np.stack([kind(own) for kind in (small_strains, finite_strains) for own in gradients], axis=1)
        hoop_strains = displacements[nodes, 0] / mesh.coordinates[nodes, 0]
        levels = np.nan_to_num(von_mises(stresses), posinf=0)
        is_sane = ~np.any(np.abs(strains) > 1e30, axis=(1, 2)) & (levels < 1e30)
    upper_level = np.quantile(levels[levels > 0], 0.9) if levels.any() else 0
    return rows(Sample(stresses, strains, hoop_strains), is_sane & (levels > _LOADED * upper_level))
