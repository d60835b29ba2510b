import numpy as np
import pytest

from weldpeak.mechanics.control_volume import Crescent, energy_stresses, sector_quadrature, with_t_stress


@pytest.mark.parametrize(("radius", "angle", "area"), [(2, 135, 0.24837), (3, 135, 0.28423), (2, 140, 0.23793)])
def test_the_crescent_has_the_area_between_its_two_circles(radius, angle, area):
    assert Crescent(radius, angle, 0.28).quadrature(1.0)[1].sum() == pytest.approx(area, abs=2e-5)


def test_the_sector_holds_the_energy_of_a_crack_in_mode_three():
    """W = e3 K^2 / (E R0), with e3 = (1 + nu) / pi."""
    points, areas = sector_quadrature((-np.pi, np.pi), 0.28)
    stresses = np.zeros((len(points), 6))
    stresses[:, 4] = (2 * np.pi * np.hypot(*points.T)) ** -0.5
    assert energy_stresses(stresses, areas, 0.3) == pytest.approx([0, 1.8022], abs=1e-4)


@pytest.mark.parametrize(("k2", "t_stress", "energy"), [(2, 3, 9.95143), (0, -3, 4.07614)])
def test_the_energy_with_the_t_stress(k2, t_stress, energy):
    """E W for K1 = 1, from a numerical integration of the fields."""
    k_only = np.hypot(1.0274, 1.6370 * k2)
    assert with_t_stress(k_only, 1, t_stress, 0.3, 0.28) ** 2 * 0.91 / 2 == pytest.approx(energy, rel=1e-4)
