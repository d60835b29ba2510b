"""The flags that build `Settings`, declared once for every command that assesses."""

from pathlib import Path
from typing import Any

import click

from weldpeak.cli.parameters import READER_HELP, UNITS_HELP, Command
from weldpeak.errors import SettingsError
from weldpeak.methods.plate.read_out import RULE_NAMES
from weldpeak.settings import Settings
from weldpeak.settings.file import load_run
from weldpeak.settings.options import METHOD_HELP, METHODS

# Name: type, placeholder, help. The values are checked by Settings, so that flags and file agree.
_FLAGS: dict[str, tuple[Any, str | None, str]] = {
    "settings": (Path, "FILE.toml", "Every option, plus choices per line. Flags win over the file."),
    "reader": (str, "auto|dpf|builtin", READER_HELP),
    "units": (str, "mm|m|in", UNITS_HELP),
    "material": (str, "steel|aluminium", "Default: inferred from Young's modulus."),
    "set": (str, "N", "Stress range from zero to this set. Default: the last."),
    "range": ((str, str), "A B", "Stress range between two sets."),
    "envelope": (str, "all|1-4,zero", "The largest range between any of these sets."),
    "sequence": (str, "all|1-4,zero", "These sets in order, as a history: those of a transient run."),
    "history": (str, "FILE.csv", "A factor on the set over time, as CSV or xlsx."),
    "column": (str, "NAME", "Of the history or PSD, if it has several."),
    "repeated_block": (bool, None, "The history runs on into its own start. Default: a single pass."),
    "spectrum": (str, "FILE.csv", "Blocks of a factor on the set: range, mean and count."),
    "psd": (str, "FILE.csv", "The one-sided power spectral density of a factor on the set, over Hz."),
    "spectral_method": (str, "tovo-benasciutti|narrow-band", "Default: the first."),
    "duration": (str, "TIME", 'Of one pass or cycle, such as "12 min". Default: from the history.'),
    "allowed_damage": (str, "SUM", "The Miner sum at failure. Default: 1."),
    "scale": (str, "F", "Multiplies the stress range."),
    "load_ratio": (str, "R", "Minimum over maximum of the cycle. It never scales the range."),
    "stress_relieved": (bool, None, "The joint is stress-relieved. Needs --load-ratio or --range."),
    "laser_welded": (bool, None, "Use the bands of laser-welded steel."),
    "hfmi": (bool, None, "Every toe is treated by HFMI. Needs --yield-strength, and --load-ratio or --range."),
    "yield_strength": (str, "MPA", "Of the base metal, for --hfmi."),
    "groove_radius": (str, "MM", "Of the HFMI groove. Default: 2."),
    "groove_depth": (str, "MM", "Of the HFMI groove. Default: 0.2."),
    "method": (str, "|".join(METHODS), METHOD_HELP),
    "compare": (bool, None, "Also give the life of each line by every other method."),
    "code": (str, "iiw|eurocode", "Whose curves the hot-spot and nominal stress are read on. Default: iiw."),
    "hot_spot_class": (str, "MPA", "Default: 90 for steel, 36 for aluminium."),
    "hot_spot_rule": (str, "RULE", f"One of {', '.join(RULE_NAMES)}. Default: the one that suits the mesh."),
    "nominal_class": (str, "MPA", "The detail's class, for --method nominal."),
    "nominal_stress": (str, "MPA", "Its nominal stress under the set or range, before --scale."),
    "thickness_exponent": (str, "N", "Of the correction for plates over 25 mm. Default: the code's."),
    "profile": (str, "FILE.toml", "Constants from `weldpeak calibrate`, in place of those for Ansys."),
    "element_size": (str, "MM", "The size set in the mesher. Default: measured along each line."),
    "thickness": (str, "MM", "Full plate thickness. Default: measured."),
    "selection": (str, "NAME", "Assess only this named selection."),
    "nodes": (str, "1-40,77", "Assess only these nodes."),
    "symmetry": (list[str], "x=MM", "A plane of symmetry that the constraints do not show. May be repeated."),
    "youngs_modulus": (str, "MPA", "For files that hold none."),
    "poisson": (str, "NU", "For files that hold none. Default: the material's."),
    "max_opening_angle": (str, "DEG", "Edges that open by less are lines. Default: 160."),
    "keep_facets": (bool, None, "Assess also the edges that look like facets of a curved face."),
    "biaxiality_limit": (str, "RATIO", "Up to this the mode I curve also applies. Default: 0.5."),
    "curve": (Path, "FILE.toml", "Take the [curve] of this file, as `weldpeak fit` writes it."),
    "require_life": (str, "LIFE", 'Cycles, or such as "25 years". Exit with status 1 if the design life is shorter.'),
    "survival": (str, "PERCENT", "Of the design life. Default: 97.7."),
    "gamma_ff": (str, "FACTOR", "Partial factor on the load, for the design life. Default: 1."),
    "gamma_mf": (str, "FACTOR", "Partial factor on the strength, for the design life. Default: 1."),
}
_NEGATIONS = {
    "stress_relieved": "--as-welded",
    "repeated_block": "--single-pass",
    "compare": "--no-compare",
    "keep_facets": "--skip-facets",
    "hfmi": "--no-hfmi",
    "laser_welded": "--arc-welded",
}


def with_settings_flags(command: Command) -> Command:
    for name, (kind, placeholder, description) in reversed(_FLAGS.items()):
        flag = f"--{name.replace('_', '-')}" + (f"/{_NEGATIONS[name]}" if kind is bool else "")
        repeated = kind == list[str]
        click.option(
            flag, type=str if repeated else kind, multiple=repeated, default=None, metavar=placeholder, help=description
        )(command)
    return command


def settings_from(flags: dict[str, Any]) -> tuple[Settings, dict[str, Path]]:
    """The settings, and the output files that the settings file names."""
    given = {name: value for name, value in flags.items() if value not in (None, [], ())}
    stored, outputs = load_run(given.pop("settings")) if "settings" in given else (Settings(), {})
    if source := given.get("curve"):
        given["curve"] = load_run(source)[0].curve
        if not given["curve"]:
            raise SettingsError(f"{source.name} has no table [curve]. Write one with `weldpeak fit --curve`.")
    return stored.updated(**given), outputs
