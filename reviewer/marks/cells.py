"""What a cell says: a number, a length of time, a time of day or a date, as people type them."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

EXCEL_EPOCH = date(1899, 12, 30)

_LONGEST_CELL = 80
_EMPTY = {"", "n/a", "na", "nan", "none", "null", "-", "–", "—", "?"}
_UNITS_S = {
    "ms|msecs?|milli\\w+": 1e-3,
    "s|secs?|se[ckg][ou]nd\\w*|sek|seg": 1.0,
    "m|mins?|minut\\w+": 60.0,
    "h|hrs?|hours?|std|stunden?|heures?|horas?": 3600.0,
}
_AMOUNT = re.compile(
    r"\s*([+-]?(?:\d(?:[\d.,]|[ '](?=\d{3}))*|[.,]\d+)(?:e[+-]?\d+)?)\s*([a-z]*)\.?"
)
# Most cells are this simple. Three decimals may be thousands.
_SIMPLE = re.compile(r"-?\d{1,8}(?:\.(?:\d\d?|\d{4,}))?")
_GROUPED = r"[+-]?[1-9]\d{0,2}(?:%s\d{3})+"
_FRACTION = r"(?:[.,]\d+)?"
_CLOCK = re.compile(
    r"(?:(?P<date>.*?)(?:[ ,]+|(?<=\d)t))??\+?(?P<hours>\d{1,3})"
    rf"(?:[:h](?P<minutes>\d\d?)(?::(?P<seconds>\d\d?{_FRACTION}))?"
    rf"|\.(?P<dotted_minutes>\d\d)(?:\.(?P<dotted_seconds>\d\d{_FRACTION})|(?= ?(?:[ap]|uhr)))"
    r"|(?= ?[ap]))"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|uhr|hrs?|h)? ?(?P<zone>z|utc|gmt|[+-]\d\d:?\d\d)?"
)
_DAY_NUMBER = re.compile(r"(?:d|day|tag|j|jour|dia)?\.? ?(\d\d?)(?:\.0)?")
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_MONTHS = (
    "jan|ene|gen", "feb|fev", "mar|mrz|mrt", "apr|avr|abr", "ma[yig]|mei", "jun|juin|giu",
    "jul|juil|lug", "aug|aou|ago", "se[pt]", "o[ckut]t", "nov", "de[cz]|dic",
)  # fmt: skip


class CellError(ValueError):
    """Completes the sentence "Row 3 of a.csv has 'x' for its onset, which ..."."""


@dataclass(frozen=True)
class ClockTime:
    seconds: float
    """From midnight, or from the start if it turns out to be elapsed time."""
    date: str
    is_of_day: bool
    """Whether it cannot be elapsed time."""
    has_seconds: bool
    has_zone: bool = False
    has_half: bool = False
    """Whether it says AM or PM."""


@lru_cache(maxsize=1024)
def normalise_cell(cell: str) -> str:
    """In lower case, without accents, wide forms or extra spaces; empty for `n/a` and its like."""
    if not cell.isascii():
        letters = unicodedata.normalize("NFKD", cell.replace("\u2212", "-"))
        cell = "".join(letter for letter in letters if not unicodedata.combining(letter))
    words = " ".join(cell.lower().replace("\0", "").split())
    return "" if words in _EMPTY else words


def unit_s(name: str) -> float | None:
    return next((size for names, size in _UNITS_S.items() if re.fullmatch(names, name)), None)


def looks_like_time(cell: str) -> bool:
    text = normalise_cell(cell)
    return bool(re.match(r"[+-]?[.,]?\d", text) or _CLOCK.fullmatch(text[:_LONGEST_CELL]))


def decimal_signs_in(cells: Iterable[str]) -> set[str]:
    """The signs that some of these plain cells use beyond doubt for decimals."""
    signs = set()
    for cell in set(cells):
        if amount := _AMOUNT.fullmatch(cell[:_LONGEST_CELL]):
            used = re.findall("[.,]", amount[1])
            if used and used.count(used[-1]) == 1 and not _may_be_grouped(amount[1], used[-1]):
                signs.add(used[-1])
    return signs


def length_s(cell: str, usual_unit_s: float, decimal_signs: set[str]) -> float:
    """Of a plain cell such as `12,5`, `40 s` or `1 min 30 s`."""
    if usual_unit_s == 1 and _SIMPLE.fullmatch(cell):
        return float(cell)
    cell = re.sub(r"^(\d+)'(?:(\d\d?)(?:\"|'')?)?$", lambda m: f"{m[1]} min {m[2] or 0} s", cell)
    amounts = _AMOUNT.findall(cell) if len(cell) <= _LONGEST_CELL else []
    if not amounts or _AMOUNT.sub("", cell) or (len(amounts) > 1 and not amounts[-1][1]):
        raise CellError("is not a time")
    total_s = 0.0
    for number, unit in amounts:
        size_s = unit_s(unit) if unit else usual_unit_s if len(amounts) == 1 else None
        if size_s is None:
            raise CellError("is not a time")
        total_s += _number(number, decimal_signs) * size_s
    if not abs(total_s) < 1e9:
        raise CellError("is too large to be a time in a recording")
    return total_s


def _may_be_grouped(number: str, sign: str) -> bool:
    return bool(re.fullmatch(_GROUPED % re.escape(sign), number))


def _number(text: str, decimal_signs: set[str]) -> float:
    """`1,234` and `1.234` are read as the other numbers say. Alone, only the point is sure."""
    text = re.sub("[ ']", "", text)
    used = re.findall("[.,]", text)
    sign = used[-1] if used else "."
    other = "," if sign == "." else "."
    if used and _may_be_grouped(text, sign):
        if len(used) > 1 or decimal_signs == {other}:
            return float(text.replace(sign, ""))
        if decimal_signs != {sign} and (decimal_signs or sign == ","):
            raise CellError("may have decimals or thousands; write it without a thousands mark")
    whole, point, rest = text.partition(sign)
    try:
        whole = whole.replace(other, "") if _may_be_grouped(whole, other) else whole
        return float(f"{whole}{point and '.'}{rest}")
    except ValueError:
        raise CellError("is not a number") from None


def clock_time(cell: str) -> ClockTime | None:
    """Of a plain cell such as `21:04:05`, `9:04 pm` or `1.3.2026 21.04.05`."""
    if (
        len(cell) > _LONGEST_CELL
        or _SIMPLE.fullmatch(cell)
        or not (match := _CLOCK.fullmatch(cell))
    ):
        return None
    if match["zone"] and match["zone"][0] == "-" and not match["date"]:
        raise CellError("is a range; give its end a column of its own")
    hours, minutes = int(match["hours"]), int(match["minutes"] or match["dotted_minutes"] or 0)
    seconds = match["seconds"] or match["dotted_seconds"]
    seconds_s = float((seconds or "0").replace(",", "."))
    if match["half"] and hours <= 12:
        hours = hours % 12 + 12 * (match["half"] == "p")
    elif match["half"] == "a" or (match["half"] and hours > 23):
        raise CellError("is no time of day")
    if minutes > 59 or seconds_s > 60:
        raise CellError("is no time of day")
    return ClockTime(
        seconds=3600 * hours + 60 * minutes + seconds_s,
        date=match["date"] or "",
        is_of_day=bool(match["half"] or match["date"]),
        has_seconds=seconds is not None,
        has_zone=bool(match["zone"]),
        has_half=bool(match["half"]),
    )


def bare_clock_time(cell: str) -> ClockTime | None:
    """Of a plain cell such as `2315` or `23.15`, which may as well be a number."""
    if not (match := re.fullmatch(r"([01]?\d|2[0-3])\.?([0-5]\d)", cell)):
        return None
    return ClockTime(
        3600 * int(match[1]) + 60 * int(match[2]), "", is_of_day=True, has_seconds=False
    )


def minutes_and_seconds(cell: str) -> float | None:
    """Of a plain cell such as `1:30`."""
    match = re.fullmatch(rf"(\d{{1,5}}):([0-5]\d{_FRACTION})(?: ?min)?", cell)
    return 60 * int(match[1]) + float(match[2].replace(",", ".")) if match else None


def day_of(cell: str, first: date, days: int, *, day_first: bool) -> int | None:
    """A plain cell's date as days after the `first` of so many; None where it is no date."""
    if number := _DAY_NUMBER.fullmatch(cell):
        return int(number[1]) - 1
    if (weekday := re.fullmatch(rf"({'|'.join(_WEEKDAYS)})[a-z]*\.?", cell)) and days <= 7:
        return (_WEEKDAYS.index(weekday[1]) - first.weekday()) % 7
    if serial := re.fullmatch(r"([2-9]\d{4})(?:[.,]0*)?", cell):
        return (EXCEL_EPOCH + timedelta(days=int(serial[1])) - first).days
    cell = re.sub(r"[ t]00:00(:00)?$", "", cell)  # As a workbook gives a date alone.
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
    return _days_after(first, int(years[0]) if years else None, int(month), int(day))


def _days_after(first: date, year: int | None, month: int, day: int) -> int | None:
    if year is None:
        year = first.year + round((first.month - month) / 12)
    elif year < 100:
        year += 100 * round((first.year - year) / 100)
    try:
        return (date(year, month, day) - first).days
    except ValueError:
        return None
