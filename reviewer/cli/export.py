"""`aeeg-reviewer export`"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli import study_input
from reviewer.cli.options import StudyFiles
from reviewer.cli.study_input import detect_as_reviewed, stored_review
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
    rejected: Annotated[bool, typer.Option("--rejected", help="Add the rejected events.")] = False,
    with_signals: Annotated[
        bool, typer.Option("--with-signals", help="Write an annotated copy of the recording.")
    ] = False,
    clip: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="START_S STOP_S", help="Write just that stretch, with its signals."),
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
    """Write a recording's marks and its review."""
    options = study_input.read_options(time_zone, unit, code_page, channels)
    recording = study_input.open_with_marks(files, options, encoding)
    is_copy = with_signals or bool(clip)
    if is_copy:
        check_copy(output, recording, is_clip=bool(clip))
    elif anonymous:
        raise ReviewerError("--anonymous is for signals; add --clip or --with-signals.")
    else:
        check_output(output, recording)
    found, warnings = study_input.read_mark_lists(
        recording, lists, ListOptions(day, times, encoding), beside=beside
    )
    print_warnings(recording.name, warnings)
    annotations = _as_reviewed(recording, found, rejected=rejected)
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


def _as_reviewed(recording: Recording, lists: Sequence[MarkList], *, rejected: bool) -> Annotations:
    review, snapshot = stored_review(recording, lists)
    if not review.trail.changes:
        only_marks = (
            [] if snapshot.saved_findings else ["It has no review; only marks are written."]
        )
        print_warnings(recording.name, [*recording.warnings, *only_marks])
    else:
        try:
            detection = detect_as_reviewed(
                review.view_state, recording, load_model(review.view_state.model)
            )
        except ReviewerError as error:
            print_warnings(recording.name, [f"Unreviewed detections are left out. {error}"])
        else:
            snapshot = replace(snapshot, detection=detection)
    annotations = snapshot.annotations(rejected=rejected)
    return annotations if review.trail.changes else replace(annotations, not_analysed=[])
