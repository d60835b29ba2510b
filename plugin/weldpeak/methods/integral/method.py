"""The notch integral as a method: from K to the equivalent peak stress, and how far that can be trusted."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from weldpeak.arrays import Floats, Ints, Texts, group_max, highest, lowest, norm
from weldpeak.fatigue import modes
from weldpeak.mechanics import williams
from weldpeak.mechanics.control_volume import with_t_stress
from weldpeak.methods.case import Case, SharpNotch
from weldpeak.methods.checked_line import CheckedLine, Findings
from weldpeak.methods.integral import exclusions
from weldpeak.methods.integral.details import COLUMNS, IntegralDetails
from weldpeak.methods.method import Stresses
from weldpeak.methods.peak_stress import PeakStressMethod, energy_factors, peak_stress_law
from weldpeak.model.tensors import beyond_plane_strain
from weldpeak.notices import Code, Notice
from weldpeak.table import StationTable

if TYPE_CHECKING:
    from weldpeak.methods.integral.intensities import Intensities

REMEDIES = {
    exclusions.NO_RING: "Mesh the joint at {size}, and draw a root sharp.",
    exclusions.NO_DISPLACEMENTS: "Store the displacements of all nodes.",
    exclusions.MIXED_MATERIALS: "Give weld and plates the same isotropic constants.",
    exclusions.OTHER_MODULUS: "If the file holds none, give --youngs-modulus and --poisson as solved.",
    exclusions.NOT_ELASTIC: "Look for plastic or initial strain, a steep temperature gradient, or local axes.",
}
# These leave the notch's own field intact, so that another way to K may stand in.
HARMLESS_TO_THE_NOTCH = (exclusions.NO_RING, exclusions.NO_DISPLACEMENTS)

_LINEAR_TETRAHEDRA = Notice(
    Code.INTEGRAL_LOW,
    "Four-node tetrahedra are far too stiff, so the notch integral reads low. Mesh with ten-node ones.",
)
_FINE_ROOT = 7  # elements across
_ROOT_ERROR = 0.35  # times d / a; no measured error exceeded it
_LARGEST_ROOT_ERROR = 0.2
_USUAL_ERROR = 0.03
_ERROR_AT_PLAIN_TOES = 0.015
_PLAIN_TOE_FROM_DEG = 120
_PLAIN_RING = 1.4  # elements
_NEGLIGIBLE_ERROR = 0.02
_WORTH_RELIEVING = 0.25  # of the highest stress: a root with less has sixty times the life
_MOST_RELIEVED = 8  # roots, at a second or two each
_NOTABLE_T = 1.05  # the stress with the T-stress over that without


class NotchIntegralMethod(PeakStressMethod[IntegralDetails]):
    name = "integral"
    title = "notch integral"
    source = "Stern, Becker and Dunham, Int. J. Fracture 12, 1976; Meneghetti and Campagnolo, Int. J. Fatigue 139, 2020"
    columns = COLUMNS

    def evaluate(self, case: Case, excluded: Texts) -> Stresses[IntegralDetails]:
        from weldpeak.methods.integral.intensities import find_intensities  # slow to load

        scope = case.scope
        case.progress("Integrating round the notches")
        wanted = scope.selected & case.survey.welds.found_by(*self.finders)
        inputs = case.survey, wanted.tobytes(), scope.poisson.tobytes()
        integrate = partial(find_intensities, case.survey, wanted, scope.poisson)
        found = case.memory.recall("intensities", inputs, integrate)
        values, own_reasons, modulus_factor = found.with_modulus(scope.youngs_modulus / (2 + 2 * scope.poisson))
        relief = _relief(case, found, values[..., :3])
        values *= np.nan_to_num(relief, nan=1)[:, None]
        values[:, excluded != ""] = np.nan
        excluded = np.where(excluded != "", excluded, own_reasons)

        signed_k = values[..., :3]
        # The T-stress goes with the cycle of K1.
        states = np.array(case.loading.largest_cycle(signed_k))[..., [0, 1, 2, 0]]
        start, end = case.settings.scale * np.sum(states * values, axis=1)
        change = end - start
        k_ranges = np.abs(change[:, :3])
        c_w = energy_factors(start[:, :3], end[:, :3], case.settings)
        mode_mpa = np.sqrt(c_w) * _stress_per_intensity(case) * k_ranges

        details = IntegralDetails(
            excluded=excluded,
            opening_deg=case.survey.welds.stations.openings,
            eq_peak_mpa=modes.equivalent(mode_mpa),
            mode_mpa=mode_mpa,
            k=k_ranges,
            c_w=c_w,
            t_stress_mpa=change[:, 3],
            ring_radius_mm=found.rings.radii,
            window_mm=found.rings.halves.sum(axis=1),
            modulus_factor=modulus_factor,
            stiffness_factor=relief,
        )
        error_at_roots = np.fmin(root_error(_elements_across(case)), _LARGEST_ROOT_ERROR)
        error_at_roots = np.where(np.isnan(relief), error_at_roots, np.fmin(error_at_roots, _USUAL_ERROR))
        sharp_notch = SharpNotch(
            excluded=excluded,
            mode_mpa=mode_mpa / np.sqrt(c_w),
            c_w=c_w,
            signed=signed_k,
            least_share=np.where(case.survey.is_root, 1 - error_at_roots, 1),
            most_share=np.where(case.survey.is_root & np.isfinite(relief), 1 + _USUAL_ERROR, 1),
            can_scale=np.ones(case.count, bool),
            signed_k1=change[:, 0],
            t_stress=change[:, 3],
        )
        tips = case.survey.tips
        too_stiff = case.survey.welds.stations.lines[tips.tetrahedral & ~tips.quadratic & (excluded == "")]
        return Stresses(
            excluded=excluded,
            signed=signed_k,
            mode_mpa=mode_mpa,
            law=peak_stress_law(case),
            details=details,
            violations=dict.fromkeys(too_stiff.tolist(), (_LINEAR_TETRAHEDRA,)),
            may_be_low_by=1 / sharp_notch.least_share,
            sharp_mpa=details.eq_peak_mpa,
            sharp_notch=sharp_notch,
        )

    def possible_error(self, case: Case, stresses: Stresses[IntegralDetails]) -> Floats:
        """(stations,): the share by which the energy itself may exceed the integral's stress.

        Beside the mesh's error, K leaves out the stress along the line, and the further terms of a narrow notch.
        """
        survey = case.survey
        details = stresses.details
        sizes = survey.tips.size_across
        is_plain = survey.welds.stations.openings > _PLAIN_TOE_FROM_DEG
        is_plain &= np.isnan(details.stiffness_factor) & (details.ring_radius_mm > _PLAIN_RING * sizes)
        tip_stresses = survey.tip_stresses(case.memory)
        signed = beyond_plane_strain(tip_stresses, survey.welds.stations.tangents, case.scope.poisson)
        along = case.settings.scale * np.subtract(*case.loading.extremes(signed))
        with_along = np.hypot(1, along / np.maximum(details.eq_peak_mpa, 1e-30))
        return np.where(is_plain, _ERROR_AT_PLAIN_TOES, _USUAL_ERROR) + with_along - 1

    def check_line(self, line: CheckedLine, stresses: Stresses[IntegralDetails], table: StationTable) -> Findings:
        governs = line.at(table.assessed) & (line.at(table.method) == self.name)
        is_corrected = np.isfinite(line.at(stresses.details.stiffness_factor)).any()
        if line.is_root and governs.any() and not is_corrected and line.index not in stresses.violations:
            yield from _coarse_root(line)
        factors = line.at(stresses.details.modulus_factor)[line.at(stresses.excluded) == ""]
        if np.any(factors != 1):
            modulus = line.least(line.case.scope.youngs_modulus)
            yield (
                Code.FITTED_MODULUS,
                f"The stored stresses belong to a Young's modulus of {factors[factors != 1][0] * modulus:,.0f} MPa, "
                f"not {modulus:,.0f}, and the notch integral uses that. Check it, and Poisson's ratio.",
            )
        if line.is_root and line.worst is not None and table.from_intensities[line.worst]:
            yield from _t_stress(line.case, line.worst, stresses, table)

    def describe(self, case: Case, stresses: Stresses[IntegralDetails]) -> str:
        if np.isfinite(stresses.details.stiffness_factor).any():
            return "the notch integral, corrected by a refined patch at the most stressed roots"
        return "the notch integral"


INTEGRAL = NotchIntegralMethod()


def root_error(elements_across: Floats) -> Floats:
    """A bound on how far the integral reads low at a root, because a coarse mesh is too stiff.

    Parameters
    ----------
    elements_across : ndarray
        a / d: the shorter of the weld's leg and the root's length, over the element size.

    Returns
    -------
    ndarray
        As a share of the value.
    """
    return _ROOT_ERROR / elements_across


def _relief(case: Case, found: "Intensities", signed_k: Floats) -> Floats:
    """(stations,): the factor that corrects a coarse mesh at the roots that matter, and near them; NaN elsewhere."""
    survey = case.survey
    per_intensity = _stress_per_intensity(case)
    stress = norm(norm(signed_k * per_intensity).T)
    is_coarse_root = survey.is_root & ~(root_error(_elements_across(case)) < _NEGLIGIBLE_ERROR)
    of_lines = group_max(survey.welds.stations.lines[is_coarse_root], stress[is_coarse_root], len(survey.welds))
    ranked = np.argsort(-of_lines)[:_MOST_RELIEVED]
    roots = ranked[of_lines[ranked] > _WORTH_RELIEVING * highest(stress)].tolist()
    if not roots or survey.model.mesh.is_plane:
        return np.full(case.count, np.nan)

    from weldpeak.methods.integral.relief import relief_factors  # slow to load

    inputs = found, roots, per_intensity.tobytes(), case.scope.youngs_modulus.tobytes()
    return case.memory.recall("relief", inputs, partial(relief_factors, case, signed_k, per_intensity, roots))


def _stress_per_intensity(case: Case) -> Floats:
    """(stations, 3): the equivalent peak stress of a unit K."""
    openings = case.survey.welds.stations.openings
    scope = case.scope

    def compute() -> Floats:
        energies = williams.energy_coefficients(openings, scope.poisson)
        return williams.stress_per_intensity(
            williams.eigenvalues(openings), energies, scope.poisson, scope.control_radius
        )

    inputs = case.survey.welds, scope.poisson.tobytes(), scope.control_radius.tobytes()
    return case.memory.recall("stress per intensity", inputs, compute)


def _elements_across(case: Case, stations: Ints | slice = slice(None)) -> Floats:
    """The elements along a root or its ligament, whichever is shorter."""
    sizes = case.survey.sizes
    return np.fmin(sizes.leg[stations], sizes.root_length[stations]) / case.screening.element_size[stations]


def _coarse_root(line: CheckedLine) -> Findings:
    across = lowest(_elements_across(line.case, line.stations))
    if across < _FINE_ROOT:
        yield (
            Code.INTEGRAL_LOW,
            f"With {across:.2g} elements along the root or its ligament the mesh is too stiff, and the notch integral "
            f"reads up to {100 * root_error(np.array(across)):.0f} % low. With {_FINE_ROOT} that is 5 %.",
        )


def _t_stress(case: Case, station: int, stresses: Stresses[IntegralDetails], table: StationTable) -> Findings:
    """Where K alone gives the result at a root, and the T-stress would make that root the most stressed place."""
    notch = stresses.sharp_notch
    assert notch
    k_only = norm(notch.mode_mpa[station])
    with_t = with_t_stress(
        k_only,
        notch.signed_k1[station],
        notch.t_stress[station],
        case.scope.poisson[station],
        case.scope.control_radius[station],
    )
    if with_t > _NOTABLE_T * k_only and with_t > highest(table.eq_peak_mpa):
        yield (
            Code.T_STRESS,
            f"With the T-stress, the {k_only:.4g} MPa from K become {with_t:.4g} MPa. The energy itself "
            "usually lies between the two: --method sed gives it.",
        )
