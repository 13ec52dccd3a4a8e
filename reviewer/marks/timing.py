"""Converts the times in each row of a table to seconds from the start of the recording.

The table's `TimeNotation` says how the times are written. Its module explains nominal and true
time, which differ only after the clocks have changed.
"""

import math
from collections.abc import Iterator

from reviewer.marks import cells
from reviewer.marks.cells import CellError, ClockTime, normalise_cell
from reviewer.marks.columns import Column, ColumnRole
from reviewer.marks.mark_list import AmbiguousListError
from reviewer.marks.notation import CLOCK_ROUNDING_S, TIME_OF_DAY_HEADING, TimeNotation
from reviewer.marks.spreadsheets import SheetRow
from reviewer.recording.timeline import DAY_S, DECIMALS

# An end whose time of day is further after the onset than this is taken to lie before the onset.
_MAX_DURATION_S = 12 * 3600
# A row without a date that is earlier than the row above by more than this is on the next day.
_MAX_STEP_BACK_S = 3600.0


def row_times(notation: TimeNotation) -> Iterator[tuple[float, float]]:
    """Yield the onset and the duration of each row of the notation's table, in true seconds.

    Raise `ReviewerError` at the first row that cannot be read.
    """
    previous_s, true_onset_s = None, -math.inf
    for row, clock in zip(notation.table.rows, notation.onset_clocks, strict=True):
        with notation.explain_cell_errors(row, notation.onset_column, "onset"):
            onset_s = previous_s = _onset_s(notation, row, clock, previous_s)
        # In an hour that occurs twice, an onset is taken not to precede that of the row above.
        earliest_s = max(true_onset_s, _hour_before_end_s(notation, row, clock, onset_s))
        true_onset_s = notation.true_time_s(onset_s, row, ColumnRole.ONSET, not_before_s=earliest_s)
        duration_s = _duration_s(notation, row, clock, onset_s, true_onset_s)
        yield round(true_onset_s, DECIMALS), round(duration_s, DECIMALS)


def _onset_s(
    notation: TimeNotation, row: SheetRow, clock: ClockTime | None, previous_s: float | None
) -> float:
    """Return a row's onset in nominal time. `previous_s` is that of the row above, if any."""
    if not clock:
        return _numeric_time_s(notation, row, notation.onset_column)
    lacks_am_pm = notation.uses_am_pm and not (clock.has_am_pm or clock.date[:4].isdigit())
    if lacks_am_pm and 3600 <= clock.seconds < 13 * 3600:
        raise CellError("is ambiguous: other rows say AM or PM, but this row does not")
    if notation.is_elapsed:
        return _elapsed_time_s(notation, row, notation.onset_column, clock)
    if date_text := notation.date_text(row, clock, ColumnRole.DATE):
        return _dated_time_s(notation, date_text, clock)
    candidates_s = notation.candidate_times_s(clock)
    if len(candidates_s) == 1:
        return candidates_s[0]
    if previous_s is not None and (notation.options.day or ColumnRole.DATE in notation.table.roles):
        notation.warn("A row with no date is assumed to be later than the row above it.")
        earliest_s = previous_s - _MAX_STEP_BACK_S
        return earliest_s + (notation.midnight_s + clock.seconds - earliest_s) % DAY_S
    if notation.options.day:
        return notation.midnight_s + (notation.options.day - 1) * DAY_S + clock.seconds
    if candidates_s:
        where = notation.describe_cell(row, notation.onset_column, "onset")
        raise AmbiguousListError(
            f"{where}, which is ambiguous: the recording includes that time on "
            f"{len(candidates_s)} days, so add a column of dates or say on which day the list "
            "begins.",
            "day",
        )
    # The time is outside the recording, so it goes on the day that puts it nearest.
    middle_s = notation.duration_s / 2
    return middle_s + math.remainder(notation.midnight_s + clock.seconds - middle_s, DAY_S)


def _hour_before_end_s(
    notation: TimeNotation, row: SheetRow, onset: ClockTime | None, onset_s: float
) -> float:
    """Return the true time an hour before a row's end, to choose between two possible onsets.

    If the clocks showed the onset twice, the one within an hour of the end is the more likely. The
    result is minus infinity if the row has no end, or if the clocks did not change.
    """
    column = notation.table.roles.get(ColumnRole.END)
    if not (notation.crosses_clock_change and column and normalise_cell(column.cell(row))):
        return -math.inf
    with notation.explain_cell_errors(row, column, ColumnRole.END):
        end_s = _end_s(notation, row, column, onset, onset_s)
    return notation.first_true_time_s(end_s) - 3600


def _duration_s(
    notation: TimeNotation,
    row: SheetRow,
    onset: ClockTime | None,
    onset_s: float,
    true_onset_s: float,
) -> float:
    """Return a row's duration, from its duration or its end, which must agree; or else 0."""
    durations_s = []
    for role in (ColumnRole.DURATION, ColumnRole.END):
        if (column := notation.table.roles.get(role)) and normalise_cell(column.cell(row)):
            with notation.explain_cell_errors(row, column, role):
                if role is ColumnRole.DURATION:
                    durations_s.append(_duration_cell_s(notation, row, column))
                else:
                    end_s = _end_s(notation, row, column, onset, onset_s)
                    end_s = notation.true_time_s(end_s, row, role, not_before_s=true_onset_s)
                    durations_s.append(end_s - true_onset_s)
                if durations_s[-1] < 0:
                    raise CellError("makes the mark end before it starts")
                tolerance_s = CLOCK_ROUNDING_S if onset and not onset.has_seconds else 1.0
                if abs(durations_s[-1] - durations_s[0]) > tolerance_s:
                    raise CellError("does not agree with the duration in the same row")
    return durations_s[0] if durations_s else 0.0


def _duration_cell_s(notation: TimeNotation, row: SheetRow, column: Column) -> float:
    cell = normalise_cell(column.cell(row))
    has_hours_first = column.heading_matches(r"\bhh? mm\b")
    if not has_hours_first and (seconds := cells.parse_minutes_and_seconds(cell)) is not None:
        if not column.heading_matches(r"\b(mm? ss|min)\b"):
            notation.warn("Durations such as 1:30 are read as minutes and seconds.")
        return seconds
    if (clock := cells.parse_clock_time(cell)) and not clock.is_time_of_day:
        return clock.seconds
    length_s = cells.parse_length_s(cell.lstrip("~ "), column.unit_s or 1.0, notation.decimal_signs)
    has_unit = column.unit_s or notation.onset_column.unit_s
    # A spreadsheet saves a duration that has lost its format as a small fraction of a day.
    if not has_unit and 0 < length_s < 0.02 and round(length_s, 4) != length_s:
        raise CellError(
            "may be seconds or a fraction of a day; add (s) to the column's heading for seconds"
        )
    return length_s


def _end_s(
    notation: TimeNotation, row: SheetRow, column: Column, onset: ClockTime | None, onset_s: float
) -> float:
    """Return a row's end in nominal time."""
    clock = notation.parse_clock(row, column)
    if bool(clock) != bool(onset):
        raise CellError(
            "is not in the same form as its onset; write both as clock times or both as numbers"
        )
    if not clock:
        return _numeric_time_s(notation, row, column)
    if notation.is_elapsed:
        return _elapsed_time_s(notation, row, column, clock)
    if date_text := notation.date_text(row, clock, ColumnRole.END_DATE):
        return _dated_time_s(notation, date_text, clock)
    length_s = round(notation.midnight_s + clock.seconds - onset_s, 6) % DAY_S
    # An end before its onset is an error, unless the clocks went back in between.
    return onset_s + (length_s if length_s <= _MAX_DURATION_S else length_s - DAY_S)


def _numeric_time_s(notation: TimeNotation, row: SheetRow, column: Column) -> float:
    """Return the time in a cell that holds a number, and not a clock time."""
    if column.heading_matches(r"\b(samples?|points?|epochs?|pages?|frames?)\b"):
        raise CellError("is not in a unit of time; give it in seconds")
    unit_s = column.unit_s or notation.onset_column.unit_s
    cell = normalise_cell(column.cell(row))
    number = cells.parse_length_s(cell, unit_s or 1.0, notation.decimal_signs)
    if notation.is_serial:
        return notation.serial_s(number)
    if notation.has_clocks or (not unit_s and column.heading_matches(TIME_OF_DAY_HEADING)):
        raise CellError("is not a clock time such as 21:04:00")
    return number


def _elapsed_time_s(
    notation: TimeNotation, row: SheetRow, column: Column, clock: ClockTime
) -> float:
    """Return the seconds of a clock time that counts from the start of the recording."""
    if clock.is_time_of_day:
        raise CellError(
            "is a time of day, but the list is read as time from the start of the recording"
        )
    if clock.has_seconds or column.heading_matches(r"\bhh? mm\b"):
        return clock.seconds
    raise CellError("may mean hours:minutes or minutes:seconds; write it as h:mm:ss")


def _dated_time_s(notation: TimeNotation, text: str, clock: ClockTime) -> float:
    """Return the nominal time of a time of day on the date in `text`."""
    day = cells.parse_day(
        text, notation.first_date, notation.day_count, day_first=notation.day_first
    )
    if day is None:
        raise CellError(f"has {text!r} as its date, but that is not a valid date")
    return notation.midnight_s + day * DAY_S + clock.seconds
