"""Prepares the data records of an EDF+ or BDF+ copy of a recording.

Records are copied bit for bit where that is possible, and otherwise made from the samples.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.progress import Progress
from reviewer.recording.edf.file import RecordBytes
from reviewer.recording.edf.header import Fields, as_ascii
from reviewer.recording.edf.reader import EdfRecording
from reviewer.recording.edf.strict_fields import number_field, signal_fields
from reviewer.recording.recording import Recording
from reviewer.recording.signals import MICROVOLTS, Samples, Signal
from reviewer.recording.timeline import Segment, Stretch

_CHUNK_SAMPLES = 1 << 19
_MAX_PHYSICAL = 9_999_999  # A header field has eight characters, and one may be a minus sign.


@dataclass(frozen=True)
class RecordRun:
    """A run of consecutive data records with no gap between them."""

    origin_s: float
    """The time at which record 0 would start, in seconds of the recording."""
    record_s: float
    records: range
    read: Callable[[int, int], Iterator[RecordBytes]]
    """The function that yields the records from a first index to a stop index, in chunks."""

    def start_s(self, record: int) -> float:
        """Return the time at which the record with this index starts."""
        return self.origin_s + record * self.record_s

    def crop(self, stretch: Stretch) -> "RecordRun":
        """Return the run with only those records that overlap `stretch`. There may be none."""
        low, high = ((time_s - self.origin_s) / self.record_s for time_s in stretch)
        first = max(self.records.start, math.floor(low + 1e-6))
        return replace(self, records=range(first, min(self.records.stop, math.ceil(high - 1e-6))))


@dataclass(frozen=True)
class DataRecords:
    """The signals and data records of a copy, without annotations. Records are read on demand."""

    signals: Sequence[Fields]
    """The header fields of each signal."""
    record_s: float
    sample_bytes: int
    runs: Sequence[RecordRun]

    @property
    def count(self) -> int:
        """The number of records in all runs."""
        return sum(len(run.records) for run in self.runs)

    @property
    def start_s(self) -> float:
        """The time at which the first record starts, in seconds of the recording."""
        return self.runs[0].start_s(self.runs[0].records.start)

    @property
    def stop_s(self) -> float:
        """The time at which the last record ends, in seconds of the recording."""
        return self.runs[-1].start_s(self.runs[-1].records.stop)

    @property
    def is_continuous(self) -> bool:
        """True if there is no gap between the records."""
        return abs(self.stop_s - self.start_s - self.count * self.record_s) < 1e-6


def copied_records(recording: Recording, stretch: Stretch) -> DataRecords | None:
    """Return the stored records that overlap `stretch`, with their samples unchanged.

    The result is None unless all files of the recording are EDF or BDF with the same record layout,
    and any overlap between them is a whole number of records. Raises `ReviewerError` if no record
    overlaps the stretch.
    """
    files = [part.recording for part in recording.parts if isinstance(part.recording, EdfRecording)]
    if len(files) < len(recording.parts):
        return None
    if any(_record_layout(file) != _record_layout(files[0]) for file in files):
        return None
    header, runs = files[0].file.header, []
    for part, file in zip(recording.parts, files, strict=True):
        for segment in file.segments:
            records, record_s = file.records_of(segment), header.record_s / segment.pace
            origin_s = part.offset_s + segment.start_s - records.start * record_s
            overlap_records = max(0.0, (part.from_s - segment.start_s) / record_s)
            splits_a_record = abs(overlap_records - round(overlap_records)) > 1e-6
            if overlap_records < len(records) and splits_a_record:
                return None
            new_records = records[round(overlap_records) :]
            runs.append(
                RecordRun(origin_s, record_s, new_records, partial(_read_stored_records, file))
            )
    signals = [
        signal_fields(signal_header, signal, header.sample_bytes)
        for signal_header, signal in zip(header.data_signals, files[0].signals, strict=True)
        if signal_header.samples
    ]
    runs = _crop_runs(runs, stretch, recording)
    data = DataRecords(signals, header.record_s, header.sample_bytes, runs)
    has_gap = len(recording.segments_between(data.start_s + 1e-6, data.stop_s - 1e-6)) > 1
    return data if has_gap else _space_evenly(data)


def _space_evenly(data: DataRecords) -> DataRecords:
    """Give gapless records the even spacing that EDF+C needs, even if their stamps drifted."""
    record_s = float(number_field((data.stop_s - data.start_s) / data.count))
    runs, start_s = [], data.start_s
    for run in data.runs:
        runs.append(
            replace(run, origin_s=start_s - run.records.start * record_s, record_s=record_s)
        )
        start_s += len(run.records) * record_s
    return replace(data, record_s=record_s, runs=runs)


def converted_records(
    recording: Recording, stretch: Stretch, sample_bytes: int, progress: Progress
) -> DataRecords:
    """Return one-second records for `stretch`, made from the samples of the usable signals.

    Each signal is quantised to `sample_bytes` bytes over its own range. Finding that range takes
    one pass through the samples, which `progress` follows. An incomplete second at the end of a
    segment is left out. Raises `ReviewerError` if the stretch has no whole second of usable signal.
    """
    signals = [signal for signal in recording.signals if signal.usable]
    # The runs get their `read` function below, once the range of each signal is known.
    runs = [
        RecordRun(segment.start_s, 1.0, range(int(segment.duration_s + 1e-6)), lambda *_: iter(()))
        for segment in (recording.segments if signals else ())
    ]
    runs = _crop_runs(runs, stretch, recording)
    segments = [recording.segments_between(run.origin_s, run.origin_s + 1)[0] for run in runs]

    low, high = np.zeros(len(signals)), np.ones(len(signals))
    done, count = 0, sum(len(run.records) for run in runs)
    for run, segment in zip(runs, segments, strict=True):
        for rows in _read_seconds(recording, signals, segment, run.records.start, run.records.stop):
            low = np.minimum(low, [row.min() for row in rows])
            high = np.maximum(high, [row.max() for row in rows])
            done += len(rows[0])
            progress(done / count)
    low, high = np.floor(low).clip(-_MAX_PHYSICAL), np.ceil(high).clip(max=_MAX_PHYSICAL)
    half_range = 1 << (8 * sample_bytes - 1)

    def read(segment: Segment, first: int, stop: int) -> Iterator[RecordBytes]:
        for rows in _read_seconds(recording, signals, segment, first, stop):
            fractions = [
                (row - minimum) / (maximum - minimum)
                for row, minimum, maximum in zip(rows, low, high, strict=True)
            ]
            digital = np.rint(np.hstack(fractions).clip(0, 1) * (2 * half_range - 1) - half_range)
            words = digital.astype("<i4").view(np.uint8).reshape(len(digital), -1, 4)
            yield words[..., :sample_bytes].reshape(len(digital), -1)

    fields = [
        {
            "label": as_ascii(signal.label.encode()),
            "unit": b"uV" if signal.unit == MICROVOLTS else as_ascii(signal.unit.encode()),
            "samples": b"%d" % _whole_rate_hz(signal),
            "physical_min": b"%d" % minimum,
            "physical_max": b"%d" % maximum,
            "digital_min": b"%d" % -half_range,
            "digital_max": b"%d" % (half_range - 1),
        }
        for signal, minimum, maximum in zip(signals, low, high, strict=True)
    ]
    runs = [
        replace(run, read=partial(read, segment))
        for run, segment in zip(runs, segments, strict=True)
    ]
    return DataRecords(fields, 1.0, sample_bytes, runs)


def _crop_runs(
    runs: Sequence[RecordRun], stretch: Stretch, recording: Recording
) -> list[RecordRun]:
    cropped = (run.crop(stretch) for run in runs)
    if not_empty := [run for run in cropped if run.records]:
        return not_empty
    raise ReviewerError(
        f"{recording.name} has no whole second of usable signal in the time to be exported."
    )


def _record_layout(recording: EdfRecording) -> object:
    """Return the properties that files must share for their records to go into one copy."""
    header = recording.file.header
    signals = [(s.label, s.unit, s.samples, s.scale) for s in header.data_signals]
    return header.sample_bytes, header.record_s, signals


def _read_stored_records(recording: EdfRecording, first: int, stop: int) -> Iterator[RecordBytes]:
    """Yield a file's records in chunks, without their annotation signals."""
    for records in recording.file.records(first, stop):
        yield np.hstack(
            [records[:, each.byte_slice] for each in recording.file.header.data_signals]
        )


def _whole_rate_hz(signal: Signal) -> int:
    """Return the sampling rate rounded up, since a record holds a whole number of samples."""
    return math.ceil(signal.rate_hz - 1e-6) or 1


def _read_seconds(
    recording: Recording, signals: Sequence[Signal], segment: Segment, first: int, stop: int
) -> Iterator[list[Samples]]:
    """Yield the seconds from `first` to `stop` of a segment, in chunks.

    A chunk has an array of shape (seconds, samples per second) for each signal.
    """
    chunk_seconds = max(1, _CHUNK_SAMPLES // sum(map(_whole_rate_hz, signals)))
    for chunk_first in range(first, stop, chunk_seconds):
        chunk_stop = min(stop, chunk_first + chunk_seconds)
        rows: dict[Signal, Samples] = {}
        for rate_hz in set(map(_whole_rate_hz, signals)):
            same_rate = [signal for signal in signals if _whole_rate_hz(signal) == rate_hz]
            samples = recording.read(
                same_rate, segment, rate_hz, chunk_first * rate_hz, chunk_stop * rate_hz
            )
            rows |= dict(zip(same_rate, samples.reshape(len(same_rate), -1, rate_hz), strict=True))
        yield [rows[signal] for signal in signals]
