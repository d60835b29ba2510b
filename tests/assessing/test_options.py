"""What each option does, on a joint under a prescribed stress."""

import dataclasses

import numpy as np
import pytest

import weldpeak
from sample_models.tools.cruciform import Joint, section
from sample_models.tools.grids import split_bricks, with_midsides
from tests.support import meshes, models
from weldpeak.assessing import Assessor
from weldpeak.model.shapes import Shape

# 100 MPa along the plate: the peak stress is 100 cos^2(22.5 degrees), and f_w is 1.3307 at d = 2.
EQ_PEAK = 85.355 * 1.3307


def tension(value):
    return (value, 0, 0, 0, 0, 0)


def sheared(biaxiality):
    """For bricks at d = 2: mode III has f_w = 1.8770 * 2^0.2, and its peak is cos(22.5 degrees) of xz."""
    return (100, 0, 0, 0, 0, EQ_PEAK * biaxiality**0.5 / (1.8770 * 2**0.2 * 0.92388))


def close(value):
    return pytest.approx(value, rel=2e-4)


@pytest.mark.parametrize(
    ("options", "factor"),
    [
        ({}, 3),
        ({"set": 1}, 1),
        ({"range": (1, 2)}, 2),
        ({"range": (2, 1), "scale": 2}, 4),
        ({"set": 1, "load_ratio": -1}, 1),
        ({"set": 1, "stress_relieved": True, "load_ratio": -1, "scale": 2}, 2 * 0.5**0.5),
        ({"set": 1, "stress_relieved": True, "load_ratio": 0.5}, 3**0.5),
        ({"range": (1, 2), "stress_relieved": True}, (3**2 - 1**2) ** 0.5),
        ({"set": 1, "element_size": 1}, 1.0613 / 1.3307),
    ],
)
def test_the_stress_range(assessed, options, factor):
    assert assessed(models.cruciform(tension(100), tension(300)), **options).critical.eq_peak_mpa == close(
        factor * EQ_PEAK
    )


def test_a_range_subtracts_stresses_and_not_their_magnitudes(assessed):
    assert assessed(models.cruciform(tension(-100), tension(100)), range=(1, 2)).critical.eq_peak_mpa == close(
        2 * EQ_PEAK
    )


@pytest.mark.parametrize(("biaxiality", "limit"), [(0.45, 0.5), (0.55, 0.5), (0.58, 0.5), (0.58, 1), (3, 0.5)])
def test_shear_counts_on_the_mode_one_curve_up_to_the_limit(assessed, biaxiality, limit):
    point = assessed(models.cruciform(sheared(biaxiality)), selection="toe", biaxiality_limit=limit).critical
    assert point.biaxiality == close(biaxiality)
    on_mode_one = 2e6 * (156 / (EQ_PEAK * (1 + min(biaxiality, limit)) ** 0.5)) ** 3
    on_mixed = 2e6 * (257 / (EQ_PEAK * (1 + biaxiality) ** 0.5)) ** 5
    assert [one.life_cycles for one in point.curve_lives[:2]] == pytest.approx([on_mode_one, on_mixed], rel=1e-3)
    assert point.life_cycles == min(one.life_cycles for one in point.curve_lives)
    assert point.published_rule_life_cycles == pytest.approx(on_mixed, rel=1e-3)


def test_the_critical_point_has_the_shortest_life_not_the_highest_stress(assessed):
    def stress(corners):
        return np.where(corners[..., 1:2] > 10, (0, 0, 0, 0, 80, 0), models.TENSION)

    plate_toe, attachment_toe = (found := assessed(models.cruciform(stress))).lines
    assert attachment_toe.critical.eq_peak_mpa > plate_toe.critical.eq_peak_mpa
    assert found.critical.line == plate_toe.id


@pytest.mark.parametrize(("shortening", "row"), [(1e-13, 0), (1e-6, -1)])
def test_rounding_does_not_choose_among_nodes_of_equal_life(assessed, shortening, row):
    table = assessed(models.cruciform()).table
    rows = np.flatnonzero(table.assessed)
    lives = np.full_like(table.lives.curve_lives, 123_456.7)
    lives[rows[-1]] *= 1 - shortening
    table = dataclasses.replace(table, lives=dataclasses.replace(table.lives, curve_lives=lives))
    assert table.worst() == rows[row]


def test_aluminium_is_told_by_its_modulus_and_has_its_own_radius_and_curves(assessed):
    model = dataclasses.replace(models.cruciform(), materials={1: (70_000, 0.3)})
    stress = EQ_PEAK * (0.28 / 0.12) ** (1 - 0.67358)
    critical = assessed(model, scale=0.5).critical
    assert (critical.eq_peak_mpa, critical.curve) == (close(stress / 2), "aluminium, mode I")
    assert assessed(model, scale=0.5, thickness=4).critical.life_cycles == pytest.approx(
        2e6 * (184 / stress) ** 6.5, rel=2e-3
    )


def test_a_curve_of_the_users(assessed):
    model = dataclasses.replace(models.cruciform(), materials={1: (165_000, 0.3)})
    critical = assessed(
        model, curve={"median_strength": 200, "scatter": 4, "slope": 4, "control_radius": 0.28}
    ).critical
    assert critical.life_cycles == pytest.approx(2e6 * (100 / EQ_PEAK) ** 4, rel=1e-3)
    assert critical.median_life_cycles == pytest.approx(16 * critical.life_cycles)


@pytest.mark.parametrize(
    ("routine", "k_fe", "excluded"),
    [(185, 1.38, 1), (45, 1.38, 1), (186, 1.05, 1), (187, 1.21, 2), (92, 1.21, 2), (285, 1.75, 2)],
)
def test_each_element_has_its_constant_and_its_excluded_ends(assessed, routine, k_fe, excluded):
    found = assessed(models.cruciform(routine=routine))
    assert found.critical.eq_peak_mpa == close(EQ_PEAK * k_fe / 1.38)
    assert [bool(point.excluded) for point in found.lines[0].points] == [True] * excluded + [False] * (
        7 - 2 * excluded
    ) + [True] * excluded
    assert not models.codes(found) & {"key-options", "element-type", "no-constant"}


@pytest.mark.parametrize(("routine", "k_fe"), [(182, 1.38), (42, 1.38), (183, 1.05)])
def test_axisymmetric_models(assessed, routine, k_fe):
    points, quads = section(Joint(), 2.0)
    if routine == 183:
        points, quads = with_midsides(points, Shape.QUADRILATERAL, quads)
    points[:, 0] += 30
    found = assessed(
        models.solved(points, models.block(routine, quads, points, key_options={1: 3 * (routine == 182), 3: 1}))
    )
    assert (found.critical.xyz_mm, found.critical.eq_peak_mpa) == ((43, 6.5, 0), close(EQ_PEAK * k_fe / 1.38))


def test_the_average_of_three_nodes_wraps_round_a_closed_line(assessed):
    points, quads = section(Joint(), 3.0)
    points, cells = split_bricks(*meshes.revolved(points + np.array([20, 0]), quads, 12), Shape.TETRAHEDRON)

    def spike(corners):
        return np.where((corners[..., :1] > 0) & (np.abs(corners[..., 2:]) < 1e-9), [90, 90, 90, 0, 0, 0], 0)

    line = assessed(models.solved(points, models.block(285, cells, points, spike))).lines[0]
    assert [point.psm.peak_mpa[0] for point in line.points] == pytest.approx([30, 30] + [0] * 9 + [30])


def test_a_selection_keeps_the_ids_and_the_values_of_its_nodes(assessed):
    model = models.cruciform(lambda corners: np.multiply.outer(corners[..., 2] ** 2, models.TENSION), routine=187)
    x, y, z = model.points.T
    model.selections["PART_OF_TOE"] = np.flatnonzero((x < 6) & (y > 14) & (z > 3) & (z < 7))
    whole, (part,) = assessed(model).lines[1], assessed(model, selection="part of toe").lines
    assert (part.id, part.length_mm) == (2, pytest.approx(2))
    assert [point.eq_peak_mpa for point in part.points] == [point.eq_peak_mpa for point in whole.points[2:4]]


def test_choices_for_single_lines(assessed):
    found = assessed(
        models.cruciform(), thickness=20, lines={1: {"skip": True, "near": [13, 6.5, 5]}, 2: {"thickness": 9}}
    )
    assert (found.critical.line, found.critical.thickness_mm) == (2, 9)
    assert {point.excluded for point in found.lines[0].points} == {"line left out in the settings"}
    assert "excluded-higher" in models.codes(found)


@pytest.mark.parametrize("lines", [{3: {"skip": True}}, {2: {"skip": True, "near": [13, 6.5, 5]}}])
def test_choices_made_for_another_mesh_are_refused(assessed, lines):
    with pytest.raises(weldpeak.SettingsError, match="Ids change"):
        assessed(models.cruciform(), lines=lines)


def test_a_change_of_load_or_material_needs_no_further_reading(tmp_path):
    path = models.stored(tmp_path, models.cruciform())
    assessor = Assessor(path)
    assessor.assess(weldpeak.Settings())
    path.unlink()
    assert assessor.assess(weldpeak.Settings(scale=2, material="steel")).critical.eq_peak_mpa == close(2 * EQ_PEAK)


@pytest.mark.parametrize("method", ["hot-spot", "notch-stress"])
def test_a_method_demands_nothing_for_an_option_that_it_does_not_use(samples, method):
    found = weldpeak.assess(samples / "cruciform.rst", method=method, stress_relieved=True)
    assert "--stress-relieved" in models.message(found, "option-unused")
    as_welded = weldpeak.assess(samples / "cruciform.rst", method=method)
    assert found.critical.life_cycles == pytest.approx(as_welded.critical.life_cycles, rel=1e-4)
