"""The verdict and what stands against it, as rows of plain text. It comes first in every front end."""

import math

from weldpeak import formats
from weldpeak.assessment import Assessment
from weldpeak.coverage import Gap, Verdict
from weldpeak.table import Rows


def sentence(assessment: Assessment) -> str | None:
    """None if no life is required and nothing unassessed may govern."""
    required = assessment.settings.require_life
    if required is None:
        if assessment.coverage.is_complete or not assessment.critical:
            return None
        return "The shortest life is not known: a place without a result may govern."
    life = required if isinstance(required, str) else f"{required:,.0f} cycles"
    if life.startswith("1 "):
        life = life.removesuffix("s")
    return f"Verdict: {assessment.verdict}. The required life is {life}."


def gap_rows(assessment: Assessment) -> Rows:
    """Each place that may govern or keeps the verdict from being "met": its name, and what to do."""
    if assessment.critical is None and assessment.verdict is None:
        return []
    # Once the required life is missed, only what may be worse still is news.
    gaps = [gap for gap in assessment.coverage.gaps if gap.may_govern or assessment.verdict is not Verdict.NOT_MET]
    return [(gap.name, f"{_described(gap)} {gap.remedy}") for gap in gaps]


def set_aside_rows(assessment: Assessment) -> Rows:
    """The places that would count, had they not been dismissed or taken for singular."""
    coverage = assessment.coverage
    return [
        *((gap.name, f"Dismissed in the settings. {_described(gap)}") for gap in coverage.dismissed),
        *((gap.name, f"Taken for singular. {_described(gap)}") for gap in coverage.singular),
    ]


def _described(gap: Gap) -> str:
    node = "" if gap.name == f"node {gap.node}" else f"node {gap.node}, "
    place = f"At {node}{formats.position(gap.xyz_mm)} mm: " if gap.xyz_mm else ""
    text = f"{place}{gap.reason}."
    if math.isfinite(gap.life_cycles):
        text += (
            f" A cautious estimate is {formats.stress(gap.stress_mpa)} MPa, {formats.cycles(gap.life_cycles)} cycles."
        )
    return text[0].upper() + text[1:]
