"""A recording, which is never loaded: everything asks it for a stretch of time.

Whose recording it is, as far as its file says.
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
from reviewer.progress import Progress, ignore_progress
from reviewer.recording.clock import Clock
from reviewer.recording.mne_raw import to_raw
from reviewer.recording.options import AS_STATED
from reviewer.recording.resampling import resample
from reviewer.recording.signals import MOST_UV, Samples, Samples32, Signal
from reviewer.recording.time_zones import clock_changes
from reviewer.recording.timeline import DAY_S, Mark, Segment, Stretch, subtract_stretches


@dataclass(frozen=True, repr=False)
class Patient:
    """What is not known is empty. It has no `repr`, so that it cannot slip into a message."""

    code: str = ""
    name: str = ""
    sex: str = ""
    born: str = ""

    @property
    def is_named(self) -> bool:
        return bool(words_of(self.code) or words_of(self.name))

    def differs_from(self, other: "Patient") -> bool:
        """Whether something that both state is not the same."""
        pairs = zip(map(words_of, astuple(self)), map(words_of, astuple(other)), strict=True)
        return any(mine and theirs and mine != theirs for mine, theirs in pairs)


def words_of(text: str) -> tuple[str, ...]:
    """`Doe_Jane` and `JANE DOE` are one name, and EDF+ writes `X` for what it does not know."""
    return tuple(sorted(w for w in re.findall(r"[^\W_]+", text.casefold()) if w != "x"))


if TYPE_CHECKING:
    import mne


@dataclass(frozen=True)
class StudyPart:
    """One of the files of a study."""

    recording: "Recording"
    offset_s: float = 0.0
    """Where its first sample stands in the study."""
    from_s: float = 0.0
    """How much of its beginning the file before it has covered."""

    @property
    def stop_s(self) -> float:
        return self.offset_s + self.recording.duration_s


class Recording(ABC):
    """An opened recording. Times are seconds from its first sample, gaps included.

    A reader for a file format sets the attributes and supplies the abstract methods, which must be
    safe to call from several threads.
    """

    path: Path
    """The file by which it is opened; of a study in many files, the first."""
    start: datetime | None
    """The local time of the first sample, where the file gives a possible one."""
    segments: tuple[Segment, ...]
    signals: tuple[Signal, ...]
    warnings: tuple[str, ...]
    """Sentences about whatever is odd in the file."""
    options = AS_STATED
    """What it was opened with."""
    patient = Patient()
    study_code = ""
    is_export = False
    """Whether this program wrote it, as a copy or a clip of another."""
    records = 0
    """How many it has, in a format that a recorder writes record by record."""
    may_grow = False
    """Whether a recorder may still be writing it."""

    @abstractmethod
    def read_marks(self, progress: Progress = ignore_progress) -> tuple[Mark, ...]:
        """The file's marks in order of time. This may have to go through the whole file."""

    @abstractmethod
    def _stored_samples(
        self, signals: Sequence[Signal], segment: Segment, first: int, stop: int
    ) -> Samples:
        """Of signals that share a rate, from the segment's start, at that rate times its pace."""

    @abstractmethod
    def _digest(self) -> str:
        """A hash of what was recorded, in a time that does not grow with the file."""

    @cached_property
    def marks(self) -> tuple[Mark, ...]:
        """The clinicians' marks, read when they are first asked for."""
        return self.read_marks()

    @cached_property
    def fingerprint(self) -> str:
        """Names the content: the same after a rename, and in an annotated or anonymised copy."""
        return self._digest()

    @property
    def former_fingerprint(self) -> str | None:
        """The fingerprint under which release 0.1.0 stored reviews, if it misread the samples."""
        return None

    def fingerprint_of_first(self, records: int) -> str | None:
        """Names a beginning, however long the file becomes. None where it has no such records."""
        return None

    @property
    def name(self) -> str:
        """For messages."""
        return self.path.name

    @property
    def stem(self) -> str:
        """How the names of its review and its outputs begin."""
        return self.path.stem

    @property
    def parts(self) -> Sequence[StudyPart]:
        return [StudyPart(self)]

    @property
    def files(self) -> Sequence[Path]:
        """All that its samples are read from."""
        return [self.path]

    def close_files(self) -> None:  # noqa: B027 - most readers hold no file open
        """Hold no file open between reads."""

    def check_limits(self) -> None:
        limits.GAPS.check(len(self.segments) - 1, self.name)
        limits.DAYS.check(self.duration_s / DAY_S, self.name)

    @property
    def duration_s(self) -> float:
        return self.segments[-1].stop_s

    @property
    def recorded_s(self) -> float:
        """The duration without the gaps."""
        return sum(segment.duration_s for segment in self.segments)

    @property
    def gaps(self) -> list[Stretch]:
        return subtract_stretches(
            (0.0, self.duration_s), ((s.start_s, s.stop_s) for s in self.segments)
        )

    @cached_property
    def clock(self) -> Clock:
        """Gives the time of day, following any change of the clocks in the recording's zone."""
        return Clock(self.start, clock_changes(self.start, self.duration_s, self.options.zone))

    def file_starts_s(self, start: datetime) -> list[float]:
        """Return where those of its files begin that have this start."""
        # A recorder may not have changed its clock, and a list may give whole seconds only.
        for starts in (
            [part.recording.start for part in self.parts],
            [part.recording.clock.start for part in self.parts],
        ):
            if found := [
                part.offset_s + (start - own).total_seconds()
                for part, own in zip(self.parts, starts, strict=True)
                if own and abs(start - own) < timedelta(seconds=1)
            ]:
                return found
        return []

    def segments_between(self, start_s: float, stop_s: float) -> list[Segment]:
        first = bisect_right(self.segments, start_s, key=lambda segment: segment.stop_s)
        stop = bisect_left(self.segments, stop_s, key=lambda segment: segment.start_s)
        return list(self.segments[first:stop])

    def read(
        self, signals: Sequence[Signal], segment: Segment, rate_hz: float, first: int, stop: int
    ) -> Samples:
        """(signals, samples), where sample `i` lies at `segment.start_s + i / rate_hz`.

        Indices beyond the segment's ends give its mirror image, so that no filter spans a gap.
        """

        def at_rate(alike: Sequence[Signal]) -> Samples:
            fetch = partial(self._stored_samples, alike, segment)
            true_hz = alike[0].rate_hz * segment.pace
            return resample(
                fetch, round(segment.duration_s * true_hz), true_hz, rate_hz, first, stop
            )

        rates_hz = {signal.rate_hz for signal in signals}
        if len(rates_hz) == 1:
            return at_rate(signals)
        samples = np.empty((len(signals), stop - first))
        for stated_hz in rates_hz:
            rows = [row for row, signal in enumerate(signals) if signal.rate_hz == stated_hz]
            samples[rows] = at_rate([signals[row] for row in rows])
        return samples

    def read_float32(
        self, signals: Sequence[Signal], segment: Segment, rate_hz: float, first: int, stop: int
    ) -> Samples32:
        """As `read`, in single precision and within `MOST_UV`. A reader may have a quicker way."""
        samples = self.read(signals, segment, rate_hz, first, stop)
        return samples.clip(-MOST_UV, MOST_UV).astype(np.float32)

    def to_mne(self, start_s: float = 0.0, stop_s: float | None = None) -> "mne.io.BaseRaw":
        """Load a stretch, with its marks, as an `mne.io.Raw`.

        Every signal comes at the rate of the fastest EEG signal. Gaps hold zeros and are annotated
        `BAD_ACQ_SKIP`.
        """
        return to_raw(self, start_s, self.duration_s if stop_s is None else stop_s)

    def __repr__(self) -> str:
        return f"<Recording {self.name}: {len(self.signals)} signals, {self.duration_s:g} s>"
