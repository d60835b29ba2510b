import dataclasses

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import weldpeak
from sample_models.tools.cruciform import Joint, section, solved_cruciform
from tests.support import meshes, models
from tests.support.meshes import mesh_of, notches_of, voxels
from weldpeak.model.boxes import pairs_within
from weldpeak.model.shapes import Shape
from weldpeak.welds.sizes import measure_sizes
from weldpeak.welds.symmetry import Plane, faces_on


def sizes_of(mesh, *planes):
    welds = notches_of(mesh)
    on_plane = np.zeros(len(welds.surface.corners), bool)
    for normal in planes:
        on_plane |= faces_on(welds.surface, Plane((0, 0, 0), normal))
    return welds, measure_sizes(welds, on_plane)


@pytest.mark.parametrize("shape", [Shape.TETRAHEDRON, Shape.BRICK])
def test_a_plane_of_symmetry_doubles_the_plate_it_cuts(shape):
    points, cells = meshes.cruciform_slab(shape)
    _, sizes = sizes_of(mesh_of(points, (shape, cells)), (0, 1, 0))
    assert sizes.thickness == pytest.approx([13] * 7 + [5] * 7)
    assert sizes.attachment == pytest.approx([5] * 7 + [13] * 7)
    assert sizes.leg == pytest.approx(8)
    assert sizes.two_sided.tolist() == [True] * 7 + [False] * 7


def test_a_whole_cruciform_measures_like_its_quarter():
    points, quads = section(Joint(), 2.0)
    mirrored = np.vstack([points * signs for signs in [(1, 1), (1, -1), (-1, 1), (-1, -1)]]).round(9) + 0.0
    points, merged = np.unique(mirrored, axis=0, return_inverse=True)
    cells = merged.reshape(4, -1)[:, quads].reshape(-1, 4)
    _, sizes = sizes_of(mesh_of(points, (Shape.QUADRILATERAL, cells)))
    assert sorted(sizes.thickness) == pytest.approx([10] * 4 + [13] * 4)
    assert sizes.two_sided.all()


def test_the_plate_of_a_t_joint_is_notched_from_one_side():
    points, quads = section(Joint(10, 8, 7, one_sided=True), 2.0)
    _, sizes = sizes_of(mesh_of(points, (Shape.QUADRILATERAL, quads)), (1, 0, 0))
    assert sizes.thickness == pytest.approx([10, 8])
    assert sizes.two_sided.tolist() == [False, True]


def test_facing_roots_share_the_ligament_and_open_slits_count_whole():
    points, quads = meshes.slit(*meshes.slit(*voxels(np.ones((16, 6))), 2, -1, 5), 2, 11, 17)
    _, sizes = sizes_of(mesh_of(points, (Shape.QUADRILATERAL, quads)))
    assert (sizes.root_length, sizes.leg, sizes.thickness) == (
        pytest.approx(5),
        pytest.approx(3),
        pytest.approx(2),
    )


@pytest.mark.parametrize("bending", [False, True])
def test_symmetry_and_antisymmetry_are_recognised_from_the_constraints(tmp_path, bending):
    found = weldpeak.assess(models.stored(tmp_path, solved_cruciform(Joint(), 2.0, bending=bending)))
    assert [line.thickness_mm for line in found.lines] == pytest.approx([13, 10])


def test_a_clamped_face_is_no_plane_of_symmetry(assessed):
    model = models.cruciform()
    clamped = dataclasses.replace(model, held=np.repeat(model.held[:, 1:2], 3, axis=1))
    assert assessed(clamped).lines[0].thickness_mm == pytest.approx(6.5)
    assert assessed(clamped, symmetry="y=0").lines[0].thickness_mm == pytest.approx(13)


def test_a_named_plane_must_touch_the_model(assessed):
    with pytest.raises(weldpeak.SettingsError, match="no face of the model lies in the plane y = 3"):
        assessed(models.cruciform(), symmetry="y=3")


def test_the_box_tree_finds_what_brute_force_finds():
    generator = np.random.default_rng(0)
    centres, points, radii = (
        generator.random((5000, 3)),
        generator.random((300, 3)),
        generator.random(5000) / 5,
    )
    found = np.column_stack(pairs_within(centres, radii, points))
    assert sorted(found.tolist()) == np.argwhere(cdist(centres, points) <= radii[:, None]).tolist()
