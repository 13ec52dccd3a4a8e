"""Which findings and marks a list shows, and in what order."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.marks.classification import is_button_press
from reviewer.recording.timeline import Mark
from reviewer.review.findings import Verdict
from reviewer.review.listing import Listing, Mask
from reviewer.review.ranking import Ranking

Rows = NDArray[np.intp]
"""A finding by its index in the listing, or a mark by its index `i` as `~i`."""


class MarkColumns:
    """The clinicians' marks as columns, since there can be tens of thousands."""

    def __init__(self, marks: Sequence[Mark] = ()) -> None:
        self.all = marks
        self.onsets_s = np.array([mark.onset_s for mark in marks], np.float64)
        self.ends_s = np.array([mark.end_s for mark in marks], np.float64)
        self.is_button = np.array([is_button_press(mark.text) for mark in marks], bool)
        ranks = {text: rank for rank, text in enumerate(sorted({mark.text for mark in marks}))}
        self.text_ranks = np.array([ranks[mark.text] for mark in marks], np.float64)

    def between(self, start_s: float, stop_s: float) -> list[Mark]:
        indices = np.flatnonzero((self.onsets_s <= stop_s) & (self.ends_s >= start_s))
        return [self.all[index] for index in indices.tolist()]


@dataclass(frozen=True)
class Filter:
    findings: Callable[[Listing], Mask | bool]
    with_marks: bool = False


FILTERS = {
    "Events and marks": Filter(lambda listing: True, with_marks=True),
    "Events": Filter(lambda listing: True),
    "No verdict yet": Filter(lambda listing: listing.having(None)),
    "Marks to check": Filter(lambda listing: listing.to_check),
    "Accepted": Filter(lambda listing: listing.having(Verdict.ACCEPTED)),
    "Rejected": Filter(lambda listing: listing.having(Verdict.REJECTED)),
    "Unsure": Filter(lambda listing: listing.having(Verdict.UNSURE)),
    "Missed by the detector": Filter(lambda listing: listing.missed),
    "Not marked by a clinician": Filter(lambda listing: ~listing.marked),
    "Clinicians' marks": Filter(lambda listing: False, with_marks=True),
}

_VERDICT_ORDER = (None, Verdict.ACCEPTED, Verdict.UNSURE, Verdict.REJECTED)

# What each column sorts by: its values for the findings, and for the marks. NaN goes last.
SORT_KEYS: dict[str, Callable[[Listing, MarkColumns], tuple[NDArray[np.number], ...]]] = {
    "Time": lambda listing, marks: (listing.onsets_s, marks.onsets_s),
    "Length": lambda listing, marks: (
        listing.ends_s - listing.onsets_s,
        marks.ends_s - marks.onsets_s,
    ),
    "Event": lambda listing, marks: (
        np.argmax([listing.having(verdict) for verdict in _VERDICT_ORDER], axis=0),
        len(_VERDICT_ORDER) + marks.text_ranks,
    ),
    "Conf.": lambda listing, marks: (listing.confidences, marks.onsets_s * np.nan),
    "Ch.": lambda listing, marks: (listing.channel_counts, marks.onsets_s * np.nan),
}


@dataclass(frozen=True)
class Order:
    filter: str = "Events and marks"
    key: str = "Time"
    descending: bool = False
    ranked: bool = False
    """By the reviewer's verdicts, in place of the key."""

    @property
    def by_time(self) -> bool:
        return self.key == "Time" and not (self.descending or self.ranked)

    def rows(self, listing: Listing, marks: MarkColumns, ranking: Ranking | None = None) -> Rows:
        chosen = FILTERS[self.filter]
        of_findings, of_marks = SORT_KEYS[self.key](listing, marks)
        if ranking:
            of_findings, of_marks = -ranking.merits, marks.onsets_s * np.nan
        rows = np.concatenate([~np.arange(len(of_marks)), np.arange(len(of_findings))])
        shown = np.concatenate(
            [
                np.full(len(of_marks), chosen.with_marks),
                np.full(len(listing), chosen.findings(listing)),
            ]
        )
        keys = np.concatenate([of_marks, of_findings])[shown]
        return np.asarray(
            rows[shown][
                np.argsort(-keys if self.descending and not ranking else keys, kind="stable")
            ]
        )
