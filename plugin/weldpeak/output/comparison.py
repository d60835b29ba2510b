"""The lives by every method side by side, as rows of plain text."""

from weldpeak import formats
from weldpeak.assessment import Assessment, Line
from weldpeak.notices import listed
from weldpeak.output.facts import METHOD_NAMES, Rows

COLUMNS = ("method", "stress, MPa", "life, 97.7 %", "curve, or why there is no life")


def opinion_rows(line: Line) -> list[tuple[str, ...]]:
    """Under COLUMNS."""
    return [
        (
            METHOD_NAMES[opinion.method],
            formats.stress(opinion.stress_mpa),
            formats.cycles(opinion.life_cycles),
            opinion.reason
            or f"{opinion.curve}" + f" (warnings: {', '.join(opinion.warnings)})" * bool(opinion.warnings),
        )
        for opinion in line.comparison
    ]


def life_table(lines: list[Line]) -> list[list[str]]:
    """A header, and a row for each line. A life with warnings is starred."""
    header = ["line", *(opinion.method for opinion in lines[0].comparison)]
    return [header] + [
        [
            str(line.id),
            *(
                _short(own.life_cycles) + "*" * bool(own.warnings) if own.curve else formats.MISSING
                for own in line.comparison
            ),
        ]
        for line in lines
    ]


def _short(life: float) -> str:
    return formats.power(life) if life < 1e15 else ">1e15"


def remarks(assessment: Assessment) -> Rows:
    """By method: the reasons for its gaps and the warnings on its lives, equal ones as one."""
    lines: dict[tuple[str, str], list[int]] = {}
    for opinions in zip(*(line.comparison for line in assessment.lines), strict=True):
        for line, opinion in zip(assessment.lines, opinions, strict=True):
            if text := opinion.reason or f"* {', '.join(opinion.warnings)}" * bool(opinion.warnings):
                lines.setdefault((opinion.method, text), []).append(line.id)
    return [(method, f"line{'s' * (len(ids) > 1)} {listed(ids)}: {text}") for (method, text), ids in lines.items()]
