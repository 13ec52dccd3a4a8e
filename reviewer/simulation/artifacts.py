"""Simulates the artifacts of daily life, each with a random rate and amplitude.

The artifacts can be added to a simulated head, or laid over a real recording for training and as a
stress test.
"""

import hashlib
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from reviewer.progress import Progress, ignore_progress
from reviewer.recording.electrodes import position
from reviewer.recording.recording import Recording
from reviewer.recording.resampling import resample
from reviewer.recording.signals import Samples, Signal
from reviewer.recording.timeline import Mark, Segment
from reviewer.simulation.head import (
    ELECTRODES,
    RATE_HZ,
    SimulatedHead,
    envelope,
    gaussian,
    sample_times,
)

_ONE_ELECTRODE_WIDTH = 0.01  # A field of this width reaches only the electrode at its centre.
_EPISODE_RANGE_S = (10, 60)
# Episodes lie far enough apart that SzCORE's scoring does not merge the alarms of two.
_EPISODE_INTERVAL_S = 160.0


def add_blinks(
    head: SimulatedHead, start_s: float, stop_s: float, every_s: float = 6, uv: float = 110
) -> None:
    """Add blinks of about `uv` microvolts, on average `every_s` apart.

    A blink is positive at Fp1 and Fp2, because the positive cornea rolls up towards them.
    """
    time_s = sample_times(1.2) * head.random.uniform(0.6, 1.3)
    blink = gaussian(time_s, 0.2, 0.05) + head.random.uniform(0, 0.7) * gaussian(time_s, 0.29, 0.09)
    field = head.field("Fpz", head.random.uniform(0.35, 0.6))
    onsets_s = head.random_onsets(start_s, stop_s, every_s, regularity=3 if every_s > 2 else 30)
    for onset_s in onsets_s:
        head.add(onset_s, head.random.uniform(0.75, 1.25) * uv * blink, field)


def add_chewing(head: SimulatedHead, start_s: float, stop_s: float, uv: float = 45) -> None:
    """Add chewing: bursts of the temporal muscles, over the tongue's slow glossokinetic wave."""
    random, length_s = head.random, stop_s - start_s
    phase = _irregular_phase(head, length_s, random.uniform(0.8, 2.2))
    fade = envelope(length_s, 1, 1)
    bites = fade * np.maximum(np.sin(phase) + random.uniform(0, 0.4), 0) ** random.uniform(1, 4)
    low_hz, width = random.uniform(12, 30), random.uniform(0.25, 0.6)
    for centre in ("T7", "F7", "T8", "F8"):
        muscle = uv * random.uniform(0.6, 1.2) * bites / bites.max()
        head.add(start_s, muscle * head.noise(length_s, low_hz, 100), head.field(centre, width))
    tongue = uv * random.uniform(0, 1) * fade * np.sin(phase + random.uniform(0, 6.3))
    head.add(start_s, tongue, head.field("FT7", 0.5) + head.field("FT8", 0.5))


def add_electrode_pop(
    head: SimulatedHead, onset_s: float, electrode: str, uv: float = -160
) -> None:
    """Add an electrode pop: a sudden step of `uv` microvolts at one electrode, which decays."""
    decay = np.exp(-sample_times(4) / _log_uniform(head, 0.04, 0.8))
    head.add(onset_s, uv * decay, head.field(electrode, _ONE_ELECTRODE_WIDTH))


def _add_blinking_episode(head: SimulatedHead) -> None:
    """Add blinks at a rate between occasional blinking and eyelid flutter."""
    add_blinks(
        head, 0, head.duration_s - 1, _log_uniform(head, 0.35, 4), _log_uniform(head, 60, 350)
    )


def _add_chewing_episode(head: SimulatedHead) -> None:
    add_chewing(head, 0, head.duration_s, _log_uniform(head, 25, 250))


def _add_muscle_episode(head: SimulatedHead) -> None:
    """Add the muscle activity of a clenched jaw, a frown or a tense neck."""
    length_s, uv = head.duration_s, _log_uniform(head, 10, 120)
    intensity = envelope(length_s, 0.5, 0.5) * np.exp(0.3 * head.noise(length_s, 0.05, 0.6))
    groups = (("T7", "F7", "T8", "F8"), ("Fp1", "Fp2", "F3", "F4"), ("O1", "O2", "P7", "P8"))
    low_hz = head.random.uniform(12, 30)
    for centre in groups[head.random.integers(len(groups))]:
        head.add(0, uv * intensity * head.noise(length_s, low_hz, 100), head.field(centre, 0.45))


def _add_movement_episode(head: SimulatedHead) -> None:
    """Add the slow waves of electrode wires that swing and pull, differently at each electrode.

    The movement is either random or in time with the steps of a walk.
    """
    random, length_s, uv = head.random, head.duration_s, _log_uniform(head, 30, 500)
    intensity = envelope(length_s, 1, 1) * np.exp(
        random.uniform(0, 0.7) * head.noise(length_s, 0.05, 0.5)
    )
    high_hz, common_share = _log_uniform(head, 1, 6), random.uniform(0, 1)
    common = head.noise(length_s, 0.2, high_hz, slope=1)
    gait_phase = (
        _irregular_phase(head, length_s, random.uniform(0.7, 2.2))
        if random.random() < 0.3
        else None
    )
    muscle_share = random.uniform(0, 0.2) * random.integers(2)
    for strengths in np.diag(random.normal(size=len(head.electrodes))):
        wave = common_share * common + (1 - common_share) * head.noise(
            length_s, 0.2, high_hz, slope=1
        )
        if gait_phase is not None:
            wave = 0.5 * wave + np.sin(gait_phase + random.uniform(0, 6.3))
        head.add(
            0, uv * intensity * (wave + muscle_share * head.noise(length_s, 20, 100)), strengths
        )


def _add_electrode_pop_episode(head: SimulatedHead) -> None:
    """Add repeated pops at one to three electrodes that keep losing contact."""
    for electrode in head.random.choice(head.electrodes, head.random.integers(1, 4)):
        uv = _log_uniform(head, 80, 900) * head.random.choice((-1, 1))
        has_both_polarities = head.random.random() < 0.5
        for onset_s in head.random_onsets(0, head.duration_s - 2, _log_uniform(head, 0.4, 6)):
            size = head.random.uniform(-1.3 if has_both_polarities else 0.5, 1.3)
            add_electrode_pop(head, onset_s, electrode, size * uv)


ARTIFACTS: dict[str, Callable[[SimulatedHead], None]] = {
    "blinking": _add_blinking_episode,
    "chewing": _add_chewing_episode,
    "muscle": _add_muscle_episode,
    "movement": _add_movement_episode,
    "electrode pops": _add_electrode_pop_episode,
}
"""The kinds of artifact, by name. Each function fills a head's whole duration with one episode."""


def _log_uniform(head: SimulatedHead, low: float, high: float) -> float:
    """Draw a number between `low` and `high` whose logarithm is uniformly distributed."""
    return float(low * (high / low) ** head.random.random())


def _irregular_phase(head: SimulatedHead, length_s: float, rate_hz: float) -> Samples:
    """Return the phase, in radians, of a movement that repeats at nearly `rate_hz`."""
    jitter = 1 + head.random.uniform(0, 0.15) * head.noise(length_s, 0.1, 0.6)
    return np.asarray(2 * np.pi * np.cumsum(rate_hz * jitter) / RATE_HZ)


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
