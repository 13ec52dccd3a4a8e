"""Finds the button presses that a recorder stored as pulses in a signal."""

import math
import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from reviewer import limits
from reviewer.progress import Progress, ignore_progress, partial_progress
from reviewer.recording.electrodes import SignalKind
from reviewer.recording.recording import Recording
from reviewer.recording.signals import Samples, Signal
from reviewer.recording.timeline import DECIMALS, Mark, Segment

_BUTTON = re.compile(
    r"event|\bevt\b|mark|button|\bbtn\b|push|taste|ereignis|bouton|[ée]v[ée]nement|pulsa[nd]"
    r"|\bpb\b|кнопк|patient ?(?:trig|alarm)",
    re.IGNORECASE,
)
_MACHINE = re.compile(
    r"^(?!.*(?:patient|event)).*trig|stim|phot|sync|status|ttl|flash|resp|apn|desat|arous|time",
    re.IGNORECASE,
)
_TEXT = "patient button"
_BIN_S = 0.25
_BINS_A_READ = 2400
_OVER_NOISE = 4.0  # Times the steps that nine bins in ten stay within.
_SETTLING_S = 1.0  # An amplifier may begin with a spike.


def button_signals(recording: Recording) -> list[Signal]:
    """Return the signals whose labels say that they record a button."""
    return [
        signal
        for signal in recording.signals
        if signal.kind is SignalKind.OTHER and signal.usable
        if _BUTTON.search(signal.label) and not _MACHINE.search(signal.label)
    ]


def with_presses(
    recording: Recording,
    marks: Sequence[Mark],
    progress: Progress = ignore_progress,
    from_s: float = 0.0,
) -> tuple[Mark, ...]:
    """Return the marks, and one for each press from `from_s` on, in order of time.

    A press that is among the marks already, as in an annotated copy, is not added again.
    """
    known_s = sorted(mark.onset_s for mark in marks if mark.text.startswith(_TEXT))
    presses = []
    for signal in button_signals(recording):
        for segment in recording.segments_between(from_s, recording.duration_s):
            shares = (each / recording.duration_s for each in (segment.start_s, segment.stop_s))
            for onset_s in _onsets_s(
                recording, signal, segment, from_s, partial_progress(progress, *shares)
            ):
                if bisect_left(known_s, onset_s - 1) == bisect_left(known_s, onset_s + 1):
                    presses.append(Mark(onset_s, 0.0, f"{_TEXT} ({signal.label})"))
                    limits.MARKS.check(len(presses), recording.name)
    return tuple(sorted([*marks, *presses], key=lambda mark: mark.onset_s))


def _onsets_s(
    recording: Recording, signal: Signal, segment: Segment, from_s: float, progress: Progress
) -> Iterator[float]:
    """A press is a sudden step, upward or downward, which is not the release of the last."""
    rate_hz = signal.rate_hz * segment.pace
    width, count = max(1, round(_BIN_S * rate_hz)), round(segment.duration_s * rate_hz)
    # The minutes before `from_s` show the resting level.
    origin = max(0, round((from_s - segment.start_s) * rate_hz) - width * _BINS_A_READ)

    def read(first: int, samples: int) -> Samples:
        stop = min(count, first + samples)
        return recording.read([signal], segment, rate_hz, first, stop).ravel()

    extremes = []
    for first in range(origin, count, width * _BINS_A_READ):
        progress(first / count)
        samples = read(first, width * _BINS_A_READ)
        edges = np.arange(0, len(samples), width)
        extremes.append([each.reduceat(samples, edges) for each in (np.minimum, np.maximum)])
    if not extremes:
        return
    low, high = np.hstack(extremes)
    levels = (low + high) / 2
    before = np.append(levels[0], levels[:-1])
    steps = np.maximum(high - before, before - low)
    threshold = _OVER_NOISE * float(np.quantile(steps, 0.9, method="lower"))
    steps[: math.ceil(_SETTLING_S * rate_hz / width) if origin == 0 else 0] = 0
    for index in _press_bins(steps > threshold, before, levels):
        first = origin + index * width
        first += int(np.argmax(np.abs(read(first, width) - before[index]) > threshold))
        if (onset_s := round(segment.start_s + first / rate_hz, DECIMALS)) >= from_s:
            yield onset_s


def _press_bins(is_step: NDArray[np.bool_], before: Samples, levels: Samples) -> Iterator[int]:
    """Yield the first bin of each run of steps, unless it returns to where the last one began."""
    edges = np.flatnonzero(np.diff(is_step, prepend=False, append=False))
    rest = math.inf  # The level before a press that has not been released yet.
    for first, stop in edges.reshape(-1, 2).tolist():
        old, new = before[first], levels[stop - 1]
        if abs(new - rest) < abs(old - rest) / 2:
            rest = math.inf
        else:
            rest = old if abs(new - old) > abs(levels[first] - old) / 2 else math.inf
            yield first
