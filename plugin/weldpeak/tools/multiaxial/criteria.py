"""A critical-plane criterion applied to a table or to a model's surface, with what must be said about its result."""

import dataclasses
import math
from pathlib import Path
from typing import Any

import numpy as np

from weldpeak.arrays import Array, rows
from weldpeak.fatigue import spectral
from weldpeak.frozen import frozen
from weldpeak.notices import Code, Notice
from weldpeak.readers.tables import tensors as tensor_tables
from weldpeak.tools.multiaxial.critical_plane.cycle import Cycle, Harmonic, Sampled
from weldpeak.tools.multiaxial.critical_plane.planes import check_ratio
from weldpeak.tools.multiaxial.critical_plane.spectral import SpectralCriterion
from weldpeak.tools.multiaxial.critical_plane.strain import StrainCriterion
from weldpeak.tools.multiaxial.critical_plane.stress import StressCriterion
from weldpeak.tools.multiaxial.parent_metal import ParentMetal

Criterion = StressCriterion | StrainCriterion
Columns = dict[str, Array]

_POINTS_AT_ONCE = 250  # each may have some thousand candidate planes
# What the tests in Ronchei's thesis cover: the strength ratio, and the lives in cycles.
_LEAST_TESTED_RATIO = 0.56
_TESTED_LIVES = {StressCriterion: (8.5e3, 1e7), StrainCriterion: (200, 6e5)}
# A utilisation or a life below this share of another is worth a warning.
_LOWER_UTILISATION = 0.95
_SHORTER_LIFE = 0.7
_WITHOUT_MEAN = {"utilisation": "utilisation_without_mean", "life_cycles": "life_without_mean_cycles"}
_SHEAR_NAMES = {"mrh": "maximum rectangular hull", "mcc": "minimum circumscribed circle"}


@frozen
class Outcome:
    """The result of a criterion, ready to be shown.

    Attributes
    ----------
    critical : dict
        The fields of the criterion's `Verdict` at the worst point, as plain numbers and tuples.
    words : dict of str to str
        The assumptions, by topic.
    warnings : list of Notice
        What limits the trust in the result.
    nodes : dict of str to ndarray, or None
        For a model: the same fields at every node assessed.
    """

    critical: dict[str, Any]
    words: dict[str, str]
    warnings: list[Notice]
    nodes: Columns | None = None


def of_table(path: Path, criterion: Criterion | SpectralCriterion) -> Outcome:
    """Assess one point, given as a table.

    Parameters
    ----------
    path : Path
        One period of stresses or of strains, or cross-spectral densities: whichever the criterion reads.
    criterion : StressCriterion, StrainCriterion or SpectralCriterion

    Returns
    -------
    Outcome
    """
    if isinstance(criterion, SpectralCriterion):
        return _of_spectra(path, criterion)
    if isinstance(criterion, StrainCriterion):
        tensors, names = tensor_tables.read_strains(path, criterion.poisson)
    else:
        tensors, names = tensor_tables.read_stresses(path)
    cycle = Sampled(tensors)
    critical = _row(_judge(cycle, criterion), 0)
    words = {"load": f"one period in {len(tensors):,} rows of {', '.join(names)}; no cycles are counted"}
    return Outcome(critical, words | _words(criterion), _warnings(criterion, critical, cycle, 0))


def of_surface(metal: ParentMetal, criterion: Criterion) -> Outcome:
    """Assess the surface of a model, away from its welds.

    Parameters
    ----------
    metal : ParentMetal
        The nodes, and the cycle of stress at each.
    criterion : StressCriterion or StrainCriterion
        The second takes the strains as elastic.

    Returns
    -------
    Outcome
        The critical node is the worst with or without the mean.
    """
    mesh = metal.model.mesh
    cycle = metal.cycle
    if isinstance(criterion, StrainCriterion):
        cycle = Harmonic(*(criterion.elastic_strains(part) for part in (cycle.mean, cycle.sine, cycle.cosine)))
    columns = {"node": mesh.node_numbers[metal.nodes], "xyz_mm": mesh.coordinates[metal.nodes]}
    columns |= judge_all(cycle, criterion)

    lives = np.nan_to_num(columns["life_cycles"], nan=np.inf, posinf=np.inf)
    lives_without_mean = columns["life_without_mean_cycles"]
    if isinstance(criterion, StressCriterion):
        worst = int(np.maximum(columns["utilisation"], columns["utilisation_without_mean"]).argmax())
    else:  # the shortest life, and among equal ones the largest strain
        worst = int(np.lexsort([-columns["equivalent_strain_amplitude"], np.fmin(lives, lives_without_mean)])[0])
    critical = _row(columns, worst)
    if isinstance(criterion, StressCriterion) and lives.min() < math.inf:
        # With unlike slopes, the shortest life may be at another node than the highest utilisation.
        critical["life_cycles"] = float(lives.min())
        critical["life_node"] = int(columns["node"][lives.argmin()])
        critical["life_without_mean_cycles"] = float(lives_without_mean.min())

    warnings = metal.warnings + _warnings(criterion, critical, cycle, worst)
    if metal.at_border[worst]:
        message = "The critical node borders on those left out, where the stress may be higher. Assess that place too."
        warnings.insert(0, Notice(Code.EXCLUDED_HIGHER, message))
    return Outcome(critical, metal.words | _words(criterion), warnings, columns)


def judge_all(cycle: Harmonic, criterion: Criterion) -> Columns:
    """Apply a criterion to many points, in batches that bound the memory.

    Parameters
    ----------
    cycle : Harmonic
        Of stresses or strains, as the criterion needs.
    criterion : StressCriterion or StrainCriterion

    Returns
    -------
    dict of str to ndarray
        The fields of its `Verdict`, and the life and any utilisation without the mean: one row for each point.
    """
    firsts = range(0, len(cycle.mean), _POINTS_AT_ONCE)
    batches = [_judge(rows(cycle, slice(first, first + _POINTS_AT_ONCE)), criterion) for first in firsts]
    return {name: np.concatenate([batch[name] for batch in batches]) for name in batches[0]}


def _judge(cycle: Cycle, criterion: Criterion) -> Columns:
    """Also without the mean, which can turn the plane away from all that alternates and so seem to help."""
    with_mean = vars(criterion.judge(cycle, cycle.peaks().axes()))
    alternating = cycle.without_mean()
    if isinstance(criterion, StressCriterion):
        criterion = dataclasses.replace(criterion, ultimate=math.inf)
    without_mean = vars(criterion.judge(alternating, alternating.peaks().axes()))
    return with_mean | {new: without_mean[name] for name, new in _WITHOUT_MEAN.items() if name in without_mean}


def _of_spectra(path: Path, criterion: SpectralCriterion) -> Outcome:
    frequencies, matrix, names = tensor_tables.read_cross_spectra(path)
    log_log = not spectral.is_measured(frequencies)
    # A cross-spectrum may be negative, which log-log axes cannot hold.
    positive = spectral.spectral_moments(frequencies, np.maximum(matrix, 0), log_log)
    negative = spectral.spectral_moments(frequencies, np.maximum(-matrix, 0), log_log)
    verdict = criterion.judge(positive - negative)
    words = {
        "load": f"Gaussian with zero mean; one-sided densities of {', '.join(names)}, joined on "
        f"{'log-log' if log_log else 'linear'} axes; pairs without a column are uncorrelated",
        "method": f"spectral, off-angle formula {criterion.formula}, shear weighted by the squared strength ratio, "
        "Tovo-Benasciutti damage; not checked against tests",
    }
    return Outcome(dataclasses.asdict(verdict), words, _ratio_warnings(criterion.ratio))


def _row(columns: Columns, row: int) -> dict[str, Any]:
    """One point's values, as plain numbers and tuples."""
    return {
        name: tuple(column[row].tolist()) if column.ndim > 1 else column[row].item() for name, column in columns.items()
    }


def _words(criterion: Criterion) -> dict[str, str]:
    shear = _SHEAR_NAMES[criterion.shear]
    common = f"off-angle formula {criterion.formula}, shear by the {shear}, the worst of the candidate planes"
    if isinstance(criterion, StrainCriterion):
        return {"method": f"strain-based, {common}; Poisson's ratio {criterion.poisson:.3g}; no effect of the mean"}
    counts_mean = (criterion.ultimate or math.inf) < math.inf
    mean = "by Goodman's line, in tension only" if counts_mean else "not counted"
    return {"method": f"stress-based, {common}; mean stress {mean}; survival as that of the limits given"}


def _ratio_warnings(ratio: float) -> list[Notice]:
    if ratio < _LEAST_TESTED_RATIO:
        message = f"The strength ratio is {ratio:.3g}, and the criterion was tested from 0.56. Confirm it by tests."
        return [Notice(Code.RATIO_UNTESTED, message)]
    return []


def _warnings(criterion: Criterion, critical: dict[str, Any], cycle: Cycle, point: int) -> list[Notice]:
    """Those of the critical point. It refuses strain-life curves that have no plane at the life found."""
    life = critical["life_cycles"]
    mean_hides_amplitude = critical["life_without_mean_cycles"] < _SHORTER_LIFE * life
    if isinstance(criterion, StrainCriterion):
        check_ratio(critical["strength_ratio"], criterion.formula, "at this life, the ratio rho of the two curves")
        amplitude = critical["equivalent_strain_amplitude"]
        planes_disagree = False
    else:
        amplitude = critical["equivalent_amplitude_mpa"]
        mean_hides_amplitude |= critical["utilisation"] < _LOWER_UTILISATION * critical["utilisation_without_mean"]
        planes_disagree = critical["lowest_utilisation"] < _LOWER_UTILISATION * critical["utilisation"]

    found = []
    if not amplitude:
        found.append(Notice(Code.UNLOADED, "The load is zero. Check the input."))
    if mean_hides_amplitude:
        message = (
            "The mean turns the plane away from what alternates, so the criterion reads too low. Take the values "
            "without the mean as the least to expect."
        )
        found.append(Notice(Code.MEAN_HIDES_AMPLITUDE, message))
    if not cycle.is_proportional(point):
        message = (
            "The components do not swing in step. Against such tests the criterion read up to 36 % low. Keep a margin."
        )
        found.append(Notice(Code.NON_PROPORTIONAL, message))
    if planes_disagree:
        message = "The candidate planes differ by over 5 %, and the worst is taken. A small change of load may move it."
        found.append(Notice(Code.PLANES_DISAGREE, message))
    shortest, longest = _TESTED_LIVES[type(criterion)]
    if life < shortest or life > longest:
        message = (
            f"The criterion was tested from {shortest:,.0f} to {longest:,.0f} cycles. Read the life as an estimate."
        )
        found.append(Notice(Code.LIFE_OUT_OF_RANGE, message))
    if isinstance(criterion, StressCriterion):
        found += _ratio_warnings(criterion.ratio)
    return found
