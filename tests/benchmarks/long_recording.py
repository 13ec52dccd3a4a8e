"""Days of EEG, made by repeating a shorter recording."""

from datetime import datetime

import numpy as np

from reviewer import Mark, open_recording
from reviewer.recording.edf.annotation_lists import format_mark, format_stamp
from reviewer.recording.edf.header import format_header, start_fields

RATE_HZ = 256
_ANNOTATION_BYTES = 64


def write_long(path, source, hours, marks):
    """The EEG signals of `source`, over and over, with that many marks spread evenly."""
    recording, count = open_recording(source), round(hours * 3600)
    signals = [signal for signal in recording.signals if signal.lead]
    parts = [
        recording.read(signals, segment, RATE_HZ, 0, int(segment.duration_s) * RATE_HZ)
        for segment in recording.segments
    ]
    digital = np.clip(np.rint(10 * np.hstack(parts)), -32768, 32767).astype("<i2")
    records = digital.reshape(len(signals), -1, RATE_HZ).swapaxes(0, 1)
    texts = {
        int(onset_s): "seizure" if index % 500 == 0 else f"spike {index}"
        for index, onset_s in enumerate(np.linspace(0, count, marks, endpoint=False))
    }
    ranges = {"digital_min": b"-32768", "digital_max": b"32767"}
    ranges |= {"physical_min": b"-3276.8", "physical_max": b"3276.7"}
    heading = {"version": b"0", "patient": b"X X X X", "reserved": b"EDF+C", "record_s": b"1"}
    heading |= {"record_count": b"%d" % count, **start_fields(datetime(2026, 3, 1, 9), "X")}
    headers = [
        ranges | {"label": each.label.encode(), "unit": b"uV", "samples": b"%d" % RATE_HZ}
        for each in signals
    ]
    headers.append(
        ranges | {"label": b"EDF Annotations", "samples": b"%d" % (_ANNOTATION_BYTES // 2)}
    )
    with path.open("wb") as file:
        file.write(format_header(heading, headers))
        for second in range(count):
            mark = format_mark(Mark(second, 2, texts[second]), 0) if second in texts else b""
            file.write(records[second % len(records)].tobytes())
            file.write((format_stamp(second) + mark).ljust(_ANNOTATION_BYTES, b"\0"))
    return path
