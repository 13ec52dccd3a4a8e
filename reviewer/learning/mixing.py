"""Makes recordings with other channels than their source, or with another person's EEG added.

Only a few data sets have seizures, and those with few channels have none. A model could therefore
learn to recognise amplifiers and montages. These recordings put seizures where they never occur in
the data, so that training does not reward that, and so that a test can reveal it.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from reviewer.detection.channel_layout import channel_layout
from reviewer.learning.splicing import fade_ends, pieces_of
from reviewer.progress import Progress, ignore_progress
from reviewer.recording.derivations import derive, read_derivations
from reviewer.recording.electrodes import Lead, SignalKind, mirror_electrode, position
from reviewer.recording.recording import Recording
from reviewer.recording.signals import MICROVOLTS, Samples, Signal
from reviewer.recording.timeline import Mark, Segment, Stretch
from reviewer.simulation.head import field_at

_SOURCE_CENTRES = ("F3", "F4", "F7", "F8", "Fz", "C3", "C4", "T7", "T8", "P3", "P4", "P7", "P8")
_SOURCE_WIDTHS = (0.35, 0.7)
_BILATERAL_SHARE = 0.5
_SEIZURE_BAND_HZ = (2.5, 15.0)


class RederivedRecording(Recording):
    """A recording whose signals are some derivations of another, at any sampling rate."""

    def __init__(
        self, source: Recording, leads: Sequence[Lead], rate_hz: float | None = None
    ) -> None:
        """Take `leads`, all of which the source must be able to derive."""
        self._source = source
        self.path, self.start = source.path, source.start
        self.segments, self.warnings = source.segments, ()
        self._derivations = [derive(source.signals, lead) for lead in leads]
        rate_hz = rate_hz or max(each.rate_hz for each in self._derivations)
        self.signals = tuple(
            Signal(index, str(lead), SignalKind.EEG, rate_hz, MICROVOLTS, lead)
            for index, lead in enumerate(leads)
        )

    def read_marks(self, progress: Progress = ignore_progress) -> tuple[Mark, ...]:
        """Return the marks of the source."""
        return self._source.marks

    def _stored_samples(
        self, signals: Sequence[Signal], segment: Segment, first: int, stop: int
    ) -> Samples:
        chosen = [self._derivations[signal.index] for signal in signals]
        return read_derivations(self._source, chosen, segment, signals[0].rate_hz, first, stop)

    def _digest(self) -> str:
        return hashlib.sha256(repr((self._source.fingerprint, self.signals)).encode()).hexdigest()


def can_derive(signals: Sequence[Signal], leads: Sequence[Lead]) -> bool:
    """Return True if the signals give every one of the leads."""
    return all(derive(signals, lead).available for lead in leads)


@dataclass(frozen=True)
class Addition:
    """A stretch of a donor's EEG that is added to the running EEG of a host."""

    stretch: Stretch
    """The time in the donor's recording."""
    mark: Mark
    """The time in the host's recording, which must lie in one segment, and the label."""
    gain: float = 1.0
    fade_s: float = 1.0
    """The time over which the addition fades in, and out."""
    field: tuple[float, ...] = ()
    """The gain in each lead of a single source, whose wave is the donor's most active lead.

    If this is empty, each of the donor's leads is added to the same lead of the host.
    """


def random_field(leads: Sequence[Lead], random: np.random.Generator) -> tuple[float, ...]:
    """Return the gains in the leads of a source under a random electrode, or under two mirrored.

    The largest gain is 1. The result is empty if the position of an electrode is unknown.
    """
    names = sorted({name for lead in leads for name in (lead.electrode, lead.reference)})
    if not all(map(position, names)):
        return ()
    centre, width = str(random.choice(_SOURCE_CENTRES)), random.uniform(*_SOURCE_WIDTHS)
    centres = [centre, mirror_electrode(centre)][: 1 + (random.random() < _BILATERAL_SHARE)]
    strengths = np.sum([field_at(names, each, width) for each in centres], axis=0)
    volts = dict(zip(names, strengths, strict=True))
    gains = np.array([volts[lead.electrode] - volts[lead.reference] for lead in leads])
    return tuple((gains / max(np.abs(gains).max(), 1e-6)).tolist())


class RecordingWithAdditions(RederivedRecording):
    """A host's recording to which stretches of a donor's EEG are added, so that it has no joins."""

    def __init__(
        self,
        host: Recording,
        donor: Recording,
        leads: Sequence[Lead],
        additions: Sequence[Addition],
    ) -> None:
        super().__init__(host, leads)
        self._donor = RederivedRecording(donor, leads, self.signals[0].rate_hz)
        self._additions = additions
        self._wave_of = lru_cache(maxsize=2)(self._read_addition)

    def read_marks(self, progress: Progress = ignore_progress) -> tuple[Mark, ...]:
        """Return the marks of the additions."""
        return tuple(addition.mark for addition in self._additions)

    def _stored_samples(
        self, signals: Sequence[Signal], segment: Segment, first: int, stop: int
    ) -> Samples:
        samples = super()._stored_samples(signals, segment, first, stop)
        rate_hz, rows = signals[0].rate_hz, [signal.index for signal in signals]
        for addition in self._additions:
            begin = round((addition.mark.onset_s - segment.start_s) * rate_hz)
            if begin < stop and begin + addition.mark.duration_s * rate_hz > first:
                wave = self._wave_of(addition)[rows, max(0, first - begin) : stop - begin]
                samples[:, max(0, begin - first) :][:, : wave.shape[1]] += wave
        return samples

    def _read_addition(self, addition: Addition) -> Samples:
        donor, rate_hz = self._donor, self.signals[0].rate_hz
        parts = []
        for piece in pieces_of(donor, addition.stretch):
            first, count = round(piece.start_s * rate_hz), round(piece.duration_s * rate_hz)
            parts.append(donor.read(donor.signals, piece.segment, rate_hz, first, first + count))
        wave = np.hstack(parts)
        if addition.field:
            wave = np.outer(addition.field, self._most_active_lead(wave))
        fade_samples = max(1, min(round(addition.fade_s * rate_hz), wave.shape[1] // 4))
        return addition.gain * fade_ends(wave, fade_samples)

    def _most_active_lead(self, wave: Samples) -> Samples:
        """Return the lead with the most power at the usual frequencies of a seizure."""
        hz = np.fft.rfftfreq(wave.shape[1], 1 / self.signals[0].rate_hz)
        in_band = (hz >= _SEIZURE_BAND_HZ[0]) & (hz <= _SEIZURE_BAND_HZ[1])
        powers = (np.abs(np.fft.rfft(wave)[:, in_band]) ** 2).sum(axis=1)
        # The leads above the eyes would often win by their blinks.
        layout = channel_layout(tuple(signal.label for signal in self.signals))
        return np.asarray(wave[np.argmax(powers * (layout.blink_signs == 0))])

    def _digest(self) -> str:
        parts = super()._digest(), self._donor.fingerprint, self._additions
        return hashlib.sha256(repr(parts).encode()).hexdigest()
