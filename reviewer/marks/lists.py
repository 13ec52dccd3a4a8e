"""Reading a list of marks that is kept apart from its recording, whatever its format.

The text of a list, in a code page that is evident, assumed or asked about.
"""

import locale
import re
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from reviewer import limits
from reviewer.errors import ReviewerError
from reviewer.marks import corpora, tables, workbooks
from reviewer.marks.classification import is_about_seizures
from reviewer.marks.columns import MarkTable
from reviewer.marks.mark_list import (
    AUTOMATIC,
    LIST_WORDS,
    NOT_ANALYSED,
    AmbiguousListError,
    ListOptions,
    MarkList,
    NotAListError,
    list_start_s,
)
from reviewer.recording.edf.file import EdfFile
from reviewer.recording.edf.header import EQUIPMENT, UNKNOWN_START, looks_like_edf
from reviewer.recording.open_file import OpenFile
from reviewer.recording.options import Overrides
from reviewer.recording.recording import Recording, StudyPart
from reviewer.recording.text import WESTERN, decode_file, read_bytes, read_text, wide_encoding
from reviewer.recording.vendors.persyst import PersystLayout
from reviewer.wording import format_count

_FOREIGN_WORD = re.compile(rb"[\x80-\xff]{4,}")  # No Western word has so many accents in a row.
_SPARE_LINES = 100


def list_text(path: Path, raw: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """Its text, and a warning where the code page had to be assumed."""
    limits.MARKS.check(max(raw.count(b"\n"), raw.count(b"\r")) - _SPARE_LINES, path.name)
    if encoding:
        try:
            return raw.decode(encoding).removeprefix("\ufeff"), []
        except (LookupError, ValueError) as error:
            raise AmbiguousListError(
                f"{path.name} is not text in {encoding}.", "encoding"
            ) from error
    if wide_encoding(raw) or _is_utf8(raw):
        return decode_file(raw), []
    if re.fullmatch(r"cp\d+", own := locale.getencoding()) and own != WESTERN:
        return raw.decode(own, "replace"), [f"{path.name} is read in this computer's {own}."]
    if word := next((w for w in _FOREIGN_WORD.finditer(raw) if not _is_utf8(w[0])), None):
        row = len(raw[: word.end()].splitlines())
        raise AmbiguousListError(
            f"Row {row} of {path.name} is in a code page that the file does not name, such as "
            "cp1251 for Cyrillic or cp1253 for Greek.",
            "encoding",
        )
    return decode_file(raw), [f"{path.name} is not UTF-8, so its accents are read as Western."]


def _is_utf8(raw: bytes) -> bool:
    try:
        raw.decode()
    except UnicodeDecodeError:
        return False
    return True


SUFFIXES = (".csv_bi", ".tse_bi", ".tse", ".csv", ".tsv", ".txt", ".xlsx", ".lay", ".edf", ".bdf")

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_LAYOUT = re.compile(r"(?:\s*+[;#`].*+)*+\s*+\[[^\]\n]+\][ \t]*\n")  # It opens with a section.
_AFTER_STEM = rf"(?:[ ._-]*{LIST_WORDS})?"
_LATEST_END_S = 60.0
_BY_ITS_NAME = "Its rows have no text, and its name says that they are seizures."


def read_list(path: Path, recording: Recording, answers: ListOptions = AUTOMATIC) -> MarkList:
    """Whatever its suffix. A list that is named after one file of a study is that file's."""
    part = next(
        (p for p in recording.parts if is_named_after(path, p.recording)), StudyPart(recording)
    )
    found = _read(path, part.recording, answers)
    limits.MARKS.check(len(found.marks), path.name)
    if _only_its_name_says_seizure(found, part.recording):
        marks = [replace(mark, text="seizure") for mark in found.marks]
        found = replace(found, marks=marks, understood=f"{found.understood} {_BY_ITS_NAME}")
    found = replace(found, warnings=[*found.warnings, *_warnings(found, part.recording)])
    if part.offset_s:
        found = replace(found, marks=[mark.shifted(part.offset_s) for mark in found.marks])
    if part.recording is not recording:
        found = replace(found, understood=f"{found.understood} It is for {part.recording.name}.")
    return found


def is_named_after(path: Path, recording: Recording) -> bool:
    """Such as `a.csv`, `a_annotations.txt`, or BIDS's `a_events.tsv` for `a_eeg.edf`.

    A study in many files also goes by the name of its folder.
    """
    stems = [recording.stem.removesuffix("_eeg")]
    stems += [recording.path.absolute().parent.name] if len(recording.parts) > 1 else []
    pattern = rf"(?:{'|'.join(map(re.escape, stems))})(?:_eeg)?(?:\.[eb]df)?{_AFTER_STEM}"
    return bool(re.fullmatch(pattern, path.stem, re.IGNORECASE))


def first_table(path: Path) -> MarkTable | None:
    """The table of marks in a text file, if it has one and can be read."""
    if path.suffix.lower() not in (".csv", ".tsv", ".txt"):
        return None
    try:
        return tables.delimited_table(read_text(path))[0]
    except ReviewerError:
        return None


def _only_its_name_says_seizure(found: MarkList, recording: Recording) -> bool:
    own_words = found.path.stem.lower().removeprefix(recording.stem.lower())
    return {mark.text for mark in found.marks} == {tables.NO_TEXT} and is_about_seizures(own_words)


def _read(path: Path, recording: Recording, answers: ListOptions) -> MarkList:
    beginning = OpenFile(path).read(0, 8)
    if not beginning:
        raise NotAListError(f"{path.name} is empty.")
    if looks_like_edf(beginning):
        return _read_edf(path, recording, Overrides(encoding=answers.encoding or ""))
    if beginning.startswith(_OLD_EXCEL):
        raise NotAListError(f"{path.name} is an old or locked workbook; save it as .xlsx or CSV.")
    raw = read_bytes(path)
    if raw.startswith(workbooks.SIGNATURE):
        return workbooks.read_workbook_marks(
            path, workbooks.read_sheets(path, raw), recording, answers
        )
    text, warnings = list_text(path, raw, answers.encoding)
    found = _read_text(path, text, recording, answers)
    if not warnings or all(mark.text.isascii() for mark in found.marks):
        return found
    return replace(
        found, warnings=[*warnings, *found.warnings], assumed=[*found.assumed, "encoding"]
    )


def _read_text(path: Path, text: str, recording: Recording, answers: ListOptions) -> MarkList:
    if _LAYOUT.match(text[:10_000].replace("\r", "\n")) and re.search(
        r"(?i)\[(comments|fileinfo)\]", text
    ):
        layout = PersystLayout(path, text)
        marks = list(map(layout.pauses().placed, layout.comments()))
        return MarkList(path, marks, "The comments of a Persyst layout.")
    if corpora.is_tuh_terms(path, text):
        return corpora.read_tuh_terms(path, text)
    if corpora.is_summary(text) and not tables.has_heading(text):
        return corpora.read_summary(path, text, recording)
    return tables.read_delimited(path, text, recording, answers)


def _read_edf(path: Path, recording: Recording, own: Overrides) -> MarkList:
    file = EdfFile(path, own.encoding or recording.options.overrides.encoding)
    is_export = file.header.names_equipment(EQUIPMENT)
    marks = [m for m in file.read_marks() if not (is_export and m.text == NOT_ANALYSED)]
    warnings = []
    if file.header.patient.differs_from(recording.patient):
        warnings.append(f"{path.name} names another patient than the recording does.")
    if file.start and recording.start and _is_dated(file.start) == _is_dated(recording.start):
        shift_s, doubts = list_start_s(path.name, marks, recording, file.start)
        warnings += doubts
        marks, how = [mark.shifted(shift_s) for mark in marks], "aligned by the two starts"
    else:
        how = "taken to start with the recording"
        if marks and (recording.start or (file.start and _is_dated(file.start))):
            warnings.append(f"{path.name} is {how}, since one of the two has no date.")
    return MarkList(path, marks, f"EDF+ annotations, {how}.", warnings, is_export=is_export)


def _is_dated(start: datetime) -> bool:
    return start.date() != UNKNOWN_START.date()


def _warnings(found: MarkList, recording: Recording) -> list[str]:
    name, marks, warnings = found.path.name, found.marks, []
    if outside := sum(not -1 <= mark.onset_s <= recording.duration_s for mark in marks):
        total = format_count(len(marks), "mark")
        warnings.append(f"{name} has {outside:,} of its {total} outside {recording.name}.")
    latest_s = recording.duration_s + _LATEST_END_S
    if late := [m for m in marks if m.onset_s <= recording.duration_s and m.end_s > latest_s]:
        when = recording.clock.day_and_time(late[0].onset_s)
        warnings.append(f"In {name}, the mark at {when} ends long after the recording.")
    if found.has_confidences:
        warnings.append(f"{name} has confidences, so it may be a detector's and no clinician's.")
    return warnings
