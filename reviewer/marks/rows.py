"""Selects the rows of a table that are marks, and finds the file of the study for each."""

import re
from collections.abc import Sequence
from pathlib import PureWindowsPath

from reviewer.errors import ReviewerError
from reviewer.marks.cells import looks_like_time, normalise_cell
from reviewer.marks.columns import Column, ColumnRole, MarkTable
from reviewer.marks.corpora import BACKGROUND
from reviewer.marks.mark_list import LIST_WORDS, NOT_ANALYSED
from reviewer.marks.spreadsheets import SheetRow, unescape_cell
from reviewer.recording.recording import Recording, StudyPart, normalised_words
from reviewer.wording import format_count

FOLDER_LIST_NAME = re.compile(rf"{LIST_WORDS}\.(?:csv|tsv|txt)", re.IGNORECASE)
"""The name of a list for all the recordings of its folder, such as `seizures.csv`."""

_TOTAL = re.compile(r"(grand )?(totale?s?|sum|summe|gesamt|totaal):?")
_AM_PM = re.compile(r"\s*[ap]\.?m\.?\s*", re.IGNORECASE)


class MarkRows:
    """The rows of a table that are marks of one recording, with warnings about those left out.

    Footers, comments, repeated headings, background and the rows of other patients or files are
    left out. The remaining rows are repaired so that their cells line up with the heading.
    """

    def __init__(self, name: str, table: MarkTable, separator: str, recording: Recording) -> None:
        """Select the rows. `name` is the table's name in messages."""
        self._name, self._table, self._separator = name, table, separator
        self._recording = recording
        self.warnings: list[str] = []
        rows = [
            self._fit_to_heading(row) for row in self._rows_above_footer() if self._is_mark(row)
        ]
        if ColumnRole.PATIENT in table.roles:
            is_named = recording.patient.is_named
            own = self._select_own_rows(rows, ColumnRole.PATIENT, warn_if_none=is_named)
            rows = [row for row, _ in own]
        self.by_part: dict[StudyPart, list[SheetRow]] = {StudyPart(recording): rows}
        """The selected rows, grouped by the file of the study from which their times count."""
        if ColumnRole.FILE in table.roles:
            self.by_part = {}
            for row, part in self._select_own_rows(rows, ColumnRole.FILE, warn_if_none=True):
                self.by_part.setdefault(part, []).append(row)

    def _select_own_rows(
        self, rows: Sequence[SheetRow], role: ColumnRole, *, warn_if_none: bool
    ) -> list[tuple[SheetRow, StudyPart]]:
        """Return the rows whose file or patient is this recording's, each with its part.

        If no row names this recording, all the rows are kept, unless they name several others.
        That raises `ReviewerError`.
        """
        column, recording = self._table.roles[role], self._recording
        parts = _parts_by_cell(rows, column, role, recording)
        own, names, cell = [], _distinct_cells(rows, column), ""
        for row in rows:
            # An empty cell repeats the one above it.
            cell = column.cell(row).strip().casefold() or cell
            if part := parts.get(cell):
                own.append((row, part))
        in_column = f"in the column '{column.heading}'"
        if not own and len(names) > 1:
            raise ReviewerError(
                f"{self._name} lists several {role}s {in_column}, and does not show which rows "
                f"belong to {recording.name}; save those rows in a separate file."
            )
        if not own:
            if names and warn_if_none:
                self.warnings.append(f"{self._name} names another {role} {in_column}.")
            return [(row, StudyPart(recording)) for row in rows]
        if (others := len(rows) - len(own)) and not FOLDER_LIST_NAME.fullmatch(self._name):
            self.warnings.append(
                f"{self._name} has {format_count(others, 'row')} for other {role}s {in_column}; "
                "only this recording's rows are read."
            )
        return own

    def _rows_above_footer(self) -> Sequence[SheetRow]:
        """Return the rows without any closing total, or note such as `Reviewed by`."""
        rows, onset = list(self._table.rows), self._table.roles[ColumnRole.ONSET]
        while len(rows) > 1 and not self._table.column_named("verdict"):
            filled = [cell for cell in map(normalise_cell, rows[-1].cells) if cell]
            words = [cell for cell in filled if not looks_like_time(cell)]
            is_total = len(words) == 1 and _TOTAL.fullmatch(words[0])
            is_note = len(filled) == 1 < len(self._table.columns) and filled == words
            if not (is_total or is_note) or (is_total and ":" in onset.cell(rows[-1])):
                break
            self.warnings.append(
                f"Row {rows.pop().number} of {self._name} is not a mark, so it is left out."
            )
        return rows

    def _is_mark(self, row: SheetRow) -> bool:
        """Return whether a row is a mark, and not background, a comment or a repeated heading."""
        table, onset = self._table, self._table.roles[ColumnRole.ONSET]
        is_background = any(
            normalise_cell(column.cell(row)) == BACKGROUND for column in table.text_columns[:1]
        )
        source, text = table.column_named("source"), table.column_named("text")
        if table.column_named("verdict") and source and text:
            # This program's export also has rows that are not marks: time that was not analysed,
            # and a row without text for the seizure between the marks `sz onset` and `sz end`.
            derived = {("clinician", ""), ("detector", NOT_ANALYSED)}
            words = unescape_cell(text.cell(row))
            return (source.cell(row), words) not in derived and bool(words or not is_background)
        if is_background:
            return False
        if looks_like_time(onset.cell(row)):
            return True
        is_comment = re.match(r"#(\s|$)|```", row.cells[0].lstrip())
        is_heading = onset.cell(row).strip() == onset.heading
        return any(map(normalise_cell, row.cells)) and not is_comment and not is_heading

    def _fit_to_heading(self, row: SheetRow) -> SheetRow:
        """Line up a row's cells with the heading, or raise `ReviewerError` if that cannot be done.

        Extra cells are joined to the last column if it is a text, which may contain the separator.
        """
        number, cells, columns = row.number, self._join_am_pm(row.cells), self._table.columns
        width = len(columns)
        if not "".join(cells[width:]).strip():
            return SheetRow(number, cells)
        # A number where the text should be suggests that a decimal comma has split a cell.
        has_number_for_text = re.fullmatch(r"[\d.]+", cells[width - 1].strip())
        if columns[-1] not in self._table.text_columns or has_number_for_text:
            raise ReviewerError(
                f"Row {number} of {self._name} has more cells than the heading row, so its cells "
                "cannot be matched to the columns."
            )
        separator = " " if self._separator.isspace() else f"{self._separator} "
        text = separator.join(filter(None, cells[width - 1 :]))
        return SheetRow(number, [*cells[: width - 1], text])

    def _join_am_pm(self, cells: Sequence[str]) -> list[str]:
        """Join AM or PM to the time before it, where a column or a space has separated them."""
        joined: list[str] = []
        for cell in cells:
            column = self._table.columns[min(len(joined), len(self._table.columns) - 1)]
            is_apart = self._separator == " " or column not in self._table.text_columns
            if joined and _AM_PM.fullmatch(cell) and is_apart and looks_like_time(joined[-1]):
                joined[-1] += f" {cell}"
                # An empty cell keeps the later cells in place if AM or PM had its own column.
                joined += [""] * (self._separator != " " or column.heading_matches("^am pm$"))
            else:
                joined.append(cell)
        return joined


def find_part(name: str, role: ColumnRole, recording: Recording) -> StudyPart | None:
    """Return the part of a study that a file's or patient's name refers to, or None.

    `role` says which kind of name it is. A patient's name or code refers to the whole recording.
    """
    if role is ColumnRole.PATIENT:
        known = (recording.patient.code, recording.patient.name, recording.stem)
        return (
            StudyPart(recording)
            if normalised_words(name) in set(map(normalised_words, known)) - {()}
            else None
        )
    stems = {part.recording.stem.casefold(): part for part in recording.parts}
    name = name.strip().casefold()
    return stems.get(name) or stems.get(PureWindowsPath(name).stem)


def has_own_rows(table: MarkTable, role: ColumnRole, recording: Recording) -> bool | None:
    """Return whether a table's column of files or patients names this recording.

    Return None if the table has no column with that `role`, or if the column is empty.
    """
    if not (column := table.roles.get(role)) or not _distinct_cells(table.rows, column):
        return None
    return bool(_parts_by_cell(table.rows, column, role, recording))


def _parts_by_cell(
    rows: Sequence[SheetRow], column: Column, role: ColumnRole, recording: Recording
) -> dict[str, StudyPart]:
    parts = {cell: find_part(cell, role, recording) for cell in _distinct_cells(rows, column)}
    return {cell: part for cell, part in parts.items() if part}


def _distinct_cells(rows: Sequence[SheetRow], column: Column) -> set[str]:
    return {column.cell(row).strip().casefold() for row in rows} - {""}
