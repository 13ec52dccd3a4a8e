"""A table to read, such as the audit trail or the sheet of keys.

How a dialog is put on show.

A few choices in the middle of the page, each a digit away.

The kinds of file that a file dialog offers.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QMenu,
    QMessageBox,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from reviewer.ui.widgets import plain_tooltip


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


def show_dialog(dialog: QDialog) -> None:
    """Without waiting for it, so that background work and a monitor's alarms go on."""
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.open()


def show_numbered_menu(
    parent: QWidget, choices: Mapping[str, str], choose: Callable[[str], object]
) -> None:
    """`choices` has the words for each value, and ten at most."""
    menu = QMenu(parent)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    for digit, (value, words) in zip("1234567890", choices.items(), strict=False):
        menu.addAction(f"&{digit}   {words}", partial(choose, value))
    menu.popup(parent.mapToGlobal(parent.rect().center()))


def file_filter(name: str, suffixes: Sequence[str]) -> str:
    patterns = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in suffixes)
    return f"{name} ({patterns});;All files (*)"


def ask_where_to_save(
    parent: QWidget, title: str, suggestion: Path, kinds: Mapping[str, str]
) -> Path | None:
    """`kinds` names each suffix. A name that has none of them gets that of the chosen kind."""
    suffixes = {f"{name} (*{suffix})": suffix for suffix, name in kinds.items()}
    name, kind = QFileDialog.getSaveFileName(parent, title, str(suggestion), ";;".join(suffixes))
    if not name or Path(name).suffix.lower() in kinds:
        return Path(name) if name else None
    path = Path(name + suffixes.get(kind, suggestion.suffix))
    if path.exists():  # The dialog knew another name, and so has not asked.
        answer = QMessageBox.question(
            parent, title, f"There is such a {path.suffix} file. Replace it?"
        )
        return path if answer == QMessageBox.StandardButton.Yes else None
    return path
