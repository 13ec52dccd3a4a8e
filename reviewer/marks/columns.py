"""Finding a table's heading, and what each of its columns holds."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property, lru_cache

from reviewer.marks.cells import clock_time, looks_like_time, normalise_cell, unit_s
from reviewer.marks.classification import is_about_seizures
from reviewer.marks.spreadsheets import Row
from reviewer.recording.timeline import DAY_S


class ColumnRole(StrEnum):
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


NUMBERING = r"^(\w+ )?(n|no|nr|number|id)$|^(seizure|sz)$"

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
_SPELLINGS = {
    r"\b(h|hr|hrs|hours?) (m|mm|min|mins|minutes)\b|\bhhmm\b": "hh mm",
    r"\b(m|mm|min|mins|minutes) (s|ss|sec|secs|seconds)\b": "mm ss",
}

# A heading has the first role that fits it, in English or one of a few other languages.
_ROLES: dict[ColumnRole | None, str] = {
    ColumnRole.FILE: r"^(edf |eeg )?(file|datei|fichier|recording) ?(name|id)?$",
    ColumnRole.PATIENT: r"^(patient|subject) ?(name|id|code|no|nr|number)?$|^mrn$",
    None: r"^(recording|registration|file|birth|sample)|^dob$",
    ColumnRole.DURATION: r"\bdur\b|duration|length|dauer|duree|duraci?on|duracao|durata|duur|how long",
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
_TIMED = (
    ColumnRole.ONSET,
    ColumnRole.TIME,
    ColumnRole.END,
    ColumnRole.DURATION,
    ColumnRole.DATE,
    ColumnRole.END_DATE,
)
_LOOKED_AT = 100
_LONGEST_HEADING = 100
_NO_MERIT = (0, 0)


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    words: str
    """The heading as plain words, with a unit that stands under it."""

    def cell(self, row: Row) -> str:
        return row[1][self.index] if self.index < len(row[1]) else ""

    def says(self, pattern: str) -> bool:
        return _says(self.words, pattern)

    @cached_property
    def unit_s(self) -> float | None:
        if self.says(r"\b(hh?|mm?) (mm|ss)\b"):
            return None
        return next(filter(None, map(unit_s, reversed(self.words.split()))), None)


@dataclass(frozen=True)
class MarkTable:
    columns: Sequence[Column]
    rows: Sequence[Row]
    """Those under the heading."""
    roles: dict[ColumnRole, Column]
    texts: Sequence[Column]
    merit: tuple[int, ...]
    """Higher the more it looks like a list of marks."""

    @property
    def has_heading(self) -> bool:
        return self.merit != _NO_MERIT

    @property
    def has_times(self) -> bool:
        return _holds_times(self.roles[ColumnRole.ONSET], self.rows)

    @property
    def has_spans(self) -> bool:
        return self.has_times and (
            ColumnRole.END in self.roles or ColumnRole.DURATION in self.roles
        )

    def named(self, words: str) -> Column | None:
        """By the letters of its heading, in lower case."""
        return self._by_name.get(words)

    @cached_property
    def about_seizures(self) -> list[Column]:
        """Those in which any entry says that its row is a seizure, as under `Seizure type`."""
        numbering = (column for column in self.columns if column.says(NUMBERING))
        columns = (self.roles[ColumnRole.ONSET], *self.texts[:1], *numbering)
        return [column for column in columns if is_about_seizures(column.words)]

    @cached_property
    def _by_name(self) -> dict[str, Column]:
        return {column.words.replace(" ", ""): column for column in reversed(self.columns)}


def find_table(rows: Sequence[Row]) -> MarkTable | None:
    """Under the row that is most like a heading, among titles and notes."""
    tables = (_under(rows, at) for at in range(min(len(rows), _LOOKED_AT)))
    best = max(filter(None, tables), key=lambda table: table.merit, default=None)
    if best is None:
        return _without_heading(rows)
    first = rows.index(best.rows[0]) if best.rows else len(rows)
    return MarkTable(best.columns, rows[first:], best.roles, best.texts, best.merit)


def _under(rows: Sequence[Row], at: int) -> MarkTable | None:
    """The table under that row, with only its first rows."""
    headings, below = rows[at][1][:_LOOKED_AT], list(rows[at + 1 : at + 1 + _LOOKED_AT])
    if any(
        re.fullmatch(r"[\d\s:./,+-]{4,}([ap]m)?", normalise_cell(cell)[:40]) for cell in headings
    ):
        return None
    columns = [Column(index, cell.strip(), _words(cell)) for index, cell in enumerate(headings)]
    if below and _is_units(below[0]):
        units = below.pop(0)
        columns = [
            Column(c.index, c.heading, f"{c.words} {_words(c.cell(units))}") for c in columns
        ]
    found: dict[ColumnRole | None, list[Column]] = {}
    for column in columns:
        role = next((role for role, pattern in _ROLES.items() if column.says(pattern)), None)
        found.setdefault(role, []).append(column)
    roles = _chosen(found, below)
    if ColumnRole.ONSET not in roles or looks_like_time(roles[ColumnRole.ONSET].heading):
        return None
    texts = [*found.get(ColumnRole.TYPE, ()), *found.get(ColumnRole.TEXT, ())]
    unknown = (column for column in found.get(None, ()) if not column.says("^(am pm|units?)$"))
    texts = texts or [column for column in unknown if _holds_words(column, below)][-1:]
    if not (texts or len(roles) > 1 or roles[ColumnRole.ONSET].says(_ONSET) or len(columns) == 1):
        return None  # Such as signals, with a column of times.
    follows = bool(below) and looks_like_time(roles[ColumnRole.ONSET].cell(below[0]))
    if unit_s(roles[ColumnRole.ONSET].words) and sum(bool(unit_s(c.words)) for c in columns) > 1:
        return None  # Hours, minutes and seconds apart.
    if len(columns) == 1 and (not follows or re.search(r"[\t,;|]", headings[0])):
        return None
    return MarkTable(columns, below, roles, texts, (len(roles) + bool(texts), follows))


def _chosen(
    found: dict[ColumnRole | None, list[Column]], rows: Sequence[Row]
) -> dict[ColumnRole, Column]:
    """For each role, the plainest heading over cells that suit it: not `Onset zone`."""

    def rank(column: Column) -> tuple[bool, bool, int]:
        words = [word for word in column.words.split() if not unit_s(word)]
        is_vague = not words or words == ["day"]  # `Seconds` beside `Time`, or `Day` beside `Date`.
        return not _holds_times(column, rows), is_vague, len(words)

    roles = {
        role: min(found[role], key=rank)
        for role in (*_TIMED, ColumnRole.FILE, ColumnRole.PATIENT)
        if role in found
    }
    sources: list[ColumnRole] = [
        role for role in (ColumnRole.ONSET, ColumnRole.TIME, ColumnRole.DATE) if role in roles
    ]
    if ColumnRole.END in roles and roles[ColumnRole.END].says("offset") and not sources:
        sources = [ColumnRole.END]
    if sources:
        timed = [r for r in sources if r is not ColumnRole.DATE and _holds_times(roles[r], rows)]
        roles[ColumnRole.ONSET] = roles.pop((timed or sources)[0])
    roles.pop(ColumnRole.TIME, None)
    return roles


def _without_heading(rows: Sequence[Row]) -> MarkTable | None:
    """An onset, then perhaps a duration or an end, and then a text."""
    if not rows or len(cells := rows[0][1]) < 2 or not looks_like_time(cells[0]):
        return None
    timed = 2 if len(cells) > 2 and not _holds_words(Column(1, "", ""), rows) else 1
    columns = [Column(index, f"column {index + 1}", "") for index in range(timed + 1)]
    if not _holds_words(columns[-1], rows):
        return None
    roles = {ColumnRole.ONSET: columns[0]}
    if timed == 2:
        roles[ColumnRole.END if _holds_ends(columns, rows) else ColumnRole.DURATION] = columns[1]
    return MarkTable(columns, rows, roles, columns[-1:], _NO_MERIT)


def _holds_ends(columns: Sequence[Column], rows: Sequence[Row]) -> bool:
    """Clock times that follow soon on the onset, or numbers that never fall below it."""

    def is_end(row: Row) -> bool:
        onset, other = (normalise_cell(column.cell(row)) for column in columns[:2])
        with suppress(ValueError):
            if (first := clock_time(onset)) and (second := clock_time(other)):
                return (second.seconds - first.seconds) % DAY_S < 3600
            return float(other.replace(",", ".")) >= float(onset.replace(",", "."))
        return False

    return all(map(is_end, rows))


@lru_cache(maxsize=1024)
def _says(words: str, pattern: str) -> bool:
    return bool(re.search(pattern, words))


def _words(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:_LONGEST_HEADING])
    words = " ".join(
        re.findall(r"[^\W\d_]+", re.sub(r"\b24.?h\w*", "clock", normalise_cell(spaced)))
    )
    for pattern, usual in _SPELLINGS.items():
        words = re.sub(pattern, usual, words)
    return words


def _is_units(row: Row) -> bool:
    cells = [words for cell in row[1] if (words := _words(cell))]
    units = [words for words in cells if unit_s(words) or words.startswith(("hh mm", "mm ss"))]
    return bool(units) and not any(map(looks_like_time, row[1]))


def _holds_times(column: Column, rows: Sequence[Row]) -> bool:
    return any(looks_like_time(column.cell(row)) for row in rows[:_LOOKED_AT])


def _holds_words(column: Column, rows: Sequence[Row]) -> bool:
    cells = (column.cell(row) for row in rows[:_LOOKED_AT])
    return any(_words(cell) and not looks_like_time(cell) for cell in cells)
