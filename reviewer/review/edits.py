"""Defines everything that a reviewer can do to findings, with the rules that apply.

Each function only describes a change, as an `Edit`, or raises `ReviewerError` if the rules forbid
it. `Review.apply` makes the change. The window's keys call these functions and add no rules.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from reviewer.errors import ReviewerError
from reviewer.marks.classification import MarkOverrides, classify
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Stretch
from reviewer.review.findings import FINDING_KINDS, Finding, FindingSource, Verdict
from reviewer.review.study_marks import NO_MARK_CHANGES, MarkChanges, MarkOverride, StudyMarks

MIN_FINDING_S = 0.1
"""The shortest duration that an edit can give a finding."""

_DECIMALS = 3  # Times that a reviewer points at are rounded to milliseconds.
_ACTIONS = {Verdict.ACCEPTED: "accept", Verdict.REJECTED: "reject", Verdict.UNSURE: "unsure"}


@dataclass(frozen=True)
class Edit:
    """A change that replaces the findings `before` with those `after`. It is false if empty."""

    action: str
    """The word that the audit trail stores for the edit."""
    before: tuple[Finding, ...]
    after: tuple[Finding, ...]
    removed: MarkChanges = NO_MARK_CHANGES
    added: MarkChanges = NO_MARK_CHANGES

    def __bool__(self) -> bool:
        return bool(self.before or self.after or self.removed or self.added)


def open_to_verdict(findings: Sequence[Finding]) -> list[Finding]:
    """Return those of the selected findings that one verdict may change.

    If their verdicts differ, these are the findings without one. So rejecting everything that is
    left does not reject a seizure that was accepted earlier.
    """
    if len({finding.verdict for finding in findings}) < 2:
        return list(findings)
    if unreviewed := [finding for finding in findings if not finding.verdict]:
        return unreviewed
    raise ReviewerError(
        "Nothing was changed, because these events have different verdicts. Select only the "
        "events that you want to change."
    )


def judge(findings: Sequence[Finding], verdict: Verdict, detail: str = "") -> Edit:
    """Give a verdict to the findings that are `open_to_verdict`.

    The `detail` of a rejection is its reason, and that of any other verdict is a seizure type.
    """
    for kind in (FINDING_KINDS[finding.kind] for finding in findings):
        if verdict not in kind.verdicts:
            raise ReviewerError(f"A {kind.noun} cannot have the verdict '{verdict}'.")
    detail_field, cleared_field = "seizure_type", "reason"
    if verdict is Verdict.REJECTED:
        detail_field, cleared_field = cleared_field, detail_field
    details = {cleared_field: ""} | ({detail_field: detail} if detail else {})
    return _set_fields(_ACTIONS[verdict], open_to_verdict(findings), verdict=verdict, **details)


def set_seizure_type(findings: Sequence[Finding], seizure_type: str) -> Edit:
    """Set the seizure type, by its key in `SEIZURE_TYPES`. An empty key removes it."""
    return _set_fields("type", findings, seizure_type=seizure_type)


def set_reason(findings: Sequence[Finding], reason: str) -> Edit:
    """Reject findings for a reason. An empty reason removes the reason and keeps the verdict."""
    if reason:
        return judge(findings, Verdict.REJECTED, reason)
    return _set_fields("reason", open_to_verdict(findings), reason="")


def set_note(findings: Sequence[Finding], note: str) -> Edit:
    """Replace the findings' note."""
    return _set_fields("note", findings, note=note)


def draw(recording: Recording, onset_s: float, end_s: float) -> Edit:
    """Add a seizure that the reviewer found, as accepted. Its edges are kept out of gaps."""
    times = _recorded_times(recording, onset_s, end_s)
    drawn = Finding(*times, FindingSource.REVIEWER, verdict=Verdict.ACCEPTED, covers=times)
    return Edit("draw", (), (drawn,))


def move(recording: Recording, finding: Finding, onset_s: float, end_s: float) -> Edit:
    """Give a finding another onset and end. Its edges are kept out of gaps."""
    onset_s, end_s = times = _recorded_times(recording, onset_s, end_s)
    is_drawn = finding.source is FindingSource.REVIEWER
    covers = times if is_drawn else finding.covers or finding.covered_stretch
    moved = replace(finding, onset_s=onset_s, end_s=end_s, covers=covers)
    return Edit("move", (finding,), (moved,))


def move_to_mark(recording: Recording, finding: Finding, marks: StudyMarks) -> Edit:
    """Give a finding the times of the marked seizure that it matches.

    A mark at an instant gives only the onset.
    """
    if not (marked := marks.seizure_at(finding)):
        raise ReviewerError("No clinician marked a seizure there.")
    onset_s, end_s = marked
    return move(recording, finding, onset_s, end_s if end_s > onset_s else finding.end_s)


def split(finding: Finding, at_s: float) -> Edit:
    """Split a finding in two. Both parts keep its verdict and its note."""
    at_s = round(at_s, _DECIMALS)
    if not finding.onset_s + MIN_FINDING_S <= at_s <= finding.end_s - MIN_FINDING_S:
        raise ReviewerError("An event can be split only at a time inside it.")
    first = replace(finding, end_s=at_s, covers=(finding.covered_stretch[0], at_s))
    second = replace(finding, onset_s=at_s, covers=(at_s, finding.covered_stretch[1]))
    return Edit("split", (finding,), (first, second))


def merge(recording: Recording, findings: Sequence[Finding]) -> Edit:
    """Make one finding from the first onset to the last end, with all the parts' notes."""
    if len(findings) < 2:
        raise ReviewerError("There is no event nearby to merge this one with.")
    if len({finding.kind for finding in findings}) > 1:
        raise ReviewerError("Events of different kinds cannot be merged.")
    onset_s, end_s = min(f.onset_s for f in findings), max(f.end_s for f in findings)
    if len(recording.segments_between(onset_s, end_s)) > 1:
        raise ReviewerError("Events cannot be merged across a gap in the recording.")
    verdicts = {finding.verdict for finding in findings}
    if Verdict.ACCEPTED in verdicts:  # Unreviewed parts may join a seizure, but not a rejection.
        verdicts.discard(None)
    if len(verdicts) > 1:
        raise ReviewerError("These events have different verdicts. Give them the same one first.")
    starts_s, stops_s = zip(*(finding.covered_stretch for finding in findings), strict=True)
    merged = replace(
        max(findings, key=lambda finding: finding.confidence or 0.0),
        onset_s=onset_s,
        end_s=end_s,
        verdict=verdicts.pop(),
        seizure_type=next((f.seizure_type for f in findings if f.seizure_type), ""),
        reason=next((f.reason for f in findings if f.reason), ""),
        note="; ".join(dict.fromkeys(f.note for f in findings if f.note)),
        covers=(min(starts_s), max(stops_s)),
    )
    return Edit("merge", tuple(findings), (merged,))


def clear(findings: Sequence[Finding]) -> Edit:
    """Remove the findings' verdicts and notes, or if they have none, their changed times.

    A finding that the reviewer drew is removed altogether.
    """
    proposed = [finding for finding in findings if finding.source is not FindingSource.REVIEWER]
    cleared = _set_fields("clear", proposed, verdict=None, seizure_type="", reason="", note="")
    return Edit("clear", tuple(finding for finding in findings if finding.covers), cleared.after)


def set_meanings(present: MarkOverrides, wanted: MarkOverrides) -> Edit:
    """Change which texts of the clinicians' marks mean a seizure."""
    changed = [text for text in wanted if classify(text, wanted) != classify(text, present)]
    removed = tuple(MarkOverride(text, present[text]) for text in changed if text in present)
    added = tuple(MarkOverride(text, wanted[text]) for text in changed)
    return Edit("meaning", (), (), MarkChanges(meanings=removed), MarkChanges(meanings=added))


def _set_fields(action: str, findings: Sequence[Finding], **values: Any) -> Edit:
    """Return the edit that sets fields, for just the findings in which that changes something."""
    changed = [finding for finding in findings if replace(finding, **values) != finding]
    after = (replace(f, covers=f.covers or f.covered_stretch, **values) for f in changed)
    return Edit(action, tuple(changed), tuple(after))


def _recorded_times(recording: Recording, onset_s: float, end_s: float) -> Stretch:
    """Return an onset and an end, each moved inward to recorded time if it lies in a gap."""
    onset_s, end_s = round(onset_s, _DECIMALS), round(end_s, _DECIMALS)
    if segments := recording.segments_between(onset_s, end_s):
        onset_s, end_s = max(onset_s, segments[0].start_s), min(end_s, segments[-1].stop_s)
    elif onset_s < end_s:
        raise ReviewerError("Nothing was recorded there.")
    if end_s - onset_s < MIN_FINDING_S - 1e-9:
        raise ReviewerError(f"An event must last at least {MIN_FINDING_S:g} s.")
    return onset_s, end_s
