"""Which method governs at each station. Only here, in `cross_check` and in `submodels` are methods told apart."""

import dataclasses
from typing import Any

import numpy as np

from weldpeak import reasons
from weldpeak.arrays import Bools, Ints, pick_rows
from weldpeak.assessing.cross_check import CrossCheck
from weldpeak.frozen import frozen
from weldpeak.methods.case import Case, SharpNotch
from weldpeak.methods.integral.method import HARMLESS_TO_THE_NOTCH, INTEGRAL
from weldpeak.methods.method import Method, Stresses
from weldpeak.methods.modelled_notch.method import MODELLED_NOTCH
from weldpeak.methods.plate.method import HOT_SPOT, NOMINAL, STRUCTURAL
from weldpeak.methods.psm.method import PSM
from weldpeak.methods.registry import METHODS
from weldpeak.methods.section.method import DOES_NOT_FIT, HFMI, SED
from weldpeak.methods.section.redrawn import REDRAWN_SECTION
from weldpeak.methods.submodel.method import SUBMODEL
from weldpeak.methods.weld_classes.throat import THROAT_OF_ROOT
from weldpeak.settings import Settings
from weldpeak.settings.groups import AUTO

_NOT_WANTED = "another method governs"
_OF_THE_PLATE = HOT_SPOT, STRUCTURAL, NOMINAL


@frozen
class Choice:
    """The methods that ran, and the one that governs at each station.

    Attributes
    ----------
    results
        In the order in which they ran. The PSM always does, as it costs nothing once the stresses are read.
    governing : (stations,)
        An index into `results`.
    cross_check
        The two ways to K side by side; None where the method asked for needs neither.
    in_dispute : (stations,)
        Where both hold, but differ by more than their tolerance.
    patches
        The stations of each submodel that `auto` has tried.
    """

    results: dict[Method[Any], Stresses[Any]]
    governing: Ints
    cross_check: CrossCheck | None = None
    in_dispute: Bools | None = None
    patches: tuple[Ints, ...] = ()

    @property
    def has_result(self) -> Bools:
        """(stations,)"""
        return pick_rows([stresses.has_value for stresses in self.results.values()], self.governing)

    def overruled_by(self, method: Method[Any], stresses: Stresses[Any], where: Bools) -> "Choice":
        """With a further or newer result of one method, which governs `where` (stations,)."""
        results = {**self.results, method: stresses}
        governing = np.where(where, list(results).index(method), self.governing)
        return dataclasses.replace(self, results=results, governing=governing)

    def reason(self, settings: Settings, line: int, station: int) -> str:
        """Why its method governs at this station of the line of this index."""
        method = list(self.results)[self.governing[station]]
        if method in (PSM, INTEGRAL) and self.in_dispute is not None and self.in_dispute[station]:
            return "the higher of two valid methods that disagree"
        if method is MODELLED_NOTCH:
            return "the notch is rounded in the model"
        if method in (HOT_SPOT, THROAT_OF_ROOT) and method.name != settings.method:
            return self._why_no_section(settings, station)
        if settings.method != AUTO or method is HFMI:
            return "as asked"
        if method is SED:
            return "the sheet is too thin for K alone"
        if method is REDRAWN_SECTION:
            return "the model's own stress at a bond, or where no weld is drawn, is not the weld's"
        return self._why_not_the_psm(method, line, station)

    def _why_no_section(self, settings: Settings, station: int) -> str:
        no_section = self.results[REDRAWN_SECTION].excluded[station] if REDRAWN_SECTION in self.results else ""
        if no_section not in ("", reasons.OTHER_FINDER):
            return str(no_section)
        if not (settings.gives("weld_leg") or settings.gives("weld_throat")):
            return "the welds between shells have no size"
        if REDRAWN_SECTION in self.results or settings.method == AUTO:
            return "no plane section holds at the end of a weld, or in a joint other than a T or a cross"
        return "the method asked for has no value there"

    def _why_not_the_psm(self, method: Method[Any], line: int, station: int) -> str:
        if self.results[PSM].excluded[station] == reasons.OTHER_FINDER:
            has_section = REDRAWN_SECTION in self.results and self.results[REDRAWN_SECTION].has_value[station]
            return "it reads higher than the plane section" if has_section else "no plane section holds there"
        violations = self.results[PSM].violations.get(line)
        against = "the PSM has no value at that end of the line"
        if violations:
            against = f"the PSM's constants do not hold ({', '.join(dict.fromkeys(one.code for one in violations))})"
        if method is PSM:
            return f"{against}, but no other method has a value" if violations else "the PSM's constants hold"
        if method is SUBMODEL:
            has_integral = self.results[INTEGRAL].has_value[station]
            return f"{against}, and the notch integral {'needs a check' if has_integral else 'has no value'}"
        return against

    def in_words(self, case: Case, used: list[Method[Any]]) -> str:
        """What was computed, given the methods that govern anywhere."""
        words = {method: method.describe(case, stresses) for method, stresses in self.results.items()}
        stand_ins = [one for one in (HOT_SPOT, THROAT_OF_ROOT) if one in used and one.name != case.settings.method]
        if stand_ins:
            of_shells = "; at their roots ".join(words[one] for one in stand_ins)
            others = [one for one in used if one not in stand_ins]
            return f"{self.in_words(case, others)}; elsewhere between shells, {of_shells}" if others else of_shells
        if used == [MODELLED_NOTCH]:
            return words[MODELLED_NOTCH]
        if not self.cross_check:
            return words[METHODS[case.settings.method]]
        by_k = words[INTEGRAL if case.settings.method == INTEGRAL.name else PSM]
        if case.settings.method == AUTO and INTEGRAL in used:
            by_k = f"{words[PSM]} where its constants hold, elsewhere {words[INTEGRAL]}"
        if REDRAWN_SECTION in self.results:
            redrawn = words[REDRAWN_SECTION]
            has_others = np.any(case.scope.active & ~case.survey.is_redrawn & ~case.survey.is_shell)
            by_k = f"{by_k}; at bonded and added welds, {redrawn}" if has_others else redrawn
        if SUBMODEL in used:
            by_k += f"; where that leaves doubt at a point that could govern, {words[SUBMODEL]}"
        local = [words[method] for method in used if method.needs_sharp_notch]
        if not local:
            return by_k
        scaled = f"{' and '.join(local)}, from sections scaled to the model's K"
        return scaled if len(local) == len(used) else f"{scaled}; on other lines {by_k}"


def methods_in_play(settings: Settings, has_shells: bool = False) -> list[Method[Any]]:
    """Those that may govern under these settings."""
    in_play: list[Method[Any]] = [PSM, INTEGRAL, SED, HFMI, SUBMODEL, REDRAWN_SECTION]
    if asked := METHODS.get(settings.method):
        in_play = [asked, HFMI] if asked.quantity == HFMI.quantity else [asked]
    return [*in_play, HOT_SPOT] if has_shells and asked not in _OF_THE_PLATE else in_play


def choose(case: Case) -> Choice:
    """Run the methods that the settings ask for, and say which governs at each station.

    Under `auto` that is the PSM where its constants hold, else the notch integral where it has a value, and in thin
    sheets the energy itself. A treated toe takes the energy at its groove. Bonded and added welds take their K from a
    section, and a rounded notch has its own stress wherever the method asked for has none.
    """
    choice = _as_asked(case)
    is_rounded = case.survey.welds.found_by(*MODELLED_NOTCH.finders) & ~choice.has_result & case.is_sound_in_air
    if np.any(is_rounded & case.scope.active):
        choice = choice.overruled_by(MODELLED_NOTCH, _run(MODELLED_NOTCH, case), is_rounded)
    return _with_shells(case, choice)


def with_sharp_notch(case: Case) -> Case:
    """The case with the model's own stress intensities, for a section that is to be scaled to them."""
    return dataclasses.replace(case, sharp_notch=_sharp_notch(_as_asked(case)))


def _with_shells(case: Case, choice: Choice) -> Choice:
    """Where the method asked for has no value between shells, toes take the hot-spot stress and roots the throat's."""
    asked = METHODS.get(case.settings.method)
    is_open = case.survey.is_shell & ~choice.has_result & case.scope.active
    is_open &= np.isnan(case.given_or(np.nan, "initial_crack"))  # a class says nothing of a weld with a crack
    toes = is_open & ~case.survey.is_root
    if toes.any() and asked not in _OF_THE_PLATE:
        # The user's curve is for the stress of the method that was asked for.
        on_classes = dataclasses.replace(case, settings=case.settings.updated(curve=None))
        choice = choice.overruled_by(HOT_SPOT, _run(HOT_SPOT, on_classes, toes), toes)
    roots = is_open & case.survey.is_root
    if roots.any() and asked not in (NOMINAL, THROAT_OF_ROOT):
        choice = choice.overruled_by(THROAT_OF_ROOT, _run(THROAT_OF_ROOT, case, roots), roots)
    return choice


def _as_asked(case: Case) -> Choice:
    asked = METHODS.get(case.settings.method)
    choice = Choice({PSM: _run(PSM, case)}, np.zeros(case.count, int))
    if not case.scope.active.any():
        return dataclasses.replace(choice, cross_check=CrossCheck(choice.results[PSM].details, None))
    if asked and asked not in (PSM, INTEGRAL) and not asked.needs_sharp_notch:
        return choice.overruled_by(asked, _run(asked, case), np.ones(case.count, bool))

    choice = _by_intensities(case, choice, asked)
    is_redrawn = case.survey.welds.found_by(*REDRAWN_SECTION.finders)
    if asked not in (PSM, INTEGRAL) and np.any(is_redrawn & case.scope.active):
        choice = choice.overruled_by(REDRAWN_SECTION, _run(REDRAWN_SECTION, case), is_redrawn)
    case = dataclasses.replace(case, sharp_notch=_sharp_notch(choice))
    treated = np.zeros(case.count, bool)
    if HFMI in methods_in_play(case.settings):
        treated = HFMI.applies(case) == ""
    untreated = case.scope.active & ~treated
    if asked and asked.needs_sharp_notch:
        choice = choice.overruled_by(asked, _run(asked, case, untreated), untreated)
    elif asked is None and (thin := SED.is_needed(case) & untreated).any():
        by_energy = _run(SED, case, thin)
        choice = choice.overruled_by(SED, by_energy, by_energy.has_value)
    if treated.any():
        at_grooves = _run(HFMI, case)
        # A line that cannot be treated stays as welded, which errs on the safe side.
        choice = choice.overruled_by(HFMI, at_grooves, treated & (at_grooves.excluded != DOES_NOT_FIT))
    return choice


def _run(method: Method[Any], case: Case, wanted: Bools | None = None) -> Stresses[Any]:
    excluded = method.applies(case)
    if wanted is not None:
        excluded = reasons.with_further(excluded, {_NOT_WANTED: ~wanted})
    return method.evaluate(case, excluded)


def _by_intensities(case: Case, choice: Choice, asked: Method[Any] | None) -> Choice:
    """The PSM keeps the stations where it holds, and those where the integral has no value."""
    by_psm = choice.results[PSM]
    if asked is PSM:
        return dataclasses.replace(choice, cross_check=CrossCheck(by_psm.details, None))
    by_integral = _run(INTEGRAL, case)
    lines_that_hold = [line for line, violations in by_psm.violations.items() if not violations]
    psm_holds = by_psm.has_value & np.isin(case.survey.welds.stations.lines, lines_that_hold)
    cross_check = CrossCheck(by_psm.details, by_integral.details)
    # Where both hold and differ by more than the constant's tolerance, the worse decides.
    both_hold = psm_holds & by_integral.has_value
    both_hold &= ~np.isin(case.survey.welds.stations.lines, list(by_integral.violations))
    in_dispute = both_hold & cross_check.disagree(case, both_hold)
    integral_is_higher = by_integral.details.eq_peak_mpa > by_psm.details.eq_peak_mpa
    usual = (asked is INTEGRAL) | (by_integral.has_value & ~psm_holds)
    choice = choice.overruled_by(INTEGRAL, by_integral, np.where(in_dispute, integral_is_higher, usual))
    return dataclasses.replace(choice, cross_check=cross_check, in_dispute=in_dispute)


def _sharp_notch(choice: Choice) -> SharpNotch:
    """The integral's K, since it needs no constant; the PSM's only where the integral merely lacks room or data."""
    notches = [stresses.sharp_notch for stresses in choice.results.values() if stresses.sharp_notch]
    if len(notches) == 1:
        return notches[0]
    of_psm, of_integral = notches[:2]
    psm_stands_in = np.isin(of_integral.excluded, HARMLESS_TO_THE_NOTCH) & (of_psm.excluded == "")
    chosen = np.maximum(np.where(psm_stands_in, 0, 1), 2 * (choice.governing == 2))
    names = "excluded", "mode_mpa", "c_w", "least_share", "most_share", "can_scale"
    picked = {name: pick_rows([getattr(notch, name) for notch in notches], chosen) for name in names}
    signed = pick_rows([notch.signed.swapaxes(0, 1) for notch in notches], choice.governing).swapaxes(0, 1)
    return dataclasses.replace(of_integral, signed=signed, **picked)
