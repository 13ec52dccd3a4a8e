"""What the other formats have in common: signals at one rate, stored end to end across pauses."""

import hashlib
import os
from abc import abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from pathlib import Path, PureWindowsPath

import numpy as np

from reviewer import limits
from reviewer.errors import ReviewerError
from reviewer.progress import Progress, ignore_progress
from reviewer.recording.button_signals import with_presses
from reviewer.recording.interpretation import StatedSignal, interpret, signal_warnings
from reviewer.recording.recording import Recording
from reviewer.recording.signals import CUT_OFF, MICROVOLTS_IN, Samples, Signal, voltage_unit
from reviewer.recording.time_zones import clock_changes, place_in_time
from reviewer.recording.timeline import DAY_S, DECIMALS, Mark, Segment
from reviewer.wording import format_count, format_duration

_FINGERPRINT_PLACES = 64


@dataclass(frozen=True)
class Restart:
    """A sample at which the recorder may have begun again."""

    sample: int
    time_s: float | None
    """From the first sample, where the file says."""


class Pauses:
    """Where stored samples stand on the one clock."""

    def __init__(
        self, count: int, rate_hz: float, restarts: Iterable[Restart] = (), precision_s: float = 0.1
    ) -> None:
        """A restart that is less than `precision_s` late follows on."""
        self._rate_hz = rate_hz
        self.firsts, self._starts_s = [0], [0.0]
        self.untimed = 0
        """How many pauses are of unknown length, and so take no time."""
        for restart in sorted(restarts, key=lambda each: each.sample):
            if not self.firsts[-1] < restart.sample < count:
                continue
            due_s = self._starts_s[-1] + (restart.sample - self.firsts[-1]) / rate_hz
            pause_s = -np.inf if restart.time_s is None else restart.time_s - due_s
            if abs(pause_s) >= precision_s:
                self.untimed += pause_s < 0
                self.firsts.append(restart.sample)
                self._starts_s.append(round(due_s + max(0.0, pause_s), DECIMALS))
        self.segments = tuple(
            Segment(start_s, round(start_s + length / rate_hz, DECIMALS))
            for start_s, length in zip(
                self._starts_s, np.diff([*self.firsts, count]).tolist(), strict=True
            )
        )

    def placed(self, mark: Mark) -> Mark:
        """A mark whose times count stored samples, as they do in all of these formats."""
        onset_s = self._time_s(mark.onset_s, bisect_right)
        end_s = max(onset_s, self._time_s(mark.end_s, bisect_left))
        return Mark(onset_s, round(end_s - onset_s, DECIMALS), mark.text)

    def _time_s(self, stored_s: float, search: Callable[[list[int], float], int]) -> float:
        run = max(0, search(self.firsts, round(stored_s * self._rate_hz, 3)) - 1)
        return round(self._starts_s[run] + stored_s - self.firsts[run] / self._rate_hz, DECIMALS)


class StreamRecording(Recording):
    """A subclass sets `path`, `options` and `start`, and then calls `_describe`."""

    @abstractmethod
    def _stream(self, rows: Sequence[int], first: int, stop: int) -> Samples:
        """Return (rows, samples) from the file's start, in microvolts by the file's own units."""

    def _describe(
        self,
        stated: Sequence[StatedSignal],
        pauses: Pauses,
        marks: Iterable[Mark],
        warnings: Iterable[str] = (),
    ) -> None:
        self.signals, self.segments = interpret(stated, self.options.overrides), pauses.segments
        self._firsts = dict(zip(pauses.segments, pauses.firsts, strict=True))
        self._marks = tuple(sorted(map(pauses.placed, marks), key=lambda mark: mark.onset_s))
        self.check_limits()
        limits.MARKS.check(len(self._marks), self.name)
        self.warnings = (*warnings, *self._usual_warnings(pauses))

    def read_marks(self, progress: Progress = ignore_progress) -> tuple[Mark, ...]:
        return with_presses(self, self._marks, progress)

    def _stored_samples(
        self, signals: Sequence[Signal], segment: Segment, first: int, stop: int
    ) -> Samples:
        origin = self._firsts[segment]
        samples = self._stream([signal.index for signal in signals], origin + first, origin + stop)
        for row, signal in zip(samples, signals, strict=True):
            if signal.scale != (stated := MICROVOLTS_IN.get(voltage_unit(signal.file_unit), 1.0)):
                row *= signal.scale / stated  # A user has overruled the file's unit.
        return np.nan_to_num(samples, copy=False, nan=0.0, posinf=0.0, neginf=0.0)

    def _digest(self) -> str:
        count = round(self.recorded_s * self.signals[0].rate_hz)
        return fingerprint_of(count, partial(self._stream, range(len(self.signals))))

    def _usual_warnings(self, pauses: Pauses) -> Iterator[str]:
        if self.start is None:
            yield "The file gives no start, so times count from the first sample."
        if pauses.untimed:
            yield (
                f"The file does not say how long {format_count(pauses.untimed, 'pause')} lasted, so "
                "later clock times may be wrong."
            )
        yield from signal_warnings(self.signals, self.options.overrides)


def fingerprint_of(count: int, read: Callable[[int, int], Samples]) -> str:
    """Return a hash of `count` samples, of which `read(first, stop)` gives a stretch."""
    # Reviews are tied to this value: what goes into it must never change. Rounding keeps it
    # the same when a library scales samples in another order; the offset avoids ties.
    digest = hashlib.sha256(b"%d" % count)
    for first in sorted({count * k // _FINGERPRINT_PLACES for k in range(_FINGERPRINT_PLACES)}):
        samples = np.nan_to_num(read(first, min(count, first + 16)))
        digest.update(np.floor(samples.clip(-1e9, 1e9) + 0.123457).astype("<i4").tobytes())
    return digest.hexdigest()


def pauses_by_clock(
    recording: Recording,
    count: int,
    rate_hz: float,
    restarts: Sequence[Restart],
    precision_s: float = 0.1,
) -> Pauses:
    """Return the pauses of a file whose restarts are timed by a clock that may have changed."""
    start, zone = recording.start, recording.options.zone
    jumps = [(0, 0.0)]
    for each in sorted(restarts, key=lambda each: each.sample):
        due_s = jumps[-1][1] + (each.sample - jumps[-1][0]) / rate_hz
        if each.time_s is not None and jumps[-1][0] < each.sample < count:
            jumps += [(each.sample, each.time_s)] * (abs(each.time_s - due_s) >= precision_s)
    samples, times_s = zip(*jumps, strict=True)
    span_s = max(times_s) + count / rate_hz
    is_possible = len(jumps) <= limits.GAPS.most and min(times_s) > -DAY_S
    if start and is_possible and span_s < 99 * DAY_S and clock_changes(start, span_s, zone):
        starts = [start + timedelta(seconds=time_s) for time_s in times_s]
        placed = place_in_time(starts, (np.diff([*samples, count]) / rate_hz).tolist(), zone)
        if placed.offsets_s[0] == 0:
            untimed = [each for each in restarts if each.time_s is None]
            restarts = [*map(Restart, samples, placed.offsets_s), *untimed]
    return Pauses(count, rate_hz, restarts, precision_s)


def length_warnings(stated_count: int, count: int, rate_hz: float) -> list[str]:
    """Return a warning if a header states a number of samples that its file does not have."""
    length = format_duration(min(abs(stated_count - count) / rate_hz, 1e12))
    if stated_count > count:
        return [f"{CUT_OFF} the last {length} that its header promises are missing."]
    if 0 < stated_count < count:
        return [f"The file holds {length} more than its header says; all of it is read."]
    return []


def check_stream(path: Path, signals: int, count: int, rate_hz: float) -> None:
    """Before anything is made for each signal or sample."""
    if not (signals > 0 and count > 0 and rate_hz > 0):
        raise ReviewerError(f"{path.name} has a header but no recorded data.")
    limits.SIGNALS.check(signals, path.name)
    limits.RATE_HZ.check(rate_hz, path.name)
    limits.DAYS.check(count / rate_hz / DAY_S, path.name)


def sibling_file(path: Path, suffix: str) -> Path | None:
    """The file of the same name with that suffix, in either case."""
    names = (path.with_suffix(suffix.lower()), path.with_suffix(suffix.upper()))
    return next(filter(os.path.isfile, names), None)


def referenced_file(path: Path, named: str, *suffixes: str) -> Path | None:
    """The file that a header names, or else that of its own name: people rename both."""
    candidates = (
        path.parent / PureWindowsPath(named).name,
        *(sibling_file(path, s) for s in suffixes),
    )
    return next(filter(os.path.isfile, filter(None, candidates)), None)
