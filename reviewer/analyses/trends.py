"""Computes trends for each hemisphere: spectrogram, amplitude-integrated EEG and asymmetry."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from reviewer.analyses.signal_quality import scalp_eeg_spec
from reviewer.processing.analysis import SeriesAnalysis
from reviewer.processing.blocks import PreparedBlock
from reviewer.processing.signal_faults import SignalFault
from reviewer.recording.derivations import Derivation
from reviewer.recording.electrodes import Lead, Side, mirror_electrode
from reviewer.recording.recording import Recording
from reviewer.recording.signals import Indices, Mask, Samples, Samples32

HEMISPHERES = (Side.LEFT, Side.RIGHT)
"""The order of the two sides in a trend."""
SPECTRUM_EDGES_HZ = np.arange(1.0, 26.0)
"""The edges of the spectrogram's frequency bins."""

_RECORD_DTYPE = np.dtype(
    [
        ("spectrum_db", np.float16, (len(HEMISPHERES), len(SPECTRUM_EDGES_HZ) - 1)),
        ("aeeg_uv", np.float16, (len(HEMISPHERES), 2)),
        ("asymmetry", np.float16),
    ]
)
_AEEG_BAND_HZ, _AEEG_FILTER_ORDER = (2.0, 15.0), 2
_AEEG_LEADS = (Lead("C3", "P3"), Lead("C4", "P4"))  # Two-channel aEEG uses these by convention.
_AEEG_INTERVAL_S = 0.5


class Trends(SeriesAnalysis):
    """The analysis of quantitative trends, which gives each window a record with these fields.

    - `spectrum_db`, as (sides, bins): the mean power density of a side's channels, in dB over
      1 µV²/Hz.
    - `aeeg_uv`, as (sides, 2): the lower and upper margin of the amplitude-integrated EEG.
    - `asymmetry`: (right - left) / (right + left) of the amplitude in mirrored channels.

    Poor channels are left out of every trend. A value is NaN if the good channels cannot give it.
    """

    name = "trends"
    version = 1

    def __init__(self, recording: Recording) -> None:
        super().__init__(recording, scalp_eeg_spec(recording))
        self._aeeg_channels = _aeeg_channels(self.spec.channels)
        self._mirrored_pairs = _mirrored_pairs(self.spec.channels)

    def measure(self, block: PreparedBlock) -> NDArray[np.void]:
        """Return the records of a block's windows."""
        is_good = block.faults == SignalFault.NONE
        trends = np.full(is_good.shape[1], np.nan, _RECORD_DTYPE)
        aeeg = block.band_passed(_AEEG_BAND_HZ, _AEEG_FILTER_ORDER, [*self._aeeg_channels.values()])
        for (side, channel), windows in zip(self._aeeg_channels.items(), aeeg, strict=True):
            column = HEMISPHERES.index(side)
            trends["spectrum_db"][:, column] = self._spectrum_db(block, side, is_good)
            margins_uv = _aeeg_margins_uv(windows, block.windows.rate_hz)
            trends["aeeg_uv"][:, column] = np.where(is_good[channel, :, None], margins_uv, np.nan)
        trends["asymmetry"] = self._asymmetry(block, is_good)
        return trends

    def _spectrum_db(self, block: PreparedBlock, side: Side, is_good: Mask) -> Samples:
        """Return the mean spectrum of a side's good channels, as (windows, bins)."""
        edges = np.searchsorted(block.windows.frequencies_hz, SPECTRUM_EDGES_HZ)
        power = block.windows.bin_power.reshape(*is_good.shape, -1)[..., : edges[-1] + 1]
        rows = [row for row, channel in enumerate(self.spec.channels) if channel.side is side]
        total = np.einsum("cwf,cw->wf", power[rows], is_good[rows].astype(power.dtype))
        mean = total / _nan_if_zero(is_good[rows].sum(axis=0))[:, None]
        density = np.add.reduceat(mean, edges, axis=1)[:, :-1] / np.diff(SPECTRUM_EDGES_HZ)
        return np.asarray(10 * np.log10(density + 1e-6))

    def _asymmetry(self, block: PreparedBlock, is_good: Mask) -> Samples:
        """Return each window's asymmetry. A pair of channels counts only while both are good."""
        pairs = self._mirrored_pairs
        amplitudes_uv = np.sqrt(block.windows.variance).reshape(is_good.shape)
        left, right = (amplitudes_uv[pairs] * is_good[pairs].all(axis=0)).sum(axis=1)
        return np.asarray((right - left) / _nan_if_zero(right + left))


def _aeeg_channels(channels: Sequence[Derivation]) -> dict[Side, int]:
    """Return the index of the channel that gives the aEEG of each side that has channels."""
    by_preference = sorted(enumerate(channels), key=lambda each: each[1].lead not in _AEEG_LEADS)
    rows = {channel.side: row for row, channel in reversed(by_preference)}
    return {side: rows[side] for side in HEMISPHERES if side in rows}


def _mirrored_pairs(channels: Sequence[Derivation]) -> Indices:
    """Return the indices of left channels and of their right counterparts, as (2, pairs)."""
    rows = {channel.lead: row for row, channel in enumerate(channels) if channel.lead}
    pairs = []
    for lead, row in rows.items():
        mirror = Lead(mirror_electrode(lead.electrode), mirror_electrode(lead.reference))
        if channels[row].side is Side.LEFT and mirror in rows:
            pairs.append((row, rows[mirror]))
    return np.array(pairs, np.intp).reshape(-1, 2).T


def _aeeg_margins_uv(windows: Samples32, rate_hz: float) -> Samples:
    """Return each window's least and greatest peak-to-peak amplitude over half a second."""
    length = round(_AEEG_INTERVAL_S * rate_hz)
    intervals = windows[:, : windows.shape[1] // length * length].reshape(len(windows), -1, length)
    amplitudes = np.ptp(np.ascontiguousarray(intervals.T), axis=0)
    amplitudes = amplitudes[1:-1]  # The neighbouring windows cover the two ends.
    margins = np.stack([amplitudes.min(axis=0), amplitudes.max(axis=0)], axis=1)
    return np.asarray(np.minimum(margins, np.finfo(np.float16).max))


def _nan_if_zero(divisors: Samples) -> Samples:
    return np.where(divisors > 0, divisors, np.nan)
