"""`aeeg-reviewer report`"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from reviewer.cli import marks, reading
from reviewer.cli.options import Confidence, MinChannels, MinDuration, Study
from reviewer.cli.reviewed import analysis_at, stored_review
from reviewer.cli.terminal import printable, progress_bar, tell, warn
from reviewer.detection.model import load_model
from reviewer.errors import ReviewerError
from reviewer.marks.mark_list import Answers
from reviewer.report.account import Account
from reviewer.report.letterhead import PAPERS_MM, Letterhead, read_logo, stored_letterhead
from reviewer.review.file import Place
from reviewer.review.snapshot import Snapshot

Value = TypeVar("Value")

_STORED = "as set in the window"


def _option(metavar: str, help_text: str, default: str = _STORED) -> Any:
    return typer.Option(metavar=metavar, help=help_text, show_default=default)


def report(
    files: Study,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT", help="A .pdf, .docx or .html file.")
    ],
    impression: Annotated[str | None, _option("TEXT", "The physician's impression.")] = None,
    reviewer: Annotated[str | None, _option("NAME", "Who signs.")] = None,
    patient_name: Annotated[str | None, _option("NAME", "In place of the header's.")] = None,
    patient_id: Annotated[str | None, _option("ID", "In place of the header's.")] = None,
    anonymous: Annotated[
        bool, typer.Option("--anonymous", help="Leave out the patient's identity and the dates.")
    ] = False,
    clinic: Annotated[str | None, _option("NAME", "For the first page.")] = None,
    logo: Annotated[Path | None, _option("PICTURE", "For the first page.")] = None,
    paper: Annotated[str | None, _option("SIZE", "A4 or Letter.")] = None,
    sections: Annotated[
        str | None,
        _option(
            "LIST", "Some of timeline, seizures, eeg, buttons, agreement, marks, method; or none."
        ),
    ] = None,
    model: Annotated[str | None, _option("NAME_OR_FILE", "The model.", "the review's")] = None,
    confidence: Confidence = None,
    min_channels: MinChannels = None,
    min_duration: MinDuration = None,
    lists: marks.Lists = None,
    beside: marks.Beside = True,
    day: marks.Day = None,
    times: marks.TimesAre = None,
    encoding: marks.Encoding = None,
    time_zone: reading.TimeZone = None,
    unit: reading.Unit = None,
    code_page: reading.CodePage = None,
    channels: reading.Channels = None,
) -> None:
    """Write a report of a recording's review."""
    from reviewer.report.writing import check_place, write_report

    options = reading.read_options(time_zone, unit, code_page, channels)
    recording = reading.open_with_marks(files, options, encoding)
    check_place(output, recording)
    letterhead = _with(
        _letterhead(),
        clinic=clinic,
        logo=logo and read_logo(logo),
        paper=None if paper is None else _paper(paper),
        left_out=None if sections is None else _all_but(sections),
    )
    found, warnings = marks.chosen_lists(
        recording, lists, Answers(day, times, encoding), beside=beside
    )
    warn(recording.name, warnings)
    review, snapshot = stored_review(recording, found)
    place = review.place if model in (None, review.place.model) else Place(model=model)
    snapshot = _analysed(snapshot, place, confidence, min_channels, min_duration)
    patient = _with(review.details.patient or recording.patient, name=patient_name, code=patient_id)
    details = _with(review.details, patient=patient, impression=impression, reviewer=reviewer)
    account = Account(snapshot, details, letterhead, anonymous)
    with progress_bar(output.name) as progress:
        remarks = write_report(output, account, progress)
    if account.is_final:
        review.note_reported(len(review.trail.changes))
        review.release()
    warn(output.name, remarks)
    print(printable(f"{recording.name}: {account.summary}, written to {output}"))


def _with(value: Value, **given: object) -> Value:
    """Changed in what was given."""
    changes = {name: each for name, each in given.items() if each is not None}
    return replace(value, **changes)  # type: ignore[type-var]


def _letterhead() -> Letterhead:
    try:
        return stored_letterhead()
    except ReviewerError as error:
        tell(f"The clinic's settings are left out. {error}")
        return Letterhead()


def _paper(name: str) -> str:
    if name.capitalize() not in PAPERS_MM:
        raise ReviewerError(f"The paper can be {' or '.join(PAPERS_MM)}, not {name}.")
    return name.capitalize()


def _all_but(sections: str) -> tuple[str, ...]:
    from reviewer.report.compose import SECTIONS

    chosen = set(sections.lower().replace(",", " ").split()) - {"none"}
    if unknown := sorted(chosen - set(SECTIONS)):
        raise ReviewerError(f"A report has no section {unknown[0]}; it has {', '.join(SECTIONS)}.")
    return tuple(name for name in SECTIONS if name not in chosen)


def _analysed(
    snapshot: Snapshot,
    place: Place,
    confidence: float | None,
    min_channels: int | None,
    min_duration_s: float | None,
) -> Snapshot:
    """A recording that the detector cannot analyse still has a report, which says so."""
    model = load_model(place.model)
    try:
        analysis = analysis_at(place, snapshot.recording, model)
    except ReviewerError as error:
        tell(str(error))
        return replace(snapshot, failure=str(error))
    thresholds = analysis.scores.thresholds(
        confidence,
        analysis.model.manifest.channel_threshold(min_channels, tell),
        min_duration_s,
        analysis.thresholds,
    )
    return replace(snapshot, analysis=replace(analysis, thresholds=thresholds))
