"""How a page of EEG is shown. The defaults are the conventions of the ACNS guidelines."""

from dataclasses import dataclass, field

from reviewer.recording.montages import LONGITUDINAL
from reviewer.recording.traces import Filters

PAGE_LENGTHS_S = (1, 2, 5, 10, 15, 20, 30, 60, 120, 300)
SENSITIVITIES_UV_PER_MM = (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200)
ECG_SENSITIVITIES_UV_PER_MM = (10, 20, 50, 100, 150, 200, 300, 500, 1000)
HIGH_PASSES_HZ = (None, 0.1, 0.3, 0.5, 1.0, 1.6, 3.0, 5.0)
LOW_PASSES_HZ = (15.0, 30.0, 35.0, 50.0, 70.0, 100.0, None)
NOTCHES_HZ = (None, 50.0, 60.0)


@dataclass(frozen=True)
class PageSettings:
    montage: str = LONGITUDINAL
    length_s: float = 10
    sensitivity_uv_per_mm: float = 7
    ecg_uv_per_mm: float = 150
    filters: Filters = field(default_factory=Filters)
