"""What a signal's label says: its kind, and the electrodes that it lies between."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum


class Kind(StrEnum):
    EEG = "eeg"
    ECG = "ecg"
    EOG = "eog"
    EMG = "emg"
    OTHER = "other"


class Side(StrEnum):
    LEFT = "left"
    RIGHT = "right"
    MIDDLE = "middle"


@dataclass(frozen=True)
class Lead:
    """The voltage of one electrode against another electrode, or against a named reference."""

    electrode: str
    reference: str

    def __str__(self) -> str:
        return f"{self.electrode}-{self.reference}"

    @property
    def side(self) -> Side:
        """The hemisphere that it looks at; `MIDDLE` where it lies on the midline or crosses it."""
        sides = {side_of(self.electrode), side_of(self.reference)} - {Side.MIDDLE}
        return sides.pop() if len(sides) == 1 else Side.MIDDLE


COMMON_REFERENCE = "REF"

# The 10-10 system row by row, then the ears, the mastoids and the anterior temporal electrodes.
_ROWS = {
    "N": "z",
    "Fp": "z 1 2",
    "AF": "z 1 2 3 4 5 6 7 8 9 10",
    "F": "z 1 2 3 4 5 6 7 8 9 10",
    "FC": "z 1 2 3 4 5 6",
    "FT": "7 8 9 10",
    "C": "z 1 2 3 4 5 6",
    "T": "1 2 7 8 9 10",
    "CP": "z 1 2 3 4 5 6",
    "TP": "7 8 9 10",
    "P": "z 1 2 3 4 5 6 7 8 9 10",
    "PO": "z 1 2 3 4 5 6 7 8 9 10",
    "O": "z 1 2 9 10",
    "I": "z 1 2",
    "A": "1 2",
    "M": "1 2",
}
_ELECTRODES = {
    f"{row}{place}".upper(): f"{row}{place}"
    for row, places in _ROWS.items()
    for place in places.split()
} | {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8", "01": "O1", "02": "O2"}

_KIND_WORDS = {
    Kind.ECG: re.compile(r"E[CK]G"),
    Kind.EOG: re.compile(r"EOG|\b[LR]OC\b"),
    Kind.EMG: re.compile(r"EMG|\bCHIN"),
    Kind.OTHER: re.compile(r"PHOT|RESP|PULSE|S[PA]O2|TRIG|EVENT|MARK|STATUS|\$"),
}
_TYPE_PREFIX = re.compile(r"^(EEG|POL)")
# A label that no scalp electrode has and a numbered bank does: `C13` (of C1 to C32), or `03`.
_BANK_MEMBER = re.compile(r"([A-Z]+)13|(0)3")


def electrode_named(name: str) -> str | None:
    """The electrode's 10-10 name, from any spelling of it."""
    return _ELECTRODES.get(name.strip().upper())


def side_of(electrode: str) -> Side:
    """Odd numbers lie on the left, and even ones on the right."""
    if electrode not in _ELECTRODES.values() or electrode.endswith("z"):
        return Side.MIDDLE
    return Side.LEFT if int(electrode[-1]) % 2 else Side.RIGHT


def mirrored(electrode: str) -> str:
    """The electrode at the same place on the other side."""
    shift = {Side.LEFT: 1, Side.RIGHT: -1, Side.MIDDLE: 0}[side_of(electrode)]
    return re.sub(r"\d+", lambda number: str(int(number[0]) + shift), electrode)


def recognise(labels: Sequence[str]) -> list[tuple[Kind, Lead | None]]:
    """The kind of each of a file's signals, and its lead where it is EEG from a known place.

    The labels are read together because `C3` is no place on the scalp where it is one contact in a
    numbered bank, as high-density caps and intracranial grids have them.
    """
    words = [_words(label) for label in labels]
    members = (_BANK_MEMBER.fullmatch(each[0]) for each in words if each)
    banks = {member[1] or member[2] for member in members if member}
    return [_recognise(label, each, banks) for label, each in zip(labels, words, strict=True)]


def _words(label: str) -> list[str]:
    return re.findall(r"[A-Z0-9]+", _TYPE_PREFIX.sub("", label.strip().upper()))


def _recognise(label: str, words: list[str], banks: set[str]) -> tuple[Kind, Lead | None]:
    for kind, pattern in _KIND_WORDS.items():
        if pattern.search(label.upper()):
            return kind, None
    if not words or words[0] not in _ELECTRODES:
        return Kind.EEG if label.upper().startswith("EEG") else Kind.OTHER, None
    if any(re.fullmatch(rf"{bank}\d+", words[0]) for bank in banks):
        return Kind.EEG, None
    # A trailing number only tells two signals of one name apart, as in `T8-P8-1`.
    references = [
        _ELECTRODES.get(word, word)
        for word in words[1:]
        if word in _ELECTRODES or not word.isdigit()
    ]
    return Kind.EEG, Lead(_ELECTRODES[words[0]], "+".join(references) or COMMON_REFERENCE)
