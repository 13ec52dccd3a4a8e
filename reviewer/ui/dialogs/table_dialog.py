"""A table to read, such as the audit trail or the sheet of keys."""

from collections.abc import Iterable, Sequence

from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from reviewer.ui.text import plain_tooltip


class TableDialog(QDialog):
    def __init__(
        self, parent: QWidget, title: str, headings: Sequence[str], rows: Iterable[Sequence[str]]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.table = QTreeWidget()
        self.table.setRootIsDecorated(False)
        self.table.setAlternatingRowColors(True)
        self.table.setHeaderLabels(list(headings))
        for row in rows:
            item = QTreeWidgetItem(self.table, list(row))
            for column, text in enumerate(row):
                item.setToolTip(column, plain_tooltip(text))
        for column in range(len(headings)):
            self.table.resizeColumnToContents(column)
            self.table.setColumnWidth(column, min(self.table.columnWidth(column) + 16, 440))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(self.table)
        layout.addWidget(buttons)
        width = sum(map(self.table.columnWidth, range(len(headings)))) + 50
        self.resize(min(max(width, 520), parent.width()), round(0.85 * parent.height()))
