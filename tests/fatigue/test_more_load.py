"""More load never gives more life, and a little more load never much less: on every curve of every method."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from weldpeak.fatigue import codes, hfmi, master_curve
from weldpeak.fatigue.curves import ALUMINIUM, LASER_OPENING, LASER_SHEAR, STEEL
from weldpeak.fatigue.cycles import rainflow
from weldpeak.fatigue.interaction_law import ClassPair, InteractionLaw
from weldpeak.fatigue.life import Criteria, compute_lives
from weldpeak.fatigue.loading import Channels, Envelope, Loading, OneChannel
from weldpeak.fatigue.modal_law import Band, ModalLaw, Share, bands_of
from weldpeak.fatigue.uniaxial_law import UniaxialLaw
from weldpeak.methods.psm.constants import Family, constants_for

STRESSES = np.geomspace(0.5, 900, 400)
STEP = STRESSES[1] / STRESSES[0]
STEEPEST_SLOPE = 22
ALL = np.ones(len(STRESSES), bool)
HISTORIES = np.random.default_rng(0).normal(size=(60, 3)).cumsum(axis=0) / 10
HISTORIES[1::2, 2] = HISTORIES[::2, 2]  # so that the modes differ in their number of cycles
# One set for each mode.
LOADINGS = {
    "constant": Loading((1, 2, 3), ((Envelope(np.outer([0, 1], np.ones(3))), 1.0),)),
    "history": Loading((1, 2, 3), ((OneChannel(np.zeros(3), np.ones(3), rainflow(HISTORIES[:, 0], True)), 1.0),), True),
    "out of step": Loading((1, 2, 3), ((Channels(HISTORIES, np.eye(3), True, 20), 1.0),), True),
}


def modal(*bands, metal=STEEL):
    return ModalLaw(bands, [metal], 0.5)


def interaction(code, variable):
    pair = ClassPair(code.band("along", 90, variable), code.shear_curve(100, variable), ALL, code.interaction)
    return InteractionLaw([pair], np.ones(len(ALL)))


LAWS = {
    "steel": lambda variable: modal(*bands_of(STEEL, ALL, 10.0 * ALL)),
    "aluminium": lambda variable: modal(*bands_of(ALUMINIUM, ALL, 10.0 * ALL), metal=ALUMINIUM),
    "thin aluminium": lambda variable: modal(*bands_of(ALUMINIUM, ALL, 4.0 * ALL), metal=ALUMINIUM),
    "laser": lambda variable: modal(Band(LASER_OPENING, ALL, Share.OPENING), Band(LASER_SHEAR, ALL, Share.SHEAR)),
    "groove": lambda variable: modal(Band(hfmi.groove_curve(420, 0.1), ALL)),
    "notch stress": lambda variable: modal(Band(hfmi.as_welded_notch_curve("steel", variable), ALL)),
    "treated notch stress": lambda variable: modal(Band(hfmi.notch_stress_curve(420, 0.1, variable=variable), ALL)),
    "IIW class": lambda variable: UniaxialLaw({codes.IIW.curve(90, variable): ALL}),
    "Eurocode class": lambda variable: UniaxialLaw({codes.design_code("eurocode").curve(90, variable): ALL}),
    "master curve": lambda variable: UniaxialLaw({master_curve.MASTER_CURVES["steel"]: ALL}),
    "IIW along the weld": lambda variable: interaction(codes.IIW, variable),
    "Eurocode along the weld": lambda variable: interaction(codes.design_code("eurocode"), variable),
}


@pytest.mark.parametrize("load", LOADINGS)
@pytest.mark.parametrize("law", LAWS)
@settings(max_examples=10)
@given(others=st.tuples(*[st.just(0.0) | st.floats(1, 300)] * 3), mode=st.integers(0, 2))
def test_life_falls_without_a_jump_as_one_mode_rises(law, load, others, mode):
    loading = LOADINGS[load]
    by_mode = np.tile(others, (len(STRESSES), 1))
    by_mode[:, mode] = STRESSES
    signed = np.eye(3)[:, None] * by_mode
    start, end = loading.extremes(signed)
    lives = compute_lives(LAWS[law](loading.is_variable), signed, np.abs(end - start), loading, Criteria()).life_cycles
    damages = 1 / lives
    assert np.all(damages[1:] >= damages[:-1] * (1 - 1e-9))
    if "Eurocode" not in law:  # its fatigue limit and its cut-off are jumps by the code's own word
        assert np.all(damages[1:] <= damages[:-1] * STEP**STEEPEST_SLOPE * (1 + 1e-9))


def test_the_mean_stress_factor_of_the_master_curve_has_no_jump():
    factors = master_curve.master_mean_correction(STRESSES, 0.5 * ALL, 355)
    assert np.all((np.diff(factors) >= 0) & (np.diff(factors) < 0.03))
    assert factors[[0, -1]] == pytest.approx([1, 2 ** (1 / 3.6)])


@pytest.mark.parametrize("family", Family)
def test_k_fe_has_no_step_in_the_opening_angle(family):
    angles = np.arange(0, 170, 0.1)
    k_fe = constants_for(np.full(len(angles), family), angles).k_fe
    both_singular = (k_fe[1:] > 0) & (k_fe[:-1] > 0)
    assert np.abs(np.log(k_fe[1:][both_singular] / k_fe[:-1][both_singular])).max() < 0.01


@pytest.mark.parametrize(("code", "life"), [(codes.design_code("eurocode"), 4.41e6), (codes.IIW, 2.85e6)])
def test_normal_and_shear_stress_together(code, life):
    """60 and 40 MPa, both on class 80. By the sum of damages, 2e6 / (0.75^3 + 0.5^5); the ellipse by bisection."""
    point = np.array([True])
    pair = ClassPair(code.curve(80, False), code.shear_curve(80, False), point, code.interaction)
    ranges = np.array([[60.0, 40, 0]])
    found = compute_lives(
        InteractionLaw([pair], np.ones(1)), np.eye(3)[:, None] * ranges, ranges, LOADINGS["constant"], Criteria()
    )
    assert found.life_cycles[0] == pytest.approx(life, rel=2e-3)
