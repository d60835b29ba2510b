"""The verdict, and what an assessment could not cover. Lengths in mm, stresses as ranges in MPa, lives in cycles."""

import math
from collections.abc import Iterable
from enum import StrEnum
from functools import cached_property

from weldpeak.frozen import frozen_value
from weldpeak.table import Triple


class Verdict(StrEnum):
    """On the required life."""

    MET = "met"
    NOT_MET = "not met"
    CANNOT_TELL = "cannot tell"


@frozen_value
class Gap:
    """A place without a result that could pass a check.

    Attributes
    ----------
    name
        By which the settings dismiss it.
    reason, remedy
        What is missing, and what to do.
    line, node, xyz_mm
        Where it is, if it has a place.
    stress_mpa, life_cycles, utilisation
        A cautious estimate, and no result; NaN if there is none.
    may_govern
        Whether its life may be shorter than the critical point's.
    blocks
        Whether it keeps the verdict from being "met".
    can_be_dismissed
        False where no judgement can stand in for a result.
    """

    name: str
    reason: str
    remedy: str
    line: int | None = None
    node: int | None = None
    xyz_mm: Triple | None = None
    stress_mpa: float = math.nan
    life_cycles: float = math.nan
    utilisation: float = math.nan
    may_govern: bool = True
    blocks: bool = False
    can_be_dismissed: bool = True


@frozen_value
class Coverage:
    """Each list has the most severe first.

    Attributes
    ----------
    gaps
        Those that may govern, or keep the verdict from being "met".
    dismissed
        Those that would, had the settings not dismissed them.
    singular
        Peaks of surface stress that would govern, but are taken for the singular stress at a support or point load.
    """

    gaps: tuple[Gap, ...] = ()
    dismissed: tuple[Gap, ...] = ()
    singular: tuple[Gap, ...] = ()

    @property
    def is_complete(self) -> bool:
        """Whether the critical point is known to be the critical one."""
        return not any(gap.may_govern for gap in self.gaps)

    def is_open_at(self, lines: Iterable[int]) -> bool:
        """Whether any of the lines of these ids has a gap."""
        return not self._lines_with_gaps.isdisjoint(lines)

    @property
    def has_gap_in_model(self) -> bool:
        """Whether one has no place, and so puts every weld in doubt."""
        return any(gap.xyz_mm is None for gap in self.gaps)

    @cached_property
    def _lines_with_gaps(self) -> set[int | None]:
        return {gap.line for gap in self.gaps}
