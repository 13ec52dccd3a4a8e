"""Makes small reviews, for the tests of how they are stored."""

import math
from types import SimpleNamespace

from reviewer import open_recording
from reviewer.detection.events import Thresholds
from reviewer.recording.timeline import Segment
from reviewer.review import edits
from reviewer.review.findings import Finding, FindingSource, Verdict
from reviewer.review.review import Review

# Stands in for a recording in an edit that has nothing to do with gaps.
GAPLESS = SimpleNamespace(segments_between=lambda start_s, stop_s: [Segment(0, math.inf)])

FIRST, SECOND = (
    Finding(1, 3, FindingSource.DETECTOR, 0.9, ("a",)),
    Finding(5, 8, FindingSource.DETECTOR, 0.7),
)


def opened(path):
    """Return a recording's review, loaded."""
    review = Review(open_recording(path), "reader")
    review.load()
    return review


def reviewed(path):
    """Accept `FIRST` in a recording's review, and return the review with its lock released."""
    review = opened(path)
    review.apply(edits.judge([FIRST], Verdict.ACCEPTED), "hirpara", Thresholds(0.6, 12))
    review.release()
    return review


def verdicts(path):
    """Return the onset and status of each finding that is stored for a recording."""
    return [(finding.onset_s, finding.status) for finding in opened(path).trail.saved_findings]
