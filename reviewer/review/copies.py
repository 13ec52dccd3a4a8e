"""A recording's signals with its annotations: the whole of it, or a clip."""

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
_MEASURING_SHARE = 0.4


@dataclass(frozen=True)
class WrittenCopy:
    path: Path
    summary: str
    remarks: Sequence[str]
    """Sentences on how it differs from the recording."""


def write_with_signals(
    path: Path,
    recording: Recording,
    annotations: Annotations,
    progress: Progress = ignore_progress,
    *,
    clip: Stretch | None = None,
    anonymous: bool = False,
) -> WrittenCopy:
    """A clip is widened to whole data records. A whole copy may replace an earlier one."""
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
    body = copied_records(recording, stretch)
    if body and body.sample_bytes != sample_bytes:
        raise _wrong_suffix(recording)
    if not body:
        body = converted_records(
            recording, stretch, sample_bytes, partial_progress(progress, 0, _MEASURING_SHARE)
        )
        progress = partial_progress(progress, _MEASURING_SHARE, 1)
        remarks.append(
            f"{recording.name} has no EDF records that fit together, so samples are rounded to "
            f"{8 * sample_bytes} bits, and segments to whole seconds."
        )
    if anonymous and annotations.marks:
        wordless = anonymise_marks(annotations.marks, annotations.meanings)
        annotations = replace(annotations, marks=wordless, meanings={})
        remarks.append(
            "Of the clinicians' marks it keeps seizures, marks to check and button presses, "
            "without their own words, which may name the patient."
        )
    marks = annotations.as_marks()
    if clip:
        marks = _touching(marks, (body.start_s, body.stop_s), annotations.meanings)
    write_copy(path, recording, body, marks, progress, anonymous=anonymous)
    length = format_duration(body.stop_s - body.start_s)
    return WrittenCopy(path, f"{length} with {format_count(len(marks), 'annotation')}", remarks)


def copy_suffix(recording: Recording) -> str:
    first = recording.parts[0].recording
    is_bdf = isinstance(first, EdfRecording) and first.file.header.sample_bytes == 3
    return ".bdf" if is_bdf else ".edf"


def check_copy(path: Path, recording: Recording, *, is_clip: bool) -> None:
    if is_clip or not _is_copy_of(recording, path):
        check_is_no_recording(path, recording)
        check_loses_no_marks(path, recording)
    if path.suffix.lower() not in _SAMPLE_BYTES:
        raise _wrong_suffix(recording)


def _wrong_suffix(recording: Recording) -> ReviewerError:
    return ReviewerError(
        f"A copy of {recording.name} needs a name that ends in {copy_suffix(recording)}."
    )


def _touching(marks: Sequence[Mark], stretch: Stretch, meanings: MarkOverrides) -> list[Mark]:
    """With the `sz onset` and `sz end` of a seizure that runs over its edge."""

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
    """Whether it is an annotated copy that this program made of the recording."""
    try:
        other = EdfRecording(path)
        is_own = any(path.samefile(each) for each in recording.files)
        return other.is_export and other.fingerprint == recording.fingerprint and not is_own
    except (ReviewerError, OSError):
        return False
