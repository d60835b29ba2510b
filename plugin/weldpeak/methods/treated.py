"""Which toes are treated by high-frequency mechanical impact (HFMI), and the curve of each."""

from collections.abc import Callable

import numpy as np

from weldpeak.arrays import Bools, Ints, distinct
from weldpeak.errors import SettingsError
from weldpeak.fatigue.curves import STEEL, Curve
from weldpeak.methods.case import Case


class UntreatableError(Exception):
    """No HFMI curve holds for one line. The others may still have one."""


def is_treated(case: Case, line: int) -> bool:
    """Whether the line of this index is. The treatment cannot reach a root."""
    return not case.survey.welds.is_root[line] and case.settings.treats(line + 1)


def treated_stations(case: Case) -> Bools:
    """(stations,): those of the treated toes that are wanted."""
    lines = case.survey.welds.stations.lines
    wanted = distinct(lines[case.scope.active]).tolist()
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
    ratio = load_ratio_at(case, stations)
    try:
        return choose(case.settings.yield_strength, ratio)
    except SettingsError as error:
        raise UntreatableError(str(error)) from error


def load_ratio_at(case: Case, stations: Ints) -> float:
    """As given, or that of the opening stress at the most stressed of these stations."""
    if case.settings.load_ratio is not None:
        return case.settings.load_ratio
    if not case.loading.gives_load_ratio:
        raise SettingsError(
            "the HFMI curves need the load ratio. Give --load-ratio (minimum over maximum), or --range."
        )
    most_stressed = stations[np.nan_to_num(case.screening.raw_mpa[stations]).argmax()]
    return float(case.screening.load_ratios[most_stressed])
