"""The nodal forces that a patch is loaded by, on solutions that Ansys wrote."""

import numpy as np
import pytest

import weldpeak
from weldpeak.model.model import Material
from weldpeak.patches.coarse_solution import NodeKinds, Stored, read_solution
from weldpeak.patches.patch import Patch
from weldpeak.welds.free_surface import free_surface


@pytest.mark.parametrize(
    "name", ["beam_static_186_v201", "degenerate_186_187_v222", "steps_185_v211", "two_materials_185_v242"]
)
def test_the_nodes_inside_an_ansys_model_are_in_balance(ansys_files, name):
    model = weldpeak.read(ansys_files / f"{name}.rst", "mm")
    patch = Patch.of(model.mesh, np.arange(len(model.mesh.shapes)))
    surface = free_surface(model.mesh)
    inside = ~np.isin(patch.nodes, np.append(surface.corners, surface.midsides))
    nodes = NodeKinds(np.ones_like(inside), inside, np.zeros_like(inside))
    displacements = model.results.displacements(1)[patch.nodes, None]
    found = read_solution(patch, Stored.of(model, patch, (1,), displacements, Material(2e5, 0.3)), nodes)
    assert np.linalg.norm(found.forces[inside], axis=2).sum() < 1e-3 * found.force_levels[inside].sum()
