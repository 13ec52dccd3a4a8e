"""Computes the features of a recording's windows. Training and detection share this code."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from reviewer.detection.features.table import Features, compute_features
from reviewer.detection.settings import FeatureSettings
from reviewer.processing.blocks import BLOCK_WINDOWS, PreparedBlock
from reviewer.processing.grid import Block
from reviewer.processing.signal_faults import SignalFault
from reviewer.processing.workers import WorkerPool
from reviewer.progress import Progress, ignore_progress
from reviewer.recording.derivations import Derivation
from reviewer.recording.recording import Recording


def block_features(block: PreparedBlock, settings: FeatureSettings) -> Features:
    """Return a block's features as (windows, channels, features), with NaN for a poor channel.

    If the model takes the waveform, each window's samples follow its features.
    """
    features = compute_features(block.windows, settings.features)
    if settings.waveform:
        features = np.hstack([features, block.windows.samples])
    features = features.reshape(*block.faults.shape, -1)
    features[block.faults != SignalFault.NONE] = np.nan
    return np.ascontiguousarray(features.swapaxes(0, 1))


def measure_block(
    recording: Recording, channels: Sequence[Derivation], settings: FeatureSettings, block: Block
) -> Features:
    """Read and preprocess one block of a recording, and return its `block_features`."""
    return block_features(PreparedBlock(recording, settings.signal_spec(channels), block), settings)


def measure_recording(
    recording: Recording,
    channels: Sequence[Derivation],
    settings: FeatureSettings,
    workers: WorkerPool,
    *,
    block_windows: int = BLOCK_WINDOWS,
    progress: Progress = ignore_progress,
) -> Iterator[Features]:
    """Yield the features of every window of a recording, block by block and in order of time."""
    max_windows = settings.signal_spec(channels).block_windows(block_windows)
    blocks = settings.grid.blocks(recording, max_windows)
    work = partial(measure_block, recording, channels, settings)
    for done, features in enumerate(workers.map(work, blocks), start=1):
        yield features
        progress(done / len(blocks))


def poor_shares(features: Features) -> Features:
    """Return the share of the channels that are poor in each window."""
    return np.asarray(np.isnan(features[..., 0]).mean(axis=1), np.float16)
