"""Writing a report, or one page of EEG, in the form that a file's name asks for."""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from pathlib import Path

from reviewer.marks.seizures import without_words
from reviewer.progress import Progress, part_of, unwatched
from reviewer.recording.montages import Chains
from reviewer.recording.page_settings import PageSettings
from reviewer.recording.recording import Recording
from reviewer.report.account import Account
from reviewer.report.anonymity import REMOVED
from reviewer.report.compose import compose
from reviewer.report.document import COLOURS, Document, Picture
from reviewer.report.figures.eeg import Sheet, draw_eeg
from reviewer.report.figures.pen import Pen
from reviewer.report.figures.raster import as_pdf, as_png
from reviewer.report.renderings import docx, html, pdf
from reviewer.review.outputs import check_is_no_recording, check_suffix
from reviewer.review.snapshot import Snapshot
from reviewer.storage import check_can_write, write_bytes
from reviewer.wording import listed

RENDERINGS = {".pdf": pdf.render, ".docx": docx.render, ".html": html.render}
PAGE_FORMATS: dict[str, Callable[[Picture, float], bytes]] = {
    ".png": partial(as_png, dpi=240),
    ".pdf": as_pdf,
}

_SLIDE_MM = (320.0, 180.0)
_SLIDE_MARGIN_MM = 5.0


def check_place(path: Path, recording: Recording, suffixes: Collection[str] = RENDERINGS) -> None:
    check_is_no_recording(path, recording)
    check_suffix(path, suffixes)
    check_can_write(path)


def write_report(path: Path, account: Account, progress: Progress = unwatched) -> list[str]:
    """Gives sentences about what to check in it."""
    check_place(path, account.recording)
    document = compose(account, part_of(progress, 0, 0.2))
    content = RENDERINGS[path.suffix.lower()](document, part_of(progress, 0.2, 1))
    progress(1)
    write_bytes(path, content)
    return list(remarks(account, document, path.suffix.lower()))


def remarks(account: Account, document: Document, suffix: str) -> Iterator[str]:
    if suffix == ".pdf" and (letters := pdf.beyond_its_font(document)):
        yield f"A PDF cannot show {listed(letters)} correctly; DOCX and HTML can."
    details, notes = account.details, (finding.note for finding in account.snapshot.kept)
    if account.is_anonymous and any(
        (details.impression, details.indication, details.medication, *notes)
    ):
        yield f"Read your own words: {REMOVED} stands for a name or date, and others may remain."


def write_page(
    path: Path, snapshot: Snapshot, start_s: float, settings: PageSettings, chains: Chains
) -> None:
    """In the shape of a slide, and with nothing that names the patient."""
    check_place(path, snapshot.recording, PAGE_FORMATS)
    listing, marks = snapshot.listing, without_words(snapshot.marks, snapshot.meanings)
    findings = [listing[place] for place in listing.between(start_s, start_s + settings.length_s)]
    events = [(finding.text, finding) for finding in findings]
    sheet = Sheet(snapshot.recording, start_s, settings, chains, marks, events)

    def draw(pen: Pen) -> None:
        draw_eeg(sheet, pen, pen.width_mm, pen.height_mm - 5)
        pen.text(pen.width_mm / 2, pen.height_mm - 1, sheet.caption, COLOURS.faint, align="centre")

    width_mm, height_mm = (side_mm - 2 * _SLIDE_MARGIN_MM for side_mm in _SLIDE_MM)
    picture = Picture(width_mm, height_mm, draw, "A page of EEG")
    write_bytes(path, PAGE_FORMATS[path.suffix.lower()](picture, _SLIDE_MARGIN_MM))
