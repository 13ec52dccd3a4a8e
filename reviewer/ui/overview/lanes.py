"""The overview's lanes for time, marks, events, scores and what has been looked at."""

import numpy as np
from PySide6.QtCore import QLineF, QRectF

from reviewer.review.findings import FindingSource, Verdict
from reviewer.ui.drawing import draw_text, hatch, pen, tint
from reviewer.ui.overview.canvas import Lane, LaneCanvas
from reviewer.ui.state.study import Study

_LEAST_EVENT_PX = 3


def _draw_time(canvas: LaneCanvas, study: Study) -> None:
    clock, axis, painter = study.recording.clock, canvas.axis, canvas.painter
    dusks_s, dawns_s = np.reshape(clock.nights(study.recording.duration_s), (-1, 2)).T
    canvas.band(canvas.theme.night, canvas.covered(dusks_s, dawns_s))
    room = painter.fontMetrics().horizontalAdvance("Day 00 00:00:00") + 8
    ticks_s = axis.ticks_s(clock, least_px=room)
    with_seconds = any(not clock.time_of_day(time_s).endswith(":00") for time_s in ticks_s)
    day = None
    for time_s in ticks_s:
        x, words = axis.x(time_s), clock.time_of_day(time_s)[: 8 if with_seconds else 5]
        if clock.day(time_s) != day:
            day = clock.day(time_s)
            words = f"Day {day} {words}"
        painter.setPen(pen(canvas.theme.faint))
        painter.drawLine(QLineF(x, 0, x, canvas.height))
        if x + 4 + painter.fontMetrics().horizontalAdvance(words) < axis.width:
            draw_text(painter, QRectF(x + 3, 0, room, canvas.height), words, canvas.theme.ink)


def _draw_marks(canvas: LaneCanvas, study: Study) -> None:
    """Seizures at full height, other marks low, and button presses as a stem with a head."""
    marks, colour = study.marks, canvas.theme.mark
    canvas.band(tint(colour, 0.55), canvas.covered(marks.onsets_s, marks.ends_s, 2), 0.05, 0.35)
    presses_s = marks.onsets_s[marks.is_button]
    canvas.band(colour, canvas.covered(presses_s, presses_s, 1), 0.05, 0.9)
    canvas.band(colour, canvas.covered(presses_s, presses_s, 5), 0.55, 0.9)
    starts_s, stops_s = np.reshape(study.study_marks.seizures, (-1, 2)).T
    canvas.band(colour, canvas.covered(starts_s, stops_s, _LEAST_EVENT_PX), 0.05, 0.95)


def _draw_events(canvas: LaneCanvas, study: Study) -> None:
    """Verdicts differ in height as well as in colour."""
    finding_list, theme = study.finding_list, canvas.theme
    proposed = finding_list.with_verdict(None) & (finding_list.sources != FindingSource.CLINICIAN)
    for chosen, colour, height in (
        (finding_list.with_verdict(Verdict.REJECTED), tint(theme.faint, 1), 0.3),
        (proposed, tint(theme.event, 0.55), 0.65),
        (finding_list.with_verdict(Verdict.UNSURE), tint(theme.unsure, 1), 0.8),
        (finding_list.with_verdict(Verdict.ACCEPTED), tint(theme.event, 1), 0.97),
    ):
        columns = canvas.covered(
            finding_list.onsets_s[chosen], finding_list.ends_s[chosen], _LEAST_EVENT_PX
        )
        canvas.band(colour, columns, 0.05, height)


def _draw_score(canvas: LaneCanvas, study: Study) -> None:
    """The highest level in each column, so that no peak is lost at any zoom."""
    for stretch in study.not_analysed:
        hatch(canvas.painter, canvas.axis.box(stretch, 0, canvas.height), canvas.theme)
    scores, thresholds = study.analyses.scores, study.thresholds
    if not scores or not thresholds:
        return
    level = np.nan_to_num(scores.level(thresholds))
    windows, inside = canvas.looks(scores.onsets_s, scores.window_s)
    peaks = (level[windows] * inside).max(axis=1)
    columns = np.floor(canvas.column_of(scores.onsets_s + scores.window_s / 2)).astype(int)
    shown = (columns >= 0) & (columns < canvas.columns)
    np.maximum.at(peaks, columns[shown], level[shown])
    canvas.fill(tint(canvas.theme.faint, 0.6), 0, peaks)
    canvas.fill(
        canvas.theme.event, 0, np.where(peaks >= np.float32(thresholds.confidence), peaks, -1)
    )
    y = (1 - thresholds.confidence) * canvas.height
    canvas.painter.setPen(pen(tint(canvas.theme.event, 0.6)))
    canvas.painter.drawLine(QLineF(0, y, canvas.axis.width, y))


def _draw_seen(canvas: LaneCanvas, study: Study) -> None:
    starts_s, stops_s = np.reshape(study.page.seen, (-1, 2)).T
    canvas.band(tint(canvas.theme.accent, 0.6), canvas.covered(starts_s, stops_s), 0.25, 0.75)


TIME = Lane(
    "", "Day and clock time. Night, from 22:00 to 06:00, is shaded.", _draw_time, lambda _: None
)
MARKS = Lane(
    "Clinicians",
    "Clinicians' marks: seizures are tall, other marks low, and button presses are pins.",
    _draw_marks,
    lambda study: study.marks,
)
EVENTS = Lane(
    "Events",
    "From tall to low: accepted, unsure (amber), no verdict yet (pale), rejected (grey).",
    _draw_events,
    lambda study: study.finding_list,
)
SCORE = Lane(
    "Seizure score",
    "The confidence that enough channels reach; the line is the threshold. Hatched: not analysed.",
    _draw_score,
    lambda study: (study.analyses.scores, study.thresholds),
    weight=1,
)
SEEN = Lane(
    "Looked at",
    "What has been on show, on pages of a minute or less.",
    _draw_seen,
    lambda study: study.page.seen,
)
