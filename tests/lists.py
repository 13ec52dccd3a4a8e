"""Reading lists of marks in tests."""

from reviewer import open_recording
from reviewer.marks.lists import read_list
from reviewer.marks.mark_list import ListOptions
from tests.edf_files import Stored, write_edf


def marks_in(path, recording, **answers):
    return list(read_list(path, recording, ListOptions(**answers)).marks)


def lasting(path, hours, **fields):
    """A recording from 2026-03-01 21:04:00."""
    return open_recording(
        write_edf(path, [Stored("Cz", range(hours))], hours, record_s=3600, **fields)
    )
