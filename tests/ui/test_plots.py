"""The small plots can be zoomed and read with the mouse, and leave the keys to the window."""

import gc
import re
import weakref

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QTextDocumentFragment, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolTip

from reviewer.colours import THEMES
from reviewer.detection.scores import Scores
from reviewer.ui.drawing import apply_theme
from reviewer.ui.plots.plot import Plot
from tests.edf_files import sine, write_edf
from tests.ui.reader import pixels


def is_drawn(plot):
    return plot.view is not None and plot.view.isVisible()


def each_plot(reader):
    """Bring each of the five plots into view, and yield it."""
    reader.press("N F")
    panel, side = reader.spectra, reader.side
    for plot in (panel.spectrum, panel.morlet, panel.correlation, side.details.evidence.plot):
        reader.wait(lambda plot=plot: is_drawn(plot))
        yield plot
    side.tabs.setCurrentWidget(side.detector)
    QApplication.processEvents()
    yield side.detector.curve


def pixel_of(plot, x, y):
    return plot.view.mapFromScene(plot.item.vb.mapViewToScene(QPointF(x, y)))


def visible_ranges(plot):
    return np.array(plot.item.vb.viewRange())


def scroll(plot, notches, pixel):
    """Turn the wheel. A graphics view finds its item by the position on the screen."""
    widget = plot.view.viewport()
    positions = QPointF(pixel), QPointF(widget.mapToGlobal(pixel))
    turn = QPoint(0, 120 * notches)
    event = QWheelEvent(
        *positions, QPoint(), turn, Qt.NoButton, Qt.NoModifier, Qt.NoScrollPhase, False
    )
    QApplication.sendEvent(widget, event)
    QApplication.processEvents()


def drag(plot, start, end):
    widget = plot.view.viewport()
    QTest.mousePress(widget, Qt.LeftButton, Qt.NoModifier, start)
    QTest.qWait(20)  # pyqtgraph ignores a move that comes within 10 ms of the last one.
    QTest.mouseMove(widget, end)
    QTest.mouseRelease(widget, Qt.LeftButton, Qt.NoModifier, end)


def tooltip_at(plot, x, y):
    """Point at a place that is given in the axes' units, and return the tooltip's lines."""
    window = plot.window()
    QTest.mouseMove(window.windowHandle(), plot.view.mapTo(window, pixel_of(plot, x, y)))
    return QTextDocumentFragment.fromHtml(QToolTip.text()).toPlainText().splitlines()


def open_spectra(new_window, tmp_path, signals):
    """Open the spectra of a page whose second half is a gap."""
    path = write_edf(tmp_path / "a.edf", signals, 20, stamps=[*range(5), *range(60, 75)])
    reader = new_window(path)
    reader.press("F")
    reader.wait(lambda: is_drawn(reader.spectra.morlet))
    QApplication.processEvents()
    return reader


def test_each_plot_zooms_within_its_data_and_a_double_click_shows_it_whole(reader):
    for plot in each_plot(reader):
        whole = visible_ranges(plot)
        centre = pixel_of(plot, *whole.mean(axis=1))
        scroll(plot, -3, centre)
        assert visible_ranges(plot) == pytest.approx(whole)
        scroll(plot, 3, centre)
        zoomed = visible_ranges(plot)
        assert (np.diff(zoomed) < 0.5 * np.diff(whole)).all()
        drag(plot, centre, centre + QPoint(900, 0))
        assert visible_ranges(plot)[0] == pytest.approx(zoomed[0] - zoomed[0, 0] + whole[0, 0])
        assert "Double-click" in tooltip_at(plot, *visible_ranges(plot).mean(axis=1))[-1]
        # Only a double click that goes through the window releases the button again.
        window, pixel = reader.window.windowHandle(), plot.view.mapTo(reader.window, centre)
        QTest.mouseDClick(window, Qt.LeftButton, Qt.NoModifier, pixel)
        assert visible_ranges(plot) == pytest.approx(whole)


def test_the_read_outs_of_the_spectra_are_right_when_zoomed(new_window, tmp_path):
    signals = [sine("<b>a</b>", 10, 80, 20), sine("b & c", 10, -80, 20), sine("d", 40, 20, 20)]
    reader = open_spectra(new_window, tmp_path, signals)
    panel = reader.spectra
    reader.choose(panel.channel, "<b>a</b>")
    QApplication.processEvents()

    scroll(panel.spectrum, 5, pixel_of(panel.spectrum, 10, 0))
    # A sine's power is half its squared amplitude, and a Hann window of 2 s is 0.75 Hz wide.
    level_db = 10 * np.log10(80**2 / 2 / 0.75)
    assert tooltip_at(panel.spectrum, 10, 0)[0] == f"10.00 Hz: {level_db:.1f} dB"

    scroll(panel.morlet, 2, pixel_of(panel.morlet, 5, 10))
    time = reader.page.recording.clock.day_and_time
    level_db = 10 * np.log10(panel.summary.morlet[0, 87, 9])
    assert tooltip_at(panel.morlet, 3.5, 10)[0] == f"{time(3)}, 10 Hz: {level_db:.1f} dB"
    assert tooltip_at(panel.morlet, 6.5, 20)[0] == f"{time(6)}, 20 Hz: not measured"

    scroll(panel.correlation, 1, pixel_of(panel.correlation, 0.1, 0.1))
    assert tooltip_at(panel.correlation, 1.5, 0.5)[0] == "<b>a</b> and b & c: r = -1.00"


def test_one_channel_has_a_spectrum_and_no_correlation(new_window, tmp_path):
    panel = open_spectra(new_window, tmp_path, [sine("Cz", 10, 80, 20)]).spectra
    assert (is_drawn(panel.spectrum), panel.spectrum.note()) == (True, "Peak at 10 Hz")
    assert not is_drawn(panel.correlation)
    assert panel.correlation.note() == "Correlation needs two channels."


def test_the_read_outs_of_the_side_panel_are_right_when_zoomed(reader):
    reader.press("N")
    plot = reader.side.details.evidence.plot
    reader.wait(lambda: is_drawn(plot))
    scroll(plot, 5, pixel_of(plot, 5, 3))
    start_s, stop_s = np.array(plot.spectrogram.stretch) - reader.selection.only.onset_s
    middles_s = np.linspace(start_s, stop_s, 2 * len(plot.spectrogram.power_db) + 1)[1::2]
    column = np.abs(middles_s - 5).argmin()
    read_out = tooltip_at(plot, middles_s[column], 3)[0]
    time_s, level_db = re.fullmatch(r"(.+) s after the onset, 3 Hz: (.+) dB", read_out).groups()
    assert float(time_s) == pytest.approx(middles_s[column], abs=0.15)
    assert float(level_db) == pytest.approx(plot.spectrogram.power_db[column, 6], abs=0.05)

    reader.side.tabs.setCurrentWidget(reader.side.detector)
    QApplication.processEvents()
    curve = reader.side.detector.curve
    scroll(curve, 3, pixel_of(curve, 0.3, 1))
    count = len(reader.study.analyses.scores.events(confidence=0.25))
    assert tooltip_at(curve, 0.25, 1)[0] == f"Confidence 0.25: {count} events"


def test_a_plot_follows_the_theme_with_its_zoom_and_a_new_event_starts_whole(reader):
    for plot in each_plot(reader):
        scroll(plot, 3, pixel_of(plot, *visible_ranges(plot).mean(axis=1)))
        zoomed = visible_ranges(plot)
        for name in ("Dark", "Light"):
            apply_theme(name)
            QApplication.processEvents()
            corner = QColor(*pixels(plot.view)[-1, 0]).name()
            assert corner in (THEMES[name].paper, THEMES[name].panel)
        assert visible_ranges(plot) == pytest.approx(zoomed)
    reader.press("N")
    reader.wait(lambda: reader.spectra.summary and is_drawn(reader.spectra.spectrum))
    assert visible_ranges(reader.spectra.spectrum)[0] == pytest.approx((0, 70))


def test_the_keys_work_after_a_click_on_a_plot(reader):
    for plot in each_plot(reader):
        for button in (Qt.LeftButton, Qt.RightButton):
            QTest.mouseClick(plot.view.viewport(), button)
        assert QApplication.focusWidget() is reader.traces
        assert QApplication.activePopupWidget() is None
        assert plot.view.focusPolicy() == Qt.NoFocus
        start_s = reader.page.start_s
        reader.press("Right")
        assert reader.page.start_s == start_s + 10
    reader.press("A")
    assert reader.statuses[0] == "accepted"


def test_a_plot_does_no_work_until_it_is_shown_with_data(reader, monkeypatch):
    assert [plot.view for plot in reader.window.findChildren(Plot)] == 5 * [None]
    calls, event_counts = [], Scores.event_counts
    monkeypatch.setattr(Scores, "event_counts", lambda *a: calls.append(a) or event_counts(*a))
    reader.study.set_thresholds(min_duration_s=3)
    QApplication.processEvents()
    assert not calls
    reader.side.tabs.setCurrentWidget(reader.side.detector)
    reader.press("] ]")
    assert len(calls) == 1


def test_a_closed_study_leaves_no_plot_behind(reader):
    def collect():
        QApplication.sendPostedEvents(None, QEvent.DeferredDelete)
        gc.collect()

    collect()
    windows = len(QApplication.topLevelWidgets())
    items = [weakref.ref(plot.item) for plot in each_plot(reader)]
    reader.press("Ctrl+W")
    collect()
    collect()
    assert [item() for item in items] == 5 * [None]
    assert len(QApplication.topLevelWidgets()) <= windows
