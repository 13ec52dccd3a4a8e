"""The whole study at a glance, a row a day."""

from collections.abc import Iterator
from functools import partial

from reviewer.recording.timeline import Stretch
from reviewer.report.account import Account
from reviewer.report.document import Block, Heading, Picture
from reviewer.report.figures.timeline import draw_timeline, timeline_height_mm

_MOST_ROWS = 11
_BRIEF_S = 3 * 3600


def timeline(account: Account) -> Iterator[Block]:
    yield Heading("Timeline")
    rows = _rows(account)
    for first in range(0, len(rows), _MOST_ROWS):
        some = rows[first : first + _MOST_ROWS]
        yield Picture(
            account.room_mm[0],
            timeline_height_mm(some),
            partial(draw_timeline, account, some),
            "Timeline of seizures, clinicians' marks, button presses, gaps and night",
        )


def _rows(account: Account) -> list[Stretch]:
    """A recording within one day, or a brief one across midnight, gets the row to itself."""
    duration_s = account.recording.duration_s
    days = account.recording.clock.days(duration_s)
    return [(0.0, duration_s)] if len(days) == 1 or duration_s <= _BRIEF_S else days
