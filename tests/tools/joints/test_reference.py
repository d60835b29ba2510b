import numpy as np
import pytest

import weldpeak
from benchmarks.validation import intensities
from benchmarks.validation.sources import joint_of, published, solved
from weldpeak.tools.joints.joint import Joint
from weldpeak.tools.joints.reference import reference_intensities


# The validation solves every row.
@pytest.mark.parametrize("row", published("toe_k1")[::5], ids=lambda row: row["case"])
def test_the_graded_solver_gives_the_known_k1(row):
    k1 = reference_intensities(joint_of(row, gap=0.1, stress=1))["toe"][0]
    assert (k1, k1) == (pytest.approx(row["recomputed"], rel=0.005), pytest.approx(row["printed"], rel=0.03))


@pytest.mark.parametrize(
    ("joint", "notch", "k", "within"),
    [
        (Joint("double-edge-crack", 50, crack=5, stress=1), "crack", [4.425, 0, 0], 0.01),  # Bianchin
        (Joint("edge-crack", 25, crack=4, stress=1), "crack", [4.558, 0, 0], 0.005),  # Tada
        (Joint("edge-crack", 25, crack=4, stress=1, load="bending"), "crack", [3.691, 0, 0], 0.005),  # Brown
        (Joint("tube", 8, 12, 8, radius=28), "toe", [316.4, 0, 0], 0.005),  # independent graded solves
        (Joint("tube", 8, 12, 8, radius=28, load="torsion"), "toe", [0, 0, 281.3], 0.005),
        (Joint("cruciform", 100, 20, 10, width=80, stress=1), "toe", [3.34, 0, 0], 0.03),  # Giacomini's submodels
        (Joint("cruciform", 10, 20, 5, width=80, stress=1, load="bending"), "toe", [2.24, 0, 0], 0.03),
    ],
    ids=str,
)
def test_other_joints(joint, notch, k, within):
    assert reference_intensities(joint)[notch] == pytest.approx(k, abs=within * max(k))


# The table "Coarse meshes" of the validation page, for `weldpeak joint --solve`. For each line: the stated scatter of
# the PSM.
PROMISED = {
    "cruciform": {"toe": 0.12},
    "tee": {"toe": 0.12},
    "load-carrying": {"toe": 0.12, "root": 0.18},
    "lap": {"toe": 0.12, "clamped toe": 0.12, "root": 0.21, "clamped root": 0.21},
    "tube": {"toe": 0.11, "flange toe": 0.11},
    "double-edge-crack": {"crack": 0.17},
    "edge-crack": {"crack": 0.17},
}
HALF_A_PER_CENT = 0.005  # the rounding of the scatter, and the room left for another release of the mesher


@pytest.mark.parametrize("joint", intensities.OTHER_JOINTS, ids=lambda joint: joint.kind)
def test_coarse_solves_keep_to_the_documented_errors_of_both_methods(joint):
    rows = list(intensities.against_reference(joint, weldpeak.assess(solved(joint), method="integral")))
    assert [name for name, *_ in rows] == list(PROMISED[joint.kind])
    for name, psm, integral, stated_scatter in rows:
        scatter = PROMISED[joint.kind][name]
        assert np.abs(integral - 1).max() < 0.03 + HALF_A_PER_CENT
        assert stated_scatter == pytest.approx(scatter, abs=HALF_A_PER_CENT)
        assert np.mean(np.abs(psm - 1) < scatter) >= 0.9  # the table marks two lines with nodes outside
        assert psm.max() > 1 - scatter


def test_the_gusset_is_critical_at_its_end_toe():
    joint = Joint("gusset", 12, 8, 7, length=40, width=50)
    found = weldpeak.assess(solved(joint), method="integral")
    assert found.critical.xyz_mm[:2] == pytest.approx((27, 6))
    assert found.critical.integral.k[0] == pytest.approx(reference_intensities(joint)["toe"][0], rel=0.03)


def test_a_crack_in_a_plane_of_symmetry_is_one_root_in_pure_mode_one():
    found = weldpeak.assess(solved(Joint("edge-crack", 25, crack=6, load="bending")))
    (line,) = found.lines
    point = line.points[len(line.points) // 2]
    assert (line.kind, point.root_length_mm, point.leg_mm) == ("root", pytest.approx(6), pytest.approx(19))
    assert (point.psm.k[1:], point.integral.k[1:]) == ((0, 0), (0, 0))
    assert "crack-on-symmetry-plane" in [notice.code for notice in line.warnings]


def test_the_t_stress_of_an_edge_crack():
    """Fett (1998) gives T = -0.59 of the stress for a / W = 0.2 in tension."""
    line = weldpeak.assess(solved(Joint("edge-crack", 25, crack=5), 0.8)).lines[0]
    assert line.points[7].integral.t_stress_mpa == pytest.approx(-59, abs=3)
