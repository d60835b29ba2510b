"""The one place where a stress becomes a life: at 97.7 and 50 % survival, and for the design check."""

import dataclasses
import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, pick_rows
from weldpeak.fatigue.curves import DESIGN_SURVIVAL, Curve
from weldpeak.fatigue.damage import allowed_factor
from weldpeak.fatigue.law import LifeLaw, Ranges, Reading
from weldpeak.fatigue.loading import Loading
from weldpeak.frozen import frozen, frozen_value
from weldpeak.model.units import SECONDS

_LONGEST = 1e300  # stands for an unlimited life where one is divided by or ranked


@frozen_value
class Pass:
    """One pass of the load, which turns a life in cycles into other units. At constant amplitude it is one cycle."""

    cycles: float
    seconds: float
    allowed_damage: float

    def repeats(self, life_cycles: Any) -> Any:
        return life_cycles / (self.cycles or 1)

    def hours(self, life_cycles: Any) -> Any:
        return self.repeats(life_cycles) * self.seconds / SECONDS["hours"]

    def years(self, life_cycles: Any) -> Any:
        return self.repeats(life_cycles) * self.seconds / SECONDS["years"]

    def damage(self, life_cycles: Any) -> Any:
        """The Miner sum of one pass."""
        return np.divide(self.allowed_damage, np.maximum(self.repeats(life_cycles), 1 / _LONGEST))


@frozen_value
class Criteria:
    """What counts as failure, and the margins of the design life.

    Attributes
    ----------
    allowed_damage
        The Miner sum at failure.
    survival
        In percent.
    partial_factor
        On the load and on the strength together.
    required_cycles
        NaN if no life is required.
    is_design_check
        Whether a design life is wanted at all.
    life_factor
        Divides the design life, as DNV's design fatigue factor does.
    """

    allowed_damage: float = 1.0
    survival: float = DESIGN_SURVIVAL
    partial_factor: float = 1.0
    required_cycles: float = math.nan
    is_design_check: bool = False
    life_factor: float = 1.0

    @property
    def for_design(self) -> "Criteria":
        """With the factor on the life taken off the allowed damage."""
        return dataclasses.replace(self, allowed_damage=self.allowed_damage / self.life_factor, life_factor=1.0)


@frozen
class Spectrum:
    """Under a variable load, per point. Damages are those of one pass, at 97.7 % survival."""

    equivalent_range_mpa: Floats
    mode_cycles: Floats  # (points, 3)
    n0: Floats
    psm_damage: Floats
    miner_damage: Floats
    signed: Floats  # (points, sets, 3): in proportion to each mode's stress under each set
    mode_mpa: Floats  # (points, 3): each mode's largest range


@frozen
class Lives:
    """Lives in cycles, with a row for each point. The shortest of those on the curves that apply governs.

    Attributes
    ----------
    curves
        The columns of the next three, which are NaN where a curve does not apply.
    curve_ranges, curve_lives, curve_median_lives : (points, curves)
        Where each curve is read in MPa, and its life there at 97.7 and at 50 % survival.
    design_life_cycles, utilisation : (points,)
        With the margins; and the load over that which gives just the required life. NaN without a design check.
    published_rule_lives : (points,)
        On the one curve that the published rule picks; NaN where there is no such choice.
    biaxiality, correction, spectrum
        As the law found them; `spectrum` is None at constant amplitude.
    """

    curves: tuple[Curve, ...]
    curve_ranges: Floats
    curve_lives: Floats
    curve_median_lives: Floats
    design_life_cycles: Floats
    utilisation: Floats
    published_rule_lives: Floats
    biaxiality: Floats
    correction: Floats
    spectrum: Spectrum | None

    @property
    def life_cycles(self) -> Floats:
        """(points,) at 97.7 % survival."""
        return _shortest(self.curve_lives)

    @property
    def median_life_cycles(self) -> Floats:
        """(points,); NaN where a curve that applies has no median, since that one may be the shortest."""
        lacks_median = np.any((self.curve_lives >= 0) & np.isnan(self.curve_median_lives), axis=1)
        return np.where(lacks_median, np.nan, _shortest(self.curve_median_lives))

    @property
    def governing_columns(self) -> Ints:
        """(points,): which of the `curves` gives the life at 97.7 % survival; 0 where none does."""
        return _governing(self.curve_lives)

    def governing_curve(self, point: int) -> Curve:
        """The one that gives this point's life at 97.7 % survival."""
        return self.curves[_governing(self.curve_lives[[point]])[0]]


def compute_lives(law: LifeLaw, signed: Floats, mode_mpa: Floats, loading: Loading, criteria: Criteria) -> Lives:
    """The lives of a method's stresses.

    Parameters
    ----------
    law
        The one that the method's stress is read on.
    signed, mode_mpa, loading
        As for `LifeLaw.read`.
    criteria
        For failure, and for the design check.
    """
    reading = law.read(signed, mode_mpa, loading)
    on_curves = partial(_on_curves, points=len(mode_mpa), loading=loading, allowed_damage=criteria.allowed_damage)
    ranges, lives, median_lives = on_curves(reading.ranges)
    if reading.is_combined:
        ranges, lives, median_lives = _from_damage(reading, loading, criteria.allowed_damage)
    spectrum = None
    if reading.counted:
        one_pass = Pass(loading.cycles, loading.seconds, criteria.allowed_damage)
        with_spare_column = np.column_stack([ranges, np.full(len(ranges), np.nan)])
        spectrum = Spectrum(
            equivalent_range_mpa=with_spare_column[np.arange(len(ranges)), _governing(lives)],
            mode_cycles=reading.counted.mode_cycles,
            n0=reading.counted.n0,
            psm_damage=one_pass.damage(_shortest(on_curves(reading.counted.published)[1])),
            miner_damage=one_pass.damage(
                _shortest(lives if reading.is_combined else on_curves(reading.counted.plain)[1])
            ),
            signed=np.moveaxis(signed, 0, 1),
            mode_mpa=mode_mpa,
        )
    design_lives, utilisations = _design_check(reading, loading, criteria.for_design)
    return Lives(
        curves=tuple(reading.ranges),
        curve_ranges=ranges,
        curve_lives=lives,
        curve_median_lives=median_lives,
        design_life_cycles=design_lives,
        utilisation=utilisations,
        published_rule_lives=_shortest(on_curves(reading.published_rule)[1]),
        biaxiality=reading.biaxiality,
        correction=reading.correction,
        spectrum=spectrum,
    )


def pick_lives(parts: Sequence[Lives], chosen: Ints) -> Lives:
    """The lives of `parts[chosen[i]]` at each point i, on the curves of them all."""
    in_use = [part for part in parts if np.any(part.curve_lives >= 0)] or parts
    # A curve that applies nowhere stays listed only as the alternative that all of them had.
    curves = tuple(
        dict.fromkeys(
            curve
            for part in in_use
            for curve, lives in zip(part.curves, part.curve_lives.T, strict=True)
            if np.any(lives >= 0) or all(curve in other.curves for other in in_use)
        )
    )

    def on_all_curves(part: Lives, name: str) -> Floats:
        columns = dict(zip(part.curves, getattr(part, name).T, strict=True))
        return _as_columns([columns.get(curve, np.full(len(chosen), np.nan)) for curve in curves], len(chosen))

    by_curve = {
        name: pick_rows([on_all_curves(part, name) for part in parts], chosen)
        for name in ("curve_ranges", "curve_lives", "curve_median_lives")
    }
    by_point = {
        name: pick_rows([getattr(part, name) for part in parts], chosen)
        for name in ("design_life_cycles", "utilisation", "published_rule_lives", "biaxiality", "correction")
    }
    spectrum = None
    if spectra := [vars(part.spectrum) for part in parts if part.spectrum]:
        spectrum = Spectrum(**{name: pick_rows([one[name] for one in spectra], chosen) for name in spectra[0]})
    return Lives(curves=curves, spectrum=spectrum, **by_curve, **by_point)


def with_further_check(lives: Lives, further: Lives) -> Lives:
    """Both checks at the same points: the shorter life governs. Biaxiality and correction stay those of the first."""
    spectrum = lives.spectrum
    if lives.spectrum and further.spectrum:
        chosen = (further.life_cycles < lives.life_cycles).astype(int)
        both = vars(lives.spectrum), vars(further.spectrum)
        spectrum = Spectrum(**{name: pick_rows([one[name] for one in both], chosen) for name in both[0]})
    return dataclasses.replace(
        lives,
        curves=lives.curves + further.curves,
        curve_ranges=np.hstack([lives.curve_ranges, further.curve_ranges]),
        curve_lives=np.hstack([lives.curve_lives, further.curve_lives]),
        curve_median_lives=np.hstack([lives.curve_median_lives, further.curve_median_lives]),
        design_life_cycles=np.fmin(lives.design_life_cycles, further.design_life_cycles),
        utilisation=np.fmax(lives.utilisation, further.utilisation),
        spectrum=spectrum,
    )


def only_at(lives: Lives, points: Bools) -> Lives:
    """The same, with no life but at these `points` (a mask), and only the curves that apply there."""
    columns = np.flatnonzero(np.any(lives.curve_lives[points] >= 0, axis=0))
    kept = np.where(points, 1, np.nan)
    return dataclasses.replace(
        lives,
        curves=tuple(lives.curves[column] for column in columns),
        curve_ranges=lives.curve_ranges[:, columns] * kept[:, None],
        curve_lives=lives.curve_lives[:, columns] * kept[:, None],
        curve_median_lives=lives.curve_median_lives[:, columns] * kept[:, None],
        design_life_cycles=lives.design_life_cycles * kept,
        utilisation=lives.utilisation * kept,
    )


def _on_curves(ranges: Ranges, points: int, loading: Loading, allowed_damage: float) -> tuple[Floats, Floats, Floats]:
    """(points, curves) each: the ranges, and the lives at 97.7 and 50 % survival."""
    lives, median_lives = [], []
    for curve, stress_range in ranges.items():
        # The equivalent range of a variable load already holds the effect of a knee.
        read = curve.straight if loading.is_variable else curve
        lives.append(allowed_damage * read.design_life(stress_range))
        median_lives.append(allowed_damage * read.median_life(stress_range))
    return _as_columns(list(ranges.values()), points), _as_columns(lives, points), _as_columns(median_lives, points)


def _from_damage(reading: Reading, loading: Loading, allowed_damage: float) -> tuple[Floats, Floats, Floats]:
    """As `_on_curves`, where several stresses share the damage. The ranges are those that give the same lives alone."""
    assert reading.damage
    ranges, lives, median_lives = np.full((3, len(reading.correction), len(reading.ranges)), np.nan)
    for column, (curve, applies) in enumerate(reading.ranges.items()):
        points = applies >= 0
        # The median curve is the design curve under a smaller load.
        factors = np.outer([1, curve.design_strength / (curve.median_strength or np.nan)], np.ones(points.sum()))
        with np.errstate(divide="ignore", over="ignore"):
            to_failure = (loading.cycles or 1) / reading.damage(curve, points, factors)
        lives[points, column], median_lives[points, column] = allowed_damage * to_failure
        ranges[points, column] = (curve.straight if loading.is_variable else curve).design_range(to_failure[0])
    return ranges, lives, median_lives


def _design_check(reading: Reading, loading: Loading, criteria: Criteria) -> tuple[Floats, Floats]:
    """(points,) each: the design life, and the utilisation."""
    lives = np.full(len(reading.correction), np.nan)
    utilisations = lives.copy()
    if not criteria.is_design_check:
        return lives, utilisations
    for published, ranges in reading.ranges.items():
        points = ranges >= 0
        if not points.any():
            continue
        curve = published.at_survival(criteria.survival)
        with np.errstate(divide="ignore", over="ignore"):
            if curve.knee or reading.is_combined:
                assert reading.damage
                life, utilisation = _past_a_knee(
                    partial(reading.damage, curve, points), points.sum(), loading, criteria
                )
            else:
                life = criteria.allowed_damage * curve.design_life(criteria.partial_factor * ranges[points])
                utilisation = (criteria.required_cycles / life) ** (1 / curve.slope)
        lives[points] = np.fmin(lives[points], life)
        utilisations[points] = np.fmax(utilisations[points], utilisation)
    return lives, utilisations


def _past_a_knee(damage_at: Any, points: int, loading: Loading, criteria: Criteria) -> tuple[Floats, Floats]:
    """A factor moves cycles past the knee, so their damage must be summed anew."""

    def factored_damage(factors: Floats) -> Floats:
        return damage_at(criteria.partial_factor * factors)

    cycles_per_damage = criteria.allowed_damage * (loading.cycles or 1)
    life = cycles_per_damage / factored_damage(np.ones((1, points)))[0]
    if math.isnan(criteria.required_cycles):
        return life, np.full(points, np.nan)
    return life, 1 / allowed_factor(factored_damage, points, np.divide(cycles_per_damage, criteria.required_cycles))


def _as_columns(columns: Sequence[Floats], points: int) -> Floats:
    return np.reshape(columns, (len(columns), points)).T


def _shortest(lives: Floats) -> Floats:
    return np.fmin.reduce(lives, axis=1, initial=np.nan)


def _governing(lives: Floats) -> Ints:
    """(points,): the column of the shortest life; 0 where there is none."""
    if not lives.shape[1]:
        return np.zeros(len(lives), int)
    return np.where(np.isnan(lives), np.inf, np.minimum(lives, _LONGEST)).argmin(axis=1)
