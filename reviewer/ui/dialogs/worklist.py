"""The dialog that shows the worklist, a queue of studies that are analysed in the background."""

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

_HEADINGS = ("Study", "Folder", "Start", "Length", "Status")
_EMPTY_HINT = (
    "The worklist is empty. Add a folder, and its recordings will be analysed one after another. "
    "An analysed study then opens without waiting."
)


class WorklistDialog(QDialog):
    """A dialog that lists the worklist's studies with their status, and opens one of them.

    Closing the dialog only hides it, and the analysis goes on.
    """

    chosen = Signal(list)
    """The signal that a study is to be opened. Its argument is the list of the study's paths."""

    def __init__(self, parent: QWidget, model: str | None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Worklist")
        self.worklist = worklist = Worklist(self, model)
        self._items: dict[WorklistRow, QTreeWidgetItem] = {}
        self.table = with_accessible_name(new_table(_HEADINGS), "Studies")
        self.message = plain_label(wrap=True)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.table.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self._buttons, column = QHBoxLayout(), QVBoxLayout(self)
        self._new_button("&Add a folder…", self._add_folder)
        self._new_button("Add a folder as one &study…", self._add_study)
        self._remove_button = self._new_button("&Remove from the list", self._remove_selected)
        self.pause = self._new_button("&Pause", self._toggle_pause)
        self._buttons.addStretch()
        self._open_button = self._new_button("&Open", self._open_selected)
        self._new_button("Close", self.hide)
        column.addWidget(self.table)
        column.addWidget(self.message)
        column.addLayout(self._buttons)
        self.resize(QSize(1000, 560).boundedTo(parent.screen().availableSize()))

        self.table.itemActivated.connect(self._open_selected)
        self.table.itemSelectionChanged.connect(self._update_buttons)
        worklist.list_changed.connect(self._fill_table)
        worklist.row_changed.connect(self._show_row)
        worklist.warned.connect(self.message.setText)

    def showEvent(self, event: QShowEvent) -> None:
        """Read the list and each study's status again, since they may have changed meanwhile."""
        super().showEvent(event)
        self.message.setText("")
        self.worklist.refresh()
        self.table.setFocus()

    def _new_button(self, text: str, slot: Callable[[], object]) -> QPushButton:
        button = QPushButton(text, autoDefault=False)
        button.clicked.connect(lambda: slot())
        self._buttons.addWidget(button)
        return button

    def _selected_rows(self) -> list[WorklistRow]:
        return [row for row, item in self._items.items() if item.isSelected()]

    def _cells(self, row: WorklistRow) -> tuple[str, ...]:
        first_path, status = row.study[0], row.status
        start, length = (status.start, status.length) if status else ("", "")
        return first_path.name, str(first_path.parent), start, length, self.worklist.state_text(row)

    def _fill_table(self) -> None:
        rows, selected = self.worklist.rows, self._selected_rows()
        self._items = {}  # Filling deletes the old items, and its signals must not reach them.
        self._items = dict(zip(rows, fill_table(self.table, map(self._cells, rows)), strict=True))
        # The start and the length may arrive later, so their columns are fitted to samples.
        for column, sample in ((2, "0000-00-00 00:00"), (3, "000 h 00 min")):
            self.table.setColumnWidth(column, self.fontMetrics().horizontalAdvance(sample) + 24)
        self.table.setColumnWidth(1, min(self.table.columnWidth(1), self.width() // 4))
        if current := next((row for row in (*selected, *rows) if row in self._items), None):
            self.table.setCurrentItem(self._items[current])
        if not (rows or self.message.text()):
            self.message.setText(_EMPTY_HINT)
        self._update_buttons()

    def _show_row(self, row: WorklistRow) -> None:
        if item := self._items.get(row):
            for column, text in enumerate(self._cells(row)):
                item.setText(column, text)
                item.setToolTip(column, plain_tooltip(text))

    def _update_buttons(self) -> None:
        self._open_button.setEnabled(len(self._selected_rows()) == 1)
        self._remove_button.setEnabled(bool(self._selected_rows()))

    def _ask_for_folder(self, title: str) -> Path | None:
        name = QFileDialog.getExistingDirectory(self, title)
        self.message.setText("")
        return Path(name) if name else None

    def _add_folder(self) -> None:
        if folder := self._ask_for_folder("Choose a folder of separate studies"):
            self.worklist.add_folder(folder)

    def _add_study(self) -> None:
        if folder := self._ask_for_folder("Choose a folder whose files together form one study"):
            self.worklist.add([(folder,)])

    def _remove_selected(self) -> None:
        self.worklist.remove(self._selected_rows())

    def _toggle_pause(self) -> None:
        self.worklist.set_paused(not self.worklist.is_paused)
        self.pause.setText("Resu&me" if self.worklist.is_paused else "&Pause")

    def _open_selected(self) -> None:
        if rows := self._selected_rows():
            self.hide()
            self.worklist.leave_to_window(rows[0])
            self.chosen.emit(list(rows[0].study))
