"""The page of traces: its conventions, navigation, montages and caliper."""

import re

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QDialogButtonBox

from reviewer.colours import THEMES
from reviewer.recording.traces import Filters
from tests.edf_files import Stored, noise, sine, write_edf
from tests.ui.reader import pixels


def names(reader):
    return [row.derivation.name for row in reader.traces.page_layout.rows]


def trace_ys(reader, side):
    """Return the y of each row of pixels that has the colour of one side's traces."""
    area = reader.traces.page_layout.traces.adjusted(0, 0, -20, 0)
    red, _, blue = np.moveaxis(pixels(reader.traces, area), 2, 0)
    tinge = blue - red if side == "left" else red - blue
    return np.flatnonzero((tinge > 25).any(axis=1)) + area.top()


def test_a_study_opens_in_the_reading_conventions(reader):
    shown = [box.currentText() for box in (reader.bar.montage, *reader.bar.boxes.values())]
    assert shown[:6] == [
        "Longitudinal bipolar",
        "7 µV/mm",
        "10 s page",
        "HP 1 Hz",
        "LP 70 Hz",
        "Notch off",
    ]
    assert names(reader)[::4] == ["Fp1-F7", "Fp2-F8", "Fp1-F3", "Fp2-F4", "Fz-Cz"]
    assert names(reader)[-1] == "ECG"


def test_negative_is_up_at_the_stated_scale_and_the_sides_differ_in_colour(new_window, tmp_path):
    pulse = np.zeros(20 * 256)
    pulse[1280:1400] = -700
    reader = new_window(
        write_edf(tmp_path / "a.edf", [Stored("C3-P3", pulse), Stored("C4-P4", -pulse)], 20)
    )
    reader.page.change_settings(filters=Filters(None, None))
    layout = reader.traces.page_layout
    left, right = trace_ys(reader, "left"), trace_ys(reader, "right")
    ten_mm = 10 * layout.px_per_mm
    assert (left[0], left[-1]) == pytest.approx(
        (layout.rows[0].y - ten_mm, layout.rows[0].y), abs=2
    )
    assert (right[0], right[-1]) == pytest.approx(
        (layout.rows[1].y, layout.rows[1].y + ten_mm), abs=2
    )


def test_keys_wheel_and_drag_move_the_page(reader):
    for keys, start_s in (
        ("Right Right", 20),
        ("Shift+Right", 21),
        ("Left", 11),
        ("End", 590),
        ("Home", 0),
    ):
        reader.press(keys)
        assert reader.page.start_s == start_s
    reader.wheel(reader.traces, -3)
    assert reader.page.start_s == 3
    reader.drag(reader.traces, reader.on_page(10), reader.on_page(5))
    assert reader.page.start_s == pytest.approx(8, abs=0.02)


def test_sensitivity_page_length_and_filters_change_what_is_drawn(reader):
    ecg_gain = reader.traces.page_layout.rows[-1].px_per_uv
    for act in (
        lambda: reader.press("Up"),
        lambda: reader.press("-"),
        lambda: reader.wheel(reader.traces, -9, holding=Qt.ControlModifier),
        lambda: reader.choose(reader.bar.boxes["low_pass_hz"], "LP 15 Hz"),
        lambda: reader.choose(reader.bar.boxes["high_pass_hz"], "HP off"),
        lambda: reader.choose(reader.bar.boxes["notch_hz"], "Notch 50 Hz"),
    ):
        before = pixels(reader.traces)
        act()
        assert not np.array_equal(pixels(reader.traces), before)
    settings = reader.page.settings
    assert (settings.sensitivity_uv_per_mm, settings.length_s) == (5, 300)
    assert settings.filters == Filters(None, 15, 50)
    assert reader.traces.page_layout.rows[-1].px_per_uv == ecg_gain


def test_keys_work_wherever_the_focus_is_but_in_a_text_field(reader):
    side = reader.side
    widgets = (
        side.events.table,
        side.events.filter,
        reader.bar.montage,
        *side.sliders.sliders.values(),
    )
    for turns, widget in enumerate(widgets, start=1):
        widget.setFocus()
        reader.press("Right")
        assert reader.page.start_s == 10 * turns
    reader.press("N T")
    reader.type("a run")
    assert (side.details.note.text(), reader.study.finding_list.reviewed) == ("a run", 0)


def test_automatic_paging_stops_at_the_end(reader):
    reader.page.go_to(560)
    reader.choose(reader.bar.speed, "8 pages/s")
    reader.press("Space")
    assert reader.window.menus.named["paging"].isChecked()
    reader.wait(lambda: not reader.page.paging)
    assert reader.page.start_s == 590


def test_go_to_a_time_however_it_is_typed(reader):
    for typed, time_s in {"21:25:30": 330, "212531": 331, "21.22": 120, "2123": 180}.items():
        reader.press("G")
        dialog = reader.dialog()
        for wrong in ("23:00", "21:61", "21", "soon"):
            reader.type(wrong)
            assert not dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.Ok).isEnabled()
            dialog.time.selectAll()
        reader.type(typed)
        reader.press("Return")
        assert reader.page.cursor_s == time_s
        reader.look_at(reader.window)


def test_a_gap_is_drawn_as_one_and_paging_skips_it(new_window, tmp_path):
    reader = new_window(
        write_edf(tmp_path / "a.edf", noise(40), 40, stamps=[*range(15), *range(900, 925)])
    )
    reader.press("Right")
    layout = reader.traces.page_layout
    recorded, gap = (
        layout.axis.box(part, layout.traces.top(), 200) for part in ((11, 14), (16, 19))
    )
    assert np.ptp(pixels(reader.traces, recorded), axis=2).max() > 60
    assert np.ptp(pixels(reader.traces, gap), axis=2).max() < 25
    reader.press("Right")
    assert reader.page.start_s == 898


def test_the_caliper_measures_duration_amplitude_and_frequency(new_window, tmp_path):
    reader = new_window(write_edf(tmp_path / "a.edf", [sine("C3-P3", 6, 40, 20)], 20))
    reader.press("C")
    rise = QPoint(0, round(10 * reader.traces.page_layout.px_per_mm))
    reader.drag(reader.traces, reader.on_page(2, 0), reader.on_page(3.25, 0) - rise)
    between, own = reader.traces.gesture.reading()
    numbers = re.fullmatch(r"(.+) s, (.+) Hz, (.+) µV", between).groups()
    assert list(map(float, numbers)) == pytest.approx([1.25, 0.8, 70], rel=0.02)
    assert own == "C3-P3: 79 µV peak to peak, dominant frequency 6.0 Hz"
    reader.press("Esc")
    assert reader.traces.gesture is None


@pytest.mark.parametrize(
    ("montage", "first"),
    [
        ("Transverse bipolar", "F7-Fp1"),
        ("Referential to Cz", "Fp1-Cz"),
        ("Average", "Fp1-avg"),
        ("As recorded", "EEG Fp1-REF"),
    ],
)
def test_each_montage_starts_with_its_first_derivation(reader, montage, first):
    reader.choose(reader.bar.montage, montage)
    assert names(reader)[0] == first


def test_a_custom_montage_is_checked_saved_offered_again_and_deleted(reader, new_window, tmp_path):
    reader.pick("own_montage")
    dialog = reader.dialog()
    reader.type("Temporal")
    dialog.text.setPlainText("f7 - t3, T3-X9")
    assert "T3-X9 is not an electrode" in dialog.remark.text()
    dialog.text.setPlainText("f7 - t3, T3-avg\nT1-T2")
    assert "lacks T1-T2" in dialog.remark.text()
    reader.click(dialog.buttons.button(QDialogButtonBox.Save))
    assert names(reader) == ["F7-T7", "T7-avg", "T1-T2", "ECG"]
    other = new_window(write_edf(tmp_path / "other.edf", noise(12), 12))
    other.choose(other.bar.montage, "Temporal")
    other.pick("own_montage")
    other.click(other.dialog().delete)
    assert (other.bar.montage.findText("Temporal"), names(other)[0]) == (-1, "Fp1-F7")


def test_more_rows_than_fit_can_be_scrolled_to(new_window, tmp_path):
    labels = " ".join(f"EEG{number}" for number in range(100, 180))
    reader = new_window(write_edf(tmp_path / "a.edf", noise(12, labels=labels), 12))
    reader.traces.scroll_bar.setValue(10_000)
    layout = reader.traces.page_layout
    reader.wait(reader.traces.scroll_bar.isVisible)
    assert layout.traces.top() < layout.rows[-1].y < layout.traces.bottom()


def test_the_themes_differ_and_the_choice_is_remembered(reader, new_window):
    reader.pick("Dark")
    assert np.median(pixels(reader.traces)) < 60
    assert new_window().window.menus.named["Dark"].isChecked()
    assert THEMES["Dark"].paper == reader.traces.palette().base().color().name()
