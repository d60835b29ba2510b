"""The error band at a station: the two solves under the load, in a patch that is large enough, and their allowances."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from weldpeak.arrays import Floats, Ints, highest, norm
from weldpeak.frozen import frozen
from weldpeak.methods.case import Case
from weldpeak.methods.peak_stress import energy_factors
from weldpeak.methods.submodel.readings import Cycle, Reading

# Rings of elements, each with the width of band beyond which the next is tried.
_RINGS = {4: 0.05, 6: 0.10, 9: np.inf}
LIGHTLY_LOADED = 0.3  # of the model's highest raw stress: a band is not held to a lower stress
# The distance between the two solves measures the coarse mesh's false stiffness. The fine one keeps this share of it.
_STIFFNESS_LEFT = 0.2

_Key = tuple[int, bytes, bytes]


@frozen
class Bracket:
    """A `Reading` under the load. `by_mode` (2 drives, 3) is in MPa; a patch that has one drive gives it twice."""

    reading: Reading
    cycles: list[Cycle]
    by_mode: Floats

    @classmethod
    def of(cls, case: Case, reading: Reading) -> "Bracket":
        cycles = [Cycle.of(reading.energy, drive, case.loading) for drive in (0, -1)]
        by_mode = [np.sqrt(energy_factors(one.start, one.end, case.settings)) * one.ranges for one in cycles]
        return cls(reading, cycles, case.settings.scale * np.array(by_mode))

    @cached_property
    def order(self) -> Ints:
        """The drives, the one that reads lower first."""
        return np.argsort(norm(self.by_mode))

    @property
    def band_by_mode(self) -> Floats:
        """(2, 3): both drives, widened for the fine mesh's error, for unexplained forces, and for a gap."""
        ordered = self.by_mode[self.order]
        low, high = norm(ordered)
        either_way = 1 + self.reading.mesh_error + self.reading.imbalance
        upwards = _STIFFNESS_LEFT * (high - low) / max(high, 1e-300)
        return ordered * [[1 / either_way], [(either_way + upwards) * (1 + self.reading.bluntness)]]


def brackets_of(case: Case, groups: Sequence[Ints]) -> list[list[Bracket] | str]:
    """For each group of stations: from the smallest patch whose band is narrow, or else the largest that can be solved.

    The patches of all groups are solved side by side, and each only once.
    """
    from weldpeak.methods.submodel.solving import patch_job  # slow to load

    solved = _solved(case)
    found: list[list[Bracket] | str] = [[] for _ in groups]
    too_wide = list(range(len(groups)))
    for rings, widest in _RINGS.items():
        keys = {index: _key(case, groups[index], rings) for index in too_wide}
        unsolved = [index for index in too_wide if keys[index] not in solved]
        outcomes = case.workers.results(patch_job(case, groups[index], rings) for index in unsolved)
        solved.update(zip((keys[index] for index in unsolved), outcomes, strict=True))
        too_wide = []
        for index, key in keys.items():
            readings = solved[key]
            if isinstance(readings, str):
                found[index] = found[index] or readings
                continue
            found[index] = brackets = [Bracket.of(case, reading) for reading in readings]
            if _width(case, brackets) > widest:
                too_wide.append(index)
    return found


def is_solved(case: Case, stations: Ints) -> bool:
    return _key(case, stations, min(_RINGS)) in _solved(case)


def _solved(case: Case) -> dict[_Key, list[Reading] | str]:
    scope = case.scope
    inputs = case.survey, scope.control_radius.tobytes(), scope.youngs_modulus.tobytes(), scope.poisson.tobytes()
    return case.memory.recall("patches", inputs, dict)


def _key(case: Case, stations: Ints, rings: int) -> _Key:
    return rings, stations.tobytes(), case.screening.cycle_weights[stations].tobytes()


def _width(case: Case, brackets: list[Bracket]) -> float:
    """Between the two drives at the most stressed station, as a share of its stress."""
    by_drive = norm(np.array([bracket.by_mode for bracket in brackets]))
    level = max(by_drive.max(), LIGHTLY_LOADED * highest(case.screening.raw_mpa), 1e-300)
    return float(np.ptp(by_drive[by_drive.max(axis=1).argmax()]) / level)
