"""Imitates a long recording with an excerpt, by setting seizures into the person's own background.

Excerpts are often half seizure, and cut at the very edges of the seizure. A model would learn those
cuts, and SzCORE's tolerance around each seizure would excuse every false alarm.
"""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.learning.labels import Labels
from reviewer.progress import Progress, ignore_progress
from reviewer.recording.recording import Recording
from reviewer.recording.signals import Samples, Signal
from reviewer.recording.timeline import Mark, Segment, Stretch, subtract_stretches, total_s

SEIZURE_TEXT = "seizure"
"""The text of a seizure's mark in an augmented recording. Any other mark is a hard negative."""
MIN_SEIZURE_GAP_S = 240.0
"""The least time between two seizures. SzCORE would merge closer ones, or excuse alarms there."""

_EXCERPT_SEIZURE_SHARE = 0.1  # Seizures fill less than 1 % of a long recording.
_CROSSFADE_S = 0.5
_PIECE_RANGE_S = (15.0, 60.0)
_MIN_PIECE_S = 4.0
_BACKGROUND_TO_SEIZURE_RATIO = 5.0


@dataclass(frozen=True)
class SplicePiece:
    """A stretch within one segment of the source, which is copied into a spliced recording."""

    segment: Segment
    start_s: float
    """The start of the piece, counted from the start of its segment."""
    duration_s: float
    mark: Mark | None = None
    """The seizure or rejected event that the piece belongs to, or None for background."""


class SplicedRecording(Recording):
    """A recording made of pieces of another, joined end to end with crossfades."""

    def __init__(self, source: Recording, pieces: Sequence[SplicePiece]) -> None:
        self._source, self.pieces = source, pieces
        self._edges_s = [0.0, *accumulate(piece.duration_s for piece in pieces)]
        self.path, self.start, self.signals = source.path, source.start, source.signals
        self.segments, self.warnings = (Segment(0.0, self._edges_s[-1]),), ()

    def read_marks(self, progress: Progress = ignore_progress) -> tuple[Mark, ...]:
        """Return the marks of the pieces, moved to their times in the spliced recording."""
        stretches: dict[Mark, Stretch] = {}
        for piece, start_s in zip(self.pieces, self._edges_s, strict=False):
            if piece.mark:
                onset_s, _ = stretches.get(piece.mark, (start_s, start_s))
                stretches[piece.mark] = (onset_s, start_s + piece.duration_s)
        return tuple(
            Mark(onset_s, end_s - onset_s, mark.text)
            for mark, (onset_s, end_s) in stretches.items()
        )

    def _stored_samples(
        self, signals: Sequence[Signal], segment: Segment, first: int, stop: int
    ) -> Samples:
        rate_hz = signals[0].rate_hz
        edges = np.rint(np.array(self._edges_s) * rate_hz).astype(int)
        # Each piece is read with a margin at both ends, where it overlaps its neighbours.
        margin = max(1, round(_CROSSFADE_S * rate_hz / 2))
        samples = np.zeros((len(signals), stop - first))
        is_needed = (edges[:-1] - margin < stop) & (edges[1:] + margin > first)
        for index in np.flatnonzero(is_needed).tolist():
            piece, begin, end = self.pieces[index], edges[index] - margin, edges[index + 1] + margin
            origin = round(piece.start_s * rate_hz) - margin
            wave = self._source.read(signals, piece.segment, rate_hz, origin, origin + end - begin)
            low, high = max(first, begin), min(stop, end)
            faded = fade_ends(wave, 2 * margin)
            samples[:, low - first : high - first] += faded[:, low - begin : high - begin]
        return samples

    def _digest(self) -> str:
        return hashlib.sha256(repr((self._source.fingerprint, self.pieces)).encode()).hexdigest()


def is_excerpt(recording: Recording, labels: Labels) -> bool:
    """Return True if seizures fill so much of a recording that it was probably cut around them."""
    return total_s(labels.seizures) > _EXCERPT_SEIZURE_SHARE * recording.recorded_s


def splice_recording(
    recording: Recording, labels: Labels, random: np.random.Generator
) -> tuple[SplicedRecording, Labels]:
    """Return a recording with long background around each labelled event, and its new labels.

    Each seizure and each rejected event appears once and whole. The background is sampled with
    replacement, so it repeats.
    """
    seizures = [
        Mark(start_s, stop_s - start_s, SEIZURE_TEXT) for start_s, stop_s in labels.seizures
    ]
    pieces: list[SplicePiece] = []
    for mark in [*seizures, *labels.rejected]:
        each_side_s = max(MIN_SEIZURE_GAP_S, _BACKGROUND_TO_SEIZURE_RATIO * mark.duration_s) / 2
        pieces += background_pieces(recording, labels, each_side_s, random)
        pieces += pieces_of(recording, (mark.onset_s, mark.end_s), mark)
        pieces += background_pieces(recording, labels, each_side_s, random)
    spliced = SplicedRecording(recording, pieces)
    return spliced, labels_from_marks(spliced)


def labels_from_marks(augmented: Recording) -> Labels:
    """Return the labels of an augmented recording, which are its marks."""
    marks = augmented.marks
    return Labels(
        seizures=[(mark.onset_s, mark.end_s) for mark in marks if mark.text == SEIZURE_TEXT],
        rejected=[mark for mark in marks if mark.text != SEIZURE_TEXT],
    )


def splice_background(
    recording: Recording, labels: Labels, duration_s: float, random: np.random.Generator
) -> SplicedRecording:
    """Return a recording of at least `duration_s` that is spliced from background alone."""
    return SplicedRecording(
        recording, list(background_pieces(recording, labels, duration_s, random))
    )


def pieces_of(
    recording: Recording, stretch: Stretch, mark: Mark | None = None
) -> Iterator[SplicePiece]:
    """Yield a stretch as pieces, one for each segment that it overlaps."""
    for segment in recording.segments_between(*stretch):
        start_s, stop_s = max(stretch[0], segment.start_s), min(stretch[1], segment.stop_s)
        yield SplicePiece(segment, start_s - segment.start_s, stop_s - start_s, mark)


def background_pieces(
    recording: Recording, labels: Labels, duration_s: float, random: np.random.Generator
) -> Iterator[SplicePiece]:
    """Yield random pieces of the time that has no label, until they last at least `duration_s`.

    Raise `ReviewerError` if no such stretch is long enough for a piece.
    """
    excluded = [*labels.seizures, *labels.unknown, *labels.rejected_stretches]
    background = subtract_stretches((0.0, recording.duration_s), excluded)
    sources = [piece for stretch in background for piece in pieces_of(recording, stretch)]
    sources = [piece for piece in sources if piece.duration_s >= _MIN_PIECE_S]
    if not sources:
        raise ReviewerError(f"{recording.name} has too little time outside seizures.")
    lengths_s = np.array([piece.duration_s for piece in sources])
    while duration_s > 0:
        source = sources[random.choice(len(sources), p=lengths_s / lengths_s.sum())]
        length_s = min(source.duration_s, random.uniform(*_PIECE_RANGE_S))
        start_s = source.start_s + random.uniform(0, source.duration_s - length_s)
        yield SplicePiece(source.segment, start_s, length_s)
        duration_s -= length_s


def fade_ends(wave: Samples, fade_samples: int) -> Samples:
    """Fade `wave` in and out, in place, so that a crossfade has constant power.

    The offsets at both ends are removed first, because they would cause a step at each join.
    """
    first_offset = wave[:, :fade_samples].mean(axis=1)
    last_offset = wave[:, -fade_samples:].mean(axis=1)
    wave -= np.linspace(first_offset, last_offset, wave.shape[1]).T
    rise = np.sin(np.pi / 2 * (np.arange(fade_samples) + 0.5) / fade_samples)
    wave[:, :fade_samples] *= rise
    wave[:, -fade_samples:] *= rise[::-1]
    return wave
