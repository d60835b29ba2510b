"""Figures from Bianchin's and Giacomini's theses (University of Padova), and from the handbook formulas by hand."""

import json

import numpy as np
import pytest

from benchmarks.validation.sources import published
from weldpeak.methods.psm.constants import Family
from weldpeak.methods.psm.formulas import Coefficients
from weldpeak.tools import cracks

RIG = "--width 25 --thickness 15 --outer-span 90 --inner-span 50"


@pytest.fixture
def sif(run):
    return lambda arguments, *more: json.loads(run("sif", *arguments.split(), *more, "--json").out)


@pytest.mark.parametrize(
    ("arguments", "key", "expected", "within"),
    [
        ("handbook edge-bending --crack 4 --width 25 --stress 1", "k_mpa_sqrt_mm", 3.691, 3e-4),
        ("handbook Edge-Tension --crack 4,0 --width 25 --stress 1", "k_mpa_sqrt_mm", 4.558, 3e-4),
        (f"handbook four-point --crack 4 --force 75 {RIG}", "k_mpa_sqrt_mm", 1.75, 3e-3),
        (f"handbook four-point --crack 4 --force 10842 {RIG}", "k_mpa_sqrt_m", 8, 3e-3),
        (f"handbook four-point --crack 4.623 --force 3140 {RIG}", "k_mpa_sqrt_m", 2.5, 3e-3),
        (f"handbook four-point --crack 4.623 --force 7410 {RIG}", "k_mpa_sqrt_m", 5.89, 3e-3),
        ("sed --density 5.057e-3 --radius 0.0025", "k_mpa_sqrt_mm", 4.425 * (0.133 / 0.13449) ** 0.5, 1e-3),
        ("joint cruciform --plate 13 --attachment 10 --leg 8 --stress 1", "k1", 2.643, 7e-4),
        ("joint load-carrying --plate 6 --attachment 6 --leg 6 --stress 1 --load bending", "k1", 1.647, 7e-4),
        ("threshold --crack 1 --threshold 8 --fatigue-limit 500", "el_haddad_length_mm", 0.0815, 1e-3),
        ("threshold --crack 1 --threshold 8 --fatigue-limit 500", "el_haddad_mpa", 137.2, 1e-3),
        ("threshold --crack 1 --threshold 8 --shape-factor 1.12", "long_crack_mpa", 127.44, 1e-3),
    ],
)
def test_worked_examples(sif, arguments, key, expected, within):
    assert sif(arguments)[key] == pytest.approx(expected, rel=within)


def test_a_short_crack_grows_below_the_long_cracks_threshold(sif):
    check = "threshold --crack 0.1 --threshold 8 --stress 400"
    assert (sif(check)["grows"], sif(check, "--fatigue-limit", 500)["grows"]) == (False, True)


def test_the_thesis_rounded_e1():
    assert cracks.k_from_energy(5.057e-3, 0.0025, 206_000, 0.133) == pytest.approx(4.425, rel=1e-3)


def test_the_twenty_double_edge_cracks():
    per_peak = Coefficients.at(np.array([Family.BRICK8]), np.zeros(1), np.array([0.3])).intensity_factors
    for row in published("double_edge_crack"):
        formula = cracks.shape_factor("double-edge", row["crack"], 50) * np.sqrt(np.pi * row["crack"])
        psm = per_peak(np.array([row["size"]]))[0, 0] * row["peak"]
        assert (formula, psm) == (pytest.approx(row["k"], rel=0.012), pytest.approx(row["k_psm"], rel=1e-3))
        assert row["crack"] > 12 or psm == pytest.approx(row["k"], rel=0.02)


def test_the_path_ahead_of_a_crack_in_an_infinite_plate(sif, tmp_path):
    x = np.geomspace(1e-4, 20, 200)
    np.savetxt(tmp_path / "path.csv", np.column_stack([x, (5 + x) / np.sqrt(x * (10 + x))])[::-1], delimiter=",")
    found = sif("path", tmp_path / "path.csv")
    assert (found["k_mpa_sqrt_mm"], found["points"]) == (pytest.approx(3.992, rel=1e-3), 136)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("handbook edge-bending --crack 16 --width 25 --stress 1", "only up to 0.6"),
        ("handbook double-edge --crack 25 --width 50 --stress 1", "only up to 0.5"),
        ("handbook four-point --crack 4 --width 25 --force 1", "--outer-span"),
        ("joint tee --plate 6 --attachment 6 --leg 9", "only from 0.2 to 2.5"),
        ("threshold --crack 1 --threshold 8 --fatigue-limit 500 --shape-factor 2", "shape factor of 1"),
        ("sed --density -1 --radius 1", "--density"),
        ("path flat.csv", "logarithmic slope"),
        ("path negative.csv", "row 3, column 'stress'"),
    ],
)
def test_formulas_are_refused_outside_their_range(run, arguments, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "flat.csv").write_text("distance,stress\n" + "".join(f"{x}.0,5\n" for x in range(9)))
    (tmp_path / "negative.csv").write_text("distance,stress\n1,5\n2,-1\n")
    assert words in run("sif", *arguments.split()).refusal
