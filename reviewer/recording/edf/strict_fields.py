"""Respells the fields of a header so that the strictest readers accept a copy.

EDFlib, which EDFbrowser and pyedflib use, refuses a file for any departure from the specification.
What a field means is kept; what has no place in EDF+'s subfields follows them as free text.
"""

import re
from contextlib import suppress
from datetime import date

from reviewer.recording.edf.header import (
    EQUIPMENT,
    MONTHS,
    RANGE_FIELDS,
    UNUSABLE,
    Fields,
    SignalHeader,
    as_ascii,
    parse_number,
)
from reviewer.recording.edf.reader import EdfRecording
from reviewer.recording.recording import Patient, Recording
from reviewer.recording.signals import MICROVOLTS, MICROVOLTS_IN, Signal

UNKNOWN_PATIENT = b"X X X X"

_NUMBER_BYTES = 8
_FIELD_BYTES = 80


def number_field(value: float) -> bytes:
    """Return the nearest number that a field's eight characters hold."""
    texts = [f"{value:z.{digits}f}" for digits in range(7)]
    texts += [f"{value:.7f}".removeprefix("0")]
    texts += [f"{value:.{digits}e}".replace("e+", "e") for digits in range(3)]
    fitting = (text for text in texts if len(text) <= _NUMBER_BYTES)
    return min(fitting, key=lambda text: abs(float(text) - value)).encode()


def signal_fields(stored: SignalHeader, signal: Signal, sample_bytes: int) -> Fields:
    """Return the fields of a signal whose samples are copied, as this program reads them."""
    fields = {name: as_ascii(raw) for name, raw in stored.fields.items()}
    fields |= {"label": as_ascii(signal.label.encode()), "samples": b"%d" % stored.samples}
    if signal.unit == MICROVOLTS:
        fields["unit"] = next(u for u, uv in MICROVOLTS_IN.items() if uv == signal.scale).encode()
    half = 1 << (8 * sample_bytes - 1)
    if not (ends := _range(stored, -half, half - 1)):
        fields["unit"], ends = UNUSABLE.encode(), [b"-1", b"1", b"%d" % -half, b"%d" % (half - 1)]
    return fields | dict(zip(RANGE_FIELDS, ends, strict=True))


def patient_field(recording: Recording) -> bytes:
    """Return the patient's code, sex, date of birth and name, and then any remarks."""
    first, patient, remarks = recording.parts[0].recording, recording.patient, ""
    if isinstance(first, EdfRecording):
        header = first.file.header
        patient = header.patient if header.has_patient_subfields else Patient()
        remarks = header.patient_remarks
    born = _birth_date(patient.born)
    sex = patient.sex if patient.sex in ("M", "F") else ""
    subfields = [_subfield(patient.code)[:40], *map(_subfield, (sex, born, patient.name))]
    remarks = f"{'' if born else patient.born} {remarks}"
    return b" ".join([*subfields, as_ascii(remarks.encode())])[:_FIELD_BYTES]


def recording_field(recording: Recording, start_field: bytes, remark: str) -> bytes:
    """Return the start, the study's code, the technician and the equipment, and then remarks.

    This program's name is among them, whatever else is cut for room.
    """
    first, own = recording.parts[0].recording, EQUIPMENT.encode()
    stated = first.file.header.fields["recording"] if isinstance(first, EdfRecording) else b""
    words = [word for word in as_ascii(stated).split() if word != own]
    if words[:1] == [b"Startdate"]:
        subfields, words = [*words[2:5], b"X", b"X", b"X"][:3], words[5:]
    else:
        subfields = [_subfield(recording.study_code), b"X", b"X"]
    start, end = start_field.split()[:2], [*remark.encode().split(), own]
    while len(b" ".join([*start, *subfields, *end])) > _FIELD_BYTES:
        longest = max(reversed(range(3)), key=lambda index: len(subfields[index]))
        subfields[longest] = subfields[longest][:-1]
    room = _FIELD_BYTES - len(b" ".join(end)) - 1
    return b" ".join([b" ".join([*start, *subfields, *words])[:room].strip(), *end])


def _range(stored: SignalHeader, least: int, most: int) -> list[bytes] | None:
    """Return the four ends of a range, with the digital ones whole, possible and in order."""
    if not stored.scale:
        return None
    low, high, first, last = (parse_number(stored.fields[name]) or 0.0 for name in RANGE_FIELDS)
    if first > last:
        low, high, first, last = high, low, last, first
    if not (first.is_integer() and last.is_integer() and least <= first and last <= most):
        gain, offset = stored.scale
        low, high, first, last = gain * least + offset, gain * most + offset, least, most
    physical = [number_field(low), number_field(high)]
    is_empty = float(physical[0]) == float(physical[1]) or not abs(high - low) < float("inf")
    return None if is_empty else [*physical, b"%d" % first, b"%d" % last]


def _birth_date(text: str) -> str:
    """Return a date as EDF+ writes it, or "" for what is no possible date."""
    with suppress(ValueError):
        if parts := re.fullmatch(r"(\d\d)-(\w{3})-(\d{4})", text, re.ASCII):
            born = date(int(parts[3]), MONTHS.index(parts[2]) + 1, int(parts[1]))
        else:
            born = date.fromisoformat(text)
        return f"{born.day:02}-{MONTHS[born.month - 1]}-{born.year:04}"
    return ""


def _subfield(text: str) -> bytes:
    return as_ascii(text.encode()).replace(b" ", b"_") or b"X"
