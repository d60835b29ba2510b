"""The stress of the largest cycle at the sharp notch, at all stations at once."""

import dataclasses
from collections.abc import Mapping, Set
from dataclasses import dataclass, field

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints
from weldpeak.columns import IntegralTable, PointTable, PsmTable
from weldpeak.fatigue import load_ratio
from weldpeak.mechanics import williams
from weldpeak.methods.exclusions import Exclusion
from weldpeak.methods.psm import formulas as psm
from weldpeak.methods.psm.constants import Constants
from weldpeak.methods.psm.formulas import Coefficients
from weldpeak.pipeline.evaluate.intensities import Intensities
from weldpeak.pipeline.evaluate.lives import Special, life_columns
from weldpeak.pipeline.prepare.case import Case
from weldpeak.points import Method, Pass
from weldpeak.settings import Settings

INTEGRAL_TOLERANCE = 0.05


@dataclass(frozen=True, eq=False)
class Evaluation(Case):
    """With a row for every station."""

    table: PointTable
    constants: Constants
    load_ratios: Floats  # of the opening stress in its largest cycle
    range_weights: Floats  # (stations, sets): the largest cycle of the strongest mode, from its start to its end
    signed: Floats  # (sets, stations, 3): in proportion to the governing stress of each mode
    special: Special = field(default_factory=dict)
    as_welded: tuple[Floats, Special] | None = None  # the modes and curves that treated toes would have had
    treated_lines: Set[int] = frozenset()
    failures: Mapping[int, str] = field(default_factory=dict)  # why a station has no section

    @property
    def tolerance(self) -> Floats:
        """(stations, 3): of the governing stress."""
        return tolerance_of(self.table.method, self.table.psm)


def tolerance_of(methods: Ints, own: PsmTable) -> Floats:
    return np.where((methods == Method.PSM)[:, None], own.k_fe_tolerance, INTEGRAL_TOLERANCE)


def evaluate_psm(case: Case, peaks: list[Floats]) -> Evaluation:
    survey, scope, settings = case.survey, case.scope, case.settings
    stations, tetrahedral = survey.welds.stations, survey.tips.tetrahedral
    signed = np.array(
        [np.where(m.vanishing[:, :3], 0 * p, p) for p, m in zip(peaks, case.measures.mirrors, strict=True)]
    )
    states = np.array(case.loading.largest_cycle(signed))
    start, end = settings.scale * np.sum(states * signed, axis=1)
    has_stress = np.isfinite((end - start).sum(axis=1))
    exclusion = psm.exclusions(stations, tetrahedral, case.measures.meets_plane_squarely, has_stress)
    exclusion[scope.left_out] = Exclusion.LEFT_OUT
    assessed = exclusion == Exclusion.NONE

    def smoothed(values: Floats) -> Floats:
        return psm.three_node_average(values, stations.before, stations.after, assessed & tetrahedral)

    size = case.given_or(smoothed(stations.spacings), "element_size")
    coefficients = Coefficients.at(survey.families, stations.openings, scope.poisson, case.profile)
    f_w = coefficients.weights(size, scope.control_radius)
    raw_modes = np.sqrt(_energy_factors(start, end, settings)) * f_w * np.abs(end - start)
    ratios = load_ratio.ratio_between(start[:, 0], end[:, 0])
    range_weights = (states[1] - states[0])[:, np.arange(len(size)), np.nan_to_num(raw_modes).argmax(axis=1)].T
    signed = smoothed(signed.swapaxes(0, 1)).swapaxes(0, 1)
    start, end = case.loading.extremes(settings.scale * signed)
    c_w = _energy_factors(start, end, settings)
    peak = np.where(assessed[:, None], np.abs(end - start), np.nan)
    modes = np.sqrt(c_w) * f_w * peak
    own = PsmTable(
        exclusion=exclusion,
        eq_peak_mpa=psm.equivalent(modes),
        mode_mpa=modes,
        peak_mpa=peak,
        k=coefficients.intensity_factors(size) * peak,
        eigenvalue=coefficients.eigenvalues,
        e=coefficients.energies,
        k_fe=coefficients.constants.k_fe,
        k_fe_basis=coefficients.constants.basis,
        k_fe_tolerance=coefficients.constants.tolerance,
        f_w=f_w,
        c_w=c_w,
        poisson=scope.poisson,
        control_radius_mm=scope.control_radius,
    )
    thickness = case.given_or(case.measures.sizes.thickness, "thickness")
    table = PointTable(
        line=stations.lines + 1,
        node=survey.model.mesh.node_numbers[stations.nodes],
        station=np.arange(len(exclusion)),
        xyz_mm=stations.points,
        position_mm=stations.positions,
        exclusion=exclusion,
        method=np.full(len(exclusion), Method.PSM),
        raw_eq_peak_mpa=psm.equivalent(raw_modes),
        opening_angle_deg=stations.openings,
        tangent=stations.tangents,
        bisector=stations.bisectors,
        element_size_mm=size,
        thickness_mm=thickness,
        leg_mm=case.measures.sizes.leg,
        root_length_mm=case.measures.sizes.root_length,
        psm=own,
        integral=None,
        correction=np.ones(len(exclusion)),
        one_pass=Pass(case.loading.cycles, case.loading.seconds, settings.allowed_damage),
        **life_columns(case, modes, own.k_fe_tolerance, thickness),
    )
    return Evaluation(
        **vars(case),
        table=table,
        constants=coefficients.constants,
        load_ratios=ratios,
        range_weights=range_weights,
        signed=signed,
    )


def with_integral(evaluation: Evaluation, intensities: Intensities, psm_holds: Bools) -> Evaluation:
    """Under `auto`, the PSM keeps the stations where it holds, and those where the integral has no value."""
    table, scope, settings = evaluation.table, evaluation.scope, evaluation.settings
    values, exclusion, modulus_factor = intensities.with_modulus(scope.youngs_modulus / (2 + 2 * scope.poisson))
    exclusion[scope.left_out], values[:, scope.left_out] = Exclusion.LEFT_OUT, np.nan
    # The T-stress goes with the cycle of K1.
    states = np.array(evaluation.loading.largest_cycle(values[..., :3]))[..., [0, 1, 2, 0]]
    start, end = settings.scale * np.sum(states * values, axis=1)
    k, c_w = np.abs(end - start)[:, :3], _energy_factors(start[:, :3], end[:, :3], settings)
    weights = williams.stress_per_intensity(table.psm.eigenvalue, table.psm.e, scope.poisson, scope.control_radius)
    modes = np.sqrt(c_w) * weights * k
    integral = IntegralTable(
        exclusion=exclusion,
        eq_peak_mpa=psm.equivalent(modes),
        mode_mpa=modes,
        k=k,
        c_w=c_w,
        signed_k1=(end - start)[:, 0],
        t_stress_mpa=(end - start)[:, 3],
        modulus_factor=modulus_factor,
        ring_radius_mm=intensities.rings.radii,
        window_mm=intensities.rings.halves.sum(axis=1),
    )
    has_psm, has_integral = table.psm.exclusion == Exclusion.NONE, exclusion == Exclusion.NONE
    by_integral = (settings.method == "integral") | (has_integral & ~(psm_holds & has_psm))
    governing = np.where(by_integral[:, None], modes, table.psm.mode_mpa)
    methods = np.where(by_integral, Method.INTEGRAL, Method.PSM)
    table = dataclasses.replace(
        table,
        integral=integral,
        method=methods,
        exclusion=np.where(by_integral, exclusion, table.exclusion),
        **life_columns(evaluation, governing, tolerance_of(methods, table.psm), table.thickness_mm),
    )
    signed = np.where(by_integral[:, None], values[..., :3], evaluation.signed)
    return dataclasses.replace(evaluation, table=table, signed=signed)


def _energy_factors(start: Floats, end: Floats, settings: Settings) -> Floats:
    if not settings.stress_relieved:
        return np.ones_like(end)
    if settings.load_ratio is None:
        return load_ratio.energy_factor(load_ratio.ratio_between(start, end))
    return np.full_like(end, load_ratio.energy_factor(settings.load_ratio))
