"""`aeeg-reviewer export`"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli import marks, reading
from reviewer.cli.options import Study
from reviewer.cli.reviewed import analysis_at, stored_review
from reviewer.cli.terminal import printable, progress_bar, warn
from reviewer.detection.model import load_model
from reviewer.errors import ReviewerError
from reviewer.marks.mark_list import Answers, MarkList
from reviewer.recording.recording import Recording
from reviewer.review.annotations import Annotations, to_write
from reviewer.review.copies import check_copy, write_with_signals
from reviewer.review.outputs import check_output, write_output


def export(
    files: Study,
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
    """Write a recording's marks and its review."""
    options = reading.read_options(time_zone, unit, code_page, channels)
    recording = reading.open_with_marks(files, options, encoding)
    is_copy = with_signals or bool(clip)
    if is_copy:
        check_copy(output, recording, is_clip=bool(clip))
    elif anonymous:
        raise ReviewerError("--anonymous is for signals; add --clip or --with-signals.")
    else:
        check_output(output, recording)
    found, warnings = marks.chosen_lists(
        recording, lists, Answers(day, times, encoding), beside=beside
    )
    warn(recording.name, warnings)
    annotations = _as_reviewed(recording, found, rejected=rejected)
    summary = annotations.summary
    if is_copy:
        with progress_bar(output.name) as progress:
            written = write_with_signals(
                output, recording, annotations, progress, clip=clip, anonymous=anonymous
            )
        warn(output.name, written.remarks)
        summary = written.summary
    else:
        write_output(output, recording, annotations)
    print(printable(f"{recording.name}: {summary}, written to {output}"))


def _as_reviewed(recording: Recording, lists: Sequence[MarkList], *, rejected: bool) -> Annotations:
    review, snapshot = stored_review(recording, lists)
    if not review.trail.changes:
        only_marks = [] if snapshot.kept else ["It has no review; only marks are written."]
        warn(recording.name, [*recording.warnings, *only_marks])
    else:
        try:
            analysis = analysis_at(review.place, recording, load_model(review.place.model))
        except ReviewerError as error:
            warn(recording.name, [f"Unreviewed detections are left out. {error}"])
        else:
            snapshot = replace(snapshot, analysis=analysis)
    findings = to_write(snapshot.listing, rejected=rejected)
    not_analysed = snapshot.not_analysed if review.trail.changes else []
    return Annotations(snapshot.marks, findings, not_analysed, snapshot.meanings)
