"""Classes the text of a mark as a seizure, not a seizure, or one for the reviewer to check.

A text is classed outright only where the words around its word for a seizure are known ones.
Whatever else speaks of a seizure is to check, so an unforeseen note is never misread in silence.
"""

import re
import unicodedata
from collections.abc import Mapping
from enum import StrEnum
from functools import lru_cache
from types import MappingProxyType

from reviewer.marks import vocabulary as v

MarkOverrides = Mapping[str, bool]
"""The texts of which a reviewer has said whether they are seizures."""
NO_MARK_OVERRIDES: MarkOverrides = MappingProxyType({})


class MarkClass(StrEnum):
    """What a mark says about a seizure."""

    SEIZURE = "seizure"
    TO_CHECK = "to check"
    NO_SEIZURE = "no seizure"


_LONGEST_TEXT = 1000  # The time that some patterns take grows with its square.
_SZCORE_CODE = re.compile(r"sz_(?:foc|gen|uo)\w*")
_TERM = rf"(?:{v.SEIZURE}|{v.SEIZURE_TYPE}|{v.EVERYDAY_WORD}|{v.PERHAPS_SEIZURE})"
_MENTION = re.compile(rf"\b(?!{v.NOT_A_TYPE}\b){_TERM}\b(?: {_TERM}\b)*+")
_SEIZURE = re.compile(rf"\b{v.SEIZURE}\b")
_KNOWN_BEFORE = re.compile(rf"(?:.*\b{v.DURING} )?(?:(?:{v.DESCRIBES}|{v.LEADS_UP}|{_TERM}) )*+")
_DESCRIPTION = rf"(?: (?:{v.DESCRIBES}|{_TERM})\b)*+"
_KNOWN_AFTER = re.compile(rf"{_DESCRIPTION}(?:$| {v.FOLLOWS}\b)| {v.ENDS}\b")
_DENIED_BEFORE = re.compile(
    rf"\b(?!non (?:motor|convulsive|clinical)){v.DENIES} (?:[\w ]+ or )?"
    rf"(?:(?:{v.BETWEEN_DENIAL_AND_SEIZURE}|{_TERM}) )*+$"
)
_DENIED_AFTER = re.compile(rf"(?: (?:activity|events?))? {v.DENIES_AFTERWARDS}(?: ,|$)")
_DISMISSED = re.compile(
    rf"(?=.*\b{v.DISMISSES}\b)(?:(?:{v.DISMISSES}|{_TERM}|{v.DESCRIBES}|an?|had|alarm|,)(?: |$))++"
)
_DOUBT = re.compile(rf"\?|\b{v.HEDGES}\b")
_DOUBTS_WHAT_FOLLOWS = re.compile(rf"^\?|\b{v.HEDGES}\b")
_DOUBTS_THE_WHOLE = re.compile(
    rf"\b{v.ALTERNATIVES}\b|^(?:(?:\?|{v.HEDGES}|{v.FILLERS})(?: |$))++$"
    rf"|\b{v.HEDGES} (?:by|per|on|from|given|as|because|since|according|but)\b"
)
_ENDS_ONE = re.compile(
    rf"\b{_TERM} (?:, )?{v.ENDS}$|^{v.ENDS} (?:\w+ ){{0,2}}{_TERM}\b|anfallsende"
)
_ENDS_WITH_A_REMARK = re.compile(
    rf"\b{_TERM} (?:{v.ENDS} ,|(?!over|off\b){v.ENDS}{_DESCRIPTION}(?:$| ,| at\b| after\b))"
)
# What digits and signs mean is put into words, before they are dropped.
_IN_WORDS = {
    r"\d ?cps\b": " hz",
    r"\btc ?[=:]? ?\d": "time constant ",
    r"(?:\bno\.? ?|#)\d+": ",",
    r"^0 (?=[^\W\d])": "no ",
    r": 0$|\(-\)": ", none",
    r"\bin (?:19|20)\d\d\b": "years ago",
    r"\b(seizure|sz)(onset|start|offset|end)\b": r"\1 \2",
    v.UNSPACED_SEIZURE: r" \g<0> ",
}


def classify(text: str, meanings: MarkOverrides = NO_MARK_OVERRIDES) -> MarkClass:
    """Return the class of a mark's text. What a reviewer has said of that text decides first."""
    if text in meanings:
        return MarkClass.SEIZURE if meanings[text] else MarkClass.NO_SEIZURE
    return _classify_as_worded(text[:_LONGEST_TEXT].strip())


def is_seizure(text: str, meanings: MarkOverrides = NO_MARK_OVERRIDES) -> bool:
    """Return whether a mark's text says outright that there was a seizure."""
    return classify(text, meanings) is MarkClass.SEIZURE


def is_about_seizures(title: str) -> bool:
    """Return whether a column's heading or a file's name says that its rows are seizures."""
    words = _words(title)
    return not _DOUBT.search(words) and any(
        not (_is_about_something_else(words, each) or _is_denied(words, each))
        for each in _SEIZURE.finditer(words)
    )


def is_button_press(text: str) -> bool:
    """Return whether a mark's text tells of the patient's event button."""
    return _has(v.BUTTON, _words(text))


def is_end(text: str, *, has_onset: bool) -> bool:
    """Return whether a seizure's mark is that of its end.

    Where no onset is marked, `sz stopped, lasted 2 min` stands for the whole seizure instead.
    """
    words = _words(text).replace(" ?", "")
    return bool(_ENDS_ONE.search(words) or (has_onset and _ENDS_WITH_A_REMARK.search(words)))


@lru_cache(maxsize=1 << 16)
def _classify_as_worded(text: str) -> MarkClass:
    if re.match(r"@[A-Z]", text):  # Persyst and its kin begin their log entries so.
        return MarkClass.NO_SEIZURE
    if _SZCORE_CODE.fullmatch(text):
        return MarkClass.SEIZURE
    words = _words(text)
    mentions = [m for m in _MENTION.finditer(words) if _may_be_an_event(words, m)]
    stated = [each for each in mentions if not _is_denied(words, each)]
    if not stated:
        return MarkClass.NO_SEIZURE
    if _has(v.DISMISSES, words):
        return MarkClass.NO_SEIZURE if _DISMISSED.fullmatch(words) else MarkClass.TO_CHECK
    # `no seizure` contradicts a seizure in the same text, where `no aura` only describes it.
    is_contradicted = any(re.fullmatch("seizures?|szs?", m[0]) for m in mentions if m not in stated)
    if is_contradicted or _has(v.TAKES_BACK, words) or _doubts(words):
        return MarkClass.TO_CHECK
    is_sure = any(_is_outright(words, each) for each in stated)
    return MarkClass.SEIZURE if is_sure else MarkClass.TO_CHECK


def _clause_around(words: str, mention: re.Match[str]) -> tuple[str, str]:
    """Return the words of a mention's clause that come before it, and those that come after."""
    before, after = words[: mention.start()].rpartition(",")[2], words[mention.end() :]
    return before.lstrip(), after.partition(",")[0].rstrip()


def _may_be_an_event(words: str, mention: re.Match[str]) -> bool:
    if _is_about_something_else(words, mention):
        return False
    if not re.fullmatch(v.EVERYDAY_WORD, mention[0]):
        return True
    before, after = _clause_around(words, mention)
    is_alone = words.strip(" ?,") == mention[0]
    if mention[0].startswith(("fit", "spasm")) and not after.startswith(" of"):
        is_alone |= bool(_KNOWN_BEFORE.fullmatch(before) and _KNOWN_AFTER.match(after))
    is_had = re.search(rf"\b(?:ha(?:d|s|ving)(?: an?| another)?|in|{v.HEDGES}) $", before)
    return bool(is_alone or (is_had and not after.startswith(" of")))


def _is_about_something_else(words: str, mention: re.Match[str]) -> bool:
    before, after = _clause_around(words, mention)
    if re.search(rf"\b{v.NO_EVENT_BEFORE} $", before):
        return True
    # In `had a seizure button pressed`, a comma is missing.
    has_happened = re.search(rf"\b(?:had|having|{v.DURING})(?: an?)? $", before)
    return not has_happened and bool(re.match(rf" {v.NO_EVENT_AFTER}\b", after))


def _is_denied(words: str, mention: re.Match[str]) -> bool:
    before, _ = _clause_around(words, mention)
    # `Seizures: none` is a denial, but a diary's `Seizure` may just have `none` for its comment.
    is_count = mention[0] == "seizures" and re.match(" , (?:none|nil)", words[mention.end() :])
    is_denied_after = is_count or _DENIED_AFTER.match(words, mention.end())
    return bool(is_denied_after or _DENIED_BEFORE.search(before))


def _is_outright(words: str, mention: re.Match[str]) -> bool:
    before, after = _clause_around(words, mention)
    if not _KNOWN_BEFORE.fullmatch(before) or _has(v.ANOTHER_TIME, after):
        return False
    if _SEIZURE.search(mention[0]):
        # A program may have written `seizure detected`, but only a reader says how it showed.
        is_read = after.startswith(" detected") and _has(
            "(?:electro|sub)?(?:graphic|clinical)", before
        )
        return bool(is_read or _KNOWN_AFTER.match(after))
    is_type = not re.fullmatch(rf"{v.PERHAPS_SEIZURE}|status|spasms?|fitting", mention[0])
    if mention[0].startswith("fit") and not re.search(r"\ban? $", before):
        is_type &= bool(re.fullmatch(_DESCRIPTION, after))  # `fit for discharge` is none.
    return is_type and bool(_KNOWN_AFTER.match(after)) and not _has(v.DURING, before)


def _doubts(words: str) -> bool:
    """Whether a doubt is about the seizure, as in `sz, real?`, and not a detail: `sz, aware?`."""
    is_ahead = True
    for clause in map(str.strip, words.split(",")):
        names_one = _SEIZURE.search(clause) or (is_ahead and _MENTION.search(clause))
        if _DOUBT.search(clause) and (
            names_one
            or _DOUBTS_THE_WHOLE.search(clause)
            or (is_ahead and _DOUBTS_WHAT_FOLLOWS.search(clause))
        ):
            return True
        is_ahead = is_ahead and not names_one
    return False


def _has(pattern: str, words: str) -> bool:
    return bool(re.search(rf"\b{pattern}\b", words))


@lru_cache(maxsize=4096)
def _words(text: str) -> str:
    """Return lower-case words with single spaces, `?` kept, and `,` for whatever ends a clause."""
    text = unicodedata.normalize("NFKC", text[:_LONGEST_TEXT]).partition("@@")[0]  # A channel.
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text).lower()
    for pattern, words in _IN_WORDS.items():
        text = re.sub(pattern, words, text)
    clauses = re.sub(r"[;:(\[\n、]| [-–—] |(?<=\w\w)\. | (?=\?\w)|[)\]](?= *\?)", ",", text)
    return " ".join(re.findall(r"[^\W\d_]+|[?,]", clauses)).strip(" ,")
