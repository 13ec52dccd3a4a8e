"""Putting a table's times on the recording's clock, or saying why they cannot be."""

import math
from collections.abc import Iterator

from reviewer.marks import cells
from reviewer.marks.cells import CellError, ClockTime, normalise_cell
from reviewer.marks.columns import Column, ColumnRole
from reviewer.marks.mark_list import AmbiguousListError
from reviewer.marks.notation import CLOCK_ROUNDING_S, OF_DAY, TimeNotation
from reviewer.marks.spreadsheets import Row
from reviewer.recording.timeline import DAY_S, DECIMALS

_LONGEST_S = 12 * 3600  # An end that is further on, by the clock, lies before its onset.
_OUT_OF_ORDER_S = 3600.0  # A row that goes further back than this is on the next day.


def row_times(notation: TimeNotation) -> Iterator[tuple[float, float]]:
    """The onset and the duration of each row."""
    before_s, real_s = None, -math.inf
    for row, clock in zip(notation.table.rows, notation.clocks, strict=True):
        with notation.reading(row, notation.onset, "onset"):
            onset_s = before_s = _onset_s(notation, row, clock, before_s)
        earliest_s = max(real_s, _hour_before_end_s(notation, row, clock, onset_s))
        real_s = notation.real_s(onset_s, row, ColumnRole.ONSET, not_before_s=earliest_s)
        length_s = _length_s(notation, row, clock, onset_s, real_s)
        yield round(real_s, DECIMALS), round(length_s, DECIMALS)


def _onset_s(
    notation: TimeNotation, row: Row, clock: ClockTime | None, before_s: float | None
) -> float:
    if not clock:
        return _number_s(notation, row, notation.onset)
    lacks_half = notation.says_halves and not (clock.has_half or clock.date[:4].isdigit())
    if lacks_half and 3600 <= clock.seconds < 13 * 3600:
        raise CellError("is ambiguous: other rows say AM or PM, and it does not")
    if notation.elapsed:
        return _elapsed_s(notation, row, notation.onset, clock)
    if dated := notation.date(row, clock, ColumnRole.DATE):
        return _dated_s(notation, dated, clock)
    fits = notation.fits(clock)
    if len(fits) == 1:
        return fits[0]
    if before_s is not None and (notation.answers.day or ColumnRole.DATE in notation.table.roles):
        notation.remark("A row with no date is taken to follow the one above.")
        earliest_s = before_s - _OUT_OF_ORDER_S
        return earliest_s + (notation.midnight_s + clock.seconds - earliest_s) % DAY_S
    if notation.answers.day:
        return notation.midnight_s + (notation.answers.day - 1) * DAY_S + clock.seconds
    if fits:
        raise AmbiguousListError(
            f"{notation.where(row, notation.onset, 'onset')}, which is ambiguous: the recording "
            f"has that time on {len(fits)} days, so add a column of dates or say on which day "
            "the list begins.",
            "day",
        )
    middle_s = notation.duration_s / 2
    return middle_s + math.remainder(notation.midnight_s + clock.seconds - middle_s, DAY_S)


def _hour_before_end_s(
    notation: TimeNotation, row: Row, onset: ClockTime | None, onset_s: float
) -> float:
    """Of two onsets an hour apart, the one within an hour of the row's end is the likelier."""
    column = notation.table.roles.get(ColumnRole.END)
    if not (notation.crosses_a_change and column and normalise_cell(column.cell(row))):
        return -math.inf
    with notation.reading(row, column, ColumnRole.END):
        end_s = _end_s(notation, row, column, onset, onset_s)
    return notation.first_real_s(end_s) - 3600


def _length_s(
    notation: TimeNotation, row: Row, onset: ClockTime | None, onset_s: float, real_onset_s: float
) -> float:
    lengths_s = []
    for role in (ColumnRole.DURATION, ColumnRole.END):
        if (column := notation.table.roles.get(role)) and normalise_cell(column.cell(row)):
            with notation.reading(row, column, role):
                if role is ColumnRole.DURATION:
                    lengths_s.append(_duration_in(notation, row, column))
                else:
                    end_s = _end_s(notation, row, column, onset, onset_s)
                    end_s = notation.real_s(end_s, row, role, not_before_s=real_onset_s)
                    lengths_s.append(end_s - real_onset_s)
                if lengths_s[-1] < 0:
                    raise CellError("makes it end before it starts")
                slack_s = CLOCK_ROUNDING_S if onset and not onset.has_seconds else 1.0
                if abs(lengths_s[-1] - lengths_s[0]) > slack_s:
                    raise CellError("does not agree with its duration")
    return lengths_s[0] if lengths_s else 0.0


def _duration_in(notation: TimeNotation, row: Row, column: Column) -> float:
    cell = normalise_cell(column.cell(row))
    short_s = None if column.says(r"\bhh? mm\b") else cells.minutes_and_seconds(cell)
    if short_s is not None:
        if not column.says(r"\b(mm? ss|min)\b"):
            notation.remark("Durations such as 1:30 are read as minutes and seconds.")
        return short_s
    if (clock := cells.clock_time(cell)) and not clock.is_of_day:
        return clock.seconds
    length_s = cells.length_s(cell.lstrip("~ "), column.unit_s or 1.0, notation.decimal_signs)
    has_unit = column.unit_s or notation.onset.unit_s
    if not has_unit and 0 < length_s < 0.02 and round(length_s, 4) != length_s:
        raise CellError("may be seconds or part of a day; add (s) to its heading")
    return length_s


def _end_s(
    notation: TimeNotation, row: Row, column: Column, onset: ClockTime | None, onset_s: float
) -> float:
    clock = notation.clock(row, column)
    if bool(clock) != bool(onset):
        raise CellError("is not in the same form as its onset")
    if not clock:
        return _number_s(notation, row, column)
    if notation.elapsed:
        return _elapsed_s(notation, row, column, clock)
    if dated := notation.date(row, clock, ColumnRole.END_DATE):
        return _dated_s(notation, dated, clock)
    length_s = round(notation.midnight_s + clock.seconds - onset_s, 6) % DAY_S
    # An end before its onset is an error, unless the clocks went back in between.
    return onset_s + (length_s if length_s <= _LONGEST_S else length_s - DAY_S)


def _number_s(notation: TimeNotation, row: Row, column: Column) -> float:
    if column.says(r"\b(samples?|points?|epochs?|pages?|frames?)\b"):
        raise CellError("counts something other than time")
    unit_s = column.unit_s or notation.onset.unit_s
    number = cells.length_s(normalise_cell(column.cell(row)), unit_s or 1.0, notation.decimal_signs)
    if notation.serial:
        return notation.serial_s(number)
    if notation.has_clocks or (not unit_s and column.says(OF_DAY)):
        raise CellError("is not a clock time such as 21:04:00")
    return number


def _elapsed_s(notation: TimeNotation, row: Row, column: Column, clock: ClockTime) -> float:
    if clock.is_of_day:
        raise CellError("is a time of day, and not time from the start")
    if clock.has_seconds or column.says(r"\bhh? mm\b"):
        return clock.seconds
    raise CellError("may be hours and minutes or minutes and seconds; write it as h:mm:ss")


def _dated_s(notation: TimeNotation, text: str, clock: ClockTime) -> float:
    day = cells.day_of(text, notation.first_date, notation.days, day_first=notation.day_first)
    if day is None:
        raise CellError(f"has {text!r} for a date")
    return notation.midnight_s + day * DAY_S + clock.seconds
