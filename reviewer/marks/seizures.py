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

INSTANT_S = 2.0  # Some recorders give every mark a sample or a second.
_LONGEST_PAIR_S = 3600.0
_SAME_SEIZURE_S = 300.0
_SPREAD_S = 10.0  # A seizure's onset may be marked this much later on another channel.
_NAMES_A_CHANNEL = re.compile(r"@@|\b(?:F[pPT]?|[TCPO])(?:\d\d?|z)\b")
_MOST_QUOTED = 10


def marked_seizures(
    marks: Iterable[Mark], meanings: MarkOverrides = NO_MARK_OVERRIDES
) -> list[Mark]:
    """Return one mark for each seizure, in order of time.

    `sz onset`, `sz spreads` and `sz end` become one that spans them. So do marks that overlap, as
    when a seizure is marked on several channels or by two people.
    """
    return _merged(_paired(marks, meanings)[0])


def marks_to_check(
    marks: Sequence[Mark], meanings: MarkOverrides = NO_MARK_OVERRIDES
) -> list[Mark]:
    """Return the marks that may be seizures: by their words, or as an end without an onset."""
    paired, ends = _paired(marks, meanings)
    seizures = _merged(paired)

    def is_stray(end: Mark) -> bool:
        begun = bisect_right(seizures, end.onset_s, key=lambda seizure: seizure.onset_s)
        return not begun or end.onset_s > seizures[begun - 1].end_s + _SAME_SEIZURE_S

    doubtful = (mark for mark in marks if classify(mark.text, meanings) is MarkClass.TO_CHECK)
    return sorted({*doubtful, *filter(is_stray, ends)})


def seizure_stretches(
    marks: Iterable[Mark], duration_s: float, meanings: MarkOverrides = NO_MARK_OVERRIDES
) -> list[Stretch]:
    """Return the times of the marked seizures, within a recording of that duration."""
    return _within(marked_seizures(marks, meanings), duration_s)


def stretches_to_check(
    marks: Sequence[Mark], duration_s: float, meanings: MarkOverrides = NO_MARK_OVERRIDES
) -> list[Stretch]:
    """Return the times of the marks to check, within a recording of that duration."""
    return _within(marks_to_check(marks, meanings), duration_s)


def mark_warnings(marks: Sequence[Mark], to_check: Sequence[Mark]) -> Iterator[str]:
    """Yield a sentence on marks that cannot be read, and one that quotes the marks `to_check`."""
    yield from code_page_warnings("marks", (mark.text for mark in marks))
    if to_check:
        texts = dict.fromkeys(f"'{shorten(mark.text, 80)}'" for mark in to_check)
        yield (
            f"There {'is' if len(to_check) == 1 else 'are'} {format_count(len(to_check), 'mark')} to "
            f"check, which may or may not mean a seizure: {format_list(list(texts), _MOST_QUOTED)}."
        )


def anonymise_marks(marks: Sequence[Mark], meanings: MarkOverrides) -> list[Mark]:
    """Return the marks that matter to a read, less their own words, which may name the patient."""
    return [
        *(replace(mark, text="seizure") for mark in marked_seizures(marks, meanings)),
        *(replace(mark, text="possible seizure") for mark in marks_to_check(marks, meanings)),
        *(replace(mark, text="patient button") for mark in marks if is_button_press(mark.text)),
    ]


def _paired(marks: Iterable[Mark], meanings: MarkOverrides) -> tuple[list[Mark], list[Mark]]:
    """Return the seizures with each onset joined to its end, and the ends that are left over."""
    seizures: list[Mark] = []
    ends: list[Mark] = []
    unended = 0  # How many of the last are instants that an end may yet close.
    for mark in sorted(mark for mark in set(marks) if is_seizure(mark.text, meanings)):
        is_open = unended > 0 and mark.onset_s - seizures[-1].onset_s <= _LONGEST_PAIR_S
        if mark.duration_s > INSTANT_S:
            seizures.append(mark)
            unended = 0
        elif not is_end(mark.text, has_onset=is_open):
            follows = unended and mark.onset_s - seizures[-1].onset_s <= _SAME_SEIZURE_S
            seizures.append(mark)
            unended = unended + 1 if follows else 1
        elif is_open:
            first = seizures[-unended]
            seizures[-unended:] = [replace(first, duration_s=mark.onset_s - first.onset_s)]
            unended = 0
        else:
            ends.append(mark)
    return seizures, ends


def _merged(seizures: Iterable[Mark]) -> list[Mark]:
    merged: list[Mark] = []
    for mark in seizures:
        reach_s = _SPREAD_S if _NAMES_A_CHANNEL.search(mark.text) else 1.0
        if merged and mark.text == merged[-1].text:
            reach_s = 1.0
        if not merged or mark.onset_s > max(merged[-1].end_s, merged[-1].onset_s + reach_s):
            merged.append(mark)
        elif mark.end_s > (last := merged[-1]).end_s and mark.duration_s:
            merged[-1] = replace(last, duration_s=round(mark.end_s - last.onset_s, DECIMALS))
    return merged


def _within(marks: Iterable[Mark], duration_s: float) -> list[Stretch]:
    return merge_stretches(
        (max(0.0, mark.onset_s), min(mark.end_s, duration_s))
        for mark in marks
        if mark.onset_s < duration_s and mark.end_s >= 0
    )
