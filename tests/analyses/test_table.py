"""The analyses share one read of the file, and otherwise do not depend on each other."""

from functools import partial

import numpy as np
import pytest

import reviewer
from reviewer.analyses import table
from reviewer.analyses.signal_quality import SignalQuality
from reviewer.analyses.table import StudyAnalyses
from reviewer.analyses.trends import Trends
from reviewer.detection.detector import Detector
from reviewer.detection.model import load_model
from reviewer.live.series import LiveSeries
from reviewer.processing.analysis import SeriesAnalysis
from reviewer.processing.blocks import SignalSpec
from reviewer.processing.preprocessing import Preprocessing
from reviewer.processing.signal_faults import SignalFault
from reviewer.recording.derivations import signal_as_derivation
from reviewer.recording.truncated import TruncatedRecording
from tests.edf_files import noise, sine, write_edf


class Amplitude(SeriesAnalysis):
    """A whole analysis: the standard deviation of the last signal, every 7 s."""

    name = "amplitude"
    version = 1
    step_s = 7

    def __init__(self, recording):
        channels = (signal_as_derivation(recording.signals[-1]),)
        super().__init__(
            recording, SignalSpec(channels, Preprocessing(128), window_s=7, step_s=self.step_s)
        )

    def measure(self, block):
        return block.samples.std(axis=2).T


@pytest.fixture(autouse=True)
def _one_more_entry(monkeypatch):
    monkeypatch.setattr(table, "ANALYSES", [*table.ANALYSES, Amplitude])


@pytest.fixture
def recording(tmp_path):
    """Return a recording of 650 s, a gap and 50 s more, whose ECG is a sine of 100 µV."""
    signals = [*noise(700, labels="C3 P3 C4 P4"), sine("ECG", 2, 100, 700)]
    stamps = [*range(650), *range(800, 850)]
    return reviewer.open_recording(write_edf(tmp_path / "a.edf", signals, 700, stamps=stamps))


def run_all(recording, model=None, **options):
    return StudyAnalyses.of(recording, partial(load_model, model)).run(**options)


def count_calls(monkeypatch, owner, name):
    calls, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *a: calls.append(a) or function(*a))
    return calls


def test_an_analysis_is_one_class_and_one_entry_and_has_its_own_grid(recording):
    amplitude = run_all(recording).require(Amplitude)
    assert amplitude.onsets_s.tolist() == [*range(0, 644, 7), *range(800, 849, 7)]
    assert amplitude.values == pytest.approx(np.full((99, 1), 100 / 2**0.5), rel=0.01)


@pytest.mark.parametrize("model", ["default", "hirpara"])
def test_all_analyses_together_read_no_more_often_than_one_and_change_no_score(
    recording, monkeypatch, model
):
    reads = count_calls(monkeypatch, recording, "read_float32")
    alone, reads_alone = reviewer.score(recording, model, cache=False), len(reads)
    together = run_all(recording, model)
    assert (len(reads), together.errors) == (2 * reads_alone, {})
    assert np.array_equal(together.require(Detector).values, alone.values)


def test_another_model_or_version_recomputes_only_its_own_analysis(recording, monkeypatch):
    run_all(recording)
    calls = [count_calls(monkeypatch, each, "measure") for each in table.ANALYSES]
    assert run_all(recording, "hirpara").require(Trends)
    assert list(map(bool, calls)) == [True, False, False, False]
    calls[0].clear()
    monkeypatch.setattr(Amplitude, "version", 2)
    run_all(recording)
    assert list(map(bool, calls)) == [False, False, False, True]


def test_another_grid_is_not_served_from_the_cache(recording, monkeypatch):
    run_all(recording)
    monkeypatch.setattr(Amplitude, "step_s", 3.5)
    assert len(run_all(recording).require(Amplitude).values) == 197


def test_an_analysis_that_fails_half_way_leaves_the_others_and_is_not_cached(
    recording, monkeypatch
):
    with monkeypatch.context() as patch:
        measure = Amplitude.measure
        patch.setattr(
            Amplitude, "measure", lambda a, b: 1 / 0 if b.block.windows[0] else measure(a, b)
        )
        results = run_all(recording)
    assert list(results.errors) == ["amplitude"]
    assert results.require(Trends).onsets_s[-1] == results.require(Detector).onsets_s[-1] == 845
    assert len(run_all(recording).require(Amplitude).values) == 99


@pytest.mark.parametrize(
    ("signals", "model", "cause"),
    [
        (noise(20, labels="C3 P3"), "absent.model", "no model file"),
        (noise(20, labels="Pz-Oz"), "hirpara", "give none of"),
        ([sine("C3-P3", 1, 0, 20)], None, "it is flat"),
    ],
)
def test_quality_and_trends_exist_where_no_model_can_run(tmp_path, signals, model, cause):
    results = run_all(reviewer.open_recording(write_edf(tmp_path / "a.edf", signals, 20)), model)
    with pytest.raises(reviewer.ReviewerError, match=cause):
        results.require(Detector)
    fault = SignalFault.FLAT if "flat" in cause else SignalFault.NONE
    assert results.require(SignalQuality).values.tolist() == [[fault]] * 7
    assert len(results.require(Trends).values) == 7


def test_nothing_is_computed_from_signals_that_are_sampled_too_slowly(tmp_path):
    path = write_edf(tmp_path / "a.edf", noise(20, 1, labels="C3 P3"), 20)
    results = run_all(reviewer.open_recording(path))
    assert (results.results, "too slowly" in str(results.errors["trends"])) == ({}, True)


def test_an_analysis_of_the_ecg_runs_where_there_is_no_eeg(tmp_path):
    path = write_edf(tmp_path / "a.edf", [sine("ECG", 2, 100, 20)], 20)
    assert list(run_all(reviewer.open_recording(path)).results) == ["amplitude"]


def test_a_monitor_ends_with_the_same_series_as_a_run_over_the_finished_file(recording):
    live = LiveSeries()
    for until_s in (3, 6, 20, 21, 500, 650, 803, 812, 850):
        series = live.update(TruncatedRecording(recording, until_s), 0)
    whole = run_all(recording)
    for analysis in (SignalQuality, Trends, Amplitude):
        assert series[analysis.name].onsets_s.tolist() == whole.require(analysis).onsets_s.tolist()
    assert series["trends"].values["spectrum_db"].astype(float) == pytest.approx(
        whole.require(Trends).values["spectrum_db"].astype(float), abs=0.05
    )
