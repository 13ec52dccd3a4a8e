"""Days of EEG, made from a shorter recording."""

from datetime import datetime
from itertools import chain, cycle, islice

import numpy as np

from reviewer import Mark, open_recording
from reviewer.learning.labels import Labels
from reviewer.learning.splicing import SplicedRecording, background_pieces, pieces_of
from reviewer.marks.seizures import seizure_stretches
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
    records = _records(np.hstack(parts))
    spread = [
        Mark(int(onset_s), 2, "seizure" if index % 500 == 0 else f"spike {index}")
        for index, onset_s in enumerate(np.linspace(0, count, marks, endpoint=False))
    ]
    return _write(path, signals, islice(cycle(records), count), count, spread)


def write_spliced(path, source, hours, seizures, electrodes=None):
    """The background of `source` in random pieces, with that many of its seizures set into it."""
    recording, count, random = open_recording(source), round(hours * 3600), np.random.default_rng(0)
    signals = [signal for signal in recording.signals if signal.lead][:electrodes]
    labels = Labels(seizure_stretches(recording.marks, recording.duration_s))
    pieces = []
    for number, stretch in zip(range(seizures), cycle(labels.seizures), strict=False):
        due_s = (number + random.uniform(0.2, 0.8)) * count / seizures
        left_s = due_s - sum(piece.duration_s for piece in pieces)
        pieces += background_pieces(recording, labels, left_s, random)
        pieces += pieces_of(recording, stretch, Mark(number, 0, "seizure"))
    left_s = count - sum(piece.duration_s for piece in pieces)
    study = SplicedRecording(
        recording, [*pieces, *background_pieces(recording, labels, left_s, random)]
    )
    minutes = (
        study.read(signals, study.segments[0], RATE_HZ, first * RATE_HZ, (first + 600) * RATE_HZ)
        for first in range(0, count, 600)
    )
    records = islice(chain.from_iterable(map(_records, minutes)), count)
    marks = [Mark(round(mark.onset_s), round(mark.duration_s), mark.text) for mark in study.marks]
    return _write(path, signals, records, count, marks)


def _records(samples_uv):
    digital = np.clip(np.rint(10 * samples_uv), -32768, 32767).astype("<i2")
    return digital.reshape(len(samples_uv), -1, RATE_HZ).swapaxes(0, 1)


def _write(path, signals, records, count, marks):
    marks = {mark.onset_s: mark for mark in marks}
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
        for second, record in enumerate(records):
            mark = format_mark(marks[second], 0) if second in marks else b""
            file.write(record.tobytes())
            file.write((format_stamp(second) + mark).ljust(_ANNOTATION_BYTES, b"\0"))
    return path
