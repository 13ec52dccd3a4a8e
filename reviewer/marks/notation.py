"""Decides how a table writes its times, dates and decimals.

Times of day are converted in two steps, because the clocks may change during a recording. *Nominal
time* is seconds from the start of the recording as if the clocks had never changed. *True time* is
the seconds that really passed. Without a change, the two are the same.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from reviewer.errors import ReviewerError
from reviewer.marks import cells
from reviewer.marks.cells import CellError, ClockTime, normalise_cell
from reviewer.marks.columns import Column, ColumnRole, MarkTable
from reviewer.marks.mark_list import AmbiguousListError, ListOptions, TimeFormat
from reviewer.marks.spreadsheets import SheetRow
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import DAY_S

TIME_OF_DAY_HEADING = r"clock|of day|uhrzeit|heure|^hour$"
"""A pattern for a heading that says that its column holds times of day."""
CLOCK_ROUNDING_S = 60.0
"""The largest error of a clock time that is written without seconds."""

_ELAPSED_HEADING = r"elapsed|relative|offset|latency|(from|since) (the )?(recording )?start"
_MINUTES_SECONDS_HEADING = r"^(?!.*\bhh?\b).*\bmm? ss\b"


class TimeNotation:
    """The way in which one table writes its times, and the warnings that arise from reading them.

    The notation is decided from whole columns, since one cell is often ambiguous: `01:30:00` may be
    a time of day or elapsed time, and `01/03` may be in January or in March.
    """

    def __init__(
        self,
        table: MarkTable,
        name: str,
        recording: Recording,
        options: ListOptions,
        decimal_signs: set[str],
    ) -> None:
        """Decide the notation, or raise `ReviewerError` if the table leaves it ambiguous.

        `name` is the table's name in messages. `decimal_signs` are those usual for the file's
        format, and apply only if the table's own numbers do not show which sign it uses.
        """
        self.table, self._name, self.options = table, name, options
        self._warnings: dict[str, None] = {}  # The keys are the warnings, each once and in order.
        self._clock = clock = recording.clock
        self._start, self.duration_s = clock.start, recording.duration_s
        self.day_count = clock.day(recording.duration_s)
        self.midnight_s = -clock.offset_s
        """The time of the midnight before the recording began, which is zero or negative."""
        # The clocks showed their latest time at the end, or just before they went back.
        latest_s = (self.duration_s, *(change.at_s - 0.001 for change in clock.changes))
        self._last_nominal_s = self.midnight_s + max(map(clock.clock_s, latest_s))

        self.onset_column = table.roles[ColumnRole.ONSET]
        self.decimal_signs = self._find_decimal_signs() or decimal_signs
        self._has_bare_clocks = False
        self.onset_clocks = [self.parse_clock(row, self.onset_column) for row in table.rows]
        """Each row's onset as a clock time, or None where it is not written as one."""
        if self._are_bare_clocks():
            self._has_bare_clocks = True
            self.onset_clocks = [self.parse_clock(row, self.onset_column) for row in table.rows]
        self.has_clocks = any(self.onset_clocks)
        self.uses_am_pm = any(clock and clock.has_am_pm for clock in self.onset_clocks)
        self.may_be_elapsed = False
        """True if the onsets are read as times of day, but would also fit as elapsed time."""
        self.is_elapsed = self._are_elapsed_times()
        """True if clock times such as `01:30:00` count from the start of the recording."""
        self.day_first = self._is_day_first()
        self.is_serial = self._are_serial_dates()
        """True if the onsets are Excel's serial dates, which count days: `46082.892`."""

    @property
    def warnings(self) -> list[str]:
        """The warnings so far. Converting the rows' times can add more."""
        return list(self._warnings)

    @property
    def summary(self) -> str:
        """A sentence for the user, without its full stop, on which columns give the times."""
        kind = "clock time" if self.is_time_of_day else "time from the start"
        roles = [
            f"{role}s from '{column.heading}'"
            for role, column in self.table.roles.items()
            if role is not ColumnRole.ONSET
        ]
        return ", ".join([f"Onsets from '{self.onset_column.heading}' as {kind}", *roles])

    @property
    def first_date(self) -> date:
        """The date on which the recording began, or Excel's epoch if that is unknown."""
        return self._start.date() if self._start else cells.EXCEL_EPOCH

    @property
    def is_time_of_day(self) -> bool:
        """True if the table gives times of day, and False if it gives time from the start."""
        return self.is_serial or (self.has_clocks and not self.is_elapsed)

    @property
    def crosses_clock_change(self) -> bool:
        """True if the table gives times of day, and the clocks changed during the recording."""
        return bool(self._clock.changes) and self.is_time_of_day

    def parse_clock(self, row: SheetRow, column: Column) -> ClockTime | None:
        """Return a row's onset or end as a clock time, or None if it is not written as one."""
        cell = normalise_cell(column.cell(row))
        seconds = cells.parse_minutes_and_seconds(cell)
        if seconds is not None and self.onset_column.heading_matches(_MINUTES_SECONDS_HEADING):
            return ClockTime(seconds, "", is_time_of_day=False, has_seconds=True, has_zone=False)
        role = "onset" if column is self.onset_column else "end"
        with self.explain_cell_errors(row, column, role):
            clock = cells.parse_clock_time(cell)
        if not clock and self._has_bare_clocks:
            clock = cells.parse_bare_clock_time(cell)
        if clock and clock.has_zone:
            self.warn(
                "The time zone in the list is ignored, and its times are read as the recorder's "
                "time."
            )
        return clock

    def date_text(self, row: SheetRow, clock: ClockTime, role: ColumnRole) -> str:
        """Return a clock time's date, from its own cell or else from the column with `role`.

        The result is empty if the row gives no date.
        """
        column = self.table.roles.get(role)
        return clock.date or (normalise_cell(column.cell(row)) if column else "")

    def serial_s(self, days: float) -> float:
        """Convert one of Excel's serial dates to nominal time."""
        days -= (self.first_date - cells.EXCEL_EPOCH).days
        return round(self.midnight_s + days * DAY_S, 3)

    def candidate_times_s(self, clock: ClockTime) -> list[float]:
        """Return each nominal time at which the recording has this time of day.

        A time just before the start counts too, since the writer may have rounded it down.
        """
        early_s = 1.0 if clock.has_seconds else CLOCK_ROUNDING_S
        first_s = (self.midnight_s + clock.seconds + early_s) % DAY_S - early_s
        days = int((self._last_nominal_s - first_s) // DAY_S) + 1
        return [first_s + day * DAY_S for day in range(days)]

    def first_true_time_s(self, nominal_s: float) -> float:
        """Convert nominal time to true time, taking the first if the clocks showed it twice."""
        return self._clock.time_s(nominal_s - self.midnight_s)

    def true_time_s(
        self, nominal_s: float, row: SheetRow, role: ColumnRole, not_before_s: float
    ) -> float:
        """Convert a row's onset or end from nominal time to true time.

        If the clocks showed that time twice, take the first that is not before `not_before_s`.
        A time that the clocks showed twice or skipped adds a warning.
        """
        if not self.crosses_clock_change:
            return nominal_s
        clock_s = nominal_s - self.midnight_s
        where = self.describe_cell(row, self.table.roles[role], role)
        if not (times_s := self._clock.times_s(clock_s)):
            true_s = self._clock.time_s(clock_s)
            read_as = self._clock.time_of_day(true_s)
            self._warnings[
                f"{where}, but that time did not exist, because the clocks went forward. It is "
                f"read as {read_as}."
            ] = None
            return true_s
        times_s = [each for each in times_s if -1 <= each <= self.duration_s] or times_s[:1]
        true_s = next((each for each in times_s if each >= not_before_s), times_s[0])
        if len(times_s) > 1:
            which = "first" if true_s == times_s[0] else "second"
            self._warnings[
                f"{where}, which is ambiguous: the clocks went back, so that time occurred twice. "
                f"The {which} of the two times is used; check the EEG at the other time too."
            ] = None
        return true_s

    def warn(self, sentence: str) -> None:
        """Add a warning about the whole table, unless the same one has been added already."""
        self._warnings[f"{self._name}: {sentence}"] = None

    def describe_cell(self, row: SheetRow, column: Column, role: str) -> str:
        """Return the start of a message, such as "Row 3 of a.csv has 'x' for its onset"."""
        cell = column.cell(row).strip()[:80]
        return f"Row {row.number} of {self._name} has {cell!r} for its {role}"

    @contextmanager
    def explain_cell_errors(self, row: SheetRow, column: Column, role: str) -> Iterator[None]:
        """Turn a `CellError` in the block into a `ReviewerError` that names the row and cell."""
        try:
            yield
        except CellError as error:
            where = self.describe_cell(row, column, role)
            raise ReviewerError(f"{where}, which {error}.") from error

    def _find_decimal_signs(self) -> set[str]:
        """Return the signs that the onsets, ends and durations certainly use for decimals."""
        roles = (ColumnRole.ONSET, ColumnRole.END, ColumnRole.DURATION)
        columns = [column for role, column in self.table.roles.items() if role in roles]
        return cells.decimal_signs_in(
            normalise_cell(column.cell(row)) for row in self.table.rows for column in columns
        )

    def _rows_with_clocks(self) -> Iterator[tuple[SheetRow, ClockTime | None]]:
        return zip(self.table.rows, self.onset_clocks, strict=True)

    def _are_bare_clocks(self) -> bool:
        """Return whether onsets such as `2315` and `23.15` are times of day, and not seconds."""
        onset, chosen_format = self.onset_column, self.options.times
        rows = [row for row, clock in self._rows_with_clocks() if not clock]
        texts = [normalise_cell(onset.cell(row)) for row in rows]
        if not texts or not all(map(cells.parse_bare_clock_time, texts)):
            return False
        has_clock_heading = onset.heading_matches(rf"{TIME_OF_DAY_HEADING}|\bhh mm\b")
        if chosen_format or has_clock_heading or any(self.onset_clocks):
            return chosen_format != TimeFormat.ELAPSED
        if onset.unit_s or onset.heading_matches(_ELAPSED_HEADING) or not self._start:
            return False
        has_leading_zero = any(re.match(r"0\d", text) for text in texts)
        is_vague = not onset.heading_matches("onset") and min(map(len, texts)) >= 4
        clocks = map(cells.parse_bare_clock_time, texts)
        all_fit = all(self.candidate_times_s(clock) for clock in clocks if clock)
        if has_leading_zero or ColumnRole.DATE in self.table.roles or (is_vague and all_fit):
            raise AmbiguousListError(
                f"{self.describe_cell(rows[0], onset, 'onset')}, which is ambiguous: it may be a "
                "clock time, or seconds from the start.",
                "times",
            )
        return False

    def _are_elapsed_times(self) -> bool:
        """Return whether onsets such as `01:30:00` count from the start of the recording.

        They are times of day unless the options or the heading say otherwise. Raise
        `AmbiguousListError` if they fit the recording only as elapsed time, or if its start is
        unknown.
        """
        onset = self.onset_column
        timed = [(row, clock) for row, clock in self._rows_with_clocks() if clock]
        if not timed or self.options.times == TimeFormat.ELAPSED:
            return bool(timed)
        clocks = [clock for _, clock in timed]
        is_time_of_day = (
            self.options.times == TimeFormat.CLOCK
            or onset.heading_matches(TIME_OF_DAY_HEADING)
            or ColumnRole.DATE in self.table.roles
            or any(clock.is_time_of_day for clock in clocks)
        )
        if not is_time_of_day and (
            onset.heading_matches(_ELAPSED_HEADING)
            or onset.heading_matches(_MINUTES_SECONDS_HEADING)
        ):
            return True
        fit_as_elapsed = not is_time_of_day and all(c.seconds <= self.duration_s for c in clocks)
        first_row, _ = timed[0]
        where = self.describe_cell(first_row, onset, "onset")
        if self._start is None:
            raise AmbiguousListError(
                f"{where}, but the recording's start time is unknown.", "times"
            )
        fit_as_time_of_day = (self.candidate_times_s(c) and c.seconds <= DAY_S for c in clocks)
        if fit_as_elapsed and not all(fit_as_time_of_day):
            raise AmbiguousListError(
                f"{where}, which is ambiguous: the times look like clock times, but they fit the "
                "recording only as time from its start.",
                "times",
            )
        if fit_as_elapsed and self.midnight_s:  # The two agree if the recording began at midnight.
            self.may_be_elapsed = True
            self.warn(
                "The times are read as clock times, and not as time from the start of the "
                "recording."
            )
        return False

    def _is_day_first(self) -> bool:
        """Return whether dates such as `01/03` have the day before the month.

        The order in which all dates are valid wins, and then the order that puts more of them
        within the recording. Raise `ReviewerError` if the orders tie but give different dates.
        """
        rows_by_date = {
            text: row
            for row, clock in self._rows_with_clocks()
            if clock
            and not self.is_elapsed
            and (text := self.date_text(row, clock, ColumnRole.DATE))
        }

        def parse_days(*, day_first: bool) -> list[int | None]:
            return [
                cells.parse_day(text, self.first_date, self.day_count, day_first=day_first)
                for text in rows_by_date
            ]

        def score(days: list[int | None]) -> tuple[bool, int]:
            inside = sum(day is not None and 0 <= day < self.day_count for day in days)
            return None not in days, inside

        day_first, month_first = parse_days(day_first=True), parse_days(day_first=False)
        if score(day_first) == score(month_first) and None not in day_first:
            both = zip(rows_by_date.items(), day_first, month_first, strict=True)
            for (text, row), one, other in both:
                if one != other:
                    raise ReviewerError(
                        f"Row {row.number} of {self._name} has the date {text!r}, which is "
                        "ambiguous: either number may be the month, so write it as year-month-day."
                    )
        return score(day_first) >= score(month_first)

    def _are_serial_dates(self) -> bool:
        """Return whether the onsets are Excel's serial dates that have lost their date format.

        Raise `ReviewerError` if they look like times of day that were saved as fractions of a day.
        """
        onset, rows = self.onset_column, self.table.rows
        if any(self.onset_clocks) or onset.unit_s or not self._start or not rows:
            return False
        numbers = []
        for row in rows:
            with self.explain_cell_errors(row, onset, "onset"):
                cell = normalise_cell(onset.cell(row))
                numbers.append(cells.parse_length_s(cell, 1, self.decimal_signs))
        # Seconds are rarely written with more than three decimals, but fractions of a day are.
        if all(0 < n < 1 and round(n, 3) != n for n in numbers) and self.duration_s > 60:
            raise ReviewerError(
                f"{self.describe_cell(rows[0], onset, 'onset')}, which may be seconds or a "
                "fraction of a day; format the column as times, or add (s) to its heading for "
                "seconds."
            )
        all_fit = all(-DAY_S <= self.serial_s(n) <= self.duration_s + DAY_S for n in numbers)
        return all_fit and any(round(n, 3) != n for n in numbers)
