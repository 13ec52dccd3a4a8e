"""Where electrodes lie on a head seen from above, nose up."""

import math
import re

Point = tuple[float, float]
"""To the right and to the front. The ring through Fpz, T8, Oz and T7 has a radius of 1."""

HEAD_RADIUS = 1.17
NOSE = ((-0.16, 1.1), (0.0, HEAD_RADIUS + 0.15), (0.16, 1.1))

# Each 10-10 row: its place on the midline, and the angle from the nose at which it meets the ring.
_ROWS = {
    "Fp": (1.0, 18),
    "AF": (0.75, 36),
    "F": (0.5, 54),
    "FC": (0.25, 72),
    "FT": (0.25, 72),
    "C": (0.0, 90),
    "T": (0.0, 90),
    "CP": (-0.25, 108),
    "TP": (-0.25, 108),
    "P": (-0.5, 126),
    "PO": (-0.75, 144),
    "O": (-1.0, 162),
}
_LIKE = {"T1": "FT9", "T2": "FT10", "A1": "T9", "A2": "T10", "M1": "TP9", "M2": "TP10"}
_STEPS_TO_RING = 4  # Fz, F1, F3, F5, F7


def ends_of(channel: str) -> list[Point]:
    """Those of its electrodes that have a place."""
    return [point for name in channel.split("-") if (point := position(name))]


def position(electrode: str) -> Point | None:
    parts = re.fullmatch(r"(\D+?)(z|\d+)", _LIKE.get(electrode, electrode))
    if not parts or parts[1] not in _ROWS:
        return None
    midline, angle = _ROWS[parts[1]]
    if parts[2] == "z":
        return 0.0, midline
    number = int(parts[2])
    share = 1.0 if abs(midline) == 1 else (number + 1) // 2 / _STEPS_TO_RING
    side = -1 if number % 2 else 1
    ring_x, ring_y = math.sin(math.radians(angle)), math.cos(math.radians(angle))
    return side * share * ring_x, midline + share**2 * (ring_y - midline)
