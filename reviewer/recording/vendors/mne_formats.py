"""Reads FIF and EEGLAB recordings through MNE-Python."""

import re
import threading
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from reviewer.errors import DamagedFileError, ReviewerError, explain_os_errors
from reviewer.recording.electrodes import SignalKind
from reviewer.recording.interpretation import StatedSignal
from reviewer.recording.open_file import file_replaced_error, regular_file_size
from reviewer.recording.options import ReadOptions
from reviewer.recording.recording import Patient
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import Mark
from reviewer.recording.vendors.stream import Pauses, Restart, StreamRecording, check_stream_size
from reviewer.wording import format_list

Raw = Any
"""An `mne.io.BaseRaw`. MNE-Python is imported only when it is needed, and is not type-checked."""

_FIFF_UNIT_V = 107  # The FIF format's code for volts.
# MNE-Python puts these annotations where two recordings were joined.
_JOIN_TEXTS = ("BAD boundary", "EDGE boundary")


class MneRecording(StreamRecording):
    """A recording that MNE-Python reads. A subclass sets `format_name` and supplies `_open_raw`.

    MNE-Python closes up pauses and drops marks that lie outside the samples. A subclass can
    override `_read_marks_and_restarts` to read those itself.
    """

    format_name: ClassVar[str]
    """The words that complete the message "The file cannot be read as ..."."""

    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.path, self.options = path, options
        self._lock = threading.Lock()
        with self._explain_errors():
            self._raw = raw = self._open_raw()
            self._rate_hz = float(raw.info["sfreq"])
            check_stream_size(path, len(raw.ch_names), int(raw.n_times), self._rate_hz)
            self._file_sizes = {Path(name): regular_file_size(Path(name)) for name in raw.filenames}
            self._in_volts = self._which_are_in_volts()
            self.start, self.patient = self._read_start(), self._read_patient()
            marks, restarts = self._read_marks_and_restarts()
            pauses = Pauses(int(raw.n_times), self._rate_hz, restarts)
            self._finish_opening(
                self._stated_signals(), pauses, marks, self._bad_channel_warnings()
            )

    @property
    def files(self) -> Sequence[Path]:
        """The file by which the recording is opened, and all files that hold its samples."""
        return list(dict.fromkeys([self.path, *self._file_sizes]))

    @abstractmethod
    def _open_raw(self) -> Raw:
        """Open the file with MNE-Python, without loading its samples."""

    def _read_start(self) -> datetime | None:
        """Return the local time of the first sample, or None if the file gives none.

        MNE-Python keeps a recorder's local time as if it were UTC, unless the file gives an offset.
        """
        start: datetime | None = self._raw.info["meas_date"]
        with suppress(ValueError):
            offset = datetime.strptime(self._raw.info["utc_offset"] or "", "%z")
            start = start and start.astimezone(offset.tzinfo)
        return start and start.replace(tzinfo=None) + timedelta(seconds=self._raw.first_time)

    def _read_patient(self) -> Patient:
        subject = self._raw.info["subject_info"] or {}
        name = f"{subject.get('first_name', '')} {subject.get('last_name', '')}"
        sex = {1: "M", 2: "F"}.get(subject.get("sex", 0), "")
        born = subject.get("birthday") or ""
        return Patient(str(subject.get("his_id", "")), name.strip(), sex, str(born))

    def _read_marks_and_restarts(self) -> tuple[list[Mark], list[Restart]]:
        """Return the marks in stored time, and a restart wherever two recordings were joined."""
        marks = _annotations_to_marks(self._raw.annotations, self._raw.first_time)
        joins = [mark for mark in marks if mark.text in _JOIN_TEXTS]
        return (
            [mark for mark in marks if mark.text not in _JOIN_TEXTS],
            [Restart(round(mark.onset_s * self._rate_hz), None) for mark in joins],
        )

    def _which_are_in_volts(self) -> list[bool]:
        kinds = self._raw.get_channel_types()
        return [
            channel["unit"] == _FIFF_UNIT_V and kind != "stim"
            for channel, kind in zip(self._raw.info["chs"], kinds, strict=True)
        ]

    def _stated_signals(self) -> list[StatedSignal]:
        channels = zip(
            self._raw.ch_names, self._raw.get_channel_types(), self._in_volts, strict=True
        )
        return [_stated_signal(*each, self._rate_hz) for each in channels]

    def _bad_channel_warnings(self) -> Iterator[str]:
        if bad := self._raw.info["bads"]:
            yield f"The file marks these channels as bad: {format_list(bad)}."

    def _read_stream(self, rows: Sequence[int], first: int, stop: int) -> Samples:
        # MNE-Python opens the files again by name for each read, so they may have been replaced.
        for path, size in self._file_sizes.items():
            if regular_file_size(path) != size:
                raise file_replaced_error(path)
        with self._lock, self._explain_errors():
            samples = self._raw.get_data(list(rows), first, stop, verbose="error")
        return np.asarray(samples * [[1e6 if self._in_volts[row] else 1.0] for row in rows])

    @contextmanager
    def _explain_errors(self) -> Iterator[None]:
        """Turn any error into a `ReviewerError`, since MNE-Python raises errors of many kinds."""
        try:
            yield
        except ReviewerError:
            raise
        except Exception as error:
            if isinstance(error, OSError) and error.errno:
                with explain_os_errors("read", Path(error.filename or self.path)):
                    raise
            cause = " ".join(str(error).split()).split(". ")[0].rstrip(".")[:200]
            raise DamagedFileError(
                f"{self.path.name} cannot be read as {self.format_name} "
                f"({cause or type(error).__name__})."
            ) from error


def _stated_signal(label: str, type_name: str, is_volts: bool, rate_hz: float) -> StatedSignal:
    """Describe a channel of the given MNE-Python type.

    A channel with no stated type also has the type `eeg`. So the label decides the kind of such a
    channel, unless it is a numbered electrode such as `E12`.
    """
    kind: SignalKind | None = SignalKind.OTHER
    if is_volts and type_name == "eeg":
        kind = SignalKind.EEG if re.fullmatch(r"E\d+", label) else None
    elif is_volts and type_name in ("ecg", "eog", "emg"):
        kind = SignalKind(type_name)
    return StatedSignal(label, "uV" if is_volts else "", rate_hz, kind=kind)


class FifRecording(MneRecording):
    """A continuous recording in MNE-Python's own FIF format."""

    format_name = "a continuous FIF recording"

    def _open_raw(self) -> Raw:
        from mne.io import read_raw_fif

        return read_raw_fif(self.path, allow_maxshield="yes", verbose="error")


class EeglabRecording(MneRecording):
    """A continuous EEGLAB recording, which is opened by its `.set` file."""

    format_name = "a continuous EEGLAB recording"

    def _open_raw(self) -> Raw:
        from mne.io import read_raw_eeglab

        with self.path.open("rb") as file:
            if file.read(10) == b"MATLAB 7.3":
                raise ReviewerError(
                    f"{self.path.name} is in MATLAB's 7.3 format, which cannot be read; save it "
                    "from EEGLAB in the older format, as two files."
                )
        raw = read_raw_eeglab(self.path, verbose="error")
        sample_path = Path(raw.filenames[0])
        if sample_path.suffix.lower() == ".fdt" and (
            regular_file_size(sample_path) < 4 * raw.n_times * len(raw.ch_names)
        ):
            raise DamagedFileError(
                f"{sample_path.name} is cut off: it has fewer samples than {self.path.name} says."
            )
        return raw

    def _read_marks_and_restarts(self) -> tuple[list[Mark], list[Restart]]:
        """Return the marks in stored time, and a restart for each `boundary` event.

        A `boundary` lies between two samples, and its duration is the time that was cut out there.
        """
        from mne import read_annotations, use_log_level

        with use_log_level("error"):
            marks = _annotations_to_marks(read_annotations(self.path))
        restarts, cut_s = [], 0.0
        for mark in marks:
            sample = int(np.ceil(round(mark.onset_s * self._rate_hz, 3)))
            if mark.text == "boundary" and sample > 0:
                cut_s += mark.duration_s
                time_s = sample / self._rate_hz + cut_s
                restarts.append(Restart(sample, time_s if mark.duration_s else None))
        return [mark for mark in marks if mark.text != "boundary"], restarts


def _annotations_to_marks(annotations: Any, origin_s: float = 0.0) -> list[Mark]:
    """Convert `mne.Annotations` to marks with onsets from `origin_s`. A NaN duration becomes 0."""
    durations_s = np.nan_to_num(annotations.duration).clip(0).tolist()
    columns = (annotations.onset.tolist(), durations_s, annotations.description.tolist())
    return [
        Mark(onset_s - origin_s, duration_s, text)
        for onset_s, duration_s, text in zip(*columns, strict=True)
    ]
