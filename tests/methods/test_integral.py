import dataclasses
import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import weldpeak
from tests.support import models, notch_fields
from weldpeak.methods.integral.work import Quadrature
from weldpeak.model.elements import element, quadrature
from weldpeak.model.shapes import Shape
from weldpeak.model.tensors import rotated

KINDS = [(shape, quadratic) for shape in Shape for quadratic in (False, True)]


@pytest.fixture
def measure(tmp_path):
    def integral(opening, k, shape=Shape.QUADRILATERAL, quadratic=True, extra=None, turn=None, **field):
        points, cells = notch_fields.sector(opening, shape, quadratic, 14 if shape < Shape.TETRAHEDRON else 8)
        moved, stress = notch_fields.exact(points, opening, k, **field)
        moved, stress = extra(points, moved, stress) if extra else (moved, stress)
        if turn is not None:
            points, moved, stress = points @ turn.T + 50, moved @ turn.T, rotated(stress, turn)
        path = notch_fields.stored(tmp_path / "field.vtu", points, cells, shape, quadratic, moved, stress)
        tip = np.full(3, 0 if turn is None else 50)
        lines = weldpeak.assess(path, units="mm", material="steel", method="integral").lines
        line = min(lines, key=lambda line: np.linalg.norm(line.points[0].xyz_mm - tip))  # the outline has notches too
        return line.points[len(line.points) // 2]

    return integral


def mixed(opening):
    return [100, 60 * (opening < 102), 40]


@pytest.mark.parametrize("plane_stress", [False, True])
@pytest.mark.parametrize("opening", [0, 30, 60, 90, 120, 135, 150])
def test_exact_fields_return_their_k_alone_and_mixed(measure, opening, plane_stress):
    for k in filter(any, [*np.diag(mixed(opening)).tolist(), mixed(opening)]):
        assert measure(opening, k, plane_stress=plane_stress).integral.k == pytest.approx(k, rel=0.005, abs=0.1)


@pytest.mark.parametrize(("shape", "quadratic"), KINDS)
@pytest.mark.parametrize("opening", [0, 135])
def test_every_element_in_any_position(measure, shape, quadratic, opening):
    turn = Rotation.from_rotvec([0.5, -1, 0.8] if shape >= Shape.TETRAHEDRON else [0, 0, 2]).as_matrix()
    found = measure(opening, mixed(opening), shape, quadratic, turn=turn)
    assert found.integral.k == pytest.approx(mixed(opening), rel=0.005)


@pytest.mark.parametrize("shape", [Shape.QUADRILATERAL, Shape.TETRAHEDRON])
@pytest.mark.parametrize("opening", [0, 90, 135])
def test_thermal_expansion_rigid_motion_and_pressure_change_nothing(measure, shape, opening):
    plane = shape == Shape.QUADRILATERAL
    turn = [0, 0, 2e-3] if plane else [3e-3, -1e-3, 2e-3]

    def heated_and_moved(points, moved, stress):
        return moved + 200 * 1.2e-5 * points + np.cross(turn, points) + [3, -2, 1], stress

    def pressed(points, moved, stress):
        return moved - 50 * 0.4 * (1.3 if plane else 1) / 206e3 * points, stress - [
            50,
            50,
            30 if plane else 50,
            0,
            0,
            0,
        ]

    plain = measure(opening, mixed(opening), shape).integral.k
    for extra in heated_and_moved, pressed:
        assert measure(opening, mixed(opening), shape, extra=extra).integral.k == pytest.approx(plain, rel=1e-4)


def test_a_stress_along_the_line_is_no_stress_intensity(measure):
    def pulled(points, moved, stress):
        return moved + 300 / 206e3 * points * [-0.3, -0.3, 1], stress + np.array([0, 0, 300, 0, 0, 0])

    assert measure(135, [10, 0, 0], Shape.TETRAHEDRON, extra=pulled).integral.k == pytest.approx([10, 0, 0], abs=0.05)


@pytest.mark.parametrize("shape", [Shape.QUADRILATERAL, Shape.BRICK])
def test_a_crack_has_its_t_stress_and_k_in_both_units(measure, shape):
    found = measure(0, [100, 60, 0], shape, t_stress=-35).integral
    assert (found.t_stress_mpa, found.k_mpa_sqrt_m[0]) == pytest.approx((-35, 3.1623), rel=0.01)
    toe = measure(135, [100, 0, 0], shape).integral
    assert (math.isnan(toe.t_stress_mpa), toe.k_mpa_sqrt_m) == (True, None)


def test_another_modulus_is_taken_from_the_stresses_if_it_is_plausible(measure):
    def solved_with(modulus):
        return lambda points, moved, stress: (moved * 206e3 / modulus, stress)

    assert measure(135, [100, 0, 0], extra=solved_with(190e3)).integral.k[0] == pytest.approx(100, rel=0.005)
    assert "Young's modulus" in measure(135, [100, 0, 0], extra=solved_with(70e3)).excluded


def heated_along_x(points, moved, stress):
    """A temperature that rises linearly expands a free body without stress."""
    expansion = 2 * points[:, :1] * points - np.outer(np.sum(points**2, axis=1), [1, 0, 0])
    return moved + 1e-4 * expansion, stress


@pytest.mark.parametrize(
    "spoil",
    [
        heated_along_x,
        lambda points, moved, stress: (moved, stress + np.array([0, 0, 0, 20, 0, 0])),  # initial stress
        lambda points, moved, stress: (0 * moved, stress),
    ],
)
def test_stresses_that_do_not_follow_from_the_displacements_give_no_value(measure, spoil):
    point = measure(135, [100, 0, 0], extra=spoil)
    assert (point.integral, "do not follow" in point.excluded) == (None, True)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda model: {"header_items": {34: 1}}, "large deflection"),
        (lambda model: {"displacements": model.displacements * np.nan}, "no displacements"),
        (
            lambda model: {"blocks": [dataclasses.replace(model.blocks[0], plastic_strains=model.blocks[0].stresses)]},
            "plastic",
        ),
    ],
)
def test_broken_assumptions_are_named(assessed, change, words):
    model = models.cruciform(size=1.0)
    found = assessed(dataclasses.replace(model, **change(model)), method="integral")
    assert (found.critical, words in models.message(found, "no-integral")) == (None, True)


@pytest.mark.parametrize(("shape", "volume"), list(zip(Shape, [1 / 2, 4, 1 / 6, 4 / 3, 1, 8], strict=True)))
def test_shape_functions_and_quadrature(shape, volume):
    kind = element(shape, True)
    for order in 3, 6:
        points, weights = quadrature(shape, order)
        assert weights.sum() == pytest.approx(volume)
    assert kind.values(kind.nodes) == pytest.approx(np.eye(len(kind.nodes)), abs=1e-12)
    product = kind.nodes[:, 0] * kind.nodes[:, 1]
    assert kind.derivatives(points)[0] @ product == pytest.approx(points[:, 1])


@pytest.mark.parametrize("sample", ["cruciform", "tube_flange"])
def test_weights_give_what_the_quadrature_gives(samples, monkeypatch, sample):
    """Under a load that is heated, too, and carried far away."""
    model = weldpeak.read(samples / f"{sample}.rst")
    stored = type(model.results).displacements
    moved = 50 + 1e-3 * model.mesh.coordinates
    monkeypatch.setattr(type(model.results), "displacements", lambda results, number: stored(results, number) + moved)
    found = []
    for from_sets in 2, 1:
        monkeypatch.setattr(Quadrature, "weights_from_sets", from_sets)
        points = [point for line in weldpeak.assess(model, method="integral").lines for point in line.points]
        found.append(np.array([point.integral.k for point in points if point.integral]))
    assert len(found[0]) > 3
    assert np.abs(found[1] - found[0]).max() < 1e-4 * found[0].max()
