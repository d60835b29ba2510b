"""Real solves, from the mesh to the stress, against published and fine-mesh values."""

import numpy as np
import pytest

import weldpeak
from sample_models.tools.cruciform import Joint, solved_cruciform
from sample_models.tools.solver import solve, surface_load
from tests.support import meshes, models
from weldpeak.tools.joints.rst_writer import Block


def cracked_plate(depth):
    """Half of a 50 x 100 plate with two edge cracks, under 1 MPa, in squares of a third of the crack."""
    size = depth / 3
    counts = round(25 / size), round(100 / size)
    points, quads = meshes.voxels(
        np.ones(counts), [np.linspace(0, 25, counts[0] + 1), np.linspace(-50, 50, counts[1] + 1)]
    )
    points, quads = meshes.slit(points, quads, 0, -1, depth)
    x, y = points.T
    held = np.column_stack([x == 25, (x == 25) & np.isclose(y, 0)])
    load = surface_load(points, quads, np.abs(y) == 50, lambda at: np.sign(at) * [0, 1])
    (solution,) = solve(points, quads, held, [load])
    return models.solved(
        points, Block(182, quads, solution.stresses.reshape(1, len(quads), -1), {1: 3, 3: 2}), held=held
    )


# Bianchin (Padova thesis), table 2.3: the peak stress that Ansys gave, to its last printed digit.
@pytest.mark.parametrize(("depth", "peak", "k1"), [(3, 2.463, 3.399), (5, 2.457, 4.377), (15, 2.705, 8.348)])
def test_the_double_edge_cracked_plate_gives_the_published_peak_stress(assessed, depth, peak, k1):
    found = assessed(cracked_plate(depth), scale=1)
    (line,) = found.lines
    assert (line.kind, line.opening_angle_deg) == ("root", 0)
    assert found.critical.psm.peak_mpa == pytest.approx([peak, 0, 0], abs=5e-4)
    assert found.critical.psm.k[0] == pytest.approx(k1, rel=5e-4)
    assert (found.critical.root_length_mm, found.critical.leg_mm) == pytest.approx((depth, 25 - depth))
    assert models.codes(found) - {"life-out-of-range", "no-integral"} == ({"coarse-mesh"} if depth == 15 else set())


# K1 per unit nominal stress, from fine meshes. Giacomini gives the constant 1.38 a band of 6 %.
@pytest.mark.parametrize(
    ("joint", "size", "bending", "k1"),
    [
        (Joint(13, 10, 8), 1.0, False, 2.661),
        (Joint(13, 10, 8), 2.0, False, 2.661),
        (Joint(13, 10, 8), 1.0, True, 2.105),
        (Joint(100, 220, 15), 4.0, False, 5.348),
        (Joint(6, 6, 6, one_sided=True), 1.0, True, 1.889),
    ],
)
def test_plane_joints_give_their_fine_mesh_stress_intensity(assessed, joint, size, bending, k1):
    found = assessed(solved_cruciform(joint, size, stress=1, bending=bending))
    assert found.critical.xyz_mm[:2] == pytest.approx(joint.plate_toe)
    assert found.critical.psm.k[0] == pytest.approx(k1, rel=0.06)


def test_the_cruciform_sample_is_no_ansys_mesh_so_the_integral_governs(samples):
    found = weldpeak.assess(samples / "cruciform.rst")
    point = found.critical
    assert (point.method, "other-solver" in found.line(1).method_reason) == ("integral", True)
    assert (point.eq_peak_mpa, point.psm.eq_peak_mpa) == (
        pytest.approx(204.7, rel=0.01),
        pytest.approx(204.7, rel=0.04),
    )
    assert point.difference == pytest.approx(point.psm.eq_peak_mpa / point.integral.eq_peak_mpa - 1)
    assert point.life_cycles == pytest.approx(2e6 * (156 / point.eq_peak_mpa) ** 3)
    assert models.codes(found) == {"life-out-of-range"}
    by_psm = weldpeak.assess(samples / "cruciform.rst", method="psm")
    assert (by_psm.critical.integral, "other-solver" in models.codes(by_psm)) == (None, True)


def test_the_local_methods_on_a_plane_model(assessed):
    """The references are from independent graded solves."""
    model, treated = solved_cruciform(Joint(), 1.0), {"hfmi": True, "yield_strength": 420, "load_ratio": 0.1}
    found = [assessed(model, **options) for options in ({"method": "sed"}, treated, {"method": "notch-stress"})]
    assert [one.critical.eq_peak_mpa for one in found] == pytest.approx([205.2, 195.0, 260.6], rel=0.02)


def test_where_its_constants_hold_the_psm_governs_and_the_integral_checks_it(assessed):
    model = solved_cruciform(Joint(), 1.0, layers=6)
    found = assessed(model)
    assert (found.critical.method, "methods-disagree" in models.codes(found)) == ("psm", False)
    assert "204" in models.message(assessed(model, element_size=0.8), "methods-disagree")


def test_the_tube_sample_in_torsion_takes_the_netgen_profile(samples):
    found = weldpeak.assess(samples / "tube_flange.rst", set=1)
    line = found.line(found.critical.line)
    assert found.critical.eq_peak_mpa == pytest.approx(273.5, rel=0.12)
    assert (found.critical.method, found.critical.psm.k_fe_basis[2]) == ("psm", "profile")
    assert [point.integral.eq_peak_mpa for point in line.points] == pytest.approx([273.5] * len(line.points), rel=0.03)
    lives = {one.curve: one.life_cycles for one in found.critical.curve_lives}
    assert lives["steel, mixed mode"] == pytest.approx(2e6 * (257 / found.critical.eq_peak_mpa) ** 5)
    assert found.critical.along_weld.shear_mpa == pytest.approx(100, rel=0.06)
    assert (line.closed, line.length_mm) == (True, pytest.approx(2 * np.pi * 28))
    assert (line.thickness_mm, found.critical.leg_mm) == (pytest.approx(8, rel=2e-3), pytest.approx(8, rel=0.02))
    assert not any(point.excluded for point in line.points)
    assert models.codes(line) == set()


def test_the_tube_sample_in_bending_is_critical_at_the_outer_fibre(samples):
    x, y, _ = weldpeak.assess(samples / "tube_flange.rst").critical.xyz_mm
    assert (abs(x), y) == (pytest.approx(28, abs=2), pytest.approx(20))
