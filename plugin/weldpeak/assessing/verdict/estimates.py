"""What the search for gaps shares: a possible gap, and what an estimate is held against."""

from dataclasses import field

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints
from weldpeak.coverage import Gap
from weldpeak.frozen import frozen, frozen_value
from weldpeak.methods.case import Case
from weldpeak.table import StationTable

_SAME_LIFE = 1.1**3  # a tenth more stress is within the methods' own tolerance


@frozen
class Candidate:
    """A possible gap.

    Attributes
    ----------
    nodes
        The indices of the mesh's nodes that it consists of.
    estimate_can_pass
        Whether its estimate is sound enough to confirm a life although the place may govern, as in a plain plate.
    """

    gap: Gap
    nodes: Ints = field(default_factory=lambda: np.zeros(0, int))
    estimate_can_pass: bool = False


@frozen_value
class Yardstick:
    """The critical point's life in cycles, which is infinite without one; and the required life, or NaN."""

    critical_life: float
    required_life: float

    @classmethod
    def of(cls, case: Case, table: StationTable) -> "Yardstick":
        return cls(table.shortest_life, case.criteria.required_cycles)

    def may_govern(self, life_cycles: Floats) -> Bools:
        """A place without an estimate may."""
        return ~(life_cycles * _SAME_LIFE >= self.critical_life)

    def matters(self, life_cycles: Floats, utilisation: Floats) -> Bools:
        """Whether each estimate may govern, or falls short of the required life."""
        return self.may_govern(life_cycles) | (utilisation > 1)
