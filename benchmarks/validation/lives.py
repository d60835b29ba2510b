"""Predicted against tested lives."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import weldpeak
from benchmarks.validation.sources import joint_of, published, solved
from weldpeak.output.colours import INK, MUTED, RULE

_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#5d6b7a")
_MARKERS = "os^Dv<P"


@dataclass(frozen=True)
class Test:
    series: str
    predicted: float  # at 97.7 % survival
    tested: float
    runout: bool


def as_welded(method: str = "auto") -> list[Test]:
    tests = []
    for row in published("as_welded_tests"):
        found = weldpeak.assess(
            solved(joint_of(row, stress=1, full_penetration=True)), scale=row["range"], method=method
        )
        assert found.critical
        tests.append(Test(row["series"], found.critical.life_cycles, row["cycles"], bool(row["runout"])))
    return tests


def beside(by_psm: list[Test], by_growth: list[Test]) -> str:
    """A table of both predictions, in thousands of cycles."""
    rows = ["| Series | Joint | Range, MPa | Tested | PSM | Crack growth |", "|---|---|---|---|---|---|"]
    for row, psm, growth in zip(published("as_welded_tests"), by_psm, by_growth, strict=True):
        lives = " | ".join(f"{life / 1000:,.0f}" for life in (psm.tested, psm.predicted, growth.predicted))
        rows.append(f"| {psm.series} | {row['kind']} {row['plate']:g} mm, {row['load']} | {row['range']:g} | {lives} |")
    return "\n".join(rows)


def safe_share(tests: list[Test]) -> str:
    failures = [test for test in tests if not test.runout]
    safe = sum(test.tested >= test.predicted for test in failures)
    factor = np.median([test.tested / test.predicted for test in failures])
    share = f"{safe} of {len(failures)} failures ({100 * safe / len(failures):.0f} %)"
    return f"{share}, with a median life {factor:.1f} times the predicted one"


def plot(tests: list[Test], path: Path) -> str:
    figure = Figure((6.4, 4.6), dpi=110, layout="constrained")
    axes = figure.add_subplot(xscale="log", yscale="log")
    values = [value for test in tests for value in (test.predicted, test.tested)]
    limits = max(min(values) / 2, 1e2), min(max(values) * 2, 1e9)
    axes.plot(limits, limits, color=INK, lw=1)
    for index, series in enumerate(dict.fromkeys(test.series for test in tests)):
        for runout in False, True:
            own = [(test.predicted, test.tested) for test in tests if (test.series, test.runout) == (series, runout)]
            colour, marker = _COLOURS[index % len(_COLOURS)], _MARKERS[index % len(_MARKERS)]
            label, fill = (None, "none") if runout else (series, colour)
            axes.plot(*np.reshape(own, (-1, 2)).T, marker, color=colour, ms=5, mfc=fill, label=label)
    axes.set(xlim=limits, ylim=limits, xlabel="Predicted life at 97.7 % survival", ylabel="Tested life")
    axes.text(0.97, 0.03, "unsafe side", transform=axes.transAxes, ha="right", color=MUTED)
    axes.grid(color=RULE)
    figure.legend(loc="outside right upper", frameon=False, title="open: run-out")
    figure.savefig(path, metadata={"Software": None})
    return f"![Predicted against tested lives](../images/{path.name})"
