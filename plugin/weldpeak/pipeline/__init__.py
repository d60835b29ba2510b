"""The one way from a model and its settings to an assessment."""

import os
from collections.abc import Callable
from functools import partial

import numpy as np

from weldpeak.assessment import Assessment
from weldpeak.methods.psm.profile import Profile
from weldpeak.model.model import OWN_SOLVER, Model
from weldpeak.notices import Notice
from weldpeak.pipeline.assembly import assemble
from weldpeak.pipeline.checks import OF_THE_CONSTANTS, check_line, witness
from weldpeak.pipeline.comparison import with_comparison
from weldpeak.pipeline.evaluate.by_code import by_code
from weldpeak.pipeline.evaluate.design import required_cycles, with_design_check
from weldpeak.pipeline.evaluate.evaluation import Evaluation, evaluate_psm, with_integral
from weldpeak.pipeline.evaluate.intensities import find_intensities
from weldpeak.pipeline.evaluate.local import with_sections
from weldpeak.pipeline.evaluate.service import with_service_loads
from weldpeak.pipeline.prepare import refusals
from weldpeak.pipeline.prepare.case import Case
from weldpeak.pipeline.prepare.scope import choose_scope
from weldpeak.pipeline.prepare.source import LoadedResult, Reading
from weldpeak.pipeline.prepare.survey import Surveyor
from weldpeak.readers import read
from weldpeak.settings import Settings
from weldpeak.settings.options import BY_CODE
from weldpeak.settings.profile_file import BUILT_IN, load_profile

Progress = Callable[[str], object]


class Assessor:
    """Assesses one result under changing settings, keeping whatever the change does not affect."""

    def __init__(self, source: Model | str | os.PathLike[str], reading: Reading = read) -> None:
        self._result = LoadedResult(source, reading)
        self._surveyor: Surveyor | None = None

    @property
    def model(self) -> Model | None:
        """As it was read, once it has been."""
        return self._result.model

    def assess(self, settings: Settings, progress: Progress | None = None) -> Assessment:
        by_one_method = partial(self._assess, report=progress or (lambda stage: None))
        assessment = by_one_method(settings)
        return with_comparison(assessment, by_one_method) if settings.compare and assessment.lines else assessment

    def _assess(self, settings: Settings, report: Progress) -> Assessment:
        model, loading = self._result.under(settings, report)
        if self._surveyor is None or self._surveyor.model is not model:
            self._surveyor = Surveyor(model)
        sets = loading.sets
        required_cycles(settings, loading)  # to refuse it before the long work

        report("Finding the welds")
        survey = self._surveyor.survey(settings, sets)
        scope = choose_scope(survey, settings)
        report("Measuring the joints")
        case = Case(
            survey, self._surveyor.measures(settings, sets), scope, settings, loading, _profile(model, settings)
        )
        report("Reading the stresses")
        peaks = [self._surveyor.peak_stresses(survey, number) for number in sets]
        refusals.check_stresses(survey, scope, sets, peaks)
        evaluation = evaluate_psm(case, peaks)
        doubts = {index: check_line(evaluation, index, OF_THE_CONSTANTS) for index in scope.lines.tolist()}
        if settings.method in BY_CODE and scope.active.any():
            report("Reading the plates")
            evaluation = by_code(evaluation, self._surveyor.remembered)
        else:
            evaluation = _by_local_methods(evaluation, doubts, self._surveyor, report)
        assessment = assemble(with_design_check(evaluation), doubts)
        if witness.confirm(assessment):
            assessment.assumptions["reader"] += ", confirmed at the critical node by the built-in reader"
        return assessment

    def assess_narrowed(self, settings: Settings, progress: Progress | None = None) -> Assessment:
        """The same result, with `nodes` cut down to those on welds: Ansys hands over whole bodies."""
        assessment = self.assess(settings, progress)
        if not settings.nodes or not assessment.lines or settings.selection:
            return assessment
        everything = len(assessment.table.node) == len(assessment.welds.stations.nodes)
        narrowed = settings.updated(nodes=None if everything else assessment.table.node)
        return assessment if narrowed == settings else self.assess(narrowed)


def _by_local_methods(
    evaluation: Evaluation, doubts: dict[int, tuple[Notice, ...]], surveyor: Surveyor, report: Progress
) -> Evaluation:
    survey, scope, measures = evaluation.survey, evaluation.scope, evaluation.measures
    if evaluation.settings.method != "psm" and scope.active.any():
        report("Integrating round the notches")
        key = measures, scope.selected.tobytes(), scope.poisson.tobytes()
        find = partial(find_intensities, survey, measures, evaluation.loading.sets, scope.selected, scope.poisson)
        psm_holds = np.isin(survey.welds.stations.lines, [index for index in doubts if not doubts[index]])
        evaluation = with_integral(evaluation, surveyor.remembered("intensities", key, find), psm_holds)
    evaluation = with_sections(evaluation, surveyor.remembered, report)
    if evaluation.loading.is_variable:
        report("Summing the damage")
    return with_service_loads(evaluation)


def _profile(model: Model, settings: Settings) -> Profile | None:
    """weldpeak's own tetrahedra are Netgen's, and need no asking for their profile."""
    own = (
        model.solver == OWN_SOLVER and not model.by_ansys and any(kind.name == "SOLID187" for kind in model.mesh.types)
    )
    return load_profile(settings.profile or BUILT_IN) if settings.profile or own else None
