"""All that is written out about a recording."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from reviewer.marks.classification import Meanings
from reviewer.marks.mark_list import NOT_ANALYSED
from reviewer.recording.timeline import Mark, Stretch
from reviewer.review.additions import together
from reviewer.review.findings import Finding, Source, Verdict
from reviewer.wording import counted


@dataclass(frozen=True)
class Annotations:
    marks: Sequence[Mark] = ()
    """The clinicians' own."""
    findings: Sequence[Finding] = ()
    not_analysed: Sequence[Stretch] = ()
    """Recorded time that the detector could not judge, which must not pass for "no seizure"."""
    meanings: Meanings = field(default_factory=dict)

    @property
    def not_analysed_marks(self) -> list[Mark]:
        return [
            Mark(start_s, stop_s - start_s, NOT_ANALYSED) for start_s, stop_s in self.not_analysed
        ]

    @property
    def summary(self) -> str:
        return f"{counted(len(self.findings), 'event')} and {counted(len(self.marks), 'mark')}"

    def as_marks(self) -> list[Mark]:
        events = [Mark(each.onset_s, each.duration_s, each.text) for each in self.findings]
        # An annotated copy has its own events among its marks.
        return together(self.marks, [*events, *self.not_analysed_marks])


def to_write(findings: Iterable[Finding], *, rejected: bool) -> list[Finding]:
    """A clinician's seizure that nobody has touched is left out, since its mark says the same."""
    return [
        finding
        for finding in findings
        if (finding.covers or finding.source is not Source.CLINICIAN)
        and (rejected or finding.verdict is not Verdict.REJECTED)
    ]
