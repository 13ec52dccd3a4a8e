"""Finding a file's segments from the stamps of its records, reading as few as it can."""

from collections.abc import Callable
from functools import cache

from reviewer.recording.edf.annotation_lists import DECIMALS
from reviewer.recording.timeline import Segment

Stamp = Callable[[int], float | None]

_WITNESSES = 8  # A small jump is a gap only if it holds for this many records on either side.


class BackwardStampError(ValueError):
    """A record is stamped as starting before the one ahead of it has ended."""

    def __init__(self, record: int) -> None:
        self.record = record


def find_segments(stamp: Stamp, count: int, record_s: float, sample_s: float) -> dict[Segment, int]:
    """Each segment, in order, with the index of its first record.

    A jump of less than `sample_s` is no gap, nor is the jitter of stamps that were rounded. A
    record with no stamp, or with 0 for one, follows on from the one before.
    """

    @cache
    def delay_s(record: int) -> float:
        """How much later the record starts than it would in a file without gaps."""
        for earlier in range(record, -1, -1):
            if start_s := stamp(earlier):
                return start_s - earlier * record_s
        return 0.0

    def breaks(low: int, high: int) -> list[int]:
        """Gaps only add delay, so there is none between two records that have the same."""
        jump_s = delay_s(high) - delay_s(low)
        if abs(jump_s) < 0.999 * sample_s:
            return []
        if high - low > 1:
            middle = (low + high) // 2
            return breaks(low, middle) + breaks(middle, high)
        if jump_s <= -record_s / 2:
            raise BackwardStampError(high)
        before = max(map(delay_s, range(max(0, high - _WITNESSES), high)))
        after = min(map(delay_s, range(high, min(count, high + _WITNESSES))))
        return [high] if jump_s >= record_s / 2 or after - before >= 0.999 * sample_s else []

    firsts = [0, *breaks(0, count - 1)]
    segments = {}
    for first, stop in zip(firsts, [*firsts[1:], count], strict=True):
        drift_s = delay_s(stop - 1) - delay_s(first)
        true_record_s = record_s
        if abs(drift_s) >= sample_s:
            true_record_s += drift_s / (stop - 1 - first)
        start_s = round(first * record_s + delay_s(first) - delay_s(0), DECIMALS)
        stop_s = round(start_s + (stop - first) * true_record_s, DECIMALS)
        segments[Segment(start_s, stop_s, record_s / true_record_s)] = first
    return segments
