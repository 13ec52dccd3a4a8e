"""One list of marks from all the sheets of a workbook. A sheet that is left out is named."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.marks.cells import day_of, plain
from reviewer.marks.columns import Role, Table, find_table
from reviewer.marks.mark_list import Answers, MarkList, QuestionError
from reviewer.marks.rows import has_own_rows, part_named
from reviewer.marks.spreadsheets import Row
from reviewer.marks.tables import NO_TEXT, no_table, read_table
from reviewer.recording.recording import Part, Recording
from reviewer.recording.timeline import Mark
from reviewer.wording import listed

# Stricter than a cell under `Date`: a sheet named `2` or `Marks 2` says nothing of a day.
_DAY = re.compile(r"(day|tag|jour|dia) ?\d\d?|\d{4}-\d\d-\d\d|\d\d?\.\d\d?\.\d{4}")


def read_marks(
    path: Path, sheets: Mapping[str, Sequence[Row]], recording: Recording, answers: Answers
) -> MarkList:
    tables = {title: table for title, rows in sheets.items() if (table := find_table(rows))}
    if not tables:
        raise no_table(path)
    own = _own(_with_marks(tables), recording)
    found = _together(path, dict(_read_each(path, own, recording, answers, len(sheets) > 1)))
    blank_forms = {title for title, table in tables.items() if not table.rows}
    if unread := [t for t, rows in sheets.items() if rows and t not in {*own, *blank_forms}]:
        sentence = f"In {path.name}, nothing is read from {_sheets(unread)}."
        return replace(found, warnings=[*found.warnings, sentence])
    return found


def _with_marks(tables: Mapping[str, Table]) -> dict[str, Table]:
    """Beside a list with a heading, one without may be a key to its codes: `1, focal`."""
    timed = {title: table for title, table in tables.items() if table.has_times}
    headed = {title: table for title, table in timed.items() if table.has_heading}
    best = max(tables, key=lambda title: (bool(tables[title].rows), tables[title].merit))
    return headed or timed or {best: tables[best]}


def _own(tables: dict[str, Table], recording: Recording) -> dict[str, Table]:
    """Where some are for this recording, by their titles or their cells, those and no other's."""
    for role in (Role.PATIENT, Role.FILE):
        claims = {title: has_own_rows(table, role, recording) for title, table in tables.items()}
        if any(claims.values()):
            tables = {title: each for title, each in tables.items() if claims[title] is not False}
    return {title: each for title, each in tables.items() if _part(title, recording)} or tables


def _part(title: str, recording: Recording) -> Part | None:
    return part_named(title, Role.FILE, recording) or part_named(title, Role.PATIENT, recording)


def _read_each(
    path: Path,
    tables: Mapping[str, Table],
    recording: Recording,
    answers: Answers,
    says_sheet: bool,
) -> Iterator[tuple[str, MarkList]]:
    """One answer about the day cannot serve two sheets, which may run side by side or in turn."""
    is_day_spent = False
    for title, table in tables.items():
        name = f"{path.name} (sheet '{title}')" if says_sheet else path.name
        part = _part(title, recording) or Part(recording)
        read = partial(read_table, path, name, table, part.recording)
        try:
            found = read(answers if len(tables) == 1 else replace(answers, day=None))
        except QuestionError as question:
            if question.answer != "day":
                raise
            if day := _day(title, part.recording):
                found = read(replace(answers, day=day))
                remark = f"{name}: It is taken to begin on day {day}; days change at midnight."
                found = replace(found, warnings=[*found.warnings, remark])
            elif is_day_spent:
                raise ReviewerError(
                    f"The clock times of {name} fit several days; add a column of dates, or "
                    "name each sheet for its day, such as Day 2."
                ) from question
            else:
                found, is_day_spent = read(answers), True  # With no answer, it asks again.
        marks = [mark.shifted(part.offset_s) for mark in found.marks]
        if len(tables) > 1 and not table.texts:  # Only the titles tell such sheets' rows apart.
            marks = [replace(mark, text=title) if mark.text == NO_TEXT else mark for mark in marks]
        yield title, replace(found, marks=marks)


def _day(title: str, recording: Recording) -> int | None:
    """As `Answers` counts it."""
    if not (recording.start and _DAY.fullmatch(words := plain(title))):
        return None
    days = recording.clock.day(recording.duration_s)
    after = day_of(words, recording.start.date(), days, day_first=True)
    return after + 1 if after is not None and after >= 0 else None


def _together(path: Path, lists: Mapping[str, MarkList]) -> MarkList:
    """A mark that an earlier sheet has counts once, as where one sheet sums up the others."""
    if len(lists) == 1:
        return next(iter(lists.values()))
    marks: list[Mark] = []
    taken: Counter[Mark] = Counter()
    details: dict[int, Mapping[str, str]] = {}
    titles_by_reading: dict[str, list[str]] = {}
    for title, each in lists.items():
        titles_by_reading.setdefault(each.understood, []).append(title)
        own: Counter[Mark] = Counter()
        for index, mark in enumerate(each.marks):
            own[mark] += 1
            if own[mark] > taken[mark]:
                taken[mark] += 1
                if each.details and index in each.details:
                    details[len(marks)] = each.details[index]
                marks.append(mark)
    is_export = any(each.is_export for each in lists.values())
    return MarkList(
        path,
        marks,
        " ".join(f"In {_sheets(titles)}: {how}" for how, titles in titles_by_reading.items()),
        [
            f"{path.name} has marks on {_sheets(lists)}; all are taken for this recording's.",
            *(sentence for each in lists.values() for sentence in each.warnings),
        ],
        assumed=sorted({field for each in lists.values() for field in each.assumed}),
        is_export=is_export,
        has_confidences=any(each.has_confidences for each in lists.values()),
        details=details if is_export else None,
    )


def _sheets(titles: Iterable[str]) -> str:
    quoted = [f"'{title}'" for title in titles]
    return f"the sheet{'s' * (len(quoted) > 1)} {listed(quoted)}"
