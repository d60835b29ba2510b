"""Hot-spot, structural and nominal stress. The fields are prescribed, so the answers follow by hand."""

import json
import lzma

import numpy as np
import pytest

import weldpeak
from sample_models.tools.grids import split_bricks, with_midsides
from tests.support import meshes, models
from tests.support.models import codes
from weldpeak.model.shapes import Shape

TOE = 60.0


def stress(**parts):
    """A field with these components, each a function of x, y and z."""
    names = "xx", "yy", "zz", "xy", "yz", "xz"
    return lambda at: np.stack(
        [parts.get(name, lambda *_: 0)(*np.moveaxis(at, -1, 0)) + 0 * at[..., 0] for name in names], axis=-1
    )


def tee(*stresses, thickness=10, length=120, rib=(44, 60), more=(), routine=185, width=24, **fields):
    """A plate from y = -thickness to 0 with a square rib on it, in elements a fifth of 10 mm."""
    x, y = np.arange(0, length + 1, 2.0), np.append(np.linspace(-thickness, 0, 6), np.arange(2, 41, 2))
    filled = np.zeros((len(x) - 1, len(y) - 1, 4), bool)
    filled[:, :5] = True
    for start, end in rib, *more:
        filled[start // 2 : end // 2] = True
    points, cells = meshes.voxels(filled, [x, y, np.linspace(0, width, 5)])
    if routine == 187:
        points, cells = split_bricks(points, cells, Shape.TETRAHEDRON)
        points, cells = with_midsides(points, Shape.TETRAHEDRON, cells)
    toe = np.flatnonzero((points[:, 0] == rib[1]) & (points[:, 1] == 0))
    return models.solved(points, models.block(routine, cells, points, *stresses), selections={"TOE": toe}, **fields)


@pytest.fixture
def at_toe(assessed):
    return lambda model, method="hot-spot", **options: assessed(model, method=method, selection="TOE", **options)


@pytest.mark.parametrize("routine", [185, 187])
@pytest.mark.parametrize("rule", [None, "a-fine", "a-quadratic", "a-coarse"])
def test_a_linear_field_is_extrapolated_exactly(at_toe, routine, rule):
    field = stress(xx=lambda x, y, z: 130 - 1.5 * (x - TOE) + 6 * y + z)
    for point in at_toe(tee(field, routine=routine), hot_spot_rule=rule).lines[0].points:
        found, z = (point.hot_spot_mpa, point.plate.membrane_mpa, point.plate.bending_mpa), point.xyz_mm[2]
        assert found == pytest.approx((130 + z, 100 + z, 30))


def test_a_plate_in_pure_bending_has_no_membrane_stress(at_toe):
    plate = at_toe(tee(stress(xx=lambda x, y, z: 100 + 20 * y)), "structural").critical.plate
    assert (plate.membrane_mpa, plate.bending_mpa, plate.thickness_mm) == pytest.approx((0, 100, 10), abs=1e-4)


def test_a_linear_field_on_a_tube(assessed):
    filled = np.zeros((12, 30), bool)
    filled[:4], filled[:, :6] = True, True
    points, cells = meshes.revolved(*meshes.voxels(filled, [40 + 2.0 * np.arange(13), 2.0 * np.arange(31)]), 72)
    field = stress(yy=lambda x, y, z: 150 - 2 * (y - 12) + 0.5 * x)
    found = assessed(models.solved(points, models.block(185, cells, points, field)), method="hot-spot")
    assert len(found.lines[0].points) == 72
    for point in found.lines[0].points:
        assert point.hot_spot_mpa == pytest.approx(150 + 0.5 * point.xyz_mm[0], rel=1e-5)
        assert point.plate.membrane_mpa + point.plate.bending_mpa == pytest.approx(point.hot_spot_mpa, rel=1e-5)
        # The thickness runs normal to a facet, 2.5 degrees off the radius.
        assert point.plate.bending_mpa == pytest.approx(point.xyz_mm[0] / 24, abs=2 * np.radians(2.5))


def test_half_a_plate_is_mirrored(assessed):
    found = assessed(models.cruciform(), method="structural", selection="TOE").critical.plate
    assert (found.membrane_mpa, found.bending_mpa, found.thickness_mm) == pytest.approx((100, 0, 13), abs=1e-4)


def test_a_square_corner_is_read_on_both_flanks(at_toe):
    assert at_toe(tee(stress(xx=lambda *_: 40, yy=lambda *_: 70))).critical.hot_spot_mpa == pytest.approx(70)


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ({"xx": 100, "xz": 50}, 50 + 50 * 2**0.5),  # the principal stress, at 22.5 degrees
        ({"xx": 40, "zz": 300}, 40),  # the larger one runs along the toe
        ({"xx": -100}, 100),
    ],
)
def test_the_principal_stress_counts_within_60_degrees(at_toe, parts, expected):
    field = stress(**{name: lambda *_, value=value: value for name, value in parts.items()})
    assert at_toe(tee(field), thickness=10).critical.hot_spot_mpa == pytest.approx(expected, rel=1e-5)


def test_a_plates_edge_is_read_at_fixed_distances(at_toe):
    point = at_toe(tee(stress(xx=lambda x, y, z: 100 - (x - TOE)), thickness=40, width=8, length=200)).critical
    assert (point.plate.rule, point.plate.distances_mm) == ("b-fine", (4, 8, 12))
    assert point.hot_spot_mpa == pytest.approx(100)


@pytest.mark.parametrize(
    ("shape", "words"), [({"length": 66}, "falls off the plate"), ({"more": [(68, 84)]}, "falls on another weld")]
)
def test_a_read_out_point_is_never_moved(at_toe, shape, words):
    found = at_toe(tee(**shape), require_life=1)
    assert (found.critical, found.meets_required_life) == (None, False)
    assert words in models.message(found, "no-read-out")


@pytest.mark.parametrize(
    ("code", "stress_range", "life"),
    [
        ("iiw", 180, 2e6 / 8),
        ("iiw", 50, 1e7 * (52.632 / 50) ** 22),
        ("eurocode", 70, 2e6 * (90 / 70) ** 3),
        ("eurocode", 66, np.inf),  # the fatigue limit is 0.737 of the class
    ],
)
def test_lives_at_constant_amplitude(at_toe, code, stress_range, life):
    assert at_toe(tee(), code=code, scale=stress_range / 100).critical.life_cycles == pytest.approx(life, rel=1e-3)


@pytest.mark.parametrize(
    ("code", "damage"),
    [
        ("iiw", 1e3 / 2e6 * (100 / 90) ** 3 + (1e5 * 45**5 + 1e7 * 20**5) / 1e7 / 52.632**5),
        ("eurocode", 1e3 / 2e6 * (100 / 90) ** 3 + 1e5 / 5e6 * (45 / 66.313) ** 5),  # 20 MPa is below the cut-off
    ],
)
def test_a_spectrum_past_the_knee(at_toe, tmp_path, code, damage):
    (tmp_path / "blocks.csv").write_text("range,count\n1,1e3\n0.45,1e5\n0.2,1e7")
    options = {"code": code, "spectrum": tmp_path / "blocks.csv"}
    found = at_toe(tee(), require_life="100 repeats", **options)
    assert found.critical.damage == pytest.approx(damage, rel=1e-4)
    at_the_limit = at_toe(tee(), scale=found.design.allowed_load_factor, **options)
    assert at_the_limit.critical.life_repeats == pytest.approx(100, rel=1e-3)


def test_a_thick_plate_has_a_lower_class(at_toe):
    found = at_toe(tee(thickness=50, length=200, width=100), hot_spot_class=100)
    assert found.critical.life_cycles == pytest.approx(2e6 * (25 / 50) ** 0.9)
    assert "IIW 2008" in found.assumptions["curve"]


def test_the_master_curve(at_toe):
    equivalent = 100 / 0.91 / (16 ** (-1.6 / 7.2) * 1.23 / 1.007)
    point = at_toe(tee(), "structural").critical
    lives = [(constant / equivalent) ** (1 / 0.3195) for constant in (13875.7, 19930.2)]
    assert [point.life_cycles, point.median_life_cycles] == pytest.approx(lives, rel=1e-5)


def test_shear_that_the_master_curve_leaves_out_is_warned_of(at_toe):
    assert "shear-ignored" in codes(at_toe(tee((100.0, 0, 0, 0, 0, 60)), "structural"))


def test_the_nominal_check(at_toe):
    point = at_toe(tee(), "nominal", nominal_class=80, nominal_stress=50, scale=2).critical
    assert (point.eq_peak_mpa, point.life_cycles) == pytest.approx((100, 2e6 * 0.8**3))
    with pytest.raises(weldpeak.SettingsError, match="--nominal-stress and --nominal-class"):
        at_toe(tee(), "nominal", nominal_class=80)


def test_the_nominal_check_corrects_for_the_loaded_plate_not_the_thinner_rib(at_toe):
    pulled = stress(xx=lambda x, y, z: 100.0 * (y <= 0))
    found = at_toe(tee(pulled, thickness=50, length=200, width=100), "nominal", nominal_class=80, nominal_stress=80)
    assert found.critical.life_cycles == pytest.approx(2e6 * (25 / 50) ** 0.9)


def test_the_master_curve_refuses_a_high_mean_that_changes(at_toe, tmp_path):
    (tmp_path / "blocks.csv").write_text("range,mean,count\n0.5,1.75,1e6\n1,0,1")
    with pytest.raises(weldpeak.SettingsError, match="cycle by cycle"):
        at_toe(tee(), "structural", spectrum=tmp_path / "blocks.csv", yield_strength=235)


def test_options_of_another_method_are_warned_of(at_toe):
    assert "--hot-spot-class" in models.message(at_toe(tee(), "psm", hot_spot_class=50), "option-unused")
    assert "option-unused" not in codes(at_toe(tee(), hot_spot_class=50))


def test_a_comparison_gives_each_methods_own_life_or_the_reason(run, samples, tmp_path):
    result = samples / "cruciform.rst"
    document = json.loads(run("assess", result, "--compare", "--json", "-", "--report", tmp_path / "r.html").out)
    line = next(line for line in document["lines"] if line["id"] == document["critical"]["line"])
    opinions = {opinion["method"]: opinion for opinion in line["comparison"]}
    for method in "psm", "integral", "hot-spot", "structural":
        alone = weldpeak.assess(result, method=method).line(line["id"]).critical
        assert opinions[method]["life_cycles"] == pytest.approx(alone.life_cycles)
    assert opinions["nominal"]["life_cycles"] is None
    assert opinions["nominal"]["reason"] in (tmp_path / "r.html").read_text(encoding="utf-8").replace("&#39;", "'")
    assert "hot-spot" in run("assess", result, "--compare").out


def test_a_solved_t_joint_in_bending(test_data, tmp_path):
    (tmp_path / "tee.frd").write_bytes(
        lzma.decompress((test_data / "cases" / "tee_bending_tilted_si.frd.xz").read_bytes())
    )
    for method in "hot-spot", "structural":
        found = weldpeak.assess(tmp_path / "tee.frd", units="m", material="steel", method=method)
        assert found.critical.eq_peak_mpa == pytest.approx(100, rel=0.06)
        assert "no-read-out" not in codes(found)
        assert max(abs(point.plate.membrane_mpa) for point in found.line(found.critical.line).points) < 6
