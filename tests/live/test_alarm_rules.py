from dataclasses import replace

from reviewer.live.alarm_rules import SeizureRule
from tests.scores import scores_of

YES, NO = [0.9] * 3, [0.0] * 3


def alarms_after(rule, rows):
    scores = scores_of(rows)
    alarms = rule.update(replace(scores, until_s=scores.segments[0].stop_s), scores.defaults)
    return [(alarm.onset_s, alarm.end_s, alarm.is_over) for alarm in alarms]


def test_a_dip_shares_an_alarm_and_a_seizure_soon_after_a_false_one_has_its_own():
    rule, rows = SeizureRule(provisional_s=25), [YES, NO, NO, NO, YES]
    assert alarms_after(rule, rows[:1]) == [(0, 5, False)]
    assert alarms_after(rule, rows) == [(0, 15, False)]
    assert alarms_after(rule, rows) == []
    assert alarms_after(rule, [*rows, *[NO] * 7, YES]) == [(0, 15, True), (30, 35, False)]


def test_an_alarms_end_follows_the_scores_as_they_settle():
    rule = SeizureRule(provisional_s=25)
    assert alarms_after(rule, [YES] * 4) == [(0, 12.5, False)]
    assert alarms_after(rule, [YES, YES, NO, NO, NO]) == [(0, 7.5, False)]
