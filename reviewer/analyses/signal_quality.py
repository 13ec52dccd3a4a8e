"""Measures signal quality: which channels are too poor to read in each window, and why."""

import numpy as np

from reviewer.processing.analysis import SeriesAnalysis, TimeSeries
from reviewer.processing.blocks import PreparedBlock, SignalSpec
from reviewer.processing.preprocessing import Preprocessing
from reviewer.processing.reading import montage_channels
from reviewer.processing.signal_faults import FAULT_DESCRIPTIONS, Faults, SignalFault
from reviewer.recording.montages import LONGITUDINAL
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Stretch


def scalp_eeg_spec(recording: Recording) -> SignalSpec:
    """Return the spec of the scalp EEG in bipolar derivations, at 1–40 Hz, in windows of 5 s.

    The default model has the same spec. So an analysis with this spec shares that model's filtered
    signals when the two run together.
    """
    channels = montage_channels(recording, LONGITUDINAL, complete=True)
    preprocessing = Preprocessing(rate_hz=100.0, band_hz=(1.0, 40.0), filter_order=4)
    return SignalSpec(tuple(channels), preprocessing, window_s=5.0, step_s=2.5)


class SignalQuality(SeriesAnalysis):
    """The analysis that gives the `SignalFault` of each EEG channel in each window."""

    name = "signal quality"
    version = 1

    def __init__(self, recording: Recording) -> None:
        super().__init__(recording, scalp_eeg_spec(recording))

    def measure(self, block: PreparedBlock) -> Faults:
        """Return the faults as (windows, channels)."""
        return block.faults.T


def poor_channels(quality: TimeSeries, stretch: Stretch) -> dict[SignalFault, list[str]]:
    """Return the channels that are poor in a stretch, grouped by their most frequent fault.

    The channels with the most poor windows come first.
    """
    first, stop = np.searchsorted(quality.onsets_s, (stretch[0] - quality.window_s, stretch[1]))
    faults = quality.values[first:stop]
    counts = np.array([(faults == fault).sum(axis=0) for fault in FAULT_DESCRIPTIONS])
    poor: dict[SignalFault, list[str]] = {}
    for channel in np.argsort(-counts.sum(axis=0), kind="stable"):
        if counts[:, channel].any():
            fault = list(FAULT_DESCRIPTIONS)[counts[:, channel].argmax()]
            poor.setdefault(fault, []).append(quality.channels[channel])
    return poor
