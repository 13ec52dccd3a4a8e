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
from reviewer.recording.open_file import file_replaced_error, regular_size
from reviewer.recording.options import ReadOptions
from reviewer.recording.recording import Patient
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import Mark
from reviewer.recording.vendors.stream import (
    Pauses,
    Restart,
    StreamRecording,
    check_stream,
)
from reviewer.wording import format_list

Raw = Any

_VOLTS = 107  # FIFF_UNIT_V
_JOINS = ("BAD boundary", "EDGE boundary")  # What mne calls the join of two stretches.


class MneRecording(StreamRecording):
    """mne closes pauses and drops marks outside the samples, so a subclass may read those too."""

    format_name: ClassVar[str]

    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.path, self.options = path, options
        self._lock = threading.Lock()
        with self._explained():
            self._raw = raw = self._open()
            self._rate_hz = float(raw.info["sfreq"])
            check_stream(path, len(raw.ch_names), int(raw.n_times), self._rate_hz)
            self._sizes = {Path(name): regular_size(Path(name)) for name in raw.filenames}
            self._in_volts = self._are_volts()
            self.start, self.patient = self._start(), self._patient()
            marks, restarts = self._timeline()
            pauses = Pauses(int(raw.n_times), self._rate_hz, restarts)
            self._describe(self._stated_signals(), pauses, marks, self._remarks())

    @property
    def files(self) -> Sequence[Path]:
        return list(dict.fromkeys([self.path, *self._sizes]))

    @abstractmethod
    def _open(self) -> Raw:
        """With no samples loaded."""

    def _start(self) -> datetime | None:
        """mne keeps a recorder's local time as if it were UTC, unless the file gives an offset."""
        start: datetime | None = self._raw.info["meas_date"]
        with suppress(ValueError):
            offset = datetime.strptime(self._raw.info["utc_offset"] or "", "%z")
            start = start and start.astimezone(offset.tzinfo)
        return start and start.replace(tzinfo=None) + timedelta(seconds=self._raw.first_time)

    def _patient(self) -> Patient:
        subject = self._raw.info["subject_info"] or {}
        name = f"{subject.get('first_name', '')} {subject.get('last_name', '')}"
        sex, born = {1: "M", 2: "F"}.get(subject.get("sex", 0), ""), subject.get("birthday") or ""
        return Patient(str(subject.get("his_id", "")), name.strip(), sex, str(born))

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

    def _stated_signals(self) -> list[StatedSignal]:
        typed = zip(self._raw.ch_names, self._raw.get_channel_types(), self._in_volts, strict=True)
        return [_stated(*each, self._rate_hz) for each in typed]

    def _remarks(self) -> Iterator[str]:
        if bad := self._raw.info["bads"]:
            yield f"The file marks these channels as bad: {format_list(bad)}."

    def _stream(self, rows: Sequence[int], first: int, stop: int) -> Samples:
        for path, size in self._sizes.items():  # mne opens them again, by name, for each stretch.
            if regular_size(path) != size:
                raise file_replaced_error(path)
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
                with explain_os_errors("read", Path(error.filename or self.path)):
                    raise
            cause = " ".join(str(error).split()).split(". ")[0].rstrip(".")[:200]
            raise DamagedFileError(
                f"{self.path.name} cannot be read as {self.format_name} "
                f"({cause or type(error).__name__})."
            ) from error


def _stated(label: str, type_name: str, is_volts: bool, rate_hz: float) -> StatedSignal:
    """`eeg` is also the type that a signal gets when nobody said, so there its label decides."""
    kind: SignalKind | None = SignalKind.OTHER
    if is_volts and type_name == "eeg":
        kind = SignalKind.EEG if re.fullmatch(r"E\d+", label) else None
    elif is_volts and type_name in ("ecg", "eog", "emg"):
        kind = SignalKind(type_name)
    return StatedSignal(label, "uV" if is_volts else "", rate_hz, kind=kind)


class FifRecording(MneRecording):
    format_name = "a continuous FIF recording"

    def _open(self) -> Raw:
        from mne.io import read_raw_fif

        return read_raw_fif(self.path, allow_maxshield="yes", verbose="error")


class EeglabRecording(MneRecording):
    format_name = "a continuous EEGLAB recording"

    def _open(self) -> Raw:
        from mne.io import read_raw_eeglab

        with self.path.open("rb") as file:
            if file.read(10) == b"MATLAB 7.3":
                raise ReviewerError(
                    f"{self.path.name} is in MATLAB's 7.3 format, which cannot be read; save it "
                    "from EEGLAB in the older format, as two files."
                )
        raw = read_raw_eeglab(self.path, verbose="error")
        samples = Path(raw.filenames[0])
        if samples.suffix.lower() == ".fdt" and (
            regular_size(samples) < 4 * raw.n_times * len(raw.ch_names)
        ):
            raise DamagedFileError(
                f"{samples.name} is cut off: it lacks samples that {self.path.name} promises."
            )
        return raw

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


def marks_of(annotations: Any, origin_s: float = 0.0) -> list[Mark]:
    """mne's annotations, with no duration where it has NaN."""
    durations_s = np.nan_to_num(annotations.duration).clip(0).tolist()
    columns = (annotations.onset.tolist(), durations_s, annotations.description.tolist())
    return [Mark(a - origin_s, b, text) for a, b, text in zip(*columns, strict=True)]
