"""Why a station has no result. An array of reasons holds a sentence for each station, and "" where it has one.

The reasons here are those that several methods share; each method names its others itself.
"""

from collections.abc import Mapping

import numpy as np

from weldpeak.arrays import Bools, Texts

LEFT_OUT = "line left out in the settings"
FREE_SURFACE = "end of the line, on a free surface"
JUNCTION = "corner or junction of lines"
NO_STRESS = "no stress stored"
OTHER_FINDER = "this method is not for welds drawn this way"


def filled(count: int, text: str = "") -> Texts:
    """(count,): the same text for every station."""
    return np.full(count, text, object)


def first_that_holds(causes: Mapping[str, Bools], otherwise: Texts | None = None) -> Texts:
    """(stations,): the first of the `causes` whose mask is true, else `otherwise`, else no reason."""
    found = filled(len(next(iter(causes.values())))) if otherwise is None else otherwise.copy()
    for reason, holds in reversed(list(causes.items())):
        found[holds] = reason
    return found


def with_further(excluded: Texts, causes: Mapping[str, Bools]) -> Texts:
    """(stations,): the reasons that stand already, and elsewhere the first of the `causes` that holds."""
    return np.where(excluded != "", excluded, first_that_holds(causes))
