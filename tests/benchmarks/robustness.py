"""The default recipe under hard conditions, on unseen people. docs/model-card.md has the command.

A seizure is found if an event overlaps it: there is no grace.
"""

from collections import defaultdict
from dataclasses import replace
from itertools import cycle, islice

import numpy as np

from reviewer import Mark, ReviewerError
from reviewer.learning.mixing import RederivedRecording, can_derive
from reviewer.learning.splicing import (
    SplicedRecording,
    background_pieces,
    pieces_of,
    splice_recording,
)
from reviewer.learning.tally import szcore_counts
from reviewer.recording.electrodes import Lead
from reviewer.recording.timeline import overlapping
from tests.benchmarks.unseen import unseen_people

LONG_S = 1200
MONTAGES = {
    "1 channel": "F7-T7",
    "2 channels": "F7-T7 F8-T8",
    "4 channels": "F7-T7 T7-P7 F8-T8 T8-P8",
    "8 channels": "Fp1-F7 F7-T7 T7-P7 F3-C3 Fp2-F8 F8-T8 T8-P8 F4-C4",
}


def events_of(unseen, recording):
    try:
        return [(event.onset_s, event.end_s) for event in unseen.score(recording).events()]
    except ReviewerError:
        return []


def share_found(unseen, recording):
    onsets_s, ends_s = np.array([(mark.onset_s, mark.end_s) for mark in recording.marks]).T
    return overlapping(onsets_s, ends_s, events_of(unseen, recording)).mean()


def seizure_pieces(unseen, stretch):
    return list(pieces_of(unseen.recording, stretch, Mark(0, 0, "seizure")))


def amid(unseen, pieces, side_s, random):
    """With just that much of the person's background on either side."""
    sides = []
    for _ in range(2):
        *whole, last = background_pieces(unseen.recording, unseen.labels, side_s, random)
        rest_s = max(1.0, side_s - sum(piece.duration_s for piece in whole))
        sides.append([*whole, replace(last, duration_s=rest_s)])
    return SplicedRecording(unseen.recording, [*sides[0], *pieces, *sides[1]])


def share_flagged(unseen, recording):
    (mark,) = recording.marks
    events = np.clip(events_of(unseen, recording), mark.onset_s, mark.end_s).reshape(-1, 2)
    return np.diff(events).sum() / mark.duration_s


def clips(unseen):
    random = unseen.random()
    return np.mean(
        [
            share_found(unseen, amid(unseen, seizure_pieces(unseen, (a, b)), b - a, random))
            for a, b in unseen.labels.seizures
        ]
    )


def long_seizure(unseen):
    """The person's longest, once and then repeated, with half an hour on either side."""
    start_s, stop_s = max(unseen.labels.seizures, key=lambda each: each[1] - each[0])
    pieces = seizure_pieces(unseen, (start_s, stop_s))
    repeated = islice(cycle(pieces), len(pieces) * round(LONG_S / (stop_s - start_s)))
    return [
        share_flagged(unseen, amid(unseen, list(each), 1800, unseen.random()))
        for each in (pieces, repeated)
    ]


def variants(recording):
    yield "As recorded", recording
    for name, channels in MONTAGES.items():
        leads = [Lead(*channel.split("-")) for channel in channels.split()]
        if can_derive(recording.signals, leads):
            yield name, RederivedRecording(recording, leads)
    own = [signal.lead for signal in recording.signals if signal.lead]
    for rate_hz in (100, 2048):
        yield f"{rate_hz:,} Hz", RederivedRecording(recording, own, rate_hz)


def main():
    people = unseen_people(__doc__)
    patients = [each for each in people if each.labels.seizures]

    def mean(values):
        own = defaultdict(list)
        for patient, value in zip(patients, values, strict=True):
            own[patient.person].append(value)
        return f"{np.mean([np.mean(each) for each in own.values()]):.0%}"

    print(f"Clips that are one third seizure: {mean(map(clips, patients))} found", flush=True)
    once, repeated = zip(*map(long_seizure, patients), strict=True)
    print(f"The longest seizure: {mean(once)} of its time flagged; ", end="")
    print(f"repeated for {LONG_S // 60} min: {mean(repeated)}", flush=True)

    found, alarms = defaultdict(list), defaultdict(lambda: np.zeros(2))
    for each in patients:
        for name, recording in variants(
            splice_recording(each.recording, each.labels, each.random())[0]
        ):
            found[name].append(share_found(each, recording))
    for each in people:
        if not each.labels.seizures and len(forms := dict(variants(each.recording))) == len(found):
            for name, recording in forms.items():
                false = szcore_counts([], events_of(each, recording), recording.duration_s)["false"]
                alarms[name] += (false, recording.recorded_s / 3600)
    for name, (false, hours) in alarms.items():
        print(f"{name}: {mean(found[name])} found; {false:g} alarms in {hours:.1f} seizure-free h")


if __name__ == "__main__":
    main()
