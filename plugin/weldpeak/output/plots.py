"""The two plots of the viewer and the report, drawn on axes that the caller owns."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from weldpeak import formats
from weldpeak.arrays import Floats
from weldpeak.assessment import Assessment, Line
from weldpeak.columns import PointTable
from weldpeak.errors import printable
from weldpeak.fatigue.curves import VALID_CYCLES, Curve
from weldpeak.output.colours import ACCENT, CRITICAL, INK, MODE_COLOURS, MUTED, RULE
from weldpeak.output.facts import MODES, measure
from weldpeak.points import Method, Point
from weldpeak.settings.options import BY_CODE

FONT_SIZE = 8.5
_OTHER = "#cc79a7"  # the method that does not govern
_NARROW = 2.7  # inches
MOST_MARKERS = 80
_VISIBLE_SHARE = 0.005  # a smaller mode would lie on the axis
_WIDEST_CYCLES = (1e1, 1e12)
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
MARK: dict[str, Any] = {
    "marker": "o",
    "ms": 8,
    "color": CRITICAL,
    "mec": "white",
    "ls": "",
    "zorder": 5,
    "clip_on": False,
}


def plot_line(axes: Axes, line: Line, point: Point | None) -> None:
    """Stress along a line, with `point` marked. The single point of a plane model is drawn as bars."""
    table, label = line.table, f"{measure(line.method).capitalize()}, MPa"
    if line.method in BY_CODE:
        _plot_plate(axes, line, point, label)
        return
    if len(table.node) == 1:
        style(axes, f"Line {line.id} ({line.kind}) by mode", "", label)
        names = [*(f"mode {mode}" for mode in MODES), "PSM", "integral"]
        values = [*table.mode_mpa[0], table.psm.eq_peak_mpa[0], table.integral_mpa[0]]
        colours = [INK if table.method[0] == method else _OTHER for method in (Method.PSM, Method.INTEGRAL)]
        if table.method[0] > Method.INTEGRAL:
            names, values, colours = [*names, line.method], [*values, table.eq_peak_mpa[0]], [*colours, INK]
        bars = axes.bar(names, np.nan_to_num(values), 0.6, color=[*MODE_COLOURS, *colours])
        axes.bar_label(bars, list(map(formats.stress, values)), fontsize=FONT_SIZE, color=INK)
        axes.grid(False, axis="x")
    else:
        style(axes, f"Stress along line {line.id} ({line.kind})", "Position, mm", label)
        _plot_stresses(axes, line)
        if point:
            axes.plot(point.position_mm, point.raw_eq_peak_mpa if point.excluded else point.eq_peak_mpa, **MARK)
    headroom = 1.35 if _inches(axes) > _NARROW else 1.6  # for the legend
    axes.set_ylim(
        0,
        headroom * (np.fmax.reduce([*table.raw_eq_peak_mpa, *table.eq_peak_mpa, *table.integral_mpa], initial=0) or 1),
    )


def _plot_plate(axes: Axes, line: Line, point: Point | None, label: str) -> None:
    table, plate = line.table, line.table.plate
    series = {line.method: table.eq_peak_mpa}
    if plate:
        series |= {"hot-spot": plate.hot_spot_mpa, "membrane": plate.membrane_mpa, "bending": plate.bending_mpa}
    values = np.nan_to_num(list(series.values()))
    if line.critical is None:
        plot_nothing(axes, f"No {measure(line.method)} on line {line.id}")
        return
    colours = [INK, *MODE_COLOURS][: len(series)]
    if len(table.node) == 1:
        style(axes, f"Line {line.id} ({line.kind})", "", label)
        bars = axes.bar(list(series), values[:, 0], 0.6, color=colours)
        axes.bar_label(bars, list(map(formats.stress, values[:, 0])), fontsize=FONT_SIZE, color=INK)
        axes.grid(False, axis="x")
    else:
        style(axes, f"Stress along line {line.id} ({line.kind})", "Position, mm", label)
        position, *columns = with_gaps(table, *series.values())
        for name, column, colour, dashes in zip(series, columns, colours, ("-", "--", ":", "-."), strict=False):
            axes.plot(position, column, color=colour, lw=2.4 if colour == INK else 1.2, ls=dashes, label=name)
        if point and not point.excluded:
            axes.plot(point.position_mm, point.eq_peak_mpa, **MARK)
        legend(axes, "upper left", 0.95)
    axes.set_ylim(1.1 * min(values.min(), 0), 1.35 * values.max() or 1)


def plot_band(axes: Axes, assessment: Assessment, point: Point | None) -> None:
    """The scatter band of the curve that governs at `point`, with the point on its design line."""
    curves = {curve.name: curve for curve in assessment.table.curves}
    if point is None or point.curve is None:
        plot_nothing(axes, "No life at this node")
        return
    style(
        axes,
        f"S-N band: {point.curve}" if _inches(axes) > _NARROW else "S-N band",
        "Cycles",
        "Equivalent range, MPa" if point.spectrum else "Range, MPa",
    )
    stress = point.spectrum.equivalent_range_mpa if point.spectrum else point.eq_peak_mpa * point.correction
    life = float((curves[point.curve].straight if point.spectrum else curves[point.curve]).design_life(stress))
    on_plot = _WIDEST_CYCLES[0] <= life <= _WIDEST_CYCLES[1]
    life = life if on_plot else VALID_CYCLES[1]
    longest = VALID_CYCLES[1] * (30 if curves[point.curve].knee else 1)
    span = np.array([min(VALID_CYCLES[0], life / 3), max(longest, life * 3)])
    _plot_curve(axes, curves[point.curve], span)
    for other in point.curve_lives:
        if other.curve != point.curve:
            strengths = curves[other.curve].design_range(VALID_CYCLES)
            axes.plot(VALID_CYCLES, strengths, color=MUTED, lw=0.8, ls="-.", label="other curve")
    if on_plot:
        axes.plot([span[0], life, life], [stress] * 2 + [1e-9], color=CRITICAL, lw=0.8, scaley=False)
        axes.plot(life, stress, **MARK)
    else:
        axes.text(0.03, 0.05, "The point is off the plot", transform=axes.transAxes, color=CRITICAL, size=FONT_SIZE)
    lowest, highest = curves[point.curve].straight.design_range(span[::-1])
    log_axes(axes, span, (lowest / 1.4, highest * 3))
    legend(axes, "upper right", 1.25)


def log_axes(axes: Axes, cycles: Any, stresses: tuple[float, float]) -> None:
    axes.set(xscale="log", yscale="log", xlim=cycles, ylim=stresses)
    axes.xaxis.set_major_locator(LogLocator(numticks=7))
    axes.xaxis.set_major_formatter(FuncFormatter(power_of_ten))
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if stresses[1] < 250 * stresses[0] else (1,), numticks=20))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_minor_locator(NullLocator())


def power_of_ten(value: float, _: object = None) -> str:
    return "10" + f"{round(np.log10(value))}".translate(_SUPERSCRIPTS)


def with_gaps(table: PointTable, *columns: Floats) -> Floats:
    """The positions and each column, broken where a selection leaves a gap in the line."""
    gaps = np.flatnonzero(np.diff(table.station) > 1) + 1
    return np.insert(np.column_stack([table.position_mm, *columns]), gaps, np.nan, 0).T


def plot_nothing(axes: Axes, reason: str) -> None:
    axes.set_axis_off()
    axes.text(0.5, 0.5, reason, transform=axes.transAxes, ha="center", color=MUTED, size=FONT_SIZE + 1)


def _plot_stresses(axes: Axes, line: Line) -> None:
    table = line.table
    columns = table.raw_eq_peak_mpa, table.eq_peak_mpa, table.psm.eq_peak_mpa, table.integral_mpa, table.mode_mpa
    position, raw, result, psm, integral, *modes = with_gaps(table, *columns)
    dots = "." if len(position) <= MOST_MARKERS else ""
    axes.plot(position, raw, color="#b9c1ca", lw=0.9, marker=dots, ms=4, label="raw")
    other, label = (psm, "PSM") if line.method == "integral" else (integral, "integral")
    if np.isfinite(other).any():
        axes.plot(position, other, color=_OTHER, lw=1.4, label=label, zorder=2.5)
    axes.plot(position, result, color=INK, lw=2.4, marker=dots, ms=6, label="result")
    for name, values, colour, dashes in zip(MODES, modes, MODE_COLOURS, ("--", ":", "-."), strict=True):
        if np.any(values > _VISIBLE_SHARE * np.fmax.reduce(result)):
            axes.plot(position, values, color=colour, lw=1.2, ls=dashes, label=f"mode {name}")
    excluded = table.exclusion > 0
    if excluded.any():
        at = table.position_mm[excluded], table.raw_eq_peak_mpa[excluded]
        axes.plot(*at, "x", color=MUTED, ms=6, mew=1.4, label="excluded")
    legend(axes, "upper left", 0.85)


def _plot_curve(axes: Axes, curve: Curve, span: Any) -> None:
    if curve.knee:
        cycles = np.sort(np.clip([*span, curve.knee.cycles, curve.knee.cut_off_cycles], *span))
        axes.plot(span, curve.straight.design_range(span), color=ACCENT, lw=1, ls=":")
        axes.plot(cycles, curve.design_range(cycles), color=ACCENT, lw=1.8, label="design")
        return
    design = curve.design_range(VALID_CYCLES)
    axes.plot(span, curve.design_range(span), color=ACCENT, lw=1, ls=":")
    axes.plot(VALID_CYCLES, design, color=ACCENT, lw=1.8, label="97.7 %")
    if curve.median_strength:
        margin = curve.median_strength / curve.design_strength
        axes.plot(VALID_CYCLES, design * margin, color=ACCENT, lw=1, ls="--", label="50 %")
        axes.fill_between(VALID_CYCLES, design, design * margin**2, color=ACCENT, alpha=0.13, lw=0, label="up to 2.3 %")


def style(axes: Axes, title: str, x_label: str, y_label: str) -> None:
    # The title may hold a user's name, in which $ must not start a formula. A fixed height saves a layout pass.
    axes.set_title(printable(title), loc="left", y=1.0, size=FONT_SIZE + 1, weight="bold", color=INK, parse_math=False)
    axes.set_xlabel(x_label, size=FONT_SIZE, color=MUTED)
    axes.set_ylabel(y_label, size=FONT_SIZE, color=MUTED)
    axes.tick_params(labelsize=FONT_SIZE, colors=MUTED, length=0)
    axes.grid(color=RULE, lw=0.6)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(RULE)


def _inches(axes: Axes) -> float:
    return float(axes.bbox.width / axes.figure.dpi)


def legend(axes: Axes, corner: Any, column_inches: float) -> None:
    columns = max(int(_inches(axes) / column_inches), 1)
    spacing: dict[str, Any] = {"columnspacing": 0.9, "handlelength": 1.6, "handletextpad": 0.4, "borderaxespad": 0.1}
    axes.legend(loc=corner, ncols=columns, fontsize=FONT_SIZE - 0.5, edgecolor="none", labelcolor=INK, **spacing)
