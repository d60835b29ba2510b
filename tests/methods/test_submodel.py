"""The submodel on every kind of element and load, against graded solves and superposition."""

import dataclasses
from functools import cache

import numpy as np
import pytest

import weldpeak
from benchmarks.validation import structures, submodels
from benchmarks.validation.any_element import Body, Load, on_end
from benchmarks.validation.sources import published, solved
from benchmarks.validation.submodels import by_submodel
from sample_models.tools import cruciform
from sample_models.tools.grids import with_midsides
from tests.assessing.test_invariance import transformed
from tests.support import meshes, models
from weldpeak.fem.cut_out import CutOut
from weldpeak.model.model import Material
from weldpeak.model.shapes import Shape
from weldpeak.tools.joints.joint import Joint

TOE = 13, 6.5, 2
IN_PLANE_STRAIN = 205.2  # the energy at that toe under 100 MPa, by a plane model that is graded to 1e-5 mm
PULL = on_end(0, 65, 100)
HEAT = 2.4e-3  # the strain of 200 K


def slab(shape=Shape.BRICK, quadratic=True, size=2.0, **fields):
    return Body(*meshes.cruciform_slab(shape, quadratic, size, layers=2), shape, **fields)


def in_plane_strain(body, *loads):
    x, y, z = body.points.T
    return body.solved(np.column_stack([x == 0, y == 0, (z == 0) | (z == z.max())]), loads or [PULL])


def with_free_side(body, *loads):
    return body.solved(body.points == 0, loads)


def at_toe(model, **options):
    return by_submodel(model, (TOE,), **options)[0]


def holds(point, right):
    return point.band_mpa[0] <= right <= point.band_mpa[1] == pytest.approx(point.eq_peak_mpa)


@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("shape", [Shape.TETRAHEDRON, Shape.PYRAMID, Shape.WEDGE, Shape.BRICK])
def test_the_band_holds_the_truth_for_every_shape_of_element(shape, quadratic):
    point = at_toe(in_plane_strain(slab(shape, quadratic, order=3 if quadratic else 2)))
    assert holds(point, IN_PLANE_STRAIN)
    assert point.eq_peak_mpa < (1.05 if quadratic else 1.1) * IN_PLANE_STRAIN
    assert point.is_valid == (quadratic or shape >= Shape.WEDGE)


@pytest.mark.parametrize(("quadratic", "mean_dilatation"), [(True, False), (False, True)])
def test_a_softened_brick_is_recognised(quadratic, mean_dilatation):
    point = at_toe(in_plane_strain(slab(quadratic=quadratic, order=2, mean_dilatation=mean_dilatation)))
    assert (holds(point, IN_PLANE_STRAIN), point.submodel.imbalance) == (True, pytest.approx(0, abs=1e-6))


def test_a_weld_stop_on_bricks_with_incompatible_modes():
    trial = next(one for one in submodels.trials() if one.name == "weld stop")
    for point in by_submodel(submodels.enhanced_bricks(trial.structure, *trial.bricks), trial.places[::2]):
        assert holds(point, submodels.reference(trial.name, point.xyz_mm))
        assert point.submodel.imbalance < 1e-6


def test_heat_and_pressure():
    """Uniform heat leaves no stress. A pressure p all round leaves the energy 3 (1 - 2 nu) p^2 / (2 E)."""
    heated = dataclasses.replace(PULL, expansion=lambda places: HEAT + 0 * places[..., 0])
    model = with_free_side(slab(), PULL, heated, Load(lambda places, normals: -50 * normals))
    cold, hot, pressed = (at_toe(model, set=number) for number in (1, 2, 3))
    assert hot.band_mpa == pytest.approx(cold.band_mpa, rel=1e-4)
    assert pressed.submodel.by_forces_mpa == pytest.approx(50 * (3 * 0.4 / 0.91) ** 0.5, rel=1e-3)


def test_an_even_gradient_of_temperature_leaves_no_stress():
    body = slab()
    held = np.zeros(body.points.shape, bool)
    for place, axes in ((65, 0, 0), [0, 1, 2]), ((65, 6.5, 0), [0, 2]), ((65, 0, 4), [0]):
        held[np.linalg.norm(body.points - place, axis=1).argmin(), axes] = True
    warm_above = Load(lambda places, normals: 0 * normals, lambda places: HEAT * places[..., 1] / 10)
    assert at_toe(body.solved(held, [warm_above])).eq_peak_mpa < 1  # of a thermal stress of 800 MPa


def test_a_pressure_on_one_flank_is_recognised():
    def on_the_plate(places, normals):
        return -20 * normals * (np.isclose(places[..., [1]], 6.5) & (places[..., [0]] > 13))

    assert at_toe(in_plane_strain(slab(), Load(on_the_plate))).submodel.imbalance < 1e-6


def test_another_material_in_the_patch():
    """The reference is the notch integral on a mesh so fine that its ring is of one material."""

    def with_soft_core(body):
        is_core = body.points[body.cells].mean(axis=1)[:, 0] < 8
        constants = {1: Material(206_000, 0.3), 2: Material(70_000, 0.33)}
        return in_plane_strain(
            dataclasses.replace(body, materials=1 + is_core, constants=constants), on_end(0, 64, 100)
        )

    def grid(size):
        lines = [np.arange(0, 64.01, size), np.arange(0, 14.01, size), np.array([0, size, 2 * size])]
        x, y, _ = np.meshgrid(*(line[:-1] for line in lines), indexing="ij")
        points, cells = meshes.voxels((y < 6) | (x < 14), lines)
        return Body(*with_midsides(points, Shape.BRICK, cells), Shape.BRICK)

    point = by_submodel(with_soft_core(grid(2.0)), ((14, 6, 2),), material="steel")[0]
    (line,) = weldpeak.assess(with_soft_core(grid(1.0)), method="integral", material="steel").lines
    assert point.submodel.k[0] == pytest.approx(line.critical.integral.k[0], rel=0.03)
    assert point.submodel.imbalance < 1e-6


def test_a_force_on_the_toe_makes_the_solve_unsound():
    def line_load(places, normals):
        near = np.linalg.norm(places[..., :2] - TOE[:2], axis=-1, keepdims=True) < 1
        return near * np.isclose(places[..., [1]], 6.5) * (normals[..., [1]] > 0.9) * np.array([400, 0, 0])

    both = Load(lambda *at: PULL.traction(*at) + line_load(*at))
    model = in_plane_strain(slab(), both)
    found = weldpeak.assess(model, method="submodel", nodes=[at_toe(model).node])
    values = found.critical.submodel
    assert "not sound" in models.message(found, "wide-band")
    assert values.eq_peak_mpa > (1 + values.imbalance) * values.by_forces_mpa


def test_a_curved_toe_in_torsion_is_in_mode_three(samples):
    """273.5 MPa is from a graded axisymmetric solve."""
    point = weldpeak.assess(samples / "tube_flange.rst", set=1, method="submodel", nodes=[216]).critical
    assert holds(point, 273.5)
    assert (point.biaxiality > 100, point.curve) == (True, "steel, mixed mode")


@cache
def two_loads():
    """A pull, and a shear along the toe; and the pull less twice the shear as a set of its own."""
    shear = Load(lambda places, normals: np.isclose(places[..., [0]], 65) * np.array([0, 0, 2.0]))
    difference = Load(lambda *at: PULL.traction(*at) - 2 * shear.traction(*at))
    body = slab()
    return body.solved(np.outer(body.points[:, 0] == 0, [True] * 3), [PULL, shear, difference])


def test_one_factorisation_for_each_drive_serves_a_sum_of_sets(monkeypatch):
    factorised = []
    solve = CutOut.solve
    monkeypatch.setattr(CutOut, "solve", lambda *given: factorised.append(given[1].shape[1]) or solve(*given))
    summed = at_toe(two_loads(), set="both", cases={"both": {1: 1, 2: -2}})
    assert factorised == [2, 2]
    assert summed.submodel.mode_mpa == pytest.approx(at_toe(two_loads(), set=3).submodel.mode_mpa, rel=1e-3)


def test_an_envelope_finds_the_pair_of_sets_with_the_most_energy():
    pairs = [at_toe(two_loads(), range=pair).submodel.mode_mpa for pair in (("zero", 1), (1, 2))]
    enveloped = at_toe(two_loads(), envelope="zero, 1-2").submodel.mode_mpa
    assert enveloped[0] == pytest.approx(max(pairs[0][0], pairs[1][0]), rel=1e-3)


def test_a_spectrum_sums_its_damage_at_both_ends_of_the_band(tmp_path):
    (tmp_path / "blocks.csv").write_text("range,count\n1,10\n0.5,80\n")
    point = at_toe(in_plane_strain(slab()), spectrum=tmp_path / "blocks.csv")
    lives = [90 / (20 * (stress / 156) ** 3 / 2e6) for stress in point.band_mpa[::-1]]
    assert point.band_life_cycles == pytest.approx(lives, rel=1e-3)


def test_planes_of_symmetry_may_lie_at_any_slant():
    upright = structures.tee().solved(4)
    turned = transformed(upright, (20, 30, 40), mirror=True, shift=(100, 50, 3), seed=1, unit_code=6)
    path = structures.stored(turned)
    toe = weldpeak.assess(path, method="psm").lines_by_life()[0]
    ends = [toe.points[0].node, toe.points[-1].node]
    on_the_plane = weldpeak.assess(path, method="submodel", nodes=ends).critical
    assert holds(on_the_plane, submodels.reference("cruciform", (10, 5, 0)))


def test_k1_follows_giacomini_along_a_bent_plate_of_finite_width():
    """Its middle is 13 % above plane strain, and 2 mm from its edge it is a third below."""
    rows = [row for row in published("k1_along_toe") if row["case"] == "XW04-B"]
    model = solved(Joint("cruciform", 10, 20, 5, width=80, stress=1, load="bending"), size=2)
    (line,) = weldpeak.assess(model, method="integral", selection="toe").lines
    distances = [row["distance"] for row in rows]
    for point in line.points[1:-1:6]:
        by_patch = weldpeak.assess(model, method="submodel", nodes=[point.node]).critical.submodel
        right = np.interp(point.xyz_mm[2], distances, [row["k1"] for row in rows])
        assert (point.integral.k[0], by_patch.k[0]) == pytest.approx((right, right), rel=0.03)


def test_a_plane_model_is_sent_to_the_sections(assessed):
    found = assessed(cruciform.solved_cruciform(cruciform.Joint(), 2), method="submodel")
    assert (found.critical, "--method sed" in found.lines[0].points[0].excluded) == (None, True)


def test_a_blunt_gap_is_raised_to_the_sharp_root_that_it_stands_for():
    outline = [(0, 0), (3.85, 0), (3.85, 5), (4.15, 5), (4.15, 0), (40, 0), (40, 5), (10, 5), (4, 11), (4, 23), (0, 23)]
    shape = structures.shapes.extruded(structures.shapes.polygon(outline), 20)
    model = structures.model_of(dataclasses.replace(structures.tee(), shape=shape), 2.5)
    (point,) = by_submodel(model, ((4, 5, 0),))
    sharp = submodels.reference("load-carrying", (4, 5, 0))
    assert point.submodel.by_forces_mpa < sharp < point.eq_peak_mpa < 1.1 * sharp
