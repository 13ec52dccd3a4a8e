"""Marks in a table: BIDS, SzCORE, TUH, EDFbrowser, this program's own, or any spreadsheet."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path, PureWindowsPath

from reviewer import limits
from reviewer.errors import ReviewerError
from reviewer.marks.cells import looks_like_time, plain
from reviewer.marks.columns import Role, Table, find_table
from reviewer.marks.corpora import BACKGROUND, merged_by_label
from reviewer.marks.mark_list import NOT_ANALYSED, Answers, MarkList, NotAListError
from reviewer.marks.seizures import names_seizure
from reviewer.marks.spreadsheets import SEPARATORS, Row, from_cell, split_rows
from reviewer.marks.timing import Timing
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Mark
from reviewer.wording import counted, listed

_SAMPLED_CHARACTERS = 50_000
_TOTAL = re.compile(r"(grand )?(totale?s?|sum|summe|gesamt|totaal):?")
_OWN_COLUMNS = ("source", "verdict", "reason", "note", "text")
_TUH_COLUMNS = ("channel", "starttime", "stoptime", "label")


def read_table(path: Path, text: str, recording: Recording, answers: Answers) -> MarkList:
    if not (merits := _merits(text)):
        raise _no_table(path)
    separator = max(merits, key=merits.__getitem__)
    if not (table := find_table(list(split_rows(text, separator)))):
        raise _no_table(path)
    # Semicolons are what a spreadsheet parts cells with where the comma is for decimals.
    return _read(path, table, recording, answers, separator, {","} if separator == ";" else set())


def read_workbook(
    path: Path, sheets: Mapping[str, Sequence[Row]], recording: Recording, answers: Answers
) -> MarkList:
    tables = {name: table for name, rows in sheets.items() if (table := find_table(rows))}
    if not tables:
        raise _no_table(path)
    best = max(tables, key=lambda name: (bool(tables[name].rows), tables[name].merit))
    found = _read(path, tables[best], recording, answers, " ", {"."})
    if others := [name for name, table in tables.items() if name != best and table.rows]:
        unread = f"Only the sheet {best} of {path.name} is read, and not {listed(others)}."
        return replace(found, warnings=[*found.warnings, unread])
    return found


def has_heading(text: str) -> bool:
    """Whether it is plainly a table, whatever notes stand above that."""
    return any(merit[0] > 1 for separator, merit in _merits(text).items() if separator != " ")


def _merits(text: str) -> dict[str, tuple[int, ...]]:
    """Of its beginning as a table, by separator."""
    sample = text[:_SAMPLED_CHARACTERS]
    tables = {each: find_table(list(split_rows(sample, each))) for each in SEPARATORS}
    return {separator: table.merit for separator, table in tables.items() if table}


def _no_table(path: Path) -> NotAListError:
    return NotAListError(
        f"{path.name} is not a list of marks that can be read: a table needs a column named "
        "onset, start or time."
    )


def _read(
    path: Path,
    table: Table,
    recording: Recording,
    answers: Answers,
    separator: str,
    decimals: set[str],
) -> MarkList:
    limits.MARKS.check(len(table.rows), path.name)
    is_export = all(map(table.named, _OWN_COLUMNS))
    if separator == "\t" and (onset := table.roles[Role.ONSET]).heading == "onset":  # As in BIDS.
        in_seconds = replace(onset, words=f"s {onset.words}")
        table = replace(table, roles=table.roles | {Role.ONSET: in_seconds})
    is_tuh = all(map(table.named, _TUH_COLUMNS))
    rows, warnings = _own_rows(path, table, recording)
    rows = [_fitted(path, table, row, separator) for row in rows if _is_mark(table, row)]
    timing = Timing(replace(table, rows=rows), path.name, recording, answers, decimals)
    texts = (_own_text(table, row) if is_export else _text(table, row) for row in rows)
    marks = [Mark(*each, text) for each, text in zip(timing.stretches, texts, strict=True)]
    shift_s, misfit = _stated_shift_s(path, table, marks, recording)
    marks = [mark.shifted(shift_s) for mark in marks] if shift_s else marks
    if is_tuh and not is_export:
        marks = merged_by_label(marks)
    if table.merit == (0, 0):
        warnings.append(f"{path.name} has no heading. {timing.understood}.")
    sources = [f"'{column.heading}'" for column in table.texts]
    texts_from = f", texts from {' and '.join(sources)}" if sources else ""
    return MarkList(
        path,
        marks,
        "This program's own table." if is_export else f"{timing.understood}{texts_from}.",
        [*warnings, *timing.warnings, *misfit],
        assumed=["times"] * timing.may_be_elapsed,
        is_export=is_export,
        has_confidences=not (is_export or is_tuh) and _has_confidences(table),
        details=dict(_details(table, rows)) if is_export else None,
    )


def _has_confidences(table: Table) -> bool:
    """Clinicians give 1 or none, and name no channels with it."""
    confidence, channels = table.named("confidence"), table.named("channels")
    cells = [
        (confidence.cell(r), channels.cell(r) if channels else "") for r in table.rows if confidence
    ]
    return any(re.match(r"0[.,]0*[1-9]", a) or (plain(a) and "-" in b) for a, b in cells)


def _own_rows(path: Path, table: Table, recording: Recording) -> tuple[Sequence[Row], list[str]]:
    """A list for several files or patients must say which rows are this recording's."""
    column = table.roles.get(Role.SUBJECT)
    subjects = {plain(column.cell(r)) for r in table.rows if column and _is_mark(table, r)} - {""}
    if not column or len(subjects) < 2:
        return table.rows, []
    names = {recording.stem, recording.patient.code, recording.patient.name}
    own = {each for each in subjects if {each, PureWindowsPath(each).stem} & set(map(plain, names))}
    if not own:
        raise ReviewerError(
            f"{path.name} lists several under '{column.heading}', and does not tell which rows "
            f"are those of {recording.name}; save those alone."
        )
    rows, subject = [], ""
    for row in table.rows:
        subject = plain(column.cell(row)) or subject  # An empty cell repeats the one above.
        rows += [row] if subject in own else []
    others = counted(len(table.rows) - len(rows), "row")
    return rows, [f"{others} of {path.name}, with another '{column.heading}', are left out."]


def _is_mark(table: Table, row: Row) -> bool:
    """Not background, a comment, a total or the heading again."""
    onset, cells = table.roles[Role.ONSET], row[1]
    if any(plain(column.cell(row)) == BACKGROUND for column in table.texts[:1]):
        return False
    if (
        table.named("verdict")
        and (source := table.named("source"))
        and (text := table.named("text"))
    ):
        # `sz onset` and `sz end` have rows of their own, besides that of the seizure between.
        needless = {("clinician", ""), ("detector", NOT_ANALYSED)}
        return (source.cell(row), from_cell(text.cell(row))) not in needless
    if row is table.rows[-1] and any(_TOTAL.fullmatch(plain(cell)) for cell in cells):
        return False
    if looks_like_time(onset.cell(row)):
        return True
    said = [cell for cell in map(plain, cells) if cell]
    is_comment = re.match(r"#(\s|$)|```", cells[0].lstrip())
    return bool(said) and not is_comment and onset.cell(row).strip() != onset.heading


def _fitted(path: Path, table: Table, row: Row, separator: str) -> Row:
    """Cells beyond the heading are a text that holds the separator, or else a mistake."""
    (number, cells), width = row, len(table.columns)
    if not "".join(cells[width:]).strip():
        return row
    if table.columns[-1] not in table.texts or re.fullmatch(r"[\d.]+", cells[width - 1].strip()):
        raise ReviewerError(
            f"Row {number} of {path.name} has more cells than the heading, so which is which is "
            "ambiguous."
        )
    joiner = " " if separator.isspace() else f"{separator} "
    return number, [*cells[: width - 1], joiner.join(filter(None, cells[width - 1 :]))]


def _own_text(table: Table, row: Row) -> str:
    column = table.named("text")
    return from_cell(column.cell(row)) if column else ""


def _text(table: Table, row: Row) -> str:
    """Its type and what is said of it. Under a heading such as `Seizure type`, all are seizures."""
    cells = (from_cell(column.cell(row).strip("\0 \t\xa0")) for column in table.texts)
    text = ": ".join(dict.fromkeys(filter(None, cells)))
    headings = (column.words for column in (table.roles[Role.ONSET], *table.texts[:1]))
    if any(map(names_seizure, headings)) and not names_seizure(text):
        return f"seizure: {text}" if text else "seizure"
    return text or "event"


def _details(table: Table, rows: Sequence[Row]) -> Iterator[tuple[int, dict[str, str]]]:
    names = {column.words.replace(" ", ""): column for column in table.columns}
    for index, row in enumerate(rows):
        if from_cell(names["verdict"].cell(row)):
            yield index, {name: from_cell(column.cell(row)) for name, column in names.items()}


def _stated_shift_s(
    path: Path, table: Table, marks: Sequence[Mark], recording: Recording
) -> tuple[float, list[str]]:
    """A list may say when its own recording began: another file of the same study, perhaps."""
    stated = _stated_span(table, marks)
    if not stated or not recording.start:
        return 0.0, []
    start, duration_s = stated
    shift_s = (start - recording.start).total_seconds()
    if abs(shift_s) < 1:
        return 0.0, []
    made_for = f"{path.name} was made for a recording that began at {start:%Y-%m-%d %H:%M:%S}"
    if -duration_s < shift_s < recording.duration_s and abs(duration_s - recording.duration_s) > 1:
        starts = (part.recording.start for part in recording.parts)
        exact = next((s for s in starts if s and abs(s - start) < timedelta(seconds=1)), start)
        moved = [f"{made_for}, and its marks are moved to match."]
        return (exact - recording.start).total_seconds(), moved
    return 0.0, [f"{made_for}; its times are counted from this one's start."]


def _stated_span(table: Table, marks: Sequence[Mark]) -> tuple[datetime, float] | None:
    """From SzCORE's two columns, or from the clock times in this program's CSV."""
    start, duration = table.named("datetime"), table.named("recordingduration")
    clock, onset = table.named("clocktime"), table.named("onsets")
    with suppress(ValueError, OverflowError):
        if marks and start and duration:
            moment = datetime.fromisoformat(start.cell(table.rows[0]).strip())
            return moment.replace(tzinfo=None), float(
                duration.cell(table.rows[0]).replace(",", ".")
            )
        if marks and clock and onset and table.named("verdict"):
            moment = datetime.strptime(clock.cell(table.rows[0]), "%Y-%m-%d %H:%M:%S.%f")
            moment -= timedelta(seconds=float(onset.cell(table.rows[0])))
            return moment, max(mark.end_s for mark in marks)
    return None
