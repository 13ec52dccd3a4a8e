"""Seizures that evolve in frequency, amplitude and place."""

import numpy as np

from reviewer.recording.scalp import position
from reviewer.recording.signals import Samples
from reviewer.simulation.head import ELECTRODES, RATE_HZ, Head, bump, swell, times


def add_focal_seizure(
    head: Head, start_s: float, stop_s: float, focus: str, *, spreads: bool
) -> None:
    """Theta at the focus that grows, slows and sharpens, and then leaves slowing behind.

    One that spreads recruits the rest of the head by distance, and then the scalp's muscles.
    """
    length_s = stop_s - start_s
    cycles = _cycles(head, length_s, 7.5, 2.5)
    growth = np.linspace(0.35, 1, len(cycles)) * swell(length_s, 2, 1.5)
    head.add(start_s, 110 * growth * _sharp_rhythm(head, cycles), head.field(focus, 0.42))
    head.add(stop_s, 22 * swell(40, 1, 35) * head.noise(40, 1, 3), head.field(focus, 0.6))
    if not spreads:
        return
    for name in ELECTRODES:
        distance = float(np.linalg.norm(np.subtract(position(name) or 0, position(focus) or 0)))
        recruited = np.clip((times(length_s) - 0.15 * length_s * (0.5 + distance)) / 4, 0, 1)
        wave = _sharp_rhythm(head, cycles - 0.3 * distance - head.random.uniform(0, 0.15))
        head.add(
            start_s, head.random.uniform(55, 85) * growth * recruited * wave, head.field(name, 0.25)
        )
    tense_s = 0.55 * length_s
    for centre in ("T7", "F7", "F3", "T8", "F8", "F4"):
        muscle = 14 * swell(tense_s, 6, 2) * head.noise(tense_s, 22, 100)
        head.add(stop_s - tense_s, muscle, head.field(centre, 0.3))


def add_spike_and_wave(head: Head, start_s: float, stop_s: float) -> None:
    """Generalised, greatest at the front, and slowing from 3.5 to 2.7 Hz."""
    length_s = stop_s - start_s
    cycles = _cycles(head, length_s, 3.5, 2.7)
    fade = swell(length_s, 0.3, 0.8) * np.linspace(1, 0.75, len(cycles))
    for centre, uv, lag in (("F3", 190, 0.0), ("F4", 190, 0.005), ("Pz", 90, 0.04)):
        place = (cycles - lag) % 1
        wave = (
            0.5 * bump(place, 0.24, 0.06) - bump(place, 0.12, 0.03) - 0.9 * bump(place, 0.6, 0.15)
        )
        wobble = 1 + 0.12 * head.noise(length_s, 0.3, 3)
        head.add(start_s, uv * fade * wobble * (wave - wave.mean()), head.field(centre, 0.5))


def _cycles(head: Head, length_s: float, from_hz: float, to_hz: float) -> Samples:
    wander = 1 + 0.04 * head.noise(length_s, 0.2, 1.5)
    return np.cumsum(np.geomspace(from_hz, to_hz, len(wander)) * wander) / RATE_HZ


def _sharp_rhythm(head: Head, cycles: Samples) -> Samples:
    sharpness = np.linspace(0.2, 1.3, len(cycles))
    wave = np.sin(2 * np.pi * cycles) - sharpness * (bump(cycles % 1, 0.72, 0.05) - 0.125)
    return np.asarray(wave * (1 + 0.2 * head.noise(len(cycles) / RATE_HZ, 0.3, 2)))
