"""Stores which studies are on the user's worklist, and works out how far each has come.

Only the paths are stored. A study's status is read from its review and its cached scores.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from reviewer.analyses.table import StudyAnalyses
from reviewer.batch.studies import StudyPaths
from reviewer.detection.detector import Detector
from reviewer.detection.model import load_model
from reviewer.documents import DocumentFormat, decode_path, encode_path
from reviewer.errors import DamagedFileError
from reviewer.processing.runner import is_cached
from reviewer.progress import Progress, partial_progress
from reviewer.recording.timeline import total_s
from reviewer.review.finding_list import Detection
from reviewer.review.opening import open_study
from reviewer.review.review import Review
from reviewer.review.snapshot import StudySnapshot
from reviewer.review.study_marks import merge_marks
from reviewer.storage import data_folder
from reviewer.wording import format_count, format_duration


@dataclass(frozen=True)
class _StoredWorklist:
    studies: tuple[tuple[str, ...], ...] = ()


_FORMAT = DocumentFormat("worklist", 1, _StoredWorklist)


@dataclass(frozen=True)
class StudyStatus:
    """A study's row in the worklist, with its start and its length as texts."""

    start: str
    length: str
    events: int | None = None
    """The number of findings, or None if the study has not been analysed."""
    reviewed: int = 0
    """The number of findings that have a verdict."""
    is_reported: bool = False
    not_analysed_s: float = 0.0
    """The time that the detector could not analyse, including gaps."""

    @property
    def state(self) -> str:
        """The study's progress in words, from "Waiting" to "Reported"."""
        if self.is_reported and self.events in (None, self.reviewed):
            return "Reported"
        if self.events is None:
            return "Waiting"
        remark = ""
        if self.not_analysed_s:
            remark = f"; {format_duration(self.not_analysed_s)} not analysed"
        if self.reviewed:
            return f"{self.reviewed:,} of {self.events:,} reviewed{remark}"
        return f"Analysed: {format_count(self.events, 'event')}{remark}"


def read_worklist() -> list[StudyPaths]:
    """Return the studies on the worklist. Raises `ReviewerError` if its file cannot be read."""
    stored = _FORMAT.read(_worklist_path()) if _worklist_path().exists() else _StoredWorklist()
    return [tuple(Path(decode_path(name)) for name in study) for study in stored.studies if study]


def change_worklist(
    add: Sequence[StudyPaths] = (), remove: Sequence[StudyPaths] = ()
) -> list[StudyPaths]:
    """Add and remove studies, and return the new worklist.

    The file is read again first, so that two windows do not undo each other's changes. A damaged
    worklist is replaced by a new one.
    """
    try:
        before = read_worklist()
    except DamagedFileError:
        before = []
    added = (tuple(path.absolute() for path in study) for study in add)
    studies = [study for study in dict.fromkeys([*before, *added]) if study not in remove]
    _FORMAT.write(
        _worklist_path(),
        _StoredWorklist(tuple(tuple(map(encode_path, study)) for study in studies)),
    )
    return studies


def study_status(
    study: StudyPaths, progress: Progress, *, model: str | None, threads: int | None = None
) -> StudyStatus:
    """Return a study's status, with the same counts that its window would show.

    If `model` is None, the model that the review last used applies. A study whose scores are not
    cached is analysed if `threads` is given, and is otherwise reported as waiting.
    """
    recording = open_study(study)
    review = Review(recording)
    review.load()
    start = f"{recording.start:%Y-%m-%d %H:%M}" if recording.start else ""
    status = StudyStatus(
        start, format_duration(recording.duration_s), is_reported=review.is_reported
    )
    analyses = StudyAnalyses.of(recording, partial(load_model, model or review.view_state.model))
    detector = analyses.require_detector()
    if threads:
        results = analyses.run(jobs=threads, progress=partial_progress(progress, 0, 0.95))
        scores = results.require(Detector)
    elif is_cached(detector):
        scores = detector.score(progress=partial_progress(progress, 0, 0.95))
    else:
        return status
    thresholds = review.view_state.thresholds if model in (None, review.view_state.model) else None
    marks = merge_marks(
        recording.read_marks(partial_progress(progress, 0.95, 1)), review.trail.marks
    )
    detection = Detection(detector.model, scores, thresholds or scores.defaults)
    snapshot = replace(StudySnapshot.of(recording, marks, review, ()), detection=detection)
    finding_list = snapshot.finding_list
    not_analysed_s = total_s([*recording.gaps, *snapshot.not_analysed])
    return replace(
        status,
        events=len(finding_list),
        reviewed=finding_list.reviewed,
        not_analysed_s=not_analysed_s,
    )


def _worklist_path() -> Path:
    return data_folder() / "worklist.json"
