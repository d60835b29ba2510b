"""The plots of a variable load: the damage along a line, and the cycles at a point."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullLocator

from weldpeak import formats
from weldpeak.arrays import Floats
from weldpeak.assessment import Assessment, Line
from weldpeak.formats import MODES
from weldpeak.output.colours import ACCENT, CRITICAL, INK
from weldpeak.output.facts import governing_check
from weldpeak.output.plots import MARK, dots, legend, plot_nothing, power_of_ten, style, with_gaps
from weldpeak.points import Point

_BINS = 24
_FEWEST_CYCLES = 0.2  # on the axis, so that half a cycle shows


def plot_damage(axes: Axes, line: Line, point: Point | None) -> None:
    table = line.table
    damage = table.in_service["damage"]
    if not np.any(damage > 0):
        plot_nothing(axes, f"No damage on line {line.id}")
        return
    style(axes, f"Damage along line {line.id} ({line.kind})", "Position, mm", "Damage in one pass")
    axes.plot(*with_gaps(table, damage), color=INK, lw=2.4, marker=dots(table), ms=6)
    if point and not point.excluded:
        axes.plot(point.position_mm, point.damage, **MARK)
    axes.set_ylim(0, 1.15 * np.nanmax(damage))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: formats.power(value)))


def histogram(assessment: Assessment, point: Point) -> tuple[int, Floats, Floats, Floats]:
    """The point's strongest mode; the edges of its bins in MPa; and their cycles and shares of that mode's damage."""
    table = assessment.table
    assert table.lives.spectrum
    row = assessment.row_of(point)
    mode = int(table.lives.spectrum.mode_mpa[row].argmax())
    signed = table.lives.spectrum.signed[row, :, mode, None]
    largest = np.ptp(assessment.loading.extremes(signed))
    curve = table.lives.governing_curve(row)
    edges, slopes = np.linspace(0, 1, _BINS + 1), np.repeat([0, curve.slope], _BINS)
    above = assessment.loading.moments(signed / largest, slopes.tolist(), np.tile(edges[:-1], 2)[:, None])
    counts, damage = -np.diff(above.reshape(2, _BINS), append=0)
    edges *= table.lives.spectrum.mode_mpa[row, mode]
    middles = point.correction * (edges[1:] + edges[:-1]) / 2
    damage *= curve.straight.design_life(middles) / curve.design_life(middles) + 1e-300
    return mode, edges, counts, damage / damage.sum()


def plot_cycles(axes: Axes, assessment: Assessment, point: Point | None) -> None:
    if not (point and point.damage > 0):
        plot_nothing(axes, "No cycles at this node")
        return
    mode, edges, counts, shares = histogram(assessment, point)
    style(
        axes,
        f"Cycles in mode {MODES[mode]}" if governing_check(point).has_modes else "Cycles",
        "Range, MPa",
        "Cycles in one pass",
    )
    middles = (edges[1:] + edges[:-1]) / 2
    axes.bar(middles, counts, 0.9 * edges[1], color=ACCENT, alpha=0.55, label="cycles")
    heights = 0.72 * shares / shares.max()  # of the axes
    axes.stairs(heights, edges, color=CRITICAL, lw=1.2, transform=axes.get_xaxis_transform(), label="damage")
    lowest = min(_FEWEST_CYCLES, counts.max() / 10)
    axes.set(yscale="log", xlim=(0, 1.02 * edges[-1]), ylim=(lowest, counts.max() * (counts.max() / lowest) ** 0.25))
    axes.yaxis.set_major_formatter(FuncFormatter(power_of_ten))
    axes.yaxis.set_minor_locator(NullLocator())
    legend(axes, "upper right", 0.8)
