"""HFMI grooves and thin sheets: stresses against published ones, and predicted against tested lives."""

import math
from collections.abc import Iterator
from typing import Any

import weldpeak
from benchmarks.validation.intensities import external_cases
from benchmarks.validation.lives import Test
from benchmarks.validation.sources import Row, published, solved
from weldpeak.errors import SettingsError
from weldpeak.fatigue.curves import LASER_OPENING, LASER_SHEAR
from weldpeak.fatigue.hfmi import groove_curve
from weldpeak.methods.section.outline import Rounding
from weldpeak.tools.joints.joint import Joint
from weldpeak.tools.joints.local import local_stress

GRID_JOINT = Joint("cruciform", 10, 10, 7.5, full_penetration=True, stress=1)
# Eibl's joints, with the energy in MJ/m3 from Davi's thesis as an independent solve reproduces it, for E = 210 GPa.
LAP_JOINTS = {
    "eibl_lap_t0.8": (Joint("laser-lap", 0.8, length=16, weld=0.8, grip=70, stress=1), 9.9e-6),
    "eibl_lap_t1.9": (Joint("laser-lap", 1.9, length=16, weld=1.2, grip=70, stress=1), 2.08e-5),
}
EXTERNAL: dict[str, tuple[str, dict[str, Any]]] = {
    "sed_eq_peak_mpa": ("energy", {"method": "sed"}),
    "hfmi_eq_peak_mpa": ("HFMI", {"hfmi": True, "yield_strength": 420, "load_ratio": 0.1}),
    "notch_stress_mpa": ("notch stress", {"method": "notch-stress"}),
}


def external() -> Iterator[tuple[str, str, int, list[float]]]:
    """For each method and kind of line: how many lines, and all their points over the reference."""
    for reference, (method, options) in EXTERNAL.items():
        cases = list(external_cases(reference, **options))
        for kind in "toe", "root":
            if lines := [[p.eq_peak_mpa / right for p in points] for _, own, points, right in cases if own == kind]:
                yield method, kind, len(lines), [ratio for line in lines for ratio in line]


def treated_joint(row: Row) -> Joint:
    options = {"angle": row["angle"], "grip": row["grip"] or None, "full_penetration": bool(row["full_penetration"])}
    return Joint(row["kind"], row["plate"], row["plate"], row["leg"], stress=1, **options)


def groove_stress(joint: Joint, row: Row) -> float:
    return local_stress(joint, "toe", Rounding("groove", row["radius"], row["depth"]))


def coarse_groove_stress(joint: Joint, row: Row) -> float:
    groove = {"groove_radius": row["radius"], "groove_depth": row["depth"]}
    critical = weldpeak.assess(
        solved(joint), selection="TOE", hfmi=True, yield_strength=400, load_ratio=0, **groove
    ).critical
    assert critical
    return critical.eq_peak_mpa


def grooves() -> Iterator[tuple[str, list[float], list[float]]]:
    """Over the published value: from the whole section, and from a coarse model with a sharp toe."""
    cases = [(row["series"], treated_joint(row), [row]) for row in published("hfmi_series")]
    for name, joint, rows in *cases, ("32 grooves in one joint", GRID_JOINT, published("hfmi_grid")):
        fine, coarse = (
            [way(joint, row) / row["eq_peak"] for row in rows] for way in (groove_stress, coarse_groove_stress)
        )
        yield name, fine, coarse


def energy(stress: float) -> float:
    return stress**2 * (1 - 0.3**2) / (2 * 210_000)


def laps() -> Iterator[tuple[str, float]]:
    for name, (joint, reference) in LAP_JOINTS.items():
        yield name, energy(local_stress(joint, "root", None)) / reference


def hfmi_tests() -> list[Test]:
    """Of the series that can be rebuilt, with weldpeak's stress; of the others, with the published one."""
    factors = {row["series"]: groove_stress(treated_joint(row), row) for row in published("hfmi_series")}
    tests = []
    for row in published("hfmi_tests"):
        stress = factors.get(row["series"], math.nan) * row["range"]
        try:
            curve = groove_curve(row["yield_strength"], row["load_ratio"])
        except SettingsError:
            continue
        name, stress = ("published stress", row["eq_peak"]) if math.isnan(stress) else (row["series"], stress)
        tests.append(Test(name, float(curve.design_life(stress)), row["cycles"], bool(row["runout"])))
    return sorted(tests, key=lambda test: test.series in factors)


def laser_tests() -> list[Test]:
    factors = {name: local_stress(joint, "root", None) for name, (joint, _) in LAP_JOINTS.items()}
    tests = []
    for row in published("laser_tests"):
        rebuilt = row["joint"] in factors
        name, stress = (
            ("lap, rebuilt", factors[row["joint"]] * row["range"]) if rebuilt else (row["kind"], row["eq_peak"])
        )
        curve = LASER_OPENING if row["slope"] == LASER_OPENING.slope else LASER_SHEAR
        tests.append(Test(name, float(curve.design_life(stress)), row["cycles"], bool(row["runout"])))
    return tests
