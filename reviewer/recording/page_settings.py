"""Describes how a page of EEG is shown. The defaults follow the ACNS guidelines."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from reviewer.recording.derivations import Derivation
from reviewer.recording.electrodes import SignalKind
from reviewer.recording.montages import AS_RECORDED, LONGITUDINAL, MONTAGES, Chains, montage_fits
from reviewer.recording.signals import Samples, Signal
from reviewer.recording.traces import Filters

PAGE_LENGTHS_S = (1, 2, 5, 10, 15, 20, 30, 60, 120, 300)
"""The page lengths that the user can choose."""
SENSITIVITIES_UV_PER_MM = (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200)
"""The EEG sensitivities that the user can choose."""
ECG_SENSITIVITIES_UV_PER_MM = (10, 20, 50, 100, 150, 200, 300, 500, 1000)
"""The ECG sensitivities that the user can choose."""
HIGH_PASSES_HZ = (None, 0.1, 0.3, 0.5, 1.0, 1.6, 3.0, 5.0)
"""The high-pass cut-offs that the user can choose. None turns the filter off."""
LOW_PASSES_HZ = (15.0, 30.0, 35.0, 50.0, 70.0, 100.0, None)
"""The low-pass cut-offs that the user can choose. None turns the filter off."""
NOTCHES_HZ = (None, 50.0, 60.0)
"""The notch frequencies that the user can choose. None turns the filter off."""
LEAD_IN_SHARE = 0.2
"""The share of the page that is shown before an event's onset."""

_CHAIN_GAP_ROWS = 0.5
_ECG_EXTRA_ROWS = 0.6
_SCALE_BARS_UV = (5, 10, 20, 50, 100, 200, 500, 1000, 2000)
_SCALE_BARS_S = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30)
_MIN_SCALE_BAR_MM = 6


@dataclass(frozen=True)
class PageSettings:
    """The montage, length, sensitivities and filters of a page."""

    montage: str = LONGITUDINAL
    length_s: float = 10
    sensitivity_uv_per_mm: float = 7
    ecg_uv_per_mm: float = 150
    filters: Filters = field(default_factory=Filters)

    def downward_uv_per_mm(self, derivation: Derivation) -> float:
        """Return the voltage that moves a derivation's trace 1 mm down the page.

        EEG is drawn with negative up. The ECG is drawn with positive up, as in cardiology.
        """
        is_ecg = derivation.kind is SignalKind.ECG
        return -self.ecg_uv_per_mm if is_ecg else self.sensitivity_uv_per_mm


def default_page_settings(signals: Sequence[Signal]) -> PageSettings:
    """Return the default settings: longitudinal bipolar if that montage fits, else as recorded."""
    return PageSettings(
        LONGITUDINAL if montage_fits(MONTAGES[LONGITUDINAL], signals) else AS_RECORDED
    )


def row_positions(chains: Chains) -> tuple[list[tuple[Derivation, float]], float]:
    """Return each derivation with its distance from the top, and the page's height, in rows."""
    positions, position = [], 0.9
    for chain in chains:
        for derivation in chain:
            extra_rows = _ECG_EXTRA_ROWS if derivation.kind is SignalKind.ECG else 0
            positions.append((derivation, position + extra_rows))
            position += 1 + extra_rows
        position += _CHAIN_GAP_ROWS
    return positions, max(position - _CHAIN_GAP_ROWS - 0.1, 1)


def scale_to_row(values: Samples) -> Samples:
    """Scale a signal that is not a voltage to fit within one row.

    The result is in rows, measured downward from the middle of the signal's own row.
    """
    low, high = np.nanmin(values), np.nanmax(values)
    return np.asarray(((low + high) / 2 - values) * 0.8 / (high - low or 1))


def scale_bar(uv_per_mm: float, min_duration_s: float) -> tuple[int, float]:
    """Return the voltage in µV and the duration in seconds of a scale bar that is easy to see.

    Both are round numbers. The duration is at least the given one, up to a limit of 60 s.
    """
    uv = next(uv for uv in _SCALE_BARS_UV if uv / uv_per_mm >= _MIN_SCALE_BAR_MM)
    return uv, next(
        (duration_s for duration_s in _SCALE_BARS_S if duration_s >= min_duration_s), 60
    )
