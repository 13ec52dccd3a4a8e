"""A signal as a file stores it.

The arrays that pick among windows and channels.

Recognises the units of voltage, however a recorder spelled or encoded them.
"""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.recording.electrodes import Lead, SignalKind
from reviewer.recording.text import WESTERN, decode

Samples = NDArray[np.float64]
Samples32 = NDArray[np.float32]

CUT_OFF = "The file is cut off:"
MICROVOLTS = "µV"
MOST_UV = 1e7  # No amplifier gives 10 V, and the fourth power of much more would overflow.


@dataclass(frozen=True)
class Signal:
    index: int
    """Its place among the recording's signals; labels need not be unique."""
    label: str
    kind: SignalKind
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


Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]


MICROVOLTS_IN = {"nV": 1e-3, "uV": 1.0, "mV": 1e3, "V": 1e6}
"""The size of each unit, by its plain spelling."""

_SPELLINGS = {
    "nV": ("nV", "nanoV", "нВ"),
    "uV": ("uV", "µV", "μV", "microV", "mikroV", "mcV", "mkV", "мкВ", "微伏"),
    "mV": ("mV", "milliV", "мВ", "毫伏"),
    "V": ("V",),
}
_CODE_PAGES = ("utf-8", "cp437", "cp866", "cp932", "cp949", "cp1251", "cp1253", "big5", "gbk")
_LOST_MICRO = re.compile(r"[^a-z\d]{1,3}v")  # Such as `.V` or `?V`.


def voltage_unit(text: str) -> str:
    """Return `nV`, `uV`, `mV` or `V` for any spelling of them, and "" for any other unit."""
    return _UNITS.get(_plain(text), "")


def may_be_microvolts(text: str) -> bool:
    """Return whether a unit is blank, or looks like µV after an export has lost the µ."""
    return not _plain(text) or bool(_LOST_MICRO.fullmatch(_plain(text)))


def _plain(text: str) -> str:
    return re.sub(r"[\s\[\]()]|olts?$", "", text.lower())


def _as_they_may_be_read(spelling: str) -> set[str]:
    """A header does not name its code page, so a unit may arrive as other letters."""
    texts = {spelling, spelling.encode().decode(WESTERN, "replace")}
    for code_page in _CODE_PAGES:
        with suppress(UnicodeEncodeError):
            texts.add(decode(spelling.encode(code_page)))
    return set(map(_plain, texts))


_UNITS = {
    text: unit
    for unit, spellings in _SPELLINGS.items()
    for spelling in spellings
    for text in _as_they_may_be_read(spelling)
}
