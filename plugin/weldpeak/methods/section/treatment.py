"""Toes treated by high-frequency mechanical impact (HFMI): which they are, their curve, and its limits."""

from collections.abc import Callable, Set

import numpy as np

from weldpeak.arrays import Bools, Ints
from weldpeak.errors import SettingsError
from weldpeak.fatigue import hfmi
from weldpeak.fatigue.curves import STEEL, THICKNESS_SLACK, Curve
from weldpeak.methods.case import Case
from weldpeak.methods.checked_line import CheckedLine, Findings
from weldpeak.methods.peak_stress import source_of_load_ratio
from weldpeak.methods.section.details import SectionDetails
from weldpeak.notices import Code, listed
from weldpeak.table import StationTable

NOTABLE_SHEAR = 0.1  # biaxiality
_USUAL_CONCENTRATION = 2.0  # equivalent peak stress over nominal; 1.4 to 2.3 in the tested joints


class UntreatableError(Exception):
    """No HFMI curve holds for one line. The others may still have one."""


def is_treated(case: Case, line: int) -> bool:
    """Whether the line of this index is. The treatment cannot reach a root."""
    return not case.survey.welds.is_root[line] and case.settings.treats(line + 1)


def treated_stations(case: Case) -> Bools:
    """(stations,): those of the treated toes that are wanted."""
    lines = case.survey.welds.stations.lines
    wanted = np.unique(lines[case.scope.active]).tolist()
    return case.scope.active & np.isin(lines, [line for line in wanted if is_treated(case, line)])


def treated_curve(case: Case, line: int, stations: Ints, choose: Callable[[float, float], Curve]) -> Curve | None:
    """The curve that `choose` gives for the yield strength and the line's load ratio; None under the user's curve."""
    metal = case.scope.metals[line]
    if case.settings.curve or not metal:
        return None
    if not case.settings.yield_strength:
        raise SettingsError("the HFMI curves need a steel and its strength. Give --yield-strength, or a [curve].")
    if metal is not STEEL:
        raise UntreatableError("the HFMI curves need a steel. Give a [curve] for other metals.")
    ratio = _load_ratio(case, stations)
    try:
        return choose(case.settings.yield_strength, ratio)
    except SettingsError as error:
        raise UntreatableError(str(error)) from error


def _load_ratio(case: Case, stations: Ints) -> float:
    """As given, or that of the opening stress at the most stressed of these stations."""
    if case.settings.load_ratio is not None:
        return case.settings.load_ratio
    if not case.loading.gives_load_ratio:
        raise SettingsError(
            "the HFMI curves need the load ratio. Give --load-ratio (minimum over maximum), or --range."
        )
    most_stressed = stations[np.nan_to_num(case.screening.raw_mpa[stations]).argmax()]
    return float(case.screening.load_ratios[most_stressed])


def check(line: CheckedLine, worst: int, details: SectionDetails, table: StationTable) -> Findings:
    """Where the published curves may not hold for a treated line, seen at its `worst` station."""
    as_welded = f"As welded, the life is {details.as_welded_life_cycles[worst]:,.0f} cycles."
    if table.biaxiality[worst] > NOTABLE_SHEAR:
        yield (
            Code.HFMI_SHEAR,
            f"The biaxiality is {table.biaxiality[worst]:.2g}, and the HFMI curves are for mode I. {as_welded} "
            "Rely on the gain only after tests.",
        )
    yield_strength = line.case.settings.yield_strength
    assert yield_strength
    nominal_range = details.k_only_eq_peak_mpa[worst] / _USUAL_CONCENTRATION
    nominal = hfmi.highest_stress(nominal_range, _load_ratio(line.case, line.stations))
    if nominal > hfmi.OVERLOAD * yield_strength:
        yield (
            Code.HFMI_OVERLOAD,
            f"The nominal stress may reach about {nominal:.0f} MPa, and beyond {hfmi.OVERLOAD * yield_strength:.0f} "
            "MPa the treatment's benefit is lost. Check the nominal stress; if it is so, take the as-welded life.",
        )
    if details.groove_depth_mm[worst] > 0:
        strength = table.lives.governing_curve(worst).design_strength
        yield from check_groove_curve(strength, yield_strength, line.least(table.thickness_mm))
    if line.case.loading.is_variable:
        yield (
            Code.CONSTANT_AMPLITUDE_CURVE,
            f"The HFMI curve is for constant amplitude, and single overloads can undo the treatment. {as_welded} "
            "Rely on the gain only after tests.",
        )


def check_groove_curve(strength: float, yield_strength: float, thickness: float) -> Findings:
    """What is doubtful about the curve of this strength in MPa, for this steel and this plate in mm."""
    if doubt := hfmi.DOUBTFUL.get(int(strength)):
        yield Code.HFMI_CURVE_DOUBTFUL, f"The curve FAT {strength:g} {doubt}. Allow for that, or give a [curve]."
    for value, (low, high), words in (
        (thickness, hfmi.TESTED_THICKNESS, "plates of {} to {} mm"),
        (yield_strength, hfmi.TESTED_YIELD, "yield strengths of {} to {} MPa"),
    ):
        if value < low * (1 - THICKNESS_SLACK) or value > high * (1 + THICKNESS_SLACK):
            tested = words.format(low, high)
            yield Code.HFMI_UNTESTED, f"The HFMI curves come from {tested}, not {value:.3g}. Confirm the life by tests."


def untreated_governs(case: Case, treated_lines: Set[int], critical_line: int) -> Findings:
    """Lines are given by their indices."""
    if treated_lines and critical_line not in treated_lines:
        is_root = case.survey.welds.is_root[critical_line]
        remedy = "Enlarge the weld or its penetration" if is_root else "Treat that toe too"
        yield (
            Code.UNTREATED_GOVERNS,
            f"The untreated {'root' if is_root else 'toe'} of line {critical_line + 1} governs, so the joint does not "
            f"reach the life of its treated toes. {remedy}.",
        )


def in_words(case: Case, treated_lines: Set[int]) -> str:
    """The condition of the welds, for the list of assumptions."""
    settings = case.settings
    ids = listed(sorted(line + 1 for line in treated_lines))
    strength = f", yield strength {settings.yield_strength:g} MPa" if settings.yield_strength else ""
    ratio = f"from {source_of_load_ratio(case)}" if settings.load_ratio is None else f"{settings.load_ratio:g}"
    others = "stress-relieved" if settings.stress_relieved else "as welded"
    return f"HFMI on lines {ids}{strength}, load ratio {ratio}; other lines {others}"
