"""A line as the checks see it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weldpeak.arrays import Array, Floats, Ints
from weldpeak.methods.exclusions import Exclusion
from weldpeak.model.mesh import ElementType
from weldpeak.notices import Code
from weldpeak.pipeline.evaluate.evaluation import Evaluation

_RELEVANT_ENERGY = 0.05  # a mode below this share of the line's highest energy is not held to its rules

Findings = Iterator[tuple[Code, str]]


@dataclass(frozen=True, eq=False)
class CheckedLine:
    """One line, seen through the stations that have a result or, if none has, through all."""

    evaluation: Evaluation
    index: int
    stations: Ints

    def at(self, per_station: Array) -> Array:
        return per_station[self.stations]

    def least(self, per_station: Floats) -> float:
        return float(np.fmin.reduce(self.at(per_station)))

    @property
    def kind(self) -> str:
        return "root" if self.evaluation.survey.welds.is_root[self.index] else "toe"

    @cached_property
    def worst(self) -> int | None:
        """The station with the shortest life; None on a line without a result."""
        table = self.evaluation.table
        if np.any(self.at(table.exclusion) != Exclusion.NONE):
            return None
        return int(self.stations[self.at(table.life_cycles).argmin()])

    @cached_property
    def relevant_modes(self) -> Array:
        """(stations, 3)"""
        table = self.evaluation.table
        energies = self.at(table.mode_mpa) ** 2
        relevant = energies > _RELEVANT_ENERGY * energies.sum(axis=1).max()
        return relevant if relevant.any() else np.broadcast_to([True, False, False], relevant.shape)

    @cached_property
    def element_types(self) -> list[ElementType]:
        survey = self.evaluation.survey
        elements = survey.tip_elements.elements[survey.tip_elements.of(survey.welds.stations_of(self.index))]
        return [survey.model.mesh.types[index] for index in np.unique(survey.model.mesh.type_indices[elements])]
