"""Finds the seizures among the clinicians' marks, and the marks that a reviewer must check."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from reviewer.marks.classification import (
    NO_MARK_OVERRIDES,
    MarkClass,
    MarkOverrides,
    classify,
    is_button_press,
    is_end,
    is_seizure,
)
from reviewer.recording.plausibility import code_page_warnings
from reviewer.recording.timeline import DECIMALS, Mark, Stretch, merge_stretches
from reviewer.wording import format_count, format_list, shorten

INSTANT_S = 2.0
"""The longest duration of a mark that still stands for a single moment.

Some recorders give every mark a duration of one sample or one second.
"""

_MAX_ONSET_TO_END_S = 3600.0
_SAME_SEIZURE_S = 300.0  # An onset or end this soon after another mark may be of the same seizure.
_SPREAD_S = 10.0  # A seizure's onset may be marked this much later on another channel.
_NAMES_A_CHANNEL = re.compile(r"@@|\b(?:F[pPT]?|[TCPO])(?:\d\d?|z)\b")
_MAX_QUOTED_TEXTS = 10


def marked_seizures(
    marks: Iterable[Mark], overrides: MarkOverrides = NO_MARK_OVERRIDES
) -> list[Mark]:
    """Return one mark for each seizure, in order of time.

    `sz onset`, `sz spreads` and `sz end` become one mark that spans them. So do marks that overlap,
    as when a seizure is marked on several channels or by two people.
    """
    return _merge_duplicates(_pair_onsets_with_ends(marks, overrides)[0])


def marks_to_check(
    marks: Sequence[Mark], overrides: MarkOverrides = NO_MARK_OVERRIDES
) -> list[Mark]:
    """Return the marks that may be seizures: doubtful texts, and ends without an onset."""
    paired, unpaired_ends = _pair_onsets_with_ends(marks, overrides)
    seizures = _merge_duplicates(paired)

    def lacks_onset(end: Mark) -> bool:
        begun_count = bisect_right(seizures, end.onset_s, key=lambda seizure: seizure.onset_s)
        return not begun_count or end.onset_s > seizures[begun_count - 1].end_s + _SAME_SEIZURE_S

    doubtful = (mark for mark in marks if classify(mark.text, overrides) is MarkClass.TO_CHECK)
    return sorted({*doubtful, *filter(lacks_onset, unpaired_ends)})


def seizure_stretches(
    marks: Iterable[Mark], duration_s: float, overrides: MarkOverrides = NO_MARK_OVERRIDES
) -> list[Stretch]:
    """Return the start and stop of each marked seizure, clipped to the recording's duration."""
    return _clip_to_recording(marked_seizures(marks, overrides), duration_s)


def stretches_to_check(
    marks: Sequence[Mark], duration_s: float, overrides: MarkOverrides = NO_MARK_OVERRIDES
) -> list[Stretch]:
    """Return the start and stop of each mark to check, clipped to the recording's duration."""
    return _clip_to_recording(marks_to_check(marks, overrides), duration_s)


def mark_warnings(marks: Sequence[Mark], to_check: Sequence[Mark]) -> Iterator[str]:
    """Yield a warning about unreadable texts, and one that quotes the marks `to_check`, if any."""
    yield from code_page_warnings("marks", (mark.text for mark in marks))
    if to_check:
        texts = dict.fromkeys(f"'{shorten(mark.text, 80)}'" for mark in to_check)
        verb, count = "is" if len(to_check) == 1 else "are", format_count(len(to_check), "mark")
        quoted = format_list(list(texts), _MAX_QUOTED_TEXTS)
        yield f"There {verb} {count} to check, which may or may not mean a seizure: {quoted}."


def anonymise_marks(marks: Sequence[Mark], overrides: MarkOverrides) -> list[Mark]:
    """Return the seizures, marks to check and button presses, each with a standard text.

    The original texts and all other marks are dropped, since they may name the patient.
    """
    return [
        *(replace(mark, text="seizure") for mark in marked_seizures(marks, overrides)),
        *(replace(mark, text="possible seizure") for mark in marks_to_check(marks, overrides)),
        *(replace(mark, text="patient button") for mark in marks if is_button_press(mark.text)),
    ]


def _pair_onsets_with_ends(
    marks: Iterable[Mark], overrides: MarkOverrides
) -> tuple[list[Mark], list[Mark]]:
    """Return the seizures with each onset joined to its end, and the ends that are left over."""
    seizures: list[Mark] = []
    ends: list[Mark] = []
    open_count = 0  # This many of the last seizures are instants that an end may still close.
    for mark in sorted(mark for mark in set(marks) if is_seizure(mark.text, overrides)):
        has_onset = open_count > 0 and mark.onset_s - seizures[-1].onset_s <= _MAX_ONSET_TO_END_S
        if mark.duration_s > INSTANT_S:
            seizures.append(mark)
            open_count = 0
        elif not is_end(mark.text, has_onset=has_onset):
            is_same_seizure = open_count and mark.onset_s - seizures[-1].onset_s <= _SAME_SEIZURE_S
            seizures.append(mark)
            open_count = open_count + 1 if is_same_seizure else 1
        elif has_onset:
            first = seizures[-open_count]
            seizures[-open_count:] = [replace(first, duration_s=mark.onset_s - first.onset_s)]
            open_count = 0
        else:
            ends.append(mark)
    return seizures, ends


def _merge_duplicates(seizures: Iterable[Mark]) -> list[Mark]:
    """Merge marks that overlap or begin almost together. They must be in order of time."""
    merged: list[Mark] = []
    for mark in seizures:
        tolerance_s = _SPREAD_S if _NAMES_A_CHANNEL.search(mark.text) else 1.0
        if merged and mark.text == merged[-1].text:
            tolerance_s = 1.0
        if not merged or mark.onset_s > max(merged[-1].end_s, merged[-1].onset_s + tolerance_s):
            merged.append(mark)
        elif mark.end_s > (last := merged[-1]).end_s and mark.duration_s:
            merged[-1] = replace(last, duration_s=round(mark.end_s - last.onset_s, DECIMALS))
    return merged


def _clip_to_recording(marks: Iterable[Mark], duration_s: float) -> list[Stretch]:
    return merge_stretches(
        (max(0.0, mark.onset_s), min(mark.end_s, duration_s))
        for mark in marks
        if mark.onset_s < duration_s and mark.end_s >= 0
    )
