"""`aeeg-reviewer export`"""

from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli.detect import scored
from reviewer.cli.terminal import printable, progress_bar, warn
from reviewer.detection.model import load_model
from reviewer.errors import ReviewerError
from reviewer.recording.formats import open_recording
from reviewer.recording.recording import Recording
from reviewer.review.annotations import Annotations, to_write
from reviewer.review.listing import Listing
from reviewer.review.outputs import check_output, write_output, write_with_signals
from reviewer.review.review import Review


def export(
    file: Path,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT", help="A .edf, .tsv or .csv file.")
    ],
    rejected: Annotated[bool, typer.Option("--rejected", help="Add the rejected events.")] = False,
    with_signals: Annotated[
        bool, typer.Option("--with-signals", help="Write an annotated copy of the recording.")
    ] = False,
) -> None:
    """Write a recording's marks and its review."""
    recording = open_recording(file)
    if not with_signals:
        check_output(output)
    annotations = _as_reviewed(recording, rejected=rejected)
    if with_signals:
        with progress_bar(output.name) as progress:
            write_with_signals(output, recording, annotations, progress)
    else:
        write_output(output, recording, annotations)
    print(printable(f"{file.name}: {annotations.summary}, written to {output}"))


def _as_reviewed(recording: Recording, *, rejected: bool) -> Annotations:
    """With the detections that the reviewer had on show, so that unreviewed ones stay."""
    review = Review(recording)
    review.load()
    if not review.trail.changes:
        warn(
            recording.path.name, [*recording.warnings, "It has no review; only marks are written."]
        )
        return Annotations(recording.marks)
    try:
        scores = scored(recording, load_model(review.place.model))
    except ReviewerError as error:
        warn(recording.path.name, [f"Unreviewed detections are left out. {error}"])
        return Annotations(recording.marks, to_write(review.trail.kept, rejected=rejected))
    thresholds = review.place.thresholds or scores.defaults
    listing = Listing(review.trail.kept, scores.events_at(thresholds), [])
    findings = to_write(listing, rejected=rejected)
    return Annotations(recording.marks, findings, scores.not_analysed(thresholds))
