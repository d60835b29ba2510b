import dataclasses
import errno
import json
import os
import re
import shutil
import subprocess
import sys
import time

import numpy as np
import pytest

from tests.support import meshes, models
from weldpeak.cli import progress
from weldpeak.output import exports
from weldpeak.tools.joints.rst_writer import Block


@pytest.fixture
def result(tmp_path):
    return models.stored(tmp_path, models.cruciform())


def test_the_summary_starts_with_the_verdict_and_the_critical_point(run, samples):
    outcome = run("assess", samples / "cruciform.rst", "--require-life", 1e5)
    parts = "Verdict: met", "Critical point: toe, line 1", "Welds,", "Assumed"
    places = [outcome.words.index(text) for text in parts]
    assert (outcome.status, outcome.err, places) == (0, "", sorted(places))


def test_a_number_from_outside_its_rules_is_shown_but_is_not_the_headline(run, result):
    outcome = run("assess", result)
    assert (outcome.status, "Critical point" in outcome.words) == (0, False)
    assert outcome.words.index("The shortest life is not known") < outcome.words.index("Worst of the assessed points")
    assert "113.6 MPa" in outcome.words
    assert "97.7 % survival 5,180,000 cycles" in outcome.words
    assert "from zero to set 1" in outcome.words


@pytest.mark.parametrize(
    ("method", "life", "status", "verdict"),
    [("auto", "8e5", 0, "met"), ("auto", "9e5", 1, "not met"), ("psm", "1e4", 1, "cannot tell")],
)
def test_a_required_life_sets_the_exit_status(run, samples, method, life, status, verdict):
    outcome = run("assess", samples / "cruciform.rst", "--method", method, "--require-life", life)
    assert (outcome.status, f"Verdict: {verdict}." in outcome.words) == (status, True)


def test_welds_without_a_result_do_not_meet_a_required_life(run, tmp_path):
    outcome = run("assess", models.stored(tmp_path, models.cruciform(routine=187, layers=2)), "--require-life", 1)
    assert (outcome.status, "No point could be assessed" in outcome.out) == (1, True)


def test_flags_win_over_the_settings_file_and_can_be_saved(run, result, tmp_path):
    (tmp_path / "in.toml").write_text('scale = 3\nstress_relieved = true\nthickness = 20\ncsv = "points.csv"')
    options = "--scale", "2,0", "--as-welded", "--symmetry", "z=0", "--save-settings", tmp_path / "out.toml"
    first = json.loads(run("assess", result, "--settings", tmp_path / "in.toml", *options, "--json", "-").out)
    again = json.loads(run("assess", result, "--settings", tmp_path / "out.toml", "--json", "-").out)
    assert (first["critical"]["eq_peak_mpa"], first["critical"]["thickness_mm"]) == (
        pytest.approx(227.16, abs=0.02),
        20,
    )
    assert again == first
    assert (tmp_path / "points.csv").exists()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--set", "2"], "no set 2: it holds only set 1"),
        (["--range", "1", "4"], "no set 4"),
        (["--selection", "welds"], "Choose one of: TOE"),
        (["--units", "furlong"], "mm or m or in"),
        (["--scale", "nan"], "finite"),
        (["--method", "magic"], "auto or psm"),
        (["--stress-relieved"], "--load-ratio"),
        (["--settings", "absent.toml"], "absent.toml cannot be opened"),
        (["--json", "absent/out.json"], "folder does not exist"),
        (["--csv", "-"], "only JSON"),
        (["--vtk", "lines.txt"], ".vtp"),
        (["--json", "model.rst"], "already an input"),
        (["--json", "file0.rst"], "named like a result file"),
        (["--json", "out", "--csv", "out"], "already an input or output"),
    ],
)
def test_bad_options_are_refused_and_nothing_is_written(run, result, monkeypatch, options, words):
    monkeypatch.chdir(result.parent)
    before = result.read_bytes()
    assert words in run("assess", result, *options).refusal
    assert (list(result.parent.iterdir()), result.read_bytes()) == ([result], before)


def shells():
    points, quads = meshes.voxels(np.ones((2, 2)))
    return models.solved(points, Block(181, quads, np.ones((1, 4, 48))))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"header_items": {7: 2}}, "modal analysis"),
        ({"header_items": {7: 3}}, "harmonic analysis"),
        ({"extrapolated": False}, "ERESX"),
        ({"blocks": [Block(185, models.cruciform().blocks[0].cells)]}, "OUTRES"),
        ({"blocks": models.cruciform(key_options={3: 1}).blocks}, "layered"),
        (vars(shells()), "only SHELL181"),
        ({"unit_code": -1, "materials": {1: (1.0, 0.3)}}, "--units"),
        ({"materials": {1: (110e3, 0.3)}}, "neither steel nor aluminium"),
    ],
)
def test_results_that_cannot_be_assessed_still_have_their_info(run, tmp_path, changes, words):
    path = models.stored(tmp_path, dataclasses.replace(models.cruciform(), **changes))
    assert words in run("assess", path).refusal
    assert run("info", path).status == 0


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("absent.rst", None, "cannot be opened"),
        ("empty.rst", b"", "is empty"),
        ("readme.rst", b"Title\n=====\n", "not an Ansys result"),
        ("model.db", b"x", ".rst, .frd or .vtu"),
        ("model.vtu", b"x", "no VTK"),
    ],
)
def test_foreign_files_are_refused(run, tmp_path, name, content, words):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    assert words in run("assess", tmp_path / name).refusal


def test_a_full_disk_leaves_earlier_outputs_as_they_were(run, result, tmp_path, monkeypatch):
    def fill_disk(assessment, path):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setitem(exports.WRITERS, "csv", fill_disk)
    (tmp_path / "out.json").write_text("earlier")
    assert (
        "No space left" in run("assess", result, "--json", tmp_path / "out.json", "--csv", tmp_path / "out.csv").refusal
    )
    assert (tmp_path / "out.json").read_text("utf-8") == "earlier"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["model.rst", "out.json"]


def test_info(run, samples):
    words = run("info", samples / "tube_flange.rst").words
    for fact in "Not written by Ansys", "mm and MPa", "SOLID187", "E = 206,000 MPa", "2 time 2", "FLANGE_TOE":
        assert fact in words


def test_names_are_printed_as_text(run, result):
    outcome = run("assess", result.rename(result.with_name("[bold]x.RST")))
    assert outcome.out.startswith("[bold]x.RST:")


def test_long_work_reports_its_stage(capsys, monkeypatch):
    monkeypatch.setattr(progress, "_PATIENCE_SECONDS", 0)
    with progress.show_progress() as report:
        while not capsys.readouterr().err:
            time.sleep(0.01)
        report("Finding the welds")
    assert capsys.readouterr().err.endswith("Finding the welds ...\n")


def test_a_real_process_with_a_windows_code_page_loads_no_heavy_package(samples, tmp_path):
    path = shutil.copyfile(samples / "cruciform.rst", tmp_path / "焊缝 it's.rst")
    command = [sys.executable, "-X", "importtime", "-m", "weldpeak", "assess", path]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, check=True)
    imported = {line.split(b"|")[-1].strip().split(b".")[0] for line in done.stderr.splitlines()}
    assert b"Critical point" in done.stdout
    assert b"numpy" in imported
    assert not imported & {b"scipy", b"vtkmodules", b"pyvista", b"PySide6", b"ansys", b"matplotlib"}
    assert not re.search(rb"weldpeak\.(output\.(json|csv|vtk)|fatigue\.growth\.cracks)\b", done.stderr)


def test_a_model_without_a_weld_confirms_no_life(run, tmp_path):
    points, cells = meshes.voxels(np.ones((2, 2, 2)))
    block = models.stored(tmp_path, models.solved(points, models.block(185, cells, points)))
    outcome = run("assess", block, "--require-life", 1, "--vtk", tmp_path / "empty.vtu")
    assert (outcome.status, "Verdict: cannot tell" in outcome.words) == (1, True)
    assert "the model No weld found" in outcome.words
    assert outcome.words.count("Draw each weld") == 1
    assert "</VTKFile>" in (tmp_path / "empty.vtu").read_text("utf-8")


def test_a_mistyped_command_is_guessed(run):
    done = run("asses", "file.rst")
    assert (done.status, done.err.splitlines()[-1]) == (2, "Error: No such command 'asses'. Did you mean 'assess'?")
