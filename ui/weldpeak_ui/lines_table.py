"""The sortable table of lines, with a tick box for each."""

import math
from typing import Any

from qtpy.QtCore import QAbstractTableModel, QModelIndex, QSortFilterProxyModel, Qt
from qtpy.QtGui import QColor
from qtpy.QtWidgets import QHeaderView, QTreeView

from weldpeak.assessment import Line
from weldpeak.output import facts
from weldpeak.output.colours import MUTED
from weldpeak_ui.session import Session
from weldpeak_ui.theme import WARNING

Role = Qt.ItemDataRole

COLUMNS = ("line", "kind", "hfmi", "angle", "length", "stress", "life", "warnings")
_HEADERS = ("Line", "Kind", "HFMI", "Angle", "Length", "MPa", "Life, cycles", "\N{WARNING SIGN}")
_HFMI, _LIFE, _WARNINGS = (COLUMNS.index(name) for name in ("hfmi", "life", "warnings"))


class LinesModel(QAbstractTableModel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.session = session
        self.lines: tuple[Line, ...] = ()
        self._texts: list[dict[str, str]] = []

    def refresh(self) -> None:
        lines = self.session.assessment.lines if self.session.assessment else ()
        texts = [
            {name: text for (name, _), text in zip(facts.LINE_COLUMNS, facts.line_row(line), strict=True)}
            | {"kind": line.kind, "hfmi": "", "warnings": str(len(line.warnings) or "")}
            for line in lines
        ]
        self.beginResetModel()
        self.lines, self._texts = lines, texts
        self.endResetModel()

    def rowCount(self, parent: Any = None) -> int:
        return 0 if parent and parent.isValid() else len(self.lines)

    def columnCount(self, parent: Any = None) -> int:
        return len(COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        return {Role.DisplayRole: _HEADERS[section], Role.TextAlignmentRole: _alignment(section)}.get(Role(role))

    def flags(self, index: Any) -> Qt.ItemFlag:
        plain = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemNeverHasChildren
        return plain | Qt.ItemFlag.ItemIsUserCheckable if self._ticked(index) is not None else plain

    def data(self, index: Any, role: int = Role.DisplayRole) -> Any:
        line, column = self.lines[index.row()], index.column()
        match role:
            case Role.DisplayRole:
                return self._texts[index.row()][COLUMNS[column]]
            case Role.UserRole:
                return _sort_keys(line)[column]
            case Role.CheckStateRole if (ticked := self._ticked(index)) is not None:
                return Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked
            case Role.TextAlignmentRole:
                return _alignment(column)
            case Role.ForegroundRole if column == _WARNINGS or not line.critical:
                return QColor(WARNING if column == _WARNINGS else MUTED)
            case Role.ToolTipRole if column == 0:
                return "Untick an edge that is no weld."
            case Role.ToolTipRole:
                return "\n".join(notice.code for notice in line.warnings)
        return None

    def setData(self, index: Any, value: Any, role: int = Role.EditRole) -> bool:
        id, ticked = self.lines[index.row()].id, Qt.CheckState(value) == Qt.CheckState.Checked
        if index.column() == _HFMI:
            self.session.change_line(id, hfmi=None if ticked == self.session.settings.hfmi else ticked)
        else:
            self.session.change_line(id, skip=not ticked)
        return True

    def _ticked(self, index: Any) -> bool | None:
        """None for a cell without a box."""
        line, settings = self.lines[index.row()], self.session.settings
        if index.column() == _HFMI and line.kind == "toe":
            return settings.treats(line.id)
        return not settings.for_line(line.id).skip if index.column() == 0 else None


class LinesTable(QTreeView):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._lines = LinesModel(session)
        self._sorted = QSortFilterProxyModel(self)
        self._sorted.setSourceModel(self._lines)
        self._sorted.setSortRole(Role.UserRole)
        self.setModel(self._sorted)
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setSortingEnabled(True)
        self.sortByColumn(_LIFE, Qt.SortOrder.AscendingOrder)
        header = self.header()
        header.setStretchLastSection(False)
        header.setMinimumSectionSize(0)
        # Fixed by the longest likely text: measuring the contents would call back into Python for every cell.
        for column, widest in enumerate(("XXX 00", "rootX", "HFMI", "Angle", "Length", "raw 000.0", "", "00")):
            header.resizeSection(column, self.fontMetrics().horizontalAdvance(widest) + 12)
        header.setSectionResizeMode(_LIFE, QHeaderView.ResizeMode.Stretch)
        self.selectionModel().currentRowChanged.connect(self._chosen)
        session.changed.connect(self._refresh)
        session.picked.connect(self._follow_pick)

    def _refresh(self) -> None:
        scrolled = self.verticalScrollBar().value()
        self._lines.refresh()
        self._follow_pick()
        self.verticalScrollBar().setValue(scrolled)

    def _follow_pick(self) -> None:
        if point := self.session.point:
            row = [line.id for line in self._lines.lines].index(point.line)
            self.setCurrentIndex(self._sorted.mapFromSource(self._lines.index(row, 0)))

    def _chosen(self, index: QModelIndex) -> None:
        point = self.session.point
        if index.isValid() and point:
            line = self._lines.lines[self._sorted.mapToSource(index).row()]
            if line.id != point.line:
                self.session.pick_line(line.id)


def _alignment(column: int) -> Qt.AlignmentFlag:
    return Qt.AlignmentFlag.AlignVCenter | (
        Qt.AlignmentFlag.AlignLeft if column <= _HFMI else Qt.AlignmentFlag.AlignRight
    )


def _sort_keys(line: Line) -> tuple[Any, ...]:
    stress, life = (
        (line.critical.governing_mpa, min(line.critical.life_cycles, 1e300)) if line.critical else (-1.0, math.inf)
    )
    return line.id, line.kind, line.method, line.opening_angle_deg, line.length_mm, stress, life, len(line.warnings)
