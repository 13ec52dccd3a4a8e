"""The window shows what is in doubt about a recording, and lets the reviewer settle it."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QDialogButtonBox

from reviewer import Mark, open_recording
from reviewer.recording.plausibility import SIDES_UNKNOWN
from reviewer.report.data import ReportData
from reviewer.settings import read_settings
from reviewer.ui.overview.trend_lanes import QUALITY
from reviewer.ui.panels.status_bars import Banner
from tests.edf_files import noise, sine, write_edf
from tests.reports import said
from tests.simulated import write_patient


def press_ok(reader, dialog):
    reader.click(dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.Ok))
    reader.look_at(reader.window)


def test_a_mark_to_check_is_listed_as_an_event_that_one_key_decides(new_window, tmp_path):
    marks = [Mark(30, 0, "?sz <b>"), Mark(90, 10, "odd, seizure-like"), Mark(150, 0, "lunch")]
    reader = new_window(write_patient(tmp_path / "a.edf", 0, marks, [], 180)).wait_for_events()
    assert "2 marks to check" in reader.notice
    assert reader.column().count("Mark to check") == 2
    assert "Draft: the clinicians left 2 marks to check" in said(
        ReportData(reader.study.snapshot())
    )
    reader.press("N")
    assert "marked '?sz <b>'" in reader.side.details.title.text()
    reader.press("R")
    assert ReportData(reader.study.snapshot()).is_draft
    reader.press("A")
    report_data = ReportData(reader.study.snapshot())
    assert (reader.statuses, report_data.is_draft) == (["rejected", "accepted"], False)


def test_all_marks_of_one_text_are_decided_together(new_window, tmp_path):
    marks = [Mark(30, 0, "aura"), Mark(90, 0, "aura"), Mark(150, 0, "sz?")]
    reader = new_window(write_patient(tmp_path / "a.edf", 0, marks, [], 180)).wait_for_events()
    reader.pick("meanings")
    (dialog := reader.dialog()).table.topLevelItem(0).setCheckState(0, Qt.Unchecked)
    press_ok(reader, dialog)
    assert [each.onset_s for each in reader.study.finding_list] == [150]


def test_unknown_sides_stay_on_show_until_the_channels_are_named(new_window, tmp_path):
    path = write_edf(tmp_path / "a.edf", noise(30, labels="EEG_1 EEG_2"), 30)
    reader = new_window(path)
    reader.pick("dismiss")
    assert reader.window.study_view.findChild(Banner).label.text() == SIDES_UNKNOWN
    report = said(ReportData(reader.study.snapshot()))
    assert SIDES_UNKNOWN in report
    reader.pick("read_options")
    dialog = reader.dialog()
    for row, name in enumerate(("C3", "C4")):
        dialog.labels.item(row, 1).setText(name)
    dialog.zone.setCurrentText("Europe/Berlin")
    press_ok(reader, dialog)
    assert reader.window.study_view.findChild(Banner) is None
    assert [signal.label for signal in open_recording(path).signals] == ["C3", "C4"]
    assert read_settings().time_zone == "Europe/Berlin"
    assert "gave 2 channels another name" in said(ReportData(reader.study.snapshot()))


def test_a_bipolar_file_is_offered_no_average(new_window, tmp_path):
    signals = noise(30, labels="Fp1-F7 F7-T3 T3-T5 T5-O1 Fp2-F8 F8-T4 T4-T6 T6-O2")
    box = new_window(write_edf(tmp_path / "a.edf", signals, 30)).bar.montage
    assert box.findText("Average") == -1
    assert box.findText("Longitudinal bipolar") == 0


def test_the_lane_of_poor_signal_says_which_channels_and_why(new_window, tmp_path):
    signals = noise(120, labels="C3-P3 C4-P4 Fz-Cz")
    signals[1].digital[60 * 256 :] = sine("", 50, 400, 60).digital
    reader = new_window(write_edf(tmp_path / "a.edf", signals, 120))
    reader.wait(lambda: reader.study.analyses.scores)
    overview = reader.overview
    for time_s, is_poor in ((90, True), (30, False)):
        point = QPoint(
            round(overview.axis.x(time_s)), round(overview.lane_boxes()[QUALITY].center().y())
        )
        overview.setToolTip("")
        reader.qtbot.mouseMove(overview, point)
        reader.wait(overview.toolTip)
        assert ("Mains hum: C4-P4." in overview.toolTip()) == is_poor
