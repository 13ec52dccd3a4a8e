"""Simulates the artifacts of daily life, each with a random rate and amplitude."""

from collections.abc import Callable, Sequence

import numpy as np

from reviewer.recording.signals import Samples
from reviewer.simulation.head import (
    RATE_HZ,
    SimulatedHead,
    envelope,
    gaussian,
    sample_times,
)

_ONE_ELECTRODE_WIDTH = 0.01  # A field of this width reaches only the electrode at its centre.


def add_blinks(head: SimulatedHead, start_s: float, stop_s: float) -> None:
    """Add the occasional blinks of a person who is awake.

    A blink is positive at Fp1 and Fp2, because the positive cornea rolls up towards them.
    """
    time_s = sample_times(1.2) * head.random.uniform(0.6, 1.3)
    blink = gaussian(time_s, 0.2, 0.05) + head.random.uniform(0, 0.7) * gaussian(time_s, 0.29, 0.09)
    field = head.field("Fpz", head.random.uniform(0.35, 0.6))
    for onset_s in head.random_onsets(start_s, stop_s, every_s=6):
        head.add(onset_s, head.random.uniform(0.75, 1.25) * 110 * blink, field)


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
    """Add a run of separate blinks."""
    _add_eyelid_movements(head, _log_uniform(head, 0.5, 3), _log_uniform(head, 2, 20))


def _add_eyelid_flutter_episode(head: SimulatedHead) -> None:
    """Add eyelid flutter: blinks so quick and regular that they look like frontal spike-wave."""
    _add_eyelid_movements(head, _log_uniform(head, 0.18, 0.7), _log_uniform(head, 5, 100))


def _add_eyelid_movements(head: SimulatedHead, every_s: float, regularity: float) -> None:
    """Add blinks in which the lids close faster than they open."""
    random, time_s = head.random, sample_times(1.5)
    closing_s = random.uniform(0.02, 0.06)
    opening_s = closing_s * random.uniform(1, 3)
    blink = gaussian(time_s, 0.25, np.where(time_s < 0.25, closing_s, opening_s))
    field = sum(random.uniform(0.85, 1.15) * each for each in _eye_fields(head))
    uv, variation = _log_uniform(head, 50, 400), random.uniform(0.05, 0.4)
    for onset_s in head.random_onsets(0, head.duration_s - 1, every_s, regularity):
        head.add(onset_s, uv * np.exp(variation * random.normal()) * blink, np.asarray(field))


def _add_eye_movement_episode(head: SimulatedHead) -> None:
    """Add horizontal eye movements, which have opposite signs at F7 and F8.

    Each quick movement is followed by a slow drift back, as in reading or nystagmus.
    """
    random, time_s = head.random, sample_times(2)
    movement = (1 - np.exp(-time_s / 0.02)) * np.exp(-time_s / _log_uniform(head, 0.1, 0.5))
    left, right = _eye_fields(head, ("AF7", "AF8"))
    uv, returning_share = _log_uniform(head, 60, 400), random.uniform(0, 0.5)
    every_s, regularity = _log_uniform(head, 0.25, 1.2), _log_uniform(head, 3, 50)
    for onset_s in head.random_onsets(0, head.duration_s - 2, every_s, regularity):
        sign = -1 if random.random() < returning_share else 1
        head.add(onset_s, sign * uv * random.uniform(0.6, 1.4) * movement, left - right)


def _eye_fields(head: SimulatedHead, above: Sequence[str] = ("Fp1", "Fp2")) -> list[Samples]:
    """Return the field of each eye. Like a dipole's, it falls steeply but reaches far back."""
    near, far = head.random.uniform(0.25, 0.45), head.random.uniform(0.6, 1.0)
    far_share = head.random.uniform(0.1, 0.5)
    return [
        (1 - far_share) * head.field(name, near) + far_share * head.field(name, far)
        for name in above
    ]


def _add_heartbeat_episode(head: SimulatedHead) -> None:
    """Add ECG artifact, as when the head turns: sharp, regular, and opposite on the two sides."""
    random, time_s = head.random, sample_times(0.6)
    width_s = random.uniform(0.008, 0.02)
    beat = gaussian(time_s, 0.1, width_s) - 0.3 * gaussian(time_s, 0.1 + 2.5 * width_s, width_s)
    beat += random.uniform(0, 0.4) * gaussian(time_s, 0.33, 0.05)
    field = head.field("P7", random.uniform(0.4, 0.9)) - head.field("F8", random.uniform(0.4, 0.9))
    uv = _log_uniform(head, 50, 400)
    for onset_s in head.random_onsets(0, head.duration_s - 1, 60 / random.uniform(55, 140), 500):
        head.add(onset_s, uv * beat, field)


def _add_common_signal_episode(head: SimulatedHead) -> None:
    """Add a signal that reaches every electrode, as from a loose ground or a shaken cable.

    The electrodes' impedances differ, so a bipolar derivation does not cancel all of it.
    """
    random, length_s = head.random, head.duration_s
    phase = _irregular_phase(head, length_s, _log_uniform(head, 1, 8))
    rhythm = np.sin(phase) + random.uniform(0, 0.6) * np.sin(2 * phase + random.uniform(0, 6.3))
    noise = head.noise(length_s, 0.5, _log_uniform(head, 3, 30), slope=1)
    rhythm_share = random.uniform(0, 1)
    wave = envelope(length_s, 1, 1) * (rhythm_share * rhythm + (1 - rhythm_share) * noise)
    gains = 1 + random.uniform(0.1, 0.4) * random.normal(size=len(head.electrodes))
    head.add(0, _log_uniform(head, 50, 400) * wave, gains)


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
    "eyelid flutter": _add_eyelid_flutter_episode,
    "eye movements": _add_eye_movement_episode,
    "chewing": _add_chewing_episode,
    "muscle": _add_muscle_episode,
    "movement": _add_movement_episode,
    "electrode pops": _add_electrode_pop_episode,
    "heartbeat": _add_heartbeat_episode,
    "common signal": _add_common_signal_episode,
}
"""The kinds of artifact, by name. Each function fills a head's whole duration with one episode."""


def _log_uniform(head: SimulatedHead, low: float, high: float) -> float:
    """Draw a number between `low` and `high` whose logarithm is uniformly distributed."""
    return float(low * (high / low) ** head.random.random())


def _irregular_phase(head: SimulatedHead, length_s: float, rate_hz: float) -> Samples:
    """Return the phase, in radians, of a movement that repeats at nearly `rate_hz`."""
    jitter = 1 + head.random.uniform(0, 0.15) * head.noise(length_s, 0.1, 0.6)
    return np.asarray(2 * np.pi * np.cumsum(rate_hz * jitter) / RATE_HZ)
