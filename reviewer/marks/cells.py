"""Parses single cells as people type them: numbers, lengths of time, clock times and dates.

The `parse_` functions and `decimal_signs_in` expect text that `normalise_cell` has returned.
"""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

EXCEL_EPOCH = date(1899, 12, 30)
"""The date from which Excel counts days when it stores a date as a number."""

_MAX_CELL_LENGTH = 80
_EMPTY_CELLS = {"", "n/a", "na", "nan", "none", "null", "-", "–", "—", "?"}
# Each pattern for the name of a unit, with the unit's length in seconds.
_UNITS_S = {
    "ms|msecs?|milli\\w+": 1e-3,
    "s|secs?|se[ckg][ou]nd\\w*|sek|seg": 1.0,
    "m|mins?|minut\\w+": 60.0,
    "h|hrs?|hours?|std|stunden?|heures?|horas?": 3600.0,
}
# A number and an optional unit, such as `1 234,5 s`.
_AMOUNT = re.compile(
    r"\s*([+-]?(?:\d(?:[\d.,]|[ '](?=\d{3}))*|[.,]\d+)(?:e[+-]?\d+)?)\s*([a-z]*)\.?"
)
# Most cells hold such a number. Exactly three decimals are excluded, since `1.234` may mean 1234.
_SIMPLE_NUMBER = re.compile(r"-?\d{1,8}(?:\.(?:\d\d?|\d{4,}))?")
# A whole number such as `1,234,567`. The separator goes in place of `%s`.
_GROUPED_THOUSANDS = r"[+-]?[1-9]\d{0,2}(?:%s\d{3})+"
_FRACTION = r"(?:[.,]\d+)?"
# An optional date; a time such as `21:04:05`, `21h04`, `21.04.05` or `9 pm`; an optional zone.
# The group `half` holds the first letter of AM or PM.
_CLOCK_TIME = re.compile(
    r"(?:(?P<date>.*?)(?:[ ,]+|(?<=\d)t))??\+?(?P<hours>\d{1,3})"
    rf"(?:[:h](?P<minutes>\d\d?)(?::(?P<seconds>\d\d?{_FRACTION}))?"
    rf"|\.(?P<dotted_minutes>\d\d)(?:\.(?P<dotted_seconds>\d\d{_FRACTION})|(?= ?(?:[ap]|uhr)))"
    r"|(?= ?[ap]))"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|uhr|hrs?|h)? ?(?P<zone>z|utc|gmt|[+-]\d\d:?\d\d)?"
)
_DAY_NUMBER = re.compile(r"(?:d|day|tag|j|jour|dia)?\.? ?(\d\d?)(?:\.0)?")
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
# How each month's name begins in the Western European languages.
_MONTHS = (
    "jan|ene|gen", "feb|fev", "mar|mrz|mrt", "apr|avr|abr", "ma[yig]|mei", "jun|juin|giu",
    "jul|juil|lug", "aug|aou|ago", "se[pt]", "o[ckut]t", "nov", "de[cz]|dic",
)  # fmt: skip


class CellError(ValueError):
    """A cell that cannot be parsed.

    The message completes a sentence such as "Row 3 of a.csv has 'x' for its onset, which ...".
    """


@dataclass(frozen=True)
class ClockTime:
    """A time written in hours, minutes and perhaps seconds, such as `01:30:00`.

    One cell often cannot tell whether this is a time of day or the time since the recording began.
    """

    seconds: float
    """The seconds since midnight, or since the recording began if this is elapsed time."""
    date: str
    """The text before the time, not yet parsed as a date. It is empty if there is none."""
    is_time_of_day: bool
    """True if this cannot be elapsed time, for example because it has a date or says PM."""
    has_seconds: bool
    has_zone: bool = False
    has_am_pm: bool = False
    """True if the cell says AM or PM."""


@lru_cache(maxsize=1024)
def normalise_cell(cell: str) -> str:
    """Return a cell in lower case, without accents, full-width characters or extra spaces.

    A placeholder such as `n/a` or `-` becomes an empty string.
    """
    if not cell.isascii():
        letters = unicodedata.normalize("NFKD", cell.replace("\u2212", "-"))
        cell = "".join(letter for letter in letters if not unicodedata.combining(letter))
    words = " ".join(cell.lower().replace("\0", "").split())
    return "" if words in _EMPTY_CELLS else words


def parse_unit_s(name: str) -> float | None:
    """Return the seconds in a unit such as `ms` or `minutes`, or None for any other word."""
    return next((size for names, size in _UNITS_S.items() if re.fullmatch(names, name)), None)


def looks_like_time(cell: str) -> bool:
    """Return whether a raw cell begins with a number or holds a clock time."""
    text = normalise_cell(cell)
    return bool(re.match(r"[+-]?[.,]?\d", text) or _CLOCK_TIME.fullmatch(text[:_MAX_CELL_LENGTH]))


def decimal_signs_in(cells: Iterable[str]) -> set[str]:
    """Return the signs, `.` or `,`, that some of these cells certainly use for decimals."""
    signs = set()
    for cell in set(cells):
        if amount := _AMOUNT.fullmatch(cell[:_MAX_CELL_LENGTH]):
            signs_used = re.findall("[.,]", amount[1])
            if not signs_used:
                continue
            last = signs_used[-1]
            if signs_used.count(last) == 1 and not _may_group_thousands(amount[1], last):
                signs.add(last)
    return signs


def parse_length_s(cell: str, default_unit_s: float, decimal_signs: set[str]) -> float:
    """Return the seconds in a length of time such as `12,5`, `40 s` or `1 min 30 s`.

    A number without a unit is multiplied by `default_unit_s`. `decimal_signs` are the signs that
    the table uses for decimals. Raise `CellError` if the cell is not a length of time.
    """
    if default_unit_s == 1 and _SIMPLE_NUMBER.fullmatch(cell):
        return float(cell)
    # People write `1'30"` for a minute and a half.
    cell = re.sub(r"^(\d+)'(?:(\d\d?)(?:\"|'')?)?$", lambda m: f"{m[1]} min {m[2] or 0} s", cell)
    amounts = _AMOUNT.findall(cell) if len(cell) <= _MAX_CELL_LENGTH else []
    if not amounts or _AMOUNT.sub("", cell) or (len(amounts) > 1 and not amounts[-1][1]):
        raise CellError("is not a time")
    total_s = 0.0
    for number, unit in amounts:
        unit_s = parse_unit_s(unit) if unit else default_unit_s
        if unit_s is None or (not unit and len(amounts) > 1):
            raise CellError("is not a time")
        total_s += _parse_number(number, decimal_signs) * unit_s
    if not abs(total_s) < 1e9:
        raise CellError("is too large to be a time in a recording")
    return total_s


def _may_group_thousands(number: str, sign: str) -> bool:
    return bool(re.fullmatch(_GROUPED_THOUSANDS % re.escape(sign), number))


def _parse_number(text: str, decimal_signs: set[str]) -> float:
    """Parse a number that may have a decimal comma or thousands separators.

    `1,234` and `1.234` are ambiguous, so the table's `decimal_signs` decide. If none is known, the
    point is read as a decimal sign and the comma raises `CellError`.
    """
    text = re.sub("[ ']", "", text)
    signs_used = re.findall("[.,]", text)
    sign = signs_used[-1] if signs_used else "."
    other = "," if sign == "." else "."
    if signs_used and _may_group_thousands(text, sign):
        if len(signs_used) > 1 or decimal_signs == {other}:
            return float(text.replace(sign, ""))
        if decimal_signs != {sign} and (decimal_signs or sign == ","):
            raise CellError(
                "is ambiguous: its comma or point may separate decimals or thousands; write it "
                "without a thousands separator"
            )
    whole, point, rest = text.partition(sign)
    try:
        whole = whole.replace(other, "") if _may_group_thousands(whole, other) else whole
        return float(f"{whole}{point and '.'}{rest}")
    except ValueError:
        raise CellError("is not a number") from None


def parse_clock_time(cell: str) -> ClockTime | None:
    """Parse a clock time such as `21:04:05`, `9:04 pm` or `1.3.2026 21.04.05`.

    Return None if the cell has another form. Raise `CellError` for a range or an impossible time.
    """
    if (
        len(cell) > _MAX_CELL_LENGTH
        or _SIMPLE_NUMBER.fullmatch(cell)
        or not (match := _CLOCK_TIME.fullmatch(cell))
    ):
        return None
    if match["zone"] and match["zone"][0] == "-" and not match["date"]:
        raise CellError("is a range; put the end time in a separate column")
    hours, minutes = int(match["hours"]), int(match["minutes"] or match["dotted_minutes"] or 0)
    seconds = match["seconds"] or match["dotted_seconds"]
    seconds_s = float((seconds or "0").replace(",", "."))
    if match["half"] and hours <= 12:
        hours = hours % 12 + 12 * (match["half"] == "p")
    elif match["half"] == "a" or (match["half"] and hours > 23):
        raise CellError("is not a valid time of day")
    if minutes > 59 or seconds_s > 60:
        raise CellError("is not a valid time of day")
    return ClockTime(
        seconds=3600 * hours + 60 * minutes + seconds_s,
        date=match["date"] or "",
        is_time_of_day=bool(match["half"] or match["date"]),
        has_seconds=seconds is not None,
        has_zone=bool(match["zone"]),
        has_am_pm=bool(match["half"]),
    )


def parse_bare_clock_time(cell: str) -> ClockTime | None:
    """Parse `2315` or `23.15` as a time of day, or return None if the cell has another form.

    Such a cell may also be a number of seconds. The caller must decide which it is.
    """
    if not (match := re.fullmatch(r"([01]?\d|2[0-3])\.?([0-5]\d)", cell)):
        return None
    return ClockTime(
        3600 * int(match[1]) + 60 * int(match[2]), "", is_time_of_day=True, has_seconds=False
    )


def parse_minutes_and_seconds(cell: str) -> float | None:
    """Return the seconds in a cell such as `1:30`, or None if the cell has another form."""
    match = re.fullmatch(rf"(\d{{1,5}}):([0-5]\d{_FRACTION})(?: ?min)?", cell)
    return 60 * int(match[1]) + float(match[2].replace(",", ".")) if match else None


def parse_day(cell: str, first_date: date, day_count: int, *, day_first: bool) -> int | None:
    """Return how many days after `first_date` a cell's date is, or None if it is not a date.

    The cell may hold a date, a day's number such as `day 2`, or Excel's number for a date. It may
    also name a weekday, if the recording's `day_count` is at most seven. `day_first` says whether
    `01/03` is the first of March; a date with dots always has its day first.
    """
    if number := _DAY_NUMBER.fullmatch(cell):
        return int(number[1]) - 1
    if (weekday := re.fullmatch(rf"({'|'.join(_WEEKDAYS)})[a-z]*\.?", cell)) and day_count <= 7:
        return (_WEEKDAYS.index(weekday[1]) - first_date.weekday()) % 7
    if serial := re.fullmatch(r"([2-9]\d{4})(?:[.,]0*)?", cell):
        return (EXCEL_EPOCH + timedelta(days=int(serial[1])) - first_date).days
    cell = re.sub(r"[ t]00:00(:00)?$", "", cell)  # A workbook adds midnight to a date.
    numbers = re.findall(r"\d{1,4}", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", cell))
    words = re.findall(r"[a-z]{3,}", cell) if len(numbers) < 3 else []
    months = [m for w in words for m, names in enumerate(_MONTHS, 1) if re.match(names, w)]
    if months and numbers:
        day, *years = sorted(numbers, key=lambda each: len(each) == 4)
        month = str(months[-1])
    elif len(numbers) == 3 and len(numbers[0]) == 4:
        *years, month, day = numbers
    elif len(numbers) in (2, 3):
        day, month, *years = numbers
        if not day_first and "." not in cell:
            day, month = month, day
    else:
        return None
    return _days_after(first_date, int(years[0]) if years else None, int(month), int(day))


def _days_after(first_date: date, year: int | None, month: int, day: int) -> int | None:
    """Count the days from `first_date`. A missing year or century is taken to be the nearest."""
    if year is None:
        year = first_date.year + round((first_date.month - month) / 12)
    elif year < 100:
        year += 100 * round((first_date.year - year) / 100)
    try:
        return (date(year, month, day) - first_date).days
    except ValueError:
        return None
