"""Third, the rules of the methods, on each line and on the model. Every finding says what to change."""

from collections.abc import Callable

from weldpeak.methods.exclusions import Exclusion
from weldpeak.notices import Notice
from weldpeak.pipeline.checks import elements, integral, loading, mesh, outcome, physics, plate, section
from weldpeak.pipeline.checks.line import CheckedLine, Findings
from weldpeak.pipeline.evaluate.evaluation import Evaluation

Check = Callable[[CheckedLine], Findings]

# Whatever these find puts the constants K_FE in doubt.
OF_THE_CONSTANTS: tuple[Check, ...] = (
    elements.solver_and_elements,
    elements.tip_pattern,
    mesh.mesh_density,
    mesh.evenness,
)
OF_THE_RESULT: tuple[Check, ...] = (
    physics.material,
    physics.linearity,
    physics.idealisation,
    integral.accuracy,
    section.sections,
    section.thin_sheets,
    section.treatment,
    plate.coverage,
    plate.rules,
    loading.kind_of_load,
    outcome.results,
    loading.range_of_curve,
)


def check_line(evaluation: Evaluation, index: int, checks: tuple[Check, ...]) -> tuple[Notice, ...]:
    if evaluation.settings.for_line(index + 1).skip:
        return ()
    own = evaluation.survey.welds.stations_of(index)
    selected = evaluation.table.station[own][evaluation.scope.selected[own]]
    assessed = selected[evaluation.table.exclusion[selected] == Exclusion.NONE]
    line = CheckedLine(evaluation, index, assessed if len(assessed) else selected)
    return tuple(Notice(code, message) for check in checks for code, message in check(line))
