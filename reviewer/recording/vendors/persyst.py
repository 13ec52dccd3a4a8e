"""Reads Persyst: a `.lay` layout file that describes the interleaved samples in a `.dat` file.

MNE-Python is not used, because it refuses a layout that has no birth date or is not in UTF-8, and
ignores the header length, the order of the channels and the pauses. The samples themselves are only
one array of integers.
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
from reviewer.recording.signals import CUT_OFF_WARNING
from reviewer.recording.text import read_text
from reviewer.recording.timeline import DAY_S, Mark
from reviewer.recording.vendors.binary import BinaryRecording, SampleBlock, SampleLayout
from reviewer.recording.vendors.ini import IniFile, parse_number
from reviewer.recording.vendors.stream import (
    Pauses,
    Restart,
    check_stream_size,
    pauses_from_clock_times,
    referenced_file,
)

_SAMPLE_TYPES: dict[str, np.dtype[np.integer]] = {"0": np.dtype("<i2"), "7": np.dtype("<i4")}
_DATE_FORMATS = ("%Y.%m.%d", "%Y/%m/%d", "%Y-%m-%d", "%m/%d/%Y", "%m/%d/%y", "%d-%m-%Y", "%d-%b-%Y")
_FILE_INFO = "FileInfo"
_UNKNOWN_COUNT = 1 << 53  # This stands in for the sample count when the .dat file is not read.


class PersystLayout(IniFile):
    """The contents of a `.lay` file."""

    def comments(self) -> list[Mark]:
        """Return the comments as marks in stored time, which leaves out the pauses.

        Raises `ReviewerError` for a line that is not a comment.
        """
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
        """Return the pauses from the layout alone, for use without the sample file."""
        restarts = self.restarts(_UNKNOWN_COUNT)
        rate_hz = self.number(_FILE_INFO, "SamplingRate") if restarts else 1.0
        return Pauses(_UNKNOWN_COUNT, rate_hz, restarts)

    def restarts(self, count: int) -> list[Restart]:
        """Return the restarts among the first `count` samples, from the section `[SampleTimes]`.

        That section gives the time of day at some samples, in seconds that may return to 0 at
        midnight.
        """
        times = [
            (parse_number(key), parse_number(value)) for key, value in self.pairs("sampletimes")
        ]
        times = sorted(
            (sample, time_s)
            for sample, time_s in times
            if 0 <= sample < count and abs(time_s) < 1e11
        )
        if len(times) < 2:
            return []
        rate_hz, restarts, delay_s = self.number(_FILE_INFO, "SamplingRate"), [], 0.0
        check_stream_size(self.path, 1, 1, rate_hz)
        first_sample, first_time_s = times[0]
        for sample, time_s in times:
            stated_delay_s = time_s - first_time_s - (sample - first_sample) / rate_hz
            # Pauses can only add delay, so a drop of more than a tenth of a day means midnight.
            midnights = max(0, math.ceil((delay_s - stated_delay_s) / DAY_S - 0.1))
            delay_s = stated_delay_s + DAY_S * midnights
            restarts.append(Restart(int(sample), sample / rate_hz + delay_s))
        return restarts

    def start(self) -> datetime | None:
        """Return the local time of the first sample, or None if it is missing or unreadable."""
        date, time = (self.value("patient", key) for key in ("TestDate", "TestTime"))
        for pattern in (f"{d} {t}" for d in _DATE_FORMATS for t in ("%H:%M:%S", "%H:%M:%S.%f")):
            with suppress(ValueError):
                start = datetime.strptime(f"{date} {time}", pattern)
                # The time of sample 0 may add a fraction of a second to the start.
                fraction_s = parse_number(self.value("sampletimes", "0")) - Clock(start).offset_s
                return start + timedelta(seconds=fraction_s if 0 < fraction_s < 1 else 0)
        return None

    def labels(self, signals: int) -> dict[int, str]:
        """Return the labels in the channel map, by the index of their signal.

        The map is the section `[ChannelMap]`, or else a section that has the map's own name.
        """
        pairs = self.pairs("channelmap") or self.pairs(self.value(_FILE_INFO, "ChannelMap") or "?")
        indexed = ((parse_number(number) - 1, label) for label, number in pairs)
        return {int(index): label for index, label in indexed if index in range(signals)}

    def patient(self) -> Patient:
        """Return the patient's details, as far as the layout gives them."""
        names = (self.value("patient", key) for key in ("First", "Last", "FullName"))
        sex, born = self.value("patient", "Sex")[:1].upper(), self.value("patient", "BirthDate")
        return Patient(
            self.value("patient", "ID"),
            " ".join(filter(None, names)),
            sex if sex in ("M", "F") else "",
            born if re.search("[1-9]", born) else "",
        )


class PersystRecording(BinaryRecording):
    """A Persyst recording, which is opened by its `.lay` file.

    Raises `NoRecordingError` for a layout that holds marks only.
    """

    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.path, self.options = path, options
        layout = PersystLayout(path, read_text(path, options.overrides.encoding))
        is_interleaved = layout.value(_FILE_INFO, "FileType").lower() in ("interleaved", "")
        if not (is_interleaved and layout.value(_FILE_INFO, "WaveformCount")):
            raise NoRecordingError(
                f"{path.name} holds marks only, and no EEG; open the recording that they belong to."
            )
        if not (sample_path := referenced_file(path, layout.value(_FILE_INFO, "File"), ".dat")):
            raise ReviewerError(f"{path.name} cannot be read without its .dat file.")
        self._file = OpenFile(sample_path)
        if (data_type := layout.value(_FILE_INFO, "DataType")) not in _SAMPLE_TYPES:
            raise ReviewerError(
                f"{path.name} stores its samples as DataType {data_type!r}, which this program "
                "cannot read."
            )
        dtype, header_bytes = _SAMPLE_TYPES[data_type], layout.count(_FILE_INFO, "HeaderLength", 0)
        signals = layout.count(_FILE_INFO, "WaveformCount")
        rate_hz = layout.number(_FILE_INFO, "SamplingRate")
        count, trailing_bytes = divmod(
            self._file.size - header_bytes, max(1, signals * dtype.itemsize)
        )
        check_stream_size(path, signals, count, rate_hz)
        gains = (layout.number(_FILE_INFO, "Calibration"),) * signals
        self._layout = SampleLayout(dtype, signals, (SampleBlock(header_bytes, count),), gains)
        self.start, self.patient = layout.start(), layout.patient()
        labels = layout.labels(signals)
        default_prefix = "Signal" if labels else "EEG"
        stated = [
            StatedSignal(labels.get(index, f"{default_prefix} {index + 1}"), "uV", rate_hz)
            for index in range(signals)
        ]
        warnings = []
        if trailing_bytes:
            warnings.append(
                f"{CUT_OFF_WARNING} its last sample is incomplete, and later samples may be "
                "missing."
            )
        if not (labels or options.overrides.labels):
            warnings.append(_missing_map_warning(layout))
        pauses = pauses_from_clock_times(self, count, rate_hz, layout.restarts(count))
        self._finish_opening(stated, pauses, layout.comments(), warnings)


def _missing_map_warning(layout: PersystLayout) -> str:
    if name := layout.value(_FILE_INFO, "ChannelMap"):
        return (
            f"The names of the channels are in Persyst's channel map {name}, which is not in the "
            ".lay file; export the recording with its channel map, or as EDF+."
        )
    return "The .lay file has no channel map, so the names of the channels are unknown."
