"""Ties a window to the Ansys session that opened it."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from weldpeak.assessing.source import Reading
from weldpeak.assessment import Assessment


@dataclass(frozen=True)
class Link:
    reading: Reading
    settings_file: Path  # where the session will look for settings the next time
    publish: Callable[[Assessment], object]  # called with each assessment that is shown
