"""Reads an EDF, EDF+ or BDF file as a `Recording`."""

import hashlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from reviewer import limits
from reviewer.errors import NoRecordingError, ReviewerError
from reviewer.progress import Progress, ignore_progress, partial_progress
from reviewer.recording.button_signals import button_signals, with_button_presses
from reviewer.recording.edf.file import EdfFile, RecordBytes
from reviewer.recording.edf.header import EQUIPMENT, UNUSABLE, SignalHeader
from reviewer.recording.edf.stamps import BackwardStampError, find_segments
from reviewer.recording.interpretation import StatedSignal, interpret_signals, signal_warnings
from reviewer.recording.options import AS_STATED, ReadOptions
from reviewer.recording.recording import Recording
from reviewer.recording.signals import CUT_OFF_WARNING, MAX_UV, Samples, Samples32, Signal
from reviewer.recording.timeline import DAY_S, Mark, Segment
from reviewer.wording import format_duration

_Float = TypeVar("_Float", np.float32, np.float64)

SIMULATOR_EQUIPMENT = "aEEG_Reviewer_simulator"
"""The equipment name in the header of a simulated recording."""

SIMULATED_WARNING = "This recording is simulated: it does not come from a patient."
"""The warning that a simulated recording carries. Reports print it too."""

# A record with fewer distinct byte values than this is taken for a flat line or a calibration.
_MIN_DISTINCT_BYTES = 32
_FINGERPRINT_RECORDS = 64


class EdfRecording(Recording):
    """A recording in one EDF, EDF+ or BDF file.

    Opening reads the header and as few time stamps as possible. Raises `NoRecordingError` for a
    file that holds annotations only, and `ReviewerError` for any other file that cannot be read.
    """

    def __init__(self, path: Path, options: ReadOptions = AS_STATED) -> None:
        self._open(EdfFile(path, options.overrides.encoding), options, earlier=None)

    def _open(self, file: EdfFile, options: ReadOptions, earlier: "EdfRecording | None") -> None:
        self.file, self.path, self.options = file, file.path, options
        self._signal_headers = self.file.header.data_signals
        self._check_is_recording()
        self.start, self.patient = self.file.start, self.file.header.patient
        self.study_code = self.file.header.study_code
        self.records = self.file.record_count
        self.may_grow = self.file.header.stated_records != self.records
        self.is_export = self.file.header.names_equipment(EQUIPMENT)
        self.signals = interpret_signals(
            list(map(self._stated_signal, self._signal_headers)), options.overrides
        )
        self._first_records, stamp_warnings = self._read_timeline(earlier)
        self.segments = tuple(self._first_records)
        self.check_limits()
        self.warnings = (
            *self._file_warnings(),
            *stamp_warnings,
            *signal_warnings(self.signals, options.overrides),
        )

    def read_marks(self, progress: Progress = ignore_progress) -> tuple[Mark, ...]:
        """Return the file's annotations and the presses in its button signals, by time."""
        annotations_share = 0.5 if button_signals(self) else 1.0
        marks = self.file.read_marks(partial_progress(progress, 0, annotations_share))
        return with_button_presses(self, marks, partial_progress(progress, annotations_share, 1))

    def close_files(self) -> None:
        """Keep the file closed between reads from now on."""
        self.file.source.close_files()

    def records_of(self, segment: Segment) -> range:
        """Return the indices of the data records that make up one of the segments."""
        first = self._first_records[segment]
        count = round(segment.duration_s * segment.pace / self.file.header.record_s)
        return range(first, first + count)

    def _stored_samples(
        self, signals: Sequence[Signal], segment: Segment, first: int, stop: int
    ) -> Samples:
        return self._read_physical(signals, segment, first, stop, np.float64)

    def read_float32(
        self, signals: Sequence[Signal], segment: Segment, rate_hz: float, first: int, stop: int
    ) -> Samples32:
        """Return samples in single precision, limited to the largest possible voltage.

        Samples that need no resampling, mirroring or clipping are decoded straight to single
        precision, which is faster.
        """
        max_digital = 2 ** (8 * self.file.header.sample_bytes - 1)
        scales = map(self._gain_and_offset, signals)
        if (
            all(signal.rate_hz * segment.pace == rate_hz for signal in signals)
            and all(abs(gain) * max_digital + abs(offset) <= MAX_UV for gain, offset in scales)
            and 0 <= first < stop <= segment.duration_s * rate_hz
        ):
            return self._read_physical(signals, segment, first, stop, np.float32)
        return super().read_float32(signals, segment, rate_hz, first, stop)

    def _read_physical(
        self,
        signals: Sequence[Signal],
        segment: Segment,
        first: int,
        stop: int,
        dtype: type[_Float],
    ) -> NDArray[_Float]:
        """Return physical values with shape (signals, samples), for signals of one rate."""
        headers = [self._signal_headers[signal.index] for signal in signals]
        per_record, origin = headers[0].samples, self._first_records[segment]
        first_record, stop_record = first // per_record, -(-stop // per_record)
        samples = np.empty((len(headers), stop_record - first_record, per_record), dtype)
        done = 0
        for records in self.file.records(origin + first_record, origin + stop_record):
            for row, signal, header in zip(samples, signals, headers, strict=True):
                digital = _decode_digital(
                    records[:, header.byte_slice], self.file.header.sample_bytes
                )
                gain, offset = self._gain_and_offset(signal)
                part = row[done : done + len(records)]
                part[:] = digital  # Working in place keeps each step in the processor's cache.
                part *= gain
                part += offset
            done += len(records)
        skip = first - first_record * per_record
        return samples.reshape(len(headers), -1)[:, skip : skip + stop - first]

    def _digest(self) -> str:
        # Stored reviews are found by this hash, so its input must never change. The input includes
        # the records at which `find_segments` finds gaps.
        digest = self._hash_sampled_records(self.file.record_count)
        for first_record in self._first_records.values():
            digest.update(b" %d" % first_record)
        return digest.hexdigest()

    def fingerprint_of_first(self, records: int) -> str | None:
        """Return a hash of the first `records` records, which stays the same as the file grows.

        The result is None if the file does not have that many records, or they cannot be read.
        """
        # Stored reviews are found by this hash too, so its input must never change.
        try:
            self.file.source.read_exactly(self._byte_after(records) - 1, 1)
            digest = self._hash_sampled_records(records)
            (last_record,) = next(self.file.records(records - 1, records))
        except ReviewerError:
            return None
        # Two different recordings may both begin with a flat line or the same calibration. The
        # start time is hashed only in that case, because anonymising a file changes its start.
        distinct_bytes = {
            byte
            for signal in self._signal_headers
            for byte in last_record[signal.byte_slice].tobytes()
        }
        is_featureless = len(distinct_bytes) < _MIN_DISTINCT_BYTES
        digest.update(f" from {self.start if is_featureless else 'the start'}".encode())
        return digest.hexdigest()

    def _byte_after(self, records: int) -> int:
        """Return the position in the file at which the first `records` records end."""
        return self.file.header.size + records * self.file.header.record_bytes

    def _hash_sampled_records(self, count: int) -> "hashlib._Hash":
        """Hash `count`, and the samples of records spread evenly over the first `count`."""
        digest = hashlib.sha256(b"%d" % count)
        records = {count * k // _FINGERPRINT_RECORDS for k in range(_FINGERPRINT_RECORDS)}
        for record in sorted(records):
            (raw,) = next(self.file.records(record, record + 1))
            for signal in self._signal_headers:
                digest.update(raw[signal.byte_slice].tobytes())
        return digest

    def _check_is_recording(self) -> None:
        name, record_s = self.path.name, self.file.header.record_s
        if not self._signal_headers:
            raise NoRecordingError(
                f"{name} holds annotations only, and no EEG; open the recording that they belong "
                "to."
            )
        max_samples = max(signal.samples for signal in self._signal_headers)
        if not self.file.record_count or not max_samples:
            raise ReviewerError(f"{name} has a header but no recorded data.")
        if not record_s:
            raise ReviewerError(
                f"The header of {name} is damaged: it says that its data records last 0 s."
            )
        limits.SIGNALS.check(len(self._signal_headers), name)
        limits.RATE_HZ.check(max_samples / record_s, name)
        limits.DAYS.check(self.file.record_count * record_s / DAY_S, name)

    def _stated_signal(self, header: SignalHeader) -> StatedSignal:
        rate_hz = round(header.samples / self.file.header.record_s, 9)
        usable = header.scale is not None and header.samples > 0
        unit = "" if header.unit == UNUSABLE else header.unit
        return StatedSignal(header.label, unit, rate_hz, usable)

    def _gain_and_offset(self, signal: Signal) -> tuple[float, float]:
        gain, offset = self._signal_headers[signal.index].scale or (0.0, 0.0)
        return gain * signal.scale, offset * signal.scale

    def _read_timeline(
        self, earlier: "EdfRecording | None"
    ) -> tuple[dict[Segment, int], list[str]]:
        """Return the segments with the index of each one's first record, and any warnings."""
        header, count = self.file.header, self.file.record_count
        sample_s = header.record_s / max(signal.samples for signal in self._signal_headers)
        known = (earlier._first_records, earlier.records) if earlier else ({}, 0)
        try:
            return find_segments(self.file.read_stamp, count, header.record_s, sample_s, known), []
        except BackwardStampError as error:
            fault = (
                f"The time stamps of {self.path.name} run backward at data record "
                f"{error.record + 1}"
            )
            if header.is_discontinuous:
                raise ReviewerError(f"{fault}, so its times cannot be trusted.") from error
            continuous = find_segments(lambda _: None, count, header.record_s, sample_s)
            return continuous, [
                f"{fault}. They are ignored, because the header says that the recording is "
                "continuous."
            ]

    def _file_warnings(self) -> Iterator[str]:
        if self.file.header.names_equipment(SIMULATOR_EQUIPMENT):
            yield SIMULATED_WARNING
        if self.start is None:
            yield "The header's start time is unreadable, so times count from the first sample."
        yield from self._record_count_warnings()

    def _record_count_warnings(self) -> Iterator[str]:
        header, count = self.file.header, self.file.record_count
        if header.stated_records and header.stated_records > count:
            missing = format_duration((header.stated_records - count) * header.record_s)
            yield f"{CUT_OFF_WARNING} it is {missing} shorter than its header says."
        elif header.stated_records and header.stated_records < count:
            yield (
                f"The file has {count} data records, but its header says {header.stated_records}. "
                "All of them are read."
            )
        elif not header.stated_records and self.file.trailing_bytes:
            yield "The last data record of the file is incomplete, so it is left out."


class GrowingEdfRecording(EdfRecording):
    """The whole records so far of a file that a recorder is still writing.

    The header of such a file is not expected to count its records, so there is no warning about
    that.
    """

    def __init__(self, file: EdfFile, options: ReadOptions, earlier: EdfRecording | None) -> None:
        """Open the file, and reuse the gaps found in `earlier`, its shorter former state."""
        self._open(file, options, earlier)
        self.may_grow = True

    def _record_count_warnings(self) -> Iterator[str]:
        return iter(())


def _decode_digital(raw: RecordBytes, sample_bytes: int) -> NDArray[np.signedinteger]:
    """Return the digital values in one signal's bytes, with shape (records, samples)."""
    if sample_bytes == 2:
        return raw.view("<i2")
    # A sample's three bytes go to the top of a 32-bit word, so that shifting down keeps its sign.
    words = np.zeros((len(raw), raw.shape[1] // 3, 4), np.uint8)
    words[..., 1:] = raw.reshape(len(raw), -1, 3)
    return np.asarray(words.view("<i4")[..., 0] >> 8)
