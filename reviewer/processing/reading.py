"""A block's signals as they were recorded: read once, to be both judged and prepared."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reviewer.recording.derivations import Derivation, signals_of
from reviewer.recording.recording import Recording
from reviewer.recording.signals import Samples32
from reviewer.recording.timeline import Segment


@dataclass(frozen=True, eq=False)
class RawSignals:
    """At the rate of the fastest signal."""

    rate_hz: float
    first: int
    """Counted from the segment's start."""
    signals: Samples32
    channels: Samples32
    weights: Samples32
    """(channels, signals)."""


def native_rate_hz(channels: Sequence[Derivation]) -> float:
    return max(channel.rate_hz for channel in channels)


def read_raw_signals(
    recording: Recording, channels: Sequence[Derivation], segment: Segment, samples: range
) -> RawSignals:
    signals, rate_hz = signals_of(channels), native_rate_hz(channels)
    weights = np.zeros((len(channels), len(signals)), np.float32)
    for row, channel in zip(weights, channels, strict=True):
        for signal, weight in channel.terms:
            row[signals.index(signal)] += weight
    singles = recording.read_float32(signals, segment, rate_hz, samples.start, samples.stop)
    singles = np.ascontiguousarray(singles)
    return RawSignals(rate_hz, samples.start, singles, weights @ singles, weights)
