"""How a table writes its times: as seconds or by the clock, and with which dates and decimals."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from reviewer.errors import ReviewerError
from reviewer.marks import cells
from reviewer.marks.cells import CellError, ClockTime, normalise_cell
from reviewer.marks.columns import Column, ColumnRole, MarkTable
from reviewer.marks.mark_list import AmbiguousListError, ListOptions, TimeFormat
from reviewer.marks.spreadsheets import Row
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import DAY_S

OF_DAY = r"clock|of day|uhrzeit|heure|^hour$"
CLOCK_ROUNDING_S = 60.0

_ELAPSED = r"elapsed|relative|offset|latency|(from|since) (the )?(recording )?start"
_MINUTES_FIRST = r"^(?!.*\bhh?\b).*\bmm? ss\b"


class TimeNotation:
    """It is told from whole columns, since one cell says little."""

    def __init__(
        self,
        table: MarkTable,
        name: str,
        recording: Recording,
        answers: ListOptions,
        decimal_signs: set[str],
    ) -> None:
        """`decimal_signs` is what the form of the file suggests, where its numbers do not tell."""
        self.table, self._name, self.answers = table, name, answers
        self._clock = clock = recording.clock
        self._start, self.duration_s = clock.start, recording.duration_s
        self.midnight_s = -clock.offset_s
        """Clock times are worked out from this as if the clocks never changed; see `real_s`."""
        latest_s = (self.duration_s, *(change.at_s - 0.001 for change in clock.changes))
        self._last_s = self.midnight_s + max(map(clock.clock_s, latest_s))
        self.onset = table.roles[ColumnRole.ONSET]
        timed = [
            c for role, c in table.roles.items() if role in (ColumnRole.END, ColumnRole.DURATION)
        ]
        numbers = (
            normalise_cell(column.cell(row))
            for row in table.rows
            for column in (self.onset, *timed)
        )
        self.decimal_signs = cells.decimal_signs_in(numbers) or decimal_signs
        self._remarks: dict[str, None] = {}
        self.days = recording.clock.day(recording.duration_s)
        self._bare = False
        self.clocks = [self.clock(row, self.onset) for row in table.rows]
        if self._are_bare_clocks():
            self._bare = True
            self.clocks = [self.clock(row, self.onset) for row in table.rows]
        self.has_clocks = any(self.clocks)
        self.says_halves = any(clock and clock.has_half for clock in self.clocks)
        self.may_be_elapsed = False
        """Whether its times fit the recording that way too."""
        self.elapsed = self._are_elapsed()
        self.day_first = self._is_day_first()
        self.serial = self._are_serial()

    @property
    def warnings(self) -> list[str]:
        return list(self._remarks)

    @property
    def understood(self) -> str:
        kind = "clock time" if self.is_by_the_clock else "time from the start"
        roles = [
            f"{role}s from '{column.heading}'"
            for role, column in self.table.roles.items()
            if role is not ColumnRole.ONSET
        ]
        return ", ".join([f"Onsets from '{self.onset.heading}' as {kind}", *roles])

    def serial_s(self, days: float) -> float:
        days -= (self.first_date - cells.EXCEL_EPOCH).days
        return round(self.midnight_s + days * DAY_S, 3)

    def fits(self, clock: ClockTime) -> list[float]:
        """Each time at which the recording has that time of day, as exactly as it is written."""
        early_s = 1.0 if clock.has_seconds else CLOCK_ROUNDING_S
        first_s = (self.midnight_s + clock.seconds + early_s) % DAY_S - early_s
        days = int((self._last_s - first_s) // DAY_S) + 1
        return [first_s + day * DAY_S for day in range(days)]

    @property
    def is_by_the_clock(self) -> bool:
        """Whether its times are times of day, and not time from the start."""
        return self.serial or (self.has_clocks and not self.elapsed)

    @property
    def crosses_a_change(self) -> bool:
        """Whether its times are by a clock that was changed during the recording."""
        return bool(self._clock.changes) and self.is_by_the_clock

    def first_real_s(self, time_s: float) -> float:
        """Return the first elapsed time at which the clocks showed a time."""
        return self._clock.time_s(time_s - self.midnight_s)

    def real_s(self, time_s: float, row: Row, role: ColumnRole, not_before_s: float) -> float:
        """Return the elapsed time for a time by the clock, and remark on one that is ambiguous."""
        if not self.crosses_a_change:
            return time_s
        clock_s, where = time_s - self.midnight_s, self.where(row, self.table.roles[role], role)
        if not (times_s := self._clock.times_s(clock_s)):
            real_s = self._clock.time_s(clock_s)
            taken = self._clock.time_of_day(real_s)
            self._remarks[f"{where}, which the clocks skipped; it is taken as {taken}."] = None
            return real_s
        times_s = [each for each in times_s if -1 <= each <= self.duration_s] or times_s[:1]
        real_s = next((each for each in times_s if each >= not_before_s), times_s[0])
        if len(times_s) > 1:
            which = "first" if real_s == times_s[0] else "second"
            self._remarks[
                f"{where}, which is ambiguous: the clocks went back, and showed that time twice. "
                f"It is taken as the {which}; look at the other too."
            ] = None
        return real_s

    def _are_bare_clocks(self) -> bool:
        """Whether `2315` and `23.15` are times of day."""
        onset, times = self.onset, self.answers.times
        rows = [row for row, clock in zip(self.table.rows, self.clocks, strict=True) if not clock]
        texts = [normalise_cell(onset.cell(row)) for row in rows]
        if not texts or not all(map(cells.bare_clock_time, texts)):
            return False
        if times or onset.says(rf"{OF_DAY}|\bhh mm\b") or any(self.clocks):
            return times != TimeFormat.ELAPSED
        if onset.unit_s or onset.says(_ELAPSED) or not self._start:
            return False
        has_zero = any(re.match(r"0\d", text) for text in texts)
        is_vague = not onset.says("onset") and min(map(len, texts)) >= 4
        fit = all(self.fits(clock) for clock in map(cells.bare_clock_time, texts) if clock)
        if has_zero or ColumnRole.DATE in self.table.roles or (is_vague and fit):
            raise AmbiguousListError(
                f"{self.where(rows[0], onset, 'onset')}, which is ambiguous: it may be a clock "
                "time, or seconds from the start.",
                "times",
            )
        return False

    def _are_elapsed(self) -> bool:
        """`01:30:00` is a time of day, unless something says that it cannot be."""
        timed = [(row, c) for row, c in zip(self.table.rows, self.clocks, strict=True) if c]
        if not timed or self.answers.times == TimeFormat.ELAPSED:
            return bool(timed)
        is_of_day = (
            self.answers.times == TimeFormat.CLOCK
            or self.onset.says(OF_DAY)
            or ColumnRole.DATE in self.table.roles
            or any(clock.is_of_day for _, clock in timed)
        )
        if not is_of_day and (self.onset.says(_ELAPSED) or self.onset.says(_MINUTES_FIRST)):
            return True
        may_be = not is_of_day and all(clock.seconds <= self.duration_s for _, clock in timed)
        where = self.where(timed[0][0], self.onset, "onset")
        if self._start is None:
            raise AmbiguousListError(f"{where}, but the recording's start is unknown.", "times")
        if may_be and not all(self.fits(c) and c.seconds <= DAY_S for _, c in timed):
            raise AmbiguousListError(
                f"{where}, which is ambiguous: the list fits the recording as time from its "
                "start, and not as clock time.",
                "times",
            )
        if may_be and self.midnight_s:
            self.may_be_elapsed = True
            self.remark("Its times are read as clock times, and not as time from the start.")
        return False

    def _is_day_first(self) -> bool:
        """`01/03` is read in the order that puts more of the dates into the recording."""
        dated = {
            text: row
            for row, clock in zip(self.table.rows, self.clocks, strict=True)
            if clock and not self.elapsed and (text := self.date(row, clock, ColumnRole.DATE))
        }
        days = {
            order: [
                cells.day_of(text, self.first_date, self.days, day_first=order) for text in dated
            ]
            for order in (True, False)
        }
        merits = {
            order: (None not in own, sum(day is not None and 0 <= day < self.days for day in own))
            for order, own in days.items()
        }
        if merits[True] == merits[False] and merits[True][0]:
            for (text, row), one, other in zip(dated.items(), *days.values(), strict=True):
                if one != other:
                    raise ReviewerError(
                        f"Row {row[0]} of {self._name} has the date {text!r}, which is ambiguous: "
                        "the recording's dates do not tell day from month, so write it as "
                        "year-month-day."
                    )
        return merits[True] >= merits[False]

    def _are_serial(self) -> bool:
        """Whether the onsets are a spreadsheet's dates, which count days, without their format."""
        if any(self.clocks) or self.onset.unit_s or not self._start or not self.table.rows:
            return False
        numbers = []
        for row in self.table.rows:
            with self.reading(row, self.onset, "onset"):
                numbers.append(
                    cells.length_s(normalise_cell(self.onset.cell(row)), 1, self.decimal_signs)
                )
        if all(0 < n < 1 and round(n, 3) != n for n in numbers) and self.duration_s > 60:
            raise ReviewerError(
                f"{self.where(self.table.rows[0], self.onset, 'onset')}, which may be seconds "
                "or part of a day; format the column as times, or add (s) to its heading."
            )
        fit = all(-DAY_S <= self.serial_s(n) <= self.duration_s + DAY_S for n in numbers)
        return fit and any(round(n, 3) != n for n in numbers)

    @property
    def first_date(self) -> date:
        return self._start.date() if self._start else cells.EXCEL_EPOCH

    def date(self, row: Row, clock: ClockTime, role: ColumnRole) -> str:
        column = self.table.roles.get(role)
        return clock.date or (normalise_cell(column.cell(row)) if column else "")

    def clock(self, row: Row, column: Column) -> ClockTime | None:
        cell = normalise_cell(column.cell(row))
        short_s = cells.minutes_and_seconds(cell)
        if short_s is not None and self.onset.says(_MINUTES_FIRST):
            return ClockTime(short_s, "", is_of_day=False, has_seconds=True, has_zone=False)
        with self.reading(row, column, "onset" if column is self.onset else "end"):
            clock = cells.clock_time(cell) or (cells.bare_clock_time(cell) if self._bare else None)
        if clock and clock.has_zone:
            self.remark("Its time zone is ignored: times are taken as the recorder's own.")
        return clock

    def remark(self, sentence: str) -> None:
        self._remarks[f"{self._name}: {sentence}"] = None

    def where(self, row: Row, column: Column, what: str) -> str:
        return f"Row {row[0]} of {self._name} has {column.cell(row).strip()[:80]!r} for its {what}"

    @contextmanager
    def reading(self, row: Row, column: Column, what: str) -> Iterator[None]:
        try:
            yield
        except CellError as error:
            raise ReviewerError(f"{self.where(row, column, what)}, which {error}.") from error
