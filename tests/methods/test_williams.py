import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from weldpeak.mechanics.tip_fields import OPENING, SLIDING, TEARING, unit_field
from weldpeak.mechanics.williams import MODE_II_LIMIT_DEG, eigenvalues, energy_coefficients, half_sector

# Sacchet (Padova thesis), table 1.2, Poisson's ratio 0.3. It truncates to three decimals, and misprints
# the second eigenvalue at 120 degrees, which is taken from table 1.1.
PUBLISHED = {
    0: ((0.500, 0.500, 0.500), (0.134, 0.341, 0.413)),
    15: ((0.500, 0.545, 0.521), (0.139, 0.305, 0.396)),
    30: ((0.501, 0.598, 0.545), (0.144, 0.272, 0.379)),
    60: ((0.512, 0.730, 0.600), (0.150, 0.215, 0.344)),
    90: ((0.544, 0.908, 0.666), (0.146, 0.167, 0.310)),
    120: ((0.615, 1.149, 0.750), (0.129, 0.129, 0.275)),
    135: ((0.673, 1.302, 0.800), (0.117, 0.112, 0.258)),
}


@pytest.mark.parametrize("angle", PUBLISHED)
def test_published_values(angle):
    assert eigenvalues(angle) == pytest.approx(PUBLISHED[angle][0], abs=1e-3)
    assert energy_coefficients(angle, 0.3) == pytest.approx(PUBLISHED[angle][1], abs=1e-3)


@given(st.floats(0, 0.49))
def test_a_crack_has_the_closed_forms_for_any_poisson_ratio(nu):
    closed = (1 + nu) / np.pi * np.array([(5 - 8 * nu) / 8, (9 - 8 * nu) / 8, 1])
    assert energy_coefficients(0, nu) == pytest.approx(closed, rel=1e-9)


def test_eigenvalues_solve_williams_equations_and_rise_with_the_angle():
    angles = np.linspace(0, 179.9, 1800)
    first, second, _ = eigenvalues(angles).T
    sector = 2 * np.pi - np.radians(angles)
    assert np.sin(sector * first) + first * np.sin(sector) == pytest.approx(0, abs=1e-10)
    assert np.sin(sector * second) - second * np.sin(sector) == pytest.approx(0, abs=1e-10)
    assert np.all(np.diff(eigenvalues(angles[5:]), axis=0) > 0)
    assert np.all(np.diff(energy_coefficients(angles, 0.3)[:, 1]) < 0)


def test_mode_two_stops_being_singular_at_102_5_degrees():
    assert pytest.approx(102.547, abs=1e-3) == MODE_II_LIMIT_DEG
    assert eigenvalues([102.5, 102.6])[:, 1] == pytest.approx([0.9997, 1.0004], abs=1e-4)


def test_a_flat_surface_holds_the_energy_of_uniaxial_plane_strain():
    # K = sqrt(2 pi) * stress there, and the energy density is (1 - nu^2) stress^2 / 2 E.
    assert energy_coefficients(179.999, 0.3)[0] == pytest.approx((1 - 0.3**2) / (4 * np.pi), rel=1e-4)


@pytest.mark.parametrize("offset", [-1e-9, -1e-12, 0, 1e-12, 1e-9])
def test_the_energy_is_smooth_through_the_mode_two_limit(offset):
    # The unscaled field vanishes there. Over 0.001 degrees, the curve leaves its chord by far less than 1e-8.
    either_side = energy_coefficients(MODE_II_LIMIT_DEG + np.array([-1e-3, 1e-3]), 0.3)
    assert energy_coefficients(MODE_II_LIMIT_DEG + offset, 0.3) == pytest.approx(either_side.mean(axis=0), rel=1e-8)


@pytest.mark.parametrize("mode", [OPENING, SLIDING, TEARING])
@pytest.mark.parametrize("angle", [0, 45, 90, MODE_II_LIMIT_DEG - 0.01, 135, 179])
def test_a_unit_field_has_free_flanks_and_a_stress_intensity_of_one(mode, angle):
    exponent = eigenvalues(angle)[mode]
    gamma = half_sector(angle)
    radius = np.array(0.3)
    field = unit_field(mode, exponent, gamma, np.array(0.3), radius, np.array([0, -gamma, gamma]))
    tractions = np.array(np.broadcast_arrays(field.aa, field.ra, field.at))
    intensities = np.sqrt(2 * np.pi) * radius ** (1 - exponent) * tractions[:, 0]
    assert intensities == pytest.approx(np.eye(3)[mode], abs=1e-9)
    assert tractions[:, 1:] == pytest.approx(0, abs=1e-9)
