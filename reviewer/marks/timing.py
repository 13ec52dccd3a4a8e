"""Putting a table's times on the recording's clock, or saying why they cannot be."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from reviewer.errors import ReviewerError
from reviewer.marks import cells
from reviewer.marks.cells import CellError, ClockTime, plain
from reviewer.marks.columns import Column, Role, Table
from reviewer.marks.mark_list import Answers, QuestionError, Times
from reviewer.marks.spreadsheets import Row
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import DECIMALS

_DAY_S = 86400
_ELAPSED = r"elapsed|relative|offset|latency|(from|since) (the )?(recording )?start"
_MINUTES_FIRST = r"^(?!.*\bhh?\b).*\bmm? ss\b"
_OF_DAY = r"clock|of day|uhrzeit|heure"
_LONGEST_S = 12 * 3600  # An end that is further on, by the clock, lies before its onset.
_CLOCK_ROUNDING_S = 60.0


class Timing:
    """The onset and duration of each row. Columns are read whole, since one cell says little."""

    def __init__(
        self, table: Table, name: str, recording: Recording, answers: Answers, decimals: set[str]
    ) -> None:
        """`decimals` is what the form of the file suggests, where its numbers do not tell."""
        self._table, self._name, self._answers = table, name, answers
        self._start, self._duration_s = recording.start, recording.duration_s
        self._midnight_s = -recording.clock.offset_s
        self._onset = table.roles[Role.ONSET]
        timed = [c for role, c in table.roles.items() if role in (Role.END, Role.DURATION)]
        numbers = (
            plain(column.cell(row)) for row in table.rows for column in (self._onset, *timed)
        )
        self._decimals = cells.decimal_marks(numbers) or decimals
        self._remarks: dict[str, None] = {}
        self._clocks = [self._clock(row, self._onset) for row in table.rows]
        self.may_be_elapsed = False
        """Whether its times fit the recording that way too."""
        self._elapsed = self._are_elapsed()
        self._day_first = self._is_day_first()
        self._serial = self._are_serial()
        self.stretches = list(self._stretches())

    @property
    def warnings(self) -> list[str]:
        return list(self._remarks)

    @property
    def understood(self) -> str:
        kind = "time from the start"
        if self._serial or (any(self._clocks) and not self._elapsed):
            kind = "clock time"
        roles = [
            f"{role}s from '{column.heading}'"
            for role, column in self._table.roles.items()
            if role not in (Role.ONSET, Role.SUBJECT)
        ]
        return ", ".join([f"Onsets from '{self._onset.heading}' as {kind}", *roles])

    def _stretches(self) -> Iterator[tuple[float, float]]:
        before_s = None
        for row, clock in zip(self._table.rows, self._clocks, strict=True):
            with self._reading(row, self._onset, "onset"):
                onset_s = before_s = self._onset_s(row, clock, before_s)
            yield round(onset_s, DECIMALS), round(self._length_s(row, clock, onset_s), DECIMALS)

    def _onset_s(self, row: Row, clock: ClockTime | None, before_s: float | None) -> float:
        if not clock:
            return self._number_s(row, self._onset)
        if self._elapsed:
            return self._elapsed_s(row, self._onset, clock)
        if dated := self._date(row, clock, Role.DATE):
            return self._dated_s(dated, clock)
        fits = self._fits(clock)
        if len(fits) == 1:
            return fits[0]
        if before_s is not None and (self._answers.day or Role.DATE in self._table.roles):
            return before_s + (self._midnight_s + clock.seconds - before_s) % _DAY_S
        if self._answers.day:
            return self._midnight_s + (self._answers.day - 1) * _DAY_S + clock.seconds
        if fits:
            raise QuestionError(
                f"{self._where(row, self._onset, 'onset')}, which is ambiguous: the recording has "
                f"that time on {len(fits)} days, so add a column of dates or say on which day the "
                "list begins.",
                "day",
            )
        middle_s = self._duration_s / 2
        return middle_s + math.remainder(self._midnight_s + clock.seconds - middle_s, _DAY_S)

    def _length_s(self, row: Row, onset: ClockTime | None, onset_s: float) -> float:
        lengths_s = []
        for role in (Role.DURATION, Role.END):
            if (column := self._table.roles.get(role)) and plain(column.cell(row)):
                with self._reading(row, column, role):
                    if role is Role.DURATION:
                        lengths_s.append(self._duration_in(row, column))
                    else:
                        lengths_s.append(self._end_s(row, column, onset, onset_s) - onset_s)
                    if lengths_s[-1] < 0:
                        raise CellError("makes it end before it starts")
                    slack_s = _CLOCK_ROUNDING_S if onset and not onset.has_seconds else 1.0
                    if abs(lengths_s[-1] - lengths_s[0]) > slack_s:
                        raise CellError("does not agree with its duration")
        return lengths_s[0] if lengths_s else 0.0

    def _duration_in(self, row: Row, column: Column) -> float:
        cell = plain(column.cell(row))
        short_s = None if column.says(r"\bhh? mm\b") else cells.minutes_and_seconds(cell)
        if short_s is not None:
            if not column.says(r"\b(mm? ss|min)\b"):
                self._remark("Durations such as 1:30 are read as minutes and seconds.")
            return short_s
        if (clock := cells.clock_time(cell)) and not clock.is_of_day:
            return clock.seconds
        return cells.length_s(cell, column.unit_s or 1.0, self._decimals)

    def _end_s(self, row: Row, column: Column, onset: ClockTime | None, onset_s: float) -> float:
        clock = self._clock(row, column)
        if bool(clock) != bool(onset):
            raise CellError("is not in the same form as its onset")
        if not clock:
            return self._number_s(row, column)
        if self._elapsed:
            return self._elapsed_s(row, column, clock)
        if dated := self._date(row, clock, Role.END_DATE):
            return self._dated_s(dated, clock)
        length_s = round(self._midnight_s + clock.seconds - onset_s, 6) % _DAY_S
        return onset_s + (length_s if length_s <= _LONGEST_S else -1.0)

    def _number_s(self, row: Row, column: Column) -> float:
        if column.says(r"\b(samples?|points?|epochs?|pages?|frames?)\b"):
            raise CellError("counts something other than time")
        unit_s = column.unit_s or self._onset.unit_s
        number = cells.length_s(plain(column.cell(row)), unit_s or 1.0, self._decimals)
        if self._serial:
            return self._serial_s(number)
        if not unit_s and column.says(_OF_DAY):
            raise CellError("is not a clock time such as 21:04:00")
        return number

    def _elapsed_s(self, row: Row, column: Column, clock: ClockTime) -> float:
        if clock.is_of_day:
            raise CellError("is a time of day, and not time from the start")
        if clock.has_seconds or column.says(r"\bhh? mm\b"):
            return clock.seconds
        raise CellError("may be hours and minutes or minutes and seconds; write it as h:mm:ss")

    def _dated_s(self, text: str, clock: ClockTime) -> float:
        day = cells.day_of(text, self._first_date, day_first=self._day_first)
        if day is None:
            raise CellError(f"has {text!r} for a date")
        return self._midnight_s + day * _DAY_S + clock.seconds

    def _serial_s(self, days: float) -> float:
        days -= (self._first_date - cells.EXCEL_EPOCH).days
        return round(self._midnight_s + days * _DAY_S, 3)

    def _fits(self, clock: ClockTime) -> list[float]:
        """Each time at which the recording has that time of day, as exactly as it is written."""
        early_s = 1.0 if clock.has_seconds else _CLOCK_ROUNDING_S
        first_s = (self._midnight_s + clock.seconds + early_s) % _DAY_S - early_s
        days = int((self._duration_s - first_s) // _DAY_S) + 1
        return [first_s + day * _DAY_S for day in range(days)]

    def _are_elapsed(self) -> bool:
        """`01:30:00` is a time of day, unless something says that it cannot be."""
        timed = [(row, c) for row, c in zip(self._table.rows, self._clocks, strict=True) if c]
        if not timed or self._answers.times == Times.ELAPSED:
            return bool(timed)
        is_of_day = (
            self._answers.times == Times.CLOCK
            or self._onset.says(_OF_DAY)
            or Role.DATE in self._table.roles
            or any(clock.is_of_day for _, clock in timed)
        )
        if not is_of_day and (self._onset.says(_ELAPSED) or self._onset.says(_MINUTES_FIRST)):
            return True
        may_be = not is_of_day and all(clock.seconds <= self._duration_s for _, clock in timed)
        where = self._where(timed[0][0], self._onset, "onset")
        if self._start is None:
            raise QuestionError(f"{where}, but the recording's start is unknown.", "times")
        if may_be and not all(self._fits(c) and c.seconds <= _DAY_S for _, c in timed):
            raise QuestionError(
                f"{where}, which is ambiguous: the list fits the recording as time from its "
                "start, and not as clock time.",
                "times",
            )
        if may_be and self._midnight_s:
            self.may_be_elapsed = True
            self._remark("Its times are read as clock times, and not as time from the start.")
        return False

    def _is_day_first(self) -> bool:
        """`01/03` is read in the order that puts more of the dates into the recording."""
        dated = {
            text: row
            for row, clock in zip(self._table.rows, self._clocks, strict=True)
            if clock and not self._elapsed and (text := self._date(row, clock, Role.DATE))
        }
        last = (self._duration_s - self._midnight_s) // _DAY_S
        days = {
            order: [cells.day_of(text, self._first_date, day_first=order) for text in dated]
            for order in (True, False)
        }
        merits = {
            order: (None not in own, sum(day is not None and 0 <= day <= last for day in own))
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
        if any(self._clocks) or self._onset.unit_s or not self._start or not self._table.rows:
            return False
        numbers = []
        for row in self._table.rows:
            with self._reading(row, self._onset, "onset"):
                numbers.append(cells.length_s(plain(self._onset.cell(row)), 1, self._decimals))
        if all(0 < n < 1 and round(n, 3) != n for n in numbers) and self._duration_s > 60:
            raise ReviewerError(
                f"{self._where(self._table.rows[0], self._onset, 'onset')}, which may be seconds "
                "or part of a day; format the column as times, or add (s) to its heading."
            )
        fit = all(-_DAY_S <= self._serial_s(n) <= self._duration_s + _DAY_S for n in numbers)
        return fit and any(round(n, 3) != n for n in numbers)

    @property
    def _first_date(self) -> date:
        return self._start.date() if self._start else cells.EXCEL_EPOCH

    def _date(self, row: Row, clock: ClockTime, role: Role) -> str:
        column = self._table.roles.get(role)
        return clock.date or (plain(column.cell(row)) if column else "")

    def _clock(self, row: Row, column: Column) -> ClockTime | None:
        cell = plain(column.cell(row))
        short_s = cells.minutes_and_seconds(cell)
        if short_s is not None and self._onset.says(_MINUTES_FIRST):
            return ClockTime(short_s, "", is_of_day=False, has_seconds=True, has_zone=False)
        with self._reading(row, column, "onset" if column is self._onset else "end"):
            clock = cells.clock_time(cell)
        if clock and clock.has_zone:
            self._remark("Its time zone is ignored: times are taken as the recorder's own.")
        return clock

    def _remark(self, sentence: str) -> None:
        self._remarks[f"{self._name}: {sentence}"] = None

    def _where(self, row: Row, column: Column, what: str) -> str:
        return f"Row {row[0]} of {self._name} has {column.cell(row).strip()[:80]!r} for its {what}"

    @contextmanager
    def _reading(self, row: Row, column: Column, what: str) -> Iterator[None]:
        try:
            yield
        except CellError as error:
            raise ReviewerError(f"{self._where(row, column, what)}, which {error}.") from error
