"""The table: one row for each result, or for each of its sets."""

import dataclasses
import math
from collections.abc import Iterable
from typing import Any

from weldpeak.assessment import Assessment
from weldpeak.frozen import frozen_value
from weldpeak.model.joined import origin
from weldpeak.output import facts, service


@frozen_value
class Row:
    """Of the critical point; the design values are those of the whole model."""

    file: str
    set: int | None = None
    line: int | None = None
    kind: str | None = None
    node: int | None = None
    x_mm: float = math.nan
    y_mm: float = math.nan
    z_mm: float = math.nan
    method: str | None = None
    eq_peak_mpa: float = math.nan
    life_cycles: float = math.nan
    median_life_cycles: float = math.nan
    life_years: float = math.nan
    damage: float = math.nan
    design_life_cycles: float = math.nan
    utilisation: float = math.nan
    meets_required_life: bool | None = None
    warnings: str = ""  # the codes that bear on this point
    error: str | None = None
    verdict: str | None = None
    gaps: str = ""  # the names of the places without a result that may govern, or keep it from being met
    check: str | None = None
    governing_mpa: float = math.nan
    survival: str | None = None  # for which the life holds
    band_low_mpa: float = math.nan
    band_high_mpa: float = math.nan

    @classmethod
    def of(cls, file: str, assessment: Assessment) -> "Row":
        values: dict[str, Any] = {}
        if point := assessment.critical:
            names = "line", "node", "method", "eq_peak_mpa", "life_cycles", "median_life_cycles", "life_years", "damage"
            values = {name: getattr(point, name) for name in names} | {"kind": assessment.line(point.line).kind}
            values |= {"check": point.check, "governing_mpa": point.governing_mpa}
            values["survival"] = service.survival_at(assessment, point)
            values |= dict(zip(("band_low_mpa", "band_high_mpa"), point.band_mpa or (), strict=False))
            values |= dict(zip(("x_mm", "y_mm", "z_mm"), point.xyz_mm, strict=True))
        if design := assessment.design:
            values |= {"design_life_cycles": design.life_cycles, "utilisation": design.utilisation}
        notices = facts.cautions(assessment) + facts.warnings_of_verdict(assessment)
        own, number = origin(assessment.model, assessment.sets[0])
        return cls(
            file,
            number if own.path == assessment.model.path and len(assessment.sets) == 1 else None,
            verdict=assessment.verdict,
            gaps=", ".join(dict.fromkeys(gap.name for gap in assessment.coverage.gaps)),
            meets_required_life=assessment.meets_required_life,
            warnings=" ".join(dict.fromkeys(notice.code for notice in notices)),
            **values,
        )


COLUMNS = tuple(field.name for field in dataclasses.fields(Row))


def ranked(rows: Iterable[Row]) -> list[Row]:
    """Shortest life first, then those without a life, then the failures."""

    def key(row: Row) -> tuple[object, ...]:
        lifeless = math.isnan(row.life_cycles)
        severity = (0, 0) if lifeless else (row.life_cycles, -row.governing_mpa)
        return bool(row.error), lifeless, severity, row.file, row.set or 0

    return sorted(rows, key=key)
