import os
import sys
import time
import wave

import numpy as np
import pytest

from reviewer import open_recording
from reviewer.detection.events import ThresholdOverrides
from reviewer.detection.model import load_model
from reviewer.live.feeds import GrowingFile, Replay
from reviewer.live.monitor import Monitor
from reviewer.ui.live import sound
from reviewer.ui.live.alarm_bar import FAULT_COLOURS, SEIZURE_COLOURS
from reviewer.ui.live.window import MonitorWindow
from tests.edf_files import noise, write_edf
from tests.recorder import Recorder
from tests.reviews import opened
from tests.ui.reader import columns_in

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="its players are shell scripts")


@pytest.fixture
def last_pitch_hz(tmp_path, monkeypatch):
    """Set up a broken player and a good one. Return a function for the last pitch played, in Hz."""
    played = tmp_path / "played.wav"
    for name, script in {"broken": "exit 1", "good": f'cp "$1" "{played}"'}.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setattr(sound, "PLAYERS", ("absent", "broken", "good"))

    def pitch_hz():
        try:
            with wave.open(str(played)) as file:
                samples = np.frombuffer(file.readframes(file.getframerate() // 5), "<i2")
            return 5 * np.abs(np.fft.rfft(samples)).argmax()
        except (OSError, EOFError, ValueError):
            return None

    return pitch_hz


@pytest.fixture
def open_monitor(new_window, last_pitch_hz):
    def make(path, stall_s=600):
        monitor = Monitor(GrowingFile(path, stall_s), load_model(), ThresholdOverrides())
        monitor.feed.poll(time.monotonic())
        return new_window(window=MonitorWindow(monitor, None))

    return make


def shows(reader, colours):
    return len(columns_in(colours[0], reader.window.bar)) > 500


def test_a_seizure_rings_until_it_is_acknowledged_and_is_then_reviewed(
    open_monitor, last_pitch_hz, patient, tmp_path
):
    recorder = Recorder(patient, tmp_path / "live.edf").write(100)
    reader = open_monitor(recorder.path)
    bar = reader.window.bar
    reader.wait(lambda: "Watching" in bar.headline.text())
    assert "Not for patient safety" in bar.detail.text()
    assert not shows(reader, SEIZURE_COLOURS)

    recorder.write(145.5)
    reader.wait(lambda: last_pitch_hz() == 880)
    reader.wait(lambda: reader.page.stretch == (135, 145))
    reader.wait(lambda: reader.study.analyses.scores.until_s == 145)
    assert shows(reader, SEIZURE_COLOURS)
    assert "Possible seizure" in reader.window.windowTitle()
    assert not reader.page.seen

    reader.press("Ctrl+Q")
    assert reader.window.isVisible()
    reader.press("F8 F9")
    assert not shows(reader, SEIZURE_COLOURS)
    assert reader.statuses == ["unreviewed"]
    start_s = reader.page.start_s
    recorder.write(150)
    reader.wait(lambda: reader.study.recording.duration_s == 150)
    reader.press("A")
    assert reader.page.start_s == start_s
    reader.press("F7 ]")
    assert reader.page.stretch == (140, 150)
    assert reader.window.monitor_thread.monitor.requested_thresholds == reader.study.thresholds

    reader.window.open(patient)
    assert "is monitoring" in reader.notice
    reader.window.close()
    (finding,) = opened(recorder.write(600).count().path).trail.saved_findings
    assert (finding.status, finding.source) == ("accepted", "detector")
    assert 100 < finding.onset_s < 125 < finding.end_s


def test_a_stopped_feed_has_its_own_look_and_sound_and_stays_after_it_resumes(
    open_monitor, last_pitch_hz, patient, tmp_path
):
    recorder = Recorder(patient, tmp_path / "<b>live.edf")
    reader = open_monitor(recorder.path, stall_s=0.1)
    bar = reader.window.bar
    reader.wait(lambda: last_pitch_hz() == 525)
    assert shows(reader, FAULT_COLOURS)
    assert "<b>live.edf does not exist" in bar.detail.text()
    recorder.write(3)
    reader.wait(lambda: "1 earlier alarm" in bar.headline.text())
    reader.press("F9")
    assert not shows(reader, FAULT_COLOURS)
    assert bar.headline.text() == "Not watching: no data is arriving."


def test_a_computer_with_no_sound_says_so_before_any_alarm(open_monitor, tmp_path, monkeypatch):
    monkeypatch.setattr(sound, "PLAYERS", ("absent", "broken"))
    reader = open_monitor(tmp_path / "live.edf")
    reader.wait(lambda: reader.notice)
    assert "No sound can be played" in reader.notice


def test_a_marked_seizure_grows_with_the_recording(new_window, last_pitch_hz, tmp_path):
    path = write_edf(
        tmp_path / "a.edf", noise(40), 40, stamps=range(40), lists={5: b"+5\x1530\x14seizure\x14\0"}
    )
    monitor = Monitor(Replay(open_recording(path), 20), load_model(), ThresholdOverrides())
    reader = new_window(window=MonitorWindow(monitor, None))
    reader.wait(lambda: reader.window.study and reader.study.recording.duration_s == 40)
    reader.wait(lambda: reader.study.study_marks.seizures)
    assert reader.study.study_marks.seizures == [(5, 35)]
