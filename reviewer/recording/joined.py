"""Joins the files of one study into one recording."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import combinations
from pathlib import Path

import numpy as np

from reviewer import limits
from reviewer.errors import ReviewerError
from reviewer.progress import Progress, ignore_progress, step_progress
from reviewer.recording.electrodes import SignalKind
from reviewer.recording.recording import Recording, StudyPart
from reviewer.recording.signals import Samples, Signal
from reviewer.recording.time_zones import ROUNDING_S, occurs_twice, place_in_time
from reviewer.recording.timeline import DECIMALS, Mark, Segment
from reviewer.wording import format_count, format_duration, format_list

STUDY_SUFFIX = ".study"
"""The text that follows the first file's stem in the names of a study's review and outputs."""

_OVERLAP_CHECK_S = 5.0

_SignalKey = tuple[str, str, int]
"""A signal's lead or label, its unit, and the number of earlier signals that share both."""


@dataclass(frozen=True)
class _FileSegment:
    """One segment of one file, with its times on the study's timeline."""

    part: StudyPart
    segment: Segment

    @property
    def origin_s(self) -> float:
        """The time of the segment's first sample."""
        return self.part.offset_s + self.segment.start_s

    @property
    def start_s(self) -> float:
        """The time from which the segment is used, after any overlap with the previous file."""
        return round(self.part.offset_s + max(self.segment.start_s, self.part.from_s), DECIMALS)

    @property
    def stop_s(self) -> float:
        """The time at which the segment ends."""
        return round(self.part.offset_s + self.segment.stop_s, DECIMALS)


class JoinedRecording(Recording):
    """A recording that consists of several files.

    Each file is placed at the time that its own header gives, so timing errors do not add up.
    """

    def __init__(self, recordings: Sequence[Recording], warnings: Sequence[str] = ()) -> None:
        """Join the recordings. Their order matters only where their starts leave it open.

        Raises `ReviewerError` if they cannot be one study.
        """
        _check_one_patient(recordings)
        self.options = recordings[0].options
        self._file_signals = {recording: _signals_by_key(recording) for recording in recordings}
        self.start, self._parts = self._place_parts(recordings)
        first = self._parts[0].recording
        self.path = first.path
        self.patient = next((r.patient for r in recordings if r.patient.is_named), first.patient)
        self.study_code = first.study_code
        self._keys = self._common_keys()
        self.signals = tuple(map(self._joined_signal, range(len(self._keys))))
        self._pieces = self._group_segments()
        self.segments = tuple(self._pieces)
        self.check_limits()
        # Each file takes the study's clock, since the recorder's may have missed a clock change.
        for part in self._parts:
            part.recording.clock = self.clock.from_time(part.offset_s)
        self.warnings = (*self._study_warnings(), *warnings, *self._file_warnings())

    @property
    def parts(self) -> Sequence[StudyPart]:
        """The study's files in order of time, each with its place on the timeline."""
        return self._parts

    @property
    def files(self) -> Sequence[Path]:
        """The paths of all the files that the parts read their samples from."""
        return [path for part in self._parts for path in part.recording.files]

    @property
    def name(self) -> str:
        """The name for messages, such as `day1.edf + 2 files`."""
        return f"{self.path.name} + {format_count(len(self._parts) - 1, 'file')}"

    @property
    def stem(self) -> str:
        """The first file's stem followed by `STUDY_SUFFIX`, which begins each output's name."""
        return f"{self.path.stem}{STUDY_SUFFIX}"

    def read_marks(self, progress: Progress = ignore_progress) -> tuple[Mark, ...]:
        """Return the marks of all the files, on the study's timeline and in order of time.

        Some exports repeat a mark in files that it lies outside of. Such a mark is returned once.
        """
        marks: Counter[Mark] = Counter()
        for done, part in enumerate(self._parts):
            file_marks = part.recording.read_marks(step_progress(progress, done, len(self._parts)))
            marks |= Counter(mark.shifted(part.offset_s) for mark in file_marks)
            limits.MARKS.check(len(marks), self.name)
        return tuple(sorted(marks.elements(), key=lambda mark: mark.onset_s))

    def _stored_samples(
        self, signals: Sequence[Signal], segment: Segment, first: int, stop: int
    ) -> Samples:
        rate_hz, pieces = signals[0].rate_hz, self._pieces[segment]
        edges = [round((piece.start_s - segment.start_s) * rate_hz) for piece in pieces]
        samples = np.empty((len(signals), stop - first))
        for piece, begin, end in zip(pieces, edges, [*edges[1:], stop], strict=True):
            if (low := max(first, begin)) < (high := min(stop, end)):
                recording = piece.part.recording
                file_signals = [
                    self._file_signals[recording][self._keys[signal.index]] for signal in signals
                ]
                origin = round((piece.origin_s - segment.start_s) * rate_hz)
                samples[:, low - first : high - first] = recording.read(
                    file_signals, piece.segment, rate_hz, low - origin, high - origin
                )
        return samples

    def _digest(self) -> str:
        # Reviews are tied to this value: what goes into it must never change.
        parts = (f"{part.recording.fingerprint} {part.offset_s:.3f}" for part in self._parts)
        return hashlib.sha256(" ".join(parts).encode()).hexdigest()

    def _place_parts(self, recordings: Sequence[Recording]) -> tuple[datetime, list[StudyPart]]:
        """Return the study's start, and its parts in order of time."""
        if undated := [each.name for each in recordings if not each.start]:
            raise ReviewerError(
                f"The start time of {format_list(undated)} is unknown, so the files cannot be put "
                "in order. Open them one at a time."
            )
        parts: list[StudyPart] = []
        starts = [each.start for each in recordings if each.start]
        placed = place_in_time(starts, [each.duration_s for each in recordings], self.options.zone)
        offsets_s = dict(zip(recordings, placed.offsets_s, strict=True))
        for recording in sorted(recordings, key=lambda each: (offsets_s[each], -each.duration_s)):
            offset_s = offsets_s[recording]
            overlap_s = round(parts[-1].stop_s - offset_s, DECIMALS) if parts else 0.0
            parts.append(StudyPart(recording, offset_s, max(0.0, overlap_s)))
            if overlap_s >= recording.duration_s or (
                overlap_s > ROUNDING_S and not self._repeats_samples(*parts[-2:])
            ):
                length = format_duration(min(overlap_s, recording.duration_s))
                raise ReviewerError(
                    f"{parts[-2].recording.name} and {recording.name} overlap by {length}, so "
                    "they cannot be one study. Open them one at a time."
                )
        return placed.start, parts

    def _repeats_samples(self, earlier: StudyPart, later: StudyPart) -> bool:
        """Return whether the later file begins with the samples that the earlier one has then."""
        at_s, first = later.offset_s - earlier.offset_s, later.recording.segments[0]
        earlier_signals = self._file_signals[earlier.recording]
        later_signals = self._file_signals[later.recording]
        keys = [
            key
            for key in earlier_signals
            if key in later_signals and earlier_signals[key].kind is SignalKind.EEG
        ]
        if not keys:
            return False
        for segment in earlier.recording.segments_between(at_s, at_s + 1e-3):
            rate_hz = earlier_signals[keys[0]].rate_hz
            compared_s = min(_OVERLAP_CHECK_S, segment.stop_s - at_s, first.duration_s)
            count = int(compared_s * rate_hz) or 1
            skip = round((at_s - segment.start_s) * rate_hz)
            before = earlier.recording.read(
                [earlier_signals[key] for key in keys], segment, rate_hz, skip, skip + count
            )
            after = later.recording.read(
                [later_signals[key] for key in keys], first, rate_hz, 0, count
            )
            return bool(np.abs(before - after).mean() < 0.05 * before.std(axis=1).mean())
        return False

    def _common_keys(self) -> list[_SignalKey]:
        """Return the keys of the signals that every file has.

        A signal that some file lacks is left out, since zeros in its place would falsify montages.
        """
        first_signals = self._file_signals[self._parts[0].recording]
        keys = list(first_signals)
        has_eeg = any(signal.kind is SignalKind.EEG for signal in first_signals.values())
        for part in self._parts:
            keys = [key for key in keys if key in self._file_signals[part.recording]]
            shares_eeg = any(first_signals[key].kind is SignalKind.EEG for key in keys)
            if not keys or (has_eeg and not shares_eeg):
                raise ReviewerError(
                    f"{part.recording.name} has different channels from the files before it, so "
                    "they cannot be one study. Open them one at a time."
                )
        return keys

    def _joined_signal(self, index: int) -> Signal:
        """Return one of the study's signals, at the highest rate that any file has for it."""
        key = self._keys[index]
        versions = [self._file_signals[part.recording][key] for part in self._parts]
        return replace(versions[0], index=index, rate_hz=max(each.rate_hz for each in versions))

    def _group_segments(self) -> dict[Segment, list[_FileSegment]]:
        """Return the study's segments, each with the file segments that it consists of.

        Files that follow one another without a gap make one segment, so a seizure can span them.
        """
        sample_s = 1 / max(signal.rate_hz for signal in self.signals)
        groups: list[list[_FileSegment]] = []
        for part in self._parts:
            pieces = [
                _FileSegment(part, s) for s in part.recording.segments if s.stop_s > part.from_s
            ]
            if groups and pieces[0].start_s - groups[-1][-1].stop_s < 0.999 * sample_s:
                groups[-1].append(pieces.pop(0))
            groups += ([piece] for piece in pieces)
        return {Segment(group[0].start_s, group[-1].stop_s): group for group in groups}

    def _study_warnings(self) -> Iterator[str]:
        if not all(recording.patient.is_named for recording in self._file_signals):
            yield (
                f"{len(self._parts)} files are shown as one study, but not every file identifies "
                "the patient. Check that they all belong to the same patient."
            )
        overlaps = [
            f"{later.recording.name} ({format_duration(later.from_s)})"
            for later in self._parts
            if later.from_s >= 0.05
        ]
        if overlaps:
            yield (
                "These files overlap the file before them, and the repeated EEG is shown only "
                f"once: {format_list(overlaps)}."
            )
        yield from self._order_warnings()
        common = set(self._keys)
        lost = (
            signal
            for signals in self._file_signals.values()
            for key, signal in signals.items()
            if key not in common
        )
        if labels := sorted({signal.label for signal in lost if not signal.is_spacer}):
            yield (
                f"Signals that are not in every file are left out: {format_list(labels)}. To see "
                "them, open one file alone."
            )

    def _order_warnings(self) -> Iterator[str]:
        files = [part.recording for part in self._parts]
        if misdated := [f.name for f in files if self.clock.changes and f.start != f.clock.start]:
            yield (
                "The clocks changed, but the recorder's clock seems not to have changed with them. "
                "The files are joined by the start times in their headers. In these files, that "
                f"start time differs from local time: {format_list(misdated)}."
            )
        elif ambiguous := [
            f.name for f in files if f.start and occurs_twice(f.start, f.options.zone)
        ]:
            yield (
                "The clocks went back, and these files start in the hour that occurred twice: "
                f"{format_list(ambiguous)}. They are put in the order that gives the fewest "
                "overlaps and gaps."
            )

    def _file_warnings(self) -> Iterator[str]:
        """Yield each of the files' own warnings once, naming the files unless all have it."""
        names_by_warning: dict[str, list[str]] = {}
        for part in self._parts:
            for sentence in part.recording.warnings:
                names_by_warning.setdefault(sentence, []).append(part.recording.name)
        for sentence, file_names in names_by_warning.items():
            is_in_all = len(file_names) == len(self._parts)
            yield sentence if is_in_all else f"{format_list(file_names)}: {sentence}"


def _check_one_patient(recordings: Sequence[Recording]) -> None:
    first_by_patient = {recording.patient: recording for recording in reversed(recordings)}
    for one, other in combinations(first_by_patient.values(), 2):
        if one.patient.differs_from(other.patient):
            raise ReviewerError(
                f"{one.name} and {other.name} belong to different patients, so they cannot be one "
                "study. Open them one at a time."
            )


def _signals_by_key(recording: Recording) -> dict[_SignalKey, Signal]:
    """Return the usable signals, by keys that match across files with another order or spelling."""
    seen: Counter[tuple[str, str]] = Counter()
    keyed = {}
    for signal in recording.signals:
        if signal.usable:
            name = (str(signal.lead or signal.label).casefold(), signal.unit)
            keyed[(*name, seen[name])] = signal
            seen[name] += 1
    return keyed
