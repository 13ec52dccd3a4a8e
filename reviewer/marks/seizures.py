"""Which of the clinicians' marks say that there was a seizure."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from types import MappingProxyType

from reviewer.recording.timeline import Mark, Stretch, joined

Meanings = Mapping[str, bool]
"""The texts of which a reviewer has said whether they are seizures."""
AS_WORDED: Meanings = MappingProxyType({})

# These are matched against a text as `_words` gives it.
_SEIZURE = (
    r"(?:seizures?|seiz|szs?|ictal|gtcs?|convulsions?|\w*anfall(?:sbeginn|sende)?|anfälle|crises?"
    r"|crisis?|aanval|fias|fbtcs?|(?:fn|gn|sp|cp|ab|tn|cn|tc|at|my)sz)"  # The last are TUH's kinds.
)
_DENIES = r"no|not|non|never|denies|denied|\w+n t|without|kein\w*|pas|sans|after|before"
_DISMISSES = r"pseudo|psychogenic|pnes|non ?epileptic|false|rejected|unreviewed"
_HEDGES = (
    r"possibl[ey]|poss|probabl[ey]|maybe|doubtful|questionable|query|suspect\w*|unlikely|r o|v a"
    r"|fraglich\w*|unsure|not sure"
)
# With these, a clause asks whether it was a seizure at all, or offers what else it may have been.
_WHETHER = (
    r"real|true|genuine|definite\w*|confirm\w*|epilep\w+|echt\w*|vraie?|^(?:or|vs|versus|oder|ou)"
    r"|art[ei]fa[ck]\w*|noise|electrode|muscle|emg|movements?|chewing|arousal|normal|variant"
    r"|s[yi]n[ck]op\w+|faint\w*|vasovagal|cardiac|parasomnia|nightmare|dream\w*|terror|tics?|tremor"
    r"|panic|migraine|functional|dissociative|nead|behaviou?ral|mimic|else"
)
_FILLERS = (
    r"a|an|am|i|is|it|one|this|that|was|if|but|yes|no|not|very|only|really|sure|likely|certain"
    r"|unclear|uncertain|event|episode|ja|nein|oui|non"
)
_ALARM = r"button|detect\w*"
_ENDS = r"(?:ends?|ended|ende|offset|off|stops?|stopped|over|fin)"

_NAMES_ONE = re.compile(rf"\b{_SEIZURE}\b")
# A denial counts only ahead of the seizure and in its clause: "sz, no clinical signs" is one.
_TAKES_IT_BACK = re.compile(
    rf"\b(?:{_DISMISSES})\b"
    rf"|\b(?:{_DENIES})\b(?! (?:motor|convulsive))[\w ]* {_SEIZURE}\b"
    rf"|\b(?:{_ALARM})\b.* {_SEIZURE}\b|\b{_SEIZURE}[\w ]* (?:{_ALARM})\b"
    rf"|\b(?:pre|post|inter) {_SEIZURE}\b"
    rf"|\b{_SEIZURE} (?:free|like|precautions?|medications?|meds|diary|history)\b"
)
_DOUBT = re.compile(rf"\?|\b(?:{_HEDGES})\b")
_DOUBTS_WHAT_FOLLOWS = re.compile(rf"^\?|\b(?:{_HEDGES})\b")
_DOUBTS_THE_WHOLE = re.compile(
    rf"\b(?:{_WHETHER})\b|^(?:(?:\?|{_HEDGES}|{_FILLERS})(?: |$))++$"
    rf"|\b(?:{_HEDGES}) (?:by|per|on|from|given|as|because|since|according|but)\b"
)
_ENDS_ONE = re.compile(
    rf"\b{_SEIZURE} (?:, )?{_ENDS}$|^{_ENDS} (?:\w+ ){{0,2}}{_SEIZURE}\b|anfallsende"
)
_ENDS_WITH_A_REMARK = re.compile(rf"\b{_SEIZURE} {_ENDS} ,")
_BUTTON = re.compile(r"\b(?:\w*button|(?<!iv )(?<!i v )push\w*|pb|\w*taste|bouton|patient event)\b")

INSTANT_S = 2.0  # Some recorders give every mark a sample or a second.
_LONGEST_PAIR_S = 3600.0
_SAME_SEIZURE_S = 300.0
_LONGEST_TEXT = 1000  # The time that these patterns take grows with its square.


def names_seizure(text: str, meanings: Meanings = AS_WORDED) -> bool:
    """Whether the text names a seizure, and neither denies nor doubts it."""
    if text in meanings:
        return meanings[text]
    words = _words(text)
    return bool(_NAMES_ONE.search(words)) and not (_TAKES_IT_BACK.search(words) or _doubts(words))


def is_button_press(text: str) -> bool:
    return bool(_BUTTON.search(_words(text)))


def marked_seizures(marks: Iterable[Mark], meanings: Meanings = AS_WORDED) -> list[Mark]:
    """One mark a seizure: `sz onset`, `sz spreads` and `sz end` become one that spans them."""
    seizures: list[Mark] = []
    unended = 0  # How many of the last are instants that an end may yet close.
    for mark in sorted(mark for mark in set(marks) if names_seizure(mark.text, meanings)):
        is_open = unended > 0 and mark.onset_s - seizures[-1].onset_s <= _LONGEST_PAIR_S
        if mark.duration_s > INSTANT_S:
            seizures.append(mark)
            unended = 0
        elif not _is_end(mark.text, is_open=is_open):
            follows = unended and mark.onset_s - seizures[-1].onset_s <= _SAME_SEIZURE_S
            seizures.append(mark)
            unended = unended + 1 if follows else 1
        elif is_open:
            first = seizures[-unended]
            seizures[-unended:] = [replace(first, duration_s=mark.onset_s - first.onset_s)]
            unended = 0
    return seizures


def seizure_stretches(
    marks: Iterable[Mark], duration_s: float, meanings: Meanings = AS_WORDED
) -> list[Stretch]:
    """The marked seizures within a recording. One that two people marked counts once."""
    return joined(
        (max(0.0, mark.onset_s), min(mark.end_s, duration_s))
        for mark in marked_seizures(marks, meanings)
        if mark.onset_s < duration_s and mark.end_s >= 0
    )


def without_words(marks: Sequence[Mark], meanings: Meanings) -> list[Mark]:
    """The seizures and button presses, less their own words, which may name the patient."""
    return [
        *(replace(mark, text="seizure") for mark in marked_seizures(marks, meanings)),
        *(replace(mark, text="patient button") for mark in marks if is_button_press(mark.text)),
    ]


def _doubts(words: str) -> bool:
    """Whether a doubt is about the seizure, as in `sz, real?`, and not a detail: `sz, aware?`."""
    is_ahead = True
    for clause in map(str.strip, words.split(",")):
        names_one = _NAMES_ONE.search(clause)
        if _DOUBT.search(clause) and (
            names_one
            or _DOUBTS_THE_WHOLE.search(clause)
            or (is_ahead and _DOUBTS_WHAT_FOLLOWS.search(clause))
        ):
            return True
        is_ahead = is_ahead and not names_one
    return False


def _is_end(text: str, *, is_open: bool) -> bool:
    """With no onset open, `sz stopped, lasted 2 min` is all that tells of its seizure."""
    words = _words(text).replace(" ?", "")
    return bool(_ENDS_ONE.search(words) or (is_open and _ENDS_WITH_A_REMARK.search(words)))


@lru_cache(maxsize=4096)
def _words(text: str) -> str:
    """Lower-case words with single spaces, `?` kept, and `,` for whatever ends a clause."""
    beginning = unicodedata.normalize("NFKC", text[:_LONGEST_TEXT])
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", beginning).lower()
    clauses = re.sub(r"[;:(\[\n]| [-–—] |(?<=\w\w)\. | (?=\?\w)|[)\]](?= *\?)", ",", spaced)
    return " ".join(re.findall(r"[^\W\d_]+|[?,]", clauses)).strip(" ,")
