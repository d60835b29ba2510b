"""Both flanks of a corner without a weld are plates. The fields are prescribed, so the answers follow by hand."""

import pytest

from tests.assessing.test_code_methods import stress, tee

PLATE = 10
RIBS = {"thinner": (52, 60), "as thick": (50, 60), "thicker": (44, 60)}


def in_the_plate(x, y, z):
    return 1.0 * (y < 1)


def in_the_rib(x, y, z):
    return 1.0 * (y > 1)


@pytest.mark.parametrize("rib", RIBS.values(), ids=RIBS)
@pytest.mark.parametrize("loaded", [in_the_plate, in_the_rib])
def test_the_stress_along_the_weld_is_that_of_the_worse_plate(assessed, rib, loaded):
    model = tee(stress(zz=lambda *at: 20 + 100 * loaded(*at)), thickness=PLATE, rib=rib)
    points = assessed(model, method="psm", selection="TOE").lines[0].points
    assert [point.along_weld.stress_mpa for point in points] == pytest.approx([120] * 5)


def test_the_worse_plate_is_that_with_the_shorter_life_and_not_the_higher_stress(assessed):
    """100 MPa of shear on class 100 lasts two million cycles, and 95 MPa along the weld on class 90 fewer."""
    field = stress(zz=lambda *at: 95 * in_the_plate(*at), yz=lambda *at: 100 * in_the_rib(*at))
    points = assessed(tee(field, thickness=PLATE, rib=RIBS["thinner"]), method="psm", selection="TOE").lines[0].points
    assert points[2].along_weld.life_cycles == pytest.approx(2e6 * (90 / 95) ** 3)


@pytest.mark.parametrize("thickness", [PLATE - 1e-4, PLATE + 1e-4])
def test_of_equal_plates_the_one_with_a_notch_on_both_sides_sets_the_element_size(assessed, thickness):
    """Half of the rib is 5 mm, for which elements of 2 mm are too coarse; the whole plate would allow them."""
    model = tee(stress(xx=lambda *_: 100), thickness=thickness, rib=RIBS["as thick"])
    warnings = assessed(model, method="psm", selection="TOE").warnings
    assert any("half plate thickness of 5 mm" in warning.message for warning in warnings)
