"""Works out what a list would add to a review: marks, and verdicts that this program exported."""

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

_TYPE_KEYS_BY_NAME = {
    name: key
    for key, kind in SEIZURE_TYPES.items()
    for name in (key, kind.name, kind.short, kind.szcore)
}
# This pattern reads what `Finding.text` writes.
_FINDING_TEXT = re.compile(
    r"(?P<status>accepted|rejected|unsure|unreviewed) "
    rf"(?P<noun>seizure|detection|mark|event|{'|'.join(REASONS)})"
    r"(?: (?P<confidence>[01]\.\d\d)(?: (?P<channels>\d{1,4})ch)?)?"
    rf"(?: (?P<type>{'|'.join(kind.short for kind in SEIZURE_TYPES.values())}))?"
)
_UNNAMED_CHANNEL = "?"  # An annotation gives the number of channels, but not their names.


@dataclass(frozen=True)
class ImportPlan:
    """The marks and findings that a list would add to a review. It is false if there are none."""

    source: MarkList
    marks: Sequence[Mark]
    findings: Sequence[Finding]
    left_out: Sequence[str]
    """Phrases on what is not imported, such as "1 detection with no verdict"."""

    def __bool__(self) -> bool:
        return bool(self.marks or self.findings)

    @property
    def summary(self) -> str:
        """The additions in words, such as "2 marks and 1 reviewed event", or "nothing"."""
        counts = ((self.marks, "mark"), (self.findings, "reviewed event"))
        return (
            " and ".join(format_count(len(each), noun) for each, noun in counts if each)
            or "nothing"
        )

    @property
    def edit(self) -> Edit:
        """The edit that carries out the import."""
        name = self.source.path.name.encode(errors="replace").decode()  # JSON holds only Unicode.
        added = MarkChanges(tuple(self.marks), source=name)
        return Edit("import", (), tuple(self.findings), added=added)


def plan_import(
    source: MarkList, marks: Iterable[Mark], saved_findings: Sequence[Finding]
) -> ImportPlan:
    """Return what a list would add to a study that has these marks and saved findings.

    A verdict in the review is never replaced, so a listed finding that overlaps one is left out.
    """
    listed, findings = _split_marks_and_findings(source)
    new = new_marks(marks, listed)
    reviewed = [finding for finding in findings if finding.covers]
    blocked = set(clashing(reviewed, saved_findings))
    importable: list[Finding] = []
    for finding in sorted(reviewed, key=lambda each: (each.onset_s, each.end_s)):
        if finding not in blocked and not clashing([finding], importable[-1:]):
            importable.append(finding)
    left_out = (
        (len(listed) - len(new), "mark", "that the study already has"),
        (len(reviewed) - len(importable), "event", "at a time that is already reviewed"),
        (len(findings) - len(reviewed), "detection", "with no verdict"),
    )
    return ImportPlan(
        source,
        new,
        importable,
        [f"{format_count(n, noun)} {why}" for n, noun, why in left_out if n],
    )


def sidecar_offers(
    recording: Recording, marks: Sequence[Mark], saved_findings: Sequence[Finding], *, is_new: bool
) -> dict[Path, str]:
    """Return a sentence for each list beside the recording that adds something or is unreadable.

    This program's own exports are offered only if the review `is_new`. Otherwise they are likely to
    hold an earlier state of the same review.
    """
    sentences = {}
    for path, found in read_sidecars(recording).items():
        if isinstance(found, ReviewerError):
            sentences[path] = f"{path.name}, beside the recording, may have marks for it."
        elif (is_new or not found.is_export) and (
            plan := plan_import(found, marks, saved_findings)
        ):
            sentences[path] = f"{path.name}, beside the recording, has {plan.summary} to add."
    return sentences


def _split_marks_and_findings(source: MarkList) -> tuple[list[Mark], list[Finding]]:
    """Return a list's rows as the clinicians' marks, and the findings that this program wrote."""
    if not source.is_export:
        return list(source.marks), []
    marks, findings, count_at_onset = [], [], Counter(mark.onset_s for mark in source.marks)
    for index, mark in enumerate(source.marks):
        # A finding has no duration only if it comes from a clinician's mark, and then the export
        # has that mark at the same onset.
        may_be_finding = mark.duration_s > 0 or count_at_onset[mark.onset_s] > 1
        match = _FINDING_TEXT.fullmatch(mark.text) if may_be_finding else None
        if match and (source.verdict_rows is None or index in source.verdict_rows):
            findings.append(_parse_finding(mark, match, (source.verdict_rows or {}).get(index, {})))
        else:
            marks.append(mark)
    marked_onsets_s = {mark.onset_s for mark in (*marked_seizures(marks), *marks_to_check(marks))}
    # An annotation's text does not always tell whether a clinician marked the finding or the
    # reviewer drew it. A mark at the same onset does.
    return marks, [
        replace(each, source=FindingSource.CLINICIAN)
        if source.verdict_rows is None
        and each.source is FindingSource.REVIEWER
        and each.onset_s in marked_onsets_s
        else each
        for each in findings
    ]


def _parse_finding(mark: Mark, match: re.Match[str], cells: Mapping[str, str]) -> Finding:
    """Return the finding that an exported text and the other `cells` of its row describe.

    The cells take priority, since somebody may have edited the verdict in a spreadsheet.
    """
    noun, status = match["noun"], cells.get("verdict", match["status"]).strip().lower()
    source = FindingSource.CLINICIAN if noun == "mark" else FindingSource.REVIEWER
    confidence = None
    if match["confidence"]:
        source, confidence = FindingSource.DETECTOR, float(match["confidence"])
    with suppress(KeyError, ValueError):
        source = FindingSource(cells["source"])
        confidence = min(1.0, max(0.0, float(cells["confidence"].replace(",", "."))))
    channels = tuple(filter(None, cells.get("channels", "").split(",")))
    type_names = (cells.get("seizuretype"), cells.get("eventtype"), match["type"])
    finding = Finding(
        mark.onset_s,
        round(mark.end_s, DECIMALS),
        source,
        confidence,
        channels or (_UNNAMED_CHANNEL,) * int(match["channels"] or 0),
        verdict=next((each for each in Verdict if each == status), None),
        seizure_type=next(
            (_TYPE_KEYS_BY_NAME[name] for name in type_names if name in _TYPE_KEYS_BY_NAME), ""
        ),
        reason=cells.get("reason", noun if noun in REASONS else ""),
        note=cells.get("note", ""),
    )
    is_reviewed = (
        finding.verdict
        or finding.note
        or finding.seizure_type
        or source is not FindingSource.DETECTOR
    )
    return replace(finding, covers=finding.covered_stretch if is_reviewed else None)
