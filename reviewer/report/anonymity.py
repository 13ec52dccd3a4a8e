"""Taking the patient's identity and the dates out of what a report is made from."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import replace

from reviewer.marks.seizures import without_words
from reviewer.recording.patient import Patient
from reviewer.review.details import Details
from reviewer.review.snapshot import Snapshot

REMOVED = "[…]"

_NO_NAME = {"x", "no", "name", "patient", "unknown", "anonymous", "eeg", "of", "the", "and"}
_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)\b\.?"
)
_DAY = r"\d{1,2}(?:st|nd|rd|th|\.)?"
_DATE = re.compile(
    r"\b(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}"
    rf"|{_DAY}[ -]?(?:of )?{_MONTH}(?:[ ,-]*\d{{4}})?"
    rf"|{_MONTH} (?:{_DAY},? )?\d{{4}}|{_MONTH} {_DAY}(?!\d))",
    re.IGNORECASE,
)
_WORD = re.compile(r"[^\W_]+")


def anonymised(snapshot: Snapshot, details: Details) -> tuple[Snapshot, Details]:
    """The marks lose their words; what the physician wrote loses the names and dates we know."""
    scrub = _scrubber(snapshot, details)
    return replace(
        snapshot,
        marks=sorted(without_words(snapshot.marks, snapshot.meanings)),
        meanings={},
        kept=[replace(f, note=scrub(f.note), reason=scrub(f.reason)) for f in snapshot.kept],
        failure=snapshot.failure and "Its reason is left out, since it may name the file.",
    ), Details(
        Patient(),
        "",
        indication=scrub(details.indication),
        medication=scrub(details.medication),
        impression=scrub(details.impression),
        reviewer=details.reviewer,
    )


def _scrubber(snapshot: Snapshot, details: Details) -> Callable[[str], str]:
    recording = snapshot.recording
    patients = (recording.patient, details.patient or Patient())
    names = {_bare(word) for each in patients for word in _WORD.findall(_joined(each.name))}
    names = {name for name in names - _NO_NAME if len(name) > 1}
    codes = {
        *(text for each in patients for text in (each.code, each.born)),
        *(path.stem for path in recording.files),
        recording.stem,
        recording.study_code,
        details.study_code or "",
    }
    wholes = sorted((code for code in codes if len(code.strip()) > 2), key=len, reverse=True)
    whole = re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, wholes)) or '$^'})(?!\w)", re.I)

    def scrub(text: str) -> str:
        text = _DATE.sub(REMOVED, whole.sub(REMOVED, _joined(text))) if text else ""
        return _WORD.sub(lambda word: REMOVED if _bare(word[0]) in names else word[0], text)

    return scrub


def _joined(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _bare(word: str) -> str:
    """A header, which is ASCII, has `Muller` for the `Müller` of a note."""
    letters = unicodedata.normalize("NFKD", word.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
