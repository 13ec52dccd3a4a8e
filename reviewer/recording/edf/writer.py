"""Writing marks as EDF+: in a file of their own, or into a copy of their recording."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path

import numpy as np

from reviewer.progress import Progress, unwatched
from reviewer.recording.edf.annotation_lists import format_mark, format_stamp
from reviewer.recording.edf.header import (
    Fields,
    Header,
    SignalHeader,
    decode,
    format_header,
    start_fields,
)
from reviewer.recording.edf.reader import EdfRecording
from reviewer.recording.signals import MICROVOLTS, Signal
from reviewer.recording.timeline import Mark
from reviewer.storage import replacing

EQUIPMENT = "aEEG_Reviewer"
"""How the files that this program wrote name it in their header."""

_ADVISED_RECORD_BYTES = 61440  # The EDF specification's advice, which some readers enforce.
_FIELD_BYTES = 80
_UNKNOWN_PATIENT = b"X X X X"
_PATIENT_SUBFIELDS = re.compile(rb"\S+ [MFX] (X|\d\d-[A-Z]{3}-\d{4}) \S")
_RECORDING_SUBFIELDS = re.compile(rb"Startdate( \S+){4}")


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
    signals = list(map(_signal_fields, header.data_signals, recording.signals))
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
        "record_s": _ascii(header.fields["record_s"]).replace(b",", b"."),
    }


def _signal_fields(stored: SignalHeader, signal: Signal) -> Fields:
    """The same meaning as we read, in the spelling that other readers need."""
    fields = {name: _ascii(raw) for name, raw in stored.fields.items()}
    for name in ("physical_min", "physical_max", "digital_min", "digital_max"):
        fields[name] = fields[name].replace(b",", b".")
    if signal.unit == MICROVOLTS:
        fields["unit"] = (stored.voltage_unit or "uV").encode()
    return fields


def _identity(header: Header, start: bytes) -> Fields:
    """The patient and recording fields. Free text follows EDF+'s fixed subfields."""
    patient, recording = _ascii(header.fields["patient"]), _ascii(header.fields["recording"])
    if not _PATIENT_SUBFIELDS.match(patient):
        patient = _UNKNOWN_PATIENT + b" " + patient
    if not _RECORDING_SUBFIELDS.match(recording):
        return {"patient": patient, "recording": start + b" " + recording}
    kept = b" ".join(start.split()[:2] + recording.split()[2:])[: _FIELD_BYTES - len(EQUIPMENT) - 1]
    return {"patient": patient, "recording": kept + b" " + EQUIPMENT.encode()}


def _ascii(raw: bytes) -> bytes:
    """EDF allows nothing else in a header, so accents are dropped."""
    letters = unicodedata.normalize("NFKD", decode(raw.replace(b"\0", b" ")).strip())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[^ -~]", "_", plain).encode()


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
