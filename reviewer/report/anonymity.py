"""Removes the patient's identity and the dates from the data of a report."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import replace

from reviewer.marks.seizures import anonymise_marks
from reviewer.recording.recording import Patient
from reviewer.review.contents import ReportDetails
from reviewer.review.snapshot import StudySnapshot

REDACTED = "[…]"
"""The text that replaces a name, code or date."""

_NON_NAME_WORDS = {"x", "no", "name", "patient", "unknown", "anonymous", "eeg", "of", "the", "and"}
_MONTH_NAME = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|(?-i:May|MAY)|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)(?![^\W\d_])"
)
_DAY_NUMBER = r"(?:[0-2]?[1-9]|[123]0|31)"
_MONTH_NUMBER = r"(?:0?[1-9]|1[0-2])"
_YEAR = r"(?:19|20)\d\d"
_DAY = rf"{_DAY_NUMBER}(?:st|nd|rd|th|\.)?"
_DATE_PATTERNS = (
    rf"{_YEAR}[-/.](?:{_MONTH_NUMBER}|{_MONTH_NAME})[-/.]{_DAY_NUMBER}",
    rf"{_YEAR}[01]\d[0-3]\d",
    rf"(?:{_DAY_NUMBER}[-/.]{_MONTH_NUMBER}|{_MONTH_NUMBER}[-/.]{_DAY_NUMBER})"
    rf"[-/.](?:{_YEAR}|\d\d)",
    r"[0-3]\d\.[01]\d\.",
    rf"{_DAY}[ -]?(?:of )?{_MONTH_NAME}(?:[ ,-]*{_YEAR}|-?\d\d)?",
    rf"{_MONTH_NAME}\.? (?:(?:{_DAY},? )?{_YEAR}|{_DAY})",
)
# "Seizure 2 may be" and "10-10-20 mg" are not dates, so May needs its capital and no unit may
# follow a date.
_DATE = re.compile(
    rf"(?<![^\W_])(?:{'|'.join(_DATE_PATTERNS)})(?!\d| ?(?:mg|ml|hz)\b)", re.IGNORECASE
)
_ASCII_SPELLINGS = {"ø": "o", "ł": "l", "đ": "d", "æ": "a", "ae": "a", "oe": "o", "ue": "u"}
_WORD = re.compile(r"[^\W_]+")


def anonymise(
    snapshot: StudySnapshot, details: ReportDetails
) -> tuple[StudySnapshot, ReportDetails]:
    """Return copies of a snapshot and its report details without the patient's identity.

    The marks lose their own words. The physician's texts lose the patient's known names and codes,
    and the dates that can be recognised. Other names, such as a relative's, remain.
    """
    redact = _make_redactor(snapshot, details)
    findings = [
        replace(finding, note=redact(finding.note), reason=redact(finding.reason))
        for finding in snapshot.saved_findings
    ]
    anonymous_snapshot = replace(
        snapshot,
        marks=sorted(anonymise_marks(snapshot.marks, snapshot.meanings)),
        meanings={},
        saved_findings=findings,
        failure=snapshot.failure and "Its reason is left out, since it may name the file.",
    )
    anonymous_details = ReportDetails(
        patient=Patient(),
        study_code="",
        indication=redact(details.indication),
        medication=redact(details.medication),
        impression=redact(details.impression),
        reviewer=details.reviewer,
    )
    return anonymous_snapshot, anonymous_details


def _make_redactor(snapshot: StudySnapshot, details: ReportDetails) -> Callable[[str], str]:
    """Return a function that replaces this patient's names and codes, and dates, in a text."""
    recording = snapshot.recording
    patients = (recording.patient, details.patient or Patient())
    names = {name for patient in patients for name in _name_words(patient.name)}
    # Greek and Russian names change their endings with the grammatical case, so stems are matched.
    stems = tuple(name[: max(4, len(name) - 2)] for name in names if not name.isascii())
    numbers = {
        number
        for patient in patients
        for number in re.findall(r"\d{4,}", f"{patient.code} {patient.name}")
    }
    codes = {
        *(text for patient in patients for text in (patient.code, patient.born)),
        *(path.stem for path in recording.files),
        recording.stem,
        recording.study_code,
        details.study_code or "",
        details.referrer,
    }
    longest_first = sorted((code for code in codes if len(code.strip()) > 2), key=len, reverse=True)
    any_code = "|".join(map(re.escape, longest_first)) or "$^"  # "$^" matches no word.
    code_pattern = re.compile(rf"(?<!\w)(?:{any_code})(?!\w)", re.I)

    def is_identifying(word: str) -> bool:
        spelling = _normalise_spelling(word)
        is_declined = word[0].isupper() and spelling.startswith(stems)
        return spelling in names or is_declined or any(number in word for number in numbers)

    def redact(text: str) -> str:
        if not text:
            return ""
        text = code_pattern.sub(REDACTED, _compose_accents(text))
        text = _DATE.sub(REDACTED, text)
        return _WORD.sub(lambda word: REDACTED if is_identifying(word[0]) else word[0], text)

    return redact


def _name_words(text: str) -> set[str]:
    """Return the words of a patient's name, in normalised spelling.

    Plain EDF has a single free field for the patient, such as `Doe Jane left temporal`. So if any
    words are capitalised, only those count as the name.
    """
    words = _WORD.findall(_compose_accents(text))
    capitalised = [word for word in words if word[0].isupper()]
    return {
        _normalise_spelling(word)
        for word in capitalised or words
        if len(word) > 1 and word.lower() not in _NON_NAME_WORDS
    }


def _compose_accents(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _normalise_spelling(word: str) -> str:
    """Return a word in lower case and without accents, so that its spellings compare equal.

    An EDF header is ASCII, so it has `Muller` or `Mueller` where a note has `Müller`.
    """
    letters = unicodedata.normalize("NFKD", word.casefold())
    spelling = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub("|".join(_ASCII_SPELLINGS), lambda match: _ASCII_SPELLINGS[match[0]], spelling)
