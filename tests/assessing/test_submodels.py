"""Where `auto` solves a submodel, what it says of the other stations, and where the band is shown."""

import csv
import dataclasses
import json
from functools import cache

import pytest

import weldpeak
from benchmarks.validation import structures
from benchmarks.validation.submodels import reference
from tests.support import models, slits
from weldpeak.assessing import Assessor
from weldpeak.fem.cut_out import CutOut
from weldpeak.fem.errors import SolveError
from weldpeak.output.report import write_report


@cache
def lug():
    """Its end toe is two elements long, so that neither the PSM nor the integral has a value there."""
    return structures.stored(structures.attachment(40, 8, 16, 5).solved(5))


@cache
def assessor():
    return Assessor(lug())


def assess(**options):
    return assessor().assess(weldpeak.Settings(**options))


def points_of(found):
    return [point for line in found.lines for point in line.points]


def test_the_end_of_a_lug_is_its_critical_point():
    found = assess()
    low, high = found.critical.band_mpa
    assert (found.critical.method, found.coverage.is_complete) == ("submodel", True)
    assert low <= reference("lug", (25, 5, 0)) <= high == found.critical.eq_peak_mpa < 1.04 * low
    assert found.critical.band_life_cycles == pytest.approx([2e6 * (156 / stress) ** 3 for stress in (high, low)], 1e-3)


def test_every_other_station_has_a_bound_that_its_own_submodel_keeps():
    found = assess()
    bounded = [
        (point, by_patch)
        for point, by_patch in zip(points_of(found), points_of(assess(method="submodel")), strict=True)
        if not point.is_valid
    ]
    assert len(bounded) > 5
    for point, by_patch in bounded:
        assert found.critical.life_cycles < point.bound_life_cycles <= by_patch.life_cycles * (1 + 1e-9)


def test_the_verdict_takes_the_unsafe_end_of_the_band():
    shortest, longest = assess().critical.band_life_cycles
    required = 0.99 * shortest, (shortest + longest) / 2
    assert [assess(require_life=life).verdict for life in required] == ["met", "not met"]


def test_another_scale_solves_nothing_again(monkeypatch):
    before = assess().critical.eq_peak_mpa
    monkeypatch.setattr(CutOut, "solve", None)
    assert assess(scale=0.9).critical.eq_peak_mpa == pytest.approx(0.9 * before)


def test_the_band_is_in_every_output(run, tmp_path):
    low, high = assess().critical.band_mpa
    outcome = run("assess", lug(), "--json", tmp_path / "a.json", "--csv", tmp_path / "a.csv")
    assert f"error band {low:.1f} to {high:.1f} MPa" in outcome.words
    assert f"submodel {low:.0f}-{high:.0f}" in outcome.words
    assert json.loads((tmp_path / "a.json").read_text())["critical"]["band_mpa"] == pytest.approx([low, high])
    with (tmp_path / "a.csv").open() as file:
        assert max(float(row["band_low_mpa"] or 0) for row in csv.DictReader(file)) == pytest.approx(low, rel=1e-4)
    write_report(assess(), tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text("utf-8")
    assert (f"Patch at node {assess().critical.node}" in page, f"{low:.1f} to {high:.1f} MPa" in page) == (True, True)


def test_a_patch_that_fails_marks_its_stations_and_stops_nothing(monkeypatch):
    def fail(*_):
        raise SolveError("singular")

    monkeypatch.setattr(CutOut, "solve", fail)
    found = weldpeak.assess(lug(), require_life=1e5)
    assert (found.verdict, "cannot be solved" in models.message(found, "no-submodel")) == ("cannot tell", True)


def test_a_run_tells_its_progress_and_can_be_cancelled_between_patches():
    stages = []

    def cancel_at_the_second_patch(stage):
        stages.extend([stage] * stage.startswith("Solving submodels"))
        if len(stages) == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        weldpeak.assess(lug(), method="submodel", progress=cancel_at_the_second_patch)
    assert stages[0] == f"Solving submodels: 0 of {len(assess().table)} nodes"


def test_at_a_root_the_integral_is_corrected_and_confirmed():
    """353.88 MPa is the energy in a fine plane model that CalculiX solved."""
    path = structures.stored(slits.load_carrying_with_closed_root())
    (root,) = (line for line in weldpeak.assess(path, method="integral").lines if line.kind == "root")
    assert root.critical.integral.stiffness_factor > 1.02
    assert "integral-low" not in models.codes(root)
    critical = weldpeak.assess(path).critical
    assert critical.band_mpa[0] <= 353.88 <= critical.eq_peak_mpa


def test_the_flat_end_of_a_fillet_is_no_corner_without_a_weld():
    """A stiffener runs on, fused to its plate, where its fillet stops."""
    stop = structures.weld_stop()
    longer = dataclasses.replace(stop, shape=stop.shape + structures.shapes.box((0, 5, 0), (4, 23, 45)))
    found = weldpeak.assess(structures.model_of(longer, 4), method="psm")
    square = [line for line in found.lines if line.opening_angle_deg < 100 and line.length_mm > 4.5]
    assert sorted((round(line.length_mm), "bare-corner" in models.codes(line)) for line in square) == [
        (5, False),
        (5, False),
        (23, True),
    ]


def test_a_life_that_is_missed_anyway_needs_no_further_patch():
    solved = [
        sum(point.submodel is not None for point in points_of(assess(**more))) for more in ({}, {"require_life": 1e9})
    ]
    assert solved[0] == solved[1] < len(assess().table)


def test_a_comparison_solves_only_the_worst_node_of_each_line():
    found = assess(compare=True)
    line = found.line(found.critical.line)
    (by_patch,) = (result for result in line.comparison if result.method == "submodel")
    assert (by_patch.node, by_patch.stress_mpa) == (line.critical.node, pytest.approx(line.critical.eq_peak_mpa, 0.01))
