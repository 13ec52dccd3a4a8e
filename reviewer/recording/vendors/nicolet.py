"""Reads Nicolet's pair of `.data` and `.head` files, a format that has no marks and no pauses.

MNE-Python is not used, because it assumes two bytes for every sample, whatever the header says.
"""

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
from reviewer.recording.vendors.stream import (
    Pauses,
    check_stream_size,
    length_warnings,
    sibling_file,
)


class NicoletRecording(BinaryRecording):
    """A Nicolet recording, which is opened by its `.data` file."""

    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.path, self.options, self._file = path, options, OpenFile(path)
        if not (head_path := sibling_file(path, ".head")):
            raise ReviewerError(f"{path.name} cannot be read without its .head file.")
        head = IniFile(head_path, read_text(head_path, options.overrides.encoding))
        if not (names := head.value("", "elec_names").strip("[]")):
            raise DamagedFileError(
                f"{path.name} has no channel names (elec_names) in its .head file."
            )
        labels = [label.strip() for label in names.split(",")]
        if (stated_channels := head.count("", "num_channels", len(labels))) != len(labels):
            raise DamagedFileError(
                f"{head_path.name} is damaged: it says that there are {stated_channels} channels, "
                f"but it names {len(labels)}."
            )
        self._stated_count = head.count("", "num_samples", 0)
        sample_bytes = self._read_sample_bytes(head, len(labels))
        count = self._file.size // (sample_bytes * len(labels))
        rate_hz = head.number("", "sample_freq")
        check_stream_size(path, len(labels), count, rate_hz)
        gains = (head.number("", "conversion_factor"),) * len(labels)
        self._layout = SampleLayout(
            np.dtype(f"<i{sample_bytes}"), len(labels), (SampleBlock(0, count),), gains
        )
        self.start, self.patient = None, Patient(head.value("", "pat_id"))
        with suppress(ValueError):
            self.start = datetime.fromisoformat(head.value("", "start_ts")).replace(tzinfo=None)
        self._finish_opening(
            [StatedSignal(label, "uV", rate_hz) for label in labels],
            Pauses(count, rate_hz),
            marks=(),
            warnings=length_warnings(self._stated_count, count, rate_hz),
        )

    def _read_sample_bytes(self, head: IniFile, signals: int) -> int:
        """Return the size of a sample. If the header does not give it, the file's size decides."""
        fits_four_bytes = self._file.size == 4 * signals * self._stated_count
        sample_bytes = head.count("", "sample_bytes", 4 if fits_four_bytes else 2)
        if sample_bytes not in (2, 4):
            raise ReviewerError(
                f"{self.path.name} has samples of {sample_bytes} bytes (sample_bytes), but only "
                "samples of 2 or 4 bytes can be read."
            )
        return sample_bytes

    def _former_layout(self) -> SampleLayout:
        """Return the layout of release 0.1.0: two bytes a sample, and at most the stated count."""
        count = min(self._stated_count, self._file.size // (2 * self._layout.columns))
        return replace(self._layout, dtype=np.dtype("<i2"), blocks=(SampleBlock(0, count),))
