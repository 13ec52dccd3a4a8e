"""What a physician writes for a study's report."""

from dataclasses import dataclass
from datetime import datetime

from reviewer.recording.recording import Patient


@dataclass(frozen=True, repr=False)
class ReportDetails:
    """It has no `repr`, so that it cannot slip into a message."""

    patient: Patient | None = None
    """None for the one in the recording's header; likewise the study's code."""
    study_code: str | None = None
    referrer: str = ""
    indication: str = ""
    medication: str = ""
    impression: str = ""
    reviewer: str = ""
    """Who signs. Empty for those who gave the verdicts."""
    reported_after: int | None = None
    """How many changes the trail had at the last final report, unless these were edited since."""
    edited_at: datetime | None = None
    """None until somebody has written any of it."""


def newest_details(*versions: ReportDetails) -> ReportDetails:
    return max(versions, key=lambda each: each.edited_at.timestamp() if each.edited_at else 0)
