"""What a reviewer can do to findings. Each edit only describes a change; a `Review` makes it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from reviewer.errors import ReviewerError
from reviewer.marks.classification import MarkOverrides, classify
from reviewer.review.findings import Finding, FindingSource, Verdict
from reviewer.review.study_marks import NO_MARK_CHANGES, MarkChanges, MarkOverride

SHORTEST_S = 0.1

_VERBS = {Verdict.ACCEPTED: "accept", Verdict.REJECTED: "reject", Verdict.UNSURE: "unsure"}


@dataclass(frozen=True)
class Edit:
    action: str
    before: tuple[Finding, ...]
    after: tuple[Finding, ...]
    removed: MarkChanges = NO_MARK_CHANGES
    added: MarkChanges = NO_MARK_CHANGES

    def __bool__(self) -> bool:
        return bool(self.before or self.after or self.removed or self.added)


def judge(findings: Sequence[Finding], verdict: Verdict, detail: str = "") -> Edit:
    """The `detail` of a rejection is its reason, and that of any other verdict a seizure type."""
    fitting, dropped = "seizure_type", "reason"
    if verdict is Verdict.REJECTED:
        fitting, dropped = dropped, fitting
    details = {dropped: ""} | ({fitting: detail} if detail else {})
    return _set(_VERBS[verdict], findings, verdict=verdict, **details)


def set_seizure_type(findings: Sequence[Finding], seizure_type: str) -> Edit:
    return _set("type", findings, seizure_type=seizure_type)


def set_reason(findings: Sequence[Finding], reason: str) -> Edit:
    """To give a reason for rejecting is to reject."""
    return (
        judge(findings, Verdict.REJECTED, reason) if reason else _set("reason", findings, reason="")
    )


def set_note(findings: Sequence[Finding], note: str) -> Edit:
    return _set("note", findings, note=note)


def move(finding: Finding, onset_s: float, end_s: float) -> Edit:
    _check_length(onset_s, end_s)
    covers = (
        (onset_s, end_s)
        if finding.source is FindingSource.REVIEWER
        else finding.covers or finding.covered_stretch
    )
    return Edit(
        "move", (finding,), (replace(finding, onset_s=onset_s, end_s=end_s, covers=covers),)
    )


def draw(onset_s: float, end_s: float) -> Edit:
    """A seizure that the reviewer found, which is thereby accepted."""
    _check_length(onset_s, end_s)
    drawn = Finding(
        onset_s, end_s, FindingSource.REVIEWER, verdict=Verdict.ACCEPTED, covers=(onset_s, end_s)
    )
    return Edit("draw", (), (drawn,))


def split(finding: Finding, at_s: float) -> Edit:
    if not finding.onset_s + SHORTEST_S <= at_s <= finding.end_s - SHORTEST_S:
        raise ReviewerError("An event can be split only at a time inside it.")
    first = replace(finding, end_s=at_s, covers=(finding.covered_stretch[0], at_s))
    second = replace(finding, onset_s=at_s, covers=(at_s, finding.covered_stretch[1]))
    return Edit("split", (finding,), (first, second))


def merge(findings: Sequence[Finding]) -> Edit:
    """One event from the first onset to the last end, with all that was said of its parts."""
    if len(findings) < 2:
        raise ReviewerError("There is no event nearby to merge this one with.")
    verdicts = {finding.verdict for finding in findings}
    if Verdict.ACCEPTED in verdicts:  # A seizure may take in its unreviewed parts; a rejection not.
        verdicts.discard(None)
    if len(verdicts) > 1:
        raise ReviewerError("These events have different verdicts; give them the same one first.")
    merged = replace(
        max(findings, key=lambda finding: finding.confidence or 0.0),
        onset_s=min(finding.onset_s for finding in findings),
        end_s=max(finding.end_s for finding in findings),
        verdict=verdicts.pop(),
        seizure_type=next((f.seizure_type for f in findings if f.seizure_type), ""),
        reason=next((f.reason for f in findings if f.reason), ""),
        note="; ".join(dict.fromkeys(f.note for f in findings if f.note)),
        covers=(
            min(f.covered_stretch[0] for f in findings),
            max(f.covered_stretch[1] for f in findings),
        ),
    )
    return Edit("merge", tuple(findings), (merged,))


def clear(findings: Sequence[Finding]) -> Edit:
    """Take back what was said of them, or else their edits. A drawn event goes at once."""
    proposed = [finding for finding in findings if finding.source is not FindingSource.REVIEWER]
    wiped = _set("clear", proposed, verdict=None, seizure_type="", reason="", note="")
    return Edit("clear", tuple(finding for finding in findings if finding.covers), wiped.after)


def set_meanings(present: MarkOverrides, wanted: MarkOverrides) -> Edit:
    """Say which texts of the clinicians' marks mean a seizure."""
    changed = [text for text in wanted if classify(text, wanted) != classify(text, present)]
    removed = tuple(MarkOverride(text, present[text]) for text in changed if text in present)
    added = tuple(MarkOverride(text, wanted[text]) for text in changed)
    return Edit("meaning", (), (), MarkChanges(meanings=removed), MarkChanges(meanings=added))


def _set(action: str, findings: Sequence[Finding], **values: Any) -> Edit:
    changed = [finding for finding in findings if replace(finding, **values) != finding]
    after = (
        replace(finding, covers=finding.covers or finding.covered_stretch, **values)
        for finding in changed
    )
    return Edit(action, tuple(changed), tuple(after))


def _check_length(onset_s: float, end_s: float) -> None:
    if end_s - onset_s < SHORTEST_S - 1e-9:
        raise ReviewerError(f"An event must last at least {SHORTEST_S:g} s.")
