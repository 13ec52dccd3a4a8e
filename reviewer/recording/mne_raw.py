"""Handing a stretch of a recording to MNE-Python."""

from collections import Counter
from collections.abc import Sequence
from datetime import UTC
from typing import TYPE_CHECKING

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.recording.electrodes import SignalKind
from reviewer.recording.signals import MICROVOLTS, Samples, Signal
from reviewer.recording.timeline import Mark

if TYPE_CHECKING:
    import mne

    from reviewer.recording.recording import Recording


def to_raw(recording: "Recording", start_s: float, stop_s: float) -> "mne.io.BaseRaw":
    import mne

    signals = [signal for signal in recording.signals if signal.usable]
    if not signals:
        raise ReviewerError(f"{recording.name} has no usable signal.")
    rate_hz = max(s.rate_hz for s in [s for s in signals if s.kind is SignalKind.EEG] or signals)
    length_s = min(stop_s, recording.duration_s) - start_s
    count = round(length_s * rate_hz) if 0 <= start_s < stop_s and length_s > 0 else 0
    if count < 1:
        raise ReviewerError(
            f"{recording.name} runs from 0 to {recording.duration_s:g} s, and has no stretch "
            f"from {start_s:g} to {stop_s:g} s."
        )
    samples = _with_zeros_in_gaps(recording, signals, rate_hz, start_s, count)
    samples[[signal.unit == MICROVOLTS for signal in signals]] *= 1e-6

    kinds = ["misc" if signal.kind is SignalKind.OTHER else signal.kind.value for signal in signals]
    raw = mne.io.RawArray(
        samples, mne.create_info(_names(signals), rate_hz, kinds), verbose="error"
    )
    if moment := recording.clock.moment(start_s):
        raw.set_meas_date(moment.replace(tzinfo=UTC))  # MNE's convention for EDF's local time.

    gaps = [Mark(start, stop - start, "BAD_ACQ_SKIP") for start, stop in recording.gaps]
    marks = [m for m in (*recording.marks, *gaps) if _shows(m, start_s, stop_s)]
    annotations = mne.Annotations(
        [m.onset_s - start_s for m in marks], [m.duration_s for m in marks], [m.text for m in marks]
    )
    return raw.set_annotations(annotations, emit_warning=False)


def _shows(mark: Mark, start_s: float, stop_s: float) -> bool:
    return start_s <= mark.onset_s < stop_s or mark.onset_s < start_s < mark.end_s


def _with_zeros_in_gaps(
    recording: "Recording", signals: Sequence[Signal], rate_hz: float, start_s: float, count: int
) -> Samples:
    samples = np.zeros((len(signals), count))
    for segment in recording.segments_between(start_s, start_s + count / rate_hz):
        shift = round((segment.start_s - start_s) * rate_hz)
        first, stop = max(0, -shift), min(round(segment.duration_s * rate_hz), count - shift)
        if stop > first:
            part = recording.read(signals, segment, rate_hz, first, stop)
            samples[:, first + shift : stop + shift] = part
    return samples


def _names(signals: Sequence[Signal]) -> list[str]:
    """The labels, with repeated ones numbered, since MNE needs each name once."""
    seen: Counter[str] = Counter()
    names = []
    for label in (signal.label or "unnamed" for signal in signals):
        seen[label] += 1
        names.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
    return names
