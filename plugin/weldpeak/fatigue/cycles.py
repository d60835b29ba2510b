"""Load cycles, and counting them in a history."""

from functools import cached_property

import numpy as np

from weldpeak.arrays import Floats
from weldpeak.fatigue import load_ratio
from weldpeak.frozen import frozen


@frozen
class Cycles:
    """A spectrum of cycles of one signed quantity, such as a stress or a load factor.

    Attributes
    ----------
    lows, highs : ndarray, shape (n,)
        The two ends of each kind of cycle.
    counts : ndarray, shape (n,)
        How often it occurs; 0.5 for a half cycle.
    """

    lows: Floats
    highs: Floats
    counts: Floats

    @classmethod
    def between(cls, starts: Floats, ends: Floats, counts: Floats) -> "Cycles":
        """Cycles from their ends in either order.

        Parameters
        ----------
        starts, ends, counts : ndarray, shape (n,)

        Returns
        -------
        Cycles
            Without those that have no range or no count.
        """
        kept = (starts != ends) & (counts > 0)
        return cls(np.minimum(starts, ends)[kept], np.maximum(starts, ends)[kept], counts[kept])

    @cached_property
    def ranges(self) -> Floats:
        """(n,): high minus low."""
        return self.highs - self.lows

    @property
    def largest(self) -> tuple[float, float]:
        """The low and the high end of the largest range; zeros if there is no cycle."""
        if not len(self.counts):
            return 0.0, 0.0
        index = self.ranges.argmax()
        return float(self.lows[index]), float(self.highs[index])

    def moment(self, slope: float, above: Floats | float = 0.0) -> Floats:
        """The sum of count * range^slope, to which Miner's damage on a straight S-N line is proportional.

        Parameters
        ----------
        slope : float
            The line's exponent k. With 0 the result is the number of cycles.
        above : ndarray or float, optional
            Thresholds: only larger ranges count.

        Returns
        -------
        ndarray
            One sum for each threshold.
        """
        if not np.any(above):
            return np.full(np.shape(above), self.counts @ self.ranges**slope)
        ranges, counts = self._largest_first
        running_sums = np.append(0, np.cumsum(counts * ranges**slope))
        larger_count = np.searchsorted(-ranges, -np.asarray(above))
        return running_sums[larger_count]

    def mapped(self, factor: float, offset: float) -> "Cycles":
        """The cycles of ``offset + factor * quantity``.

        Parameters
        ----------
        factor, offset : float
            Of either sign.

        Returns
        -------
        Cycles
        """
        return self.between(offset + factor * self.lows, offset + factor * self.highs, self.counts)

    def stress_relieved(self) -> "Cycles":
        """The cycles at a load ratio of 0 that harm a stress-relieved joint as much.

        Returns
        -------
        Cycles
            Each range is multiplied by the root of `load_ratio.energy_factor`, for its own load ratio.
        """
        weights = np.sqrt(load_ratio.energy_factor(load_ratio.ratio_between(self.lows, self.highs)))
        return Cycles(np.zeros_like(weights), weights * self.ranges, self.counts)

    @cached_property
    def _largest_first(self) -> tuple[Floats, Floats]:
        """The ranges in falling order, and their counts."""
        order = np.argsort(-self.ranges)
        return self.ranges[order], self.counts[order]


def rainflow(history: Floats, repeated: bool = False) -> Cycles:
    """Count a history by pyLife's four-point rainflow, without binning or filtering.

    Parameters
    ----------
    history : ndarray, shape (steps,)
        A signed quantity, in the order of time.
    repeated : bool, optional
        Whether the history runs on into its own start, which closes every cycle.

    Returns
    -------
    Cycles
        What stays unclosed counts as half cycles, as in ASTM E1049.
    """
    from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder  # loads pandas, which is slow

    if repeated:  # from the highest peak round to itself
        top = history.argmax()
        history = np.concatenate([history[top:], history[: top + 1]])
    closed = LoopValueRecorder()
    residue = FourPointDetector(recorder=closed).process(np.ascontiguousarray(history, float)).residuals
    starts = np.append(closed.values_from, residue[:-1])
    ends = np.append(closed.values_to, residue[1:])
    counts = np.repeat([1.0, 0.5], [len(closed.values_from), len(residue) - 1])
    return Cycles.between(starts, ends, counts)
