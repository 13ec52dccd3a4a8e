"""Taking the patient's identity and the dates out of what a report is made from."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import replace

from reviewer.marks.seizures import anonymise_marks
from reviewer.recording.recording import Patient
from reviewer.review.contents import ReportDetails
from reviewer.review.snapshot import StudySnapshot

REMOVED = "[…]"

_NO_NAME = {"x", "no", "name", "patient", "unknown", "anonymous", "eeg", "of", "the", "and"}
_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|(?-i:May|MAY)|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)(?![^\W\d_])"
)
_D, _M, _YEAR = r"(?:[0-2]?[1-9]|[123]0|31)", r"(?:0?[1-9]|1[0-2])", r"(?:19|20)\d\d"
_DAY = rf"{_D}(?:st|nd|rd|th|\.)?"
_DATES = (
    rf"{_YEAR}[-/.](?:{_M}|{_MONTH})[-/.]{_D}",
    rf"{_YEAR}[01]\d[0-3]\d",
    rf"(?:{_D}[-/.]{_M}|{_M}[-/.]{_D})[-/.](?:{_YEAR}|\d\d)",
    r"[0-3]\d\.[01]\d\.",
    rf"{_DAY}[ -]?(?:of )?{_MONTH}(?:[ ,-]*{_YEAR}|-?\d\d)?",
    rf"{_MONTH}\.? (?:(?:{_DAY},? )?{_YEAR}|{_DAY})",
)
# "Seizure 2 may be" and "10-10-20 mg" are no dates.
_DATE = re.compile(rf"(?<![^\W_])(?:{'|'.join(_DATES)})(?!\d| ?(?:mg|ml|hz)\b)", re.IGNORECASE)
_SPELLINGS = {"ø": "o", "ł": "l", "đ": "d", "æ": "a", "ae": "a", "oe": "o", "ue": "u"}
_WORD = re.compile(r"[^\W_]+")


def anonymise(
    snapshot: StudySnapshot, details: ReportDetails
) -> tuple[StudySnapshot, ReportDetails]:
    """The marks lose their words; what the physician wrote loses the names and dates we know."""
    scrub = _scrubber(snapshot, details)
    return replace(
        snapshot,
        marks=sorted(anonymise_marks(snapshot.marks, snapshot.meanings)),
        meanings={},
        saved_findings=[
            replace(f, note=scrub(f.note), reason=scrub(f.reason)) for f in snapshot.saved_findings
        ],
        failure=snapshot.failure and "Its reason is left out, since it may name the file.",
    ), ReportDetails(
        Patient(),
        "",
        indication=scrub(details.indication),
        medication=scrub(details.medication),
        impression=scrub(details.impression),
        reviewer=details.reviewer,
    )


def _scrubber(snapshot: StudySnapshot, details: ReportDetails) -> Callable[[str], str]:
    recording = snapshot.recording
    patients = (recording.patient, details.patient or Patient())
    names = {name for each in patients for name in _names(each.name)}
    # Greek and Russian names are declined.
    stems = tuple(name[: max(4, len(name) - 2)] for name in names if not name.isascii())
    numbers = {n for each in patients for n in re.findall(r"\d{4,}", f"{each.code} {each.name}")}
    codes = {
        *(text for each in patients for text in (each.code, each.born)),
        *(path.stem for path in recording.files),
        recording.stem,
        recording.study_code,
        details.study_code or "",
        details.referrer,
    }
    wholes = sorted((code for code in codes if len(code.strip()) > 2), key=len, reverse=True)
    whole = re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, wholes)) or '$^'})(?!\w)", re.I)

    def identifies(word: str) -> bool:
        bare = _bare(word)
        is_declined = word[0].isupper() and bare.startswith(stems)
        return bare in names or is_declined or any(number in word for number in numbers)

    def scrub(text: str) -> str:
        text = _DATE.sub(REMOVED, whole.sub(REMOVED, _joined(text))) if text else ""
        return _WORD.sub(lambda word: REMOVED if identifies(word[0]) else word[0], text)

    return scrub


def _names(text: str) -> set[str]:
    """Plain EDF has one free field, where `Doe Jane left temporal` names only the first two."""
    words = _WORD.findall(_joined(text))
    capitalised = [word for word in words if word[0].isupper()]
    return {
        _bare(word)
        for word in capitalised or words
        if len(word) > 1 and word.lower() not in _NO_NAME
    }


def _joined(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _bare(word: str) -> str:
    """A header, which is ASCII, has `Muller` or `Mueller` for the `Müller` of a note."""
    letters = unicodedata.normalize("NFKD", word.casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub("|".join(_SPELLINGS), lambda found: _SPELLINGS[found[0]], bare)
