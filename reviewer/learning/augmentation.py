"""Imitating a long recording with excerpts: a person's seizures, set into their own background.

Excerpts are often half seizure and cut at its very edges. A model would learn that cutting, and
SzCORE's grace would forgive every false alarm in them.

The forms in which a recording is learned from: as it is, spliced, or with artifacts.
"""

import hashlib
from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass
from enum import StrEnum
from itertools import accumulate
from pathlib import Path

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.learning import augmentation
from reviewer.learning.labels import Labels
from reviewer.progress import Progress, ignore_progress
from reviewer.recording.formats import open_recording
from reviewer.recording.options import ReadOptions
from reviewer.recording.recording import Recording
from reviewer.recording.signals import Samples, Signal
from reviewer.recording.timeline import Mark, Segment, Stretch, subtract_stretches, total_s
from reviewer.simulation.artifacts import RecordingWithArtifacts

_EXCERPT_SHARE = 0.1  # Of seizure. A long recording has under 1 %.
_SEIZURE = "seizure"
_FADE_S = 0.5
_PIECE_S = (15.0, 60.0)
_SHORTEST_PIECE_S = 4.0
_APART_S = 240.0  # SzCORE would merge closer seizures, or forgive all the time between them.
_BACKGROUND_A_SEIZURE_SECOND = 5.0


@dataclass(frozen=True)
class SplicePiece:
    segment: Segment
    start_s: float
    """From the start of its segment."""
    duration_s: float
    mark: Mark | None = None
    """The seizure or rejected event that it is part of."""


class SplicedRecording(Recording):
    """Pieces of a recording end to end, each fading into the next."""

    def __init__(self, source: Recording, pieces: Sequence[SplicePiece]) -> None:
        self._source, self.pieces = source, pieces
        self._edges_s = [0.0, *accumulate(piece.duration_s for piece in pieces)]
        self.path, self.start, self.signals = source.path, source.start, source.signals
        self.segments, self.warnings = (Segment(0.0, self._edges_s[-1]),), ()

    def read_marks(self, progress: Progress = ignore_progress) -> tuple[Mark, ...]:
        spans: dict[Mark, Stretch] = {}
        for piece, start_s in zip(self.pieces, self._edges_s, strict=False):
            if piece.mark:
                onset_s, _ = spans.get(piece.mark, (start_s, start_s))
                spans[piece.mark] = (onset_s, start_s + piece.duration_s)
        return tuple(Mark(a, b - a, mark.text) for mark, (a, b) in spans.items())

    def _stored_samples(
        self, signals: Sequence[Signal], segment: Segment, first: int, stop: int
    ) -> Samples:
        rate_hz = signals[0].rate_hz
        edges = np.rint(np.array(self._edges_s) * rate_hz).astype(int)
        half = max(1, round(_FADE_S * rate_hz / 2))
        samples = np.zeros((len(signals), stop - first))
        reaches_in = (edges[:-1] - half < stop) & (edges[1:] + half > first)
        for index in np.flatnonzero(reaches_in).tolist():
            piece, begin, end = self.pieces[index], edges[index] - half, edges[index + 1] + half
            origin = round(piece.start_s * rate_hz) - half
            wave = self._source.read(signals, piece.segment, rate_hz, origin, origin + end - begin)
            low, high = max(first, begin), min(stop, end)
            faded = _faded(wave, 2 * half)
            samples[:, low - first : high - first] += faded[:, low - begin : high - begin]
        return samples

    def _digest(self) -> str:
        return hashlib.sha256(repr((self._source.fingerprint, self.pieces)).encode()).hexdigest()


def is_excerpt(recording: Recording, labels: Labels) -> bool:
    return total_s(labels.seizures) > _EXCERPT_SHARE * recording.recorded_s


def splice_recording(
    recording: Recording, labels: Labels, random: np.random.Generator
) -> tuple[SplicedRecording, Labels]:
    """Each seizure and rejected event once and whole, in background that is drawn and repeated."""
    seizures = [Mark(start_s, stop_s - start_s, _SEIZURE) for start_s, stop_s in labels.seizures]
    pieces: list[SplicePiece] = []
    for mark in [*seizures, *labels.rejected]:
        around_s = max(_APART_S, _BACKGROUND_A_SEIZURE_SECOND * mark.duration_s) / 2
        pieces += background_pieces(recording, labels, around_s, random)
        pieces += pieces_of(recording, (mark.onset_s, mark.end_s), mark)
        pieces += background_pieces(recording, labels, around_s, random)
    result = SplicedRecording(recording, pieces)
    return result, Labels(
        seizures=[(mark.onset_s, mark.end_s) for mark in result.marks if mark.text == _SEIZURE],
        rejected=[mark for mark in result.marks if mark.text != _SEIZURE],
    )


def background_only(
    recording: Recording, labels: Labels, duration_s: float, random: np.random.Generator
) -> SplicedRecording:
    return SplicedRecording(
        recording, list(background_pieces(recording, labels, duration_s, random))
    )


def pieces_of(
    recording: Recording, stretch: Stretch, mark: Mark | None = None
) -> Iterator[SplicePiece]:
    for segment in recording.segments_between(*stretch):
        start_s, stop_s = max(stretch[0], segment.start_s), min(stretch[1], segment.stop_s)
        yield SplicePiece(segment, start_s - segment.start_s, stop_s - start_s, mark)


def background_pieces(
    recording: Recording, labels: Labels, duration_s: float, random: np.random.Generator
) -> Iterator[SplicePiece]:
    """At random, until they last that long."""
    taken = [*labels.seizures, *labels.unknown, *labels.rejected_stretches]
    free = subtract_stretches((0.0, recording.duration_s), taken)
    wholes = [piece for stretch in free for piece in pieces_of(recording, stretch)]
    wholes = [piece for piece in wholes if piece.duration_s >= _SHORTEST_PIECE_S]
    if not wholes:
        raise ReviewerError(f"{recording.name} has too little time outside seizures.")
    lengths_s = np.array([piece.duration_s for piece in wholes])
    while duration_s > 0:
        whole = wholes[random.choice(len(wholes), p=lengths_s / lengths_s.sum())]
        length_s = min(whole.duration_s, random.uniform(*_PIECE_S))
        start_s = whole.start_s + random.uniform(0, whole.duration_s - length_s)
        yield SplicePiece(whole.segment, start_s, length_s)
        duration_s -= length_s


def _faded(wave: Samples, fade: int) -> Samples:
    """Without the offsets at its ends, which would be steps, and fading at constant power."""
    wave -= np.linspace(wave[:, :fade].mean(axis=1), wave[:, -fade:].mean(axis=1), wave.shape[1]).T
    rise = np.sin(np.pi / 2 * (np.arange(fade) + 0.5) / fade)
    wave[:, :fade] *= rise
    wave[:, -fade:] *= rise[::-1]
    return wave


_WITH_ARTIFACTS_S = 1600.0  # Two episodes of each kind.


class Augmentation(StrEnum):
    RECORDED = "as recorded"
    SPLICED = "spliced"
    ARTIFACTS = "with artifacts"


@dataclass(frozen=True, eq=False)
class AugmentedRecording:
    """All that another computer needs to render the same."""

    path: Path
    options: ReadOptions
    fingerprint: str
    form: Augmentation
    labels: Labels
    random: np.random.Generator

    def recording(self) -> Recording:
        source = open_recording(self.path, self.options)
        if source.fingerprint != self.fingerprint:
            raise ReviewerError(f"A worker sees another {self.path} than is here.")
        return augment(source, self.form, self.labels, deepcopy(self.random))[0]


def augment(
    source: Recording, form: Augmentation, labels: Labels, random: np.random.Generator
) -> tuple[Recording, Labels]:
    if form is Augmentation.RECORDED:
        return source, labels
    if form is Augmentation.SPLICED:
        return augmentation.splice_recording(source, labels, random)
    background = augmentation.background_only(source, labels, _WITH_ARTIFACTS_S, random)
    disturbed = RecordingWithArtifacts(background, random)
    return disturbed, Labels(rejected=disturbed.marks)
