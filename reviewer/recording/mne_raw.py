"""Converts samples and marks to MNE-Python's `Raw` and `Annotations`."""

from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from reviewer.recording.electrodes import SignalKind
from reviewer.recording.signals import MICROVOLTS, Samples, Signal
from reviewer.recording.timeline import Mark, Stretch

if TYPE_CHECKING:
    import mne


def raw_rate_hz(signals: Sequence[Signal]) -> float:
    """Return the one rate for a `Raw`: the fastest EEG signal's, or else the fastest signal's."""
    eeg = [signal for signal in signals if signal.kind is SignalKind.EEG]
    return max(signal.rate_hz for signal in eeg or signals)


def make_raw(
    signals: Sequence[Signal], samples: Samples, rate_hz: float, start: datetime | None
) -> "mne.io.BaseRaw":
    """Return a `Raw` that holds `samples`, a (signals, samples) array.

    Voltages are converted to volts in place, which saves a copy. `start` is the local time of the
    first sample, or None if it is unknown.
    """
    import mne

    samples[[signal.unit == MICROVOLTS for signal in signals]] *= 1e-6
    kinds = ["misc" if signal.kind is SignalKind.OTHER else signal.kind.value for signal in signals]
    info = mne.create_info(_unique_names(signals), rate_hz, kinds)
    raw = mne.io.RawArray(samples, info, verbose="error")
    if start:
        raw.set_meas_date(start.replace(tzinfo=UTC))  # MNE labels EDF's local time as UTC too.
    return raw


def make_annotations(
    marks: Sequence[Mark], gaps: Sequence[Stretch], stretch: Stretch
) -> "mne.Annotations":
    """Return the marks and gaps that reach into a stretch, timed from the stretch's start."""
    import mne

    gap_marks = [Mark(start_s, stop_s - start_s, "BAD_ACQ_SKIP") for start_s, stop_s in gaps]
    included = [mark for mark in (*marks, *gap_marks) if _reaches_into(mark, *stretch)]
    return mne.Annotations(
        [mark.onset_s - stretch[0] for mark in included],
        [mark.duration_s for mark in included],
        [mark.text for mark in included],
    )


def _reaches_into(mark: Mark, start_s: float, stop_s: float) -> bool:
    return start_s <= mark.onset_s < stop_s or mark.onset_s < start_s < mark.end_s


def _unique_names(signals: Sequence[Signal]) -> list[str]:
    """Return the labels, with repeated ones numbered, since MNE needs unique channel names."""
    seen: Counter[str] = Counter()
    names = []
    for label in (signal.label or "unnamed" for signal in signals):
        seen[label] += 1
        names.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
    return names
