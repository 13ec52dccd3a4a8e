"""Reads Nicolet's `.data` and `.head` pair, which holds no marks and no pauses."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from reviewer.errors import DamagedFileError, ReviewerError
from reviewer.recording.interpretation import StatedSignal
from reviewer.recording.open_file import OpenFile
from reviewer.recording.options import ReadOptions
from reviewer.recording.recording import Patient
from reviewer.recording.text import read_text
from reviewer.recording.vendors.binary import BinaryRecording, SampleBlock, SampleLayout
from reviewer.recording.vendors.ini import IniFile
from reviewer.recording.vendors.stream import Pauses, check_stream, length_warnings, sibling_file


class NicoletRecording(BinaryRecording):
    """MNE-Python takes every sample for two bytes, whatever the header says."""

    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.path, self.options, self._file = path, options, OpenFile(path)
        if not (head_path := sibling_file(path, ".head")):
            raise ReviewerError(f"{path.name} cannot be read without its .head file.")
        head = IniFile(head_path, read_text(head_path, options.overrides.encoding))
        if not (names := head.value("", "elec_names").strip("[]")):
            raise DamagedFileError(f"{path.name} has no elec_names in its .head file.")
        labels = [label.strip() for label in names.split(",")]
        if (stated := head.count("", "num_channels", len(labels))) != len(labels):
            raise DamagedFileError(
                f"{head_path.name} is damaged: it counts {stated} channels and names {len(labels)}."
            )
        self._stated_count = head.count("", "num_samples", 0)
        size = self._sample_bytes(head, len(labels))
        count, rate_hz = self._file.size // (size * len(labels)), head.number("", "sample_freq")
        check_stream(path, len(labels), count, rate_hz)
        gains = (head.number("", "conversion_factor"),) * len(labels)
        self._layout = SampleLayout(
            np.dtype(f"<i{size}"), len(labels), (SampleBlock(0, count),), gains
        )
        self.start, self.patient = None, Patient(head.value("", "pat_id"))
        with suppress(ValueError):
            self.start = datetime.fromisoformat(head.value("", "start_ts")).replace(tzinfo=None)
        self._describe(
            [StatedSignal(label, "uV", rate_hz) for label in labels],
            Pauses(count, rate_hz),
            marks=(),
            warnings=length_warnings(self._stated_count, count, rate_hz),
        )

    def _sample_bytes(self, head: IniFile, signals: int) -> int:
        fits_four = self._file.size == 4 * signals * self._stated_count
        size = head.count("", "sample_bytes", 4 if fits_four else 2)
        if size not in (2, 4):
            raise ReviewerError(
                f"{self.path.name} has sample_bytes={size}, and only 2 and 4 can be read."
            )
        return size

    def _former_layout(self) -> SampleLayout:
        count = min(self._stated_count, self._file.size // (2 * self._layout.columns))
        return replace(self._layout, dtype=np.dtype("<i2"), blocks=(SampleBlock(0, count),))
