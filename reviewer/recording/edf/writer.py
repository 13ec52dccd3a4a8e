"""Writing marks as EDF+: in a file of their own, or into a copy of their recording."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path

import numpy as np

from reviewer.progress import Progress, unwatched
from reviewer.recording.edf.annotation_lists import format_mark, format_stamp
from reviewer.recording.edf.header import Fields, Header, decode, format_header, start_fields
from reviewer.recording.edf.reader import EdfRecording
from reviewer.recording.timeline import Mark
from reviewer.storage import replacing

EQUIPMENT = "aEEG_Reviewer"
"""How the files that this program wrote name it in their header."""

_ADVISED_RECORD_BYTES = 61440  # The EDF specification's advice, which some readers enforce.
_FIELD_BYTES = 80
_UNKNOWN_PATIENT = b"X X X X"
_ASCII = bytes(byte if 32 <= byte < 127 else ord("_") for byte in range(256))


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
        "patient": _UNKNOWN_PATIENT,
        "reserved": b"EDF+C",
        "record_count": b"%d" % len(records),
        "record_s": b"0",
    }
    with replacing(path) as temporary, temporary.open("wb") as file:
        file.write(format_header(fields, [_annotation_signal(samples, sample_bytes=2)]))
        file.writelines(record.ljust(2 * samples, b"\0") for record in records)


def write_annotated_copy(
    path: Path, recording: EdfRecording, marks: Sequence[Mark], progress: Progress = unwatched
) -> None:
    """Stream a copy that has the same samples, bit for bit, and `marks` as its annotations."""
    source, header = recording.file, recording.file.header
    origin_s = recording.start.microsecond / 1e6 if recording.start else 0.0
    starts_s = recording.record_starts_s()
    lists = _spread([format_mark(mark, origin_s) for mark in marks], source.record_count)
    stamp_bytes = len(format_stamp(0.1234567)) + len(str(int(recording.duration_s) + 1))
    samples = -(-(stamp_bytes + max(map(len, lists))) // header.sample_bytes)
    signals = [signal.fields for signal in header.data_signals]
    signals.append(_annotation_signal(samples, header.sample_bytes))

    with replacing(path) as temporary, temporary.open("wb") as file:
        file.write(format_header(_copy_fields(recording), signals))
        done = 0
        for records in source.records(0, source.record_count):
            texts = [
                format_stamp(starts_s[index] + origin_s) + b"".join(lists[index : index + 1])
                for index in range(done, done + len(records))
            ]
            padded = np.array(texts, dtype=f"S{samples * header.sample_bytes}")
            columns = [records[:, signal.place] for signal in header.data_signals]
            file.write(np.hstack([*columns, padded.view(np.uint8).reshape(len(texts), -1)]).data)
            done += len(records)
            progress(done / source.record_count)


def _copy_fields(recording: EdfRecording) -> Fields:
    header = recording.file.header
    start = start_fields(recording.start, EQUIPMENT)
    continuous = len(recording.segments) == 1 and recording.segments[0].pace == 1
    return {
        "version": header.fields["version"],
        **start,
        **_identity(header, start["recording"]),
        "reserved": _family(header.sample_bytes) + (b"+C" if continuous else b"+D"),
        "record_count": b"%d" % recording.file.record_count,
        "record_s": header.fields["record_s"].replace(b",", b".").replace(b"\0", b" "),
    }


def _identity(header: Header, start: bytes) -> Fields:
    """The patient and recording fields. Plain EDF's free text follows EDF+'s fixed subfields."""
    patient, recording = (
        decode(header.fields[name]).strip("\0 ").encode("ascii", "replace").translate(_ASCII)
        for name in ("patient", "recording")
    )
    if header.fields["reserved"][3:4] != b"+":
        return {"patient": _UNKNOWN_PATIENT + b" " + patient, "recording": start + b" " + recording}
    # After the date: hospital code, technician, equipment. This program's name goes last.
    subfields = [*recording.split()[2:], b"X", b"X", b"X"][: max(3, len(recording.split()) - 2)]
    kept = b" ".join(start.split()[:2] + subfields)[: _FIELD_BYTES - len(EQUIPMENT) - 1]
    return {"patient": patient or _UNKNOWN_PATIENT, "recording": kept + b" " + EQUIPMENT.encode()}


def _packed(lists: Sequence[bytes], most_bytes: int) -> Iterator[bytes]:
    """The lists in order, in as few groups as will hold them; always one at least."""
    group = b""
    for one in lists:
        if group and len(group) + len(one) > most_bytes:
            yield group
            group = b""
        group += one
    yield group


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
