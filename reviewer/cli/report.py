"""`aeeg-reviewer report`"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from reviewer.cli import study_input
from reviewer.cli.options import Confidence, MinChannels, MinDuration, StudyFiles
from reviewer.cli.study_input import detect_as_reviewed, stored_review
from reviewer.cli.terminal import print_message, print_warnings, printable, progress_bar
from reviewer.detection.events import ThresholdOverrides
from reviewer.detection.model import load_model
from reviewer.errors import ReviewerError
from reviewer.marks.mark_list import ListOptions
from reviewer.report.data import ReportData
from reviewer.report.letterhead import PAPERS_MM, Letterhead, read_letterhead, read_logo
from reviewer.review.contents import ViewState
from reviewer.review.snapshot import StudySnapshot

Value = TypeVar("Value")

_STORED = "as set in the window"


def _option(metavar: str, help_text: str, default: str = _STORED) -> Any:
    return typer.Option(metavar=metavar, help=help_text, show_default=default)


def report(
    files: StudyFiles,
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
    lists: study_input.MarkLists = None,
    beside: study_input.UseSidecars = True,
    day: study_input.MarksDay = None,
    times: study_input.MarksTimes = None,
    encoding: study_input.MarksEncoding = None,
    time_zone: study_input.TimeZone = None,
    unit: study_input.Unit = None,
    code_page: study_input.CodePage = None,
    channels: study_input.ChannelLabels = None,
) -> None:
    """Write a report of a recording's review."""
    from reviewer.report.writing import check_report_path, write_report

    options = study_input.read_options(time_zone, unit, code_page, channels)
    recording = study_input.open_with_marks(files, options, encoding)
    check_report_path(output, recording)
    letterhead = _with(
        _letterhead(),
        clinic=clinic,
        logo=logo and read_logo(logo),
        paper=None if paper is None else _paper(paper),
        left_out=None if sections is None else _all_but(sections),
    )
    found, warnings = study_input.read_mark_lists(
        recording, lists, ListOptions(day, times, encoding), beside=beside
    )
    print_warnings(recording.name, warnings)
    review, snapshot = stored_review(recording, found)
    place = (
        review.view_state if model in (None, review.view_state.model) else ViewState(model=model)
    )
    snapshot = _analysed(snapshot, place, confidence, min_channels, min_duration)
    patient = _with(review.details.patient or recording.patient, name=patient_name, code=patient_id)
    details = _with(review.details, patient=patient, impression=impression, reviewer=reviewer)
    report_data = ReportData(snapshot, details, letterhead, anonymous)
    with progress_bar(output.name) as progress:
        remarks = write_report(output, report_data, progress)
    if report_data.is_final:
        review.note_reported(len(review.trail.changes))
        review.release()
    print_warnings(output.name, remarks)
    print(printable(f"{recording.name}: {report_data.summary}, written to {output}"))


def _with(value: Value, **given: object) -> Value:
    """Changed in what was given."""
    changes = {name: each for name, each in given.items() if each is not None}
    return replace(value, **changes)  # type: ignore[type-var]


def _letterhead() -> Letterhead:
    try:
        return read_letterhead()
    except ReviewerError as error:
        print_message(f"The clinic's settings are left out. {error}")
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
    snapshot: StudySnapshot,
    place: ViewState,
    confidence: float | None,
    min_channels: int | None,
    min_duration_s: float | None,
) -> StudySnapshot:
    """A recording that the detector cannot analyse still has a report, which says so."""
    model = load_model(place.model)
    try:
        detection = detect_as_reviewed(place, snapshot.recording, model)
    except ReviewerError as error:
        print_message(str(error))
        return replace(snapshot, failure=str(error))
    min_channels = model.manifest.channel_threshold(min_channels, print_message)
    overrides = ThresholdOverrides(confidence, min_channels, min_duration_s)
    thresholds = detection.scores.thresholds(overrides, detection.thresholds)
    return replace(snapshot, detection=replace(detection, thresholds=thresholds))
