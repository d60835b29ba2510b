"""The worked examples and tables of Sacchet's thesis (Padova), chapters 1 and 2."""

import csv

import numpy as np
import pytest

from weldpeak.fatigue import modes
from weldpeak.fatigue.curves import STEEL
from weldpeak.methods.psm import formulas as psm
from weldpeak.methods.psm.constants import Basis, Family, constants_for

# Joint: peak stress per unit nominal stress at d = 1 mm, and its tests as nominal range and cycles.
# Tests by Maddox and Gurney, as listed in tables 2.2 to 2.8.
AS_WELDED_TESTS = {
    "Maddox": (1.919, [(200, 192e3), (140, 507e3), (100, 2937e3), (80, 4297e3)]),
    "Gurney 1": (3.840, [(150, 109e3), (120, 224e3), (100, 322e3), (65, 1153e3), (55, 2147e3)]),
    "Gurney 2": (
        2.162,
        [(260, 120e3), (220, 200e3), (180, 302e3), (140, 744e3), (120, 1180e3), (110, 2158e3)],
    ),
    "Gurney 3": (
        1.364,
        [
            (300, 135e3),
            (260, 237e3),
            (200, 407e3),
            (190, 573e3),
            (180, 665e3),
            (160, 1525e3),
            (150, 1534e3),
            (140, 2601e3),
        ],
    ),
}


def coefficients(family, angle):
    return psm.Coefficients.at(np.array([family]), np.array([float(angle)]), np.array([0.3]))


def weights(family, angle, size):
    return coefficients(family, angle).weights(np.array([size]), np.array([0.28]))[0]


@pytest.mark.parametrize(
    ("size", "peak", "f_w", "published"), [(2.0, 1.523, 1.3307, 2.023), (1.0, 1.919, 1.0613, 2.034)]
)
def test_maddox_cruciform(size, peak, f_w, published):
    found = weights(Family.BRICK8, 135, size)[0]
    assert found == pytest.approx(f_w, abs=1e-4)
    assert found * peak == pytest.approx(published, rel=2.5e-3)  # the thesis rounds the eigenvalue and e


def test_maddox_life_at_200_mpa():
    assert STEEL.opening_curve.design_life(406.75) == pytest.approx(1.13e5, rel=5e-3)
    assert STEEL.opening_curve.median_life(406.75) == pytest.approx(2.95e5 * (214 / 215) ** 3, rel=5e-3)


@pytest.mark.parametrize(
    ("joint", "k1", "eq_peak"),
    [
        ("Maddox", 2.648, 2.034),
        ("Gurney 1", 5.300, 4.070),
        ("Gurney 2", 2.983, 2.291),
        ("Gurney 3", 1.882, 1.445),
    ],
)
def test_four_joints(joint, k1, eq_peak):
    peak = AS_WELDED_TESTS[joint][0]
    assert coefficients(Family.BRICK8, 135).intensity_factors(np.ones(1))[0, 0] * peak == pytest.approx(k1, abs=1e-3)
    assert weights(Family.BRICK8, 135, 1.0)[0] * peak == pytest.approx(eq_peak, rel=2.5e-3)


def test_the_23_as_welded_tests_fall_inside_the_design_band():
    f_w = weights(Family.BRICK8, 135, 1.0)[0]
    stress, cycles = np.array(
        [(f_w * peak * nominal, life) for peak, tests in AS_WELDED_TESTS.values() for nominal, life in tests]
    ).T
    assert len(cycles) == 23
    assert np.all(cycles > STEEL.opening_curve.design_life(stress))
    assert np.all(cycles < STEEL.opening_curve.design_life(stress / 1.9))


def test_gandhi_tubular_joint():
    peaks = np.array([309.620, 285.299, 318.950, 285.678, 293.635])
    index = np.arange(5)
    averaged = psm.three_node_average(peaks, index - 1, index + 1, np.isin(index, [2, 3]))
    assert averaged[2:4] == pytest.approx([296.642, 299.421], abs=1e-3)
    assert weights(Family.TETRA4, 135, 2.0)[0] * averaged[3] == pytest.approx(504.39, rel=2.5e-3)


def test_mixed_mode_at_a_root():
    f_w = weights(Family.BRICK8, 0, 0.2)
    assert f_w == pytest.approx([0.6341, 2.4744, 1.5556], abs=1e-4)
    assert modes.equivalent(f_w * [100, 30, 20]) == pytest.approx(102.46, abs=0.01)
    assert modes.biaxiality(f_w * [100, 30, 20]) == pytest.approx(1.611, abs=1e-3)


def test_biaxiality_at_its_ends():
    assert modes.biaxiality(np.array([[1.0, 0, 0], [0, 0, 1], [0, 0, 0]])).tolist() == [0, np.inf, 0]


def test_peak_stress_of_a_plate_along_x():
    turn = np.radians(-112.5)
    bisector, tangent = np.array([[np.cos(turn), np.sin(turn), 0]] * 6), np.array([[0, 0, 1.0]] * 6)
    opening = psm.peak_stresses(np.eye(6), tangent, bisector)[:, 0]
    assert opening == pytest.approx([0.8536, 0.1464, 0, -0.7071, 0, 0], abs=1e-4)


@pytest.mark.parametrize(
    ("family", "angle", "mode", "k_fe", "basis"),
    [
        (Family.BRICK8, 140, 0, 1.38, Basis.TABLE),
        (Family.BRICK8, 150, 0, 1.667, Basis.FIT),
        (Family.TETRA4, 150, 0, 1.915, Basis.FIT),
        (Family.TETRA10, 150, 0, 1.434, Basis.FIT),
        (Family.TETRA10, 135, 1, 0, Basis.NOT_SINGULAR),
        (Family.BRICK20, 135, 0, 1.05, Basis.TABLE),
        (Family.BRICK20, 0, 1, 1.63, Basis.BORROWED),
    ],
)
def test_the_table_holds_near_its_angles_and_the_fits_elsewhere(family, angle, mode, k_fe, basis):
    found = constants_for(np.array([family]), np.array([float(angle)]))
    assert (found.k_fe[0, mode], found.basis[0, mode]) == (pytest.approx(k_fe, abs=1e-3), basis)


def test_the_fits_reach_the_exact_limit_of_a_flat_surface():
    found = constants_for(np.array([Family.BRICK8, Family.TETRA4, Family.TETRA10]), np.full(3, 180.0))
    assert found.k_fe[:, [0, 2]] == pytest.approx(np.sqrt(2 * np.pi), rel=7e-3)


def test_every_published_constant(test_data):
    families = {"plane4_brick8": Family.BRICK8, "tetra4": Family.TETRA4, "tetra10": Family.TETRA10}
    rows = list(csv.DictReader((test_data / "reference" / "psm_kfe_constants.csv").read_text("utf-8").splitlines()))
    assert len(rows) == 28
    for row in rows:
        family, angle, mode = families[row["element"]], float(row["opening_angle_deg"]), int(row["mode"]) - 1
        constants = coefficients(family, angle).constants
        found = constants.k_fe[0, mode], 100 * constants.tolerance[0, mode], constants.least_ratio[0, mode]
        assert found == pytest.approx([float(row[key]) for key in ("k_fe", "tolerance_pct", "min_a_over_d")])
        assert weights(family, angle, 1.0)[mode] == pytest.approx(float(row["f_w_d1mm_steel"]), abs=1e-4)
