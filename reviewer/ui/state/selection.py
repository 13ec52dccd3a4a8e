"""Holds the filter and order of the event list, and which of its events are selected."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal

from reviewer.recording.timeline import Stretch
from reviewer.review.findings import Finding
from reviewer.review.order import ListOrder, Rows
from reviewer.review.ranking import Ranking, rank_findings
from reviewer.ui.state.study import Study

_DESELECT_DISTANCE_S = 120.0


class Selection(QObject):
    """The rows of the event list, and the selected events.

    The selection is kept as stretches of time, so it survives a change of thresholds, which
    replaces all the events.
    """

    reordered = Signal()
    """The rows of the list have been computed again."""
    changed = Signal()
    """The selected events may be different, for any reason."""
    picked = Signal()
    """The reviewer selected some events. A mere change of the list does not send this signal."""
    about_to_change = Signal()
    """The selection or its events are about to change, so a note being typed must be stored."""

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self._study = study
        self._stretches: Sequence[Stretch] = ()
        self.order = ListOrder()
        self.rows: Rows
        """The list's rows: a finding's index in the study's list, or `~i` for the mark `i`."""
        self.indices: list[int]
        """The indices of the selected findings, in ascending order."""
        self.ranking: Ranking | None
        """The ranking by the reviewer's verdicts, or None if the list is not ranked."""
        self._refresh()
        study.list_changed.connect(self._refresh)
        study.page.moved.connect(self._deselect_if_far)

    @property
    def findings(self) -> list[Finding]:
        """The selected findings, in order of time."""
        return [self._study.finding_list[index] for index in self.indices]

    @property
    def only(self) -> Finding | None:
        """The selected finding, or None unless exactly one is selected."""
        return self._study.finding_list[self.indices[0]] if len(self.indices) == 1 else None

    @property
    def listed(self) -> list[int]:
        """The indices of the findings that the list shows, in the order of its rows."""
        return list(self.rows[self.rows >= 0].tolist())

    def set_order(self, **order: Any) -> None:
        """Change the named fields of the list's `ListOrder`."""
        self.order = replace(self.order, **order)
        self._refresh()

    def select(self, findings: Sequence[Finding], *, show: bool = False) -> None:
        """Select exactly these findings. If `show` is true, move the page to the first of them."""
        self.about_to_change.emit()
        self._stretches = [(finding.onset_s, finding.end_s) for finding in findings]
        self._match_stretches()
        if show and findings:
            self._study.page.show_onset(findings[0].onset_s)
        self.changed.emit()
        if findings:
            self.picked.emit()

    def select_all(self) -> None:
        """Select every finding that the list shows."""
        self.select([self._study.finding_list[index] for index in self.listed])

    def neighbour(self, step: int) -> Finding | None:
        """Return the next event in the list, or the previous one if `step` is -1, or None.

        With nothing selected, the search starts at the page if the list is in order of time, and
        otherwise at the list's first or last row.
        """
        finding_list, listed = self._study.finding_list, self.listed[::step]
        if positions := [
            position for position, index in enumerate(listed) if index in self._index_set
        ]:
            ahead = listed[positions[-1] + 1 :]
        elif not self.order.by_time:
            ahead = listed
        else:
            start_s = self._study.page.start_s
            ahead = [i for i in listed if (finding_list.ends_s[i] >= start_s) == (step > 0)]
        return finding_list[ahead[0]] if ahead else None

    def row_at_page(self) -> int | None:
        """Return the first row whose onset is not before the page, or else the last row.

        The result is None if the list is empty or not in order of time.
        """
        if not self.order.by_time or not len(self.rows):
            return None
        study = self._study
        # A mark's row is the negative index `~i`, which counts from the end of this array.
        all_onsets_s = np.concatenate([study.finding_list.onsets_s, study.marks.onsets_s[::-1]])
        onsets_s = all_onsets_s[self.rows]
        return min(int(np.searchsorted(onsets_s, study.page.start_s)), len(self.rows) - 1)

    def next_unreviewed(self) -> Finding | None:
        """Return the next unselected event that has no verdict, or None if there is none.

        The search starts after the selection and wraps round at the end of the list. In a ranked
        list, it starts at the top.
        """
        listed, unreviewed = self.listed, self._study.finding_list.with_verdict(None)
        last = max(
            (position for position, i in enumerate(listed) if i in self._index_set), default=-1
        )
        ahead = listed if self.ranking else listed[last + 1 :] + listed[: last + 1]
        index = next((i for i in ahead if unreviewed[i] and i not in self._index_set), None)
        return None if index is None else self._study.finding_list[index]

    def _refresh(self) -> None:
        study, scores = self._study, self._study.analyses.scores
        self.ranking = (
            rank_findings(study.finding_list, scores) if self.order.ranked and scores else None
        )
        self.rows = self.order.rows(study.finding_list, study.marks, self.ranking)
        self._match_stretches()
        self.reordered.emit()
        self.changed.emit()

    def _match_stretches(self) -> None:
        """Find the findings that now best match the selected stretches."""
        closest = map(self._study.finding_list.closest_to, self._stretches)
        self._index_set = {index for index in closest if index is not None}
        self.indices = sorted(self._index_set)

    def _deselect_if_far(self) -> None:
        """Deselect a single event once the page is far from it.

        Otherwise a key could give a verdict on an event that the reviewer left long ago.
        """
        start_s, stop_s = self._study.page.stretch
        if len(self._stretches) == 1:
            ((onset_s, end_s),) = self._stretches
            if max(onset_s - stop_s, start_s - end_s) > _DESELECT_DISTANCE_S:
                self.select([])
