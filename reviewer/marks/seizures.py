"""Which of the clinicians' marks say that there was a seizure."""

import re
from collections.abc import Iterable
from dataclasses import replace

from reviewer.recording.timeline import Mark, Stretch, joined


def _any_word(words: str) -> re.Pattern[str]:
    """Digits and underscores end a word here, as in `sz2` and `sz_foc_ia`."""
    return re.compile(rf"(?<![^\W\d_])({'|'.join(words.split())})(?![^\W\d_])", re.IGNORECASE)


_SEIZURE = _any_word(
    r"seizures? seiz szs? ictal gtcs? convulsions? \w*anfall anfälle crises? crisis? aanval"
)
_NOT_ONE = _any_word(
    "no not non without free keine? pas sans pre post inter after before pseudo psychogenic pnes "
    r"possibl[ey] poss probabl[ey] maybe doubtful questionable query suspect\w* unlikely r/o "
    r"fraglich\w* button detect\w* false rejected unsure unreviewed"
)
_END = _any_word("ends? ended ende offset off stops? over fin")
_BUTTON = _any_word(r"\w*button push\w* pb \w*taste bouton patient.?event")
_LONGEST_PAIR_S = 3600.0


def names_seizure(text: str) -> bool:
    """Whether the text names a seizure, and neither denies nor doubts it."""
    return bool(_SEIZURE.search(text)) and not _NOT_ONE.search(text) and "?" not in text


def marked_seizures(marks: Iterable[Mark]) -> list[Mark]:
    """One mark a seizure: `sz onset` and a later `sz end` become one that spans them."""
    seizures: list[Mark] = []
    for mark in sorted(mark for mark in set(marks) if names_seizure(mark.text)):
        if mark.duration_s or not _END.search(mark.text):
            seizures.append(mark)
        elif seizures and not seizures[-1].duration_s:
            length_s = mark.onset_s - seizures[-1].onset_s
            if length_s <= _LONGEST_PAIR_S:
                seizures[-1] = replace(seizures[-1], duration_s=length_s)
    return seizures


def seizure_stretches(marks: Iterable[Mark], duration_s: float) -> list[Stretch]:
    """The marked seizures within a recording. One that two people marked counts once."""
    return joined(
        (max(0.0, mark.onset_s), min(mark.end_s, duration_s))
        for mark in marked_seizures(marks)
        if mark.onset_s < duration_s and mark.end_s >= 0
    )


def is_button_press(text: str) -> bool:
    return bool(_BUTTON.search(text))
