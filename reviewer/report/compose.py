"""Puts a report's document together from its sections."""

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
    """An optional part of a report."""

    title: str
    """The section's name in the report dialog."""
    content: Callable[[ReportData], Iterable[DocumentBlock | Chapter]]
    """The function that yields the content.

    A block continues on the page of the block before it. A chapter has its own pages.
    """


SECTIONS = {
    "timeline": Section("Timeline", timeline),
    "seizures": Section("Table of seizures", seizure_tables),
    "eeg": Section("EEG at each onset", onset_pages),
    "buttons": Section("Button presses", button_presses),
    "agreement": Section("Agreement with the marks", agreement),
    "marks": Section("The clinicians' marks", clinicians_marks),
    "method": Section("Method", method),
}
"""The sections that a clinic can leave out, in the order in which they are printed.

The keys are stored in the letterhead. The first page is not here, since it is always printed.
"""


def compose(report_data: ReportData, progress: Progress = ignore_progress) -> Document:
    """Return the document of a report, anonymised if `report_data` asks for that."""
    if report_data.is_anonymous:
        snapshot, details = anonymise(report_data.snapshot, report_data.details)
        report_data = replace(report_data, snapshot=snapshot, details=details)
    patient = report_data.patient
    identity = (patient.name.strip(), patient.code.strip(), report_data.date_at(0))
    if not (patient.is_named or report_data.is_anonymous):
        identity = (report_data.recording.name, "", report_data.date_at(0))
    head = [TITLE, *(shorten(text, 45) for text in identity if text)]
    if has_unknown_sides(report_data.recording):
        head.append("Left and right unknown")
    return Document(
        title=TITLE,
        running_head="  ·  ".join(head),
        stamp="DRAFT" if report_data.is_draft else "",
        paper_mm=PAPERS_MM[report_data.letterhead.paper],
        chapters=[Chapter(list(first_page(report_data))), *_chapters(report_data, progress)],
    )


def _chapters(report_data: ReportData, progress: Progress) -> Iterator[Chapter]:
    """Yield the chapters after the first page. Consecutive blocks are gathered into one chapter."""
    blocks: list[DocumentBlock] = []
    chapter_count = 0
    for name, section in SECTIONS.items():
        if name in report_data.letterhead.left_out:
            continue
        for item in section.content(report_data):
            # Each entry has at most two pages of EEG, and those pages take most of the time.
            progress(chapter_count / (2 * len(report_data.entries) + 1))
            if isinstance(item, Chapter):
                if blocks:
                    yield Chapter(blocks)
                yield item
                blocks = []
                chapter_count += 1
            else:
                blocks.append(item)
    if blocks:
        yield Chapter(blocks)
