"""Checks an opened recording for what would make a reader draw a wrong conclusion."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.recording.electrodes import Side, SignalKind, side_in_label
from reviewer.recording.interpretation import HOW_TO_NAME_CHANNELS, HOW_TO_SET_THE_UNIT
from reviewer.recording.options import IN_THE_WINDOW
from reviewer.recording.recording import Recording
from reviewer.recording.signals import MICROVOLTS_IN, Signal
from reviewer.recording.text import looks_garbled
from reviewer.wording import format_list, shorten

SIDES_UNKNOWN = (
    "Left and right are unknown: the channel names of this recording do not say where on the head "
    "its electrodes were."
)

_HOW_TO_CHOOSE = (
    f"Choose it with --encoding, or in {IN_THE_WINDOW}: for example cp1251 for Cyrillic, gbk for "
    "Chinese or cp932 for Japanese."
)
# Of a typical second of a typical channel, as a standard deviation.
_POSSIBLE_UV = (0.3, 1500.0)
_USUAL_UV = (1.5, 300.0)
_LEAST_IN_NANOVOLTS = 8000.0  # Few files are in nV, and a loose cap gives a few thousand µV.
_SAMPLED_SECONDS = 9
_SAMPLED_SIGNALS = 32


def study_warnings(recording: Recording) -> Iterator[str]:
    """Yield the warnings that concern a whole study, whatever its format and its files."""
    if has_unknown_sides(recording):
        yield f"{SIDES_UNKNOWN} Name the channels {HOW_TO_NAME_CHANNELS}."
    if doubt := unit_warning(recording):
        yield doubt
    labels = [signal.file_label for signal in recording.signals]
    yield from code_page_warnings("labels", labels)
    if looks_garbled(recording.patient.name):  # The name itself must not get into a message.
        yield f"The patient's name is in an unknown code page. {_HOW_TO_CHOOSE}"
    if absent := [f"'{each}'" for each in recording.options.overrides.labels if each not in labels]:
        yield f"No signal has the label {format_list(absent)}, so that one is not renamed."
    for sentence in recording.clock.change_warnings():
        yield (
            f"{sentence} If it was recorded in another time zone, choose that with --time-zone, "
            f"or in {IN_THE_WINDOW}."
        )


def has_unknown_sides(recording: Recording) -> bool:
    """Return whether the recording has EEG, and no label says on which side any of it lies."""
    eeg = _eeg(recording)
    return bool(eeg) and not any(s.lead or side_in_label(s.label) is not Side.MIDDLE for s in eeg)


def unit_warning(recording: Recording) -> str:
    """Return a sentence if the EEG's size is impossible, and usual in another unit; else ""."""
    eeg = _eeg(recording)
    for scale in dict.fromkeys(signal.scale for signal in eeg):
        alike = [signal for signal in eeg if signal.scale == scale]
        name = "the EEG" if alike == eeg else format_list([signal.label for signal in alike])
        if doubt := _doubt_of(recording, alike, name):
            return doubt
    return ""


def _doubt_of(recording: Recording, eeg: Sequence[Signal], name: str) -> str:
    try:
        typical_uv = _typical_uv(recording, eeg)
    except ReviewerError:  # Whoever reads the samples will be told why that fails.
        return ""
    if _POSSIBLE_UV[0] <= typical_uv <= _POSSIBLE_UV[1]:
        return ""
    for unit, size_uv in MICROVOLTS_IN.items():
        number = typical_uv / eeg[0].scale
        is_usual = _USUAL_UV[0] <= number * size_uv <= _USUAL_UV[1]
        if is_usual and (unit != "nV" or number >= _LEAST_IN_NANOVOLTS):
            rounded = f"{float(f'{typical_uv:.2g}'):,.10f}".rstrip("0").rstrip(".")
            return (
                f"The unit of {name} may be wrong: it measures about {rounded} µV, which no "
                f"brain gives, and would be usual if the unit were {unit}. If the electrodes "
                f"were on, choose {unit} {HOW_TO_SET_THE_UNIT}."
            )
    return ""


def code_page_warnings(what: str, texts: Iterable[str]) -> Iterator[str]:
    """Yield a sentence if some of the texts were written in another code page than was read."""
    if garbled := [f"'{shorten(t, 30)}'" for t in dict.fromkeys(texts) if looks_garbled(t)]:
        yield (
            f"Some {what} are in an unknown code page, and cannot be understood: "
            f"{format_list(garbled, 3)}. {_HOW_TO_CHOOSE}"
        )


def _eeg(recording: Recording) -> list[Signal]:
    return [
        signal for signal in recording.signals if signal.kind is SignalKind.EEG and signal.usable
    ]


def _typical_uv(recording: Recording, eeg: Sequence[Signal]) -> float:
    """Return the median size of some seconds, leaving out those that are exactly flat."""
    eeg = [signal for signal in eeg if signal.rate_hz == eeg[0].rate_hz][:_SAMPLED_SIGNALS]
    sizes_uv = []
    for time_s in (np.arange(_SAMPLED_SECONDS) + 0.5) * recording.duration_s / _SAMPLED_SECONDS:
        segment = recording.segments_between(time_s, recording.duration_s + 1)[0]
        rate_hz = eeg[0].rate_hz * segment.pace
        count = round(segment.duration_s * rate_hz)
        first = max(0, min(int((time_s - segment.start_s) * rate_hz), count - int(rate_hz)))
        if (stop := min(count, first + int(rate_hz))) - first >= 8:
            samples = recording.read(eeg, segment, rate_hz, first, stop).clip(-1e12, 1e12)
            sizes_uv += samples[np.ptp(samples, axis=1) > 0].std(axis=1).tolist()
    return float(np.median(sizes_uv)) if sizes_uv else 0.0
