import json
import re
import shutil
import subprocess

import numpy as np
import pytest

import weldpeak
from benchmarks.validation import intensities
from tests.ansys.fake_mapdl import statements
from tests.support import models
from weldpeak.methods.psm.profile_file import load_profile
from weldpeak.readers.tables.table import read_table
from weldpeak.tools.joints.calibration import JOINTS, calibrate, mean_and_band
from weldpeak.tools.joints.solid import Solid

TEE = "tee", "--plate", 6, "--attachment", 6, "--leg", 6


def test_without_an_output_the_reference_is_printed(run):
    assert re.search(r"toe 135 16[34]\.\d", run("joint", *TEE).words)
    assert json.loads(run("joint", *TEE, "--load", "Bending", "--json").out)["notches"]["toe"]["k"][0] == pytest.approx(
        190.7, rel=0.01
    )


def test_a_joint_is_solved_assessed_and_written(run, tmp_path):
    files = [tmp_path / name for name in ("tee.rst", "tee.inp", "tee.step")]
    outcome = run(
        "joint", *TEE, "--full-penetration", "--solve", files[0], "--apdl", files[1], "--step", files[2], "--json"
    )
    assert json.loads(outcome.out)["critical"]["integral"]["k"][0] == pytest.approx(164.3, rel=0.02)
    assert sorted(tmp_path.iterdir()) == sorted(files)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("tee --plate 6 --leg 6", "Give --attachment"),
        ("tee --plate 6 --attachment 6 --leg 6 --radius 9", "--radius does not apply"),
        ("tee --plate 6 --attachment 6 --leg 0", "must be above"),
        ("tee --plate 6 --attachment 6 --leg 6 --load torsion", "tension or bending"),
        ("lap --plate 6 --leg 7 --length 20", "at most the plate, 6 mm"),
        ("tube --plate 8 --attachment 9 --leg 5 --radius 8", "0.9 of the radius"),
        ("gusset --plate 8 --attachment 8 --leg 9 --length 50 --width 25", "width less the attachment"),
        ("double-edge-crack --plate 50 --crack 25", "0.45 of the plate"),
        ("tee --plate 6 --attachment 6 --leg 6 --size 0.05 --solve a.rst", "the limit is 250,000"),
        ("tube --plate 8 --attachment 9 --leg 5 --radius 28 --element solid185 --apdl a.inp", "solid187"),
        ("tee --plate 6 --attachment 6 --leg 6 --apdl file.rst", "only for that"),
        ("butt --plate 6", "cruciform or"),
    ],
)
def test_dimensions_that_make_no_joint(run, arguments, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert words in run("joint", *arguments.split()).refusal
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("element", ["solid187", "solid185", "plane182"])
def test_the_decks_for_ansys_are_valid_apdl(run, tmp_path, element):
    assert run("calibrate", tmp_path, "--decks", "ansys", "--element", element).status == 0
    run("joint", "gusset", *TEE[1:], "--length", 50, "--width", 60, "--apdl", tmp_path / "gusset.inp")
    for deck in tmp_path.iterdir():
        commands = {name: fields for name, fields, _ in statements(deck.read_text("utf-8"))}
        assert {"D", "SOLVE"} < set(commands)
        assert commands.get("/FILNAME", ["gusset"]) == [deck.stem]
    bending = {name: fields for name, fields, _ in statements((tmp_path / "tee_b.inp").read_text("utf-8"))}
    assert (bending["SFGRAD"][-1], bending["SF"][-1]) == ("-20", "0")  # 100 MPa at y = 5


def test_a_profile_from_calculix_holds_on_other_joints(tmp_path, lacking, run, monkeypatch):
    if not shutil.which("ccx"):
        lacking("needs CalculiX: install calculix-ccx")
    assert run("calibrate", tmp_path, "--decks", "calculix").status == 0
    for name in JOINTS:
        if not name.startswith("tube"):
            subprocess.run(["ccx", name], cwd=tmp_path, capture_output=True, check=True)
    derived = []

    def calibrate_and_keep(*arguments):
        derived.append(calibrate(*arguments))
        return derived[-1]

    monkeypatch.setattr("weldpeak.tools.joints.calibration.calibrate", calibrate_and_keep)
    printed = run("calibrate", tmp_path, "--save", tmp_path / "own.toml").words
    assert "10-node tetrahedron from CalculiX, on 10 of 14" in printed
    assert load_profile(str(tmp_path / "own.toml")).constants == derived[0].constants
    errors = []
    for joint in intensities.OTHER_JOINTS[:4]:
        result = intensities.by_calculix(tmp_path, "other", Solid.of(joint))
        found = weldpeak.assess(result, units="mm", material="steel", profile=tmp_path / "own.toml")
        assert found.critical.method == "psm"
        errors += [(psm - 1) / allowed for _, psm, _, allowed in intensities.against_reference(joint, found)]
    # The scatter is a band of two standard deviations. One node of the lap joint lies above it: see the validation.
    assert np.mean(np.abs(np.concatenate(errors)) < 1) >= 0.95
    assert np.concatenate(errors).min() > -1
    shutil.copyfile(tmp_path / "cruciform_b.frd", tmp_path / "cruciform_a.frd")
    assert "cruciform_a.frd is not the joint" in run("calibrate", tmp_path).refusal


def test_a_profile_of_version_1_loads_and_does_not_pass_for_another_solvers(project, samples, tmp_path):
    shutil.copy(project / "tests" / "tools" / "joints" / "profile_version_1.toml", tmp_path / "profile.toml")
    (tmp_path / "run.toml").write_text('profile = "profile.toml"')
    found = weldpeak.assess(samples / "tube_flange.rst", tmp_path / "run.toml", method="psm")
    assert (found.critical.psm.k_fe[0], "profile-mismatch" in models.codes(found)) == (1.3, True)
    weldpeak.save_settings(found.settings, tmp_path / "again.toml")
    assert 'profile = "profile.toml"' in (tmp_path / "again.toml").read_text("utf-8")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("version = 1", "version = 2", "Update weldpeak"),
        ("k_fe = 1.3", "", "k_fe is missing"),
        ("mode = 1", "mode = 4", "1 or 2 or 3"),
    ],
)
def test_bad_profiles(project, run, samples, tmp_path, old, new, words):
    text = (project / "tests" / "tools" / "joints" / "profile_version_1.toml").read_text("utf-8")
    (tmp_path / "bad.toml").write_text(text.replace(old, new))
    assert words in run("assess", samples / "cruciform.rst", "--profile", tmp_path / "bad.toml").refusal


def test_calibrating_needs_results(run, tmp_path):
    assert "holds no result" in run("calibrate", tmp_path).refusal


@pytest.mark.parametrize(
    ("file", "element", "state", "expected", "adopted"),
    [
        ("plane182", "PLANE182", "plane_stress", (1.411, 0.051), (1.38, 0.06)),
        ("plane182", "PLANE182", "plane_strain", (1.399, 0.051), (1.38, 0.06)),
        ("peak_quad_brick", "SOLID185", "plane_strain", (1.397, 0.048), (1.38, 0.06)),
        ("peak_quad_brick", "PLANE183", "plane_strain", (1.069, 0.048), (1.05, 0.06)),
        ("peak_quad_brick", "SOLID186", "plane_strain", (1.033, 0.039), (1.05, 0.08)),
        ("peak_tetra", "SOLID187", "plane_strain", (1.242, 0.063), (1.25, 0.11)),
        ("peak_tetra", "SOLID285", "plane_strain", (1.806, 0.175), (1.80, 0.23)),
    ],
)
def test_the_statistics_of_giacominis_calibration(test_data, file, element, state, expected, adopted):
    table = read_table(test_data / "reference" / f"calibration_{file}.csv")
    own = (np.array(table.texts(table.require("element"))) == element) & (
        np.array(table.texts(table.require("state"))) == state
    )
    peaks = table.numbers(table.require("peak_stress_MPa", "peak_stress_derived_MPa", "peak_stress_midrange_MPa"))
    k_fe = (table.numbers(table.require("K1_MPa_mm0.326")) / peaks / table.numbers(table.require("d_mm")) ** 0.326)[own]
    assert mean_and_band(k_fe) == pytest.approx(expected, abs=0.003)
    assert np.abs(adopted[0] / k_fe - 1).max() <= adopted[1]
