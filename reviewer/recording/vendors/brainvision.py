"""Reads BrainVision: a `.vhdr` or `.ahdr` header, and the sample and marker files that it names.

MNE-Python is not used, because it ignores the byte order, the data offset, the channels' references
and the skipped columns of text files, and cannot read text with a line for each channel.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from reviewer import limits
from reviewer.errors import DamagedFileError, ReviewerError
from reviewer.recording.interpretation import StatedSignal
from reviewer.recording.open_file import OpenFile
from reviewer.recording.options import ReadOptions
from reviewer.recording.signals import MICROVOLTS_IN, voltage_unit
from reviewer.recording.text import read_text
from reviewer.recording.timeline import Mark
from reviewer.recording.vendors.binary import (
    BinaryRecording,
    ByteSource,
    SampleBlock,
    SampleLayout,
    TextSamples,
)
from reviewer.recording.vendors.ini import IniFile, parse_number
from reviewer.recording.vendors.stream import (
    Restart,
    check_stream_size,
    length_warnings,
    pauses_from_clock_times,
    referenced_file,
)
from reviewer.wording import format_count

_COMMON, _BINARY, _ASCII = "Common Infos", "Binary Infos", "ASCII Infos"
_SAMPLE_TYPES = {"INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4"}
# These are the supported values of each header field that has a choice. The first is the default.
_SUPPORTED_VALUES = {
    (_COMMON, "DataFormat"): ("ASCII", "BINARY"),
    (_COMMON, "DataOrientation"): ("MULTIPLEXED", "VECTORIZED"),
    (_COMMON, "DataType"): ("TIMEDOMAIN",),
    (_COMMON, "Averaged"): ("NO",),
    (_BINARY, "BinaryFormat"): tuple(_SAMPLE_TYPES),
    (_BINARY, "UseBigEndianOrder"): ("NO", "YES"),
    (_BINARY, "ChannelOffset"): ("0",),
    (_BINARY, "SegmentHeaderSize"): ("0",),
}
# The groups are a marker's type, description, position, size and date.
_MARKER = re.compile(
    r"(.*?),(.*?),\s*(-?\d{1,15})\s*(?:,\s*(\d{0,15})[^,]*(?:,[^,]*,?\s*(\d*))?.*)?"
)
_NEW_SEGMENT = "New Segment"


class BrainVisionRecording(BinaryRecording):
    """A BrainVision recording, which is opened by its `.vhdr` or `.ahdr` header."""

    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.path, self.options = path, options
        self._header = header = IniFile(path, read_text(path, options.overrides.encoding))
        if not header.lines(_COMMON):
            raise DamagedFileError(
                f"{path.name} is not a BrainVision header: it has no section [{_COMMON}]."
            )
        self._settings = {
            key: self._read_setting(section, key) for section, key in _SUPPORTED_VALUES
        }
        sample_path = referenced_file(path, header.value(_COMMON, "DataFile"), ".eeg", ".dat")
        if not sample_path:
            raise ReviewerError(f"{path.name} cannot be read without its .eeg file.")
        self._file = OpenFile(sample_path)
        self._text_samples: TextSamples | None = None
        interval_us = header.number(_COMMON, "SamplingInterval")
        self._rate_hz = 1e6 / interval_us if interval_us else 0.0
        stated, gains = self._read_channels()
        self._layout = self._read_layout(gains)
        count = self._layout.count
        check_stream_size(path, len(stated), count, self._rate_hz)

        warnings = length_warnings(header.count(_COMMON, "DataPoints", 0), count, self._rate_hz)
        marks, segments = self._read_markers(warnings)
        self.start = next((moment for sample, moment in segments if sample <= 0), None)
        restarts = [
            Restart.at_clock_time(sample, moment, self.start) for sample, moment in segments
        ]
        pauses = pauses_from_clock_times(self, count, self._rate_hz, restarts)
        self._finish_opening(stated, pauses, marks, warnings)

    @property
    def _source(self) -> ByteSource:
        return self._text_samples or self._file

    def _read_setting(self, section: str, key: str) -> str:
        """Return a header field's value or default. Raises `ReviewerError` if it is unsupported."""
        supported = _SUPPORTED_VALUES[section, key]
        value = self._header.value(section, key).upper() or supported[0]
        if value not in supported:
            raise ReviewerError(
                f"{self.path.name} has the setting {key}={value}, which this program cannot read; "
                "export the continuous EEG as EDF+."
            )
        return value

    def _read_channels(self) -> tuple[list[StatedSignal], tuple[float, ...]]:
        """Return the signals, and the size of one digital step in each."""
        count = self._header.count(_COMMON, "NumberOfChannels")
        check_stream_size(self.path, count, 1, self._rate_hz)
        lines = {key.lower(): value for key, value in self._header.pairs("Channel Infos")}
        stated, gains = [], []
        for number in range(1, count + 1):
            cells = [cell.replace(r"\1", ",") for cell in lines.get(f"ch{number}", "").split(",")]
            label, reference, resolution, unit = map(str.strip, [*cells, "", "", ""][:4])
            step = parse_number(resolution or "1")
            if f"ch{number}" not in lines or not np.isfinite(step):
                raise DamagedFileError(f"{self.path.name} does not describe its channel {number}.")
            stated.append(StatedSignal(label, unit or "uV", self._rate_hz, reference=reference))
            gains.append(step * MICROVOLTS_IN.get(voltage_unit(unit), 1.0))
        return stated, tuple(gains)

    def _read_layout(self, gains: tuple[float, ...]) -> SampleLayout:
        """Return the layout of the samples. A text file is converted first."""
        header, is_vectorised = self._header, self._settings["DataOrientation"] == "VECTORIZED"
        if self._settings["DataFormat"] == "ASCII":
            self._text_samples = TextSamples(
                self._file,
                len(gains),
                is_vectorised=is_vectorised,
                skipped_lines=header.count(_ASCII, "SkipLines", 0),
                skipped_columns=header.count(_ASCII, "SkipColumns", 0),
                has_decimal_comma=header.value(_ASCII, "DecimalSymbol") == ",",
            )
            blocks = (SampleBlock(0, self._text_samples.count),)
            return SampleLayout(np.dtype("f8"), len(gains), blocks, gains, None, is_vectorised)
        order = ">" if self._settings["UseBigEndianOrder"] == "YES" else "<"
        dtype = np.dtype(order + _SAMPLE_TYPES[self._settings["BinaryFormat"]])
        # The sample file of an .ahdr header has one more signal than the header names.
        columns = len(gains) + (self.path.suffix.lower() == ".ahdr")
        position = header.count(_BINARY, "DataOffset", 0)
        size = self._file.size - position - header.count(_BINARY, "TrailerSize", 0)
        count = size // (columns * dtype.itemsize)
        if is_vectorised and (stated_count := header.count(_COMMON, "DataPoints", 0)):
            if stated_count > count:
                raise ReviewerError(
                    f"{self.path.name} cannot be read: its data file is cut off, and the last "
                    "channels are missing."
                )
            count = stated_count
        blocks = (SampleBlock(position, count),)
        return SampleLayout(dtype, columns, blocks, gains, None, is_vectorised)

    def _read_markers(
        self, warnings: list[str]
    ) -> tuple[list[Mark], list[tuple[int, datetime | None]]]:
        """Return the marks in stored time, and each segment's first sample and clock time.

        Problems with the marker file are appended to `warnings`.
        """
        suffix = ".amrk" if self.path.suffix.lower() == ".ahdr" else ".vmrk"
        path = referenced_file(self.path, self._header.value(_COMMON, "MarkerFile"), suffix)
        if not path:
            warnings.append(
                f"The recording's {suffix} file is not in the same folder, so its marks are "
                "missing."
            )
            return [], []
        markers = IniFile(path, read_text(path, self.options.overrides.encoding))
        limits.MARKS.check(len(markers.lines("Marker Infos")), self.path.name)
        marks, segments = [], []
        for kind, description, position, size, date in _parse_markers(markers, warnings):
            sample = int(position) - 1  # Positions count from 1.
            if kind == _NEW_SEGMENT:
                segments.append((sample, _parse_marker_date(date)))
            else:  # A marker at an instant has a size of one sample.
                duration_s = int(size) / self._rate_hz if int(size or 0) > 1 else 0.0
                marks.append(
                    Mark(sample / self._rate_hz, duration_s, _mark_text(kind, description))
                )
        return marks, segments

    def _former_layout(self) -> SampleLayout:
        """Return the layout with which release 0.1.0 read the samples, through MNE-Python.

        That release scaled some channels differently, and ignored the byte order, the data offset
        and the trailer.
        """
        coordinates = dict(self._header.pairs("Coordinates"))
        gains = []
        for signal, gain in zip(self.signals, self._layout.gains, strict=True):
            step = gain / MICROVOLTS_IN.get(voltage_unit(signal.file_unit), 1.0)
            radius = coordinates.get(f"Ch{signal.index + 1}", "").split(",")[0]
            has_no_position = parse_number(radius) == 0
            if signal.file_unit not in ("V", "mV", "µV", "uV", "nV"):
                gains.append(step * (1e-6 if signal.file_unit in ("µS", "uS") else 1.0))
            elif signal.file_label == "STI 014" or (
                has_no_position and signal.file_label not in ("HEOGL", "HEOGR", "VEOGb")
            ):
                gains.append(gain * 1e-6)
            else:
                gains.append(gain)
        layout = replace(self._layout, gains=tuple(gains))
        if self._text_samples:
            return layout
        count = self._file.size // (layout.columns * layout.dtype.itemsize)
        return replace(
            layout, dtype=layout.dtype.newbyteorder("<"), blocks=(SampleBlock(0, count),)
        )


def _parse_markers(markers: IniFile, warnings: list[str]) -> Iterator[tuple[str, ...]]:
    """Yield the fields of each marker, and append a warning if any line is not a marker."""
    bad_lines = []
    for number, line in markers.lines("Marker Infos").items():
        if fields := _MARKER.fullmatch(line.partition("=")[2]):
            yield fields.groups("")
        else:
            bad_lines.append(number)
    if bad_lines:
        warnings.append(
            f"Line {bad_lines[0]} of {markers.path.name} cannot be read as a marker. The program "
            f"leaves out {format_count(len(bad_lines), 'such line')}."
        )


def _parse_marker_date(date: str) -> datetime | None:
    with suppress(ValueError):
        return datetime.strptime(date, "%Y%m%d%H%M%S%f")
    return None


def _mark_text(kind: str, description: str) -> str:
    """Return a comment's description, or `type/description` for any other marker.

    BrainVision writes a comma as a backslash and a 1, which is turned back into a comma.
    """
    text = (
        description
        if kind == "Comment" and description
        else "/".join(filter(None, (kind, description)))
    )
    return text.replace(r"\1", ",")
