"""What no file written by Ansys is at hand for, on files of our own writer."""

import dataclasses
import os
import sys

import numpy as np
import psutil
import pytest
from scipy.spatial.transform import Rotation

import weldpeak
from sample_models.tools.grids import split_bricks, with_midsides
from tests.support import meshes, models
from weldpeak.model.shapes import Shape
from weldpeak.model.tensors import as_components, as_matrices
from weldpeak.tools.joints.rst_writer import Block

STRESS = np.array([10.0, 20, 30, 4, 5, 6])


def graded(corners):
    return STRESS * corners[..., :1]


def bar(routine=185, stress=graded, **fields):
    points, cells = meshes.voxels(np.ones((4, 2, 2)))
    if routine == 186:
        points, cells = with_midsides(points, Shape.BRICK, cells)
    return models.solved(points, models.block(routine, cells, points, stress), **fields)


def all_stresses(model):
    return model.nodal_stress(model.mesh.node_numbers)


def overwrite(path, word, value):
    words = np.fromfile(path, "<i4")
    words[word] = value
    words.tofile(path)


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize("spacing", [1, 7, 40_000_000])
def test_node_numbers_are_labels_in_any_order(tmp_path, sparse, spacing):
    written = bar(node_numbers=1 + spacing * np.random.default_rng(0).permutation(45))
    written.displacements[0] = written.points / 100
    model = weldpeak.read(models.stored(tmp_path, written, sparse=sparse))
    assert model.nodal_stress(written.numbers) == pytest.approx(graded(written.points))
    assert model.nodal_displacement(written.numbers) == pytest.approx(written.points / 100)


def test_midside_nodes_have_no_stress_and_may_be_dropped(tmp_path):
    written = bar(186)
    written.blocks[0].cells[:, 16:] = -1
    stresses = all_stresses(weldpeak.read(models.stored(tmp_path, written)))
    assert stresses[:45] == pytest.approx(graded(written.points[:45]))
    assert np.isnan(stresses[45:]).all()


def test_a_collapsed_element_counts_once_at_its_repeated_node(tmp_path):
    points, cells = meshes.voxels(np.ones((2, 1, 1)))
    wedge = cells[1:, [1, 0, 3, 3, 5, 4, 7, 7]]
    written = models.solved(
        points, models.block(185, cells[:1], points, 0 * STRESS), models.block(185, wedge, points, STRESS)
    )
    assert weldpeak.read(models.stored(tmp_path, written)).nodal_stress([wedge[0, 2] + 1])[0] == pytest.approx(
        STRESS / 2
    )


@pytest.mark.parametrize("triples", [1, 8])
def test_element_and_nodal_axes_turn_about_z_then_x_then_y(tmp_path, triples):
    angles = np.array([30.0, -50, 70])
    axes = Rotation.from_euler("ZXY", angles, degrees=True).as_matrix()
    written = bar(stress=as_components(axes.T @ as_matrices(STRESS) @ axes), nodal_angles=np.tile(angles, (45, 1)))
    written.blocks[0] = dataclasses.replace(written.blocks[0], euler_angles=np.tile(angles, (1, 16, triples)))
    written.displacements[0] = [0, 2, 0]
    model = weldpeak.read(models.stored(tmp_path, written))
    assert model.nodal_stress([1])[0] == pytest.approx(STRESS, abs=1e-5)
    assert model.nodal_displacement([1])[0] == pytest.approx(2 * axes[:, 1])


def test_elements_without_results_do_not_shift_those_of_the_solids(tmp_path):
    written = bar()
    written.blocks.insert(0, Block(174, np.array([[0, 1, 4, 3]]), key_options={12: 5}))
    model = weldpeak.read(models.stored(tmp_path, written))
    assert all_stresses(model) == pytest.approx(graded(written.points))
    assert (model.skipped_elements, model.contact.bonded) == ({"CONTA174": 1}, True)


@pytest.mark.skipif(sys.platform == "win32", reason="NTFS fills the hole with 17 GB of zeros")
@pytest.mark.parametrize("word", [2**31 + 5, 2**32 + 5])
def test_records_beyond_two_to_the_31_words(tmp_path, word):
    path = models.stored(tmp_path, bar(), data_from_word=word)
    try:
        assert all_stresses(weldpeak.read(path)) == pytest.approx(graded(bar().points))
    finally:
        path.unlink()


@pytest.mark.parametrize(("modulus", "length"), [(2.1e5, 1), (7e4, 1), (2e11, 1000), (2.9e7, 25.4), (1e7, 25.4)])
def test_units_are_inferred_from_the_modulus(tmp_path, modulus, length):
    model = weldpeak.read(models.stored(tmp_path, bar(unit_code=-1, materials={1: (modulus, 0.3)})))
    assert model.mesh.coordinates.max() == pytest.approx(4 * length)


def test_a_model_of_unknown_units_opens_but_gives_no_stress(tmp_path):
    path = models.stored(tmp_path, bar(stress=STRESS, unit_code=-1, materials={1: (1.7e7, 0.3)}))
    with pytest.raises(weldpeak.SettingsError, match="--units"):
        weldpeak.read(path).nodal_stress([1])
    assert weldpeak.read(path, "in").nodal_stress([1])[0] == pytest.approx(STRESS / 145.0377, rel=1e-6)


def test_the_file_is_opened_read_only_and_closed_again(tmp_path):
    path = models.stored(tmp_path, bar())
    path.chmod(0o444)
    opened = []
    sys.addaudithook(
        lambda event, args: opened.append(args[2]) if event == "open" and str(args[0]) == str(path) else None
    )
    model = weldpeak.read(path)
    assert np.isfinite(all_stresses(model)).all()
    assert opened
    assert not any(flags & (os.O_WRONLY | os.O_RDWR) for flags in opened)
    if sys.platform == "linux":
        assert str(path) not in type(path)("/proc/self/maps").read_text("utf-8")
    path.rename(tmp_path / "moved.rst")  # fails on Windows while the file is open
    with pytest.raises(weldpeak.ResultFileError, match="no longer be opened"):
        all_stresses(model)


def test_a_file_solved_again_is_not_mixed_with_the_old_mesh(tmp_path):
    model = weldpeak.read(models.stored(tmp_path, bar()))
    models.stored(tmp_path, bar(186))
    with pytest.raises(weldpeak.ResultFileError, match="has changed"):
        all_stresses(model)


def test_parts_are_merged_and_their_cut_faces_are_no_notches(tmp_path):
    whole = models.cruciform()
    cells, stresses = whole.blocks[0].cells, whole.blocks[0].stresses
    chequered = np.arange(len(cells)) % 2
    for rank in 0, 1:
        nodes, local = np.unique(cells[chequered == rank], return_inverse=True)
        block = dataclasses.replace(
            whole.blocks[0], cells=local.reshape(-1, 8), stresses=stresses[:, chequered == rank]
        )
        part = models.solved(
            whole.points[nodes], block, node_numbers=nodes + 1, header_items={48: len(whole.points) + 1}
        )
        if rank:  # a node of its own, as every real part has
            extra = {
                "points": np.vstack([part.points, [0, 0, -9]]),
                "node_numbers": np.append(nodes + 1, 9999),
            }
            part = dataclasses.replace(part, displacements=np.zeros((1, len(nodes) + 1, 3)), **extra)
        models.stored(tmp_path, part, f"job_{rank}.rst", first_element=1 + rank * len(cells))
    found = weldpeak.assess(tmp_path / "job_1.rst")
    assert [line.length_mm for line in found.lines] == pytest.approx([12, 12])


def test_zlib_records_are_refused(tmp_path, run):
    path = models.stored(tmp_path, bar())
    overwrite(path, weldpeak.read(path).results.parts[0].header.geometry + 1, 0x20 << 24)
    assert "/FCOMP,RST,0" in run("assess", path).refusal


@pytest.mark.parametrize("share", [0.01, 0.3, 0.99])
def test_a_cut_file_is_refused(tmp_path, run, share):
    path = models.stored(tmp_path, bar())
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    assert "cut short" in run("assess", path).refusal


def test_a_model_past_the_size_limit_is_refused_at_once(tmp_path, run):
    path = models.stored(tmp_path, bar())
    overwrite(path, weldpeak.read(path).results.parts[0].header.geometry + 2 + 4, 60_000_000)
    assert "50,000,000" in run("assess", path).refusal


def test_a_corrupt_word_never_gives_a_traceback(tmp_path):
    path = models.stored(tmp_path, models.cruciform(size=4.0, layers=2))
    intact = np.fromfile(path, "<i4")
    generator = np.random.default_rng(0)
    refused = 0
    for word in generator.choice(np.flatnonzero(intact), 300):
        words = intact.copy()
        words[word] = generator.choice([0, -1, 1, 7, 2**31 - 1, -(2**31), int(intact[word]) ^ 1])
        words.tofile(path)
        try:
            weldpeak.assess(path)
        except weldpeak.WeldpeakError:
            refused += 1
    assert refused > 30


def test_a_refused_file_is_not_kept_mapped_by_the_error(tmp_path):
    """On Windows a mapped file cannot be written, which would block the next solve."""
    path = models.stored(tmp_path, models.cruciform(size=4.0, layers=2))
    words = np.fromfile(path, "<i4")
    errors = []
    for start in np.linspace(200, len(words), 36, endpoint=False).astype(int):
        np.concatenate([words[:start], np.full(40, 7, "<i4"), words[start + 40 :]]).tofile(path)
        try:
            weldpeak.assess(path, method="psm")
        except weldpeak.WeldpeakError as error:
            errors.append(error)
        assert not [one for one in psutil.Process().memory_maps() if one.path.endswith(path.name)]
    assert errors


def test_one_longer_element_among_many_keeps_all_its_nodes(tmp_path):
    """The reader guesses the longest record from a sample, which misses the brick."""
    points, bricks = meshes.voxels(np.ones((4, 4, 4)))
    tetrahedra = split_bricks(points, bricks[1:], Shape.TETRAHEDRON)[1]
    blocks = models.block(285, tetrahedra, points), models.block(185, bricks[:1], points)
    mesh = weldpeak.read(models.stored(tmp_path, models.solved(points, *blocks))).mesh
    (brick,) = mesh.corners[mesh.shapes == Shape.BRICK]
    np.testing.assert_array_equal(mesh.coordinates[brick], points[bricks[0]])
