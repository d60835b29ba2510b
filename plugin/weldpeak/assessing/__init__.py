"""The one way from a model and its settings to an assessment: find, choose, evaluate, life, verdict."""

import dataclasses
import os
from functools import partial

from weldpeak.assessing import refusals, second_reading
from weldpeak.assessing.assembly import assemble
from weldpeak.assessing.bounds import find_bounds
from weldpeak.assessing.choice import choose
from weldpeak.assessing.comparison import with_comparison
from weldpeak.assessing.fillets import with_fillets
from weldpeak.assessing.lives import counting_under, criteria_of, run_checks, tabulate
from weldpeak.assessing.scope import choose_scope
from weldpeak.assessing.sizing import with_sized_welds
from weldpeak.assessing.source import LoadedResult, Reading
from weldpeak.assessing.submodels import with_submodels
from weldpeak.assessing.verdict import find_coverage, judge, on_surface
from weldpeak.assessing.weld_choices import ChosenWelds
from weldpeak.assessment import Assessment
from weldpeak.cores import LARGE_FROM_ELEMENTS, side_by_side
from weldpeak.methods.case import Case, Progress, Task
from weldpeak.methods.psm.method import screen
from weldpeak.model.model import Model
from weldpeak.readers import read
from weldpeak.settings import Settings
from weldpeak.table import BOUNDS, plain
from weldpeak.welds.naming import name_welds
from weldpeak.welds.survey import Survey
from weldpeak.welds.surveyor import Surveyor
from weldpeak.workers import Workers

__all__ = ["Assessor", "Progress"]


class Assessor:
    """Assesses one result under changing settings, keeping whatever the change does not affect.

    Parameters
    ----------
    source
        A result file, or a model that has been read.
    reading
        Takes the place of `weldpeak.read`.
    scheduler
        The address of a Dask scheduler, whose workers then solve the submodels and sections.
    """

    def __init__(
        self, source: Model | str | os.PathLike[str], reading: Reading = read, scheduler: str | None = None
    ) -> None:
        self._workers = Workers(scheduler)
        self._result = LoadedResult(source, reading)
        self._surveyor: Surveyor | None = None

    @property
    def model(self) -> Model | None:
        """As it was read, once it has been."""
        return self._result.model

    def assess(self, settings: Settings, progress: Progress | None = None) -> Assessment:
        """Raises `WeldpeakError` on bad input. `progress` is called with the name of each stage."""
        by_one_method = partial(self._assess, progress=progress or (lambda stage: None))
        with self._workers:
            if settings.size_weld:
                survey_under = partial(self._survey, progress=progress or str)
                on_lines = self._welds(settings, progress or str)[1]
                assessment = with_sized_welds(on_lines, survey_under, by_one_method, progress or str)
            else:
                assessment = by_one_method(settings)
            if settings.compare and assessment.lines:
                assessment = with_comparison(assessment, by_one_method)
        return dataclasses.replace(assessment, settings=settings)

    def assess_narrowed(self, settings: Settings, progress: Progress | None = None) -> Assessment:
        """The same result, with `nodes` cut down to those on welds: Ansys hands over whole bodies.

        They stay as they are where the coverage rests on nodes off the welds.
        """
        assessment = self.assess(settings, progress)
        if not settings.nodes or not assessment.lines or settings.selection:
            return assessment
        everything = len(assessment.table) == len(assessment.welds.stations.nodes)
        narrowed = settings.updated(nodes=None if everything else assessment.table.node)
        if narrowed == settings:
            return assessment
        of_narrowed = self.assess(narrowed)
        return of_narrowed if repr(of_narrowed.coverage) == repr(assessment.coverage) else assessment

    def _assess(self, settings: Settings, progress: Progress) -> Assessment:
        case = self.case(settings, progress)
        is_large = len(case.survey.model.mesh.shapes) * len(case.loading.sets) > LARGE_FROM_ELEMENTS
        has_much_to_read = is_large and not on_surface.are_peaks_known(case)
        evaluate = partial(side_by_side, partial(choose, case), partial(run_checks, case), has_much_to_read)
        choice, checks = side_by_side(evaluate, partial(_search_the_surface, case), has_much_to_read)[0]
        checks = counting_under(choice, checks)
        table = tabulate(case, choice, checks)
        bounds = find_bounds(case, checks, table)
        while (refined := with_submodels(case, choice, checks, table, bounds)) is not choice:
            choice = refined
            checks = counting_under(choice, checks)
            table = tabulate(case, choice, checks)
            bounds = find_bounds(case, checks, table)
        table = dataclasses.replace(table, details={**table.details, BOUNDS: bounds})
        coverage = find_coverage(case, choice, checks, table, bounds)
        welds = self._welds(settings, str)[0]
        anchors = dict(zip(welds.names, map(plain, welds.anchors.round(3) + 0.0), strict=True))
        assessment = assemble(case, choice, checks, table, coverage, judge(case, checks, table, coverage), anchors)
        if second_reading.confirm(assessment):
            assessment.assumptions["reader"] += ", confirmed at the critical node by the built-in reader"
        return assessment

    def _welds(self, settings: Settings, progress: Progress) -> tuple[ChosenWelds, Settings]:
        """The welds as they are drawn, and the settings with their choices on the lines of that drawing."""
        model, loading = self._result.under(settings, progress)
        if self._surveyor is None or self._surveyor.model is not model:
            self._surveyor = Surveyor(model)
        survey = self._surveyor.survey(
            loading.sets, settings.symmetry, settings.max_opening_angle, settings.keep_facets, progress
        )
        recall = self._surveyor.memory.recall
        named = recall("names", survey, partial(name_welds, survey))
        welds = recall("chosen welds", (named, settings.welds), partial(ChosenWelds.of, named, settings))
        return welds, welds.on_lines(settings, survey)

    def _survey(self, settings: Settings, progress: Progress) -> Survey:
        welds, on_lines = self._welds(settings, progress)
        assert self._surveyor
        return with_fillets(self._surveyor, welds.found.survey, on_lines)

    def case(self, settings: Settings, progress: Progress) -> Case:
        """What the methods start from."""
        _, loading = self._result.under(settings, progress)
        refusals.check_load_ratio(loading, settings)
        criteria = criteria_of(settings, loading)
        welds, on_lines = self._welds(settings, progress)
        assert self._surveyor
        survey = with_fillets(self._surveyor, welds.found.survey, on_lines)
        settings = welds.on_lines(settings, survey)
        names = tuple(welds.names[weld] for weld in welds.of_lines(survey).tolist())
        scope = choose_scope(survey, settings)
        task = Task(survey, scope, settings, loading, criteria, self._surveyor.memory, self._workers, names, progress)
        progress("Reading the stresses")
        refusals.check_stresses(task)
        return Case(**vars(task), screening=screen(task))


def _search_the_surface(case: Case) -> None:
    """Its peaks do not depend on the method, and are remembered for the verdict."""
    if len(case.survey.model.mesh.shapes):
        on_surface.surface_peaks(case)
