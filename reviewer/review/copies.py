"""Writes an EDF+ or BDF+ copy of a recording's signals with annotations, whole or as a clip."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.marks.classification import MarkOverrides, is_seizure
from reviewer.marks.seizures import anonymise_marks, marked_seizures
from reviewer.progress import Progress, ignore_progress, partial_progress
from reviewer.recording.edf.data_records import converted_records, copied_records
from reviewer.recording.edf.reader import EdfRecording
from reviewer.recording.edf.writer import write_copy
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Mark, Stretch
from reviewer.review.annotations import Annotations
from reviewer.review.outputs import check_is_no_recording, check_loses_no_marks
from reviewer.wording import format_count, format_duration

_SAMPLE_BYTES = {".edf": 2, ".bdf": 3}
_CONVERSION_PROGRESS = 0.4  # The share of the progress bar for finding the signals' ranges.


@dataclass(frozen=True)
class WrittenCopy:
    """A copy that has been written, with what to tell the user about it."""

    path: Path
    summary: str
    """The copy's length and its number of annotations, in words."""
    remarks: Sequence[str]
    """Sentences on how the copy differs from the recording."""


def write_with_signals(
    path: Path,
    recording: Recording,
    annotations: Annotations,
    progress: Progress = ignore_progress,
    *,
    clip: Stretch | None = None,
    anonymous: bool = False,
) -> WrittenCopy:
    """Write a copy of the recording with annotations, or of only the stretch `clip`.

    A clip is widened to whole data records. An `anonymous` copy leaves out the patient's details,
    the date and the marks' own texts. Raises `ReviewerError` if `check_copy` refuses the path, or
    if nothing was recorded in the clip.
    """
    check_copy(path, recording, is_clip=bool(clip))
    sample_bytes, remarks = _SAMPLE_BYTES[path.suffix.lower()], []
    start_s, stop_s = clip or (0.0, recording.duration_s)
    if not start_s < stop_s:
        raise ReviewerError("A clip must start before it stops.")
    if not recording.segments_between(start_s, stop_s):
        raise ReviewerError(
            f"{recording.name} has nothing recorded from {start_s:g} to {stop_s:g} s."
        )
    stretch = (max(0.0, start_s), min(stop_s, recording.duration_s))
    records = copied_records(recording, stretch)
    if records and records.sample_bytes != sample_bytes:
        raise _wrong_suffix_error(recording)
    if not records:
        records = converted_records(
            recording, stretch, sample_bytes, partial_progress(progress, 0, _CONVERSION_PROGRESS)
        )
        progress = partial_progress(progress, _CONVERSION_PROGRESS, 1)
        remarks.append(
            f"The samples of {recording.name} cannot be copied exactly, so they are rounded to "
            f"{8 * sample_bytes} bits, and each segment is cut to whole seconds."
        )
    if anonymous and annotations.marks:
        anonymised = anonymise_marks(annotations.marks, annotations.meanings)
        annotations = replace(annotations, marks=anonymised, meanings={})
        remarks.append(
            "The copy keeps only the marks for seizures, events to check and button presses. Their "
            "original texts are left out, because they may name the patient."
        )
    marks = annotations.as_marks()
    if clip:
        marks = _marks_in_clip(marks, (records.start_s, records.stop_s), annotations.meanings)
    write_copy(path, recording, records, marks, progress, anonymous=anonymous)
    length = format_duration(records.stop_s - records.start_s)
    return WrittenCopy(path, f"{length} with {format_count(len(marks), 'annotation')}", remarks)


def copy_suffix(recording: Recording) -> str:
    """Return the suffix for a copy: ".bdf" if the recording is a BDF file, and else ".edf"."""
    first = recording.parts[0].recording
    is_bdf = isinstance(first, EdfRecording) and first.file.header.sample_bytes == 3
    return ".bdf" if is_bdf else ".edf"


def check_copy(path: Path, recording: Recording, *, is_clip: bool) -> None:
    """Raise `ReviewerError` if a copy may not be written to `path`, or has a wrong suffix.

    A copy never replaces a recording or another program's marks. The one exception is that a whole
    copy may replace an earlier copy of the same recording.
    """
    if is_clip or not _is_copy_of(recording, path):
        check_is_no_recording(path, recording)
        check_loses_no_marks(path, recording)
    if path.suffix.lower() not in _SAMPLE_BYTES:
        raise _wrong_suffix_error(recording)


def _wrong_suffix_error(recording: Recording) -> ReviewerError:
    return ReviewerError(
        f"A copy of {recording.name} needs a name that ends in {copy_suffix(recording)}."
    )


def _marks_in_clip(marks: Sequence[Mark], stretch: Stretch, meanings: MarkOverrides) -> list[Mark]:
    """Return the marks that touch a clip.

    If a seizure crosses the clip's edge, both its `sz onset` and its `sz end` are included.
    """

    def touches(mark: Mark) -> bool:
        return mark.onset_s < stretch[1] and mark.end_s >= stretch[0]

    seizures = list(filter(touches, marked_seizures(marks, meanings)))
    edges_s = {round(edge_s, 3) for each in seizures for edge_s in (each.onset_s, each.end_s)}
    return [
        mark
        for mark in marks
        if touches(mark) or (round(mark.onset_s, 3) in edges_s and is_seizure(mark.text, meanings))
    ]


def _is_copy_of(recording: Recording, path: Path) -> bool:
    """Return whether `path` is an annotated copy that this program made of the recording."""
    try:
        other = EdfRecording(path)
        is_own = any(path.samefile(each) for each in recording.files)
        return other.is_export and other.fingerprint == recording.fingerprint and not is_own
    except (ReviewerError, OSError):
        return False
