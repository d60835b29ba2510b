import json
import math

import pytest

from benchmarks.validation import local
from benchmarks.validation.sources import published
from weldpeak.methods.section.outline import KEYHOLE
from weldpeak.tools.joints.joint import Joint
from weldpeak.tools.joints.local import local_stress

CRUCIFORM = "joint", "cruciform", "--plate", 10, "--attachment", 10, "--leg", 7.5, "--full-penetration", "--stress", 1


@pytest.mark.parametrize("row", published("hfmi_series"), ids=lambda row: row["series"])
def test_the_treated_series(row):
    assert local.groove_stress(local.treated_joint(row), row) == pytest.approx(row["eq_peak"], rel=0.02)


def test_the_grid_of_grooves():
    rows = published("hfmi_grid")
    found = [local.groove_stress(local.GRID_JOINT, row) for row in rows]
    assert (len(rows), found) == (32, pytest.approx([row["eq_peak"] for row in rows], rel=0.02))


@pytest.mark.parametrize("name", local.LAP_JOINTS)
def test_the_energy_of_the_laser_welded_laps(run, name):
    joint, energy = local.LAP_JOINTS[name]
    sizes = "--plate", joint.plate, "--weld", joint.weld, "--length", 16, "--grip", 70, "--stress", 1
    roots = json.loads(run("joint", "laser-lap", *sizes, "--method", "sed", "--json").out)["notches"]
    assert [local.energy(root["sed_eq_peak_mpa"]) for root in roots.values()] == pytest.approx([energy] * 2, rel=0.03)


def test_a_keyhole_at_a_long_crack():
    """Kullmer and Richard (2006): 3 K / sqrt(2 pi rho). K by Tada, with a shape factor of 1.123."""
    k = 1.123 * math.sqrt(math.pi * 400)
    joint = Joint("double-edge-crack", 4000, crack=400, stress=1)
    assert local_stress(joint, "crack", KEYHOLE) == pytest.approx(3 * k / math.sqrt(2 * math.pi), rel=0.02)


def test_the_command_prints_the_groove_beside_the_sharp_toe(run):
    toe = json.loads(run(*CRUCIFORM, "--hfmi", "--json").out)["notches"]["toe"]
    assert toe["hfmi_eq_peak_mpa"] == pytest.approx(1.840, rel=0.02)
    assert "eq. peak HFMI notch toe 135" in run(*CRUCIFORM, "--hfmi", "--method", "notch-stress").words


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--hfmi", "--groove-radius", 3), "deeper than 0.228 mm"),
        (("--hfmi", "--leg", 0.8), "along a flank that is 1.13 mm long"),
        (("--hfmi", "--plate", 1, "--groove-depth", 0.6), "cuts through the plate"),
        (("--method", "sed", "--plate", 0.5), "leaves the material"),
        (("--hfmi", "--width", 40), "no section stands for this joint"),
        (("--hfmi", "--solve", "joint.rst"), "weldpeak assess"),
        (("--grip", 15), "at least 22.5 mm"),
    ],
)
def test_what_does_not_fit_is_refused_with_its_limit(run, options, words):
    assert words in run(*CRUCIFORM, *options).refusal
