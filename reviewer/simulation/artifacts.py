"""What daily life adds to the EEG."""

import numpy as np

from reviewer.simulation.head import Head, bump, field, swell, times


def add_blinks(head: Head, start_s: float, stop_s: float) -> None:
    """The cornea is positive and rolls up toward Fp1 and Fp2."""
    time_s = times(0.8)
    blink = bump(time_s, 0.2, 0.05) + 0.5 * bump(time_s, 0.29, 0.09)
    for onset_s in head.now_and_then(start_s, stop_s, 6):
        head.add(onset_s, head.random.uniform(80, 140) * blink, field("Fpz", 0.5))


def add_chewing(head: Head, start_s: float, stop_s: float) -> None:
    """Bursts of the temporal muscles, on the slow wave of the tongue."""
    length_s = stop_s - start_s
    phase = 2 * np.pi * (1.3 * times(length_s) + 0.15 * head.noise(length_s, 0.1, 0.4))
    fade = swell(length_s, 1, 1)
    bites = fade * np.maximum(np.sin(phase), 0) ** 3
    for centre in ("T7", "F7", "T8", "F8"):
        head.add(start_s, 45 * bites * head.noise(length_s, 25, 100), field(centre, 0.3))
    head.add(start_s, 25 * fade * np.sin(phase + 1), field("FT7", 0.5) + field("FT8", 0.5))


def add_electrode_pop(head: Head, onset_s: float, electrode: str) -> None:
    head.add(onset_s, -160 * np.exp(-times(2) / 0.25), field(electrode, 0.01))
