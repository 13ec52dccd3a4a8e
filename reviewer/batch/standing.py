"""How far a study has come, from waiting to reported."""

from dataclasses import dataclass, replace

from reviewer.batch.studies import Files
from reviewer.detection.detector import Detector
from reviewer.detection.model import load_model
from reviewer.progress import Progress, part_of
from reviewer.recording.timeline import total_s
from reviewer.review.additions import together
from reviewer.review.opening import open_study
from reviewer.review.review import Review
from reviewer.review.snapshot import Analysis, Snapshot
from reviewer.wording import counted, spoken_duration


@dataclass(frozen=True)
class Standing:
    start: str
    length: str
    events: int | None = None
    """None until it is analysed."""
    reviewed: int = 0
    is_reported: bool = False
    not_analysed_s: float = 0.0
    """With the gaps."""

    @property
    def state(self) -> str:
        if self.is_reported and self.events in (None, self.reviewed):
            return "Reported"
        if self.events is None:
            return "Waiting"
        lost = (
            f"; {spoken_duration(self.not_analysed_s)} not analysed" if self.not_analysed_s else ""
        )
        if self.reviewed:
            return f"{self.reviewed:,} of {self.events:,} reviewed{lost}"
        return f"Analysed: {counted(self.events, 'event')}{lost}"


def standing_of(
    study: Files, progress: Progress, *, model: str | None, threads: int | None = None
) -> Standing:
    """As the window would show it. Given `threads`, it analyses a study that is not cached."""
    recording = open_study(study)
    review = Review(recording)
    review.load()
    start = f"{recording.start:%Y-%m-%d %H:%M}" if recording.start else ""
    standing = Standing(
        start, spoken_duration(recording.duration_s), is_reported=review.is_reported
    )
    detector = Detector(recording, load_model(model or review.place.model))
    if not (threads or detector.is_cached):
        return standing
    scores = detector.score(jobs=threads, progress=part_of(progress, 0, 0.95))
    thresholds = review.place.thresholds if model in (None, review.place.model) else None
    marks = together(recording.read_marks(part_of(progress, 0.95, 1)), review.trail.marks)
    analysis = Analysis(detector.model, scores, thresholds or scores.defaults)
    snapshot = replace(Snapshot.of(recording, marks, review, ()), analysis=analysis)
    listing, lost_s = snapshot.listing, total_s([*recording.gaps, *snapshot.not_analysed])
    return replace(standing, events=len(listing), reviewed=listing.reviewed, not_analysed_s=lost_s)
