"""A critical-plane criterion applied to a table or to a model's surface, with what must be said about its result."""

import dataclasses
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from weldpeak.arrays import Array, rows
from weldpeak.fatigue import spectral
from weldpeak.notices import Code, Notice
from weldpeak.readers import tensor_tables
from weldpeak.tools.multiaxial.critical_plane.cycle import Cycle, Harmonic, Sampled
from weldpeak.tools.multiaxial.critical_plane.planes import check_ratio
from weldpeak.tools.multiaxial.critical_plane.spectral import SpectralCriterion
from weldpeak.tools.multiaxial.critical_plane.strain import StrainCriterion
from weldpeak.tools.multiaxial.critical_plane.stress import StressCriterion
from weldpeak.tools.multiaxial.parent_metal import ParentMetal

Criterion = StressCriterion | StrainCriterion
Columns = dict[str, Array]

_CHUNK = 250  # points; each may have some thousand candidate planes
_LEAST_TESTED_RATIO = 0.56
_TESTED_LIVES = {StressCriterion: (8.5e3, 1e7), StrainCriterion: (200, 6e5)}
_DISAGREEMENT, _SHORTER_LIFE = 0.95, 0.7
_WITHOUT_MEAN = {"utilisation": "utilisation_without_mean", "life_cycles": "life_without_mean_cycles"}


@dataclass(frozen=True, eq=False)
class Outcome:
    critical: dict[str, Any]
    words: dict[str, str]
    warnings: list[Notice]
    nodes: Columns | None = None


def of_table(path: Path, criterion: Criterion | SpectralCriterion) -> Outcome:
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
    cycle, mesh = metal.cycle, metal.model.mesh
    if isinstance(criterion, StrainCriterion):
        cycle = Harmonic(*(criterion.elastic_strains(part) for part in vars(cycle).values()))
    columns = {"node": mesh.node_numbers[metal.nodes], "xyz_mm": mesh.coordinates[metal.nodes]}
    columns |= judge_all(cycle, criterion)
    lives = np.nan_to_num(columns["life_cycles"], nan=np.inf, posinf=np.inf)
    bare_lives = columns["life_without_mean_cycles"]
    if "utilisation" in columns:
        worst = int(np.maximum(columns["utilisation"], columns["utilisation_without_mean"]).argmax())
    else:
        worst = int(np.lexsort([-columns["equivalent_strain_amplitude"], np.fmin(lives, bare_lives)])[0])
    critical = _row(columns, worst)
    if "utilisation" in columns and lives.min() < math.inf:  # with unlike slopes, it may be at another node
        critical |= {"life_cycles": float(lives.min()), "life_node": int(columns["node"][lives.argmin()])}
        critical["life_without_mean_cycles"] = float(bare_lives.min())
    warnings = metal.warnings + _warnings(criterion, critical, cycle, worst)
    if metal.at_border[worst]:
        message = "The critical node borders on those left out, where the stress may be higher. Assess that place too."
        warnings.insert(0, Notice(Code.EXCLUDED_HIGHER, message))
    return Outcome(critical, metal.words | _words(criterion), warnings, columns)


def judge_all(cycle: Harmonic, criterion: Criterion) -> Columns:
    """In time and memory that do not depend on what else the model holds."""
    firsts = range(0, len(cycle.mean), _CHUNK)
    verdicts = [_judge(rows(cycle, slice(first, first + _CHUNK)), criterion) for first in firsts]
    return {name: np.concatenate([verdict[name] for verdict in verdicts]) for name in verdicts[0]}


def _judge(cycle: Cycle, criterion: Criterion) -> Columns:
    """Also without the mean, which can turn the plane away from all that alternates and so seem to help."""
    columns, alternating = vars(criterion.judge(cycle, cycle.peaks().axes())), cycle.without_mean()
    if isinstance(criterion, StressCriterion):
        criterion = dataclasses.replace(criterion, ultimate=math.inf)
    bare = vars(criterion.judge(alternating, alternating.peaks().axes()))
    return columns | {new: bare[name] for name, new in _WITHOUT_MEAN.items() if name in bare}


def _of_spectra(path: Path, criterion: SpectralCriterion) -> Outcome:
    frequencies, matrix, names = tensor_tables.read_cross_spectra(path)
    log_log = not spectral.is_measured(frequencies)
    positive, negative = (
        spectral.spectral_moments(frequencies, np.maximum(own, 0), log_log) for own in (matrix, -matrix)
    )
    words = {
        "load": f"Gaussian with zero mean; one-sided densities of {', '.join(names)}, joined on "
        f"{'log-log' if log_log else 'linear'} axes; pairs without a column are uncorrelated",
        "method": f"spectral, off-angle formula {criterion.formula}, shear weighted by the squared strength ratio, "
        "Tovo-Benasciutti damage; not checked against tests",
    }
    return Outcome(dataclasses.asdict(criterion.judge(positive - negative)), words, _of_ratio(criterion.ratio))


def _row(columns: Columns, row: int) -> dict[str, Any]:
    return {name: tuple(own[row].tolist()) if own.ndim > 1 else own[row].item() for name, own in columns.items()}


def _words(criterion: Criterion) -> dict[str, str]:
    shear = {"mrh": "maximum rectangular hull", "mcc": "minimum circumscribed circle"}[criterion.shear]
    common = f"off-angle formula {criterion.formula}, shear by the {shear}, the worst of the candidate planes"
    if isinstance(criterion, StrainCriterion):
        return {"method": f"strain-based, {common}; Poisson's ratio {criterion.poisson:.3g}; no effect of the mean"}
    mean = "by Goodman's line, in tension only" if (criterion.ultimate or math.inf) < math.inf else "not counted"
    return {"method": f"stress-based, {common}; mean stress {mean}; survival as that of the limits given"}


def _of_ratio(ratio: float) -> list[Notice]:
    message = f"The strength ratio is {ratio:.3g}, and the criterion was tested from 0.56. Confirm it by tests."
    return [Notice(Code.RATIO_UNTESTED, message)] * (ratio < _LEAST_TESTED_RATIO)


def _warnings(criterion: Criterion, critical: dict[str, Any], cycle: Cycle, point: int) -> list[Notice]:
    life, (shortest, longest) = critical["life_cycles"], _TESTED_LIVES[type(criterion)]
    if isinstance(criterion, StrainCriterion):
        check_ratio(critical["strength_ratio"], criterion.formula, "at this life, the ratio rho of the two curves")
    causes = {
        Code.UNLOADED: (
            not critical.get("equivalent_amplitude_mpa", critical.get("equivalent_strain_amplitude")),
            "The load is zero. Check the input.",
        ),
        Code.MEAN_HIDES_AMPLITUDE: (
            critical.get("utilisation", 0) < _DISAGREEMENT * critical.get("utilisation_without_mean", 0)
            or critical["life_without_mean_cycles"] < _SHORTER_LIFE * life,
            "The mean turns the plane away from what alternates, so the criterion reads too low. Take the values "
            "without the mean as the least to expect.",
        ),
        Code.NON_PROPORTIONAL: (
            not cycle.is_proportional(point),
            "The components do not swing in step. Against such tests the criterion read up to 36 % low. Keep a margin.",
        ),
        Code.PLANES_DISAGREE: (
            critical.get("lowest_utilisation", 0) < _DISAGREEMENT * critical.get("utilisation", 0),
            "The candidate planes differ by over 5 %, and the worst is taken. A small change of load may move it.",
        ),
        Code.LIFE_OUT_OF_RANGE: (
            life < shortest or life > longest,
            f"The criterion was tested from {shortest:,.0f} to {longest:,.0f} cycles. Read the life as an estimate.",
        ),
    }
    found = [Notice(code, message) for code, (applies, message) in causes.items() if applies]
    return found + (_of_ratio(criterion.ratio) if isinstance(criterion, StressCriterion) else [])
