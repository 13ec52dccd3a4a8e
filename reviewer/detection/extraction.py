"""The one path from a recording to its features, which training and detection share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from reviewer.analyses.trends import AEEG_BAND_HZ, AEEG_ORDER, Trends, aeeg_rows, trends_of
from reviewer.detection.features.table import Features, compute_features
from reviewer.detection.settings import Block, FeatureSettings
from reviewer.processing.filtering import FourierFilter
from reviewer.processing.preprocessing import preprocess
from reviewer.processing.reading import native_rate_hz, read_raw_signals
from reviewer.processing.signal_faults import FLAT_UV, SignalFault, window_faults
from reviewer.processing.windows import SignalWindows
from reviewer.processing.workers import WorkerPool
from reviewer.progress import Progress, ignore_progress
from reviewer.recording.derivations import Derivation
from reviewer.recording.recording import Recording
from reviewer.recording.resampling import plan_resampling

BLOCK_WINDOWS = 116  # With its margins it fills 320 s, for which the Fourier transform is quick.
_MOST_SAMPLES = 3_000_000  # At a high rate, blocks are shorter, so that memory is the same.
_LEAST_WINDOWS = 12


@dataclass(frozen=True, eq=False)
class Measured:
    features: Features
    """NaN where a channel is poor."""
    trends: Trends


def measure_recording(
    recording: Recording,
    channels: Sequence[Derivation],
    settings: FeatureSettings,
    workers: WorkerPool,
    *,
    block_windows: int = BLOCK_WINDOWS,
    progress: Progress = ignore_progress,
) -> Iterator[Measured]:
    """Every window, block by block and in order."""
    samples_a_window = native_rate_hz(channels) * settings.step_s * len(channels)
    most_windows = min(block_windows, max(_LEAST_WINDOWS, int(_MOST_SAMPLES / samples_a_window)))
    blocks = settings.blocks(recording, most_windows)
    work = partial(measure_block, recording, channels, settings)
    for done, measured in enumerate(workers.map(work, blocks), start=1):
        yield measured
        progress(done / len(blocks))


def measure_block(
    recording: Recording, channels: Sequence[Derivation], settings: FeatureSettings, block: Block
) -> Measured:
    preparation, samples = settings.preparation, settings.samples_of(block)
    around, rate_hz = preparation.with_margins(samples), preparation.rate_hz
    wanted = slice(samples.start - around.start, samples.stop - around.start)
    plan = plan_resampling(native_rate_hz(channels), rate_hz, around.start, around.stop)
    source = read_raw_signals(recording, channels, block.segment, plan.sources)
    faults = window_faults(source, np.array(block.windows) * settings.step_s, settings.window_s)
    spectra = FourierFilter(source.channels, plan, rate_hz)
    del source  # What follows can then use its memory, which is still in the processor's cache.

    cut = settings.cut(preprocess(spectra, preparation)[:, wanted])
    windows = SignalWindows(cut.reshape(faults.size, -1), rate_hz)
    faults[(faults == SignalFault.NONE) & (windows.variance.reshape(faults.shape) < FLAT_UV**2)] = (
        SignalFault.FLAT
    )
    features = compute_features(windows, settings.features)
    features = np.hstack([features, windows.samples]) if settings.waveform else features
    features = features.reshape(*faults.shape, -1)
    features[faults != SignalFault.NONE] = np.nan

    rows = aeeg_rows(channels)
    aeeg = settings.cut(spectra.band_passed(AEEG_BAND_HZ, AEEG_ORDER, [*rows.values()])[:, wanted])
    trends = trends_of(channels, windows, dict(zip(rows, aeeg, strict=True)), faults)
    return Measured(np.ascontiguousarray(features.swapaxes(0, 1)), trends)
