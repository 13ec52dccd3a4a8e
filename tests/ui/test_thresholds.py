from dataclasses import replace

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from reviewer.detection.events import Thresholds
from reviewer.detection.model import Model, load_model


def test_events_and_their_count_follow_a_slider_while_it_is_held(new_window, patient):
    reader = new_window(patient, model="hirpara").wait_for_events()
    assert (
        reader.side.summary.text()
        == "3 events detected (432 per 24 h).\nThe detector finds 2 of 3 marked seizures."
    )
    slider = next(iter(reader.side.sliders.sliders.values()))
    handle = QPoint(round(slider.width() * (slider.value() - 5) / 94), slider.height() // 2)
    QTest.mousePress(slider, Qt.LeftButton, Qt.NoModifier, handle)
    QTest.mouseMove(slider, QPoint(0, handle.y()))
    assert slider.isSliderDown()
    count = len(reader.study.analyses.scores.events(confidence=0.05))
    assert reader.column().count("Detected") == count > 3
    assert reader.side.summary.text().startswith(f"{count} events")
    curve = reader.side.detector.curve
    assert curve.isVisible()
    assert (curve.points()[0.05], curve.points()[0.6]) == (count, 3)


def test_no_setting_changes_a_verdict(new_window, patient):
    reader = new_window(patient, model="hirpara").wait_for_events()
    reader.press("N A R")
    saved, detector = list(reader.study.review.trail.saved_findings), reader.side.detector
    duration, merge_gap = detector.sliders.sliders.values()
    for act, thresholds in (
        (lambda: reader.press("] ] . ."), Thresholds(0.7, 14)),
        (lambda: reader.click(detector.presets["Sensitive"]), Thresholds(0.5, 6)),
        (lambda: merge_gap.setValue(120), Thresholds(0.5, 6, 0, 120)),
        (lambda: reader.click(detector.presets["Strict"]), Thresholds(0.8, 12, 10)),
        (lambda: duration.setValue(60), Thresholds(0.8, 12, 60)),
    ):
        act()
        assert reader.study.thresholds == thresholds
        assert [finding for finding in reader.study.finding_list if finding.verdict] == saved
    assert reader.side.summary.text().startswith("0 events")


def test_a_channel_can_be_left_out_of_the_vote(reader):
    menu = reader.side.detector.channels_button.menu()
    menu.popup(QPoint())
    reader.click(menu, menu.actionGeometry(menu.actions()[0]).center())
    assert reader.side.detector.channels_button.text() == "1 channel excluded"
    voted = {channel for finding in reader.study.finding_list for channel in finding.channels}
    assert ("Fp1-F7" in voted, "Fp2-F8" in voted) == (False, True)


def test_another_model_brings_its_own_events_and_keeps_the_verdicts(reader, tmp_path, monkeypatch):
    shipped, channels = load_model("hirpara"), ("Fp1-F7", "F7-T7")
    manifest = replace(shipped.manifest, channels=channels, thresholds=Thresholds(0.7, 2))
    Model(manifest, {name: shipped.ensembles[name] for name in channels}).save(
        tmp_path / "own.model"
    )
    monkeypatch.setattr(
        QFileDialog, "getOpenFileName", lambda *_: (str(tmp_path / "own.model"), "")
    )
    reader.press("N A ]")
    saved = list(reader.study.review.trail.saved_findings)
    reader.choose(reader.side.detector.model, "Another model…")
    reader.wait_for_events()
    assert reader.side.detector.model.currentText() == "Model: own"
    assert (reader.study.analyses.scores.channels, reader.study.thresholds) == (
        channels,
        Thresholds(0.7, 2),
    )
    assert [finding for finding in reader.study.finding_list if finding.verdict] == saved


def test_a_model_with_one_score_says_that_the_channel_threshold_does_not_apply(
    new_window, patient, joint_model
):
    reader = new_window(patient, model=str(joint_model)).wait_for_events()
    confidence, channels = reader.side.sliders.sliders.values()
    assert (confidence.isVisible(), channels.isVisible()) == (True, False)
    assert reader.side.sliders.joint_model_note.isVisible()
    reader.press("N A")
    (saved,) = reader.study.review.trail.saved_findings
    assert saved.text == f"accepted seizure {saved.confidence:.2f}"

    reader.choose(reader.side.detector.model, "Model: default")
    reader.wait_for_events()
    assert (channels.isVisible(), reader.side.sliders.joint_model_note.isVisible()) == (True, False)
