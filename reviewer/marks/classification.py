"""Classes the text of a mark as a seizure, not a seizure, or one for the reviewer to check.

The text is first reduced to lower-case words in clauses. A *mention* is a run of words that may
name a seizure. Mentions that are denied (`no seizure`) or about something else (`seizure protocol`)
are dropped, and a text with none left is not a seizure.

A text is classed as a seizure only if it has no doubt about the seizure, and the words around a
mention are all in `vocabulary`. Every other text with a mention is one to check, so that wording
which nobody foresaw is shown to the reviewer instead of being misread.
"""

import re
import unicodedata
from collections.abc import Mapping
from enum import StrEnum
from functools import lru_cache
from types import MappingProxyType

from reviewer.marks import vocabulary as v

MarkOverrides = Mapping[str, bool]
"""A reviewer's decisions on the texts of marks: True for a seizure, and False for none."""
NO_MARK_OVERRIDES: MarkOverrides = MappingProxyType({})
"""The empty overrides, with which the vocabulary decides every text."""


class MarkClass(StrEnum):
    """The class of a mark: a seizure, not a seizure, or one that the reviewer must check."""

    SEIZURE = "seizure"
    TO_CHECK = "to check"
    NO_SEIZURE = "no seizure"


_MAX_TEXT_LENGTH = 1000  # Some patterns take time that grows with the square of the length.
_SZCORE_CODE = re.compile(r"sz_(?:foc|gen|uo)\w*")
_TERM = rf"(?:{v.SEIZURE}|{v.SEIZURE_TYPE}|{v.EVERYDAY_WORD}|{v.POSSIBLE_SEIZURE})"
_MENTION = re.compile(rf"\b(?!{v.NOT_A_TYPE}\b){_TERM}\b(?: {_TERM}\b)*+")
_SEIZURE = re.compile(rf"\b{v.SEIZURE}\b")
# These two match the rest of a mention's clause where its words leave the seizure certain.
_KNOWN_BEFORE = re.compile(rf"(?:.*\b{v.DURING} )?(?:(?:{v.QUALIFIER}|{v.LEAD_IN}|{_TERM}) )*+")
_DESCRIPTION = rf"(?: (?:{v.QUALIFIER}|{_TERM})\b)*+"
_KNOWN_AFTER = re.compile(rf"{_DESCRIPTION}(?:$| {v.CONTINUATION}\b)| {v.END}\b")
_DENIED_BEFORE = re.compile(
    rf"\b(?!non (?:motor|convulsive|clinical)){v.DENIAL_BEFORE} (?:[\w ]+ or )?"
    rf"(?:(?:{v.BETWEEN_DENIAL_AND_SEIZURE}|{_TERM}) )*+$"
)
_DENIED_AFTER = re.compile(rf"(?: (?:activity|events?))? {v.DENIAL_AFTER}(?: ,|$)")
# This matches a text that says nothing except that the event was not a seizure.
_DISMISSED = re.compile(
    rf"(?=.*\b{v.DISMISSAL}\b)(?:(?:{v.DISMISSAL}|{_TERM}|{v.QUALIFIER}|an?|had|alarm|,)(?: |$))++"
)
_DOUBT = re.compile(rf"\?|\b{v.HEDGE}\b")
_DOUBTS_WHAT_FOLLOWS = re.compile(rf"^\?|\b{v.HEDGE}\b")
_DOUBTS_WHOLE_TEXT = re.compile(
    rf"\b{v.ALTERNATIVE}\b|^(?:(?:\?|{v.HEDGE}|{v.FILLER})(?: |$))++$"
    rf"|\b{v.HEDGE} (?:by|per|on|from|given|as|because|since|according|but)\b"
)
_PLAIN_END = re.compile(rf"\b{_TERM} (?:, )?{v.END}$|^{v.END} (?:\w+ ){{0,2}}{_TERM}\b|anfallsende")
_END_WITH_REMARK = re.compile(
    rf"\b{_TERM} (?:{v.END} ,|(?!over|off\b){v.END}{_DESCRIPTION}(?:$| ,| at\b| after\b))"
)
# Normalising drops digits and signs, so these rewrites first put their meaning into words.
# The last two set a word for a seizure apart from the letters that touch it.
_REWRITES = {
    r"\d ?cps\b": " hz",
    r"\btc ?[=:]? ?\d": "time constant ",
    r"(?:\bno\.? ?|#)\d+": ",",
    r"^0 (?=[^\W\d])": "no ",
    r": 0$|\(-\)": ", none",
    r"\bin (?:19|20)\d\d\b": "years ago",
    r"\b(seizure|sz)(onset|start|offset|end)\b": r"\1 \2",
    v.UNSPACED_SEIZURE: r" \g<0> ",
}


def classify(text: str, overrides: MarkOverrides = NO_MARK_OVERRIDES) -> MarkClass:
    """Return the class of a mark's text. A reviewer's override of that text takes priority."""
    if text in overrides:
        return MarkClass.SEIZURE if overrides[text] else MarkClass.NO_SEIZURE
    return _classify_by_vocabulary(text[:_MAX_TEXT_LENGTH].strip())


def is_seizure(text: str, overrides: MarkOverrides = NO_MARK_OVERRIDES) -> bool:
    """Return whether a mark's text says without doubt that there was a seizure."""
    return classify(text, overrides) is MarkClass.SEIZURE


def is_about_seizures(title: str) -> bool:
    """Return whether a column's heading or a file's name says that its rows are seizures."""
    words = _normalise_text(title)
    return not _DOUBT.search(words) and any(
        not (_is_about_something_else(words, each) or _is_denied(words, each))
        for each in _SEIZURE.finditer(words)
    )


def is_button_press(text: str) -> bool:
    """Return whether a mark's text mentions the patient's event button."""
    return _contains(v.BUTTON, _normalise_text(text))


def is_end(text: str, *, has_onset: bool) -> bool:
    """Return whether the text of a seizure's mark says that the seizure ended.

    An end with a remark, such as `sz stopped, lasted 2 min`, counts only if `has_onset` says that
    an onset was marked before it. Otherwise that mark stands for the whole seizure.
    """
    words = _normalise_text(text).replace(" ?", "")
    return bool(_PLAIN_END.search(words) or (has_onset and _END_WITH_REMARK.search(words)))


@lru_cache(maxsize=1 << 16)
def _classify_by_vocabulary(text: str) -> MarkClass:
    if re.match(r"@[A-Z]", text):  # Programs such as Persyst begin their log entries this way.
        return MarkClass.NO_SEIZURE
    if _SZCORE_CODE.fullmatch(text):
        return MarkClass.SEIZURE
    words = _normalise_text(text)
    mentions = [m for m in _MENTION.finditer(words) if _may_be_an_event(words, m)]
    affirmed = [each for each in mentions if not _is_denied(words, each)]
    if not affirmed:
        return MarkClass.NO_SEIZURE
    if _contains(v.DISMISSAL, words):
        return MarkClass.NO_SEIZURE if _DISMISSED.fullmatch(words) else MarkClass.TO_CHECK
    # `no seizure` contradicts a seizure in the same text, but `no aura` only describes it.
    is_contradicted = any(
        re.fullmatch("seizures?|szs?", m[0]) for m in mentions if m not in affirmed
    )
    if is_contradicted or _contains(v.RETRACTION, words) or _doubts_the_seizure(words):
        return MarkClass.TO_CHECK
    if any(_is_definite(words, each) for each in affirmed):
        return MarkClass.SEIZURE
    return MarkClass.TO_CHECK


def _clause_around(words: str, mention: re.Match[str]) -> tuple[str, str]:
    """Return the words of a mention's clause that come before it, and those that come after."""
    before, after = words[: mention.start()].rpartition(",")[2], words[mention.end() :]
    return before.lstrip(), after.partition(",")[0].rstrip()


def _may_be_an_event(words: str, mention: re.Match[str]) -> bool:
    """Return whether a mention may name an event. Words such as `fit` do so in few phrases."""
    if _is_about_something_else(words, mention):
        return False
    if not re.fullmatch(v.EVERYDAY_WORD, mention[0]):
        return True
    before, after = _clause_around(words, mention)
    is_alone = words.strip(" ?,") == mention[0]
    if mention[0].startswith(("fit", "spasm")) and not after.startswith(" of"):
        is_alone |= bool(_KNOWN_BEFORE.fullmatch(before) and _KNOWN_AFTER.match(after))
    follows_verb_or_hedge = re.search(
        rf"\b(?:ha(?:d|s|ving)(?: an?| another)?|in|{v.HEDGE}) $", before
    )
    return bool(is_alone or (follows_verb_or_hedge and not after.startswith(" of")))


def _is_about_something_else(words: str, mention: re.Match[str]) -> bool:
    before, after = _clause_around(words, mention)
    if re.search(rf"\b{v.OTHER_TOPIC_BEFORE} $", before):
        return True
    # `had a seizure button pressed` lacks a comma: it tells of a seizure, not a seizure button.
    has_happened = re.search(rf"\b(?:had|having|{v.DURING})(?: an?)? $", before)
    return not has_happened and bool(re.match(rf" {v.OTHER_TOPIC_AFTER}\b", after))


def _is_denied(words: str, mention: re.Match[str]) -> bool:
    before, _ = _clause_around(words, mention)
    # `Seizures: none` is a denial, but a diary's `Seizure` may just have `none` for its comment.
    is_count = mention[0] == "seizures" and re.match(" , (?:none|nil)", words[mention.end() :])
    is_denied_after = is_count or _DENIED_AFTER.match(words, mention.end())
    return bool(is_denied_after or _DENIED_BEFORE.search(before))


def _is_definite(words: str, mention: re.Match[str]) -> bool:
    """Return whether a mention's clause states a seizure, in words of the vocabulary."""
    before, after = _clause_around(words, mention)
    if not _KNOWN_BEFORE.fullmatch(before) or _contains(v.ANOTHER_TIME, after):
        return False
    if _SEIZURE.search(mention[0]):
        # A program may have written `seizure detected`, but only a reader says how it showed.
        is_from_a_reader = after.startswith(" detected") and _contains(
            "(?:electro|sub)?(?:graphic|clinical)", before
        )
        return bool(is_from_a_reader or _KNOWN_AFTER.match(after))
    is_type = not re.fullmatch(rf"{v.POSSIBLE_SEIZURE}|status|spasms?|fitting", mention[0])
    if mention[0].startswith("fit") and not re.search(r"\ban? $", before):
        is_type &= bool(re.fullmatch(_DESCRIPTION, after))  # This excludes `fit for discharge`.
    return is_type and bool(_KNOWN_AFTER.match(after)) and not _contains(v.DURING, before)


def _doubts_the_seizure(words: str) -> bool:
    """Return whether a text doubts the seizure (`sz, real?`), not only a detail (`sz, aware?`)."""
    is_before_seizure = True
    for clause in map(str.strip, words.split(",")):
        names_seizure = _SEIZURE.search(clause) or (is_before_seizure and _MENTION.search(clause))
        if _DOUBT.search(clause) and (
            names_seizure
            or _DOUBTS_WHOLE_TEXT.search(clause)
            or (is_before_seizure and _DOUBTS_WHAT_FOLLOWS.search(clause))
        ):
            return True
        is_before_seizure = is_before_seizure and not names_seizure
    return False


def _contains(pattern: str, words: str) -> bool:
    return bool(re.search(rf"\b{pattern}\b", words))


@lru_cache(maxsize=4096)
def _normalise_text(text: str) -> str:
    """Return lower-case words with single spaces, `?` kept, and `,` for whatever ends a clause."""
    text = unicodedata.normalize("NFKC", text[:_MAX_TEXT_LENGTH])
    text = text.partition("@@")[0]  # The name of a channel follows `@@`.
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text).lower()
    for pattern, words in _REWRITES.items():
        text = re.sub(pattern, words, text)
    clauses = re.sub(r"[;:(\[\n、]| [-–—] |(?<=\w\w)\. | (?=\?\w)|[)\]](?= *\?)", ",", text)
    return " ".join(re.findall(r"[^\W\d_]+|[?,]", clauses)).strip(" ,")
