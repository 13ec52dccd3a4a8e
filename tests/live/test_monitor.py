import threading

from reviewer.detection.events import ThresholdOverrides
from reviewer.detection.model import load_model
from reviewer.live import monitor_thread
from reviewer.live.alarms import AlarmKind
from reviewer.live.feeds import GrowingFile
from reviewer.live.monitor import Monitor
from tests.recorder import Recorder


def test_a_file_that_is_written_anew_under_the_detector_loses_no_window(patient, tmp_path):
    path = Recorder(patient, tmp_path / "live.edf").write(20).path
    monitor, raw = Monitor(GrowingFile(path), load_model(), ThresholdOverrides()), path.read_bytes()
    monitor.poll(0)
    path.write_bytes(b"")
    assert not monitor.poll(1).alarms
    (stopped,) = monitor.poll(4).alarms
    path.write_bytes(raw)
    (over,) = monitor.poll(5).alarms
    assert (stopped.kind, over.key, over.is_over) == (AlarmKind.STOPPED, stopped.key, True)
    assert monitor.detector.scorer.scores().onsets_s.tolist() == [0, 2.5]


def test_a_monitor_that_is_far_behind_says_so(patient, tmp_path):
    recorder = Recorder(patient, tmp_path / "live.edf")
    monitor = Monitor(GrowingFile(recorder.path), load_model(), ThresholdOverrides())
    assert monitor.poll(0).status.startswith("Waiting")
    recorder.write(100)
    assert monitor.poll(1).status.startswith("Analysing earlier data")


def test_a_read_that_never_returns_is_an_alarm(tmp_path, monkeypatch):
    feed, freed = GrowingFile(tmp_path / "live.edf"), threading.Event()
    monkeypatch.setattr(feed, "poll", lambda now_s: freed.wait(60))
    monkeypatch.setattr(monitor_thread, "_STUCK_AFTER_S", 0)
    thread = monitor_thread.MonitorThread(Monitor(feed, load_model(), ThresholdOverrides()))
    thread.start()
    (stuck,) = thread.next_update().alarms
    freed.set()
    (over,) = thread.next_update(60).alarms
    thread.stop()
    assert (stuck.kind, stuck.is_over, over.is_over) == (AlarmKind.STOPPED, False, True)
