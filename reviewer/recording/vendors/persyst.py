"""Persyst: a `.lay` layout that describes interleaved samples in a `.dat` file.

mne refuses a layout that has no birth date or is not in UTF-8, and ignores its header length, the
order of its channels and its pauses. What is left to read is one array of integers.
"""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from reviewer import limits
from reviewer.errors import DamagedFileError, NoRecordingError, ReviewerError
from reviewer.recording.open_file import OpenFile
from reviewer.recording.patient import Patient
from reviewer.recording.signals import Samples
from reviewer.recording.text import read_text
from reviewer.recording.timeline import DAY_S, Clock, Mark
from reviewer.recording.vendors.stream import (
    Pauses,
    Restart,
    StreamRecording,
    check_stream,
    companion,
    signals_named,
)

_SAMPLE_TYPES: dict[str, np.dtype[np.integer]] = {"0": np.dtype("<i2"), "7": np.dtype("<i4")}
_DATES = ("%Y.%m.%d", "%Y/%m/%d", "%Y-%m-%d", "%m/%d/%Y", "%m/%d/%y", "%d-%m-%Y", "%d-%b-%Y")
_CHUNK_BYTES = 4 << 20


class Layout:
    """Like an INI file, but a key may come twice and the comments have none."""

    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        limits.MARKS.check(text.count("\n") - limits.SIGNALS.most, path.name)
        self._sections: defaultdict[str, dict[int, str]] = defaultdict(dict)
        section = ""
        for number, line in enumerate(map(str.strip, re.split("\r\n?|\n", text)), start=1):
            if heading := re.fullmatch(r"\[([^\]]*)\]", line):
                section = heading[1].strip().lower()
            elif line and line[0] not in ";#":
                self._sections[section][number] = line

    def pairs(self, section: str) -> list[tuple[str, str]]:
        parts = (line.partition("=") for line in self._sections[section].values())
        return [(key.strip(), value.strip().strip('"')) for key, _, value in parts]

    def value(self, section: str, key: str) -> str:
        return next((v for name, v in self.pairs(section) if name.lower() == key.lower()), "")

    def number(self, key: str) -> float:
        number = _number(self.value("fileinfo", key))
        if not math.isfinite(number):
            raise DamagedFileError(f"The layout {self.path.name} is damaged: it has no {key}.")
        return number

    def comments(self) -> list[Mark]:
        """In stored time."""
        marks = []
        for number, line in self._sections["comments"].items():
            cells = line.split(",", 4)
            onset_s, duration_s = (_number(cell) for cell in [*cells, ""][:2])
            if len(cells) < 5 or not (abs(onset_s) < 1e9 and 0 <= duration_s < 1e9):
                raise ReviewerError(
                    f"Line {number} of {self.path.name} is not a comment of the form "
                    "onset,duration,state,type,text."
                )
            marks.append(Mark(onset_s, duration_s, cells[4].strip()))
        return marks

    def pauses(self, count: int = 1 << 53) -> Pauses:
        """`[SampleTimes]` gives the time of day at some samples, and may restart at midnight."""
        times = [(_number(key), _number(value)) for key, value in self.pairs("sampletimes")]
        times = sorted(each for each in times if 0 <= each[0] < count and abs(each[1]) < 1e11)
        if len(times) < 2 and not self.value("fileinfo", "SamplingRate"):
            return Pauses(count, 1.0)
        rate_hz, restarts, late_s = self.number("SamplingRate"), [], 0.0
        check_stream(self.path, 1, 1, rate_hz)
        for sample, time_s in times:
            own_s = time_s - times[0][1] - (sample - times[0][0]) / rate_hz
            late_s = own_s + DAY_S * max(0, math.ceil((late_s - own_s) / DAY_S - 0.1))
            restarts.append(Restart(int(sample), sample / rate_hz + late_s))
        return Pauses(count, rate_hz, restarts)

    def start(self) -> datetime | None:
        date, time = (self.value("patient", key) for key in ("TestDate", "TestTime"))
        for form in (f"{d} {t}" for d in _DATES for t in ("%H:%M:%S", "%H:%M:%S.%f")):
            with suppress(ValueError):
                start = datetime.strptime(f"{date} {time}", form)
                rest_s = _number(self.value("sampletimes", "0")) - Clock(start).offset_s
                return start + timedelta(seconds=rest_s if 0 < rest_s < 1 else 0)
        return None


class PersystRecording(StreamRecording):
    def __init__(self, path: Path) -> None:
        self.path = path
        layout = Layout(path, read_text(path))
        if layout.value("fileinfo", "FileType").lower() not in ("interleaved", "") or not (
            layout.value("fileinfo", "WaveformCount")
        ):
            raise NoRecordingError(
                f"{path.name} holds marks only; open the recording that they belong to."
            )
        if not (samples := companion(path, layout.value("fileinfo", "File"), ".dat")):
            raise ReviewerError(f"{path.name} cannot be read without its .dat file.")
        self._file = OpenFile(samples)
        if (kind := layout.value("fileinfo", "DataType")) not in _SAMPLE_TYPES:
            raise ReviewerError(f"{path.name} has samples of the unknown DataType {kind!r}.")
        self._type, self._gain = _SAMPLE_TYPES[kind], layout.number("Calibration")
        self._skipped = int(max(0, min(_number(layout.value("fileinfo", "HeaderLength")), 1e9)))
        self._signals, rate_hz = int(layout.number("WaveformCount")), layout.number("SamplingRate")
        count = (self._file.size - self._skipped) // max(1, self._signals * self._type.itemsize)
        check_stream(path, self._signals, count, rate_hz)
        self.start = layout.start()
        names = (layout.value("patient", key) for key in ("First", "Last", "FullName"))
        self.patient = Patient(layout.value("patient", "ID"), " ".join(filter(None, names)))
        by_place = {_number(place): label for label, place in layout.pairs("channelmap")}
        labels = [by_place.get(place + 1, f"Signal {place + 1}") for place in range(self._signals)]
        self._describe(signals_named(labels, rate_hz), layout.pauses(count), layout.comments())

    @property
    def files(self) -> Sequence[Path]:
        return [self.path, self._file.path]

    def let_go(self) -> None:
        self._file.let_go()

    def _stream(self, rows: Sequence[int], first: int, stop: int) -> Samples:
        width = self._signals * self._type.itemsize
        samples, step = np.empty((len(rows), stop - first)), _CHUNK_BYTES // width
        for at in range(first, stop, step):
            raw = self._file.read_exactly(self._skipped + at * width, min(step, stop - at) * width)
            stored = np.frombuffer(raw, self._type).reshape(-1, self._signals)
            samples[:, at - first : at - first + step] = stored[:, rows].T * self._gain
        return samples


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan
