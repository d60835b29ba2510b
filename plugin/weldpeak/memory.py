"""Keeps the result of each costly step until something that it depends on changes."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Value = TypeVar("Value")


class Memory:
    """Holds one value for each step, so it does not grow as the settings change."""

    def __init__(self) -> None:
        self._steps: dict[Hashable, tuple[object, Any]] = {}

    def holds(self, step: Hashable, inputs: object) -> bool:
        return step in self._steps and self._steps[step][0] == inputs

    def recall(self, step: Hashable, inputs: object, compute: Callable[[], Value]) -> Value:
        """The result of `compute`, which is called only if `inputs` differ from those of this step's last call.

        Parameters
        ----------
        step
            Names the step.
        inputs
            Everything that the result depends on, in a form that `==` compares: arrays as their bytes.
        compute
            Does the step.
        """
        kept = self._steps.get(step)  # read once, as another thread may replace it
        if kept is None or kept[0] != inputs:
            kept = self._steps[step] = inputs, compute()
        return kept[1]
