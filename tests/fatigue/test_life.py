import numpy as np
import pytest

from weldpeak.fatigue import load_ratio
from weldpeak.fatigue.curves import ALUMINIUM, STEEL
from weldpeak.fatigue.life import Criteria, compute_lives
from weldpeak.fatigue.loading import Envelope, Loading
from weldpeak.fatigue.modal_law import ModalLaw, bands_of

FROM_ZERO = Loading((1,), ((Envelope(np.array([[0.0], [1.0]])), 1.0),))


def governing(metal, stress, thickness, is_opening):
    law = ModalLaw(bands_of(metal, np.array([True]), np.array([thickness])), [metal], 0.5)
    modes = stress * np.array([[1.0, 0, 0] if is_opening else [0, 0, 1.0]])
    lives = compute_lives(law, modes[None], modes, FROM_ZERO, Criteria())
    return lives.life_cycles[0], lives.median_life_cycles[0], lives.governing_curve(0).slope


@pytest.mark.parametrize(
    ("metal", "stress", "thickness", "is_opening", "expected"),
    [
        (STEEL, 156, 10, True, (2e6, 2e6 * (214 / 156) ** 3, 3)),
        (STEEL, 257, 10, False, (2e6, 2e6 * (354 / 257) ** 5, 5)),
        (STEEL, 800, 10, True, (2e6 * (257 / 800) ** 5, 2e6 * (354 / 800) ** 5, 5)),  # the curves cross
        (ALUMINIUM, 46, 5, True, (2e6 * 2**3.8, 2e6 * (123 / 46) ** 3.8, 3.8)),
        (ALUMINIUM, 46, 4, True, (2e6 * 2**6.5, 2e6 * (123 / 46) ** 6.5, 6.5)),
        (ALUMINIUM, 46, np.nan, True, (2e6 * 2**3.8, 2e6 * (123 / 46) ** 3.8, 3.8)),
        (ALUMINIUM, 184, 8, False, (2e6 / 2**6.5, 2e6 * (123 / 184) ** 6.5, 6.5)),
        (STEEL, 0, 10, True, (np.inf, np.inf, 3)),
    ],
)
def test_the_shortest_life_of_the_applicable_curves_governs(metal, stress, thickness, is_opening, expected):
    assert governing(metal, stress, thickness, is_opening) == pytest.approx(expected)


def test_the_load_ratio_factor():
    assert load_ratio.energy_factor([-1, 0, 0.5]) == pytest.approx([0.5, 1, 3])


def test_the_load_ratio_between_two_stresses_ignores_their_order_and_sign():
    first, second = np.array([50.0, 100, -100, -50, 70, 0]), np.array([100.0, 50, -50, 100, 70, 0])
    assert load_ratio.ratio_between(first, second) == pytest.approx([0.5, 0.5, 0.5, -0.5, 0, 0])
