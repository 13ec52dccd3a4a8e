"""Holds saved findings as arrays, so that one more verdict needs no loop over all of them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from reviewer.recording.signals import Indices, Mask, Samples
from reviewer.review.findings import Finding


@dataclass(frozen=True, eq=False)
class FindingColumns(Sequence[Finding]):
    """A sequence of findings in order of onset, with their fields as arrays. It never changes."""

    findings: NDArray[np.object_]
    kinds: NDArray[np.str_]
    onsets_s: Samples
    ends_s: Samples
    covered_s: Samples
    """Each finding's `covered_stretch`, as (findings, 2)."""
    confidences: Samples
    """Each finding's confidence, or NaN if the detector did not propose it."""
    channel_counts: Indices
    verdicts: NDArray[np.str_]
    """Each finding's verdict, or "" if it has none."""
    sources: NDArray[np.str_]

    @classmethod
    def of(cls, findings: Iterable[Finding]) -> "FindingColumns":
        """Return the columns of some findings. Columns are returned as they are."""
        if isinstance(findings, FindingColumns):
            return findings
        rows = sorted(findings, key=lambda finding: finding.onset_s)
        return cls(
            np.array(rows, object),
            np.array([each.kind for each in rows], np.str_),
            np.array([each.onset_s for each in rows], float),
            np.array([each.end_s for each in rows], float),
            np.array([each.covered_stretch for each in rows], float).reshape(-1, 2),
            np.array([each.confidence for each in rows], float),
            np.array([len(each.channels) for each in rows], np.intp),
            np.array([each.verdict or "" for each in rows], np.str_),
            np.array([each.source for each in rows], np.str_),
        )

    def __len__(self) -> int:
        return len(self.findings)

    @overload
    def __getitem__(self, index: int) -> Finding: ...

    @overload
    def __getitem__(self, index: slice) -> Sequence[Finding]: ...

    def __getitem__(self, index: int | slice) -> Finding | Sequence[Finding]:
        if isinstance(index, slice):
            return list(self.findings[index])
        finding: Finding = self.findings[index]
        return finding

    def __iter__(self) -> Iterator[Finding]:
        return iter(self.findings)

    def of_kind(self, kind: str) -> "FindingColumns":
        """Return the findings of one kind."""
        is_of_kind = self.kinds == kind
        return self if is_of_kind.all() else self._take(is_of_kind)

    def touching(self, findings: Sequence[Finding]) -> list[Finding]:
        """Return the findings that touch the time from the first to the last of `findings`."""
        start_s = min((each.onset_s for each in findings), default=np.inf)
        stop_s = max((each.end_s for each in findings), default=-np.inf)
        return list(self.findings[(self.onsets_s <= stop_s) & (self.ends_s >= start_s)])

    def changed(self, removed: Iterable[Finding], added: Iterable[Finding]) -> "FindingColumns":
        """Return these findings without the `removed` ones, and with the `added` ones."""
        keep = np.ones(len(self), bool)
        for finding in removed:
            first = np.searchsorted(self.onsets_s, finding.onset_s, side="left")
            stop = np.searchsorted(self.onsets_s, finding.onset_s, side="right")
            for row in range(first, stop):
                keep[row] &= self.findings[row] != finding
        new = FindingColumns.of(added)
        pairs = zip(self._columns(), new._columns(), strict=True)
        both = FindingColumns(*(np.concatenate(pair) for pair in pairs))
        rows = np.flatnonzero(np.append(keep, np.ones(len(new), bool)))
        return both._take(rows[np.argsort(both.onsets_s[rows], kind="stable")])

    def _columns(self) -> list[NDArray[Any]]:
        return [getattr(self, each.name) for each in fields(self)]

    def _take(self, rows: Mask | Indices) -> "FindingColumns":
        return FindingColumns(*(column[rows] for column in self._columns()))
