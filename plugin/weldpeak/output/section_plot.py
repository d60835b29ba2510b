"""The solved section at a point, with its control volume."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, PathPatch
from matplotlib.path import Path

from weldpeak import formats
from weldpeak.arrays import norm
from weldpeak.assessment import Assessment
from weldpeak.mechanics.control_volume import energy_stresses
from weldpeak.model.tensors import largest_principal
from weldpeak.output.colours import CRITICAL, INK, MUTED
from weldpeak.output.plots import FONT_SIZE, style
from weldpeak.points import Point

_MATERIAL = "#e3e7eb"
_UPRIGHT = np.array([[0, -1], [1, 0]])  # so that a toe opens upward


def plot_section(axes: Axes, assessment: Assessment, point: Point) -> None:
    table = assessment.table
    assert table.section
    assert point.section
    row = np.flatnonzero((table.line == point.line) & (table.node == point.node))[0]
    number, load = table.section.picture[row]
    picture, turn = (
        table.section.pictures[number],
        np.eye(2) if assessment.line(point.line).kind == "root" else _UPRIGHT,
    )
    stresses = assessment.settings.scale * picture.stresses(load)
    if point.method == "notch-stress":
        name, field = "principal stress", largest_principal(np.nan_to_num(stresses))
    else:
        name, field = (
            "stress of equal energy",
            norm(energy_stresses(stresses[..., None, :], np.ones(1), point.psm.poisson)),
        )
    style(axes, f"Section at node {point.node}", "mm", "")
    axes.grid(False)
    shape = Path.make_compound_path(
        *(Path(np.vstack([loop, loop[:1]]) @ turn, closed=True) for loop in picture.boundary)
    )
    material = axes.add_patch(PathPatch(shape, fc=_MATERIAL, lw=0))
    points, spot = picture.points @ turn, table.section.spot_mm[row] @ turn
    highest = min(float(np.fmax.reduce(field, None)), 2 * point.eq_peak_mpa)
    if highest > 0:
        levels = np.linspace(0, highest, 13)
        colours = axes.contourf(*np.moveaxis(points, -1, 0), np.minimum(field, highest), levels, cmap="viridis")
        bar = axes.figure.colorbar(colours, axes.inset_axes((1.03, 0, 0.04, 1)), ticks=levels[::6])
        bar.ax.set_yticklabels(map(formats.stress, levels[::6]), size=FONT_SIZE - 1, color=MUTED)
        bar.ax.tick_params(length=0)
        bar.ax.spines[:].set_visible(False)
    axes.add_patch(PathPatch(shape, fill=False, ec=INK, lw=1))
    if point.section.control_radius_mm > 0:
        volume = axes.add_patch(
            Circle(spot, point.section.control_radius_mm, fill=False, ec=CRITICAL, lw=1.8, zorder=4)
        )
        volume.set_clip_path(material)
    else:
        axes.plot(*spot, "o", color=CRITICAL, mec="white", ms=7)
    low, high = points.min(axis=(0, 1)), points.max(axis=(0, 1))
    corners = (low + high) / 2 + np.outer([-0.6, 0.6], np.full(2, np.max(high - low)))
    axes.set(xlim=corners[:, 0], ylim=corners[:, 1], aspect="equal", yticks=[], anchor="NW")
    axes.set_ylabel(f"{name}, MPa", size=FONT_SIZE, color=MUTED)
