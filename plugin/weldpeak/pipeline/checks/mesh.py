"""Whether the mesh is fine and even enough."""

import math

import numpy as np

from weldpeak.methods.psm.constants import Family
from weldpeak.notices import Code
from weldpeak.pipeline.checks.line import CheckedLine, Findings

_ROUNDING = 1.005  # users round the element size
_CROWDED = 1.5  # element sizes between two lines
# How far element sizes may differ. A free mesh of tetrahedra has longer edges inside than along a line.
_SIZE_SPREAD = {False: 1.3, True: 1.6}


def mesh_density(line: CheckedLine) -> Findings:
    evaluation = line.evaluation
    table, sizes = evaluation.table, evaluation.measures.sizes
    size, leg = np.median(line.at(table.element_size_mm)), line.at(table.leg_mm)
    ratio = np.max(line.at(evaluation.constants.least_ratio) * line.relevant_modes, axis=1)
    ratio[ratio == 0] = np.nan
    if line.kind == "root":
        limits = {
            "root length": (line.at(table.root_length_mm), ratio),
            "ligament ahead of the root": (leg, ratio),
        }
    else:
        thickness, two_sided = line.at(table.thickness_mm), line.at(sizes.two_sided)
        limits = {
            "plate thickness": (np.where(two_sided, np.nan, thickness), ratio),
            "half plate thickness": (np.where(two_sided, thickness / 2, np.nan), ratio),
            "weld leg": (leg, np.where(line.at(evaluation.survey.families) == Family.BRICK20, 3.0, 1.0)),
            "attachment thickness": (line.at(sizes.attachment), np.ones_like(ratio)),
        }
    excess = np.nan_to_num([size * needed / length for length, needed in limits.values()])
    which, row = np.unravel_index(excess.argmax(), excess.shape)
    if excess[which, row] > _ROUNDING:
        name, (length, needed) = list(limits.items())[which]
        largest = np.nanmin([length / needed for length, needed in limits.values()])
        yield (
            Code.COARSE_MESH,
            f"Elements of {size:.3g} mm are too large for the {name} of {length[row]:.3g} mm: a/d is "
            f"{length[row] / size:.2g} and must be at least {needed[row]:g}. Mesh this {line.kind} at "
            f"{_finer(largest)}.",
        )
    if np.any(line.at(sizes.clearance) < _CROWDED * line.at(evaluation.survey.welds.stations.spacings)):
        clearance = line.least(sizes.clearance)
        advice = f"Mesh this {line.kind} at {_finer(clearance / 3)}." if clearance > 1e-6 else "Join the two bodies."
        yield (
            Code.LINES_TOO_CLOSE,
            f"Another line is only {clearance:.3g} mm away, about one element, so the two disturb each other's "
            f"peak stress. {advice}",
        )


def evenness(line: CheckedLine) -> Findings:
    tips = line.evaluation.survey.tips
    spread = _SIZE_SPREAD[bool(line.at(tips.tetrahedral).any())]
    along, used = (
        line.at(line.evaluation.survey.welds.stations.spacings),
        float(line.at(line.evaluation.table.element_size_mm).mean()),
    )
    across = float(line.at(tips.size_across).mean())
    if along.max() > spread * along.min():
        yield (
            Code.UNEVEN_SIZE,
            f"The element size varies from {along.min():.3g} to {along.max():.3g} mm along this {line.kind}, and "
            "the constants are for an even mesh. Mesh it and its surroundings with one size.",
        )
    elif not 1 / spread <= across / used <= spread:
        yield (
            Code.UNEVEN_SIZE,
            f"The elements measure {across:.3g} mm across this {line.kind}, but the size used is {used:.3g} mm. "
            "Mesh with one size in all directions, and give --element-size only as it was set in the mesher.",
        )


def _finer(size: float) -> str:
    """Rounded down to two digits, so that following the advice meets the rule."""
    step = 10.0 ** (math.floor(math.log10(size)) - 1)
    return f"{math.floor(size * _ROUNDING / step) * step:.2g} mm or finer" if size < 100 else f"{size:.0f} mm or finer"
