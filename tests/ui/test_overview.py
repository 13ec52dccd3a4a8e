"""The overview's lanes, and moving through a study with them."""

import pytest
from PySide6.QtCore import QPoint

from reviewer.analyses.trends import Trends
from reviewer.colours import THEMES
from reviewer.ui.overview.lanes import EVENTS, MARKS, SCORE, TIME, VIEWED
from reviewer.ui.overview.trend_lanes import QUALITY, TRENDS
from tests.edf_files import noise, sine, write_edf
from tests.ui.reader import columns_in, pixels

LIGHT = THEMES["Light"]


def at(reader, lane, time_s):
    return QPoint(
        round(reader.overview.axis.x(time_s)),
        round(reader.overview.lane_boxes()[lane].center().y()),
    )


def times_in(colour, reader, lane):
    return reader.overview.axis.time_s(
        columns_in(colour, reader.overview, reader.overview.lane_boxes()[lane])
    )


def test_a_click_goes_there_or_to_the_onset_of_what_it_hits(reader, patient_scores):
    reader.click(reader.overview, at(reader, TIME, 200))
    assert reader.page.start_s == pytest.approx(195, abs=1)
    reader.click(reader.overview, at(reader, EVENTS, 280))
    assert reader.selection.only.onset_s == patient_scores.events()[1].onset_s
    reader.click(reader.overview, at(reader, MARKS, 550))
    assert (reader.page.start_s, reader.selection.only) == (538, None)


def test_the_overview_zooms_around_the_mouse_and_follows_the_page(reader):
    reader.wheel(reader.overview, 3, at(reader, SCORE, 300))
    assert reader.overview.stretch == pytest.approx((191, 409), abs=1)
    reader.press("End")
    assert reader.overview.stretch[1] == 600
    reader.press("Ctrl+0")
    assert reader.overview.stretch == (0, 600)


def test_the_overview_shows_scores_verdicts_marks_presses_and_viewed_time(reader, patient_scores):
    events = patient_scores.events()
    peaks_s = times_in(LIGHT.event, reader, SCORE)
    assert (peaks_s[0], peaks_s[-1]) == pytest.approx((events[0].onset_s, events[-1].end_s), abs=3)
    marked_s = times_in(LIGHT.mark, reader, MARKS)
    assert all(abs(marked_s - time_s).min() < 1 for time_s in (120, 270, 300, 550))
    assert len(times_in(LIGHT.event, reader, EVENTS)) == 0
    reader.press("N A Home Right Right End")
    accepted_s = times_in(LIGHT.event, reader, EVENTS)
    assert (accepted_s[0], accepted_s[-1]) == pytest.approx(
        (events[0].onset_s, events[0].end_s), abs=1
    )
    lane = reader.overview.lane_boxes()[VIEWED]
    colours = pixels(reader.overview)[round(lane.center().y())]
    assert [colours[at(reader, VIEWED, time_s).x()][0] < 200 for time_s in (5, 25, 40)] == [
        True,
        True,
        False,
    ]


def test_the_overview_shows_night_poor_signal_and_asymmetry(new_window, tmp_path):
    signals = noise(240, labels="C3-P3 C4-P4")
    signals[0].digital[: 60 * 256] *= 4
    signals[1].digital[180 * 256 :] = sine("", 50, 300, 60).digital
    for signal in signals:
        signal.digital[: 180 * 256] /= 5
    signals[0].digital[180 * 256 :] /= 5
    reader = new_window(write_edf(tmp_path / "a.edf", signals, 240, time="21.58.00"))
    reader.pick("Asymmetry")
    reader.wait(lambda: reader.study.analyses.scores)
    strip = reader.overview.lane_boxes()[TIME]
    night_s = reader.overview.axis.time_s(
        columns_in(LIGHT.night, reader.overview, strip.adjusted(0, 0, 0, 1 - strip.height()))
    )
    assert night_s[-1] - night_s[len(night_s) // 2] == pytest.approx(60, abs=5)
    assert times_in(LIGHT.unsure, reader, QUALITY)[0] == pytest.approx(180, abs=5)
    left_s = times_in(LIGHT.left, reader, TRENDS["Asymmetry"][0])
    assert abs(left_s - 30).min() < 1


def test_the_trends_are_drawn_though_the_model_is_missing(new_window, patient):
    reader = new_window(patient, model="absent.model")
    reader.wait(lambda: reader.study.analyses.share_done == 1)
    assert "no model file absent.model" in reader.notice
    box = reader.overview.lane_boxes()[TRENDS["Spectrogram"][0]]
    assert (pixels(reader.overview, box).mean(axis=(0, 2)) < 150).mean() > 0.98


@pytest.mark.parametrize("step", ["__init__", "measure"])
def test_an_analysis_that_fails_is_named_and_the_events_still_come(
    new_window, patient, monkeypatch, step
):
    monkeypatch.setattr(Trends, step, lambda *_: 1 / 0)
    reader = new_window(patient).wait_for_events()
    reader.wait(lambda: "The trends could not be computed" in reader.notice)
    assert len(reader.statuses) == 4
