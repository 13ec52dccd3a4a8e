"""Presents a recording as it was at an earlier time, so that later samples cannot be read."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from reviewer.progress import Progress, ignore_progress
from reviewer.recording.recording import Recording, StudyPart
from reviewer.recording.signals import Samples, Signal
from reviewer.recording.timeline import Mark, Segment


class TruncatedRecording(Recording):
    """A view of a recording that ends at `until_s`.

    Apart from its length it is the whole recording, and so it has the same review.
    """

    def __init__(self, whole: Recording, until_s: float) -> None:
        self._whole = whole
        *before, self._last = whole.segments_between(0.0, until_s)
        self.segments = (*before, replace(self._last, stop_s=min(until_s, self._last.stop_s)))
        self.path, self.start, self.signals = whole.path, whole.start, whole.signals
        self.warnings, self.patient = whole.warnings, whole.patient
        self.study_code, self.is_export = whole.study_code, whole.is_export
        self.records, self.may_grow = whole.records, whole.may_grow
        self.options = whole.options

    def read_marks(self, progress: Progress = ignore_progress) -> tuple[Mark, ...]:
        """Return the whole recording's marks that start by the end of this view."""
        return tuple(mark for mark in self._whole.marks if mark.onset_s <= self.duration_s)

    def fingerprint_of_first(self, records: int) -> str | None:
        """Return the whole recording's hash of its first `records` data records."""
        return self._whole.fingerprint_of_first(records)

    @property
    def former_fingerprint(self) -> str | None:
        """The former fingerprint of the whole recording."""
        return self._whole.former_fingerprint

    @property
    def name(self) -> str:
        """The name of the whole recording."""
        return self._whole.name

    @property
    def stem(self) -> str:
        """The stem of the whole recording."""
        return self._whole.stem

    @property
    def parts(self) -> Sequence[StudyPart]:
        """The parts of the whole study if it has several, or else this view as the only part."""
        return self._whole.parts if len(self._whole.parts) > 1 else [StudyPart(self)]

    @property
    def files(self) -> Sequence[Path]:
        """The files of the whole recording."""
        return self._whole.files

    def _stored_samples(
        self, signals: Sequence[Signal], segment: Segment, first: int, stop: int
    ) -> Samples:
        segment = self._last if segment.start_s == self._last.start_s else segment
        return self._whole.read(signals, segment, signals[0].rate_hz * segment.pace, first, stop)

    def _digest(self) -> str:
        return self._whole.fingerprint
