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

_BUTTON_LABEL = re.compile(
    r"event|\bevt\b|mark|button|\bbtn\b|push|taste|ereignis|bouton|[ée]v[ée]nement|pulsa[nd]"
    r"|\bpb\b|кнопк|patient ?(?:trig|alarm)",
    re.IGNORECASE,
)
_MACHINE_LABEL = re.compile(
    r"^(?!.*(?:patient|event)).*trig|stim|phot|sync|status|ttl|flash|resp|apn|desat|arous|time",
    re.IGNORECASE,
)
_PRESS_TEXT = "patient button"
_BIN_S = 0.25
_BINS_PER_READ = 2400
_NOISE_FACTOR = 4.0  # A press is a step above this multiple of the 90th percentile of all steps.
_SETTLING_S = 1.0  # The start of a segment is ignored, since an amplifier may begin with a spike.


def button_signals(recording: Recording) -> list[Signal]:
    """Return the signals whose labels say that they record a button."""
    return [
        signal
        for signal in recording.signals
        if signal.kind is SignalKind.OTHER and signal.usable
        if _BUTTON_LABEL.search(signal.label) and not _MACHINE_LABEL.search(signal.label)
    ]


def with_button_presses(
    recording: Recording,
    marks: Sequence[Mark],
    progress: Progress = ignore_progress,
    from_s: float = 0.0,
) -> tuple[Mark, ...]:
    """Return the marks and a new mark for each button press from `from_s` on, in order of time.

    A press that already has a mark within a second, as in an annotated copy, is not added again.
    """
    known_s = sorted(mark.onset_s for mark in marks if mark.text.startswith(_PRESS_TEXT))
    presses = []
    for signal in button_signals(recording):
        for segment in recording.segments_between(from_s, recording.duration_s):
            shares = (each / recording.duration_s for each in (segment.start_s, segment.stop_s))
            segment_progress = partial_progress(progress, *shares)
            for onset_s in _press_onsets_s(recording, signal, segment, from_s, segment_progress):
                is_new = bisect_left(known_s, onset_s - 1) == bisect_left(known_s, onset_s + 1)
                if is_new:
                    presses.append(Mark(onset_s, 0.0, f"{_PRESS_TEXT} ({signal.label})"))
                    limits.MARKS.check(len(presses), recording.name)
    return tuple(sorted([*marks, *presses], key=lambda mark: mark.onset_s))


def _press_onsets_s(
    recording: Recording, signal: Signal, segment: Segment, from_s: float, progress: Progress
) -> Iterator[float]:
    """Yield the time of each press in one segment of a button signal, from `from_s` on.

    A press is a sudden step, upward or downward, that is not the release of the previous press.
    Steps are found in bins of `_BIN_S`, and then located to the sample.
    """
    rate_hz = signal.rate_hz * segment.pace
    bin_size, count = max(1, round(_BIN_S * rate_hz)), round(segment.duration_s * rate_hz)
    # Reading begins some minutes before `from_s`, to learn the signal's resting level.
    origin = max(0, round((from_s - segment.start_s) * rate_hz) - bin_size * _BINS_PER_READ)

    def read(first: int, samples: int) -> Samples:
        stop = min(count, first + samples)
        return recording.read([signal], segment, rate_hz, first, stop).ravel()

    extremes = []
    for first in range(origin, count, bin_size * _BINS_PER_READ):
        progress(first / count)
        samples = read(first, bin_size * _BINS_PER_READ)
        edges = np.arange(0, len(samples), bin_size)
        extremes.append([each.reduceat(samples, edges) for each in (np.minimum, np.maximum)])
    if not extremes:
        return
    low, high = np.hstack(extremes)
    levels = (low + high) / 2
    previous_levels = np.append(levels[0], levels[:-1])
    steps = np.maximum(high - previous_levels, previous_levels - low)
    threshold = _NOISE_FACTOR * float(np.quantile(steps, 0.9, method="lower"))
    if origin == 0:
        steps[: math.ceil(_SETTLING_S * rate_hz / bin_size)] = 0
    for index in _press_bins(steps > threshold, previous_levels, levels):
        first = origin + index * bin_size
        first += int(np.argmax(np.abs(read(first, bin_size) - previous_levels[index]) > threshold))
        if (onset_s := round(segment.start_s + first / rate_hz, DECIMALS)) >= from_s:
            yield onset_s


def _press_bins(
    is_step: NDArray[np.bool_], previous_levels: Samples, levels: Samples
) -> Iterator[int]:
    """Yield the first bin of each run of steps, except for runs that release the button.

    `levels` is the signal's level in each bin, and `previous_levels` that of the bin before it. A
    release returns to the level at which the previous press began.
    """
    edges = np.flatnonzero(np.diff(is_step, prepend=False, append=False))
    # While the button is held down, this is the level from before the press.
    resting_level = math.inf
    for first, stop in edges.reshape(-1, 2).tolist():
        old, new = previous_levels[first], levels[stop - 1]
        is_release = abs(new - resting_level) < abs(old - resting_level) / 2
        if is_release:
            resting_level = math.inf
        else:
            is_held = abs(new - old) > abs(levels[first] - old) / 2
            resting_level = old if is_held else math.inf
            yield first
