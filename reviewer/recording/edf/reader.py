"""An EDF, EDF+ or BDF file as a `Recording`."""

import hashlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from reviewer import limits
from reviewer.errors import NoRecordingError, ReviewerError
from reviewer.progress import Progress, ignore_progress, partial_progress
from reviewer.recording.button_signals import button_signals, with_presses
from reviewer.recording.edf.file import EdfFile, Records
from reviewer.recording.edf.header import EQUIPMENT, UNUSABLE, SignalHeader
from reviewer.recording.edf.stamps import BackwardStampError, find_segments
from reviewer.recording.interpretation import StatedSignal, interpret, signal_warnings
from reviewer.recording.options import AS_STATED, ReadOptions
from reviewer.recording.recording import Recording
from reviewer.recording.signals import (
    CUT_OFF,
    MOST_UV,
    Samples,
    Samples32,
    Signal,
)
from reviewer.recording.timeline import DAY_S, Mark, Segment
from reviewer.wording import format_duration

Real = TypeVar("Real", np.float32, np.float64)

SIMULATOR = "aEEG_Reviewer_simulator"
"""The equipment that a simulated recording names in its header."""
SIMULATED = "This recording is simulated: it comes from no patient."

_PLAIN_BYTES = 32  # Different ones, in a record.
_FINGERPRINT_RECORDS = 64


class EdfRecording(Recording):
    def __init__(self, path: Path, options: ReadOptions = AS_STATED) -> None:
        self._open(EdfFile(path, options.overrides.encoding), options, earlier=None)

    def _open(self, file: EdfFile, options: ReadOptions, earlier: "EdfRecording | None") -> None:
        self.file, self.path, self.options = file, file.path, options
        self._stored = self.file.header.data_signals
        self._check_is_recording()
        self.start, self.patient = self.file.start, self.file.header.patient
        self.study_code = self.file.header.study_code
        self.records = self.file.record_count
        self.may_grow = self.file.header.stated_records != self.records
        self.is_export = self.file.header.names_equipment(EQUIPMENT)
        self.signals = interpret(list(map(self._stated, self._stored)), options.overrides)
        self._first_records, stamp_warnings = self._read_timeline(earlier)
        self.segments = tuple(self._first_records)
        self.check_limits()
        self.warnings = (
            *self._file_warnings(),
            *stamp_warnings,
            *signal_warnings(self.signals, options.overrides),
        )

    def read_marks(self, progress: Progress = ignore_progress) -> tuple[Mark, ...]:
        share = 0.5 if button_signals(self) else 1.0
        marks = self.file.read_marks(partial_progress(progress, 0, share))
        return with_presses(self, marks, partial_progress(progress, share, 1))

    def close_files(self) -> None:
        self.file.bytes.close_files()

    def records_of(self, segment: Segment) -> range:
        first = self._first_records[segment]
        return range(
            first, first + round(segment.duration_s * segment.pace / self.file.header.record_s)
        )

    def _stored_samples(
        self, signals: Sequence[Signal], segment: Segment, first: int, stop: int
    ) -> Samples:
        return self._decoded(signals, segment, first, stop, np.float64)

    def read_float32(
        self, signals: Sequence[Signal], segment: Segment, rate_hz: float, first: int, stop: int
    ) -> Samples32:
        most = 2 ** (8 * self.file.header.sample_bytes - 1)
        scales = map(self._gain_and_offset, signals)
        if (
            all(signal.rate_hz * segment.pace == rate_hz for signal in signals)
            and all(abs(gain) * most + abs(offset) <= MOST_UV for gain, offset in scales)
            and 0 <= first < stop <= segment.duration_s * rate_hz
        ):
            return self._decoded(signals, segment, first, stop, np.float32)
        return super().read_float32(signals, segment, rate_hz, first, stop)

    def _decoded(
        self, signals: Sequence[Signal], segment: Segment, first: int, stop: int, kind: type[Real]
    ) -> NDArray[Real]:
        stored = [self._stored[signal.index] for signal in signals]
        per_record, base = stored[0].samples, self._first_records[segment]
        first_record, stop_record = first // per_record, -(-stop // per_record)
        samples = np.empty((len(stored), stop_record - first_record, per_record), kind)
        done = 0
        for records in self.file.records(base + first_record, base + stop_record):
            for row, signal, header in zip(samples, signals, stored, strict=True):
                digital = _digital(records[:, header.place], self.file.header.sample_bytes)
                gain, offset = self._gain_and_offset(signal)
                part = row[done : done + len(records)]
                part[:] = digital  # In place, each step stays in the processor's cache.
                part *= gain
                part += offset
            done += len(records)
        skip = first - first_record * per_record
        return samples.reshape(len(stored), -1)[:, skip : skip + stop - first]

    def _digest(self) -> str:
        # Reviews are tied to this value: what goes into it must never change. That includes the
        # records at which `find_segments` sees gaps.
        digest = self._sampled(self.file.record_count)
        for first_record in self._first_records.values():
            digest.update(b" %d" % first_record)
        return digest.hexdigest()

    def fingerprint_of_first(self, records: int) -> str | None:
        # Reviews are tied to this value too.
        try:
            self.file.bytes.read_exactly(self._end_of(records) - 1, 1)
            digest = self._sampled(records)
            (last,) = next(self.file.records(records - 1, records))
        except ReviewerError:
            return None
        # Any two recordings may begin flat, or with the same calibration. Only then does the start
        # count, since anonymising changes it.
        different = {byte for each in self._stored for byte in last[each.place].tobytes()}
        is_plain = len(different) < _PLAIN_BYTES
        digest.update(f" from {self.start if is_plain else 'the start'}".encode())
        return digest.hexdigest()

    def _end_of(self, records: int) -> int:
        return self.file.header.size + records * self.file.header.record_bytes

    def _sampled(self, count: int) -> "hashlib._Hash":
        digest = hashlib.sha256(b"%d" % count)
        records = {count * k // _FINGERPRINT_RECORDS for k in range(_FINGERPRINT_RECORDS)}
        for record in sorted(records):
            (raw,) = next(self.file.records(record, record + 1))
            for signal in self._stored:
                digest.update(raw[signal.place].tobytes())
        return digest

    def _check_is_recording(self) -> None:
        name, record_s = self.path.name, self.file.header.record_s
        if not self._stored:
            raise NoRecordingError(
                f"{name} holds annotations only; open the recording that they belong to."
            )
        most_samples = max(signal.samples for signal in self._stored)
        if not self.file.record_count or not most_samples:
            raise ReviewerError(f"{name} has a header but no recorded data.")
        if not record_s:
            raise ReviewerError(f"The header of {name} is damaged: its records last 0 s.")
        limits.SIGNALS.check(len(self._stored), name)
        limits.RATE_HZ.check(most_samples / record_s, name)
        limits.DAYS.check(self.file.record_count * record_s / DAY_S, name)

    def _stated(self, stored: SignalHeader) -> StatedSignal:
        rate_hz = round(stored.samples / self.file.header.record_s, 9)
        usable = stored.scale is not None and stored.samples > 0
        unit = "" if stored.unit == UNUSABLE else stored.unit
        return StatedSignal(stored.label, unit, rate_hz, usable)

    def _gain_and_offset(self, signal: Signal) -> tuple[float, float]:
        gain, offset = self._stored[signal.index].scale or (0.0, 0.0)
        return gain * signal.scale, offset * signal.scale

    def _read_timeline(
        self, earlier: "EdfRecording | None"
    ) -> tuple[dict[Segment, int], list[str]]:
        header, count = self.file.header, self.file.record_count
        sample_s = header.record_s / max(signal.samples for signal in self._stored)
        known = (earlier._first_records, earlier.records) if earlier else ({}, 0)
        try:
            return find_segments(self.file.stamp, count, header.record_s, sample_s, known), []
        except BackwardStampError as error:
            fault = f"The time stamps of {self.path.name} run backward at record {error.record + 1}"
            if header.says_discontinuous:
                raise ReviewerError(f"{fault}, so its times cannot be trusted.") from error
            unstamped = find_segments(lambda _: None, count, header.record_s, sample_s)
            return unstamped, [f"{fault}; it is read as continuous, as its header says."]

    def _file_warnings(self) -> Iterator[str]:
        if self.file.header.names_equipment(SIMULATOR):
            yield SIMULATED
        if self.start is None:
            yield "The start in the header is unreadable, so times count from the first sample."
        yield from self._count_warnings()

    def _count_warnings(self) -> Iterator[str]:
        header, count = self.file.header, self.file.record_count
        if header.stated_records and header.stated_records > count:
            missing = format_duration((header.stated_records - count) * header.record_s)
            yield f"{CUT_OFF} the last {missing} that its header promises are missing."
        elif header.stated_records and header.stated_records < count:
            yield f"The header counts {header.stated_records} records; all {count} are read."
        elif not header.stated_records and self.file.stray_bytes:
            yield "The file is cut off in its last record, which is left out."


class UnfinishedEdf(EdfRecording):
    """The whole records, for now, of a file that is being written."""

    def __init__(self, file: EdfFile, options: ReadOptions, earlier: EdfRecording | None) -> None:
        """`earlier` is the same recording when it was shorter, which spares some reading."""
        self._open(file, options, earlier)
        self.may_grow = True

    def _count_warnings(self) -> Iterator[str]:
        return iter(())


def _digital(raw: Records, sample_bytes: int) -> NDArray[np.signedinteger]:
    if sample_bytes == 2:
        return raw.view("<i2")
    # Three bytes go to the top of a word, so that shifting them down extends their sign.
    words = np.zeros((len(raw), raw.shape[1] // 3, 4), np.uint8)
    words[..., 1:] = raw.reshape(len(raw), -1, 3)
    return np.asarray(words.view("<i4")[..., 0] >> 8)
