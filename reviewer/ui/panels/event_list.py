"""The list of events and marks, with its filter and the verdict buttons."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, QModelIndex, Qt, QTimer
from PySide6.QtGui import QAction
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

from reviewer.review.order import FILTERS
from reviewer.ui.panels.event_table import COLUMNS, EVENT_COLUMN, EventTable
from reviewer.ui.state.selection import Selection
from reviewer.ui.state.study import Study
from reviewer.ui.text import named, plain_label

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
        self.filter = named(QComboBox(maxVisibleItems=len(FILTERS)), "Show")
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
        study.relisted.connect(self._following.start)
        self._refresh()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._refresh()
            self._show_selection()

    def _table(self) -> QTableView:
        table = named(QTableView(showGrid=False, wordWrap=False), "Events")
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
        scrolled, listing = self.table.verticalScrollBar().value(), self._study.listing
        self.model.refresh()
        self.table.verticalScrollBar().setValue(scrolled)
        so_far = " so far" if self._study.is_partial else ""
        self.tally.setText(f"{listing.reviewed:,} of {len(listing):,} reviewed{so_far}")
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
        findings = [self._study.listing[index] for index in indices if index >= 0]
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
