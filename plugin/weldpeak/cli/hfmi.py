"""`weldpeak hfmi`: treated toes by the nominal stress, or in a model that holds the groove itself."""

import dataclasses
from pathlib import Path
from typing import Any

import click

from weldpeak.cli.parameters import json_switch, number, result_argument, text, units_option
from weldpeak.cli.printing import show
from weldpeak.fatigue.hfmi import NominalRule
from weldpeak.settings import OPTIONS, Settings, values
from weldpeak.tools.groove.life import assess_groove

_strength = number("--yield-strength", "Of the base metal.", "MPA", OPTIONS["yield_strength"].convert, required=True)
_ratio = number("--load-ratio", "Minimum over maximum of the cycle.", "R", values.number, required=True)


@click.group()
def hfmi() -> None:
    """HFMI by the nominal stress, or in a modelled groove. For a sharp toe, see assess --hfmi."""


@hfmi.command()
@number("--fat", "The detail's class as welded.", "MPA", required=True)
@_strength
@_ratio
@number("--plate", "Its thickness.", required=True)
@number("--stress", "The nominal range.", "MPA", required=True)
@number("--length", "Of the attachment with its welds, along the load.")
@json_switch
def nominal(
    fat: float, yield_strength: float, load_ratio: float, plate: float, stress: float, length: float | None, json: bool
) -> None:
    """The class and life by the IIW's rules."""
    rule = NominalRule(fat, yield_strength, load_ratio, plate, length)
    life = {"life_cycles": rule.life(stress), "as_welded_life_cycles": rule.as_welded_life(stress)}
    show({"treated_class": rule.treated_class, "thickness_factor": rule.thickness_factor, **life}, json)


@hfmi.command()
@result_argument
@text("--selection", "NAME", "The groove's faces or nodes.", required=True)
@_strength
@_ratio
@number("--opening-angle", "Before the treatment.", "DEG", values.Between(90, 170), default=135)
@text("--set", "N", "From zero to this set. Default: the last.")
@text("--range", "A B", "Between two sets.", nargs=2)
@number("--scale", "Multiplies the stress range.", "F", default=1)
@units_option
@json_switch
def groove(result: Path, opening_angle: float, json: bool, **options: Any) -> None:
    """The life of a groove that is modelled and meshed finely."""
    energy, curve, warnings = assess_groove(result, Settings(**options), opening_angle)
    lives = {
        "life_cycles": float(curve.design_life(energy.eq_peak_mpa)),
        "median_life_cycles": float(curve.median_life(energy.eq_peak_mpa)),
    }
    facts = dataclasses.asdict(energy) | {"opening_angle_deg": opening_angle, "curve": str(curve)} | lives
    show(facts | {"warnings": warnings}, json)
