"""Recordings that MNE-Python reads: what they share, and those that need little more."""

import re
import threading
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from reviewer.errors import DamagedFileError, ReviewerError, explaining
from reviewer.recording.electrodes import Kind
from reviewer.recording.open_file import regular_size, replaced
from reviewer.recording.patient import Patient
from reviewer.recording.signals import CUT_OFF, Samples, Signal
from reviewer.recording.text import read_text
from reviewer.recording.timeline import Mark
from reviewer.recording.vendors.stream import (
    Pauses,
    Restart,
    StreamRecording,
    beside,
    check_stream,
    signals_named,
)

Raw = Any

_VOLTS = 107  # FIFF_UNIT_V
_JOINS = ("BAD boundary", "EDGE boundary")  # What mne calls the join of two stretches.


class MneRecording(StreamRecording):
    """mne closes pauses and drops marks outside the samples, so a subclass may read those too."""

    format_name: ClassVar[str]
    precision_s: ClassVar[float] = 0.1
    """Of the times at which it says that recording began again."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = threading.Lock()
        self._remarks: list[str] = []
        with self._explained():
            self._raw = raw = self._open()
            self._rate_hz = float(raw.info["sfreq"])
            check_stream(path, len(raw.ch_names), int(raw.n_times), self._rate_hz)
            self._sizes = {Path(name): regular_size(Path(name)) for name in raw.filenames}
            self._in_volts = self._are_volts()
            self.start, self.patient = self._start(), self._patient()
            marks, restarts = self._timeline()
            pauses = Pauses(int(raw.n_times), self._rate_hz, restarts, self.precision_s)
            self._describe(self._signals(), pauses, marks, self._remarks)

    @property
    def files(self) -> Sequence[Path]:
        return list(dict.fromkeys([self.path, *self._sizes]))

    @abstractmethod
    def _open(self) -> Raw:
        """With no samples loaded."""

    def _start(self) -> datetime | None:
        """mne keeps a recorder's local time as if it were UTC."""
        start: datetime | None = self._raw.info["meas_date"]
        return start and start.replace(tzinfo=None) + timedelta(seconds=self._raw.first_time)

    def _patient(self) -> Patient:
        subject = self._raw.info["subject_info"] or {}
        name = f"{subject.get('first_name', '')} {subject.get('last_name', '')}"
        return Patient(str(subject.get("his_id", "")), name.strip())

    def _timeline(self) -> tuple[list[Mark], list[Restart]]:
        """The marks, in stored time, and the restarts."""
        marks = marks_of(self._raw.annotations, self._raw.first_time)
        joins = [mark for mark in marks if mark.text in _JOINS]
        return (
            [mark for mark in marks if mark.text not in _JOINS],
            [Restart(round(mark.onset_s * self._rate_hz), None) for mark in joins],
        )

    def _are_volts(self) -> list[bool]:
        kinds = self._raw.get_channel_types()
        return [
            channel["unit"] == _VOLTS and kind != "stim"
            for channel, kind in zip(self._raw.info["chs"], kinds, strict=True)
        ]

    def _signals(self) -> list[Signal]:
        return [
            signal if is_volts else replace(signal, kind=Kind.OTHER, lead=None, unit="")
            for signal, is_volts in zip(
                signals_named(self._raw.ch_names, self._rate_hz), self._in_volts, strict=True
            )
        ]

    def _stream(self, rows: Sequence[int], first: int, stop: int) -> Samples:
        for path, size in self._sizes.items():  # mne opens them again, by name, for each stretch.
            if regular_size(path) != size:
                raise replaced(path)
        with self._lock, self._explained():
            samples = self._raw.get_data(list(rows), first, stop, verbose="error")
        return np.asarray(samples * [[1e6 if self._in_volts[row] else 1.0] for row in rows])

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """mne raises errors of every kind for a file that it cannot understand."""
        try:
            yield
        except ReviewerError:
            raise
        except Exception as error:
            if isinstance(error, OSError) and error.errno:
                with explaining("read", Path(error.filename or self.path)):
                    raise
            cause = " ".join(str(error).split()).split(". ")[0].rstrip(".")[:200]
            raise DamagedFileError(
                f"{self.path.name} cannot be read as {self.format_name} "
                f"({cause or type(error).__name__})."
            ) from error


class _Typed(MneRecording):
    """A format that says of what kind each signal is."""

    def _signals(self) -> list[Signal]:
        typed = zip(super()._signals(), self._raw.get_channel_types(), self._in_volts, strict=True)
        return [
            _with_type(signal, name) if is_volts else signal for signal, name, is_volts in typed
        ]


def _with_type(signal: Signal, name: str) -> Signal:
    """`eeg` is also what a signal gets when nobody said, so there a label counts for more."""
    if name == "eeg":
        is_numbered = signal.kind is Kind.OTHER and re.fullmatch(r"E\d+", signal.label)
        return replace(signal, kind=Kind.EEG) if is_numbered else signal
    if name in ("ecg", "eog", "emg"):
        return replace(signal, kind=Kind(name), lead=None)
    return replace(signal, kind=Kind.OTHER, lead=None) if signal.kind is Kind.EEG else signal


class FifRecording(_Typed):
    format_name = "a continuous FIF recording"

    def _open(self) -> Raw:
        from mne.io import read_raw_fif

        return read_raw_fif(self.path, allow_maxshield="yes", verbose="error")


class EeglabRecording(_Typed):
    format_name = "a continuous EEGLAB recording"

    def _open(self) -> Raw:
        from mne.io import read_raw_eeglab

        with self.path.open("rb") as file:
            if file.read(10) == b"MATLAB 7.3":
                raise ReviewerError(
                    f"{self.path.name} is in MATLAB's 7.3 format, which cannot be read; save it "
                    "from EEGLAB in the older format, as two files."
                )
        return read_raw_eeglab(self.path, verbose="error")

    def _timeline(self) -> tuple[list[Mark], list[Restart]]:
        """A `boundary` lies between two samples, and lasts as long as what was cut out there."""
        from mne import read_annotations, use_log_level

        with use_log_level("error"):
            marks = marks_of(read_annotations(self.path))
        restarts, cut_s = [], 0.0
        for mark in marks:
            sample = int(np.ceil(round(mark.onset_s * self._rate_hz, 3)))
            if mark.text == "boundary" and sample > 0:
                cut_s += mark.duration_s
                time_s = sample / self._rate_hz + cut_s
                restarts.append(Restart(sample, time_s if mark.duration_s else None))
        return [mark for mark in marks if mark.text != "boundary"], restarts


class NicoletRecording(MneRecording):
    """The `.data` and `.head` pair, which holds no marks."""

    format_name = "a Nicolet recording"

    def _open(self) -> Raw:
        from mne.io import read_raw_nicolet

        if not (head := beside(self.path, ".head")):
            raise ReviewerError(f"{self.path.name} cannot be read without its .head file.")
        self._head = dict(re.findall(r"(\w+)=(.*)", read_text(head)))
        raw = read_raw_nicolet(self.path, "eeg", verbose="error")
        stored = regular_size(self.path) // (2 * len(raw.ch_names))
        check_stream(self.path, len(raw.ch_names), stored, raw.info["sfreq"])
        if stored < raw.n_times:
            self._remarks.append(f"{CUT_OFF} some of what its header promises is missing.")
            raw.crop(tmax=(stored - 1) / raw.info["sfreq"], verbose="error")
        return raw

    def _start(self) -> datetime | None:
        """mne drops the part of a second."""
        with suppress(ValueError):
            return datetime.fromisoformat(self._head["start_ts"].strip())
        return super()._start()

    def _patient(self) -> Patient:
        return Patient(self._head.get("pat_id", "").strip())


def marks_of(annotations: Any, origin_s: float = 0.0) -> list[Mark]:
    """mne's annotations, with no duration where it has NaN."""
    durations_s = np.nan_to_num(annotations.duration).clip(0).tolist()
    columns = (annotations.onset.tolist(), durations_s, annotations.description.tolist())
    return [Mark(a - origin_s, b, text) for a, b, text in zip(*columns, strict=True)]
