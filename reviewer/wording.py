"""Formats counts, durations, lists and text for the window, the command line and reports."""

from collections.abc import Sequence


def format_count(count: int, noun: str) -> str:
    """Return a count with its noun, which takes an "s" in the plural: `1 event`, `1,200 events`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def format_duration(duration_s: float) -> str:
    """Return a duration as people say it: `7.5 s`, `4 min 10 s`, `26 h 5 min`."""
    if duration_s < 99.95:
        return f"{round(duration_s, 1):g} s"
    minutes, seconds = divmod(round(duration_s), 60)
    if minutes < 60:
        return f"{minutes} min {seconds} s" if seconds else f"{minutes} min"
    hours, minutes = divmod(minutes, 60)
    return f"{hours} h {minutes} min" if minutes else f"{hours} h"


def format_list(names: Sequence[str], max_names: int = 4) -> str:
    """Join the first `max_names` names with commas, and count the rest: `a, b and 3 more`."""
    more = f" and {len(names) - max_names} more" if len(names) > max_names else ""
    return ", ".join(names[:max_names]) + more


def one_line(text: str) -> str:
    """Return the text trimmed, with each run of spaces and line breaks replaced by one space."""
    return " ".join(text.split())


def shorten(text: str, max_length: int) -> str:
    """Return the text on one line, cut to `max_length` characters with a final "…" if longer."""
    line = one_line(text)
    return line if len(line) <= max_length else f"{line[: max_length - 1]}…"
