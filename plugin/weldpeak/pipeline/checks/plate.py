"""Where the methods of the design codes have no result, or one that their rules do not cover."""

from collections import Counter

import numpy as np

from weldpeak.methods.exclusions import Exclusion
from weldpeak.notices import Code
from weldpeak.pipeline.checks.line import CheckedLine, Findings
from weldpeak.points import Method

_NOTABLE_SHEAR = 1 / 3  # of the normal stress
_REMEDIES = {
    Exclusion.OFF_THE_PLATE: "Model more of the plate",
    Exclusion.ON_ANOTHER_WELD: "Choose a shorter --hot-spot-rule",
    Exclusion.NO_PLATE: "Give --thickness",
    Exclusion.ON_AN_EDGE: "Use --method hot-spot",
    Exclusion.NO_NOMINAL: "Give both for this line",
}


def coverage(line: CheckedLine) -> Findings:
    evaluation = line.evaluation
    own = evaluation.survey.welds.stations_of(line.index)
    causes = Counter(map(Exclusion, evaluation.table.exclusion[own][evaluation.scope.selected[own]].tolist()))
    if causes[Exclusion.ROOT]:
        yield (
            Code.NOT_ASSESSED,
            "This method is for toes, and a crack may start at this root. Assess it by --method auto.",
        )
    for cause, remedy in _REMEDIES.items():
        if causes[cause]:
            text = f"At {causes[cause]} of its nodes {cause.reason}. {remedy}, or assess them by --method auto."
            yield Code.NOT_ASSESSED if cause == Exclusion.NO_NOMINAL else Code.NO_READ_OUT, text


def rules(line: CheckedLine) -> Findings:
    table, worst = line.evaluation.table, line.worst
    if table.plate is None or worst is None:
        return
    if table.plate.too_coarse[worst]:
        yield (
            Code.COARSE_MESH,
            "The elements at the toe are too long for the read-out rule. Make them 0.4 plate thicknesses, or one if "
            "they are quadratic; on a plate's edge 4 or 10 mm. Tetrahedra need half that size.",
        )
    if not line.evaluation.loading.is_proportional:
        yield (
            Code.NON_PROPORTIONAL,
            "The loads do not swing in step, and the stress's direction and share of bending are those of the largest "
            "cycle. Assess each load alone as well, or use --method auto.",
        )
    shear = float(line.at(table.plate.shear_mpa).max())
    if table.method[worst] == Method.STRUCTURAL and shear > _NOTABLE_SHEAR * np.fmax.reduce(table.eq_peak_mpa):
        yield (
            Code.SHEAR_IGNORED,
            f"The shear stress along the toe reaches {shear:.3g} MPa, and the master curve is read with the normal "
            "stress alone. Use --method hot-spot or auto.",
        )
