"""Operations on stretches agree with operations on sets, and the clock counts days."""

from datetime import datetime

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from reviewer.recording.clock import Clock
from reviewer.recording.timeline import overlapping, subtract_stretches

STRETCHES = st.lists(st.tuples(st.integers(0, 30), st.integers(1, 9)).map(lambda t: (t[0], sum(t))))


def seconds(stretches):
    return {second for start, stop in stretches for second in range(start, stop)}


@given(STRETCHES)
def test_subtracting_stretches_is_set_difference(parts):
    assert seconds(subtract_stretches((5, 25), parts)) == set(range(5, 25)) - seconds(parts)


@given(STRETCHES, STRETCHES)
def test_overlapping_is_set_intersection(these, others):
    starts, stops = np.reshape(these, (-1, 2)).T
    expected = [bool(seconds([one]) & seconds(others)) for one in these]
    assert overlapping(starts, stops, others).tolist() == expected


def test_the_clock_passes_midnight_and_counts_days():
    clock = Clock(datetime(2026, 3, 1, 23, 59, 58, 500000))
    assert clock.day_and_time(1) == "Day 1 23:59:59"
    assert clock.day_and_time(86401.5) == "Day 3 00:00:00"
    assert Clock(None).day_and_time(3661) == "Day 1 01:01:01"
