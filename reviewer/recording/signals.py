"""A signal as a file stores it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.recording.electrodes import Kind, Lead

Samples = NDArray[np.float64]
Singles = NDArray[np.float32]

CUT_OFF = "The file is cut off:"
MICROVOLTS = "µV"
MOST_UV = 1e7  # No amplifier gives 10 V, and the fourth power of much more would overflow.


@dataclass(frozen=True)
class Signal:
    index: int
    """Its place among the recording's signals; labels need not be unique."""
    label: str
    kind: Kind
    rate_hz: float
    unit: str
    """The unit of its samples as they are read: `MICROVOLTS` for every voltage."""
    lead: Lead | None = None
    usable: bool = True
    file_label: str = ""
    """The label in the file, which differs from `label` where a user has corrected it."""
    file_unit: str = ""
    """The unit as the file spells it."""
    scale: float = 1.0
    """What turns the file's physical values into `unit`."""

    @property
    def is_spacer(self) -> bool:
        """Labelled `-` or `.`, it only parts the chains in the recorder's own display."""
        return not self.label.strip("-.")
