"""Colour scales for the weld lines and the stress field. All can be read with any colour blindness."""

from collections.abc import Callable

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Colormap, LinearSegmentedColormap

from weldpeak import formats
from weldpeak.arrays import Array, Floats
from weldpeak.frozen import frozen
from weldpeak.methods.registry import METHODS
from weldpeak.table import ACROSS_WELD, StationTable

INK, MUTED, RULE, ACCENT, CRITICAL = "#1d2733", "#5d6b7a", "#d8dee5", "#0b62a4", "#d1361f"
BODY, NO_RESULT, NOT_COVERED = "#c9ced4", "#f7f7f7", "#c2188f"
MODE_COLOURS = ("#0072b2", "#009e73", "#e69f00")  # Okabe and Ito

# It jumps at a utilisation of 1, from light blue to orange.
_MET_OR_NOT = LinearSegmentedColormap.from_list(
    "met or not", [(0, "#1b2f6b"), (0.5, "#6fc3e8"), (0.5, "#f5a623"), (0.7, "#d1361f"), (1, "#67000d")]
)
_LIFE_DECADES = 4  # the longest lives share one colour, so that the short ones can be told apart


@frozen
class Scale:
    title: str
    fractions: Floats  # 0 to 1 for each value, NaN for none
    labels: list[str]  # evenly spaced along the scale
    colormap: str | Colormap = "viridis"

    def colours(self, fractions: Floats) -> Array:
        """(n, 3) bytes."""
        return colormaps.get_cmap(self.colormap).with_extremes(bad=NO_RESULT)(fractions, bytes=True)[:, :3]

    def gradient(self, stops: int = 64) -> list[str]:
        return [f"#{bytes(colour).hex()}" for colour in self.colours(np.linspace(0, 1, stops))]


def linear_scale(title: str, values: Floats, colormap: str = "viridis") -> Scale:
    top = float(np.fmax.reduce(values, initial=0)) or 1.0
    return Scale(title, values / top, [formats.stress(value) for value in np.linspace(0, top, 5)], colormap)


def _stress(table: StationTable) -> Scale:
    shown = table.method[table.assessed] if table.assessed.any() else table.method
    quantities = " or ".join(dict.fromkeys(METHODS[name].quantity for name in dict.fromkeys(shown))) or "stress"
    worst = table.worst()
    if worst is not None and table.check[worst] != ACROSS_WELD:
        return linear_scale("Stress of the governing check, MPa", table.governing_mpa)
    return linear_scale(f"{quantities.capitalize()}, MPa", table.eq_peak_mpa)


def _life(table: StationTable) -> Scale:
    decades = np.log10(np.clip(table.life_cycles, 1e-30, 1e30))
    shortest = float(np.fmin.reduce(decades, initial=20))
    labels = [formats.power(10 ** (shortest + step)) for step in range(_LIFE_DECADES, -1, -1)]
    labels[0] = f"over {labels[0]}"
    return Scale(
        f"Life at {table.survival} survival, cycles", np.clip(1 - (decades - shortest) / _LIFE_DECADES, 0, 1), labels
    )


def _mode_share(table: StationTable) -> Scale:
    labels = ["0 (mode I)", "25", "50", "75", "100 (modes II, III)"]
    return Scale("Share of shear in the energy, %", 1 - 1 / (1 + table.biaxiality), labels, "cividis")


def _damage(table: StationTable) -> Scale:
    """At constant amplitude, that of one cycle."""
    damage = table.one_pass.damage(table.life_cycles)
    top = float(np.fmax.reduce(damage, initial=0)) or 1.0
    title = "Damage in one pass" if table.lives.spectrum else "Damage in one cycle"
    return Scale(title, damage / top, [formats.power(value) for value in np.linspace(0, top, 5)])


def _utilisation(table: StationTable) -> Scale:
    """The same in every run, so that two can be compared."""
    labels = ["0", "0.5", "1", "1.5", "2 and over"]
    return Scale("Utilisation", np.clip(table.lives.utilisation / 2, 0, 1), labels, _MET_OR_NOT)


def line_scales(table: StationTable) -> list[str]:
    """The names of those that mean something. With a required life, the utilisation comes first."""
    others = [name for name in LINE_SCALES if name != "Utilisation"]
    return ["Utilisation", *others] if np.any(table.lives.utilisation >= 0) else others


LINE_SCALES: dict[str, Callable[[StationTable], Scale]] = {
    "Stress": _stress,
    "Life": _life,
    "Mode share": _mode_share,
    "Damage": _damage,
    "Utilisation": _utilisation,
}
