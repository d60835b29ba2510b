"""What is said about variable loads and design checks, as rows of plain text."""

import math

from weldpeak import formats
from weldpeak.assessment import Assessment, DesignCheck
from weldpeak.model.units import SECONDS, time_in_words
from weldpeak.points import Point
from weldpeak.table import Rows


def life_in_service(life: Point | DesignCheck) -> list[str]:
    """In repeats and in time, as far as they are known."""
    repeats = f"{formats.cycles(life.life_repeats)} repeats" * (life.life_repeats >= 0)
    time = time_in_words(life.life_hours * SECONDS["hours"], formats.cycles) if 0 < life.life_hours < math.inf else ""
    if life.life_hours >= 24 and time:
        time += f" ({formats.cycles(life.life_hours)} hours)"
    return [text for text in (repeats, time) if text]


def load_rows(assessment: Assessment, point: Point) -> Rows:
    rows = [("service life, 97.7 %", ", ".join(spans))] if (spans := life_in_service(point)) else []
    if not (spectrum := point.spectrum):
        return rows
    cycles = f"{assessment.loading.cycles:,.10g}"
    damage = f"{formats.power(point.damage)} in one pass of {cycles} cycles"
    rows += [("damage", damage), ("equivalent range", f"{formats.stress(spectrum.equivalent_range_mpa)} MPa")]
    if spectrum.psm_damage > 0:
        both = f"variable-amplitude PSM {formats.power(spectrum.psm_damage)} (N0 = {spectrum.n0:,.10g})"
        rows.append(("both sums", f"{both}, plain Miner {formats.power(spectrum.miner_damage)}"))
    return rows


def design_rows(assessment: Assessment) -> Rows:
    check, settings = assessment.design, assessment.settings
    if check is None:
        return []
    life = ", ".join([f"{formats.cycles(check.life_cycles)} cycles", *life_in_service(check)])
    rows = [("design life", f"{life}; {assessment.assumptions['design']}")] if settings.has_margins else []
    if check.required_cycles > 0:
        place = f" at line {check.line}, node {check.node}"
        allowed = f"; the load may be {formats.power(check.allowed_load_factor)} times this one"
        rows.append(("utilisation", f"{formats.power(check.utilisation)}{place}{allowed * (check.utilisation > 0)}"))
    return rows


def requirement(assessment: Assessment) -> str | None:
    met, check, required = assessment.meets_required_life, assessment.design, assessment.settings.require_life
    if met is None:
        return None
    too_short = check and check.life_cycles < check.required_cycles
    outcome = "met" if met else "NOT met" if too_short else f"NOT confirmed, as {assessment.why_unconfirmed}"
    life = required if isinstance(required, str) else f"{required:,.0f} cycles"
    return f"The required life of {life.removesuffix('s') if life.startswith('1 ') else life} is {outcome}."
