"""What a method is given: a surveyed model under one choice of settings. Lengths in mm, stresses in MPa."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, Texts, norm
from weldpeak.fatigue.codes import AIR, DesignCode, design_code
from weldpeak.fatigue.curves import Metal
from weldpeak.fatigue.life import Criteria
from weldpeak.fatigue.loading import Loading
from weldpeak.frozen import frozen
from weldpeak.memory import Memory
from weldpeak.model.model import Material
from weldpeak.settings import Settings
from weldpeak.welds.survey import Survey
from weldpeak.workers import Workers

Progress = Callable[[str], object]  # is called with the name of each stage, and may raise to cancel

_RING_FROM = 0.005  # the thickness over the radius of the line


@frozen
class Scope:
    """Which stations the user wants assessed, and as which metal.

    Attributes
    ----------
    lines
        The indices of the lines that have a selected station.
    selected : (stations,)
        Whether it is in the selection.
    set_aside : (stations,)
        Why no method is to assess it: the settings skip its line, or its material is unfit. Else "".
    metals
        For each line; None where the user's curve makes it moot, or the line is not wanted.
    youngs_modulus, poisson, control_radius : (stations,)
        As stored, else as given, else the metal's.
    """

    lines: Ints
    selected: Bools
    set_aside: Texts
    metals: list[Metal | None]
    youngs_modulus: Floats
    poisson: Floats
    control_radius: Floats

    def material_at(self, station: int) -> Material:
        """The elastic constants there."""
        return Material(float(self.youngs_modulus[station]), float(self.poisson[station]))

    @cached_property
    def left_out(self) -> Bools:
        """(stations,): whether it is set aside."""
        return self.set_aside != ""

    @cached_property
    def active(self) -> Bools:
        """(stations,): selected and not left out."""
        return self.selected & ~self.left_out


@frozen
class Task:
    """A model, its load and the user's choices.

    Attributes
    ----------
    memory
        In which a method keeps its costly steps from one assessment of this model to the next.
    workers
        Which solve its patches and sections.
    weld_names : (lines,)
        Of the weld that each line belongs to.
    """

    survey: Survey
    scope: Scope
    settings: Settings
    loading: Loading
    criteria: Criteria
    memory: Memory
    workers: Workers
    weld_names: tuple[str, ...]
    progress: Progress

    @property
    def count(self) -> int:
        """Of the stations."""
        return len(self.scope.selected)

    def made_of(self, metal: Metal) -> Bools:
        """(stations,)"""
        return self.survey.per_station([own is metal for own in self.scope.metals], bool)

    def given_or(self, otherwise: Floats | float, option: str) -> Floats:
        """(stations,): the line's own setting of a numeric option, else the general one, else `otherwise`."""
        general = getattr(self.settings, option) or np.nan
        ids = range(1, len(self.survey.welds) + 1)
        given = self.survey.per_station([getattr(self.settings.for_line(id), option) or general for id in ids])
        return np.where(np.isnan(given), otherwise, given)

    @property
    def code(self) -> DesignCode:
        """That of the settings, in their environment."""
        return design_code(self.settings.code, self.settings.environment)

    @cached_property
    def is_sound_in_air(self) -> Bools:
        """(stations,): whether the curves of the PSM and of the notch stress hold, as bounds and stand-ins need."""
        is_in_air = self.settings.environment == AIR or bool(self.settings.curve)
        return np.isnan(self.given_or(np.nan, "initial_crack")) & is_in_air

    def class_or(self, otherwise: Floats | float, option: str) -> Floats:
        """(stations,) in MPa: as `given_or`, for a detail class, which may be a letter."""
        ids = range(1, len(self.survey.welds) + 1)
        given = (getattr(self.settings.for_line(id), option) or getattr(self.settings, option) for id in ids)
        classes = self.survey.per_station([self.code.class_of(one) if one else np.nan for one in given])
        return np.where(np.isnan(classes), otherwise, classes)

    @cached_property
    def thickness(self) -> Floats:
        """(stations,): of the plate, as given or measured."""
        return self.given_or(self.survey.sizes.thickness, "thickness")

    @property
    def is_on_ring(self) -> Bools:
        """(stations,): whether the line curves enough for the stiffness of its hoop to count."""
        return norm(self.survey.curvatures) * self.thickness > _RING_FROM


@frozen
class Screening:
    """A first look from each node's own stress. It exists at every station, whichever method holds there.

    Attributes
    ----------
    raw_mpa : (stations,)
        The equivalent peak stress range that the node's stress gives, without regard to any rule.
    mode_mpa : (stations, 3)
        Each mode's share of it.
    signed : (sets, stations, 3)
        In proportion to each mode's stress under each set.
    element_size : (stations,)
        As given or measured.
    weights : (stations, 3)
        The raw stress that a `signed` value of 1 gives.
    cycle_weights : (stations, sets)
        The largest cycle of the strongest mode, from its start to its end, as a weight on each set.
    load_ratios : (stations,)
        Of the opening stress in its largest cycle.
    """

    raw_mpa: Floats
    mode_mpa: Floats
    signed: Floats
    element_size: Floats
    weights: Floats
    cycle_weights: Floats
    load_ratios: Floats

    @cached_property
    def by_set(self) -> Floats:
        """(sets, stations): the raw stress under each set alone, before the option `scale`."""
        return norm(self.weights * self.signed)


@frozen
class SharpNotch:
    """What the stress intensities of the model say, for a method that scales a local solution to them.

    Attributes
    ----------
    excluded : (stations,)
        Why there are none.
    mode_mpa, c_w : (stations, 3)
        Each mode's equivalent peak stress range without the factor for the load ratio; and that factor.
    signed : (sets, stations, 3)
        In proportion to each mode's stress under each set.
    least_share, most_share : (stations,)
        The stress may be as little and as much as these shares of the truth.
    can_scale : (stations,)
        Whether it is good enough to correct a local solution at all.
    signed_k1, t_stress : (stations,)
        From the start of the cycle of K1 to its end; NaN where they are not known.
    """

    excluded: Texts
    mode_mpa: Floats
    c_w: Floats
    signed: Floats
    least_share: Floats
    most_share: Floats
    can_scale: Bools
    signed_k1: Floats
    t_stress: Floats

    def targets(self, scale: float) -> tuple[Floats, Floats]:
        """(stations, 2) each: the stress in and out of the plane without the option `scale`, and the two shares."""
        targets = np.column_stack([norm(self.mode_mpa[:, :2]), self.mode_mpa[:, 2]]) / scale
        targets[~self.can_scale] = np.nan
        return targets, np.column_stack([self.least_share, self.most_share])


@frozen
class Case(Task):
    """A task with what is known before a method runs. `sharp_notch` is there for the methods that ask for it."""

    screening: Screening
    sharp_notch: SharpNotch | None = None
