"""Simulated artifacts over a real recording, for training and as a stress test."""

import hashlib
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from reviewer.progress import Progress, unwatched
from reviewer.recording.recording import Recording
from reviewer.recording.resampling import resampled
from reviewer.recording.scalp import position
from reviewer.recording.signals import Samples, Signal
from reviewer.recording.timeline import Mark, Segment
from reviewer.simulation.artifacts import ARTIFACTS
from reviewer.simulation.head import ELECTRODES, RATE_HZ, Head

_EPISODE_S = (10, 60)
_EVERY_S = 160.0  # Far enough apart that SzCORE does not merge the alarms of two.


class WithArtifacts(Recording):
    """A recording without gaps, with each kind of artifact in turn. Its marks are the episodes."""

    def __init__(self, source: Recording, random: np.random.Generator) -> None:
        self._source = source
        self.path, self.start, self.signals = source.path, source.start, source.signals
        self.segments, self.warnings = source.segments, ()
        onsets_s = np.arange(_EVERY_S / 2, source.duration_s - _EPISODE_S[1], _EVERY_S)
        kinds = np.resize(random.permutation(list(ARTIFACTS)), len(onsets_s))
        self._seeds = {
            Mark(float(onset_s), int(random.integers(*_EPISODE_S)), str(kind)): random.integers(
                2**32
            )
            for onset_s, kind in zip(onsets_s, kinds, strict=True)
        }
        self._ends = {signal: _ends_of(signal) for signal in self.signals}
        electrodes = sorted({name for ends in self._ends.values() for name in ends})
        self._heads = lru_cache(maxsize=8)(
            lambda episode: _simulated(episode, int(self._seeds[episode]), electrodes)
        )

    def read_marks(self, progress: Progress = unwatched) -> tuple[Mark, ...]:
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
                samples[:, low - first : high - first] += self._artifact(
                    episode, signals, low - begin, high - begin
                )
        return samples

    def _artifact(self, episode: Mark, signals: Sequence[Signal], first: int, stop: int) -> Samples:
        head = self._heads(episode)
        signs = [
            [self._ends[signal].get(name, 0) for name in head.electrodes] for signal in signals
        ]
        waves = np.array(signs) @ head.scalp_uv
        return resampled(
            lambda a, b: waves[:, a:b], waves.shape[1], RATE_HZ, signals[0].rate_hz, first, stop
        )

    def _digest(self) -> str:
        return hashlib.sha256(repr((self._source.fingerprint, self._seeds)).encode()).hexdigest()


def _ends_of(signal: Signal) -> dict[str, int]:
    """The electrodes of a signal, with their signs. One from no known place is given a place."""
    if not signal.lead:
        return {ELECTRODES[signal.index % len(ELECTRODES)]: 1}
    ends = {signal.lead.electrode: 1, signal.lead.reference: -1}
    return {name: sign for name, sign in ends.items() if position(name)}


def _simulated(episode: Mark, seed: int, electrodes: Sequence[str]) -> Head:
    head = Head(int(episode.duration_s), seed, electrodes or ELECTRODES)
    ARTIFACTS[episode.text](head)
    return head
