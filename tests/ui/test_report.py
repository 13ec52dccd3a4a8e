"""Tests of the report dialog, and of saving one page of EEG from the window."""

import pytest
from PIL import Image
from PySide6.QtWidgets import QFileDialog

from reviewer.errors import ReviewerError
from reviewer.report.figures.raster import page_sizes
from reviewer.report.letterhead import read_letterhead
from reviewer.review.file import ReviewFile
from tests.reports import pdf_pages, text_of
from tests.reviews import opened
from tests.ui.reader import pixels


@pytest.fixture
def save_as(monkeypatch, tmp_path):
    """Return a function that sets the file name and type that the Save dialog will give."""

    def answer(name, kind=""):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / name), kind))

    return answer


def test_typed_text_appears_in_the_preview_and_the_saved_report(reader, patient, tmp_path, save_as):
    reader.press("N A R R R Ctrl+P")
    dialog = reader.dialog()
    reader.type("One <b>seizure</b>.")
    reader.wait(lambda: dialog.preview.pdf and "One <b>" in pdf_pages(dialog.preview.pdf)[0])
    reader.wait(lambda: len(page_sizes(dialog.preview.pdf)) >= 4)
    assert (pixels(dialog.preview) == 255).all(axis=2).mean() > 0.4
    dialog.clinic_form.clinic.setPlainText("Test clinic")
    save_as("final", "Word document (*.docx)")
    reader.press("Alt+S")
    reader.wait(lambda: "Saved a report with 1 accepted seizure to final.docx" in reader.said)
    assert "One <b>seizure</b>." in text_of(tmp_path / "final.docx")
    assert opened(patient).details.impression == "One <b>seizure</b>."
    assert read_letterhead().clinic == "Test clinic"


def test_escape_cancels_the_writing_and_then_closes_with_nothing_lost(
    reader, patient, tmp_path, save_as
):
    reader.press("Ctrl+P")
    dialog = reader.dialog()
    save_as("a.html")
    dialog.buttons.accepted.emit()
    assert dialog.progress_bar.isVisible()
    reader.press("Escape")
    assert (dialog.isVisible(), dialog.progress_bar.isVisible()) == (True, False)
    dialog.study_form.impression.setPlainText("Unfinished")
    reader.press("Escape")
    assert opened(patient).details.impression == "Unfinished"
    assert not (tmp_path / "a.html").exists()


def test_the_dialog_stays_open_and_warns_if_typed_text_cannot_be_stored(reader, monkeypatch):
    def refuse(*_):
        raise ReviewerError("The disk is full.")

    reader.press("Ctrl+P")
    dialog = reader.dialog()
    monkeypatch.setattr(ReviewFile, "write", refuse)
    reader.type("Words")
    reader.press("Escape")
    assert dialog.isVisible()
    assert (
        dialog.error_label.text() == "The text that you typed could not be saved. The disk is full."
    )
    dialog.close()


def test_the_page_is_saved_as_it_is_shown(reader, tmp_path, save_as):
    reader.page.change_settings(montage="Average", sensitivity_uv_per_mm=15)
    reader.page.go_to(25)
    for name in ("talk.pdf", "talk.png"):
        save_as(name)
        reader.press("Ctrl+Shift+P")
    text = text_of(tmp_path / "talk.pdf")
    assert all(words in text for words in ("Montage: Average", "15 µV/mm", "Fp1-avg"))
    assert "<b>" not in text
    with Image.open(tmp_path / "talk.png") as image:
        assert image.width / image.height == pytest.approx(16 / 9, abs=0.01)
