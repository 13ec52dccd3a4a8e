"""Holds what the readers of all formats other than EDF share.

These formats store a stream: signals of one rate, with their samples joined end to end across any
pauses. "Stored time" is a sample's index divided by the rate, so it leaves the pauses out. The time
of a recording includes them.
"""

import hashlib
import os
from abc import abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path, PureWindowsPath

import numpy as np

from reviewer import limits
from reviewer.errors import ReviewerError
from reviewer.progress import Progress, ignore_progress
from reviewer.recording.button_signals import with_button_presses
from reviewer.recording.interpretation import StatedSignal, interpret_signals, signal_warnings
from reviewer.recording.recording import Recording
from reviewer.recording.signals import CUT_OFF_WARNING, MICROVOLTS_IN, Samples, Signal, voltage_unit
from reviewer.recording.time_zones import clock_changes, place_in_time
from reviewer.recording.timeline import DAY_S, DECIMALS, Mark, Segment
from reviewer.wording import format_count, format_duration

_FINGERPRINT_POSITIONS = 64


@dataclass(frozen=True)
class Restart:
    """A sample at which the recorder may have started again after a pause."""

    sample: int
    time_s: float | None
    """The seconds since the first sample, pauses included, or None if the file does not say."""

    @classmethod
    def at_clock_time(
        cls, sample: int, moment: datetime | None, start: datetime | None
    ) -> "Restart":
        """Return the restart at `moment` in a recording from `start`. Either may be unknown."""
        return cls(sample, (moment - start).total_seconds() if moment and start else None)


class Pauses:
    """The pauses in a stream, which divide it into segments and map stored time to recording time.

    `segments` holds the segments, and `first_samples` the index in the stream at which each starts.
    """

    def __init__(
        self, count: int, rate_hz: float, restarts: Iterable[Restart] = (), precision_s: float = 0.1
    ) -> None:
        """Find the pauses among the restarts of a stream of `count` samples.

        A restart within `precision_s` of its due time is not a pause. A restart that is earlier
        than that, or has no time, is a pause of unknown length.
        """
        self._rate_hz = rate_hz
        self.first_samples, self._starts_s = [0], [0.0]
        self.untimed_count = 0
        """The number of pauses of unknown length. Each ends a segment but takes no time."""
        for restart in sorted(restarts, key=lambda each: each.sample):
            if not self.first_samples[-1] < restart.sample < count:
                continue
            due_s = self._starts_s[-1] + (restart.sample - self.first_samples[-1]) / rate_hz
            pause_s = -np.inf if restart.time_s is None else restart.time_s - due_s
            if abs(pause_s) >= precision_s:
                self.untimed_count += pause_s < 0
                self.first_samples.append(restart.sample)
                self._starts_s.append(round(due_s + max(0.0, pause_s), DECIMALS))
        lengths = np.diff([*self.first_samples, count]).tolist()
        self.segments = tuple(
            Segment(start_s, round(start_s + length / rate_hz, DECIMALS))
            for start_s, length in zip(self._starts_s, lengths, strict=True)
        )

    def to_recording_time(self, mark: Mark) -> Mark:
        """Convert a mark from stored time, which all these formats use, to recording time."""
        onset_s = self._recording_time_s(mark.onset_s, bisect_right)
        end_s = max(onset_s, self._recording_time_s(mark.end_s, bisect_left))
        return Mark(onset_s, round(end_s - onset_s, DECIMALS), mark.text)

    def _recording_time_s(
        self, stored_s: float, search: Callable[[list[int], float], int]
    ) -> float:
        """Convert a stored time. At a pause, `search` chooses the segment after it or before it."""
        index = max(0, search(self.first_samples, round(stored_s * self._rate_hz, 3)) - 1)
        segment_stored_s = self.first_samples[index] / self._rate_hz
        return round(self._starts_s[index] + stored_s - segment_stored_s, DECIMALS)


class StreamRecording(Recording):
    """A recording whose samples are stored as one stream.

    A subclass sets `path`, `options` and `start`, and then calls `_finish_opening`.
    """

    @abstractmethod
    def _read_stream(self, rows: Sequence[int], first: int, stop: int) -> Samples:
        """Return samples of the stream with shape (rows, samples), for the signals in `rows`.

        Voltages are in microvolts according to the file's own units, without a user's corrections.
        """

    def _finish_opening(
        self,
        stated: Sequence[StatedSignal],
        pauses: Pauses,
        marks: Iterable[Mark],
        warnings: Iterable[str] = (),
    ) -> None:
        """Set the signals, segments, marks and warnings. The marks are given in stored time."""
        self.signals, self.segments = (
            interpret_signals(stated, self.options.overrides),
            pauses.segments,
        )
        self._first_samples = dict(zip(pauses.segments, pauses.first_samples, strict=True))
        self._marks = tuple(
            sorted(map(pauses.to_recording_time, marks), key=lambda mark: mark.onset_s)
        )
        self.check_limits()
        limits.MARKS.check(len(self._marks), self.name)
        self.warnings = (*warnings, *self._common_warnings(pauses))

    def read_marks(self, progress: Progress = ignore_progress) -> tuple[Mark, ...]:
        """Return the file's marks and the presses in its button signals, in order of time."""
        return with_button_presses(self, self._marks, progress)

    def _stored_samples(
        self, signals: Sequence[Signal], segment: Segment, first: int, stop: int
    ) -> Samples:
        segment_first = self._first_samples[segment]
        samples = self._read_stream(
            [signal.index for signal in signals], segment_first + first, segment_first + stop
        )
        for row, signal in zip(samples, signals, strict=True):
            file_scale = MICROVOLTS_IN.get(voltage_unit(signal.file_unit), 1.0)
            if signal.scale != file_scale:  # A user has overruled the file's unit.
                row *= signal.scale / file_scale
        return np.nan_to_num(samples, copy=False, nan=0.0, posinf=0.0, neginf=0.0)

    def _digest(self) -> str:
        count = round(self.recorded_s * self.signals[0].rate_hz)
        return stream_fingerprint(count, partial(self._read_stream, range(len(self.signals))))

    def _common_warnings(self, pauses: Pauses) -> Iterator[str]:
        if self.start is None:
            yield "The file gives no start time, so times count from the first sample."
        if pauses.untimed_count:
            untimed = format_count(pauses.untimed_count, "pause")
            yield (
                f"The file does not say how long {untimed} lasted, "
                "so later clock times may be wrong."
            )
        yield from signal_warnings(self.signals, self.options.overrides)


def stream_fingerprint(count: int, read: Callable[[int, int], Samples]) -> str:
    """Return a hash of short stretches spread evenly over a stream of `count` samples.

    `read(first, stop)` returns such a stretch of all signals.
    """
    # Stored reviews are found by this hash, so its input must never change. Rounding down keeps
    # the hash the same if a library scales samples in another order of operations. The odd offset
    # keeps common values away from the boundaries at which rounding changes.
    digest = hashlib.sha256(b"%d" % count)
    for first in sorted(
        {count * k // _FINGERPRINT_POSITIONS for k in range(_FINGERPRINT_POSITIONS)}
    ):
        samples = np.nan_to_num(read(first, min(count, first + 16)))
        digest.update(np.floor(samples.clip(-1e9, 1e9) + 0.123457).astype("<i4").tobytes())
    return digest.hexdigest()


def pauses_from_clock_times(
    recording: Recording,
    count: int,
    rate_hz: float,
    restarts: Sequence[Restart],
    precision_s: float = 0.1,
) -> Pauses:
    """Return the pauses of a stream whose restarts were timed by the local clock.

    If the clocks changed during the recording, as for summer time, the times of the restarts are
    corrected to elapsed time.
    """
    start, zone = recording.start, recording.options.zone
    jumps = [(0, 0.0)]
    for restart in sorted(restarts, key=lambda each: each.sample):
        last_sample, last_time_s = jumps[-1]
        if restart.time_s is None or not last_sample < restart.sample < count:
            continue
        due_s = last_time_s + (restart.sample - last_sample) / rate_hz
        if abs(restart.time_s - due_s) >= precision_s:
            jumps.append((restart.sample, restart.time_s))
    samples, times_s = zip(*jumps, strict=True)
    span_s = max(times_s) + count / rate_hz
    is_plausible = len(jumps) <= limits.GAPS.maximum and min(times_s) > -DAY_S
    if start and is_plausible and span_s < 99 * DAY_S and clock_changes(start, span_s, zone):
        starts = [start + timedelta(seconds=time_s) for time_s in times_s]
        durations_s = (np.diff([*samples, count]) / rate_hz).tolist()
        placement = place_in_time(starts, durations_s, zone)
        if placement.offsets_s[0] == 0:
            untimed = [each for each in restarts if each.time_s is None]
            restarts = [*map(Restart, samples, placement.offsets_s), *untimed]
    return Pauses(count, rate_hz, restarts, precision_s)


def length_warnings(stated_count: int, count: int, rate_hz: float) -> list[str]:
    """Return a warning if the file has more or fewer samples than its header says.

    A `stated_count` of 0 means that the header does not say.
    """
    length = format_duration(min(abs(stated_count - count) / rate_hz, 1e12))
    if stated_count > count:
        return [f"{CUT_OFF_WARNING} it is {length} shorter than its header says."]
    if 0 < stated_count < count:
        return [f"The file is {length} longer than its header says. All of it is read."]
    return []


def check_stream_size(path: Path, signals: int, count: int, rate_hz: float) -> None:
    """Raise `ReviewerError` if a stream is empty or beyond the program's limits.

    Call this before allocating anything for each signal or sample.
    """
    if not (signals > 0 and count > 0 and rate_hz > 0):
        raise ReviewerError(f"{path.name} has a header but no recorded data.")
    limits.SIGNALS.check(signals, path.name)
    limits.RATE_HZ.check(rate_hz, path.name)
    limits.DAYS.check(count / rate_hz / DAY_S, path.name)


def sibling_file(path: Path, suffix: str) -> Path | None:
    """Return the file with the same stem and this suffix, in upper or lower case, or None."""
    names = (path.with_suffix(suffix.lower()), path.with_suffix(suffix.upper()))
    return next(filter(os.path.isfile, names), None)


def referenced_file(path: Path, stated_name: str, *suffixes: str) -> Path | None:
    """Return the file beside the header `path` that the header names, or None if none is found.

    People rename a header and its files together, which leaves the stated name out of date. So a
    file with the header's own stem and one of the `suffixes` is accepted too.
    """
    candidates = (
        path.parent / PureWindowsPath(stated_name).name,
        *(sibling_file(path, suffix) for suffix in suffixes),
    )
    return next(filter(os.path.isfile, filter(None, candidates)), None)
