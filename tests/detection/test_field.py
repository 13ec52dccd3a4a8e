"""The features that compare channels, and the artifacts that an event's field reveals."""

import numpy as np
import pytest

import reviewer
from reviewer.detection.baseline import estimate_baseline
from reviewer.detection.detector import Detector
from reviewer.detection.event_explanation import EventExplanation, explain_event
from reviewer.detection.extraction import measure_block
from reviewer.detection.features.table import FEATURES
from reviewer.detection.inputs import RecordingFeatures
from reviewer.detection.model import load_model
from reviewer.detection.second_stage.artifacts import (
    ARTIFACT_RULES,
    blink_likeness,
    likely_artifact,
)
from reviewer.detection.second_stage.measures import Aspect, EventWindows
from reviewer.learning.recipes.default import DEFAULT
from reviewer.processing.windows import SignalWindows
from reviewer.simulation import artifacts, physiology
from reviewer.simulation.demo import write_simulated
from reviewer.simulation.head import SimulatedHead, sample_times
from tests.simulated import SEIZURES

CHANNELS = ("Fp1-F7", "F7-T7", "Fp2-F8", "F8-T8", "Fz-Cz")


def field_features(waves, poor=()):
    windows = SignalWindows(waves.reshape(-1, waves.shape[-1]), 100, CHANNELS)
    windows.is_good[list(poor)] = False
    names = ("mirror_correlation", "distant_correlation", "common_share", "eye_share")
    return [FEATURES[name](windows).reshape(len(CHANNELS), -1) for name in names]


def test_the_field_features_match_plain_correlations():
    random = np.random.default_rng(0)
    waves = np.einsum("cs,swt->cwt", random.normal(size=(5, 5)), random.normal(3, 1, (5, 2, 500)))
    mirror, distant, common, eye = (each[:, 1] for each in field_features(waves))
    r = np.corrcoef(waves[:, 1])
    assert mirror == pytest.approx([r[0, 2], r[1, 3], r[0, 2], r[1, 3], 0], abs=1e-4)
    assert distant[0] == pytest.approx(np.abs(r[0, 2:]).max(), abs=1e-4)
    assert common[0] == pytest.approx((r[0, 2:] ** 2).mean(), abs=1e-4)
    eyes = sum(waves[i, 1] / waves[i, 1].std() for i in (0, 2))
    assert eye[4] == pytest.approx(np.corrcoef(eyes, waves[4, 1])[0, 1] ** 2, abs=1e-4)


def test_a_poor_channel_is_compared_with_no_other():
    waves = np.tile(np.random.default_rng(0).normal(size=500), (5, 1, 1))
    mirror, _, common, _ = field_features(waves, poor=[2])
    assert (mirror[0, 0], mirror[1, 0], common[0, 0]) == pytest.approx((0, 1, 1), abs=1e-4)


def rhythm(head, hz, field):
    head.add(60, 150 * np.sin(2 * np.pi * hz * sample_times(20)), field)


def pops(head):
    for onset_s in np.arange(60, 79, 0.9):
        artifacts.add_electrode_pop(head, onset_s, "P4", 500)


def event_with(tmp_path, add):
    """Return the windows from 60 to 80 s of two minutes of EEG, to which something is added."""
    head = SimulatedHead(120, seed=0)
    physiology.add_background(head)
    add(head)
    write_simulated(tmp_path / "a.edf", head, [])
    recording, settings = reviewer.open_recording(tmp_path / "a.edf"), DEFAULT.settings
    (block,) = settings.grid.blocks(recording, 100)
    features = measure_block(recording, settings.channels(recording), settings, block)
    baseline = estimate_baseline(features, settings)
    measured = RecordingFeatures(
        settings,
        settings.layout,
        settings.onsets_s(recording),
        recording.segments,
        features,
        baseline,
    )
    loudness = baseline.z_scores(features)[..., settings.features.index("ln_line_length")]
    return EventWindows(measured, loudness.clip(0) / loudness.max(), range(24, 31), range(47))


@pytest.mark.parametrize(
    ("name", "add"),
    [
        ("blinking", lambda head: rhythm(head, 2.5, 2 * head.field("Fpz", 0.35))),
        ("eye movements", lambda h: rhythm(h, 5, h.field("AF7", 0.3) - h.field("AF8", 0.3))),
        ("chewing", lambda head: artifacts.add_chewing(head, 60, 80, uv=200)),
        ("muscle", lambda head: head.add(60, 80 * head.noise(20, 20, 100), head.field("T7", 0.5))),
        ("a bad electrode", pops),
        (
            "a loose ground or cable",
            lambda head: rhythm(head, 6, np.random.default_rng(1).normal(1, 0.4, 19)),
        ),
    ],
)
def test_an_artifact_is_named(tmp_path, name, add):
    assert likely_artifact(event_with(tmp_path, add)).name == name


@pytest.mark.parametrize(
    ("centre", "width"), [("Fp1", 0.35), ("F3", 0.4), ("Fz", 0.7), ("T7", 0.4)]
)
def test_a_frontal_or_temporal_discharge_is_not_taken_for_an_artifact(tmp_path, centre, width):
    event = event_with(tmp_path, lambda head: rhythm(head, 3, head.field(centre, width)))
    assert (blink_likeness(event), likely_artifact(event)) == (0, None)


def test_only_a_model_with_a_second_stage_explains_a_whole_event(patient, patient_scores):
    recording = reviewer.open_recording(patient)
    detector = Detector(recording, load_model())
    explanation = explain_event(detector, patient_scores, SEIZURES[1])
    assert explanation.in_favour
    assert explanation.artifact is None
    assert explain_event(detector, patient_scores, (520, 540)) is None
    hirpara = Detector(recording, load_model("hirpara"))
    assert explain_event(hirpara, hirpara.score(), SEIZURES[1]) is None


def test_an_explanation_leads_with_the_artifact():
    explanation = EventExplanation((Aspect.RHYTHM, Aspect.END), (), True, ARTIFACT_RULES[0])
    assert explanation.sentences() == [
        "It looks like blinking: frontopolar, and alike on both sides.",
        "Like a seizure in its rhythm and ending.",
        "The EEG nearby often scores high too.",
    ]
