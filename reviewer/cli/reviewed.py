"""A recording's stored review, for the commands that write it out."""

from collections.abc import Sequence

from reviewer.cli.terminal import progress_bar, warn
from reviewer.detection.detector import Detector
from reviewer.detection.model import Model
from reviewer.marks.mark_list import MarkList
from reviewer.marks.seizures import mark_warnings
from reviewer.recording.recording import Recording
from reviewer.review.additions import together
from reviewer.review.file import Place
from reviewer.review.review import Review
from reviewer.review.snapshot import Analysis, Snapshot


def stored_review(recording: Recording, lists: Sequence[MarkList]) -> tuple[Review, Snapshot]:
    """The snapshot has what the lists add, and no analysis yet."""
    review = Review(recording)
    review.load()
    warn(recording.name, review.new_warnings())
    marks = together(recording.marks, review.trail.marks)
    snapshot = Snapshot.of(recording, marks, review, review.place.seen)
    for each in lists:
        snapshot = snapshot.with_list(each)
    warn(recording.name, mark_warnings(snapshot.marks, snapshot.undecided_marks))
    return review, snapshot


def analysis_at(place: Place, recording: Recording, model: Model) -> Analysis:
    """With the thresholds that the reviewer had on show, so that unreviewed events stay."""
    with progress_bar(recording.name) as progress:
        scores = Detector(recording, model).score(progress=progress)
    warn(recording.name, (*recording.warnings, *scores.warnings))
    return Analysis(model, scores, place.thresholds or scores.defaults)
