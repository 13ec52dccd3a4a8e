"""Writes marks as EDF+ annotations, either in a file of their own or in a copy of a recording."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path

from reviewer import limits
from reviewer.progress import Progress, ignore_progress
from reviewer.recording.edf.annotation_lists import format_mark, format_stamp
from reviewer.recording.edf.data_records import DataRecords
from reviewer.recording.edf.header import (
    BDF_VERSION,
    EQUIPMENT,
    UNKNOWN_START,
    Fields,
    format_header,
    has_edf_date,
    start_fields,
)
from reviewer.recording.edf.strict_fields import (
    UNKNOWN_PATIENT,
    number_field,
    patient_field,
    recording_field,
)
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Mark
from reviewer.storage import atomic_write

# The EDF specification advises this maximum size for a record, and some readers enforce it.
_ADVISED_RECORD_BYTES = 61440
_FREE_TEXT_FIELDS = ("transducer", "prefiltering", "reserved")


def write_annotations(path: Path, start: datetime | None, marks: Sequence[Mark]) -> None:
    """Write an EDF+ file that holds only annotations and names no patient.

    `start` is the time of the recording's first sample, or None if it is unknown.
    """
    origin_s = start.microsecond / 1e6 if start else 0.0
    stamp = format_stamp(origin_s)
    lists = [format_mark(mark, origin_s) for mark in marks]
    records = [stamp + group for group in _pack_lists(lists, _ADVISED_RECORD_BYTES - len(stamp))]
    samples = -(-max(map(len, records)) // 2)
    fields = {
        **start_fields(start, EQUIPMENT),
        "version": b"0",
        "patient": UNKNOWN_PATIENT,
        "reserved": b"EDF+C",
        "record_count": b"%d" % len(records),
        "record_s": b"0",
    }
    with atomic_write(path) as temporary, temporary.open("wb") as file:
        file.write(format_header(fields, [_annotation_signal(samples, sample_bytes=2)]))
        file.writelines(record.ljust(2 * samples, b"\0") for record in records)


def write_copy(
    path: Path,
    recording: Recording,
    data: DataRecords,
    marks: Sequence[Mark],
    progress: Progress = ignore_progress,
    *,
    anonymous: bool = False,
) -> None:
    """Write an EDF+ or BDF+ copy of a recording from `data`, with `marks` as its annotations.

    The records are streamed, so memory does not grow with their number. An anonymous copy has no
    patient, no date and no free text in its header. It keeps the time of day, which helps to tell
    sleep from waking.
    """
    start = recording.clock.moment(data.start_s)
    if anonymous and start:
        start = datetime.combine(UNKNOWN_START, start.time())
    origin_s = (start.microsecond / 1e6 if start else 0.0) - data.start_s
    groups = _spread_lists([format_mark(mark, origin_s) for mark in marks], data.count)
    # A time stamp needs room for seven decimals and for the whole seconds of the last record.
    stamp_bytes = len(format_stamp(0.1234567)) + len(str(int(data.stop_s) + 1))
    samples = -(-(stamp_bytes + max(map(len, groups))) // data.sample_bytes)
    annotation_bytes = samples * data.sample_bytes
    limits.RECORD_MB.check(2 * annotation_bytes / limits.MB, path.name)
    dates = start_fields(start, EQUIPMENT)
    identity = (
        {"patient": UNKNOWN_PATIENT} if anonymous else _identity_fields(recording, start, dates)
    )
    fields = {
        "version": BDF_VERSION if data.sample_bytes == 3 else b"0",
        **dates,
        **identity,
        "reserved": _format_name(data.sample_bytes) + (b"+C" if data.is_continuous else b"+D"),
        "record_count": b"%d" % data.count,
        "record_s": number_field(data.record_s),
    }
    blank_fields = dict.fromkeys(_FREE_TEXT_FIELDS if anonymous else (), b"")
    signals: list[Fields] = [{**signal, **blank_fields} for signal in data.signals]
    signals.append(_annotation_signal(samples, data.sample_bytes))

    with atomic_write(path) as temporary, temporary.open("wb") as file:
        file.write(format_header(fields, signals))
        unwritten_groups, done = iter(groups), 0
        for run in data.runs:
            indices = iter(run.records)
            for records in run.read(run.records.start, run.records.stop):
                for record in records:
                    stamp = format_stamp(run.start_s(next(indices)) + origin_s)
                    text = stamp + next(unwritten_groups, b"")
                    file.write(record.tobytes() + text.ljust(annotation_bytes, b"\0"))
                done += len(records)
                progress(done / data.count)


def _identity_fields(recording: Recording, start: datetime | None, dates: Fields) -> Fields:
    """Return the patient and recording fields. A date that EDF cannot state becomes a remark."""
    remark = f"recorded_{start.date()}" if start and not has_edf_date(start) else ""
    return {
        "patient": patient_field(recording),
        "recording": recording_field(recording, dates["recording"], remark),
    }


def _pack_lists(lists: Sequence[bytes], max_bytes: int) -> Iterator[bytes]:
    """Join annotation lists, in order, into as few groups of `max_bytes` as will hold them.

    There is always at least one group, which may be empty. A list is never split.
    """
    group = bytearray()
    for annotation_list in lists:
        if group and len(group) + len(annotation_list) > max_bytes:
            yield bytes(group)
            group.clear()
        group += annotation_list
    yield bytes(group)


def _spread_lists(lists: Sequence[bytes], record_count: int) -> list[bytes]:
    """Join annotation lists into at most `record_count` groups.

    The groups are kept small, because every record of the file needs room for the largest.
    """
    max_bytes = max(map(len, lists), default=0)
    while len(groups := list(_pack_lists(lists, max_bytes))) > record_count:
        max_bytes *= 2
    return groups


def _format_name(sample_bytes: int) -> bytes:
    return b"BDF" if sample_bytes == 3 else b"EDF"


def _annotation_signal(samples: int, sample_bytes: int) -> Fields:
    half_range = 1 << (8 * sample_bytes - 1)
    return {
        "label": _format_name(sample_bytes) + b" Annotations",
        "physical_min": b"-1",
        "physical_max": b"1",
        "digital_min": b"%d" % -half_range,
        "digital_max": b"%d" % (half_range - 1),
        "samples": b"%d" % samples,
    }
