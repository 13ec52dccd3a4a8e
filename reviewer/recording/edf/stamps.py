"""Finds the segments of an EDF+ file from its records' time stamps, reading as few as possible."""

from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from itertools import islice

from reviewer import limits
from reviewer.recording.timeline import DECIMALS, Segment

StampReader = Callable[[int], float | None]
"""A function that returns a record's time stamp in seconds, or None if the record has none."""

# Fingerprints depend on where gaps are found, so the thresholds for a gap must never change.
# A small jump in the stamps is a gap only if this many records on each side confirm it.
_CONFIRMING_RECORDS = 8
# A longer run of records without stamps is remembered, so that it is not read twice.
_LONG_UNSTAMPED_RUN = 1000


class BackwardStampError(ValueError):
    """An error for a record whose time stamp lies half a record or more before its due time.

    `record` is the index of that record.
    """

    def __init__(self, record: int) -> None:
        self.record = record


def find_segments(
    read_stamp: StampReader,
    count: int,
    record_s: float,
    sample_s: float,
    earlier: tuple[Mapping[Segment, int], int] = ({}, 0),
) -> dict[Segment, int]:
    """Return the segments of `count` records in order, each with the index of its first record.

    `record_s` is the duration of a record, and `sample_s` that of a sample. A jump of less than
    `sample_s` is not a gap, nor is the jitter of rounded stamps. A record with no stamp, or with a
    stamp of 0, directly follows the record before it. The search stops once it has found more gaps
    than `limits.GAPS` allows.

    If the file has grown, `earlier` holds its former segments and record count, so that only the
    new records are searched. Raises `BackwardStampError` if the stamps run backward.
    """
    delay_s = _delay_function(read_stamp, record_s)

    def records_after_gaps(low: int, high: int) -> Iterator[int]:
        """Yield each record after `low`, up to `high`, that follows a gap, by bisection.

        A gap can only add delay, so there is no gap between two records with the same delay.
        """
        jump_s = delay_s(high) - delay_s(low)
        if abs(jump_s) < 0.999 * sample_s:
            return
        if high - low > 1:
            middle = (low + high) // 2
            yield from records_after_gaps(low, middle)
            yield from records_after_gaps(middle, high)
            return
        if jump_s <= -record_s / 2:
            raise BackwardStampError(high)
        delay_before_s = max(map(delay_s, range(max(0, high - _CONFIRMING_RECORDS), high)))
        delay_after_s = min(map(delay_s, range(high, min(count, high + _CONFIRMING_RECORDS))))
        if jump_s >= record_s / 2 or delay_after_s - delay_before_s >= 0.999 * sample_s:
            yield high

    # New records can still confirm a gap near the old end, so the search resumes just before it.
    earlier_segments, earlier_count = earlier
    search_from = max(0, earlier_count - 1 - _CONFIRMING_RECORDS)
    segments = {
        segment: first for segment, first in earlier_segments.items() if first <= search_from
    }
    last_segment_first = segments.popitem()[1] if segments else 0
    first_records = [
        last_segment_first,
        *islice(records_after_gaps(search_from, count - 1), limits.GAPS.maximum + 1),
    ]
    for first, stop in zip(first_records, [*first_records[1:], count], strict=True):
        drift_s = delay_s(stop - 1) - delay_s(first)
        true_record_s = record_s
        if abs(drift_s) >= sample_s:
            true_record_s += drift_s / (stop - 1 - first)
        start_s = round(first * record_s + delay_s(first) - delay_s(0), DECIMALS)
        stop_s = round(start_s + (stop - first) * true_record_s, DECIMALS)
        segments[Segment(start_s, stop_s, record_s / true_record_s)] = first
    return segments


def _delay_function(read_stamp: StampReader, record_s: float) -> Callable[[int], float]:
    """Return a function for how much later a record starts than it would without any gaps.

    A record without a stamp has the delay of the last record before it that has one.
    """
    unstamped_runs: list[range] = []

    @lru_cache(maxsize=1024)
    def delay_s(record: int) -> float:
        stamped = record
        while stamped >= 0 and not (start_s := read_stamp(stamped)):
            stamped = next((run.start for run in unstamped_runs if stamped in run), stamped) - 1
        if record - stamped > _LONG_UNSTAMPED_RUN:
            unstamped_runs.append(range(stamped + 1, record + 1))
        return start_s - stamped * record_s if stamped >= 0 and start_s else 0.0

    return delay_s
