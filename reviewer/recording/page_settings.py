"""How a page of EEG is shown. The defaults are the conventions of the ACNS guidelines."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from reviewer.recording.derivations import Derivation
from reviewer.recording.electrodes import SignalKind
from reviewer.recording.montages import AS_RECORDED, LONGITUDINAL, MONTAGES, Chains, montage_fits
from reviewer.recording.signals import Samples, Signal
from reviewer.recording.traces import Filters

PAGE_LENGTHS_S = (1, 2, 5, 10, 15, 20, 30, 60, 120, 300)
SENSITIVITIES_UV_PER_MM = (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200)
ECG_SENSITIVITIES_UV_PER_MM = (10, 20, 50, 100, 150, 200, 300, 500, 1000)
HIGH_PASSES_HZ = (None, 0.1, 0.3, 0.5, 1.0, 1.6, 3.0, 5.0)
LOW_PASSES_HZ = (15.0, 30.0, 35.0, 50.0, 70.0, 100.0, None)
NOTCHES_HZ = (None, 50.0, 60.0)
LEAD_IN = 0.2
"""The share of the page that comes before an onset."""

_CHAIN_GAP = 0.5  # In rows.
_ECG_ROOM = 0.6
_SCALE_BARS_UV = (5, 10, 20, 50, 100, 200, 500, 1000, 2000)
_SCALE_BARS_S = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30)
_LEAST_SCALE_BAR_MM = 6


@dataclass(frozen=True)
class PageSettings:
    montage: str = LONGITUDINAL
    length_s: float = 10
    sensitivity_uv_per_mm: float = 7
    ecg_uv_per_mm: float = 150
    filters: Filters = field(default_factory=Filters)

    def downward_uv_per_mm(self, derivation: Derivation) -> float:
        """EEG is drawn with negative up, and the ECG the other way, as cardiology has it."""
        return (
            -self.ecg_uv_per_mm if derivation.kind is SignalKind.ECG else self.sensitivity_uv_per_mm
        )


def default_page_settings(signals: Sequence[Signal]) -> PageSettings:
    return PageSettings(
        LONGITUDINAL if montage_fits(MONTAGES[LONGITUDINAL], signals) else AS_RECORDED
    )


def row_positions(chains: Chains) -> tuple[list[tuple[Derivation, float]], float]:
    """How far down the page each trace lies, and the page's height, both in rows."""
    places, place = [], 0.9
    for chain in chains:
        for derivation in chain:
            room = _ECG_ROOM if derivation.kind is SignalKind.ECG else 0
            places.append((derivation, place + room))
            place += 1 + room
        place += _CHAIN_GAP
    return places, max(place - _CHAIN_GAP - 0.1, 1)


def fitted_to_row(values: Samples) -> Samples:
    """A signal that has no µV, in rows downward from its own."""
    low, high = np.nanmin(values), np.nanmax(values)
    return np.asarray(((low + high) / 2 - values) * 0.8 / (high - low or 1))


def scale_bar(uv_per_mm: float, least_s: float) -> tuple[int, float]:
    """A round voltage and a round time that are long enough to see."""
    uv = next(uv for uv in _SCALE_BARS_UV if uv / uv_per_mm >= _LEAST_SCALE_BAR_MM)
    return uv, next((duration_s for duration_s in _SCALE_BARS_S if duration_s >= least_s), 60)
