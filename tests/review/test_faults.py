"""Each fault ends with a clear message, and with every verdict intact."""

import errno
import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from reviewer import ReviewerError, open_recording
from reviewer.review import edits
from reviewer.review.annotations import Annotations
from reviewer.review.copies import write_with_signals
from reviewer.review.locations import local_review_folder
from reviewer.review.review import Review
from tests.edf_files import noise, samples_of, write_edf
from tests.reviews import GAPLESS, opened, reviewed, verdicts

ONE, BOTH = [(1, "accepted")], [(1, "accepted"), (5, "accepted")]

on_posix = pytest.mark.skipif(sys.platform == "win32", reason="it needs POSIX's signals and limits")

KILLED_AT_A_STEP = """
import os, pathlib, sys, reviewer
from reviewer.review import edits, review

steps = iter(range(int(sys.argv[2]), -1, -1))
def dying(step):
    def carry_out(path, argument):
        if not next(steps):
            if isinstance(argument, bytes):
                step(path, argument[: len(argument) // 2])
            os.kill(os.getpid(), 9)
        return step(path, argument)
    return carry_out
pathlib.Path.write_bytes = dying(pathlib.Path.write_bytes)
pathlib.Path.replace = dying(pathlib.Path.replace)
own = review.Review(reviewer.open_recording(sys.argv[1]))
own.load()
own.apply(edits.draw(own.recording, 5, 8))
"""


@on_posix
@pytest.mark.parametrize(("step", "expected"), list(enumerate([ONE, ONE, BOTH, BOTH])))
def test_killed_in_the_middle_of_a_save(path, step, expected):
    reviewed(path)
    killed = subprocess.run(
        [sys.executable, "-c", KILLED_AT_A_STEP, path, str(step)], check=False, timeout=120
    )
    assert (killed.returncode, verdicts(path)) == (-9, expected)
    (leftover,) = path.parent.glob(".*.part")
    os.utime(leftover, (0, 0))
    opened(path).apply(edits.draw(GAPLESS, 8.5, 9))  # The lock has died with its process.
    assert not leftover.exists()


@contextmanager
def room_for(max_bytes):
    import resource

    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (max_bytes, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@on_posix
def test_a_full_disk(path):
    review, copy = reviewed(path), path.with_name("copy.edf")
    write_with_signals(copy, open_recording(path), Annotations())
    before = {each: each.read_bytes() for each in path.parent.iterdir()}
    with room_for(300), pytest.raises(ReviewerError, match=r"Cannot write .*review\.json: "):
        review.apply(edits.draw(GAPLESS, 5, 8))
    with room_for(2000), pytest.raises(ReviewerError, match=r"Cannot write .*copy\.edf: "):
        write_with_signals(copy, open_recording(path), Annotations())
    assert len(review.trail.saved_findings) == 1  # It is not shown as given.
    assert {each: each.read_bytes() for each in path.parent.iterdir()} == before
    review.apply(edits.draw(GAPLESS, 5, 8))
    assert verdicts(path) == BOTH


@contextmanager
def failing(monkeypatch, folder, code, *methods):
    """Make calls in a folder fail, since permissions do not stop root."""

    def guarded(method):
        def carry_out(self, *arguments, **options):
            mode = options.get("mode", arguments[0] if arguments else "r")
            if self.is_relative_to(folder) and not (code == errno.EROFS and mode in ("r", "rb")):
                raise OSError(code, os.strerror(code))
            return method(self, *arguments, **options)

        return carry_out

    with monkeypatch.context() as patch:
        for name in methods:
            patch.setattr(Path, name, guarded(getattr(Path, name)))
        yield


@pytest.mark.parametrize(
    ("code", "methods"),
    [(errno.EROFS, ["open"]), (errno.EIO, ["open", "stat", "mkdir", "glob"])],
    ids=["read-only", "dead"],
)
def test_a_folder_that_takes_no_verdict_gets_it_later(path, monkeypatch, code, methods):
    review = reviewed(path)
    with failing(monkeypatch, path.parent, code, *methods):
        review.apply(edits.draw(GAPLESS, 5, 8))
    assert "kept on this computer" in review.new_warnings()[0]
    assert verdicts(path) == BOTH
    review.save_view_state()
    assert path.with_name("a.review.json").read_text().count('"action"') == 2


def test_a_copy_elsewhere_does_not_take_the_verdicts_away_from_a_read_only_folder(
    path, monkeypatch, tmp_path_factory
):
    copy = Path(shutil.copy(path, tmp_path_factory.mktemp("stick")))
    with failing(monkeypatch, path.parent, errno.EROFS, "open"):
        reviewed(path)
    elsewhere = opened(copy)
    elsewhere.apply(edits.draw(GAPLESS, 5, 8))
    elsewhere.release()
    assert path.parent.name not in elsewhere.path.read_text()
    shutil.rmtree(copy.parent)
    assert verdicts(path) == BOTH
    opened(path).save_view_state()
    assert (verdicts(path), list(local_review_folder().glob("*.json*"))) == (BOTH, [])


@on_posix
def test_a_drive_that_is_gone_leaves_an_empty_folder_and_comes_back(path, tmp_path_factory):
    recording = open_recording(path)
    review, before = Review(recording), samples_of(recording)
    review.load()
    away = path.parent.rename(tmp_path_factory.mktemp("away") / "drive")
    path.parent.mkdir()
    dead = os.open(away, os.O_RDONLY)  # Reading through it fails, as on a drive that was pulled.
    os.dup2(dead, recording.file.source._handles[0].fileno())
    os.close(dead)
    for _ in range(2):
        with pytest.raises(ReviewerError, match=r"Cannot read .*a\.edf: "):
            samples_of(recording)
    review.apply(edits.draw(GAPLESS, 5, 8))
    path.parent.rmdir()  # It is empty: what was written there would now be hidden.
    away.rename(path.parent)
    assert list(samples_of(recording)) == list(before)
    assert verdicts(path) == BOTH[1:]


def test_a_recording_that_is_moved_and_renamed_with_its_review(path, tmp_path_factory):
    reviewed(path)
    folder = tmp_path_factory.mktemp("moved")
    shutil.move(path.with_name("a.review.json"), folder)
    assert verdicts(shutil.move(path, folder / "b.edf")) == ONE


def test_a_different_recording_under_the_same_name(path):
    reviewed(path)
    renamed = path.rename(path.with_name("b.edf"))
    write_edf(path, noise(10, seed=1, labels="Cz"), 10)
    other = opened(path)
    assert "a.review.json belongs to another recording" in other.new_warnings()[0]
    other.apply(edits.draw(GAPLESS, 5, 8))
    assert (verdicts(renamed), verdicts(path)) == (ONE, BOTH[1:])


def test_a_file_that_is_replaced_between_reads_is_not_shown_for_the_one_that_was_opened(path):
    recording = open_recording(path)
    recording.close_files()
    write_edf(path, noise(10, seed=1, labels="Cz"), 10)
    with pytest.raises(ReviewerError, match="has changed since it was opened"):
        samples_of(recording)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=20)
@given(kept_share=st.floats(0, 0.99), tail=st.sampled_from([b"", bytes(99), b"\xff[[["]))
def test_a_damaged_review_is_kept_and_recovered(path, tmp_path_factory, kept_share, tail):
    path = Path(shutil.copy(path, tmp_path_factory.mktemp("study")))
    stored = reviewed(path).path
    raw = stored.read_bytes()
    stored.write_bytes(damaged := raw[: int(kept_share * len(raw))] + tail)
    review = opened(path)
    assert "a.review.json is damaged, and was recovered" in review.new_warnings()[0]
    review.apply(edits.draw(GAPLESS, 5, 8))
    review.release()
    assert (verdicts(path), opened(path).new_warnings()) == (BOTH, [])
    assert [each.read_bytes() for each in path.parent.glob("*.damaged-*")] == [damaged]


@pytest.mark.parametrize(
    ("content", "cause"),
    [('{"format": "aeeg-reviewer review", "version": 9}', "newer"), ('{"format": "aee', "damaged")],
)
def test_a_newer_review_and_one_with_no_backup_are_named_and_left_alone(path, content, cause):
    if cause == "newer":
        reviewed(path)  # The backup must not be used in place of a newer file.
    path.with_name("a.review.json").write_text(content)
    review = Review(open_recording(path))
    for attempt in (
        review.load,
        review.save_view_state,
        lambda: review.apply(edits.draw(GAPLESS, 5, 8)),
    ):
        with pytest.raises(ReviewerError, match=rf"a\.review\.json.*{cause}"):
            attempt()
    assert path.with_name("a.review.json").read_text() == content


@pytest.fixture
def first_of_two(path):
    """The stored review of a study's first file."""
    write_edf(path.with_name("b.edf"), noise(10, seed=1, labels="Cz"), 10, time="22.00.00")
    return reviewed(path).path


def test_a_study_takes_over_the_verdicts_of_a_file_whose_review_is_damaged(first_of_two):
    first_of_two.write_bytes(bytes(99))
    assert verdicts(first_of_two.parent) == ONE


def test_a_study_names_a_review_of_its_files_that_it_cannot_take_over(first_of_two):
    first_of_two.write_text(re.sub(r'"version": \d+', '"version": 9', first_of_two.read_text()))
    first_of_two.with_name("stranger.study.review.json").write_text("{")
    (warning,) = opened(first_of_two.parent).new_warnings()
    assert re.search(r"not shown here\. a\.review\.json .* newer", warning)


@on_posix
def test_a_card_that_is_swapped_for_one_with_the_same_file_name(path, tmp_path_factory):
    review = opened(path)
    first_card = path.parent.rename(tmp_path_factory.mktemp("away") / "card")
    path.parent.mkdir()
    write_edf(path, noise(12, seed=1, labels="Cz"), 12)
    review.apply(edits.draw(GAPLESS, 5, 8))
    shutil.rmtree(path.parent)
    first_card.rename(path.parent)
    assert verdicts(path) == BOTH[1:]
