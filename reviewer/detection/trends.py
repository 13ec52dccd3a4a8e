"""Quantitative trends of each hemisphere, measured in the same pass as the features."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.arrays import Mask
from reviewer.detection.features.windows import Windows
from reviewer.recording.derivations import Derivation
from reviewer.recording.electrodes import Lead, Side, mirrored
from reviewer.recording.signals import Samples, Singles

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

AEEG_BAND_HZ, AEEG_ORDER = (2.0, 15.0), 2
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


def aeeg_rows(channels: Sequence[Derivation]) -> dict[Side, int]:
    """The channel that stands for each hemisphere that has any."""
    by_preference = sorted(enumerate(channels), key=lambda each: each[1].lead not in _AEEG_LEADS)
    rows = {channel.side: row for row, channel in reversed(by_preference)}
    return {side: rows[side] for side in HEMISPHERES if side in rows}


def trends_of(
    channels: Sequence[Derivation], windows: Windows, aeeg: Mapping[Side, Singles], poor: Mask
) -> Trends:
    """Of one block. `windows` are channel by channel, and `aeeg` are windows in its own band."""
    trends, paired_uv = no_trends(poor.shape[1]), np.zeros((len(HEMISPHERES), poor.shape[1]))
    leads = {channel.lead for channel in channels if channel.lead}
    paired = {a for a in leads if Lead(mirrored(a.electrode), mirrored(a.reference)) in leads}
    edges = np.searchsorted(windows.frequencies_hz, SPECTRUM_EDGES_HZ)
    power = windows.bin_power.reshape(*poor.shape, -1)[..., : edges[-1] + 1]
    amplitudes_uv = np.sqrt(windows.variance).reshape(poor.shape)
    for column, side in enumerate(HEMISPHERES):
        if rows := [row for row, channel in enumerate(channels) if channel.side is side]:
            bands = np.add.reduceat(power[rows].mean(axis=0), edges, axis=1)[:, :-1]
            density = bands / np.diff(SPECTRUM_EDGES_HZ)
            trends["spectrum_db"][:, column] = 10 * np.log10(density + 1e-6)
            trends["aeeg_uv"][:, column] = _aeeg_margins(aeeg[side], windows.rate_hz)
            paired_rows = [row for row in rows if channels[row].lead in paired]
            paired_uv[column] = amplitudes_uv[paired_rows].sum(axis=0)
    if paired_uv.any():
        left, right = paired_uv
        trends["asymmetry"] = (right - left) / (right + left + 1e-3)
    trends["poor_share"] = poor.mean(axis=0)
    return trends


def _aeeg_margins(windows: Singles, rate_hz: float) -> Samples:
    """The least and the greatest peak-to-peak amplitude, over half seconds."""
    piece = round(_AEEG_PIECE_S * rate_hz)
    pieces = windows[:, : windows.shape[1] // piece * piece].reshape(len(windows), -1, piece)
    amplitudes = np.ptp(np.ascontiguousarray(pieces.T), axis=0)
    if len(amplitudes) > 2:
        amplitudes = amplitudes[1:-1]  # Neighbours cover the ends.
    margins = np.stack([amplitudes.min(axis=0), amplitudes.max(axis=0)], axis=1)
    return np.asarray(np.minimum(margins, np.finfo(np.float16).max))
