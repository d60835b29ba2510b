"""Splitting must lose no material and leave no crack, whatever the shapes and the edges."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sample_models.tools.grids import split_bricks
from tests.support import meshes
from weldpeak.model.shapes import Shape
from weldpeak.patches.fine_mesh import FineMesh
from weldpeak.patches.patch import Patch
from weldpeak.patches.tetrahedra import Tetrahedra
from weldpeak.welds.free_surface import free_surface


@pytest.mark.parametrize("shape", [Shape.TETRAHEDRON, Shape.PYRAMID, Shape.WEDGE, Shape.BRICK])
@settings(max_examples=5)
@given(seed=st.integers(0, 1000), share=st.floats(0.2, 0.8))
def test_a_box_keeps_its_volume_and_its_surface(shape, seed, share):
    random = np.random.default_rng(seed)
    points, cells = split_bricks(*meshes.voxels(np.ones((2, 3, 2), bool)), shape)
    renumbered = random.permutation(len(points))
    mesh = meshes.mesh_of(points[np.argsort(renumbered)], (shape, renumbered[cells]))
    patch = Patch.of(mesh, np.arange(len(cells)))
    tetrahedra = Tetrahedra.filling(patch, np.zeros((0, 2), int), np.zeros(0, bool))
    for _ in range(2):
        tetrahedra = tetrahedra.split(tetrahedra.edges[random.random(len(tetrahedra.edges)) < 0.3], share)

    fine = FineMesh.of(patch, tetrahedra)
    surface = free_surface(mesh)
    boundary = fine.boundary()
    faces = fine.surface_faces(boundary, surface.elements, surface.corners)
    first, second, third = np.moveaxis(fine.points[boundary.nodes[:, :3]], 1, 0)
    areas = np.cross(second - first, third - first) / 2 * boundary.outward[:, None]
    assert (fine.volumes.sum(), np.linalg.norm(areas, axis=1).sum()) == pytest.approx((12, 32))
    assert np.all(np.sum(areas * surface.normals[faces], axis=1) > 0)
    assert faces.min() >= 0
