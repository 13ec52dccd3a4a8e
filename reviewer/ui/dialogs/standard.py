"""The general dialogs and their parts: read-only tables, a numbered menu and file dialogs."""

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

_MIN_DIALOG_WIDTH_PX = 520
_MAX_COLUMN_WIDTH_PX = 440


class TableDialog(QDialog):
    """A dialog with one read-only table, such as the audit trail or the list of keys."""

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
        width = min(max(width, _MIN_DIALOG_WIDTH_PX), parent.width())
        self.resize(width, round(0.85 * parent.height()))


def new_table(headings: Sequence[str]) -> QTreeWidget:
    """Return an empty read-only table with these column headings."""
    table = QTreeWidget()
    table.setRootIsDecorated(False)
    table.setAlternatingRowColors(True)
    table.setHeaderLabels(list(headings))
    return table


def fill_table(table: QTreeWidget, rows: Iterable[Sequence[str]]) -> list[QTreeWidgetItem]:
    """Replace a table's rows, fit the columns to them, and return an item for each row.

    Each cell has its text as a tooltip, because a column's width is limited.
    """
    table.clear()
    items = [QTreeWidgetItem(table, list(row)) for row in rows]
    for column in range(table.columnCount()):
        for item in items:
            item.setToolTip(column, plain_tooltip(item.text(column)))
        table.resizeColumnToContents(column)
        table.setColumnWidth(column, min(table.columnWidth(column) + 16, _MAX_COLUMN_WIDTH_PX))
    return items


def show_dialog(dialog: QDialog) -> None:
    """Open a modal dialog, and have it deleted when it closes.

    The call returns at once, so that background work and a monitor's alarms go on.
    """
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.open()


def show_numbered_menu(
    parent: QWidget, choices: Mapping[str, str], choose: Callable[[str], object]
) -> None:
    """Open a menu in the middle of `parent`, in which a digit key picks an entry.

    `choices` has the text for each value, and only its first ten are shown. `choose` is called
    with the value that is picked.
    """
    menu = QMenu(parent)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    for digit, (value, text) in zip("1234567890", choices.items(), strict=False):
        menu.addAction(f"&{digit}   {text}", partial(choose, value))
    menu.popup(parent.mapToGlobal(parent.rect().center()))


def file_filter(name: str, suffixes: Sequence[str]) -> str:
    """Return a file dialog's filter for these suffixes, in lower or upper case, or all files."""
    patterns = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in suffixes)
    return f"{name} ({patterns});;All files (*)"


def ask_where_to_save(
    parent: QWidget, title: str, suggestion: Path, kinds: Mapping[str, str]
) -> Path | None:
    """Ask for the path of a file to write, and return it, or None if the user cancels.

    `kinds` has the name of each file type by its suffix. A typed name that has none of these
    suffixes gets the suffix of the chosen type.
    """
    suffix_by_filter = {f"{name} (*{suffix})": suffix for suffix, name in kinds.items()}
    filters = ";;".join(suffix_by_filter)
    name, chosen_filter = QFileDialog.getSaveFileName(parent, title, str(suggestion), filters)
    if not name:
        return None
    if Path(name).suffix.lower() in kinds:
        return Path(name)
    path = Path(name + suffix_by_filter.get(chosen_filter, suggestion.suffix))
    if not path.exists():
        return path
    # The file dialog saw the name without its suffix, so it has not asked about replacing. The
    # question leaves out the name, which a message box could take for markup.
    question = f"A {path.suffix} file with this name already exists. Do you want to replace it?"
    answer = QMessageBox.question(parent, title, question)
    return path if answer == QMessageBox.StandardButton.Yes else None
