"""Writes a report, or one page of EEG, in the format that the file's suffix names."""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from pathlib import Path

from reviewer.marks.seizures import anonymise_marks
from reviewer.progress import Progress, ignore_progress, partial_progress
from reviewer.recording.montages import Chains
from reviewer.recording.page_settings import PageSettings
from reviewer.recording.recording import Recording
from reviewer.report.anonymity import REDACTED
from reviewer.report.compose import compose
from reviewer.report.data import ReportData
from reviewer.report.document import COLOURS, Document, Picture
from reviewer.report.figures.eeg import EegPage, draw_eeg
from reviewer.report.figures.raster import render_pdf, render_png
from reviewer.report.formats import docx, html, pdf
from reviewer.report.pen import Pen
from reviewer.review.outputs import check_is_no_recording, check_suffix
from reviewer.review.snapshot import StudySnapshot
from reviewer.storage import check_can_write, write_bytes
from reviewer.wording import format_list

REPORT_FORMATS = {".pdf": pdf.render, ".docx": docx.render, ".html": html.render}
"""The function that renders a report, for each file suffix."""
PAGE_FORMATS: dict[str, Callable[[Picture, float], bytes]] = {
    ".png": partial(render_png, dpi=240),
    ".pdf": render_pdf,
}
"""The function that renders a page of EEG with a margin in millimetres, for each file suffix."""

_SLIDE_MM = (320.0, 180.0)
_SLIDE_MARGIN_MM = 5.0


def check_report_path(
    path: Path, recording: Recording, suffixes: Collection[str] = REPORT_FORMATS
) -> None:
    """Raise `ReviewerError` if the path is a recording, has another suffix or is not writable."""
    check_is_no_recording(path, recording)
    check_suffix(path, suffixes)
    check_can_write(path)


def write_report(
    path: Path, report_data: ReportData, progress: Progress = ignore_progress
) -> list[str]:
    """Write a report, and return warnings about what the user should check in it.

    The file is written last, so a cancelled or failed run leaves an earlier report as it was.
    """
    check_report_path(path, report_data.recording)
    document = compose(report_data, partial_progress(progress, 0, 0.2))
    content = REPORT_FORMATS[path.suffix.lower()](document, partial_progress(progress, 0.2, 1))
    progress(1)
    write_bytes(path, content)
    return list(report_warnings(report_data, document, path.suffix.lower()))


def report_warnings(report_data: ReportData, document: Document, suffix: str) -> Iterator[str]:
    """Yield warnings about characters that a PDF cannot show, and names that may remain."""
    if suffix == ".pdf" and (letters := pdf.unprintable_letters(document)):
        yield (
            f"A PDF cannot show these characters correctly: {format_list(letters)}. "
            "Save the report as DOCX or HTML to keep them."
        )
    details = report_data.details
    notes = (finding.note for finding in report_data.snapshot.saved_findings)
    typed_texts = (details.impression, details.indication, details.medication, *notes)
    if report_data.is_anonymous and any(typed_texts):
        yield (
            "Check the text that you typed before you share this report. The program replaces "
            f"names and dates with {REDACTED}, but it may miss some."
        )


def write_page(
    path: Path, snapshot: StudySnapshot, start_s: float, settings: PageSettings, chains: Chains
) -> None:
    """Write one page of EEG as a 16:9 slide, with nothing on it that names the patient."""
    check_report_path(path, snapshot.recording, PAGE_FORMATS)
    finding_list, marks = snapshot.finding_list, anonymise_marks(snapshot.marks, snapshot.meanings)
    findings = [
        finding_list[index] for index in finding_list.between(start_s, start_s + settings.length_s)
    ]
    events = [(finding.text, finding) for finding in findings]
    page = EegPage(snapshot.recording, start_s, settings, chains, marks, events)

    def draw(pen: Pen) -> None:
        draw_eeg(page, pen, pen.width_mm, pen.height_mm - 5)
        pen.text(pen.width_mm / 2, pen.height_mm - 1, page.caption, COLOURS.faint, align="centre")

    width_mm, height_mm = (side_mm - 2 * _SLIDE_MARGIN_MM for side_mm in _SLIDE_MM)
    picture = Picture(width_mm, height_mm, draw, "A page of EEG")
    write_bytes(path, PAGE_FORMATS[path.suffix.lower()](picture, _SLIDE_MARGIN_MM))
