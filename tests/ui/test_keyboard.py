"""A study can be read, judged and corrected without the mouse."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu

from tests.edf_files import TEN_TWENTY, sine, write_edf
from tests.simulated import SEIZURES
from tests.ui.reader import columns_in


def choose_next(reader, box):
    assert box.view().isVisible()
    for key in (Qt.Key_Down, Qt.Key_Return):
        QTest.keyClick(box.view(), key)
    reader.look_at(reader.window)


def test_a_missed_seizure_is_drawn_across_pages(reader):
    reader.press("D O")
    assert "press I at the onset" in reader.said
    reader.press("Ctrl+Left Ctrl+Left I Right Right Ctrl+Right O")
    drawn = reader.study.finding_list[0]
    assert (drawn.onset_s, drawn.end_s, drawn.status) == (4.6, 25.2, "accepted")
    reader.press("Ctrl+Right O")  # The draw tool is off again, so O moves the end.
    assert reader.study.finding_list[0].end_s == 25.4


def test_escape_cancels_a_drawing_and_a_stretch_is_picked_the_same_way(reader):
    reader.press("D I Right Esc Shift+F O I Right O")
    assert reader.spectrum_source.picked == pytest.approx((15, 25))
    assert not reader.study.review.trail.changes


def test_a_digit_chooses_the_seizure_type_or_the_reason(reader):
    reader.press("N")
    for key, digit in (("Shift+A", "2"), ("Shift+R", "5")):
        reader.press(key)
        QTest.keyClick(reader.traces.findChildren(QMenu)[-1], digit)
        reader.look_at(reader.window)
    first, second, *_ = reader.study.finding_list
    assert (first.status, first.seizure_type) == ("accepted", "sz_foc_a")
    assert (second.status, second.reason, reader.selection.indices) == ("rejected", "muscle", [2])


def test_e_gives_an_event_the_clinicians_times(reader):
    reader.press("N Right Right I")
    assert "s earlier. Press E to use that time." in reader.side.details.title.text()
    reader.press("E")
    assert (reader.selection.only.onset_s, reader.selection.only.end_s) == SEIZURES[0]
    reader.press("N N E")
    assert reader.said == "No clinician marked a seizure there."


def test_two_accepted_parts_of_one_seizure_are_pointed_out(reader):
    reader.press("N Right S A")
    assert "touches" not in reader.said
    reader.press("A")
    assert "It touches another seizure" in reader.said


def test_montages_that_would_be_blank_are_skipped(reader):
    shown = []
    for _ in reader.page.montages:
        reader.press("Ctrl+Shift+M")
        shown.append(reader.page.settings.montage)
    assert set(reader.page.montages) - set(shown) == {"Referential to ears"}


def test_the_cursor_is_drawn_and_scrolls_the_page_at_its_edge(reader):
    reader.press("Ctrl+Right " * 27)
    assert (reader.page.start_s, reader.page.cursor_s) == pytest.approx((2, 10.4))
    x = reader.on_page(10.4).x()
    assert abs(columns_in("#2563c9", reader.traces) - x).min() <= 1


def test_enter_operates_the_control_that_has_the_focus(reader):
    reader.side.tabs.setCurrentWidget(reader.side.detector)
    reader.side.detector.presets["Strict"].setFocus()
    reader.press("Return")
    assert reader.study.thresholds.min_duration_s == 10
    reader.bar.montage.setFocus()
    reader.press("Return")
    choose_next(reader, reader.bar.montage)
    assert reader.page.settings.montage == list(reader.page.montages)[1]


def test_the_filters_have_keys(reader):
    for key, field in (("H", "high_pass_hz"), ("L", "low_pass_hz")):
        reader.press(key)
        choose_next(reader, reader.bar.boxes[field])
    filters = reader.page.settings.filters
    assert (filters.high_pass_hz, filters.low_pass_hz) == (1.6, 100)
    for notch_hz in (50, 60, None):
        reader.press("Ctrl+N")
        assert reader.page.settings.filters.notch_hz == notch_hz


def test_hum_on_a_first_page_is_named_and_one_key_filters_it(new_window, tmp_path):
    signals = [sine(label, 60, 20 * n, 20) for n, label in enumerate(TEN_TWENTY.split())]
    reader = new_window(write_edf(tmp_path / "hum.edf", signals, 20))
    reader.wait(lambda: "mains hum at 60 Hz" in reader.notice)
    reader.press("Ctrl+N Ctrl+D")
    assert reader.page.settings.filters.notch_hz == 60
    assert "mains hum" not in reader.notice
