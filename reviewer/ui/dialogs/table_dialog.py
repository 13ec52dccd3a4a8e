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
        self.table = new_table(headings)
        fill_table(self.table, rows)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(self.table)
        layout.addWidget(buttons)
        width = sum(map(self.table.columnWidth, range(len(headings)))) + 50
        self.resize(min(max(width, 520), parent.width()), round(0.85 * parent.height()))


def new_table(headings: Sequence[str]) -> QTreeWidget:
    table = QTreeWidget()
    table.setRootIsDecorated(False)
    table.setAlternatingRowColors(True)
    table.setHeaderLabels(list(headings))
    return table


def fill_table(table: QTreeWidget, rows: Iterable[Sequence[str]]) -> list[QTreeWidgetItem]:
    table.clear()
    items = [QTreeWidgetItem(table, list(row)) for row in rows]
    for column in range(table.columnCount()):
        for item in items:
            item.setToolTip(column, plain_tooltip(item.text(column)))
        table.resizeColumnToContents(column)
        table.setColumnWidth(column, min(table.columnWidth(column) + 16, 440))
    return items
