"""What daily life adds to the EEG. Each artifact draws its pace and its size at random.

Simulated artifacts over a real recording, for training and as a stress test.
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
from reviewer.simulation.head import ELECTRODES, RATE_HZ, SimulatedHead, bump, envelope, times

_ELECTRODE_ALONE = 0.01


def add_blinks(
    head: SimulatedHead, start_s: float, stop_s: float, every_s: float = 6, uv: float = 110
) -> None:
    """The cornea is positive and rolls up toward Fp1 and Fp2."""
    time_s = times(1.2) * head.random.uniform(0.6, 1.3)
    blink = bump(time_s, 0.2, 0.05) + head.random.uniform(0, 0.7) * bump(time_s, 0.29, 0.09)
    field = head.field("Fpz", head.random.uniform(0.35, 0.6))
    onsets_s = head.now_and_then(start_s, stop_s, every_s, evenness=3 if every_s > 2 else 30)
    for onset_s in onsets_s:
        head.add(onset_s, head.random.uniform(0.75, 1.25) * uv * blink, field)


def add_chewing(head: SimulatedHead, start_s: float, stop_s: float, uv: float = 45) -> None:
    """Bursts of the temporal muscles, on the slow wave of the tongue."""
    random, length_s = head.random, stop_s - start_s
    phase = _phase(head, length_s, random.uniform(0.8, 2.2))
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
    decay = np.exp(-times(4) / _between(head, 0.04, 0.8))
    head.add(onset_s, uv * decay, head.field(electrode, _ELECTRODE_ALONE))


def _blinking(head: SimulatedHead) -> None:
    """From now and then to a flutter."""
    add_blinks(head, 0, head.duration_s - 1, _between(head, 0.35, 4), _between(head, 60, 350))


def _chewing(head: SimulatedHead) -> None:
    add_chewing(head, 0, head.duration_s, _between(head, 25, 250))


def _muscle(head: SimulatedHead) -> None:
    """A clenched jaw, a frown or a tense neck."""
    length_s, uv = head.duration_s, _between(head, 10, 120)
    effort = envelope(length_s, 0.5, 0.5) * np.exp(0.3 * head.noise(length_s, 0.05, 0.6))
    groups = (("T7", "F7", "T8", "F8"), ("Fp1", "Fp2", "F3", "F4"), ("O1", "O2", "P7", "P8"))
    low_hz = head.random.uniform(12, 30)
    for centre in groups[head.random.integers(len(groups))]:
        head.add(0, uv * effort * head.noise(length_s, low_hz, 100), head.field(centre, 0.45))


def _movement(head: SimulatedHead) -> None:
    """Leads that swing and pull, each in its own way: at random, or with the steps of a walk."""
    random, length_s, uv = head.random, head.duration_s, _between(head, 30, 500)
    effort = envelope(length_s, 1, 1) * np.exp(
        random.uniform(0, 0.7) * head.noise(length_s, 0.05, 0.5)
    )
    top_hz, shared = _between(head, 1, 6), random.uniform(0, 1)
    common = head.noise(length_s, 0.2, top_hz, slope=1)
    steps = _phase(head, length_s, random.uniform(0.7, 2.2)) if random.random() < 0.3 else None
    tense = random.uniform(0, 0.2) * random.integers(2)
    for strengths in np.diag(random.normal(size=len(head.electrodes))):
        wave = shared * common + (1 - shared) * head.noise(length_s, 0.2, top_hz, slope=1)
        if steps is not None:
            wave = 0.5 * wave + np.sin(steps + random.uniform(0, 6.3))
        head.add(0, uv * effort * (wave + tense * head.noise(length_s, 20, 100)), strengths)


def _popping(head: SimulatedHead) -> None:
    """One to three electrodes that keep losing their contact."""
    for electrode in head.random.choice(head.electrodes, head.random.integers(1, 4)):
        uv = _between(head, 80, 900) * head.random.choice((-1, 1))
        either_way = head.random.random() < 0.5
        for onset_s in head.now_and_then(0, head.duration_s - 2, _between(head, 0.4, 6)):
            size = head.random.uniform(-1.3 if either_way else 0.5, 1.3)
            add_electrode_pop(head, onset_s, electrode, size * uv)


ARTIFACTS: dict[str, Callable[[SimulatedHead], None]] = {
    "blinking": _blinking,
    "chewing": _chewing,
    "muscle": _muscle,
    "movement": _movement,
    "electrode pops": _popping,
}
"""Each fills a head's whole time with one episode."""


def _between(head: SimulatedHead, least: float, most: float) -> float:
    """At random, with each doubling as likely as the next."""
    return float(least * (most / least) ** head.random.random())


def _phase(head: SimulatedHead, length_s: float, rate_hz: float) -> Samples:
    """In radians, of a movement that is nearly regular."""
    wander = 1 + head.random.uniform(0, 0.15) * head.noise(length_s, 0.1, 0.6)
    return np.asarray(2 * np.pi * np.cumsum(rate_hz * wander) / RATE_HZ)


_EPISODE_S = (10, 60)
_EVERY_S = 160.0  # Far enough apart that SzCORE does not merge the alarms of two.


class RecordingWithArtifacts(Recording):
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

    def read_marks(self, progress: Progress = ignore_progress) -> tuple[Mark, ...]:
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
        return resample(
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


def _simulated(episode: Mark, seed: int, electrodes: Sequence[str]) -> SimulatedHead:
    head = SimulatedHead(int(episode.duration_s), seed, electrodes or ELECTRODES)
    ARTIFACTS[episode.text](head)
    return head
