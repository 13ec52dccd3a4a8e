"""What daily life adds to the EEG. Each artifact draws its pace and its size at random."""

from collections.abc import Callable

import numpy as np

from reviewer.recording.signals import Samples
from reviewer.simulation.head import RATE_HZ, Head, bump, swell, times

_ELECTRODE_ALONE = 0.01


def add_blinks(
    head: Head, start_s: float, stop_s: float, every_s: float = 6, uv: float = 110
) -> None:
    """The cornea is positive and rolls up toward Fp1 and Fp2."""
    time_s = times(1.2) * head.random.uniform(0.6, 1.3)
    blink = bump(time_s, 0.2, 0.05) + head.random.uniform(0, 0.7) * bump(time_s, 0.29, 0.09)
    field = head.field("Fpz", head.random.uniform(0.35, 0.6))
    onsets_s = head.now_and_then(start_s, stop_s, every_s, evenness=3 if every_s > 2 else 30)
    for onset_s in onsets_s:
        head.add(onset_s, head.random.uniform(0.75, 1.25) * uv * blink, field)


def add_chewing(head: Head, start_s: float, stop_s: float, uv: float = 45) -> None:
    """Bursts of the temporal muscles, on the slow wave of the tongue."""
    random, length_s = head.random, stop_s - start_s
    phase = _phase(head, length_s, random.uniform(0.8, 2.2))
    fade = swell(length_s, 1, 1)
    bites = fade * np.maximum(np.sin(phase) + random.uniform(0, 0.4), 0) ** random.uniform(1, 4)
    low_hz, width = random.uniform(12, 30), random.uniform(0.25, 0.6)
    for centre in ("T7", "F7", "T8", "F8"):
        muscle = uv * random.uniform(0.6, 1.2) * bites / bites.max()
        head.add(start_s, muscle * head.noise(length_s, low_hz, 100), head.field(centre, width))
    tongue = uv * random.uniform(0, 1) * fade * np.sin(phase + random.uniform(0, 6.3))
    head.add(start_s, tongue, head.field("FT7", 0.5) + head.field("FT8", 0.5))


def add_electrode_pop(head: Head, onset_s: float, electrode: str, uv: float = -160) -> None:
    decay = np.exp(-times(4) / _between(head, 0.04, 0.8))
    head.add(onset_s, uv * decay, head.field(electrode, _ELECTRODE_ALONE))


def _blinking(head: Head) -> None:
    """From now and then to a flutter."""
    add_blinks(head, 0, head.duration_s - 1, _between(head, 0.35, 4), _between(head, 60, 350))


def _chewing(head: Head) -> None:
    add_chewing(head, 0, head.duration_s, _between(head, 25, 250))


def _muscle(head: Head) -> None:
    """A clenched jaw, a frown or a tense neck."""
    length_s, uv = head.duration_s, _between(head, 10, 120)
    effort = swell(length_s, 0.5, 0.5) * np.exp(0.3 * head.noise(length_s, 0.05, 0.6))
    groups = (("T7", "F7", "T8", "F8"), ("Fp1", "Fp2", "F3", "F4"), ("O1", "O2", "P7", "P8"))
    low_hz = head.random.uniform(12, 30)
    for centre in groups[head.random.integers(len(groups))]:
        head.add(0, uv * effort * head.noise(length_s, low_hz, 100), head.field(centre, 0.45))


def _movement(head: Head) -> None:
    """Leads that swing and pull, each in its own way: at random, or with the steps of a walk."""
    random, length_s, uv = head.random, head.duration_s, _between(head, 30, 500)
    effort = swell(length_s, 1, 1) * np.exp(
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


def _popping(head: Head) -> None:
    """One to three electrodes that keep losing their contact."""
    for electrode in head.random.choice(head.electrodes, head.random.integers(1, 4)):
        uv = _between(head, 80, 900) * head.random.choice((-1, 1))
        either_way = head.random.random() < 0.5
        for onset_s in head.now_and_then(0, head.duration_s - 2, _between(head, 0.4, 6)):
            size = head.random.uniform(-1.3 if either_way else 0.5, 1.3)
            add_electrode_pop(head, onset_s, electrode, size * uv)


ARTIFACTS: dict[str, Callable[[Head], None]] = {
    "blinking": _blinking,
    "chewing": _chewing,
    "muscle": _muscle,
    "movement": _movement,
    "electrode pops": _popping,
}
"""Each fills a head's whole time with one episode."""


def _between(head: Head, least: float, most: float) -> float:
    """At random, with each doubling as likely as the next."""
    return float(least * (most / least) ** head.random.random())


def _phase(head: Head, length_s: float, rate_hz: float) -> Samples:
    """In radians, of a movement that is nearly regular."""
    wander = 1 + head.random.uniform(0, 0.15) * head.noise(length_s, 0.1, 0.6)
    return np.asarray(2 * np.pi * np.cumsum(rate_hz * wander) / RATE_HZ)
