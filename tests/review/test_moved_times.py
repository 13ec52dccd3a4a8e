"""A review of a recording that was read wrongly opens whole, and says that times may have moved."""

import json
from dataclasses import replace

import pytest

from reviewer import Mark, ReviewerError
from reviewer.recording.formats import open_recording
from reviewer.report.data import ReportData
from reviewer.review import edits
from reviewer.review.contents import ReportDetails
from reviewer.review.related_reviews import CLOCKS_DIFFER, MISREAD, REORDERED
from reviewer.review.review import Review
from reviewer.review.snapshot import StudySnapshot
from reviewer.review.study_marks import MarkChanges
from tests.clock_changes import AUTUMN, BERLIN, SPRING, files_at
from tests.reports import said
from tests.reviews import GAPLESS, reviewed
from tests.vendor_files import DIGITAL, nicolet


def loaded(recording):
    review = Review(recording)
    review.load()
    return review


def test_verdicts_on_misread_samples_are_kept_with_a_warning_that_lasts(tmp_path):
    path = nicolet(tmp_path)
    head, whole = path.with_suffix(".head"), DIGITAL.T.astype("<i4").tobytes()
    # As the first release read it: two bytes a sample, for as many samples as the header counts.
    path.write_bytes(whole[: len(whole) // 2])
    (first := reviewed(path)).save_details(ReportDetails(impression="Normal."))
    first.release()
    path.write_bytes(whole)
    head.write_text(f"{head.read_text()}sample_bytes=4\n")
    stored = (tmp_path / "a.review.json").read_bytes()
    for _ in range(2):
        review = loaded(recording := open_recording(path))
        assert ([f.onset_s for f in review.trail.saved_findings], review.details.impression) == (
            [1],
            "Normal.",
        )
        assert review.new_warnings() == [MISREAD]
        review.save_view_state()
        review.release()
    assert (tmp_path / "a.review.json").read_bytes() == stored
    assert MISREAD in said(ReportData(StudySnapshot.of(recording, (), review, ())))


def test_verdicts_move_with_their_files_when_those_are_put_in_order(tmp_path):
    folder = files_at(tmp_path, AUTUMN, {"02.58": 2, "02.00": 1})
    # Without the time zone, the second file is placed first, 57 min before the other.
    before = loaded(open_recording(folder))
    before.view_state = replace(before.view_state, seen=((0, 30), (3480, 3490)))
    for times in ((10, 20), (3580, 3590)):
        before.apply(edits.draw(GAPLESS, *times))
    review = loaded(open_recording(folder, BERLIN))
    assert [(f.onset_s, f.end_s) for f in review.trail.saved_findings] == [(100, 110), (130, 140)]
    assert review.view_state.seen == ((0, 10), (120, 150))
    assert review.new_warnings() == [REORDERED]


@pytest.mark.parametrize(("onset_s", "warnings"), [(9000, [CLOCKS_DIFFER]), (60, [])])
def test_a_diary_that_was_placed_without_a_clock_change_gets_a_caution(tmp_path, onset_s, warnings):
    folder = files_at(tmp_path, SPRING, {"01.00": 180})
    added = MarkChanges((Mark(onset_s, 0, "sz"),))
    loaded(open_recording(folder)).apply(edits.Edit("import", (), (), added=added))
    review = loaded(open_recording(folder, BERLIN))
    assert (review.trail.marks, review.new_warnings()) == (added.marks, warnings)


def test_a_review_with_an_impossible_correction_counts_as_damaged(tmp_path):
    stored = reviewed(path := nicolet(tmp_path)).path
    document = json.loads(stored.read_text())
    document["place"]["overrides"]["unit"] = "furlong"
    stored.write_text(json.dumps(document))
    stored.with_name(f"{stored.name}.bak").unlink()
    with pytest.raises(ReviewerError, match="is damaged"):
        loaded(open_recording(path))
