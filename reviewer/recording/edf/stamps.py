"""Finding a file's segments from the stamps of its records, reading as few as it can."""

from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from itertools import islice

from reviewer import limits
from reviewer.recording.timeline import DECIMALS, Segment

Stamp = Callable[[int], float | None]

_WITNESSES = 8  # A small jump is a gap only if it holds for this many records on either side.
_LONG_RUN = 1000  # Of records with no stamp, which is not to be gone through twice.


class BackwardStampError(ValueError):
    """A record is stamped as starting before the one ahead of it has ended."""

    def __init__(self, record: int) -> None:
        self.record = record


def find_segments(
    stamp: Stamp,
    count: int,
    record_s: float,
    sample_s: float,
    earlier: tuple[Mapping[Segment, int], int] = ({}, 0),
) -> dict[Segment, int]:
    """Each segment, in order, with the index of its first record.

    A jump of less than `sample_s` is no gap, nor is the jitter of stamps that were rounded. A
    record with no stamp, or with 0 for one, follows on from the one before. The search ends once
    it has more gaps than the limit. Of a file that has grown, `earlier` are the segments and the
    count that it had, so that only what is new is searched.
    """

    delay_s = _delays(stamp, record_s)

    def breaks(low: int, high: int) -> Iterator[int]:
        """Gaps only add delay, so there is none between two records that have the same."""
        jump_s = delay_s(high) - delay_s(low)
        if abs(jump_s) < 0.999 * sample_s:
            return
        if high - low > 1:
            middle = (low + high) // 2
            yield from breaks(low, middle)
            yield from breaks(middle, high)
            return
        if jump_s <= -record_s / 2:
            raise BackwardStampError(high)
        before = max(map(delay_s, range(max(0, high - _WITNESSES), high)))
        after = min(map(delay_s, range(high, min(count, high + _WITNESSES))))
        if jump_s >= record_s / 2 or after - before >= 0.999 * sample_s:
            yield high

    settled = max(0, earlier[1] - 1 - _WITNESSES)
    segments = {segment: first for segment, first in earlier[0].items() if first <= settled}
    resumed = segments.popitem()[1] if segments else 0
    firsts = [resumed, *islice(breaks(settled, count - 1), limits.GAPS.most + 1)]
    for first, stop in zip(firsts, [*firsts[1:], count], strict=True):
        drift_s = delay_s(stop - 1) - delay_s(first)
        true_record_s = record_s
        if abs(drift_s) >= sample_s:
            true_record_s += drift_s / (stop - 1 - first)
        start_s = round(first * record_s + delay_s(first) - delay_s(0), DECIMALS)
        stop_s = round(start_s + (stop - first) * true_record_s, DECIMALS)
        segments[Segment(start_s, stop_s, record_s / true_record_s)] = first
    return segments


def _delays(stamp: Stamp, record_s: float) -> Callable[[int], float]:
    """How much later a record starts than it would in a file without gaps."""
    unstamped: list[range] = []

    @lru_cache(maxsize=1024)
    def delay_s(record: int) -> float:
        earlier = record
        while earlier >= 0 and not (start_s := stamp(earlier)):
            earlier = next((run.start for run in unstamped if earlier in run), earlier) - 1
        if record - earlier > _LONG_RUN:
            unstamped.append(range(earlier + 1, record + 1))
        return start_s - earlier * record_s if earlier >= 0 and start_s else 0.0

    return delay_s
