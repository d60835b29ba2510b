"""Whether a line has a result, and whether the curves cover it."""

import numpy as np

from weldpeak.methods.exclusions import Exclusion
from weldpeak.notices import Code
from weldpeak.pipeline.checks.line import CheckedLine, Findings


def results(line: CheckedLine) -> Findings:
    table, settings = line.evaluation.table, line.evaluation.settings
    exclusions = line.at(table.exclusion)
    everywhere = table.exclusion[line.evaluation.survey.welds.stations_of(line.index)]
    if np.any(everywhere == Exclusion.NO_STRESS):
        yield (
            Code.NOT_ASSESSED,
            "Some of its nodes have no stress. Store the stresses of all elements at the weld.",
        )
    elif np.all(exclusions != Exclusion.NONE) and np.all(exclusions <= Exclusion.NEXT_TO_EXCLUDED):
        needed = 5 if line.at(line.evaluation.survey.tips.tetrahedral).any() else 3
        yield (
            Code.NOT_ASSESSED,
            f"No node is far enough from the ends to have a result. Mesh or select at least {needed} corner nodes "
            f"along this {line.kind}.",
        )
    if (worst := line.worst) is None:
        return
    if table.biaxiality[worst] > settings.biaxiality_limit and np.sum(table.curve_lives[worst] >= 0) > 1:
        yield (
            Code.BIAXIALITY_NEAR_LIMIT,
            f"The biaxiality of {table.biaxiality[worst]:.2f} is above the limit of {settings.biaxiality_limit:g} "
            "by less than its error, so the shorter life of both curves governs. Bricks narrow that error.",
        )
