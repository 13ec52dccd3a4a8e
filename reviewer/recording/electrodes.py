"""Knows the electrodes: their names, sides and positions, and how signal labels spell them."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum


class SignalKind(StrEnum):
    """The kind of activity that a signal records."""

    EEG = "eeg"
    ECG = "ecg"
    EOG = "eog"
    EMG = "emg"
    OTHER = "other"


class Side(StrEnum):
    """A side of the head. `MIDDLE` also stands for both sides, and for an unknown side."""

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
        """The hemisphere of the lead, or `MIDDLE` if it lies on the midline or crosses it."""
        sides = {side_of(self.electrode), side_of(self.reference)} - {Side.MIDDLE}
        return sides.pop() if len(sides) == 1 else Side.MIDDLE


Point = tuple[float, float]
"""A position on a head seen from above, nose up: the distances to the right and to the front.

The ring through Fpz, T8, Oz and T7 has a radius of 1.
"""

COMMON_REFERENCE = "REF"
"""The name of the recorder's own reference, which is assumed where a label names no other."""

HEAD_RADIUS = 1.17
"""The radius of the head's outline in a drawing, in the units of `Point`."""
NOSE = ((-0.16, 1.1), (0.0, HEAD_RADIUS + 0.15), (0.16, 1.1))
"""The three points of the nose in a drawing of the head."""

# These are the rows of the 10-10 system, then the ear, mastoid, sphenoidal and cheek electrodes.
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
    "Sp": "1 2",
    "Zy": "1 2",
}
_ELECTRODES = {
    f"{row}{place}".upper(): f"{row}{place}"
    for row, places in _ROWS.items()
    for place in places.split()
} | {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_MISTYPED = {"01": "O1", "02": "O2"}

# Each row has a position on the midline, and an angle from the nose at which it meets the ring.
_ROW_POSITIONS = {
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
# An electrode outside those rows is given the position of a 10-10 electrode near it.
_PLACED_AT = {"T1": "FT9", "T2": "FT10", "A1": "T9", "A2": "T10", "M1": "TP9", "M2": "TP10"}
_STEPS_TO_RING = 4  # For example, the steps from Fz lead to F1, F3, F5 and F7.

_KIND_WORDS = {
    SignalKind.ECG: re.compile(r"E[CK]G"),
    SignalKind.EOG: re.compile(r"EOG|\b[LR]OC\b"),
    SignalKind.EMG: re.compile(r"EMG|\bCHIN"),
    SignalKind.OTHER: re.compile(r"PHOT|RESP|PULSE|S[PA]O2|TRIG|EVENT|MARK|STATUS|\$"),
}
_TYPE_PREFIX = re.compile(r"^(EEG|POL)")
_REFERENCES = ("REF", "LE", "AV", "AVE", "AVG", "CAR", "G2", "AA", "A1A2")
# These labels are EEG from places with no 10-10 name: behind or in the ear, or of the 10-5 system.
_OTHER_EEG = re.compile(
    r"(?<![A-Z])BTE|^CROSS ?TOP|^PG[12]\b"
    r"|\b(BEHIND|IN)[ _-](THE[ _-])?EAR\b|^EAR[ _-]?(EEG|L|R|LEFT|RIGHT)\b"
    r"|^((AFP|AFF|FFC|FFT|FCC|FTT|CCP|TTP|CPP|TPP|PPO|POO|OI)(\d\d?H?|Z)|CB[12])\b"
)
# Russian recorders spell labels with Cyrillic letters that look like Latin ones.
_CYRILLIC_TO_LATIN = str.maketrans("\u0410\u0421\u041c\u041e\u0420\u0422", "ACMOPT")
_RUSSIAN_TERMS = {"ЭЭГ": "EEG", "ЭКГ": "ECG", "ЭОГ": "EOG", "ЭМГ": "EMG"}
# No scalp electrode has the number 13, so `C13` reveals a numbered bank, such as C1 to C32.
_BANK_MEMBER = re.compile(r"([A-Z]+)13")


def electrode_named(name: str) -> str | None:
    """Return the 10-10 name for a spelling such as `fp1` or `T3`, or None if it is no electrode."""
    return (_ELECTRODES | _MISTYPED).get(name.strip().upper())


def side_of(electrode: str) -> Side:
    """Return the side of an electrode with this 10-10 name: left if odd, and right if even.

    The side is `MIDDLE` for a midline electrode, and for a name that is no electrode.
    """
    if electrode not in _ELECTRODES.values() or electrode.endswith("z"):
        return Side.MIDDLE
    return Side.LEFT if int(electrode[-1]) % 2 else Side.RIGHT


def side_in_label(label: str) -> Side:
    """Return the side that a label spells out, as `BTEleft` does; `MIDDLE` if it names none."""
    words = re.findall("left|right", label.lower())
    if re.search("(?i)bte|ear", label):  # In other labels, a lone R may mean "reference".
        letters = re.findall("(?<![a-z])[lr](?![a-z])", label.lower())
        words += ["left" if letter == "l" else "right" for letter in letters]
    sides = set(map(Side, words))
    return sides.pop() if len(sides) == 1 else Side.MIDDLE


def mirror_electrode(electrode: str) -> str:
    """Return the electrode at the same place on the other side of the head."""
    shift = {Side.LEFT: 1, Side.RIGHT: -1, Side.MIDDLE: 0}[side_of(electrode)]
    return re.sub(r"\d+", lambda number: str(int(number[0]) + shift), electrode)


def position(electrode: str) -> Point | None:
    """Return the position of an electrode with this 10-10 name, or None if it is unknown."""
    parts = re.fullmatch(r"(\D+?)(z|\d+)", _PLACED_AT.get(electrode, electrode))
    if not parts or parts[1] not in _ROW_POSITIONS:
        return None
    midline, angle = _ROW_POSITIONS[parts[1]]
    if parts[2] == "z":
        return 0.0, midline
    number = int(parts[2])
    share = 1.0 if abs(midline) == 1 else (number + 1) // 2 / _STEPS_TO_RING
    side = -1 if number % 2 else 1
    ring_x, ring_y = math.sin(math.radians(angle)), math.cos(math.radians(angle))
    return side * share * ring_x, midline + share**2 * (ring_y - midline)


def electrode_positions(channel: str) -> list[Point]:
    """Return the known positions of the electrodes in a channel's name, such as `Fp1-F7`."""
    return [point for name in channel.split("-") if (point := position(name))]


def recognise_labels(labels: Sequence[str]) -> list[tuple[SignalKind, Lead | None]]:
    """Return the kind and the lead of each of a file's signals, from their labels.

    The lead is None unless the signal is EEG from a known place. The labels are read together,
    because `C3` is not the scalp electrode if it is one contact in a numbered bank, as on
    high-density caps and intracranial grids.
    """
    labels = list(map(_normalise_label, labels))
    words = [_split_label(label) for label in labels]
    # A zero stands for the letter O only beside other electrodes: `EEG 01` may be a number.
    first_words = {each[0] for each in words if each}
    if "03" not in first_words and any(word in _ELECTRODES for each in words for word in each):
        words = [[_MISTYPED.get(word, word) for word in each] for each in words]
    banks = {member[1] for member in map(_BANK_MEMBER.fullmatch, first_words) if member}
    return [_recognise_label(label, each, banks) for label, each in zip(labels, words, strict=True)]


def _normalise_label(label: str) -> str:
    """Return a label in upper case, with Cyrillic terms and look-alike letters made Latin."""
    upper = unicodedata.normalize("NFKC", label).strip().upper()
    translated = re.sub("|".join(_RUSSIAN_TERMS), lambda word: _RUSSIAN_TERMS[word[0]], upper)
    return translated.translate(_CYRILLIC_TO_LATIN)


def _split_label(label: str) -> list[str]:
    """Split a normalised label into words, without a prefix such as `EEG`."""
    words = re.findall(r"[A-Z0-9]+", _TYPE_PREFIX.sub("", label))
    return [*_split_off_reference(words[0]), *words[1:]] if words else []


def _split_off_reference(word: str) -> tuple[str, ...]:
    """Split an electrode from a reference that follows it directly, as in `FP1A1`."""
    if word in _ELECTRODES:
        return (word,)
    for length in (4, 3, 2):
        electrode, reference = word[:length], word[length:]
        if electrode in _ELECTRODES and (reference in _ELECTRODES or reference in _REFERENCES):
            return electrode, reference
    return (word,)


def _recognise_label(
    label: str, words: list[str], banks: set[str]
) -> tuple[SignalKind, Lead | None]:
    for kind, pattern in _KIND_WORDS.items():
        if pattern.search(label):
            return kind, None
    if not words or words[0] not in _ELECTRODES:
        is_eeg = label.startswith("EEG") or _OTHER_EEG.search(label)
        return SignalKind.EEG if is_eeg else SignalKind.OTHER, None
    if any(re.fullmatch(rf"{bank}\d+", words[0]) for bank in banks):
        return SignalKind.EEG, None
    # A trailing number only tells two signals of one name apart, as in `T8-P8-1`.
    references = [
        _ELECTRODES.get(word, word)
        for word in words[1:]
        if word in _ELECTRODES or not word.isdigit()
    ]
    return SignalKind.EEG, Lead(_ELECTRODES[words[0]], "+".join(references) or COMMON_REFERENCE)
