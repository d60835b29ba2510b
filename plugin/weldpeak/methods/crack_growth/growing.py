"""From each station's crack to its life, its history and the interval of inspection."""

import dataclasses
from collections.abc import Mapping

import numpy as np

from weldpeak import reasons
from weldpeak.arrays import Bools, Floats, Ints, Texts, highest, norm, rows, stacked
from weldpeak.errors import SettingsError
from weldpeak.fatigue.growth.cracks import STEPS, Cracks, Growth, grow
from weldpeak.fatigue.growth.laws import GrowthLaw
from weldpeak.fatigue.growth.life_law import CrackLaw, yardstick
from weldpeak.fatigue.growth.rates import Rates
from weldpeak.fatigue.law import LifeLaw
from weldpeak.fatigue.uniaxial_law import UniaxialLaw
from weldpeak.methods.case import Case
from weldpeak.methods.crack_growth.details import CrackDetails, CrackValues
from weldpeak.methods.crack_growth.finding import Found, find_cracks
from weldpeak.methods.method import Stresses
from weldpeak.methods.section.outline import LimitError, SectionError
from weldpeak.notices import Code, Notice

NO_SECTION = "no local section could be solved"
OUT_OF_RANGE = "the crack is outside the range of the formulas"

_INSPECTIONS = 2  # at least, while the crack can be found and has not reached its final depth
_KINKS_FROM = 0.5  # K2 over the other modes
_NOTABLE_K = 0.5  # of the line's highest


def grow_cracks(case: Case, excluded: Texts, laws: Mapping[GrowthLaw, Bools]) -> Stresses[CrackDetails]:
    """At the stations that `excluded` (stations,) has no reason against, each by the law that holds there."""
    notch = case.sharp_notch
    assert notch
    excluded = np.where(excluded != "", excluded, notch.excluded)
    excluded = reasons.with_further(excluded, {reasons.LEFT_OUT: ~case.scope.active})
    groups = find_cracks(case, excluded == "")
    details = _empty_details(case)
    _record_failures(case, groups, excluded, details)
    # All cycles take the shape of the largest, and follow the strongest mode.
    strongest = np.nan_to_num(notch.mode_mpa).argmax(axis=1)
    signed = notch.signed[:, np.arange(case.count), strongest]
    mode_mpa = np.full((case.count, 3), np.nan)
    law: LifeLaw = UniaxialLaw({})
    if solved := [(group.stations, group.cracks) for group in groups if isinstance(group.cracks, Cracks)]:
        stations = np.concatenate([own for own, _ in solved])
        order = stations.argsort()
        cracks = _scaled(rows(stacked([own for _, own in solved]), order), case.settings.scale)
        stations = stations[order]
        rates = {one: Rates.of(one, case.loading, signed[:, stations]) for one in laws}
        law = CrackLaw(stations, cracks, rates, {one: has_it[stations] for one, has_it in laws.items()})
        for one, has_it in law.laws.items():
            own = rows(cracks, has_it)
            growth = grow(own, Rates(one, rates[one].moments[..., has_it]), np.ones(has_it.sum()))
            _fill(details, case, stations[has_it], own, growth)
            mode_mpa[stations[has_it]] = np.outer(_stresses_of_equal_life(own, one), [1, 0, 0])
    in_first_mode = signed[..., None] * [1, 0, 0]
    kinking = _kinking(case, groups)
    return Stresses(excluded, in_first_mode, mode_mpa, law, details, kinking, sharp_mpa=norm(notch.mode_mpa))


def _record_failures(case: Case, groups: list[Found], excluded: Texts, details: CrackDetails) -> None:
    """Raises `SettingsError` if the user's own crack is out of range on a whole line."""
    lines = case.survey.welds.stations.lines
    for group in groups:
        if isinstance(group.cracks, SectionError):
            is_limit = isinstance(group.cracks, LimitError)
            excluded[group.stations] = OUT_OF_RANGE if is_limit else NO_SECTION
            advice = "" if is_limit else ". Assess those nodes by --method auto"
            details.failures[int(lines[group.stations[0]])] = f"{group.cracks}{advice}."
    is_given = details.is_found | np.isfinite(case.given_or(np.nan, "final_crack"))
    for line in np.unique(lines[(excluded == OUT_OF_RANGE) & is_given]).tolist():
        if not np.any(excluded[lines == line] == ""):
            raise SettingsError(f"on line {line + 1}, {details.failures[line]}")


def _scaled(cracks: Cracks, scale: float) -> Cracks:
    return dataclasses.replace(cracks, moments=scale * cracks.moments, slit_k=scale * cracks.slit_k)


def _stresses_of_equal_life(cracks: Cracks, law: GrowthLaw) -> Floats:
    """(points,) in MPa on the `yardstick`, under the largest cycle. Without the threshold, stopped cracks rank too."""
    count = len(cracks.depths)
    rates = Rates.at_constant_amplitude(dataclasses.replace(law, threshold=0), count)
    return yardstick(law).design_range(grow(cracks, rates, np.ones(count)).cycles.sum(axis=0))


def _empty_details(case: Case) -> CrackDetails:
    values = {field.name: np.full(case.count, np.nan) for field in dataclasses.fields(CrackValues)}
    depths, cycles = np.full((2, case.count, STEPS + 1), np.nan)
    is_found = np.isfinite(case.given_or(np.nan, "initial_crack"))
    return CrackDetails(**values, depths=depths, cycles=cycles, is_found=is_found, failures={})


def _fill(details: CrackDetails, case: Case, stations: Ints, cracks: Cracks, growth: Growth) -> None:
    depths = cracks.depths[:, ::2]
    steps = case.criteria.allowed_damage * growth.cycles.T
    details.depths[stations] = depths
    details.cycles[stations] = np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0)))
    details.initial_crack_mm[stations] = depths[:, 0]
    details.final_crack_mm[stations] = depths[:, -1]
    details.aspect[stations] = cracks.aspect
    details.final_length_mm[stations] = np.where(np.isfinite(steps.sum(axis=1)), 2 * growth.half_length, np.nan)
    details.initial_k_mpa_sqrt_mm[stations] = cracks.intensities(0, cracks.aspect)[0]
    detectable = case.given_or(np.nan, "detectable_crack")[stations]
    details.detectable_crack_mm[stations] = detectable
    can_be_found = np.clip((depths[:, 1:] - detectable[:, None]) / np.diff(depths), 0, 1)  # the share of each step
    window = np.sum(can_be_found * np.where(can_be_found == 0, 0, steps), axis=1)
    details.inspection_interval_cycles[stations] = window / max(_INSPECTIONS, case.criteria.life_factor)


def _kinking(case: Case, groups: list[Found]) -> Mapping[int, tuple[Notice, ...]]:
    """By the index of each root whose crack would leave the plane of its slit."""
    assert case.sharp_notch
    notice = Notice(
        Code.CRACK_KINKS,
        "This root is sheared more than opened, as in a lap joint, so its crack turns into the plate or the throat. "
        "It is followed in the plane of the slit, which can give too long a life. Assess it by --method auto.",
    )
    lines = case.survey.welds.stations.lines
    levels = norm(case.sharp_notch.mode_mpa)
    is_sheared = np.zeros(case.count, bool)
    for group in groups:
        of_line = levels[lines == lines[group.stations[0]]]
        is_sheared[group.stations] = (group.shear_ratios > _KINKS_FROM) & (
            levels[group.stations] > _NOTABLE_K * highest(of_line)
        )
    return dict.fromkeys(lines[is_sheared].tolist(), (notice,))
