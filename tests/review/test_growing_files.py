"""Verdicts on a file that is still being written are found again when it is finished."""

import errno
from pathlib import Path

import pytest

from reviewer.review import edits
from tests.edf_files import noise, write_edf
from tests.recorder import Recorder
from tests.reviews import GAPLESS, opened, verdicts


@pytest.fixture
def recorder(tmp_path):
    whole = write_edf(tmp_path / "whole", noise(100, rate_hz=32, labels="Cz"), 100)
    return Recorder(whole, tmp_path / "a.edf")


def test_a_folder_that_was_unreadable_for_a_moment(recorder, monkeypatch):
    review, stat = opened(recorder.write(40).path), Path.stat

    def fail_beside_the_recording(path, **options):
        if path.parent == recorder.path.parent:
            raise OSError(errno.EIO, "Input/output error")
        return stat(path, **options)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "stat", fail_beside_the_recording)
        review.save_view_state()
    review.apply(edits.draw(GAPLESS, 5, 8))
    assert verdicts(recorder.write(100).count().path) == [(5, "accepted")]


def test_a_first_verdict_while_the_drive_is_gone(recorder):
    review = opened(recorder.write(40).path)
    review.recording.close_files()
    away = recorder.path.rename(recorder.path.with_name("away"))
    review.apply(edits.draw(GAPLESS, 5, 8))
    away.rename(recorder.path)
    assert verdicts(recorder.write(100).count().path) == [(5, "accepted")]


def test_two_windows_that_opened_the_file_before_and_after_it_was_finished(recorder):
    early = opened(recorder.write(40).path)
    late = opened(recorder.write(100).count().path)
    late.apply(edits.draw(GAPLESS, 50, 60))
    late.release()
    early.apply(edits.draw(GAPLESS, 5, 8))
    assert verdicts(recorder.path) == [(5, "accepted"), (50, "accepted")]
    review = opened(recorder.path)
    review.apply(review.trail.undo_edit())
    assert verdicts(recorder.path) == [(50, "accepted")]
