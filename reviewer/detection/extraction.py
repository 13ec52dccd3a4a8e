"""The one path from a recording to its features, which training and detection share."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from reviewer.detection.features.table import Features, measure
from reviewer.detection.features.windows import Windows
from reviewer.detection.preparation import read_prepared
from reviewer.detection.quality import FLAT_UV, poor_windows
from reviewer.detection.trends import TrendMeter, Trends
from reviewer.detection.windowing import Block, FeatureSettings
from reviewer.progress import Progress, unwatched
from reviewer.recording.derivations import Derivation
from reviewer.recording.recording import Recording

Item = TypeVar("Item")
Result = TypeVar("Result")

BLOCK_WINDOWS = 120
_MOST_THREADS = 8  # Each holds a block in memory, and the interpreter lock limits what more gain.


@dataclass(frozen=True, eq=False)
class Measured:
    features: Features
    """NaN where a channel is poor."""
    trends: Trends


def measure_recording(
    recording: Recording,
    channels: Sequence[Derivation],
    settings: FeatureSettings,
    *,
    jobs: int | None = None,
    block_windows: int = BLOCK_WINDOWS,
    progress: Progress = unwatched,
) -> Iterator[Measured]:
    """Every window, block by block and in order."""
    blocks = settings.blocks(recording, block_windows)
    work = partial(measure_block, recording, channels, settings)
    for done, measured in enumerate(_on_threads(work, blocks, thread_count(jobs)), start=1):
        yield measured
        progress(done / len(blocks))


def measure_block(
    recording: Recording, channels: Sequence[Derivation], settings: FeatureSettings, block: Block
) -> Measured:
    resampled, prepared = read_prepared(
        recording, channels, block.segment, settings.samples_of(block), settings.preparation
    )
    starts_s, names = np.array(block.windows) * settings.step_s, settings.features
    poor = poor_windows(recording, channels, block.segment, starts_s, settings.window_s)
    features = np.empty((len(block.windows), len(channels), len(names)), np.float32)
    meter = TrendMeter(channels, settings, len(block.windows))
    for index, channel in enumerate(channels):  # One at a time stays in the processor's cache.
        windows = Windows(settings.cut(prepared[index]), settings.preparation.rate_hz)
        poor[:, index] |= windows.variance < FLAT_UV**2
        features[:, index] = measure(windows, names)
        meter.add(channel, settings.cut(resampled[index]), windows)
    features[poor] = np.nan
    return Measured(features, meter.trends(poor_share=poor.mean(axis=1)))


def thread_count(jobs: int | None) -> int:
    return jobs if jobs and jobs > 0 else min(os.cpu_count() or 1, _MOST_THREADS)


def _on_threads(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> Iterator[Result]:
    """`map` that runs only just ahead of its reader, so memory is flat and stopping is quick."""
    with ThreadPoolExecutor(threads) as pool:
        pending: deque[Future[Result]] = deque()
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
