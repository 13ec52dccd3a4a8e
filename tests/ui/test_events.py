from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from reviewer.review.review import login_name
from tests.edf_files import noise, write_edf


def spans(reader):
    return [(finding.onset_s, finding.end_s) for finding in reader.study.finding_list]


def test_n_and_p_step_through_events_and_a_verdict_skips_those_that_have_one(reader):
    reader.press("N N N P")
    assert reader.selection.indices == [1]
    assert reader.page.start_s == spans(reader)[1][0] - 2
    reader.press("R P P A")
    assert reader.selection.indices == [2]
    reader.press("U A N")
    assert reader.statuses == ["accepted", "rejected", "unsure", "accepted"]
    assert "no next event" in reader.said


def test_a_key_gives_no_verdict_on_an_event_that_was_left_far_behind(reader):
    reader.press("N End A")
    assert (reader.study.finding_list.reviewed, "No event is selected" in reader.said) == (0, True)


@pytest.mark.parametrize(
    ("shown", "rows"),
    [
        ("No verdict yet", ["Detected", "Marked by a clinician"]),
        ("Accepted", ["✓ Accepted"]),
        ("Rejected", ["✗ Rejected"]),
        ("Missed by the detector", ["Marked by a clinician"]),
        ("Not marked by a clinician", ["Detected"]),
        (
            "Clinicians' marks",
            ["⚑ <b>x</b> & y", "⚑ Seizure", "⚑ Seizure", "⚑ Patient button", "⚑ sz"],
        ),
    ],
)
def test_each_filter_lists_only_its_own_rows(reader, shown, rows):
    reader.press("N A R")
    reader.choose(reader.side.events.filter, shown)
    assert reader.column() == rows


def test_a_click_on_a_heading_sorts_and_n_follows_that_order(reader):
    reader.choose(reader.side.events.filter, "Events")
    header = reader.side.events.table.horizontalHeader()
    reader.click(header.viewport(), QPoint(header.sectionViewportPosition(1) + 20, 5))
    lengths = [float(text.split()[0]) for text in reader.column(1)]
    assert lengths == sorted(lengths)
    reader.press("N")
    assert reader.selection.only.duration_s == pytest.approx(lengths[0], abs=0.5)


def test_a_click_on_a_mark_goes_to_it_and_its_text_stays_text(reader):
    reader.click_row(0)
    assert reader.page.start_s == 28
    assert "&lt;b&gt;x&lt;/b&gt; &amp; y" in reader.side.events.model.index(0, 2).data(
        Qt.ToolTipRole
    )


def test_many_get_a_verdict_at_once_and_one_undo_takes_it_back(reader):
    reader.choose(reader.side.events.filter, "Events")
    reader.click_row(0)
    reader.click_row(2, holding=Qt.ShiftModifier)
    reader.press("R")
    assert reader.statuses == ["rejected"] * 3 + ["unreviewed"]
    reader.press("Ctrl+Z")
    assert reader.statuses == ["unreviewed"] * 4
    reader.press("A")  # The undo has left one selected, and not all three.
    assert reader.statuses == ["accepted"] + ["unreviewed"] * 3


def test_rejecting_the_rest_keeps_earlier_verdicts(reader):
    reader.press("N A U Ctrl+A R")
    assert reader.statuses == ["accepted", "unsure", "rejected", "rejected"]
    assert ("2 earlier verdicts kept" in reader.said, reader.selection.indices) == (True, [])
    reader.press("Ctrl+A R")
    assert (reader.statuses[0], "Nothing was changed" in reader.said) == ("accepted", True)
    reader.choose(reader.side.details.reason, "Chewing")
    assert reader.statuses[0] == "accepted"
    reader.press("Esc")
    assert not reader.selection.indices
    reader.choose(reader.side.events.filter, "Rejected")
    reader.press("Ctrl+A U")
    assert reader.statuses == ["accepted", "unsure", "unsure", "unsure"]


def test_the_selected_event_shows_its_channels_spectrogram_and_reasons(reader):
    reader.press("N")
    finding, evidence = reader.selection.only, reader.side.details.evidence
    highlighted = reader.traces.page_layout.rows_that_voted(finding)
    assert tuple(row.derivation.name for row in highlighted) == finding.channels
    assert min(evidence.head_map.scores[name] for name in finding.channels) > 0.5
    reader.wait(lambda: evidence.plot.spectrogram and "%" in evidence.reasons.text())
    power_db = evidence.plot.spectrogram.power_db
    assert 2.5 <= power_db[len(power_db) // 2].argmax() / 2 <= 7.5  # The simulated rhythm.
    assert evidence.reasons.text().startswith("Like a seizure in its ")
    assert "More theta" in evidence.reasons.text() or "Higher amplitude" in evidence.reasons.text()


def test_the_selected_event_says_whether_it_was_detected_and_how_its_mark_differs(reader):
    reader.press("N E")
    title, (onset_s, end_s) = reader.side.details.title, spans(reader)[0]
    assert title.text().endswith("Detected automatically. A clinician marked a seizure here.")
    for stretch, difference in (
        ((onset_s + 6, end_s), "the onset 6 s earlier"),
        ((onset_s, end_s - 7), "the end 7 s later"),
    ):
        reader.controller.move(reader.selection.only, *stretch)
        assert title.text().endswith(
            f"Detected automatically. A clinician marked {difference}. Press E to use that time."
        )


def test_every_edit_can_be_made_by_hand_undone_and_redone(reader):
    reader.press("N")
    onset_s, end_s = spans(reader)[0]
    details, traces, states = reader.side.details, reader.traces, [list(reader.study.finding_list)]

    def step():
        states.append(list(reader.study.finding_list))
        assert states[-1] != states[-2]
        return reader.selection.only

    reader.drag(traces, reader.on_page(onset_s), reader.on_page(onset_s - 1.5))
    assert step().onset_s == pytest.approx(onset_s - 1.5, abs=0.02)
    reader.page.go_to(end_s - 5)
    reader.drag(traces, reader.on_page(end_s), reader.on_page(end_s + 2))
    assert step().end_s == pytest.approx(end_s + 2, abs=0.02)
    reader.click(traces, reader.on_page(end_s - 3))
    reader.press("S")
    assert step().end_s == pytest.approx(end_s - 3, abs=0.02)
    reader.press("M")
    assert step().end_s == pytest.approx(end_s + 2, abs=0.02)
    reader.press("O")
    assert step().end_s == pytest.approx(end_s - 3, abs=0.02)
    reader.choose(details.seizure_type, "Focal aware")
    assert step().seizure_type == "sz_foc_a"
    reader.choose(details.reason, "Chewing")
    assert step().text.startswith("rejected chewing")
    reader.press("T")
    reader.type("<i>gum</i>")
    reader.press("Return")
    assert step().note == "<i>gum</i>"
    reader.press("Home")
    reader.drag(traces, reader.on_page(2), reader.on_page(7), holding=Qt.ShiftModifier)
    assert (step().source, spans(reader)[0]) == ("reviewer", pytest.approx((2, 7), abs=0.02))
    reader.press("Del")
    assert step() is None

    for keys, expected in (("Ctrl+Z", states[-2::-1]), ("Ctrl+Shift+Z", states[1:])):
        for state in expected:
            reader.press(keys)
            assert list(reader.study.finding_list) == state


def test_a_note_goes_to_the_event_it_was_typed_for_even_without_return(reader):
    reader.press("N T")
    reader.type("first")
    reader.pick("next")
    assert [finding.note for finding in reader.study.finding_list] == ["first", "", "", ""]
    assert reader.side.details.note.text() == ""


def test_the_audit_trail_says_who_what_and_when(reader):
    reader.press("N A Ctrl+Z")
    reader.pick("trail")
    table = reader.dialog().table
    undone, accepted = (
        [table.topLevelItem(row).text(column) for column in range(6)] for row in (0, 1)
    )
    assert (undone[1:3], accepted[1:3]) == ([login_name(), "Undo"], [login_name(), "Accept"])
    assert accepted[0] == f"{reader.study.review.trail.changes[0].at:%Y-%m-%d %H:%M:%S}"
    assert "Accepted" in accepted[4]
    thresholds = reader.study.thresholds
    assert accepted[5].endswith(
        f"confidence {thresholds.confidence:.2f}, {thresholds.min_channels} channels"
    )


def test_a_key_gives_no_verdict_on_one_event_while_another_is_on_show(reader):
    reader.press("N N N")
    reader.page.go_to(545)
    reader.press("R")
    assert (reader.study.finding_list.reviewed, "shows another event" in reader.said) == (0, True)


def test_the_wheel_or_a_stray_key_over_a_choice_changes_no_verdict(reader):
    reader.press("N A P")
    reason = reader.side.details.reason
    reader.wheel(reason, -1)
    reason.setFocus()
    reader.press("PgDown B")
    assert reader.statuses[0] == "accepted"


@pytest.mark.parametrize("keys", ["T", "Ctrl+A T"])
def test_typing_a_note_never_gives_verdicts(reader, keys):
    reader.press(keys)
    reader.type("artifact")
    assert reader.study.finding_list.reviewed == 0


def test_no_event_is_drawn_into_a_gap(new_window, tmp_path):
    reader = new_window(
        write_edf(tmp_path / "a.edf", noise(10), 10, stamps=[*range(5), *range(20, 25)])
    )
    reader.drag(reader.traces, reader.on_page(6), reader.on_page(9), holding=Qt.ShiftModifier)
    assert reader.said == "Nothing was recorded there."
    reader.drag(reader.traces, reader.on_page(2), reader.on_page(9), holding=Qt.ShiftModifier)
    assert spans(reader) == [(pytest.approx(2, abs=0.02), 5)]


def test_in_another_montage_the_electrodes_that_voted_are_highlighted(reader):
    reader.press("N")
    reader.choose(reader.bar.montage, "Referential to Cz")
    voted = replace(reader.selection.only, channels=("F7-T7", "Fz-Cz"))
    highlighted = reader.traces.page_layout.rows_that_voted(voted)
    assert [row.derivation.name for row in highlighted] == ["F7-Cz", "T7-Cz", "Fz-Cz"]


def test_the_list_follows_the_page(new_window, tmp_path):
    lists = {second: b"+%d\x14spike\x14\0" % second for second in range(200)}
    path = write_edf(
        tmp_path / "a.edf", noise(200, labels="Cz"), 200, stamps=range(200), lists=lists
    )
    reader = new_window(path)
    reader.press("End")
    table = reader.side.events.table
    reader.wait(lambda: 170 < table.rowAt(0) <= 190)


def test_an_event_longer_than_the_page_is_drawn_by_paging_on_during_the_drag(reader):
    QTest.mousePress(reader.traces, Qt.LeftButton, Qt.ShiftModifier, reader.on_page(2))
    reader.press("Right Right")
    QTest.mouseMove(reader.traces, reader.on_page(27))
    QTest.mouseRelease(reader.traces, Qt.LeftButton, Qt.ShiftModifier, reader.on_page(27))
    assert spans(reader)[0] == pytest.approx((2, 27), abs=0.02)
