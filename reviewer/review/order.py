"""Which findings and marks a list shows, and in what order."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.recording.signals import Mask
from reviewer.review.finding_list import FindingList
from reviewer.review.findings import Verdict
from reviewer.review.ranking import Ranking
from reviewer.review.study_marks import MarkColumns

Rows = NDArray[np.intp]
"""A finding by its index in the listing, or a mark by its index `i` as `~i`."""


@dataclass(frozen=True)
class ListFilter:
    findings: Callable[[FindingList], Mask | bool]
    with_marks: bool = False


FILTERS = {
    "Events and marks": ListFilter(lambda finding_list: True, with_marks=True),
    "Events": ListFilter(lambda finding_list: True),
    "No verdict yet": ListFilter(lambda finding_list: finding_list.with_verdict(None)),
    "Marks to check": ListFilter(lambda finding_list: finding_list.to_check),
    "Accepted": ListFilter(lambda finding_list: finding_list.with_verdict(Verdict.ACCEPTED)),
    "Rejected": ListFilter(lambda finding_list: finding_list.with_verdict(Verdict.REJECTED)),
    "Unsure": ListFilter(lambda finding_list: finding_list.with_verdict(Verdict.UNSURE)),
    "Missed by the detector": ListFilter(lambda finding_list: finding_list.missed),
    "Not marked by a clinician": ListFilter(lambda finding_list: ~finding_list.marked),
    "Clinicians' marks": ListFilter(lambda finding_list: False, with_marks=True),
}

_VERDICT_ORDER = (None, Verdict.ACCEPTED, Verdict.UNSURE, Verdict.REJECTED)

# What each column sorts by: its values for the findings, and for the marks. NaN goes last.
SORT_KEYS: dict[str, Callable[[FindingList, MarkColumns], tuple[NDArray[np.number], ...]]] = {
    "Time": lambda finding_list, marks: (finding_list.onsets_s, marks.onsets_s),
    "Length": lambda finding_list, marks: (
        finding_list.ends_s - finding_list.onsets_s,
        marks.ends_s - marks.onsets_s,
    ),
    "Event": lambda finding_list, marks: (
        np.argmax([finding_list.with_verdict(verdict) for verdict in _VERDICT_ORDER], axis=0),
        len(_VERDICT_ORDER) + marks.text_ranks,
    ),
    "Conf.": lambda finding_list, marks: (finding_list.confidences, marks.onsets_s * np.nan),
    "Ch.": lambda finding_list, marks: (finding_list.channel_counts, marks.onsets_s * np.nan),
}


@dataclass(frozen=True)
class ListOrder:
    filter: str = "Events and marks"
    key: str = "Time"
    descending: bool = False
    ranked: bool = False
    """By the reviewer's verdicts, in place of the key."""

    @property
    def by_time(self) -> bool:
        return self.key == "Time" and not (self.descending or self.ranked)

    def rows(
        self, finding_list: FindingList, marks: MarkColumns, ranking: Ranking | None = None
    ) -> Rows:
        chosen = FILTERS[self.filter]
        of_findings, of_marks = SORT_KEYS[self.key](finding_list, marks)
        if ranking:
            of_findings, of_marks = -ranking.merits, marks.onsets_s * np.nan
        rows = np.concatenate([~np.arange(len(of_marks)), np.arange(len(of_findings))])
        shown = np.concatenate(
            [
                np.full(len(of_marks), chosen.with_marks),
                np.full(len(finding_list), chosen.findings(finding_list)),
            ]
        )
        keys = np.concatenate([of_marks, of_findings])[shown]
        return np.asarray(
            rows[shown][
                np.argsort(-keys if self.descending and not ranking else keys, kind="stable")
            ]
        )
