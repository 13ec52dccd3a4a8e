"""EDF and BDF files built byte by byte from the specification, sharing no code with the reader."""

from dataclasses import dataclass

import numpy as np

TEN_TWENTY = "Fp1 Fp2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T3 T4 T5 T6 Fz Cz Pz"


@dataclass
class Stored:
    """One digital step is 0.1 of the unit, unless the range says otherwise."""

    label: str
    digital: np.ndarray
    unit: str | bytes = "uV"
    physical: tuple = ("-3276.8", "3276.7")
    digital_range: tuple = (-32768, 32767)


def sine(label, hz, uv, duration_s, rate_hz=256, **options):
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    return Stored(label, np.round(10 * uv * np.sin(2 * np.pi * hz * time_s)), **options)


def noise(duration_s, rate_hz=256, seed=0, labels=TEN_TWENTY):
    random = np.random.default_rng(seed)
    count = round(duration_s * rate_hz)
    return [Stored(label, np.round(random.normal(0, 200, count))) for label in labels.split()]


def write_edf(
    path, signals, records, *, record_s="1", stamps=None, lists=None, bdf=False, **fields
):
    """`stamps` adds an annotation signal; `lists` maps a record to the bytes after its stamp."""
    width = 3 if bdf else 2
    columns = [
        np.asarray(signal.digital).astype("<i4").view(np.uint8).reshape(-1, 4)[:, :width]
        for signal in signals
    ]
    rows = [
        [s.label, "", s.unit, *s.physical, *s.digital_range, "", len(s.digital) // records, ""]
        for s in signals
    ]
    if stamps is not None:
        texts = [
            (b"" if stamp is None else f"+{stamp}\x14\x14\0".encode()) + (lists or {}).get(i, b"")
            for i, stamp in enumerate(stamps)
        ]
        samples = max(map(len, texts)) // width + 1
        joined = b"".join(text.ljust(samples * width, b"\0") for text in texts)
        columns.append(np.frombuffer(joined, np.uint8))
        label = "BDF Annotations" if bdf else "EDF Annotations"
        rows.append([label, "", "", -1, 1, -32768, 32767, "", samples, ""])
    heading = {
        "version": (8, b"\xffBIOSEMI" if bdf else "0"),
        "patient": (80, "X X X X"),
        "recording": (80, "Startdate X X X X"),
        "date": (8, "01.03.26"),
        "time": (8, "21.04.00"),
        "size": (8, 256 * (len(rows) + 1)),
        "reserved": (44, "" if stamps is None else "EDF+D"),
        "count": (8, records),
        "record_s": (8, record_s),
        "signal_count": (4, len(rows)),
    }
    header = [_field(fields.get(name, usual), size) for name, (size, usual) in heading.items()]
    for column, size in enumerate((16, 80, 8, 8, 8, 8, 8, 80, 8, 32)):
        header += [_field(row[column], size) for row in rows]
    body = np.hstack([column.reshape(records, column.size // records) for column in columns])
    path.write_bytes(b"".join(header) + body.tobytes())
    return path


def samples_of(recording, index=0, segment=0):
    """All that one signal has in one segment, at its own rate."""
    signal, segment = recording.signals[index], recording.segments[segment]
    count = round(segment.duration_s * signal.rate_hz)
    return recording.read([signal], segment, signal.rate_hz, 0, count)[0]


def spans(recording):
    return [(segment.start_s, segment.stop_s) for segment in recording.segments]


def _field(value, size):
    return (value if isinstance(value, bytes) else str(value).encode()).ljust(size)
