"""The main workflow: open a recording, detect seizures, give verdicts and save them."""

import threading
from contextlib import suppress
from functools import partial

import mne
import pyedflib
import pytest
from PySide6.QtCore import QPoint

from reviewer import open_recording
from reviewer.colours import THEMES
from reviewer.detection import detector
from reviewer.report.data import ReportData
from reviewer.review.review import Review
from reviewer.ui.overview.trend_lanes import TRENDS
from reviewer.ui.state.analyses import Stage
from tests.benchmarks.long_recording import write_long
from tests.edf_files import noise, write_edf
from tests.simulated import MARKS
from tests.ui.reader import columns_in, pixels


def saved(path):
    """Return the (onset, text) of the saved annotations, whose onsets two libraries agree on."""
    path = path.with_suffix(".annotations.edf")
    by_mne = mne.read_annotations(path)
    with pyedflib.EdfReader(str(path)) as other:
        assert sorted(other.readAnnotations()[0]) == list(by_mne.onset)
    return list(zip(by_mne.onset, by_mne.description, strict=True))


@pytest.fixture
def gate(monkeypatch):
    """A `threading.Event` that holds detection back after its first block, until it is set."""
    opened, measure = threading.Event(), detector.Detector.measure

    def held(self, prepared):
        assert prepared.block.windows[0] == 0 or opened.wait(60)
        return measure(self, prepared)

    monkeypatch.setattr(detector.Detector, "measure", held)
    yield opened
    opened.set()


def test_the_first_events_are_reviewed_while_the_rest_is_analysed(
    new_window, patient, patient_scores, tmp_path, monkeypatch
):
    """After the first hour and a half, a block gets through only when the test lets it."""
    path = write_long(tmp_path / "long.edf", patient, 2.5, 1)
    turns, measure = threading.Semaphore(0), detector.Detector.measure

    def held(self, prepared):
        assert prepared.block.windows[0] < 2200 or turns.acquire(timeout=60)
        return measure(self, prepared)

    monkeypatch.setattr(detector.Detector, "measure", held)
    monkeypatch.setattr(detector, "chunks", partial(detector.chunks, max_windows=256))
    reader = new_window(path)
    try:
        for _ in range(6):
            with suppress(reader.qtbot.TimeoutError):
                reader.qtbot.waitUntil(
                    lambda: reader.study.analyses.scores is not None, timeout=700
                )
            turns.release(1)
        reader.wait_for_events()
        assert reader.study.not_analysed[-1][1] == 9000
        assert ReportData(reader.study.snapshot()).is_draft
        early = len(reader.statuses)
        reader.press("N N A")
    finally:
        turns.release(100)
    reader.wait(lambda: reader.study.analyses.stage is Stage.DONE)
    assert (reader.statuses.count("accepted"), reader.study.not_analysed) == (1, [])
    assert len(reader.statuses) > early > 3


def test_open_detect_give_verdicts_save_and_open_again(new_window, patient, patient_scores):
    before = patient.read_bytes()
    reader = new_window(patient).wait_for_events()
    assert reader.column().count("Detected") == 3
    reader.press("N A R U Ctrl+S")
    first, second, third = (event.onset_s for event in patient_scores.events())
    assert [
        (onset_s, text.split()[:2]) for onset_s, text in saved(patient) if text.endswith("ch")
    ] == [
        (first, ["accepted", "seizure"]),
        (second, ["rejected", "detection"]),
        (third, ["unsure", "detection"]),
    ]
    assert {(mark.onset_s, mark.text) for mark in MARKS} <= set(saved(patient))
    assert reader.side.events.reviewed_label.text() == "3 of 4 reviewed"
    reader.window.close()
    again = new_window(patient).wait_for_events()
    assert again.statuses == ["accepted", "rejected", "unsure", "unreviewed"]
    assert patient.read_bytes() == before


def test_a_verdict_is_on_disk_when_the_key_is_released(reader, patient):
    reader.press("N A")
    review = Review(open_recording(patient))
    review.load()
    assert [finding.status for finding in review.trail.saved_findings] == ["accepted"]


def test_marks_are_red_and_events_green_at_their_own_seconds(reader, patient_scores):
    reader.choose(reader.bar.boxes["length_s"], "60 s page")
    reader.page.go_to(90)
    layout, event = reader.traces.page_layout, patient_scores.events()[0]
    for colour, lane, edges_s in (
        (THEMES["Light"].mark, layout.marks_lane, (100, 140)),
        (THEMES["Light"].event, layout.events_lane, (event.onset_s, event.end_s)),
    ):
        xs = columns_in(colour, reader.traces, lane)
        assert (xs[0], xs[-1]) == pytest.approx(
            [layout.axis.x(time_s) for time_s in edges_s], abs=2
        )


def test_pages_turn_and_trends_fill_in_while_detection_runs(new_window, patient, gate):
    reader = new_window(patient)
    reader.wait(lambda: reader.study.analyses.share_done > 0)
    reader.press("Right Right")
    assert (reader.page.start_s, reader.window.status.bar.isVisible()) == (20, True)
    box = reader.overview.lane_boxes()[TRENDS["Spectrogram"][0]]
    is_filled = pixels(reader.overview, box).mean(axis=(0, 2)) < 150
    assert is_filled.mean() == pytest.approx(0.5, abs=0.02)
    gate.set()
    reader.wait_for_events()
    assert (pixels(reader.overview, box).mean(axis=(0, 2)) < 150).mean() > 0.98


def test_a_cancelled_run_never_looks_like_no_seizure_and_can_be_started_again(
    new_window, patient, gate
):
    reader = new_window(patient)
    reader.wait(lambda: reader.study.analyses.stage is Stage.RUNNING)
    reader.click(reader.window.status.button)
    assert "Not analysed" in reader.window.status.label.text()
    reader.press("Ctrl+S")
    assert (0, "not analysed") in saved(patient)
    gate.set()
    reader.click(reader.window.status.button)
    assert reader.wait_for_events().column().count("Detected") == 3


def test_opening_another_file_during_detection_is_clean(new_window, patient, gate, tmp_path):
    threads = set(threading.enumerate())
    reader = new_window(patient)
    reader.wait(lambda: reader.study.analyses.share_done > 0)
    reader.window.open(write_edf(tmp_path / "quiet.edf", noise(30), 30))
    gate.set()
    reader.wait(lambda: reader.study.analyses.scores and set(threading.enumerate()) <= threads)
    assert (reader.column(), "expect" in reader.notice) == ([], False)
    reader.press("Ctrl+S")
    assert saved(tmp_path / "quiet.edf") == []


def test_a_file_that_is_not_edf_gets_one_sentence_and_the_open_study_stays(reader, tmp_path):
    (tmp_path / "letter.edf").write_text("Dear colleague")
    reader.window.notices.clear()
    reader.window.open(tmp_path / "letter.edf")
    assert reader.notice == "letter.edf is not an EDF or BDF file."
    assert len(reader.statuses) == 4


def test_a_recording_that_cannot_be_scored_can_still_be_read_and_marked(new_window, tmp_path):
    reader = new_window(
        write_edf(tmp_path / "a.edf", noise(30, labels="Pz-Oz"), 30), model="hirpara"
    )
    reader.wait(lambda: "give none of" in reader.notice)
    assert reader.bar.montage.currentText() == "As recorded"
    reader.press("D")
    reader.drag(reader.traces, reader.on_page(2, 0), reader.on_page(6, 0) + QPoint(0, 9))
    assert reader.statuses == ["accepted"]


def test_saving_keeps_a_file_of_that_name_from_another_program(reader, patient):
    theirs = write_edf(
        patient.with_suffix(".annotations.edf"), [], 1, stamps=[0], lists={0: b"+1\x14sz\x14\0"}
    )
    reader.press("Ctrl+S")
    assert "marks from another program" in reader.notice
    assert list(mne.read_annotations(theirs).description) == ["sz"]
