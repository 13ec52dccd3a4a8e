"""The spectra panel shows the stretch that the user chose last."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QApplication

from reviewer.colours import THEMES
from reviewer.ui.drawing import apply_theme
from tests.edf_files import Stored, sine, write_edf
from tests.ui.reader import pixels


def shown(reader):
    """Wait for the spectra panel to finish, and return its summary, or None if it failed."""
    reader.wait(lambda: "Calculating" not in reader.spectra.caption.text())
    return reader.spectra.summary


def test_the_panel_follows_the_page_an_event_a_mark_and_a_picked_stretch(reader):
    panel = reader.spectra
    reader.press("F")
    assert shown(reader).stretch == (0, 10)
    # The scroll bar reaches the rows that the panel covers.
    assert reader.traces.scroll_bar.height() == reader.traces.height()
    reader.click_row(0)
    assert shown(reader).stretch == (25, 35)
    assert panel.caption.text().startswith("Mark “<b>x</b> & y”")
    assert panel.caption.textFormat() == Qt.PlainText
    reader.press("N")
    assert shown(reader).stretch == (reader.selection.only.onset_s, reader.selection.only.end_s)
    lane = reader.traces.page_layout.marks_lane
    reader.click(reader.traces, QPoint(reader.on_page(112).x(), round(lane.center().y())))
    assert shown(reader).stretch == (100, 140)
    reader.click(panel.follow_page, QPoint(8, panel.follow_page.height() // 2))
    reader.press("Right")
    assert shown(reader).stretch == reader.page.stretch

    reader.press("F Home")
    assert not panel.isVisible()
    reader.wait(lambda: reader.traces.width() == panel.width())
    reader.drag(reader.traces, reader.on_page(6), reader.on_page(2), Qt.ControlModifier)
    assert shown(reader).stretch == pytest.approx((2, 6), abs=0.02)
    assert reader.window.menus.named["spectra"].isChecked()
    assert not reader.study.review.trail.changes
    assert reader.window.minimumSizeHint().height() <= 700
    reader.press("Esc Shift+F")
    assert panel.caption.text().startswith("Selected event")
    reader.drag(reader.traces, reader.on_page(1), reader.on_page(8))
    assert shown(reader).stretch == pytest.approx((1, 8), abs=0.02)


@pytest.mark.parametrize("theme", ["Light", "Dark"])
def test_a_rhythm_is_drawn_at_its_frequency_and_a_gap_is_not_drawn(new_window, tmp_path, theme):
    signals = [sine("Fz", 10, 80, 20), sine("Cz", 40, 20, 20), Stored("Pz", np.zeros(20 * 256))]
    path = write_edf(tmp_path / "a.edf", signals, 20, stamps=[*range(5), *range(60, 75)])
    reader = new_window(path)
    apply_theme(theme)
    reader.press("F")
    panel = reader.spectra
    shown(reader)
    assert panel.caption.text().endswith(
        "5 s of it was not recorded. Flat channels are left out: Pz."
    )
    for channel, hz in (("Fz", 10), ("Cz", 40)):
        reader.choose(panel.channel, channel)
        QApplication.processEvents()
        picture = pixels(panel.morlet.view, panel.morlet.item.vb.sceneBoundingRect()).sum(axis=2)
        column = picture[2:-2, picture.shape[1] // 4]
        brightest = np.flatnonzero(column == column.max()).mean() + 2
        assert 50.5 - 50 * brightest / len(picture) == pytest.approx(hz, abs=1)
    paper = QColor(THEMES[theme].paper).getRgb()[:3]
    gap = pixels(panel.morlet.view, panel.morlet.item.vb.sceneBoundingRect())[5:-5, -60:-5]
    assert 0.7 < (gap == paper).all(axis=2).mean() < 0.95  # The rest is hatching.
    reader.page.go_to(20)
    assert shown(reader) is None
    assert panel.caption.text().endswith("Nothing was recorded in this stretch.")
