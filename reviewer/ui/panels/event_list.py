"""The side panel's list of events and marks, with its filter and the verdict buttons."""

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

_COLUMNS = tuple(SORT_KEYS)
_EVENT_COLUMN = _COLUMNS.index("Event")
_HEADING_TOOLTIPS = {
    "Conf.": "The detector's confidence that the event is a seizure, from 0 to 1.",
    "Ch.": "The number of channels that voted for a seizure.",
}
_FOLLOW_DELAY_MS = 400  # The list scrolls only once the page has stood still for this long.

_Index = QModelIndex | QPersistentModelIndex
_DISPLAY, _COLOUR = Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ForegroundRole
_ALIGNMENT, _TOOLTIP = Qt.ItemDataRole.TextAlignmentRole, Qt.ItemDataRole.ToolTipRole
_ALIGNMENTS = tuple(LEFT if name in ("Time", "Event") else RIGHT for name in _COLUMNS)
_ROOT = QModelIndex()


@dataclass(frozen=True)
class _RowContents:
    """The texts of one row, the colour of its Event cell, and its tooltip."""

    cells: tuple[str, ...]
    colour: str
    tooltip: str


class EventTableModel(QAbstractTableModel):
    """The Qt model of the list's rows, in the order that a `Selection` gives.

    A row's texts are made only when Qt asks for them, so that a long list costs little.
    """

    def __init__(self, parent: QWidget, study: Study, selection: Selection) -> None:
        super().__init__(parent)
        self._widget, self._study, self._selection = parent, study, selection
        self._rows = selection.rows
        """The index of each row's finding, or `~i` for the mark with index `i`."""
        self._contents_by_index: dict[int, _RowContents] = {}
        self._marks_and_theme: object = None
        """What the texts of the marks' rows were made from."""
        self._shows_days = study.recording.clock.day(study.recording.duration_s) > 1

    def refresh(self) -> None:
        """Take the selection's present rows, and forget the texts that may have changed."""
        self.beginResetModel()
        self._rows = self._selection.rows
        earlier, self._marks_and_theme = (
            self._marks_and_theme,
            (self._study.marks, theme_of(self._widget)),
        )
        keeps_marks = earlier == self._marks_and_theme  # A slider or a verdict changes no mark.
        self._contents_by_index = {
            index: each
            for index, each in self._contents_by_index.items()
            if keeps_marks and index < 0
        }
        self.endResetModel()

    def widest_time(self) -> str:
        """Return the text of the recording's last moment, which sets the Time column's width."""
        return self._format_time(self._study.recording.duration_s)

    def rowCount(self, parent: _Index = _ROOT) -> int:
        """Return the number of findings and marks that pass the filter."""
        return 0 if parent.isValid() else len(self._rows)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        """Return the number of columns, one for each entry of `SORT_KEYS`."""
        return len(_COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> object:
        """Return a column's heading or its tooltip. Rows have no headings."""
        if orientation is not Qt.Orientation.Horizontal:
            return None
        if role == _TOOLTIP:
            return _HEADING_TOOLTIPS.get(_COLUMNS[section])
        return _COLUMNS[section] if role == _DISPLAY else None

    def data(self, index: _Index, role: int = _DISPLAY) -> object:
        """Return a cell's text, alignment, colour or tooltip, or None for any other role."""
        if role == _DISPLAY:
            return self._contents(index.row()).cells[index.column()]
        if role == _ALIGNMENT:
            return _ALIGNMENTS[index.column()]
        if role == _COLOUR and index.column() == _EVENT_COLUMN:
            return QColor(self._contents(index.row()).colour)
        return plain_tooltip(self._contents(index.row()).tooltip) if role == _TOOLTIP else None

    def _contents(self, row: int) -> _RowContents:
        index = self._rows.item(row)
        if index not in self._contents_by_index:
            is_mark = index < 0
            contents = self._mark_contents(~index) if is_mark else self._finding_contents(index)
            self._contents_by_index[index] = contents
        return self._contents_by_index[index]

    def _finding_contents(self, index: int) -> _RowContents:
        finding = self._study.finding_list[index]
        confidence_and_channels = ("", "")
        if finding.confidence is not None:
            confidence_and_channels = (
                f"{finding.confidence:.2f}",
                str(len(finding.channels) or "–"),
            )
        is_to_check = self._study.finding_list.to_check[index]
        text = "Mark to check" if is_to_check else status_text(finding)
        tooltip = f"{text}\n{finding.note}".strip()
        if (ranking := self._selection.ranking) and ranking.resembles[index] >= 0:
            similar = self._study.finding_list[ranking.resembles[index]]
            text = f"Similar to {similar.status}"
            tooltip += (
                f"\nThis event has no verdict yet. It is most similar to the {similar.status} "
                f"event at {self._format_time(similar.onset_s)}."
            )
        text = f"✎ {text}" if finding.note else text
        cells = (
            self._format_time(finding.onset_s),
            _format_length(finding.duration_s),
            text,
            *confidence_and_channels,
        )
        return _RowContents(cells, theme_of(self._widget).finding_colour(finding), tooltip)

    def _mark_contents(self, index: int) -> _RowContents:
        mark = self._study.marks.all[index]
        cells = (
            self._format_time(mark.onset_s),
            _format_length(mark.duration_s),
            f"⚑ {one_line(mark.text)}",
            "",
            "",
        )
        return _RowContents(cells, theme_of(self._widget).mark, f"Clinician's mark: {mark.text}")

    def _format_time(self, time_s: float) -> str:
        clock = self._study.recording.clock
        return (f"D{clock.day(time_s)} " if self._shows_days else "") + clock.time_of_day(time_s)


def _format_length(duration_s: float) -> str:
    """Return a duration that fits the narrow Length column, or "" for an instant."""
    if duration_s >= 1000:
        return f"{duration_s / 60:.0f} min"
    decimals = 1 if duration_s < 10 else 0
    return f"{duration_s:.{decimals}f} s" if duration_s else ""


class EventList(QWidget):
    """A table of events and marks that keeps its selected rows in step with a `Selection`.

    Each of `verdict_actions` gets a button below the table, and `rank_action` a check box above.
    """

    def __init__(
        self,
        study: Study,
        selection: Selection,
        verdict_actions: Sequence[QAction],
        rank_action: QAction,
    ) -> None:
        super().__init__()
        self._study, self._selection = study, selection
        self._is_syncing = False
        """True while the selection is copied to or from the table, so it is not copied back."""
        self.model = EventTableModel(self, study, selection)
        self.table = self._make_table()
        self.filter = with_accessible_name(QComboBox(maxVisibleItems=len(FILTERS)), "Show")
        self.filter.addItems(list(FILTERS))
        self.reviewed_label = plain_label()
        self.ranked = QCheckBox(rank_action.text())
        self.ranked.setToolTip(rank_action.toolTip())
        self.ranked.clicked.connect(rank_action.trigger)

        top, bottom = QHBoxLayout(), QHBoxLayout()
        top.addWidget(self.filter)
        top.addStretch()
        top.addWidget(self.reviewed_label)
        for action in verdict_actions:
            # With a QToolButton's `setDefaultAction`, PySide would treat the window's action as
            # deleted once the button is.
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

        self.filter.currentTextChanged.connect(lambda name: selection.set_order(filter=name))
        self.table.horizontalHeader().sortIndicatorChanged.connect(self._sort)
        self.table.selectionModel().selectionChanged.connect(self._copy_selection_from_table)
        self.table.clicked.connect(self._copy_selection_from_table)
        selection.reordered.connect(self._refresh)
        selection.changed.connect(self._copy_selection_to_table)
        self._follow_delay = QTimer(self, singleShot=True, interval=_FOLLOW_DELAY_MS)
        self._follow_delay.timeout.connect(self._follow_page)
        study.page.moved.connect(self._follow_delay.start)
        study.list_changed.connect(self._follow_delay.start)
        self._refresh()

    def changeEvent(self, event: QEvent) -> None:
        """Colour the rows again when the theme changes."""
        if event.type() == QEvent.Type.PaletteChange:
            self._refresh()
            self._copy_selection_to_table()

    def _make_table(self) -> QTableView:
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
        for column, name in enumerate(_COLUMNS):
            widest = self.model.widest_time() if name == "Time" else name
            header.resizeSection(column, metrics.horizontalAdvance(widest) + 14)
        header.setSectionResizeMode(_EVENT_COLUMN, QHeaderView.ResizeMode.Stretch)
        return table

    def _sort(self, column: int, order: Qt.SortOrder) -> None:
        self._selection.set_order(
            key=_COLUMNS[column], descending=order is Qt.SortOrder.DescendingOrder, ranked=False
        )

    def _refresh(self) -> None:
        finding_list = self._study.finding_list
        scroll_position = self.table.verticalScrollBar().value()
        self.model.refresh()
        self.table.verticalScrollBar().setValue(scroll_position)
        so_far = " so far" if self._study.is_partial else ""
        self.reviewed_label.setText(
            f"{finding_list.reviewed:,} of {len(finding_list):,} reviewed{so_far}"
        )
        self.ranked.setChecked(self._selection.order.ranked)
        self.table.horizontalHeader().setSortIndicatorShown(not self.ranked.isChecked())

    def _follow_page(self) -> None:
        """Scroll to the first row on or after the page, unless a row is selected."""
        row = self._selection.row_at_page()
        if row is not None and not self.table.selectionModel().hasSelection():
            self.table.scrollTo(self.model.index(row, 0))

    def _copy_selection_from_table(self) -> None:
        if self._is_syncing:
            return
        ranges = self.table.selectionModel().selection()
        parts = (ranges.at(number) for number in range(ranges.size()))
        rows = sorted({row for part in parts for row in range(part.top(), part.bottom() + 1)})
        indices = self._selection.rows[rows].tolist()
        self._is_syncing = True
        findings = [self._study.finding_list[index] for index in indices if index >= 0]
        self._selection.select(findings, show=len(indices) == 1)
        if len(indices) == 1 and indices[0] < 0:  # The row is a mark.
            self._study.page.show_onset(self._study.marks.all[~indices[0]].onset_s)
        self._is_syncing = False

    def _copy_selection_to_table(self) -> None:
        if self._is_syncing:
            return
        rows = np.flatnonzero(np.isin(self._selection.rows, self._selection.indices)).tolist()
        chosen = QItemSelection()
        for row in rows:
            chosen.select(self.model.index(row, 0), self.model.index(row, len(_COLUMNS) - 1))
        current = self.model.index(rows[0], 0) if rows else QModelIndex()
        self._is_syncing = True
        self.table.selectionModel().setCurrentIndex(
            current, QItemSelectionModel.SelectionFlag.NoUpdate
        )
        self.table.selectionModel().select(chosen, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._is_syncing = False
        self.table.scrollTo(current)
