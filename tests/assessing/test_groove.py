"""Grooves that the model holds itself."""

import dataclasses
import json

import numpy as np
import pytest

from benchmarks.validation.local import GRID_JOINT
from tests.support import models
from weldpeak.tools.joints.solid import Solid
from weldpeak.tools.joints.solver import solve_solid

STEEL = "--selection", "groove", "--yield-strength", 420, "--load-ratio", 0.1
CENTRE = np.array([12.5 + 1.8 / np.tan(np.radians(67.5)), 6.8])


class Grooved(Solid):
    def shape(self):
        from netgen import occ

        shape = super().shape() - occ.Cylinder((*CENTRE, -1), occ.Z, 2, 5)
        shape.faces.Nearest((CENTRE[0], 4.8, 0.2)).maxh = 0.1
        return shape


def kirsch(points):
    """Round a hole of radius 2 in a plate under 100 MPa along x, in plane strain."""
    share, angle = 4 / np.sum(points[..., :2] ** 2, axis=-1), np.arctan2(points[..., 1], points[..., 0])
    two, four = ((np.cos(n * angle), np.sin(n * angle)) for n in (2, 4))
    xx = 1 - share * (1.5 * two[0] + four[0]) + 1.5 * share**2 * four[0]
    yy = -share * (0.5 * two[0] - four[0]) - 1.5 * share**2 * four[0]
    xy = -share * (0.5 * two[1] + four[1]) + 1.5 * share**2 * four[1]
    return 100 * np.stack([xx, yy, 0.3 * (xx + yy), xy, 0 * xx, 0 * xx], axis=-1)


def plate_with_hole(folder, size=0.04, depth=1.0):
    radii, angles = np.meshgrid(np.arange(2, 2 + depth, size), np.pi / 2 + size / 2 * np.arange(-30, 31))
    points = np.stack([radii * np.cos(angles), radii * np.sin(angles), 0 * radii], axis=-1).reshape(-1, 3)
    nodes = np.arange(len(points)).reshape(radii.shape)
    cells = np.stack([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]], axis=-1).reshape(-1, 4)
    block = models.Block(182, cells, kirsch(points)[cells].reshape(1, len(cells), -1), {3: 2})
    selections = {"GROOVE": nodes[:, 0], "BACK": nodes[:, -1], "INSIDE": nodes[5:9, 2]}
    return models.stored(
        folder, models.Solved("hole", points, [block], np.zeros((1, len(points), 2)), selections=selections)
    )


def test_a_plane_groove_against_the_closed_form(run, tmp_path):
    grid = np.stack(np.meshgrid(np.linspace(-0.7, 0.7, 900), np.linspace(1.7, 2.3, 900)), axis=-1)
    inside = (np.hypot(*grid.T) > 2) & (np.hypot(*(grid - [0, 1.6]).T) < 0.68)
    xx, yy, _, xy, *_ = kirsch(grid)[inside.T].T
    expected = np.sqrt(np.mean(xx**2 + yy**2 + (2 * xy**2 - 0.6 * xx * yy) / 0.7))
    found = json.loads(run("hfmi", "groove", plate_with_hole(tmp_path), *STEEL, "--scale", 2, "--json").out)
    assert [found[key] for key in ("principal_mpa", "groove_radius_mm", "control_area_mm2", "eq_peak_mpa")] == (
        pytest.approx([600, 2, 0.24837, 2 * expected], rel=0.003)
    )
    assert found["life_cycles"] == pytest.approx(2e6 * (264 / found["eq_peak_mpa"]) ** 5)


def test_a_solid_groove_against_the_published_value(run, tmp_path):
    model = solve_solid(Grooved(GRID_JOINT, 0.04), largest=1.5, grading=0.3)
    on_groove = np.abs(np.hypot(*(model.points[:, :2] - CENTRE).T) - 2) < 1e-5
    path = models.stored(tmp_path, dataclasses.replace(model, selections={"GROOVE": np.flatnonzero(on_groove)}))
    found = json.loads(run("hfmi", "groove", path, *STEEL, "--json").out)
    assert (found["eq_peak_mpa"], found["groove_radius_mm"]) == pytest.approx((1.840, 2), rel=0.02)


@pytest.mark.parametrize(
    ("mesh", "selection", "words"),
    [
        ({"size": 0.16}, "groove", "the limit is 0.14 mm"),
        ({"depth": 0.15}, "groove", "leaves the material"),
        ({}, "back", "no round groove"),
        ({}, "inside", "no face"),
    ],
)
def test_refusals(run, tmp_path, mesh, selection, words):
    assert words in run("hfmi", "groove", plate_with_hole(tmp_path, **mesh), *STEEL, "--selection", selection).refusal
