import numpy as np
import pytest

from reviewer import Mark, open_recording
from reviewer.learning.labels import Labels
from reviewer.learning.mixing import Addition, RecordingWithAdditions
from reviewer.learning.splicing import is_excerpt, splice_background, splice_recording
from reviewer.simulation.artifact_overlay import RecordingWithArtifacts
from reviewer.simulation.artifacts import ARTIFACTS
from tests.edf_files import noise, samples_of, sine, write_edf

LABELS = Labels([(100, 130)])


@pytest.fixture
def excerpt(tmp_path):
    """Return a minute of 20 µV noise, then a gap, and then a 200 µV rhythm with an offset."""
    signals = noise(90, labels="Fp1-F7 F7-T7 T7-P7 P7-O1")
    signals[0].digital[60 * 256 :] = 9000 + sine("", 4, 200, 30).digital
    stamps = [*range(60), *range(100, 130)]
    return open_recording(write_edf(tmp_path / "a.edf", signals, 90, stamps=stamps))


def amplitude_by_second(samples):
    return samples[: len(samples) // 256 * 256].reshape(-1, 256).std(axis=1)


def test_a_seizure_appears_once_at_its_label_in_seamless_background(excerpt):
    recording, labels = splice_recording(excerpt, LABELS, np.random.default_rng(0))
    ((start_s, stop_s),) = labels.seizures
    amplitudes = amplitude_by_second(samples_of(recording))
    assert np.flatnonzero(amplitudes > 100)[[0, -1]] == pytest.approx((start_s, stop_s - 1), abs=1)
    assert amplitudes[: int(start_s) - 1] == pytest.approx(20, rel=0.2)
    assert np.abs(samples_of(recording)).max() < 260
    assert is_excerpt(excerpt, LABELS)
    assert not is_excerpt(excerpt, Labels([(100, 105)]))


def test_each_artifact_shows_in_its_episode_alone_however_it_is_read(excerpt):
    random = np.random.default_rng(0)
    background = splice_background(excerpt, LABELS, 1450, random)
    with_artifacts = RecordingWithArtifacts(background, random)
    assert {mark.text for mark in with_artifacts.marks} == set(ARTIFACTS)
    added = np.array([samples_of(with_artifacts, i) - samples_of(background, i) for i in range(4)])
    part = with_artifacts.read(
        with_artifacts.signals, with_artifacts.segments[0], 256, 21_000, 22_000
    )
    assert part[0] == pytest.approx(samples_of(with_artifacts)[21_000:22_000])
    for mark in with_artifacts.marks:
        episode = added[:, int(mark.onset_s * 256) : int(mark.end_s * 256)]
        assert np.abs(episode).max() > 10
        episode[:] = 0
    assert not added.any()


def test_an_added_seizure_changes_the_hosts_eeg_only_within_its_mark(excerpt, tmp_path):
    host = open_recording(write_edf(tmp_path / "b.edf", noise(100, seed=1, labels="Fp1 F7"), 100))
    addition = Addition((100, 130), Mark(40, 30, "seizure"), gain=0.5)
    mixed = RecordingWithAdditions(host, excerpt, [excerpt.signals[0].lead], [addition])
    added = samples_of(mixed) - (samples_of(host, 0) - samples_of(host, 1))
    amplitudes = amplitude_by_second(added)
    assert np.flatnonzero(amplitudes > 1e-6).tolist() == list(range(40, 70))
    assert amplitudes[42:68] == pytest.approx(100 / np.sqrt(2), rel=0.02)
    part = mixed.read(mixed.signals, mixed.segments[0], 256, 10_000, 11_000)
    assert part[0] == pytest.approx(samples_of(mixed)[10_000:11_000])
