"""What a method is, and what it returns."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import field
from typing import Any, ClassVar, Generic, TypeVar, cast

import numpy as np

from weldpeak import reasons
from weldpeak.arrays import Bools, Floats, Texts
from weldpeak.errors import SettingsError
from weldpeak.fatigue.law import LifeLaw
from weldpeak.fatigue.life import Lives
from weldpeak.frozen import frozen
from weldpeak.methods.case import Case, SharpNotch
from weldpeak.methods.checked_line import CheckedLine, Findings
from weldpeak.notices import Notice
from weldpeak.settings import Settings
from weldpeak.table import Details, StationTable
from weldpeak.welds.sharp import SHARP_NOTCHES

OwnDetails = TypeVar("OwnDetails", bound=Details)


@frozen
class Stresses(Generic[OwnDetails]):
    """One method's result at every station, with the option `scale` applied.

    Attributes
    ----------
    excluded : (stations,)
        Why a station has no value; "" where it has one.
    signed : (sets, stations, 3)
        In proportion to each mode's stress under each result set alone. These superpose; ranges do not.
    mode_mpa : (stations, 3)
        Each mode's range in its largest cycle, in MPa; NaN where excluded.
    law
        The life law that they are read on.
    details
        The method's own columns and words.
    violations
        By the index of a line: the rules of the method's validity that it breaks. Its values may be shown there, but
        pass no check.
    may_be_low_by : (stations,), optional
        The factor by which the truth is known to exceed a valid value at most.
    thickness_mm, sharp_mpa : (stations,), optional
        The plate thickness that the method used, and the stress that a raw one can be compared with. By default the
        case's thickness, and the raw stress itself.
    sharp_notch
        From a method that finds stress intensities.
    estimate_mpa : (stations, 3), optional
        Like `mode_mpa`, also where its rules exclude the station. No result, but better than the raw stress.
    """

    excluded: Texts
    signed: Floats
    mode_mpa: Floats
    law: LifeLaw
    details: OwnDetails
    violations: Mapping[int, tuple[Notice, ...]] = field(default_factory=dict)
    may_be_low_by: Floats | None = None
    thickness_mm: Floats | None = None
    sharp_mpa: Floats | None = None
    sharp_notch: SharpNotch | None = None
    estimate_mpa: Floats | None = None

    @property
    def has_value(self) -> Bools:
        """(stations,)"""
        return self.excluded == ""


def one_stress(
    case: Case, excluded: Texts, signed_mpa: Floats, law: LifeLaw, details: OwnDetails, **more: Any
) -> Stresses[OwnDetails]:
    """The `Stresses` of a method without modes, from its stress `signed_mpa` (sets, stations) under each set."""
    signed_mpa = np.where(excluded == "", signed_mpa, np.nan)
    start, end = case.loading.extremes(signed_mpa)
    in_first_mode = np.array([1, 0, 0])
    mode_mpa = np.abs(end - start)[:, None] * in_first_mode
    return Stresses(excluded, signed_mpa[..., None] * in_first_mode, mode_mpa, law, details, **more)


class Method(ABC, Generic[OwnDetails]):
    """A way to a stress at each station. Only `name`, `title`, `quantity` and `evaluate` must be given.

    Attributes
    ----------
    name
        As in `--method` and the outputs.
    title, quantity
        The method and its stress, in running text.
    source
        Where it is published, for the report.
    options
        The options that it uses and that not every method does.
    columns
        Those of its `Details`. Files have them in every run, empty where the method did not run.
    finders
        The finders whose lines it can assess.
    has_modes
        Whether its stress is a sum over the modes of a notch.
    needs_sharp_notch
        Whether it is to be given `Case.sharp_notch`.
    is_selectable
        False for a method that another option asks for.
    follows_the_model
        False if its stress does not come from the result file.
    is_costly
        Whether it is so slow that a comparison asks it only for the worst node of each line.
    reads_a_curve
        False if it finds the life itself, and its curve only turns that into a stress.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    source: ClassVar[str] = ""
    quantity: ClassVar[str]
    options: ClassVar[tuple[str, ...]] = ()
    columns: ClassVar[tuple[str, ...]] = ()
    finders: ClassVar[tuple[str, ...]] = (SHARP_NOTCHES,)
    has_modes: ClassVar[bool] = False
    needs_sharp_notch: ClassVar[bool] = False
    is_selectable: ClassVar[bool] = True
    follows_the_model: ClassVar[bool] = True
    is_costly: ClassVar[bool] = False
    reads_a_curve: ClassVar[bool] = True

    def check_settings(self, settings: Settings) -> None:
        """Raise `SettingsError` for settings that ask this method for a kind of weld that it has no curve for."""
        settings.check_fit_for(self.name, self.options)
        if settings.gives("laser_welded") and "laser_welded" not in self.options:
            raise SettingsError(
                f"the {self.name} method has no curves for laser welds. Leave that out, or give --compare."
            )
        if settings.gives("hfmi") and not (self.has_modes or "hfmi" in self.options):
            raise SettingsError(f"the {self.name} method has no curves for HFMI. Leave that out, or give --compare.")

    def applies(self, case: Case) -> Texts:
        """(stations,): "" where the method may be tried, else why not. It costs next to nothing."""
        causes = {reasons.OTHER_FINDER: ~case.survey.welds.found_by(*self.finders)}
        return reasons.with_further(case.scope.set_aside, causes)

    @abstractmethod
    def evaluate(self, case: Case, excluded: Texts) -> Stresses[OwnDetails]:
        """The stresses at the stations that `excluded` (stations,) has no reason against."""

    def final_details(self, stresses: Stresses[OwnDetails], lives: Lives) -> OwnDetails:
        """The details, for a method that adds to them once its `lives` are known."""
        return stresses.details

    def check_line(self, line: CheckedLine, stresses: Stresses[OwnDetails], table: StationTable) -> Findings:
        """Its warnings on one line. `table` holds the governing results at all stations, by whichever method."""
        yield from ()

    def check_model(self, case: Case, stresses: Stresses[OwnDetails], critical_line: int) -> Findings:
        """Its warnings on the result as a whole, given the index of the line with the shortest life."""
        yield from ()

    def describe(self, case: Case, stresses: Stresses[OwnDetails]) -> str:
        """What was computed, as part of a sentence."""
        return f"the {self.title}"

    def assumptions(self, case: Case, stresses: Stresses[OwnDetails], table: StationTable) -> dict[str, str]:
        """What it took for granted, by topic: above all the `condition` of the weld, and the `curve`."""
        return {"curve": "; ".join(map(str, table.method_curves)) or "none"}

    def details_in(self, table: StationTable) -> OwnDetails:
        """Its own details in the table of an assessment in which it ran."""
        return cast(OwnDetails, table.details[self.name])

    def governs(self, table: StationTable) -> Bools:
        """(rows,): where this method gives the table's result."""
        return table.assessed & (table.method == self.name)


class Check(Method[OwnDetails]):
    """A further way in which a weld can crack. It is checked beside every method, and the shorter life governs."""

    is_selectable = False

    def applies(self, case: Case) -> Texts:
        """Also on a skipped line, where it tells whether that line could govern."""
        return np.where(case.scope.set_aside == reasons.LEFT_OUT, "", case.scope.set_aside)

    def is_certain(self, case: Case) -> Bools:
        """(stations,): False where its life holds only if the real weld is as bad as the model leaves open."""
        return np.ones(case.count, bool)

    def if_uncertain(self, case: Case, station: int) -> tuple[str, str]:
        """The reason and the remedy, at a station where its life matters but is not certain."""
        return "", ""

    def warnings(self, line: CheckedLine, table: StationTable) -> Findings:
        """On one line. `table` holds the check's details, with its lives, at all stations."""
        yield from ()
