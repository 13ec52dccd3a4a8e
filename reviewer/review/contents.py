"""Defines what a review file holds. The field names of these dataclasses are the file's keys."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from reviewer.detection.events import Thresholds
from reviewer.documents import DocumentFormat
from reviewer.recording.clock import ClockChange
from reviewer.recording.options import Overrides
from reviewer.recording.page_settings import PageSettings
from reviewer.recording.recording import Patient
from reviewer.recording.timeline import Stretch, merge_stretches
from reviewer.review.trail import Change

_MAX_READABLE_PAGE_S = 60  # On a longer page a seizure can be overlooked.


@dataclass(frozen=True)
class ViewState:
    """The state in which the reviewer left a study, so that it opens the same way again."""

    position_s: float = 0.0
    page: PageSettings | None = None
    model: str | None = None
    """A shipped model's name or a model file's path. None stands for the default model."""
    thresholds: Thresholds | None = None
    """The thresholds on the sliders. None stands for the model's own."""
    seen: tuple[Stretch, ...] = ()
    """The time that the reviewer has viewed, in order."""
    overrides: Overrides = field(default_factory=Overrides)
    """The reviewer's corrections of the recording's unit, code page and labels."""


def with_page_viewed(seen: list[Stretch], start_s: float, length_s: float) -> list[Stretch]:
    """Return the viewed time with one more page, unless that page is too long to be read.

    `seen` is in order and has no overlaps. The stretches that touch the page are merged with it.
    """
    if length_s > _MAX_READABLE_PAGE_S:
        return seen
    page = (round(start_s, 3), round(start_s + length_s, 3))
    first = bisect_left(seen, page[0], key=lambda stretch: stretch[1])
    stop = bisect_right(seen, page[1], key=lambda stretch: stretch[0])
    return [*seen[:first], *merge_stretches([*seen[first:stop], page]), *seen[stop:]]


@dataclass(frozen=True, repr=False)
class ReportDetails:
    """The texts that a physician types for a study's report.

    The class has no `repr`, so that a patient's name cannot appear in a message by mistake.
    """

    patient: Patient | None = None
    """The patient as typed. None stands for the patient in the recording's header."""
    study_code: str | None = None
    """The study's code as typed. None stands for the code in the recording's header."""
    referrer: str = ""
    indication: str = ""
    medication: str = ""
    impression: str = ""
    reviewer: str = ""
    """The person who signs. If it is empty, the report names those who gave the verdicts."""
    reported_after: int | None = None
    """The number of changes that the audit trail held when a final report was last written.

    It is None if there has been no final report, or if the details have been edited since.
    """
    edited_at: datetime | None = None
    """The time of the last edit, or None if nothing has been typed."""


def newest_details(*versions: ReportDetails) -> ReportDetails:
    """Return the version of the details that was edited last."""
    return max(versions, key=lambda each: each.edited_at.timestamp() if each.edited_at else 0)


@dataclass(frozen=True)
class ReviewContents:
    """The whole content of a review file."""

    fingerprint: str
    records: int | None = field(default=None, kw_only=True)
    """The number of data records, from the recording's start, that the fingerprint covers.

    It is set only for a review that began while the recording could still grow.
    """
    place: ViewState = field(default_factory=ViewState)
    """The view state. Files store it under this key."""
    trail: tuple[Change, ...] = ()
    parts: dict[str, float] = field(default_factory=dict)
    """The start in seconds of each file of a study in many files, by the file's fingerprint."""
    details: ReportDetails = field(default_factory=ReportDetails)
    kept_for: tuple[str, ...] = ()
    """The recording's folders that still lack this work, because they could not be written to.

    Only the local copy of a review, which is kept on the user's own computer, lists any.
    """
    clock_changes: tuple[ClockChange, ...] = ()
    """The changes of the clocks, as for summer time, that applied at the last write."""
    cautions: tuple[str, ...] = ()
    """Warnings that the review's times may have moved. They are never removed."""

    @property
    def has_work(self) -> bool:
        """True if somebody has changed a finding or typed report details, and not only looked."""
        return bool(self.trail or self.details.edited_at)


FORMAT = DocumentFormat("review", 5, ReviewContents)
"""The review file's format. A new kind of finding or a new verdict needs a new version too."""


def merge_copies(copies: Sequence[ReviewContents]) -> ReviewContents:
    """Merge copies of a review, keeping all their changes and cautions, and the newest details.

    The rest comes from the copy with the longest trail, or from the last of several such copies.
    """
    changes = {change.key: change for copy in copies for change in copy.trail}
    longest = max(reversed(copies), key=lambda copy: len(copy.trail))
    details = newest_details(*(copy.details for copy in copies))
    cautions = tuple(dict.fromkeys(each for copy in copies for each in copy.cautions))
    return replace(longest, trail=tuple(changes.values()), details=details, cautions=cautions)
