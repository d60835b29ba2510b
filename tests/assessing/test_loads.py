"""Lives under cases, histories and spectra. The expected ones follow by hand from those at constant amplitude."""

import csv
import json
import math
import shutil

import numpy as np
import pytest
import rainflow as astm

import weldpeak
from tests.support import models
from tests.support.models import codes, cruciform
from weldpeak import formats

ASTM = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
ASTM_CUBES = 0.5 * 3**3 + 1.5 * 4**3 + 0.5 * 6**3 + 8**3 + 0.5 * 9**3
TEARING = (0, 0, 0, 0, 0, 100.0)


def tension(mpa):
    return (mpa, 0, 0, 0, 0, 0)


@pytest.fixture
def table(tmp_path):
    def write(header, *columns, name="load.csv"):
        rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
        (tmp_path / name).write_text("\n".join([header, *rows]))
        return tmp_path / name

    return write


@pytest.fixture
def toe(assessed):
    """The critical point of the plate's toe. By default set 1 is a tension of 100 MPa."""
    return lambda *stresses, **options: (
        assessed(cruciform(*stresses), selection="TOE", method="psm", **options).critical
    )


def test_a_history_sums_the_cubes_of_its_ranges(toe, table):
    point = toe(history=table("time,load", range(9), ASTM), scale=0.1)
    damage = ASTM_CUBES * 0.1**3 / toe().life_cycles
    assert (point.damage, point.life_repeats, point.life_cycles) == pytest.approx((damage, 1 / damage, 4 / damage))
    assert (point.life_hours, point.life_years) == pytest.approx(8 / damage / np.array([3600, 3600 * 24 * 365.25]))
    assert point.eq_peak_mpa == pytest.approx(0.9 * toe().eq_peak_mpa)


def test_the_allowed_sum_shortens_the_life_and_leaves_the_damage(toe, table):
    full, half = (toe(history=table("load", ASTM), allowed_damage=allowed) for allowed in (1, 0.5))
    assert (half.damage, half.life_repeats) == pytest.approx((full.damage, full.life_repeats / 2))


@pytest.mark.parametrize(
    "options",
    [
        {"method": "psm"},
        {"method": "integral"},
        {"method": "sed"},
        {"method": "notch-stress"},
        {"hfmi": True, "yield_strength": 420, "load_ratio": 0},
        {"stress_relieved": True, "load_ratio": 0.3},
        {"curve": {"design_strength": 120, "slope": 4.4}},
    ],
    ids=str,
)
def test_a_constant_amplitude_history_gives_the_constant_amplitude_life(samples, table, options):
    constant, varying = (
        weldpeak.assess(samples / "cruciform.rst", **options, **load)
        for load in ({}, {"history": table("load", [0, 1] * 10 + [0])})
    )
    # Beyond their knee, the notch stress's and the codes' curves are flatter at constant amplitude.
    compared = ~(constant.table.life_cycles > 1e7) | (options.get("method") != "notch-stress")
    assert varying.table.life_cycles[compared] == pytest.approx(constant.table.life_cycles[compared], nan_ok=True)
    assert varying.critical.damage == pytest.approx(10 / constant.critical.life_cycles)
    assert ("constant-amplitude-curve" in codes(varying)) == bool({"hfmi", "curve"} & set(options))


def test_a_treated_toe_shows_its_as_welded_life_under_the_same_spectrum(samples, table):
    path, load = samples / "cruciform.rst", {"history": table("load", ASTM), "scale": 0.2, "selection": "PLATE_TOE"}
    treated = weldpeak.assess(path, hfmi=True, yield_strength=420, **load).critical
    untreated = {point.node: point for point in weldpeak.assess(path, method="integral", **load).lines[0].points}
    assert treated.section.as_welded_life_cycles == pytest.approx(untreated[treated.node].life_cycles, rel=1e-3)


def test_a_load_that_never_changes_does_no_damage(run, samples, table, tmp_path):
    outputs = "--json", "-", "--report", tmp_path / "r.html", "--require-life", "10 repeats"
    found = run("assess", samples / "cruciform.rst", "--history", table("load", [5, 5, 5]), *outputs)
    document = json.loads(found.out)
    assert (found.status, document["critical"]["damage"], document["critical"]["life_cycles"]) == (1, 0, None)
    assert "The welds carry no load" in (tmp_path / "r.html").read_text("utf-8")
    assert "unloaded" in {warning["code"] for warning in document["warnings"]}


def test_unclosed_cycles_are_the_users_choice_and_are_stated(assessed, table):
    single, block = (assessed(cruciform(), history=table("load", [0, 1]), repeated_block=own) for own in (False, True))
    assert block.critical.damage == pytest.approx(2 * single.critical.damage)
    assert "a single pass" in single.assumptions["load"]
    assert "a repeated block" in block.assumptions["load"]


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("range,mean,count", ([1, 0.5], [0.5, 0], [10, 800])),
        ("Cycles,Amplitude", ([10, 800], [0.5, 0.25])),
        ("min,max,n", ([0, -0.25], [1, 0.25], [10, 800])),
    ],
)
def test_a_block_spectrum(toe, table, header, columns):
    assert toe(spectrum=table(header, *columns)).damage == pytest.approx((10 + 800 / 8) / toe().life_cycles)


def test_a_stress_relieved_joint_weighs_each_cycle_for_its_own_ratio(toe, table):
    # c_w is 3 at R = 0.5 and 0.5 at R = -1.
    point = toe(spectrum=table("range,mean,count", [1, 2], [1.5, 0], [10, 4]), stress_relieved=True)
    assert point.damage == pytest.approx((10 * 3**1.5 + 4 * 8 * 0.5**1.5) / toe().life_cycles)


def test_a_history_between_two_sets_rides_on_the_first(toe, table):
    load = {"range": (1, 2), "history": table("load", [0, 1, 0]), "stress_relieved": True}
    assert toe(tension(100), tension(200), **load).damage == pytest.approx(3**1.5 / toe().life_cycles)


def test_a_duty_cycle_adds_its_events(toe, table):
    events = {
        "lift": {"set": 1, "repeats": 30, "duration": "2 min"},
        "travel": {"history": table("t,load", range(9), ASTM), "set": 2, "scale": 0.1, "repeats": 450},
    }
    point = toe(tension(100), tension(-50), events=events)
    assert point.damage == pytest.approx((30 + 450 * ASTM_CUBES * 0.05**3) / toe().life_cycles)
    assert point.life_hours == pytest.approx(2 * point.life_repeats)


def test_a_case_combines_signed_stresses(toe):
    cases = {"lift": {1: 1.5, 2: 2}, "both": {"lift": 1, 1: -0.2}}
    unit = toe().eq_peak_mpa
    for load, share in ({"set": "Lift"}, 0.5), ({"range": ("both", 2)}, 0.8), ({"range": ("zero", 2)}, 0.5):
        assert toe(tension(100), tension(-50), cases=cases, **load).eq_peak_mpa == pytest.approx(share * unit)


def test_the_envelope_takes_each_modes_own_extremes(toe):
    point = toe(tension(30), tension(100), TEARING, tension(-50), envelope="all")
    expected = [1.5 * toe().psm.peak_mpa[0], toe(TEARING).psm.peak_mpa[2]]
    assert point.psm.peak_mpa[::2] == pytest.approx(expected)
    assert math.isnan(point.damage)


def test_the_sets_in_order_are_a_history(toe):
    point = toe(*(tension(10.0 * value) for value in ASTM), sequence="all")
    assert point.damage == pytest.approx(ASTM_CUBES * 0.1**3 / toe().life_cycles)


def test_each_node_counts_the_sum_of_its_channels(toe, table):
    first, second = np.random.default_rng(0).normal(size=(2, 300))
    point = toe(tension(100), tension(-40), history=table("a,b", first, second), columns={"A": 1, "b": 2}, scale=0.2)
    cubes = sum(count * size**3 for size, count in astm.count_cycles(0.2 * (first - 0.4 * second)))
    assert point.damage == pytest.approx(cubes / toe().life_cycles)


def test_the_variable_amplitude_psm_by_hand(toe, table):
    """Four cycles of mode I and one of mode III, so N0 = 1."""
    history = table("a,b", [0, 1] * 4 + [0], [0] * 4 + [1] + [0] * 4)
    point = toe(models.TENSION, TEARING, history=history, columns={"a": 1, "b": 2}, biaxiality_limit=0)
    opening, tearing = toe().eq_peak_mpa, toe(TEARING).eq_peak_mpa
    published, plain = (math.hypot(opening * 4 ** (1 / slope), tearing) for slope in (3, 5))
    assert (point.spectrum.mode_cycles[::2], point.spectrum.n0) == ((4, 1), 1)
    on_mode_one = 4 * (opening / 156) ** 3 / 2e6
    assert point.published_rule_life_cycles == pytest.approx(4 * 2e6 * (257 / published) ** 5)
    assert point.spectrum.psm_damage == pytest.approx(max((published / 257) ** 5 / 2e6, on_mode_one))
    assert point.spectrum.miner_damage == pytest.approx(max((plain / 257) ** 5 / 2e6, on_mode_one))
    assert point.damage == pytest.approx(point.spectrum.psm_damage)


def test_noise_cannot_take_the_damage_away(toe, table):
    mixed = (100.0, 0, 0, 0, 0, 25.0)
    point = toe(mixed, spectrum=table("range,count", [1, 1e-4], [1, 1e6]))
    assert point.published_rule_life_cycles > 10 * point.life_cycles
    assert point.spectrum.miner_damage == pytest.approx(1 / toe(mixed).life_cycles, rel=1e-5)
    assert 1 <= point.damage / point.spectrum.miner_damage < 1.5**1.5  # shear counts up to a biaxiality of 0.5


def test_a_random_load(toe, table):
    psd, unit = table("frequency,psd", [10, 50], [0.0025, 0.0025]), toe()
    crossings = 7200 * math.sqrt((50**3 - 10**3) / 3 / 40)
    narrow = crossings * (2 * math.sqrt(2 * 0.1)) ** 3 * math.gamma(2.5) / unit.life_cycles
    assert toe(psd=psd, duration="2 h", spectral_method="narrow-band").damage == pytest.approx(narrow)
    # For this band Ronchei's criteria take an irregularity of 0.8268 and a weight of 0.6389.
    assert toe(psd=psd, duration="2 h").damage == pytest.approx(narrow * (0.6389 + 0.3611 * 0.8268**2), rel=1e-3)


def test_a_broad_band_on_a_steep_curve_warns(assessed, table):
    psd = table("frequency,psd", [10, 100], [0.001, 0.001])
    assert ["broad-band" in codes(assessed(cruciform(own), psd=psd)) for own in (models.TENSION, TEARING)] == [
        False,
        True,
    ]


def test_sets_of_other_files(run, tmp_path):
    main = models.stored(tmp_path, cruciform())
    (tmp_path / "more").mkdir()
    models.stored(tmp_path / "more", cruciform(tension(-30), tension(20)), "wind.rst")
    (tmp_path / "run.toml").write_text(
        'method = "psm"\nrange = ["more/wind.rst:1", "storm"]\n[cases.storm]\n1 = 1\n"more/wind.rst" = 2'
    )
    found = weldpeak.assess(main, tmp_path / "run.toml")
    assert found.critical.eq_peak_mpa == pytest.approx(1.7 * weldpeak.assess(main, method="psm").critical.eq_peak_mpa)
    assert found.assumptions["case storm"] == "1 x set 1 (time 1) + 2 x set 2 of wind.rst (time 2)"
    weldpeak.save_settings(found.settings, tmp_path / "saved.toml")
    assert '"more/wind.rst:1"' in (tmp_path / "saved.toml").read_text("utf-8")
    assert weldpeak.load_settings(tmp_path / "saved.toml") == found.settings
    other = models.stored(tmp_path, cruciform(size=1.5), "finer.rst")
    assert "finer.rst cannot be combined with model.rst" in run("assess", main, "--set", other).refusal


def test_the_integral_and_sections_superpose_too(samples, tmp_path):
    copy = shutil.copy(samples / "cruciform.rst", tmp_path)
    load = {"cases": {"net": {1: 3, copy: -1}}, "envelope": ["net", "zero", 1]}
    for method in "integral", "notch-stress":
        once, twice = (weldpeak.assess(samples / "cruciform.rst", method=method, **own) for own in ({}, load))
        assert twice.critical.eq_peak_mpa == pytest.approx(2 * once.critical.eq_peak_mpa, rel=1e-4)


def test_a_section_under_loads_out_of_step_warns(samples):
    found = weldpeak.assess(samples / "tube_flange.rst", sequence="zero,1,2", method="notch-stress", nodes="216")
    assert "non-proportional" in codes(found)


def test_the_design_check(assessed, toe):
    margins = {"selection": "TOE", "method": "psm", "survival": "99.87 %", "gamma_ff": 1.1, "gamma_mf": 1.35}
    found = assessed(cruciform(), require_life="10 years", duration="5 min", **margins)
    # Three deviations, of which 156 MPa lies two below 214 MPa.
    life = 2e6 * (214 * (156 / 214) ** (3.0115 / 1.9954) / (1.1 * 1.35 * toe().eq_peak_mpa)) ** 3
    check, required = found.design, 10 * 365.25 * 24 * 12
    assert (check.life_cycles, check.required_cycles) == pytest.approx((life, required), rel=1e-4)
    assert (check.damage, check.utilisation**3) == pytest.approx([required / life] * 2, rel=1e-4)
    assert found.critical.life_cycles == toe().life_cycles
    for share, met in (0.999, True), (1.001, False):
        scale = share * check.allowed_load_factor
        assert assessed(cruciform(), require_life=required, scale=scale, **margins).meets_required_life is met


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--require-life 5years", "Give --duration"),
        ("--require-life 5miles", "with or without a unit"),
        ("--survival 99 --method notch-stress", "has no scatter"),
        ("--survival 20", "from 50 to below 100"),
        ("--gamma-mf 0.8", "at least 1"),
        ("--set lift", "no load case 'lift'"),
        ("--envelope all", "only one set"),
        ("--column a", "Give history"),
        ("--history load.csv --psd load.csv", "do not go together"),
        ("--history load.csv", "row 4, column 'load': 'NaN' is no number"),
        ("--history load.csv --csv load.csv", "already an input"),
        ("--history nowhere.csv", "cannot be opened"),
        ("--spectrum load.csv", "no column 'count'"),
        ("--spectrum blocks.csv --stress-relieved", "needs the load ratio"),
        ("--set nowhere.rst:2", "cannot be opened"),
    ],
)
def test_refusals(run, samples, table, monkeypatch, flags, words):
    monkeypatch.chdir(table("load", [0, 100, "NaN", -100, 50, 0]).parent)
    table("range,count", [1], [5], name="blocks.csv")
    assert words in run("assess", samples / "cruciform.rst", *flags.split()).refusal


def test_a_case_made_of_itself_is_refused(toe):
    with pytest.raises(weldpeak.SettingsError, match="made of itself"):
        toe(cases={"a": {"b": 1}, "b": {"a": 1}}, set="a")


def test_a_flag_replaces_the_stored_load():
    stored = weldpeak.Settings(history="a.csv", columns={"a": 1, "b": 2})
    assert stored.updated(spectrum="b.csv") == weldpeak.Settings(spectrum="b.csv")
    assert stored.updated(history="b.csv").columns == stored.columns


def test_the_damage_reaches_every_output(run, samples, table, tmp_path):
    files = {kind: tmp_path / f"out.{kind}" for kind in ("json", "csv", "report")}
    flags = [part for kind, path in files.items() for part in (f"--{kind}", path)]
    found = run(
        "assess",
        samples / "cruciform.rst",
        "--history",
        table("t,load", range(9), ASTM),
        "--require-life",
        "1 h",
        *flags,
    )
    document = json.loads(files["json"].read_text("utf-8"))
    assert f"damage {formats.power(document['critical']['damage'])} in one pass of 4 cycles" in found.words
    assert document["design"]["required_cycles"] == 4 * 450
    rows = csv.DictReader(files["csv"].read_text("utf-8").splitlines())
    assert max(float(row["damage"] or 0) for row in rows) == pytest.approx(document["critical"]["damage"])
    report = files["report"].read_text("utf-8")
    assert all(words in report for words in ("Damage along line", "Cycles in mode I", "load.csv"))


def test_an_idle_event_takes_time_but_adds_no_cycles(toe):
    busy = {"lift": {"set": 1, "repeats": 10, "duration": 60}}
    alone, resting = toe(events=busy), toe(events=busy | {"rest": {"set": "zero", "repeats": 100, "duration": 6}})
    assert (resting.life_cycles, resting.life_hours) == pytest.approx((alone.life_cycles, 2 * alone.life_hours))


def test_a_duration_shorter_than_its_events_is_refused(toe):
    with pytest.raises(weldpeak.SettingsError, match="duration is 1 minute, but the events take 10 minutes"):
        toe(events={"lift": {"set": 1, "repeats": 10, "duration": 60}}, duration=60)


def test_a_duration_goes_with_its_load():
    stored = weldpeak.Settings(history="day.csv", duration="1 day")
    assert [stored.updated(**new).duration for new in ({"history": "hour.csv"}, {"scale": 2})] == [None, 86400]
