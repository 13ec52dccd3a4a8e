"""The main window: recent files, stored settings, second windows and the help on keys."""

import csv
import gc
import re
from pathlib import Path

from PySide6.QtCore import QEvent, QMimeData, QPoint, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QPushButton, QSplitter

from reviewer.detection.detector import Detector
from reviewer.settings import change_settings, read_settings
from reviewer.storage import data_folder


def test_the_empty_window_offers_recent_files_and_takes_a_drop(new_window, patient):
    reader = new_window()
    assert not reader.window.menus.named["accept"].isEnabled()
    files = QMimeData()
    files.setUrls([QUrl.fromLocalFile(str(patient))])
    for kind in (QDragEnterEvent, QDropEvent):
        QApplication.sendEvent(
            reader.window, kind(QPoint(9, 9), Qt.CopyAction, files, Qt.LeftButton, Qt.NoModifier)
        )
    assert reader.window.windowTitle().startswith("patient.edf")
    reader.wait(lambda: "simulated" in reader.notice)
    reader.press("Ctrl+W")
    assert reader.window.study_view is None
    (link,) = (
        each
        for each in reader.window.findChildren(QPushButton)
        if each.text().endswith("patient.edf")
    )
    reader.click(link)
    assert reader.study.recording.path == patient
    reader.window.menus.recent.popup(QPoint())
    assert [action.text() for action in reader.window.menus.recent.actions()] == [str(patient)]
    reader.window.menus.recent.close()


def test_a_study_opens_where_it_was_left_with_its_scores_from_the_cache(
    reader, new_window, patient, monkeypatch
):
    reader.press("Right Right Down Ctrl+M ]")
    left = (reader.page.start_s, reader.page.settings, reader.study.thresholds)
    reader.window.close()
    monkeypatch.setattr(Detector, "measure", None)
    again = new_window(patient)
    again.wait(lambda: again.study.analyses.scores or again.study.analyses.failure)
    assert again.study.analyses.failure == ""
    assert (again.page.start_s, again.page.settings, again.study.thresholds) == left
    assert again.page.seen == [(0, 30)]


def test_the_layout_is_remembered(reader, new_window, patient):
    for splitter in reader.window.findChildren(QSplitter):
        handle = splitter.handle(1)
        reader.drag(handle, handle.rect().center(), handle.rect().center() - QPoint(60, 60))
    sizes = (reader.side.width(), reader.overview.height())
    assert sizes == (read_settings().side_width_px, read_settings().overview_height_px)
    reader.window.close()
    again = new_window(patient).wait_for_events()
    assert (again.side.width(), again.overview.height()) == sizes


def test_the_window_fits_a_small_laptop(reader):
    needed = reader.window.minimumSizeHint()
    assert (needed.width() <= 1366, needed.height() <= 700) == (True, True)


def test_a_second_window_cannot_overwrite_the_first_ones_verdicts(reader, new_window, patient):
    second = new_window(patient).wait_for_events()
    assert "another window" in second.notice
    reader.look_at(reader.window)
    reader.press("N A")
    second.look_at(second.window)
    second.press("N R")
    assert second.statuses[0] == "unreviewed"
    second.press("Ctrl+S")
    assert b"accepted seizure" in patient.with_suffix(".annotations.edf").read_bytes()
    for each in (reader, second):
        each.window.close()
    assert new_window(patient).statuses == ["accepted"]


def test_the_help_sheet_lists_every_key_and_no_key_has_two_meanings(reader):
    reader.press("F1")
    table = reader.dialog().table
    sheet = {
        table.topLevelItem(row).text(0): table.topLevelItem(row).text(1)
        for row in range(table.topLevelItemCount())
    }
    assert (sheet["A"], sheet["Space"], sheet["Ctrl+S"]) == (
        "Accept",
        "Automatic paging",
        "Save annotations",
    )
    keys = [
        key.toString()
        for action in reader.window.menus.named.values()
        for key in action.shortcuts()
    ]
    assert sorted(keys) == sorted(set(keys))
    assert set(keys) <= {key for line in sheet for key in line.split(" or ")}


def test_save_as_writes_the_chosen_format_with_or_without_rejected_events(
    reader, tmp_path, monkeypatch
):
    monkeypatch.setattr(
        QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "out"), "Spreadsheet (*.csv)")
    )
    reader.press("N A R")
    reader.pick("save_rejected")
    reader.press("Ctrl+Shift+S")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as file:
        assert [row["verdict"] for row in csv.DictReader(file) if row["verdict"]] == [
            "accepted",
            "unreviewed",
        ]


def test_settings_from_a_newer_version_are_named_and_left_alone(new_window):
    newer = '{"format": "aeeg-reviewer settings", "version": 9}'
    data_folder().mkdir(parents=True)
    (data_folder() / "settings.json").write_text(newer)
    change_settings(theme="Dark")
    assert "settings.json is a settings file from a newer" in new_window().notice
    assert (data_folder() / "settings.json").read_text() == newer


def test_one_window_serves_study_after_study(reader, patient):
    for count in (1, 2, 3):
        reader.window.open(patient)
        QApplication.sendPostedEvents(None, QEvent.DeferredDelete)
        gc.collect()
        reader.wait_for_events().press("C Space Space Home" + " N" * count)
        (accept,) = (
            each for each in reader.side.findChildren(QPushButton) if "Accept" in each.text()
        )
        reader.click(accept)
        assert reader.study.finding_list.reviewed == count
        assert all(action.text() for action in reader.window.menus.named.values())


def test_the_manual_has_every_key(reader):
    page = (Path(__file__).parents[2] / "docs" / "keys.md").read_text("utf-8")
    keys = {
        key.toString() for each in reader.window.menus.named.values() for key in each.shortcuts()
    }
    assert set(re.findall("`(.+?)`", page)) == keys | {"F7", "F8", "F9"}
