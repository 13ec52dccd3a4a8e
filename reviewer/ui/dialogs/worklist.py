"""The worklist's window. Closing it only hides it, and the analysis goes on."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QDialog,
    QFileDialog,
    QHBoxLayout,
    QPushButton,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from reviewer.ui.dialogs.standard import fill_table, new_table
from reviewer.ui.state.worklist import Worklist, WorklistRow
from reviewer.ui.widgets import plain_label, plain_tooltip, with_accessible_name

_HEADINGS = ("Study", "Folder", "Start", "Length", "State")
_INVITATION = "Add a folder. Its recordings are analysed one after another, and then open at once."


class WorklistDialog(QDialog):
    chosen = Signal(list)

    def __init__(self, parent: QWidget, model: str | None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Worklist")
        self.worklist = worklist = Worklist(self, model)
        self._items: dict[WorklistRow, QTreeWidgetItem] = {}
        self.table, self.message = (
            with_accessible_name(new_table(_HEADINGS), "Studies"),
            plain_label(wrap=True),
        )
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.table.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self._buttons, column = QHBoxLayout(), QVBoxLayout(self)
        self._button("&Add a folder…", self._add_folder)
        self._button("Add a folder as one &study…", self._add_study)
        self._remove = self._button("&Remove from the list", self._remove_selected)
        self.pause = self._button("&Pause", self._toggle_pause)
        self._buttons.addStretch()
        self._open = self._button("&Open", self._open_selected)
        self._button("Close", self.hide)
        column.addWidget(self.table)
        column.addWidget(self.message)
        column.addLayout(self._buttons)
        self.resize(QSize(1000, 560).boundedTo(parent.screen().availableSize()))

        self.table.itemActivated.connect(self._open_selected)
        self.table.itemSelectionChanged.connect(self._enable)
        worklist.list_changed.connect(self._fill)
        worklist.row_changed.connect(self._show_row)
        worklist.warned.connect(self.message.setText)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.message.setText("")
        self.worklist.refresh()
        self.table.setFocus()

    def _button(self, text: str, slot: Callable[[], object]) -> QPushButton:
        button = QPushButton(text, autoDefault=False)
        button.clicked.connect(lambda: slot())
        self._buttons.addWidget(button)
        return button

    def _selected(self) -> list[WorklistRow]:
        return [row for row, item in self._items.items() if item.isSelected()]

    def _cells(self, row: WorklistRow) -> tuple[str, ...]:
        first, status = row.study[0], row.status
        start, length = (status.start, status.length) if status else ("", "")
        return first.name, str(first.parent), start, length, self.worklist.state_of(row)

    def _fill(self) -> None:
        rows, selected, self._items = self.worklist.rows, self._selected(), {}
        self._items = dict(zip(rows, fill_table(self.table, map(self._cells, rows)), strict=True))
        for column, sample in ((2, "0000-00-00 00:00"), (3, "000 h 00 min")):
            self.table.setColumnWidth(column, self.fontMetrics().horizontalAdvance(sample) + 24)
        self.table.setColumnWidth(1, min(self.table.columnWidth(1), self.width() // 4))
        if current := next((row for row in (*selected, *rows) if row in self._items), None):
            self.table.setCurrentItem(self._items[current])
        if not (rows or self.message.text()):
            self.message.setText(_INVITATION)
        self._enable()

    def _show_row(self, row: WorklistRow) -> None:
        if item := self._items.get(row):
            for column, text in enumerate(self._cells(row)):
                item.setText(column, text)
                item.setToolTip(column, plain_tooltip(text))

    def _enable(self) -> None:
        self._open.setEnabled(len(self._selected()) == 1)
        self._remove.setEnabled(bool(self._selected()))

    def _ask_for_folder(self, title: str) -> Path | None:
        name = QFileDialog.getExistingDirectory(self, title)
        self.message.setText("")
        return Path(name) if name else None

    def _add_folder(self) -> None:
        if folder := self._ask_for_folder("Add each recording in a folder"):
            self.worklist.add_folder(folder)

    def _add_study(self) -> None:
        if folder := self._ask_for_folder("Add a folder whose files are one study"):
            self.worklist.add([(folder,)])

    def _remove_selected(self) -> None:
        self.worklist.remove(self._selected())

    def _toggle_pause(self) -> None:
        self.worklist.set_paused(not self.worklist.is_paused)
        self.pause.setText("Resu&me" if self.worklist.is_paused else "&Pause")

    def _open_selected(self) -> None:
        if rows := self._selected():
            self.hide()
            self.worklist.leave_to_window(rows[0])
            self.chosen.emit(list(rows[0].study))
