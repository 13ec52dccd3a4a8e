"""Coverage-guided fuzzing of the parsers. docs/architecture.md has the command.

Any input must give a result that can be written out again, or a `ReviewerError`.
"""

import math
import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(
    include=["reviewer.recording", "reviewer.marks", "reviewer.review"]
):
    from reviewer import ReviewerError, open_recording
    from reviewer.marks.lists import read_list
    from reviewer.marks.seizures import marked_seizures
    from reviewer.recording.edf.annotation_lists import count_marks, format_mark, parse_marks
    from reviewer.review import edits
    from reviewer.review.annotations import Annotations
    from reviewer.review.imports import plan_import
    from reviewer.review.outputs import write_output
    from tests.reviews import GAPLESS

from tests.edf_files import noise, write_edf
from tests.lists import lasting
from tests.vendor_files import persyst

LISTS = b"+1\x152.5\x14sz onset\x14\0-3,5\x14a\x14\xe9\x14\0"
TABLES = (
    "onset\tduration\teventType\tdateTime\trecordingDuration\n1.5\t2\tsz\t2026-03-01 21:05:00\t9",
    "Log\nDate;Start;End;Note;Patient\n1.3.26;9:05 PM;21.06.00,5;sz;a\nDay 2;1:00;1:01;x;b",
    'time (mm:ss),length\n1:30,"1 min 2,5 s"',
    "channel,start_time,stop_time,label\nTERM,1,2,seiz",
    "version = tse_v1.0.0\n1.0 2.0 seiz 1.0",
    "File name: a.edf\nRegistration start time: 21.04.00\nSeizure start time: 21.05.00\n"
    "Seizure End Time: 70 seconds",
)


def check(marks):
    for mark in marks:
        assert math.isfinite(mark.end_s)
        assert mark.duration_s >= 0
        assert not mark.text or len(list(parse_marks(format_mark(mark, 0), 0))) == 1
    marked_seizures(marks)


def header(folder):
    path = write_edf(
        folder / "a.edf", noise(3, 4, labels="Cz ECG"), 3, stamps=[0, 1, 9], lists={1: LISTS}
    )
    return [path.read_bytes()], lambda raw: _recording(path, raw)


def layout(folder):
    path = persyst(folder, pause_s=9)
    return [path.read_bytes()], lambda raw: _recording(path, raw)


def _recording(path, raw):
    path.write_bytes(raw)
    recording = open_recording(path)
    assert recording.fingerprint
    check(recording.marks)
    usable = [signal for signal in recording.signals if signal.usable]
    samples = recording.read(usable, recording.segments[-1], 100, 0, 50)
    assert abs(samples).max(initial=0) < math.inf


def annotations(folder):
    def attempt(raw):
        check(marks := list(parse_marks(raw, 0.25)))
        assert count_marks(raw) >= len(marks)

    return [LISTS], attempt


def lists(folder):
    recording, path = lasting(folder / "a.edf", 30), folder / "list.csv"
    write_output(path, recording, Annotations((), edits.draw(GAPLESS, 1, 2).after))
    seeds = [path.read_bytes(), persyst(folder, 9).read_bytes(), *map(str.encode, TABLES)]

    def attempt(raw):
        path.write_bytes(raw)
        check(plan_import(read_list(path, recording), (), ()).marks)

    return seeds, attempt


def main():
    """The arguments are a target, a folder for its inputs, and libFuzzer's own."""
    target = {each.__name__: each for each in (header, layout, annotations, lists)}[sys.argv.pop(1)]
    (corpus := Path(sys.argv[1])).mkdir(parents=True, exist_ok=True)
    seeds, attempt = target(Path(tempfile.mkdtemp()))
    for number, seed in enumerate(seeds):
        (corpus / f"seed-{number}").write_bytes(seed)

    def one_input(raw):
        with suppress(ReviewerError):
            attempt(raw)

    warnings.simplefilter("error", RuntimeWarning)
    atheris.Setup(sys.argv, one_input)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
