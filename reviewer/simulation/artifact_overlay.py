"""Lays episodes of simulated artifact over a real recording, for training and as a stress test."""

import hashlib
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from reviewer.progress import Progress, ignore_progress
from reviewer.recording.electrodes import position
from reviewer.recording.recording import Recording
from reviewer.recording.resampling import resample
from reviewer.recording.signals import Samples, Signal
from reviewer.recording.timeline import Mark, Segment
from reviewer.simulation.artifacts import ARTIFACTS
from reviewer.simulation.head import (
    ELECTRODES,
    RATE_HZ,
    SimulatedHead,
)

_EPISODE_RANGE_S = (10, 60)
# Episodes lie far enough apart that SzCORE's scoring does not merge the alarms of two.
_EPISODE_INTERVAL_S = 160.0


class RecordingWithArtifacts(Recording):
    """A recording to which episodes of simulated artifact are added, each kind in turn.

    The source must have no gaps. The marks are the episodes, in place of the source's own marks.
    """

    def __init__(self, source: Recording, random: np.random.Generator) -> None:
        self._source = source
        self.path, self.start, self.signals = source.path, source.start, source.signals
        self.segments, self.warnings = source.segments, ()
        onsets_s = np.arange(
            _EPISODE_INTERVAL_S / 2, source.duration_s - _EPISODE_RANGE_S[1], _EPISODE_INTERVAL_S
        )
        kinds = np.resize(random.permutation(list(ARTIFACTS)), len(onsets_s))
        self._seeds: dict[Mark, np.int64] = {}
        for onset_s, kind in zip(onsets_s, kinds, strict=True):
            episode = Mark(float(onset_s), int(random.integers(*_EPISODE_RANGE_S)), str(kind))
            self._seeds[episode] = random.integers(2**32)
        self._electrode_signs = {signal: _electrode_signs_of(signal) for signal in self.signals}
        electrodes = sorted({name for signs in self._electrode_signs.values() for name in signs})
        self._head_for_episode = lru_cache(maxsize=8)(
            lambda episode: _simulate_episode(episode, int(self._seeds[episode]), electrodes)
        )

    def read_marks(self, progress: Progress = ignore_progress) -> tuple[Mark, ...]:
        """Return one mark for each episode, whose text is the kind of artifact."""
        return tuple(self._seeds)

    def _stored_samples(
        self, signals: Sequence[Signal], segment: Segment, first: int, stop: int
    ) -> Samples:
        rate_hz = signals[0].rate_hz
        samples = self._source.read(signals, segment, rate_hz, first, stop)
        for episode in self._seeds:
            begin, end = round(episode.onset_s * rate_hz), int(episode.end_s * rate_hz)
            low, high = max(first, begin), min(stop, end)
            if low < high:
                samples[:, low - first : high - first] += self._artifact_samples(
                    episode, signals, low - begin, high - begin
                )
        return samples

    def _artifact_samples(
        self, episode: Mark, signals: Sequence[Signal], first: int, stop: int
    ) -> Samples:
        """Return the artifact in each signal, from sample `first` to `stop` of the episode."""
        head = self._head_for_episode(episode)
        signs = [
            [self._electrode_signs[signal].get(name, 0) for name in head.electrodes]
            for signal in signals
        ]
        waves = np.array(signs) @ head.scalp_uv
        return resample(
            lambda a, b: waves[:, a:b], waves.shape[1], RATE_HZ, signals[0].rate_hz, first, stop
        )

    def _digest(self) -> str:
        return hashlib.sha256(repr((self._source.fingerprint, self._seeds)).encode()).hexdigest()


def _electrode_signs_of(signal: Signal) -> dict[str, int]:
    """Return a signal's electrodes that have a known position: 1 if active, -1 if the reference.

    A signal that names no electrodes is assigned a scalp electrode by its index.
    """
    if not signal.lead:
        return {ELECTRODES[signal.index % len(ELECTRODES)]: 1}
    signs = {signal.lead.electrode: 1, signal.lead.reference: -1}
    return {name: sign for name, sign in signs.items() if position(name)}


def _simulate_episode(episode: Mark, seed: int, electrodes: Sequence[str]) -> SimulatedHead:
    head = SimulatedHead(int(episode.duration_s), seed, electrodes or ELECTRODES)
    ARTIFACTS[episode.text](head)
    return head
