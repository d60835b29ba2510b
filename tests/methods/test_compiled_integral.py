"""The kernels of the integral: against exact fields, and against NumPy's quadrature."""

import dataclasses
import json
import subprocess
import sys

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import weldpeak
from benchmarks.panel import stiffened_panel
from benchmarks.validation import structures
from tests.support import notch_fields
from weldpeak.methods.integral import engine, evaluation, method
from weldpeak.methods.integral.compiled import kernel, quadrature
from weldpeak.model.shapes import Shape
from weldpeak.model.tensors import rotated
from weldpeak.tools.joints.rst_writer import write_rst

SOLIDS = [(shape, quadratic) for shape in Shape if shape >= Shape.TETRAHEDRON for quadratic in (False, True)]


@pytest.fixture
def uncorrected(monkeypatch):
    """An exact field has none of the false stiffness that a patch at the root would measure."""
    monkeypatch.setattr(method, "_relief", lambda case, *_: np.full(case.count, np.nan))


@pytest.fixture
def by_kernels(monkeypatch):
    """Gives K, T and the ring's radius (points, 5) at every point of a model, and fails if a kernel cannot run."""

    def intensities(model, **options):
        with monkeypatch.context() as patch:
            patch.setattr(engine, "COMPILED_FROM_VALUES", 0)
            patch.setattr(engine.Quadrature, "work", lambda *_: pytest.fail("NumPy stood in"))
            return by_numpy(model, **options)

    return intensities


def by_numpy(model, **options):
    details = weldpeak.assess(model, method="integral", **options).table.details["integral"]
    return np.column_stack([details.k, details.t_stress_mpa, details.ring_radius_mm])


def assert_same(found, expected):
    assert np.isfinite(expected[:, 0]).sum() >= 3
    np.testing.assert_allclose(found, expected, atol=1e-4 * np.nanmax(expected))


def exact_field(folder, opening, k, shape, quadratic, deform=lambda points: points):
    points, cells = notch_fields.sector(opening, shape, quadratic, 8)
    moved, stress = notch_fields.exact(points, opening, k, t_stress=20 * (opening == 0))
    turn = Rotation.from_rotvec([0.5, -1, 0.8]).as_matrix()
    fields = moved @ turn.T, rotated(stress, turn)
    path = notch_fields.stored(folder / "field.vtu", deform(points) @ turn.T + 50, cells, shape, quadratic, *fields)
    return weldpeak.read(path)


@pytest.mark.usefixtures("uncorrected")
@pytest.mark.parametrize(("shape", "quadratic"), SOLIDS)
@pytest.mark.parametrize(("opening", "k"), [(0, [100, 60, 40]), (135, [100, 0, 40])])
def test_every_solid_element_returns_the_k_of_an_exact_field(by_kernels, tmp_path, shape, quadratic, opening, k):
    found = by_kernels(exact_field(tmp_path, opening, k, shape, quadratic), units="mm", material="steel")
    assert np.nanmin(np.abs(found[:, :3] - k).max(axis=1)) < 0.5


@pytest.mark.usefixtures("uncorrected")
def test_a_line_that_bends_twists_and_opens_reads_as_by_numpy(by_kernels, tmp_path, monkeypatch):
    def distorted(points):
        x, y, z = (points - [0, 0, points[:, 2].mean()]).T
        turned = (x + 1j * y * (1 + 0.02 * z)) * np.exp(0.03j * z)
        return np.column_stack([turned.real + 0.004 * z**2, turned.imag, z])

    # The field no longer belongs to the shape, which must not keep the two from being compared.
    monkeypatch.setattr("weldpeak.methods.integral.intensities._MOST_MISFIT", np.inf)
    model = exact_field(tmp_path, 90, [100, 30, 40], Shape.TETRAHEDRON, True, distorted)
    steel = {"units": "mm", "material": "steel"}
    assert np.ptp(weldpeak.assess(model, method="psm", **steel).lines[0].table.opening_angle_deg) > 2
    assert_same(by_kernels(model, **steel), by_numpy(model, **steel))


@pytest.mark.parametrize("sample", ["cruciform", "tube_flange"])
def test_a_sample_that_is_heated_and_carried_far_away_reads_as_by_numpy(by_kernels, samples, monkeypatch, sample):
    model = weldpeak.read(samples / f"{sample}.rst")
    stored = type(model.results).displacements
    moved = 50 + 1e-3 * model.mesh.coordinates
    monkeypatch.setattr(type(model.results), "displacements", lambda results, number: stored(results, number) + moved)
    assert_same(by_kernels(model), by_numpy(model))


@pytest.mark.usefixtures("uncorrected")
def test_lines_that_turn_corners_and_a_root_read_as_by_numpy(by_kernels):
    model = structures.model_of(structures.hollow_section(), 2.4)
    assert_same(by_kernels(model), by_numpy(model))


def test_dropped_midside_nodes_read_as_by_numpy(by_kernels, samples):
    model = weldpeak.read(samples / "tube_flange.rst")
    midsides = np.where(model.mesh.midsides % 23 == 0, -1, model.mesh.midsides)
    model = dataclasses.replace(model, mesh=dataclasses.replace(model.mesh, midsides=midsides))
    assert_same(by_kernels(model), by_numpy(model))


def test_a_missing_displacement_leaves_no_value(by_kernels, samples, monkeypatch):
    model = weldpeak.read(samples / "tube_flange.rst")
    whole = weldpeak.assess(model, method="integral")
    expected = by_numpy(model)
    distances = np.linalg.norm(model.mesh.coordinates - whole.critical.xyz_mm, axis=1)
    holed = model.results.displacements(len(model.sets))
    holed[np.abs(distances - whole.critical.integral.ring_radius_mm / 2).argmin()] = np.nan
    monkeypatch.setattr(type(model.results), "displacements", lambda results, number: holed.copy())
    found = by_kernels(model)
    is_left = np.isfinite(found[:, 0])
    assert not is_left[whole.table.node == whole.critical.node].any()
    assert_same(found[is_left], expected[is_left])


RUN = """
import json, sys, weldpeak
from weldpeak.methods.integral import engine
engine.COMPILED_FROM_VALUES = int(sys.argv[2])
stress = weldpeak.assess(sys.argv[1], method="integral").critical.eq_peak_mpa
print(json.dumps([stress, "numba" in sys.modules, "llvmlite" in sys.modules]))
"""


def in_a_new_process(path, from_values=0):
    """The critical stress; whether Numba was loaded, and whether LLVM was."""
    command = [sys.executable, "-c", RUN, str(path), str(from_values)]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def test_a_second_run_loads_no_numba(by_kernels, samples):
    path = samples / "cruciform.rst"
    stress = pytest.approx(weldpeak.assess(path, method="integral").critical.eq_peak_mpa, rel=1e-5)
    by_kernels(path)
    assert in_a_new_process(path) == [stress, False, True]


def test_a_small_model_loads_no_compiler(samples):
    assert in_a_new_process(samples / "tube_flange.rst", engine.COMPILED_FROM_VALUES)[1:] == [False, False]


@pytest.mark.spoils_kernels
def test_if_a_late_kernel_fails_numpy_starts_again(samples, monkeypatch):
    expected = by_numpy(samples / "cruciform.rst")
    monkeypatch.setattr(engine, "COMPILED_FROM_VALUES", 0)
    monkeypatch.setattr(quadrature, "_SPLIT", kernel("at_slots", "unknown"))
    np.testing.assert_array_equal(by_numpy(samples / "cruciform.rst"), expected)


def test_many_sets_give_what_each_gives_alone(by_kernels, tmp_path, monkeypatch):
    """The sets are multiples of the first, by the cosine of their index."""
    monkeypatch.setattr(evaluation, "_SETS_AT_ONCE", (4, 4))
    write_rst(tmp_path / "panel.rst", stiffened_panel(4000, sets=11))
    model = weldpeak.read(tmp_path / "panel.rst")
    of_first = by_numpy(model, envelope="1,zero")[:, :3]
    assert_same(by_kernels(model, envelope="all")[:, :3], np.ptp(np.cos(np.arange(11))) * of_first)
    assert_same(by_kernels(model, envelope="2,3,5,6,7,8,9,10,11,zero")[:, :3], (np.cos(6) - np.cos(9)) * of_first)
