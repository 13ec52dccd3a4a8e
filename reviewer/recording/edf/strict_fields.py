"""Rewrites the fields of a header so that the strictest EDF readers accept a copy.

EDFlib, which EDFbrowser and pyedflib use, refuses a file for any departure from the specification.
The meaning of each field is kept. Text that fits none of the EDF+ subfields follows them as free
text.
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
"""The EDF+ patient field in which code, sex, date of birth and name are all unknown."""

_NUMBER_BYTES = 8
_FIELD_BYTES = 80


def number_field(value: float) -> bytes:
    """Return the nearest number to `value` that can be written in a field's eight characters."""
    texts = [f"{value:z.{digits}f}" for digits in range(7)]
    texts += [f"{value:.7f}".removeprefix("0")]
    texts += [f"{value:.{digits}e}".replace("e+", "e") for digits in range(3)]
    fitting = (text for text in texts if len(text) <= _NUMBER_BYTES)
    return min(fitting, key=lambda text: abs(float(text) - value)).encode()


def signal_fields(signal_header: SignalHeader, signal: Signal, sample_bytes: int) -> Fields:
    """Return the header fields of a signal whose samples are copied unchanged.

    The label and the unit are the ones that this program uses, with any corrections by the user.
    """
    fields = {name: as_ascii(raw) for name, raw in signal_header.fields.items()}
    fields |= {"label": as_ascii(signal.label.encode()), "samples": b"%d" % signal_header.samples}
    if signal.unit == MICROVOLTS:
        unit = next(unit for unit, factor in MICROVOLTS_IN.items() if factor == signal.scale)
        fields["unit"] = unit.encode()
    half_range = 1 << (8 * sample_bytes - 1)
    if not (bounds := _range_fields(signal_header, -half_range, half_range - 1)):
        fields["unit"] = UNUSABLE.encode()
        bounds = [b"-1", b"1", b"%d" % -half_range, b"%d" % (half_range - 1)]
    return fields | dict(zip(RANGE_FIELDS, bounds, strict=True))


def patient_field(recording: Recording) -> bytes:
    """Return the EDF+ patient field: code, sex, date of birth and name, and then any remarks."""
    first_file, patient, remarks = recording.parts[0].recording, recording.patient, ""
    if isinstance(first_file, EdfRecording):
        header = first_file.file.header
        patient = header.patient if header.has_patient_subfields else Patient()
        remarks = header.patient_remarks
    born = _format_birth_date(patient.born)
    sex = patient.sex if patient.sex in ("M", "F") else ""
    subfields = [
        _format_subfield(patient.code)[:40],
        *map(_format_subfield, (sex, born, patient.name)),
    ]
    remarks = f"{'' if born else patient.born} {remarks}"
    return b" ".join([*subfields, as_ascii(remarks.encode())])[:_FIELD_BYTES]


def recording_field(recording: Recording, start_field: bytes, remark: str) -> bytes:
    """Return the EDF+ recording field: date, study code, technician, equipment, and remarks.

    The date is taken from `start_field`. The field always ends with `remark` and this program's
    name, and other text is shortened to make room for them.
    """
    first_file, program_name = recording.parts[0].recording, EQUIPMENT.encode()
    original = (
        first_file.file.header.fields["recording"] if isinstance(first_file, EdfRecording) else b""
    )
    words = [word for word in as_ascii(original).split() if word != program_name]
    if words[:1] == [b"Startdate"]:
        subfields, words = [*words[2:5], b"X", b"X", b"X"][:3], words[5:]
    else:
        subfields = [_format_subfield(recording.study_code), b"X", b"X"]
    prefix, suffix = start_field.split()[:2], [*remark.encode().split(), program_name]
    while len(b" ".join([*prefix, *subfields, *suffix])) > _FIELD_BYTES:
        longest = max(reversed(range(3)), key=lambda index: len(subfields[index]))
        subfields[longest] = subfields[longest][:-1]
    room = _FIELD_BYTES - len(b" ".join(suffix)) - 1
    return b" ".join([b" ".join([*prefix, *subfields, *words])[:room].strip(), *suffix])


def _range_fields(signal_header: SignalHeader, lowest: int, highest: int) -> list[bytes] | None:
    """Return valid values for `RANGE_FIELDS`, or None if the signal has no usable range.

    The digital bounds are made whole numbers, in ascending order, from `lowest` to `highest`.
    """
    if not signal_header.scale:
        return None
    physical_min, physical_max, digital_min, digital_max = (
        parse_number(signal_header.fields[name]) or 0.0 for name in RANGE_FIELDS
    )
    if digital_min > digital_max:
        physical_min, physical_max = physical_max, physical_min
        digital_min, digital_max = digital_max, digital_min
    is_whole = digital_min.is_integer() and digital_max.is_integer()
    if not (is_whole and lowest <= digital_min and digital_max <= highest):
        gain, offset = signal_header.scale
        physical_min, physical_max = gain * lowest + offset, gain * highest + offset
        digital_min, digital_max = lowest, highest
    physical = [number_field(physical_min), number_field(physical_max)]
    is_finite = abs(physical_max - physical_min) < float("inf")
    if float(physical[0]) == float(physical[1]) or not is_finite:
        return None
    return [*physical, b"%d" % digital_min, b"%d" % digital_max]


def _format_birth_date(text: str) -> str:
    """Return a date as EDF+ writes it, or "" if the text is not a possible date."""
    with suppress(ValueError):
        if parts := re.fullmatch(r"(\d\d)-(\w{3})-(\d{4})", text, re.ASCII):
            born = date(int(parts[3]), MONTHS.index(parts[2]) + 1, int(parts[1]))
        else:
            born = date.fromisoformat(text)
        return f"{born.day:02}-{MONTHS[born.month - 1]}-{born.year:04}"
    return ""


def _format_subfield(text: str) -> bytes:
    return as_ascii(text.encode()).replace(b" ", b"_") or b"X"
