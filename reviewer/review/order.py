"""Filters and sorts the findings and marks that the window's list shows."""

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
"""The rows of the list. A finding is its index `i` in the `FindingList`, and a mark is `~i`."""


@dataclass(frozen=True)
class ListFilter:
    """A choice of the findings that the list shows, and of whether it shows the marks."""

    findings: Callable[[FindingList], Mask | bool]
    """A function that returns a mask of the findings to show, or one value for all of them."""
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
"""The filters, by their labels in the window."""

_VERDICT_ORDER = (None, Verdict.ACCEPTED, Verdict.UNSURE, Verdict.REJECTED)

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
"""The list's columns, by their headings in the window.

Each function returns the values to sort by, for the findings and for the marks. NaN sorts last.
"""


@dataclass(frozen=True)
class ListOrder:
    """The list's present filter, a key of `FILTERS`, and its order, a key of `SORT_KEYS`."""

    filter: str = "Events and marks"
    key: str = "Time"
    descending: bool = False
    ranked: bool = False
    """True if the list is ranked by likeness to the judged findings, and not sorted by `key`."""

    @property
    def by_time(self) -> bool:
        """True if the list runs from the earliest row to the latest."""
        return self.key == "Time" and not (self.descending or self.ranked)

    def rows(
        self, finding_list: FindingList, marks: MarkColumns, ranking: Ranking | None = None
    ) -> Rows:
        """Return the rows to show, in order. A `ranking` takes the place of the sort key."""
        list_filter = FILTERS[self.filter]
        finding_keys, mark_keys = SORT_KEYS[self.key](finding_list, marks)
        if ranking:
            finding_keys, mark_keys = -ranking.priorities, marks.onsets_s * np.nan
        rows = np.concatenate([~np.arange(len(mark_keys)), np.arange(len(finding_keys))])
        is_shown = np.concatenate(
            [
                np.full(len(mark_keys), list_filter.with_marks),
                np.full(len(finding_list), list_filter.findings(finding_list)),
            ]
        )
        keys = np.concatenate([mark_keys, finding_keys])[is_shown]
        if self.descending and not ranking:
            keys = -keys
        return np.asarray(rows[is_shown][np.argsort(keys, kind="stable")])
