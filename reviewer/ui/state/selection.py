"""The list as it is filtered and sorted, and which of its events are selected."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal

from reviewer.recording.timeline import Stretch
from reviewer.review.findings import Finding
from reviewer.review.order import ListOrder
from reviewer.review.ranking import rank_findings
from reviewer.ui.state.study import Study

_FORGOTTEN_BEYOND_S = 120.0


class Selection(QObject):
    """It holds stretches of time, so it outlasts every change of thresholds."""

    reordered = Signal()
    changed = Signal()
    picked = Signal()
    """The reviewer chose some events, as against the listing changing under them."""
    about_to_change = Signal()
    """The selected events are about to change, or to be changed: the moment to store a note."""

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self._study = study
        self._stretches: Sequence[Stretch] = ()
        self.order = ListOrder()
        self._refresh()
        study.list_changed.connect(self._refresh)
        study.page.moved.connect(self._forget_if_far)

    @property
    def findings(self) -> list[Finding]:
        return [self._study.finding_list[index] for index in self.indices]

    @property
    def only(self) -> Finding | None:
        return self._study.finding_list[self.indices[0]] if len(self.indices) == 1 else None

    @property
    def listed(self) -> list[int]:
        """The findings among the rows, in the rows' order."""
        return list(self.rows[self.rows >= 0].tolist())

    def arrange(self, **order: Any) -> None:
        self.order = replace(self.order, **order)
        self._refresh()

    def select(self, findings: Sequence[Finding], *, show: bool = False) -> None:
        self.about_to_change.emit()
        self._stretches = [(finding.onset_s, finding.end_s) for finding in findings]
        self._resolve()
        if show and findings:
            self._study.page.show_onset(findings[0].onset_s)
        self.changed.emit()
        if findings:
            self.picked.emit()

    def select_all(self) -> None:
        self.select([self._study.finding_list[index] for index in self.listed])

    def neighbour(self, step: int) -> Finding | None:
        """The next or previous event in the list; with none selected, from the page on show."""
        finding_list, listed = self._study.finding_list, self.listed[::step]
        if places := [place for place, index in enumerate(listed) if index in self._chosen]:
            ahead = listed[places[-1] + 1 :]
        elif not self.order.by_time:
            ahead = listed
        else:
            start_s = self._study.page.start_s
            ahead = [i for i in listed if (finding_list.ends_s[i] >= start_s) == (step > 0)]
        return finding_list[ahead[0]] if ahead else None

    def row_at_page(self) -> int | None:
        """The first row from the page on, where the list is in order of time."""
        if not self.order.by_time or not len(self.rows):
            return None
        study = self._study
        onsets_s = np.concatenate([study.finding_list.onsets_s, study.marks.onsets_s[::-1]])[
            self.rows
        ]
        return min(int(np.searchsorted(onsets_s, study.page.start_s)), len(self.rows) - 1)

    def next_unreviewed(self) -> Finding | None:
        """The first event without a verdict after the selected ones, going round at the end.

        In a ranked list it is the first of all.
        """
        listed, unreviewed = self.listed, self._study.finding_list.with_verdict(None)
        last = max((place for place, i in enumerate(listed) if i in self._chosen), default=-1)
        ahead = listed if self.ranking else listed[last + 1 :] + listed[: last + 1]
        index = next((i for i in ahead if unreviewed[i] and i not in self._chosen), None)
        return None if index is None else self._study.finding_list[index]

    def _refresh(self) -> None:
        study, scores = self._study, self._study.analyses.scores
        self.ranking = (
            rank_findings(study.finding_list, scores) if self.order.ranked and scores else None
        )
        self.rows = self.order.rows(study.finding_list, study.marks, self.ranking)
        self._resolve()
        self.reordered.emit()
        self.changed.emit()

    def _resolve(self) -> None:
        closest = map(self._study.finding_list.closest_to, self._stretches)
        self._chosen = {index for index in closest if index is not None}
        self.indices = sorted(self._chosen)

    def _forget_if_far(self) -> None:
        """So that a key never gives a verdict on an event that was left behind long ago."""
        start_s, stop_s = self._study.page.stretch
        if len(self._stretches) == 1:
            ((onset_s, end_s),) = self._stretches
            if max(onset_s - stop_s, start_s - end_s) > _FORGOTTEN_BEYOND_S:
                self.select([])
