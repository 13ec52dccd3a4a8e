"""The two forms of the report dialog: the study's details, and the clinic's letterhead."""

from dataclasses import fields
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from reviewer.errors import ReviewerError
from reviewer.recording.recording import Patient, Recording
from reviewer.report.compose import SECTIONS
from reviewer.report.letterhead import PAPERS_MM, Letterhead, read_logo
from reviewer.review.contents import ReportDetails
from reviewer.ui.dialogs.standard import file_filter

_PATIENT_LABELS = {"name": "&Name", "code": "Patient &ID", "born": "&Born", "sex": "Se&x"}
_STUDY_LABELS = {
    "study_code": "S&tudy",
    "referrer": "Re&ferred by",
    "indication": "In&dication",
    "medication": "&Medication",
    "reviewer": "&Reviewer",
}


class ReportDetailsForm(QWidget):
    """The form for the patient's and study's details and the physician's impression.

    `reviewers` names the people who gave the verdicts. They sign unless another name is typed.
    """

    edited = Signal()
    """The signal that the user has changed a field."""

    def __init__(self, recording: Recording, details: ReportDetails, reviewers: str) -> None:
        super().__init__()
        self._recording = recording
        texts = vars(details) | vars(details.patient or recording.patient)
        if details.study_code is None:
            texts["study_code"] = recording.study_code
        form = QFormLayout(self)
        self.line_edits = {
            name: QLineEdit(texts[name], cursorPosition=0)
            for name in _PATIENT_LABELS | _STUDY_LABELS
        }
        for name, label in (_PATIENT_LABELS | _STUDY_LABELS).items():
            form.addRow(label, self.line_edits[name])
            self.line_edits[name].textEdited.connect(self.edited)
        self.line_edits["born"].setPlaceholderText("YYYY-MM-DD")
        self.line_edits["reviewer"].setPlaceholderText(reviewers)
        self.impression = QPlainTextEdit(tabChangesFocus=True, plainText=details.impression)
        self.impression.setPlaceholderText(
            "If you leave this empty, the report has blank lines to write on."
        )
        self.impression.textChanged.connect(self.edited)
        form.addRow("Im&pression", self.impression)

    def details(self) -> ReportDetails:
        """Return the details that the form holds.

        The patient and the study's code are None if they equal those in the recording's header, so
        that they are not stored a second time.
        """
        texts = {name: line.text() for name, line in self.line_edits.items()}
        patient = Patient(**{field.name: texts[field.name] for field in fields(Patient)})
        code = texts["study_code"]
        return ReportDetails(
            patient=None if patient == self._recording.patient else patient,
            study_code=None if code == self._recording.study_code else code,
            referrer=texts["referrer"],
            indication=texts["indication"],
            medication=texts["medication"],
            impression=self.impression.toPlainText(),
            reviewer=texts["reviewer"],
        )


class LetterheadForm(QWidget):
    """The form for the clinic's name, logo, paper size and choice of sections."""

    edited = Signal()
    """The signal that a setting has changed."""
    logo_refused = Signal(str)
    """The signal that a chosen file cannot be used as the logo, with a message that says why."""

    def __init__(self, letterhead: Letterhead) -> None:
        super().__init__()
        self.clinic = QPlainTextEdit(tabChangesFocus=True, plainText=letterhead.clinic)
        self.clinic.setPlaceholderText("The clinic's name, with its address on the next lines")
        self.clinic.setMaximumHeight(6 * self.fontMetrics().height())
        self.choose_logo = QPushButton("Choose a &logo…", autoDefault=False)
        self.remove_logo = QPushButton("Remove", autoDefault=False)
        self.paper = QComboBox()
        self.paper.addItems(list(PAPERS_MM))
        self.paper.setCurrentText(letterhead.paper)
        self.sections = {name: QCheckBox(section.title) for name, section in SECTIONS.items()}
        logo, sections, form = QHBoxLayout(), QVBoxLayout(), QFormLayout(self)
        logo.addWidget(self.choose_logo)
        logo.addWidget(self.remove_logo)
        for name, box in self.sections.items():
            box.setChecked(name not in letterhead.left_out)
            box.toggled.connect(self.edited)
            sections.addWidget(box)
        form.addRow("&Name", self.clinic)
        form.addRow("Logo", logo)
        form.addRow("&Paper", self.paper)
        form.addRow("Sections", sections)
        self._set_logo(letterhead.logo)
        self.clinic.textChanged.connect(self.edited)
        self.paper.currentTextChanged.connect(self.edited)
        self.choose_logo.clicked.connect(self._choose_logo)
        self.remove_logo.clicked.connect(lambda: self._set_logo(b""))

    def letterhead(self) -> Letterhead:
        """Return the letterhead that the form holds."""
        left_out = tuple(name for name, box in self.sections.items() if not box.isChecked())
        return Letterhead(self.clinic.toPlainText(), self._logo, self.paper.currentText(), left_out)

    def _choose_logo(self) -> None:
        kinds = file_filter("Pictures", (".png", ".jpg", ".jpeg", ".gif", ".bmp", ".tif"))
        name, _ = QFileDialog.getOpenFileName(self, "Choose the clinic's logo", "", kinds)
        try:
            if name:
                self._set_logo(read_logo(Path(name)))
        except ReviewerError as error:
            self.logo_refused.emit(str(error))

    def _set_logo(self, logo: bytes) -> None:
        self._logo = logo
        self.remove_logo.setEnabled(bool(logo))
        self.edited.emit()
