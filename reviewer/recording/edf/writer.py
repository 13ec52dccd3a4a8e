"""Writing marks as EDF+: in a file of their own, or into a copy of their recording."""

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

_ADVISED_RECORD_BYTES = 61440  # The EDF specification's advice, which some readers enforce.
_FREE_TEXT = ("transducer", "prefiltering", "reserved")


def write_annotations(path: Path, start: datetime | None, marks: Sequence[Mark]) -> None:
    """Write EDF+ without signals. It names no patient."""
    origin_s = start.microsecond / 1e6 if start else 0.0
    stamp = format_stamp(origin_s)
    lists = [format_mark(mark, origin_s) for mark in marks]
    records = [stamp + group for group in _packed(lists, _ADVISED_RECORD_BYTES - len(stamp))]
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
    body: DataRecords,
    marks: Sequence[Mark],
    progress: Progress = ignore_progress,
    *,
    anonymous: bool = False,
) -> None:
    """Stream the records, with `marks` as their annotations.

    An anonymous copy keeps the time of day, which tells sleep from waking, and no date.
    """
    start = recording.clock.moment(body.start_s)
    if anonymous and start:
        start = datetime.combine(UNKNOWN_START, start.time())
    origin_s = (start.microsecond / 1e6 if start else 0.0) - body.start_s
    lists = iter(groups := _spread([format_mark(mark, origin_s) for mark in marks], body.count))
    stamp_bytes = len(format_stamp(0.1234567)) + len(str(int(body.stop_s) + 1))
    samples = -(-(stamp_bytes + max(map(len, groups))) // body.sample_bytes)
    width = samples * body.sample_bytes
    limits.RECORD_MB.check(2 * width / limits.MB, path.name)
    dates = start_fields(start, EQUIPMENT)
    fields = {
        "version": BDF_VERSION if body.sample_bytes == 3 else b"0",
        **dates,
        **({"patient": UNKNOWN_PATIENT} if anonymous else _identity(recording, start, dates)),
        "reserved": _family(body.sample_bytes) + (b"+C" if body.is_continuous else b"+D"),
        "record_count": b"%d" % body.count,
        "record_s": number_field(body.record_s),
    }
    blanked = dict.fromkeys(_FREE_TEXT if anonymous else (), b"")
    signals: list[Fields] = [{**signal, **blanked} for signal in body.signals]
    signals.append(_annotation_signal(samples, body.sample_bytes))

    with atomic_write(path) as temporary, temporary.open("wb") as file:
        file.write(format_header(fields, signals))
        done = 0
        for run in body.runs:
            indices = iter(run.records)
            for records in run.read(run.records.start, run.records.stop):
                for record in records:
                    text = format_stamp(run.start_s(next(indices)) + origin_s) + next(lists, b"")
                    file.write(record.tobytes() + text.ljust(width, b"\0"))
                progress((done := done + len(records)) / body.count)


def _identity(recording: Recording, start: datetime | None, dates: Fields) -> Fields:
    """A date that EDF cannot state becomes a remark."""
    remark = f"recorded_{start.date()}" if start and not has_edf_date(start) else ""
    return {
        "patient": patient_field(recording),
        "recording": recording_field(recording, dates["recording"], remark),
    }


def _packed(lists: Sequence[bytes], most_bytes: int) -> Iterator[bytes]:
    """The lists in order, in as few groups as will hold them; always one at least."""
    group = bytearray()
    for one in lists:
        if group and len(group) + len(one) > most_bytes:
            yield bytes(group)
            group.clear()
        group += one
    yield bytes(group)


def _spread(lists: Sequence[bytes], records: int) -> list[bytes]:
    """The lists in at most that many groups, kept small since every record pays for the largest."""
    most_bytes = max(map(len, lists), default=0)
    while len(groups := list(_packed(lists, most_bytes))) > records:
        most_bytes *= 2
    return groups


def _family(sample_bytes: int) -> bytes:
    return b"BDF" if sample_bytes == 3 else b"EDF"


def _annotation_signal(samples: int, sample_bytes: int) -> Fields:
    half_range = 1 << (8 * sample_bytes - 1)
    return {
        "label": _family(sample_bytes) + b" Annotations",
        "physical_min": b"-1",
        "physical_max": b"1",
        "digital_min": b"%d" % -half_range,
        "digital_max": b"%d" % (half_range - 1),
        "samples": b"%d" % samples,
    }
