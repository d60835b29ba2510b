"""The plots under the view. A click on the stress plot picks the nearest node."""

from typing import Any

import numpy as np
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure
from qtpy.QtGui import QResizeEvent

from weldpeak.output import facts
from weldpeak.output.load_plots import plot_cycles, plot_damage
from weldpeak.output.plots import plot_band, plot_line
from weldpeak.output.section_plot import plot_local_solution
from weldpeak_ui.session import Session

# In inches. Fixed margins halve the time of a redraw against a layout engine.
_LEFT, _RIGHT, _BOTTOM, _TOP, _BETWEEN = 0.72, 0.16, 0.45, 0.34, 0.68
_ROUND_SECTION = 0.9
_SHARES = {2: (0.6, 0.4), 3: (0.38, 0.31, 0.31)}


class Plots(FigureCanvasQTAgg):
    def __init__(self, session: Session) -> None:
        super().__init__(Figure())
        self.session = session
        self.along, self.cycles, self.band, self.section = self.figure.subplots(1, 4)
        self.setMinimumSize(420, 170)
        self.mpl_connect("button_press_event", self._clicked)
        session.changed.connect(self._refresh)
        session.picked.connect(self._refresh)
        self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._refresh()  # the legends take as many columns as fit

    def _refresh(self) -> None:
        assessment, point = self.session.assessment, self.session.point
        self.setVisible(point is not None)
        variable = bool(assessment and assessment.table.lives.spectrum)
        drawing = facts.drawing(assessment, point) if assessment else None
        self._arrange(variable, drawing is not None)
        if assessment and point:
            for axes in self.figure.axes:
                if axes.get_visible():
                    axes.clear()
            line = assessment.line(point.line)
            (plot_damage if variable and len(line.table.node) > 1 else plot_line)(self.along, line, point)
            if self.band.get_visible():
                plot_band(self.band, assessment, point)
            if variable:
                plot_cycles(self.cycles, assessment, point)
            if drawing:
                plot_local_solution(self.section, drawing, point)
            self.draw_idle()

    def _arrange(self, with_cycles: bool, with_section: bool) -> None:
        width, height = np.maximum(self.figure.get_size_inches(), [4, 1])
        side = min(height - _BOTTOM - _TOP, width / 5)
        # Four plots do not fit: the section takes the place of the band.
        shown = [self.along, *[self.cycles] * with_cycles, *[self.band] * (not (with_cycles and with_section))]
        free = width - _LEFT - _BETWEEN * (len(shown) - 1) - _RIGHT - with_section * (side + _ROUND_SECTION)
        widths = free * np.array(_SHARES[len(shown)])
        lefts = _LEFT + np.cumsum([0, *(widths + _BETWEEN)])
        places = dict(zip(shown, zip(lefts, widths, strict=False), strict=False))
        if with_section:
            places[self.section] = lefts[-1] - _BETWEEN + _ROUND_SECTION / 2, side
        for axes in self.figure.axes:
            axes.set_visible(axes in places)
        for axes, (left, across) in places.items():
            axes.set_position((left / width, _BOTTOM / height, across / width, 1 - (_BOTTOM + _TOP) / height))

    def _clicked(self, event: Any) -> None:
        assessment, point = self.session.assessment, self.session.point
        if assessment and point and event.inaxes is self.along:
            rows = np.flatnonzero(assessment.table.line == point.line)
            self.session.pick(int(rows[np.abs(assessment.table.position_mm[rows] - event.xdata).argmin()]))
