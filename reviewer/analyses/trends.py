"""Quantitative trends of each hemisphere, measured in the same pass as the features."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.processing.signal_faults import FAULT_WORDS, Faults, SignalFault
from reviewer.processing.windows import SignalWindows
from reviewer.recording.derivations import Derivation
from reviewer.recording.electrodes import Lead, Side, mirror_electrode
from reviewer.recording.signals import Indices, Samples, Samples32
from reviewer.recording.timeline import Stretch

HEMISPHERES = (Side.LEFT, Side.RIGHT)
SPECTRUM_EDGES_HZ = np.arange(1.0, 26.0)

_MEASURES = [
    # Mean power density of each hemisphere's channels, in dB over 1 µV²/Hz.
    ("spectrum_db", np.float16, (len(HEMISPHERES), len(SPECTRUM_EDGES_HZ) - 1)),
    # Amplitude-integrated EEG of each hemisphere: its lower and upper margin, peak to peak.
    ("aeeg_uv", np.float16, (len(HEMISPHERES), 2)),
    # (right - left) / (right + left) of the amplitude in mirrored pairs of channels.
    ("asymmetry", np.float16, ()),
    # The share of channels that are too poor to have a vote.
    ("poor_share", np.float16, ()),
]
Trends = NDArray[np.void]
"""One row a window, with the fields of `_MEASURES`, and in `faults` each channel's `SignalFault`.

Poor channels count in no measure, which is NaN where the good ones cannot give it.
"""

AEEG_BAND_HZ, AEEG_ORDER = (2.0, 15.0), 2
_AEEG_LEADS = (Lead("C3", "P3"), Lead("C4", "P4"))  # The convention for two channels.
_AEEG_PIECE_S = 0.5


@dataclass(frozen=True, eq=False)
class TimedTrends:
    onsets_s: Samples
    window_s: float
    trends: Trends
    channels: tuple[str, ...]

    def poor_channels(self, stretch: Stretch) -> dict[SignalFault, list[str]]:
        """Return the channels that are poor in a stretch, by their main fault, the worst first."""
        first, stop = np.searchsorted(self.onsets_s, (stretch[0] - self.window_s, stretch[1]))
        faults = self.trends["faults"][first:stop]
        counts = np.array([(faults == fault).sum(axis=0) for fault in FAULT_WORDS])
        poor: dict[SignalFault, list[str]] = {}
        for channel in np.argsort(-counts.sum(axis=0), kind="stable"):
            if counts[:, channel].any():
                fault = list(FAULT_WORDS)[counts[:, channel].argmax()]
                poor.setdefault(fault, []).append(self.channels[channel])
        return poor


def no_trends(windows: int, channels: int) -> Trends:
    trends = np.zeros(windows, [*_MEASURES, ("faults", np.uint8, (channels,))])
    for name, _, _ in _MEASURES:
        trends[name] = np.nan
    return trends


def aeeg_rows(channels: Sequence[Derivation]) -> dict[Side, int]:
    """The channel that stands for each hemisphere that has any."""
    by_preference = sorted(enumerate(channels), key=lambda each: each[1].lead not in _AEEG_LEADS)
    rows = {channel.side: row for row, channel in reversed(by_preference)}
    return {side: rows[side] for side in HEMISPHERES if side in rows}


def trends_of(
    channels: Sequence[Derivation],
    windows: SignalWindows,
    aeeg: Mapping[Side, Samples32],
    faults: Faults,
) -> Trends:
    """Return one block's trends. `faults` has the shape (channels, windows).

    `windows` come channel by channel, and `aeeg` has each side's windows in its own band.
    """
    trends, is_good = no_trends(faults.shape[1], len(channels)), faults == SignalFault.NONE
    edges = np.searchsorted(windows.frequencies_hz, SPECTRUM_EDGES_HZ)
    power = windows.bin_power.reshape(*faults.shape, -1)[..., : edges[-1] + 1]
    for side, aeeg_row in aeeg_rows(channels).items():
        column = HEMISPHERES.index(side)
        rows = [row for row, channel in enumerate(channels) if channel.side is side]
        total = np.einsum("cwf,cw->wf", power[rows], is_good[rows].astype(power.dtype))
        mean = total / _or_nan(is_good[rows].sum(axis=0))[:, None]
        density = np.add.reduceat(mean, edges, axis=1)[:, :-1] / np.diff(SPECTRUM_EDGES_HZ)
        trends["spectrum_db"][:, column] = 10 * np.log10(density + 1e-6)
        margins_uv = _aeeg_margins(aeeg[side], windows.rate_hz)
        trends["aeeg_uv"][:, column] = np.where(is_good[aeeg_row, :, None], margins_uv, np.nan)
    # A pair counts only while both are good, so that both sides have the same places.
    pairs = _mirrored_pairs(channels)
    amplitudes_uv = np.sqrt(windows.variance).reshape(faults.shape)
    left, right = (amplitudes_uv[pairs] * is_good[pairs].all(axis=0)).sum(axis=1)
    trends["asymmetry"] = (right - left) / _or_nan(right + left)
    trends["poor_share"], trends["faults"] = 1 - is_good.mean(axis=0), faults.T
    return trends


def _mirrored_pairs(channels: Sequence[Derivation]) -> Indices:
    """Return (2, pairs): the rows of left channels, and of their counterparts on the right."""
    rows = {channel.lead: row for row, channel in enumerate(channels) if channel.lead}
    pairs = [
        (row, rows[mirror])
        for lead, row in rows.items()
        if channels[row].side is Side.LEFT
        and (mirror := Lead(mirror_electrode(lead.electrode), mirror_electrode(lead.reference)))
        in rows
    ]
    return np.array(pairs, np.intp).reshape(-1, 2).T


def _or_nan(divisors: Samples) -> Samples:
    return np.where(divisors > 0, divisors, np.nan)


def _aeeg_margins(windows: Samples32, rate_hz: float) -> Samples:
    """The least and the greatest peak-to-peak amplitude, over half seconds."""
    piece = round(_AEEG_PIECE_S * rate_hz)
    pieces = windows[:, : windows.shape[1] // piece * piece].reshape(len(windows), -1, piece)
    amplitudes = np.ptp(np.ascontiguousarray(pieces.T), axis=0)
    if len(amplitudes) > 2:
        amplitudes = amplitudes[1:-1]  # Neighbours cover the ends.
    margins = np.stack([amplitudes.min(axis=0), amplitudes.max(axis=0)], axis=1)
    return np.asarray(np.minimum(margins, np.finfo(np.float16).max))
