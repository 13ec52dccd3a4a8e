"""Persyst: a `.lay` layout that describes interleaved samples in a `.dat` file.

mne refuses a layout that has no birth date or is not in UTF-8, and ignores its header length, the
order of its channels and its pauses. What is left to read is one array of integers.
"""

import math
import re
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from reviewer.errors import NoRecordingError, ReviewerError
from reviewer.recording.clock import Clock
from reviewer.recording.interpretation import StatedSignal
from reviewer.recording.open_file import OpenFile
from reviewer.recording.options import ReadOptions
from reviewer.recording.recording import Patient
from reviewer.recording.signals import CUT_OFF
from reviewer.recording.text import read_text
from reviewer.recording.timeline import DAY_S, Mark
from reviewer.recording.vendors.binary import BinaryRecording, SampleBlock, SampleLayout
from reviewer.recording.vendors.ini import IniFile, parse_number
from reviewer.recording.vendors.stream import (
    Pauses,
    Restart,
    check_stream,
    pauses_by_clock,
    referenced_file,
)

_SAMPLE_TYPES: dict[str, np.dtype[np.integer]] = {"0": np.dtype("<i2"), "7": np.dtype("<i4")}
_DATES = ("%Y.%m.%d", "%Y/%m/%d", "%Y-%m-%d", "%m/%d/%Y", "%m/%d/%y", "%d-%m-%Y", "%d-%b-%Y")
_FILE = "FileInfo"
_ANY_COUNT = 1 << 53


class PersystLayout(IniFile):
    """The contents of a `.lay` file."""

    def comments(self) -> list[Mark]:
        """In stored time."""
        marks = []
        for number, line in self.lines("comments").items():
            cells = line.split(",", 4)
            onset_s, duration_s = (parse_number(cell) for cell in [*cells, ""][:2])
            if len(cells) < 5 or not (abs(onset_s) < 1e9 and 0 <= duration_s < 1e9):
                raise ReviewerError(
                    f"Line {number} of {self.path.name} is not a comment of the form "
                    "onset,duration,state,type,text."
                )
            marks.append(Mark(onset_s, duration_s, cells[4].strip()))
        return marks

    def pauses(self) -> Pauses:
        """Return the pauses as far as the layout alone tells them."""
        restarts = self.restarts(_ANY_COUNT)
        return Pauses(_ANY_COUNT, self.number(_FILE, "SamplingRate") if restarts else 1.0, restarts)

    def restarts(self, count: int) -> list[Restart]:
        """`[SampleTimes]` gives the time of day at some samples, and may restart at midnight."""
        times = [
            (parse_number(key), parse_number(value)) for key, value in self.pairs("sampletimes")
        ]
        times = sorted(each for each in times if 0 <= each[0] < count and abs(each[1]) < 1e11)
        if len(times) < 2:
            return []
        rate_hz, restarts, late_s = self.number(_FILE, "SamplingRate"), [], 0.0
        check_stream(self.path, 1, 1, rate_hz)
        for sample, time_s in times:
            own_s = time_s - times[0][1] - (sample - times[0][0]) / rate_hz
            late_s = own_s + DAY_S * max(0, math.ceil((late_s - own_s) / DAY_S - 0.1))
            restarts.append(Restart(int(sample), sample / rate_hz + late_s))
        return restarts

    def start(self) -> datetime | None:
        date, time = (self.value("patient", key) for key in ("TestDate", "TestTime"))
        for form in (f"{d} {t}" for d in _DATES for t in ("%H:%M:%S", "%H:%M:%S.%f")):
            with suppress(ValueError):
                start = datetime.strptime(f"{date} {time}", form)
                rest_s = parse_number(self.value("sampletimes", "0")) - Clock(start).offset_s
                return start + timedelta(seconds=rest_s if 0 < rest_s < 1 else 0)
        return None

    def labels(self, signals: int) -> dict[int, str]:
        """Return the labels by their signals' indices. A map may have a section of its own name."""
        pairs = self.pairs("channelmap") or self.pairs(self.value(_FILE, "ChannelMap") or "?")
        places = ((parse_number(place) - 1, label) for label, place in pairs)
        return {int(place): label for place, label in places if place in range(signals)}

    def patient(self) -> Patient:
        names = (self.value("patient", key) for key in ("First", "Last", "FullName"))
        sex, born = self.value("patient", "Sex")[:1].upper(), self.value("patient", "BirthDate")
        return Patient(
            self.value("patient", "ID"),
            " ".join(filter(None, names)),
            sex if sex in ("M", "F") else "",
            born if re.search("[1-9]", born) else "",
        )


class PersystRecording(BinaryRecording):
    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.path, self.options = path, options
        layout = PersystLayout(path, read_text(path, options.overrides.encoding))
        if layout.value(_FILE, "FileType").lower() not in ("interleaved", "") or not (
            layout.value(_FILE, "WaveformCount")
        ):
            raise NoRecordingError(
                f"{path.name} holds marks only; open the recording that they belong to."
            )
        if not (samples := referenced_file(path, layout.value(_FILE, "File"), ".dat")):
            raise ReviewerError(f"{path.name} cannot be read without its .dat file.")
        self._file = OpenFile(samples)
        if (kind := layout.value(_FILE, "DataType")) not in _SAMPLE_TYPES:
            raise ReviewerError(f"{path.name} has samples of the unknown DataType {kind!r}.")
        dtype, skipped = _SAMPLE_TYPES[kind], layout.count(_FILE, "HeaderLength", 0)
        signals, rate_hz = (
            layout.count(_FILE, "WaveformCount"),
            layout.number(_FILE, "SamplingRate"),
        )
        count, stray = divmod(self._file.size - skipped, max(1, signals * dtype.itemsize))
        check_stream(path, signals, count, rate_hz)
        gains = (layout.number(_FILE, "Calibration"),) * signals
        self._layout = SampleLayout(dtype, signals, (SampleBlock(skipped, count),), gains)
        self.start, self.patient = layout.start(), layout.patient()
        labels = layout.labels(signals)
        unnamed = "Signal" if labels else "EEG"
        stated = [
            StatedSignal(labels.get(index, f"{unnamed} {index + 1}"), "uV", rate_hz)
            for index in range(signals)
        ]
        warnings = [f"{CUT_OFF} it ends within a sample, and more may be missing."] * bool(stray)
        if not (labels or options.overrides.labels):
            warnings.append(_missing_map(layout))
        pauses = pauses_by_clock(self, count, rate_hz, layout.restarts(count))
        self._describe(stated, pauses, layout.comments(), warnings)


def _missing_map(layout: PersystLayout) -> str:
    if name := layout.value(_FILE, "ChannelMap"):
        return (
            f"The names of its channels are in Persyst's channel map {name}, which the layout "
            "does not include; export the recording with its channel map, or as EDF+."
        )
    return "The layout has no channel map, so the names of its channels are unknown."
