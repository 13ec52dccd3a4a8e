"""Defines the colours of the light and dark themes. Reports use the light theme."""

from dataclasses import dataclass

from reviewer.recording.derivations import Derivation
from reviewer.recording.electrodes import Side, SignalKind
from reviewer.review.findings import Finding, FindingSource, Verdict


@dataclass(frozen=True)
class Theme:
    """A set of colours, each written as `#rrggbb`.

    Red means a clinician's mark and green means a detected event, so no trace is red or green.
    """

    paper: str
    """The background of traces, plots and lists."""
    panel: str
    """The background of the window and its panels."""
    button: str
    ink: str
    """The colour of text, and of traces that belong to neither hemisphere."""
    faint: str
    """The colour of secondary text, unavailable channels and rejected events."""
    rule: str
    """The colour of grid lines and borders."""
    accent: str
    """The colour of selections, links and the current page in the overview."""
    left: str
    """The colour of traces from the left hemisphere."""
    right: str
    """The colour of traces from the right hemisphere."""
    ecg: str
    mark: str
    """The colour of clinicians' marks."""
    event: str
    """The colour of events that are detected or accepted."""
    unsure: str
    """The colour of events with the verdict "unsure", and of poor signal in the overview."""
    night: str
    """The shading of night hours in the overview."""
    notice: str
    """The background of notices and warnings."""

    def side_colour(self, side: Side) -> str:
        """Return the colour of a hemisphere, or the text colour for the midline."""
        return {Side.LEFT: self.left, Side.RIGHT: self.right}.get(side, self.ink)

    def trace_colour(self, derivation: Derivation) -> str:
        """Return the colour of a trace: the ECG's own colour, or else that of its side."""
        return self.ecg if derivation.kind is SignalKind.ECG else self.side_colour(derivation.side)

    def verdict_colour(self, verdict: Verdict | None) -> str:
        """Return the colour of an event with this verdict. None means not yet decided."""
        if verdict == Verdict.REJECTED:
            return self.faint
        return self.unsure if verdict == Verdict.UNSURE else self.event

    def finding_colour(self, finding: Finding) -> str:
        """Return the colour of a finding's verdict.

        A finding that comes from a clinician's mark, and has no verdict yet, takes the colour of
        marks.
        """
        is_only_marked = finding.source is FindingSource.CLINICIAN and not finding.verdict
        return self.mark if is_only_marked else self.verdict_colour(finding.verdict)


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
"""The themes, by the names that the settings file stores."""
