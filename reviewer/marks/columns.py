"""Finds the heading of a table of marks, and decides what each column holds."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property, lru_cache

from reviewer.marks.cells import looks_like_time, normalise_cell, parse_clock_time, parse_unit_s
from reviewer.marks.classification import is_about_seizures
from reviewer.marks.spreadsheets import SheetRow
from reviewer.recording.timeline import DAY_S


class ColumnRole(StrEnum):
    """The kind of value that a column holds. Messages show these words to the user."""

    FILE = "file"
    PATIENT = "patient"
    DURATION = "duration"
    END_DATE = "end date"
    END = "end"
    DATE = "date"
    ONSET = "onset"
    TIME = "time"
    TYPE = "type"
    TEXT = "text"


NUMBERING_HEADING = r"^(\w+ )?(n|no|nr|number|id)$|^(seizure|sz)$"
"""A pattern for the heading of a column that numbers the rows, such as `No.` or `Seizure`."""

_ONSET = r"onset|start|begin|anfang|debut|ini[cz]io|comienzo|^(from|von|van|desde)\b"
_END = (
    r"\bend(s|ed|ing|time|zeit|date)?\b|ende\b|stop|offset|finish|\b(fine?|fim|einde?)\b"
    r"|^(to|bis|until|till)\b"
)
_TIME = (
    r"time|zeit|heure|temps|tiempo|tijd|latency|elapsed"
    r"|\b(h?ora|h?orario|hour|tid|when|sec|secs|seconds|clock)\b"
)
_DATE = r"date|datum|fecha|\b(data|day|tag|jour|dia|giorno|dag)\b"
# Headings spell the format of a time in many ways, which are reduced to these two.
_FORMAT_SPELLINGS = {
    r"\b(h|hr|hrs|hours?) (m|mm|min|mins|minutes)\b|\bhhmm\b": "hh mm",
    r"\b(m|mm|min|mins|minutes) (s|ss|sec|secs|seconds)\b": "mm ss",
}

# A heading gets the first role whose pattern matches, in English or one of a few other languages.
# The pattern under None keeps headings such as `Recording start` from getting a later role.
_ROLE_PATTERNS: dict[ColumnRole | None, str] = {
    ColumnRole.FILE: r"^(edf |eeg )?(file|datei|fichier|recording) ?(name|id)?$",
    ColumnRole.PATIENT: r"^(patient|subject) ?(name|id|code|no|nr|number)?$|^mrn$",
    None: r"^(recording|registration|file|birth|sample)|^dob$",
    ColumnRole.DURATION: (
        r"\bdur\b|duration|length|dauer|duree|duraci?on|duracao|durata|duur|how long"
    ),
    ColumnRole.END_DATE: rf"^(?=.*({_END}))(?=.*({_DATE}))(?!.*({_TIME}))",
    ColumnRole.END: _END,
    ColumnRole.DATE: rf"^(?=.*({_DATE}))(?!.*({_TIME}))",
    ColumnRole.ONSET: _ONSET,
    ColumnRole.TIME: _TIME,
    ColumnRole.TYPE: (
        r"typ|label|ereignis|evenement|evento|categor|class"
        r"|^(events?( name)?|finding|art|tipo|kind|title)$"
    ),
    ColumnRole.TEXT: (
        r"text|annot|descri|beschreib|[ck]omm?ent|not[aei]|remar[kq]|bemerk|observ|^mark|^name$"
    ),
}
_TIME_ROLES = (
    ColumnRole.ONSET,
    ColumnRole.TIME,
    ColumnRole.END,
    ColumnRole.DURATION,
    ColumnRole.DATE,
    ColumnRole.END_DATE,
)
_SAMPLE_SIZE = 100  # The search for a heading looks at this many rows and columns.
_MAX_HEADING_LENGTH = 100
_NO_HEADING_SCORE = (0, 0)


@dataclass(frozen=True)
class Column:
    """A column of a table, with its position and its heading as written."""

    index: int
    heading: str
    words: str
    """The heading in lower-case words, followed by the unit if a row of units is under it."""

    def cell(self, row: SheetRow) -> str:
        """Return this column's cell in a row, or an empty string if the row is too short."""
        return row.cells[self.index] if self.index < len(row.cells) else ""

    def heading_matches(self, pattern: str) -> bool:
        """Return whether a regular expression is found in the heading's `words`."""
        return _cached_search(self.words, pattern)

    @cached_property
    def unit_s(self) -> float | None:
        """The seconds in the heading's unit, or None if it has none or has a format: `hh:mm`."""
        if self.heading_matches(r"\b(hh?|mm?) (mm|ss)\b"):
            return None
        return next(filter(None, map(parse_unit_s, reversed(self.words.split()))), None)


@dataclass(frozen=True)
class MarkTable:
    """A table whose heading has been found, and whose columns have been given their roles."""

    columns: Sequence[Column]
    rows: Sequence[SheetRow]
    """The rows under the heading."""
    roles: dict[ColumnRole, Column]
    """The column chosen for each role other than type and text. There is always an onset."""
    text_columns: Sequence[Column]
    """The columns that make up a mark's text: types first, then comments."""
    score: tuple[int, ...]
    """A rank that is higher the more the table looks like a list of marks.

    It holds the number of roles found, and then 1 if the first row has a time for its onset.
    """

    @property
    def has_heading(self) -> bool:
        """True if a heading was found, and False if the roles were guessed from the cells."""
        return self.score != _NO_HEADING_SCORE

    @property
    def has_times(self) -> bool:
        """True if one of the first rows has a time for its onset."""
        return _holds_times(self.roles[ColumnRole.ONSET], self.rows)

    @property
    def has_spans(self) -> bool:
        """True if the table has onsets, and also a column of ends or durations."""
        return self.has_times and (
            ColumnRole.END in self.roles or ColumnRole.DURATION in self.roles
        )

    def column_named(self, name: str) -> Column | None:
        """Return the first column with this name, or None.

        A column's name is the letters of its heading in lower case: `starttime` for `start_time`.
        """
        return self._by_name.get(name)

    @cached_property
    def seizure_columns(self) -> list[Column]:
        """The columns, such as `Seizure type`, in which an entry makes its row a seizure."""
        numbering = (column for column in self.columns if column.heading_matches(NUMBERING_HEADING))
        columns = (self.roles[ColumnRole.ONSET], *self.text_columns[:1], *numbering)
        return [column for column in columns if is_about_seizures(column.words)]

    @cached_property
    def _by_name(self) -> dict[str, Column]:
        return {column.words.replace(" ", ""): column for column in reversed(self.columns)}


_ColumnsByRole = dict[ColumnRole | None, list[Column]]


def find_table(rows: Sequence[SheetRow]) -> MarkTable | None:
    """Find the table of marks among some rows, or return None if there is none.

    Titles and notes may stand above the table, so each of the first rows is tried as the heading,
    and the best is taken. If no row is a heading, the roles are guessed from the cells.
    """
    tables = (_table_under_row(rows, index) for index in range(min(len(rows), _SAMPLE_SIZE)))
    best = max(filter(None, tables), key=lambda table: table.score, default=None)
    if best is None:
        return _table_without_heading(rows)
    # Each candidate holds only a sample of its rows, so the best one now gets them all.
    first = rows.index(best.rows[0]) if best.rows else len(rows)
    return MarkTable(best.columns, rows[first:], best.roles, best.text_columns, best.score)


def _table_under_row(rows: Sequence[SheetRow], index: int) -> MarkTable | None:
    """Try one row as the heading. Return the table with only its first rows, or None."""
    headings = rows[index].cells[:_SAMPLE_SIZE]
    below = list(rows[index + 1 : index + 1 + _SAMPLE_SIZE])
    if any(map(_is_only_a_time, headings)):
        return None
    columns = [Column(at, cell.strip(), _heading_words(cell)) for at, cell in enumerate(headings)]
    if below and _is_row_of_units(below[0]):
        units = below.pop(0)
        columns = [
            Column(c.index, c.heading, f"{c.words} {_heading_words(c.cell(units))}")
            for c in columns
        ]
    candidates = _group_by_role(columns)
    roles = _choose_columns(candidates, below)
    onset = roles.get(ColumnRole.ONSET)
    if onset is None or looks_like_time(onset.heading):
        return None
    text_columns = _choose_text_columns(candidates, below)
    if not (text_columns or len(roles) > 1 or onset.heading_matches(_ONSET) or len(columns) == 1):
        return None  # A table of signal values also has a column of times, but no marks.
    if parse_unit_s(onset.words) and sum(bool(parse_unit_s(c.words)) for c in columns) > 1:
        return None  # Hours, minutes and seconds in separate columns cannot be read.
    has_time_below = bool(below) and looks_like_time(onset.cell(below[0]))
    if len(columns) == 1 and (not has_time_below or re.search(r"[\t,;|]", headings[0])):
        return None  # The row is prose, or was split with the wrong separator.
    score = (len(roles) + bool(text_columns), has_time_below)
    return MarkTable(columns, below, roles, text_columns, score)


def _group_by_role(columns: Sequence[Column]) -> _ColumnsByRole:
    """Group the columns by the role that their headings suggest, or under None if by no role."""
    candidates: _ColumnsByRole = {}
    for column in columns:
        roles = (role for role, words in _ROLE_PATTERNS.items() if column.heading_matches(words))
        candidates.setdefault(next(roles, None), []).append(column)
    return candidates


def _choose_text_columns(candidates: _ColumnsByRole, rows: Sequence[SheetRow]) -> list[Column]:
    """Return the columns of types and comments, or else the last unknown column with words."""
    known = [*candidates.get(ColumnRole.TYPE, ()), *candidates.get(ColumnRole.TEXT, ())]
    unknown = (c for c in candidates.get(None, ()) if not c.heading_matches("^(am pm|units?)$"))
    return known or [column for column in unknown if _holds_words(column, rows)][-1:]


def _choose_columns(
    candidates: _ColumnsByRole, rows: Sequence[SheetRow]
) -> dict[ColumnRole, Column]:
    """Choose one column for each role other than type and text.

    A column that holds times is preferred, and then the shortest heading, so `Onset` wins over
    `Onset zone`. Without a usable column of onsets, that of times or of dates gives the onset.
    """

    def rank(column: Column) -> tuple[bool, bool, int]:
        words = [word for word in column.words.split() if not parse_unit_s(word)]
        # `Time` is preferred to `Seconds`, and `Date` to `Day`.
        is_vague = not words or words == ["day"]
        return not _holds_times(column, rows), is_vague, len(words)

    roles = {
        role: min(candidates[role], key=rank)
        for role in (*_TIME_ROLES, ColumnRole.FILE, ColumnRole.PATIENT)
        if role in candidates
    }
    onset_roles: list[ColumnRole] = [
        role for role in (ColumnRole.ONSET, ColumnRole.TIME, ColumnRole.DATE) if role in roles
    ]
    if (
        ColumnRole.END in roles
        and roles[ColumnRole.END].heading_matches("offset")
        and not onset_roles
    ):
        onset_roles = [ColumnRole.END]  # Alone, `Offset` means the time from the start.
    if onset_roles:
        timed = [
            r for r in onset_roles if r is not ColumnRole.DATE and _holds_times(roles[r], rows)
        ]
        roles[ColumnRole.ONSET] = roles.pop((timed or onset_roles)[0])
    roles.pop(ColumnRole.TIME, None)
    return roles


def _table_without_heading(rows: Sequence[SheetRow]) -> MarkTable | None:
    """Read the columns as an onset, perhaps a duration or an end, and a text; or return None."""
    if not rows or len(cells := rows[0].cells) < 2 or not looks_like_time(cells[0]):
        return None
    time_count = 2 if len(cells) > 2 and not _holds_words(Column(1, "", ""), rows) else 1
    columns = [Column(index, f"column {index + 1}", "") for index in range(time_count + 1)]
    if not _holds_words(columns[-1], rows):
        return None
    roles = {ColumnRole.ONSET: columns[0]}
    if time_count == 2:
        roles[ColumnRole.END if _holds_ends(columns, rows) else ColumnRole.DURATION] = columns[1]
    return MarkTable(columns, rows, roles, columns[-1:], _NO_HEADING_SCORE)


def _holds_ends(columns: Sequence[Column], rows: Sequence[SheetRow]) -> bool:
    """Return whether the second column holds ends, and not durations.

    Ends are clock times within an hour after the onset, or numbers that are never below it.
    """

    def is_end(row: SheetRow) -> bool:
        onset, other = (normalise_cell(column.cell(row)) for column in columns[:2])
        with suppress(ValueError):
            if (first := parse_clock_time(onset)) and (second := parse_clock_time(other)):
                return (second.seconds - first.seconds) % DAY_S < 3600
            return float(other.replace(",", ".")) >= float(onset.replace(",", "."))
        return False

    return all(map(is_end, rows))


@lru_cache(maxsize=1024)
def _cached_search(words: str, pattern: str) -> bool:
    return bool(re.search(pattern, words))


def _heading_words(heading: str) -> str:
    """Reduce a heading to lower-case words: `StartTime (24h)` gives `start time clock`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:_MAX_HEADING_LENGTH])
    words = " ".join(
        re.findall(r"[^\W\d_]+", re.sub(r"\b24.?h\w*", "clock", normalise_cell(spaced)))
    )
    for pattern, spelling in _FORMAT_SPELLINGS.items():
        words = re.sub(pattern, spelling, words)
    return words


def _is_only_a_time(cell: str) -> bool:
    """Return whether a cell holds only a number, date or time, as no heading does."""
    return bool(re.fullmatch(r"[\d\s:./,+-]{4,}([ap]m)?", normalise_cell(cell)[:40]))


def _is_row_of_units(row: SheetRow) -> bool:
    cells = [words for cell in row.cells if (words := _heading_words(cell))]
    units = [
        words for words in cells if parse_unit_s(words) or words.startswith(("hh mm", "mm ss"))
    ]
    return bool(units) and not any(map(looks_like_time, row.cells))


def _holds_times(column: Column, rows: Sequence[SheetRow]) -> bool:
    return any(looks_like_time(column.cell(row)) for row in rows[:_SAMPLE_SIZE])


def _holds_words(column: Column, rows: Sequence[SheetRow]) -> bool:
    cells = (column.cell(row) for row in rows[:_SAMPLE_SIZE])
    return any(_heading_words(cell) and not looks_like_time(cell) for cell in cells)
