"""Which of a table's rows are marks, and for which file of a study."""

import re
from collections.abc import Sequence
from pathlib import PureWindowsPath

from reviewer.errors import ReviewerError
from reviewer.marks.cells import looks_like_time, normalise_cell
from reviewer.marks.columns import Column, ColumnRole, MarkTable
from reviewer.marks.corpora import BACKGROUND
from reviewer.marks.mark_list import LIST_WORDS, NOT_ANALYSED
from reviewer.marks.spreadsheets import Row, from_cell
from reviewer.recording.recording import Recording, StudyPart, words_of
from reviewer.wording import format_count

FOLDERS_LIST = re.compile(rf"{LIST_WORDS}\.(?:csv|tsv|txt)", re.IGNORECASE)
"""The name of a list that is meant for all the recordings of its folder."""

_TOTAL = re.compile(r"(grand )?(totale?s?|sum|summe|gesamt|totaal):?")
_HALF_DAY = re.compile(r"\s*[ap]\.?m\.?\s*", re.IGNORECASE)


class MarkRows:
    """`by_part` has them with as many cells as the heading, under the file that they are for."""

    def __init__(self, name: str, table: MarkTable, separator: str, recording: Recording) -> None:
        self._name, self._table, self._separator = name, table, separator
        self.warnings: list[str] = []
        rows = [self._fitted(row) for row in self._above_footer() if self._is_mark(row)]
        if column := table.roles.get(ColumnRole.PATIENT):
            whole = _parts_named(rows, column, ColumnRole.PATIENT, recording)
            is_sure = recording.patient.is_named
            rows = [row for row, _ in self._own(rows, column, whole, recording, is_sure=is_sure)]
        self.by_part: dict[StudyPart, list[Row]] = {StudyPart(recording): rows}
        if column := table.roles.get(ColumnRole.FILE):
            parts = _parts_named(rows, column, ColumnRole.FILE, recording)
            self.by_part = {}
            for row, part in self._own(rows, column, parts, recording, is_sure=True):
                self.by_part.setdefault(part, []).append(row)

    def _own(
        self,
        rows: Sequence[Row],
        column: Column,
        parts: dict[str, StudyPart],
        recording: Recording,
        *,
        is_sure: bool,
    ) -> list[tuple[Row, StudyPart]]:
        """A list for several files or patients must say which rows are this recording's."""
        own, named, cell = [], _cells(rows, column), ""
        for row in rows:
            cell = column.cell(row).strip().casefold() or cell  # Empty, it repeats the one above.
            if part := parts.get(cell):
                own.append((row, part))
        under = f"under '{column.heading}'"
        if not own and len(named) > 1:
            raise ReviewerError(
                f"{self._name} lists several {under}, and does not tell which rows are those of "
                f"{recording.name}; save those alone."
            )
        if not own:
            self.warnings += [f"{self._name} names another {under}."] * bool(named and is_sure)
            return [(row, StudyPart(recording)) for row in rows]
        if (others := len(rows) - len(own)) and not FOLDERS_LIST.fullmatch(self._name):
            self.warnings.append(
                f"{self._name} has {format_count(others, 'row')} for others {under}."
            )
        return own

    def _above_footer(self) -> Sequence[Row]:
        """Without a total, or a line such as `Reviewed by`."""
        rows, onset = list(self._table.rows), self._table.roles[ColumnRole.ONSET]
        while len(rows) > 1 and not self._table.named("verdict"):
            said = [cell for cell in map(normalise_cell, rows[-1][1]) if cell]
            words = [cell for cell in said if not looks_like_time(cell)]
            is_total = len(words) == 1 and _TOTAL.fullmatch(words[0])
            is_remark = len(said) == 1 < len(self._table.columns) and said == words
            if not (is_total or is_remark) or (is_total and ":" in onset.cell(rows[-1])):
                break
            self.warnings.append(
                f"Row {rows.pop()[0]} of {self._name} is no mark, and is left out."
            )
        return rows

    def _is_mark(self, row: Row) -> bool:
        """Not background, a comment or the heading again."""
        table, onset = self._table, self._table.roles[ColumnRole.ONSET]
        is_background = any(
            normalise_cell(column.cell(row)) == BACKGROUND for column in table.texts[:1]
        )
        source, text = table.named("source"), table.named("text")
        if table.named("verdict") and source and text:
            # `sz onset` and `sz end` have rows of their own, besides that of the seizure between.
            needless = {("clinician", ""), ("detector", NOT_ANALYSED)}
            words = from_cell(text.cell(row))
            return (source.cell(row), words) not in needless and bool(words or not is_background)
        if is_background:
            return False
        if looks_like_time(onset.cell(row)):
            return True
        is_comment = re.match(r"#(\s|$)|```", row[1][0].lstrip())
        is_heading = onset.cell(row).strip() == onset.heading
        return any(map(normalise_cell, row[1])) and not is_comment and not is_heading

    def _fitted(self, row: Row) -> Row:
        """Cells beyond the heading are a text that holds the separator, or else a mistake."""
        number, cells, columns = row[0], self._with_halves(row[1]), self._table.columns
        width = len(columns)
        if not "".join(cells[width:]).strip():
            return number, cells
        if columns[-1] not in self._table.texts or re.fullmatch(
            r"[\d.]+", cells[width - 1].strip()
        ):
            raise ReviewerError(
                f"Row {number} of {self._name} has more cells than the heading, so which is which "
                "is ambiguous."
            )
        joiner = " " if self._separator.isspace() else f"{self._separator} "
        return number, [*cells[: width - 1], joiner.join(filter(None, cells[width - 1 :]))]

    def _with_halves(self, cells: Sequence[str]) -> list[str]:
        """AM or PM may have a column of its own, or be split off by a space."""
        joined: list[str] = []
        for cell in cells:
            column = self._table.columns[min(len(joined), len(self._table.columns) - 1)]
            is_apart = self._separator == " " or column not in self._table.texts
            if joined and _HALF_DAY.fullmatch(cell) and is_apart and looks_like_time(joined[-1]):
                joined[-1] += f" {cell}"
                joined += [""] * (self._separator != " " or column.says("^am pm$"))
            else:
                joined.append(cell)
        return joined


def part_named(name: str, role: ColumnRole, recording: Recording) -> StudyPart | None:
    """The file of that name, or the whole recording where it is its patient's."""
    if role is ColumnRole.PATIENT:
        known = (recording.patient.code, recording.patient.name, recording.stem)
        return StudyPart(recording) if words_of(name) in set(map(words_of, known)) - {()} else None
    stems = {part.recording.stem.casefold(): part for part in recording.parts}
    name = name.strip().casefold()
    return stems.get(name) or stems.get(PureWindowsPath(name).stem)


def has_own_rows(table: MarkTable, role: ColumnRole, recording: Recording) -> bool | None:
    """By its column of files or of patients; None where it names none."""
    if not (column := table.roles.get(role)) or not _cells(table.rows, column):
        return None
    return bool(_parts_named(table.rows, column, role, recording))


def _parts_named(
    rows: Sequence[Row], column: Column, role: ColumnRole, recording: Recording
) -> dict[str, StudyPart]:
    parts = {cell: part_named(cell, role, recording) for cell in _cells(rows, column)}
    return {cell: part for cell, part in parts.items() if part}


def _cells(rows: Sequence[Row], column: Column) -> set[str]:
    return {column.cell(row).strip().casefold() for row in rows} - {""}
