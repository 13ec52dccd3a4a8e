import numpy as np
import pytest

from reviewer import open_recording
from reviewer.learning.augmentation import background_only, is_excerpt, splice_recording
from reviewer.learning.labels import Labels
from reviewer.simulation.artifacts import ARTIFACTS, RecordingWithArtifacts
from tests.edf_files import noise, samples_of, sine, write_edf

LABELS = Labels([(100, 130)])


@pytest.fixture
def excerpts(tmp_path):
    """A minute of 20 µV noise, and after a gap a 200 µV rhythm with an offset."""
    signals = noise(90, labels="Fp1-F7 F7-T7 T7-P7 P7-O1")
    signals[0].digital[60 * 256 :] = 9000 + sine("", 4, 200, 30).digital
    stamps = [*range(60), *range(100, 130)]
    return open_recording(write_edf(tmp_path / "a.edf", signals, 90, stamps=stamps))


def by_second(samples):
    return samples[: len(samples) // 256 * 256].reshape(-1, 256).std(axis=1)


def test_a_seizure_stands_once_at_its_label_amid_seamless_background(excerpts):
    recording, labels = splice_recording(excerpts, LABELS, np.random.default_rng(0))
    ((start_s, stop_s),) = labels.seizures
    amplitudes = by_second(samples_of(recording))
    assert np.flatnonzero(amplitudes > 100)[[0, -1]] == pytest.approx((start_s, stop_s - 1), abs=1)
    assert amplitudes[: int(start_s) - 1] == pytest.approx(20, rel=0.2)
    assert np.abs(samples_of(recording)).max() < 260
    assert (is_excerpt(excerpts, LABELS), is_excerpt(excerpts, Labels([(100, 105)]))) == (
        True,
        False,
    )


def test_each_artifact_shows_in_its_episode_alone_however_it_is_read(excerpts):
    random = np.random.default_rng(0)
    quiet = background_only(excerpts, LABELS, 800, random)
    disturbed = RecordingWithArtifacts(quiet, random)
    assert {mark.text for mark in disturbed.marks} == set(ARTIFACTS)
    added = np.array([samples_of(disturbed, i) - samples_of(quiet, i) for i in range(4)])
    part = disturbed.read(disturbed.signals, disturbed.segments[0], 256, 21_000, 22_000)
    assert part[0] == pytest.approx(samples_of(disturbed)[21_000:22_000])
    for mark in disturbed.marks:
        episode = added[:, int(mark.onset_s * 256) : int(mark.end_s * 256)]
        assert np.abs(episode).max() > 10
        episode[:] = 0
    assert not added.any()
