"""From the table of all stations to an `Assessment`: its lines, its critical point and its warnings."""

import numpy as np

from weldpeak.arrays import flags, rows
from weldpeak.assessment import Assessment, Line
from weldpeak.methods.exclusions import Exclusion
from weldpeak.notices import Code, Notice
from weldpeak.pipeline.checks import OF_THE_RESULT, check_line
from weldpeak.pipeline.checks.assumptions import list_assumptions
from weldpeak.pipeline.checks.integral import against_psm
from weldpeak.pipeline.checks.model import check_model
from weldpeak.pipeline.evaluate.evaluation import Evaluation
from weldpeak.points import Method


def assemble(evaluation: Evaluation, doubts: dict[int, tuple[Notice, ...]]) -> Assessment:
    """`doubts` are what each line has against the constants of the PSM."""
    table = rows(evaluation.table, evaluation.scope.selected)
    highest = float(np.fmax.reduce(table.eq_peak_mpa, initial=0))
    lines = tuple(_line(evaluation, index, found, highest) for index, found in doubts.items())
    worst = table.worst()
    critical = None if worst is None else table.point(worst)
    return Assessment(
        critical=critical,
        lines=lines,
        warnings=_merged(check_model(evaluation, table, critical), lines, critical.line if critical else 0),
        assumptions=list_assumptions(evaluation),
        settings=evaluation.settings,
        model=evaluation.survey.model,
        sets=evaluation.loading.sets,
        welds=evaluation.survey.welds,
        table=table,
        loading=evaluation.loading,
        range_weights=_range_weights(evaluation, None if worst is None else int(table.station[worst])),
    )


def _range_weights(evaluation: Evaluation, station: int | None) -> dict[int, float]:
    sets = evaluation.loading.sets
    start, end = evaluation.loading.largest_cycle(np.ones(len(sets)))
    return dict(
        zip(sets, (end - start if station is None else evaluation.range_weights[station]).tolist(), strict=True)
    )


def _line(evaluation: Evaluation, index: int, doubts: tuple[Notice, ...], highest_mpa: float) -> Line:
    welds = evaluation.survey.welds
    stations = welds.stations_of(index)
    selected = evaluation.scope.selected[stations]
    table = rows(evaluation.table, stations.start + np.flatnonzero(selected))
    length = welds.lengths[index]
    if not selected.all():
        joined = flags(table.station, stations.stop)[welds.stations.after[table.station]]
        length = welds.surface.lengths(welds.edges.halves[welds.stations.edges[table.station[joined], 1]]).sum()
    measured = table.thickness_mm[np.isfinite(table.thickness_mm)]
    asked, worst = evaluation.settings.method, table.worst()
    assessed_by = table.method[table.exclusion == Exclusion.NONE] if worst is not None else table.method
    method = Method(table.method[worst or 0])
    warnings = (
        *(doubts if Method.PSM in assessed_by else ()),
        *check_line(evaluation, index, OF_THE_RESULT),
        *(
            ()
            if evaluation.scope.left_out[stations.start]
            else against_psm(table, not doubts, highest_mpa, asked == "integral" or method > Method.INTEGRAL)
        ),
    )
    return Line(
        id=index + 1,
        kind="root" if welds.is_root[index] else "toe",
        closed=bool(welds.closed[index] and selected.all()),
        length_mm=float(length),
        opening_angle_deg=float(np.median(table.opening_angle_deg)),
        element_size_mm=float(np.median(table.element_size_mm)),
        thickness_mm=float(np.median(measured)) if len(measured) else np.nan,
        method=str(method),
        method_reason=_reason(asked, method, doubts),
        warnings=warnings,
        table=table,
    )


def _reason(asked: str, method: Method, doubts: tuple[Notice, ...]) -> str:
    if asked != "auto" or method == Method.HFMI:
        return "as asked"
    if method == Method.SED:
        return "the sheet is too thin for K alone"
    if not doubts:
        return "the PSM's constants hold" if method == Method.PSM else "the PSM has no value at that end of the line"
    against = f"the PSM's constants do not hold ({', '.join(dict.fromkeys(notice.code for notice in doubts))})"
    return f"{against}, but the notch integral has no value" if method == Method.PSM else against


def _merged(of_model: list[Notice], lines: tuple[Line, ...], critical_line: int) -> tuple[Notice, ...]:
    """All warnings, equal ones as one. Those of the model and of the critical line come first."""
    ids: dict[tuple[Code, str], list[int]] = {}
    for line in lines:
        for notice in line.warnings:
            ids.setdefault((notice.code, notice.message), []).append(line.id)
    of_lines = [Notice(code, message, tuple(found)) for (code, message), found in ids.items()]
    order = list(Code)
    of_lines.sort(key=lambda notice: (critical_line not in notice.lines, order.index(notice.code)))
    return (*sorted(of_model, key=lambda notice: order.index(notice.code)), *of_lines)
