import os
import shutil
import sys

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QFileDialog

from reviewer import open_recording
from reviewer.detection.detector import Detector
from reviewer.error_log import log_path
from reviewer.errors import ReviewerError
from reviewer.recording.open_file import OpenFile
from reviewer.review.review import Review
from reviewer.settings import recent_studies
from reviewer.ui.application import FileOpenFilter
from tests.edf_files import noise, write_edf
from tests.lists import lasting
from tests.reviews import verdicts


def rows(table):
    items = map(table.topLevelItem, range(table.topLevelItemCount()))
    return [[item.text(column) for column in range(table.columnCount())] for item in items]


def test_a_selection_opens_as_one_study_and_again_from_the_recent_ones(
    new_window, tmp_path, monkeypatch
):
    names = [
        str(write_edf(tmp_path / f"{seed}.edf", noise(20, seed=seed), 20, time=time))
        for seed, time in enumerate(("21.04.00", "21.05.00"))
    ]
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (names, ""))
    reader = new_window()
    reader.press("Ctrl+O")
    assert reader.window.windowTitle().startswith("0.edf + 1 file")
    reader.press("Ctrl+W")
    reader.window.menus.recent.aboutToShow.emit()
    reader.window.menus.recent.actions()[0].trigger()
    assert reader.study.recording.gaps == [(20, 60)]


def test_a_list_beside_the_recording_is_offered_shown_and_only_then_added(new_window, patient):
    patient.with_suffix(".csv").write_text(
        "Start;Ende;Notiz\n30,5;40;<b>Anfall</b>\n9999;;spät", "utf-8"
    )
    reader = new_window(patient)
    reader.wait(lambda: "patient.csv, beside the recording, has 2 marks to add" in reader.notice)
    before = len(reader.study.marks.all)
    reader.click(*reader.window.notices.offers)
    dialog = reader.dialog()
    reader.wait(dialog.add_button.isEnabled)
    assert "Onsets from 'Start' as time from the start, ends from 'Ende'" in dialog.summary.text()
    assert "1 of its 2 marks outside" in dialog.warnings.text()
    assert rows(dialog.table)[0][1:] == ["30.5 s", "9.5 s", "Seizure", "<b>Anfall</b>"]
    assert len(reader.study.marks.all) == before
    reader.press("Return")
    assert (30.5, 40) in reader.study.study_marks.seizures

    reader.window.open(patient)
    reader.look_at(reader.window)
    reader.wait(lambda: len(reader.study.marks.all) == before + 2)
    reader.press("Ctrl+Z")
    assert len(reader.study.marks.all) == before


def test_the_window_asks_which_day_a_clock_time_is_on(new_window, tmp_path, monkeypatch):
    (path := tmp_path / "diary.txt").write_text("Time\tEvent\n9:05 PM\tfall")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
    reader = new_window(lasting(tmp_path / "a.edf", 72).path)
    reader.press("Ctrl+I")
    dialog = reader.dialog()
    reader.wait(dialog.option_boxes["day"].isVisible)
    assert ("on 3 days" in dialog.warnings.text(), dialog.add_button.isEnabled()) == (True, False)
    reader.press("Down Down")
    reader.wait(dialog.add_button.isEnabled)
    assert rows(dialog.table)[0][0] == "Day 2 21:05:00"


def test_the_reviewer_can_change_which_marks_are_seizures(reader):
    assert reader.study.study_marks.seizures
    reader.pick("meanings")
    table = reader.dialog().table
    for index in range(table.topLevelItemCount()):
        table.topLevelItem(index).setCheckState(0, Qt.Unchecked)
    reader.press("Return")
    assert not reader.study.study_marks.seizures
    reader.pick("trail")
    assert "is not a seizure" in rows(reader.dialog().table)[0][4]


def test_an_anonymous_clip_is_saved_around_the_selected_event(reader, tmp_path, monkeypatch):
    suggested = []

    def choose(parent, title, suggestion, kinds):
        suggested.append(suggestion)
        return str(tmp_path / "talk"), kinds

    monkeypatch.setattr(QFileDialog, "getSaveFileName", choose)
    reader.press("N A P Ctrl+E")
    dialog, (finding,) = reader.dialog(), reader.selection.findings
    dialog.before.setValue(10)
    dialog.anonymous.click()
    reader.press("Return")
    reader.wait(lambda: "talk.edf" in reader.said)
    clip = open_recording(tmp_path / "talk.edf")
    (event,) = (mark for mark in clip.marks if mark.text == finding.text)
    assert (10 <= event.onset_s < 11, clip.start.year) == (True, 1985)
    assert "patient." not in suggested[0]


def test_verdicts_go_on_when_the_drive_is_gone(reader, patient, monkeypatch, tmp_path_factory):
    def gone(self, *_):
        raise ReviewerError(f"Cannot read {self.path}: input/output error.")

    with monkeypatch.context() as patch:
        patch.setattr(OpenFile, "read", gone)
        away = shutil.move(patient, tmp_path_factory.mktemp("away"))
        reader.press("N A R")
        reader.wait(lambda: "input/output error" in reader.notice)
        assert "kept on this computer" in reader.notice
    assert [status for _, status in verdicts(away)] == ["accepted", "rejected"]


def test_an_error_on_a_background_thread_is_shown_and_loses_no_verdict(
    reader, patient, monkeypatch
):
    reader.press("N A")
    monkeypatch.setattr(Detector, "measure", lambda *_, **__: 1 / 0)
    reader.study.use_model("hirpara")
    reader.wait(lambda: "did not expect (ZeroDivisionError" in reader.notice)
    assert reader.window.status.label.text().startswith("Not analysed")
    assert (reader.statuses[0], len(verdicts(patient))) == ("accepted", 1)
    assert "ZeroDivisionError" in log_path().read_text()


def test_a_file_that_the_finder_hands_over_is_opened(new_window, patient):
    reader = new_window()
    FileOpenFilter(reader.window).eventFilter(reader.window, QFileOpenEvent(str(patient)))
    assert reader.study.recording.path == patient


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere every name is Unicode")
def test_names_in_another_code_page_lose_no_verdict(new_window, patient, joint_model):
    path = patient.rename(patient.with_name(os.fsdecode(b"m\xfcller 50%25.edf")))
    (model := path.with_suffix(".model")).write_bytes(joint_model.read_bytes())
    new_window(path, model=str(model)).wait_for_events().press("N A")
    (review := Review(open_recording(path))).load()
    assert [each.status for each in review.trail.saved_findings] == ["accepted"]
    assert recent_studies() == [[path]]
