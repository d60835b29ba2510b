"""Coarse models with sharp notches, against published values and independent fine solves."""

import csv
import dataclasses
import json

import numpy as np
import pytest

import weldpeak
from benchmarks.validation import intensities, local
from benchmarks.validation.sources import solved
from benchmarks.validation.structures import stored
from tests.assessing.test_invariance import transformed
from tests.support import models, slits
from weldpeak.assessing import Assessor
from weldpeak.methods.section import quantities
from weldpeak.methods.section.outline import KEYHOLE, SectionError
from weldpeak.tools.joints.joint import Joint
from weldpeak.tools.joints.local import local_stress

TREATED = {"hfmi": True, "yield_strength": 420, "load_ratio": 0.1}
LOAD_CARRYING = Joint("load-carrying", 13, 13, 8)
THIN_LAP = Joint("laser-lap", 0.8, length=4, weld=0.8, grip=6)
EDGE_CRACK = Joint("edge-crack", 25, crack=6, load="bending")
LAP = Joint("lap", 6, leg=5, length=12)

# In MPa, from fine plane models that CalculiX solved without any of weldpeak's code. Halving their elements moves them
# by less than 0.05 %. `python -m benchmarks.validation.calculix_sections` computes them again.
BY_CALCULIX = {
    "thin lap, energy": 201.57,
    "edge crack, energy": 474.54,
    "edge crack, keyhole": 597.91,
    "load-carrying root, energy": 353.88,
    "lap root, keyhole": 343.94,
}


def stresses(line):
    return [point.eq_peak_mpa for point in line.points if not point.excluded]


def test_a_groove_gives_the_published_stress_and_its_gain():
    point = weldpeak.assess(solved(local.GRID_JOINT), scale=150, **TREATED).critical
    assert (point.method, point.curve, point.eq_peak_mpa) == ("hfmi", "HFMI, FAT 264", pytest.approx(276, rel=0.02))
    assert point.life_cycles == pytest.approx(2e6 * (264 / point.eq_peak_mpa) ** 5)
    as_welded = 2e6 * (156 / point.integral.eq_peak_mpa) ** 3
    assert point.section.life_gain == pytest.approx(point.life_cycles / as_welded)


def test_the_untreated_root_is_still_assessed_and_said_to_govern():
    found = weldpeak.assess(solved(LOAD_CARRYING), **TREATED)
    assert (found.line(found.critical.line).kind, found.critical.section) == ("root", None)
    assert "untreated root" in models.message(found, "untreated-governs")


def test_single_toes_take_their_own_groove():
    choices = {"hfmi": True, "groove_radius": 1, "groove_depth": 0.4}
    toe = weldpeak.assess(solved(local.GRID_JOINT)).critical.line
    found = weldpeak.assess(solved(local.GRID_JOINT), yield_strength=600, load_ratio=0, lines={toe: choices})
    assert [line.id for line in found.lines if line.method == "hfmi"] == [toe]
    (row,) = (row for row in local.published("hfmi_grid") if (row["radius"], row["depth"]) == (1, 0.4))
    assert max(stresses(found.line(toe))) == pytest.approx(row["eq_peak"], rel=0.02)
    assert "392" in models.message(found, "hfmi-curve-doubtful")


def test_mode_three_reaches_the_result(samples):
    """At a toe the energy is all but that of K, which an independent solve puts at 273.5 MPa."""
    found = weldpeak.assess(samples / "tube_flange.rst", set=1, method="sed")
    assert stresses(found.line(found.critical.line)) == pytest.approx([273.5] * 67, rel=0.03)


def test_under_shear_a_treated_toe_shows_its_as_welded_life(samples):
    found = weldpeak.assess(samples / "tube_flange.rst", set=1, **TREATED)
    assert f"{found.critical.section.as_welded_life_cycles:,.0f} cycles" in models.message(found, "hfmi-shear")


def test_a_thin_sheet_gets_the_energy_unasked():
    """Davi: at such a joint K alone is 28 % low, and with the T-stress 19 % high."""
    found = weldpeak.assess(solved(THIN_LAP), laser_welded=True)
    point, line = found.critical, found.line(found.critical.line)
    assert (line.method, line.method_reason) == ("sed", "the sheet is too thin for K alone")
    assert point.eq_peak_mpa == pytest.approx(BY_CALCULIX["thin lap, energy"], rel=0.03)
    beside = np.array([point.section.k_only_eq_peak_mpa, point.section.k_and_t_eq_peak_mpa]) / point.eq_peak_mpa
    assert beside == pytest.approx([0.72, 1.19], abs=0.08)
    assert point.life_cycles == pytest.approx(2e6 * (156 / point.eq_peak_mpa) ** 5)
    assert "laser-lap-joint" in models.codes(found)
    assert "--method sed" in models.message(weldpeak.assess(solved(THIN_LAP), method="integral"), "t-stress")


def test_the_notch_stress_has_its_own_classes():
    """430 MPa is from an independent graded solve."""
    found = weldpeak.assess(solved(LOAD_CARRYING), selection="TOE", method="notch-stress").critical
    assert found.notch_stress_mpa == pytest.approx(430, rel=0.05)
    assert found.life_cycles == pytest.approx(2e6 * (225 / found.notch_stress_mpa) ** 3)
    treated = weldpeak.assess(solved(LOAD_CARRYING), method="notch-stress", **TREATED)
    curves = {line.kind: line.critical.curve for line in reversed(treated.lines_by_life())}
    assert curves == {"toe": "HFMI, notch stress, FAT 360", "root": "steel, notch stress"}


@pytest.mark.parametrize(
    ("case", "joint", "notch", "rounding"),
    [
        ("thin lap, energy", THIN_LAP, "root", None),
        ("edge crack, energy", EDGE_CRACK, "crack", None),
        ("edge crack, keyhole", EDGE_CRACK, "crack", KEYHOLE),
        ("load-carrying root, energy", Joint("load-carrying", 12, 12, 8), "root", None),
        ("lap root, keyhole", LAP, "root", KEYHOLE),
    ],
    ids=list(BY_CALCULIX),
)
def test_a_whole_joint_as_one_section_agrees_with_calculix(case, joint, notch, rounding):
    """No coarse model takes part, so only two fine discretisations of one problem differ."""
    assert local_stress(joint, notch, rounding) == pytest.approx(BY_CALCULIX[case], rel=0.005)


@pytest.mark.parametrize(("method", "case"), [("sed", "edge crack, energy"), ("notch-stress", "edge crack, keyhole")])
def test_half_a_crack_in_a_plane_of_symmetry(method, case):
    found = stresses(weldpeak.assess(solved(EDGE_CRACK), method=method).lines[0])
    assert found
    assert found == pytest.approx([BY_CALCULIX[case]] * len(found), rel=0.03)


@pytest.mark.parametrize(
    ("joint", "method", "case"),
    [
        # The gap has a square end, and stands for the sharp root of the reference.
        (Joint("load-carrying", 12, 12, 8, gap=0.5), "sed", "load-carrying root, energy"),
        (LAP, "notch-stress", "lap root, keyhole"),  # the other root is two thicknesses away
    ],
    ids=["gap", "lap"],
)
def test_awkward_roots_agree_with_their_whole_section(joint, method, case):
    whole = BY_CALCULIX[case]
    found = weldpeak.assess(solved(joint), method=method)
    root = min((line for line in found.lines if line.kind == "root"), key=lambda line: -line.table.xyz_mm[0, 0])
    assert len(stresses(root)) > len(root.points) / 2
    assert min(stresses(root)) > 0.93 * whole
    assert root.critical.eq_peak_mpa < 1.07 * whole


def test_a_likely_overload_is_warned_of():
    """The nominal stress reaches 440 MPa, against a limit of 284."""
    found = weldpeak.assess(solved(local.GRID_JOINT), hfmi=True, yield_strength=355, load_ratio=0.5, scale=220)
    assert "beyond 284 MPa" in models.message(found, "hfmi-overload")


def test_a_range_between_sets_brings_its_own_load_ratio(samples):
    found = weldpeak.assess(samples / "tube_flange.rst", range=(1, 2), hfmi=True, yield_strength=420)
    assert found.critical.curve == "HFMI, FAT 264"


def test_a_new_scale_solves_no_section_again(samples):
    assessor, settings, stages = Assessor(samples / "cruciform.rst"), weldpeak.Settings(**TREATED), []
    first = assessor.assess(settings, stages.append).critical
    assert any("sections of line 1" in stage for stage in stages)
    stages.clear()
    assert assessor.assess(settings.updated(scale=1.7), stages.append).critical.eq_peak_mpa == pytest.approx(
        1.7 * first.eq_peak_mpa
    )
    assert not any("sections" in stage for stage in stages)


def test_a_section_that_fails_marks_its_points_and_the_run_goes_on(samples, monkeypatch):
    solve, calls = quantities.solve, []

    def failing_once(*arguments):
        calls.append(arguments)
        if len(calls) == 1:
            raise SectionError("Netgen cannot mesh it")
        return solve(*arguments)

    monkeypatch.setattr(quantities, "solve", failing_once)
    found = weldpeak.assess(samples / "cruciform.rst", method="sed", require_life=1)
    assert {point.excluded for point in found.line(1).points} == {"no local section could be solved"}
    assert (found.critical.line, "excluded-higher" in models.codes(found)) == (2, True)
    assert found.meets_required_life is False
    assert "Netgen cannot mesh it" in models.message(found, "no-section")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--hfmi --load-ratio 0", "--yield-strength"),
        ("--hfmi --yield-strength 400", "--load-ratio"),
        ("--hfmi --yield-strength 300 --load-ratio 0.3", "no HFMI curve is published"),
        ("--hfmi --yield-strength 400 --load-ratio 0 --groove-radius 3", "deeper than 0.228 mm"),
        ("--hfmi --yield-strength 400 --load-ratio 0 --material aluminium", "need a steel"),
        ("--laser-welded --material aluminium", "for steel"),
    ],
)
def test_refusals(run, samples, options, words):
    assert words in run("assess", samples / "cruciform.rst", *options.split()).refusal


def test_the_outputs_hold_the_section(run, samples, tmp_path):
    outputs = "--json", "-", "--csv", tmp_path / "points.csv", "--report", tmp_path / "report.html"
    point = json.loads(run("assess", samples / "cruciform.rst", "--method", "notch-stress", *outputs).out)["critical"]
    assert (point["notch_stress_mpa"], point["section"]["rounding_radius_mm"]) == (pytest.approx(260.6, rel=0.02), 1)
    with (tmp_path / "points.csv").open(newline="") as file:
        assert max(float(row["notch_stress_mpa"]) for row in csv.DictReader(file)) == pytest.approx(260.6, rel=0.02)
    assert f"Section at node {point['node']}" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.usefixtures("test_data")
@pytest.mark.parametrize("reference", local.EXTERNAL)
@pytest.mark.parametrize("joint", ["cruciform_root*", "tee_bending*", "tube_flange"])  # the validation takes all
def test_joints_of_another_mesher_and_solver(joint, reference):
    cases = list(intensities.external_cases(reference, joint, **local.EXTERNAL[reference][1]))
    assert cases
    for _, _, points, right in cases:
        assert [point.eq_peak_mpa for point in points] == pytest.approx([right] * len(points), rel=0.05)


def test_a_closed_slit_at_a_slant_gets_its_energy():
    """Feddersen's K for a crack of 8 in a strip of 40 is 363.5 MPa mm^0.5, which alone gives 373.5 MPa."""
    turned = transformed(slits.slit_strip(), (20, 30, 40), mirror=False, shift=(100, 50, 3), seed=1, unit_code=6)
    found = weldpeak.assess(stored(dataclasses.replace(turned, points=turned.points.round(3))), method="sed")
    assert [point.eq_peak_mpa for line in found.lines for point in line.points] == [pytest.approx(373.5, rel=0.05)] * 8


def test_a_closed_root_whose_flanks_are_meshed_apart_gets_its_energy():
    found = weldpeak.assess(stored(slits.load_carrying_with_closed_root()), method="sed")
    (root,) = (line for line in found.lines if line.kind == "root")
    assert [point.eq_peak_mpa for point in root.points] == [
        pytest.approx(BY_CALCULIX["load-carrying root, energy"], rel=0.05)
    ] * len(root.points)
