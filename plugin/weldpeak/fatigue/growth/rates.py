"""The mean rate of growth under a spectrum, with the threshold applied to each cycle."""

import numpy as np

from weldpeak.arrays import Floats, Ints
from weldpeak.fatigue.growth.laws import GrowthLaw
from weldpeak.fatigue.loading import Loading
from weldpeak.frozen import frozen

# Shares of the largest range, 2.3 % apart. A cycle counts until the threshold passes the next share above it, which
# errs on the safe side. Two lie close round 1, so that constant amplitude is exact; a random load goes beyond it.
_SHARES = np.sort(np.concatenate([[0], np.geomspace(1e-3, 3, 350), [1 - 1e-9, 1 + 1e-9]]))


@frozen
class Rates:
    """`moments` (stages, shares, points) is the mean over all cycles of share^m, counting those above each share."""

    law: GrowthLaw
    moments: Floats

    @classmethod
    def of(cls, law: GrowthLaw, loading: Loading, signed: Floats) -> "Rates":
        """For the cycles of `signed` (sets, points), which is in proportion to K."""
        start, end = loading.extremes(signed)
        largest = np.abs(end - start)
        relative = signed / np.where(largest > 0, largest, np.inf)
        slopes = np.repeat([stage.exponent for stage in law.stages], len(_SHARES)).tolist()
        moments = loading.moments(relative, slopes, np.tile(_SHARES, len(law.stages))[:, None])
        return cls(law, moments.reshape(len(law.stages), len(_SHARES), -1) / (loading.cycles or 1))

    @classmethod
    def at_constant_amplitude(cls, law: GrowthLaw, points: int = 1) -> "Rates":
        return cls(law, np.broadcast_to((_SHARES < 1)[:, None], (len(law.stages), len(_SHARES), points)).astype(float))

    def at(self, k: Floats, opening_k: Floats) -> Floats:
        """For the largest ranges `k` (..., points). Whether a cycle passes the threshold goes by `opening_k`."""
        first, last = self.law.stages[0], self.law.stages[-1]
        with np.errstate(divide="ignore", invalid="ignore"):
            growing = _index(self.law.threshold / opening_k)
            in_last_stage = np.maximum(_index(self.law.transition / k), growing) if first is not last else growing
        points = np.arange(self.moments.shape[2])
        of_first = self.moments[0, growing, points] - self.moments[0, in_last_stage, points]
        of_last = self.moments[-1, in_last_stage, points]
        return first.coefficient * k**first.exponent * of_first + last.coefficient * k**last.exponent * of_last


def _index(shares: Floats) -> Ints:
    return np.searchsorted(_SHARES, np.nan_to_num(shares), side="right") - 1
