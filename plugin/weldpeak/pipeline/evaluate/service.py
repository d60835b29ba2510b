"""Lives under a load of variable amplitude. The table's stresses stay those of the largest cycle.

Two rules give a damage, and the larger governs. The variable-amplitude PSM (Vecchiato et al., Procedia Struct.
Integr. 57, 2024) reduces each mode on its own slope to N0 cycles, and reads their sum on one curve. With unlike
slopes that depends on N0, so that a sensor's noise can all but remove the damage. The plain Miner sum reduces all
modes on the slope of the curve that is read, and does not depend on it.
"""

import dataclasses
from dataclasses import dataclass

import numpy as np

from weldpeak.arrays import Bools, Floats
from weldpeak.columns import SpectrumTable
from weldpeak.fatigue import load_ratio
from weldpeak.fatigue.curves import METALS, Curve
from weldpeak.methods.psm import formulas as psm
from weldpeak.pipeline.evaluate.evaluation import Evaluation
from weldpeak.pipeline.evaluate.lives import Special, applicable_curves, columns_on_curves
from weldpeak.points import Method

_ACTIVE = 0.05  # of the energy: a weaker mode does not set N0. Our own limit

Ranges = dict[Curve, Floats]  # NaN where the curve does not apply


@dataclass(frozen=True, eq=False)
class _Fullness:
    """Per station and mode."""

    counts: Floats  # cycles in one pass
    factors: dict[float, Floats]  # by slope: the range of equal damage in the pass's cycles, over the largest range


def with_service_loads(evaluation: Evaluation) -> Evaluation:
    table, loading = evaluation.table, evaluation.loading
    if not loading.is_variable or not table.curves:
        return evaluation
    fullness = _fullness(evaluation)
    typical = table.mode_mpa * fullness.factors[min(fullness.factors)]
    plain, published, least_count = _by_both_rules(evaluation, fullness, table.mode_mpa, evaluation.special)
    lives = columns_on_curves(evaluation, _larger(plain, published))

    def damage(ranges: Ranges) -> Floats:
        return table.one_pass.damage(columns_on_curves(evaluation, ranges)["life_cycles"])

    spectrum = SpectrumTable(
        equivalent_range_mpa=np.take_along_axis(lives["curve_ranges"], lives["curve"][:, None], 1)[:, 0],
        mode_cycles=fullness.counts,
        n0=least_count,
        psm_damage=damage(published),
        miner_damage=damage(plain),
        signed=np.moveaxis(evaluation.signed, 0, 1),
    )
    section = table.section
    if section and evaluation.as_welded:
        untreated = _larger(*_by_both_rules(evaluation, fullness, *evaluation.as_welded)[:2])
        as_welded = columns_on_curves(evaluation, untreated)["life_cycles"]
        section = section.with_as_welded(as_welded, lives["life_cycles"])
    table = dataclasses.replace(table, spectrum=spectrum, section=section, biaxiality=psm.biaxiality(typical), **lives)
    return dataclasses.replace(evaluation, table=table)


def _fullness(evaluation: Evaluation) -> _Fullness:
    settings, loading, table = evaluation.settings, evaluation.loading, evaluation.table
    metals = [metal for metal in METALS.values() if metal in evaluation.scope.metals]
    curves = [*table.curves, *(curve for metal in metals for curve in (metal.opening_curve, metal.shear_curve))]
    slopes = sorted({curve.slope for curve in (*curves, *_as_welded_curves(evaluation))})
    start, end = loading.extremes(evaluation.signed)
    largest = np.abs(end - start)
    relieved = (table.method <= Method.SED) & (settings.stress_relieved and settings.load_ratio is None)
    largest[relieved] *= np.sqrt(load_ratio.energy_factor(load_ratio.ratio_between(start, end)))[relieved]
    wanted = evaluation.scope.active & np.isfinite(table.eq_peak_mpa)
    # Ranges up to 1 cannot overflow on a steep curve.
    unit_values = evaluation.signed / np.where(largest > 0, largest, np.inf)
    moments = np.zeros((1 + len(slopes), *largest.shape))
    for weighted in False, True:
        if (own := wanted & (relieved == weighted)).any():
            moments[:, own] = loading.moments(unit_values[:, own], [0, *slopes], relieved=weighted)
    # A section can find stress in a mode that has none at the sharp notch.
    sums = np.where(largest > 0, moments[1:], moments[1:].max(axis=-1, keepdims=True)) / (loading.cycles or 1)
    return _Fullness(moments[0], {slope: own ** (1 / slope) for slope, own in zip(slopes, sums, strict=True)})


def _as_welded_curves(evaluation: Evaluation) -> list[Curve]:
    if not evaluation.as_welded:
        return []
    modes, special = evaluation.as_welded
    return list(applicable_curves(evaluation, modes, evaluation.tolerance, evaluation.table.thickness_mm, special))


def _by_both_rules(
    evaluation: Evaluation, fullness: _Fullness, modes: Floats, special: Special
) -> tuple[Ranges, Ranges, Floats]:
    """The ranges that do each rule's damage in the cycles of one pass, and N0."""

    def curves_for(reduced: Floats) -> dict[Curve, Bools]:
        return applicable_curves(evaluation, reduced, evaluation.tolerance, evaluation.table.thickness_mm, special)

    typical = modes * fullness.factors[min(fullness.factors)]
    plain = {
        curve: np.where(applies, psm.equivalent(modes * fullness.factors[curve.slope]), np.nan)
        for curve, applies in curves_for(typical).items()
    }
    active = (typical**2 >= _ACTIVE * psm.equivalent(typical)[:, None] ** 2) & (fullness.counts > 0)
    least_count = np.fmin.reduce(np.where(active, fullness.counts, np.nan), axis=1)
    share = np.nan_to_num(least_count / (evaluation.loading.cycles or 1), nan=1)
    published: Ranges = {}
    for metal in METALS.values():
        if metal.shear_curve in plain:
            slopes = [metal.opening_curve.slope, metal.shear_curve.slope, metal.shear_curve.slope]
            factors = np.column_stack(
                [fullness.factors[k][:, mode] / share ** (1 / k) for mode, k in enumerate(slopes)]
            )
            published |= {
                curve: np.where(applies, psm.equivalent(modes * factors) * share ** (1 / curve.slope), np.nan)
                for curve, applies in curves_for(modes * factors).items()
                if curve in (metal.opening_curve, metal.shear_curve)
            }
    return plain, published, least_count


def _larger(first: Ranges, second: Ranges) -> Ranges:
    return {curve: np.fmax(first.get(curve, np.nan), second.get(curve, np.nan)) for curve in first | second}
