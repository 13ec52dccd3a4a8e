"""Computes the spectrum, the Morlet map and the correlation between channels for any stretch."""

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

MORLET_HZ = np.arange(1.0, 51.0)
"""The frequencies of the Morlet map. As in Chae et al., a wavelet at f Hz has f / 2 cycles."""
CORRELATION_BAND_HZ = (1.0, 40.0)
"""The band in which channels are correlated. Drift and mains hum would make all look alike."""
MIN_STRETCH_S = 1.0
"""The length to which a shorter stretch is widened before it is analysed."""

_SPECTRUM_HZ = (0.5, 70.0)
_MIN_RATE_HZ, _MAX_RATE_HZ = 8.0, 200.0
_WELCH_S = 2.0
_MARGIN_S = 2.0  # The band-pass filter and the wavelets need this time to settle.
_MIN_PART_S = 0.25
_PIECE_S = 30.0
_MAX_READ_S = 300.0  # A stretch with more recorded time than this is sampled, not read whole.
_SAMPLED_COLUMNS = 75
_MAX_COLUMNS, _COLUMNS_PER_SECOND = 600, 25
_FLAT_UV = 0.01


@dataclass(frozen=True, eq=False)
class SpectralSummary:
    """The spectra of the channels in one stretch, and the correlations between them.

    Densities are in µV²/Hz. They are NaN in a gap, and from half of a channel's rate upward.
    """

    stretch: Stretch
    channels: tuple[Derivation, ...]
    flat: tuple[Derivation, ...]
    """The flat channels. They are not in `channels`, having neither spectrum nor correlation."""
    recorded_s: float
    """The length of the stretch without its gaps."""
    is_sampled: bool
    """True if the stretch was too long to read whole, so that evenly spaced pieces were read."""
    read_s: float
    """The total length of the pieces that were read."""
    frequencies_hz: Samples
    spectrum: Samples
    """The power density by Welch's method, with the shape (channels, `frequencies_hz`)."""
    morlet: Samples
    """The wavelet power density, with the shape (channels, equal time columns, `MORLET_HZ`)."""
    correlation: Samples
    """Pearson's correlation coefficients, with the shape (channels, channels)."""


def spectral_summary(
    recording: Recording,
    derivations: Sequence[Derivation],
    stretch: Stretch,
    progress: Progress = ignore_progress,
) -> SpectralSummary:
    """Analyse the EEG derivations in a stretch, or the other voltages if there is no EEG.

    Time and memory are bounded, however long the stretch is. Raises `ReviewerError` if no channel
    is suitable, nothing was recorded in the stretch, or every channel is flat.
    """
    channels, stretch = _choose_channels(derivations), _widen_stretch(stretch, recording.duration_s)
    recorded = _recorded_parts(recording, stretch)
    recorded_s = total_s(part for _, part in recorded)
    is_sampled = recorded_s > _MAX_READ_S + 1e-6
    if is_sampled:
        pieces, columns = list(_sample_pieces(recording, stretch)), _SAMPLED_COLUMNS
    else:
        pieces = [
            piece for segment, part in recorded for piece in _split_into_pieces(segment, part)
        ]
        columns = min(_MAX_COLUMNS, math.ceil((stretch[1] - stretch[0]) * _COLUMNS_PER_SECOND))
    if not pieces:
        raise ReviewerError("Nothing was recorded in this stretch.")
    sums = _SpectralSums(channels, stretch, columns)
    for done, (segment, part) in enumerate(pieces):
        progress(done / len(pieces))
        sums.add(recording, segment, part)

    not_flat = sums.largest_sd_uv > _FLAT_UV
    if not not_flat.any():
        raise ReviewerError("Every channel is flat in this stretch.")
    products = sums.products[np.ix_(not_flat, not_flat)]
    norms = np.sqrt(products.diagonal())
    nyquist_hz = np.array([[channel.rate_hz / 2] for channel in compress(channels, not_flat)])
    spectrum = _weighted_mean(sums.spectrum[not_flat], sums.spectrum_weights)
    morlet = _weighted_mean(sums.morlet[not_flat], sums.morlet_weights[:, None])
    return SpectralSummary(
        stretch=stretch,
        channels=tuple(compress(channels, not_flat)),
        flat=tuple(compress(channels, ~not_flat)),
        recorded_s=recorded_s,
        is_sampled=is_sampled,
        read_s=total_s(part for _, part in pieces),
        frequencies_hz=sums.frequencies_hz,
        spectrum=np.where(sums.frequencies_hz < nyquist_hz, spectrum, np.nan),
        morlet=np.where(nyquist_hz[:, None] > MORLET_HZ, morlet, np.nan),
        correlation=(products / np.outer(norms, norms)).clip(-1, 1),
    )


def mean_db(densities: Samples) -> Samples:
    """Average densities over the first axis, ignoring NaN, and return dB relative to 1 µV²/Hz."""
    mean = _weighted_mean(np.nansum(densities, axis=0), np.isfinite(densities).sum(axis=0))
    return 10 * np.log10(mean + 1e-9)


class _SpectralSums:
    """Running sums of the spectra and the channels' products, over the pieces of a stretch."""

    def __init__(self, channels: Sequence[Derivation], stretch: Stretch, columns: int) -> None:
        self._channels, self._edges_s = channels, np.linspace(*stretch, columns + 1)
        self._rate_hz = min(_MAX_RATE_HZ, max(channel.rate_hz for channel in channels))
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
        """Read one piece of a segment, and add it to the sums."""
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
        has_whole_cycle = self.frequencies_hz * length >= 0.999 * self._rate_hz
        weights = count * has_whole_cycle
        self.spectrum += weights * densities[:, self._bins]
        self.spectrum_weights += weights

    def _add_morlet(self, samples: Samples, inside: slice, part: Stretch) -> None:
        from mne.time_frequency import tfr_array_morlet

        possible_hz = MORLET_HZ[self._rate_hz / 2 > MORLET_HZ]
        step = max(1, int(self._rate_hz / (2 * _COLUMNS_PER_SECOND)))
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
        overlaps_s = np.minimum(stops_s[:, None], self._edges_s[1:])
        overlaps_s -= np.maximum(starts_s[:, None], self._edges_s[:-1])
        overlaps_s[overlaps_s < 1e-6] = 0
        columns = np.flatnonzero(overlaps_s.any(axis=0))
        # MNE's wavelets have an energy of 2, so power over the rate is a one-sided density.
        densities = (power @ overlaps_s[:, columns]).swapaxes(1, 2) / self._rate_hz
        self.morlet[:, columns, : len(possible_hz)] += densities
        self.morlet_weights += overlaps_s.sum(axis=0)

    def _add_products(self, samples: Samples, inside: slice) -> None:
        from mne.filter import filter_data

        low_hz, high_hz = CORRELATION_BAND_HZ
        top_hz = high_hz if high_hz < 0.45 * self._rate_hz else None
        band = filter_data(samples, self._rate_hz, low_hz, top_hz, method="iir", verbose="error")
        centred = band[:, inside] - band[:, inside].mean(axis=1, keepdims=True)
        self.products += centred @ centred.T


def _choose_channels(derivations: Sequence[Derivation]) -> list[Derivation]:
    """Return the EEG derivations that can be analysed, or else the other voltages that can."""
    usable = [d for d in derivations if d.available and d.is_voltage and d.rate_hz >= _MIN_RATE_HZ]
    if not usable:
        raise ReviewerError(
            f"This montage has no channel in µV that was sampled at {_MIN_RATE_HZ:g} Hz or more."
        )
    return [derivation for derivation in usable if derivation.kind is SignalKind.EEG] or usable


def _widen_stretch(stretch: Stretch, duration_s: float) -> Stretch:
    """Widen a stretch to `MIN_STRETCH_S` if it is shorter, and clip it to the recording."""
    spare_s = max(0.0, MIN_STRETCH_S - (stretch[1] - stretch[0])) / 2
    return max(0.0, stretch[0] - spare_s), min(duration_s, stretch[1] + spare_s)


def _recorded_parts(recording: Recording, stretch: Stretch) -> list[tuple[Segment, Stretch]]:
    """Return each segment with its part of the stretch, leaving out very short parts."""
    parts = (
        (segment, (max(stretch[0], segment.start_s), min(stretch[1], segment.stop_s)))
        for segment in recording.segments_between(*stretch)
    )
    return [(segment, part) for segment, part in parts if part[1] - part[0] >= _MIN_PART_S]


def _split_into_pieces(segment: Segment, part: Stretch) -> list[tuple[Segment, Stretch]]:
    """Split a part of a segment into equal pieces of at most `_PIECE_S`."""
    edges_s = np.linspace(*part, math.ceil((part[1] - part[0]) / _PIECE_S) + 1).tolist()
    return [(segment, piece) for piece in pairwise(edges_s)]


def _sample_pieces(recording: Recording, stretch: Stretch) -> Iterator[tuple[Segment, Stretch]]:
    """Yield a piece for each column of the Morlet map: the middle of its longest recorded part."""
    half_s = _MAX_READ_S / _SAMPLED_COLUMNS / 2
    for column in pairwise(np.linspace(*stretch, _SAMPLED_COLUMNS + 1).tolist()):
        if parts := _recorded_parts(recording, column):
            segment, (start_s, stop_s) = max(parts, key=lambda each: total_s([each[1]]))
            middle_s = (start_s + stop_s) / 2
            yield segment, (max(start_s, middle_s - half_s), min(stop_s, middle_s + half_s))


def _weighted_mean(sums: Samples, weights: Samples) -> Samples:
    """Divide sums by their weights, giving NaN where a weight is 0."""
    return sums / np.where(weights > 0, weights, np.nan)
