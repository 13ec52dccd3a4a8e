"""Quantitative trends of each hemisphere, measured in the same pass as the features."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.features.windows import Windows
from reviewer.detection.windowing import FeatureSettings
from reviewer.recording.derivations import Derivation
from reviewer.recording.electrodes import Lead, Side, mirrored
from reviewer.recording.signals import Samples

HEMISPHERES = (Side.LEFT, Side.RIGHT)
SPECTRUM_EDGES_HZ = np.arange(1.0, 26.0)

TREND_ROW = np.dtype(
    [
        # Mean power density of each hemisphere's channels, in dB over 1 µV²/Hz.
        ("spectrum_db", np.float16, (len(HEMISPHERES), len(SPECTRUM_EDGES_HZ) - 1)),
        # Amplitude-integrated EEG of each hemisphere: its lower and upper margin, peak to peak.
        ("aeeg_uv", np.float16, (len(HEMISPHERES), 2)),
        # (right - left) / (right + left) of the amplitude in mirrored pairs of channels.
        ("asymmetry", np.float16),
        # The share of channels that are too poor to have a vote.
        ("poor_share", np.float16),
    ]
)
Trends = NDArray[np.void]
"""One `TREND_ROW` a window. NaN where the channels cannot give a value."""

_AEEG_BAND_HZ = (2.0, 15.0)
_AEEG_LEADS = (Lead("C3", "P3"), Lead("C4", "P4"))  # The convention for two channels.
_AEEG_PIECE_S = 0.5


@dataclass(frozen=True, eq=False)
class TimedTrends:
    onsets_s: Samples
    window_s: float
    trends: Trends


def no_trends(windows: int) -> Trends:
    trends = np.empty(windows, TREND_ROW)
    trends.view(np.float16).fill(np.nan)
    return trends


class TrendMeter:
    """Adds up the trends of one block, a channel at a time."""

    def __init__(
        self, channels: Sequence[Derivation], settings: FeatureSettings, windows: int
    ) -> None:
        leads = {channel.lead for channel in channels if channel.lead}
        self._rate_hz = settings.preparation.rate_hz
        self._paired = {
            lead
            for lead in leads
            if Lead(mirrored(lead.electrode), mirrored(lead.reference)) in leads
        }
        by_preference = sorted(channels, key=lambda channel: channel.lead not in _AEEG_LEADS)
        self._aeeg_channels = [
            next((channel for channel in by_preference if channel.side is side), None)
            for side in HEMISPHERES
        ]
        self._trends = no_trends(windows)
        self._spectra: list[list[Samples]] = [[] for _ in HEMISPHERES]
        self._paired_uv = np.zeros((len(HEMISPHERES), windows))

    def add(self, channel: Derivation, unfiltered: Samples, prepared: Windows) -> None:
        if channel.side is Side.MIDDLE:
            return
        side = HEMISPHERES.index(channel.side)
        edges = np.searchsorted(prepared.frequencies_hz, SPECTRUM_EDGES_HZ)
        self._spectra[side].append(np.add.reduceat(prepared.bin_power, edges, axis=1)[:, :-1])
        if channel.lead in self._paired:
            self._paired_uv[side] += np.sqrt(prepared.variance)
        if channel is self._aeeg_channels[side]:
            self._trends["aeeg_uv"][:, side] = _aeeg_margins(unfiltered, self._rate_hz)

    def trends(self, poor_share: Samples) -> Trends:
        for side, spectra in enumerate(self._spectra):
            if spectra:
                density = np.mean(spectra, axis=0) / np.diff(SPECTRUM_EDGES_HZ)
                self._trends["spectrum_db"][:, side] = 10 * np.log10(density + 1e-6)
        left, right = self._paired_uv
        if self._paired_uv.any():
            self._trends["asymmetry"] = (right - left) / (right + left + 1e-3)
        self._trends["poor_share"] = poor_share
        return self._trends


def _aeeg_margins(windows: Samples, rate_hz: float) -> Samples:
    """The least and the greatest peak-to-peak amplitude in the band, over half seconds."""
    from scipy.signal import butter, sosfiltfilt

    sections = butter(2, _AEEG_BAND_HZ, btype="bandpass", fs=rate_hz, output="sos")
    piece = round(_AEEG_PIECE_S * rate_hz)
    filtered = sosfiltfilt(sections, windows)[:, : windows.shape[1] // piece * piece]
    # The filter rings in a window's outer pieces, which its neighbours cover.
    amplitudes = np.ptp(filtered.reshape(len(windows), -1, piece), axis=2)[:, 1:-1]
    margins = np.stack([amplitudes.min(axis=1), amplitudes.max(axis=1)], axis=1)
    return np.asarray(np.minimum(margins, np.finfo(np.float16).max))
