"""Finds the welds that the settings name, and hands their choices on to their lines."""

import dataclasses

import numpy as np

from weldpeak import formats
from weldpeak.arrays import Bools, Floats, Ints
from weldpeak.errors import SettingsError
from weldpeak.frozen import frozen
from weldpeak.settings import LineSettings, Settings
from weldpeak.welds.grouping import with_added_lines
from weldpeak.welds.naming import NamedWelds
from weldpeak.welds.survey import Survey

_OF_BARE_CORNERS = {"weld_leg", "weld_throat", "penetration_depth"}
_OF_TOES = {"hfmi", "initial_crack", "crack_aspect", "final_crack", "detectable_crack"}
_MOST_LISTED = 8


@frozen
class ChosenWelds:
    """The welds of a model under the user's names.

    Attributes
    ----------
    choices
        By the index of each weld that has a table in the settings.
    """

    found: NamedWelds
    names: tuple[str, ...]
    choices: dict[int, LineSettings]

    @classmethod
    def of(cls, found: NamedWelds, settings: Settings) -> "ChosenWelds":
        """Raises `SettingsError` for a table that fits no weld, or the same weld as another."""
        names = list(found.names)
        choices: dict[int, LineSettings] = {}
        for name, own in (settings.welds or {}).items():
            weld = _weld_of(found, name, own)
            if weld in choices:
                raise SettingsError(
                    f"the tables of the welds {names[weld]!r} and {name!r} mean the same weld. Join them."
                )
            names[weld] = name
            choices[weld] = own
        taken = {names[weld].casefold() for weld in choices}
        for weld, name in enumerate(names):
            while weld not in choices and name.casefold() in taken:  # the user has given its name to another
                names[weld] = name = f"{name}'"
        return cls(found, tuple(names), choices)

    @property
    def anchors(self) -> Floats:
        return self.found.anchors

    def of_lines(self, survey: Survey) -> Ints:
        """(lines,): the weld of each line of a `survey`, which may have added fillets."""
        return with_added_lines(self.found.of_line, survey)

    def on_lines(self, settings: Settings, survey: Survey) -> Settings:
        """With each weld's choices in the tables of its lines, unless a line has its own."""
        if not self.choices:
            return settings
        of_line = self.of_lines(survey)
        is_root = survey.welds.is_root
        can_have_size = self._takes_a_size(len(of_line))
        lines = dict(settings.lines or {})
        for weld, choices in self.choices.items():
            own = np.flatnonzero(of_line == weld)
            given = {name: value for name, value in vars(choices).items() if name != "near"}
            takes_size = can_have_size[own]
            if choices.one_sided:
                raise SettingsError(f"one_sided needs the side. Give it for a line of the weld {self.names[weld]!r}.")
            if (choices.weld_leg or choices.weld_throat) and not takes_size.any():
                raise SettingsError(
                    f"the weld {self.names[weld]!r} is drawn, and takes no size. Remove it from its table."
                )
            for line, is_bare in zip(own.tolist(), takes_size.tolist(), strict=True):
                left_out = set() if is_bare else _OF_BARE_CORNERS
                left_out = left_out | (_OF_TOES if is_root[line] and not is_root[own].all() else set())
                of_weld = {name: value for name, value in given.items() if name not in left_out}
                lines[line + 1] = settings.for_line(line + 1).over(LineSettings(**of_weld))
        return dataclasses.replace(settings, lines=lines)

    def _takes_a_size(self, count: int) -> Bools:
        """(count,): the bare corners and the lines of shells. Lines that a size has added come last, and take none."""
        survey = self.found.survey
        of_line = (survey.takes_a_fillet | survey.is_shell)[survey.welds.first_stations[:-1]]
        return np.append(of_line, False)[np.minimum(np.arange(count), len(of_line))]


def _weld_of(found: NamedWelds, name: str, choices: LineSettings) -> int:
    if choices.near:
        weld = found.at(choices.near)
        if weld is None:
            raise SettingsError(
                f"the settings expect the weld {name!r} near {formats.position(choices.near)} mm, but none passes "
                "there. Give a point on one of its toes, or remove its table."
            )
        return weld
    known = [own.casefold() for own in found.names]
    if name.casefold() not in known:
        listed = ", ".join(found.names[:_MOST_LISTED]) + ", ..." * (len(known) > _MOST_LISTED)
        raise SettingsError(
            f"the settings have a table for the weld {name!r}, but the model's are: {listed or 'none'}. To give one "
            "a name of your own, add near = [x, y, z], a point on it."
        )
    return known.index(name.casefold())
