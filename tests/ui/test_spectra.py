import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

from reviewer.ui.drawing import apply_theme
from tests.edf_files import Stored, sine, write_edf
from tests.ui.reader import pixels


def shown(reader):
    reader.wait(lambda: "Working" not in reader.spectra.caption.text())
    return reader.spectra.found


def test_the_panel_follows_the_page_an_event_a_mark_and_a_picked_stretch(reader):
    panel = reader.spectra
    reader.press("F")
    assert shown(reader).stretch == (0, 10)
    assert reader.traces.scroll_bar.height() == reader.traces.height()  # For the rows it covers.
    reader.click_row(0)
    assert shown(reader).stretch == (25, 35)
    assert panel.caption.text().startswith("Mark “<b>x</b> & y”")
    assert panel.caption.textFormat() == Qt.PlainText
    reader.press("N")
    assert shown(reader).stretch == (reader.selection.only.onset_s, reader.selection.only.end_s)
    lane = reader.traces.page_layout.marks_lane
    reader.click(reader.traces, QPoint(reader.on_page(112).x(), round(lane.center().y())))
    assert shown(reader).stretch == (100, 140)
    reader.click(panel.of_page, QPoint(8, panel.of_page.height() // 2))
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
    assert panel.caption.text().endswith("Without 5 s of gap. Flat: Pz.")
    for channel, hz in (("Fz", 10), ("Cz", 40)):
        reader.choose(panel.channel, channel)
        picture = pixels(panel.morlet, panel.morlet.area).sum(axis=2)
        column = picture[2:-2, picture.shape[1] // 4]
        brightest = np.flatnonzero(column == column.max()).mean() + 2
        assert 50.5 - 50 * brightest / len(picture) == pytest.approx(hz, abs=1)
    assert panel.morlet.reading(panel.found, 0.75, 0.5).endswith("not measured")
    reader.page.go_to(20)
    assert shown(reader) is None
    assert panel.caption.text().endswith("Nothing was recorded in this stretch.")
