"""Times a verdict at the start and at the end of a long review, beside rewriting the whole file.

python -m tests.benchmarks.verdicts
"""

import os
import statistics
import tempfile
import time
from pathlib import Path

from reviewer.detection.events import Thresholds
from reviewer.review import edits
from reviewer.review.contents import FORMAT
from reviewer.review.finding_list import Detection, study_findings
from reviewer.review.findings import Verdict
from reviewer.review.review import Review
from tests.lists import lasting
from tests.scores import scores_of

VERDICTS = 5000
TIMED = 100


def milliseconds(work, *arguments):
    began = time.perf_counter()
    work(*arguments)
    return 1000 * (time.perf_counter() - began)


def rewrite(path):
    """The baseline: read the review, and write it and its backup whole."""
    contents = FORMAT.read(path)
    for name in ("whole.json", "whole.json.bak"):
        FORMAT.write(path.with_name(name), contents)


def main(folder):
    os.environ["XDG_DATA_HOME"] = str(folder)
    review = Review(lasting(folder / "a.edf", 72), "reader")
    review.load()
    scores = scores_of(([[0.9] * 3] * 4 + [[0] * 3] * 16) * VERDICTS)
    detection = Detection(None, scores, Thresholds(0.6, 2))
    events, storing, listing = list(study_findings(detection=detection)), [], []
    print("| Median, in ms | Storing it | Listing the findings again | Rewriting the whole file |")
    print("| --- | --- | --- | --- |")
    for number, event in enumerate(events, 1):
        storing.append(milliseconds(review.apply, edits.judge([event], Verdict.REJECTED)))
        listing.append(milliseconds(study_findings, review.trail.saved_findings, None, detection))
        if number in (TIMED, 2000, VERDICTS):
            whole = [milliseconds(rewrite, review.path) for _ in range(5)]
            cells = (
                f"{statistics.median(each[-TIMED:]):.1f}" for each in (storing, listing, whole)
            )
            print(f"| Verdicts {number - TIMED + 1:,}–{number:,} | {' | '.join(cells)} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
