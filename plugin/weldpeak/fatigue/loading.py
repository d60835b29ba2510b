"""What a structure goes through in one pass of its duty, and the cycles that this gives at each point.

A *state* of load is a row of weights, one for each result set. *Values* of shape (sets, n) are n signed quantities,
such as the peak stress of one mode at one node, under each set alone. They superpose, so in a state they are
``state @ values``. Equivalent stresses do not superpose, and must not be given as values.

A `Loading` is a list of events with their repeats. An `Event` is an `Envelope`, a `OneChannel` or `Channels`.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import field
from functools import cached_property
from pathlib import Path
from typing import Protocol

import numpy as np

from weldpeak.arrays import Floats
from weldpeak.fatigue import load_ratio
from weldpeak.fatigue.cycles import Cycles, rainflow
from weldpeak.fatigue.spectral import RandomLoad
from weldpeak.files import Stamp
from weldpeak.frozen import frozen

_MOST_VALUES_AT_ONCE = 4_000_000  # of the histories at the nodes, which are never all held


class Event(Protocol):
    """One part of a duty."""

    @property
    def cycles(self) -> float:
        """How many cycles it stands for, the same at every node."""

    def largest_cycle(self, values: Floats) -> tuple[Floats, Floats]:
        """Find each quantity's largest cycle.

        Parameters
        ----------
        values : ndarray, shape (sets, n)
            The quantities under each set alone.

        Returns
        -------
        start, end : ndarray, shape (sets, n)
            The states between which it runs.
        """

    def moments(self, values: Floats, slopes: Sequence[float], above: Floats, relieved: bool) -> Floats:
        """Sum count * range^slope over each quantity's cycles.

        Parameters
        ----------
        values : ndarray, shape (sets, n)
            The quantities under each set alone.
        slopes : sequence of float
            The exponents k of the branches of an S-N curve.
        above : ndarray, shape (slopes, n)
            Only larger ranges count.
        relieved : bool
            Whether each range is first weighted for its own load ratio, as in a stress-relieved joint.

        Returns
        -------
        ndarray, shape (slopes, n)
        """


@frozen
class Envelope:
    """An `Event` of one cycle, between the states that lie furthest apart for each quantity.

    Attributes
    ----------
    states : ndarray, shape (states, sets)
        If there are only two, the cycle runs from the first to the second.
    """

    states: Floats

    @property
    def cycles(self) -> float:
        """1, or 0 if all states are the same."""
        return float(np.ptp(self.states, axis=0).any())

    def largest_cycle(self, values: Floats) -> tuple[Floats, Floats]:
        """See `Event.largest_cycle`."""
        if len(self.states) == 2:
            start, end = np.broadcast_to(self.states[..., None], (2, *values.shape))
            return start, end
        reached = self.states @ values
        return self.states[reached.argmin(axis=0)].T, self.states[reached.argmax(axis=0)].T

    def moments(self, values: Floats, slopes: Sequence[float], above: Floats, relieved: bool) -> Floats:
        """See `Event.moments`."""
        start, end = (_in_state(state, values) for state in self.largest_cycle(values))
        ranges = np.abs(end - start)
        if relieved:
            ranges *= np.sqrt(load_ratio.energy_factor(load_ratio.ratio_between(start, end)))
        return np.where(ranges > above, ranges ** np.array(slopes)[:, None], 0)


@frozen
class OneChannel:
    """An `Event` in which one load varies: the state is ``rest + factor * step``.

    The factor's cycles are counted once, and scaled to each quantity.

    Attributes
    ----------
    rest : ndarray, shape (sets,)
        The state at a factor of 0.
    step : ndarray, shape (sets,)
        Its change for a factor of 1.
    factor : Cycles or RandomLoad
        The cycles of the factor. A random load has no load ratios, and cannot be `relieved`.
    """

    rest: Floats
    step: Floats
    factor: Cycles | RandomLoad

    @property
    def cycles(self) -> float:
        """Those of the factor, or 0 if it scales nothing."""
        return float(self.factor.moment(0)) if self.step.any() else 0.0

    def largest_cycle(self, values: Floats) -> tuple[Floats, Floats]:
        """See `Event.largest_cycle`."""
        states = self.rest + np.outer(self.factor.largest, self.step)
        return Envelope(states).largest_cycle(values)

    def moments(self, values: Floats, slopes: Sequence[float], above: Floats, relieved: bool) -> Floats:
        """See `Event.moments`."""
        factor = self.factor
        steps = self.step @ values
        if relieved:
            assert isinstance(factor, Cycles)
            if self.rest.any():  # then the load ratios differ from node to node
                found = np.empty(above.shape)
                rests = self.rest @ values
                for index, (step, rest) in enumerate(zip(steps.tolist(), rests.tolist(), strict=True)):
                    found[:, index] = _moments(factor.mapped(step, rest), slopes, above[:, index], relieved)
                return found
            factor = factor.stress_relieved()
        is_loaded = steps != 0
        scales = np.where(is_loaded, np.abs(steps), 1)
        by_slope = [
            scales**slope * factor.moment(slope, thresholds / scales)
            for slope, thresholds in zip(slopes, above, strict=True)
        ]
        return np.array(by_slope) * is_loaded


@frozen
class Channels:
    """An `Event` in which several loads vary independently: the states are ``factors @ loads``, in order.

    Each quantity has a history of its own, which is counted by itself.

    Attributes
    ----------
    factors : ndarray, shape (steps, channels)
        The history of each channel.
    loads : ndarray, shape (channels, sets)
        The state that a factor of 1 gives.
    repeated : bool
        Whether the history runs on into its own start.
    cycles : float
        What a life in cycles refers to, the same at every node.
    """

    factors: Floats
    loads: Floats
    repeated: bool
    cycles: float

    def largest_cycle(self, values: Floats) -> tuple[Floats, Floats]:
        """See `Event.largest_cycle`."""
        per_channel = (self.loads @ values).T
        batch_size = max(_MOST_VALUES_AT_ONCE // len(self.factors), 1)
        extreme_steps = np.zeros((2, len(per_channel)), int)
        for first in range(0, len(per_channel), batch_size):
            batch = slice(first, first + batch_size)
            histories = per_channel[batch] @ self.factors.T
            extreme_steps[0, batch] = histories.argmin(axis=1)
            extreme_steps[1, batch] = histories.argmax(axis=1)
        start, end = self.factors[extreme_steps] @ self.loads
        return start.T, end.T

    def moments(self, values: Floats, slopes: Sequence[float], above: Floats, relieved: bool) -> Floats:
        """See `Event.moments`."""
        per_channel = (self.loads @ values).T
        found = np.zeros(above.shape)
        for index in np.flatnonzero(per_channel.any(axis=1)).tolist():
            cycles = rainflow(self.factors @ per_channel[index], self.repeated)
            found[:, index] = _moments(cycles, slopes, above[:, index], relieved)
        return found


@frozen
class Loading:
    """One pass of a duty. Its methods take values of any shape (sets, ...), in which NaN is a missing one.

    Attributes
    ----------
    sets : tuple of int
        The numbers of the result sets that the states weigh, in their order.
    events : tuple of (Event, float)
        Each with its repeats in one pass.
    is_variable : bool
        Whether the amplitude varies.
    gives_load_ratio : bool
        Whether the states are true ends of the cycles, and not only their range.
    seconds : float
        How long a pass takes; NaN if that is unknown.
    words : mapping of str to str
        For the list of assumptions, by topic.
    files : mapping of Path to Stamp
        The tables of loads, as they were when read.
    """

    sets: tuple[int, ...]
    events: tuple[tuple[Event, float], ...]
    is_variable: bool = False
    gives_load_ratio: bool = False
    seconds: float = math.nan
    words: Mapping[str, str] = field(default_factory=dict)
    files: Mapping[Path, Stamp] = field(default_factory=dict)

    @cached_property
    def cycles(self) -> float:
        """The number of cycles in one pass."""
        return sum(repeats * event.cycles for event, repeats in self.events)

    @property
    def is_proportional(self) -> bool:
        """Whether all stresses swing in step."""
        swings = np.hstack([_swings(event).T for event, _ in self.events])
        return bool(np.linalg.matrix_rank(swings) <= 1)

    def largest_cycle(self, values: Floats) -> tuple[Floats, Floats]:
        """Find each quantity's largest cycle in any one event.

        Parameters
        ----------
        values : ndarray, shape (sets, ...)
            The quantities under each set alone.

        Returns
        -------
        start, end : ndarray, shape (sets, ...)
            The states between which it runs.
        """
        flat = _flattened(values)
        cycles = (event.largest_cycle(flat) for event, _ in self.events)
        start, end = next(cycles)
        for other_start, other_end in cycles:
            is_larger = np.abs(_in_state(other_end - other_start, flat)) > np.abs(_in_state(end - start, flat))
            start = np.where(is_larger, other_start, start)
            end = np.where(is_larger, other_end, end)
        return start.reshape(values.shape), end.reshape(values.shape)

    def extremes(self, values: Floats) -> tuple[Floats, Floats]:
        """The signed values at the ends of each quantity's largest cycle.

        Parameters
        ----------
        values : ndarray, shape (sets, ...)
            The quantities under each set alone.

        Returns
        -------
        start, end : ndarray, shape (...)
            In the unit of `values`.
        """
        start, end = self.largest_cycle(values)
        return _in_state(start, values), _in_state(end, values)

    def sum_or_difference(self, first: Floats, second: Floats) -> Floats:
        """Of two signed quantities (sets, n), whichever has the larger range."""
        both = np.stack([first + second, first - second], axis=1)
        start, end = self.extremes(np.nan_to_num(both))
        of_sum, of_difference = np.abs(end - start)
        return np.where(of_sum >= of_difference, both[:, 0], both[:, 1])

    def moments(
        self, values: Floats, slopes: Sequence[float], above: Floats | float = 0.0, relieved: bool = False
    ) -> Floats:
        """Sum count * range^slope over each quantity's cycles in one pass.

        Parameters
        ----------
        values : ndarray, shape (sets, ...)
            The quantities under each set alone. A missing one has no cycles.
        slopes : sequence of float
            The exponents k. A slope of 0 counts the cycles.
        above : ndarray or float, optional
            Only larger ranges count. Broadcasts to (slopes, ...).
        relieved : bool, optional
            As for `Event.moments`.

        Returns
        -------
        ndarray, shape (slopes, ...)
        """
        shape = (len(slopes), *values.shape[1:])
        flat = _flattened(values)
        thresholds = _flattened(np.broadcast_to(above, shape))
        by_event = [repeats * event.moments(flat, slopes, thresholds, relieved) for event, repeats in self.events]
        return np.sum(by_event, axis=0).reshape(shape)


def _flattened(values: Floats) -> Floats:
    """From (rows, ...) to (rows, n), with 0 for what is missing."""
    return np.nan_to_num(values.reshape(len(values), -1))


def _in_state(states: Floats, values: Floats) -> Floats:
    """Each quantity in its own state; both have the shape (sets, ...)."""
    return np.sum(states * values, axis=0)


def _moments(cycles: Cycles, slopes: Sequence[float], above: Floats, relieved: bool) -> Floats:
    """(slopes,): those of one quantity. Equal slopes share one pass over the cycles."""
    if relieved:
        cycles = cycles.stress_relieved()
    found = np.empty(len(slopes))
    for slope in set(slopes):
        chosen = np.equal(slopes, slope)
        found[chosen] = cycles.moment(slope, above[chosen])
    return found


def _swings(event: Event) -> Floats:
    """(n, sets): states that span the event's changes of load."""
    if isinstance(event, Channels):
        return np.atleast_2d(np.cov(event.factors.T)) @ event.loads
    if isinstance(event, OneChannel):
        return event.step[None]
    assert isinstance(event, Envelope)
    return event.states[1:] - event.states[0]
