"""The warnings on a report's first page, which nobody who signs or reads it should overlook."""

from collections.abc import Iterator

from reviewer.recording.edf.reader import SIMULATED_WARNING
from reviewer.recording.plausibility import SIDES_UNKNOWN, has_unknown_sides, unit_warning
from reviewer.recording.signals import CUT_OFF_WARNING
from reviewer.recording.text import looks_garbled
from reviewer.recording.timeline import total_s
from reviewer.report.data import ReportData
from reviewer.report.sections.seizures import earlier_mark_text
from reviewer.review.findings import Verdict
from reviewer.wording import format_count, format_duration


def notices(report_data: ReportData) -> Iterator[str]:
    """Yield the warnings that apply to the whole report, such as that the review is unfinished."""
    snapshot, finding_list = report_data.snapshot, report_data.snapshot.finding_list
    if any(SIMULATED_WARNING in warning for warning in report_data.recording.warnings):
        yield SIMULATED_WARNING
    if report_data.recording.start is None:
        yield (
            "The start time is unknown. All times count from the first sample, and are not clock "
            "times."
        )
    yield from _recording_notices(report_data)
    if snapshot.failure:
        yield f"The detector could not analyse this recording. {snapshot.failure}"
    elif not snapshot.is_analysed:
        yield "Draft: the detector has not finished, so there may be more events to review."
    events = format_count(len(finding_list), "event")
    if len(finding_list) and not finding_list.reviewed:
        yield f"Draft: nothing is reviewed. No verdict has been given on the {events} listed."
    elif undecided := len(finding_list) - finding_list.reviewed:
        verb = "is" if undecided == 1 else "are"
        yield f"Draft: {undecided:,} of {events} {verb} not yet reviewed."
    elif not (len(finding_list) or report_data.reviewed):
        yield "Nothing is reviewed: no event is listed, and no page of EEG has been looked at."
    if snapshot.undecided_marks:
        marks = format_count(len(snapshot.undecided_marks), "mark")
        yield f"Draft: the clinicians left {marks} to check, which may or may not mean a seizure."


def _recording_notices(report_data: ReportData) -> Iterator[str]:
    """Yield the warnings about the recording's sides, unit, channel names, marks and times."""
    recording, overrides = report_data.recording, report_data.recording.options.overrides
    if has_unknown_sides(recording):
        yield SIDES_UNKNOWN
    if unit_warning(recording):
        yield "The unit of the EEG in this recording may be wrong, so all amplitudes may be wrong."
    if overrides.unit:
        yield (
            f"The EEG is read in {overrides.unit}, as the reviewer chose. The unit in the file is "
            "ignored."
        )
    if renamed := sum(signal.file_label in overrides.labels for signal in recording.signals):
        channels = format_count(renamed, "channel")
        yield f"The reviewer gave {channels} another name."
    if any(looks_garbled(mark.text) for mark in recording.marks):
        yield "Some marks are in an unknown code page, so a seizure among them would be missed."
    yield from recording.clock.change_warnings()
    yield from report_data.snapshot.cautions


def cautions(report_data: ReportData) -> Iterator[str]:
    """Yield the reasons why there may be more, fewer or longer seizures than were accepted."""
    finding_list, detection = report_data.snapshot.finding_list, report_data.snapshot.detection
    if report_data.examined and (unexamined := report_data.recorded_except(report_data.examined)):
        yield (
            f"Neither the detector nor a reviewer examined {format_duration(total_s(unexamined))} "
            "of the recording. This report says nothing of that time, nor of any gap."
        )
    for warning in report_data.recording.warnings:
        if CUT_OFF_WARNING in warning:
            # The file's name is dropped, because it may name the patient.
            yield f"A file of this recording is cut off:{warning.partition(CUT_OFF_WARNING)[2]}"
    if rejected := int((finding_list.marked & finding_list.with_verdict(Verdict.REJECTED)).sum()):
        lie = "lies" if rejected == 1 else "lie"
        yield f"Of the rejected events, {rejected:,} {lie} in a seizure that clinicians had marked."
    accepted = finding_list.with_verdict(Verdict.ACCEPTED)
    onsets_s, ends_s = finding_list.onsets_s[accepted], finding_list.ends_s[accepted]
    if touching := int((onsets_s[1:] <= ends_s[:-1]).sum()):
        begin = "begins" if touching == 1 else "begin"
        yield (
            f"{format_count(touching, 'accepted seizure')} {begin} with no pause after another, "
            "and may be its continuation. Each is counted."
        )
    seizures = report_data.entries_with(Verdict.ACCEPTED)
    if late := sum(bool(earlier_mark_text(report_data, entry)) for entry in seizures):
        yield (
            f"Clinicians marked an earlier onset for {format_count(late, 'accepted seizure')}. The "
            "times and durations here are those of the events as they were accepted."
        )
    yield from detection.scores.warnings if detection else ()
    if detection and detection.thresholds != detection.scores.defaults:
        default_events = detection.scores.events_at(detection.scores.defaults)
        hidden = sum(
            not finding_list.between(event.onset_s, event.end_s) for event in default_events
        )
        if hidden:
            yield (
                "The thresholds were changed. The model's own thresholds give "
                f"{format_count(hidden, 'more event')}, which this report does not count."
            )
