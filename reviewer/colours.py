"""The colours of the light and the dark window. Reports are printed in the light one's."""

from dataclasses import dataclass

from reviewer.recording.derivations import Derivation
from reviewer.recording.electrodes import Side, SignalKind
from reviewer.review.findings import Finding, FindingSource, Verdict


@dataclass(frozen=True)
class Theme:
    """Red is the clinicians' and green the detector's, so no trace is either."""

    paper: str
    panel: str
    button: str
    ink: str
    faint: str
    rule: str
    accent: str
    left: str
    right: str
    ecg: str
    mark: str
    event: str
    unsure: str
    night: str
    notice: str

    def of_side(self, side: Side) -> str:
        return {Side.LEFT: self.left, Side.RIGHT: self.right}.get(side, self.ink)

    def of_trace(self, derivation: Derivation) -> str:
        return self.ecg if derivation.kind is SignalKind.ECG else self.of_side(derivation.side)

    def of_verdict(self, verdict: Verdict | None) -> str:
        return {Verdict.REJECTED: self.faint, Verdict.UNSURE: self.unsure, None: self.event}.get(
            verdict, self.event
        )

    def of_finding(self, finding: Finding) -> str:
        is_only_marked = finding.source is FindingSource.CLINICIAN and not finding.verdict
        return self.mark if is_only_marked else self.of_verdict(finding.verdict)


THEMES = {
    "Light": Theme(
        paper="#fffefa",
        panel="#f1f2f4",
        button="#f1f2f4",
        ink="#1c1f24",
        faint="#6b7280",
        rule="#d5d8dd",
        accent="#2563c9",
        left="#12439c",
        right="#7c3a0a",
        ecg="#7a2f8f",
        mark="#d21f2c",
        event="#12833c",
        unsure="#a86a00",
        night="#c5cde6",
        notice="#fff3cd",
    ),
    "Dark": Theme(
        paper="#14171c",
        panel="#22262d",
        button="#39404c",
        ink="#e2e5ea",
        faint="#9098a5",
        rule="#373d47",
        accent="#5b9bff",
        left="#86b7ff",
        right="#f0b780",
        ecg="#d59ae8",
        mark="#ff6b70",
        event="#45d07a",
        unsure="#f2c037",
        night="#27305a",
        notice="#4a3f17",
    ),
}
