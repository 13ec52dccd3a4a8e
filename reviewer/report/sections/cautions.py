"""What whoever signs or reads a report must not overlook."""

from collections.abc import Iterator

from reviewer.recording.edf.reader import SIMULATED
from reviewer.recording.plausibility import SIDES_UNKNOWN, has_unknown_sides, unit_doubt
from reviewer.recording.signals import CUT_OFF
from reviewer.recording.text import looks_garbled
from reviewer.recording.timeline import total_s
from reviewer.report.account import Account
from reviewer.report.sections.seizures import earlier_mark
from reviewer.review.findings import Verdict
from reviewer.wording import counted, spoken_duration


def notices(account: Account) -> Iterator[str]:
    """What holds for the whole report, such as how far the review is."""
    snapshot, listing = account.snapshot, account.snapshot.listing
    if any(SIMULATED in warning for warning in account.recording.warnings):
        yield SIMULATED
    if account.recording.start is None:
        yield "The start is unknown. All times count from the first sample, and are no clock times."
    yield from _doubts_of_the_recording(account)
    if snapshot.failure:
        yield f"The detector could not analyse this recording. {snapshot.failure}"
    elif not snapshot.is_analysed:
        yield "Draft: the detector has not finished, so there may be more events to review."
    events = counted(len(listing), "event")
    if len(listing) and not listing.reviewed:
        yield f"Draft: nothing is reviewed. No verdict has been given on the {events} listed."
    elif waiting := len(listing) - listing.reviewed:
        yield f"Draft: {waiting:,} of {events} {'is' if waiting == 1 else 'are'} not yet reviewed."
    elif not (len(listing) or account.reviewed):
        yield "Nothing is reviewed: no event is listed, and no page of EEG has been looked at."
    if waiting := len(snapshot.undecided_marks):
        yield f"Draft: the clinicians left {counted(waiting, 'mark')} to check for a seizure."


def _doubts_of_the_recording(account: Account) -> Iterator[str]:
    recording, overrides = account.recording, account.recording.options.overrides
    if has_unknown_sides(recording):
        yield SIDES_UNKNOWN
    if unit_doubt(recording):
        yield "The unit of the EEG in this recording may be wrong, and so may all amplitudes."
    if overrides.unit:
        yield f"The EEG is read in {overrides.unit}, as the reviewer chose, whatever its file says."
    if renamed := sum(signal.file_label in overrides.labels for signal in recording.signals):
        yield f"The reviewer gave {counted(renamed, 'channel')} another name than the file does."
    if any(looks_garbled(mark.text) for mark in recording.marks):
        yield "Some marks are in an unknown code page, so a seizure among them would be missed."
    yield from recording.clock.change_warnings()
    yield from account.snapshot.cautions


def cautions(account: Account) -> Iterator[str]:
    """Why there may be more, fewer or longer seizures than were accepted."""
    listing, analysis = account.snapshot.listing, account.snapshot.analysis
    if account.examined and (unexamined := account.recorded_without(account.examined)):
        yield (
            f"Neither the detector nor a reviewer examined {spoken_duration(total_s(unexamined))} "
            "of the recording. This report says nothing of that time, nor of any gap."
        )
    for warning in account.recording.warnings:
        if CUT_OFF in warning:  # Without the file's name, which may be the patient's.
            yield f"A file of this recording is cut off:{warning.partition(CUT_OFF)[2]}"
    if rejected := int((listing.marked & listing.having(Verdict.REJECTED)).sum()):
        lie = "lies" if rejected == 1 else "lie"
        yield f"Of the rejected events, {rejected:,} {lie} in a seizure that clinicians had marked."
    accepted = listing.having(Verdict.ACCEPTED)
    if touching := int((listing.onsets_s[accepted][1:] <= listing.ends_s[accepted][:-1]).sum()):
        begin = "begins" if touching == 1 else "begin"
        yield (
            f"{counted(touching, 'accepted seizure')} {begin} with no pause after another, and may "
            "be its continuation. Each is counted."
        )
    if late := sum(bool(earlier_mark(account, each)) for each in account.having(Verdict.ACCEPTED)):
        yield (
            f"Clinicians marked an earlier onset for {counted(late, 'accepted seizure')}. The "
            "times and durations here are those of the events as they were accepted."
        )
    yield from analysis.scores.warnings if analysis else ()
    if analysis and analysis.thresholds != analysis.scores.defaults:
        usual = analysis.scores.events_at(analysis.scores.defaults)
        if hidden := sum(not listing.between(event.onset_s, event.end_s) for event in usual):
            yield (
                f"The thresholds were changed. The model's own give {counted(hidden, 'more event')}"
                ", which this report does not count."
            )
