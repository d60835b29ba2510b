"""The criteria against closed forms, and against the tests and results in Ronchei's thesis."""

import math
from pathlib import Path

import numpy as np
import pandas
import pytest
from scipy.spatial.transform import Rotation

from weldpeak.model.tensors import as_matrices
from weldpeak.tools.multiaxial.critical_plane.cycle import Harmonic, Sampled, path_amplitude
from weldpeak.tools.multiaxial.critical_plane.planes import Axes, off_angle
from weldpeak.tools.multiaxial.critical_plane.spectral import SpectralCriterion
from weldpeak.tools.multiaxial.critical_plane.strain import StrainCriterion, StrainLife
from weldpeak.tools.multiaxial.critical_plane.stress import StressCriterion

PHASES = np.radians(np.arange(0, 360, 0.5))
STEEL_1045 = StrainCriterion(
    StrainLife(205_000, 1027, -0.107, 0.322, -0.487), StrainLife(79_100, 559, -0.097, 0.413, -0.445), 0.5
)


def published(name):
    return pandas.read_csv(Path(__file__).parent / "data" / f"{name}.csv", comment="#").fillna({"ultimate": math.inf})


def stresses(sx=0, sy=0, sxy=0, sx_mean=0, sy_mean=0, sxy_mean=0, sy_lag=0, sxy_lag=0, frequency=1, **_):
    phases = np.radians(np.arange(0, 360 / min(frequency, 1), 0.5))
    tensors = np.zeros((len(phases), 6))
    tensors[:, 0] = sx_mean + sx * np.sin(phases)
    tensors[:, 1] = sy_mean + sy * np.sin(frequency * phases - np.radians(sy_lag))
    tensors[:, 3] = sxy_mean + sxy * np.sin(frequency * phases - np.radians(sxy_lag))
    return tensors


def judged(criterion, tensors):
    cycle = Sampled(tensors)
    return criterion.judge(cycle, cycle.peaks().axes())


def criterion_of(row, shear, **more):
    return StressCriterion(row["normal_limit"], row["shear_limit"], row["ultimate"], shear=shear, **more)


def scatter(tested, calculated):
    factors = np.abs(np.log10(np.divide(tested, calculated)))
    return 10 ** np.sqrt(np.mean(factors**2)), int(np.sum(factors <= np.log10(3)))


def test_the_five_off_angles():
    angles = np.degrees([off_angle(np.array([3**-0.5, 0.7, 1]), formula) for formula in range(1, 6)])
    assert angles == pytest.approx(np.array([[45, at, 0] for at in (34.425, 38.470, 36.611, 31.941, 22.672)]), abs=1e-3)


@pytest.mark.parametrize(
    ("load", "shear", "expected"),
    [
        ({"sx": 100}, "mrh", (100, 95.223, 100)),
        ({"sxy": 100}, "mrh", (173.205, 138.033, 100)),
        ({"sx": 100, "sxy": 50}, "mrh", (132.288, 120.739, 120.711)),
        ({"sx": 100, "sxy": 50, "sxy_lag": 90}, "mcc", (111.803, 109.115, 111.803)),
        ({"sx": 100, "sxy": 50, "sxy_lag": 90}, "mrh", (117.260, 111.977, 111.803)),
    ],
)
def test_closed_forms(load, shear, expected):
    found = [judged(StressCriterion(200, 200 * ratio, shear=shear), stresses(**load)) for ratio in (3**-0.5, 0.7, 1)]
    assert [one.equivalent_amplitude_mpa[0] for one in found] == pytest.approx(expected, rel=5e-4)


@pytest.mark.parametrize(
    ("path", "shear", "expected"),
    [
        (np.column_stack([100 * np.cos(PHASES), 50 * np.sin(PHASES)]), "mcc", 100),
        (np.column_stack([100 * np.cos(PHASES), 50 * np.sin(PHASES)]), "mrh", 111.803),
        ([[100, 100], [-100, 100], [-100, -100], [100, -100]], "mcc", 141.421),
        ([[100, 100], [-100, 100], [-100, -100], [100, -100]], "mrh", 200),
        ([[0, 0], [100, 0], [50, 50 * 3**0.5]], "mcc", 57.735),
        ([[7, 7], [7, 7]], "mcc", 0),
    ],
)
def test_shear_paths(path, shear, expected):
    assert path_amplitude(np.array(path, float), shear) == pytest.approx(expected, rel=5e-4)


@pytest.mark.parametrize("shear", ["mcc", "mrh"])
def test_the_58_error_indices(shear):
    tests = published("fatigue_limits")
    found = [judged(criterion_of(row, shear), stresses(**row)).utilisation[0] for row in tests.to_dict("records")]
    assert len(found) == 58
    assert 100 * (np.array(found) - 1) == pytest.approx(tests[f"check_{shear}"].to_numpy(), abs=0.2)


def test_the_published_ranges_of_error_on_the_planes_of_the_thesis():
    tests, first = published("fatigue_limits"), np.zeros(1, int)
    for material, shear, lowest, highest in published("error_ranges").itertuples(index=False):
        errors = []
        for row in tests[tests.material == material].to_dict("records"):
            criterion, normal = criterion_of(row, shear), np.array([[row[f"check_n{axis}"] for axis in "xyz"]])
            tilt = off_angle(criterion.ratio)
            plane = Axes(first, np.cos(tilt) * normal, np.sin(tilt) * normal)
            errors.append(100 * (criterion.judge(Sampled(stresses(**row)), plane).utilisation[0] - 1))
        assert max(errors) == pytest.approx(highest, abs=1)
        # No calculation known to us gives Kaniut's published -46.
        assert min(errors) == pytest.approx(-38.3 if "Kaniut" in material else lowest, abs=1)


def test_the_70_lives_and_their_scatter():
    tests = published("finite_lives")
    for shear in "mcc", "mrh":
        lives = []
        for row in tests.to_dict("records"):
            slopes = {"normal_slope": -1 / row["normal_exponent"], "shear_slope": -1 / row["shear_exponent"]}
            lives.append(judged(criterion_of(row, shear, **slopes), stresses(**row)).life_cycles[0])
        tests[shear] = lives
        assert lives == pytest.approx(tests[f"check_{shear}"].tolist(), rel=0.01)
    assert (len(tests), scatter(tests.life, tests.mrh)[1]) == (70, 62)
    by_material = [scatter(own.life, own.mrh)[0] for _, own in tests.groupby("material", sort=False)]
    assert by_material == pytest.approx([1.50, 2.66, 2.04, 1.78], abs=0.02)


def test_neither_the_axes_nor_the_sign_of_the_shear_matter():
    turn = Rotation.random(rng=1).as_matrix()
    for row in published("fatigue_limits").to_dict("records")[::3]:
        plain, criterion = stresses(**row), criterion_of(row, "mrh")
        turned = (turn @ as_matrices(plain * [1, 1, 1, -1, 1, 1]) @ turn.T)[:, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
        assert judged(criterion, turned).utilisation == pytest.approx(judged(criterion, plain).utilisation, abs=0.002)


@pytest.mark.parametrize("shear", ["mcc", "mrh"])
def test_sinusoids_at_many_points_give_the_error_indices_too(shear):
    tests = published("fatigue_limits").query("frequency == 1")
    for _, own in tests.groupby("material"):
        samples = np.array([stresses(**row)[::180] for row in own.to_dict("records")])
        mean = samples.mean(axis=1)
        cycle = Harmonic(mean, samples[:, 1] - mean, samples[:, 0] - mean)
        found = criterion_of(own.iloc[0], shear).judge(cycle, cycle.peaks().axes()).utilisation
        assert 100 * (found - 1) == pytest.approx(own[f"check_{shear}"].to_numpy(), abs=0.2)


def test_sinusoids_in_all_six_components_equal_their_samples():
    cycle = Harmonic(*np.random.default_rng(0).normal(0, 60, (3, 25, 6)))
    criterion = StressCriterion(300, 200, 900, 8, 12)
    found = criterion.judge(cycle, cycle.peaks().axes())
    waves = np.column_stack([np.ones_like(PHASES), np.sin(PHASES), np.cos(PHASES)])
    sampled = [judged(criterion, waves @ parts) for parts in np.stack([cycle.mean, cycle.sine, cycle.cosine], axis=1)]
    # The samples miss the peak by up to an eighth of a degree, and the plane turns with it.
    assert found.utilisation == pytest.approx([one.utilisation[0] for one in sampled], rel=0.005)


def strains(ex, gxy, lag=0, ex_mean=0, gxy_mean=0, **_):
    axial, shear = stresses(sx=ex, sx_mean=ex_mean, sxy=gxy, sxy_mean=gxy_mean, sxy_lag=lag)[:, [0, 3]].T / 100
    return np.outer(axial, [1, -0.5, -0.5, 0, 0, 0]) + np.outer(shear / 2, [0, 0, 0, 1, 0, 0])


def axes_of_the_thesis(tensors):
    """At the first peak, in the surface, and tilted away from the tube's axis."""
    largest = np.linalg.eigvalsh(as_matrices(tensors))[:, -1]
    xx, yy, _, xy, _, _ = tensors[np.argmax(largest >= largest.max() * (1 - 1e-9))]
    angle = np.arctan2(2 * xy.round(12) + 0.0, xx - yy) / 2
    first, third = np.array([[np.cos(angle), np.sin(angle), 0]]), np.array([[-np.sin(angle), np.cos(angle), 0]])
    return Axes(np.zeros(1, int), first, third if angle >= 0 else -third)


def test_the_strain_based_scatter_of_steel_1045():
    tests = published("strain_lives")
    cycles = [Sampled(strains(**row)) for row in tests.to_dict("records")]
    found = [STEEL_1045.judge(cycle, axes_of_the_thesis(cycle.tensors)) for cycle in cycles]
    lives = np.array([one.life_cycles[0] for one in found])
    assert lives == pytest.approx(tests.check_life.to_numpy(), rel=0.01)
    assert scatter(tests.life, lives) == (pytest.approx(2.92, abs=0.02), 16)  # 53 % of 30, as published
    assert [one.off_angle_deg[0] for one in found] == pytest.approx(tests.off_angle.tolist(), abs=0.3)
    worst = np.array([judged(STEEL_1045, cycle.tensors).life_cycles[0] for cycle in cycles[::4]])
    assert np.all(worst <= 1.001 * lives[::4])


def test_the_strain_based_criterion_is_safe_on_its_own_curves():
    axial, shear = (100 * curve.amplitude(1e4) for curve in (STEEL_1045.axial, STEEL_1045.torsional))
    lives = [judged(STEEL_1045, tensors).life_cycles[0] for tensors in (strains(axial, 0), strains(0, shear))]
    assert lives == pytest.approx([4700, 3030], rel=0.01)


def flat_band(*amplitudes):
    """The moments of 250 MPa²/Hz from 10 to 50 Hz, times these factors on the components."""
    orders = np.array([0, 1, 2, 4])
    return (
        np.outer(amplitudes, amplitudes)[..., None] * 250 * (50.0 ** (orders + 1) - 10.0 ** (orders + 1)) / (orders + 1)
    )


def test_the_spectral_example():
    limit = (7.61e23 / 2e6) ** (1 / 7.2)
    found = SpectralCriterion(limit, limit, 7.2).judge(flat_band(1, 0, 0, 0, 0, 0))
    assert (found.life_seconds, found.narrow_band_life_seconds) == pytest.approx((7.745e5, 5.808e5), rel=0.005)
    assert found.irregularity == pytest.approx(0.8268, abs=1e-4)


@pytest.mark.parametrize(("load", "expected"), [((1, 0), 95.223), ((0, 1), 138.033), ((1, 0.5), 120.739)])
def test_the_spectral_criterion_weighs_shear_like_the_stress_based_one(load, expected):
    found = SpectralCriterion(200, 140, 7.2).judge(flat_band(load[0], 0, 0, load[1], 0, 0))
    assert found.equivalent_rms_mpa == pytest.approx(expected, rel=5e-4)
