"""Writing a report, or one page of EEG, in the form that a file's name asks for."""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from pathlib import Path

from reviewer.marks.seizures import anonymise_marks
from reviewer.progress import Progress, ignore_progress, partial_progress
from reviewer.recording.montages import Chains
from reviewer.recording.page_settings import PageSettings
from reviewer.recording.recording import Recording
from reviewer.report.anonymity import REMOVED
from reviewer.report.compose import compose
from reviewer.report.data import ReportData
from reviewer.report.document import COLOURS, Document, Picture
from reviewer.report.figures.eeg import EegPage, draw_eeg
from reviewer.report.figures.pen import Pen
from reviewer.report.figures.raster import as_pdf, as_png
from reviewer.report.formats import docx, html, pdf
from reviewer.review.outputs import check_is_no_recording, check_suffix
from reviewer.review.snapshot import StudySnapshot
from reviewer.storage import check_can_write, write_bytes
from reviewer.wording import format_list

RENDERINGS = {".pdf": pdf.render, ".docx": docx.render, ".html": html.render}
PAGE_FORMATS: dict[str, Callable[[Picture, float], bytes]] = {
    ".png": partial(as_png, dpi=240),
    ".pdf": as_pdf,
}

_SLIDE_MM = (320.0, 180.0)
_SLIDE_MARGIN_MM = 5.0


def check_report_path(
    path: Path, recording: Recording, suffixes: Collection[str] = RENDERINGS
) -> None:
    check_is_no_recording(path, recording)
    check_suffix(path, suffixes)
    check_can_write(path)


def write_report(
    path: Path, report_data: ReportData, progress: Progress = ignore_progress
) -> list[str]:
    """Gives sentences about what to check in it."""
    check_report_path(path, report_data.recording)
    document = compose(report_data, partial_progress(progress, 0, 0.2))
    content = RENDERINGS[path.suffix.lower()](document, partial_progress(progress, 0.2, 1))
    progress(1)
    write_bytes(path, content)
    return list(report_warnings(report_data, document, path.suffix.lower()))


def report_warnings(report_data: ReportData, document: Document, suffix: str) -> Iterator[str]:
    if suffix == ".pdf" and (letters := pdf.unprintable_letters(document)):
        yield f"A PDF cannot show {format_list(letters)} correctly; DOCX and HTML can."
    details, notes = (
        report_data.details,
        (finding.note for finding in report_data.snapshot.saved_findings),
    )
    if report_data.is_anonymous and any(
        (details.impression, details.indication, details.medication, *notes)
    ):
        yield f"Read your own words: {REMOVED} stands for a name or date, and others may remain."


def write_page(
    path: Path, snapshot: StudySnapshot, start_s: float, settings: PageSettings, chains: Chains
) -> None:
    """In the shape of a slide, and with nothing that names the patient."""
    check_report_path(path, snapshot.recording, PAGE_FORMATS)
    finding_list, marks = snapshot.finding_list, anonymise_marks(snapshot.marks, snapshot.meanings)
    findings = [
        finding_list[place] for place in finding_list.between(start_s, start_s + settings.length_s)
    ]
    events = [(finding.text, finding) for finding in findings]
    sheet = EegPage(snapshot.recording, start_s, settings, chains, marks, events)

    def draw(pen: Pen) -> None:
        draw_eeg(sheet, pen, pen.width_mm, pen.height_mm - 5)
        pen.text(pen.width_mm / 2, pen.height_mm - 1, sheet.caption, COLOURS.faint, align="centre")

    width_mm, height_mm = (side_mm - 2 * _SLIDE_MARGIN_MM for side_mm in _SLIDE_MM)
    picture = Picture(width_mm, height_mm, draw, "A page of EEG")
    write_bytes(path, PAGE_FORMATS[path.suffix.lower()](picture, _SLIDE_MARGIN_MM))
