"""Provides the `export` command, which writes a study's marks and review to a file."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli import study_input
from reviewer.cli.options import StudyFiles
from reviewer.cli.terminal import print_warnings, printable, progress_bar
from reviewer.detection.model import load_model
from reviewer.errors import ReviewerError
from reviewer.marks.mark_list import ListOptions, MarkList
from reviewer.recording.recording import Recording
from reviewer.review.annotations import Annotations
from reviewer.review.copies import check_copy, write_with_signals
from reviewer.review.outputs import check_output, write_output


def export(
    files: StudyFiles,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT", help="A .edf, .tsv or .csv file.")
    ],
    rejected: Annotated[
        bool, typer.Option("--rejected", help="Include the rejected events.")
    ] = False,
    with_signals: Annotated[
        bool, typer.Option("--with-signals", help="Write an annotated copy of the recording.")
    ] = False,
    clip: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="START_S STOP_S", help="Write only this stretch, with its signals."),
    ] = None,
    anonymous: Annotated[
        bool,
        typer.Option("--anonymous", help="Remove the patient's identity and dates from a copy."),
    ] = False,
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
    """Write a recording's marks and reviewed events to a file."""
    options = study_input.read_options(time_zone, unit, code_page, channels)
    recording = study_input.open_with_marks(files, options, encoding)
    is_copy = with_signals or bool(clip)
    if is_copy:
        check_copy(output, recording, is_clip=bool(clip))
    elif anonymous:
        raise ReviewerError(
            "--anonymous applies only to a copy of the signals; add --clip or --with-signals."
        )
    else:
        check_output(output, recording)
    mark_lists, warnings = study_input.read_mark_lists(
        recording, lists, ListOptions(day, times, encoding), beside=beside
    )
    print_warnings(recording.name, warnings)
    annotations = _collect_annotations(recording, mark_lists, rejected=rejected)
    summary = annotations.summary
    if is_copy:
        with progress_bar(output.name) as progress:
            written = write_with_signals(
                output, recording, annotations, progress, clip=clip, anonymous=anonymous
            )
        print_warnings(output.name, written.remarks)
        summary = written.summary
    else:
        write_output(output, recording, annotations)
    print(printable(f"{recording.name}: {summary}, written to {output}"))


def _collect_annotations(
    recording: Recording, lists: Sequence[MarkList], *, rejected: bool
) -> Annotations:
    """Return the marks and the review. The detector runs only if a review has been begun."""
    review, snapshot = study_input.load_review(recording, lists)
    if not review.trail.changes:
        print_warnings(recording.name, recording.warnings)
        if not snapshot.saved_findings:
            print_warnings(recording.name, ["There is no review, so only the marks are written."])
        return replace(snapshot.annotations(rejected=rejected), not_analysed=[])
    try:
        model = load_model(review.view_state.model)
        detection = study_input.run_detector(recording, model, review.view_state)
    except ReviewerError as error:
        print_warnings(recording.name, [f"Unreviewed detections are not written. {error}"])
    else:
        snapshot = replace(snapshot, detection=detection)
    return snapshot.annotations(rejected=rejected)
