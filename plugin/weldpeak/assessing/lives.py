"""From the methods' stresses to the table of governing stresses and lives."""

import math

import numpy as np

from weldpeak import reasons
from weldpeak.arrays import Array, pick_rows
from weldpeak.assessing.choice import Choice
from weldpeak.errors import SettingsError
from weldpeak.fatigue import modes
from weldpeak.fatigue.life import Criteria, Pass, compute_lives, pick_lives
from weldpeak.fatigue.loading import Loading
from weldpeak.methods.case import Case
from weldpeak.model.units import SECONDS
from weldpeak.settings import Settings
from weldpeak.table import Details, StationTable


def criteria_of(settings: Settings, loading: Loading) -> Criteria:
    """Raises `SettingsError` if the required life is a time and the load has no duration."""
    return Criteria(
        allowed_damage=settings.allowed_damage,
        survival=settings.survival,
        partial_factor=settings.gamma_ff * settings.gamma_mf,
        required_cycles=_required_cycles(settings, loading),
        is_design_check=bool(settings.require_life or settings.has_margins),
    )


def _required_cycles(settings: Settings, loading: Loading) -> float:
    if not isinstance(settings.require_life, str):
        return settings.require_life or math.nan
    amount, unit = settings.require_life.split()
    if unit == "repeats":
        return float(amount) * loading.cycles
    if math.isnan(loading.seconds):
        what = "one pass of the load" if loading.is_variable else "one cycle"
        raise SettingsError(f"a life in {unit} needs the time that {what} takes. Give --duration.")
    return float(amount) * loading.cycles * (SECONDS[unit] / loading.seconds)


def tabulate(case: Case, choice: Choice) -> StationTable:
    """A row for every station of the model, selected or not, with the result of the method that governs there."""
    if case.loading.is_variable:
        case.progress("Summing the damage")
    lives = []
    details: dict[str, Details] = {}
    for index, (method, stresses) in enumerate(choice.results.items()):
        # Counting cycles is costly, so each method is read only where it governs.
        governs = (choice.governing == index) & case.scope.active
        mode_mpa = np.where(governs[:, None], stresses.mode_mpa, np.nan)
        lives.append(compute_lives(stresses.law, stresses.signed, mode_mpa, case.loading, case.criteria))
        details[method.name] = method.final_details(stresses, lives[-1])
    if choice.cross_check:
        details["cross-check"] = choice.cross_check

    def governing(of_each_method: list[Array]) -> Array:
        return pick_rows(of_each_method, choice.governing)

    results = list(choice.results.values())
    stations = case.survey.welds.stations
    raw_mpa = case.screening.raw_mpa
    mode_mpa = governing([one.mode_mpa for one in results])
    excluded = governing([one.excluded for one in results])
    from_intensities = np.array([one.sharp_notch is not None for one in results])[choice.governing]
    of_sharp_notch = np.any([excluded == one.excluded for one in results if one.sharp_notch], axis=0)
    return StationTable(
        line=stations.lines + 1,
        node=case.survey.model.mesh.node_numbers[stations.nodes],
        station=np.arange(case.count),
        xyz_mm=stations.points,
        position_mm=stations.positions,
        opening_angle_deg=stations.openings,
        tangent=stations.tangents,
        bisector=stations.bisectors,
        element_size_mm=case.screening.element_size,
        thickness_mm=governing([case.thickness if one.thickness_mm is None else one.thickness_mm for one in results]),
        leg_mm=case.survey.sizes.leg,
        root_length_mm=case.survey.sizes.root_length,
        poisson=case.scope.poisson,
        control_radius_mm=case.scope.control_radius,
        excluded=excluded,
        unresolved=(excluded != "") & (excluded != reasons.LEFT_OUT) & ~of_sharp_notch,
        method=np.array([method.name for method in choice.results], object)[choice.governing],
        from_intensities=from_intensities,
        eq_peak_mpa=modes.equivalent(mode_mpa),
        mode_mpa=mode_mpa,
        raw_eq_peak_mpa=raw_mpa,
        sharp_mpa=governing([raw_mpa if one.sharp_mpa is None else one.sharp_mpa for one in results]),
        lives=pick_lives(lives, choice.governing),
        one_pass=Pass(case.loading.cycles, case.loading.seconds, case.criteria.allowed_damage),
        details=details,
    )
