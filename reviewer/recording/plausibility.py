"""Checks an opened recording for faults that could mislead the person who reviews it."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.recording.electrodes import Side, SignalKind, side_in_label
from reviewer.recording.interpretation import HOW_TO_NAME_CHANNELS, HOW_TO_SET_THE_UNIT
from reviewer.recording.options import READ_OPTIONS_MENU
from reviewer.recording.recording import Recording
from reviewer.recording.signals import MICROVOLTS_IN, Signal
from reviewer.recording.text import looks_garbled
from reviewer.wording import format_list, shorten

SIDES_UNKNOWN = (
    "Left and right are unknown: the channel names of this recording do not say where on the head "
    "its electrodes were."
)
"""The warning for a recording whose labels do not tell left from right."""

_HOW_TO_SET_THE_CODE_PAGE = (
    f"Choose the code page (text encoding) with --encoding, or in {READ_OPTIONS_MENU}: for example "
    "cp1251 for Cyrillic, gbk for Chinese or cp932 for Japanese."
)
# These ranges are for the standard deviation of a typical second of a typical channel.
_POSSIBLE_UV = (0.3, 1500.0)
_USUAL_UV = (1.5, 300.0)
# Few files are in nV, and a loose cap gives a few thousand µV. So nV is suggested only above this.
_MIN_AMPLITUDE_NV = 8000.0
_SAMPLED_SECONDS = 9
_SAMPLED_SIGNALS = 32


def study_warnings(recording: Recording) -> Iterator[str]:
    """Yield the warnings that concern a whole study, whatever its format and its files."""
    if has_unknown_sides(recording):
        yield f"{SIDES_UNKNOWN} Name the channels {HOW_TO_NAME_CHANNELS}."
    if warning := unit_warning(recording):
        yield warning
    labels = [signal.file_label for signal in recording.signals]
    yield from code_page_warnings("labels", labels)
    if looks_garbled(recording.patient.name):  # The name itself must not get into a message.
        yield f"The patient's name is in an unknown code page. {_HOW_TO_SET_THE_CODE_PAGE}"
    if absent := [f"'{each}'" for each in recording.options.overrides.labels if each not in labels]:
        yield f"No signal has the label {format_list(absent)}, so the new name for it is not used."
    for sentence in recording.clock.change_warnings():
        yield (
            f"{sentence} If the study was recorded in another time zone, choose that zone with "
            f"--time-zone, or in {READ_OPTIONS_MENU}."
        )


def has_unknown_sides(recording: Recording) -> bool:
    """Return whether the recording has EEG, and no label says on which side any of it lies."""
    eeg = _usable_eeg(recording)
    return bool(eeg) and not any(s.lead or side_in_label(s.label) is not Side.MIDDLE for s in eeg)


def unit_warning(recording: Recording) -> str:
    """Return a warning if the EEG's amplitude suggests that its unit is wrong, else "".

    That is so if the amplitude is impossible as stated, and would be usual in another unit.
    """
    eeg = _usable_eeg(recording)
    for scale in dict.fromkeys(signal.scale for signal in eeg):
        same_unit = [signal for signal in eeg if signal.scale == scale]
        labels = [signal.label for signal in same_unit]
        name = "the EEG" if same_unit == eeg else format_list(labels)
        if warning := _wrong_unit_warning(recording, same_unit, name):
            return warning
    return ""


def _wrong_unit_warning(recording: Recording, eeg: Sequence[Signal], name: str) -> str:
    """Return the warning of `unit_warning` for signals that share a unit, or ""."""
    try:
        typical_uv = _typical_amplitude_uv(recording, eeg)
    except ReviewerError:  # The same error is reported later, when the samples are needed.
        return ""
    if _POSSIBLE_UV[0] <= typical_uv <= _POSSIBLE_UV[1]:
        return ""
    for unit, unit_uv in MICROVOLTS_IN.items():
        typical_in_file = typical_uv / eeg[0].scale
        is_usual = _USUAL_UV[0] <= typical_in_file * unit_uv <= _USUAL_UV[1]
        if is_usual and (unit != "nV" or typical_in_file >= _MIN_AMPLITUDE_NV):
            rounded = f"{float(f'{typical_uv:.2g}'):,.10f}".rstrip("0").rstrip(".")
            return (
                f"The unit of {name} may be wrong: it measures about {rounded} µV, which is not a "
                "possible amplitude for EEG. The amplitude would be usual if the unit were "
                f"{unit}. If the electrodes were on the patient, choose {unit} "
                f"{HOW_TO_SET_THE_UNIT}."
            )
    return ""


def code_page_warnings(noun: str, texts: Iterable[str]) -> Iterator[str]:
    """Yield a warning if some of the texts seem to have been decoded with the wrong code page.

    `noun` says in the warning what the texts are, such as `labels` or `marks`.
    """
    if garbled := [f"'{shorten(t, 30)}'" for t in dict.fromkeys(texts) if looks_garbled(t)]:
        yield (
            f"Some {noun} are in an unknown code page, and cannot be understood: "
            f"{format_list(garbled, 3)}. {_HOW_TO_SET_THE_CODE_PAGE}"
        )


def _usable_eeg(recording: Recording) -> list[Signal]:
    return [
        signal for signal in recording.signals if signal.kind is SignalKind.EEG and signal.usable
    ]


def _typical_amplitude_uv(recording: Recording, eeg: Sequence[Signal]) -> float:
    """Return the median standard deviation of a few seconds spread over the recording.

    Seconds that are exactly flat are left out. The result is 0 if no second remains.
    """
    eeg = [signal for signal in eeg if signal.rate_hz == eeg[0].rate_hz][:_SAMPLED_SIGNALS]
    deviations_uv = []
    for time_s in (np.arange(_SAMPLED_SECONDS) + 0.5) * recording.duration_s / _SAMPLED_SECONDS:
        segment = recording.segments_between(time_s, recording.duration_s + 1)[0]
        rate_hz = eeg[0].rate_hz * segment.pace
        count = round(segment.duration_s * rate_hz)
        first = max(0, min(int((time_s - segment.start_s) * rate_hz), count - int(rate_hz)))
        if (stop := min(count, first + int(rate_hz))) - first >= 8:
            samples = recording.read(eeg, segment, rate_hz, first, stop).clip(-1e12, 1e12)
            deviations_uv += samples[np.ptp(samples, axis=1) > 0].std(axis=1).tolist()
    return float(np.median(deviations_uv)) if deviations_uv else 0.0
