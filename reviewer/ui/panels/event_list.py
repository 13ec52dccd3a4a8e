"""The list of events and marks, with its filter and the verdict buttons.

The rows of the event list, made only as they are looked at.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QEvent,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    QTimer,
)
from PySide6.QtGui import QAction, QColor
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QHeaderView,
    QPushButton,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from reviewer.review.order import FILTERS, SORT_KEYS
from reviewer.ui.drawing import LEFT, RIGHT, theme_of
from reviewer.ui.state.selection import Selection
from reviewer.ui.state.study import Study
from reviewer.ui.widgets import plain_label, plain_tooltip, status_text, with_accessible_name
from reviewer.wording import one_line

COLUMNS = tuple(SORT_KEYS)
EVENT_COLUMN = COLUMNS.index("Event")

Index = QModelIndex | QPersistentModelIndex
_DISPLAY, _COLOUR = Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ForegroundRole
_ALIGNMENT, _TOOLTIP = Qt.ItemDataRole.TextAlignmentRole, Qt.ItemDataRole.ToolTipRole
_ALIGNMENTS = tuple(LEFT if name in ("Time", "Event") else RIGHT for name in COLUMNS)
_ROOT = QModelIndex()


@dataclass(frozen=True)
class _Line:
    cells: tuple[str, ...]
    colour: str
    tooltip: str


class EventTable(QAbstractTableModel):
    def __init__(self, parent: QWidget, study: Study, selection: Selection) -> None:
        super().__init__(parent)
        self._widget, self._study, self._selection = parent, study, selection
        self._rows = selection.rows
        self._lines: dict[int, _Line] = {}
        self._shows_days = study.recording.clock.day(study.recording.duration_s) > 1

    def refresh(self) -> None:
        self.beginResetModel()
        self._rows = self._selection.rows
        self._lines.clear()
        self.endResetModel()

    def widest_time(self) -> str:
        return self._time(self._study.recording.duration_s)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self._rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> object:
        return (
            COLUMNS[section]
            if role == _DISPLAY and orientation is Qt.Orientation.Horizontal
            else None
        )

    def data(self, index: Index, role: int = _DISPLAY) -> object:
        if role == _DISPLAY:
            return self._line(index.row()).cells[index.column()]
        if role == _ALIGNMENT:
            return _ALIGNMENTS[index.column()]
        if role == _COLOUR and index.column() == EVENT_COLUMN:
            return QColor(self._line(index.row()).colour)
        return plain_tooltip(self._line(index.row()).tooltip) if role == _TOOLTIP else None

    def _line(self, row: int) -> _Line:
        if row not in self._lines:
            index = int(self._rows[row])
            self._lines[row] = self._finding_line(index) if index >= 0 else self._mark_line(~index)
        return self._lines[row]

    def _finding_line(self, index: int) -> _Line:
        finding = self._study.finding_list[index]
        figures = ("", "")
        if finding.confidence is not None:
            figures = (f"{finding.confidence:.2f}", str(len(finding.channels) or "–"))
        words = (
            "Mark to check" if self._study.finding_list.to_check[index] else status_text(finding)
        )
        tooltip = f"{words}\n{finding.note}".strip()
        if (ranking := self._selection.ranking) and ranking.resembles[index] >= 0:
            judged = self._study.finding_list[ranking.resembles[index]]
            words = f"Like {judged.status}"
            tooltip += f"\nNo verdict yet. Most like the {judged.status} event at "
            tooltip += f"{self._time(judged.onset_s)}."
        words = f"✎ {words}" if finding.note else words
        cells = (self._time(finding.onset_s), _length(finding.duration_s), words, *figures)
        return _Line(cells, theme_of(self._widget).finding_colour(finding), tooltip)

    def _mark_line(self, index: int) -> _Line:
        mark = self._study.marks.all[index]
        cells = (
            self._time(mark.onset_s),
            _length(mark.duration_s),
            f"⚑ {one_line(mark.text)}",
            "",
            "",
        )
        return _Line(cells, theme_of(self._widget).mark, f"Clinician's mark: {mark.text}")

    def _time(self, time_s: float) -> str:
        clock = self._study.recording.clock
        return (f"D{clock.day(time_s)} " if self._shows_days else "") + clock.time_of_day(time_s)


def _length(duration_s: float) -> str:
    if duration_s >= 1000:
        return f"{duration_s / 60:.0f} min"
    return f"{duration_s:.{int(duration_s < 10)}f} s" if duration_s else ""


_FOLLOW_AFTER_MS = 400


class EventList(QWidget):
    def __init__(
        self, study: Study, selection: Selection, buttons: Sequence[QAction], rank: QAction
    ) -> None:
        super().__init__()
        self._study, self._selection = study, selection
        self._mirroring = False  # While the table and the selection are being made to agree.
        self.model = EventTable(self, study, selection)
        self.table = self._table()
        self.filter = with_accessible_name(QComboBox(maxVisibleItems=len(FILTERS)), "Show")
        self.filter.addItems(list(FILTERS))
        self.tally = plain_label()
        self.ranked = QCheckBox(rank.text())
        self.ranked.setToolTip(rank.toolTip())
        self.ranked.clicked.connect(rank.trigger)

        top, bottom = QHBoxLayout(), QHBoxLayout()
        top.addWidget(self.filter)
        top.addStretch()
        top.addWidget(self.tally)
        for action in buttons:
            # Not `setDefaultAction`: PySide would take the window's action to die with the button.
            button = QPushButton(action.iconText())
            button.clicked.connect(action.trigger)
            bottom.addWidget(button)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(4)
        column.addLayout(top)
        column.addWidget(self.ranked)
        column.addWidget(self.table)
        column.addLayout(bottom)

        self.filter.currentTextChanged.connect(lambda name: selection.arrange(filter=name))
        self.table.horizontalHeader().sortIndicatorChanged.connect(self._sort)
        self.table.selectionModel().selectionChanged.connect(self._take_selection)
        self.table.clicked.connect(self._take_selection)
        selection.reordered.connect(self._refresh)
        selection.changed.connect(self._show_selection)
        self._following = QTimer(self, singleShot=True, interval=_FOLLOW_AFTER_MS)
        self._following.timeout.connect(self._follow_page)
        study.page.moved.connect(self._following.start)
        study.list_changed.connect(self._following.start)
        self._refresh()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._refresh()
            self._show_selection()

    def _table(self) -> QTableView:
        table = with_accessible_name(QTableView(showGrid=False, wordWrap=False), "Events")
        table.setModel(self.model)
        table.setTabKeyNavigation(False)
        table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        metrics, rows, header = self.fontMetrics(), table.verticalHeader(), table.horizontalHeader()
        rows.hide()
        rows.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        rows.setMinimumSectionSize(1)
        rows.setDefaultSectionSize(metrics.height() + 5)
        table.setMinimumHeight(5 * rows.defaultSectionSize())
        header.setHighlightSections(False)
        header.setSortIndicator(0, Qt.SortOrder.AscendingOrder)
        for column, name in enumerate(COLUMNS):
            widest = self.model.widest_time() if name == "Time" else name
            header.resizeSection(column, metrics.horizontalAdvance(widest) + 14)
        header.setSectionResizeMode(EVENT_COLUMN, QHeaderView.ResizeMode.Stretch)
        return table

    def _sort(self, column: int, order: Qt.SortOrder) -> None:
        self._selection.arrange(
            key=COLUMNS[column], descending=order is Qt.SortOrder.DescendingOrder, ranked=False
        )

    def _refresh(self) -> None:
        scrolled, finding_list = self.table.verticalScrollBar().value(), self._study.finding_list
        self.model.refresh()
        self.table.verticalScrollBar().setValue(scrolled)
        so_far = " so far" if self._study.is_partial else ""
        self.tally.setText(f"{finding_list.reviewed:,} of {len(finding_list):,} reviewed{so_far}")
        self.ranked.setChecked(self._selection.order.ranked)
        self.table.horizontalHeader().setSortIndicatorShown(not self.ranked.isChecked())

    def _follow_page(self) -> None:
        """With nothing selected, keep in sight what is on the page or comes next."""
        row = self._selection.row_at_page()
        if row is not None and not self.table.selectionModel().hasSelection():
            self.table.scrollTo(self.model.index(row, 0))

    def _take_selection(self) -> None:
        if self._mirroring:
            return
        ranges = self.table.selectionModel().selection()
        parts = (ranges.at(place) for place in range(ranges.size()))
        rows = sorted({row for part in parts for row in range(part.top(), part.bottom() + 1)})
        indices = self._selection.rows[rows].tolist()
        self._mirroring = True
        findings = [self._study.finding_list[index] for index in indices if index >= 0]
        self._selection.select(findings, show=len(indices) == 1)
        if len(indices) == 1 and indices[0] < 0:
            self._study.page.show_onset(self._study.marks.all[~indices[0]].onset_s)
        self._mirroring = False

    def _show_selection(self) -> None:
        if self._mirroring:
            return
        rows = np.flatnonzero(np.isin(self._selection.rows, self._selection.indices)).tolist()
        chosen = QItemSelection()
        for row in rows:
            chosen.select(self.model.index(row, 0), self.model.index(row, len(COLUMNS) - 1))
        current = self.model.index(rows[0], 0) if rows else QModelIndex()
        self._mirroring = True
        self.table.selectionModel().setCurrentIndex(
            current, QItemSelectionModel.SelectionFlag.NoUpdate
        )
        self.table.selectionModel().select(chosen, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._mirroring = False
        self.table.scrollTo(current)
