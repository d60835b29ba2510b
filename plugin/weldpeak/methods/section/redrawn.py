"""The stress intensities of welds whose mesh gives none: bonded beads, and fillets that are added to a bare corner.

A section through the joint is drawn as one piece, meshed afresh, and loaded by the model's stresses well outside the
weld. That holds where the joint is the same some way along the line. Elsewhere its value serves as an estimate only.
"""

from functools import partial
from typing import Any

import numpy as np

from weldpeak import formats, reasons
from weldpeak.arrays import Bools, Floats, Texts, dot, flags, norm
from weldpeak.fatigue import modes
from weldpeak.frozen import frozen, frozen_value
from weldpeak.methods.case import Case, SharpNotch
from weldpeak.methods.method import Stresses
from weldpeak.methods.peak_stress import PeakStressMethod, energy_factors, peak_stress_law
from weldpeak.methods.section.restraint import intensities_of_restraint
from weldpeak.methods.shell_faces import AVERAGED_AT_SEAMS
from weldpeak.model.boxes import pairs_within
from weldpeak.table import Details, Rows, StationTable, Triple
from weldpeak.welds.survey import SECTIONED

NOT_A_PRISM = "the joint changes along the line here, so that no plane section holds"
AT_A_WELDS_END = "no plane section holds near the end of a weld, or where it meets another"
NO_ROOM = "a plate is too short for the fillet"

_SECTION_ERROR = 0.03
_REACH = 1.5  # times the thinner plate and a leg: how far an end, a corner or another weld disturbs a section
_REACH_OF_A_FREE_END = 0.25  # of that: a root that bears a load gains a tenth towards the edge of its plate
_PARALLEL = np.cos(np.radians(35))
_EVEN_CURVATURE = 0.3  # radians over that reach


@frozen_value
class RedrawnValues:
    """At one point, by the section that is drawn afresh."""

    eq_peak_mpa: float
    mode_mpa: Triple
    k: Triple  # in MPa mm^(1 - eigenvalue)
    window_mm: float  # the radius at which the model's stresses load it


@frozen
class RedrawnDetails(Details):
    """The fields of `RedrawnValues` as arrays."""

    eq_peak_mpa: Floats
    mode_mpa: Floats
    k: Floats
    window_mm: Floats

    def point_fields(self, row: int) -> dict[str, Any]:
        return {"redrawn": self.row_as(RedrawnValues, row)} if self.eq_peak_mpa[row] >= 0 else {}

    def series(self) -> dict[str, Floats]:
        return {"section": self.eq_peak_mpa} if np.isfinite(self.eq_peak_mpa).any() else {}

    def summary(self, table: StationTable, row: int) -> Rows:
        if not self.eq_peak_mpa[row] >= 0:
            return []
        stress = formats.stress(self.eq_peak_mpa[row])
        return [("plane section", f"{stress} MPa, loaded {formats.length(self.window_mm[row])} mm from the notch")]

    def terms(self, table: StationTable, row: int) -> list[tuple[str, ...]]:
        if not self.eq_peak_mpa[row] >= 0:
            return []
        return [
            formats.by_mode("K by the section", self.k[row], 1),
            formats.by_mode("share, MPa", self.mode_mpa[row], 2),
        ]

    def stands_alone(self) -> bool:
        return True

    def formulas(self) -> tuple[str, ...]:
        return (
            "share = K · √(2 c_w e / (1 - nu²)) / R0^(1 - λ), with λ and e of the mode",
            "stress² = Σ share²",
            "life = cycles · (strength / stress)^slope",
        )


class RedrawnSection(PeakStressMethod[RedrawnDetails]):
    name = "section"
    title = "redrawn section"
    source = "K of a fine plane section, in the sum of Meneghetti and Campagnolo, Int. J. Fatigue 139, 2020"
    finders = SECTIONED

    def evaluate(self, case: Case, excluded: Texts) -> Stresses[RedrawnDetails]:
        survey = case.survey
        scope = case.scope
        if survey.shells:
            is_at_an_end, is_too_short = np.zeros((2, case.count), bool)
            is_at_an_end[survey.shells.rows], is_too_short[survey.shells.rows] = survey.shells.is_off_a_section
            excluded = reasons.with_further(excluded, {AT_A_WELDS_END: is_at_an_end, NO_ROOM: is_too_short})
        wanted = (excluded == "") & scope.active
        on_solids = wanted & ~survey.is_shell
        columns = wanted, scope.poisson, scope.control_radius, case.thickness
        found = case.memory.recall(
            "redrawn sections", (survey, *(one.tobytes() for one in columns)), partial(_solve, case, wanted)
        )
        vanishing = np.array([mirrors.vanishing[:, :3] for mirrors in survey.mirrors])
        signed = np.where(vanishing, 0 * found.signed_mpa, found.signed_mpa)
        restraint = intensities_of_restraint(case) / np.fmax(found.k_per_stress[:, 0], 1e-30)
        signed[..., 0] = case.loading.sum_or_difference(signed[..., 0], restraint)
        start, end = case.loading.extremes(case.settings.scale * np.nan_to_num(signed))
        c_w = energy_factors(start, end, case.settings)
        by_mode = np.where(np.isnan(signed[0]), np.nan, np.sqrt(c_w) * np.abs(end - start))

        stations = survey.welds.stations
        excluded = np.where(excluded != "", excluded, found.failure)
        causes = {
            reasons.LEFT_OUT: ~scope.active,
            reasons.FREE_SURFACE: stations.is_end & ~stations.at_junction & ~survey.ends_on_plane & on_solids,
            NOT_A_PRISM: _is_disturbed(case, on_solids)
            | _has_corner_in_reach(case, np.where(on_solids, found.window_mm, np.nan)),
        }
        excluded = reasons.with_further(excluded, causes)
        mode_mpa = np.where((excluded == "")[:, None], by_mode, np.nan)
        details = RedrawnDetails(
            eq_peak_mpa=modes.equivalent(by_mode),
            mode_mpa=by_mode,
            k=np.abs(end - start) * found.k_per_stress,
            window_mm=found.window_mm,
        )
        is_averaged = survey.is_shell & bool(survey.model.shells and survey.model.shells.is_averaged)
        unknown = np.full(case.count, np.nan)
        ones = np.ones(case.count)
        sharp_notch = SharpNotch(excluded, mode_mpa / np.sqrt(c_w), c_w, signed, ones, ones, ones > 0, unknown, unknown)
        return Stresses(
            excluded=excluded,
            signed=signed,
            mode_mpa=mode_mpa,
            law=peak_stress_law(case),
            details=details,
            violations=dict.fromkeys(stations.lines[wanted & is_averaged].tolist(), (AVERAGED_AT_SEAMS,)),
            may_be_low_by=(1 + _SECTION_ERROR) * ones,
            sharp_mpa=details.eq_peak_mpa,
            sharp_notch=sharp_notch,
            estimate_mpa=by_mode,
        )

    def describe(self, case: Case, stresses: Stresses[RedrawnDetails]) -> str:
        if case.survey.shells and np.all(case.survey.is_shell[stresses.has_value]):
            return "K from the real section of each joint, loaded by the shells' line forces and moments"
        return "K from a plane section that is drawn as one piece, and loaded by the model's stresses outside the weld"


REDRAWN_SECTION = RedrawnSection()


@frozen
class _Solved:
    """`signed_mpa` (sets, stations, 3) is each mode's stress; `failure` (stations,) says why a section has none."""

    signed_mpa: Floats
    k_per_stress: Floats
    window_mm: Floats
    failure: Texts


def _solve(case: Case, wanted: Bools) -> _Solved:
    from weldpeak.methods.section.along_line import Sectioner  # the solver takes long to import

    found = _Solved(
        signed_mpa=np.full((len(case.loading.sets), case.count, 3), np.nan),
        k_per_stress=np.full((case.count, 3), np.nan),
        window_mm=np.full(case.count, np.nan),
        failure=reasons.filled(case.count),
    )
    lines = case.survey.welds.stations.lines
    of_lines = [np.flatnonzero(wanted & (lines == line)) for line in np.unique(lines[wanted])]
    for stations, radius, outcome in Sectioner(case).intensities(of_lines):
        if isinstance(outcome, Exception):
            found.failure[stations] = f"its section cannot be solved: {outcome}"
            continue
        k, stress_per_k = outcome
        found.signed_mpa[:, stations] = k * stress_per_k
        found.k_per_stress[stations] = np.divide(1, stress_per_k, out=np.zeros(3), where=stress_per_k > 0)
        found.window_mm[stations] = radius
    return found


def _is_disturbed(case: Case, wanted: Bools) -> Bools:
    """(stations,): near a corner of any weld, a weld that crosses, an end, or a change in the line's curvature."""
    survey = case.survey
    stations = survey.welds.stations
    sizes = survey.sizes
    thinner = np.fmin(case.thickness, sizes.attachment)
    reach = _REACH * (np.where(np.isnan(thinner), stations.spacings, thinner) + np.nan_to_num(sizes.leg))
    near, other = pairs_within(stations.points, np.where(wanted, reach, np.nan), stations.points)
    tangents = stations.tangents[near]
    offsets = stations.points[other] - stations.points[near]
    is_abreast = np.abs(dot(offsets, tangents)) < stations.spacings[near] / 2
    crosses = is_abreast & (np.abs(dot(tangents, stations.tangents[other])) < _PARALLEL)
    is_crossed = flags(near[crosses], case.count)
    curvatures = norm(survey.curvatures)
    bends = np.abs(curvatures[other] - curvatures[near]) * reach[near] > _EVEN_CURVATURE
    on_own_line = stations.lines[near] == stations.lines[other]
    is_near_end = survey.is_corner[other] & (norm(offsets) < _REACH_OF_A_FREE_END * reach[near])
    is_disturbed = stations.at_junction[other] | (on_own_line & (is_crossed[other] | bends | is_near_end))
    return flags(near[is_disturbed], case.count)[:-1]


def _has_corner_in_reach(case: Case, window_mm: Floats) -> Bools:
    """(stations,): the wall round a corner takes bending out of a plate within the window, which no section shows."""
    stations = case.survey.welds.stations
    near, _ = pairs_within(stations.points, window_mm, stations.points[stations.at_junction])
    return flags(near, case.count)[:-1]
