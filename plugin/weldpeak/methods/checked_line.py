"""A line as the rules see it."""

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from weldpeak.arrays import Array, Bools, Floats, Ints, distinct, for_ranking, lowest
from weldpeak.frozen import frozen
from weldpeak.methods.case import Case
from weldpeak.model.mesh import ElementType
from weldpeak.notices import Notice

Findings = Iterator[tuple[str, str]]  # the code of each warning, and a message that says what to change


@frozen
class CheckedLine:
    """One line.

    Attributes
    ----------
    index
        Among the lines, from 0.
    selected
        Its selected stations.
    stations
        Of those, the ones that have a result or, if none has, all.
    worst
        The station with the shortest life; None without a result, and before the lives are known.
    """

    case: Case
    index: int
    selected: Ints
    stations: Ints
    worst: int | None = None

    @classmethod
    def of(cls, case: Case, index: int, assessed: Bools, life_cycles: Floats | None = None) -> "CheckedLine":
        """`assessed` and `life_cycles` are (stations,), for the whole model."""
        own = case.survey.welds.stations_of(index)
        selected = own.start + np.flatnonzero(case.scope.selected[own])
        with_result = selected[assessed[selected]]
        if not len(with_result):
            return cls(case, index, selected, selected)
        worst = None if life_cycles is None else int(with_result[for_ranking(life_cycles[with_result]).argmin()])
        return cls(case, index, selected, with_result, worst)

    def at(self, per_station: Array) -> Array:
        """The rows of an array of the whole model that belong to `stations`."""
        return per_station[self.stations]

    def least(self, per_station: Floats) -> float:
        return lowest(self.at(per_station))

    @property
    def set_aside(self) -> str:
        """Why no method assesses it; else empty."""
        return self.case.scope.set_aside[self.selected[0]]

    @property
    def is_root(self) -> bool:
        return bool(self.case.survey.welds.is_root[self.index])

    @property
    def kind(self) -> str:
        return "root" if self.is_root else "toe"

    @cached_property
    def element_types(self) -> list[ElementType]:
        """Of the elements at its tip."""
        survey = self.case.survey
        elements = survey.tip_elements.elements[survey.tip_elements.of(survey.welds.stations_of(self.index))]
        return [survey.model.mesh.types[index] for index in distinct(survey.model.mesh.type_indices[elements])]


def as_notices(findings: Iterable[tuple[str, str]]) -> tuple[Notice, ...]:
    return tuple(Notice(code, message) for code, message in findings)
