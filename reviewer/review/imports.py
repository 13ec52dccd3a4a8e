"""What a list would add to a review: its marks, and the verdicts that this program wrote in it."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.marks.mark_list import MarkList
from reviewer.marks.seizures import marked_seizures, marks_to_check
from reviewer.marks.sidecars import read_sidecars
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import DECIMALS, Mark
from reviewer.review.edits import Edit
from reviewer.review.findings import (
    REASONS,
    SEIZURE_TYPES,
    Finding,
    FindingSource,
    Verdict,
    clashing,
)
from reviewer.review.study_marks import MarkChanges, new_marks
from reviewer.wording import format_count

_TYPES = {
    name: key
    for key, kind in SEIZURE_TYPES.items()
    for name in (key, kind.name, kind.short, kind.szcore)
}
_TEXT = re.compile(
    r"(?P<status>accepted|rejected|unsure|unreviewed) "
    rf"(?P<noun>seizure|detection|mark|event|{'|'.join(REASONS)})"
    r"(?: (?P<confidence>[01]\.\d\d)(?: (?P<channels>\d{1,4})ch)?)?"
    rf"(?: (?P<type>{'|'.join(kind.short for kind in SEIZURE_TYPES.values())}))?"
)
_UNNAMED_CHANNEL = "?"  # An annotation has room only for their number.


@dataclass(frozen=True)
class ImportPlan:
    source: MarkList
    marks: Sequence[Mark]
    findings: Sequence[Finding]
    left_out: Sequence[str]
    """Such as `3 marks that are there already`."""

    def __bool__(self) -> bool:
        return bool(self.marks or self.findings)

    @property
    def summary(self) -> str:
        counts = ((self.marks, "mark"), (self.findings, "reviewed event"))
        return (
            " and ".join(format_count(len(each), noun) for each, noun in counts if each)
            or "nothing"
        )

    @property
    def edit(self) -> Edit:
        name = self.source.path.name.encode(errors="replace").decode()  # JSON holds only Unicode.
        added = MarkChanges(tuple(self.marks), source=name)
        return Edit("import", (), tuple(self.findings), added=added)


def plan_import(source: MarkList, marks: Iterable[Mark], kept: Sequence[Finding]) -> ImportPlan:
    """Beside the marks and findings that a study has. A verdict in the review is never replaced."""
    listed, findings = _sorted_out(source)
    new = new_marks(marks, listed)
    touched = [finding for finding in findings if finding.covers]
    taken = set(clashing(touched, kept))
    free: list[Finding] = []
    for finding in sorted(touched, key=lambda each: (each.onset_s, each.end_s)):
        if finding not in taken and not clashing([finding], free[-1:]):
            free.append(finding)
    left_out = (
        (len(listed) - len(new), "mark", "that the study has"),
        (len(touched) - len(free), "event", "at a time that is reviewed already"),
        (len(findings) - len(touched), "detection", "with no verdict"),
    )
    return ImportPlan(
        source, new, free, [f"{format_count(n, noun)} {why}" for n, noun, why in left_out if n]
    )


def sidecar_offers(
    recording: Recording, marks: Sequence[Mark], kept: Sequence[Finding], *, is_new: bool
) -> dict[Path, str]:
    """A sentence on each list beside the recording that has something to add, or a fault.

    This program's own exports count only where the review `is_new`: else they are of its past.
    """
    sentences = {}
    for path, found in read_sidecars(recording).items():
        if isinstance(found, ReviewerError):
            sentences[path] = f"{path.name}, beside the recording, may have marks for it."
        elif (is_new or not found.is_export) and (plan := plan_import(found, marks, kept)):
            sentences[path] = f"{path.name}, beside the recording, has {plan.summary} to add."
    return sentences


def _sorted_out(source: MarkList) -> tuple[list[Mark], list[Finding]]:
    """The clinicians' marks, and the findings."""
    if not source.is_export:
        return list(source.marks), []
    marks, findings, at_onset = [], [], Counter(mark.onset_s for mark in source.marks)
    for index, mark in enumerate(source.marks):
        # Only a clinician's mark makes a finding an instant, and that mark is written with it.
        may_be_finding = mark.duration_s > 0 or at_onset[mark.onset_s] > 1
        words = _TEXT.fullmatch(mark.text) if may_be_finding else None
        if words and (source.verdict_rows is None or index in source.verdict_rows):
            findings.append(_finding(mark, words, (source.verdict_rows or {}).get(index, {})))
        else:
            marks.append(mark)
    marked = {mark.onset_s for mark in (*marked_seizures(marks), *marks_to_check(marks))}
    return marks, [
        replace(each, source=FindingSource.CLINICIAN)
        if source.verdict_rows is None
        and each.source is FindingSource.REVIEWER
        and each.onset_s in marked
        else each
        for each in findings
    ]


def _finding(mark: Mark, words: re.Match[str], cells: Mapping[str, str]) -> Finding:
    """From its text, and from what more a table says. There, its verdict may have been edited."""
    noun, status = words["noun"], cells.get("verdict", words["status"]).strip().lower()
    source = FindingSource.CLINICIAN if noun == "mark" else FindingSource.REVIEWER
    confidence = None
    if words["confidence"]:
        source, confidence = FindingSource.DETECTOR, float(words["confidence"])
    with suppress(KeyError, ValueError):
        source = FindingSource(cells["source"])
        confidence = min(1.0, max(0.0, float(cells["confidence"].replace(",", "."))))
    channels = tuple(filter(None, cells.get("channels", "").split(",")))
    kinds = (cells.get("seizuretype"), cells.get("eventtype"), words["type"])
    finding = Finding(
        mark.onset_s,
        round(mark.end_s, DECIMALS),
        source,
        confidence,
        channels or (_UNNAMED_CHANNEL,) * int(words["channels"] or 0),
        verdict=next((each for each in Verdict if each == status), None),
        seizure_type=next((_TYPES[kind] for kind in kinds if kind in _TYPES), ""),
        reason=cells.get("reason", noun if noun in REASONS else ""),
        note=cells.get("note", ""),
    )
    is_touched = (
        finding.verdict
        or finding.note
        or finding.seizure_type
        or source is not FindingSource.DETECTOR
    )
    return replace(finding, covers=finding.covered_stretch if is_touched else None)
