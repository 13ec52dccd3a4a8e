"""Describes a recorded signal: its properties, its unit, and the arrays that hold its samples."""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.recording.electrodes import Lead, SignalKind
from reviewer.recording.text import WESTERN_CODE_PAGE, decode

Samples = NDArray[np.float64]
"""An array of samples, or of values computed from them, in double precision."""
Samples32 = NDArray[np.float32]
"""An array of samples, or of values computed from them, in single precision."""
Mask = NDArray[np.bool_]
"""A boolean array that selects items, such as windows or channels."""
Indices = NDArray[np.intp]
"""An array of the indices of items, such as windows or channels."""

CUT_OFF_WARNING = "The file is cut off:"
"""The start of a reader's warning that samples are missing. The report looks for these words."""

MICROVOLTS = "µV"
"""The unit in which every voltage is read."""
MICROVOLTS_IN = {"nV": 1e-3, "uV": 1.0, "mV": 1e3, "V": 1e6}
"""The number of microvolts in each unit of voltage, by the unit's ASCII spelling."""
MAX_UV = 1e7
"""The largest voltage that is read in single precision.

No amplifier gives 10 V, and the fourth power of a much larger value would overflow.
"""

_SPELLINGS = {
    "nV": ("nV", "nanoV", "нВ"),
    "uV": ("uV", "µV", "μV", "microV", "mikroV", "mcV", "mkV", "мкВ", "微伏"),
    "mV": ("mV", "milliV", "мВ", "毫伏"),
    "V": ("V",),
}
_CODE_PAGES = ("utf-8", "cp437", "cp866", "cp932", "cp949", "cp1251", "cp1253", "big5", "gbk")
_LOST_MICRO = re.compile(r"[^a-z\d]{1,3}v")  # This matches a damaged µV, such as `.V` or `?V`.


@dataclass(frozen=True)
class Signal:
    """The description of one signal in a recording. It holds no samples."""

    index: int
    """The signal's position among the recording's signals, whose labels need not be unique."""
    label: str
    kind: SignalKind
    rate_hz: float
    unit: str
    """The unit of its samples as they are read: `MICROVOLTS` for every voltage."""
    lead: Lead | None = None
    """The electrode and its reference, or None unless the signal is EEG from a known place."""
    usable: bool = True
    """False if the signal cannot be read, as when it has an empty range or no samples."""
    file_label: str = ""
    """The label in the file, which differs from `label` where a user has corrected it."""
    file_unit: str = ""
    """The unit as the file spells it."""
    scale: float = 1.0
    """The factor that converts the file's physical values to `unit`."""

    @property
    def is_spacer(self) -> bool:
        """True for a dummy signal, labelled `-` or `.`, that separates chains on the recorder."""
        return not self.label.strip("-.")


def voltage_unit(text: str) -> str:
    """Return `nV`, `uV`, `mV` or `V` for any spelling of them, and "" for any other unit."""
    return _UNIT_BY_SPELLING.get(_normalise_unit(text), "")


def may_be_microvolts(text: str) -> bool:
    """Return whether a unit is blank, or looks like µV after an export has lost the µ."""
    return not _normalise_unit(text) or bool(_LOST_MICRO.fullmatch(_normalise_unit(text)))


def _normalise_unit(text: str) -> str:
    """Return a unit in lower case, without spaces or brackets, and with "volts" as "v"."""
    return re.sub(r"[\s\[\]()]|olts?$", "", text.lower())


def _possible_decodings(spelling: str) -> set[str]:
    """Return the normalised texts that a unit's spelling can turn into when it is decoded.

    A header does not name its code page, so a unit may be decoded as other letters.
    """
    texts = {spelling, spelling.encode().decode(WESTERN_CODE_PAGE, "replace")}
    for code_page in _CODE_PAGES:
        with suppress(UnicodeEncodeError):
            texts.add(decode(spelling.encode(code_page)))
    return set(map(_normalise_unit, texts))


_UNIT_BY_SPELLING = {
    text: unit
    for unit, spellings in _SPELLINGS.items()
    for spelling in spellings
    for text in _possible_decodings(spelling)
}
