"""The report's Method section, which has enough detail to repeat the analysis."""

from collections.abc import Iterator

from reviewer.detection.events import Thresholds
from reviewer.detection.model import TrainingInfo
from reviewer.detection.scores import Scores
from reviewer.report.data import ReportData
from reviewer.report.document import DocumentBlock, Heading, Paragraph, TextTable
from reviewer.review.finding_list import Detection
from reviewer.version import DISCLAIMER, PRODUCT, VERSION
from reviewer.wording import format_count, format_duration, format_list

_ALARM_GROUPS = {
    "false_alarms_per_hour": "people without seizures",
    "patients_false_alarms_per_hour": "patients",
}


def method(report_data: ReportData) -> Iterator[DocumentBlock]:
    """Yield the section that names the program, model, thresholds, recording and reviewers."""
    snapshot, recording = report_data.snapshot, report_data.recording
    rows = [("Program", f"{PRODUCT} {VERSION}")]
    if snapshot.detection:
        rows += _detector_rows(snapshot.detection)
    if not report_data.is_anonymous:
        rows.append(("Recording", format_list([path.name for path in recording.files])))
    rows.append(("Fingerprint", recording.fingerprint))
    remarks = () if report_data.is_anonymous else recording.warnings
    rows += [("Verdicts by", ", ".join(snapshot.reviewers)), ("Remarks", "\n".join(remarks))]
    yield Heading("Method")
    yield TextTable([row for row in rows if row[1]], (19, 81))
    yield Paragraph(
        f"{DISCLAIMER} The detector proposes events and can miss seizures; it does not look for "
        "interictal discharges or judge the background. Only an event that a reviewer accepted "
        "counts as a seizure. Time counts as lost to poor signal where too few channels were "
        "usable for the detector, and as seen where its page was on the reviewer's screen."
    )


def _detector_rows(detection: Detection) -> list[tuple[str, str]]:
    scores, manifest = detection.scores, detection.model.manifest
    thresholds = _describe_thresholds(detection.thresholds, scores)
    channels = (
        "all channels together"
        if scores.is_joint
        else format_count(len(scores.channels), "channel")
    )
    stages = ", and then on whole events" if manifest.second_stage else ""
    are_defaults = detection.thresholds == scores.defaults
    defaults = (
        "These are the model's own."
        if are_defaults
        else f"The model's own: {_describe_thresholds(scores.defaults, scores)}"
    )
    return [
        (
            "Model",
            f"{detection.model.name} ({', '.join(manifest.learners)}), on "
            f"{channels} in windows of {scores.window_s:g} s{stages}",
        ),
        ("Training", _describe_training(manifest.training)),
        ("Thresholds", f"{thresholds}\n{defaults}"),
    ]


def _describe_thresholds(thresholds: Thresholds, scores: Scores) -> str:
    votes = "" if scores.is_joint else f" in {format_count(thresholds.min_channels, 'channel')}"
    terms = [f"Confidence {thresholds.confidence:.2f}{votes}"]
    if thresholds.min_duration_s:
        terms.append(f"for at least {format_duration(thresholds.min_duration_s)}")
    if thresholds.merge_gap_s:
        terms.append(f"events within {format_duration(thresholds.merge_gap_s)} merged")
    if thresholds.left_out:
        terms.append(f"left out: {', '.join(thresholds.left_out)}")
    return f"{'; '.join(terms)}."


def _describe_training(training: TrainingInfo) -> str:
    data = f"{format_count(training.seizures, 'seizure')} in {training.hours:.0f} h of EEG."
    if (sensitivity := training.figures.get("sensitivity")) is None:
        return f"{data} How many seizures it finds in other people was not measured."
    found = f"on average {100 * sensitivity:.0f} % of a patient's seizures"
    if (pooled := training.figures.get("pooled_sensitivity")) is None:
        # An older model's figures come from the same people on whom its thresholds were chosen.
        caveat = " That is too optimistic if its thresholds were chosen on the same people."
    else:
        found, caveat = f"{100 * pooled:.0f} % of all seizures and {found}", ""
    rates = [
        f"{24 * rate:.0f} a day in {people}"
        for name, people in _ALARM_GROUPS.items()
        if (rate := training.figures.get(name)) is not None
    ]
    alarms = f" Its false alarms were {', and '.join(rates)}." if rates else ""
    return (
        f"{data} In the check that its training made, by person and at its own thresholds, it "
        f"found {found}.{alarms}{caveat} Other patients and recorders may give worse results."
    )
