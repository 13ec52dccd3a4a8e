"""Builds EDF and BDF files byte by byte from the specification, sharing no code with the reader."""

from dataclasses import dataclass

import numpy as np

TEN_TWENTY = "Fp1 Fp2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T3 T4 T5 T6 Fz Cz Pz"
"""The 19 electrodes of the 10-20 system, separated by spaces."""


@dataclass
class Stored:
    """A signal as a file stores it. By default, one digital step is 0.1 of the unit."""

    label: str
    digital: np.ndarray
    unit: str | bytes = "uV"
    physical: tuple = ("-3276.8", "3276.7")
    digital_range: tuple = (-32768, 32767)


def sine(label, hz, uv, duration_s, rate_hz=256, **options):
    """Return a sine wave with frequency `hz` and amplitude `uv`. Other options go to `Stored`."""
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    return Stored(label, np.round(10 * uv * np.sin(2 * np.pi * hz * time_s)), **options)


def noise(duration_s, rate_hz=256, seed=0, labels=TEN_TWENTY):
    """Return a signal of white noise, with a standard deviation of 20 µV, for each label."""
    random = np.random.default_rng(seed)
    count = round(duration_s * rate_hz)
    return [Stored(label, np.round(random.normal(0, 200, count))) for label in labels.split()]


def write_edf(
    path, signals, records, *, record_s="1", stamps=None, lists=None, bdf=False, **fields
):
    """Write the signals in `records` data records, and return the path.

    `stamps` adds an annotation signal with a time stamp, or None, for each record. `lists` maps a
    record's index to the bytes that follow its stamp. Any other keyword replaces a header field.
    """
    sample_bytes = 3 if bdf else 2
    columns = [
        np.asarray(signal.digital).astype("<i4").view(np.uint8).reshape(-1, 4)[:, :sample_bytes]
        for signal in signals
    ]
    signal_fields = [
        [s.label, "", s.unit, *s.physical, *s.digital_range, "", len(s.digital) // records, ""]
        for s in signals
    ]
    if stamps is not None:
        texts = [
            (b"" if stamp is None else f"+{stamp}\x14\x14\0".encode()) + (lists or {}).get(i, b"")
            for i, stamp in enumerate(stamps)
        ]
        samples = max(map(len, texts)) // sample_bytes + 1
        joined = b"".join(text.ljust(samples * sample_bytes, b"\0") for text in texts)
        columns.append(np.frombuffer(joined, np.uint8))
        label = "BDF Annotations" if bdf else "EDF Annotations"
        signal_fields.append([label, "", "", -1, 1, -32768, 32767, "", samples, ""])
    general_fields = {
        "version": (8, b"\xffBIOSEMI" if bdf else "0"),
        "patient": (80, "X X X X"),
        "recording": (80, "Startdate X X X X"),
        "date": (8, "01.03.26"),
        "time": (8, "21.04.00"),
        "size": (8, 256 * (len(signal_fields) + 1)),
        "reserved": (44, "" if stamps is None else "EDF+D"),
        "count": (8, records),
        "record_s": (8, record_s),
        "signal_count": (4, len(signal_fields)),
    }
    header = [
        _padded_field(fields.get(name, default), size)
        for name, (size, default) in general_fields.items()
    ]
    for column, size in enumerate((16, 80, 8, 8, 8, 8, 8, 80, 8, 32)):
        header += [_padded_field(one_signal[column], size) for one_signal in signal_fields]
    body = np.hstack([column.reshape(records, column.size // records) for column in columns])
    path.write_bytes(b"".join(header) + body.tobytes())
    return path


def samples_of(recording, index=0, segment=0):
    """Return all samples of one signal in one segment, at the signal's own rate."""
    signal, segment = recording.signals[index], recording.segments[segment]
    count = round(segment.duration_s * signal.rate_hz)
    return recording.read([signal], segment, signal.rate_hz, 0, count)[0]


def spans(recording):
    """Return the start and stop of each segment, in seconds."""
    return [(segment.start_s, segment.stop_s) for segment in recording.segments]


def _padded_field(value, size):
    return (value if isinstance(value, bytes) else str(value).encode()).ljust(size)
