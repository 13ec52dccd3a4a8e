"""Prepares derivations for drawing: filters them, and reduces them to the screen's resolution."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.recording.derivations import Derivation, read_derivations
from reviewer.recording.recording import Recording
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import Segment, Stretch

_NOTCH_WIDTH_HZ = 2.0
_SETTLING_TIME_CONSTANTS = 10  # A transient falls to 1/22,000 within this many time constants.


@dataclass(frozen=True)
class Filters:
    """The display filters. None turns a filter off."""

    high_pass_hz: float | None = 1.0
    low_pass_hz: float | None = 70.0
    notch_hz: float | None = None

    @property
    def settling_s(self) -> float:
        """The extra time to read on either side of a page, so that its edges show no transient."""
        slowest_hz = min(self.high_pass_hz or 1.0, _NOTCH_WIDTH_HZ / 2)
        return _SETTLING_TIME_CONSTANTS / (2 * math.pi * slowest_hz)

    def response(self, frequencies_hz: Samples) -> NDArray[np.complex128]:
        """Return the complex gain of all the filters together at each frequency.

        The high-pass has a single pole, as in an EEG machine. The low-pass and the notch have zero
        phase, so they delay nothing.
        """
        gain = np.ones(len(frequencies_hz), np.complex128)
        if self.high_pass_hz:
            gain *= 1j * frequencies_hz / (1j * frequencies_hz + self.high_pass_hz)
        if self.low_pass_hz:
            gain /= np.sqrt(1 + (frequencies_hz / self.low_pass_hz) ** 4)
        if self.notch_hz:
            distance = (frequencies_hz**2 - self.notch_hz**2) ** 2
            gain *= distance / (distance + (frequencies_hz * _NOTCH_WIDTH_HZ) ** 2)
        return gain


@dataclass(frozen=True, eq=False)
class Trace:
    """The points of one derivation's line on a page. A NaN value breaks the line at a gap."""

    times_s: Samples
    values: Samples


_UNFILTERED = Filters(None, None)


def read_traces(
    recording: Recording,
    derivations: Sequence[Derivation],
    page: Stretch,
    filters: Filters,
    columns: int,
) -> list[Trace]:
    """Return a trace for each derivation, detailed enough for a page `columns` pixels wide.

    Only voltages are filtered. An unavailable derivation gives an empty trace.
    """
    column_s = (page[1] - page[0]) / columns
    pieces: list[list[Trace]] = [[] for _ in derivations]
    row_groups: defaultdict[tuple[float, Filters], list[int]] = defaultdict(list)
    for row, derivation in enumerate(derivations):
        if derivation.available:
            row_filters = filters if derivation.is_voltage else _UNFILTERED
            row_groups[derivation.rate_hz, row_filters].append(row)
    for (rate_hz, group_filters), rows in row_groups.items():
        chosen, step = [derivations[row] for row in rows], max(1, int(column_s * rate_hz))
        for segment in recording.segments_between(*page):
            first, stop = _page_sample_range(segment, page, rate_hz, step)
            samples = _read_filtered(recording, chosen, segment, first, stop, group_filters)
            indices, samples = _decimate_min_max(np.arange(first, stop), samples, step)
            for row, values in zip(rows, samples, strict=True):
                pieces[row].append(Trace(segment.start_s + indices / rate_hz, values))
    return [_join_pieces(each) for each in pieces]


def _page_sample_range(
    segment: Segment, page: Stretch, rate_hz: float, step: int
) -> tuple[int, int]:
    """Return the first and stop indices of the samples that cover the page, in whole steps.

    The steps count from the segment's start, so that a spike does not flicker as the page moves.
    """
    first = max(0, math.floor((page[0] - segment.start_s) * rate_hz / step) * step)
    stop = (math.ceil((page[1] - segment.start_s) * rate_hz / step) + 1) * step
    return first, min(stop, max(first + 1, round(segment.duration_s * rate_hz)))


def _read_filtered(
    recording: Recording,
    derivations: Sequence[Derivation],
    segment: Segment,
    first: int,
    stop: int,
    filters: Filters,
) -> Samples:
    rate_hz = derivations[0].rate_hz
    margin = math.ceil(filters.settling_s * rate_hz)
    length = 1 << (stop - first + 2 * margin - 1).bit_length()
    samples = read_derivations(
        recording, derivations, segment, rate_hz, first - margin, stop + margin
    )
    # With the high-pass off, an amplifier's offset would carry the trace off the page. The offset
    # is then measured in the segment's first second, so that it is the same on every page.
    reference = samples
    if not filters.high_pass_hz:
        reference = read_derivations(
            recording, derivations, segment, rate_hz, 0, math.ceil(rate_hz)
        )
    spectra = np.fft.rfft(samples - reference.mean(axis=1, keepdims=True), length)
    response = filters.response(np.linspace(0, rate_hz / 2, spectra.shape[1]))
    return np.fft.irfft(spectra * response, length)[:, margin : margin + stop - first]


def _decimate_min_max(
    indices: NDArray[np.int64], samples: Samples, step: int
) -> tuple[NDArray[np.int64], Samples]:
    """Reduce every `step` samples to their minimum and maximum, so that no spike vanishes."""
    if step <= 2:
        return indices, samples
    starts = np.arange(0, len(indices), step)
    extremes = [extreme.reduceat(samples, starts, axis=1) for extreme in (np.minimum, np.maximum)]
    return np.repeat(indices[starts], 2), np.stack(extremes, axis=2).reshape(len(samples), -1)


def _join_pieces(pieces: Sequence[Trace]) -> Trace:
    """Join the traces of consecutive segments into one, with a NaN at each gap."""
    times_s = [np.append(piece.times_s, piece.times_s[-1]) for piece in pieces]
    values = [np.append(piece.values, np.nan) for piece in pieces]
    return Trace(np.concatenate([[], *times_s])[:-1], np.concatenate([[], *values])[:-1])
