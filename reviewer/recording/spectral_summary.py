"""A close look at any stretch: its spectrum, its Morlet map, and how its channels go together."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress, pairwise

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.progress import Progress, ignore_progress
from reviewer.recording.derivations import Derivation, read_derivations
from reviewer.recording.electrodes import SignalKind
from reviewer.recording.recording import Recording
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import Segment, Stretch, total_s

MORLET_HZ = np.arange(1.0, 51.0)  # Chae et al., with half as many cycles as hertz.
CORRELATED_HZ = (1.0, 40.0)  # Drift and mains hum would make all channels look alike.
SHORTEST_S = 1.0

_SPECTRUM_HZ = (0.5, 70.0)
_SLOWEST_HZ, _FASTEST_HZ = 8.0, 200.0
_WELCH_S = 2.0
_MARGIN_S = 2.0  # For the band-pass and the wavelets to settle.
_SLIVER_S = 0.25
_PIECE_S = 30.0
_WHOLE_UP_TO_S = 300.0
_SAMPLED_COLUMNS = 75
_MOST_COLUMNS, _COLUMNS_A_SECOND = 600, 25
_FLAT_UV = 0.01


@dataclass(frozen=True, eq=False)
class SpectralSummary:
    """Densities are in µV²/Hz. NaN stands in a gap, and above half of a channel's rate."""

    stretch: Stretch
    channels: tuple[Derivation, ...]
    flat: tuple[Derivation, ...]
    """Left out, since they have neither a spectrum nor a correlation."""
    recorded_s: float
    is_sampled: bool
    read_s: float
    frequencies_hz: Samples
    spectrum: Samples
    """(channels, frequencies)."""
    morlet: Samples
    """(channels, equal columns of the stretch, `MORLET_HZ`)."""
    correlation: Samples
    """Pearson's, (channels, channels)."""


def spectral_summary(
    recording: Recording,
    derivations: Sequence[Derivation],
    stretch: Stretch,
    progress: Progress = ignore_progress,
) -> SpectralSummary:
    """Of the EEG among the derivations. Time and memory are bounded, however long the stretch."""
    channels, stretch = _eeg_among(derivations), _long_enough(stretch, recording.duration_s)
    recorded = _recorded(recording, stretch)
    recorded_s = total_s(part for _, part in recorded)
    if is_sampled := recorded_s > _WHOLE_UP_TO_S + 1e-6:
        pieces, columns = list(_sampled(recording, stretch)), _SAMPLED_COLUMNS
    else:
        pieces = [piece for segment, part in recorded for piece in _cut(segment, part)]
        columns = min(_MOST_COLUMNS, math.ceil((stretch[1] - stretch[0]) * _COLUMNS_A_SECOND))
    if not pieces:
        raise ReviewerError("Nothing was recorded in this stretch.")
    sums = _Sums(channels, stretch, columns)
    for done, (segment, part) in enumerate(pieces):
        progress(done / len(pieces))
        sums.add(recording, segment, part)

    alive = sums.largest_sd_uv > _FLAT_UV
    if not alive.any():
        raise ReviewerError("Every channel is flat in this stretch.")
    products = sums.products[np.ix_(alive, alive)]
    sizes = np.sqrt(products.diagonal())
    highest_hz = np.array([[channel.rate_hz / 2] for channel in compress(channels, alive)])
    spectrum = _mean(sums.spectrum[alive], sums.spectrum_weights)
    morlet = _mean(sums.morlet[alive], sums.morlet_weights[:, None])
    return SpectralSummary(
        stretch=stretch,
        channels=tuple(compress(channels, alive)),
        flat=tuple(compress(channels, ~alive)),
        recorded_s=recorded_s,
        is_sampled=is_sampled,
        read_s=total_s(part for _, part in pieces),
        frequencies_hz=sums.frequencies_hz,
        spectrum=np.where(sums.frequencies_hz < highest_hz, spectrum, np.nan),
        morlet=np.where(highest_hz[:, None] > MORLET_HZ, morlet, np.nan),
        correlation=(products / np.outer(sizes, sizes)).clip(-1, 1),
    )


def decibels(densities: Samples) -> Samples:
    """The mean over the first axis, of the channels that have a value, over 1 µV²/Hz."""
    mean = _mean(np.nansum(densities, axis=0), np.isfinite(densities).sum(axis=0))
    return 10 * np.log10(mean + 1e-9)


class _Sums:
    """What the pieces of a stretch add up to."""

    def __init__(self, channels: Sequence[Derivation], stretch: Stretch, columns: int) -> None:
        self._channels, self._edges_s = channels, np.linspace(*stretch, columns + 1)
        self._rate_hz = min(_FASTEST_HZ, max(channel.rate_hz for channel in channels))
        self._fft_length = round(2 * _WELCH_S * self._rate_hz)
        all_hz = np.fft.rfftfreq(self._fft_length, 1 / self._rate_hz)
        self._bins = (all_hz >= _SPECTRUM_HZ[0]) & (all_hz <= _SPECTRUM_HZ[1])
        self.frequencies_hz = np.asarray(all_hz[self._bins], np.float64)
        self.spectrum = np.zeros((len(channels), len(self.frequencies_hz)))
        self.spectrum_weights = np.zeros(len(self.frequencies_hz))
        self.morlet = np.zeros((len(channels), columns, len(MORLET_HZ)))
        self.morlet_weights = np.zeros(columns)
        self.products = np.zeros((len(channels), len(channels)))
        self.largest_sd_uv = np.zeros(len(channels))

    def add(self, recording: Recording, segment: Segment, part: Stretch) -> None:
        rate_hz, margin = self._rate_hz, math.ceil(_MARGIN_S * self._rate_hz)
        first, stop = (round((time_s - segment.start_s) * rate_hz) for time_s in part)
        samples = read_derivations(
            recording, self._channels, segment, rate_hz, first - margin, stop + margin
        )
        inside = slice(margin, margin + stop - first)
        samples -= samples[:, inside].mean(axis=1, keepdims=True)
        self.largest_sd_uv = np.maximum(self.largest_sd_uv, samples[:, inside].std(axis=1))
        self._add_spectrum(samples[:, inside])
        self._add_morlet(samples, inside, part)
        self._add_products(samples, inside)

    def _add_spectrum(self, samples: Samples) -> None:
        from mne.time_frequency import psd_array_welch

        count = samples.shape[1]
        length = min(count, round(_WELCH_S * self._rate_hz))
        # Windows overlap by half or a little more, so that the last ends where the piece does.
        steps = math.ceil(2 * (count - length) / length)
        densities, _ = psd_array_welch(
            samples,
            self._rate_hz,
            n_fft=self._fft_length,
            n_per_seg=length,
            n_overlap=length - (count - length) // steps if steps else 0,
            window="hann",
            verbose="error",
        )
        weights = count * (self.frequencies_hz * length >= 0.999 * self._rate_hz)  # A whole wave.
        self.spectrum += weights * densities[:, self._bins]
        self.spectrum_weights += weights

    def _add_morlet(self, samples: Samples, inside: slice, part: Stretch) -> None:
        from mne.time_frequency import tfr_array_morlet

        possible_hz = MORLET_HZ[self._rate_hz / 2 > MORLET_HZ]
        step = max(1, int(self._rate_hz / (2 * _COLUMNS_A_SECOND)))
        power = tfr_array_morlet(
            samples[None],
            self._rate_hz,
            possible_hz,
            n_cycles=possible_hz / 2,
            decim=slice(inside.start, inside.stop, step),
            output="power",
            verbose="error",
        )[0]
        starts_s = part[0] + np.arange(power.shape[2]) * step / self._rate_hz
        stops_s = np.append(starts_s[1:], part[1])
        shared_s = np.minimum(stops_s[:, None], self._edges_s[1:])
        shared_s -= np.maximum(starts_s[:, None], self._edges_s[:-1])
        shared_s[shared_s < 1e-6] = 0
        columns = np.flatnonzero(shared_s.any(axis=0))
        # MNE's wavelets have an energy of 2, so power over the rate is a one-sided density.
        densities = (power @ shared_s[:, columns]).swapaxes(1, 2) / self._rate_hz
        self.morlet[:, columns, : len(possible_hz)] += densities
        self.morlet_weights += shared_s.sum(axis=0)

    def _add_products(self, samples: Samples, inside: slice) -> None:
        from mne.filter import filter_data

        low_hz, high_hz = CORRELATED_HZ
        top_hz = high_hz if high_hz < 0.45 * self._rate_hz else None
        band = filter_data(samples, self._rate_hz, low_hz, top_hz, method="iir", verbose="error")
        centred = band[:, inside] - band[:, inside].mean(axis=1, keepdims=True)
        self.products += centred @ centred.T


def _eeg_among(derivations: Sequence[Derivation]) -> list[Derivation]:
    usable = [d for d in derivations if d.available and d.is_voltage and d.rate_hz >= _SLOWEST_HZ]
    if not usable:
        raise ReviewerError(
            f"This montage has no channel in µV that was sampled at {_SLOWEST_HZ:g} Hz or more."
        )
    return [derivation for derivation in usable if derivation.kind is SignalKind.EEG] or usable


def _long_enough(stretch: Stretch, duration_s: float) -> Stretch:
    spare_s = max(0.0, SHORTEST_S - (stretch[1] - stretch[0])) / 2
    return max(0.0, stretch[0] - spare_s), min(duration_s, stretch[1] + spare_s)


def _recorded(recording: Recording, stretch: Stretch) -> list[tuple[Segment, Stretch]]:
    parts = (
        (segment, (max(stretch[0], segment.start_s), min(stretch[1], segment.stop_s)))
        for segment in recording.segments_between(*stretch)
    )
    return [(segment, part) for segment, part in parts if part[1] - part[0] >= _SLIVER_S]


def _cut(segment: Segment, part: Stretch) -> list[tuple[Segment, Stretch]]:
    edges_s = np.linspace(*part, math.ceil((part[1] - part[0]) / _PIECE_S) + 1).tolist()
    return [(segment, piece) for piece in pairwise(edges_s)]


def _sampled(recording: Recording, stretch: Stretch) -> Iterator[tuple[Segment, Stretch]]:
    """For each column of the map, the middle of the longest part that was recorded in it."""
    half_s = _WHOLE_UP_TO_S / _SAMPLED_COLUMNS / 2
    for column in pairwise(np.linspace(*stretch, _SAMPLED_COLUMNS + 1).tolist()):
        if parts := _recorded(recording, column):
            segment, (start_s, stop_s) = max(parts, key=lambda each: total_s([each[1]]))
            middle_s = (start_s + stop_s) / 2
            yield segment, (max(start_s, middle_s - half_s), min(stop_s, middle_s + half_s))


def _mean(sums: Samples, weights: Samples) -> Samples:
    return sums / np.where(weights > 0, weights, np.nan)
