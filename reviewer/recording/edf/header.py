"""Parses and formats the header of an EDF or BDF file."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import accumulate

from reviewer.recording.recording import Patient
from reviewer.recording.text import decode

Fields = Mapping[str, bytes]
"""The raw bytes of header fields, by the field's name."""

BLOCK_BYTES = 256
"""The size of the header's general part, and also of the part for each signal."""

EQUIPMENT = "aEEG_Reviewer"
"""The equipment name that this program puts in the header of the files that it writes."""

UNKNOWN_START = datetime(1985, 1, 1)
"""The start that EDF+ prescribes when the true start is unknown or has been removed."""

UNUSABLE = "unusable"
"""The unit that marks a signal with an empty range in a copy, since EDF forbids such a range."""

BDF_VERSION = b"\xffBIOSEMI"
"""The first eight bytes of every BDF file."""

RANGE_FIELDS = ("physical_min", "physical_max", "digital_min", "digital_max")
"""The names of the four fields that map a signal's digital values to physical values."""

_FILE_FIELD_WIDTHS = {
    "version": 8,
    "patient": 80,
    "recording": 80,
    "date": 8,
    "time": 8,
    "header_bytes": 8,
    "reserved": 44,
    "record_count": 8,
    "record_s": 8,
    "signal_count": 4,
}
_SIGNAL_FIELD_WIDTHS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical_min": 8,
    "physical_max": 8,
    "digital_min": 8,
    "digital_max": 8,
    "prefiltering": 80,
    "samples": 8,
    "reserved": 32,
}

MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
"""The abbreviations of the months that EDF+ uses in dates."""

# German, Dutch, French, Spanish, Italian, Portuguese and Nordic systems use these abbreviations.
_FOREIGN_MONTHS = {
    foreign: english
    for english, names in {
        "JAN": "ENE GEN JANV",
        "FEB": "FEV FEVR",
        "MAR": "MRZ MRT MAA MARS",
        "APR": "AVR ABR",
        "MAY": "MAI MEI MAG MAJ",
        "JUN": "GIU JUIN",
        "JUL": "LUG JUIL",
        "AUG": "AOU AOUT AGO",
        "SEP": "SET SEPT",
        "OCT": "OKT OTT OUT",
        "DEC": "DEZ DIC DES",
    }.items()
    for foreign in names.split()
}
_THREE_NUMBERS = re.compile(r"(\d+)\D+(\d+)\D+(\d+|yy)")
_PATIENT_SUBFIELDS = re.compile(
    r"(\S+) +([MFXW]) +(X|\d\d?-[^\W\d]{3,4}\.?-\d{4}) +(\S+) *(.*)", re.IGNORECASE
)
_FULL_DATE = re.compile(rf"STARTDATE (\d\d?)-({'|'.join(MONTHS)})-(\d{{4}})")


class HeaderError(ValueError):
    """An error whose text completes the sentence "The header is damaged: ..."."""


@dataclass(frozen=True)
class SignalHeader:
    """The part of a header that describes one signal."""

    fields: Fields
    label: str
    unit: str
    samples: int
    """The number of samples in each data record."""
    byte_slice: slice
    """The position of the signal's bytes within a data record."""
    scale: tuple[float, float] | None
    """The gain and offset to physical values, or None if a range is empty or unreadable."""

    @property
    def holds_annotations(self) -> bool:
        """True if the signal holds annotation lists instead of samples."""
        return self.label.lower() in ("edf annotations", "bdf annotations")


@dataclass(frozen=True)
class Header:
    """A parsed EDF or BDF header, together with its raw fields."""

    fields: Fields
    signals: tuple[SignalHeader, ...]
    start: datetime | None
    """The start to the whole second, or None if unreadable. The first time stamp adds the rest."""
    record_s: float
    stated_records: int | None
    """The number of data records according to the header, or None if it does not say."""
    encoding: str = ""
    """The code page of the header's texts if a user has chosen one, or else ""."""

    @property
    def sample_bytes(self) -> int:
        """The size of one sample: 2 bytes in EDF and 3 in BDF."""
        return _sample_bytes(self.fields)

    @property
    def size(self) -> int:
        """The size of the whole header in bytes."""
        return BLOCK_BYTES * (1 + len(self.signals))

    @property
    def record_bytes(self) -> int:
        """The size of one data record in bytes."""
        return int(self.signals[-1].byte_slice.stop)

    @property
    def annotation_signals(self) -> list[SignalHeader]:
        """The signals that hold annotations."""
        return [signal for signal in self.signals if signal.holds_annotations]

    @property
    def data_signals(self) -> list[SignalHeader]:
        """The signals that hold samples."""
        return [signal for signal in self.signals if not signal.holds_annotations]

    @property
    def is_discontinuous(self) -> bool:
        """True if the header says EDF+D or BDF+D, which allows gaps between records."""
        return self.fields["reserved"][3:5] == b"+D"

    @property
    def patient(self) -> Patient:
        """The patient from the EDF+ subfields. Without subfields, the whole field is the name."""
        text = _parse_text(self.fields["patient"], self.encoding)
        if not (subfields := _PATIENT_SUBFIELDS.match(text)):
            return Patient(name=text)
        code, sex, born, name = ("" if each == "X" else each for each in subfields.groups()[:4])
        sex = sex.upper().replace("W", "F")
        return Patient(code, name.replace("_", " "), sex, _english_date(born))

    @property
    def patient_remarks(self) -> str:
        """The text after the EDF+ subfields of the patient field, or all of it in plain EDF."""
        text = _parse_text(self.fields["patient"], self.encoding)
        return subfields[5] if (subfields := _PATIENT_SUBFIELDS.match(text)) else text

    @property
    def has_patient_subfields(self) -> bool:
        """True if the patient field has the code, sex, date of birth and name of EDF+."""
        return bool(_PATIENT_SUBFIELDS.match(_parse_text(self.fields["patient"], self.encoding)))

    @property
    def study_code(self) -> str:
        """The clinic's number for the study, or "". Only EDF+ has a subfield for it."""
        subfields = _parse_text(self.fields["recording"]).split()
        is_stated = len(subfields) > 2 and subfields[0] == "Startdate" and subfields[2] != "X"
        return subfields[2] if is_stated else ""

    def names_equipment(self, equipment: str) -> bool:
        """Return whether `equipment` is one of the words in the recording field."""
        return equipment in decode(self.fields["recording"]).split()


def looks_like_edf(beginning: bytes) -> bool:
    """Return whether a file that starts with these bytes has an EDF or BDF version field."""
    return beginning[:8].strip(b" \0") == b"0" or beginning[:8] == BDF_VERSION


def header_size(first_block: bytes) -> int:
    """Return the size of the whole header in bytes, computed from its number of signals.

    The header's own size field is wrong too often to be used. Raises `HeaderError` if the block is
    cut off or gives no number of signals.
    """
    if len(first_block) < BLOCK_BYTES:
        raise HeaderError("it is cut off")
    count = _parse_count(_split_fields(first_block, _FILE_FIELD_WIDTHS, 1)[0]["signal_count"])
    if not count:
        raise HeaderError("it does not give the number of signals")
    return BLOCK_BYTES * (1 + count)


def parse_header(raw: bytes, encoding: str = "") -> Header:
    """Parse a whole header. Raises `HeaderError` if it is cut off or lacks a needed number."""
    size = header_size(raw)
    if len(raw) < size:
        raise HeaderError("it is cut off")
    fields = _split_fields(raw, _FILE_FIELD_WIDTHS, 1)[0]
    record_s = parse_number(fields["record_s"])
    if record_s is None or record_s < 0:
        raise HeaderError("it does not give the duration of a data record")
    signals = _split_fields(raw[BLOCK_BYTES:], _SIGNAL_FIELD_WIDTHS, size // BLOCK_BYTES - 1)
    return Header(
        fields=fields,
        signals=_parse_signals(signals, _sample_bytes(fields), encoding),
        start=_parse_start(fields),
        record_s=record_s,
        stated_records=_parse_count(fields["record_count"]) or None,
        encoding=encoding,
    )


def format_header(fields: Fields, signals: Sequence[Fields]) -> bytes:
    """Return the bytes of a header with these general fields and these signals.

    Missing fields are left blank. The header's size and the number of signals are filled in.
    """
    sizes = {
        "header_bytes": b"%d" % (BLOCK_BYTES * (1 + len(signals))),
        "signal_count": b"%d" % len(signals),
    }
    return _join_fields([{**fields, **sizes}], _FILE_FIELD_WIDTHS) + _join_fields(
        signals, _SIGNAL_FIELD_WIDTHS
    )


def has_edf_date(start: datetime) -> bool:
    """Return whether EDF's two-digit year, which covers 1985 to 2084, can state this date."""
    return 1985 <= start.year <= 2084


def start_fields(start: datetime | None, equipment: str) -> Fields:
    """Return the `recording`, `date` and `time` fields that state a start in EDF+.

    A start of None is written as unknown. A date that EDF cannot state is also written as unknown,
    but its time of day is kept.
    """
    start = start or UNKNOWN_START
    if not has_edf_date(start):
        start = datetime.combine(UNKNOWN_START, start.time())
    full_date = f"{start.day:02}-{MONTHS[start.month - 1]}-{start.year:04}"
    if start.date() == UNKNOWN_START.date():
        full_date = "X"
    return {
        "recording": f"Startdate {full_date} X X {equipment}".encode(),
        "date": f"{start.day:02}.{start.month:02}.{start.year % 100:02}".encode(),
        "time": f"{start:%H.%M.%S}".encode(),
    }


def as_ascii(raw: bytes) -> bytes:
    """Return text in printable ASCII, since EDF allows nothing else in a header.

    Accents are dropped, and any other character outside ASCII becomes an underscore.
    """
    letters = unicodedata.normalize("NFKD", decode(raw.replace(b"\0", b" ")).strip())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[^ -~]", "_", plain).encode()


def _split_fields(raw: bytes, widths: Mapping[str, int], count: int) -> list[Fields]:
    """Split the fields of `count` entries, which EDF stores field by field: all labels first."""
    starts = accumulate((width * count for width in widths.values()), initial=0)
    layout = list(zip(widths.items(), starts, strict=False))
    return [
        {
            name: raw[start + index * width : start + (index + 1) * width]
            for (name, width), start in layout
        }
        for index in range(count)
    ]


def _join_fields(entries: Sequence[Fields], widths: Mapping[str, int]) -> bytes:
    return b"".join(
        entry.get(name, b"")[:width].ljust(width)
        for name, width in widths.items()
        for entry in entries
    )


def _sample_bytes(fields: Fields) -> int:
    return 3 if fields["version"].startswith(b"\xff") else 2


def _parse_signals(
    entries: Sequence[Fields], sample_bytes: int, encoding: str
) -> tuple[SignalHeader, ...]:
    signals = []
    position = 0
    for fields in entries:
        label, samples = _parse_text(fields["label"], encoding), _parse_count(fields["samples"])
        if samples is None:
            raise HeaderError(f"it does not give the number of samples of the signal {label!r}")
        byte_slice = slice(position, position + samples * sample_bytes)
        unit = _parse_text(fields["unit"], encoding)
        scale = None if unit == UNUSABLE else _parse_scale(fields)
        signals.append(SignalHeader(fields, label, unit, samples, byte_slice, scale))
        position = byte_slice.stop
    if not position:
        raise HeaderError("none of its signals has any samples")
    return tuple(signals)


def _parse_scale(fields: Fields) -> tuple[float, float] | None:
    bounds = [bound for name in RANGE_FIELDS if (bound := parse_number(fields[name])) is not None]
    if len(bounds) < len(RANGE_FIELDS):
        return None
    physical_min, physical_max, digital_min, digital_max = bounds
    if physical_min == physical_max or digital_min == digital_max:
        return None
    gain = (physical_max - physical_min) / (digital_max - digital_min)
    return gain, physical_min - gain * digital_min


def _parse_start(fields: Fields) -> datetime | None:
    time = _THREE_NUMBERS.fullmatch(_parse_text(fields["time"]))
    for date in _candidate_dates(fields):
        try:
            return datetime(*date, int(time[1]), int(time[2]), int(time[3])) if time else None
        except ValueError:
            continue
    return None


def _candidate_dates(fields: Fields) -> list[tuple[int, int, int]]:
    """Return each (year, month, day) that the header gives, with the full EDF+ date first."""
    dates = []
    if full := _FULL_DATE.match(_parse_text(fields["recording"]).upper()):
        dates.append((int(full[3]), MONTHS.index(full[2]) + 1, int(full[1])))
    if (short := _THREE_NUMBERS.fullmatch(_parse_text(fields["date"]))) and short[3].isdigit():
        year = int(short[3])
        century = 0 if year > 99 else 1900 if year >= 85 else 2000
        dates.append((century + year, int(short[2]), int(short[1])))
    return dates


def _english_date(date: str) -> str:
    """Respell a date such as `2-MAI-1951` for EDF+. A date with an unknown month is unchanged."""
    if not date:
        return ""
    day, month, year = date.split("-")
    plain = as_ascii(month.encode()).decode().upper().rstrip(".")
    english = _FOREIGN_MONTHS.get(plain, plain)
    return f"{day:0>2}-{english}-{year}" if english in MONTHS else date


def _parse_text(raw: bytes, encoding: str = "") -> str:
    return decode(raw.strip(b"\0 ").partition(b"\0")[0], encoding).strip()


def parse_number(raw: bytes) -> float | None:
    """Return the number in a field, which may have a decimal comma, or None."""
    try:
        number = float(_parse_text(raw).replace(",", "."))
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def _parse_count(raw: bytes) -> int | None:
    number = parse_number(raw)
    return int(number) if number is not None and number >= 0 and number.is_integer() else None
