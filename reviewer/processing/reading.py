"""Chooses the channels that an analysis looks at, and reads them as they were recorded."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from reviewer.recording.derivations import Derivation, signals_of
from reviewer.recording.montages import MONTAGES, add_neighbour_derivations
from reviewer.recording.recording import Recording
from reviewer.recording.signals import Samples32, Signal
from reviewer.recording.timeline import Segment

MIN_RATE_HZ = 32.0
"""The lowest sampling rate at which a signal is analysed."""

_MIN_MONTAGE_SHARE = 2 / 3


def montage_channels(recording: Recording, montage: str, *, complete: bool) -> list[Derivation]:
    """Return the derivations of a standard montage that the recording's electrodes give.

    If `complete` is true and they give less than two thirds of the montage, derivations between
    neighbouring electrodes are added.
    """
    wanted = [each for chain in MONTAGES[montage](recording.signals) for each in chain]
    channels = [each for each in wanted if each.available]
    if complete and len(channels) < _MIN_MONTAGE_SHARE * len(wanted):
        return add_neighbour_derivations(channels, recording.signals)
    return channels


def native_rate_hz(channels: Sequence[Derivation]) -> float:
    """Return the sampling rate of the fastest signal in the channels."""
    return max(channel.rate_hz for channel in channels)


class SampleReader(Protocol):
    """A source of samples: a `Recording`, or a `SharedRead` of one."""

    def read_float32(
        self, signals: Sequence[Signal], segment: Segment, rate_hz: float, first: int, stop: int
    ) -> Samples32:
        """Return the samples from `first` up to `stop` of a segment, as (signals, samples)."""


@dataclass(frozen=True, eq=False)
class RawSignals:
    """Some channels and the signals that they are derived from, unfiltered and in µV."""

    rate_hz: float
    first: int
    """The index of the first sample, counted from the start of the segment."""
    signals: Samples32
    """The stored signals, as (signals, samples)."""
    channels: Samples32
    """The derivations, as (channels, samples)."""
    weights: Samples32
    """The weight of each signal in each derivation, as (channels, signals)."""


def read_raw_signals(
    reader: SampleReader, channels: Sequence[Derivation], segment: Segment, samples: range
) -> RawSignals:
    """Read a range of a segment's samples, which are counted at the channels' native rate."""
    signals, rate_hz = signals_of(channels), native_rate_hz(channels)
    weights = np.zeros((len(channels), len(signals)), np.float32)
    for row, channel in zip(weights, channels, strict=True):
        for signal, weight in channel.terms:
            row[signals.index(signal)] += weight
    values = reader.read_float32(signals, segment, rate_hz, samples.start, samples.stop)
    values = np.ascontiguousarray(values)
    return RawSignals(rate_hz, samples.start, values, weights @ values, weights)


class SharedRead:
    """One read of a recording, from which several analyses take their samples.

    Each request names some channels, and a range of samples at their native rate. Requests at the
    same rate are read together. Only samples that were requested can be read afterwards.
    """

    def __init__(
        self,
        recording: Recording,
        segment: Segment,
        requests: Iterable[tuple[Sequence[Derivation], range]],
    ) -> None:
        by_rate: dict[float, list[tuple[Sequence[Derivation], range]]] = {}
        for request in requests:
            by_rate.setdefault(native_rate_hz(request[0]), []).append(request)
        self._reads: dict[float, tuple[list[Signal], int, Samples32]] = {}
        for rate_hz, together in by_rate.items():
            signals = signals_of([channel for channels, _ in together for channel in channels])
            first = min(samples.start for _, samples in together)
            stop = max(samples.stop for _, samples in together)
            values = recording.read_float32(signals, segment, rate_hz, first, stop)
            self._reads[rate_hz] = signals, first, values

    def read_float32(
        self, signals: Sequence[Signal], segment: Segment, rate_hz: float, first: int, stop: int
    ) -> Samples32:
        """Return the samples from `first` up to `stop`, as (signals, samples)."""
        all_signals, offset, values = self._reads[rate_hz]
        rows = [all_signals.index(signal) for signal in signals]
        return values[rows, first - offset : stop - offset]
