"""Puts a report together from its sections."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from reviewer.progress import Progress, ignore_progress
from reviewer.recording.plausibility import has_unknown_sides
from reviewer.report.anonymity import anonymise
from reviewer.report.data import ReportData
from reviewer.report.document import Chapter, Document, DocumentBlock
from reviewer.report.letterhead import PAPERS_MM
from reviewer.report.sections.first_page import TITLE, first_page
from reviewer.report.sections.marks import agreement, button_presses, clinicians_marks
from reviewer.report.sections.method import method
from reviewer.report.sections.onsets import onset_pages
from reviewer.report.sections.seizures import seizure_tables
from reviewer.report.sections.timeline import timeline
from reviewer.wording import shorten


@dataclass(frozen=True)
class Section:
    title: str
    content: Callable[[ReportData], Iterable[DocumentBlock | Chapter]]
    """Blocks run on from the section before; a chapter has its page to itself."""


SECTIONS = {
    "timeline": Section("Timeline", timeline),
    "seizures": Section("Table of seizures", seizure_tables),
    "eeg": Section("EEG at each onset", onset_pages),
    "buttons": Section("Button presses", button_presses),
    "agreement": Section("Agreement with the marks", agreement),
    "marks": Section("The clinicians' marks", clinicians_marks),
    "method": Section("Method", method),
}
"""Those that a clinic can leave out. The first page is always there."""


def compose(report_data: ReportData, progress: Progress = ignore_progress) -> Document:
    if report_data.is_anonymous:
        snapshot, details = anonymise(report_data.snapshot, report_data.details)
        report_data = replace(report_data, snapshot=snapshot, details=details)
    patient = report_data.patient
    whose = (patient.name.strip(), patient.code.strip(), report_data.date_at(0))
    if not (patient.is_named or report_data.is_anonymous):
        whose = (report_data.recording.name, "", report_data.date_at(0))
    head = [TITLE, *(shorten(text, 45) for text in whose if text)]
    head += ["Left and right unknown"] * has_unknown_sides(report_data.recording)
    return Document(
        title=TITLE,
        running_head="  ·  ".join(head),
        stamp="DRAFT" if report_data.is_draft else "",
        paper_mm=PAPERS_MM[report_data.letterhead.paper],
        chapters=[Chapter(list(first_page(report_data))), *_chapters(report_data, progress)],
    )


def _chapters(report_data: ReportData, progress: Progress) -> Iterator[Chapter]:
    running: list[DocumentBlock] = []
    pages = 0
    for name, section in SECTIONS.items():
        for piece in (
            () if name in report_data.letterhead.left_out else section.content(report_data)
        ):
            progress(pages / (2 * len(report_data.entries) + 1))
            if isinstance(piece, Chapter):
                yield from [Chapter(running), piece] if running else [piece]
                running, pages = [], pages + 1
            else:
                running.append(piece)
    if running:
        yield Chapter(running)
