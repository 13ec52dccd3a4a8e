"""Reads a list of marks from a file of any supported format, and checks it against a recording."""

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
from reviewer.recording.text import (
    WESTERN_CODE_PAGE,
    decode_file,
    read_bytes,
    read_text,
    wide_encoding,
)
from reviewer.recording.vendors.persyst import PersystLayout
from reviewer.wording import format_count

LIST_SUFFIXES = (
    ".csv_bi",
    ".tse_bi",
    ".tse",
    ".csv",
    ".tsv",
    ".txt",
    ".xlsx",
    ".lay",
    ".edf",
    ".bdf",
)
"""The suffixes that a list may have, in the order in which lists beside a recording are read."""

_OLD_EXCEL_SIGNATURE = b"\xd0\xcf\x11\xe0"
# A Persyst layout opens with a section such as `[FileInfo]`, perhaps after comments.
_PERSYST_OPENING = re.compile(r"(?:\s*+[;#`].*+)*+\s*+\[[^\]\n]+\][ \t]*\n")
_OPTIONAL_LIST_WORD = rf"(?:[ ._-]*{LIST_WORDS})?"
_MAX_OVERRUN_S = 60.0  # A mark that ends later than this after the recording gets a warning.
_SEIZURES_BY_FILE_NAME = (
    "The rows have no text. They are read as seizures because of the file's name."
)
_NON_WESTERN_WORD = re.compile(rb"[\x80-\xff]{4,}")  # No Western word has so many accents in a row.
_EXTRA_LINES = 100  # A list may have this many titles and notes beyond the limit on marks.


def read_list(path: Path, recording: Recording, options: ListOptions = AUTOMATIC) -> MarkList:
    """Read a list of marks for a recording. The file's contents decide its format.

    If the list is named after one file of a study, its times count from the start of that file.
    Raise `NotAListError` if the file is not a list, `AmbiguousListError` if `options` must say how
    to read it, and `ReviewerError` for any other fault.
    """
    part = next(
        (p for p in recording.parts if is_named_after(path, p.recording)), StudyPart(recording)
    )
    found = _read_any_format(path, part.recording, options)
    limits.MARKS.check(len(found.marks), path.name)
    if _only_its_name_says_seizure(found, part.recording):
        marks = [replace(mark, text="seizure") for mark in found.marks]
        found = replace(
            found, marks=marks, description=f"{found.description} {_SEIZURES_BY_FILE_NAME}"
        )
    warnings = _plausibility_warnings(found, part.recording)
    found = replace(found, warnings=[*found.warnings, *warnings])
    if part.offset_s:
        found = replace(found, marks=[mark.shifted(part.offset_s) for mark in found.marks])
    if part.recording is not recording:
        found = replace(
            found, description=f"{found.description} The list belongs to {part.recording.name}."
        )
    return found


def is_named_after(path: Path, recording: Recording) -> bool:
    """Return whether a list's file name shows that it belongs to a recording.

    Examples are `a.csv` and `a_annotations.txt` for `a.edf`, and BIDS's `a_events.tsv` for
    `a_eeg.edf`. A list for a study in many files may also be named after the study's folder.
    """
    stems = [recording.stem.removesuffix("_eeg")]
    stems += [recording.path.absolute().parent.name] if len(recording.parts) > 1 else []
    pattern = rf"(?:{'|'.join(map(re.escape, stems))})(?:_eeg)?(?:\.[eb]df)?{_OPTIONAL_LIST_WORD}"
    return bool(re.fullmatch(pattern, path.stem, re.IGNORECASE))


def read_mark_table(path: Path) -> MarkTable | None:
    """Return the table of marks in a text file, or None if it has none or cannot be read."""
    if path.suffix.lower() not in (".csv", ".tsv", ".txt"):
        return None
    try:
        return tables.find_delimited_table(read_text(path))[0]
    except ReviewerError:
        return None


def _only_its_name_says_seizure(found: MarkList, recording: Recording) -> bool:
    """Return whether no row has a text, and the file has a name such as `a_seizures.csv`."""
    rest_of_name = found.path.stem.lower().removeprefix(recording.stem.lower())
    has_no_texts = {mark.text for mark in found.marks} == {tables.DEFAULT_TEXT}
    return has_no_texts and is_about_seizures(rest_of_name)


def _read_any_format(path: Path, recording: Recording, options: ListOptions) -> MarkList:
    beginning = OpenFile(path).read(0, 8)
    if not beginning:
        raise NotAListError(f"{path.name} is empty.")
    if looks_like_edf(beginning):
        return _read_edf(path, recording, Overrides(encoding=options.encoding or ""))
    if beginning.startswith(_OLD_EXCEL_SIGNATURE):
        raise NotAListError(
            f"{path.name} is an old or password-protected Excel workbook; save it as .xlsx or CSV, "
            "without a password."
        )
    raw = read_bytes(path)
    if raw.startswith(workbooks.XLSX_SIGNATURE):
        sheets = workbooks.read_sheets(path, raw)
        return workbooks.read_workbook_marks(path, sheets, recording, options)
    text, warnings = _decode_list(path, raw, options.encoding)
    found = _read_text(path, text, recording, options)
    # An assumed code page matters only if some mark has letters beyond ASCII.
    if not warnings or all(mark.text.isascii() for mark in found.marks):
        return found
    return replace(
        found,
        warnings=[*warnings, *found.warnings],
        assumed_options=[*found.assumed_options, "encoding"],
    )


def _decode_list(path: Path, raw: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """Return a list's text, and a warning if its code page had to be assumed.

    Raise `AmbiguousListError` if `encoding` does not fit, or if the code page cannot be guessed.
    """
    limits.MARKS.check(max(raw.count(b"\n"), raw.count(b"\r")) - _EXTRA_LINES, path.name)
    if encoding:
        try:
            return raw.decode(encoding).removeprefix("\ufeff"), []
        except (LookupError, ValueError) as error:
            raise AmbiguousListError(
                f"{path.name} cannot be read in the code page {encoding}.", "encoding"
            ) from error
    if wide_encoding(raw) or _is_utf8(raw):
        return decode_file(raw), []
    if re.fullmatch(r"cp\d+", code_page := locale.getencoding()) and code_page != WESTERN_CODE_PAGE:
        warning = (
            f"{path.name} is not UTF-8 text, so it is read in this computer's code page, "
            f"{code_page}."
        )
        return raw.decode(code_page, "replace"), [warning]
    if word := next((w for w in _NON_WESTERN_WORD.finditer(raw) if not _is_utf8(w[0])), None):
        row = len(raw[: word.end()].splitlines())
        raise AmbiguousListError(
            f"Row {row} of {path.name} is in an unknown code page (text encoding), such as cp1251 "
            "for Cyrillic or cp1253 for Greek.",
            "encoding",
        )
    warning = f"{path.name} is not UTF-8, so its accented letters are read as Western European."
    return decode_file(raw), [warning]


def _is_utf8(raw: bytes) -> bool:
    try:
        raw.decode()
    except UnicodeDecodeError:
        return False
    return True


def _read_text(path: Path, text: str, recording: Recording, options: ListOptions) -> MarkList:
    """Read a list in one of the text formats: a Persyst layout, a corpus's list or a table."""
    opens_with_section = _PERSYST_OPENING.match(text[:10_000].replace("\r", "\n"))
    if opens_with_section and re.search(r"(?i)\[(comments|fileinfo)\]", text):
        layout = PersystLayout(path, text)
        marks = list(map(layout.pauses().to_recording_time, layout.comments()))
        return MarkList(path, marks, "The comments in this Persyst .lay file are read as marks.")
    if corpora.is_tuh_tse(path, text):
        return corpora.read_tuh_tse(path, text)
    if corpora.is_summary(text) and not tables.is_table_with_heading(text):
        return corpora.read_summary(path, text, recording)
    return tables.read_delimited(path, text, recording, options)


def _read_edf(path: Path, recording: Recording, overrides: Overrides) -> MarkList:
    """Read EDF+ annotations, and align them with the recording if the two starts allow that."""
    file = EdfFile(path, overrides.encoding or recording.options.overrides.encoding)
    is_export = file.header.names_equipment(EQUIPMENT)
    marks = [m for m in file.read_marks() if not (is_export and m.text == NOT_ANALYSED)]
    warnings = []
    if file.header.patient.differs_from(recording.patient):
        warnings.append(f"{path.name} and the recording name different patients.")
    if file.start and recording.start and _is_dated(file.start) == _is_dated(recording.start):
        shift_s, start_warnings = list_start_s(path.name, marks, recording, file.start)
        warnings += start_warnings
        marks = [mark.shifted(shift_s) for mark in marks]
        how = "aligned with the recording by the start times of the two files"
    else:
        how = "assumed to start at the same time as the recording"
        if marks and (recording.start or (file.start and _is_dated(file.start))):
            warnings.append(f"{path.name} is {how}, because one of the two has no date.")
    return MarkList(
        path, marks, f"The file has EDF+ annotations. It is {how}.", warnings, is_export=is_export
    )


def _is_dated(start: datetime) -> bool:
    """Return whether a start has a real date, and not EDF's placeholder for an unknown one."""
    return start.date() != UNKNOWN_START.date()


def _plausibility_warnings(found: MarkList, recording: Recording) -> list[str]:
    """Return warnings about marks beyond the recording, and about a list from a detector."""
    name, marks, warnings = found.path.name, found.marks, []
    if outside := sum(not -1 <= mark.onset_s <= recording.duration_s for mark in marks):
        total = format_count(len(marks), "mark")
        warnings.append(
            f"{name} has {outside:,} of its {total} outside the time that {recording.name} covers."
        )
    latest_s = recording.duration_s + _MAX_OVERRUN_S
    if late := [m for m in marks if m.onset_s <= recording.duration_s and m.end_s > latest_s]:
        when = recording.clock.day_and_time(late[0].onset_s)
        warnings.append(f"In {name}, the mark at {when} ends long after the recording has ended.")
    if found.has_confidences:
        warnings.append(
            f"{name} has confidence values, so it may come from a detector, not a clinician."
        )
    return warnings
