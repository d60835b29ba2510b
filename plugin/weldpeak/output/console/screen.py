"""An assessment on one screen: the verdict, the critical point, the worst welds, and what to do next."""

import textwrap
from collections.abc import Iterator
from typing import NamedTuple

from rich.console import Console, Group, RenderableType
from rich.segment import SegmentLines

from weldpeak.assessment import Assessment, Weld
from weldpeak.output import facts, service
from weldpeak.output.advice import Step, next_steps
from weldpeak.output.console import parts
from weldpeak.output.console.layout import grid, heading, section, text
from weldpeak.table import Rows

SCREEN_LINES = 45

_ASSUMED = "units", "load", "material"  # what a wrong result most often comes from
_OF_THE_POINT = "check", "method", "error band", "both", "found crack", "assumed flaw", "inspect", "curve"


class _Room(NamedTuple):
    """The most that is shown: of welds, of steps, and of the characters of an assumption."""

    welds: int
    steps: int
    characters: int


# What to do counts for more than the welds that do not govern.
_ROOMS = [
    _Room(8, 6, 400),
    _Room(5, 6, 200),
    *(_Room(3, steps, 130) for steps in range(6, 1, -1)),
    *(_Room(1, steps, 60) for steps in range(2, -1, -1)),
]


def print_on_one_screen(assessment: Assessment, console: Console) -> None:
    """With as much as fits. What is left out is named."""
    ranked = assessment.welds_by_life()
    steps = next_steps(assessment)
    for room in _ROOMS:
        lines = console.render_lines(Group(*_screen(assessment, ranked, steps, room)), pad=False)
        if len(lines) <= SCREEN_LINES:
            break
    console.print(SegmentLines(lines, new_lines=True), end="")


def _screen(assessment: Assessment, ranked: list[Weld], steps: list[Step], room: _Room) -> Iterator[RenderableType]:
    yield from parts.title_and_verdict(assessment)
    yield from parts.cautions(assessment)
    yield from parts.critical_point(assessment, _of_the_point(assessment, room))
    if ranked:
        yield parts.welds(assessment, ranked, room.welds)
    yield from parts.methods_side_by_side(assessment)
    assumed = [(topic, words) for topic, words in facts.assumption_rows(assessment) if topic in _ASSUMED]
    yield section(
        "Assumed", [(topic, textwrap.shorten(words, room.characters, placeholder=" ...")) for topic, words in assumed]
    )

    shown = [step for step in steps[: room.steps] if not step.is_minor]
    if shown:
        yield heading("Next")
        yield grid((text(step.label, "red" if step.is_gap else "yellow"), text(step.text)) for step in shown)
    yield ""
    if left_out := _left_out(assessment, steps[len(shown) :]):
        yield text(textwrap.shorten(f"Also: {left_out}.", max(room.characters, 150), placeholder=" ..."), "yellow")
    yield text("--verbose prints every line, assumption and warning; --report FILE.html has all.", "dim")


def _of_the_point(assessment: Assessment, room: _Room) -> Rows:
    point = assessment.critical
    if point is None:
        return []
    rows = facts.method_rows(assessment, point) + facts.curve_rows(assessment, point)
    sizes = service.weld_size_rows(assessment)
    if len(sizes) > room.welds:
        sizes[room.welds :] = [("further welds", f"{len(sizes) - room.welds:,} more are sized")]
    of_service = [row for row in service.load_rows(assessment, point) if row[0] != "both sums"]
    own = [row for row in rows if row[0] in _OF_THE_POINT]
    return [facts.weld_row(assessment, point), *of_service, *service.design_rows(assessment), *sizes, *own]


def _left_out(assessment: Assessment, steps: list[Step]) -> str:
    coverage = assessment.coverage
    counts = (len(coverage.dismissed), "dismissed"), (len(coverage.singular), "taken for singular")
    set_aside = [f"{count:,} {'places' if count > 1 else 'place'} {words}" for count, words in counts if count]
    return ", ".join([*set_aside, *(step.label for step in steps)])
