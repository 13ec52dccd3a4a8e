"""What is filled in for a report: the study's details, and the clinic's own settings."""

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

_PATIENT = {"name": "&Name", "code": "Patient &ID", "born": "&Born", "sex": "Se&x"}
_STUDY = {
    "study_code": "S&tudy",
    "referrer": "Re&ferred by",
    "indication": "In&dication",
    "medication": "&Medication",
    "reviewer": "&Reviewer",
}


class DetailsForm(QWidget):
    edited = Signal()

    def __init__(self, recording: Recording, details: ReportDetails, reviewers: str) -> None:
        super().__init__()
        self._recording = recording
        texts = vars(details) | vars(details.patient or recording.patient)
        if details.study_code is None:
            texts["study_code"] = recording.study_code
        form = QFormLayout(self)
        self.lines = {name: QLineEdit(texts[name], cursorPosition=0) for name in _PATIENT | _STUDY}
        for name, label in (_PATIENT | _STUDY).items():
            form.addRow(label, self.lines[name])
            self.lines[name].textEdited.connect(self.edited)
        self.lines["born"].setPlaceholderText("YYYY-MM-DD")
        self.lines["reviewer"].setPlaceholderText(reviewers)
        self.impression = QPlainTextEdit(tabChangesFocus=True, plainText=details.impression)
        self.impression.setPlaceholderText("If this stays empty, the report has lines to write on.")
        self.impression.textChanged.connect(self.edited)
        form.addRow("Im&pression", self.impression)

    def details(self) -> ReportDetails:
        """What is as in the header is not stored again."""
        texts = {name: line.text() for name, line in self.lines.items()}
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
    edited = Signal()
    refused = Signal(str)

    def __init__(self, letterhead: Letterhead) -> None:
        super().__init__()
        self.clinic = QPlainTextEdit(tabChangesFocus=True, plainText=letterhead.clinic)
        self.clinic.setPlaceholderText("Its name, and below that its address")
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
        left_out = tuple(name for name, box in self.sections.items() if not box.isChecked())
        return Letterhead(self.clinic.toPlainText(), self._logo, self.paper.currentText(), left_out)

    def _choose_logo(self) -> None:
        kinds = file_filter("Pictures", (".png", ".jpg", ".jpeg", ".gif", ".bmp", ".tif"))
        name, _ = QFileDialog.getOpenFileName(self, "The clinic's logo", "", kinds)
        try:
            if name:
                self._set_logo(read_logo(Path(name)))
        except ReviewerError as error:
            self.refused.emit(str(error))

    def _set_logo(self, logo: bytes) -> None:
        self._logo = logo
        self.remove_logo.setEnabled(bool(logo))
        self.edited.emit()
