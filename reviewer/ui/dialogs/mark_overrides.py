"""Which texts of the clinicians' marks mean a seizure."""

from collections import Counter

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QLineEdit,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from reviewer.marks.classification import MarkClass, classify
from reviewer.review import edits
from reviewer.ui.dialogs.standard import fill_table, new_table
from reviewer.ui.state.study import Study
from reviewer.ui.widgets import plain_label
from reviewer.wording import one_line

_BUTTON = QDialogButtonBox.StandardButton
_MOST_ROWS = 1000
_TICKS = {
    MarkClass.TO_CHECK: Qt.CheckState.PartiallyChecked,
    MarkClass.SEIZURE: Qt.CheckState.Checked,
    MarkClass.NO_SEIZURE: Qt.CheckState.Unchecked,
}


class MarkOverridesDialog(QDialog):
    def __init__(self, parent: QWidget, study: Study) -> None:
        super().__init__(parent)
        self.setWindowTitle("Which marks are seizures")
        self._study, present = study, study.review.trail.meanings
        self._counts = Counter(mark.text for mark in study.marks.all)
        self._wanted = dict(present)
        ranks = {text: list(_TICKS).index(classify(text, present)) for text in self._counts}
        self._order = sorted(self._counts, key=lambda text: (ranks[text], text.casefold()))
        self.search = QLineEdit(placeholderText="Find a text", clearButtonEnabled=True)
        self.table = new_table(("Text", "Marks"))
        self.table.header().setStretchLastSection(False)
        self.table.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        buttons = QDialogButtonBox(_BUTTON.Ok | _BUTTON.Cancel)
        hint = (
            "Tick the texts that mean a seizure in this study. A box that is half filled is still "
            "to check. The marks keep their words."
        )
        column = QVBoxLayout(self)
        for widget in (plain_label(hint, wrap=True), self.search, self.table, buttons):
            column.addWidget(widget)
        self.resize(min(560, parent.width()), min(520, parent.height()))
        self.search.textChanged.connect(self._list)
        self.table.itemChanged.connect(self._note)
        buttons.accepted.connect(self._store)
        buttons.rejected.connect(self.reject)
        self._list("")

    def _list(self, words: str) -> None:
        self._shown = [t for t in self._order if words.casefold() in t.casefold()][:_MOST_ROWS]
        self.table.blockSignals(True)
        rows = ((one_line(text), f"{self._counts[text]:,}") for text in self._shown)
        for item, text in zip(fill_table(self.table, rows), self._shown, strict=True):
            item.setCheckState(0, _TICKS[classify(text, self._wanted)])
        self.table.blockSignals(False)

    def _note(self, item: QTreeWidgetItem) -> None:
        text = self._shown[self.table.indexOfTopLevelItem(item)]
        self._wanted[text] = item.checkState(0) is Qt.CheckState.Checked

    def _store(self) -> None:
        self._study.apply(edits.set_meanings(self._study.review.trail.meanings, self._wanted))
        self.accept()
