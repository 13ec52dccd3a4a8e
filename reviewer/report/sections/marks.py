"""The clinicians' marks: button presses, agreement with the detector, and all the others."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from reviewer.marks.classification import is_button_press
from reviewer.recording.timeline import Mark, Stretch, overlapping, total_s, within
from reviewer.report.account import Account
from reviewer.report.document import Block, Heading, Paragraph, Table
from reviewer.review.findings import Verdict
from reviewer.review.listing import as_targets
from reviewer.wording import counted, listed, shortened, spoken_duration

_NEAR_S = 300
_MOST_ROWS = 500
_MOST_TEXTS = 100
_MOST_NEAR = 3
_LONGEST_TEXT = 300
_GRAVITY = {Verdict.ACCEPTED: 0, Verdict.UNSURE: 1, None: 2, Verdict.REJECTED: 3}


def button_presses(account: Account) -> Iterator[Block]:
    yield Heading("Button presses")
    presses, clock = account.presses, account.recording.clock
    if not presses:
        yield Paragraph("No button press is among the marks.")
        return
    listing = account.snapshot.listing
    onsets_s = np.array([press.onset_s for press in presses])
    seizures = np.stack([listing.onsets_s, listing.ends_s], 1)[listing.having(Verdict.ACCEPTED)]
    near = int(overlapping(onsets_s - _NEAR_S, onsets_s + _NEAR_S, seizures).sum())
    yield Paragraph(
        f"Presses: {len(presses):,}. Within {spoken_duration(_NEAR_S)} of an accepted seizure: "
        f"{near:,}.{_first_of(len(presses), _MOST_ROWS)}"
    )
    rows = [
        (clock.day_and_time(press.onset_s), _words(press), _found_near(account, press.onset_s))
        for press in presses[:_MOST_ROWS]
    ]
    yield Table(rows, (17, 28, 61), ("Time", "Mark", f"Within {spoken_duration(_NEAR_S)}"))


def agreement(account: Account) -> Iterator[Block]:
    yield Heading("Agreement with the clinicians' marks")
    snapshot, listing = account.snapshot, account.snapshot.listing
    if not snapshot.seizures:
        yield Paragraph(
            "No mark names a seizure, so there is nothing to compare the detector with."
        )
        return
    if not (snapshot.analysis and snapshot.is_analysed):
        yield Paragraph("The detector has given no full result to compare with the marks.")
        return
    events = snapshot.analysis.scores.events_at(snapshot.analysis.thresholds)
    targets = as_targets(snapshot.seizures)
    unmarked = int((~overlapping(events.onsets_s, events.ends_s, targets)).sum())
    added = int((listing.having(Verdict.ACCEPTED) & ~listing.marked).sum())
    more = f" Of the accepted seizures, nobody had marked {added:,}." if added else ""
    yield Paragraph(
        f"The detector found {listing.seizures_found:,} of "
        f"{counted(listing.seizures_marked, 'marked seizure')}, and {counted(unmarked, 'event')} "
        f"where none was marked.{more}"
        f"{_first_of(len(targets), _MOST_ROWS)}"
    )
    rows = []
    for (start_s, stop_s), target in zip(snapshot.seizures[:_MOST_ROWS], targets, strict=False):
        met_s = events.onsets_s[overlapping(events.onsets_s, events.ends_s, target)]
        verdicts = [_name(account, place) for place in _gravest_first(account, tuple(target))]
        rows.append(
            (
                account.recording.clock.day_and_time(start_s),
                spoken_duration(stop_s - start_s) if stop_s > start_s else "–",
                f"Found, {_offset(met_s[0] - start_s, 'the mark')}"
                if len(met_s)
                else "Missed"
                if within(tuple(target), account.analysed)
                else "Not analysed",
                listed(verdicts, _MOST_NEAR),
            )
        )
    yield Table(rows, (17, 13, 38, 38), ("Marked at", "Duration", "Detector", "Review"))


def clinicians_marks(account: Account) -> Iterator[Block]:
    """But for button presses. Those with the same words share a row."""
    onsets_s = defaultdict(list)
    for mark in sorted(account.snapshot.marks):
        if not is_button_press(mark.text):
            onsets_s[_words(mark)].append(mark.onset_s)
    if onsets_s:
        yield Heading("The clinicians' marks")
        if len(onsets_s) > _MOST_TEXTS:
            yield Paragraph(
                f"Different texts: {len(onsets_s):,}.{_first_of(len(onsets_s), _MOST_TEXTS)}"
            )
        when = account.recording.clock.day_and_time
        rows = [
            (text, f"{len(times_s):,}", listed([when(t) for t in times_s], 3))
            for text, times_s in list(onsets_s.items())[:_MOST_TEXTS]
        ]
        yield Table(rows, (45, 8, 53), ("Mark", "Count", "At"))


def _found_near(account: Account, time_s: float) -> str:
    around, listing = (time_s - _NEAR_S, time_s + _NEAR_S), account.snapshot.listing
    places = _gravest_first(account, around)
    lines = [
        f"{_name(account, place)}, {_offset(listing.onsets_s[place] - time_s, 'the press')}"
        for place in places[:_MOST_NEAR]
    ]
    if len(places) > _MOST_NEAR:
        lines.append(f"and {len(places) - _MOST_NEAR} more")
    if not within((time_s - 1, time_s + 1), account.recorded):
        lines.append("Nothing was being recorded at the press.")
    elif not within((time_s - 1, time_s + 1), account.examined):
        lines.append("The EEG at the press was not examined.")
    elif not places:
        examined_s = total_s(within(around, account.examined))
        is_whole = examined_s > 2 * _NEAR_S - 1
        lines.append(
            "No event." if is_whole else f"No event in the {spoken_duration(examined_s)} examined."
        )
    return "\n".join(lines)


def _gravest_first(account: Account, stretch: Stretch) -> list[int]:
    listing, middle_s = account.snapshot.listing, sum(stretch) / 2
    return sorted(
        listing.between(*stretch),
        key=lambda i: (_GRAVITY[listing[i].verdict], abs(listing.onsets_s[i] - middle_s)),
    )


def _name(account: Account, place: int) -> str:
    if entry := account.entries.get(place):
        return entry.title
    finding = account.snapshot.listing[place]
    return f"{finding.status.capitalize()} event{f' ({finding.reason})' if finding.reason else ''}"


def _offset(by_s: float, what: str) -> str:
    if not round(by_s):
        return f"from {what} on"
    return f"from {spoken_duration(abs(round(by_s)))} {'after' if by_s > 0 else 'before'} {what}"


def _words(mark: Mark) -> str:
    return shortened(mark.text, _LONGEST_TEXT)


def _first_of(count: int, most: int) -> str:
    return f" The first {most} are listed." if count > most else ""
