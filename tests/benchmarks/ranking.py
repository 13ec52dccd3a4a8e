"""How many events must be read to reach all of an unseen patient's seizures, in each order.

docs/model-card.md has the command. The reader accepts what overlaps a marked seizure, and rejects
all else. Spliced background repeats, and so would its false events: each counts once.
"""

from dataclasses import replace
from functools import partial
from itertools import accumulate

import numpy as np

from reviewer.detection.events import EventArrays, threshold_presets
from reviewer.learning.splicing import splice_recording
from reviewer.recording.timeline import overlapping
from reviewer.review.finding_list import FindingList
from reviewer.review.findings import Verdict
from reviewer.review.ranking import Ranking, rank_findings
from tests.benchmarks.unseen import unseen_people

THRESHOLDS = {
    "Balanced": lambda own: own,
    "Sensitive": lambda own: threshold_presets(own)["Sensitive"],
    "Confidence 0.1, 1 channel": lambda own: replace(own, confidence=0.1, min_channels=1),
}


def sources(recording, onset_s, end_s):
    """The stretches of the real recording that a stretch of the spliced one is made of."""
    edges_s = accumulate((piece.duration_s for piece in recording.pieces), initial=0.0)
    for piece, edge_s in zip(recording.pieces, edges_s, strict=False):
        low_s, high_s = max(0, onset_s - edge_s), min(piece.duration_s, end_s - edge_s)
        if low_s < high_s:
            origin_s = piece.segment.start_s + piece.start_s
            yield origin_s + low_s, origin_s + high_s


def without_repeats(events, recording, seizures):
    kept, seen = overlapping(events.onsets_s, events.ends_s, seizures), []
    for index in np.flatnonzero(~kept):
        own = list(sources(recording, events.onsets_s[index], events.ends_s[index]))
        if not overlapping(*np.transpose(own), seen).any():
            kept[index] = True
            seen += own
    columns = (events.onsets_s, events.ends_s, events.confidences, events.votes)
    return EventArrays(*(column[kept] for column in columns), events.channels)


def read(events, seizures, choose):
    """Best first, until each detected seizure is reached. Gives each verdict and its suggestion."""
    stretches = np.c_[events.onsets_s, events.ends_s]
    left = [each for each in seizures if overlapping(*stretches.T, [each]).any()]
    judged = []
    while left:
        finding_list = FindingList(judged, events, [])
        ranking = choose(finding_list)
        index = int(np.where(finding_list.with_verdict(None), ranking.priorities, -np.inf).argmax())
        finding, like = finding_list[index], ranking.resembles[index]
        real = [s for s in seizures if s[0] < finding.end_s and s[1] > finding.onset_s]
        judged.append(replace(finding, verdict=Verdict.ACCEPTED if real else Verdict.REJECTED))
        left = [each for each in left if each not in real]
        yield judged[-1].verdict, finding_list[like].verdict if like >= 0 else None


def studies():
    for each in unseen_people(__doc__):
        if each.labels.seizures:
            recording, labels = splice_recording(each.recording, each.labels, each.random())
            yield recording, labels.seizures, each.score(recording)


def plainly(priorities):
    return Ranking(priorities, np.full(len(priorities), -1))


ORDERS = {
    "time": lambda scores, finding_list: plainly(-finding_list.onsets_s),
    "confidence": lambda scores, finding_list: plainly(finding_list.confidences),
    "verdicts": lambda scores, finding_list: rank_findings(finding_list, scores),
}


def main():
    patients = list(studies())
    for name, choose in THRESHOLDS.items():
        for order, ranked in ORDERS.items():
            verdicts = []
            for recording, seizures, scores in patients:
                events = scores.events_at(choose(scores.defaults))
                events = without_repeats(events, recording, seizures)
                verdicts += read(events, seizures, partial(ranked, scores))
            false = sum(verdict is Verdict.REJECTED for verdict, _ in verdicts)
            right = [verdict is suggested for verdict, suggested in verdicts if suggested]
            suggestions = f"; {sum(right)} of {len(right)} suggestions right" if right else ""
            print(f"{name}, by {order}: {len(verdicts)} read, {false} of them false{suggestions}")


if __name__ == "__main__":
    main()
