"""Simulates the activity of the brain and the heart: background, waking, sleep, ECG and seizures.

The seizures evolve in frequency and amplitude, and a focal seizure can spread.
"""

from collections.abc import Sequence

import numpy as np

from reviewer.recording.electrodes import position
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import Stretch
from reviewer.simulation.head import (
    ELECTRODES,
    RATE_HZ,
    SimulatedHead,
    envelope,
    gaussian,
    sample_times,
)


def add_background(head: SimulatedHead) -> None:
    """Add the irregular background activity that continues through the whole recording."""
    for name in ELECTRODES:
        head.add(0, 6 * head.noise(head.duration_s, 0.6, 55, slope=1.25), head.field(name, 0.3))


def add_waking_rhythms(head: SimulatedHead, start_s: float, stop_s: float) -> None:
    """Add the waking rhythms: posterior alpha that waxes and wanes, and a little frontal beta."""
    length_s = stop_s - start_s
    fade = envelope(length_s, 0.5, min(20, length_s / 2))
    alpha = head.noise(length_s, 9.4, 10.6)
    for centre in ("O1", "O2"):
        local_alpha = head.noise(length_s, 9.2, 10.8)
        head.add(start_s, fade * (13 * alpha + 8 * local_alpha), head.field(centre, 0.55))
    for centre in ("F3", "F4"):
        head.add(start_s, 2.5 * fade * head.noise(length_s, 16, 26), head.field(centre, 0.4))


def add_sleep(head: SimulatedHead, start_s: float, stop_s: float) -> None:
    """Add stage N2 sleep: slower activity, spindles, vertex waves and K-complexes."""
    length_s = stop_s - start_s
    fade = envelope(length_s, length_s / 6, 3)
    for name in ELECTRODES:
        head.add(start_s, 7 * fade * head.noise(length_s, 0.8, 6, slope=1), head.field(name, 0.4))
    asleep_s = start_s + length_s / 8
    for onset_s in head.random_onsets(asleep_s, stop_s - 3, 14):
        spindle_s, hz = head.random.uniform(0.8, 1.8), head.random.uniform(12, 14)
        wave = np.sin(2 * np.pi * hz * sample_times(spindle_s)) * envelope(
            spindle_s, spindle_s / 2, spindle_s / 2
        )
        head.add(onset_s, 30 * wave, head.field("Cz", 0.55))
    time_s = sample_times(2)
    k_complex = 70 * gaussian(time_s, 0.85, 0.22) - 120 * gaussian(time_s, 0.45, 0.1)
    for onset_s in head.random_onsets(asleep_s, stop_s - 3, 40):
        head.add(onset_s, head.random.uniform(0.7, 1.3) * k_complex, head.field("Fz", 0.65))
    for onset_s in head.random_onsets(start_s, asleep_s, 15):
        head.add(onset_s, -80 * gaussian(time_s, 0.3, 0.045), head.field("Cz", 0.4))


def add_ecg(head: SimulatedHead, tachycardia: Sequence[Stretch]) -> None:
    """Add the ECG, and a faint ECG artifact at the temporal electrodes.

    The heart beats faster during the stretches in `tachycardia`.
    """
    seconds = np.arange(head.duration_s + 1)
    bpm = 68 + 3 * np.sin(2 * np.pi * seconds / 4.3)
    for start_s, stop_s in tachycardia:
        bpm += np.interp(seconds, [start_s, start_s + 12, stop_s, stop_s + 60], [0, 48, 48, 0])
    beats = np.cumsum(bpm / 60)
    beat_times_s = np.interp(np.arange(2, beats[-1] - 2), beats, seconds)
    time_s = sample_times(0.6)
    p_qrs_t = [(110, 0.06, 0.022), (-110, 0.2, 0.008), (1000, 0.222, 0.009), (-240, 0.245, 0.009)]
    beat = sum(uv * gaussian(time_s, at_s, width_s) for uv, at_s, width_s in p_qrs_t)
    beat += 260 * gaussian(time_s, 0.45, 0.04)
    for first in (beat_times_s * RATE_HZ).astype(int):
        head.ecg_uv[first : first + len(time_s)] += beat
    head.add(0, 0.004 * head.ecg_uv, head.field("T7", 0.5) - head.field("T8", 0.5))
    head.ecg_uv += 8 * head.noise(head.duration_s, 0.2, 60, slope=1)


def add_focal_seizure(
    head: SimulatedHead, start_s: float, stop_s: float, focus: str, *, spreads: bool
) -> None:
    """Add a focal seizure under the electrode `focus`, followed by postictal slowing.

    The seizure starts as a theta rhythm, which grows larger, slower and sharper. If it `spreads`,
    it reaches the other electrodes in order of distance, and then muscle artifact appears.
    """
    length_s = stop_s - start_s
    cycles = _phase_in_cycles(head, length_s, 7.5, 2.5)
    amplitude = np.linspace(0.35, 1, len(cycles)) * envelope(length_s, 2, 1.5)
    head.add(start_s, 110 * amplitude * _sharp_rhythm(head, cycles), head.field(focus, 0.42))
    head.add(stop_s, 22 * envelope(40, 1, 35) * head.noise(40, 1, 3), head.field(focus, 0.6))
    if not spreads:
        return
    for name in ELECTRODES:
        distance = float(np.linalg.norm(np.subtract(position(name) or 0, position(focus) or 0)))
        recruited = np.clip((sample_times(length_s) - 0.15 * length_s * (0.5 + distance)) / 4, 0, 1)
        wave = _sharp_rhythm(head, cycles - 0.3 * distance - head.random.uniform(0, 0.15))
        head.add(
            start_s,
            head.random.uniform(55, 85) * amplitude * recruited * wave,
            head.field(name, 0.25),
        )
    muscle_s = 0.55 * length_s
    for centre in ("T7", "F7", "F3", "T8", "F8", "F4"):
        muscle = 14 * envelope(muscle_s, 6, 2) * head.noise(muscle_s, 22, 100)
        head.add(stop_s - muscle_s, muscle, head.field(centre, 0.3))


def add_spike_and_wave(head: SimulatedHead, start_s: float, stop_s: float) -> None:
    """Add generalised spike-and-wave with a frontal maximum, which slows from 3.5 to 2.7 Hz."""
    length_s = stop_s - start_s
    cycles = _phase_in_cycles(head, length_s, 3.5, 2.7)
    fade = envelope(length_s, 0.3, 0.8) * np.linspace(1, 0.75, len(cycles))
    for centre, uv, lag in (("F3", 190, 0.0), ("F4", 190, 0.005), ("Pz", 90, 0.04)):
        phase = (cycles - lag) % 1
        wave = (
            0.5 * gaussian(phase, 0.24, 0.06)
            - gaussian(phase, 0.12, 0.03)
            - 0.9 * gaussian(phase, 0.6, 0.15)
        )
        modulation = 1 + 0.12 * head.noise(length_s, 0.3, 3)
        head.add(start_s, uv * fade * modulation * (wave - wave.mean()), head.field(centre, 0.5))


def _phase_in_cycles(head: SimulatedHead, length_s: float, from_hz: float, to_hz: float) -> Samples:
    """Return the phase of a slightly irregular rhythm that moves from `from_hz` to `to_hz`."""
    jitter = 1 + 0.04 * head.noise(length_s, 0.2, 1.5)
    return np.cumsum(np.geomspace(from_hz, to_hz, len(jitter)) * jitter) / RATE_HZ


def _sharp_rhythm(head: SimulatedHead, cycles: Samples) -> Samples:
    """Return a rhythm with the phase `cycles`, whose negative peaks grow sharper over time."""
    sharpness = np.linspace(0.2, 1.3, len(cycles))
    wave = np.sin(2 * np.pi * cycles) - sharpness * (gaussian(cycles % 1, 0.72, 0.05) - 0.125)
    return np.asarray(wave * (1 + 0.2 * head.noise(len(cycles) / RATE_HZ, 0.3, 2)))
