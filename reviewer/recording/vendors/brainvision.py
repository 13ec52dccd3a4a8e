"""Reads BrainVision: a `.vhdr` or `.ahdr` header, and the sample and marker files that it names.

MNE-Python ignores the byte order, the data offset, the channels' references and the skipped
columns of text files, and cannot read text with a line for each channel.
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
from reviewer.recording.signals import CUT_OFF, MICROVOLTS_IN, voltage_unit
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
    check_stream,
    length_warnings,
    pauses_by_clock,
    referenced_file,
)

_COMMON, _BINARY, _ASCII = "Common Infos", "Binary Infos", "ASCII Infos"
_SAMPLE_TYPES = {"INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4"}
# The values that can be read, of each field that has a choice. The first is the default.
_CHOICES = {
    (_COMMON, "DataFormat"): ("ASCII", "BINARY"),
    (_COMMON, "DataOrientation"): ("MULTIPLEXED", "VECTORIZED"),
    (_COMMON, "DataType"): ("TIMEDOMAIN",),
    (_COMMON, "Averaged"): ("NO",),
    (_BINARY, "BinaryFormat"): tuple(_SAMPLE_TYPES),
    (_BINARY, "UseBigEndianOrder"): ("NO", "YES"),
    (_BINARY, "ChannelOffset"): ("0",),
    (_BINARY, "SegmentHeaderSize"): ("0",),
}
_MARKER = re.compile(
    r"(.*?),(.*?),\s*(-?\d{1,15})\s*(?:,\s*(\d{0,15})[^,]*(?:,[^,]*,?\s*(\d*))?.*)?"
)
_NEW_SEGMENT = "New Segment"


class BrainVisionRecording(BinaryRecording):
    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.path, self.options = path, options
        self._header = header = IniFile(path, read_text(path, options.overrides.encoding))
        if not header.lines(_COMMON):
            raise DamagedFileError(f"{path.name} is no BrainVision header: it has no [{_COMMON}].")
        self._chosen = {key: self._choice(section, key) for section, key in _CHOICES}
        if not (
            samples := referenced_file(path, header.value(_COMMON, "DataFile"), ".eeg", ".dat")
        ):
            raise ReviewerError(f"{path.name} cannot be read without its .eeg file.")
        self._file = OpenFile(samples)
        self._text: TextSamples | None = None
        interval_us = header.number(_COMMON, "SamplingInterval")
        self._rate_hz = 1e6 / interval_us if interval_us else 0.0
        stated, gains = self._channels()
        self._layout = self._lay_out(gains)
        count = self._layout.count
        check_stream(path, len(stated), count, self._rate_hz)

        warnings = length_warnings(header.count(_COMMON, "DataPoints", 0), count, self._rate_hz)
        marks, segments = self._markers(warnings)
        self.start = next((moment for sample, moment in segments if sample <= 0), None)
        restarts = [
            Restart(
                sample, (moment - self.start).total_seconds() if moment and self.start else None
            )
            for sample, moment in segments
        ]
        self._describe(
            stated, pauses_by_clock(self, count, self._rate_hz, restarts), marks, warnings
        )

    @property
    def _source(self) -> ByteSource:
        return self._text or self._file

    def _choice(self, section: str, key: str) -> str:
        choices = _CHOICES[section, key]
        if (value := self._header.value(section, key).upper() or choices[0]) not in choices:
            raise ReviewerError(
                f"{self.path.name} has {key}={value}, which cannot be read; export the continuous "
                "EEG as EDF+."
            )
        return value

    def _channels(self) -> tuple[list[StatedSignal], tuple[float, ...]]:
        """Return the signals, and the size of a step in each."""
        count = self._header.count(_COMMON, "NumberOfChannels")
        check_stream(self.path, count, 1, self._rate_hz)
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

    def _lay_out(self, gains: tuple[float, ...]) -> SampleLayout:
        header, is_vectorised = self._header, self._chosen["DataOrientation"] == "VECTORIZED"
        if self._chosen["DataFormat"] == "ASCII":
            self._text = TextSamples(
                self._file,
                len(gains),
                is_vectorised=is_vectorised,
                skipped_lines=header.count(_ASCII, "SkipLines", 0),
                skipped_columns=header.count(_ASCII, "SkipColumns", 0),
                has_decimal_comma=header.value(_ASCII, "DecimalSymbol") == ",",
            )
            blocks = (SampleBlock(0, self._text.count),)
            return SampleLayout(np.dtype("f8"), len(gains), blocks, gains, None, is_vectorised)
        order = ">" if self._chosen["UseBigEndianOrder"] == "YES" else "<"
        dtype = np.dtype(order + _SAMPLE_TYPES[self._chosen["BinaryFormat"]])
        columns = len(gains) + (self.path.suffix.lower() == ".ahdr")  # It has one that is unnamed.
        position = header.count(_BINARY, "DataOffset", 0)
        size = self._file.size - position - header.count(_BINARY, "TrailerSize", 0)
        count = size // (columns * dtype.itemsize)
        if is_vectorised and (stated := header.count(_COMMON, "DataPoints", 0)):
            if stated > count:
                raise ReviewerError(f"{self.path.name}: {CUT_OFF} its last channels are missing.")
            count = stated
        blocks = (SampleBlock(position, count),)
        return SampleLayout(dtype, columns, blocks, gains, None, is_vectorised)

    def _markers(self, warnings: list[str]) -> tuple[list[Mark], list[tuple[int, datetime | None]]]:
        """Return the marks in stored time, and the first sample and the start of each segment."""
        suffix = ".amrk" if self.path.suffix.lower() == ".ahdr" else ".vmrk"
        if not (
            path := referenced_file(self.path, self._header.value(_COMMON, "MarkerFile"), suffix)
        ):
            warnings.append(f"There is no {suffix} file beside it, and so no marks.")
            return [], []
        markers = IniFile(path, read_text(path, self.options.overrides.encoding))
        limits.MARKS.check(len(markers.lines("Marker Infos")), self.path.name)
        marks, segments = [], []
        for kind, words, position, size, date in _marker_fields(markers, warnings):
            if kind == _NEW_SEGMENT:
                segments.append((int(position) - 1, _moment(date)))
            else:  # A marker at an instant has a size of one sample.
                duration_s = int(size) / self._rate_hz if int(size or 0) > 1 else 0.0
                marks.append(
                    Mark((int(position) - 1) / self._rate_hz, duration_s, _text(kind, words))
                )
        return marks, segments

    def _former_layout(self) -> SampleLayout:
        coordinates = dict(self._header.pairs("Coordinates"))
        gains = []
        for signal, gain in zip(self.signals, self._layout.gains, strict=True):
            step = gain / MICROVOLTS_IN.get(voltage_unit(signal.file_unit), 1.0)
            has_no_place = (
                parse_number(coordinates.get(f"Ch{signal.index + 1}", "").split(",")[0]) == 0
            )
            if signal.file_unit not in ("V", "mV", "µV", "uV", "nV"):
                gains.append(step * (1e-6 if signal.file_unit in ("µS", "uS") else 1.0))
            elif signal.file_label == "STI 014" or (
                has_no_place and signal.file_label not in ("HEOGL", "HEOGR", "VEOGb")
            ):
                gains.append(gain * 1e-6)
            else:
                gains.append(gain)
        layout = replace(self._layout, gains=tuple(gains))
        if self._text:
            return layout
        count = self._file.size // (layout.columns * layout.dtype.itemsize)
        return replace(
            layout, dtype=layout.dtype.newbyteorder("<"), blocks=(SampleBlock(0, count),)
        )


def _marker_fields(markers: IniFile, warnings: list[str]) -> Iterator[tuple[str, ...]]:
    unread = []
    for number, line in markers.lines("Marker Infos").items():
        if fields := _MARKER.fullmatch(line.partition("=")[2]):
            yield fields.groups("")
        else:
            unread.append(number)
    if unread:
        warnings.append(
            f"Line {unread[0]} of {markers.path.name} is no marker; {len(unread):,} such lines in "
            "all are left out."
        )


def _moment(date: str) -> datetime | None:
    with suppress(ValueError):
        return datetime.strptime(date, "%Y%m%d%H%M%S%f")
    return None


def _text(kind: str, words: str) -> str:
    text = words if kind == "Comment" and words else "/".join(filter(None, (kind, words)))
    return text.replace(r"\1", ",")
