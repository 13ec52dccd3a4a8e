"""The dialog in which users write, change and delete their own montages."""

from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QWidget,
)

from reviewer.errors import ReviewerError
from reviewer.recording import custom_montages
from reviewer.recording.montages import MONTAGES, LeadMontage
from reviewer.ui.state.page import Page
from reviewer.ui.widgets import plain_label
from reviewer.wording import format_count, format_list

_BUTTON = QDialogButtonBox.StandardButton
_HINT = (
    "Write each chain of derivations on its own line, for example:  Fp1-F7 F7-T7\n"
    "For the average reference, write:  C3-avg C4-avg"
)


class MontageEditor(QDialog):
    """A dialog that edits a montage as text, and checks it while the user types.

    The text starts as the page's montage, if that is a fixed list of leads. Only the user's own
    montages can be deleted.
    """

    def __init__(self, parent: QWidget, page: Page) -> None:
        super().__init__(parent)
        self.setWindowTitle("Custom montage")
        self._page = page
        current = page.settings.montage
        is_own, montage = current not in MONTAGES, page.montages[current]
        self.name = QLineEdit(current if is_own else "")
        self.text = QPlainTextEdit(tabChangesFocus=True)
        self.text.setMinimumWidth(460)
        self.remark = plain_label(wrap=True)
        self.buttons = QDialogButtonBox(_BUTTON.Save | _BUTTON.Cancel)
        self.delete = self.buttons.addButton("Delete", QDialogButtonBox.ButtonRole.DestructiveRole)
        self.delete.setEnabled(is_own)
        form = QFormLayout(self)
        form.addRow("&Name", self.name)
        form.addRow(plain_label(_HINT))
        form.addRow(self.text)
        form.addRow(self.remark)
        form.addRow(self.buttons)

        self.text.textChanged.connect(self._check_text)
        self.buttons.accepted.connect(self._save)
        self.buttons.rejected.connect(self.reject)
        self.delete.clicked.connect(self._delete)
        if isinstance(montage, LeadMontage):
            self.text.setPlainText(custom_montages.format_montage(montage))

    def _check_text(self) -> None:
        try:
            montage = custom_montages.parse_montage(self.text.toPlainText())
            chains = montage(self._page.recording.signals)
        except ReviewerError as error:
            self.remark.setText(str(error))
            return
        missing = [each.name for chain in chains for each in chain if not each.available]
        count = format_count(sum(map(len, chains)), "derivation")
        warning = f" This recording lacks {format_list(missing)}." if missing else ""
        self.remark.setText(f"The montage has {count}.{warning}")

    def _save(self) -> None:
        name = self.name.text().strip()
        try:
            custom_montages.save_montage(
                name, custom_montages.parse_montage(self.text.toPlainText())
            )
            self._page.set_custom_montages(dict(custom_montages.read_custom_montages()))
        except ReviewerError as error:
            self.remark.setText(str(error))
            return
        self._page.change_settings(montage=name)
        self.accept()

    def _delete(self) -> None:
        try:
            custom_montages.delete_montage(self._page.settings.montage)
            self._page.set_custom_montages(dict(custom_montages.read_custom_montages()))
        except ReviewerError as error:
            self.remark.setText(str(error))
            return
        self.accept()
