"""Defines `Recording`, the base class of every reader, with its patient and its parts.

A recording is never loaded whole. Callers ask it for the stretch of time that they need.
"""

import re
from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from datetime import datetime, timedelta
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from reviewer import limits
from reviewer.errors import ReviewerError
from reviewer.progress import Progress, ignore_progress
from reviewer.recording.clock import Clock
from reviewer.recording.mne_raw import make_annotations, make_raw, raw_rate_hz
from reviewer.recording.options import AS_STATED
from reviewer.recording.resampling import resample
from reviewer.recording.signals import MAX_UV, Samples, Samples32, Signal
from reviewer.recording.time_zones import clock_changes
from reviewer.recording.timeline import DAY_S, Mark, Segment, Stretch, subtract_stretches

if TYPE_CHECKING:
    import mne


@dataclass(frozen=True, repr=False)
class Patient:
    """The patient's details, as a recording's file states them. An unknown detail is empty.

    The `repr` leaves the details out, so that they cannot get into a message by accident.
    """

    code: str = ""
    name: str = ""
    sex: str = ""
    born: str = ""

    @property
    def is_named(self) -> bool:
        """True if the file gives the patient's code or name."""
        return bool(normalised_words(self.code) or normalised_words(self.name))

    def differs_from(self, other: "Patient") -> bool:
        """Return whether the two patients differ in a detail that is known for both."""
        pairs = zip(
            map(normalised_words, astuple(self)), map(normalised_words, astuple(other)), strict=True
        )
        return any(mine and theirs and mine != theirs for mine, theirs in pairs)


def normalised_words(text: str) -> tuple[str, ...]:
    """Return the sorted, lower-case words of a patient's detail, for comparing it with another.

    So `Doe_Jane` equals `JANE DOE`. The word `X` is dropped, since EDF+ writes it for "unknown".
    """
    return tuple(sorted(w for w in re.findall(r"[^\W_]+", text.casefold()) if w != "x"))


@dataclass(frozen=True)
class StudyPart:
    """One file of a study, with its place on the study's timeline."""

    recording: "Recording"
    offset_s: float = 0.0
    """The time of the file's first sample in the study."""
    from_s: float = 0.0
    """The length of the file's beginning that the previous file already covers."""

    @property
    def stop_s(self) -> float:
        """The time at which the file ends in the study."""
        return self.offset_s + self.recording.duration_s


class Recording(ABC):
    """An opened recording. Times are seconds from its first sample, gaps included.

    A reader for a file format sets the attributes and supplies the abstract methods, which must be
    safe to call from several threads.
    """

    path: Path
    """The file by which the recording is opened. In a study of many files, this is the first."""
    start: datetime | None
    """The local time of the first sample, or None if the file gives no valid one."""
    segments: tuple[Segment, ...]
    """The stretches that were recorded without a gap, in order of time."""
    signals: tuple[Signal, ...]
    warnings: tuple[str, ...]
    """Sentences for the user about anything unusual in the file."""
    options = AS_STATED
    """The options with which the recording was opened."""
    patient = Patient()
    study_code = ""
    """The clinic's code for the study, or "" if the file gives none."""
    is_export = False
    """True if this program wrote the file, as a copy or a clip of another recording."""
    records = 0
    """The number of data records, in a format that is written record by record. Otherwise 0."""
    may_grow = False
    """True if a recorder may still be writing the file."""

    @abstractmethod
    def read_marks(self, progress: Progress = ignore_progress) -> tuple[Mark, ...]:
        """Return the file's marks in order of time. This may have to read the whole file."""

    @abstractmethod
    def _stored_samples(
        self, signals: Sequence[Signal], segment: Segment, first: int, stop: int
    ) -> Samples:
        """Return the stored samples of signals that share a rate, as a (signals, samples) array.

        `first` and `stop` count from the segment's start, at the true rate: the signals' stated
        rate corrected for the segment's drift.
        """

    @abstractmethod
    def _digest(self) -> str:
        """Compute a hash of what was recorded, in a time that does not grow with the file."""

    @cached_property
    def marks(self) -> tuple[Mark, ...]:
        """The clinicians' marks, read when they are first asked for."""
        return self.read_marks()

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the content, which survives renaming, annotating and anonymising the file."""
        return self._digest()

    @property
    def former_fingerprint(self) -> str | None:
        """The fingerprint under which release 0.1.0 stored reviews, if it misread the samples.

        It is None for every other recording.
        """
        return None

    def fingerprint_of_first(self, records: int) -> str | None:
        """Return a hash of the first `records` data records, which stays the same as a file grows.

        Return None if the recording does not have that many records.
        """
        return None

    @property
    def name(self) -> str:
        """The name by which messages refer to the recording."""
        return self.path.name

    @property
    def stem(self) -> str:
        """The text with which the file names of its review and its outputs begin."""
        return self.path.stem

    @property
    def parts(self) -> Sequence[StudyPart]:
        """The parts of the study in order of time. A single file is its own only part."""
        return [StudyPart(self)]

    @property
    def files(self) -> Sequence[Path]:
        """The paths of all the files that the samples are read from."""
        return [self.path]

    def close_files(self) -> None:  # noqa: B027 - most readers hold no file open
        """Close any open file, and from now on keep none open between reads."""

    def check_limits(self) -> None:
        """Raise `ReviewerError` if the recording is too long or has too many gaps."""
        limits.GAPS.check(len(self.segments) - 1, self.name)
        limits.DAYS.check(self.duration_s / DAY_S, self.name)

    @property
    def duration_s(self) -> float:
        """The time from the first sample to the end, gaps included."""
        return self.segments[-1].stop_s

    @property
    def recorded_s(self) -> float:
        """The duration without the gaps."""
        return sum(segment.duration_s for segment in self.segments)

    @property
    def gaps(self) -> list[Stretch]:
        """The stretches between the segments, in which nothing was recorded."""
        return subtract_stretches(
            (0.0, self.duration_s), ((s.start_s, s.stop_s) for s in self.segments)
        )

    @cached_property
    def clock(self) -> Clock:
        """The clock that gives times of day, following any clock change in the recording's zone."""
        return Clock(self.start, clock_changes(self.start, self.duration_s, self.options.zone))

    def file_starts_s(self, start: datetime) -> list[float]:
        """Return the study's time at `start`, once for each file that begins at that local time."""
        # The headers' own starts are tried first, since a recorder may have missed a clock change.
        # Starts match within a second, since a list of marks may give whole seconds only.
        for starts in (
            [part.recording.start for part in self.parts],
            [part.recording.clock.start for part in self.parts],
        ):
            if found := [
                part.offset_s + (start - file_start).total_seconds()
                for part, file_start in zip(self.parts, starts, strict=True)
                if file_start and abs(start - file_start) < timedelta(seconds=1)
            ]:
                return found
        return []

    def segments_between(self, start_s: float, stop_s: float) -> list[Segment]:
        """Return the segments that overlap a stretch. They are not clipped to it."""
        first = bisect_right(self.segments, start_s, key=lambda segment: segment.stop_s)
        stop = bisect_left(self.segments, stop_s, key=lambda segment: segment.start_s)
        return list(self.segments[first:stop])

    def read(
        self, signals: Sequence[Signal], segment: Segment, rate_hz: float, first: int, stop: int
    ) -> Samples:
        """Read samples `first` to `stop` of a segment at `rate_hz`, as a (signals, samples) array.

        Sample `i` lies at `segment.start_s + i / rate_hz`. Indices beyond the segment's ends give
        its mirror image, so that no filter spans a gap.
        """

        def read_resampled(same_rate: Sequence[Signal]) -> Samples:
            fetch = partial(self._stored_samples, same_rate, segment)
            true_hz = same_rate[0].rate_hz * segment.pace
            return resample(
                fetch, round(segment.duration_s * true_hz), true_hz, rate_hz, first, stop
            )

        rates_hz = {signal.rate_hz for signal in signals}
        if len(rates_hz) == 1:
            return read_resampled(signals)
        samples = np.empty((len(signals), stop - first))
        for stated_hz in rates_hz:
            rows = [row for row, signal in enumerate(signals) if signal.rate_hz == stated_hz]
            samples[rows] = read_resampled([signals[row] for row in rows])
        return samples

    def read_float32(
        self, signals: Sequence[Signal], segment: Segment, rate_hz: float, first: int, stop: int
    ) -> Samples32:
        """Read like `read`, but in single precision and clipped to ±`MAX_UV`.

        A reader may override this with a quicker way.
        """
        samples = self.read(signals, segment, rate_hz, first, stop)
        return samples.clip(-MAX_UV, MAX_UV).astype(np.float32)

    def to_mne(self, start_s: float = 0.0, stop_s: float | None = None) -> "mne.io.BaseRaw":
        """Load a stretch, with its marks, as an `mne.io.Raw`.

        Every usable signal comes at the rate of the fastest EEG signal. Gaps hold zeros and are
        annotated `BAD_ACQ_SKIP`. Raises `ReviewerError` if there are no samples to load.
        """
        stop_s = self.duration_s if stop_s is None else stop_s
        signals = [signal for signal in self.signals if signal.usable]
        if not signals:
            raise ReviewerError(f"{self.name} has no usable signal.")
        rate_hz = raw_rate_hz(signals)
        length_s = min(stop_s, self.duration_s) - start_s
        count = round(length_s * rate_hz) if 0 <= start_s < stop_s and length_s > 0 else 0
        if count < 1:
            raise ReviewerError(
                f"{self.name} runs from 0 to {self.duration_s:g} s, and has no stretch "
                f"from {start_s:g} to {stop_s:g} s."
            )
        samples = self._read_across_gaps(signals, rate_hz, start_s, count)
        raw = make_raw(signals, samples, rate_hz, self.clock.moment(start_s))
        annotations = make_annotations(self.marks, self.gaps, (start_s, stop_s))
        return raw.set_annotations(annotations, emit_warning=False)

    def _read_across_gaps(
        self, signals: Sequence[Signal], rate_hz: float, start_s: float, count: int
    ) -> Samples:
        """Read `count` samples of each signal from `start_s` on, with zeros in the gaps."""
        samples = np.zeros((len(signals), count))
        for segment in self.segments_between(start_s, start_s + count / rate_hz):
            shift = round((segment.start_s - start_s) * rate_hz)
            first, stop = max(0, -shift), min(round(segment.duration_s * rate_hz), count - shift)
            if stop > first:
                part = self.read(signals, segment, rate_hz, first, stop)
                samples[:, first + shift : stop + shift] = part
        return samples

    def __repr__(self) -> str:
        return f"<Recording {self.name}: {len(self.signals)} signals, {self.duration_s:g} s>"
