"""The solved patch at a point: as a whole, and round its control volume."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.patches import Circle

from weldpeak.output.colours import CRITICAL, INK, MUTED
from weldpeak.output.plots import FONT_SIZE, stress_bar, style
from weldpeak.points import Point
from weldpeak.table import CutAway

_CLOSE_UP = 2.2  # control radii to each side
_INSET = (0.0, 0.62, 0.38, 0.38)
_EDGES = (1, 1, 1, 0.35)


def plot_patch(axes: Axes, picture: CutAway, point: Point) -> None:
    """The colours end at one and a half times the point's stress, since that at a sharp tip has no bound."""
    style(axes, f"Patch at node {point.node}", "mm", "")
    axes.grid(False)
    scale = ScalarMappable(Normalize(0, 1.5 * point.eq_peak_mpa or 1), colormaps["viridis"])
    colours = scale.to_rgba(picture.field)
    colours[:, :3] *= picture.light[:, None]
    close_up = axes.inset_axes(_INSET, xticks=[], yticks=[], aspect="equal")
    close_up.spines[:].set_color(INK)
    for view, line_width in (axes, 0.15), (close_up, 0.3):
        # As an image: thousands of paths would swell a report.
        view.add_collection(
            PolyCollection(list(picture.polygons), fc=colours, ec=_EDGES, lw=line_width, rasterized=True)
        )
        view.add_patch(Circle((0, 0), picture.radius, fill=False, ec=CRITICAL, lw=1.5, zorder=4))
    reach = _CLOSE_UP * picture.radius
    close_up.set(xlim=(-reach, reach), ylim=(-reach, reach))

    low = picture.polygons.min(axis=(0, 1))
    high = picture.polygons.max(axis=(0, 1))
    side = 1.25 * np.max(high - low)  # which leaves the upper left corner to the close-up
    axes.set(xlim=(high[0] - side, high[0]), ylim=(low[1], low[1] + side), aspect="equal", yticks=[], anchor="NW")
    axes.set_ylabel("stress of equal energy, MPa", size=FONT_SIZE, color=MUTED)
    stress_bar(axes, scale, np.linspace(0, scale.get_clim()[1], 3))
