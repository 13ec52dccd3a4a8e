from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer import open_recording
from reviewer.detection.detector import Detector
from reviewer.detection.events import ThresholdOverrides
from reviewer.detection.explanation import explain
from reviewer.detection.model import load_model
from reviewer.live.alarms import AlarmKind
from reviewer.live.detector import LiveDetector
from reviewer.live.history import RollingBuffer
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Segment
from reviewer.recording.truncated import TruncatedRecording
from tests.simulated import SEIZURES


class Altered(Recording):
    """Another recording, with its samples in a stretch multiplied by a factor."""

    def __init__(self, source, stretch=(0, 0), factor=1, segments=None):
        self._source, self._stretch, self._factor = source, stretch, factor
        self.path, self.start, self.signals = source.path, source.start, source.signals
        self.segments, self.warnings = segments or source.segments, ()

    def read_marks(self, progress=None):
        return ()

    def _stored_samples(self, signals, segment, first, stop):
        rate_hz = signals[0].rate_hz
        first, stop = (each + round(segment.start_s * rate_hz) for each in (first, stop))
        samples = self._source.read(signals, self._source.segments[0], rate_hz, first, stop)
        times_s = np.arange(first, stop) / rate_hz
        samples[:, (times_s >= self._stretch[0]) & (times_s < self._stretch[1])] *= self._factor
        return samples

    def _digest(self):
        return "altered"


@pytest.fixture(scope="module")
def whole(_patient):
    return open_recording(_patient)


def follow(recording, *stops_s, from_s=0, overrides=None):
    """Grow the recording to each of `stops_s`. Return the detector and each alarm's last state."""
    detector, alarms = LiveDetector(recording, load_model(), overrides or ThresholdOverrides()), []
    if from_s:
        alarms += detector.catch_up(recording, from_s)[1]
    for stop_s in stops_s:
        while (changed := detector.step(TruncatedRecording(recording, stop_s))) is not None:
            alarms += changed
    return detector, list({alarm.key: alarm for alarm in alarms}.values())


def test_each_seizure_raises_one_alarm_while_it_lasts(whole):
    detector, alarms = follow(whole, 350)
    assert [(alarm.kind, alarm.is_over) for alarm in alarms] == [(AlarmKind.SEIZURE, True)] * 2
    for alarm, (onset_s, end_s) in zip(alarms, SEIZURES, strict=False):
        assert onset_s - 5 <= alarm.onset_s < alarm.raised_s < end_s
        assert alarm.end_s > alarm.raised_s
    (warm_up,) = detector.scorer.scores().not_analysed(detector.thresholds)
    assert warm_up[0] == 0


def test_the_future_changes_no_score_and_no_alarm_before_it(whole):
    def until_125(recording):
        detector, alarms = follow(recording, from_s=100)
        while detector.scorer.now_s < 125:
            alarms += detector.step(recording)
        return detector.scorer.scores().values, alarms

    values, alarms = until_125(whole)
    other_values, other_alarms = until_125(Altered(whole, (125, 600), 50))
    assert alarms
    assert alarms == other_alarms
    assert np.array_equal(values, other_values, equal_nan=True)
    assert not np.array_equal(values, until_125(Altered(whole, (124, 600), 50))[0], equal_nan=True)


def test_bursts_give_the_alarms_of_a_steady_feed(whole):
    steady = follow(whole, *range(101, 131), from_s=100)[1]
    assert steady
    assert steady == follow(whole, 130, from_s=100)[1]


def test_after_catching_up_only_a_seizure_that_goes_on_rings(whole):
    earlier, alarms = LiveDetector(whole, load_model(), ThresholdOverrides()).catch_up(whole, 450)
    assert [round(event.end_s, -2) for event in earlier] == [100, 300]
    assert [(alarm.raised_s, round(alarm.onset_s, -2)) for alarm in alarms] == [(450, 400)]


def test_catching_up_is_bounded_and_what_it_skips_is_not_analysed(whole):
    model = load_model()
    settings = model.manifest.settings
    settings = replace(settings, rolling=replace(settings.rolling, span_s=200))
    model = replace(model, manifest=replace(model.manifest, settings=settings))
    detector = LiveDetector(whole, model, ThresholdOverrides())
    detector.catch_up(whole, 600)
    ((start_s, stop_s),) = detector.scorer.scores().not_analysed(detector.thresholds)
    assert (start_s, stop_s) == pytest.approx((0, 400), abs=5)
    assert explain(Detector(whole, model), detector.scorer.scores(), SEIZURES[2])


def test_flat_electrodes_raise_an_alarm_of_their_own_until_they_are_back(whole):
    _, (alarm,) = follow(Altered(whole, (170, 200), 0), 240, from_s=170)
    assert (alarm.kind, alarm.is_over) == (AlarmKind.POOR, True)
    assert alarm.onset_s == pytest.approx(170, abs=3)
    assert alarm.raised_s < 190


def test_a_recording_that_is_flat_from_its_start_does_not_pass_for_a_warm_up(whole):
    detector, (alarm,) = follow(Altered(whole, (0, 600), 0), 20)
    assert alarm.kind is AlarmKind.POOR
    assert not detector.has_warmed_up


def test_after_a_pause_an_alarm_stands_at_the_recordings_own_time(whole):
    paused = Altered(whole, segments=(Segment(0, 95), Segment(251, 600)))
    _, (alarm,) = follow(paused, 280, from_s=90)
    assert 251 <= alarm.onset_s < alarm.raised_s <= 280


def test_the_users_thresholds_are_applied(whole):
    assert not follow(whole, 130, from_s=110, overrides=ThresholdOverrides(confidence=0.999))[1]
    assert not follow(whole, 130, from_s=110, overrides=ThresholdOverrides(min_duration_s=60))[1]


@given(st.lists(st.tuples(st.integers(1, 12), st.integers(0, 3)), max_size=12))
def test_a_rolling_buffer_holds_the_end_of_a_list(appends):
    buffer, plain = RollingBuffer(8), []
    for number, (new, replaced) in enumerate(appends):
        replaced = min(replaced, len(plain))
        rows = [100 * number + each for each in range(new + replaced)]
        plain[len(plain) - replaced :] = rows
        buffer.append(np.array(rows), replaced)
        assert buffer.rows.tolist() == plain[-8:]
