"""The data records that go into a copy: as they are stored, or else made from the samples."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.progress import Progress
from reviewer.recording.edf.file import Records
from reviewer.recording.edf.header import RANGE_FIELDS, Fields, as_ascii
from reviewer.recording.edf.reader import EdfRecording
from reviewer.recording.edf.strict_fields import number_field, signal_fields
from reviewer.recording.recording import Recording
from reviewer.recording.signals import MICROVOLTS, Samples, Signal
from reviewer.recording.timeline import Segment, Stretch

_CHUNK_SAMPLES = 1 << 19
_WIDEST = 9_999_999  # What a header's eight characters hold.


@dataclass(frozen=True)
class RecordRun:
    """Records that follow on from each other."""

    origin_s: float
    """When record 0 would start."""
    record_s: float
    records: range
    read: Callable[[int, int], Iterator[Records]]

    def start_s(self, record: int) -> float:
        return self.origin_s + record * self.record_s

    def touching(self, stretch: Stretch) -> "RecordRun":
        low, high = ((time_s - self.origin_s) / self.record_s for time_s in stretch)
        first = max(self.records.start, math.floor(low + 1e-6))
        return replace(self, records=range(first, min(self.records.stop, math.ceil(high - 1e-6))))


@dataclass(frozen=True)
class DataRecords:
    signals: Sequence[Fields]
    record_s: float
    sample_bytes: int
    runs: Sequence[RecordRun]

    @property
    def count(self) -> int:
        return sum(len(run.records) for run in self.runs)

    @property
    def start_s(self) -> float:
        return self.runs[0].start_s(self.runs[0].records.start)

    @property
    def stop_s(self) -> float:
        return self.runs[-1].start_s(self.runs[-1].records.stop)

    @property
    def is_continuous(self) -> bool:
        return abs(self.stop_s - self.start_s - self.count * self.record_s) < 1e-6


def copied_records(recording: Recording, stretch: Stretch) -> DataRecords | None:
    """The same samples bit for bit.

    None unless its files are EDF or BDF of one layout, and overlap by whole records at most.
    """
    files = [part.recording for part in recording.parts if isinstance(part.recording, EdfRecording)]
    if len(files) < len(recording.parts) or any(_layout(f) != _layout(files[0]) for f in files):
        return None
    header, runs = files[0].file.header, []
    for part, file in zip(recording.parts, files, strict=True):
        for segment in file.segments:
            records, record_s = file.records_of(segment), header.record_s / segment.pace
            origin_s = part.offset_s + segment.start_s - records.start * record_s
            covered = max(0.0, (part.from_s - segment.start_s) / record_s)
            if covered < len(records) and abs(covered - round(covered)) > 1e-6:
                return None
            runs.append(
                RecordRun(origin_s, record_s, records[round(covered) :], partial(_stored, file))
            )
    stored = zip(header.data_signals, files[0].signals, strict=True)
    signals = [signal_fields(a, b, header.sample_bytes) for a, b in stored if a.samples]
    runs = _touching(runs, stretch, recording)
    body = DataRecords(signals, header.record_s, header.sample_bytes, runs)
    has_gap = len(recording.segments_between(body.start_s + 1e-6, body.stop_s - 1e-6)) > 1
    return body if has_gap else _evenly_spaced(body)


def _evenly_spaced(body: DataRecords) -> DataRecords:
    """Return records without a gap as EDF+C needs them, even if their time stamps drifted."""
    record_s = float(number_field((body.stop_s - body.start_s) / body.count))
    runs, start_s = [], body.start_s
    for run in body.runs:
        runs.append(
            replace(run, origin_s=start_s - run.records.start * record_s, record_s=record_s)
        )
        start_s += len(run.records) * record_s
    return replace(body, record_s=record_s, runs=runs)


def converted_records(
    recording: Recording, stretch: Stretch, sample_bytes: int, progress: Progress
) -> DataRecords:
    """Whole seconds of each signal, rounded to the steps that its own range leaves."""
    signals = [signal for signal in recording.signals if signal.usable]
    wholes = [(s, range(int(s.duration_s + 1e-6))) for s in recording.segments if signals]
    runs = [RecordRun(s.start_s, 1.0, seconds, lambda *_: iter(())) for s, seconds in wholes]
    runs = _touching(runs, stretch, recording)
    segments = [recording.segments_between(run.origin_s, run.origin_s + 1)[0] for run in runs]
    low, high = np.zeros(len(signals)), np.ones(len(signals))
    done, count = 0, sum(len(run.records) for run in runs)
    for run, segment in zip(runs, segments, strict=True):
        for rows in _seconds(recording, signals, segment, run.records.start, run.records.stop):
            low = np.minimum(low, [row.min() for row in rows])
            high = np.maximum(high, [row.max() for row in rows])
            progress((done := done + len(rows[0])) / count)
    low, high = np.floor(low).clip(-_WIDEST), np.ceil(high).clip(max=_WIDEST)
    half = 1 << (8 * sample_bytes - 1)

    def read(segment: Segment, first: int, stop: int) -> Iterator[Records]:
        for rows in _seconds(recording, signals, segment, first, stop):
            shares = ((row - a) / (b - a) for row, a, b in zip(rows, low, high, strict=True))
            digital = np.rint(np.hstack(list(shares)).clip(0, 1) * (2 * half - 1) - half)
            words = digital.astype("<i4").view(np.uint8).reshape(len(digital), -1, 4)
            yield words[..., :sample_bytes].reshape(len(digital), -1)

    fields = [
        {
            "label": as_ascii(signal.label.encode()),
            "unit": b"uV" if signal.unit == MICROVOLTS else as_ascii(signal.unit.encode()),
            "samples": b"%d" % _whole_hz(signal),
            **dict(zip(RANGE_FIELDS, (b"%d" % n for n in (a, b, -half, half - 1)), strict=True)),
        }
        for signal, a, b in zip(signals, low, high, strict=True)
    ]
    runs = [replace(run, read=partial(read, s)) for run, s in zip(runs, segments, strict=True)]
    return DataRecords(fields, 1.0, sample_bytes, runs)


def _touching(runs: Sequence[RecordRun], stretch: Stretch, recording: Recording) -> list[RecordRun]:
    if runs := [run for run in (each.touching(stretch) for each in runs) if run.records]:
        return runs
    raise ReviewerError(f"{recording.name} has no whole second of usable signal there.")


def _layout(recording: EdfRecording) -> object:
    header = recording.file.header
    signals = [(s.label, s.unit, s.samples, s.scale) for s in header.data_signals]
    return header.sample_bytes, header.record_s, signals


def _stored(recording: EdfRecording, first: int, stop: int) -> Iterator[Records]:
    for records in recording.file.records(first, stop):
        yield np.hstack([records[:, each.place] for each in recording.file.header.data_signals])


def _whole_hz(signal: Signal) -> int:
    return math.ceil(signal.rate_hz - 1e-6) or 1


def _seconds(
    recording: Recording, signals: Sequence[Signal], segment: Segment, first: int, stop: int
) -> Iterator[list[Samples]]:
    """A few at a time: for each signal, (seconds, samples)."""
    step = max(1, _CHUNK_SAMPLES // sum(map(_whole_hz, signals)))
    for low in range(first, stop, step):
        high = min(stop, low + step)
        rows: dict[Signal, Samples] = {}
        for rate_hz in set(map(_whole_hz, signals)):
            alike = [signal for signal in signals if _whole_hz(signal) == rate_hz]
            samples = recording.read(alike, segment, rate_hz, low * rate_hz, high * rate_hz)
            rows |= dict(zip(alike, samples.reshape(len(alike), -1, rate_hz), strict=True))
        yield [rows[signal] for signal in signals]
