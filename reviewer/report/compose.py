"""Puts a report together from its sections."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from reviewer.progress import Progress, unwatched
from reviewer.recording.plausibility import has_unknown_sides
from reviewer.report.account import Account
from reviewer.report.anonymity import anonymised
from reviewer.report.document import Block, Chapter, Document
from reviewer.report.letterhead import PAPERS_MM
from reviewer.report.sections.first_page import TITLE, first_page
from reviewer.report.sections.marks import agreement, button_presses, clinicians_marks
from reviewer.report.sections.method import method
from reviewer.report.sections.onsets import onset_pages
from reviewer.report.sections.seizures import seizure_tables
from reviewer.report.sections.timeline import timeline
from reviewer.wording import shortened


@dataclass(frozen=True)
class Section:
    title: str
    content: Callable[[Account], Iterable[Block | Chapter]]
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


def compose(account: Account, progress: Progress = unwatched) -> Document:
    if account.is_anonymous:
        snapshot, details = anonymised(account.snapshot, account.details)
        account = replace(account, snapshot=snapshot, details=details)
    patient = account.patient
    whose = (patient.name.strip(), patient.code.strip(), account.date_at(0))
    if not (patient.is_named or account.is_anonymous):
        whose = (account.recording.name, "", account.date_at(0))
    head = [TITLE, *(shortened(text, 45) for text in whose if text)]
    head += ["Left and right unknown"] * has_unknown_sides(account.recording)
    return Document(
        title=TITLE,
        running_head="  ·  ".join(head),
        stamp="DRAFT" if account.is_draft else "",
        paper_mm=PAPERS_MM[account.letterhead.paper],
        chapters=[Chapter(list(first_page(account))), *_chapters(account, progress)],
    )


def _chapters(account: Account, progress: Progress) -> Iterator[Chapter]:
    running: list[Block] = []
    pages = 0
    for name, section in SECTIONS.items():
        for piece in () if name in account.letterhead.left_out else section.content(account):
            progress(pages / (2 * len(account.entries) + 1))
            if isinstance(piece, Chapter):
                yield from [Chapter(running), piece] if running else [piece]
                running, pages = [], pages + 1
            else:
                running.append(piece)
    if running:
        yield Chapter(running)
