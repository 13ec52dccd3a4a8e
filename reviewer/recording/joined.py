"""One study in many files, as one recording."""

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

STUDY = ".study"
"""Follows the first file's name in the names of a study's review and outputs."""

_COMPARED_S = 5.0

_Key = tuple[str, str, int]
"""A signal's label and unit, and how many before it have the same."""


@dataclass(frozen=True)
class _FileSegment:
    """One segment of one file."""

    part: StudyPart
    segment: Segment

    @property
    def origin_s(self) -> float:
        return self.part.offset_s + self.segment.start_s

    @property
    def start_s(self) -> float:
        return round(self.part.offset_s + max(self.segment.start_s, self.part.from_s), DECIMALS)

    @property
    def stop_s(self) -> float:
        return round(self.part.offset_s + self.segment.stop_s, DECIMALS)


class JoinedRecording(Recording):
    """Each file stands at the time that its own header gives, so no error adds up."""

    def __init__(self, recordings: Sequence[Recording], warnings: Sequence[str] = ()) -> None:
        """The order of `recordings` decides only where their starts cannot."""
        _check_one_patient(recordings)
        self.options = recordings[0].options
        self._keyed = {recording: _keyed(recording) for recording in recordings}
        self.start, self._parts = self._in_order(recordings)
        first = self._parts[0].recording
        self.path = first.path
        self.patient = next((r.patient for r in recordings if r.patient.is_named), first.patient)
        self.study_code = first.study_code
        self._keys = self._common_keys()
        self.signals = tuple(map(self._signal, range(len(self._keys))))
        self._pieces = self._by_segment()
        self.segments = tuple(self._pieces)
        self.check_limits()
        for part in self._parts:  # Its own header may be by a clock that was never changed.
            part.recording.clock = self.clock.from_time(part.offset_s)
        self.warnings = (*self._study_warnings(), *warnings, *self._file_warnings())

    @property
    def parts(self) -> Sequence[StudyPart]:
        return self._parts

    @property
    def files(self) -> Sequence[Path]:
        return [path for part in self._parts for path in part.recording.files]

    @property
    def name(self) -> str:
        return f"{self.path.name} + {format_count(len(self._parts) - 1, 'file')}"

    @property
    def stem(self) -> str:
        return f"{self.path.stem}{STUDY}"

    def read_marks(self, progress: Progress = ignore_progress) -> tuple[Mark, ...]:
        """Some exports repeat a mark in files that it lies outside of. It counts once."""
        marks: Counter[Mark] = Counter()
        for done, part in enumerate(self._parts):
            own = part.recording.read_marks(step_progress(progress, done, len(self._parts)))
            marks |= Counter(mark.shifted(part.offset_s) for mark in own)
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
                own = [self._keyed[recording][self._keys[signal.index]] for signal in signals]
                origin = round((piece.origin_s - segment.start_s) * rate_hz)
                samples[:, low - first : high - first] = recording.read(
                    own, piece.segment, rate_hz, low - origin, high - origin
                )
        return samples

    def _digest(self) -> str:
        # Reviews are tied to this value: what goes into it must never change.
        parts = (f"{part.recording.fingerprint} {part.offset_s:.3f}" for part in self._parts)
        return hashlib.sha256(" ".join(parts).encode()).hexdigest()

    def _in_order(self, recordings: Sequence[Recording]) -> tuple[datetime, list[StudyPart]]:
        if undated := [each.name for each in recordings if not each.start]:
            raise ReviewerError(
                f"The start of {format_list(undated)} is unknown, so its place among the files is too."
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
                overlap_s > ROUNDING_S and not self._repeats(*parts[-2:])
            ):
                length = format_duration(min(overlap_s, recording.duration_s))
                raise ReviewerError(
                    f"{parts[-2].recording.name} and {recording.name} overlap by {length}, so "
                    "they cannot be one study; take them one at a time."
                )
        return placed.start, parts

    def _repeats(self, earlier: StudyPart, later: StudyPart) -> bool:
        """Whether the later file begins with samples that the earlier one has at that time."""
        at_s, first = later.offset_s - earlier.offset_s, later.recording.segments[0]
        ours, theirs = self._keyed[earlier.recording], self._keyed[later.recording]
        keys = [key for key in ours if key in theirs and ours[key].kind is SignalKind.EEG]
        for segment in earlier.recording.segments_between(at_s, at_s + 1e-3) if keys else ():
            rate_hz = ours[keys[0]].rate_hz
            count = int(min(_COMPARED_S, segment.stop_s - at_s, first.duration_s) * rate_hz) or 1
            skip = round((at_s - segment.start_s) * rate_hz)
            before = earlier.recording.read(
                [ours[key] for key in keys], segment, rate_hz, skip, skip + count
            )
            after = later.recording.read([theirs[key] for key in keys], first, rate_hz, 0, count)
            return bool(np.abs(before - after).mean() < 0.05 * before.std(axis=1).mean())
        return False

    def _common_keys(self) -> list[_Key]:
        """A signal that some file lacks is left out, since zeros for it would falsify montages."""
        first = self._parts[0].recording
        keys = list(self._keyed[first])
        has_eeg = any(signal.kind is SignalKind.EEG for signal in self._keyed[first].values())
        for part in self._parts:
            keys = [key for key in keys if key in self._keyed[part.recording]]
            if not any(
                self._keyed[first][key].kind is SignalKind.EEG or not has_eeg for key in keys
            ):
                raise ReviewerError(
                    f"{part.recording.name} has other channels than the files before it, so they "
                    "cannot be one timeline; open them apart."
                )
        return keys

    def _signal(self, index: int) -> Signal:
        own = [self._keyed[part.recording][self._keys[index]] for part in self._parts]
        return replace(own[0], index=index, rate_hz=max(signal.rate_hz for signal in own))

    def _by_segment(self) -> dict[Segment, list[_FileSegment]]:
        """Files that follow on without a gap make one segment, so a seizure can span them."""
        sample_s = 1 / max(signal.rate_hz for signal in self.signals)
        groups: list[list[_FileSegment]] = []
        for part in self._parts:
            own = [_FileSegment(part, s) for s in part.recording.segments if s.stop_s > part.from_s]
            if groups and own[0].start_s - groups[-1][-1].stop_s < 0.999 * sample_s:
                groups[-1].append(own.pop(0))
            groups += ([piece] for piece in own)
        return {Segment(group[0].start_s, group[-1].stop_s): group for group in groups}

    def _study_warnings(self) -> Iterator[str]:
        if not all(recording.patient.is_named for recording in self._keyed):
            yield (
                f"{len(self._parts)} files are shown as one study, though their headers do not "
                "all say whose they are."
            )
        overlaps = [
            f"{later.recording.name} ({format_duration(later.from_s)})"
            for later in self._parts
            if later.from_s >= 0.05
        ]
        if overlaps:
            yield f"Time in which a file overlaps the last is shown once: {format_list(overlaps)}."
        yield from self._order_warnings()
        common = set(self._keys)
        lost = (s for own in self._keyed.values() for key, s in own.items() if key not in common)
        if labels := sorted({signal.label for signal in lost if not signal.is_spacer}):
            yield (
                f"Signals that are not in every file are left out: {format_list(labels)}. "
                "A file that is opened alone shows them."
            )

    def _order_warnings(self) -> Iterator[str]:
        files = [part.recording for part in self._parts]
        if late := [f.name for f in files if self.clock.changes and f.start != f.clock.start]:
            yield (
                "The recorder seems not to have changed its clock in time, so the files are "
                f"joined by their own starts. These differ from local time in {format_list(late)}."
            )
        elif twice := [f.name for f in files if f.start and occurs_twice(f.start, f.options.zone)]:
            yield (
                "Some files start in the hour that occurred twice, and are put in the order in "
                f"which they fit best: {format_list(twice)}."
            )

    def _file_warnings(self) -> Iterator[str]:
        names: dict[str, list[str]] = {}
        for part in self._parts:
            for sentence in part.recording.warnings:
                names.setdefault(sentence, []).append(part.recording.name)
        for sentence, own in names.items():
            yield sentence if len(own) == len(self._parts) else f"{format_list(own)}: {sentence}"


def _check_one_patient(recordings: Sequence[Recording]) -> None:
    firsts = {recording.patient: recording for recording in reversed(recordings)}
    for one, other in combinations(firsts.values(), 2):
        if one.patient.differs_from(other.patient):
            raise ReviewerError(
                f"{one.name} is of another patient than {other.name}, so they are not one study; "
                "open them apart."
            )


def _keyed(recording: Recording) -> dict[_Key, Signal]:
    """Its usable signals, named so that they match in another order or spelling."""
    seen: Counter[tuple[str, str]] = Counter()
    keyed = {}
    for signal in recording.signals:
        if signal.usable:
            name = (str(signal.lead or signal.label).casefold(), signal.unit)
            keyed[(*name, seen[name])] = signal
            seen[name] += 1
    return keyed
