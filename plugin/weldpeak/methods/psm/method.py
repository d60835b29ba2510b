"""The Peak Stress Method on a model. Lengths in mm, stresses in MPa."""

from functools import partial

import numpy as np

from weldpeak import reasons
from weldpeak.arrays import Bools, Floats, Texts
from weldpeak.fatigue import load_ratio, modes
from weldpeak.methods.case import Case, Screening, SharpNotch, Task
from weldpeak.methods.checked_line import CheckedLine, Findings, as_notices
from weldpeak.methods.method import Stresses
from weldpeak.methods.peak_stress import PeakStressMethod, energy_factors, peak_stress_law
from weldpeak.methods.psm import formulas, rules
from weldpeak.methods.psm.constants import Basis, family_of
from weldpeak.methods.psm.details import COLUMNS, PsmDetails
from weldpeak.methods.psm.formulas import Coefficients
from weldpeak.methods.psm.profile import Profile
from weldpeak.model.model import OWN_SOLVER
from weldpeak.notices import Code
from weldpeak.settings.groups import BUILT_IN_PROFILE
from weldpeak.table import StationTable

SYMMETRY_PLANE = "end of the line, on a plane of symmetry"
NEXT_TO_EXCLUDED = "next to an excluded node, so without a three-node average"
_NEAR_AN_END = {reasons.FREE_SURFACE, reasons.JUNCTION, SYMMETRY_PLANE, NEXT_TO_EXCLUDED}
# A shell has no peak. This brings its stress, as a toe's frame sees it, from the hot-spot class to the PSM's curve.
_OF_A_SHELL = 2.65
_NEVER_LOWER = 1e-9  # the PSM may raise the value of a local solution, but is too uncertain to lower it


class Psm(PeakStressMethod[PsmDetails]):
    name = "psm"
    title = "Peak Stress Method"
    source = "Meneghetti and Campagnolo, Int. J. Fatigue 139, 2020"
    columns = COLUMNS

    def evaluate(self, case: Case, excluded: Texts) -> Stresses[PsmDetails]:
        survey = case.survey
        profile = _profile(case)
        coefficients = _coefficients(case, profile)
        peaks = _signed_peaks(case)
        excluded = np.where(excluded != "", excluded, _near_ends(case, peaks))
        has_value = excluded == ""

        signed = _averaged(case, peaks.swapaxes(0, 1), has_value).swapaxes(0, 1)
        start, end = case.loading.extremes(case.settings.scale * signed)
        peak_ranges = np.where(has_value[:, None], np.abs(end - start), np.nan)
        c_w = energy_factors(start, end, case.settings)
        f_w = coefficients.weights(case.screening.element_size, case.scope.control_radius)
        mode_mpa = np.sqrt(c_w) * f_w * peak_ranges

        constants = coefficients.constants
        details = PsmDetails(
            opening_deg=survey.welds.stations.openings,
            eq_peak_mpa=modes.equivalent(mode_mpa),
            mode_mpa=mode_mpa,
            peak_mpa=peak_ranges,
            k=coefficients.intensity_factors(case.screening.element_size) * peak_ranges,
            eigenvalue=coefficients.eigenvalues,
            e=coefficients.energies,
            k_fe=constants.k_fe,
            k_fe_basis=constants.basis,
            k_fe_tolerance=constants.tolerance,
            f_w=f_w,
            c_w=c_w,
            poisson=case.scope.poisson,
            control_radius_mm=case.scope.control_radius,
        )
        lines = (CheckedLine.of(case, index, has_value) for index in case.scope.lines.tolist())
        violations = {
            line.index: as_notices(rules.violations(line, mode_mpa, constants, profile))
            for line in lines
            if not line.set_aside and survey.welds.finders[line.index] in self.finders
        }
        sharp_notch = SharpNotch(
            excluded=excluded,
            mode_mpa=mode_mpa / np.sqrt(c_w),
            c_w=c_w,
            signed=signed,
            least_share=np.full(case.count, _NEVER_LOWER),
            most_share=np.ones(case.count),
            can_scale=survey.welds.stations.nodes == survey.welds.stations.far_nodes,  # at a gap it reads far too high
            signed_k1=np.full(case.count, np.nan),
            t_stress=np.full(case.count, np.nan),
        )
        law = peak_stress_law(case)
        return Stresses(
            excluded, signed, mode_mpa, law, details, violations, sharp_mpa=details.eq_peak_mpa, sharp_notch=sharp_notch
        )

    def check_line(self, line: CheckedLine, stresses: Stresses[PsmDetails], table: StationTable) -> Findings:
        lacks_stress = reasons.NO_STRESS in table.excluded[line.case.survey.welds.stations_of(line.index)]
        if not lacks_stress and _NEAR_AN_END.issuperset(line.at(table.excluded)):
            needed = 5 if line.at(line.case.survey.tips.tetrahedral).any() else 3
            yield (
                Code.NOT_ASSESSED,
                f"No node is far enough from the ends to have a result. Mesh or select at least {needed} corner nodes "
                f"along this {line.kind}.",
            )

    def describe(self, case: Case, stresses: Stresses[PsmDetails]) -> str:
        if np.any(stresses.details.k_fe_basis[case.scope.active] == Basis.PROFILE) and (profile := _profile(case)):
            return f"the {self.title} with the profile {profile.name}"
        return f"the {self.title}"


PSM = Psm()


def screen(task: Task) -> Screening:
    """The method's formula on each node's own stress, also where its rules exclude the node."""
    peaks = _signed_peaks(task)
    has_value = (_near_ends(task, peaks) == "") & ~task.scope.left_out
    element_size = task.given_or(_averaged(task, task.survey.welds.stations.spacings, has_value), "element_size")
    f_w = _coefficients(task, _profile(task)).weights(element_size, task.scope.control_radius)
    f_w[task.survey.is_shell] = _OF_A_SHELL * (f_w[task.survey.is_shell] > 0)

    start_state, end_state = task.loading.largest_cycle(peaks)
    start = task.settings.scale * np.sum(start_state * peaks, axis=0)
    end = task.settings.scale * np.sum(end_state * peaks, axis=0)
    mode_mpa = np.sqrt(energy_factors(start, end, task.settings)) * f_w * np.abs(end - start)
    strongest = np.nan_to_num(mode_mpa).argmax(axis=1)
    return Screening(
        raw_mpa=modes.equivalent(mode_mpa),
        mode_mpa=mode_mpa,
        signed=peaks,
        element_size=element_size,
        weights=f_w,
        cycle_weights=(end_state - start_state)[:, np.arange(task.count), strongest].T,
        load_ratios=load_ratio.ratio_between(start[:, 0], end[:, 0]),
    )


def _signed_peaks(task: Task) -> Floats:
    """(sets, stations, 3), without the modes that the other half of a symmetric model would cancel."""
    survey = task.survey
    stations = survey.welds.stations

    def read() -> Floats:
        stresses = survey.tip_stresses(task.memory)
        peaks = np.array([formulas.peak_stresses(stress, stations.tangents, stations.bisectors) for stress in stresses])
        vanishing = np.array([mirrors.vanishing[:, :3] for mirrors in survey.mirrors])
        return np.where(vanishing, 0 * peaks, peaks)  # a missing stress stays missing

    return task.memory.recall("peak stresses", survey, read)


def _near_ends(task: Task, peaks: Floats) -> Texts:
    """(stations,): why the method has no value.

    A brick mesh keeps its end on a plane of symmetry, because mirroring it gives the calibrated pattern.
    """
    survey = task.survey
    stations = survey.welds.stations
    excluded = reasons.first_that_holds(
        {
            reasons.NO_STRESS: ~np.isfinite(peaks.sum(axis=(0, 2))),
            reasons.JUNCTION: stations.at_junction,
            reasons.FREE_SURFACE: stations.is_end & ~survey.ends_on_plane,
            SYMMETRY_PLANE: stations.is_end & survey.tips.tetrahedral,
        }
    )
    is_excluded = excluded != ""
    beside_excluded = is_excluded[stations.before] | is_excluded[stations.after]
    return reasons.with_further(excluded, {NEXT_TO_EXCLUDED: survey.tips.tetrahedral & beside_excluded})


def _averaged(task: Task, values: Floats, has_value: Bools) -> Floats:
    stations = task.survey.welds.stations
    averaged = has_value & task.survey.tips.tetrahedral
    return formulas.three_node_average(values, stations.before, stations.after, averaged)


def _coefficients(task: Task, profile: Profile | None) -> Coefficients:
    survey = task.survey
    families = family_of(survey.tips.tetrahedral, survey.tips.quadratic)
    compute = partial(Coefficients.at, families, survey.welds.stations.openings, task.scope.poisson, profile)
    return task.memory.recall("coefficients", (survey.welds, task.scope.poisson.tobytes(), profile), compute)


def _profile(task: Task) -> Profile | None:
    """weldpeak's own tetrahedra are Netgen's, and need no asking for their profile."""
    model = task.survey.model
    is_own = model.solver == OWN_SOLVER and not model.by_ansys
    has_netgen_mesh = is_own and any(kind.name == "SOLID187" for kind in model.mesh.types)
    if not (task.settings.profile or has_netgen_mesh):
        return None

    from weldpeak.methods.psm.profile_file import load_profile  # slow to load

    # The scope is new in each assessment, so a changed file is read again.
    return task.memory.recall("profile", task.scope, partial(load_profile, task.settings.profile or BUILT_IN_PROFILE))
