"""Recordings of the nights on which the clocks changed in Berlin."""

from zoneinfo import ZoneInfo

import numpy as np

from reviewer.recording.options import ReadOptions
from tests.edf_files import Stored, write_edf

BERLIN = ReadOptions(zone=ZoneInfo("Europe/Berlin"))
SPRING, AUTUMN = "29.03.26", "25.10.26"


def files_at(tmp_path, date, minutes_by_start):
    """Return a new folder with a file for each start, such as `02.58`, numbered in that order."""
    (folder := tmp_path / "study").mkdir()
    for number, (start, minutes) in enumerate(minutes_by_start.items()):
        digital = np.random.default_rng(number).integers(-300, 300, 60 * minutes)
        header = {"date": date, "time": f"{start.strip()}.00", "patient": "P1 X X Test"}
        write_edf(folder / f"{number}.edf", [Stored("C3", digital)], minutes, record_s=60, **header)
    return folder
