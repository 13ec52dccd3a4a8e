"""The dialog in which a reviewer decides which texts of the clinicians' marks mean a seizure."""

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
_MAX_ROWS = 1000
# The table lists the classes in this order, so that the texts which need a decision come first.
_CHECK_STATES = {
    MarkClass.TO_CHECK: Qt.CheckState.PartiallyChecked,
    MarkClass.SEIZURE: Qt.CheckState.Checked,
    MarkClass.NO_SEIZURE: Qt.CheckState.Unchecked,
}
_HINT = (
    "Tick each text that means a seizure in this study. A half-filled box shows a text that may "
    "mean a seizure and needs your decision. The text of the marks is not changed."
)


class MarkOverridesDialog(QDialog):
    """A dialog that lists each distinct text of a study's marks, ticked if it means a seizure.

    OK stores all the changed ticks in the review as one edit.
    """

    def __init__(self, parent: QWidget, study: Study) -> None:
        super().__init__(parent)
        self.setWindowTitle("Which marks are seizures")
        self._study = study
        stored = study.review.trail.meanings
        self._counts = Counter(mark.text for mark in study.marks.all)
        self._meanings = dict(stored)
        ranks = {text: list(_CHECK_STATES).index(classify(text, stored)) for text in self._counts}
        self._sorted_texts = sorted(self._counts, key=lambda text: (ranks[text], text.casefold()))
        self.search = QLineEdit(placeholderText="Search the texts", clearButtonEnabled=True)
        self.table = new_table(("Text", "Number of marks"))
        self.table.header().setStretchLastSection(False)
        self.table.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        buttons = QDialogButtonBox(_BUTTON.Ok | _BUTTON.Cancel)
        column = QVBoxLayout(self)
        for widget in (plain_label(_HINT, wrap=True), self.search, self.table, buttons):
            column.addWidget(widget)
        self.resize(min(560, parent.width()), min(520, parent.height()))
        self.search.textChanged.connect(self._show_matches)
        self.table.itemChanged.connect(self._take_tick)
        buttons.accepted.connect(self._store)
        buttons.rejected.connect(self.reject)
        self._show_matches("")

    def _show_matches(self, query: str) -> None:
        matches = [text for text in self._sorted_texts if query.casefold() in text.casefold()]
        self._shown_texts = matches[:_MAX_ROWS]
        self.table.blockSignals(True)
        rows = ((one_line(text), f"{self._counts[text]:,}") for text in self._shown_texts)
        for item, text in zip(fill_table(self.table, rows), self._shown_texts, strict=True):
            item.setCheckState(0, _CHECK_STATES[classify(text, self._meanings)])
        self.table.blockSignals(False)

    def _take_tick(self, item: QTreeWidgetItem) -> None:
        text = self._shown_texts[self.table.indexOfTopLevelItem(item)]
        self._meanings[text] = item.checkState(0) is Qt.CheckState.Checked

    def _store(self) -> None:
        self._study.apply(edits.set_meanings(self._study.review.trail.meanings, self._meanings))
        self.accept()
