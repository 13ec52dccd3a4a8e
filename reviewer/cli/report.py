"""Provides the `report` command, which writes the report of a study's review."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from reviewer.cli import study_input
from reviewer.cli.options import Confidence, MinChannels, MinDuration, StudyFiles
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

_WINDOW_DEFAULT = "as set in the window"


def _stored_option(metavar: str, help_text: str, default: str = _WINDOW_DEFAULT) -> Any:
    """Return an option whose default is a stored value, which `default` describes."""
    return typer.Option(metavar=metavar, help=help_text, show_default=default)


def report(
    files: StudyFiles,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT", help="A .pdf, .docx or .html file.")
    ],
    impression: Annotated[str | None, _stored_option("TEXT", "The physician's impression.")] = None,
    reviewer: Annotated[
        str | None, _stored_option("NAME", "The name of the person who signs.")
    ] = None,
    patient_name: Annotated[
        str | None, _stored_option("NAME", "The patient's name, instead of the one in the file.")
    ] = None,
    patient_id: Annotated[
        str | None, _stored_option("ID", "The patient's ID, instead of the one in the file.")
    ] = None,
    anonymous: Annotated[
        bool, typer.Option("--anonymous", help="Leave out the patient's identity and the dates.")
    ] = False,
    clinic: Annotated[
        str | None, _stored_option("NAME", "The clinic's name, for the first page.")
    ] = None,
    logo: Annotated[
        Path | None, _stored_option("PICTURE", "The clinic's logo, for the first page.")
    ] = None,
    paper: Annotated[str | None, _stored_option("SIZE", "The paper size: A4 or Letter.")] = None,
    sections: Annotated[
        str | None,
        _stored_option(
            "LIST",
            "The optional sections to include, separated by commas: timeline, seizures, eeg, "
            "buttons, agreement, marks, method. Or give none.",
        ),
    ] = None,
    model: Annotated[
        str | None,
        _stored_option("NAME_OR_FILE", "The model to detect with.", "the review's model"),
    ] = None,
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
    letterhead = _with_given(
        _stored_letterhead(),
        clinic=clinic,
        logo=logo and read_logo(logo),
        paper=None if paper is None else _parse_paper(paper),
        left_out=None if sections is None else _sections_left_out(sections),
    )
    mark_lists, warnings = study_input.read_mark_lists(
        recording, lists, ListOptions(day, times, encoding), beside=beside
    )
    print_warnings(recording.name, warnings)
    review, snapshot = study_input.load_review(recording, mark_lists)
    view_state = review.view_state
    if model not in (None, view_state.model):
        view_state = ViewState(model=model)  # The stored thresholds belong to the stored model.
    snapshot = _with_detection(snapshot, view_state, confidence, min_channels, min_duration)
    patient = _with_given(
        review.details.patient or recording.patient, name=patient_name, code=patient_id
    )
    details = _with_given(review.details, patient=patient, impression=impression, reviewer=reviewer)
    report_data = ReportData(snapshot, details, letterhead, anonymous)
    with progress_bar(output.name) as progress:
        remarks = write_report(output, report_data, progress)
    if report_data.is_final:
        review.note_reported(len(review.trail.changes))
        review.release()
    print_warnings(output.name, remarks)
    print(printable(f"{recording.name}: {report_data.summary}, written to {output}"))


def _with_given(value: Value, **given: object) -> Value:
    """Return a copy of a dataclass with the given fields replaced, except those given as None."""
    changes = {name: each for name, each in given.items() if each is not None}
    return replace(value, **changes)  # type: ignore[type-var]


def _stored_letterhead() -> Letterhead:
    try:
        return read_letterhead()
    except ReviewerError as error:
        print_message(f"The report is written without the clinic's settings. {error}")
        return Letterhead()


def _parse_paper(name: str) -> str:
    if name.capitalize() not in PAPERS_MM:
        raise ReviewerError(f"The paper size must be {' or '.join(PAPERS_MM)}, not {name}.")
    return name.capitalize()


def _sections_left_out(sections: str) -> tuple[str, ...]:
    """Return the sections that the text of `--sections` does not name."""
    from reviewer.report.compose import SECTIONS

    chosen = set(sections.lower().replace(",", " ").split()) - {"none"}
    if unknown := sorted(chosen - set(SECTIONS)):
        raise ReviewerError(
            f"A report has no section {unknown[0]}; the sections are: {', '.join(SECTIONS)}."
        )
    return tuple(name for name in SECTIONS if name not in chosen)


def _with_detection(
    snapshot: StudySnapshot,
    view_state: ViewState,
    confidence: float | None,
    min_channels: int | None,
    min_duration_s: float | None,
) -> StudySnapshot:
    """Return the snapshot with the detector's results, or with the reason why there are none.

    A recording that the detector cannot analyse still gets a report, which says so.
    """
    model = load_model(view_state.model)
    try:
        detection = study_input.run_detector(snapshot.recording, model, view_state)
    except ReviewerError as error:
        print_message(str(error))
        return replace(snapshot, failure=str(error))
    min_channels = model.manifest.channel_threshold(min_channels, print_message)
    overrides = ThresholdOverrides(confidence, min_channels, min_duration_s)
    thresholds = detection.scores.thresholds(overrides, detection.thresholds)
    return replace(snapshot, detection=replace(detection, thresholds=thresholds))
