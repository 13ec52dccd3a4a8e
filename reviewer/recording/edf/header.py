"""The header of an EDF or BDF file: its fields as bytes, and what they mean."""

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

BLOCK_BYTES = 256
"""The size of the file's part of the header, and of each signal's."""

EQUIPMENT = "aEEG_Reviewer"
"""How the files that this program wrote name it in their header."""

UNKNOWN_START = datetime(1985, 1, 1)
"""What EDF+ has in place of a start that is unknown or removed."""

UNUSABLE = "unusable"
"""The unit that a copy gives a signal with an empty range, since EDF allows no such range."""

BDF_VERSION = b"\xffBIOSEMI"
RANGE_FIELDS = ("physical_min", "physical_max", "digital_min", "digital_max")

_FILE_WIDTHS = {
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
_SIGNAL_WIDTHS = {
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
# As German, Dutch, French, Spanish, Italian, Portuguese and Nordic systems abbreviate them.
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
_PATIENT = re.compile(
    r"(\S+) +([MFXW]) +(X|\d\d?-[^\W\d]{3,4}\.?-\d{4}) +(\S+) *(.*)", re.IGNORECASE
)
_FULL_DATE = re.compile(rf"STARTDATE (\d\d?)-({'|'.join(MONTHS)})-(\d{{4}})")


class HeaderError(ValueError):
    """Completes the sentence "The header is damaged: ..."."""


@dataclass(frozen=True)
class SignalHeader:
    fields: Fields
    label: str
    unit: str
    samples: int
    """In each record."""
    place: slice
    """Its bytes within a record."""
    scale: tuple[float, float] | None
    """Gain and offset to physical values; None where a range is empty or unreadable."""

    @property
    def holds_annotations(self) -> bool:
        return self.label.lower() in ("edf annotations", "bdf annotations")


@dataclass(frozen=True)
class Header:
    fields: Fields
    signals: tuple[SignalHeader, ...]
    start: datetime | None
    """To the whole second; the first record's stamp adds the rest."""
    record_s: float
    stated_records: int | None
    encoding: str = ""
    """The code page of its texts, where a user has named one."""

    @property
    def sample_bytes(self) -> int:
        return _sample_bytes(self.fields)

    @property
    def size(self) -> int:
        return BLOCK_BYTES * (1 + len(self.signals))

    @property
    def record_bytes(self) -> int:
        return int(self.signals[-1].place.stop)

    @property
    def annotation_signals(self) -> list[SignalHeader]:
        return [signal for signal in self.signals if signal.holds_annotations]

    @property
    def data_signals(self) -> list[SignalHeader]:
        return [signal for signal in self.signals if not signal.holds_annotations]

    @property
    def says_discontinuous(self) -> bool:
        return self.fields["reserved"][3:5] == b"+D"

    @property
    def patient(self) -> Patient:
        """From EDF+'s subfields, or else with all that plain EDF says as the name."""
        text = _text(self.fields["patient"], self.encoding)
        if not (subfields := _PATIENT.match(text)):
            return Patient(name=text)
        code, sex, born, name = ("" if each == "X" else each for each in subfields.groups()[:4])
        sex = sex.upper().replace("W", "F")
        return Patient(code, name.replace("_", " "), sex, _in_english(born))

    @property
    def patient_remarks(self) -> str:
        """What the patient field has besides the subfields of EDF+; in plain EDF, all of it."""
        text = _text(self.fields["patient"], self.encoding)
        return subfields[5] if (subfields := _PATIENT.match(text)) else text

    @property
    def has_patient_subfields(self) -> bool:
        return bool(_PATIENT.match(_text(self.fields["patient"], self.encoding)))

    @property
    def study_code(self) -> str:
        """The clinic's number for the study, which only EDF+ has a place for."""
        subfields = _text(self.fields["recording"]).split()
        is_stated = len(subfields) > 2 and subfields[0] == "Startdate" and subfields[2] != "X"
        return subfields[2] if is_stated else ""

    def names_equipment(self, equipment: str) -> bool:
        return equipment in decode(self.fields["recording"]).split()


def looks_like_edf(beginning: bytes) -> bool:
    return beginning[:8].strip(b" \0") == b"0" or beginning[:8] == BDF_VERSION


def header_size(first_block: bytes) -> int:
    """The size of the whole header. Its own field for that is wrong too often to be used."""
    if len(first_block) < BLOCK_BYTES:
        raise HeaderError("it is cut off")
    count = _count(_split(first_block, _FILE_WIDTHS, 1)[0]["signal_count"])
    if not count:
        raise HeaderError("it gives no number of signals")
    return BLOCK_BYTES * (1 + count)


def parse_header(raw: bytes, encoding: str = "") -> Header:
    size = header_size(raw)
    if len(raw) < size:
        raise HeaderError("it is cut off")
    fields = _split(raw, _FILE_WIDTHS, 1)[0]
    record_s = parse_number(fields["record_s"])
    if record_s is None or record_s < 0:
        raise HeaderError("it gives no duration for a record")
    signals = _split(raw[BLOCK_BYTES:], _SIGNAL_WIDTHS, size // BLOCK_BYTES - 1)
    return Header(
        fields=fields,
        signals=_parse_signals(signals, _sample_bytes(fields), encoding),
        start=_start(fields),
        record_s=record_s,
        stated_records=_count(fields["record_count"]) or None,
        encoding=encoding,
    )


def format_header(fields: Fields, signals: Sequence[Fields]) -> bytes:
    """The inverse of parsing. Absent fields are blank; size and signal count are filled in."""
    sizes = {
        "header_bytes": b"%d" % (BLOCK_BYTES * (1 + len(signals))),
        "signal_count": b"%d" % len(signals),
    }
    return _join([{**fields, **sizes}], _FILE_WIDTHS) + _join(signals, _SIGNAL_WIDTHS)


def has_edf_date(start: datetime) -> bool:
    """Return whether the two digits that EDF has for the year can state this one."""
    return 1985 <= start.year <= 2084


def start_fields(start: datetime | None, equipment: str) -> Fields:
    """EDF+'s way to state a start, or that it is unknown."""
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
    """EDF allows nothing else in a header, so accents are dropped."""
    letters = unicodedata.normalize("NFKD", decode(raw.replace(b"\0", b" ")).strip())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[^ -~]", "_", plain).encode()


def _split(raw: bytes, widths: Mapping[str, int], count: int) -> list[Fields]:
    """Fields are stored field by field, not signal by signal."""
    starts = accumulate((width * count for width in widths.values()), initial=0)
    places = list(zip(widths.items(), starts, strict=False))
    return [
        {name: raw[at + index * width : at + (index + 1) * width] for (name, width), at in places}
        for index in range(count)
    ]


def _join(entries: Sequence[Fields], widths: Mapping[str, int]) -> bytes:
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
        label, samples = _text(fields["label"], encoding), _count(fields["samples"])
        if samples is None:
            raise HeaderError(f"it gives no number of samples for the signal {label!r}")
        place = slice(position, position + samples * sample_bytes)
        unit = _text(fields["unit"], encoding)
        scale = None if unit == UNUSABLE else _scale(fields)
        signals.append(SignalHeader(fields, label, unit, samples, place, scale))
        position = place.stop
    if not position:
        raise HeaderError("none of its signals has any samples")
    return tuple(signals)


def _scale(fields: Fields) -> tuple[float, float] | None:
    ends = [end for name in RANGE_FIELDS if (end := parse_number(fields[name])) is not None]
    if len(ends) < len(RANGE_FIELDS):
        return None
    physical_min, physical_max, digital_min, digital_max = ends
    if physical_min == physical_max or digital_min == digital_max:
        return None
    gain = (physical_max - physical_min) / (digital_max - digital_min)
    return gain, physical_min - gain * digital_min


def _start(fields: Fields) -> datetime | None:
    time = _THREE_NUMBERS.fullmatch(_text(fields["time"]))
    for date in _dates(fields):
        try:
            return datetime(*date, int(time[1]), int(time[2]), int(time[3])) if time else None
        except ValueError:
            continue
    return None


def _dates(fields: Fields) -> list[tuple[int, int, int]]:
    """Year, month and day as the header gives them, with EDF+'s full date first."""
    dates = []
    if full := _FULL_DATE.match(_text(fields["recording"]).upper()):
        dates.append((int(full[3]), MONTHS.index(full[2]) + 1, int(full[1])))
    if (short := _THREE_NUMBERS.fullmatch(_text(fields["date"]))) and short[3].isdigit():
        year = int(short[3])
        century = 0 if year > 99 else 1900 if year >= 85 else 2000
        dates.append((century + year, int(short[2]), int(short[1])))
    return dates


def _in_english(date: str) -> str:
    """Respell a date such as `2-MAI-1951` as EDF+ has it. An unknown month stays as it is."""
    if not date:
        return ""
    day, month, year = date.split("-")
    plain = as_ascii(month.encode()).decode().upper().rstrip(".")
    english = _FOREIGN_MONTHS.get(plain, plain)
    return f"{day:0>2}-{english}-{year}" if english in MONTHS else date


def _text(raw: bytes, encoding: str = "") -> str:
    return decode(raw.strip(b"\0 ").partition(b"\0")[0], encoding).strip()


def parse_number(raw: bytes) -> float | None:
    """Return the number in a field, which may have a decimal comma, or None."""
    try:
        number = float(_text(raw).replace(",", "."))
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def _count(raw: bytes) -> int | None:
    number = parse_number(raw)
    return int(number) if number is not None and number >= 0 and number.is_integer() else None
